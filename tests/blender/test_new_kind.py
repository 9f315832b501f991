"""A new kind of constraint is one class and one line in the table, and then all of it works."""

import bpy
import numpy as np
import pytest

import saddleflex
from saddleflex.solver.constraints.kind import Constraint, ConstraintKind, Exactly, OneJoint
from saddleflex.solver.constraints.table import KINDS
from saddleflex.ui.overlay.strokes import Overlay
from saddleflex.ui.panel.structure import constraint_text
from saddleflex.ui.state import state_of

# S is as far from P as from Q, so it runs along y = -1: an offset slider-crank with a crank of 2.
TEXT = """{
  "format": "saddleflex", "version": 1,
  "joints": {
    "O": [0.0, 0.0],
    "A": [1.2, 1.6],
    "S": [6.0, -1.0],
    "P": [4.0, 1.0],
    "Q": [4.0, -3.0]
  },
  "bars": [
    ["O", "A"],
    {"joints": ["A", "S"], "free": true}
  ],
  "pins": {"O": "xy", "P": "xy", "Q": "xy"},
  "constraints": [
    {"type": "midway", "joint": "S", "between": ["P", "Q"]}
  ]
}
"""


class Midway(ConstraintKind):
    name = "midway"
    keys = {"joint": OneJoint(), "between": Exactly(2)}  # noqa: RUF012

    def write_equations(self, constraint, writer):
        joint, first, second = constraint.joints
        one, other = (joint, first), (joint, second)
        writer.equate(writer.dot(0.5, one, one) + writer.dot(-0.5, other, other))

    def outline(self, points):
        return [points[[1, 0, 2]]]


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setitem(KINDS, Midway.name, Midway())
    (tmp_path / "midway.json").write_text(TEXT)
    return tmp_path / "midway.json"


def test_it_is_read_checked_and_written(path):
    framework = saddleflex.load(path)
    assert framework.constraints == (Constraint("midway", (2, 3, 4)),)
    saddleflex.save(framework, path)
    assert path.read_text() == TEXT
    path.write_text(TEXT.replace('["P", "Q"]', '["P"]'))
    with pytest.raises(saddleflex.InputError, match=r'no proper "between".* 2 joints'):
        saddleflex.load(path)


def test_it_is_searched_proved_and_traced(path):
    results = saddleflex.search(saddleflex.load(path)).results
    assert sorted(result.free_lengths[0] for result in results) == pytest.approx([1, 3])
    assert {(result.kind, result.certified) for result in results} == {("saddle", True)}
    branches = saddleflex.trace(results[0].framework).branches
    assert [branch.end for branch in branches] == ["closed", "closed"]
    slider = np.concatenate([branch.frames[:, 2] for branch in branches])
    assert np.ptp(slider[:, 0]) > 1
    assert slider[:, 1] == pytest.approx(-1)


def test_it_is_outlined_listed_and_plotted(path, command):
    bpy.ops.saddleflex.import_framework(filepath=str(path))
    obj = bpy.context.object
    state = state_of(obj, bpy.context.scene)
    strokes = Overlay(obj, state, lambda points: points[..., :2]).strokes
    assert np.allclose(strokes["midway"].segments, [[(4, 1), (6, -1)], [(6, -1), (4, -3)]])
    assert constraint_text(state.constraints[0], dict(enumerate("OASPQ"))) == "Midway S-P-Q"
    command("plot", path, "--out", path.with_suffix(".svg"))
    assert "constraint" in path.with_suffix(".svg").read_text()
