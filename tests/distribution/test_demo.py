"""The demo leaves the README's picture, and a .blend that moves and renders without the add-on."""

import json
import sys

import numpy as np
import pytest
from PIL import Image

from outside import run
from project import ROOT
from saddleflex.solver.rigidity import neighbourhood

README_PICTURE = ROOT / "docs" / "images" / "heptagon-1.png"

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


def pixels(path, size=None):
    picture = Image.open(path).convert("RGB")
    return np.array(picture.resize(size or picture.size, Image.Resampling.BOX)) / 255


def assert_only_ground_at_the_edges(path):
    image = pixels(path)[1:-1, 1:-1]  # the denoiser darkens a corner
    off_ground = np.abs(image - np.median(image, axis=(0, 1))).max(axis=2) > 0.04
    rim = len(image) // 50
    assert off_ground[rim:-rim, rim:-rim].mean() > 0.01
    off_ground[rim:-rim, rim:-rim] = False
    assert not off_ground.any()


def assert_like_the_readmes(path):
    # So coarse that the renderer's noise averages out, but a path of another colour still shows.
    size = 70, 28
    assert np.abs(pixels(path, size) - pixels(README_PICTURE, size)).max() < 0.08


def test_the_readmes_picture_is_not_cropped():
    assert_only_ground_at_the_edges(README_PICTURE)


@pytest.mark.parametrize("order", [1, -1], ids=["as-listed", "reversed"])
def test_the_still_is_the_readmes_in_either_order_of_branches(order, add_on, monkeypatch, tmp_path):
    import bpy

    from demo_scenes import stage_branches
    from saddleflex.scene.render.film import render_picture

    listed = neighbourhood.zero_directions
    monkeypatch.setattr(neighbourhood, "zero_directions", lambda *given: listed(*given)[::order])
    still = bpy.context.window.scene = stage_branches()
    still.render.resolution_percentage, still.cycles.samples = 25, 8
    render_picture(still, tmp_path / "still.png", None)
    assert_only_ground_at_the_edges(tmp_path / "still.png")
    assert_like_the_readmes(tmp_path / "still.png")


@pytest.mark.slow
def test_the_demo_shows_the_free_bar_and_the_motion(tmp_path):
    printed = run(sys.executable, ROOT / "tools" / "demo.py", tmp_path, cwd=tmp_path)
    assert "Baked 2 branches" in printed
    assert "Sample" not in printed
    assert b"heptagon-1.blend" not in (tmp_path / "heptagon-1.png").read_bytes()
    assert_only_ground_at_the_edges(tmp_path / "heptagon-1.png")
    assert_like_the_readmes(tmp_path / "heptagon-1.png")

    run(sys.executable, "-c", INSPECT, tmp_path, cwd=tmp_path)
    report = json.loads((tmp_path / "report.json").read_text())
    assert 0.001 < report["accent_in_picture"] < 0.05
    assert 0.001 < report["accent_in_animation"] < 0.05
    assert report["changed"] > 0.01
    for frame in tmp_path.glob("frame-*.png"):
        assert_only_ground_at_the_edges(frame)
