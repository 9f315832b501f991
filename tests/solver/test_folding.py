"""A flat sheet folds as it is marked. Every sign is checked from the faces' normals."""

import json
import re

import numpy as np
import pytest

from frameworks import CASES, real
from patterns import (
    SIGNS,
    accordion,
    disobedient,
    fold_angles,
    loaded,
    miura,
    placed,
    remarked,
    square_twist,
    vertex,
    yoshimura,
)
from saddleflex import Framework, InputError, analyze, trace
from slow_cases import slow

SIX = [0, 50, 120, 180, 235, 300]
OTHER = {"M": "V", "V": "M"}


def stored(name):
    return json.loads((CASES / "real" / f"{name}.fold").read_text())


def assert_folds_as_marked(fields, folder, error=1e-9, **choice):
    traced = trace(loaded(fields, folder), 24, **choice)
    branch = traced.branches[0]
    assert disobedient(fields, branch.frames[1:]) == []
    assert branch.end == "folded"
    assert np.abs(fold_angles(fields, branch.frames[-1:])).max() > 179
    assert branch.error < error
    for face in fields["faces_vertices"]:
        corners = branch.frames[:, face]
        spans = np.linalg.norm(corners[:, :, None] - corners[:, None], axis=-1)
        assert np.abs(spans - spans[0]).max() < 10 * error
    assert "No rigid folding" not in traced.note
    return traced


def named(note):
    return set(re.findall(r"\b[A-Z]+-[A-Z]+\b", note))


@pytest.mark.parametrize("name", ["miura3-flat", "waterbomb", *slow("miura10-flat")])
def test_the_real_patterns_fold_as_marked(tmp_path, name):
    assert assert_folds_as_marked(stored(name), tmp_path).note == ""


def test_the_check_itself_knows_a_valley():
    fields = accordion("V")
    lifted = np.array([[(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 3, 0), (1, 3, 0), (1, 3, 1)]], float)
    assert fold_angles(fields, lifted).max() == pytest.approx(90)
    assert len(disobedient(accordion("M"), lifted)) == 1


PATTERNS = {
    "miura 20": miura(6, 2, 20),
    "miura 45": miura(3, 4, 45),
    "miura 89": miura(3, 3, 89),
    "yoshimura": yoshimura(3, 4),
    "one crease": accordion("M"),
    "accordion": accordion("MVMVM"),
    "square twist": square_twist("VVMMVVMMVVMM"),
    "roll": accordion("VVV"),
    "degree 6": vertex(SIX, "MMVMMV"),
    "one valley": vertex(SIX, "MMMMMV"),
    "uneven rates": vertex([7.9, 41.5, 45.5, 126.3, 143.2, 161.2, 288.7, 308], "MMMVVVMV"),
    "unassigned": remarked(miura(3, 3), dict.fromkeys([3, 5, 9, 10, 12, 16, 17], "U")),
    "tilted": placed(miura(3, 3), 0),
}


@pytest.mark.parametrize("name", PATTERNS)
def test_patterns_fold_as_marked(tmp_path, name):
    assert_folds_as_marked(PATTERNS[name], tmp_path)


def test_a_miura_follows_its_closed_form(tmp_path):
    fields = miura(3, 3, 50)
    angles = np.abs(fold_angles(fields, trace(loaded(fields, tmp_path), 12).branches[0].frames))
    zigzag, straight = (fields["edges_vertices"].index(edge) for edge in ([5, 6], [5, 9]))
    halves = np.tan(np.radians(angles[1:-1]) / 2)
    assert halves[:, straight] / halves[:, zigzag] == pytest.approx(np.cos(np.radians(50)))


def test_the_front_is_where_most_faces_run_counterclockwise(tmp_path):
    fields = miura(3, 2)
    faces = fields["faces_vertices"]
    clockwise = fields | {"faces_vertices": [face[::-1] for face in faces]}
    untidy = fields | {"faces_vertices": [faces[0][::-1], *faces[1:]]}
    frames = assert_folds_as_marked(clockwise, tmp_path).branches[0].frames
    assert len(disobedient(fields, frames[1:])) == 7
    assert disobedient(fields, trace(loaded(untidy, tmp_path), 9).branches[0].frames[1:]) == []


@pytest.mark.parametrize(
    ("fields", "decimals"),
    [(miura(2, 2), 4), (miura(5, 4), 6), (miura(4, 4), 3), (yoshimura(4, 4), 4)],
)
@pytest.mark.parametrize("tilted", [False, True])
def test_rounded_patterns_fold_to_within_their_rounding(tmp_path, fields, decimals, tilted):
    assert_folds_as_marked(placed(fields, 1, decimals, tilted), tmp_path, 4 * 10.0**-decimals)


@pytest.mark.parametrize("fields", [accordion("MFUV"), vertex(SIX, "MVMUFV")])
def test_a_flat_crease_stays_flat(tmp_path, fields):
    frames = assert_folds_as_marked(fields, tmp_path).branches[0].frames
    assert (
        np.abs(fold_angles(fields, frames)[:, fields["edges_assignment"].index("F")]).max() < 1e-3
    )


def test_a_flat_crease_that_must_fold_is_named(tmp_path):
    fields = remarked(miura(3, 3), {9: "F"})
    sheet = loaded(fields, tmp_path)
    traced = trace(sheet, 9)
    assert f"crease {sheet.bar_label(9)} is marked flat but folds" in traced.note
    assert disobedient(fields, traced.branches[0].frames[1:]) == []


