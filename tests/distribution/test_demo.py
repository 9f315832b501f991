"""The demo leaves a picture, and a .blend that moves and renders without the add-on."""

import json
import sys

import pytest

from outside import run
from project import ROOT

INSPECT = """
import json, sys
import bpy
import numpy as np

def pixels(path):
    return np.array(bpy.data.images.load(path).pixels[:]).reshape(-1, 4)[:, :3]

def accent_share(image):
    return float(np.mean(image[:, 0] - image[:, 1] > 0.4))

def render(frame):
    scene.frame_set(frame)
    scene.render.filepath = f"{sys.argv[1]}/frame-{frame}.png"
    bpy.ops.render.render(write_still=True)
    return pixels(scene.render.filepath)

bpy.ops.wm.open_mainfile(filepath=f"{sys.argv[1]}/heptagon-1.blend")
scene = bpy.context.scene
scene.render.resolution_percentage = 40
first, later = render(scene.frame_start), render(scene.frame_end // 4)
report = {
    "accent_in_picture": accent_share(pixels(f"{sys.argv[1]}/heptagon-1.png")),
    "accent_in_animation": accent_share(first),
    "changed": float(np.mean(np.abs(first - later).max(axis=1) > 0.2)),
}
with open("report.json", "w") as file:
    json.dump(report, file)
"""


@pytest.mark.slow
def test_the_demo_shows_the_free_bar_and_the_motion(tmp_path):
    printed = run(sys.executable, ROOT / "tools" / "demo.py", tmp_path, cwd=tmp_path)
    assert "Baked 2 branches" in printed
    assert "Sample" not in printed
    assert b"heptagon-1.blend" not in (tmp_path / "heptagon-1.png").read_bytes()

    run(sys.executable, "-c", INSPECT, tmp_path, cwd=tmp_path)
    report = json.loads((tmp_path / "report.json").read_text())
    assert 0.001 < report["accent_in_picture"] < 0.05
    assert 0.001 < report["accent_in_animation"] < 0.05
    assert report["changed"] > 0.01
