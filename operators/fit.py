"""Fit a linkage to the selected curves or Grease Pencil strokes."""

from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.types import Context, Scene

from ..scene.editing.fits import add_fitted, wanted_paths
from ..scene.editing.flaws import check_flaws, misreadings
from ..scene.editing.sketch_plane import FlatPaths, flatten_sketches
from ..scene.mesh.reading import read_drawing
from ..scene.objects.sketches import read_lines, selected_sketches
from ..scene.schema.fit_settings import fit_settings
from ..solver.errors import InputError, within
from ..solver.mechanism.cranks import crank_named
from ..solver.steps import Progress, Steps, finish
from ..solver.wording import counted, listing
from .base import Status
from .framing import keep_in_view
from .job import Job

if TYPE_CHECKING:
    from ..solver.synthesis.verifying import Fit

_CLOSED = {"auto": None, "closed": True, "open": False}


def fit_obstacle(context: Context) -> str | None:
    """Return why Fit Linkage is disabled, or None. Lines are counted only when it is pressed."""
    count = len(selected_sketches(context))
    if count > 2:
        return f"{count} curves are selected. Select one, or one for each of two branches"
    return None if count else "Select one or two curves or Grease Pencil strokes"


class SADDLEFLEX_OT_fit(Job):
    """Find a linkage with one crank that draws the selected path, or either of two paths"""

    bl_idname = "saddleflex.fit"
    bl_label = "Fit Linkage"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        if obstacle := fit_obstacle(context):
            cls.poll_message_set(obstacle)
        return not obstacle

    def execute(self, context: Context) -> Status:
        try:
            outcome = finish(self.steps(context))
            self.conclude(context, outcome)
        except InputError as error:
            return self.fail(error)
        return {"FINISHED"}

    def steps(self, context: Context) -> Steps[tuple[FlatPaths, "Fit"]]:
        settings, sketches = fit_settings(context.scene), selected_sketches(context)
        lines = read_lines(context, sketches)
        flat = flatten_sketches(sketches, lines, context.scene, _CLOSED[settings.ends])
        choices = {name: getattr(settings, name) for name in ("leg", "seconds", "seed")}
        choices |= _start_of(context.scene) if settings.start else {"joints": settings.joints}
        yield Progress(0.0, "Trying linkages")
        from ..fabrication.fitting import fit_steps

        return flat, (yield from fit_steps(flat.paths, **choices))

    def conclude(self, context: Context, outcome: tuple[FlatPaths, "Fit"]) -> None:
        flat, best = outcome
        obj = add_fitted(context, flat, best)
        joints = np.concatenate([fit.framework.joints for fit in (best, *best.others)])
        points = [flat.to_world(joints), *(path for _, path in wanted_paths(obj))]
        keep_in_view(context, np.concatenate(points))
        found = counted(1 + len(best.others), "linkage")
        errors = listing(f"{error:.1%}" for error in best.errors)
        self.report({"INFO"}, f"Found {found}. The first misses by {errors}. Press Bake.")
        for warning in filter(None, [*flat.warnings, best.note]):
            self.report({"WARNING"}, warning)


def _start_of(scene: Scene) -> dict[str, Any]:
    """Return the arguments of `fit_steps` that give the start, its joint and its crank."""
    settings = fit_settings(scene)
    start, joint = settings.start, settings.joint.strip()
    try:
        if start.type != "MESH":
            raise InputError("It is not a mesh.", "Pick a framework as the start, or none.")
        drawing = read_drawing(start, scene)
        check_flaws(misreadings(start, scene, drawing.snapshot))
        framework = drawing.framework
        if not joint:
            raise InputError(
                "No joint is named to draw.", f"Set Joint to one of {listing(framework.names, 12)}."
            )
        return {
            "start": framework,
            "joint": framework.joint_index(joint),
            "drive": crank_named(framework, settings.drive) if settings.drive.strip() else None,
        }
    except InputError as error:
        raise within(f"The start, {start.name}", error) from error
