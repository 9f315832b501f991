"""Write a robot model's files: all of them, or none."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import degrees
from os import PathLike
from pathlib import Path

import numpy as np

from ...formats.writing import filling, unwritable
from ...solver.errors import InputError
from ...solver.framework.framework import BarKey, Framework, check_framework
from ...solver.steps import Steps, finish
from ...solver.wording import listing, sentences
from ..mechanism import Mechanism, mechanism_steps
from ..options import Sizes, sizes_for
from . import DENSITY, EXTENSIONS
from .crank import Crank, crank_of, grounded_beside
from .mjcf import mjcf_text
from .tree import tree_of
from .urdf import closures_text, urdf_text


@dataclass(frozen=True)
class Robot:
    """This describes a robot model that has been written.

    files: the names of its files, which lie in one folder.
    crank: the names of the crank's pivot and tip, or None if nothing can be driven.
    scale: how many millimetres one unit of the framework has become.
    mass: the mass of all the parts, in kilograms.
    note: what limits the motor, such as the range of a crank that only rocks.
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
    """Write a linkage as a model for a robot simulator, with a motor on its crank.

    Each part has the mass and inertia of the solid that `parts` would make for it.

    Args:
        framework: The linkage, with all its bars locked. It may have up to 200 joints, and no
            constraints or lattice.
        path: The file to write. It ends in .xml for MuJoCo's MJCF, or in .urdf. A URDF cannot close
            loops, so it gets a file NAME.closures.json beside it.
        drive: The crank, as a bar's name or as its two joints with the fixed one first. By default
            it is the first bar with one fixed end.
        density: The density of the parts, in kg/m³. The default is that of PLA.
        size: The longer side of the drawing, in millimetres. By default the framework's units hold,
            and one without units is scaled as in `parts`.
        width: The width of a link, in millimetres (8 by default).
        thickness: The thickness of a part, in millimetres (3 by default).
        pin_diameter: The diameter of the pins, in millimetres (3 by default).

    Returns:
        A description of the model, with the `files` written, the `crank`, the `scale` and the
        `mass`.

    Example:
        >>> import saddleflex
        >>> four_bar = saddleflex.Framework(
        ...     [[0, 0], [90, 0], [80, 60], [0, 30]],
        ...     [(0, 1), (1, 2), (2, 3), (3, 0)],
        ...     pins={"A": "xy", "B": "xy"},
        ...     units="mm",
        ... )
        >>> robot = saddleflex.save_robot(four_bar, "four-bar.xml", drive=("A", "D"))
        >>> robot.files, robot.crank
        (('four-bar.xml',), ('A', 'D'))
    """
    check_framework(framework)
    sizes = sizes_for(
        "print", size=size, width=width, thickness=thickness, pin_diameter=pin_diameter
    )
    return finish(robot_steps(framework, Path(path), sizes, drive, density))


def robot_steps(
    framework: Framework, path: Path, sizes: Sizes, drive: BarKey | None, density: float
) -> Steps[Robot]:
    """Do the work of `save_robot` a step at a time, yielding its progress."""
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
        base = listing(framework.names[joint] for joint in np.flatnonzero(mechanism.fixed))
        note = f"Nothing is pinned, so the link with {base} is the base."
        mechanism = replace(mechanism, note=sentences(mechanism.note, note))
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
    if mechanism.note:
        yield mechanism.note
    if crank and crank.stops:
        low, high = map(degrees, crank.stops)
        yield f"The crank cannot turn fully: it rocks between {low:.0f}° and {high:.0f}°."
