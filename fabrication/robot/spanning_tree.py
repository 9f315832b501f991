"""Choose what hangs from what, since a simulator wants a tree and a linkage has loops."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...solver.errors import InputError
from ...solver.wording import listing
from ..bodies import Body
from ..build import Build
from ..guides import Guide
from .actuators import Actuator

# A guide stands for its block: the small part that holds the joint and slides.
Piece = Body | Guide


@dataclass(frozen=True)
class Hung:
    """A piece hangs at the joint `pivot` from the piece with the number `parent`. The base is 0.

    It slides on `guide` if there is one. Otherwise it turns, and `shared` are the other joints
    that it has in common with its parent, which in space make it a hinge.
    """

    piece: Piece
    parent: int
    pivot: int
    guide: Guide | None = None
    shared: tuple[int, ...] = ()


@dataclass
class Hanging:
    """pieces: all that move, each after its parent. They are numbered from 1.

    carriers: for each joint, the first piece to hold it.
    closures: pairs (joint, piece). The simulator must hold that piece to the joint's carrier there.
    """

    pieces: list[Hung] = field(default_factory=list)
    carriers: dict[int, int] = field(default_factory=dict)
    closures: list[tuple[int, int]] = field(default_factory=list)


def hang(build: Build, cranks: dict[Body, Actuator]) -> Hanging:
    """Hang each piece, with every crank at its own pivot and every block on its carrier."""
    hanger = _Hanger(build, cranks)
    hanger.hang_all()
    names, hanging = build.framework.names, hanger.hanging
    if adrift := [joint for joint in range(len(names)) if joint not in hanging.carriers]:
        riding = any(crank.joints[1] in hanging.carriers for crank in hanger.idle_cranks())
        raise InputError(
            f"No bars lead from the base to {listing(names[joint] for joint in adrift)}"
            + (", except through a crank's tip." if riding else "."),
            "Give each crank with its pivot first."
            if riding
            else "Join or pin every piece of the framework, or remove it.",
            joints=adrift,
        )
    return hanging


class _Hanger:
    def __init__(self, build: Build, cranks: dict[Body, Actuator]) -> None:
        fixed = np.flatnonzero(build.fixed).tolist()
        self.hanging = Hanging(carriers=dict.fromkeys(fixed, 0))
        self._cranks, self._guides = cranks, build.guides
        self._waiting = [b for b in build.bodies if not build.fixed[b.joints].all()]
        self._held = [set(fixed)]
        # Breadth first keeps the chains short, and so the loops stiff.
        self._queue = deque(fixed)

    def idle_cranks(self) -> list[Actuator]:
        return [crank for body, crank in self._cranks.items() if body in self._waiting]

    def hang_all(self) -> None:
        self._hang_blocks(None, 0)
        while self._queue or self._hang_from_a_block():
            pivot = self._queue.popleft()
            for body in [body for body in self._waiting if self._may_hang(body, pivot)]:
                joints = set(body.joints.tolist())
                holders = [n for n, held in enumerate(self._held) if pivot in held]
                parent = max(holders, key=lambda number: len(self._held[number] & joints))
                shared = tuple(sorted(self._held[parent] & joints - {pivot}))
                self._add(Hung(body, parent, pivot, shared=shared), joints - {pivot, *shared})

    def _may_hang(self, body: Body, pivot: int) -> bool:
        return (
            pivot == self._cranks[body].joints[0] if body in self._cranks else pivot in body.joints
        )

    def _hang_from_a_block(self) -> bool:
        """Hang a body that only slides, such as a Scotch yoke. Say whether any joints are new."""
        for guide in self._guides:
            body, parent = guide.carrier, self.hanging.carriers.get(guide.joint)
            if body in self._waiting and body not in self._cranks and parent is not None:
                self._add(Hung(guide, parent, guide.joint), set())
                hung = Hung(body, len(self.hanging.pieces), guide.joint, guide)
                self._add(hung, set(body.joints.tolist()))
                if self._queue:
                    return True
        return False

    def _hang_blocks(self, carrier: Body | None, number: int, but: Guide | None = None) -> None:
        for guide in self._guides:
            if guide.carrier is carrier and guide is not but:
                self._add(Hung(guide, number, guide.joint, guide), {guide.joint})

    def _add(self, hung: Hung, untied: set[int]) -> None:
        """Add the piece. Its `untied` joints are those that its parent does not hold in place."""
        hanging, piece = self.hanging, hung.piece
        hanging.pieces.append(hung)
        self._held.append(set(_joints_of(piece)))
        number = len(hanging.pieces)
        for joint in (joint for joint in _joints_of(piece) if joint in untied):
            if joint in hanging.carriers:
                hanging.closures.append((joint, number))
            else:
                hanging.carriers[joint] = number
                self._queue.append(joint)
        if isinstance(piece, Body):
            self._waiting.remove(piece)
            self._hang_blocks(piece, number, but=hung.guide)


def _joints_of(piece: Piece) -> Sequence[int]:
    return piece.joints.tolist() if isinstance(piece, Body) else [piece.joint]
