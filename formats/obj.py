"""Read and write Wavefront OBJ. Vertices are joints, and lines and the sides of faces are bars."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..solver.arrays import Floats, Ints, components, in_space
from ..solver.errors import InputError, within
from ..solver.framework.arguments import precision_from
from ..solver.framework.framework import Framework
from ..solver.limits import MOST_BARS, MOST_JOINTS, check_count
from ..solver.structure.precision import FLOAT32_ROUNDING, digit_precision
from ..solver.wording import counted, listing
from .drawings import (
    LARGEST_COORDINATE,
    Reading,
    check_has_lines,
    drawn_framework,
    merge_points,
    usual_bar,
)
from .precision import precision_to_write, written_precision

_HEADING = "# saddleflex: the joints and bars of a framework"
_PRECISION = "# saddleflex precision:"
# These say how a mesh looks or is grouped, which a framework does not need.
_IGNORED = {"vt", "vn", "vp", "o", "g", "s", "usemtl", "mtllib", "mg", "p"}
# A drawing lies level if it is less high than this, so that one stray vertex does not tip it up.
_LEVEL = 1e-2  # of a usual bar


def parse(text: str, name: str, merge: float | None, precision: float | None) -> Reading:
    points: list[list[float]] = []
    lines: list[tuple[int, int]] = []
    unknown: dict[str, None] = {}
    furthest, decimals = (0, 0), set[int]()
    for number, (word, *values) in _statements(text):
        try:
            if word == "v":
                points.append(_point(values))
                decimals.update(len(x.partition(".")[2]) for x in values[:3] if "." in x)
            elif word in ("l", "f", "fo"):
                corners = _corners(values, len(points), least=2 if word == "l" else 3)
                lines += pairwise(corners if word == "l" else [*corners, corners[0]])
                furthest = max(furthest, (max(corners), number))
            elif word not in _IGNORED:
                unknown[word[:20]] = None
            check_count(len(points), MOST_JOINTS, "vertices")
            check_count(len(lines), 2 * MOST_BARS, "lines")
        except InputError as error:
            raise within(f"{name}, line {number}", error) from None
    if lines and furthest[0] >= len(points):
        raise InputError(
            f"{name}, line {furthest[1]}: there is no vertex {furthest[0] + 1}.",
            f"The file has {len(points)}; check that it is whole.",
        )
    if precision is None:
        precision = _commented_precision(text, name)
    check_has_lines(len(lines), name)
    vertices, ends = np.array(points), np.array(lines, dtype=int)
    skipped, used = list(unknown), np.unique(ends)
    if unused := len(vertices) - len(used):
        skipped.append(counted(unused, "unused vertex", "unused vertices"))
    ours = text.startswith(_HEADING)  # its vertices are joints, just as they were
    bar = usual_bar(vertices, ends)
    fixed = 0.0 if ours else _fixed_precision(vertices[used], decimals, bar)
    digits = max(written_precision(vertices[used], bar), fixed)
    joined = _joined(vertices, ends, used, merge, digits) if merge or not ours else ends
    vertices = vertices if ours else _from_above(vertices, ends)
    rounding = digits if precision is None else precision
    stated = precision is not None or fixed > 0
    framework, notes = drawn_framework(vertices, joined, name, rounding, stated=stated)
    if doubled := len(used) - len(framework.joints):
        notes.append(f"{name}: joined {counted(doubled, 'doubled vertex', 'doubled vertices')}.")
    return Reading(framework, notes + [f"{name}: passed over {listing(skipped)}."] * bool(skipped))


def _commented_precision(text: str, name: str) -> float | None:
    if not (found := re.search(rf"^[ \t]*{_PRECISION}(.*)", text, re.M)):
        return None
    try:
        return precision_from(float(found[1]))
    except (ValueError, InputError):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(
            f"{name}, line {line}: the precision is {found[1].strip()[:60]!r}.",
            "Give a number from 0 up, or delete the line.",
        ) from None


def _fixed_precision(vertices: Floats, decimals: set[int], bar: float) -> float:
    """Return the rounding of a file whose numbers all have as many decimals, as with "%.6f".

    Its trailing zeros show the last digit even if only one number needs it.
    """
    if len(decimals) != 1 or np.array_equal(vertices, vertices.round(2)):
        return 0.0
    (count,) = decimals
    half = digit_precision(np.array([1.0, 2.0]) * 10.0**-count, bar)
    # Blender writes float32 in this way, and in a large drawing that is the coarser rounding.
    stored = FLOAT32_ROUNDING * float(np.abs(vertices).max())
    if 0 < half < stored < bar and (np.abs(vertices.astype(np.float32) - vertices) <= half).all():
        return half + stored
    return half


def _joined(vertices: Floats, ends: Ints, used: Ints, merge: float | None, rounding: float) -> Ints:
    """Return the lines' ends after merging the vertices that coincide.

    Many programs give each line or face vertices of its own. But if the drawing is in one piece
    already, vertices that coincide are a folded pose, and only an explicit `merge` joins them.
    """
    if merge is None and np.ptp(components(len(vertices), ends)[used]) == 0:
        return ends
    firsts = np.arange(len(vertices))
    firsts[used] = used[merge_points(vertices[used], merge, rounding)]
    return firsts[ends]


def _from_above(vertices: Floats, ends: Ints) -> Floats:
    """Turn a level drawing so that it is seen from above, and leave any other as it is.

    OBJ has Y up, so from above its Z axis points down the page.
    """
    _, height, depth = np.ptp(vertices[ends.ravel()], axis=0)
    level = height < min(_LEVEL * usual_bar(vertices, ends), depth)
    return vertices[:, [0, 2, 1]] * [1, -1, 1] if level else vertices


def _statements(text: str) -> Iterator[tuple[int, list[str]]]:
    words: list[str] = []
    for number, line in enumerate([*text.split("\n"), ""], 1):
        content = line.partition("#")[0].rstrip()
        words += content.removesuffix("\\").split()
        if words and not content.endswith("\\"):
            yield number, [words[0].lower(), *words[1:]]
            words = []


def _point(values: list[str]) -> list[float]:
    try:
        point = [float(value) for value in values[:3]]
    except ValueError:
        point = []
    if len(point) < 3 or not all(abs(value) < LARGEST_COORDINATE for value in point):
        text = " ".join(values)
        commas = ", with decimal points and no commas" * ("," in text)  # 1,500 has two readings
        remedy = f"Give it three finite numbers{commas}."
        raise InputError(f"The vertex is at {text[:60]!r}.", remedy)
    return point


def _corners(values: list[str], count: int, least: int) -> list[int]:
    """Return vertex numbers from 0. OBJ counts from 1, or backwards from the latest vertex."""
    try:
        numbers = [int(value.partition("/")[0]) for value in values]
    except ValueError:
        numbers = []
    if len(numbers) < least or not all(number and number >= -count for number in numbers):
        raise InputError(
            f"{' '.join(values)[:60]!r} is not a list of {least} or more vertices.",
            "Number them from 1, or backwards from -1; check that the file is whole.",
        )
    return [number - 1 if number > 0 else count + number for number in numbers]


def render(framework: Framework) -> str:
    if framework.lattice is not None:
        raise InputError("OBJ cannot hold a periodic lattice.", "Write .json or .fold.")
    points = in_space(framework.joints).tolist()
    lines = [f"v {x!r} {y!r} {z!r}" for x, y, z in points]
    lines += [f"l {first} {second}" for first, second in (framework.bars + 1).tolist()]
    if (precision := precision_to_write(framework)) is not None:
        lines.insert(0, f"{_PRECISION} {precision!r}")
    return "\n".join([_HEADING, *lines, ""])
