"""Design a kit, in the plane or in space, and find how far it can move."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from math import ceil

import numpy as np

from ...solver.arrays import Floats
from ...solver.continuation.motion import End, TracedMotion
from ...solver.errors import InputError
from ...solver.framework.framework import Framework, beyond_bars
from ...solver.mechanism.mechanism import Mechanism
from ...solver.motion.spec import MotionSpec
from ...solver.steps import Steps
from ...solver.wording import listing
from ..bodies import struts_of
from ..build import Build, build_steps
from ..fasteners import SCREW_STANDARD, STOCK_LENGTHS, Fasteners, is_standard
from ..options import KitOptions, Sizes
from ..planar.attachments import attachments_of
from ..planar.hardware import needs_full_thread
from ..planar.links import check_room_for_holes
from ..planar.plates import Role
from ..planar.stack import Stack, stack_steps
from ..spatial.hubs import Hub, hubs_of, rod_lengths, shortest_rod
from ..sweep import Sweep, passing_steps, sweeps_of

_FRAMES_PER_MOTION = 181


@dataclass(frozen=True, eq=False)
class Kit:
    """A designed kit, in millimetres. Its starting pose is `build.framework.joints`.

    motions: what is free of collisions. Each begins in the starting pose.
    limits: what would collide, if that is not the whole motion.
    stack: in the plane, the plates and the hardware.
    hubs: in space, what joins the rods. There are none if a bar is too short for them.
    least_distance: in space, the least distance between the centre lines of two struts that share
        no joint.
    """

    build: Build
    sizes: Sizes
    motions: list[TracedMotion] = field(repr=False)
    limits: list[str]
    notes: list[str]
    stack: Stack | None = None
    hubs: list[Hub] = field(default_factory=list)
    least_distance: float | None = None

    @property
    def clear(self) -> bool:
        return not self.limits

    @property
    def screw_notes(self) -> list[str]:
        """What to know when buying screws. Unlike `notes`, it is no limit of the design."""
        return list(_screw_remarks(self.stack, self.sizes.fasteners)) if self.stack else []

    @property
    def part_count(self) -> int:
        return len(self.stack.plan.plates if self.stack else self.build.bodies)

    def frames(self) -> Floats:
        """Return one continuous run of frames through all the motion that is clear."""
        runs = [motion.frames(_FRAMES_PER_MOTION) for motion in self.motions]
        runs = [
            run if _comes_back(motion, run) else np.concatenate([run[::2], run[-2::-2], run[:1]])
            for motion, run in zip(self.motions, runs, strict=True)
        ]
        start = self.build.framework.joints[None]
        return np.concatenate([start, *(run[1:] for run in runs)]) if runs else start.repeat(30, 0)


def _comes_back(motion: TracedMotion, run: Floats) -> bool:
    return motion.end is End.CLOSED or (motion.end is End.TURNED and np.allclose(run[0], run[-1]))


def kit_steps(
    mechanism: Mechanism, spec: MotionSpec, sizes: Sizes, options: KitOptions
) -> Steps[Kit]:
    framework = mechanism.drawing
    if framework.dimension == 3:
        _refuse_in_space(framework, options)
    build = yield from build_steps(mechanism, sizes, spec)
    if framework.dimension == 3:
        build = replace(build, bodies=struts_of(build.framework))
    check_room_for_holes(build, sizes)
    sweeps = sweeps_of(build.motions, build.framework.joints)
    notes = [] if build.motions else ["The framework is rigid: the kit will not move."]
    notes += filter(None, [build.note])
    if framework.dimension == 3:
        return (yield from _spatial_steps(build, sweeps, sizes, notes))
    build, attachments, advice = attachments_of(build, options)
    stack = yield from stack_steps(build, sweeps, sizes, attachments)
    notes += [*_remarks(stack, sizes, len(attachments.tips)), *filter(None, [advice])]
    return Kit(build, sizes, _clear_motions(sweeps, stack.reaches), stack.limits, notes, stack)


def _remarks(stack: Stack, sizes: Sizes, cranks: int) -> Iterator[str]:
    if stack.limits:
        by_gap = f"A gap of {sizes.gap:g} mm does not clear"
        cause = by_gap if stack.limited_by_gap else "No stacking clears"
        beyond = "Even in the first pose" if stack.reaches.min() < 0 else "Beyond the frames given"
        yield f"{cause} the whole motion. {beyond}, {listing(stack.limits)}."
    if stack.limited_by_gap:
        yield "Give no gap, and each will grow as far as the hardware needs."
    if not stack.proved:
        yield "The search for layers gave up early: a better stacking may exist."
    if not is_standard(sizes.pin_diameter):
        yield (
            f"No standard screw is {sizes.pin_diameter:g} mm thick, so the sizes of heads and nuts "
            "are guesses."
        )
    if knobs := [pin.name for pin in stack.plan.pins if pin.role is Role.KNOB]:
        yield f"No handle could pass the other parts, so turn the knob at {listing(knobs)}."
    if len(knobs) + sum(pin.role is Role.HANDLE for pin in stack.plan.pins) < cranks:
        yield "There is no room for a handle or a knob, so move the links themselves."
    for pin in (pin for pin in stack.hardware if pin.inverted):
        yield f"The motor at {pin.name} is upside down on the upper plate, so reverse its turns."
    if stack.motor and stack.motor.advice:
        yield stack.motor.advice


def _screw_remarks(stack: Stack, screws: Fasteners) -> Iterator[str]:
    """Name the screws that are not the standard's."""
    hardware = stack.hardware
    lengths = {pin: i.height for pin in hardware for i in hardware[pin] if i.name == "shank"}
    long = [pin.name for pin, length in lengths.items() if length > screws.longest]
    full = [pin.name for pin in lengths if needs_full_thread(hardware[pin], screws)]
    if long:
        yield (
            f"{SCREW_STANDARD} ends at {screws.name} × {screws.longest:g}, so look for longer "
            f"screws for {listing(long, 4)}."
        )
    if full:
        yield f"A nut would land on plain shank at {listing(full, 4)}, so buy a full thread there."
    if long or full:
        beyond = max(lengths.values()) > STOCK_LENGTHS[-1]
        rods = f"Over {STOCK_LENGTHS[-1]} mm, or failing that" if beyond else "Failing that"
        yield f"{rods}, cut threaded rod and glue on a plain nut as its head."


