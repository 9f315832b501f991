"""Find the lengths of the free bar at which the framework is singular."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields as dataclass_fields
from pathlib import Path
from typing import Any

from ..formats.files import load
from ..formats.results import result_fields, save_results
from ..solver.framework import Framework
from ..solver.search.filters import Filter
from ..solver.search.results import Kind, Search, Stopped
from ..solver.search.run import DEFAULT_SECONDS, METHODS, search_steps
from .output import Answer, table, with_progress

_REASONS = {
    Stopped.SATURATED: "more starts stopped paying",
    Stopped.TIME: "the time ran out",
    Stopped.FIRST: "one result was enough",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    parser.add_argument("--save", type=Path, metavar="DIR", help="write a file for each result")
    add_search_choice(parser)


def add_search_choice(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--free",
        nargs="+",
        action="append",
        metavar="JOINT",
        help="free this bar (two joints, or a name) in place of the file's; may be repeated",
    )
    parser.add_argument("--first", action="store_true", help="stop at the first verified saddle")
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
    """The framework with the bars of `--free` in place of its own free bars."""
    free = options.free and [bar[0] if len(bar) == 1 else bar for bar in options.free]
    return framework.replace(free=[framework.bar_index(bar) for bar in free]) if free else framework


def searched(framework: Framework, options: Namespace) -> Search:
    """The search that the other flags of `add_search_choice` ask for."""
    names = ["first", "method", "seed", "seconds", *(f.name for f in dataclass_fields(Filter))]
    return with_progress(search_steps(framework, **{n: getattr(options, n) for n in names}))


def run(options: Namespace) -> Answer:
    found = searched(freed(load(options.file), options), options)
    results = [result_fields(result) for result in found.results]
    lines = _lines(found)
    if options.save:
        for entry, path in zip(results, save_results(found.results, options.save), strict=True):
            entry["file"] = str(path)
        lines.append(f"Saved {len(results)} in {options.save}.")
    summary: dict[str, Any] = {
        n: getattr(found, n) for n in ("stopped", "starts", "missing", "note")
    }
    return Answer(summary | {"results": results}, lines)


def _lines(found: Search) -> list[str]:
    notes = list(dict.fromkeys(result.note for result in found.results if result.note))
    rows = [
        [
            number + 1,
            result.kind,
            result.index,
            ", ".join(f"{length:.7g}" for length in result.free_lengths),
            f"{result.distance:.3g}",
            f"within {result.radius:.0e}" if result.certified else "no",
            f"[{notes.index(result.note) + 1}]" if result.note else "",
        ]
        for number, result in enumerate(found.results)
    ]
    header = ["#", "kind", "index", "free length", "from drawing", "certified", ""]
    summary = f"{len(rows)} found in {found.starts} starts; {_REASONS[found.stopped]}."
    if found.missing is not None:
        summary += f" About {found.missing:.0f} may be missing; no list is proved complete."
    footnotes = [f"[{number + 1}] {note}" for number, note in enumerate(notes)]
    return [*table(header, rows), *footnotes, summary, found.note]
