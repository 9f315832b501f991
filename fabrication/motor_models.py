"""The motors that a kit can carry. Sizes are in millimetres, as these motors are commonly sold."""

from dataclasses import dataclass

from ..solver.errors import InputError
from ..solver.wording import listing

Point = tuple[float, float]
HUB_DIAMETER, LEAST_HUB_HEIGHT, PEG_FLATS = 12.0, 5.0, 8.0


@dataclass(frozen=True)
class MotorModel:
    """A motor, screwed to the underside of the base, from which its heights are measured.

    Points are measured from its shaft, with x along its body.

    body: two opposite corners of what hangs below the base, and `depth` how far it hangs.
    window: two corners of the opening that it needs in the base, or a diameter.
    rise: the top of its case, or of the boss round its shaft.
    shaft: the shaft's diameter, and `tip` its top.
    flat: how far a flat on the shaft is from its axis, or None for a spline with a screw.
    frame: the corners of the material that holds it.
    """

    title: str
    body: tuple[Point, Point]
    depth: float
    window: tuple[Point, Point] | float
    rise: float
    shaft: float
    tip: float
    flat: float | None
    holes: tuple[Point, ...]
    screw: float
    frame: tuple[Point, ...]
    advice: str

    @property
    def radius(self) -> float:
        """Return the radius of a cylinder about the shaft that holds the whole body."""
        return max(abs(complex(*corner)) for corner in self.body)


_NEMA_HOLES = ((15.5, 15.5), (-15.5, 15.5), (-15.5, -15.5), (15.5, -15.5))
MOTORS = {
    "servo": MotorModel(
        title="SG90 servo",
        body=((-10.6, -6.1), (21.6, 6.1)),
        depth=18.4,
        window=((-6.1, -6.3), (17.1, 6.3)),
        rise=8.3,
        shaft=4.8,
        tip=11.5,
        flat=None,
        holes=((-8.4, 0.0), (19.4, 0.0)),
        screw=2.0,
        frame=((-8.4, -8.5), (19.4, -8.5), (19.4, 8.5), (-8.4, 8.5)),
        advice="An SG90 turns about 180°. For whole turns, the FS90R has the same case.",
    ),
    "nema17": MotorModel(
        title="NEMA 17 motor",
        body=((-21.15, -21.15), (21.15, 21.15)),
        depth=48.0,
        window=22.5,
        rise=2.0,
        shaft=5.0,
        tip=24.0,
        flat=2.0,
        holes=_NEMA_HOLES,
        screw=3.0,
        frame=_NEMA_HOLES,
        advice="",
    ),
}


def motor_named(name: str | None) -> MotorModel | None:
    if name is not None and name not in MOTORS:
        raise InputError(f"There is no motor {name!r}.", f"Use one of {listing(MOTORS)}.")
    return MOTORS[name] if name else None