def _clear_motions(sweeps: list[Sweep], reaches: Floats) -> list[TracedMotion]:
    pairs, motions = list(zip(sweeps, reaches, strict=True)), []
    blocked = {sweep.motion for sweep, reach in pairs if reach < np.inf}
    for sweep, reach in pairs:
        if sweep.motion and sweep.motion not in blocked and sweep.sense > 0:
            motions.append(sweep.motion)
        elif sweep.motion and sweep.motion in blocked and reach > 0:
            motions.append(sweep.partial_motion(min(reach, sweep.length)))
    return motions


def _refuse_in_space(framework: Framework, options: KitOptions) -> None:
    if framework.constraints:
        raise InputError(
            f"A kit of rods in space cannot express {beyond_bars(framework)}.",
            "Redraw that with bars and fixed pivots alone.",
            joints=[joint for constraint in framework.constraints for joint in constraint.joints],
        )
    if options.motor or options.adjustable:
        raise InputError(
            "Only a planar kit can have a motor or an adjustable bar.", "Leave it out."
        )


def _spatial_steps(build: Build, sweeps: list[Sweep], sizes: Sizes, notes: list[str]) -> Steps[Kit]:
    framework = build.framework
    if sliders := [guide.joint for guide in build.guides]:
        raise InputError(
            f"Joint {framework.names[sliders[0]]} slides, which a kit of rods in space cannot "
            "express.",
            "Pin it along every axis, or guide it with a long bar.",
            joints=sliders,
        )
    least, limits = yield from passing_steps(build.bodies, sweeps, sizes)
    if limits:
        notes.append(f"The kit is not clear over its motion: {listing(limits, 4)}.")
    hubs = hubs_of(build, sizes)
    lacking = (shortest_rod(sizes) - rod_lengths(build, hubs)) / framework.lengths
    if lacking.max() > 0:
        size = ceil(np.ptp(framework.joints, axis=0).max() * (1 + lacking.max()))
        bar, hubs = framework.bar_label(int(lacking.argmax())), []
        notes.append(
            f"Bar {bar} is too short for hubs, so there are none. Give a size of {size} mm."
        )
    return Kit(build, sizes, build.motions, limits, notes, None, hubs, least)
