"""`saddleflex plot`, judged by reading its files back."""

import re
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

from frameworks import case, path_of
from saddleflex import Framework, save, search, trace
from saddleflex.formats.figures.contact_sheet import list_figure
from saddleflex.formats.figures.page import page

SVG = "{http://www.w3.org/2000/svg}"


class Picture:
    """An SVG file, with points as complex numbers and y upwards."""

    def __init__(self, path):
        self.root = ElementTree.parse(path).getroot()
        self.texts = [text.text for text in self.root.iter(f"{SVG}text")]

    def groups(self, name):
        return self.root.findall(f".//{SVG}g[@id='{name}']")

    def lines(self, name):
        for path in self.groups(name)[0].iter(f"{SVG}path"):
            numbers = np.array(re.findall(r"-?[\d.]+", path.get("d", "")), dtype=float)
            yield numbers.reshape(-1, 2) @ [1, -1j], path.get("style")

    @property
    def joints(self):
        uses = self.groups("joints")[0].iter(f"{SVG}use")
        return np.array([complex(float(use.get("x")), -float(use.get("y"))) for use in uses])

    def bars(self):
        """The points and style of each bar, by its joints."""
        return {
            frozenset(np.abs(self.joints - line[[0, -1], None]).argmin(axis=1)): (line, style)
            for line, style in self.lines("bars")
        }


@pytest.fixture
def plot(command, tmp_path):
    def run(file, *flags):
        file = path_of(file) if isinstance(file, str) else file
        answer = command("plot", file, "--out", tmp_path / "figure.svg", *flags, "--json")
        return Picture(answer["file"]), answer

    return run


def test_a_result_is_drawn_true_to_shape_with_its_stress_and_flexes(plot):
    framework = case("heptagon-1")
    result = search(framework).results[2]
    picture, answer = plot("heptagon-1", "--result", 3)
    assert answer["results"] == [3]
    assert {*framework.names, "tension", "free bar", "pinned"} <= set(picture.texts)
    joints, drawn = result.joints @ [1, 1j], picture.joints
    scale = abs(drawn[1] - drawn[0]) / abs(joints[1] - joints[0])
    assert np.allclose(drawn - drawn[0], scale * (joints - joints[0]), atol=1e-3)
    bars = picture.bars()
    for ends, free, stress in zip(framework.bars, framework.free, result.stress, strict=True):
        style = bars[frozenset(ends)][1]
        red, _, blue = bytes.fromhex(re.search(r"stroke: #(\w+)", style)[1])
        assert ("dasharray" in style) == free
        assert np.sign(red - blue) == np.sign(stress.round(6))
    assert [len(picture.groups(f"flex-{n}")) for n in (1, 2, 3)] == [1, 1, 0]


def test_the_path_of_the_jansen_foot_is_where_the_foot_goes(plot):
    picture, _ = plot("jansen", "--paths", "F", "--drive", "O", "K")
    ((line, _),) = picture.lines("paths-1")
    origin, _, crank = picture.joints[:3]
    foot = trace(case("jansen"), 2000).branches[0].frames[:, -1] @ [1, 1j]
    line = (line - origin) * 15 / abs(crank - origin)
    assert np.abs(line[:, None] - foot).min(axis=1).max() < 0.2
    assert np.ptp(line.real) == pytest.approx(np.ptp(foot.real), rel=0.01)
    assert "tension" not in picture.texts


def test_no_bar_of_a_flat_pose_hides_another(plot):
    picture, _ = plot("four-bar", "--result", 1)
    bows = [np.ptp(line.imag) > 3 for line, _ in picture.lines("bars")]
    assert sorted(bows) == [False, False, True, True]


@pytest.mark.parametrize("name", ["prism-150", "spatial-8"])
def test_a_spatial_framework_is_an_orthographic_view(plot, name):
    picture, _ = plot(name)
    joints, drawn = case(name).joints, picture.joints
    view = np.linalg.lstsq(joints - joints[0], drawn - drawn[0], rcond=None)[0]
    assert np.allclose((joints - joints[0]) @ view, drawn - drawn[0], atol=0.01)
    assert abs(view @ view) < 1e-4 * np.vdot(view, view).real
    assert {"x", "y", "z"} <= set(picture.texts)


def test_a_large_framework_has_every_bar_and_no_names(plot):
    picture, _ = plot("net-1024")
    assert len(list(picture.lines("bars"))) == len(case("net-1024").bars)
    assert len(picture.texts) < 10


