"""Read and write Wavefront OBJ. Vertices are joints, and lines and the sides of faces are bars."""

from collections.abc import Iterator
from itertools import pairwise
from math import isfinite

import numpy as np

from ..solver.arrays import Floats, Ints, components, in_space
from ..solver.errors import InputError, within
from ..solver.framework.framework import Framework
from ..solver.geometry import usual_length
from ..solver.limits import MOST_BARS, MOST_JOINTS, check_count
from ..solver.wording import counted, listing
from .drawings import LARGEST_COORDINATE, Reading, drawn_framework, merged

_HEADING = "# saddleflex: the joints and bars of a framework"
# These say how a mesh looks or is grouped, which a framework does not need.
_HARMLESS = {"vt", "vn", "vp", "o", "g", "s", "usemtl", "mtllib", "mg", "p"}
# A drawing lies level if it is less high than this, so that one stray vertex does not tip it up.
_LEVEL = 1e-2  # of a usual bar


def parse(text: str, name: str, merge: float | None = None) -> Reading:
    points: list[list[float]] = []
    lines: list[tuple[int, int]] = []
    unknown: dict[str, None] = {}
    furthest, decimals = (0, 0), 0
    for number, (word, *values) in _statements(text):
        try:
            if word == "v":
                points.append(_point(values))
                decimals = max(decimals, *(len(value.partition(".")[2]) for value in values[:3]))
            elif word in ("l", "f", "fo"):
                corners = _corners(values, len(points), least=2 if word == "l" else 3)
                lines += pairwise(corners if word == "l" else [*corners, corners[0]])
                furthest = max(furthest, (max(corners), number))
            elif word not in _HARMLESS:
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
    # Six decimals, as Blender writes them, are a rounding; two or three are what was meant.
    precision = 0.5 * 10.0**-decimals if 5 <= decimals <= 9 else None
    vertices, ends = np.reshape(points, (-1, 3)), np.array(lines, dtype=int).reshape(-1, 2)
    passed, used = list(unknown), np.unique(ends)
    if unused := len(vertices) - len(used):
        passed.append(counted(unused, "unused vertex", "unused vertices"))
    ours = text.startswith(_HEADING)  # its vertices are joints, just as they were
    joined = ends
    if lines and (merge or not ours):
        joined = _joined(vertices, ends, used, merge)
    if lines and not ours:
        vertices = _from_above(vertices, ends)
    framework, notes = drawn_framework(vertices, joined, name, precision=precision)
    if doubled := len(used) - len(framework.joints):
        notes.append(f"{name}: joined {counted(doubled, 'doubled vertex', 'doubled vertices')}.")
    return Reading(framework, notes + [f"{name}: passed over {listing(passed)}."] * bool(passed))


def _joined(vertices: Floats, ends: Ints, used: Ints, merge: float | None) -> Ints:
    """Return the lines' ends after merging the vertices that coincide.

    Many programs give each line or face vertices of its own. But if the drawing is in one piece
    already, vertices that coincide are a folded pose, and only an explicit `merge` joins them.
    """
    if merge is None and np.ptp(components(len(vertices), ends)[used]) == 0:
        return ends
    firsts = np.arange(len(vertices))
    firsts[used] = used[merged(vertices[used], merge)]
    return firsts[ends]


def _from_above(vertices: Floats, ends: Ints) -> Floats:
    """Turn a level drawing so that it is seen from above, and leave any other as it is.

    OBJ has Y up, so from above its Z axis points down the page.
    """
    _, height, depth = np.ptp(vertices[ends.ravel()], axis=0)
    level = height < min(_LEVEL * usual_length(np.subtract(*vertices[ends.T])), depth)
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
    if len(point) < 3 or not all(
        isfinite(value) and abs(value) < LARGEST_COORDINATE for value in point
    ):
        raise InputError(
            f"The vertex is at {' '.join(values)[:60]!r}.", "Give it three finite numbers."
        )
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
    return "\n".join([_HEADING, *lines, ""])
