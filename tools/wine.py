"""Run tests on a Windows Python under Wine, with the Windows zip's wheels as Blender lays them."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pins
from bundled_wheels import fetch_wheels
from environments import VENVS, Environment, blender_environment
from processes import SetupError, announce, run_or_explain
from project import ROOT
from system_packages import apt_install

# The hardest case: its numpy has 32-bit integers, and it leaves a wheel's DLLs where they are.
_BLENDER = "4.2"
_HOME = VENVS / "windows"
_LAY_OUT = """
import runpy, sys
manager, folder, *wheels = sys.argv[1:]
def fail(*reasons):
    sys.exit(str(reasons))
runpy.run_path(manager)["apply_action"](
    local_dir=folder, local_dir_site_packages=folder + "/wheels",
    wheel_list=[("saddleflex", wheels)], error_fn=fail, remove_error_fn=fail, debug=False,
)
"""


def run_under_wine(pytest_arguments: Sequence[str]) -> int:
    _ensure_windows_python()
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "saddleflex").symlink_to(ROOT)  # a clone may be called anything
        (protected := Path(scratch, "protected")).mkdir(mode=0o555)
        python = _HOME / "python"
        variables = os.environ | {
            "WINEPREFIX": str(_HOME / "prefix"),
            "SADDLEFLEX_PROTECTED_FOLDER": _windows_paths(protected),
            "WINEDEBUG": "-all",
            # Wine's own C runtime lacks functions that numpy calls.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=",
            "WINEPATH": _windows_paths(python, python / "Library" / "bin"),
            "PYTHONPATH": _windows_paths(Path(scratch), _HOME / "wheels", _HOME / "testing"),
        }
        command = ["wine", str(python / "python.exe"), "-P", "-m", "pytest", *pytest_arguments]
        if os.geteuid() == 0:  # who could otherwise write into any protected folder
            command[:0] = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
        announce("Testing under Wine")
        # A Windows Python needs all three streams, and cannot start on some kinds of them.
        with subprocess.Popen(
            command,
            cwd=ROOT,
            env=variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as running:
            for line in running.stdout or ():
                print(line.decode(errors="replace").rstrip(), flush=True)
        return running.returncode


def _windows_paths(*folders: Path) -> str:
    return ";".join("Z:" + str(folder).replace("/", "\\") for folder in folders)


def _ensure_windows_python() -> None:
    if not sys.platform.startswith("linux"):
        raise SetupError("This command needs Linux. On Windows itself, use `test`.")
    if not shutil.which("wine"):
        if not shutil.which("apt-get"):
            raise SetupError("This command needs Wine. Install it, then run this again.")
        apt_install(["wine", "wine64"], "This command needs Wine.")
    blender = pins.BLENDERS[_BLENDER]
    numpy = [pin for pin in blender.requirements if pin.startswith("numpy")]
    requirements = [*numpy, *pins.TESTING, *pins.TESTING_ON_WINDOWS]
    stamp, recipe = _HOME / "recipe.stamp", repr((requirements, pins.BUNDLED[blender.python]))
    if stamp.is_file() and stamp.read_text(encoding="utf-8") == recipe:
        return
    if not shutil.which("micromamba"):
        raise SetupError("A Windows Python is fetched with micromamba. Put that on PATH.")
    host = blender_environment(_BLENDER)
    announce(f"Setting up .venvs/{_HOME.name} with a Windows Python {blender.python}")
    shutil.rmtree(_HOME, ignore_errors=True)
    options = [
        "--yes",
        f"--prefix={_HOME / 'python'}",
        "--platform=win-64",
        "--channel=conda-forge",
    ]
    run_or_explain(
        ["micromamba", "create", *options, f"python={blender.python}"],
        "Check that micromamba can reach conda-forge.",
    )
    foreign = ["--platform=win_amd64", "--only-binary=:all:", f"--target={_HOME / 'testing'}"]
    host.install(*foreign, "--no-compile", *requirements)
    _lay_out_wheels(host, blender.python)
    stamp.write_text(recipe, encoding="utf-8")  # Last, so that an interrupted set-up starts over.


def _lay_out_wheels(host: Environment, python: str) -> None:
    (manager,) = host.folder.glob("lib/*/site-packages/bpy/*/scripts/**/wheel_manager.py")
    wheels = fetch_wheels(host.python, "windows-x64", python)
    run_or_explain(
        [host.python, "-c", _LAY_OUT, manager, _HOME, *wheels],
        "Delete wheels/, and run this again.",
    )
