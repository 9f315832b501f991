"""--precision and --supports, and what the commands say of how they read a drawing."""

import csv

import numpy as np
import pytest

from frameworks import path_of
from saddleflex import load

SLIDER = path_of("real/offset-slider-roller")


def test_a_slider_is_searched_and_saved_with_both_flags(tmp_path, command):
    assert "--supports" in command("search", SLIDER)
    found = command(
        "search", SLIDER, "--supports", "--precision", 1e-6, "--save", tmp_path, "--json"
    )["results"]
    saddles = [result for result in found if result["kind"] == "saddle"]
    assert {round(result["free_lengths"][0], 6) for result in saddles} == {30, 70}
    saved = load(saddles[0]["file"])
    assert (saved.supports, saved.precision) == (True, 1e-6)
    assert command("analyze", saddles[0]["file"], "--json")["verdict"] == "branch-point"


@pytest.mark.parametrize(
    "run",
    ["snap rocker --out", "curve heptagon-1-two-free --points 5 --at 0 --out", "convert rocker"],
)
def test_a_written_design_keeps_both(tmp_path, command, run):
    name, example, *options = run.split()
    out = tmp_path / "a.json"
    command(name, path_of(example), *options, out, "--supports", "--precision", 1e-8)
    assert (load(out).supports, load(out).precision) == (True, 1e-8)


def test_a_survey_resumes_only_what_was_read_alike(tmp_path, command):
    def survey(*flags):
        found = command("survey", SLIDER, "--jobs", 1, "--out", tmp_path / "a", *flags, "--json")
        return found["resumed"], any(bar["saddles"] for bar in found["files"][0]["bars"])

    assert survey() == (0, False)
    assert survey("--supports") == (0, True)
    assert survey("--precision", 1e-6) == (0, False)
    assert survey() == (2, False)


@pytest.mark.parametrize("name", ["analyze", "survey"])
@pytest.mark.parametrize("value", ["-1", "nan"])
def test_a_bad_precision_is_refused(refusal, name, value):
    assert refusal(name, SLIDER, "--precision", value).startswith("saddleflex: The precision is")


@pytest.mark.parametrize("name", ["analyze", "trace", "map"])
def test_text_and_json_say_that_rounding_was_allowed_for(command, name):
    note = command(name, path_of("real/bennett-4"), "--json")["note"]
    assert "Rounding of 5e-05" in note
    assert note in command(name, path_of("real/bennett-4"))


def test_analyze_gives_the_degrees_of_freedom(command):
    assert "degrees of freedom: 2" in command("analyze", path_of("real/pantograph"))
    assert command("analyze", path_of("real/bennett-4"), "--json")["freedom"] == 1
    assert command("analyze", path_of("real/bennett-4"), "--precision", 0, "--json")["freedom"] == 0


def test_loads_list_the_bending_of_a_straight_link(tmp_path, command):
    run = ["loads", path_of("real/hoeckens"), "--drive", "A", "B", "--force", "P", 0, 1]
    assert "bending B-C-P" in command(*run, "--frames", 5, "--csv", tmp_path / "a.csv")
    (branch,) = command(*run, "--frames", 5, "--json")["branches"]
    (link,) = branch["bending"]
    overhangs = [abs(frame["P"][0] - frame["C"][0]) for frame in branch["frames"]]
    assert (link["joints"], np.shape(link["forces"])) == (["B", "C", "P"], (5, 3))
    assert link["moments"] == pytest.approx(overhangs)
    header, *rows = csv.reader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    assert header[-2:] == ["C-D", "bending B-C-P"]
    assert [float(row[-1]) for row in rows] == pytest.approx(overhangs)
