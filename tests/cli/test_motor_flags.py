"""--drive, --turn and --slide on the command line."""

import csv

import pytest

from frameworks import path_of

FIVE_BAR, LIFT = path_of("real/five-bar"), path_of("real/scissor-lift")
MOTORS = ("--drive", "A", "B", "--turn", "0", "--drive", "E", "D", "--turn", "-90")


def test_each_turn_belongs_to_the_drive_before_it(command):
    (branch,) = command("trace", FIVE_BAR, *MOTORS, "--json")["branches"]
    assert branch["end"] == "turned"
    assert branch["frames"][-1]["B"] == pytest.approx([-85, -50])
    assert branch["frames"][-1]["D"] == pytest.approx([-25, -60])


def test_loads_name_each_motor(command, tmp_path):
    text = command(
        "loads", FIVE_BAR, *MOTORS, "--force", "C", "0", "-1", "--csv", tmp_path / "a.csv"
    )
    assert "torque D-E" in text
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        last = list(csv.DictReader(file))[-1]
    assert (float(last["degrees A-B"]), float(last["degrees D-E"])) == pytest.approx((0, -90))


def test_the_cylinder_of_a_scissor_lift_pulls_as_the_closed_form_says(command):
    flags = ("--slide", "B", "-2", "--force", "E", "0", "-1")
    (branch,) = command("loads", LIFT, *flags, "--json")["branches"]
    assert branch["angles"][-1] == pytest.approx(-2)
    assert [branch["torques"][0], branch["torques"][-1]] == pytest.approx([-2 * 8 / 6, -2 * 6 / 8])
    assert "B slides -2" in command("loads", LIFT, *flags)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("trace", FIVE_BAR, "--drive", "A", "B"), "needs 2 motors"),
        (("trace", FIVE_BAR, "--turn", "90"), "follows a --drive"),
        (("trace", FIVE_BAR, "--drive", "A", "B", "--turn", "1", "--turn", "2"), "of its own"),
        (("trace", LIFT, "--slide", "B", "far"), "The slide is B far"),
        (("loads", LIFT, "--force", "E", "0", "-1"), "No motor is given"),
    ],
)
def test_bad_motors_get_one_message(refusal, flags, message):
    assert message in refusal(*flags)