def has_birds_foot(degrees, marks):
    """Abel and others: one vertex folds rigidly if like creases surround it and another differs."""
    groups = (np.compress([mark == own for mark in marks], degrees) for own in "MV")
    return any(
        2 < len(group) < len(marks) and np.diff([*group, group[0] + 360]).max() < 180
        for group in groups
    )


@pytest.mark.parametrize("count", [4, 6, 8])
@pytest.mark.parametrize("seed", [0, *slow(*range(1, 8))])
def test_one_vertex_folds_just_if_it_has_a_birds_foot(tmp_path, count, seed):
    random, tried = np.random.default_rng(seed), set()
    while len(tried) < 2:
        degrees = (np.arange(count) + random.uniform(0, 0.9, count)) * 360 / count
        marks = "".join(random.choice(["M", "V"], count))
        if (possible := has_birds_foot(degrees, marks)) in tried:
            continue
        tried.add(possible)
        sheet = loaded(fields := vertex(degrees, marks), tmp_path)
        traced = trace(sheet, 12, direction=0)
        wrong = disobedient(fields, traced.branches[0].frames[1:])
        assert (not wrong) == possible
        assert named(traced.note) == set(map(sheet.bar_label, wrong))


@pytest.mark.slow
def test_a_square_twist_folds_in_each_of_its_rigid_ways_but_not_in_the_classic_one(tmp_path):
    unmarked = square_twist("U" * 12)
    branches = trace(loaded(unmarked, tmp_path), 100).branches
    ways = np.sign([fold_angles(unmarked, each.frames[1:2])[0] for each in branches])
    assert len(ways) == 6
    for signs in ways:
        letters = {row: "MV"[int(sign > 0)] for row, sign in enumerate(signs) if sign}
        assert_folds_as_marked(remarked(unmarked, letters), tmp_path, direction=0)
    classic = square_twist("MVM" * 4)
    marks = np.array([SIGNS.get(mark, 0) for mark in classic["edges_assignment"]])
    fewest = min(np.count_nonzero(marks != signs) for signs in (*ways, *-ways))
    assert len(named(trace(loaded(classic, tmp_path), 9, direction=0).note)) == fewest > 0


def test_the_flipped_creases_are_named_and_the_rest_fold(tmp_path):
    fields = miura(5, 4)
    fields = remarked(fields, {row: OTHER[fields["edges_assignment"][row]] for row in (14, 29)})
    sheet = loaded(fields, tmp_path)
    traced = trace(sheet, 9)
    assert disobedient(fields, traced.branches[0].frames[1:]) == [14, 29]
    assert f"{sheet.bar_label(14)} and {sheet.bar_label(29)} fold the other way" in traced.note


def test_creases_that_can_only_fold_later_are_named(tmp_path):
    note = trace(loaded(vertex([0, 90, 180, 270], "MMMV"), tmp_path), 9).note
    assert "creases A-C and A-E stay flat" in note


def test_a_sheet_that_cannot_move_names_its_creases(tmp_path):
    traced = trace(loaded(vertex([0, 120, 240], "MMV"), tmp_path))
    assert (traced.branches, named(traced.note)) == ((), {"A-B", "A-C", "A-D"})


def test_a_mark_on_the_border_is_passed_over_in_words(tmp_path):
    note = trace(loaded(remarked(accordion("M"), {0: "V"}), tmp_path), 9).note
    assert "The mark on crease A-B is passed over" in note


def test_pins_hold_while_it_folds(tmp_path):
    fields = miura(3, 3)
    sheet = loaded(fields, tmp_path).replace(pins=dict.fromkeys([5, 6, 9, 10], "xyz"))
    frames = trace(sheet, 9).branches[0].frames
    assert disobedient(fields, frames[1:]) == []
    assert (frames[:, [5, 6, 9, 10]] == sheet.joints[[5, 6, 9, 10]]).all()


def test_the_other_motions_come_after_the_marked_one():
    sheet = real("miura2-no-faces.fold")
    assert [branch.end for branch in trace(sheet, 9).branches] == ["folded", "closed"]
    assert [branch.end for branch in trace(sheet, 9, direction=0).branches] == ["folded"]
    waterbomb = real("waterbomb.fold")
    unmarked = trace(waterbomb.replace(creases=None), 9, direction=0).branches[0]
    assert np.array_equal(trace(waterbomb, 9, direction=1).branches[0].frames, unmarked.frames)
    with pytest.raises(InputError, match="from 0 to 4"):
        trace(waterbomb, direction=5)


def test_the_marks_of_a_partly_folded_sheet_choose_nothing(tmp_path):
    sheet = loaded(miura(2, 2), tmp_path)
    part = sheet.replace(joints=trace(sheet, 5).branches[0].frames[2])
    assert [branch.end for branch in trace(part, 9).branches] == ["closed"]


def test_a_large_flat_sheet_is_a_branch_point():
    analysis = analyze(real("miura10-flat.fold"))
    counts = analysis.flexes, analysis.stresses, analysis.verdict, analysis.freedom
    assert counts == (18, 81, "branch-point", 9)  # its nine straight folds are independent


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"creases": ["M"]}, "Give 3"),
        ({"creases": ["M", "hill", None]}, "bar number 1 is 'hill'"),
        ({"faces": [(0, 1)]}, "too few joints"),
        ({"faces": [(0, 1, 7)]}, "no joint 7"),
        ({"faces": [0, 1, 2]}, "not lists"),
    ],
)
def test_bad_creases_and_faces_are_refused(more, words):
    with pytest.raises(InputError, match=words):
        Framework(np.eye(3), [(0, 1), (1, 2), (2, 0)], **more)
