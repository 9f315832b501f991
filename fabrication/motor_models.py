"""The motors that a kit can carry. Sizes are in millimetres, as these motors are commonly sold."""

from dataclasses import dataclass
from math import ceil, hypot
from typing import NamedTuple

import numpy as np

from ..solver.errors import InputError
from ..solver.wording import listing
from .fasteners import fasteners_for, stock_lengths
from .options import Sizes

Point = tuple[float, float]
HUB_DIAMETER, LEAST_HUB_HEIGHT, PEG_FLATS = 12.0, 5.0, 8.0
_ON_A_FLAT, _ON_A_SPLINE = 5.0, 2.0  # the least length over which a hub grips its shaft
_RUN_OUT = 0.5  # the ramp at the end of a flat
_LEAST_THREAD, _MOST_THREAD = 2.5, 4.0  # of a screw in a motor, whose holes are 4.5 mm deep
_TAB = 2.5  # the thickness of a servo's tabs
_ROUNDING = 1e-6


class Flat(NamedTuple):
    """The flat on a shaft: its `offset` from the axis, and its `length` from the tip."""

    offset: float
    length: float


class Mounting(NamedTuple):
    """Each screw that holds a motor: its `length`, and the number of `washers` under its head."""

    length: int
    washers: int


@dataclass(frozen=True)
class MotorModel:
    """A motor, screwed to the outside of the base, from which its heights are measured inwards.

    Points are measured from its shaft, with x along its body.

    body: two opposite corners of what hangs below the base, and `depth` how far it hangs.
    window: two corners of the opening that it needs in the base, or a diameter.
    rise: the top of its case, or of the boss round its shaft.
    shaft: the shaft's diameter, and `tip` its top.
    flat: the flat on the shaft, or None for a spline with a screw.
    holes: where its screws go, and `screw` their diameter. They are blind if it is `tapped`.
    frame: the corners of the material that holds it.
    """

    title: str
    body: tuple[Point, Point]
    depth: float
    window: tuple[Point, Point] | float
    rise: float
    shaft: float
    tip: float
    flat: Flat | None
    holes: tuple[Point, ...]
    screw: float
    tapped: bool
    frame: tuple[Point, ...]
    advice: str

    @property
    def radius(self) -> float:
        """Return the radius of a cylinder about the shaft that holds the whole body."""
        return max(abs(complex(*corner)) for corner in self.body)

    @property
    def flat_start(self) -> float:
        """Return the height below which a hub's bore must be round."""
        return self.tip - self.flat.length + _RUN_OUT if self.flat else 0.0

    def mounting(self, thickness: float) -> Mounting:
        """Washers take up the length by which a screw would reach the bottom of a blind hole."""
        screws = fasteners_for(self.screw)
        if not self.tapped:
            return Mounting(screws.length_for(thickness + _TAB), 1)
        length = int(stock_lengths(np.array(thickness + screws.washer.height + _LEAST_THREAD)))
        spare = length - thickness - _MOST_THREAD
        return Mounting(length, max(1, ceil(spare / screws.washer.height - _ROUNDING)))

    def screw_top(self, thickness: float) -> float:
        """Return the height that the heads of its screws reach."""
        screws, washers = fasteners_for(self.screw), self.mounting(thickness).washers
        return thickness + washers * screws.washer.height + screws.head.height

    def hub_seat(self, sizes: Sizes) -> float:
        """Return the height at which its hub begins: over the case, the base and any near screw."""
        nearest = min(hypot(*hole) for hole in self.holes)
        under_hub = 2 * nearest < HUB_DIAMETER + fasteners_for(self.screw).washer.diameter
        base = self.screw_top(sizes.thickness) if under_hub else sizes.thickness
        return max(self.rise, base) + sizes.clearance

    def lowest_crank(self, sizes: Sizes) -> float:
        """Return the least height of a crank whose hub, with its peg, grips enough of the shaft."""
        gripping = self.flat_start + _ON_A_FLAT - sizes.thickness
        return max(self.hub_seat(sizes) + LEAST_HUB_HEIGHT, gripping)

    def check_reach(self, sizes: Sizes) -> None:
        needed = _ON_A_FLAT if self.flat else _ON_A_SPLINE
        if (lacking := self.hub_seat(sizes) + needed - self.tip) > _ROUNDING:
            raise InputError(
                f"The shaft of the {self.title} is {lacking:.3g} mm too short to hold its hub, "
                f"with a thickness of {sizes.thickness:g} mm and a clearance of "
                f"{sizes.clearance:g} mm.",
                "Give less of either, or leave out the motor.",
            )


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
        tapped=False,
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
        flat=Flat(offset=2.0, length=15.0),
        holes=_NEMA_HOLES,
        screw=3.0,
        tapped=True,
        frame=_NEMA_HOLES,
        advice="",
    ),
}


def motor_named(name: str | None) -> MotorModel | None:
    if name is not None and name not in MOTORS:
        raise InputError(f"There is no motor {name!r}.", f"Use one of {listing(MOTORS)}.")
    return MOTORS[name] if name else None
