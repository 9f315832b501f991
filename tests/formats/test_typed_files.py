"""Files with the slips that people make give the same framework as clean ones, or say why not."""

import json

import pytest

from frameworks import path_of
from saddleflex import InputError, load
from saddleflex.formats.framework_writer import render

CLEAN = """{
  "format": "saddleflex", "version": 1, "units": "mm", "supports": true,
  "joints": {"A": [0, 0], "B": [40, 0], "C": [30, 25.5], "x-1": [-5, 20], "7": [9, 0]},
  "bars": [["A", "B"], ["C", "x-1"], ["x-1", "A"], ["7", "C"],
    {"joints": ["B", "C"], "length": 27.5, "free": true, "name": "it's // no # comment"}],
  "pins": {"A": "xy", "B": "y"},
  "constraints": [{"type": "on-line", "joint": "7", "line": ["A", "B"]},
    {"type": "angle", "joints": ["A", "B", "C"], "degrees": 60}]
}"""


def loaded(tmp_path, text, name="typed.json"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return load(tmp_path / name)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('  "bars"', '  // the 6" bars [\n  "bars"'),
        ('  "bars"', '  /* they\'re\n bars */ # and "so" on\n  "bars"'),
        ("60}]\n}", "60}]}\n```"),
        ("60}]\n", "60,},],\n"),
        ('"B": "y"', "'B': 'y'"),
        ('"B": "y"', "“B”: “y”"),
        ('"pins"', "pins"),
        ('"pins"', '"Pins"'),
        ('"length"', '"LENGTH"'),
        ('"type": "on-line", "joint"', '"Type": "On Line", "Joint"'),
        ('"saddleflex"', '"Saddleflex"'),
        ('"mm"', '"MM"'),
        ('"mm"', '"millimetres"'),
        ('"mm"', '"Millimeter"'),
        ('"xy"', '"XY"'),
        ('"xy"', '["x", "Y"]'),
        ('"xy"', '"x, y"'),
        ("25.5", '"25.5"'),
        ("-5", "−5"),
        ("27.5", '" 2.75e1"'),
        ("60", '"60"'),
        ("true", "True"),
        ("true", '"yes"'),
        ('"version": 1', '"version": "1.0"'),
        ('[["A", "B"]', '["A-B"'),
        ('["C", "x-1"], ["x-1", "A"]', '"C-x-1", "x-1 – A"'),
        ('"joints": ["B", "C"]', '"joints": "B-C"'),
        ('["7", "C"]', '[7, "c"]'),
        ('"format": "saddleflex", ', ""),
        ('"version": 1, ', ""),
    ],
)
def test_a_slip_with_a_plain_meaning_changes_nothing(tmp_path, old, new):
    assert old in CLEAN
    assert render(loaded(tmp_path, CLEAN.replace(old, new))) == render(loaded(tmp_path, CLEAN))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"pins"', "PINZ", 'line 7.*Did you mean "pins"'),
        ('"length": 27.5', "'Length': -1", "line 6.*negative"),
        ('"free": true', "'Free': 'perhaps'", "line 6.*true or false"),
        ('"pins"', '"Units": "cm", "pins"', 'line 7.*"units" stands twice'),
        ('"B": [40, 0]', "A: [40, 0]", 'line 4.*"A" stands twice'),
        ("25.5", '"25,5"', 'line 4.*"25,5".*no comma'),
        ("25.5", "25.5.1", "line 4.*number is malformed"),
        ('["7", "C"]', '"7-Q"', 'line 5.*no joint "Q"'),
        ('"B"], ["C"', '"B"] ["C"', "line 5.*missing comma"),
        (
            '"7": [9, 0]},\n  "bars": [',
            '"1-A": [1, 1], x: [2, 1]},\n  "bars": ["x-1-A", ',
            "could be",
        ),
        ('"A": [0, 0]', '"a": [0, 0], "A ": [1, 2], "C": ' + "[" * 40 + "]" * 40, "nested"),
    ],
)
def test_what_is_unclear_is_refused_by_its_line(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, '// a 6" linkage\n' + CLEAN.replace(old, new))


def test_a_name_in_another_case_must_fit_only_one_joint(tmp_path):
    with pytest.raises(InputError, match='no joint "AB"'):
        loaded(tmp_path, '{joints: {ab: [0, 0], Ab: [1, 0]}, bars: [["ab", "AB"]]}')


def test_a_file_that_is_cut_short_is_never_read(tmp_path):
    text = "/* a note */" + CLEAN.replace('"pins"', "'pins'")
    for length in range(2, len(text)):
        with pytest.raises(InputError, match=r"cut off|empty"):
            loaded(tmp_path, text[:length])


def test_a_fold_file_may_have_the_same_slips(tmp_path):
    fields = json.loads(path_of("real/whitworth").with_name("waterbomb.fold").read_text())
    clean = loaded(tmp_path, json.dumps(fields | {"frame_unit": "in"}), "a.fold")
    fields["vertices_coords"] = [list(map(str, point)) for point in fields["vertices_coords"]]
    typed = {key.title(): value for key, value in (fields | {"frame_unit": "Inches"}).items()}
    assert render(loaded(tmp_path, f"// folded\n{typed!r}", "a.fold")) == render(clean)


@pytest.mark.parametrize("vertex", ["1,5 0,25 0", "1.5, 0.25, 0"])
def test_commas_in_an_obj_are_named_as_the_cause(tmp_path, vertex):
    with pytest.raises(InputError, match=r"line 2.*no commas"):
        loaded(tmp_path, f"v 0 0 0\nv {vertex}\nv 0 2 0\nl 1 2 3 1\n", "a.obj")
