"""Ranking the bars, and the command's results file."""

import json
import shutil
from dataclasses import asdict
from hashlib import sha256

import pytest

import saddleflex
from frameworks import EXPECTED, case, path_of
from saddleflex.formats.framework_writer import render
from saddleflex.formats.survey_log import open_log
from saddleflex.solver.search.survey import Candidate, ranked


def records(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.fixture
def design(tmp_path):
    return shutil.copy(path_of("four-bar"), tmp_path / "design.json")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "results.jsonl"


def test_every_bar_is_tried_alone_and_ranked():
    framework = case("heptagon-1")
    bars = saddleflex.survey(framework).bars
    assert sorted(bar.bar for bar in bars) == list(range(10))
    distances = [bar.distance for bar in bars if bar.saddles]
    assert distances == sorted(distances)
    assert [bool(bar.reason) for bar in bars] == [n >= len(distances) for n in range(10)]

    papers = next(bar for bar in bars if bar.label == "B-F")
    assert papers.free_length == pytest.approx(2.284017, abs=1e-6)
    assert papers.saddles <= sum(r["kind"] == "saddle" for r in EXPECTED["heptagon-1"]["search"])
    found = saddleflex.search(framework, free=bars[0].bar, kind="saddle", unfolded=True).results
    assert found[0].free_lengths == pytest.approx([bars[0].free_length])
    assert saddleflex.analyze(found[0].framework).verdict == "branch-point"


def test_proof_outranks_distance_and_distance_outranks_change():
    def candidate(bar, certified, distance, free_length):
        return Candidate(bar, "", 1.0, 1, certified, free_length, distance, "saturated")

    order = [
        candidate(5, True, 0.5, 9.0),
        candidate(4, True, 0.7 + 1e-12, 0.9),
        candidate(3, True, 0.7, 1.5),
        candidate(2, False, 0.1, 1.0),
        Candidate(1, "", 1.0, stopped="saturated"),
        Candidate(0, "", 1.0),
    ]
    assert list(ranked(order[::-1])) == order


def test_bars_that_cannot_be_freed_come_last_with_the_reason():
    bars = saddleflex.survey(case("four-bar-braced")).bars
    assert {bar.label for bar in bars[:3] if bar.certified} == {"A-B", "C-D", "D-A"}
    assert ["spans a rigid part" in bar.reason for bar in bars[3:]] == [True] * 6
    rigid = saddleflex.survey(case("prism-140")).bars
    assert ["is rigid" in bar.reason for bar in rigid] == [True] * 12


def test_a_bad_option_is_an_error_and_not_a_reason():
    with pytest.raises(saddleflex.InputError, match="seed"):
        saddleflex.survey(case("four-bar"), seed=-1)


def test_the_command_gives_what_python_gives(command, design):
    (file,) = command("survey", design, "--json", "--jobs", 2)["files"]
    expected = saddleflex.survey(case("four-bar")).bars
    assert len(expected) == 4
    assert file["bars"] == [pytest.approx(asdict(bar)) for bar in expected]
    assert "spans a rigid part" in command("survey", path_of("four-bar-braced"))


def test_distinct_counts_designs_and_still_counts_assemblies(command, tmp_path):
    four_bar = case("four-bar")
    joints, bars = (
        [*four_bar.joints, (3, -1), (-2, 0)],
        [*four_bar.bars, (0, 4), (2, 4), (0, 5), (2, 5)],
    )
    saddleflex.save(saddleflex.Framework(joints, bars), path := tmp_path / "knees.json")
    plain, distinct = (
        {bar["label"]: bar for bar in answer["files"][0]["bars"]}
        for answer in (
            command("survey", path, "--jobs", 1, "--json", *flag) for flag in ([], ["--distinct"])
        )
    )
    assert {bar["designs"] for bar in plain.values()} == {None}
    assert len(distinct) == 8
    for label, bar in distinct.items():
        assert bar | {"designs": None} == pytest.approx(plain[label])
    assert any(0 < bar["designs"] < bar["saddles"] for bar in distinct.values())
    assert "designs" in command("survey", path_of("four-bar"), "--jobs", 1, "--distinct")


def test_a_log_from_before_designs_resumes(command, design, out):
    whole = command("survey", design, "--out", out, "--jobs", 1, "--json")
    text, version = render(saddleflex.load(design)), saddleflex.__version__
    key = sha256(json.dumps([design.name, text, 0, 20.0, version]).encode()).hexdigest()[:24]
    old = [{n: v for n, v in record.items() if n != "designs"} for record in records(out)]
    out.write_text("".join(json.dumps(record | {"key": key}) + "\n" for record in old))
    again = command("survey", design, "--out", out, "--jobs", 1, "--json")
    assert (again["resumed"], again["files"]) == (4, whole["files"])


def test_a_folder_with_a_broken_file(command, design, tmp_path):
    (tmp_path / "deeper").mkdir()
    (tmp_path / "deeper" / "broken.json").write_text("{")
    out = tmp_path / "results.json"
    for resumed in (0, 4):
        answer = command("survey", tmp_path, design, "--out", out, "--json")
        broken, good = answer["files"]
        assert "line 1" in broken["error"]
        assert (answer["resumed"], len(good["bars"]), len(records(out))) == (resumed, 4, 5)
    assert records(out)[0]["error"] == broken["error"]


@pytest.mark.parametrize(("lines", "torn"), [(0, 7), (2, 0), (2, 90), (3, -1)])
def test_resuming_redoes_only_what_is_missing(command, design, out, lines, torn):
    whole = command("survey", design, "--out", out, "--jobs", 1, "--json")
    text = out.read_bytes()
    written = text.splitlines(keepends=True)
    out.write_bytes(b"".join(written[:lines]) + written[lines][:torn])
    again = command("survey", design, "--out", out, "--jobs", 1, "--json")
    assert (again["resumed"], again["files"], out.read_bytes()) == (lines, whole["files"], text)


def test_only_the_same_work_counts_as_done(command, design, out, monkeypatch):
    def resumed(*arguments):
        return command("survey", *arguments, "--out", out, "--jobs", 1, "--json")["resumed"]

    assert resumed(design) == 0
    monkeypatch.chdir(design.parent)
    assert resumed(design.name) == 4
    assert resumed(design, "--seed", 1) == resumed(design, "--seconds", 30) == 0
    assert [resumed(design, "--distinct") for _ in range(2)] == [0, 4]
    design.write_text(design.read_text().replace("[1.0, 0.0]", "[1.2, 0.0]"))
    assert resumed(design) == 0
    assert len({(record["key"], record["bar"]) for record in records(out)}) == 20


@pytest.mark.parametrize(
    "text",
    [
        "notes",
        '{"bar": 1}\n',
        path_of("four-bar").read_text(),
        '{"format": "saddleflex-survey", "version": 2, "key": "a", "bar": null}\n',
        '{"format": "saddleflex-survey", "version": 1, "key": "a", "bar": 0}\n',
        '{"format": "saddleflex-survey", "version": 1, "key": "a", "bar": null}\nnotes',
    ],
    ids=["text", "json", "framework", "newer", "damaged", "added-to"],
)
def test_a_foreign_file_is_refused_and_left_alone(refusal, design, out, text):
    out.write_text(text)
    assert "new file" in refusal("survey", design, "--out", out)
    assert out.read_text() == text


def test_a_second_run_on_one_file_is_refused(refusal, design, out):
    with open_log(out):
        assert "Another survey" in refusal("survey", design, "--out", out)
    assert out.read_text() == ""


def test_bad_input_writes_nothing(refusal, design, out, tmp_path):
    (tmp_path / "empty").mkdir()
    assert "no framework file" in refusal("survey", tmp_path / "empty", "--out", out)
    assert "Cannot read" in refusal("survey", tmp_path / "absent.json", "--out", out)
    assert "--jobs" in refusal("survey", design, "--jobs", 0, "--out", out)
    assert "positive time" in refusal("survey", design, "--seconds", 0, "--out", out)
    assert "not a file" in refusal("survey", design, "--out", tmp_path)
    assert "Cannot write" in refusal("survey", design, "--out", tmp_path / "absent" / "out")
    assert not out.exists()
