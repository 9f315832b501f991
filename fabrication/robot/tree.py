"""Arrange a mechanism as simulators want it: a tree of parts, plus joints that close the loops."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from manifold3d import Manifold, OpType

from ...formats.markup import printable
from ...solver.arrays import Floats, Ints, in_space, unit
from ...solver.errors import InputError
from ...solver.wording import listing
from ..bodies import Body
from ..mechanism import Mechanism
from ..options import Sizes
from ..shapes import mesh_of, solid
from .crank import UP, Crank
from .inertia import METRES_PER_MM, Inertia, inertia_of

MOTOR = "crank"
# A base with one pivot has a segment of no length, and a simulator refuses such a rod.
SHORTEST_ROD = 1e-3  # of the rods' radius


@dataclass(frozen=True, eq=False)
class RobotLink:
    """A robot link is a part that hangs at one joint from the link with the number `parent`.

    The base has no parent. A link's own frame lies at `origin`, and has the world's axes in the
    starting pose. The link turns about each of `axes` in order: a hinge has one axis, a crank in
    space has two, and a ball joint has three.
    """

    name: str
    parent: int | None
    origin: Floats
    axes: Floats
    segments: Ints
    inertia: Inertia | None
    driven: bool = False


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
    crank: Crank | None


def tree_of(mechanism: Mechanism, crank: Crank | None, sizes: Sizes, density: float) -> Tree:
    framework = mechanism.framework
    points = in_space(framework.joints) * METRES_PER_MM
    still = [body for body in mechanism.bodies if mechanism.fixed[body.joints].all()]
    moving = [body for body in mechanism.bodies if body not in still]
    driven = next((b for b in moving if crank and {crank.pivot, crank.tip} <= set(b.joints)), None)
    # Breadth first keeps the chains short, and so the loops stiff.
    queue = deque(np.flatnonzero(mechanism.fixed).tolist())
    carriers, closures, hung = dict.fromkeys(queue, 0), [], {}
    while queue:
        pivot = queue.popleft()
        for body in [body for body in moving if pivot in body.joints and body not in hung]:
            hung[body] = pivot
            for joint in body.joints[body.joints != pivot].tolist():
                if joint in carriers:
                    closures.append((joint, len(hung)))
                else:
                    carriers[joint] = len(hung)
                    queue.append(joint)
    if adrift := [joint for joint in range(len(points)) if joint not in carriers]:
        raise InputError(
            f"No bars lead from the base to {listing(framework.names[j] for j in adrift)}.",
            "Join or pin every piece of the framework, or remove it.",
            joints=adrift,
        )

    def weighed(bodies: list[Body]) -> Inertia | None:
        solids = [solid(body, framework.joints, sizes) for body in bodies]
        drop = sizes.thickness / 2 if framework.dimension == 2 else 0.0
        shape = Manifold.batch_boolean(solids, OpType.Add).translate((0, 0, -drop))
        return inertia_of(mesh_of(shape), density) if bodies else None

    names = _distinct(["world", "base", MOTOR, *(body.name for body in hung)])[3:]
    ground = np.array([pair for body in still for pair in body.segments], dtype=int).reshape(-1, 2)
    links = [RobotLink("base", None, np.zeros(3), np.zeros((0, 3)), ground, weighed(still))]
    for name, (body, pivot) in zip(names, hung.items(), strict=True):
        axes = UP[None]
        if framework.dimension == 3:
            arm = points[body.joints[body.joints != pivot][0]] - points[pivot]
            axes = _spatial_axes(unit(arm), crank if body is driven else None)
        inertia, parent = weighed([body]), carriers[pivot]
        links.append(
            RobotLink(name, parent, points[pivot], axes, body.segments, inertia, body is driven)
        )
    radius = sizes.width / 4 * METRES_PER_MM
    return Tree(_distinct(framework.names), points, links, carriers, closures, radius, crank)


def _spatial_axes(arm: Floats, crank: Crank | None) -> Floats:
    if crank is not None:
        # A motor on a ball joint would only spin the strut about itself.
        return np.array([crank.axis, unit(np.cross(arm, crank.axis))])
    across = unit(np.cross(arm, np.eye(3)[np.argmin(np.abs(arm))]))
    return np.array([across, np.cross(arm, across), arm])


def _distinct(names: Iterable[str]) -> list[str]:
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
