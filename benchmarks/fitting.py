"""Fitting linkages to paths, beside pylinkage's synthesis in the same time."""

from collections.abc import Iterator
from itertools import permutations
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
from pylinkage.exceptions import UnbuildableError
from pylinkage.synthesis import path_generation

import saddleflex
from planted import as_table, error, planted, resampled
from saddleflex.formats.paths import read_paths
from timing import Row

SECONDS, PLANTED = 12, 20
PAIR_TARGETS = {"four-bar": 0.5, "six-bar": 3.0}
_PRECISION_POINTS = 4  # with five, one call of pylinkage takes the whole time


def own_paths() -> dict[str, list[np.ndarray]]:
    turn = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    shapes = {
        "step": np.cos(turn) + 0.5j * np.maximum(np.sin(turn), 0),
        "rounded triangle": np.exp(1j * turn) + 0.25 * np.exp(-2j * turn),
        "figure eight": np.sin(turn) + 0.4j * np.sin(2 * turn),
        "drop": np.cos(turn) + 0.8j * np.sin(turn) * np.sin(turn / 2),
    }
    return {name: [as_table(points)] for name, points in shapes.items()}


def paths_in(folder: Path) -> dict[str, list[np.ndarray]]:
    """Files whose names differ only in ending with -a or -b are a pair."""
    cases: dict[str, list[np.ndarray]] = {}
    for file in sorted(folder.glob("*.csv")):
        name = file.stem.removesuffix("-a").removesuffix("-b")
        curves = read_paths(file, closed=True)[0]
        cases.setdefault(name, []).extend(as_table(curve.corners) for curve in curves)
    return cases


def ours(paths: list[np.ndarray], joints: int) -> tuple[float, int, float]:
    """Return the worst error in percent, traced from the saved design, its joints and the time."""
    began = perf_counter()
    found = saddleflex.fit(*paths, joints=joints, closed=True, seconds=SECONDS)
    taken = perf_counter() - began
    with TemporaryDirectory() as folder:
        saddleflex.save(found.framework, Path(folder) / "design.json")
        design = saddleflex.load(Path(folder) / "design.json")
    if (saddleflex.analyze(design).verdict == "branch-point") != (len(paths) == 2):
        raise RuntimeError("A design for two paths, and no other, is at a branch point.")
    branches = saddleflex.trace(design, 1441, drive=found.drive).branches
    loops = [branch.frames[:, design.joint_index(found.joint)] @ [1, 1j] for branch in branches]
    worst = min(max(map(error, paths, order)) for order in permutations(loops))
    return 100 * worst, len(design.joints), taken


def theirs(path: np.ndarray) -> float:
    """Return the error of its best four-bar through points of the path that are picked at random.

    The time that it takes to judge them is not counted.
    """
    random, best, taken = np.random.default_rng(0), np.inf, 0.0
    points = as_table(resampled(np.append(path @ [1, 1j], path[0] @ [1, 1j]), 400))
    while taken < SECONDS:
        shares = random.random() + np.arange(_PRECISION_POINTS) / _PRECISION_POINTS
        shares += random.normal(0, 0.04, _PRECISION_POINTS)
        chosen = [tuple(point) for point in points[(shares % 1 * len(points)).astype(int)]]
        began = perf_counter()
        linkages = path_generation(chosen, require_crank_rocker=True).solutions
        taken += perf_counter() - began
        for linkage in linkages:
            try:
                loop = np.array([pose[-1] for pose in linkage.step(361)]) @ [1, 1j]
            except UnbuildableError:
                continue
            best = min(best, 100 * error(path, loop, count=400))
    return best


def single_rows(cases: list[list[np.ndarray]]) -> Iterator[Row]:
    peer = np.array([theirs(path) for (path,) in cases])
    for joints, linkage in (5, "a four-bar"), (8, "up to 8 joints"):
        errors, _, times = np.array([ours(paths, joints) for paths in cases]).T
        yield Row(
            f"{len(cases)} paths, {linkage}",
            f"mean {errors.mean():.2f}%, worst {errors.max():.2f}%, in {times.mean():.1f} s",
            f"pylinkage, mean {peer.mean():.1f}%",
            f"at worst {(errors / peer).max():.2f}× the error",
            "at most 1×",
            bool((errors <= peer).all()),
        )


def pair_row(name: str, pairs: list[list[np.ndarray]]) -> Row:
    errors, _, times = np.array([ours(pair, 8) for pair in pairs]).T
    text = f"{errors.max():.2f}% in {times.max():.1f} s"
    if len(pairs) > 1:
        text = f"median {np.median(errors):.2f}%, worst {errors.max():.2f}%"
    target = next((most for kind, most in PAIR_TARGETS.items() if kind in name), None)
    if target is None:
        return Row(name, text, "", "")
    return Row(name, text, "", "", f"{target:g}%", bool(errors.max() <= target))


def rows(folder: Path | None) -> Iterator[Row]:
    cases = paths_in(folder) if folder else own_paths()
    yield from single_rows([paths for paths in cases.values() if len(paths) == 1])
    yield from (pair_row(name, [paths]) for name, paths in cases.items() if len(paths) == 2)
    for kind, joints in ("four-bar", 5), ("six-bar", 8):
        pairs = [planted(100 + seed, joints) for seed in range(PLANTED)]
        yield pair_row(f"{PLANTED} planted {kind} pairs", pairs)
