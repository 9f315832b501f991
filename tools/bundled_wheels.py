"""Fetch the wheels that the extension zips carry, and keep them in wheels/."""

import tempfile
from pathlib import Path

import pins
from processes import announce, run_or_explain
from project import ROOT

CACHE = ROOT / "wheels"

# pip's tags for each of Blender's platforms, for the oldest system that has all the wheels.
WHEEL_TAGS = {
    "linux-x64": ("manylinux_2_28_x86_64", "manylinux2014_x86_64"),
    "macos-arm64": ("macosx_12_0_arm64",),
    "macos-x64": ("macosx_11_0_x86_64",),
    "windows-x64": ("win_amd64",),
}


def fetch_wheels(python: Path, platform: str, version: str) -> list[Path]:
    """The wheels for a platform and version of Python, fetched by `python`'s pip unless cached."""
    return [_fetch(python, platform, version, pin) for pin in pins.BUNDLED[version]]


def _fetch(python: Path, platform: str, version: str, requirement: str) -> Path:
    folder = CACHE / platform / version / requirement.replace("==", "-")
    if cached := next(folder.glob("*.whl"), None):
        return cached
    announce(f"Fetching {requirement} for Python {version} on {platform}")
    folder.mkdir(parents=True, exist_ok=True)
    options = ["--no-deps", "--only-binary=:all:", f"--python-version={version}"]
    options += [f"--platform={tag}" for tag in WHEEL_TAGS[platform]]
    # Through a scratch folder, so that the cache never holds half a wheel.
    with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
        run_or_explain(
            [python, "-m", "pip", "download", *options, f"--dest={scratch}", requirement],
            "Check that pip can reach its package index, or pin in tools/pins.py a version that "
            "has a wheel for this platform.",
        )
        (wheel,) = Path(scratch).glob("*.whl")
        return wheel.replace(folder / wheel.name)
