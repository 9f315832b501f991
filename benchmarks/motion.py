"""Tracing 360 frames beside PyRigi and pylinkage, and dragging beside a sparse factorization."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np
import pyrigi
from pylinkage.actuators import Crank
from pylinkage.components import Ground
from pylinkage.dyads import RRRDyad
from pylinkage.simulation import Linkage
from scipy.sparse import block_array, eye_array
from scipy.sparse.linalg import splu

import saddleflex
from analysis import in_pyrigi
from first_release import prepared
from frameworks import case, trussed
from saddleflex import Framework
from saddleflex.solver.editing.drag import Drag
from timing import Row, seconds, shown, speed_up

FRAMES = 360
DYADS = {"U": "KP", "L": "KP", "W": "PU", "X": "WL", "F": "XL"}


def in_pylinkage(leg: Framework) -> Linkage:
    at = dict(zip(leg.names, leg.joints.tolist(), strict=True))
    parts = {name: Ground(*at[name]) for name in "OP"}
    crank = Crank(parts["O"], radius=leg.lengths[0], angular_velocity=2 * np.pi / (FRAMES - 1))
    anchors = parts | {"K": crank.output}
    for name, ends in DYADS.items():
        lengths = [float(leg.lengths[leg.bar_index((name, end))]) for end in ends]
        anchors[name] = RRRDyad(*(anchors[end] for end in ends), *lengths, *at[name])
    return Linkage([*parts.values(), crank, *(anchors[name] for name in DYADS)])


def four_bar() -> Row:
    framework = case("four-bar")
    step = saddleflex.trace(framework).branches[0].length / FRAMES
    ours, theirs = seconds(
        lambda: saddleflex.trace(framework, FRAMES),
        lambda: pyrigi.ApproximateMotion(in_pyrigi(framework), FRAMES, step_size=step),
        repeats=3,
    )
    return speed_up("360 frames, four-bar", ours, "PyRigi's `ApproximateMotion`", theirs, 300)


def jansen() -> Iterator[Row]:
    leg = case("jansen")
    frames = saddleflex.trace(leg, FRAMES, drive=("O", "K")).branches[0].frames
    peers = {
        "pylinkage's `step`": (lambda: list(in_pylinkage(leg).step(FRAMES)), 1),
        "pylinkage with numba": (lambda: in_pylinkage(leg).step_fast(FRAMES), None),
    }
    for name, (peer, target) in peers.items():
        if not np.allclose(peer()[:-1], frames[1:], atol=1e-6):
            raise RuntimeError("The two Jansen legs move differently.")
        job = prepared(lambda v, each: v.trace(each, FRAMES, drive=("O", "K")), saddleflex, leg, 51)
        ours, theirs = seconds(job, peer, repeats=50)
        yield speed_up("360 frames, Jansen leg", ours, name, theirs, target)


def dragging() -> Iterator[Row]:
    """The pointer follows a joint's own path in 200 moves, one update each."""
    small = case("heptagon-2")
    framework = trussed(small, 1000)
    pointer = saddleflex.trace(small, 400).branches[0].frames[:200, 4]
    rows = saddleflex.analyze(framework).rigidity_matrix[:, ~framework.pins.ravel()]
    system = block_array([[eye_array(rows.shape[1]), rows.T], [rows, None]], format="csc")
    (factorization,) = seconds(lambda: splu(system), repeats=20)
    runs = np.empty((5, len(pointer)))
    for times in runs:
        drag = Drag(framework, 4)
        for move, point in enumerate(pointer):
            began = perf_counter()
            drag.toward(point, most_steps=1)
            times[move] = perf_counter() - began
    updates, peer = np.median(runs, axis=0), f"scipy's `splu`, {shown(factorization)}"
    for which, time in (("mean", updates.mean()), ("slowest", updates.max())):
        job, ratio = f"{which} drag update, 1,000 joints", time / factorization
        yield Row(job, shown(time), peer, f"{ratio:.2g} factorizations", "at most 5", ratio <= 5)


def rows() -> Iterator[Row]:
    yield four_bar()
    yield from jansen()
    yield from dragging()
