"""Draw the glossary's picture of a saddle and its two branches, from a search of a four-bar."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.tri import CubicTriInterpolator, Triangulation

import saddleflex
from saddleflex.formats.figures.layout import bar_lines
from saddleflex.formats.figures.page import BRANCH_COLOURS, INK, add_panel, page
from saddleflex.formats.figures.symbols import PIN_MARKER
from saddleflex.solver.arrays import Floats
from saddleflex.solver.framework.framework import Framework
from saddleflex.solver.landscape.landscape import Landscape, landscape_steps
from saddleflex.solver.steps import finish

FOUR_BAR = Framework(
    [[0.0, 0.0], [2.0, 0.0], [2.8, 0.6], [0.8, 0.6]],
    [(0, 1), (1, 2), (2, 3), (3, 0)],
    free=[2],
    pins={"A": "xy", "B": "y"},
)
REACH = 1.25  # radians: how much of the landscape is shown around the saddle
POSES = {0.3: 0.12, 0.6: 0.25, 0.9: 1.0}  # how far along a branch each is drawn, and its opacity
SADDLE_COLOUR = "#e8710a"
HEIGHTS = LinearSegmentedColormap.from_list("heights", ["#86aed6", "#eef1f4", "#f6dfae"])


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    picture = parser.parse_args().picture
    results = saddleflex.search(FOUR_BAR, kind="saddle").results
    saddle = results[0].framework
    terrain = finish(landscape_steps(FOUR_BAR, [result.joints for result in results], 0))
    branches = [
        near_saddle(branch.frames, saddle, terrain)
        for branch in saddleflex.trace(saddle, frames=2000).branches
    ]
    with page(picture, []) as figure:
        figure.set_size_inches(6.4, 3.3)
        axes = figure.add_axes((0, 0, 0.56, 0.94), projection="3d", computed_zorder=False)
        draw_landscape(axes, saddle, terrain, [turns for _, turns in branches])
        axes = add_panel(figure, 3.8, 2.5, 2.6, 0.6)
        draw_linkage(axes, saddle, saddle.joints, SADDLE_COLOUR)
        name(axes, "The saddle: a branch point", SADDLE_COLOUR)
        for number, (frames, turns) in enumerate(branches):
            axes = add_panel(figure, 3.8, 1.25 * (1 - number), 2.6, 1.05)
            for part, alpha in POSES.items():
                joints = frames[pose_at(turns, part)]
                draw_linkage(axes, saddle, joints, BRANCH_COLOURS[number], alpha)
            name(axes, f"Branch {number + 1}", BRANCH_COLOURS[number])


def name(axes: Any, text: str, colour: str) -> None:
    axes.set_title(text, loc="left", color=colour, weight="bold", size=9, pad=2)


def near_saddle(frames: Floats, saddle: Framework, terrain: Landscape) -> tuple[Floats, Floats]:
    """Return a closed branch's frames near the saddle, and the two bars' turns in each."""
    first, second = saddle.bars[list(terrain.bars)].T
    arms = (frames[:, second] - frames[:, first]) @ [1, 1j]
    turns = np.angle(arms / arms[0])
    far = np.flatnonzero(np.hypot(*turns.T) > REACH)
    near = np.r_[far[-1] + 1 : len(frames) - 1, : far[0]]
    if frames[near[-1], saddle.joint_index("C"), 1] < 0:  # so that C rises on both branches
        near = near[::-1]
    return frames[near], turns[near]


def pose_at(turns: Floats, part: float) -> int:
    """Return the frame that lies this part of the way from the saddle to the branch's end."""
    return round((len(turns) - 1) * (1 + part) / 2)


def draw_landscape(
    axes: Any, saddle: Framework, terrain: Landscape, branches: list[Floats]
) -> None:
    sheet = terrain.sheets[0]
    triangles = np.concatenate([sheet.faces[:, :3], sheet.faces[:, [0, 2, 3]]])
    mesh = Triangulation(sheet.vertices[:, 0], sheet.vertices[:, 1], triangles)
    energy = CubicTriInterpolator(mesh, sheet.vertices[:, 2], kind="geom")
    radii, angles = np.meshgrid(np.linspace(0, REACH, 60), np.linspace(0, 2 * np.pi, 241))
    x, y = radii * np.cos(angles), radii * np.sin(angles)
    z, level = np.array(energy(x, y)), float(saddle.lengths[saddle.free][0] ** 2)
    span = np.abs(z - level).max()
    colours = HEIGHTS(Normalize(-0.6 * span, 0.6 * span)(z - level))
    axes.plot_surface(x, y, z, facecolors=colours, rstride=1, cstride=1, shade=False, lw=0.1)
    axes.plot_wireframe(x, y, z, rstride=10, cstride=10, color=INK, lw=0.25, alpha=0.3)
    for turns, colour in zip(branches, BRANCH_COLOURS, strict=False):
        axes.plot(*turns.T, level, color=colour, lw=2.2, zorder=3)
        axes.plot(*turns[pose_at(turns, max(POSES))], level, "o", color=colour, ms=6, zorder=4)
    axes.plot(0, 0, level, "o", color=SADDLE_COLOUR, mec="white", ms=9, zorder=5)
    ring = np.column_stack([x[:, 42], y[:, 42], z[:, 42]])
    ring = ring[ring[:, 0] + ring[:, 1] > 0]  # the half that faces the viewer
    for text, spot in (("longer", ring[:, 2].argmax()), ("shorter", ring[:, 2].argmin())):
        axes.text(*ring[spot], text, ha="center", style="italic", color=INK, zorder=6)
    axes.view_init(elev=40, azim=4)
    axes.set_box_aspect((1, 1, 0.55), zoom=1.35)
    name(axes, "The landscape", INK)
    caption = "Across: the angles of the two short bars\nUp: the dashed bar's squared length"
    axes.text2D(0, 0, caption, transform=axes.transAxes, color=INK, linespacing=1.4)
    axes.set_zlim(z.min() - 0.25 * span, z.max() - 0.25 * span)  # lifts it off the caption
    axes.set_axis_off()


def draw_linkage(
    axes: Any, framework: Framework, joints: Floats, colour: str, alpha: float = 1
) -> None:
    for line, free in zip(bar_lines(joints, framework.bars), framework.free, strict=True):
        axes.plot(*line.T, color=colour, lw=1.8, alpha=alpha, ls=(0, (2, 1.2)) if free else "-")
    axes.plot(*joints.T, "o", mfc="white", mec=INK, mew=0.8, ms=4.5, alpha=alpha, zorder=4)
    axes.plot(
        *joints[framework.pins.any(axis=1)].T, ls="", marker=PIN_MARKER, ms=15, color="#777777"
    )
    middle, half = (joints[:, 1].min() + joints[:, 1].max()) / 2, axes.bbox.height / axes.bbox.width
    axes.set(xlim=(-0.3, 3.3), ylim=(middle - 1.8 * half - 0.08, middle + 1.8 * half - 0.08))
    axes.set_axis_off()
    for line in axes.lines:
        line.set_clip_on(False)


if __name__ == "__main__":
    main()
