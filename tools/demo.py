"""The main job on the paper's first heptagon, through the add-on's operators. Runs in `bpy`."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import bpy
import numpy as np

import saddleflex
from demo_pictures import write_manual_pictures
from demo_scenes import EXAMPLE, add_baked, ops, stage_branches
from saddleflex.cli.output import progress_bar
from saddleflex.cli.render import silenced
from saddleflex.scene.render.film import empty_blender, render_picture, save_blend
from saddleflex.scene.stored.branch_curves import stored_curves


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder for the .blend and the picture")
    parser.add_argument(
        "--copy-picture-to",
        type=Path,
        metavar="FOLDER",
        help="make the manual's other pictures too",
    )
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    blend, picture = (options.out.resolve() / f"{EXAMPLE}{end}" for end in (".blend", ".png"))

    with silenced(), progress_bar() as report:
        empty_blender()
        saddleflex.register()
        animation: Any = bpy.context.scene
        animation.name = "Animation"
        animation.render.resolution_x = animation.render.resolution_y = 720
        baked = add_baked(EXAMPLE, search=True)
        ops.dress()
        summary = _summary(baked)
        still = stage_branches()
        blend.unlink(missing_ok=True)  # Or Blender would keep it as a backup.
        save_blend(blend)
        window: Any = bpy.context.window
        window.scene = still  # Or it would be rendered on the other scene's frame.
        render_picture(still, picture, report)
        if options.copy_picture_to:
            write_manual_pictures(picture, options.copy_picture_to, report)
    print(f"{summary}\nAnimation: {blend}\nPicture:   {picture}")


def _summary(baked: Any) -> str:
    """Describe the bake from the joints as Blender plays them."""
    scene: Any = bpy.context.scene
    frames = []
    for frame in range(scene.frame_end, scene.frame_start - 1, -1):
        scene.frame_set(frame)
        mesh = baked.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        frames.append([tuple(vertex.co) for vertex in mesh.vertices])
    framework = saddleflex.load(Path(saddleflex.__file__).parent / "examples" / f"{EXAMPLE}.json")
    lengths = framework.measure(np.array(frames))
    return (
        f"{EXAMPLE} is singular when its free bar is {lengths[-1, framework.free][0]:.6f} long.\n"
        f"Baked {len(stored_curves(baked).branches)} branches in {len(frames)} frames; "
        f"every bar holds to {np.abs(lengths / lengths[-1] - 1).max():.0e}."
    )


if __name__ == "__main__":
    main()
