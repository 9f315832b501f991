"""Writing harms nothing that was there before."""

import csv
import os
import shutil
import subprocess
import sys

import pytest

from frameworks import case, path_of
from saddleflex import Framework, InputError, load, save
from saddleflex.cli.main import main

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs links, pipes and modes")


@posix_only
def test_a_link_is_written_through_and_the_mode_stays(tmp_path):
    file, link = tmp_path / "file.json", tmp_path / "link.json"
    file.touch(0o600)
    link.symlink_to(file)
    save(case("four-bar"), link)
    assert (link.is_symlink(), file.stat().st_mode & 0o777) == (True, 0o600)
    assert len(load(file).bars) == 4


@posix_only
def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe.json")
    with pytest.raises(InputError, match="no ordinary file"):
        save(case("four-bar"), tmp_path / "pipe.json")
    assert (tmp_path / "pipe.json").is_fifo()


def test_a_table_is_not_written_over_the_drawing(tmp_path, refusal):
    file = shutil.copy(path_of("four-bar"), tmp_path)
    assert ".csv" in refusal("trace", file, "--csv", file)
    assert len(load(file).bars) == 4


@posix_only
@pytest.mark.parametrize("out", ["a.pdf", "a.svg", "a.png"])
def test_a_full_disk_is_an_error_and_keeps_the_earlier_figure(tmp_path, out):
    (tmp_path / out).write_text("earlier")
    script = (
        "import resource, sys, matplotlib.font_manager, saddleflex.cli.main as cli;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); sys.exit(cli.main())"
    )
    command = [sys.executable, "-BPc", script, "plot", path_of("four-bar"), "--out", tmp_path / out]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (ran.returncode, ran.stderr.count("\n"), "Cannot write" in ran.stderr) == (2, 1, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("command", ["trace", "loads"])
def test_any_names_give_a_table_whole_rows_and_distinct_columns(tmp_path, command):
    joints = [(0, 0), (0, 1), (3.5, 3), (4, 0), (2, 4)]
    bars = [(0, 1), (1, 2), (2, 3), (1, 4), (2, 4)]
    names = ["A-B", "C", "A", "B-C", "x\r=1+1"]
    save(Framework(joints, bars, names=names, pins={0: "xy", 3: "xy"}), file := tmp_path / "a.json")
    table = tmp_path / "a.csv"
    force = ["--force", "A", "0", "-1"] * (command == "loads")
    assert main([command, str(file), "--drive", "A-B", "C", *force, "--csv", str(table)]) == 0
    with table.open(newline="", encoding="utf-8") as lines:
        header, *rows = csv.reader(lines)
    assert {len(row) for row in rows} == {len(header)} == {len(set(header))}


def test_obj_says_that_it_drops_a_constraint(tmp_path):
    with pytest.warns(UserWarning, match="cannot hold the on-line"):
        save(case("slider-crank"), tmp_path / "a.obj")
