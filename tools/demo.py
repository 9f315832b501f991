"""The main job on the paper's first heptagon, through the add-on's operators. Runs in `bpy`."""

import shutil
from argparse import ArgumentParser
from itertools import pairwise
from pathlib import Path
from typing import Any

import bpy
import numpy as np

import saddleflex
from demo_gif import write_gif
from demo_scenes import stage_picture
from saddleflex.scene.render.film import empty_blender, render_picture, save_blend

EXAMPLE = "heptagon-1"
# Whole frames alone would give the trails corners.
POSES_PER_FRAME = 4


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder for the .blend and the picture")
    parser.add_argument("--copy-picture-to", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    blend, picture = (options.out.resolve() / f"{EXAMPLE}{end}" for end in (".blend", ".png"))

    baked = _search_and_bake()
    frames = _play(baked)
    framework = saddleflex.load(Path(saddleflex.__file__).parent / "examples" / f"{EXAMPLE}.json")
    branches = _split_into_branches(frames)
    still, movers = stage_picture(framework, branches)

    blend.unlink(missing_ok=True)  # Or Blender would keep it as a backup.
    save_blend(blend)
    render_picture(still, picture)
    if options.copy_picture_to:
        options.copy_picture_to.mkdir(parents=True, exist_ok=True)
        shutil.copy(picture, options.copy_picture_to)
        write_gif(still, movers, options.copy_picture_to / f"{EXAMPLE}.gif")

    lengths = framework.measure(frames)
    print(
        f"\n{EXAMPLE} is singular when its free bar is {lengths[-1, framework.free][0]:.6f} long.\n"
        f"Baked {len(branches)} branches in {len(frames[::POSES_PER_FRAME])} frames; "
        f"every bar holds to {np.abs(lengths / lengths[-1] - 1).max():.0e}.\n"
        f"Animation: {blend}\nPicture:   {picture}"
    )


def _search_and_bake() -> Any:
    empty_blender()
    saddleflex.register()
    operators: Any = bpy.ops
    operators.saddleflex.add_example(name=EXAMPLE)
    operators.saddleflex.search()
    operators.saddleflex.bake()
    scene: Any = bpy.context.scene
    scene.name, scene.render.resolution_x, scene.render.resolution_y = "Animation", 720, 720
    operators.saddleflex.dress()
    return bpy.context.active_object


def _play(baked: Any) -> np.ndarray:
    """The joints as Blender plays them, so that the picture shows the real bake."""
    scene: Any = bpy.context.scene
    frames = []
    for pose in range(POSES_PER_FRAME * (scene.frame_end - scene.frame_start) + 1):
        frame, part = divmod(pose, POSES_PER_FRAME)
        scene.frame_set(scene.frame_start + frame, subframe=part / POSES_PER_FRAME)
        mesh = baked.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        frames.append([tuple(vertex.co) for vertex in mesh.vertices])
    scene.frame_set(scene.frame_start)
    return np.array(frames)


def _split_into_branches(frames: np.ndarray) -> list[np.ndarray]:
    """Cut the animation wherever it is back at the singular configuration, where it ends."""
    cuts = np.flatnonzero(np.isclose(frames, frames[-1], atol=1e-5).all(axis=(1, 2)))
    return [frames[start : end + 1] for start, end in pairwise(cuts) if end > start + 1]


if __name__ == "__main__":
    main()
