"""Design a kit: put its parts in layers, size its pins, and find how far it can move."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise

import numpy as np

from ...solver.arrays import Floats, Ints, norms
from ...solver.errors import InputError
from ...solver.framework.framework import Framework, beyond_bars
from ...solver.motion.path import End, Path
from ...solver.steps import Steps
from ...solver.wording import listing
from ..bodies import Body, struts_of
from ..mechanism import Mechanism, mechanism_steps
from ..options import LEAST_WALL, Sizes
from .conflicts import Conflicts, conflict_steps
from .layers import blockers, stacking_steps
from .sweep import Way, distances, ways_of

_FRAMES_PER_PATH = 181


@dataclass(frozen=True)
class Pin:
    """A pin is a screw or axle through `bodies`, which are listed from the bottom up.

    bottom: the height of the underside of its lowest body.
    grip: the height of the whole stack on it.
    spacers: the bottom and the height of each spacer.
    """

    joint: int
    bodies: tuple[int, ...]
    bottom: float
    grip: float
    spacers: tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Kit:
    """A kit is a mechanism whose parts have been stacked in layers.

    All sizes are in millimetres, and the starting pose is `mechanism.framework.joints`.

    paths: the motion that is free of collisions. Each path begins in the starting pose, and a
        closed one ends there too.
    clear: whether that is the whole motion. If not, `limits` says what would collide.
    least_distance: in space, the least distance between the centre lines of two struts that share
        no joint.
    """

    mechanism: Mechanism
    sizes: Sizes
    layers: Ints
    pins: list[Pin]
    paths: list[Path] = field(repr=False)
    clear: bool
    limits: list[str]
    notes: list[str]
    least_distance: float | None = None

    def frames(self) -> Floats:
        """Return one continuous run of frames through all the motion that is clear."""
        runs = [path.frames(_FRAMES_PER_PATH) for path in self.paths]
        runs = [
            run if path.end is End.CLOSED else np.concatenate([run[::2], run[-2::-2], run[:1]])
            for path, run in zip(self.paths, runs, strict=True)
        ]
        start = self.mechanism.framework.joints[None]
        return np.concatenate([start, *(run[1:] for run in runs)]) if runs else start.repeat(30, 0)

    def spacer_counts(self) -> dict[float, int]:
        """Return how many spacers there are of each height."""
        return dict(sorted(Counter(h for pin in self.pins for _, h in pin.spacers).items()))


def kit_steps(framework: Framework, sizes: Sizes) -> Steps[Kit]:
    mechanism = yield from mechanism_steps(framework, sizes)
    _refuse_what_has_no_part(mechanism)
    if framework.dimension == 3:
        mechanism = replace(mechanism, bodies=struts_of(mechanism.framework))
    _check_room_for_holes(mechanism, sizes)
    ways = ways_of(mechanism.paths, mechanism.framework.joints)
    notes = [] if mechanism.paths else ["The framework is rigid: the kit will not move."]
    notes += filter(None, [mechanism.note])
    if framework.dimension == 3:
        return _struts(mechanism, ways, sizes, notes)
    conflicts = yield from conflict_steps(mechanism, ways, sizes)
    stacking = yield from stacking_steps(conflicts)
    if stacking is None:
        clashes = [_clash(mechanism, conflicts, number) for number in blockers(conflicts)]
        raise InputError(
            "No stacking clears even the first pose: "
            f"{listing([clash for clash in clashes if 'pin' in clash] or clashes)}.",
            "Make the kit larger or its links narrower, or start from another pose.",
        )
    limits = [_clash(mechanism, conflicts, number) for number in stacking.limits]
    if limits:
        notes.append(
            f"No stacking clears the whole motion. Beyond the frames given, {listing(limits)}."
        )
    if not stacking.proved:
        notes.append("The search for layers ran out of time: a better stacking may exist.")
    pins = [_pin(joint, held, stacking.layers, sizes) for joint, held in conflicts.pins]
    paths = _clear_paths(ways, stacking.reaches)
    return Kit(mechanism, sizes, stacking.layers, pins, paths, not limits, limits, notes)


def _refuse_what_has_no_part(mechanism: Mechanism) -> None:
    framework = mechanism.framework
    if sliders := [guide.joint for guide in mechanism.guides]:
        raise InputError(
            f"Joint {listing(framework.names[joint] for joint in sliders)} slides, which a kit "
            "cannot yet express.",
            "Pin it along every axis, or guide it with a long link. If pins only place the "
            "drawing, put them all on the link that is to be the base.",
            joints=sliders,
        )
    if framework.dimension == 3 and framework.constraints:
        raise InputError(
            f"A kit in space cannot yet express {beyond_bars(framework)}.",
            "Redraw that with bars and fixed pivots alone.",
            joints=[joint for constraint in framework.constraints for joint in constraint.joints],
        )


def _check_room_for_holes(mechanism: Mechanism, sizes: Sizes) -> None:
    framework = mechanism.framework
    needed = sizes.hole + LEAST_WALL if framework.dimension == 2 else sizes.width
    for body in mechanism.bodies:
        for pair in combinations(body.joints.tolist(), 2):
            apart = float(norms(np.subtract(*framework.joints[list(pair)])))
            if apart < needed:
                extent = np.ptp(framework.joints, axis=0).max() * needed / max(apart, 1e-9)
                raise InputError(
                    f"Part {body.name} is too short for its holes: joints "
                    f"{listing(framework.names[joint] for joint in pair)} are {apart:.3g} mm "
                    f"apart, and need {needed:g} mm.",
                    f"Use thinner pins, or a size of at least {np.ceil(extent):.0f} mm.",
                    joints=pair,
                )


def _clash(mechanism: Mechanism, conflicts: Conflicts, number: int) -> str:
    names = [f"part {body.name}" for body in mechanism.bodies]
    names += [f"the pin at {mechanism.framework.names[joint]}" for joint, _ in conflicts.pins]
    first, second = conflicts.pairs[number]
    return f"{names[first]} hits {names[second]}"


def _pin(joint: int, held: list[int], layers: Ints, sizes: Sizes) -> Pin:
    order = sorted(held, key=layers.__getitem__)
    bottoms = (layers[order] * sizes.pitch).tolist()
    spaces = [
        (below + sizes.thickness, round(above - below - sizes.thickness, 6))
        for below, above in pairwise(bottoms)
    ]
    grip = bottoms[-1] - bottoms[0] + sizes.thickness
    return Pin(joint, tuple(order), bottoms[0], grip, tuple(s for s in spaces if s[1] > 0))


def _clear_paths(ways: list[Way], reaches: Floats) -> list[Path]:
    paths = []
    for way, reach in zip(ways, reaches, strict=True):
        whole = all(r == np.inf for w, r in zip(ways, reaches, strict=True) if w.path is way.path)
        if way.path is not None and whole and way.sense > 0:
            paths.append(way.path)
        elif way.path is not None and not whole and reach > 0:
            paths.append(way.stretch(min(reach, way.length)))
    return paths


def _struts(mechanism: Mechanism, ways: list[Way], sizes: Sizes, notes: list[str]) -> Kit:
    bodies: list[Body] = mechanism.bodies
    pairs = [(a, b) for a, b in combinations(bodies, 2) if not set(a.joints) & set(b.joints)]
    least, limits = None, []
    if pairs:
        first, second = np.array([(a.joints, b.joints) for a, b in pairs]).transpose(1, 0, 2)
        chunks = (way.poses[k : k + 64] for way in ways for k in range(0, len(way.poses), 64))
        nearest = np.min([distances(poses, first, second).min(axis=0) for poses in chunks], axis=0)
        least, order = float(nearest.min()), np.argsort(nearest)
        # A ball is as wide as a link, so this much room is enough wherever two struts pass.
        touching = order[nearest[order] < sizes.width + sizes.clearance]
        limits = [f"strut {pairs[n][0].name} may hit strut {pairs[n][1].name}" for n in touching]
    if limits:
        notes.append(f"The kit is not clear over its motion: {listing(limits, 4)}.")
    layers = np.zeros(len(bodies), dtype=int)
    return Kit(mechanism, sizes, layers, [], mechanism.paths, not limits, limits, notes, least)
