"""Compute what each figure of `plot` shows, and hand it to `formats.figures` to draw."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from ..solver.landscape.landscape import check_landscape, landscape_steps
from ..solver.mechanism.mechanism import mechanism_of
from ..solver.motion.trace import trace_steps
from ..solver.rigidity.analysis import analyze, representative_stress
from ..solver.search.choice import place_of
from ..solver.search.results import Kind, Search
from .curve import curve_through
from .motion_flags import motion_spec
from .output import with_progress
from .search_flags import searched

_MOST_FLEXES = 3
_MOST_PANELS = 144
_MOST_SHEETS = 9
_PATH_FRAMES = 720
_LANDSCAPE_CELLS = 96
_CURVE_POINTS = 3000


def _chosen(found: Search, number: int) -> int:
    if not found.results:
        raise InputError("The search found nothing.", found.note or "Free another bar.")
    return place_of(number, found.results)


def _configuration(
    figure: Any, framework: Framework, options: Namespace, notes: list[str]
) -> list[int]:
    from ..formats.figures.configuration import configuration_figure, diagram_of
    from ..formats.figures.contact_sheet import caption

    joints = [framework.joint_index(name) for name in options.paths or ()]
    shown, title, stress = [], "", None
    if options.result:
        found = searched(framework, options)
        shown = [_chosen(found, options.result)]
        result = found.results[shown[0]]
        framework, title, stress = result.framework, caption(shown[0], result), result.stress
        notes.append(found.note)
    analysis = analyze(framework)
    notes.append(analysis.note)
    if stress is None and len(analysis.stress_basis):
        stress = representative_stress(analysis, framework.free)
        if analysis.stresses > 1:
            notes.append(f"The colours show one of {analysis.stresses} independent stresses.")
    flexes = list(analysis.realizable_flexes)
    if len(flexes) > _MOST_FLEXES:
        notes.append(f"The arrows show only {_MOST_FLEXES} of the realizable flexes.")
    paths = []
    if joints:
        spec = motion_spec(options, framework)
        traced = with_progress(trace_steps(mechanism_of(framework), spec, _PATH_FRAMES))
        paths = [branch.frames[:, joints] for branch in traced.branches]
        notes.append(traced.note)
    diagram = diagram_of(
        framework.replace(joints=analysis.joints, lattice=analysis.lattice),
        stress,
        flexes[:_MOST_FLEXES],
        paths,
    )
    configuration_figure(figure, diagram, title)
    return shown


def _list(figure: Any, framework: Framework, options: Namespace, notes: list[str]) -> list[int]:
    from ..formats.figures.contact_sheet import list_figure

    found = searched(framework, options)
    results = found.results[:_MOST_PANELS]
    notes.append(found.note)
    if len(results) < len(found.results):
        notes.append(
            f"It shows the first {len(results)} of {len(found.results)}; filter for others."
        )
    list_figure(figure, framework, results)
    return list(range(len(results)))


def _landscape(
    figure: Any, framework: Framework, options: Namespace, notes: list[str]
) -> list[int]:
    from ..formats.figures.landscape import landscape_figure

    check_landscape(framework)
    found = searched(framework, options)
    saddles = (n + 1 for n, result in enumerate(found.results) if result.kind is Kind.SADDLE)
    centre = _chosen(found, options.result or next(saddles, 1))
    joints = [result.joints for result in found.results]
    terrain = with_progress(landscape_steps(framework, joints, centre, _LANDSCAPE_CELLS))
    if not terrain.sheets:
        raise InputError("No two bars' angles chart this framework.", "Try another --result.")
    terrain = replace(terrain, sheets=terrain.sheets[:_MOST_SHEETS])
    shown = sorted({number for sheet in terrain.sheets for number, _ in sheet.points})
    notes.append(found.note)
    if len(shown) < len(joints):
        notes.append(f"Of {len(joints)} results, {len(shown)} lie on the sheets drawn.")
    landscape_figure(figure, framework, terrain, found.results, centre)
    return shown


def _curve(figure: Any, framework: Framework, options: Namespace, notes: list[str]) -> list[int]:
    from ..formats.figures.design_curve import curve_figure

    curve_figure(figure, framework, curve_through(framework, options.result, _CURVE_POINTS))
    return [options.result - 1] if options.result else []


# Each draws on the figure, adds to the notes, and returns the numbers of the results that it shows.
FIGURES = {
    "configuration": _configuration,
    "list": _list,
    "landscape": _landscape,
    "curve": _curve,
}
