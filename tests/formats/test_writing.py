"""Writing harms nothing that was there before."""

import os
import shutil

import pytest

from frameworks import case, path_of
from saddleflex import InputError, load, save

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


def test_obj_says_that_it_drops_a_constraint(tmp_path):
    with pytest.warns(UserWarning, match="cannot hold the on-line"):
        save(case("slider-crank"), tmp_path / "a.obj")
