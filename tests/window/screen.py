"""Read the virtual screen, since Blender's own screenshots of it are black."""

import struct
import zlib

import numpy as np


def grab(folder, area):
    """The area's pixels as RGB, top row first, from the XWD file that Xvfb keeps up to date."""
    dump = (folder / "Xvfb_screen0").read_bytes()
    header = struct.unpack(">25I", dump[:100])
    height, row_bytes, start = header[5], header[12], header[0] + 12 * header[19]
    pixels = np.frombuffer(dump, np.uint8, height * row_bytes, start).reshape(height, -1, 4)
    top = height - area.y - area.height
    return pixels[top : top + area.height, area.x : area.x + area.width, 2::-1]


def save_png(path, pixels):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    height, width, _ = pixels.shape
    rows = b"".join(b"\0" + row.tobytes() for row in pixels)
    path.write_bytes(
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR" + struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0))
        + chunk(b"IDAT" + zlib.compress(rows, 9))
        + chunk(b"IEND")
    )


def count(pixels, colour):
    """How many pixels have nearly this colour."""
    return int((np.abs(pixels / 255 - colour[:3]).max(axis=-1) < 0.06).sum())
