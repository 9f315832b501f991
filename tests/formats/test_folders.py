"""A kit, a search or a robot model replaces what an earlier one wrote, and nothing else."""

import hashlib
import json
import shutil
import subprocess
import sys

import pytest

from frameworks import case, path_of
from saddleflex import InputError, load, parts, save, save_robot, search
from saddleflex.cli.main import main
from saddleflex.fabrication.kit.folder import replace_kit

OWN = {"notes.txt": b"mine", "part-99-mine.stl": b"solid mine", "spacer-1mm.stl": b"solid mine"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def fill(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content)


def append(path, text):
    path.write_bytes(path.read_bytes() + text.encode())


def as_in_0_2_0(folder):
    (folder / "kit-files.sha256").unlink()
    names = (folder / "kit-files.txt").read_text()
    (folder / "kit-files.txt").write_text(names.replace("kit-files.sha256\n", ""))


def as_in_0_1_0(folder):
    for path in [*folder.glob("kit-files.*"), *folder.glob("fit-test.*")]:
        path.unlink()
    rows = "".join(f"link,,1,2,50.0,,,{path.name}\n" for path in folder.glob("*.stl"))
    header = "item,name,quantity,layer,length_mm,diameter_mm,grip_mm,file\n"
    (folder / "materials.csv").write_text(header + rows)


def save_search(name, folder, *flags):
    assert main(["search", str(path_of(name)), "--save", str(folder), *flags]) == 0


def test_a_kit_replaces_an_earlier_one_and_nothing_else(tmp_path):
    fill(tmp_path, OWN)
    for name in ("jansen", "prism-150", "origami-vertex", "four-bar"):
        kit = parts(case(name), tmp_path)
        assert sorted(path.name for path in tmp_path.iterdir()) == sorted([*kit.files, *OWN])
    assert contents(tmp_path).items() >= OWN.items()


def test_the_checksums_are_those_of_sha256sum(tmp_path):
    kit = parts(case("four-bar"), tmp_path)
    files = contents(tmp_path)
    lines = files.pop("kit-files.sha256").decode().splitlines()
    assert lines == [f"{hashlib.sha256(files[n]).hexdigest()}  {n}" for n in sorted(files)]
    assert files["kit-files.txt"].decode().splitlines()[1:] == list(kit.files)


@pytest.mark.parametrize("age", [as_in_0_2_0, as_in_0_1_0])
def test_a_kit_of_an_earlier_release_is_replaced(tmp_path, age):
    parts(case("jansen"), tmp_path)
    age(tmp_path)
    kit = parts(case("prism-150"), tmp_path)
    assert tuple(sorted(contents(tmp_path))) == kit.files


@pytest.mark.parametrize("age", [lambda folder: None, as_in_0_2_0])
def test_a_name_that_is_added_to_the_list_is_not_deleted(tmp_path, age):
    parts(case("four-bar"), folder := tmp_path / "kit")
    age(folder)
    fill(folder, OWN)
    outside = shutil.copy(folder / "fit-test.stl", tmp_path)
    append(folder / "kit-files.txt", "\n".join([*OWN, "../fit-test.stl", str(outside), "..", ""]))
    parts(case("four-bar"), folder)
    assert contents(folder).items() >= OWN.items()
    assert (tmp_path / "fit-test.stl").exists()


@pytest.mark.parametrize("name", ["parts.dxf", "materials.csv", "assembly.svg", "kit-files.txt"])
def test_a_file_of_the_users_with_a_kits_name_stops_the_kit(tmp_path, name):
    fill(tmp_path, {name: b"mine"})
    with pytest.raises(InputError, match=rf"would replace {name}.*another folder"):
        parts(case("four-bar"), tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"mine"]


def test_a_changed_file_of_a_kit_is_never_lost(tmp_path):
    parts(case("jansen"), tmp_path)
    append(tmp_path / "materials.csv", "glue,,1\n")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"would replace materials\.csv"):
        parts(case("four-bar"), tmp_path)
    assert contents(tmp_path) == before
    assert "materials.csv" in parts(case("prism-150"), tmp_path).note
    assert contents(tmp_path)["materials.csv"] == before["materials.csv"]


KILLED = """
import os, sys
from pathlib import Path
from saddleflex.fabrication.kit.folder import replace_kit

left = iter(range(int(sys.argv[2])))
sys.addaudithook(lambda event, _: event == "os.rename" and next(left, -1) < 0 and os._exit(9))
replace_kit(Path(sys.argv[1]), {"b.csv": "new", "c.csv": "new"})
"""


@pytest.mark.parametrize("renames", range(1, 8))
def test_a_killed_kit_is_no_mixture_and_the_next_one_clears_it_away(tmp_path, renames):
    replace_kit(tmp_path, {"a.csv": "old", "b.csv": "old"})
    command = [sys.executable, "-P", "-c", KILLED, str(tmp_path), str(renames)]
    assert subprocess.run(command, check=False).returncode == 9
    assert len({path.read_text() for path in tmp_path.glob("*.csv")}) <= 1
    names, _ = replace_kit(tmp_path, {"b.csv": "next"})
    assert tuple(sorted(path.name for path in tmp_path.iterdir())) == names


def test_a_search_replaces_the_results_of_an_earlier_one(tmp_path):
    save_search("four-bar", tmp_path / "fresh", "--kind", "maximum")
    for flags in ([], ["--kind", "maximum"]):
        save_search("four-bar", tmp_path / "used", *flags)
    assert contents(tmp_path / "used") == contents(tmp_path / "fresh")


@pytest.mark.parametrize("name", ["four-bar", "heptagon-1", "heptagon-2", "slider-crank"])
def test_results_without_a_checksum_are_replaced_too(tmp_path, name):
    for number, result in enumerate(search(case(name)).results, 50):
        save(result.framework, tmp_path / f"{number}-{result.kind}.json")
    assert contents(tmp_path)
    save_search("four-bar", tmp_path)
    assert max(contents(tmp_path)) < "50"


@pytest.mark.parametrize("checksum", [True, False])
def test_a_changed_result_is_never_lost(tmp_path, refusal, capsys, checksum):
    save_search("four-bar", tmp_path)
    last = max(tmp_path.iterdir())
    if not checksum:
        save(load(last), last)
    *_, joint = json.loads(last.read_text())["joints"].items()
    last.write_text(last.read_text().replace(json.dumps(joint[1]), "[0.25, 0.75]"))
    before = contents(tmp_path)
    capsys.readouterr()
    assert last.name in refusal("search", path_of("four-bar"), "--save", tmp_path)
    assert contents(tmp_path) == before
    save_search("four-bar", tmp_path, "--first")
    assert last.name in capsys.readouterr().err
    assert last.read_bytes() == before[last.name]


def test_a_search_does_not_replace_the_file_that_it_reads(tmp_path, refusal, capsys):
    save_search("four-bar", tmp_path)
    capsys.readouterr()
    before = contents(tmp_path)
    assert "is searched" in refusal("search", max(tmp_path.iterdir()), "--save", tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("pattern", ["*.closures.json", "*base.stl"])
def test_a_robot_model_replaces_only_its_own_files_beside_it(tmp_path, pattern):
    for size in (100, 120):
        save_robot(case("four-bar"), tmp_path / "a.urdf", meshes=True, size=size)
    (beside,) = tmp_path.glob(pattern)
    beside.write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=f"would replace {beside.name}"):
        save_robot(case("four-bar"), tmp_path / "a.urdf", meshes=True)
    assert contents(tmp_path) == before
