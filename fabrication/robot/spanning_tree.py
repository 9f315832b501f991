"""A spanning tree of the kinematic graph, by breadth-first search. Other joints close its loops."""

from collections import deque
from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from ...solver.errors import InputError
from ...solver.wording import listing
from ..bodies import Body
from ..build import Build
from ..guides import Guide
from .actuators import Actuator

# A guide stands for its block: the small part that holds the joint and slides.
RigidPart = Body | Guide


@dataclass(frozen=True)
class TreeNode:
    """A part, attached at the joint `pivot` to the part numbered `parent`. The base is 0.

    It slides on `guide` if there is one. Otherwise it turns, and `shared` are the other joints
    that it has in common with its parent, which in space make it a hinge.
    """

    part: RigidPart
    parent: int
    pivot: int
    guide: Guide | None = None
    shared: tuple[int, ...] = ()


class SpanningTree:
    """Every crank is attached at its own pivot, and every block to its guide's body.

    nodes: The parts that move, each after its parent. They are numbered from 1.
    owners: For each joint, the first part to hold it.
    closures: Pairs (joint, part). The simulator must hold that part to the joint's owner there.
    """

    def __init__(self, build: Build, cranks: dict[Body, Actuator]) -> None:
        fixed = np.flatnonzero(build.fixed).tolist()
        self.nodes: list[TreeNode] = []
        self.owners: dict[int, int] = dict.fromkeys(fixed, 0)
        self.closures: list[tuple[int, int]] = []
        self._cranks, self._guides = cranks, build.guides
        self._waiting = [b for b in build.bodies if not build.fixed[b.joints].all()]
        self._held = [set(fixed)]
        self._queue = deque(fixed)  # breadth first keeps the chains short, and so the loops stiff
        self._add_blocks(None, 0)
        while self._queue or self._add_sliding_body():
            self._add_bodies_at(self._queue.popleft())
        names = build.framework.names
        if adrift := [joint for joint in range(len(names)) if joint not in self.owners]:
            riding = any(cranks[b].joints[1] in self.owners for b in self._waiting if b in cranks)
            raise InputError(
                f"No bars lead from the base to {listing(names[joint] for joint in adrift)}"
                + (", except through a crank's tip." if riding else "."),
                "Give each crank with its pivot first."
                if riding
                else "Join or pin every piece of the framework, or remove it.",
                joints=adrift,
            )

    def _add_bodies_at(self, pivot: int) -> None:
        for body in list(self._waiting):
            if pivot in (self._cranks[body].joints[:1] if body in self._cranks else body.joints):
                joints = set(body.joints.tolist())
                holders = [n for n, held in enumerate(self._held) if pivot in held]
                parent = max(holders, key=lambda number: len(self._held[number] & joints))
                shared = tuple(sorted(self._held[parent] & joints - {pivot}))
                self._add(TreeNode(body, parent, pivot, shared=shared), joints - {pivot, *shared})

    def _add_sliding_body(self) -> bool:
        """Add a body that only slides, such as a Scotch yoke. Say whether any joints are new."""
        for guide in self._guides:
            body, parent = guide.body, self.owners.get(guide.joint)
            if body in self._waiting and body not in self._cranks and parent is not None:
                self._add(TreeNode(guide, parent, guide.joint), ())
                self._add(TreeNode(body, len(self.nodes), guide.joint, guide), body.joints)
                if self._queue:
                    return True
        return False

    def _add_blocks(self, body: Body | None, number: int, but: Guide | None = None) -> None:
        for guide in self._guides:
            if guide.body is body and guide is not but:
                self._add(TreeNode(guide, number, guide.joint, guide), {guide.joint})

    def _add(self, node: TreeNode, untied: Container[int]) -> None:
        """Add the part. Its `untied` joints are those that its parent does not hold in place."""
        part, number = node.part, len(self.nodes) + 1
        joints = part.joints.tolist() if isinstance(part, Body) else [part.joint]
        self.nodes.append(node)
        self._held.append(set(joints))
        for joint in (joint for joint in joints if joint in untied):
            if joint in self.owners:
                self.closures.append((joint, number))
            else:
                self.owners[joint] = number
                self._queue.append(joint)
        if isinstance(part, Body):
            self._waiting.remove(part)
            self._add_blocks(part, number, but=node.guide)
