import numpy as np
import pytest

from frameworks import EXPECTED, case, path_of
from oracle import bar_error, summary


def test_the_main_job(command, tmp_path):
    found = command("search", path_of("heptagon-1"), "--json", "--save", tmp_path / "new" / "out")
    assert found["stopped"] == "saturated"
    assert summary(found["results"]) == summary(EXPECTED["heptagon-1"]["search"])
    saddle = next(result for result in found["results"] if result["kind"] == "saddle")
    assert saddle.keys() >= {"index", "free_lengths", "joints", "stress", "certified", "radius"}
    assert len(list((tmp_path / "new" / "out").iterdir())) == 12

    analysis = command("analyze", saddle["file"], "--json", "--bases")
    assert [analysis[key] for key in ("flexes", "stresses", "verdict")] == [2, 1, "branch-point"]
    assert len(analysis["realizable_flexes"]) == 2

    branches = command("trace", saddle["file"], "--frames", 50, "--json")["branches"]
    assert [(branch["end"], len(branch["frames"])) for branch in branches] == [("closed", 50)] * 2
    frames = np.array([list(frame.values()) for frame in branches[0]["frames"]])
    assert bar_error(case("heptagon-1-singular"), frames) < 1e-8


def test_a_long_list_names_its_designs_and_distinct_lists_them(command):
    leg = ("search", path_of("jansen"), "--free", "K", "U")
    designs = [result["design"] for result in command(*leg, "--distinct", "--json")["results"]]
    assert designs == list(range(1, len(designs) + 1))
    assert f"are {len(designs)} designs in different assemblies. Give --distinct" in command(*leg)
    assert "--distinct" not in command("search", path_of("four-bar"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["analyze", "prism-150", "--bases"], "prestress-stable"),
        (["search", "heptagon-1"], "2.284017"),
        (["search", "heptagon-1-singular", "--free", "B", "F", "--first"], "2.284017"),
        (["search", "heptagon-1-dangling"], "H can move"),
        (["search", "four-bar", "--min-length", 9], "0 found"),
        (["trace", "heptagon-2-singular"], "closed"),
        (["trace", "prism-140"], "No motion"),
    ],
)
def test_text_for_a_person(command, arguments, words):
    assert words in command(arguments[0], path_of(arguments[1]), *arguments[2:])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["search", "heptagon-1-singular"], "No bar is free"),
        (["search", "four-bar", "--free", "A", "Z"], "no joint 'Z'"),
        (["search", "four-bar", "--seed", "x"], "--seed"),
        (["search", "four-bar", "--save", path_of("rocker")], "Cannot write"),
        (["trace", "four-bar", "--frames", 1], "two or more"),
        (["analyze", "four-bar", "--tolerance", -1], "tolerance"),
        (["analyze", "absent"], "Cannot read"),
    ],
)
def test_bad_input_gives_one_message(refusal, arguments, words):
    assert words in refusal(arguments[0], path_of(arguments[1]), *arguments[2:])
