"""Nothing of ours changes the user's own Blender profile, where other extensions keep wheels."""

import os
import subprocess
import sys

import bpy
import pytest

from project import ROOT

FOUR_BAR = ROOT / "examples" / "four-bar.json"
RENDER = ["render", str(FOUR_BAR), "--out", "a.blend", "--frames", "4"]
AFTER_BPY = f"""
import os, bpy
from saddleflex.cli.main import main
before = dict(os.environ)
status = main({RENDER!r})
os._exit(status or before != dict(os.environ))
"""
# The scripts in `tools` start from this.
EMPTY_BLENDER = """
import os
from saddleflex.scene.render.film import empty_blender
empty_blender()
os._exit(0)
"""
ONE_TEST = f"{__file__}::test_the_tests_have_a_profile_of_their_own"


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def plant_wheel(profile):
    python = f"python{sys.version_info.major}.{sys.version_info.minor}"
    packages = profile / "extensions" / ".local" / "lib" / python / "site-packages"
    (packages / "planted-1.0.dist-info").mkdir(parents=True)
    (packages / "planted-1.0.dist-info" / "RECORD").write_text("planted/__init__.py,,\n")
    (packages / "planted").mkdir()
    (packages / "planted" / "__init__.py").write_text("")


def run_as_user(folder, found_by, *arguments):
    """Run Python for a user who has one wheel, and return whether their profile is unchanged."""
    version = "{}.{}".format(*bpy.app.version)
    profile = folder / "home" / ".config" / "blender" / version
    plant_wheel(profile)
    (folder / "temp").mkdir()
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("BLENDER_USER_", "XDG_"))
    }
    variables = {"HOME": folder / "home", "TMPDIR": folder / "temp"} | {
        "home": {},
        "resources": {"BLENDER_USER_RESOURCES": profile},
        "extensions": {"BLENDER_USER_EXTENSIONS": profile / "extensions"},
    }[found_by]
    before = contents(profile)
    ran = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=inherited | {name: str(value) for name, value in variables.items()},
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return contents(profile) == before


on_linux = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere HOME does not move it")


@on_linux
@pytest.mark.parametrize("found_by", ["home", "resources", "extensions"])
def test_render_leaves_the_profile_alone_and_removes_its_own(found_by, tmp_path):
    assert run_as_user(tmp_path, found_by, "-m", "saddleflex", *RENDER)
    assert not list((tmp_path / "temp").iterdir())


@on_linux
@pytest.mark.parametrize(
    "arguments",
    [["-c", AFTER_BPY], ["-c", EMPTY_BLENDER], ["-m", "pytest", "-pno:cacheprovider", ONE_TEST]],
    ids=["render after import bpy", "tools", "pytest"],
)
def test_other_ways_into_bpy_leave_the_profile_alone(arguments, tmp_path):
    assert run_as_user(tmp_path, "extensions", *arguments)


def test_the_tests_have_a_profile_of_their_own():
    assert "saddleflex-profile-" in bpy.utils.user_resource("EXTENSIONS")
