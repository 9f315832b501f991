"""Design a kit, in the plane or in space, and find how far it can move."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from math import ceil

import numpy as np

from ...solver.arrays import Floats
from ...solver.continuation.motion import End, Motion
from ...solver.errors import InputError
from ...solver.framework.framework import Framework, beyond_bars
from ...solver.steps import Steps
from ...solver.wording import listing
from ..bodies import struts_of
from ..fasteners import STOCK_LENGTHS, is_standard
from ..mechanism import Mechanism, mechanism_steps
from ..options import Extras, Sizes
from ..planar.links import check_room_for_holes
from ..planar.plates import Role
from ..planar.stack import Stack, stack_steps
from ..planar.wishes import wishes_steps
from ..spatial.hubs import Hub, hubs_of, rod_lengths, shortest_rod
from ..spatial.struts import passing_steps
from ..sweep import Way, ways_of

_FRAMES_PER_PATH = 181


@dataclass(frozen=True, eq=False)
class Kit:
    """All sizes are in millimetres, and the starting pose is `mechanism.framework.joints`.

    paths: the motion that is free of collisions. Each path begins in the starting pose, and a
        closed one ends there too.
    limits: what would collide, if that is not the whole motion.
    stack: in the plane, the plates and the hardware.
    hubs: in space, what joins the rods. There are none if a bar is too short for them.
    least_distance: in space, the least distance between the centre lines of two struts that share
        no joint.
    """

    mechanism: Mechanism
    sizes: Sizes
    paths: list[Motion] = field(repr=False)
    limits: list[str]
    notes: list[str]
    stack: Stack | None = None
    hubs: list[Hub] = field(default_factory=list)
    least_distance: float | None = None

    @property
    def clear(self) -> bool:
        return not self.limits

    @property
    def part_count(self) -> int:
        return len(self.stack.plan.plates if self.stack else self.mechanism.bodies)

    def frames(self) -> Floats:
        """Return one continuous run of frames through all the motion that is clear."""
        runs = [path.frames(_FRAMES_PER_PATH) for path in self.paths]
        runs = [
            run if _comes_back(path, run) else np.concatenate([run[::2], run[-2::-2], run[:1]])
            for path, run in zip(self.paths, runs, strict=True)
        ]
        start = self.mechanism.framework.joints[None]
        return np.concatenate([start, *(run[1:] for run in runs)]) if runs else start.repeat(30, 0)


def _comes_back(path: Motion, run: Floats) -> bool:
    return path.end is End.CLOSED or (path.end is End.TURNED and np.allclose(run[0], run[-1]))


def kit_steps(framework: Framework, sizes: Sizes, extras: Extras) -> Steps[Kit]:
    if framework.dimension == 3:
        _refuse_in_space(framework, extras)
    mechanism = yield from mechanism_steps(framework, sizes, extras.motors)
    if framework.dimension == 3:
        mechanism = replace(mechanism, bodies=struts_of(mechanism.framework))
    check_room_for_holes(mechanism, sizes)
    ways = ways_of(mechanism.paths, mechanism.framework.joints)
    notes = [] if mechanism.paths else ["The framework is rigid: the kit will not move."]
    notes += filter(None, [mechanism.note])
    if framework.dimension == 3:
        return (yield from _spatial_steps(mechanism, ways, sizes, notes))
    mechanism, wishes, advice = yield from wishes_steps(mechanism, extras)
    stack = yield from stack_steps(mechanism, ways, sizes, wishes)
    notes += [*_remarks(stack, sizes, len(wishes.tips)), *filter(None, [advice])]
    return Kit(mechanism, sizes, _clear_paths(ways, stack.reaches), stack.limits, notes, stack)


def _remarks(stack: Stack, sizes: Sizes, cranks: int) -> Iterator[str]:
    if stack.limits:
        cause = (
            f"A gap of {sizes.gap:g} mm does not clear" if stack.cramped else "No stacking clears"
        )
        beyond = "Even in the first pose" if stack.reaches.min() < 0 else "Beyond the frames given"
        yield f"{cause} the whole motion. {beyond}, {listing(stack.limits)}."
    if stack.cramped:
        yield "Give no gap, and each will grow as far as the hardware needs."
    if not stack.proved:
        yield "The search for layers gave up early: a better stacking may exist."
    if not is_standard(sizes.pin_diameter):
        yield (
            f"No standard screw is {sizes.pin_diameter:g} mm thick, so the sizes of heads and nuts "
            "are guesses."
        )
    items = (item for items in stack.hardware.values() for item in items)
    if any(item.name == "shank" and item.height > STOCK_LENGTHS[-1] for item in items):
        yield f"For screws of over {STOCK_LENGTHS[-1]} mm, cut threaded rod."
    if knobs := [pin.name for pin in stack.plan.pins if pin.role is Role.KNOB]:
        yield f"No handle could pass the other parts, so turn the knob at {listing(knobs)}."
    if len(knobs) + sum(pin.role is Role.HANDLE for pin in stack.plan.pins) < cranks:
        yield "There is no room for a handle or a knob, so move the links themselves."
    if stack.motor and stack.motor.advice:
        yield stack.motor.advice


def _clear_paths(ways: list[Way], reaches: Floats) -> list[Motion]:
    paths = []
    for way, reach in zip(ways, reaches, strict=True):
        whole = all(r == np.inf for w, r in zip(ways, reaches, strict=True) if w.path is way.path)
        if way.path is not None and whole and way.sense > 0:
            paths.append(way.path)
        elif way.path is not None and not whole and reach > 0:
            paths.append(way.stretch(min(reach, way.length)))
    return paths


def _refuse_in_space(framework: Framework, extras: Extras) -> None:
    if framework.constraints:
        raise InputError(
            f"A kit of rods in space cannot express {beyond_bars(framework)}.",
            "Redraw that with bars and fixed pivots alone.",
            joints=[joint for constraint in framework.constraints for joint in constraint.joints],
        )
    if extras.motor or extras.adjustable:
        raise InputError(
            "Only a planar kit can have a motor or an adjustable bar.", "Leave it out."
        )


def _spatial_steps(
    mechanism: Mechanism, ways: list[Way], sizes: Sizes, notes: list[str]
) -> Steps[Kit]:
    framework = mechanism.framework
    if sliders := [guide.joint for guide in mechanism.guides]:
        raise InputError(
            f"Joint {framework.names[sliders[0]]} slides, which a kit of rods in space cannot "
            "express.",
            "Pin it along every axis, or guide it with a long bar.",
            joints=sliders,
        )
    least, limits = yield from passing_steps(mechanism.bodies, ways, sizes)
    if limits:
        notes.append(f"The kit is not clear over its motion: {listing(limits, 4)}.")
    hubs = hubs_of(mechanism, sizes)
    lacking = (shortest_rod(sizes) - rod_lengths(mechanism, hubs)) / framework.lengths
    if lacking.max() > 0:
        size = ceil(np.ptp(framework.joints, axis=0).max() * (1 + lacking.max()))
        bar, hubs = framework.bar_label(int(lacking.argmax())), []
        notes.append(
            f"Bar {bar} is too short for hubs, so there are none. Give a size of {size} mm."
        )
    return Kit(mechanism, sizes, mechanism.paths, limits, notes, None, hubs, least)
