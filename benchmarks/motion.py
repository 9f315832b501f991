"""Tracing 360 frames beside PyRigi and pylinkage, and dragging beside a sparse factorization."""

from collections.abc import Iterator
from functools import partial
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
from frameworks import case, trussed
from saddleflex import Framework
from saddleflex.solver.editing.drag import Drag
from saddleflex.solver.mechanism.mechanism import mechanism_of
from saddleflex.solver.motion.choice import motion_steps
from saddleflex.solver.motion.spec import MotionSpec
from saddleflex.solver.steps import finish
from timing import Row, seconds, shown, slow_down, speed_up

FRAMES, CRANK = 360, ("O", "K")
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
        lambda: saddleflex.trace(framework.replace(), FRAMES),
        lambda: pyrigi.ApproximateMotion(in_pyrigi(framework), FRAMES, step_size=step),
        repeats=3,
    )
    return speed_up("360 frames, four-bar", ours, "PyRigi's `ApproximateMotion`", theirs, 300)


def as_bake_traces(leg: Framework) -> np.ndarray:
    """Bake's own calls, as far as the poses that it then keyframes."""
    (motion,) = finish(motion_steps(mechanism_of(leg), MotionSpec.parse(leg, drive=CRANK)))
    return motion.sample(np.arange(FRAMES) / (FRAMES - 1))


def jansen() -> Iterator[Row]:
    leg, job = case("jansen"), "360 frames, Jansen's leg"
    ours = partial(saddleflex.trace, leg, FRAMES, drive=CRANK)
    frames, peer = ours().branches[0].frames, in_pylinkage(leg)
    if not np.allclose(in_pylinkage(leg).step_fast(FRAMES)[:-1], frames[1:], atol=1e-6):
        raise RuntimeError("The two linkages move differently.")
    built, numba = seconds(ours, lambda: peer.step_fast(FRAMES), repeats=2000)
    yield speed_up(f"{job}, already built", built, "pylinkage with numba", numba, 1)
    others = {
        "with a stated turn": partial(ours, turn=-200),
        "as Bake traces it": partial(as_bake_traces, leg),
    }
    for name, other in others.items():
        time, plain = seconds(other, ours, repeats=2000)
        yield slow_down(f"the same, {name}", time, "the plain call", plain, 1.5)
    first, numba = seconds(
        lambda: saddleflex.trace(leg.replace(), FRAMES, drive=CRANK),
        lambda: in_pylinkage(leg).step_fast(FRAMES),
        repeats=200,
    )
    yield speed_up("the same, built anew and traced once", first, "pylinkage with numba", numba)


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
