"""The examples in the README and the manual run, and their links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import saddleflex
from saddleflex import Kind, Verdict

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    lines = (
        line for block in blocks(page, "sh") for line in block.replace("\\\n", " ").splitlines()
    )
    return [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("saddleflex ")
    ]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands(page)], ids=lambda page: page.name
)
def test_the_commands_run(page, checkout, command):
    # Renders and clusters have tests of their own, which keep them small.
    for arguments in commands(page):
        if arguments[0] != "render" and "--scheduler" not in arguments:
            assert command(*arguments).strip()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_the_python_runs(page, checkout):
    source = "\n".join(blocks(page, "python"))
    done = subprocess.run(
        [sys.executable, "-c", source], capture_output=True, text=True, timeout=300, check=False
    )
    assert done.returncode == 0, done.stderr


def test_the_gallery_shows_certified_saddles_with_the_lengths_that_it_states(checkout, command):
    page = ROOT / "docs" / "gallery.md"
    searches = [arguments for arguments in commands(page) if arguments[0] == "search"]
    assert len(searches) == 5
    for arguments in searches:
        result = command(*arguments, "--json")["results"][0]
        assert (result["kind"], result["certified"]) == ("saddle", True)
        assert result["free_lengths"]
        assert all(f" {length:.7g}" in page.read_text("utf-8") for length in result["free_lengths"])


def test_the_links_lead_somewhere():
    pattern = re.compile(r'(?:\]\(|src=")([^)"]+)')
    links = [(page, link) for page in PAGES for link in pattern.findall(page.read_text("utf-8"))]
    assert any("#" in link for _, link in links)
    for page, link in links:
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), (page.name, link)
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles
            ], (page.name, link)


def test_the_readme_lists_every_page_once_in_three_groups():
    manual = PAGES[0].read_text("utf-8").partition("\n## Manual\n")[2]
    assert re.findall(r"^### (.*)", manual, re.M) == ["Learning", "Using", "Reference"]
    assert sorted(re.findall(r"\]\(docs/(.*?)\)", manual)) == [page.name for page in PAGES[1:]]


def test_the_glossary_explains_every_verdict_and_kind_of_result():
    glossary = (ROOT / "docs" / "glossary.md").read_text("utf-8")
    terms = [f"`{verdict}`" for verdict in Verdict] + [f"**{kind}**" for kind in Kind]
    assert [term for term in terms if term not in glossary] == []


def test_the_glossarys_picture_can_be_drawn_again(tmp_path):
    script, picture = ROOT / "tools" / "glossary_picture.py", tmp_path / "saddle.png"
    subprocess.run([sys.executable, script, picture], check=True, timeout=300)
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_the_manual_names_everything_public():
    surface = (ROOT / "tests" / "public_surface.txt").read_text("utf-8")
    names = set(re.findall(r"--[a-z-]+|[A-Za-z_][\w-]*", re.sub(r"\(.*?\)", "", surface)))
    # The classes of some results are not exported, and are listed only for their fields.
    names -= {"None", "False"}  # the defaults of arguments
    names -= {"has", *re.findall(r"^(\w+) has ", surface, re.M)} - set(saddleflex.__all__)
    text = "\n".join(page.read_text("utf-8") for page in PAGES)
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", text, re.S))
    assert len(names) > 200
    assert names - set(re.findall(r"--[a-z-]+|\w[\w-]*", code)) == set()
