"""The lists and versions that are kept by hand agree with the code."""

import sys
from pathlib import Path

from packaging.requirements import Requirement

import pins
import saddleflex
from bundled_wheels import WHEEL_TAGS
from environments import Environment
from extension import MANIFEST, run_builder
from project import ROOT, read_toml, shipped_files

NOT_SHIPPED = {"benchmarks", "build", "dist", "docs", "out", "tests", "tools", "venv", "wheels"}


def test_pyproject_lists_every_folder_of_source():
    folders = [
        folder
        for folder in ROOT.iterdir()
        if folder.is_dir() and folder.name.isidentifier() and folder.name not in NOT_SHIPPED
    ]
    source = {file.relative_to(ROOT) for folder in folders for file in folder.rglob("*.py")}
    assert source
    assert source <= set(shipped_files()), "Add the folder to `packages` in pyproject.toml."


def test_the_committed_manifest_validates():
    run_builder(Environment(Path(sys.prefix)), "validate", ROOT)


def test_the_manifest_has_the_package_version():
    assert read_toml(MANIFEST)["version"] == saddleflex.__version__


def test_every_platform_has_wheel_tags():
    assert set(read_toml(MANIFEST)["platforms"]) == set(WHEEL_TAGS)


def test_the_zips_bundle_every_dependency_that_blender_lacks():
    dependencies = read_toml("pyproject.toml")["project"]["dependencies"]
    assert dependencies
    for blender in pins.BLENDERS.values():
        bundled = dict(pin.split("==") for pin in pins.BUNDLED[blender.python])
        for needed in map(Requirement, dependencies):
            assert needed.name == "numpy" or bundled[needed.name] in needed.specifier
