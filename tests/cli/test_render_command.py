"""`saddleflex render` and the glTF export, in processes of their own, as bpy may crash at exit."""

import json
import os
import re
import subprocess
import sys
from contextlib import suppress

import bpy
import numpy as np
import pytest
from pygltflib import GLTF2
from scipy.spatial.distance import cdist

import saddleflex
from saddleflex.cli.render import _LOOKS
from saddleflex.scene.display_geometry.looks import LOOKS
from saddleflex.scene.objects.attachments import attached
from studio import CASES, dressing_points, edge_lengths, played

pytestmark = pytest.mark.usefixtures("add_on")

FOUR_BAR, ROCKER = CASES.parents[1] / "examples" / "four-bar.json", CASES / "rocker.json"
WITHOUT_BPY = """
import sys
sys.modules["bpy"] = None
import saddleflex.__main__
"""
EXPORT = """
import os, sys, bpy, saddleflex
saddleflex.register()
bpy.ops.saddleflex.import_framework(filepath=sys.argv[1])
bpy.ops.saddleflex.bake()
before = set(bpy.data.objects), list(bpy.context.selected_objects)
bpy.ops.saddleflex.export_gltf(filepath=sys.argv[2])
assert before == (set(bpy.data.objects), list(bpy.context.selected_objects))
os._exit(0)
"""


def python(*arguments, status=0):
    command = [sys.executable, *map(str, arguments)]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert ran.returncode == status, ran.stderr
    return ran


def render(file, out, *flags):
    ran = python("-m", "saddleflex", "render", file, "--out", out, "--json", *flags)
    assert list(out.parent.iterdir()) == [out]
    return json.loads(ran.stdout)


@pytest.mark.parametrize("by", ["command", "operator"])
def test_gltf_moves_with_rigid_bars(by, tmp_path):
    if by == "command":
        render(ROCKER, tmp_path / "a.glb")
    else:
        python("-c", EXPORT, ROCKER, tmp_path / "a.glb")
    file = GLTF2.load(tmp_path / "a.glb")
    [animation], places = file.animations, {}
    for channel in (c for c in animation.channels if c.target.path == "translation"):
        output = file.accessors[animation.samplers[channel.sampler].output]
        start = file.bufferViews[output.bufferView].byteOffset
        values = np.frombuffer(file.binary_blob(), "<f4", 3 * output.count, start)
        places[file.nodes[channel.target.node].name] = values.reshape(-1, 3)
    assert np.ptp(places["Joint B"], axis=0).max() > 1
    assert np.allclose(np.linalg.norm(places["Joint B"] - places["Joint C"], axis=1), 1.5)


def test_a_blend_plays_the_chosen_result(tmp_path):
    answer = render(FOUR_BAR, tmp_path / "a.blend", "--result", 2)
    bpy.ops.wm.open_mainfile(filepath=answer["file"])
    obj = bpy.context.object
    frames = played(obj)
    assert (answer["result"], answer["frames"]) == (2, len(frames))
    expected = saddleflex.search(saddleflex.load(FOUR_BAR)).results[1].framework.lengths
    assert np.allclose(edge_lengths(obj, frames), expected, rtol=1e-5)
    assert np.ptp(frames, axis=0).max() > 1
    assert bpy.context.scene.camera


@pytest.mark.parametrize("joints", [["B", "C"], []])
def test_a_look_and_paths_are_chosen(joints, tmp_path):
    answer = render(ROCKER, tmp_path / "a.blend", "--look", "paper", "--paths", *joints)
    bpy.ops.wm.open_mainfile(filepath=answer["file"])
    obj = bpy.context.object
    assert LOOKS["paper"].ink in dressing_points(obj)
    assert bool(attached(obj, "Paths")) == bool(joints)
    if joints:
        (dots,) = dressing_points(obj, "Paths").values()
        moving = played(obj)[:, 1:3, :2].reshape(-1, 2)
        assert cdist(moving, dots[:, :2]).min(axis=1).max() < 0.1


def test_the_command_offers_every_look():
    assert tuple(LOOKS) == _LOOKS


@pytest.mark.skipif(os.name == "nt", reason="Windows has no pseudo-terminals")
@pytest.mark.parametrize("out", [pytest.param("a.png", marks=pytest.mark.slow), "a.mp4"])
def test_a_terminal_gets_one_bar_and_no_log(out, tmp_path):
    ours, theirs = os.openpty()
    sizes = ["--size", "64", "--frames", "40"] if out == "a.mp4" else ["--size", "500"]
    command = [sys.executable, "-m", "saddleflex", "render", ROCKER, "--out", tmp_path / out]
    ran = subprocess.Popen([*command, "--json", *sizes], stdout=subprocess.PIPE, stderr=theirs)
    os.close(theirs)
    shown = b""
    with suppress(OSError), open(ours, "rb", buffering=0) as terminal:  # noqa: PTH123
        while more := terminal.read(1000):
            shown += more
    assert json.loads(ran.communicate()[0])["file"] == str(tmp_path / out)
    lines = list(filter(None, shown.decode().split("\r\033[K")))
    assert any("Rendering" in line for line in lines)
    assert all(re.fullmatch(r"\[#*-*\] .*", line) for line in lines)


def test_a_video_has_the_frames_and_size_asked_for(tmp_path):
    answer = render(ROCKER, tmp_path / "#1.mp4", "--frames", 20, "--size", 64, "--samples", 1)
    clip = bpy.data.movieclips.load(answer["file"])
    assert (clip.frame_duration, max(clip.size), answer["result"]) == (20, 64, None)


@pytest.mark.parametrize(
    ("file", "out", "flags", "words"),
    [
        (ROCKER, "missing/a.png", [], "Cannot write"),
        (ROCKER, "a.gif", [], ".mp4"),
        (ROCKER, "a.png", ["--size", 1], "--size is 1"),
        (ROCKER, "a.png", ["--paths", "B", "Z"], "no joint Z"),
        (ROCKER, "a.png", ["--look", "neon"], "blueprint"),
        (ROCKER, "a.png", ["--result", 1], "No bar is free"),
        (FOUR_BAR, "a.png", ["--result", 9], "from 1 to 4"),
    ],
)
def test_refusals_write_nothing(file, out, flags, words, tmp_path):
    ran = python("-m", "saddleflex", "render", file, "--out", tmp_path / out, *flags, status=2)
    assert words in ran.stderr
    assert not ran.stdout
    assert not list(tmp_path.iterdir())


def test_without_bpy_it_says_how_to_get_it(tmp_path):
    ran = python("-c", WITHOUT_BPY, "render", ROCKER, "--out", tmp_path / "a.png", status=2)
    assert "pip install bpy" in ran.stderr
