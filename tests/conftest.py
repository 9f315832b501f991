"""What all tests share. Nothing here may load numpy or bpy before `pytest_configure` has run."""

import atexit
import json
import os
import time
from contextlib import ExitStack

import pytest

import saddleflex

BLENDER_FOLDERS = {"blender", "operators", "scene", "ui"}
THREAD_COUNTS = (
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the tests that are marked slow")


def pytest_configure():
    # Each core already has a worker, and threads only slow down matrices this small.
    os.environ.update(dict.fromkeys(THREAD_COUNTS, "1"))

    from saddleflex.cli.render import temporary_profile

    # Each worker has a Blender profile of its own, which lasts as long as its process.
    profile = ExitStack()
    profile.enter_context(temporary_profile())
    atexit.register(profile.close)


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--all"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("--all"):
        terminalreporter.write_line("Installs and long sweeps run only with --all.")


@pytest.fixture(scope="session", autouse=True)
def _budgets_in_processor_time():
    """A search's `seconds` count only its own work, so a busy machine finds the same results."""
    with pytest.MonkeyPatch.context() as patch:
        for module in ("search", "synthesis"):
            patch.setattr(f"saddleflex.solver.{module}.run.perf_counter", time.thread_time)
        yield


@pytest.fixture
def add_on():
    """An empty scene, with the add-on switched on."""
    import bpy

    bpy.ops.wm.read_factory_settings(use_empty=True)
    saddleflex.register()
    yield
    saddleflex.unregister()


@pytest.fixture(autouse=True)
def _add_on_in_blender_folders(request):
    if request.path.parent.name in BLENDER_FOLDERS:
        request.getfixturevalue("add_on")


def run_command(arguments):
    from saddleflex.cli.main import main

    return main([str(argument) for argument in arguments])


@pytest.fixture
def command(capsys):
    """Run the saddleflex command, expect success, and return its text or its JSON object."""

    def run(*arguments):
        status, printed = run_command(arguments), capsys.readouterr()
        assert status == 0, printed.err
        return json.loads(printed.out) if "--json" in arguments else printed.out

    return run


@pytest.fixture
def refusal(capsys):
    """Run the saddleflex command, expect bad input, and return its one message."""

    def run(*arguments):
        with pytest.MonkeyPatch.context() as patch:  # a busy machine would add lines of progress
            patch.setattr("saddleflex.cli.output.monotonic", lambda: 0.0)
            status, printed = run_command(arguments), capsys.readouterr()
        assert (status, printed.out) == (2, "")
        assert printed.err.count("\n") == 1
        return printed.err

    return run
