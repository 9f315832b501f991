"""A mechanism at the size at which it is built. Kits and robot models both start from it."""

from dataclasses import dataclass, replace

import numpy as np

from ..solver.arrays import Floats, Mask, norms
from ..solver.constraints.table import kind_of
from ..solver.continuation.motion import TracedMotion
from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from ..solver.mechanism.cranks import Crank
from ..solver.mechanism.mechanism import Mechanism, mechanism_of
from ..solver.motion.choice import branch_steps, why_it_ends
from ..solver.motion.drive import drive_steps
from ..solver.motion.spec import MotionSpec
from ..solver.steps import Steps
from ..solver.units import METRES_PER_UNIT
from ..solver.wording import listing, sentences
from .bodies import Body, bodies_of
from .guides import Guide, guides_of
from .options import Sizes

MOST_JOINTS = 200
_MEAN_BAR = 7.5  # link widths, for a framework without units
_POSES_PER_BRANCH = 24


@dataclass(frozen=True, eq=False)
class Build:
    """A mechanism as it is to be built. All but `mechanism` and `spec` are in millimetres.

    mechanism: The mechanism, on the ground that it is built on.
    framework: Its framework, with the joints placed so that all its lengths hold.
    scale: How many millimetres one unit of the original has become.
    spec: The motors that were asked for, if any.
    motions: What those motors drive, or else all its branches.
    cranks: Those that are driven, or else the default one.
    bodies: In the plane, the base and then the links. In space, panels and bars.
    guides: Where joints slide.
    poses: Samples of all that it can do, which it has even with too much freedom for branches.
    note: What was assumed in reading the drawing.
    """

    mechanism: Mechanism
    framework: Framework
    scale: float
    spec: MotionSpec
    motions: list[TracedMotion]
    cranks: list[Crank]
    bodies: list[Body]
    guides: list[Guide]
    poses: Floats
    note: str

    @property
    def fixed(self) -> Mask:
        return self.mechanism.ground

    @property
    def crank_names(self) -> tuple[str, str] | None:
        """The first crank's pivot and tip."""
        names = self.framework.names
        return next(((names[pivot], names[tip]) for _, pivot, tip in self.cranks), None)


def build_steps(
    mechanism: Mechanism, sizes: Sizes, spec: MotionSpec, *, driven: bool = True
) -> Steps[Build]:
    """Unless it is `driven`, the motors only choose its ground, and it may have any freedom."""
    drawing = mechanism.drawing
    _check_buildable(drawing)
    built, pins_note = _without_placing_pins(mechanism)
    notes = [mechanism.rounded.note, pins_note]
    if driven and spec.motors:
        drives = yield from drive_steps(built, spec)
        built, motions = drives[0].mechanism, list[TracedMotion](drives)
        notes += dict.fromkeys(map(why_it_ends, motions))
        branches = (yield from branch_steps(built)) if drawing.dimension == 3 else []
    else:
        built = _on_its_ground(built, spec)
        if driven and (built.swings or built.freedom > 1):
            raise _too_much_freedom(built)
        motions = branches = yield from branch_steps(built)
    cranks = list(map(built.about_ground, spec.cranks))
    if not spec.motors:
        cranks += filter(None, [built.default_crank(branches)])

    scale, exact = scale_of(drawing, sizes), built.start.model.framework
    lengths, precision = scale * exact.given_lengths, scale * exact.precision
    framework = exact.replace(
        joints=scale * built.pose, lengths=lengths, precision=precision, units="mm"
    )
    motions = [replace(each, model=each.model.scaled(framework, scale)) for each in motions]
    runs = [branch.frames(_POSES_PER_BRANCH) for branch in branches]
    poses = scale * (np.concatenate([built.pose[None], *runs]) if runs else built.poses)
    bodies = bodies_of(built, framework)
    guides = guides_of(framework, bodies, built.ground)

    notes.append(built.start.model.note.removesuffix(built.rounded.note))  # said above
    has_base = drawing.dimension == 2 or not driven  # a kit of rods in space has none
    if has_base and not drawing.pins.any() and (motions or spec.cranks):
        base = listing(drawing.names[joint] for joint in np.flatnonzero(built.ground))
        notes.append(f"Nothing is pinned, so the link with {base} is the base.")
    note = sentences(*notes)
    return Build(built, framework, scale, spec, motions, cranks, bodies, guides, poses, note)


