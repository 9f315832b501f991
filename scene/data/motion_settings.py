"""What Bake is to play, and how: `mesh.saddleflex.motion`."""

from typing import TYPE_CHECKING, Any

from bpy.props import BoolProperty, CollectionProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Object, PropertyGroup

from ...solver.choreography.legs import Timing
from ...solver.framework.framework import Framework
from ...solver.wording import listing
from ..animation.showing import singular_framework
from ..mesh.drawing import Drawing
from .designs import shown_design
from .fingerprint import fingerprint
from .results import are_current, result_number
from .saved import saved, writable
from .snapping import is_snapped

if TYPE_CHECKING:
    from ...solver.motion.motion_map import MotionMap


def _share(name: str, description: str, default: float) -> Any:
    return FloatProperty(
        name=name,
        description=description,
        default=default,
        min=0.0,
        max=1.0,
        subtype="FACTOR",
        options=set(),
    )


class SavedBranchPoint(PropertyGroup):
    """One point of the map. Its `name` says which branches meet there."""

    switch: BoolProperty(
        name="Switch", description="Change branch on first coming to this point", options=set()
    )
    sharp: BoolProperty(
        name="Sharp", description="Take the other branch the sharper way", options=set()
    )


class SavedMotion(PropertyGroup):
    drive: StringProperty(
        name="Crank",
        description="The bar to turn, as A-B with the pivot first. Empty plays every branch",
        options=set(),
    )
    direction: IntProperty(
        name="Direction",
        description="Which way to leave, from 0, where there is a choice; a route's first branch",
        min=0,
        options=set(),
    )
    from_drawing: BoolProperty(
        name="Open from Drawing",
        description="Begin with a way from the drawing to the result, keeping the locked bars",
        options=set(),
    )
    points: CollectionProperty(type=SavedBranchPoint)
    mapped: StringProperty(description="The fingerprint of the mapped configuration")

    frames: IntProperty(
        name="Length",
        description="Frames from the first to the last; 0 takes as many as a steady speed needs",
        min=0,
        max=100_000,
        soft_max=2000,
        options=set(),
    )
    start: IntProperty(
        name="Start Frame",
        description="The frame on which the motion begins; -1 is the scene's first",
        default=-1,
        min=-1,
        max=100_000,
        options=set(),
    )
    range_start: _share("Range Start", "How far into the whole motion to begin", 0.0)
    range_end: _share("End", "How far into the whole motion to stop", 1.0)
    easing: _share("Easing", "Slow down at both ends of each branch; 1 comes to rest", 0.0)
    loop: BoolProperty(
        name="Loop",
        description="Repeat without a seam, going back the same way if the motion does not close",
        options=set(),
    )


def timing_of(obj: Object) -> Timing:
    settings = saved(obj).motion
    part = settings.range_start, settings.range_end
    return Timing(settings.frames, part, settings.easing, settings.loop)


def starting_point(
    obj: Object, drawing: Drawing, result: int = -1, *, driven: bool = False
) -> tuple[int, Framework]:
    """The configuration that a bake starts from, and its result's number or else -1."""
    if result < 0 and (design := shown_design(obj, drawing)):
        return -1, design
    on_show = saved(obj).selected >= 0 and are_current(obj, drawing)
    as_drawn = driven or not drawing.framework.free.any() or is_snapped(obj, drawing)
    if result < 0 and not on_show and as_drawn:
        return -1, drawing.framework
    number = result_number(obj, result)
    return number, singular_framework(obj, drawing, number)


def store_map(obj: Object, framework: Framework, chart: "MotionMap") -> None:
    settings = writable(obj).motion
    settings.points.clear()
    for point in range(1, len(chart.points) + 1):
        branches = sorted({link.branch for link in chart.links if point in (link.start, link.end)})
        settings.points.add().name = f"Point {point}: branch {listing(map(str, branches))}"
    settings.mapped = fingerprint(framework)


def ticked_points(obj: Object) -> list[int]:
    """As `route` numbers them: from 1, and negative for a sharp turn."""
    points = enumerate(saved(obj).motion.points, start=1)
    return [-number if point.sharp else number for number, point in points if point.switch]
