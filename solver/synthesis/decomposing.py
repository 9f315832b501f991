"""Read a user's linkage as Assur groups, once for each crank that could drive it."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

import numpy as np

from ..assur.groups import Decomposition
from ..constraints.table import kind_of, mention_of
from ..errors import InputError
from ..framework.framework import BarKey, Framework
from ..limits import check_count
from ..mechanism.cranks import Crank, crank_of, cranks_on
from ..mechanism.mechanism import Mechanism
from ..wording import listing
from .schemes import MOST_JOINTS, Scheme

_REMEDY = "Start from a planar linkage of a crank, dyads and sliders, or from none."


def schemes_of(
    mechanism: Mechanism, tracer: int, drive: BarKey | None
) -> list[tuple[Scheme, list[int]]]:
    """Return a scheme for each possible crank, with the framework's numbers for its joints."""
    _check_kinds(mechanism.drawing)
    # Bars that move as one only at their present lengths should not be kept so, if that can be.
    with suppress(InputError):
        return _schemes(mechanism, mechanism.clusters, tracer, drive)
    return _schemes(mechanism, [link.tolist() for link in mechanism.links], tracer, drive)


def _schemes(
    mechanism: Mechanism, links: Sequence[Collection[int]], tracer: int, drive: BarKey | None
) -> list[tuple[Scheme, list[int]]]:
    framework, schemes = mechanism.drawing, []
    left = list(range(len(framework.joints)))
    for ground, (_, pivot, tip) in _cranks(mechanism, links, tracer, drive):
        grounded = Decomposition(framework, links, [pivot, *sorted(set(ground) - {pivot})])
        decomposition = grounded.with_crank(pivot, tip)
        if decomposition.complete and not grounded.complete:
            schemes.append(_scheme(decomposition, pivot, tip, tracer))
        left = min(left, decomposition.unplaced or left, key=len)
    if not schemes:
        raise InputError(
            f"One crank does not place {listing(framework.names[joint] for joint in left)}. A fit "
            "needs one degree of freedom, and each joint held by joints that are placed before it.",
            _REMEDY,
            joints=left,
        )
    return schemes


def _scheme(
    decomposition: Decomposition, pivot: int, tip: int, tracer: int
) -> tuple[Scheme, list[int]]:
    order = list(dict.fromkeys([pivot, tip, *decomposition.groups]))
    groups = (decomposition.groups[joint] for joint in order[2:])
    renumbered = (each._replace(holders=tuple(map(order.index, each.holders))) for each in groups)
    return Scheme(tuple(renumbered), order.index(tracer)), order


def _check_kinds(framework: Framework) -> None:
    if framework.dimension != 2 or framework.lattice is not None:
        raise InputError("A fit cannot start from a framework in space, or a lattice.", _REMEDY)
    check_count(len(framework.joints), MOST_JOINTS, "joints to fit", "Leave out some legs.")
    for constraint in framework.constraints:
        if not (kind_of(constraint).rigid or kind_of(constraint).slides):
            raise InputError(
                f"A fit cannot keep {mention_of(constraint, framework.names)}.",
                "Draw a bar in its place.",
                joints=constraint.joints,
            )


def _cranks(
    mechanism: Mechanism, links: Sequence[Collection[int]], tracer: int, drive: BarKey | None
) -> Iterator[tuple[Collection[int], Crank]]:
    """Yield each link that may be the ground, with a crank on it."""
    framework = mechanism.drawing
    grounds = [ground for ground in mechanism.possible_grounds(links) if tracer not in ground]
    if not grounds:
        raise InputError(
            f"Joint {framework.names[tracer]} stands still, so it draws no path.",
            "Choose a joint that moves.",
            joints=[tracer],
        )
    named = None if drive is None else crank_of(framework, drive)
    # A link with several bars at its pivot is one crank.
    cranks: dict[tuple[int, int], tuple[Collection[int], Crank]] = {}
    for number, ground in enumerate(grounds):
        for crank in cranks_on(framework, np.isin(np.arange(len(framework.joints)), list(ground))):
            if named is None or crank[1:] == named[1:]:
                link = next(n for n, link in enumerate(links) if set(crank[1:]) <= set(link))
                cranks.setdefault((number, link), (ground, crank))
    if not cranks:
        raise InputError(
            "The crank does not turn about a fixed pivot.",
            "Drive a bar that has one fixed end, and name that end first.",
            joints=named[1:] if named else (),
        )
    yield from cranks.values()
