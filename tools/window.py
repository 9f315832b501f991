"""Run tests/window in a Blender with a real window, on a virtual screen."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pins
from bundled_wheels import fetch_wheels
from environments import with_blender_profile
from processes import SetupError, announce, run_or_explain
from project import ROOT, copy_package
from system_packages import apt_install

# The first Debian whose Blender is new enough. The bpy wheel cannot open a window.
_SUITE = "trixie"
_PACKAGES = "blender python3-numpy python3-scipy python3-requests xvfb xauth"
_GRAPHICS = "libgl1-mesa-dri libglx-mesa0 libegl-mesa0"
_WIDTH, _HEIGHT = 1280, 1080
_MOST_SECONDS = 900
_SYSTEM = Path("/")


def run_in_window(script: Path, screenshots: Path) -> bool:
    """Play the script's `walkthrough`. Say whether it passed, and leave its screenshots."""
    root = _SYSTEM if _system_suits() else _ensure_debian()
    chroot = [] if root == _SYSTEM else ["chroot", str(root)]
    with tempfile.TemporaryDirectory(dir=root / "tmp") as scratch:
        folder = Path(scratch)
        inside = _SYSTEM / folder.relative_to(root)
        copy_package(folder / "saddleflex")
        shutil.copytree(ROOT / "tests" / "window", folder / "window")
        shutil.copy(script, folder / "window" / "script.py")
        _unpack_kit_wheels(chroot, folder / "wheels")
        announce("Clicking through the add-on in a window")
        command = [
            *chroot,
            *("env", f"TMPDIR={inside}"),
            *("xvfb-run", "-a", "-s", f"-screen 0 {_WIDTH}x{_HEIGHT}x24 -nocursor -fbdir {inside}"),
            *("timeout", str(_MOST_SECONDS), "blender", "--factory-startup"),
            *("--enable-event-simulate", "-p", "0", "0", str(_WIDTH), str(_HEIGHT)),
            *("--python-exit-code", "1", "--python", f"{inside}/window/start.py"),
        ]
        ran = subprocess.run(
            command,
            env=with_blender_profile(inside / "user"),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
        print(ran.stdout, end="")
        shutil.rmtree(screenshots, ignore_errors=True)
        screenshots.mkdir(parents=True)
        for picture in folder.glob("*.png"):
            shutil.copy(picture, screenshots)
        # Blender only prints what a panel, an overlay or a modal operator raises.
        return (folder / "passed").exists() and "Traceback" not in ran.stdout


def _unpack_kit_wheels(chroot: list[str], folder: Path) -> None:
    """Lay out what Make Parts needs, for the Python of the Blender that will run."""
    probe = "import sys; print('python', '%d.%d' % sys.version_info[:2])"
    command = [*chroot, "blender", "--background", "--factory-startup", "--python-expr", probe]
    with tempfile.TemporaryDirectory() as profile:
        variables = with_blender_profile(Path(profile))
        ran = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    version = re.search(r"^python (\S+)$", ran.stdout, re.MULTILINE)
    if version is None or version[1] not in pins.BUNDLED:
        raise SetupError(
            f"The window test needs a Blender with Python {' or '.join(pins.BUNDLED)}."
        )
    for wheel in fetch_wheels(Path(sys.executable), "linux-x64", version[1]):
        if not wheel.name.startswith("scipy"):  # that Blender has its own
            shutil.unpack_archive(wheel, folder, "zip")


def _system_suits() -> bool:
    if not (shutil.which("blender") and shutil.which("xvfb-run")):
        return False
    probe = "import bpy, scipy; print('version', *bpy.app.version[:2])"
    command = ["blender", "--background", "--factory-startup", "--python-expr", probe]
    with tempfile.TemporaryDirectory() as profile:
        variables = with_blender_profile(Path(profile))
        ran = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    version = re.search(r"^version (\d+) (\d+)$", ran.stdout, re.MULTILINE)
    return version is not None and tuple(map(int, version.groups())) >= (4, 2)


def _ensure_debian() -> Path:
    """A small Debian with Blender in it. It is kept outside the checkout, as root owns it."""
    if not sys.platform.startswith("linux") or os.geteuid() != 0:
        raise SetupError(
            "The window test needs Linux, with xvfb-run and a Blender 4.2 or newer that has scipy. "
            "Put both on PATH, or run this as root to have them set up in a chroot."
        )
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    root = cache / "saddleflex" / f"debian-{_SUITE}"
    stamp, packages = root / "packages.stamp", f"{_PACKAGES} {_GRAPHICS}"
    if stamp.is_file() and stamp.read_text(encoding="utf-8") == packages:
        return root
    if not shutil.which("debootstrap"):
        if not shutil.which("apt-get"):
            raise SetupError("The window test needs debootstrap. Install it, then run this again.")
        apt_install(["debootstrap"], "The window test needs debootstrap.")
    announce(f"Setting up Debian {_SUITE} with Blender in {root} (1.8 GB, a few minutes)")
    remedy = f"Check the network and the room on the disk, delete {root}, and run this again."
    if not (root / "usr/bin/apt-get").exists() or (root / "debootstrap").exists():
        root.mkdir(parents=True, exist_ok=True)
        run_or_explain(["debootstrap", "--variant=minbase", _SUITE, root], remedy)
    apt = ["chroot", str(root), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
    run_or_explain([*apt, "update"], remedy)
    run_or_explain([*apt, "install", "-y", "--no-install-recommends", *packages.split()], remedy)
    stamp.write_text(packages, encoding="utf-8")  # Last, so that an interrupted set-up goes on.
    return root
