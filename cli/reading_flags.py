"""The flags that say how to read a drawing, which every command has."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..formats.files import load
from ..solver.framework.framework import Framework


def add_reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how to read the drawing")
    group.add_argument(
        "--precision",
        type=float,
        metavar="P",
        help="how far rounding may have moved a coordinate; 0 for exact (default: as the file "
        "states, or as its digits suggest)",
    )
    group.add_argument(
        "--supports",
        action="store_true",
        default=None,
        help="every pin carries load, so a pin on one axis is a slider",
    )


def loaded(options: Namespace, file: Path | None = None) -> Framework:
    """Read the command's file, or else this one, as the flags say."""
    return load(
        file or options.file,
        merge=getattr(options, "merge", None),
        precision=options.precision,
        supports=options.supports,
    )
