"""The Linux zip is complete: it does the main job in a Blender that has no scipy."""

import json
import re
import sys
import sysconfig
import tomllib
import zipfile
from email import message_from_bytes
from io import BytesIO
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import trimesh
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

import pins
import saddleflex
from bundled_wheels import fetch_wheels
from environments import Environment
from extension import MANIFEST, build_zips, write_index
from outside import new_environment, run
from project import shipped_files

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        sysconfig.get_platform() != "linux-x86_64", reason="the Linux zip runs only on Linux"
    ),
]

BUNDLED = {pin.partition("==")[0] for listed in pins.BUNDLED.values() for pin in listed}


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    out = tmp_path_factory.mktemp("dist")
    (built,) = build_zips(Environment(Path(sys.prefix)), ["linux-x64"], out)
    return built


@pytest.fixture
def bare_blender(tmp_path):
    """This environment's `bpy` and numpy, linked into one that lacks what the zip brings."""
    environment = new_environment(tmp_path / "venv", with_pip=False)
    (site_packages,) = environment.folder.glob("lib/*/site-packages")
    for entry in Path(sysconfig.get_path("platlib")).iterdir():
        if entry.suffix != ".pth" and not entry.name.startswith(("saddleflex", *BUNDLED)):
            (site_packages / entry.name).symlink_to(entry)
    return environment


def test_the_zip_holds_the_package_and_wheels_for_each_python(archive):
    assert archive.name == f"saddleflex-{saddleflex.__version__}-linux_x64.zip"
    with zipfile.ZipFile(archive) as contents:
        files = {Path(name) for name in contents.namelist() if not name.endswith("/")}
    wheels = {file for file in files if file.suffix == ".whl"}
    add_on = {file for file in shipped_files() if file.parts[0] not in ("cli", "__main__.py")}
    assert files - wheels == {*add_on, Path("LICENSE"), Path(MANIFEST)}
    tags = (tag for wheel in wheels for tag in parse_wheel_filename(wheel.name)[3])
    assert {"cp311", "cp313"} <= {tag.interpreter for tag in tags}


def test_the_zip_meets_the_rules_of_the_extensions_platform(archive):
    with zipfile.ZipFile(archive) as contents:
        manifest = tomllib.loads(contents.read(MANIFEST).decode())
        sources = [contents.read(name) for name in contents.namelist() if name.endswith(".py")]
    assert len(sources) > 100
    threads = re.compile(rb"^\s*(import|from) (threading|queue|multiprocessing|concurrent)", re.M)
    assert not any(map(threads.search, sources))
    assert {line.rpartition("(")[2][:-1] for line in manifest["copyright"][1:]} == BUNDLED
    assert list(manifest["permissions"]) == ["files"]


def test_the_manifest_credits_every_holder_in_the_wheels_licences(archive):
    holders = set()
    with zipfile.ZipFile(archive) as contents:
        credits = " ".join(tomllib.loads(contents.read(MANIFEST).decode())["copyright"]).lower()
        for name in (name for name in contents.namelist() if name.endswith(".whl")):
            with zipfile.ZipFile(BytesIO(contents.read(name))) as wheel:
                for licence in filter(re.compile(r"LICENSE[\w.]*$").search, wheel.namelist()):
                    text = wheel.read(licence).decode(errors="replace")
                    # fontTools credits fonts for its tests, which its wheel does not hold.
                    text = text.rpartition("SIL OPEN FONT LICENSE")[2]
                    holders |= set(
                        re.findall(r"Copyright \([cC]\)[-\d, ]+\d,? +([A-Z][-\w ]+)", text)
                    )
    assert "The OpenBLAS Project" in holders
    assert [name for name in holders if " ".join(name.lower().split()[:4]) not in credits] == []


@pytest.mark.parametrize("version", pins.BLENDERS)
def test_the_wheels_need_only_each_other_and_blenders_numpy(version):
    blender = pins.BLENDERS[version]
    pinned = (pin.split("==") for pin in (*blender.requirements, *pins.BUNDLED[blender.python]))
    present = {canonicalize_name(name): number for name, number in pinned}
    context = {"python_version": blender.python, "extra": ""}
    wheels = fetch_wheels(Path(sys.executable), "linux-x64", blender.python)
    assert len(wheels) == len(BUNDLED) > 0
    for wheel in wheels:
        with zipfile.ZipFile(wheel) as contents:
            (name,) = (name for name in contents.namelist() if name.endswith(".dist-info/METADATA"))
            metadata = message_from_bytes(contents.read(name))
        for needed in map(Requirement, metadata.get_all("Requires-Dist", [])):
            if needed.marker is None or needed.marker.evaluate(context):
                assert present[canonicalize_name(needed.name)] in needed.specifier, wheel.name


@pytest.mark.parametrize("way", ["zip", "repository"])
def test_the_installed_zip_does_the_main_job(archive, bare_blender, tmp_path, way):
    if way == "repository":
        archive = write_index(Environment(Path(sys.prefix)), archive.parent)
    user, report = tmp_path / "user", tmp_path / "report.json"
    user.mkdir()
    script = Path(__file__).with_name("install_and_bake.py")
    run(bare_blender.python, script, archive, report, cwd=user, BLENDER_USER_RESOURCES=str(user))
    observed = json.loads(report.read_text(encoding="utf-8"))

    assert observed["present_before"] == []
    assert observed["fitted"] > 0
    assert observed["dressed"] > 1000
    assert len(observed["libraries"]) == 3
    assert all(Path(library).is_relative_to(user) for library in observed["libraries"])
    frames, (tails, heads) = np.array(observed["frames"]), np.transpose(observed["bars"])
    lengths = np.linalg.norm(frames[:, tails] - frames[:, heads], axis=2)
    assert np.abs(lengths / lengths[-1] - 1).max() < 1e-5
    assert np.ptp(frames, axis=0).max() > lengths.mean()

    solids = [trimesh.load(file) for file in (tmp_path / "kit").glob("part-*.stl")]
    assert len(solids) == len(observed["parts"]) > 1
    assert all(observed["parts"])
    assert all(solid.is_volume for solid in solids)
    assert ezdxf.readfile(tmp_path / "kit" / "parts.dxf").modelspace().query("CIRCLE")
