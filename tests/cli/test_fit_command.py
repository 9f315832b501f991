"""`saddleflex fit`, from files of paths to a design that the other commands take."""

from pathlib import Path

import numpy as np
import pytest

import saddleflex
from frameworks import path_of
from kits import check_kit
from planted import error, planted

GAITS = "walk", "high-step"


def written(folder, paths, **options):
    files = [folder / f"{name}.csv" for name in "ab"[: len(paths)]]
    for file, path in zip(files, paths, strict=True):
        np.savetxt(file, path, **{"fmt": "%.3f", "delimiter": ",", **options})
    return files


def test_two_files_give_a_branch_point_with_a_branch_for_each(command, tmp_path):
    paths, design = planted(2), tmp_path / "design.json"
    files = written(tmp_path, paths, header="Foot\n\nx;y", comments="", delimiter=";")
    files[1].write_text(files[1].read_text().replace(".", ","))
    found = command("fit", *files, "--out", design, "--joints", 5, "--json")
    assert command("analyze", design, "--json")["verdict"] == "branch-point"
    traced = command("trace", design, "--drive", *found["drive"], "--frames", 500, "--json")
    assert [branch["end"] for branch in traced["branches"]] == ["closed"] * 2
    for path, number, stated in zip(paths, found["branches"], found["errors"], strict=True):
        frames = traced["branches"][number]["frames"]
        loop = np.array([frame[found["joint"]] for frame in frames]) @ [1, 1j]
        assert error(path, loop) == pytest.approx(stated, abs=3e-4)
        assert stated < 1e-3


def test_the_text_gives_the_error_the_crank_and_the_figures(command, tmp_path):
    (file,) = written(tmp_path, planted(0, branching=False))
    text = command("fit", file, "--joints", 5, "--open")
    for words in ("a.csv is open", "crank is A B", "transmission angle", "kit is clear", "--out"):
        assert words in text


def test_a_start_is_read_from_its_file(command, tmp_path):
    (file,) = written(tmp_path, planted(0, branching=False))
    own = "--start", path_of("jansen"), "--joint", "F", "--drive", "O", "K"
    found = command("fit", file, *own, "--seconds", 0.5, "--json")
    assert (found["joint"], found["drive"], len(found["joints"])) == ("F", ["O", "K"], 8)


@pytest.mark.parametrize(
    ("copies", "out", "message"),
    [(3, "d.json", "3 paths"), (1, "d.csv", "cannot be written as .csv")],
)
def test_bad_input_leaves_an_earlier_file_alone(refusal, tmp_path, copies, out, message):
    (tmp_path / out).write_text("earlier")
    files = written(tmp_path, planted(0, branching=False)) * copies
    assert message in refusal("fit", *files, "--out", tmp_path / out)
    assert (tmp_path / out).read_text() == "earlier"


@pytest.mark.slow
def test_the_tutorials_leg_has_a_kit_that_is_clear_on_both_branches(command, tmp_path):
    gaits = [Path(saddleflex.__file__).parent / "examples" / f"{name}.csv" for name in GAITS]
    unhurried = "--seconds", 600  # so that every machine makes the same tries
    found = command("fit", *gaits, "--leg", *unhurried, "--out", tmp_path / "leg.json", "--json")
    assert found["clear"]
    assert max(found["errors"]) < 0.05
    leg = saddleflex.load(tmp_path / "leg.json")
    kit = saddleflex.parts(leg, tmp_path / "kit")
    branches = saddleflex.trace(leg, 180, drive=found["drive"]).branches
    assert (len(branches), kit.scale) == (2, 1)
    check_kit(leg, kit, tmp_path / "kit", np.concatenate([branch.frames for branch in branches]))
