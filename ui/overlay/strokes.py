"""Lay out the overlay as strokes and words in pixels, for `painting` to draw."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Object

from ...scene.display_geometry.paths import path_joints
from ...scene.editing.fits import drawn_loops, wanted_paths
from ...scene.mesh.drawing import Drawing
from ...scene.schema.saved import saved, unpack
from ...scene.stored.results import result_label
from ...scene.stored.shown import WorldMap, same_pose, shown_joints, shown_lattice, shown_vertices
from ...solver.arrays import Floats, norms, transformed
from ...solver.constraints.table import kind_of
from ..state import State
from ..text import verdict_text
from . import shapes

Colour = tuple[float, float, float, float]

# Orange against blue, and colours that differ in lightness too, hold for colour-blind eyes.
TENSION: Colour = (1.0, 0.55, 0.05, 1.0)
COMPRESSION: Colour = (0.2, 0.6, 1.0, 1.0)
PLAIN: Colour = (0.85, 0.85, 0.85, 1.0)
WHITE: Colour = (1.0, 1.0, 1.0, 1.0)
WARNING: Colour = (1.0, 0.8, 0.3, 1.0)
BRANCHES: tuple[Colour, ...] = ((0.95, 0.92, 0.35, 1.0), (0.85, 0.45, 0.8, 1.0), (0, 0.7, 0.5, 1.0))
CONSTRAINT: Colour = (0.45, 0.9, 0.85, 1.0)
# Red and blue are origami's custom. They differ in lightness from the colours of a stress.
CREASES: dict[str, tuple[str, Colour]] = {
    "M": ("Mountain", (1.0, 0.3, 0.35, 1.0)),
    "V": ("Valley", (0.5, 0.55, 1.0, 1.0)),
    "F": ("Flat", (0.55, 0.55, 0.55, 1.0)),
}
_FAINT: Colour = (1.0, 1.0, 1.0, 0.35)
_CASING: Colour = (0.1, 0.1, 0.1, 1.0)
# More would hide the framework.
_MOST_NAMES, _MOST_ARROWS = 200, 2000
_ARROW_BARS = 0.45


@dataclass(frozen=True, eq=False)
class Strokes:
    """Line segments in pixels, with an RGBA colour for each and one width for all."""

    segments: Floats
    colours: Any
    width: float


class Overlay:
    """All that the overlay shows in one redraw.

    strokes: the lines, keyed by what they show, from back to front.
    names: the name of each joint, with the centre of its label.
    caption: the lines of text for the corner of the viewport, including the legend.

    `project` takes world points to pixels, and `pixel` is the interface's scale.
    """

    def __init__(
        self, obj: Object, state: State, project: Callable[[Floats], Floats], pixel: float = 1.0
    ) -> None:
        self.strokes: dict[str, Strokes] = {}
        self.names: list[tuple[str, Floats]] = []
        self.caption: list[tuple[str, Colour]] = []
        if state.problem:
            self.caption.append((state.problem.cause, WARNING))
        if state.stale:
            self.caption.append(("The results are out of date. Search again.", WARNING))
        if state.drawing is None or state.shown is None:
            return
        world, data = WorldMap(obj, state.drawing), saved(obj)
        self._project = lambda points: project(world.to_world(points))
        self._framework, self._pixel = state.drawing.framework, pixel
        self._joints = shown_joints(obj, state.drawing)
        self._at = self._project(self._joints)
        vertices = project(transformed(shown_vertices(obj), obj.matrix_world))
        self._bars = vertices[state.drawing.ends]
        self._room = float(np.median(np.nan_to_num(norms(np.diff(self._bars, axis=1))))) / pixel
        # A stress and a flex belong to one configuration.
        at_rest = same_pose(state.shown.framework.joints, self._joints)
        result = None if state.result is None else data.results[state.result]
        if analysis := state.shown.analysis:
            unlisted = "As drawn" if state.shown.describes(state.drawn.framework) else "Design"
            subject = result_label(result) if result else unlisted
            moved = "" if at_rest else ". Now moved away"
            self.caption.insert(0, (f"{subject}: {verdict_text(analysis)}{moved}", WHITE))

        settings, stress = data.overlay, None
        if settings.stress and at_rest:
            stress = unpack(result.stress) if result else state.shown.stress
        self._colours = BRANCHES
        if chosen := path_joints(settings.paths, self._framework)[0]:
            self._add_wanted(wanted_paths(obj), world)
            fitted = drawn_loops(obj, state.drawing)
            if fitted and fitted[0] in chosen:
                self._add_loops(fitted[0], world.from_world(fitted[1]), state.shown.flexes)
                chosen.remove(fitted[0])
        if chosen:
            self._add_paths(state.shown.branches(), chosen)
        editing = obj.mode == "EDIT"
        self._add_constraints()
        self._add_bars(stress, editing=editing)
        self._add_creases()
        self._add_joints(named=settings.names, editing=editing)
        if (lattice := shown_lattice(obj, state.drawing)) is not None:
            self._add("cell", self._project(_cell_outline(self._joints, lattice)), _FAINT, 1.0)
            self._add_images(state.drawing, vertices, named=settings.names)
        if settings.flexes and at_rest and state.shown.flexes is not None:
            self._add_flexes(state.shown.flexes)

    def _add(self, what: str, segments: Floats, colours: Any, width: float) -> None:
        seen = np.isfinite(segments).all(axis=(1, 2))
        if seen.any():
            colours = np.broadcast_to(colours, (len(segments), 4))[seen]
            self.strokes[what] = Strokes(segments[seen], colours, width * self._pixel)

    def _add_bars(self, stress: Floats | None, *, editing: bool) -> None:
        free, bars = self._framework.free, self._bars
        width = float(np.clip(self._room / 12, 1.0, 4.0))
        colours = np.tile(PLAIN, (len(bars), 1))
        if stress is not None:
            colours = stress_colours(stress)
            self.caption += [("— Tension", TENSION), ("— Compression", COMPRESSION)]
        if editing:
            # Blender's own edges must show through, with their selection.
            colours[:, 3], width = 0.3, 2 * width
        else:
            self._add("casing", bars, _CASING, width + 2)
        if stress is not None or not editing:
            self._add("bars", bars[~free], colours[~free], width)
        if free.any():
            dashed = [shapes.dashes(bar, 18 * self._pixel) for bar in bars[free]]
            counts = [len(dashes) for dashes in dashed]
            self._add("free", np.concatenate(dashed), colours[free].repeat(counts, axis=0), width)
            self.caption.append(("- - Free bar", PLAIN))

    def _add_creases(self) -> None:
        """Colour the middle of each crease, so that its stress and selection show at the ends."""
        marks = self._framework.creases
        for letter, (name, colour) in CREASES.items():
            if letter in marks:
                bars = self._bars[[mark == letter for mark in marks]]
                middles = (bars + bars.mean(axis=1, keepdims=True)) / 2
                self._add(name.lower(), middles, colour, float(np.clip(self._room / 10, 2.0, 5.0)))
                self.caption.append((f"— {name}", colour))

    def _add_joints(self, *, named: bool, editing: bool) -> None:
        framework, at, pixel = self._framework, self._at, self._pixel
        held, fixed = framework.pins.any(axis=1), framework.pins.all(axis=1)
        for what, chosen, rolling in (("pins", fixed, False), ("rollers", held & ~fixed, True)):
            self._add(what, shapes.supports(at[chosen], 18 * pixel, rolling=rolling), WHITE, 1.5)
        if len(at) > _MOST_NAMES:
            return
        if not editing:
            self._add("joints", shapes.rings(at, 5 * pixel), WHITE, 1.5)
        if named:
            sides = shapes.clear_sides(at, framework.bars, np.outer(held, [0, -2]))
            labels = zip(framework.names, at + 19 * pixel * sides, strict=True)
            self.names = [(name, place) for name, place in labels if np.isfinite(place).all()]

    def _add_constraints(self) -> None:
        constraints = self._framework.constraints
        outlines: dict[str, list[Floats]] = {}
        for constraint in constraints:
            lines = kind_of(constraint).outline(self._joints[list(constraint.joints)])
            outlines.setdefault(constraint.type, []).extend(map(shapes.polyline, lines))
        for kind, segments in outlines.items():
            self._add(kind, self._project(np.concatenate(segments)), CONSTRAINT, 1.5)
        sliders = [each.joints[0] for each in constraints if kind_of(each).slides]
        self._add("sliders", shapes.rings(self._at[sliders], 12 * self._pixel, 4), CONSTRAINT, 1.5)
        if constraints:
            self.caption.append(("— Constraint", CONSTRAINT))

    def _add_images(self, drawing: Drawing, vertices: Floats, *, named: bool) -> None:
        images = drawing.images
        if len(self._at) > _MOST_NAMES:
            return
        self._add("images", shapes.rings(vertices[images.vertices], 5 * self._pixel), _FAINT, 1.5)
        names = dict(zip(drawing.vertices, self._framework.names, strict=True)) if named else {}
        for image in images.vertices:
            name = names.get(images.sources[image])
            if name and np.isfinite(vertices[image]).all():
                self.names.append((f"{name}'", vertices[image] + 13 * self._pixel))

    def _add_flexes(self, flexes: Floats) -> None:
        reach = _ARROW_BARS * np.median(self._framework.lengths)
        every = slice(None, None, 1 + len(self._at) // _MOST_ARROWS)
        for number, (flex, colour) in enumerate(zip(flexes, self._colours, strict=False), start=1):
            tips = self._project(self._joints + flex * reach / norms(flex).max())
            arrows = shapes.arrows(self._at[every], tips[every], 9 * self._pixel)
            self._add(f"flex {number}", arrows, colour, 2.0)
            self.caption.append((f"→ Flex {number} of {len(flexes)}", colour))

    def _add_wanted(self, wanted: list[tuple[str, Floats]], world: WorldMap) -> None:
        for number, (name, points) in enumerate(wanted):
            band = shapes.polyline(self._project(world.from_world(points)))
            self._add(f"wanted {number + 1}", band, (*BRANCHES[number][:3], 0.3), 8.0)
            self.caption.append((f"— Wanted: {name}", BRANCHES[number]))

    def _add_loops(self, joint: int, loops: Floats, flexes: Floats | None) -> None:
        """Draw what a fit's joint draws in one turn, in the colour of the path that it follows.

        A trace without the motor would run on through the branch point, and so mix the two.
        """
        for number, loop in enumerate(loops):
            lines = shapes.polyline(self._project(loop))
            self._add(f"drawn {number + 1}", lines, BRANCHES[number], 1.5)
        if flexes is not None and len(flexes) == len(loops) == 2:
            likeness = np.abs(flexes[:, joint] @ (loops[:, 1] - loops[:, 0]).T)
            if likeness[::-1].diagonal().prod() > likeness.diagonal().prod():
                self._colours = (BRANCHES[1], BRANCHES[0], *BRANCHES[2:])

    def _add_paths(self, branches: list[Floats], joints: list[int]) -> None:
        for number, frames in enumerate(branches):
            lines = shapes.polyline(self._project(frames[:, joints].swapaxes(0, 1)))
            colour = self._colours[number % len(self._colours)]
            self._add(f"path {number + 1}", lines, (*colour[:3], 0.7), 1.5)


def _cell_outline(joints: Floats, lattice: Floats) -> Floats:
    """Return the edges of a cell that is centred on the joints."""
    corners = np.indices((2,) * len(lattice)).reshape(len(lattice), -1).T
    pairs = np.argwhere(np.triu(np.abs(corners[:, None] - corners).sum(axis=2) == 1))
    return (joints.mean(axis=0) + (corners - 0.5) @ lattice)[pairs]


def stress_colours(stress: Floats) -> Floats:
    """Return a colour for each bar's stress. A square root keeps a small stress apart from none."""
    strength = np.sqrt(np.abs(stress) / (np.abs(stress).max() or 1.0))[:, None]
    return strength * np.where(stress[:, None] > 0, TENSION, COMPRESSION) + (1 - strength) * PLAIN
