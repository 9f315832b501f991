"""Draw a figure for a paper: a configuration, the results, the landscape or a curve of designs."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from ..solver.errors import InputError
from .motion_flags import add_motion_choice
from .output import Answer
from .plot_figures import FIGURES
from .reading_flags import loaded
from .search_flags import add_search_choice, freed

_SUFFIXES = (".svg", ".png", ".pdf")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="OUT", help="an .svg, .png or .pdf file"
    )
    parser.add_argument(
        "--figure", choices=list(FIGURES), default="configuration", help="(default: %(default)s)"
    )
    parser.add_argument(
        "--result", type=int, metavar="N", help="draw, or centre on, result N of `search`"
    )
    parser.add_argument("--paths", nargs="+", metavar="JOINT", help="draw these joints' paths")
    add_motion_choice(parser)
    add_search_choice(parser)


def run(options: Namespace) -> Answer:
    _check_options(options)
    framework = freed(loaded(options), options)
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
        shown = FIGURES[options.figure](figure, framework, options, notes)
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
    if flag := _first_given(add_search_choice, options, but="free"):
        if not searches:
            raise InputError(f"{flag} is for a search.", "Add --result N, or --figure list.")
        if options.figure == "curve":
            raise InputError(f"The curve takes no {flag}.", "Choose its result with --result.")


def _first_given(add: Callable[[ArgumentParser], None], options: Namespace, but: str = "") -> str:
    """Return the first of the flags that `add` defines which the user has set, or ""."""
    parser = ArgumentParser()
    add(parser)
    defaults = vars(parser.parse_args([]))
    given = (n for n, default in defaults.items() if n != but and getattr(options, n) != default)
    return next((f"--{name.replace('_', '-')}" for name in given), "")
