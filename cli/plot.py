"""Draw a figure for a paper: a configuration, the results, the landscape or a curve of designs."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..formats.files import load
from ..solver.analysis import Analysis, analyze
from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.framework import Framework
from ..solver.landscape.terrain import check_landscape, terrain_steps
from ..solver.motion.trace import trace_steps
from ..solver.search.results import Kind, Search
from .curve import curve_through
from .output import Answer, with_progress
from .search import add_search_choice, freed, searched
from .trace import add_motion_choice, motion_choice

_SUFFIXES = (".svg", ".png", ".pdf")
_MOST_FLEXES = 3
_MOST_PANELS = 144
_MOST_SHEETS = 9
_PATH_FRAMES = 720
_LANDSCAPE_CELLS = 96
_CURVE_POINTS = 3000


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="OUT", help="an .svg, .png or .pdf file"
    )
    parser.add_argument(
        "--figure", choices=list(_FIGURES), default="configuration", help="(default: %(default)s)"
    )
    parser.add_argument(
        "--result", type=int, metavar="N", help="draw, or centre on, result N of `search`"
    )
    parser.add_argument("--paths", nargs="+", metavar="JOINT", help="draw these joints' paths")
    add_motion_choice(parser)
    add_search_choice(parser)


def run(options: Namespace) -> Answer:
    _check_options(options)
    framework = freed(load(options.file), options)
    try:
        import_module("..formats.figures.page", __package__)
    except ImportError as error:
        raise InputError(
            f"`plot` needs matplotlib, which cannot be loaded ({error}).",
            "Install saddleflex with its `plot` extra, or run `pip install matplotlib`.",
        ) from None
    from ..formats.figures.page import page

    notes: list[str] = []
    with page(options.out, notes) as figure:
        shown = _FIGURES[options.figure](figure, framework, options, notes)
    note = " ".join(filter(None, notes))
    fields = {"file": str(options.out), "figure": options.figure, "note": note}
    return Answer(fields | {"results": [n + 1 for n in shown]}, [f"Wrote {options.out}.", note])


def _check_options(options: Namespace) -> None:
    if options.out.suffix.lower() not in _SUFFIXES:
        raise InputError(f"Cannot draw into {options.out}.", "End its name in .svg, .png or .pdf.")
    if options.result is not None and options.result < 1:
        raise InputError(f"--result is {options.result}.", "Results are numbered from 1.")
    if options.result and options.figure == "list":
        raise InputError("The list shows every result.", "Leave out --result, or --figure list.")
    if options.paths and options.figure != "configuration":
        raise InputError(f"The {options.figure} shows no paths.", "Leave out --paths.")
    if not options.paths and (flag := _first_given(add_motion_choice, options)):
        raise InputError(f"{flag} chooses the motion for --paths.", "Add --paths and some joints.")
    searches = options.figure != "configuration" or options.result
    if not searches and (flag := _first_given(add_search_choice, options, but="free")):
        raise InputError(f"{flag} is for a search.", "Add --result N, or --figure list.")


def _first_given(add: Callable[[ArgumentParser], None], options: Namespace, but: str = "") -> str:
    """One of the flags that `add` defines which is not at its default, if there is one."""
    parser = ArgumentParser()
    add(parser)
    defaults = vars(parser.parse_args([]))
    given = (n for n, default in defaults.items() if n != but and getattr(options, n) != default)
    return next((f"--{name.replace('_', '-')}" for name in given), "")


def _chosen(found: Search, number: int) -> int:
    if not found.results:
        raise InputError("The search found nothing.", found.note or "Free another bar.")
    if number > len(found.results):
        raise InputError(f"There is no result {number}.", f"Choose from 1 to {len(found.results)}.")
    return number - 1


def _configuration(
    figure: Any, framework: Framework, options: Namespace, notes: list[str]
) -> list[int]:
    from ..formats.figures.configuration import configuration_figure, pose_of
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
        stress = _one_stress(framework, analysis)
        if analysis.stresses > 1:
            notes.append(f"The colours show one of {analysis.stresses} independent stresses.")
    flexes = list(analysis.realizable_flexes)
    if len(flexes) > _MOST_FLEXES:
        notes.append(f"The arrows show only {_MOST_FLEXES} of the realizable flexes.")
    paths = []
    if joints:
        traced = with_progress(trace_steps(framework, _PATH_FRAMES, **motion_choice(options)))
        paths = [branch.frames[:, joints] for branch in traced.branches]
        notes.append(traced.note)
    pose = pose_of(
        framework.replace(joints=analysis.joints, lattice=analysis.lattice),
        stress,
        flexes[:_MOST_FLEXES],
        paths,
    )
    configuration_figure(figure, pose, title)
    return shown


def _one_stress(framework: Framework, analysis: Analysis) -> Floats:
    """The stress nearest to tension in a free bar, or else in the bar that can take the most."""
    basis = analysis.stress_basis
    shares = (basis**2).sum(axis=0).round(9)
    return basis[:, np.argmax(shares + (framework.free & (shares > 0)))] @ basis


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
    terrain = with_progress(terrain_steps(framework, joints, centre, _LANDSCAPE_CELLS))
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

    if flag := _first_given(add_search_choice, options, but="free"):
        raise InputError(f"The curve takes no {flag}.", "Choose its result with --result.")
    curve_figure(figure, framework, curve_through(framework, options.result, _CURVE_POINTS))
    return [options.result - 1] if options.result else []


# Each draws on the figure, adds to the notes, and returns the numbers of the results that it shows.
_FIGURES = {
    "configuration": _configuration,
    "list": _list,
    "landscape": _landscape,
    "curve": _curve,
}
