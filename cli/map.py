"""List the branch points that the mechanism can reach, and the motions that join them."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from ..solver.mechanism.mechanism import mechanism_of
from ..solver.motion.motion_map import map_steps
from .output import Answer, positions, table, with_progress
from .reading_flags import loaded


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")


def run(options: Namespace) -> Answer:
    framework = loaded(options)
    chart = with_progress(map_steps(mechanism_of(framework)))
    fields = {
        "points": [positions(framework, joints) for joints in chart.points],
        "links": [asdict(link) for link in chart.links],
        "note": chart.note,
    }
    words = {0: "the drawing", None: "its end"}
    rows = [
        [
            link.branch,
            *(words.get(p, f"point {p}") for p in (link.start, link.end)),
            f"{link.length:.6g}",
        ]
        for link in chart.links
    ]
    lines = table(["branch", "from", "to", "arc length"], rows)
    return Answer(fields, [f"branch points: {len(chart.points)}", *lines, chart.note])
