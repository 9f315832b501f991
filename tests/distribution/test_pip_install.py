"""Installed by pip, from a wheel or from git, saddleflex does the main job without `bpy`."""

import json
import shutil
import sys

import pytest
import trimesh

from outside import HEPTAGON_FREE_LENGTH, HEPTAGON_RESULTS, new_environment, run
from project import ROOT, shipped_files

pytestmark = pytest.mark.slow

LEFT_BEHIND = shutil.ignore_patterns(
    ".*", "__pycache__", "*.egg-info", "build", "dist", "out", "venv", "wheels"
)

PYTHON_JOB = """
import importlib.resources, importlib.util, json, saddleflex

assert importlib.util.find_spec("bpy") is None
framework = saddleflex.load(importlib.resources.files(saddleflex) / "examples/heptagon-1.json")
saddle = saddleflex.search(framework, first=True).results[0]
singular = saddle.framework
print(json.dumps({
    "kind": saddle.kind,
    "flexes": saddleflex.analyze(singular).flexes,
    "ends": [branch.end for branch in saddleflex.trace(singular).branches],
}))
"""


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The work tree as it is now, committed in a folder whose name is no identifier."""
    folder = shutil.copytree(ROOT, tmp_path_factory.mktemp("git") / "my-repo", ignore=LEFT_BEHIND)
    shutil.copy(ROOT / ".gitignore", folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run(*git, "init", cwd=folder)
    run(*git, "add", ".", cwd=folder)
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message=Snapshot", cwd=folder)
    return folder


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    source = f"git+{repository.as_uri()}"
    if request.param == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", repository, cwd=folder)
        (source,) = folder.glob("saddleflex-*.whl")
    environment = new_environment(folder / "venv", with_pip=True)
    environment.install("--no-compile", source)
    return environment


@pytest.fixture
def package(installed):
    (folder,) = installed.folder.glob("[Ll]ib/**/site-packages/saddleflex")
    return folder


def test_pip_installs_the_package_and_nothing_else(package):
    files = {file.relative_to(package) for file in package.rglob("*.*") if file.suffix != ".pyc"}
    assert files == set(shipped_files())


def test_the_command_does_the_main_job(installed, package, tmp_path):
    def saddleflex(*arguments):
        return json.loads(run(installed.scripts / "saddleflex", *arguments, "--json", cwd=tmp_path))

    drawing = package / "examples" / "heptagon-1.json"
    results = saddleflex("search", drawing, "--save", "found")["results"]
    saved = sorted((tmp_path / "found").glob("*.json"))
    assert len(results) == len(saved) == HEPTAGON_RESULTS

    figure = next(
        file
        for file, result in zip(saved, results, strict=True)
        if result["kind"] == "saddle"
        and result["free_lengths"] == pytest.approx([HEPTAGON_FREE_LENGTH], abs=1e-6)
    )
    analysis = saddleflex("analyze", figure)
    assert (analysis["flexes"], analysis["stresses"], analysis["verdict"]) == (2, 1, "branch-point")
    assert [branch["end"] for branch in saddleflex("trace", figure)["branches"]] == ["closed"] * 2


def test_the_command_makes_a_kit(installed, tmp_path):
    command = ("parts", ROOT / "examples" / "jansen.json", "--out", "kit", "--json")
    kit = json.loads(run(installed.scripts / "saddleflex", *command, cwd=tmp_path))
    assert kit["clear"]
    solids = [trimesh.load(tmp_path / "kit" / part["stl"]) for part in kit["parts"]]
    assert [solid.is_volume for solid in solids] == [True] * 8
    assert (tmp_path / "kit" / "parts.dxf").stat().st_size


def test_the_functions_do_the_main_job(installed, tmp_path):
    report = json.loads(run(installed.python, "-c", PYTHON_JOB, cwd=tmp_path))
    assert report == {"kind": "saddle", "flexes": 2, "ends": ["closed", "closed"]}
