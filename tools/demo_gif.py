"""The README's animation: both branches side by side, out from the branch point and back."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from PIL import Image

from saddleflex.scene.render.film import render_picture

STEPS = 18


def write_gif(scene: Any, movers: list[tuple[Any, np.ndarray]], path: Path) -> None:
    """Take each mesh through its poses, which are frames of the bake."""
    scene.render.resolution_percentage, scene.cycles.samples = 55, 12
    pictures = []
    with TemporaryDirectory() as folder:
        for share in (1 - np.cos(np.linspace(0, np.pi, STEPS))) / 2:
            for mesh, poses in movers:
                before, part = divmod(share * (len(poses) - 1), 1)
                pair = poses[int(before) :][:2]
                mesh.vertices.foreach_set("co", (pair[0] + part * (pair[-1] - pair[0])).ravel())
                mesh.update()
            render_picture(scene, Path(folder) / "frame.png")
            pictures.append(Image.open(Path(folder) / "frame.png").convert("RGB"))
    palette = pictures[-1].quantize(255, Image.Quantize.MEDIANCUT)
    way = [picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures]
    times = [700, *[60] * (STEPS - 2)] * 2
    way[0].save(path, save_all=True, append_images=way[1:] + way[-2:0:-1], duration=times, loop=0)
