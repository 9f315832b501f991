"""Draw a curve of singular designs in the plane of the two free lengths."""

import numpy as np
from matplotlib.figure import Figure

from ...solver.designs.design_curve import DesignCurve
from ...solver.framework.framework import Framework
from ...solver.rigidity.analysis import Verdict
from ..markup import printable
from .page import BRANCH_COLOURS, INK, add_legend, add_panel


def curve_figure(figure: Figure, framework: Framework, curve: DesignCurve) -> None:
    figure.set_size_inches(3.6, 3.6)
    axes = add_panel(figure, 0, 0, 3.6, 3.6)
    opens, lengths = np.array(curve.verdicts) == Verdict.BRANCH_POINT, curve.free_lengths
    entries = []
    for mask, label, colour, style in (
        (opens, "branch point", BRANCH_COLOURS[0], "-"),
        (~opens, "rigid", "#999999", "--"),
    ):
        if mask.any():  # one point further, so that the stretches meet
            shown = np.where((mask | np.append(False, mask[:-1]))[:, None], lengths, np.nan)
            entries += axes.plot(*shown.T, color=colour, ls=style, lw=1.4, label=label)
    if curve.transitions:
        turns = np.array([transition.free_lengths for transition in curve.transitions])
        entries += axes.plot(
            *turns.T, "o", mfc="white", mec=INK, ms=4, label="one turns into the other"
        )
    entries += axes.plot(*lengths[0], "*", color="#b53000", ms=9, label="this design")
    units = f" ({framework.units})" if framework.units else ""
    first, second = (printable(framework.bar_label(bar)) for bar in np.flatnonzero(framework.free))
    axes.set(xlabel=f"length of {first}{units}", ylabel=f"length of {second}{units}")
    add_legend(figure, entries, stress=False, top=-0.4)
