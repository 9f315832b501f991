"""The sizes of a kit with their presets, and its other options."""

from dataclasses import dataclass, replace

from ..solver.errors import InputError
from ..solver.wording import listing
from .fasteners import Fasteners, fasteners_for

LEAST_WALL = 1.0  # of material around a hole
_LEAST_LEDGE = 0.7  # by which a washer overlaps each side of a bush
# A size outside these can only be a slip of units.
_SMALLEST, _LARGEST_WHOLE, _LARGEST_DETAIL = 0.01, 1e6, 1e3


@dataclass(frozen=True)
class Sizes:
    """The sizes of a kit, in millimetres. The docstring of `parts` explains each one.

    keep_gap: whether every gap is `gap`. Otherwise each may grow, by whole steps of `gap_step`.
    """

    size: float | None = None
    width: float = 8.0
    thickness: float = 3.0
    pin_diameter: float = 3.0
    clearance: float = 0.3
    kerf: float = 0.0
    gap: float = 3.0
    bed: float = 220.0
    keep_gap: bool = False
    gap_step: float = 0.1

    @property
    def hole(self) -> float:
        return self.pin_diameter + self.clearance

    @property
    def fasteners(self) -> Fasteners:
        return fasteners_for(self.pin_diameter)

    @property
    def spacer(self) -> float:
        """Return a spacer's outer diameter. Nothing else on a screw is wider."""
        return max(self.fasteners.washer.diameter, self.hole + 2 * LEAST_WALL)

    @property
    def bush(self) -> float:
        """Return the outer diameter of the sleeve that runs in a slot."""
        return min(self.hole + 2 * LEAST_WALL, self.spacer - 2 * _LEAST_LEDGE)


@dataclass(frozen=True)
class KitOptions:
    """The choices for a kit besides its sizes. The docstring of `parts` explains each one."""

    motor: str | None = None
    adjustable: bool = False


PRESETS = {
    "print": Sizes(),
    "sheet": Sizes(clearance=0.1, kerf=0.15, bed=300.0),
}


def sizes_for(preset: str, **chosen: float | None) -> Sizes:
    """Return a preset's sizes, overridden by those in `chosen` that are not None."""
    if preset not in PRESETS:
        raise InputError(f"There is no preset {preset!r}.", f"Use one of {listing(PRESETS)}.")
    given = {name: value for name, value in chosen.items() if value is not None}
    sizes = replace(PRESETS[preset], **given, keep_gap="gap" in given)
    if preset == "sheet":  # spacers are stacks of washers from the same sheet
        sizes = replace(sizes, gap=given.get("gap", sizes.thickness), gap_step=sizes.thickness)
    for name, value in given.items():
        _check_size(name, value)
    if sizes.width < sizes.hole + 2 * LEAST_WALL:
        raise InputError(
            f"Links {sizes.width:g} mm wide are too narrow for holes of {sizes.hole:g} mm.",
            f"Make them at least {sizes.hole + 2 * LEAST_WALL:g} mm wide, or use thinner pins.",
        )
    if sizes.kerf >= sizes.pin_diameter:
        raise InputError(
            f"A kerf of {sizes.kerf:g} mm is too wide to cut holes for the pins.",
            f"Give less than {sizes.pin_diameter:g} mm, or use thicker pins.",
        )
    return sizes


def _check_size(name: str, value: float) -> None:
    least = 0 if name in ("clearance", "kerf") else _SMALLEST
    most = _LARGEST_WHOLE if name in ("size", "bed") else _LARGEST_DETAIL
    if not (least <= value <= most or (name == "gap" and value == 0)):
        raise InputError(
            f"The {name.replace('_', ' ')} is {value:.10g}, which is out of range.",
            f"Give {'0, or ' if name == 'gap' else ''}{least:g} to {most:.0f} mm.",
        )
