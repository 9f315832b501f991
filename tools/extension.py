"""Build the extension zips with Blender's own builder."""

import json
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pins
from bundled_wheels import fetch_wheels
from environments import Environment
from processes import SetupError, run_or_explain
from project import ROOT, copy_package

MANIFEST = "blender_manifest.toml"


def build_zips(environment: Environment, platforms: Sequence[str], out: Path) -> list[Path]:
    """Write a validated zip for each platform to `out`, using the environment's `bpy`."""
    wheels = {
        wheel
        for platform in platforms
        for version in pins.BUNDLED
        for wheel in fetch_wheels(environment.python, platform, version)
    }
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "built")
        built.mkdir()
        _stage(source, wheels)
        options = [f"--source-dir={source}", f"--output-dir={built}", "--split-platforms"]
        run_builder(environment, "build", *options)
        zips = []
        for platform in platforms:
            (archive,) = built.glob(f"*-{platform.replace('-', '_')}.zip")
            run_builder(environment, "validate", archive)
            zips.append(Path(shutil.move(archive, out / archive.name)))
    return zips


def write_index(environment: Environment, folder: Path) -> Path:
    """Make the folder of zips a repository, from which Blender can install and update."""
    run_builder(environment, "server-generate", f"--repo-dir={folder}")
    return folder / "index.json"


def run_builder(environment: Environment, *arguments: str | Path) -> None:
    """Run `blender --command extension`, which comes with `bpy` as a plain script."""
    pattern = "[Ll]ib/**/site-packages/bpy/*/scripts/addons_core/bl_pkg/cli/blender_ext.py"
    builder = next(environment.folder.glob(pattern), None)
    if builder is None:
        raise SetupError(f"{environment.folder} has no `bpy`. Delete it and run this again.")
    run_or_explain([environment.python, builder, *arguments], f"Correct {MANIFEST} as it says.")


def _stage(source: Path, wheels: set[Path]) -> None:
    copy_package(source)
    # The add-on needs no command, and the extensions platform turns down its use of threads.
    shutil.rmtree(source / "cli")
    (source / "__main__.py").unlink()
    shutil.copy2(ROOT / "LICENSE", source)
    (source / "wheels").mkdir()
    for wheel in wheels:
        shutil.copy2(wheel, source / "wheels")
    listed = json.dumps(sorted({f"./wheels/{wheel.name}" for wheel in wheels}), indent=2)
    manifest = (ROOT / MANIFEST).read_text(encoding="utf-8")
    # First, because a key after a table's heading would belong to that table.
    (source / MANIFEST).write_text(f"wheels = {listed}\n\n{manifest}", encoding="utf-8")
