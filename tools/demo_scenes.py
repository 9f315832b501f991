"""The demo's two scenes: the animation, and a still of the branch point between its branches."""

from typing import Any

import bpy
import numpy as np

from demo_dressing import Style, dress
from demo_studio import Colour, add_object, material, set_up_studio
from saddleflex import Framework

ACCENT, FAINT_INK = "#e8590c", "#6a737d"
SINGULAR = Style(bar="#39424e", free_bar=ACCENT, joint="#aab2bc", pin="#22272e", radius=0.06)
GHOST = Style("#d9dcdf", "#f6d5bf", "#d9dcdf", "#d9dcdf", radius=0.04, flat=True)
BRANCH_COLOURS = ("#1864ab", "#0b7a68")
GAP = 0.7


def stage_animation(baked: Any, framework: Framework, frames: np.ndarray) -> None:
    """Make the scene that holds the bake ready for Render Animation."""
    scene: Any = bpy.context.scene
    scene.name = "Animation"
    dress(scene, baked, framework, SINGULAR)
    set_up_studio(scene, frames.reshape(-1, 3), margin=0.6, pixels_across=720)
    for screen in bpy.data.screens:
        for area in screen.areas:
            view: Any = area.spaces.active
            if area.type == "VIEW_3D":
                view.region_3d.view_perspective = "CAMERA"


def stage_picture(framework: Framework, branches: list[np.ndarray]) -> Any:
    """A new scene: the singular configuration, with a pose of one branch on each side."""
    scene = bpy.data.scenes.new("Picture")
    first, second = (_way_to_clearest_pose(branch, framework) for branch in branches)
    heights = np.concatenate([first, second])[..., 1]
    baseline = heights.min() - 0.95
    width = max(np.ptp(first[..., 0]), np.ptp(second[..., 0])) + GAP

    singular = _centred(first[:1], 0)[0]
    free_length = framework.measure(singular)[framework.free][0]
    _add_pose(scene, "Singular configuration", framework, singular, SINGULAR)
    _add_text(scene, "Singular configuration", (0, baseline), 0.5, SINGULAR.bar)
    _add_text(scene, f"free bar = {free_length:.6f}", (0, baseline - 0.55), 0.36, ACCENT)

    for title, way, x, colour in zip(
        ("One branch", "The other branch"),
        (first, second),
        (-width, width),
        BRANCH_COLOURS,
        strict=True,
    ):
        poses = _centred(way, x)
        _add_pose(scene, f"{title}, start", framework, poses[0] - (0, 0, 1), GHOST)
        _add_trails(scene, f"{title}, trails", poses - (0, 0, 0.5), colour)
        _add_pose(scene, title, framework, poses[-1], SINGULAR._replace(bar=colour))
        _add_text(scene, title, (x, baseline), 0.5, colour)
        _add_text(scene, "every bar keeps its length", (x, baseline - 0.55), 0.36, FAINT_INK)

    reach = 1.5 * width - GAP / 2
    corners = np.array([[-reach, baseline - 0.55], [reach, heights.max()]])
    set_up_studio(scene, corners, margin=0.6, pixels_across=1400)
    return scene


def _way_to_clearest_pose(branch: np.ndarray, framework: Framework) -> np.ndarray:
    """The frames from the singular one to a pose nearby where no joint hides a bar."""
    size = np.ptp(branch[0], axis=0).max()
    ways = []
    for direction in (branch, branch[::-1]):
        travel = np.linalg.norm(direction - direction[0], axis=2).max(axis=1) / size
        near = np.maximum.accumulate(travel) < 0.8
        ways += [direction[: end + 1] for end in np.flatnonzero(near & (travel > 0.3))]
    return max(ways, key=lambda way: _clearance(way[-1], framework.bars))


def _clearance(pose: np.ndarray, bars: np.ndarray) -> float:
    """The least distance from a joint to a bar that does not end at it."""
    tails, spans = pose[bars[:, 0]], pose[bars[:, 1]] - pose[bars[:, 0]]
    offsets = pose[:, None] - tails
    along = np.clip((offsets * spans).sum(axis=2) / (spans**2).sum(axis=1), 0, 1)
    distances = np.linalg.norm(offsets - along[..., None] * spans, axis=2)
    return distances[(np.arange(len(pose))[:, None, None] != bars).all(axis=2)].min()


def _centred(poses: np.ndarray, x: float) -> np.ndarray:
    return poses + np.array([x - (poses[..., 0].min() + poses[..., 0].max()) / 2, 0, 0])


def _add_pose(scene: Any, name: str, framework: Framework, pose: np.ndarray, style: Style) -> None:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(pose.tolist(), framework.bars.tolist(), [])
    dress(scene, add_object(scene, name, mesh), framework, style)


def _add_trails(scene: Any, name: str, poses: np.ndarray, colour: Colour) -> None:
    curve: Any = bpy.data.curves.new(name, "CURVE")
    curve.dimensions, curve.bevel_depth = "3D", 0.014
    curve.materials.append(material(colour, flat=True))
    for path in poses.swapaxes(0, 1):
        spline = curve.splines.new("NURBS")
        spline.points.add(len(path) - 1)
        spline.points.foreach_set("co", np.column_stack([path, np.ones(len(path))]).ravel())
        spline.use_endpoint_u, spline.order_u = True, 3
    add_object(scene, name, curve)


def _add_text(scene: Any, words: str, at: tuple[float, float], size: float, colour: Colour) -> None:
    text: Any = bpy.data.curves.new(words, "FONT")
    text.body, text.size, text.align_x = words, size, "CENTER"
    text.materials.append(material(colour, flat=True))
    add_object(scene, words, text).location = (*at, 0)
