"""The demo's still of the branch point between its branches."""

from typing import Any

import bpy
import numpy as np

from saddleflex import Framework
from saddleflex.scene.mesh.marks import write_free, write_pins
from saddleflex.scene.objects.materials import Colour, material
from saddleflex.scene.objects.tubes import Style, add_tubes
from saddleflex.scene.render.dressing import add_trails
from saddleflex.scene.render.studio import fit_picture, set_up_studio
from saddleflex.solver.arrays import in_space

ACCENT, FAINT_INK = "#e8590c", "#6a737d"
SINGULAR = Style()
GHOST = Style("#d9dcdf", "#f6d5bf", "#d9dcdf", "#d9dcdf", flat=True)
BRANCH_COLOURS = ("#1864ab", "#0b7a68")
GAP = 0.7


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

    movers = []
    for title, way, x, colour in zip(
        ("One branch", "The other branch"),
        (first, second),
        (-width, width),
        BRANCH_COLOURS,
        strict=True,
    ):
        poses = _centred(way, x)
        _add_pose(scene, f"{title}, start", framework, poses[0] - (0, 0, 1), GHOST)
        add_trails(scene, f"{title}, trails", poses - (0, 0, 0.5), 0.014, colour)
        mesh = _add_pose(scene, title, framework, poses[-1], SINGULAR._replace(bar=colour))
        movers.append((mesh, poses))
        _add_text(scene, title, (x, baseline), 0.5, colour)
        _add_text(scene, "every bar keeps its length", (x, baseline - 0.55), 0.36, FAINT_INK)

    reach = 1.5 * width - GAP / 2
    corners = np.array([[-reach, baseline - 0.55, -1], [reach, heights.max(), 0]])
    fit_picture(scene, np.ptp(corners, axis=0)[:2] + 1.2, 1400)
    set_up_studio(scene, corners, np.array([0, 0, 1.0]), margin=0.6)
    return scene, movers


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


def _add_pose(scene: Any, name: str, framework: Framework, pose: np.ndarray, style: Style) -> Any:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(pose.tolist(), framework.bars.tolist(), [])
    obj = add_object(scene, name, mesh)
    write_free(obj, framework.free)
    write_pins(obj, in_space(framework.pins))
    add_tubes(obj, 0.04 if style.flat else 0.06, style)
    return mesh


def add_object(scene: Any, name: str, data: Any) -> Any:
    added = bpy.data.objects.new(name, data)
    scene.collection.objects.link(added)
    return added


def _add_text(scene: Any, words: str, at: tuple[float, float], size: float, colour: Colour) -> None:
    text: Any = bpy.data.curves.new(words, "FONT")
    text.body, text.size, text.align_x = words, size, "CENTER"
    text.materials.append(material(colour, flat=True))
    add_object(scene, words, text).location = (*at, 0)
