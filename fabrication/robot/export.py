"""Writing a robot model's files: all of them, or none."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import degrees
from os import PathLike
from pathlib import Path

from ...formats.writing import filling, unwritable
from ...solver.errors import InputError
from ...solver.framework.framework import BarKey, Framework, check_framework
from ...solver.steps import Steps, finish
from ..mechanism import Mechanism, mechanism_steps
from ..options import Sizes, sizes_for
from . import DENSITY, EXTENSIONS
from .crank import Crank, crank_of, grounded_beside
from .mjcf import mjcf_text
from .tree import tree_of
from .urdf import closures_text, urdf_text


@dataclass(frozen=True)
class Robot:
    """files: their names, in the model's folder.
    crank: its pivot and its tip, or None if nothing can be driven.
    scale: millimetres to one unit of the framework.
    mass: of all the parts, in kilograms.
    """

    files: tuple[str, ...]
    crank: tuple[str, str] | None
    scale: float
    mass: float
    note: str


def save_robot(
    framework: Framework,
    path: str | PathLike[str],
    *,
    drive: BarKey | None = None,
    density: float = DENSITY,
    size: float | None = None,
    width: float | None = None,
    thickness: float | None = None,
    pin_diameter: float | None = None,
) -> Robot:
    """Write the framework, with all bars locked, as MJCF (.xml) or URDF (.urdf).

    drive: the crank, pivot first; by default the first bar with one fixed end.
    density: of the parts, in kg/m³. Their sizes are in millimetres, as in `parts`.
    """
    check_framework(framework)
    sizes = sizes_for(
        "print", size=size, width=width, thickness=thickness, pin_diameter=pin_diameter
    )
    return finish(robot_steps(framework, Path(path), sizes, drive, density))


def robot_steps(
    framework: Framework, path: Path, sizes: Sizes, drive: BarKey | None, density: float
) -> Steps[Robot]:
    """`save_robot`, a step at a time."""
    if path.suffix.lower() not in EXTENSIONS:
        raise InputError(
            f"{path.name} is not named as a robot model.", "End it in .xml (MJCF) or .urdf."
        )
    if not 1 <= density <= 1e5:
        raise InputError(f"The density is {density}.", "Give 1 to 100000 kg/m³; PLA has 1240.")
    if not path.parent.is_dir():
        raise unwritable(path, OSError("no such folder"))
    mechanism = yield from mechanism_steps(framework, sizes, may_be_loose=True)
    scale = mechanism.scale
    if drive is not None and (grounded := grounded_beside(mechanism.framework, drive)):
        as_scaled = replace(sizes, size=None)
        mechanism = yield from mechanism_steps(grounded, as_scaled, may_be_loose=True)
    crank = crank_of(mechanism, drive)
    tree = tree_of(mechanism, crank, sizes, density)
    if path.suffix.lower() == ".xml":
        texts = {path.name: mjcf_text(tree, path.stem)}
    else:
        texts = {path.name: urdf_text(tree, path.stem)}
        texts[f"{path.stem}.closures.json"] = closures_text(tree)
    with filling(path.parent) as scratch:
        for name, text in texts.items():
            (scratch / name).write_text(text, encoding="utf-8", newline="\n")
    ends = (framework.names[crank.pivot], framework.names[crank.tip]) if crank else None
    mass = sum(link.inertia.mass for link in tree.links if link.inertia)
    return Robot(tuple(texts), ends, scale, mass, " ".join(_remarks(mechanism, crank)))


def _remarks(mechanism: Mechanism, crank: Crank | None) -> Iterator[str]:
    if crank is None:
        yield "The framework is rigid: no bar can be a crank, so the model has no motor."
    elif mechanism.loose:
        yield "The framework has more than one degree of freedom, and only the crank is driven."
    elif len(mechanism.paths) > 1:
        yield "The model starts at a branch point: the motor alone does not choose the branch."
    if crank and crank.stops:
        low, high = map(degrees, crank.stops)
        yield f"The crank cannot turn fully: it rocks between {low:.0f}° and {high:.0f}°."
