"""Arrange a mechanism as simulators want it: a tree of parts, plus joints that close the loops."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from manifold3d import Manifold, OpType

from ...formats.markup import printable
from ...solver.arrays import Floats, Ints, in_space, norms, unit
from ..bodies import Body
from ..build import Build
from ..options import Sizes
from ..shapes import mesh_of, solid
from .actuators import Actuator
from .inertia import METRES_PER_MM, Inertia, inertia_of
from .spanning_tree import Hung, Piece, hang

# A base with one pivot has a segment of no length, and a simulator refuses such a rod.
SHORTEST_ROD = 1e-3  # of the rods' radius
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Axis:
    """A link turns about this direction, or slides along it."""

    direction: Floats
    slides: bool = False
    motor: Actuator | None = None


@dataclass(frozen=True, eq=False)
class RobotLink:
    """A robot link is a part that hangs at one joint from the link with the number `parent`.

    The base has no parent. A link's own frame lies at `origin`, and has the world's axes in the
    starting pose. The link moves on each of `axes` in order: a hinge or a slider has one axis, a
    strut that is a crank has two, and a ball joint has three.
    """

    name: str
    parent: int | None
    origin: Floats
    axes: list[Axis]
    segments: Ints
    inertia: Inertia | None
    meshes: tuple[str, ...] = ()  # files that show it in the starting pose, in place of rods


@dataclass(frozen=True, eq=False)
class Tree:
    """A tree holds a mechanism's links, with the base first and each link after its parent.

    names: the name of each joint.
    points: the position of each joint, in metres.
    carriers: for each joint, the link on which the model marks it.
    closures: pairs (joint, link). The simulator must hold that link to the joint's carrier there.
    radius: the radius of the rods that stand for the parts in a viewer.
    """

    names: list[str]
    points: Floats
    links: list[RobotLink]
    carriers: dict[int, int]
    closures: list[tuple[int, int]]
    radius: float
    motors: Sequence[Actuator]

    @property
    def extent(self) -> float:
        return float(norms(np.ptp(self.points, axis=0)))

    @property
    def mass(self) -> float:
        return sum(link.inertia.mass for link in self.links if link.inertia)


def tree_of(build: Build, motors: Sequence[Actuator], sizes: Sizes, density: float) -> Tree:
    framework = build.framework
    points = in_space(framework.joints) * METRES_PER_MM
    cranks = {motor.part: motor for motor in motors if isinstance(motor.part, Body)}
    hanging = hang(build, cranks)

    def weighed(pieces: Sequence[Piece]) -> Inertia | None:
        solids = [_solid(piece, framework.joints, sizes) for piece in pieces]
        shape = Manifold.batch_boolean(solids, OpType.Add)
        return inertia_of(mesh_of(shape), density) if pieces else None

    still = [b for b in build.bodies if len(b.joints) and build.fixed[b.joints].all()]
    links = [RobotLink("base", None, np.zeros(3), [], _segments(still), weighed(still))]
    kept = ["world", "base", *distinct(["crank", *(m.name for m in motors if m.name != "crank")])]
    wanted = [_name(hung.piece, framework.names) for hung in hanging.pieces]
    for name, hung in zip(distinct([*kept, *wanted])[len(kept) :], hanging.pieces, strict=True):
        if hung.guide:
            axes = _sliding_axes(hung, motors)
        else:
            crank = cranks.get(hung.piece) if isinstance(hung.piece, Body) else None
            axes = [Axis(_UP, motor=crank)]
            if framework.dimension == 3:
                axes = _spatial_axes(hung, points, crank)
        origin, own = points[hung.pivot], [hung.piece]
        links.append(RobotLink(name, hung.parent, origin, axes, _segments(own), weighed(own)))
    names, radius = distinct(framework.names), sizes.width / 4 * METRES_PER_MM
    return Tree(names, points, links, hanging.carriers, hanging.closures, radius, motors)


def _name(piece: Piece, names: Sequence[str]) -> str:
    return piece.name if isinstance(piece, Body) else f"{names[piece.joint]} block"


def _segments(pieces: Sequence[Piece]) -> Ints:
    pairs = [pair for piece in pieces if isinstance(piece, Body) for pair in piece.segments]
    return np.array(pairs, dtype=int).reshape(-1, 2)


def _solid(piece: Piece, joints: Floats, sizes: Sizes) -> Manifold:
    """Return a piece's solid, which in the plane lies evenly about z = 0."""
    if isinstance(piece, Body):
        drop = sizes.thickness / 2 if joints.shape[1] == 2 else 0.0
        return solid(piece, joints, sizes).translate((0, 0, -drop))
    block = Manifold.cube((sizes.width, sizes.width, sizes.thickness), center=True)
    return block.translate(tuple(in_space(joints)[piece.joint]))


def _sliding_axes(hung: Hung, motors: Sequence[Actuator]) -> list[Axis]:
    """A carrier that hangs from its block goes backwards when the slider goes forwards."""
    assert hung.guide
    motor = next((each for each in motors if each.part is hung.guide), None)
    way = 1 if hung.piece is hung.guide else -1
    return [Axis(way * rail, slides=True, motor=motor) for rail in in_space(hung.guide.rails)]


def _spatial_axes(hung: Hung, points: Floats, crank: Actuator | None) -> list[Axis]:
    if hung.shared:
        spans = points[list(hung.shared)] - points[hung.pivot]
        hinge = unit(spans[np.argmax(norms(spans))])
        return [Axis(-hinge if crank and hinge @ crank.axis < 0 else hinge, motor=crank)]
    if not isinstance(hung.piece, Body):
        return [*map(Axis, np.eye(3))]
    others = hung.piece.joints[hung.piece.joints != hung.pivot]
    arm = unit(points[crank.joints[1] if crank else others[0]] - points[hung.pivot])
    if crank is not None:
        # A motor on a ball joint would only spin the strut about itself.
        swing = [Axis(crank.axis, motor=crank), Axis(unit(np.cross(arm, crank.axis)))]
        return [*swing, Axis(arm)] if len(others) > 1 else swing
    across = unit(np.cross(arm, np.eye(3)[np.argmin(np.abs(arm))]))
    return [Axis(across), Axis(np.cross(arm, across)), Axis(arm)]


def distinct(names: Iterable[str]) -> list[str]:
    """Return the names as XML can hold them, with a prime added to any that is taken."""
    taken: dict[str, None] = {}
    for name in map(printable, names):
        candidate = name
        while candidate in taken:
            candidate += "'"
        taken[candidate] = None
    return list(taken)


def numbers(values: Iterable[float]) -> str:
    """Return a vector as text, in the form that both MJCF and URDF use."""
    return " ".join(f"{value + 0.0:.12g}" for value in values)
