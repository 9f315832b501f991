"""What the multipliers of a model's equations mean as forces in bars and on links."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..arrays import Floats, Ints, complement
from ..linalg.matrices import Matrix, assemble
from ..structure.thin_links import Placement
from .constraint_terms import PanelRows
from .model import Model

_REPEATED = 1e-4  # panels are well conditioned, so a smaller singular value is a repeat


def bar_stress(model: Model, multipliers: Floats, x: Floats | None = None) -> Floats:
    """Turn the multipliers of the equations into force over length in each bar.

    Given the configuration `x`, a nearly straight or flat link's load goes into its bars. No
    forces in bars can carry a load across an exact one, so there it is left out.
    """
    bars = model.bar_of_row
    stress = np.zeros((*multipliers.shape[:-1], len(model.lengths)))
    stress[..., bars] = multipliers[..., : len(bars)] / model.lengths[bars]
    if x is not None and model.extra_terms:
        points, between = model.points(x), model.extra_terms.bar_between
        for placement, force in placing_forces(model, multipliers):
            if placement.height:
                for pair, share in _carried_by_bars(placement, points, force):
                    if pair in between:
                        stress[..., between[pair]] += share
    return stress


def placing_forces(model: Model, multipliers: Floats) -> Iterator[tuple[Placement, Floats]]:
    """Yield each thin link's placements, with the outside force that the joint passes on."""
    for placement, row, scale in model.extra_terms.placed if model.extra_terms else ():
        first = len(model.bar_of_row) + row
        yield placement, scale * multipliers[..., first : first + model.framework.dimension]


def repeated_stresses(model: Model, x: Floats) -> list[tuple[Ints, Floats]]:
    """Return the stresses that only arise because two panels each keep their hinge's length.

    Each comes as the rows that it loads, and its multipliers on them.
    """
    if not model.extra_terms or len(model.extra_terms.panels) < 2:
        return []
    unheld, coordinates = model.equations.released(x)
    jacobian, first = unheld.jacobian(coordinates), len(model.bar_of_row)
    jacobian = jacobian if isinstance(jacobian, np.ndarray) else jacobian.tocsr()
    ends = map(frozenset, model.framework.bars[model.bar_of_row].tolist())
    braces = {pair: row for row, pair in enumerate(ends)}
    braces |= {pair: first + row for pair, row in model.extra_terms.brace_rows.items()}
    repeated = []
    for panels in _hinged(model.extra_terms.panels):
        pairs = {frozenset(p) for panel in panels for p in combinations(panel.base, 2)}
        rows = [braces[pair] for pair in pairs]
        rows += [first + row for panel in panels for row in panel.rows]
        block = jacobian[rows] if isinstance(jacobian, np.ndarray) else _packed(jacobian, rows)
        repeated += [(np.array(rows), each) for each in complement(block.T, _REPEATED)]
    return repeated


def _packed(matrix: Matrix, rows: list[int]) -> Floats:
    """Return rows of a CSR matrix without their empty columns. scipy's indexing is far slower."""
    entries = [np.arange(matrix.indptr[row], matrix.indptr[row + 1]) for row in rows]
    chosen = np.concatenate(entries)
    used, columns = np.unique(matrix.indices[chosen], return_inverse=True)
    lines = np.arange(len(rows)).repeat([len(each) for each in entries])
    return assemble((len(rows), len(used)), lines, columns, matrix.data[chosen], sparse=False)


def _carried_by_bars(
    placement: Placement, points: Floats, force: Floats
) -> Iterator[tuple[frozenset[int], Floats]]:
    """Yield the pairs of a placement's joints, with the stress by which each carries the force."""
    joints = [placement.joint, *placement.base]
    pairs = list(combinations(range(len(joints)), 2))
    pulls = np.zeros((*points.shape[:-2], len(pairs), len(joints), points.shape[-1]))
    for row, (first, second) in enumerate(pairs):
        pulls[..., row, first, :] = points[..., joints[first], :] - points[..., joints[second], :]
        pulls[..., row, second, :] = -pulls[..., row, first, :]
    # The joint's own bars take the force, and the base's bars what is then left at their ends.
    own = len(placement.base)
    stress = force[..., None, :] @ np.linalg.pinv(pulls[..., :own, 0, :])
    flat = pulls[..., 1:, :].reshape(*pulls.shape[:-2], -1)
    left = -placement.shares[:, None] * force[..., None, :]
    left = left.reshape(*force.shape[:-1], 1, flat.shape[-1])
    rest = (left - stress @ flat[..., :own, :]) @ np.linalg.pinv(flat[..., own:, :])
    stress = np.concatenate([stress, rest], axis=-1)[..., 0, :]
    for row, (first, second) in enumerate(pairs):
        yield frozenset((joints[first], joints[second])), stress[..., row]


def _hinged(panels: list[PanelRows]) -> Iterator[list[PanelRows]]:
    """Pair each panel with one earlier panel for each set of joints that it shares with those."""
    at: dict[int, list[int]] = {}
    for number, panel in enumerate(panels):
        earlier = sorted({other for joint in panel.joints for other in at.get(joint, ())})
        hinges = {frozenset(panel.joints & panels[other].joints): other for other in earlier}
        for hinge, other in hinges.items():
            if len(hinge) > 1 and not any(hinge < wider for wider in hinges):
                yield [panels[other], panel]
        for joint in panel.joints:
            at.setdefault(joint, []).append(number)
