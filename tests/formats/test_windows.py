"""What goes wrong on Windows alone. `python tools/dev.py wine` runs these where they can fail."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from frameworks import case, path_of
from saddleflex import InputError, parts, save, save_robot

on_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows locks an open file")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def protected(tmp_path):
    """A folder that takes no new files. Wine's chmod protects no folder, so there one is found."""
    (folder := tmp_path / "protected").mkdir()
    folder.chmod(0o555)
    for place in (folder, Path(os.environ.get("SADDLEFLEX_PROTECTED_FOLDER", folder))):
        try:
            (place / "probe").touch()
        except PermissionError:
            return place
    pytest.skip("this user may write anywhere")


@pytest.mark.parametrize(
    ("write", "name"), [(save, "a.json"), (parts, "kit"), (save_robot, "a.urdf")]
)
def test_a_protected_folder_is_an_error_at_once(protected, write, name):
    with pytest.raises(InputError, match=r"Cannot write.*folder that you can write to"):
        write(case("jansen"), protected / name)


@on_windows
def test_a_file_that_is_held_open_is_named_and_kept(tmp_path):
    save(case("jansen"), path := tmp_path / "a.json")
    before = contents(tmp_path)
    with path.open(), pytest.raises(InputError, match=r"a\.json.*has it open"):
        save(case("four-bar"), path)
    assert contents(tmp_path) == before


@on_windows
def test_one_open_file_leaves_the_whole_earlier_kit(tmp_path):
    parts(case("jansen"), tmp_path)
    before = contents(tmp_path)
    with (
        (tmp_path / "parts.svg").open(),
        pytest.raises(InputError, match=r"parts\.svg.*has it open"),
    ):
        parts(case("rocker"), tmp_path)
    assert contents(tmp_path) == before


def test_a_closed_pipe_is_no_traceback():
    command = [sys.executable, "-P", "-m", "saddleflex", "analyze", str(path_of("jansen"))]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as running:
        running.stdout.close()
        assert (running.stderr.read(), running.wait()) == (b"", 0)
