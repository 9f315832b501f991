"""The flags that set up a search, which several commands share."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields

from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from ..solver.search.filters import Filter
from ..solver.search.results import Kind, Search
from ..solver.search.run import DEFAULT_SECONDS, METHODS, search_steps
from .motion_flags import bar_of
from .output import with_progress


def add_search_choice(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--free",
        nargs="+",
        action="append",
        metavar="JOINT",
        help="free this bar (two joints, or a name) in place of the file's; may be repeated",
    )
    parser.add_argument("--first", action="store_true", help="stop at the first verified saddle")
    parser.add_argument(
        "--distinct", action="store_true", help="list each design once, not in every assembly"
    )
    parser.add_argument("--method", choices=METHODS, default=METHODS[0], help="paper: Algorithm 1")
    add_budget(parser)
    keep = parser.add_argument_group("keep only results")
    keep.add_argument("--kind", choices=[kind.value for kind in Kind], help="of this kind")
    keep.add_argument("--index", type=int, metavar="K", help="of index K")
    keep.add_argument("--min-length", type=float, metavar="L", help="with a free length from L")
    keep.add_argument("--max-length", type=float, metavar="L", help="with a free length up to L")
    keep.add_argument("--min-distance", type=float, metavar="D", help="with joints D or more apart")
    keep.add_argument("--no-crossings", action="store_true", help="in which no bars cross")
    keep.add_argument("--unfolded", action="store_true", help="with rigid parts as drawn")


def add_budget(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="seed of the starts")
    parser.add_argument(
        "--seconds",
        type=float,
        default=DEFAULT_SECONDS,
        metavar="S",
        help="the longest that a search may take (default: %(default)g)",
    )


def freed(framework: Framework, options: Namespace) -> Framework:
    """Return the framework with the bars of `--free` in place of its own free bars."""
    free = [framework.bar_index(bar_of(words)) for words in options.free or ()]
    return framework.replace(free=free) if free else framework


def searched(framework: Framework, options: Namespace) -> Search:
    """Run the search that the flags ask for. The caller applies `--free` first, with `freed`."""
    if not framework.free.any():
        raise InputError("No bar is free.", 'Give --free and its two joints, or mark it "free".')
    names = ["first", "distinct", "method", "seed", "seconds", *(f.name for f in fields(Filter))]
    return with_progress(search_steps(framework, **{n: getattr(options, n) for n in names}))
