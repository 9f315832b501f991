"""Find the lengths of the free bar at which the framework is singular."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..formats.results import result_fields, save_results
from ..solver.search.results import Search, Stopped
from ..solver.wording import counted
from .output import Answer, table
from .reading_flags import loaded
from .search_flags import add_search_choice, freed, searched

_REASONS = {
    Stopped.SATURATED: "more starts stopped paying",
    Stopped.TIME: "the time ran out",
    Stopped.FIRST: "one result was enough",
}
_LONG_LIST = 24  # rows, which fill a terminal


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    parser.add_argument("--save", type=Path, metavar="DIR", help="write a file for each result")
    add_search_choice(parser)


def run(options: Namespace) -> Answer:
    framework = freed(loaded(options), options)
    found = searched(framework, options)
    results = [result_fields(result) for result in found.results]
    lines = _lines(found, distinct=options.distinct)
    if options.save:
        paths = save_results(found.results, framework, options.save, Path(options.file))
        for entry, path in zip(results, paths, strict=True):
            entry["file"] = str(path)
        lines.append(f"Saved {len(results)} in {options.save}.")
    summary = {name: getattr(found, name) for name in ("stopped", "starts", "missing", "note")}
    return Answer(summary | {"results": results}, lines)


def _lines(found: Search, *, distinct: bool) -> list[str]:
    notes = list(dict.fromkeys(result.note for result in found.results if result.note))
    rows = [
        [
            number + 1,
            result.kind,
            result.index,
            result.design,
            ", ".join(f"{length:.7g}" for length in result.free_lengths),
            f"{result.distance:.3g}",
            f"within {result.radius:.0e}" if result.certified else "no",
            f"[{notes.index(result.note) + 1}]" if result.note else "",
        ]
        for number, result in enumerate(found.results)
    ]
    header = ["#", "kind", "index", "design", "free length", "from drawing", "certified", ""]
    count = counted(len(rows), "design") if distinct else len(rows)
    summary = f"{count} found in {found.starts} starts; {_REASONS[found.stopped]}."
    if found.missing is not None:
        summary += f" About {found.missing:.0f} may be missing; no list is proved complete."
    designs = len({result.design for result in found.results})
    if len(rows) > max(_LONG_LIST, designs):
        summary += (
            f"\nThese are {counted(designs, 'design')} in different assemblies. "
            "Give --distinct to list each design once."
        )
    footnotes = [f"[{number + 1}] {note}" for number, note in enumerate(notes)]
    return [*table(header, rows), *footnotes, summary, found.note]
