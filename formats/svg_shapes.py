"""Read SVG's lengths, transforms and shapes, and flatten the shapes into polylines.

svgelements 1.9.6 is not used: it skips bad data, misreads an S after a Q, and takes quadratic time
on a path with many Zs.
"""

import re
from collections.abc import Mapping
from math import ceil, cos, radians, sin, sqrt, tan

import numpy as np
from fontTools.misc.transform import Identity, Transform
from fontTools.svgLib.path.parser import parse_path

from ..solver.arrays import Floats
from ..solver.errors import InputError
from .cells import quoted
from .path_curves import SAGITTA, PathCurve, arc_angles, check_points

SHAPES = ("path", "polyline", "polygon", "line", "rect", "circle", "ellipse")
PIXELS = {"": 1, "px": 1, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "pt": 96 / 72, "pc": 16}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LENGTH = re.compile(rf"\s*({_NUMBER})\s*(px|in|cm|mm|pt|pc|%|)\s*", re.I)
_GAP = r"[\s,]*"
_ARC = re.compile(_GAP.join([f"((?>{_NUMBER}))"] * 3 + ["([01])"] * 2 + [f"((?>{_NUMBER}))"] * 2))
_ARGUMENTS = {"m": 2, "l": 2, "h": 1, "v": 1, "c": 6, "s": 4, "q": 4, "t": 2, "a": 7, "z": 0}
_Point = tuple[float, float]


def _unreadable(text: str) -> InputError:
    return InputError(f"{quoted(text.strip())} cannot be read.", "Mend it, or export it again.")


def numbers(text: str) -> list[float]:
    if re.sub(_NUMBER, "", text).replace(",", "").strip():
        raise _unreadable(next((w for w in text.split() if re.sub(f"{_NUMBER}|,", "", w)), text))
    values = [float(number) for number in re.findall(_NUMBER, text)]
    if not np.isfinite(values).all():
        raise _unreadable(text)
    return values


def length(text: str, whole: float) -> float:
    """Return a length in user units. A percentage is of `whole`."""
    if not (found := _LENGTH.fullmatch(text)):
        raise _unreadable(text)
    return numbers(found[1])[0] * (whole / 100 if found[2] == "%" else PIXELS[found[2].lower()])


def transform_from(text: str) -> Transform:
    step = r"(\w+)\s*\(([^()]*)\)"
    if re.sub(step, "", text).replace(",", "").strip() not in ("", "none"):
        raise _unreadable(text)
    matrix = Identity
    for kind, arguments in re.findall(step, text):
        match kind, numbers(re.sub("px|deg", "", arguments)):  # CSS writes these units
            case "matrix", [_, _, _, _, _, _] as values:
                matrix = matrix.transform(values)
            case "translate", ([_] | [_, _]) as values:
                matrix = matrix.translate(*values)
            case "scale", ([_] | [_, _]) as values:
                matrix = matrix.scale(*values)
            case "rotate", [angle, *centre] if len(centre) in (0, 2):
                x, y = centre or (0, 0)
                turn = cos(radians(angle)), sin(radians(angle))
                matrix = matrix.transform((*turn, -turn[1], turn[0], x, y)).translate(-x, -y)
            case "skewX", [angle]:
                matrix = matrix.transform((1, 0, tan(radians(angle)), 1, 0, 0))
            case "skewY", [angle]:
                matrix = matrix.transform((1, tan(radians(angle)), 0, 1, 0, 0))
            case _:
                raise _unreadable(f"{kind}({arguments})")
    return matrix


def outlines(
    tag: str, attributes: Mapping[str, str], matrix: Transform, page: tuple[float, float]
) -> list[PathCurve]:
    """Return a shape's subpaths, transformed and flattened. Percentages are of the page."""
    pen = _FlatteningPen(matrix)
    parse_path(_normalized(_path_data(tag, attributes, page)), pen)
    return pen.pieces


def _path_data(tag: str, attributes: Mapping[str, str], page: tuple[float, float]) -> str:
    """Return the path data that draws a shape."""

    def get(key: str) -> float:
        whole = page[0] if "x" in key or key == "width" else page[1]
        diagonal = np.hypot(*page) / sqrt(2)
        return length(attributes.get(key) or "0", diagonal if key == "r" else whole)

    if tag == "path":
        return attributes.get("d", "")
    if tag == "line":
        return f"M{get('x1')} {get('y1')} {get('x2')} {get('y2')}"
    if tag in ("polyline", "polygon"):
        points = " ".join(map(str, numbers(attributes.get("points", ""))))
        return points and f"M{points}{'Z' * (tag == 'polygon')}"
    keys = [key for key in ("rx", "ry") if attributes.get(key, "auto") != "auto"] or ["rx"]
    rx, ry = (get("r"), get("r")) if tag == "circle" else (get(keys[0]), get(keys[-1]))
    if tag != "rect":
        half = f"a{rx} {ry} 0 0 1"
        start = f"M{get('cx') + rx} {get('cy')}"
        return f"{start}{half} {-2 * rx} 0{half} {2 * rx} 0Z" if min(rx, ry) > 0 else ""
    width, height = get("width"), get("height")
    if min(width, height) <= 0:
        return ""
    rx, ry = (min(rx, width / 2), min(ry, height / 2)) if min(rx, ry) > 0 else (0, 0)
    corner, across, down = f"a{rx} {ry} 0 0 1", width - 2 * rx, height - 2 * ry
    return (
        f"M{get('x') + rx} {get('y')}h{across}{corner} {rx} {ry}v{down}{corner} {-rx} {ry}"
        f"h{-across}{corner} {-rx} {-ry}v{-down}{corner} {rx} {-ry}Z"
    )


