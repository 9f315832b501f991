"""Where a bake starts, and what the saved settings ask it to play."""

from math import degrees
from typing import Any

from bpy.types import Object

from ...solver.animation.segments import Timing
from ...solver.framework.framework import Framework
from ...solver.mechanism.cranks import crank_named
from ...solver.motion.motion_map import MotionMap
from ...solver.motion.spec import MotionSpec
from ...solver.wording import listing
from ..mesh.drawing import Drawing
from ..schema.saved import saved, writable
from .designs import is_snapped, shown_design
from .fingerprint import fingerprint
from .results import are_current, result_number
from .shown import singular_framework

_DEGREE_DECIMALS = 3  # float32 holds a hundred turns no better, and whole turns must stay whole


def timing_of(obj: Object) -> Timing:
    settings = saved(obj).motion
    part = settings.range_start, settings.range_end
    return Timing(settings.frames, part, settings.easing, settings.loop)


def is_driven(obj: Object) -> bool:
    return bool(saved(obj).motion.drive or saved(obj).motion.motors)


def motor_arguments(obj: Object, drawing: Drawing) -> dict[str, Any]:
    """Return the motors of the settings as `trace` takes them. Without any, return nothing."""
    settings, framework = saved(obj).motion, drawing.framework
    cranks = [(settings.drive, settings.turn)] if settings.drive else []
    cranks += [(motor.name, motor.turn) for motor in settings.motors if not motor.slides]
    turns = [round(degrees(turn), _DEGREE_DECIMALS) for _, turn in cranks]
    slides = [(m.name, m.distance / drawing.unit_size) for m in settings.motors if m.slides]
    motors = {
        "drive": [crank_named(framework, name) for name, _ in cranks],
        "turn": None if turns == [360] and not slides else turns,  # which is just once round
        "slide": slides,
    }
    return {name: value for name, value in motors.items() if value}


def motors_of(obj: Object, drawing: Drawing) -> MotionSpec:
    return MotionSpec.parse(drawing.framework, **motor_arguments(obj, drawing))


def starting_point(
    obj: Object, drawing: Drawing, result: int = -1, *, driven: bool = False
) -> tuple[int, Framework]:
    """Return the number of the result that a bake starts from, and that configuration.

    The number is -1 if the bake starts from the drawing or from the slider's design.
    """
    if result < 0 and (design := shown_design(obj, drawing)):
        return -1, design
    on_show = saved(obj).selected >= 0 and are_current(obj, drawing)
    as_drawn = driven or not drawing.framework.free.any() or is_snapped(obj, drawing)
    if result < 0 and not on_show and as_drawn:
        return -1, drawing.framework
    number = result_number(obj, result)
    return number, singular_framework(obj, drawing, number)


def store_map(obj: Object, framework: Framework, chart: MotionMap) -> None:
    settings = writable(obj).motion
    settings.points.clear()
    for point in range(1, len(chart.points) + 1):
        branches = sorted({link.branch for link in chart.links if point in (link.start, link.end)})
        settings.points.add().name = f"Point {point}: branch {listing(map(str, branches))}"
    settings.mapped = fingerprint(obj, framework)


def ticked_points(obj: Object) -> list[int]:
    """Return the ticked branch points as `route` numbers them: from 1, and negative if sharp."""
    points = enumerate(saved(obj).motion.points, start=1)
    return [-number if point.sharp else number for number, point in points if point.switch]
