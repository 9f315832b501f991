"""Read the command line and run the command. Bad input gives one message and exit status 2."""

import os
import re
import sys
import warnings
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from .. import __version__
from ..formats.files import FileWarning
from ..formats.markup import printable
from ..solver.errors import InputError
from .reading_flags import add_reading
from .render import exit_blender

_COMMANDS = (
    *("analyze", "search", "survey", "snap", "curve", "fit", "trace", "map", "tolerance", "loads"),
    *("plot", "render", "parts", "convert"),
)


class _Parser(ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # by default -1e3 passes for a flag

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}.", f"See `{self.prog} --help`.")


def build_parser() -> ArgumentParser:
    parser = _Parser(prog="saddleflex", description="Design linkages that branch.")
    parser.add_argument("--version", action="version", version=f"saddleflex {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS:
        module = import_module(f".{name}", __package__)
        # Abbreviated flags would break whenever a later release added a similar one.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        add_reading(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status.

    Without `arguments` it acts as the whole program: it reads `sys.argv`, and may end the process.
    """
    status = _run(arguments)
    if arguments is None and sys.modules.get("bpy"):
        exit_blender(status)
    return status


def _run(arguments: Sequence[str] | None) -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may not fit the console
    try:
        options = build_parser().parse_args(arguments)
        # Held back until there is an answer, so that bad input still gives one message.
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", FileWarning)
            answer = options.run(options)
        for note in dict.fromkeys(str(warning.message) for warning in caught):
            print(f"saddleflex: note: {note}", file=sys.stderr)
        answer.show(as_json=options.json)
    except InputError as error:
        print(f"saddleflex: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; keep Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
