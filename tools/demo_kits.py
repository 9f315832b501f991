"""The manual's picture of two kits, as Make Parts builds them. Runs in `bpy`."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import bpy
import numpy as np

import saddleflex
from saddleflex.scene.objects.kit_motion import kit_objects
from saddleflex.scene.render.film import empty_blender, render_picture
from saddleflex.scene.render.studio import fit_picture, set_up_studio, view_axes

VIEW = np.array([0, -0.6, 0.8])
GAP, MARGIN = 25.0, 8.0


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    picture = parser.parse_args().picture
    empty_blender()
    saddleflex.register()
    operators: Any = bpy.ops
    scene: Any = bpy.context.scene
    scene.unit_settings.scale_length = 0.001

    operators.saddleflex.add_example(name="jansen")
    operators.saddleflex.make_parts()
    leg = _points(bpy.context.active_object)
    operators.saddleflex.add_example(name="heptagon-1")
    operators.saddleflex.search()
    operators.saddleflex.make_parts()

    heptagon: Any = bpy.context.active_object
    heptagon.scale *= heptagon.data.saddleflex.kit.scale  # to millimetres, like the leg
    points = _points(heptagon)
    heptagon.location.x = leg[:, 0].max() + GAP - points[:, 0].min()
    heptagon.location.y = leg[:, 1].mean() - points[:, 1].mean()
    points = np.concatenate([leg, _points(heptagon)])
    fit_picture(scene, np.ptp(points @ view_axes(points, VIEW)[:2].T, axis=0) + 2 * MARGIN, 800)
    set_up_studio(scene, points, VIEW, MARGIN)
    render_picture(scene, picture)


def _points(obj: Any) -> np.ndarray:
    """The vertices of its kit, in the world."""
    bpy.context.evaluated_depsgraph_get()
    pieces: list[Any] = kit_objects(obj)
    return np.array([p.matrix_world @ vertex.co for p in pieces for vertex in p.data.vertices])


if __name__ == "__main__":
    main()
