"""A single-stroke font, since programs for laser cutters drop text but follow lines."""

from unicodedata import combining, normalize

import numpy as np

from ...solver.arrays import Floats

# A glyph is polylines, with commas between. A corner is two digits: x from 0 to 4, y from 0 to 6.
_GLYPHS = {
    "A": "00 26 40, 12 32",
    "B": "00 06 36 45 44 33 42 41 30 00, 03 33",
    "C": "45 36 16 05 01 10 30 41",
    "D": "00 06 26 44 42 20 00",
    "E": "46 06 00 40, 03 33",
    "F": "46 06 00, 03 33",
    "G": "45 36 16 05 01 10 40 43 23",
    "H": "00 06, 40 46, 03 43",
    "I": "16 36, 26 20, 10 30",
    "J": "26 46 41 30 10 01",
    "K": "00 06, 46 03 40",
    "L": "06 00 40",
    "M": "00 06 23 46 40",
    "N": "00 06 40 46",
    "O": "10 01 05 16 36 45 41 30 10",
    "P": "00 06 36 45 44 33 03",
    "Q": "10 01 05 16 36 45 42 20 10, 22 40",
    "R": "00 06 36 45 44 33 03, 23 40",
    "S": "45 36 16 05 04 13 33 42 41 30 10 01",
    "T": "06 46, 26 20",
    "U": "06 01 10 30 41 46",
    "V": "06 20 46",
    "W": "06 10 24 30 46",
    "X": "00 46, 06 40",
    "Y": "06 23 46, 23 20",
    "Z": "06 46 00 40",
    "0": "10 01 05 16 36 45 41 30 10, 12 34",
    "1": "14 36 30",
    "2": "05 16 36 45 44 00 40",
    "3": "06 46 24 34 43 41 30 10 01",
    "4": "30 36 02 42",
    "5": "46 06 04 34 43 41 30 00",
    "6": "36 26 04 01 10 30 41 42 33 03",
    "7": "06 46 10",
    "8": "13 04 05 16 36 45 44 33 13 02 01 10 30 41 42 33",
    "9": "10 20 42 45 36 16 05 04 13 43",
    "#": "10 16, 30 36, 02 42, 04 44",
    ".": "20 21 31 30 20",
    ",": "21 10",
    ":": "21 22, 24 25",
    "'": "26 24",
    "-": "13 33",
    "_": "00 40",
    "+": "03 43, 21 25",
    "=": "02 42, 04 44",
    "*": "22 26, 05 43, 03 45",
    "/": "10 36",
    "(": "36 24 22 30",
    ")": "16 24 22 10",
    "[": "36 16 10 30",
    "]": "16 36 30 10",
}
_MISSING = "00 06 46 40 00"
_WIDTH, _HEIGHT, _ADVANCE = 4, 6, 6
_CAPITAL = 0.7  # of the height of a line
_SMALL_CAPITAL = 0.7  # of the height of a capital


def lettering(text: str) -> list[Floats]:
    """Return the text as polylines of complex points about 0, for a line that is 1 high.

    Small letters become small capitals, accents are dropped, and any other character is a box.
    """
    characters = [each for each in normalize("NFKD", text) if not combining(each)]
    middle = complex(_ADVANCE * (len(characters) - 1) + _WIDTH, _HEIGHT) / 2
    lines = []
    for place, character in enumerate(characters):
        if character.isspace():
            continue
        tall = _SMALL_CAPITAL if character.islower() else 1.0
        for line in _GLYPHS.get(character.upper(), _MISSING).split(","):
            corners = np.array([complex(int(x), tall * int(y)) for x, y in map(list, line.split())])
            lines.append((corners + _ADVANCE * place - middle) * _CAPITAL / _HEIGHT)
    return lines
