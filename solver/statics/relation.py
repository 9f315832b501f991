"""The one relation among the lengths that a branch point needs, read from its self-stress."""

import numpy as np

from ..arrays import Floats, norms, row_space, unit
from ..errors import InputError
from ..model.forces import placing_forces
from ..rigidity.neighbourhood import Neighbourhood
from ..wording import listing, sentences
from .reactions import ReleasedEquations, bar_listing, stressed_bars, tensions

# In a unit stress a smaller force is noise: a branch point is located only to about 1e-8.
_LEAST_FORCE = 1e-6


def length_relation(local: Neighbourhood) -> tuple[Floats, Floats, str]:
    """Return weights t on the bars and r on the supports, and a note on what they leave out.

    To first order the branch point survives the errors δl and δp if t·δl + r·δp = 0.
    """
    model, framework = local.model, local.model.framework
    noise = max(_LEAST_FORCE, 100 * local.inverse.largest_dropped / local.inverse.smallest_kept)
    if len(local.active_stresses) > 1:
        bars = stressed_bars(model, unit(local.active_stresses), local.x, noise)
        raise InputError(
            f"{len(local.active_stresses)} stresses act here, in bars "
            f"{bar_listing(framework, bars)}, so "
            "the lengths must meet several relations and no single adjustment keeps them all.",
            "Give each singular loop a file of its own, or change a length to leave only one.",
            bars=bars,
        )
    stress = unit(local.active_stresses[0])
    loaded = stressed_bars(model, stress[None], local.x, noise)
    _refuse_bent_links(local, stress, noise)
    notes = [_spare_note(local, stress, loaded, noise)]
    constraints = model.extra_terms.constraint_count if model.extra_terms else 0
    if np.abs(stress[len(model.bar_of_row) :][:constraints]).max(initial=0.0) > noise:
        notes.append("Constraints other than bars and pins are taken as exact.")
    forces = tensions(model, stress, local.x)
    reactions = ReleasedEquations(model, local.x).reactions(stress)
    largest = forces[np.argmax((np.abs(forces) / np.abs(forces).max()).round(6))]
    on_bars = np.where(np.abs(forces) > noise, forces / largest, 0.0)
    carrying = framework.pins & model.supported & (np.abs(reactions) > noise)
    return on_bars, np.where(carrying, -reactions / largest, 0.0), sentences(*notes, model.note)


def _refuse_bent_links(local: Neighbourhood, stress: Floats, noise: float) -> None:
    framework = local.model.framework
    for placement, force in placing_forces(local.model, stress):
        if not placement.height and norms(force) > noise:
            name, others = framework.names[placement.joint], placement.base
            shape = "line" if len(others) == 2 else "plane"
            raise InputError(
                f"Joint {name} lies in {shape} with {listing(framework.names[j] for j in others)} "
                "and bends their link, so lengths alone do not say how far off it may be.",
                f"Move {name} off that {shape}, so that the bars alone hold it.",
                joints=[placement.joint],
                bars=next(link.bars for link in local.model.links if placement in link.placements),
            )


def _spare_note(local: Neighbourhood, stress: Floats, loaded: Floats, noise: float) -> str:
    """Redundant bars do no harm unless they share the stress, which is then not unique."""
    model, framework = local.model, local.model.framework
    if local.stress_count == 1:
        return ""
    stresses = local.inverse.left_null()
    idle = row_space(stresses - np.outer(stresses @ stress, stress), 0.5)
    redundant = stressed_bars(model, idle, local.x, noise)
    if len(shared := np.intersect1d(redundant, loaded)):
        raise InputError(
            f"Bars {bar_listing(framework, shared)} are redundant and share the stress, so "
            "their sensitivities are not unique.",
            f"Remove {bar_listing(framework, _removable(tensions(model, idle, local.x)))}; "
            "the motion stays the same.",
            bars=shared,
        )
    names = bar_listing(framework, redundant)
    return f"Redundant, and outside this relation, but must still fit: {names}." if names else ""


def _removable(stresses: Floats) -> Floats:
    """Return one bar for each stress, without which none of these stresses is left."""
    bars = []
    for _ in stresses:
        sizes = norms(stresses.T)
        if sizes.max() < _LEAST_FORCE:
            break
        bars.append(int(np.argmax(sizes)))
        column = unit(stresses[:, bars[-1]])
        stresses = stresses - np.outer(column, column @ stresses)
    return np.sort(bars)