def _check_buildable(framework: Framework) -> None:
    if len(framework.joints) > MOST_JOINTS:
        raise InputError(
            f"Parts are made for up to {MOST_JOINTS} joints, and this has {len(framework.joints)}.",
            "Draw each rigid part with fewer joints.",
        )
    if framework.lattice is not None:
        raise InputError(
            "Parts and robot models cannot express a periodic lattice.",
            "Draw the cells that you want to build, and remove the lattice.",
            bars=np.flatnonzero(framework.cells.any(axis=1)),
        )


def _without_placing_pins(mechanism: Mechanism) -> tuple[Mechanism, str]:
    """Six pins seldom fit on one link in space, so there they are taken to place the drawing."""
    pins, names = mechanism.drawing.pins, mechanism.drawing.names
    if pins.shape[1] == 2 or not mechanism.structure.ground.ambiguous:
        return mechanism, ""
    pivots = pins.all(axis=1, keepdims=True)
    others = listing(names[joint] for joint in np.flatnonzero((pins & ~pivots).any(axis=1)))
    return mechanism_of(mechanism.framework.replace(pins=pins & pivots)), (
        f"The pins at {others} are not on the base, and are taken only to place the drawing. If "
        "they are sliders, use --supports."
    )


def _on_its_ground(mechanism: Mechanism, spec: MotionSpec) -> Mechanism:
    """Return it as these motors would stand on it. In the plane, a lone pivot is a real hinge."""
    count, inversions = len(spec.motors), list[Mechanism]()
    for inversion in mechanism.inversions_for(spec.cranks, count) if spec.cranks else ():
        held = any(inversion.ground[[pivot, tip]].all() for _, pivot, tip in spec.cranks)
        if inversion.freedom == count and not held:
            return inversion
        inversions.append(inversion)
    if mechanism.drawing.dimension == 2 and mechanism.structure.ground.swing:
        return mechanism.swinging()
    return inversions[0] if inversions else mechanism


def scale_of(framework: Framework, sizes: Sizes) -> float:
    """Return how many millimetres one unit of the framework becomes."""
    if sizes.size is not None:
        return sizes.size / float(np.ptp(framework.joints, axis=0).max())
    if framework.units is not None:
        return 1000 * METRES_PER_UNIT[framework.units]
    lengths = framework.lengths
    fitting = 0.95 * (sizes.bed - 2 * sizes.width) / lengths.max()
    guides = [list(c.joints) for c in framework.constraints if kind_of(c).slides]
    if span := max((norms(np.ptp(framework.joints[each], axis=0)) for each in guides), default=0):
        fitting = min(fitting, 0.95 * (sizes.bed - 5 * sizes.width) / span)  # with its mounts
    usual = min(fitting, sizes.width * max(_MEAN_BAR / lengths.mean(), 2 / lengths.min()))
    wanted = max(usual, 1.1 * sizes.width / lengths.min())  # the holes come before the bed
    return float(f"{wanted:.2g}")  # a scale that is easy to remember


def _too_much_freedom(mechanism: Mechanism) -> InputError:
    framework, local = mechanism.drawing, mechanism.start
    if mechanism.swings:
        pivots = np.flatnonzero(framework.pins.any(axis=1))
        return InputError(
            f"The whole framework can turn about {listing(framework.names[j] for j in pivots)}, "
            "so none of its links is a base.",
            "Pin a second joint, or drive it with a motor for each degree of freedom.",
            joints=pivots,
        )
    return InputError(
        f"The framework has {local.flex_count} flexes and more than one degree of freedom, so its "
        "motions cannot all be checked.",
        "Add a bar or a fixed pivot, or drive it with a motor for each degree of freedom.",
    )