def test_names_stay_text(plot, command, tmp_path):
    names = ["$x^$", "<a&b>", "節\x01"]
    file = tmp_path / "names.json"
    save(Framework([[0, 0], [1, 0], [0, 1]], [(0, 1), (1, 2), (2, 0)], names=names), file)
    assert [text.strip() for text in plot(file)[0].texts] == [*names[:2], "節"]
    assert "font lacks" in command("plot", file, "--out", tmp_path / "names.png")


def test_the_list_matches_the_search_with_the_same_filters(plot, command):
    flags = ("--kind", "saddle", "--min-length", 2)
    results = command("search", path_of("heptagon-1"), *flags, "--json")["results"]
    picture, answer = plot("heptagon-1", "--figure", "list", *flags)
    lengths = [float(t.split()[-1]) for t in picture.texts if t.startswith("free length")]
    assert 1 < len(results) == len(picture.groups("bars")) == len(answer["results"]) < 12
    assert lengths == pytest.approx([result["free_lengths"][0] for result in results])


def test_a_list_of_none_and_of_a_hundred(plot, tmp_path):
    picture, answer = plot("four-bar", "--figure", "list", "--min-length", 99)
    assert (picture.texts, answer["results"]) == (["No singular configuration was found."], [])
    with page(tmp_path / "many.svg", []) as figure:
        list_figure(figure, case("four-bar"), search(case("four-bar")).results * 25)
    assert len(Picture(tmp_path / "many.svg").groups("bars")) == 100


def test_the_landscape_of_the_four_bar(plot):
    picture, answer = plot("four-bar", "--figure", "landscape")
    assert answer["results"] == [1, 2, 3, 4]
    assert {"turn of B-C", "turn of D-A", "saddle", "level set through 1"} <= set(picture.texts)
    # On the parallelogram's branch both bars turn alike, and on the crossed one they do not.
    slants = [np.ptp(line.real - line.imag) for line, _ in picture.lines("level-set")]
    assert min(slants) < 0.01
    assert max(slants) > 10


@pytest.mark.parametrize("suffix", [".svg", ".PNG", ".pdf"])
def test_files_repeat_exactly_whatever_the_users_settings(command, tmp_path, suffix):
    first, second = tmp_path / f"first{suffix}", tmp_path / f"second{suffix}"
    command("plot", path_of("prism-150"), "--out", first)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        command("plot", path_of("prism-150"), "--out", second)
        assert (matplotlib.rcParams["font.size"], matplotlib.rcParams["pdf.fonttype"]) == (30, 3)
    assert first.read_bytes() == second.read_bytes()
    if suffix == ".pdf":
        assert first.read_bytes().startswith(b"%PDF")
        assert b"/Type3" not in first.read_bytes()
    if suffix == ".PNG":
        with Image.open(first) as image:
            assert 0.01 < (np.asarray(image.convert("L")) < 200).mean() < 0.2


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("four-bar", "--result 5", "from 1 to 4"),
        ("four-bar", "--result 0", "numbered from 1"),
        ("four-bar", "--result 1 --min-length 99", "found nothing"),
        ("four-bar", "--paths Q", "no joint 'Q'"),
        ("four-bar", "--kind saddle", "--kind is for a search"),
        ("four-bar", "--drive A D", "Add --paths"),
        ("four-bar", "--figure list --result 1", "Leave out --result"),
        ("four-bar", "--figure landscape --paths C", "Leave out --paths"),
        ("four-bar", "--out figure.gif", ".svg, .png or .pdf"),
        ("chain-5", "--figure landscape", "two degrees of freedom"),
    ],
)
def test_bad_input_leaves_the_old_file(refusal, tmp_path, name, flags, message):
    out = tmp_path / "figure.svg"
    out.write_text("old")
    assert message in refusal("plot", path_of(name), "--out", out, *flags.split())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_an_unwritable_place_is_refused(refusal, tmp_path):
    assert "Cannot write" in refusal("plot", path_of("jansen"), "--out", tmp_path / "no" / "a.png")


def test_only_plot_needs_matplotlib(tmp_path):
    script = (
        "import sys; sys.modules['matplotlib'] = None; from saddleflex.cli.main import main;"
        "assert main(['analyze', sys.argv[1]]) == 0;"
        "sys.exit(main(['plot', sys.argv[1], '--out', 'a.svg']))"
    )
    arguments = [sys.executable, "-c", script, path_of("jansen")]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "pip install matplotlib" in done.stderr
