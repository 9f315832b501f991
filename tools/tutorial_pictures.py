"""Run by `dev.py window --readme`: puts small copies of the tutorials' screenshots in docs/."""

import sys
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).parents[1] / "docs" / "images"
COLOURS = 128

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    for screenshot in (*folder.glob("tutorial-*.png"), *folder.glob("gaits-*.png")):
        with Image.open(screenshot) as picture:
            few = picture.quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
            few.save(IMAGES / screenshot.name, optimize=True)
