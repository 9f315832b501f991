"""The commands of dev.py, and their options."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from itertools import chain
from pathlib import Path

import pins
from environments import (
    Environment,
    blender_environment,
    default_blender,
    ensure_environment,
    ensure_project,
)
from extension import MANIFEST, build_zips, write_index
from lint import lint
from project import ROOT, read_toml
from window import run_in_window
from wine import run_under_wine

_WITHOUT_BLENDER = ("tests/solver", "tests/formats", "tests/fabrication")
_ON_LOWEST = (
    "tests/formats",
    "tests/fabrication/test_parts.py",
    "tests/cli/test_survey_workers.py",
)


def dispatch(arguments: Sequence[str]) -> int:
    parser = _parser()
    options, unknown = parser.parse_known_args(arguments)
    if unknown and options.run not in (_test, _wine):
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    options.pytest_arguments = unknown
    return options.run(options)


def _demo(options: Namespace) -> int:
    """Search and bake heptagon 1 in Blender, and leave a .blend and a picture in out/."""
    readme: list[str | Path] = ["--copy-picture-to", ROOT / "docs" / "images"]
    demo = ROOT / "tools" / "demo.py"
    return _environment(options).run(demo, ROOT / "out", *(readme if options.readme else ()))


def _test(options: Namespace) -> int:
    """Run the tests on the real bpy; with --all, the slow ones too. Arguments go to pytest."""
    return _pytest(_environment(options), options.pytest_arguments)


def _lowest(options: Namespace) -> int:
    """Run the tests of files and kits on the lowest versions that pyproject.toml allows."""
    project = read_toml("pyproject.toml")["project"]
    bounds = [*project["dependencies"], *chain(*project["optional-dependencies"].values())]
    lowest = dict(bound.split(">=") for bound in bounds)
    versions = dict(pin.split("==") for pin in pins.TESTING) | lowest
    requirements = [f"{name}=={version}" for name, version in versions.items()]
    environment = ensure_environment("lowest", pins.LOWEST_PYTHON, requirements)
    ensure_project(environment)
    return _pytest(environment, _ON_LOWEST)


def _pytest(environment: Environment, arguments: Sequence[str]) -> int:
    # A file stays on one worker, where its tests share fixtures. Each worker loads its own bpy.
    parallel = ("--numprocesses=logical", "--maxprocesses=8", "--dist=loadfile")
    # -P keeps the root off sys.path, where `solver` and the like would import without `saddleflex`.
    return environment.run("-P", "-m", "pytest", *parallel, *arguments)


def _wine(options: Namespace) -> int:
    """Run the tests that need no bpy on a Windows Python, under Wine. Arguments go to pytest."""
    given = options.pytest_arguments
    chosen = any(argument.startswith("tests") for argument in given)
    return run_under_wine([*given, *(() if chosen else _WITHOUT_BLENDER)])


def _window(options: Namespace) -> int:
    """Click through the add-on in a real Blender window, and leave screenshots in out/window/."""
    screenshots = ROOT / "out" / "window"
    script = "benchmarks/editing.py" if options.bench else "tests/window/walkthrough.py"
    if not run_in_window(ROOT / script, screenshots):
        return 1
    if options.readme:
        return blender_environment(default_blender()).run(
            ROOT / "tools" / "tutorial_pictures.py", screenshots
        )
    return 0


def _dist(options: Namespace) -> int:
    """Write a validated extension zip for each platform to dist/, and an index of them."""
    platforms = [options.platform] if options.platform else read_toml(MANIFEST)["platforms"]
    environment = _environment(options)
    for archive in build_zips(environment, platforms, ROOT / "dist"):
        print(f"{archive.relative_to(ROOT)}  {archive.stat().st_size / 1e6:.0f} MB")
    print(write_index(environment, ROOT / "dist").relative_to(ROOT))
    return 0


def _bench(options: Namespace) -> int:
    """Time saddleflex beside its peers, and print the ratios."""
    environment = ensure_environment("bench", pins.BENCH_PYTHON, pins.BENCH)
    ensure_project(environment)
    paths = ["--paths", options.paths.resolve()] if options.paths else []
    return environment.run(ROOT / "benchmarks" / "run.py", *options.groups, *paths)


def _lint(options: Namespace) -> int:
    """Check style and formatting with ruff, and types with mypy."""
    return 0 if lint(options.fix) else 1


def _environment(options: Namespace) -> Environment:
    return blender_environment(options.blender or default_blender())


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="python tools/dev.py", description="Each command sets up what it needs under .venvs/."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, run: Callable[[Namespace], int]) -> ArgumentParser:
        summary = run.__doc__
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(run=run)
        return command

    demo, test, dist = add("demo", _demo), add("test", _test), add("dist", _dist)
    for command in (demo, test, dist):
        command.add_argument(
            "--blender",
            choices=sorted(pins.BLENDERS),
            help="the version of bpy (default: 4.5, or 5.2 if only its Python is installed)",
        )
    demo.add_argument(
        "--readme", action="store_true", help="also renew the pictures in docs/images/"
    )
    dist.add_argument("--platform", choices=read_toml(MANIFEST)["platforms"], help="this one only")
    bench = add("bench", _bench)
    bench.add_argument("groups", nargs="*", help="files of benchmarks/, by stem")
    bench.add_argument("--paths", type=Path, metavar="FOLDER", help="CSV files for `fitting`")
    add("lowest", _lowest)
    add("wine", _wine)
    window = add("window", _window)
    window.add_argument(
        "--readme", action="store_true", help="also renew the tutorial's screenshots"
    )
    window.add_argument("--bench", action="store_true", help="time editing a mesh instead")
    add("lint", _lint).add_argument("--fix", action="store_true", help="mend what ruff can")
    return parser
