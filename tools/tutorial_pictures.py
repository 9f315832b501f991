"""Run by `dev.py window --readme`: puts small copies of the tutorial's screenshots in docs/."""

import sys
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).parents[1] / "docs" / "images"
COLOURS = 128

if __name__ == "__main__":
    for screenshot in Path(sys.argv[1]).glob("tutorial-*.png"):
        with Image.open(screenshot) as picture:
            few = picture.quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
            few.save(IMAGES / screenshot.name, optimize=True)
