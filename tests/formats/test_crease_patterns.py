"""Reading FOLD's crease patterns as sheets, and writing them again."""

import json

import numpy as np
import pytest

from frameworks import CASES, real
from patterns import (
    accordion,
    cells,
    disobedient,
    fold_angles,
    loaded,
    miura,
    pattern,
    placed,
    remarked,
    square_twist,
    yoshimura,
)
from saddleflex import InputError, analyze, load, save, trace


def counts(framework):
    analysis = analyze(framework)
    return analysis.flexes, analysis.stresses, analysis.verdict


def faceless(fields):
    return {key: value for key, value in fields.items() if key != "faces_vertices"}


def cycles(faces):
    return {tuple(np.roll(face, -np.argmin(face))) for face in faces}


def test_a_pattern_with_no_faces_is_a_sheet():
    assert counts(real("miura2-no-faces.fold")) == (2, 1, "branch-point")


@pytest.mark.parametrize("fields", [miura(3, 4), yoshimura(3, 3), square_twist("M" * 12)])
def test_the_faces_found_run_counterclockwise(tmp_path, fields):
    assert cycles(loaded(faceless(fields), tmp_path).faces) == cycles(fields["faces_vertices"])


def test_faces_are_found_in_a_tilted_plane_and_without_assignments(tmp_path):
    fields = faceless(placed(miura(2, 2), 3, 5)) | {"frame_classes": ["creasePattern"]}
    del fields["edges_assignment"]
    assert len(loaded(fields, tmp_path).constraints) == 4


def test_a_file_that_says_it_is_a_linkage_stays_one(tmp_path):
    with pytest.warns(UserWarning, match="passed over the creases"):
        linkage = loaded(faceless(accordion("U")) | {"frame_classes": ["linkage"]}, tmp_path)
    assert (linkage.dimension, linkage.constraints) == (2, ())


def test_a_region_with_only_borders_is_a_hole(tmp_path):
    ring = [face for number, face in enumerate(cells(3, 3)) if number != 4]
    fields = pattern([(i, j) for j in range(4) for i in range(4)], ring, lambda *_: "U")
    assert cycles(loaded(faceless(fields), tmp_path).faces) == cycles(ring)


def test_a_cut_is_no_hinge():
    sheet = real("slit-vertex.fold")
    assert counts(sheet) == (3, 0, "mechanism")
    assert sheet.creases == (*"CMMVBBBB", "C")
    fields = {"edges_vertices": sheet.bars.tolist(), "edges_assignment": sheet.creases}
    frames = trace(sheet, 9).branches[0].frames
    assert disobedient(fields | {"faces_vertices": sheet.faces}, frames[1:]) == []
    assert np.linalg.norm(frames[4, 1] - frames[4, 5]) > 0.1


def test_a_slit_inside_a_sheet_opens_only_between_its_ends(tmp_path):
    fields = miura(4, 2)
    slit = [fields["edges_vertices"].index(edge) for edge in ([6, 7], [7, 8])]
    sheet = loaded(faceless(remarked(fields, dict.fromkeys(slit, "C"))), tmp_path)
    assert (len(sheet.joints), sheet.creases.count("C")) == (16, 4)
    assert sheet.joints[15].tolist() == sheet.joints[7].tolist()


@pytest.mark.parametrize("name", ["miura3-flat", "waterbomb"])
def test_marks_and_faces_are_written_in_the_order_read(tmp_path, command, name):
    source = CASES / "real" / f"{name}.fold"
    command("convert", source, tmp_path / "a.json")
    command("convert", tmp_path / "a.json", tmp_path / "a.fold")
    before, after = (json.loads(path.read_text()) for path in (source, tmp_path / "a.fold"))
    for key in ("edges_vertices", "edges_assignment", "faces_vertices", "frame_classes"):
        assert after[key] == before[key]


@pytest.mark.parametrize(
    "fields",
    [accordion("MJFU"), json.loads((CASES / "real/slit-vertex.fold").read_text())],
)
def test_the_standard_fields_alone_give_the_same_sheet(tmp_path, fields):
    save(sheet := loaded(fields, tmp_path), tmp_path / "a.fold")
    written = json.loads((tmp_path / "a.fold").read_text())
    del written["saddleflex:framework"]
    again = loaded(written, tmp_path)
    for name in ("creases", "faces", "constraints"):
        assert getattr(again, name) == getattr(sheet, name)
    assert np.array_equal(again.joints, sheet.joints)


def test_a_folded_sheet_is_written_with_its_angles(tmp_path):
    sheet = loaded(fields := miura(2, 2), tmp_path)
    pose = trace(sheet, 5).branches[0].frames[2]
    save(sheet.replace(joints=pose), tmp_path / "a.fold")
    written = json.loads((tmp_path / "a.fold").read_text())
    assert written["frame_classes"] == ["foldedForm"]
    assert written["edges_foldAngle"] == pytest.approx(fold_angles(fields, pose[None])[0])


def test_a_traced_motion_is_written_as_frames(tmp_path, command, refusal):
    sheet, source = loaded(fields := miura(2, 2), tmp_path), tmp_path / "pattern.fold"
    command("trace", source, "--frames", 6, "--fold", tmp_path / "a.fold")
    written = json.loads((tmp_path / "a.fold").read_text())
    frames = [written | frame for frame in written["file_frames"]]
    assert len(frames) == 12
    angles = fold_angles(fields, np.array([frame["vertices_coords"] for frame in frames]))
    for frame, expected in zip(frames, angles, strict=True):
        assert frame["edges_foldAngle"] == pytest.approx(expected, abs=1e-3)
        for mark, angle in zip(frame["edges_assignment"], frame["edges_foldAngle"], strict=True):
            assert angle == 0 or mark == ("V" if angle > 0 else "M")
    assert frames[3]["edges_assignment"] == fields["edges_assignment"]
    with pytest.warns(UserWarning, match="12 further frames"):
        assert load(tmp_path / "a.fold").creases == sheet.creases
    assert "End its name in .fold" in refusal("trace", source, "--fold", tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("marks", "words"),
    [([*"XBBMBBB"], 'unknown assignment "X"'), ([*"BBBM"], "4 assignments for 7 edges")],
)
def test_doubtful_assignments_are_noted(tmp_path, marks, words):
    with pytest.warns(UserWarning, match=words):
        loaded(accordion("M") | {"edges_assignment": marks}, tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"crease": "M"', '"crease": "hill"', r'line \d+.*"crease" of bar B-E is "hill"'),
        ('["A", "B", "E", "D"],', '["A", "B"],', r"line \d+.*too few joints"),
        ('["A", "B", "E", "D"],', '["A", "B", "Q"],', r'line \d+.*no joint "Q"'),
    ],
)
def test_a_framework_files_bad_crease_or_face_is_named(tmp_path, old, new, words):
    save(loaded(accordion("M"), tmp_path), path := tmp_path / "a.json")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        load(path)
