import json

import numpy as np
import pytest

from frameworks import case, path_of, ring
from saddleflex import Framework, InputError, load, save

GOOD = """{
  "format": "saddleflex", "version": 1, "units": "mm",
  "joints": {"A": [0, 0], "B": [1, 0],
    "Ç é": [2.1, 1.7]},
  "bars": [["A", "B"],
    {"joints": ["B", "Ç é"], "length": 2, "name": "crank"},
    {"joints": ["Ç é", "A"], "free": true, "weight": 3}],
  "pins": {"A": "xy", "B": "y"}
}"""


def loaded(tmp_path, text, encoding="utf-8"):
    (tmp_path / "linkage.json").write_bytes(text.encode(encoding))
    return load(tmp_path / "linkage.json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_round_trip_loses_nothing(tmp_path, encoding):
    save(loaded(tmp_path, GOOD.replace("\n", "\r\n"), encoding), tmp_path / "copy.json")
    assert json.loads((tmp_path / "copy.json").read_bytes()) == json.loads(GOOD)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 2', "line 2.*newer"),
        ('"saddleflex"', '"other"', "not a framework file"),
        ('"mm"', '"mil"', "line 2.*unit"),
        ("2.1", "NaN", "line 4.*joint Ç é is NaN"),
        ("2.1", '"2.1 mm"', "line 4.*no comma or unit"),
        ("2.1, 1.7", "2.1, 1.7, 0", "line 4.*3 coordinates"),
        ('"B": [1, 0]', '"A": [1, 0]', '"A" stands twice'),
        ('"B": [1, 0]', '"B": [0, 0]', "line 5.*A-B has zero length"),
        ('["A", "B"]', '["A", "X"]', 'line 5.*no joint "X"'),
        ('["A", "B"]', '["A", "A"]', "line 5.*to itself"),
        ('["A", "B"]', '["A"]', "line 5.*two joints"),
        ('"length"', '"lenght"', 'line 6.*Did you mean "length"'),
        ('"length": 2', '"length": -2', "line 6.*crank has a negative"),
        ("true", '"maybe"', "line 7.*true or false"),
        ('"B": "y"', '"B": "z"', "line 8.*pin on joint B"),
        ('"B": "y"', '"Q": "y"', 'line 8.*no joint "Q"'),
        ('"y"}\n}', '"y"', "line 8.*cut off"),
        ('"pins":', '"pins"', "line 8.*not valid JSON"),
    ],
)
def test_a_broken_file_names_the_line_and_the_cause(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, GOOD.replace(old, new))


def test_a_missing_file_and_an_unwritable_place_are_bad_input(tmp_path):
    with pytest.raises(InputError, match="Cannot read"):
        load(tmp_path / "absent.json")
    with pytest.raises(InputError, match="Cannot write"):
        save(load(path_of("four-bar")), tmp_path / "absent" / "out.json")
    assert not list(tmp_path.iterdir())


def test_a_framework_built_from_arrays_equals_the_loaded_one():
    stored = case("four-bar")
    built = Framework(stored.joints, ring(4), free=[2], pins={"A": "xy", 1: "y"})
    for name in ("bars", "lengths", "free", "pins", "names"):
        assert np.array_equal(getattr(built, name), getattr(stored, name))
    with pytest.raises(ValueError, match="read-only"):
        built.joints[0, 0] = 1


@pytest.mark.parametrize(
    "changes",
    [
        {"joints": [[0, 0], [1]]},
        {"joints": [[0, 0], [1, 0], [0, np.inf], [1, 1]]},
        {"bars": [[0, 1], [1, 2], [2, 3], [3, 9]]},
        {"bars": []},
        {"lengths": [1, 2]},
        {"free": [7]},
        {"pins": [True]},
        {"names": "AABC"},
        {"weights": [1, 1, 0, 1]},
    ],
)
def test_bad_arrays_are_bad_input(changes):
    with pytest.raises(InputError):
        case("four-bar").replace(**changes)
