"""Choosing, mapping and exporting motions through the command."""

import csv

import numpy as np
import pytest

from frameworks import case, four_bar, path_of
from saddleflex import save


@pytest.fixture
def parallelogram(tmp_path):
    save(four_bar(2, 1, 2, 1), tmp_path / "parallelogram.json")
    return tmp_path / "parallelogram.json"


def track(branch, joint):
    return np.array([frame[joint] for frame in branch["frames"]]) @ [1, 1j]


def test_the_csv_holds_every_frame_of_every_branch(command, tmp_path):
    out = tmp_path / "motion.csv"
    answer = command("trace", path_of("heptagon-1-singular"), "--frames", 5, "--csv", out, "--json")
    with out.open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["branch"], row["frame"]) for row in rows] == [
        (b, f) for b in "12" for f in "12345"
    ]
    frames = [frame for branch in answer["branches"] for frame in branch["frames"]]
    for row, frame in zip(rows, frames, strict=True):
        assert {name: [float(row[f"{name}.{a}"]) for a in "xy"] for name in frame} == frame


def test_drive_turns_the_crank_evenly_and_counterclockwise(command):
    answer = command("trace", path_of("jansen"), "--drive", "O", "K", "--frames", 13, "--json")
    (branch,) = answer["branches"]
    assert branch["end"] == "closed"
    assert np.allclose(track(branch, "K"), 15 * np.exp(2j * np.pi * np.arange(13) / 12))


def test_drive_stops_at_a_dead_point_and_says_so(command):
    arguments = ("trace", path_of("rocker"), "--drive", "A", "B")
    (branch,) = command(*arguments, "--json")["branches"]
    assert branch["end"] == "dead-point"
    reach = abs(track(branch, "B")[-1] - track(branch, "D")[-1])
    assert reach == pytest.approx(case("rocker").lengths[1:].sum())
    assert "can turn no further" in command(*arguments)


@pytest.mark.parametrize("way", [1, -1])
def test_move_chooses_how_the_motion_starts(command, parallelogram, way):
    (branch,) = command("trace", parallelogram, "--move", "C", way, 0, "--json")["branches"]
    assert np.sign(np.diff(track(branch, "C"))[0].real) == way


def test_switch_leaves_the_parallelogram_and_comes_back(command, parallelogram):
    legs = command("trace", parallelogram, "--switch", 1, 2, "--json")["branches"]
    crossed = [np.abs(track(leg, "C") - track(leg, "D") - 2).max() > 1e-3 for leg in legs]
    assert crossed == [False, True, False]
    assert track(legs[-1], "C")[-1] == pytest.approx(track(legs[0], "C")[0])


def test_the_map_gives_both_flat_poses_and_what_joins_them(command, parallelogram):
    chart = command("map", parallelogram, "--json")
    cranks = sorted(point["D"] for point in chart["points"])
    assert np.allclose(cranks, [[-1, 0], [1, 0]], atol=1e-4)
    first = sum(link["length"] for link in chart["links"] if link["branch"] == 1)
    assert first == pytest.approx(2 * np.pi * np.sqrt(2))  # two joints, each on a unit circle
    assert "branch points: 2" in command("map", parallelogram)
    assert command("map", path_of("prism-140"), "--json")["links"] == []


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--drive A C", "No bar joins A and C"),
        ("--move C up", "then numbers"),
        ("--move C 1", "2 finite numbers"),
        ("--switch 7", "meets 1 and 2"),
        ("--drive A D --switch 1", "only one"),
    ],
)
def test_a_bad_choice_is_refused_and_writes_nothing(refusal, parallelogram, flags, message):
    out = parallelogram.with_suffix(".csv")
    assert message in refusal("trace", parallelogram, "--csv", out, *flags.split())
    assert not out.exists()
