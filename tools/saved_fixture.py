"""Write a .blend with each kind of saved data, for the tests to open ever after.

Run it once for each release that saves something new, in the oldest `bpy` that is supported.
"""

import gzip
import re
from argparse import ArgumentParser
from math import radians
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy

import saddleflex
from saddleflex.formats.examples import load_example
from saddleflex.scene.mesh.building import add_framework
from saddleflex.scene.mesh.selection import select_only
from saddleflex.scene.render.film import empty_blender
from saddleflex.scene.schema.saved import saved

ops: Any = bpy.ops
context: Any = bpy.context
# Blender notes where the file was saved, and keeps folders for renders and caches.
_ABSOLUTE_PATH = re.compile(rb"/(?:tmp|work|root|home|Users|var)\b[ -~]*")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("target", type=Path, help="the .blend to write")
    target = parser.parse_args().target
    if target.exists():
        parser.error(f"{target} exists, and must stay as its release wrote it.")
    empty_blender()
    saddleflex.register()
    context.scene.unit_settings.scale_length = 0.001
    _add_drawing()
    _add("Cell", "periodic-4").tiles = 2
    _add("Slider", "slider-crank")
    _add("Origami", "origami-vertex")
    _add_designs()
    _add_snap()
    _add_kit()
    _add_heptagon()
    _add_rigged_leg()
    _add_rigged_heptagon()
    _add_driven_kits()
    _add_fit()
    with TemporaryDirectory() as scratch:
        plain = Path(scratch, target.name)
        ops.wm.save_as_mainfile(filepath=str(plain), compress=False)
        blanked = _ABSOLUTE_PATH.sub(lambda path: bytes(len(path[0])), plain.read_bytes())
    target.write_bytes(gzip.compress(blanked, mtime=0))


def _add(name: str, example: str, **changes: Any) -> Any:
    return saved(add_framework(context, load_example(example).replace(**changes), name))


def _add_drawing() -> None:
    """Marked by hand, so it has no record; and surveyed."""
    mesh: Any = bpy.data.meshes.new("Drawing")
    corners = [(0, 0, 0), (1, 0, 0), (2.2, 1.6, 0), (1.2, 1.6, 0)]
    mesh.from_pydata(corners, [(0, 1), (1, 2), (2, 3), (3, 0)], [])
    obj = bpy.data.objects.new("Drawing", mesh)
    context.collection.objects.link(obj)
    context.view_layer.objects.active = obj
    for edge, mark in ((2, ops.saddleflex.set_free_bar), (0, ops.saddleflex.pin)):
        select_only(obj, (), [edge])
        ops.object.mode_set(mode="EDIT")
        mark()
        ops.object.mode_set(mode="OBJECT")
    ops.saddleflex.survey()


def _add_designs() -> None:
    data = _add("Designs", "heptagon-1-two-free")
    data.first = True
    ops.saddleflex.search()
    ops.saddleflex.trace_designs()
    data.designs.position = 0.25


def _add_snap() -> None:
    _add("Snapped", "heptagon-2", lengths=None)
    ops.saddleflex.snap()


def _add_kit() -> None:
    """With a route, and all the objects that follow a bake."""
    data = _add("Kit", "four-bar")
    ops.saddleflex.search()
    ops.saddleflex.map_motion()
    data.motion.points[1].switch, data.motion.easing = True, 0.5
    data.filter.kind, data.overlay.paths = "saddle", "C"
    ops.saddleflex.bake()
    data.kit.preset, data.kit.width = "sheet", 9.0
    ops.saddleflex.make_parts()
    ops.saddleflex.add_empties()
    ops.saddleflex.dress()


def _add_heptagon() -> None:
    names = ["hip", "É", "C", "D", "E", "F", "toe"]
    _add("Heptagon", "heptagon-1", names=names, bar_names=["crank", *[None] * 9], units="mm")
    ops.saddleflex.search()
    ops.saddleflex.bake()


def _add_rigged_leg() -> None:
    """With a bake, a rig that carries an object of the user's, parts and a dressing."""
    _add("Leg", "jansen").motion.drive = "O-K"
    ops.saddleflex.bake()
    ops.saddleflex.add_rig()
    rig = next(child for child in context.object.children if child.type == "ARMATURE")
    shoe = bpy.data.objects.new("Shoe", None)
    context.collection.objects.link(shoe)
    shoe.parent, shoe.parent_type, shoe.parent_bone = rig, "BONE", "F"
    ops.saddleflex.make_parts()
    ops.saddleflex.dress()


def _add_rigged_heptagon() -> None:
    """With two branches, and dressed without parts."""
    _add("Rigged", "heptagon-1")
    ops.saddleflex.search()
    ops.saddleflex.bake()
    ops.saddleflex.add_rig()
    ops.saddleflex.dress()


def _add_driven_kits() -> None:
    data = _add("Servo", "jansen")
    data.motion.drive, data.motion.turn, data.kit.motor = "O-K", radians(-90), "servo"
    ops.saddleflex.make_parts()
    motor = _add("Piston", "slider-crank").motion.motors.add()
    motor.name, motor.slides, motor.distance = "S", True, -0.25
    ops.saddleflex.make_parts()


def _add_fit() -> None:
    ops.saddleflex.add_example_paths()
    settings = context.scene.saddleflex_fit
    settings.joints, settings.seconds = 5, 10.0
    ops.saddleflex.fit()
    context.object.name = "Fitted"
    ops.saddleflex.bake()


if __name__ == "__main__":
    main()
