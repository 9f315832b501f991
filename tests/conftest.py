import atexit
import json
from contextlib import ExitStack

import pytest

import saddleflex
from saddleflex.cli.main import main
from saddleflex.cli.render import temporary_profile

BLENDER_FOLDERS = {"blender", "operators", "scene", "ui"}

# This comes before any test module imports bpy, and lasts as long as the process.
_profile = ExitStack()
_profile.enter_context(temporary_profile())
atexit.register(_profile.close)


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


@pytest.fixture
def command(capsys):
    """Run the saddleflex command, expect success, and return its text or its JSON object."""

    def run(*arguments):
        status, printed = main([str(argument) for argument in arguments]), capsys.readouterr()
        assert status == 0, printed.err
        return json.loads(printed.out) if "--json" in arguments else printed.out

    return run


@pytest.fixture
def refusal(capsys):
    """Run the saddleflex command, expect bad input, and return its one message."""

    def run(*arguments):
        status, printed = main([str(argument) for argument in arguments]), capsys.readouterr()
        assert (status, printed.out) == (2, "")
        assert printed.err.count("\n") == 1
        return printed.err

    return run
