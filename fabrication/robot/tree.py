"""A mechanism as simulators take it: a kinematic tree, with constraints that close its loops."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from manifold3d import Manifold, OpType

from ...formats.markup import printable
from ...solver.arrays import Floats, Ints, in_space, norms, unit
from ..bodies import Body
from ..build import Build
from ..guides import Guide
from ..options import Sizes
from ..shapes import drilled, mesh_of, outline, strut
from .actuators import Actuator
from .inertia import METRES_PER_MM, Inertia, inertia_of
from .spanning_tree import RigidPart, SpanningTree, TreeNode

# A base with one pivot has a segment of no length, and a simulator refuses such a rod.
_SHORTEST_ROD = 1e-3  # of the rods' radius
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Axis:
    """A direction about which a link turns, or along which it slides."""

    direction: Floats
    slides: bool = False
    actuator: Actuator | None = None


@dataclass(frozen=True, eq=False)
class RobotLink:
    """A part that is attached at one joint to the link with the number `parent`.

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
class KinematicTree:
    """A mechanism's links, with the base first and each link after its parent.

    names: the name of each joint.
    points: the position of each joint, in metres.
    owners: for each joint, the link on which the model marks it.
    closures: pairs (joint, link). The simulator must hold that link to the joint's owner there.
    radius: the radius of the rods that stand for the parts in a viewer.
    """

    names: list[str]
    points: Floats
    links: list[RobotLink]
    owners: dict[int, int]
    closures: list[tuple[int, int]]
    radius: float
    actuators: Sequence[Actuator]

    @property
    def extent(self) -> float:
        return float(norms(np.ptp(self.points, axis=0)))

    @property
    def mass(self) -> float:
        return sum(link.inertia.mass for link in self.links if link.inertia)

    def rods(self, link: RobotLink) -> list[Floats]:
        """Return the ends of the rods that show the link, in its own frame."""
        rods = () if link.meshes else self.points[link.segments] - link.origin
        return [ends for ends in rods if norms(ends[1] - ends[0]) > _SHORTEST_ROD * self.radius]


def tree_of(
    build: Build, actuators: Sequence[Actuator], sizes: Sizes, density: float
) -> KinematicTree:
    framework = build.framework
    points = in_space(framework.joints) * METRES_PER_MM
    cranks = {actuator.part: actuator for actuator in actuators if isinstance(actuator.part, Body)}
    tree = SpanningTree(build, cranks)

    def weighed(parts: Sequence[RigidPart]) -> Inertia | None:
        solids = [_solid(part, framework.joints, sizes) for part in parts]
        shape = Manifold.batch_boolean(solids, OpType.Add)
        return inertia_of(mesh_of(shape), density) if parts else None

    still = [b for b in build.bodies if len(b.joints) and build.fixed[b.joints].all()]
    links = [RobotLink("base", None, np.zeros(3), [], _segments(still), weighed(still))]
    taken = {"world", "base", "crank"}
    for actuator in (each for each in actuators if each.name != "crank"):
        claim(printable(actuator.name), taken)
    for node in tree.nodes:
        name = claim(printable(_name(node.part, framework.names)), taken)
        if node.guide:
            axes = _sliding_axes(node, actuators)
        else:
            crank = cranks.get(node.part) if isinstance(node.part, Body) else None
            axes = [Axis(_UP, actuator=crank)]
            if framework.dimension == 3:
                axes = _spatial_axes(node, points, crank)
        origin, own = points[node.pivot], [node.part]
        links.append(RobotLink(name, node.parent, origin, axes, _segments(own), weighed(own)))
    taken, radius = set(), sizes.width / 4 * METRES_PER_MM
    names = [claim(printable(name), taken) for name in framework.names]
    return KinematicTree(names, points, links, tree.owners, tree.closures, radius, actuators)


def _name(part: RigidPart, names: Sequence[str]) -> str:
    return part.name if isinstance(part, Body) else f"{names[part.joint]} block"


def _segments(parts: Sequence[RigidPart]) -> Ints:
    pairs = [pair for part in parts if isinstance(part, Body) for pair in part.segments]
    return np.array(pairs, dtype=int).reshape(-1, 2)


def _solid(part: RigidPart, joints: Floats, sizes: Sizes) -> Manifold:
    """Return a block, a strut, a panel's hull, or in the plane a plate evenly about z = 0."""
    if isinstance(part, Guide):
        block = Manifold.cube((sizes.width, sizes.width, sizes.thickness), center=True)
        return block.translate(tuple(in_space(joints)[part.joint]))
    if joints.shape[1] == 2:
        section = outline([(a, b, sizes.width / 2) for a, b in part.segments.tolist()], joints)
        plate = drilled(section, [(joints[joint], sizes.hole) for joint in part.joints], sizes)
        return plate.translate((0, 0, -sizes.thickness / 2))
    if len(part.joints) == 2:
        return strut(part, joints, sizes)
    ball = Manifold.sphere(sizes.thickness / 2, 16)
    return Manifold.batch_hull([ball.translate(tuple(joints[joint])) for joint in part.joints])


def _sliding_axes(node: TreeNode, actuators: Sequence[Actuator]) -> list[Axis]:
    """A body that is its block's child goes backwards when the slider goes forwards."""
    assert node.guide
    actuator = next((each for each in actuators if each.part is node.guide), None)
    sign = 1 if node.part is node.guide else -1
    rails = sign * in_space(node.guide.rails)
    return [Axis(rail, slides=True, actuator=actuator) for rail in rails]


def _spatial_axes(node: TreeNode, points: Floats, crank: Actuator | None) -> list[Axis]:
    if node.shared:
        spans = points[list(node.shared)] - points[node.pivot]
        hinge = unit(spans[np.argmax(norms(spans))])
        return [Axis(-hinge if crank and hinge @ crank.axis < 0 else hinge, actuator=crank)]
    if not isinstance(node.part, Body):
        return [*map(Axis, np.eye(3))]
    others = node.part.joints[node.part.joints != node.pivot]
    arm = unit(points[crank.joints[1] if crank else others[0]] - points[node.pivot])
    if crank is not None:
        # A motor on a ball joint would only spin the strut about itself.
        swing = [Axis(crank.axis, actuator=crank), Axis(unit(np.cross(arm, crank.axis)))]
        return [*swing, Axis(arm)] if len(others) > 1 else swing
    across = unit(np.cross(arm, np.eye(3)[np.argmin(np.abs(arm))]))
    return [Axis(across), Axis(np.cross(arm, across)), Axis(arm)]


def claim(name: str, taken: set[str]) -> str:
    """Return the name, with primes added until it is not `taken`, and take it."""
    while name in taken:
        name += "'"
    taken.add(name)
    return name


def numbers(values: Iterable[float]) -> str:
    """Return a vector as text, in the form that both MJCF and URDF use."""
    return " ".join(f"{value + 0.0:.12g}" for value in values)