def _normalized(data: str) -> str:
    """Check path data, and spell it plainly. fontTools skips junk, and splits 007 and 6.e-5."""
    before, *rest = re.split("([MmZzLlHhVvCcSsQqTtAa])", data)
    if before.strip() or rest[:1] not in ([], ["M"], ["m"]):
        raise _unreadable(data)
    words = []
    for command, text in zip(rest[::2], rest[1::2], strict=True):
        # An arc's two flags need no space after them.
        values = numbers(_ARC.sub(r"\1 \2 \3 \4 \5 \6 \7 ", text) if command in "Aa" else text)
        needed = _ARGUMENTS[command.lower()]
        flags = {*values[3::7], *values[4::7]} if command in "Aa" else set()
        if (not values or len(values) % needed or flags - {0, 1}) if needed else values:
            raise _unreadable(command + text)
        words += [command, *(f"{value:.17g}" for value in values)]
    return " ".join(words)


class _FlatteningPen:
    """A fontTools pen that turns each subpath into a polyline. It works on complex points."""

    def __init__(self, matrix: Transform) -> None:
        self.pieces: list[PathCurve] = []
        self._matrix = matrix
        self._here, self._count = 0j, 0
        self._runs: list[Floats] = []

    def moveTo(self, point: _Point) -> None:
        self._here, self._runs = complex(*point), []

    def lineTo(self, point: _Point) -> None:
        self._add(np.array([self._here, complex(*point)]))

    def qCurveTo(self, control: _Point, end: _Point) -> None:
        ends = np.array([self._here, complex(*end)])
        near, far = (ends + 2 * complex(*control)) / 3
        self.curveTo((near.real, near.imag), (far.real, far.imag), end)

    def curveTo(self, *points: _Point) -> None:
        a, b, c, d = controls = np.array([self._here, *(complex(*point) for point in points)])
        placed = self._placed(controls)
        # n sides stray from a cubic by at most 3/4 of its controls' second difference over n².
        bend = np.abs(np.diff(placed, 2)).max() / np.abs(placed - placed[0]).max()
        t = np.linspace(0, 1, 1 + (ceil(sqrt(0.75 * bend / SAGITTA)) if bend > 0 else 1))
        self._add((1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d)

    def arcTo(
        self, rx: float, ry: float, degrees: float, large: bool, sweep: bool, end: _Point
    ) -> None:
        chord, turn = complex(*end) - self._here, np.exp(1j * radians(degrees))
        if not (rx and ry and chord):
            self.lineTo(end)
            return
        # Squash the ellipse into a unit circle. One that is too small grows to fit its chord.
        squashed = complex((chord / turn).real / rx, (chord / turn).imag / ry)
        angle = 2 * np.arcsin(min(abs(squashed) / 2, 1))
        angles = arc_angles(0, (2 * np.pi - angle if large else angle) * (1 if sweep else -1))
        arc = squashed * np.expm1(1j * angles[:-1]) / np.expm1(1j * angles[-1])
        points = self._here + turn * (rx * arc.real + 1j * ry * arc.imag)
        self._add(np.append(points, complex(*end)))

    def closePath(self) -> None:
        self._finish(closed=True)

    def endPath(self) -> None:
        self._finish(closed=False)

    def _add(self, run: Floats) -> None:
        self._runs.append(run[1:] if self._runs else run)
        self._here, self._count = complex(run[-1]), self._count + len(run) - 1
        check_points(self._count)

    def _placed(self, points: Floats) -> Floats:
        xx, xy, yx, yy, dx, dy = self._matrix
        return points.real * complex(xx, xy) + points.imag * complex(yx, yy) + complex(dx, dy)

    def _finish(self, *, closed: bool) -> None:
        if self._runs:
            points = self._placed(np.concatenate(self._runs))
            self.pieces.append(PathCurve(np.column_stack([points.real, points.imag]), closed))
        self._runs = []
