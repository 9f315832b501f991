"""Write a robot model's files: all of them, or none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import degrees
from os import PathLike
from pathlib import Path

import numpy as np

from ...formats.folders import replace_files, start_of
from ...formats.meshes import is_our_stl, stl_bytes
from ...formats.writing import file_stem, unwritable
from ...solver.errors import InputError
from ...solver.framework.framework import Framework, check_framework
from ...solver.mechanism.mechanism import Mechanism, mechanism_of
from ...solver.motion.spec import Drives, MotionSpec, Slides, Turns
from ...solver.steps import Steps, finish
from ..build import Build, build_steps
from ..kit.design import Kit, kit_steps
from ..kit.solids import part_solids
from ..options import KitOptions, Sizes, sizes_for
from ..shapes import mesh_of
from . import DENSITY, EXTENSIONS
from .actuators import Actuator, actuators_of
from .inertia import METRES_PER_MM
from .mjcf import mjcf_text
from .tree import KinematicTree, tree_of
from .urdf import closures_text, is_closures_file, urdf_text

_CRANK_SPEED, _SLIDER_SPEED = 1.0, 0.02  # at most, in the keyframe: rad/s and m/s


@dataclass(frozen=True)
class Robot:
    """A robot model that has been written.

    files: the names of its files, which lie in one folder.
    crank: the names of the first crank's pivot and tip, or None if no bar is driven.
    scale: how many millimetres one unit of the framework has become.
    mass: the mass of all the parts, in kilograms.
    note: what limits the motor, such as the range of a crank that only rocks.
    motors: the names of the model's motors, in the order of its controls.
    """

    files: tuple[str, ...]
    crank: tuple[str, str] | None
    scale: float
    mass: float
    note: str
    motors: tuple[str, ...] = ()


def save_robot(
    framework: Framework,
    path: str | PathLike[str],
    *,
    drive: Drives | None = None,
    density: float = DENSITY,
    size: float | None = None,
    width: float | None = None,
    thickness: float | None = None,
    pin_diameter: float | None = None,
    turn: Turns | None = None,
    slide: Slides | None = None,
    meshes: bool = False,
) -> Robot:
    """Write a linkage as a model for a robot simulator, with a motor on each crank or slider.

    Each part has the mass and inertia of the solid that `parts` would make for it.

    Args:
        framework: The linkage, with all its bars locked. It may have up to 200 joints, and no
            lattice.
        path: The file to write. It ends in .xml for MuJoCo's MJCF, or in .urdf. A URDF cannot close
            loops, so it gets a file NAME.closures.json beside it.
        drive: The crank, as a bar's name or as its two joints with the pivot first. Give a list
            for several motors. By default it is the kit's: one that goes round, if any does.
        density: The density of the parts, in kg/m³. The default is that of PLA.
        size: The longer side of the drawing, in millimetres. By default the framework's units hold,
            and one without units is scaled as in `parts`.
        width: The width of a link, in millimetres (8 by default).
        thickness: The thickness of a part, in millimetres (3 by default).
        pin_diameter: The diameter of the pins, in millimetres (3 by default).
        turn: The degrees by which each crank turns, as in `trace`. With this or `slide`, MJCF gets
            a keyframe named drive, with the speeds at which the motors keep step.
        slide: A slider that has a motor and how far it moves, as ("B", -2), or a list of such.
        meshes: Whether to show the kit's own parts in their layers, in place of rods. Their STL
            files are written beside the model.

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
    mechanism = mechanism_of(framework)
    if turn is not None and drive is None and slide is None:
        drive = finish(build_steps(mechanism, sizes, MotionSpec(), driven=False)).crank_names
    spec = MotionSpec.parse(framework, drive=drive, turn=turn, slide=slide)
    return finish(robot_steps(mechanism, spec, Path(path), sizes, density, meshes))


def robot_steps(
    mechanism: Mechanism, spec: MotionSpec, path: Path, sizes: Sizes, density: float, meshes: bool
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
    build = yield from build_steps(mechanism, sizes, spec, driven=False)
    tree = tree_of(build, actuators_of(build), sizes, density)
    solids: dict[str, bytes] = {}
    if meshes:
        kit = yield from kit_steps(mechanism, spec, sizes, KitOptions())
        tree, solids = _with_meshes(tree, kit, path.stem)
    if path.suffix.lower() == ".xml":
        speeds = _speeds(tree) if spec.travel_stated else []
        texts = {path.name: mjcf_text(tree, path.stem, speeds)}
    else:
        texts = {path.name: urdf_text(tree, path.stem)}
        texts[f"{path.stem}.closures.json"] = closures_text(tree)
    files = {name: text.encode() for name, text in texts.items()} | solids
    earlier = [name for name in files if name == path.name or _is_ours(path.with_name(name))]
    replace_files(path.parent, files, earlier, file_stem(path.name))
    note, motors = " ".join(_remarks(build, tree.actuators)), tuple(a.name for a in tree.actuators)
    return Robot((*texts, *solids), build.crank_names, build.scale, tree.mass, note, motors)


def _is_ours(path: Path) -> bool:
    """Say whether an earlier model wrote this file beside itself."""
    return is_our_stl(start := start_of(path, 80)) or is_closures_file(start)


def _speeds(tree: KinematicTree) -> list[float]:
    """Return the speeds at which the motors keep step, as they do in `trace`.

    A trace measures a crank against the ground, and a motor turns against the link it sits on.
    """
    travels = {motor: motor.travel for motor in tree.actuators}
    for link in tree.links[1:]:
        axis, below = link.axes[0], tree.links[link.parent or 0].axes
        parent = below[0].actuator if below else None
        if axis.actuator and axis.actuator.rotary and parent and parent.rotary:
            travels[axis.actuator] -= parent.travel * float(axis.direction @ below[0].direction)
    seconds = max(
        abs(travel) / (_CRANK_SPEED if motor.rotary else _SLIDER_SPEED)
        for motor, travel in travels.items()
    )
    return [travel / seconds for travel in travels.values()]


def _remarks(build: Build, motors: Sequence[Actuator]) -> Iterator[str]:
    names, freedom = build.framework.names, build.mechanism.freedom
    if not motors:
        yield "No bar can be a crank and no joint slides, so the model has no motor."
    elif len(motors) < freedom:
        yield (
            f"The framework has more than one degree of freedom: it needs {freedom} "
            f"motors, and has {len(motors)}."
        )
    elif len(build.motions) > 1:
        yield "The model starts at a branch point: the motor alone does not choose the branch."
    if build.note:
        yield build.note
    for motor in motors:
        if motor.rotary and not build.fixed[pivot := motor.joints[0]]:
            yield f"The motor at {names[pivot]} turns against the moving link that holds it."
        if motor.stops and motor.rotary:
            low, high = map(degrees, motor.stops)
            yield f"The crank cannot turn fully: it rocks between {low:.0f}° and {high:.0f}°."
        elif motor.stops:
            low, high = (stop / METRES_PER_MM for stop in motor.stops)
            yield f"The slider moves between {low:.3g} and {high:.3g} mm."


def _with_meshes(
    tree: KinematicTree, kit: Kit, stem: str
) -> tuple[KinematicTree, dict[str, bytes]]:
    """Return the tree with a file for each part, and those files. They are in millimetres."""
    if kit.stack:
        anchors = [list(plate.anchors) for plate in kit.stack.plan.plates]
    else:
        anchors = [body.joints.tolist() for body in kit.build.bodies]
    links, files = list(tree.links), {}
    for joints, part in zip(anchors, part_solids(kit), strict=True):
        owners = (n for n, link in enumerate(links) if np.isin(joints, link.segments).all())
        number, name = next(owners), f"{file_stem(stem)}-{part.file}"
        links[number] = replace(links[number], meshes=(*links[number].meshes, name))
        files[name] = stl_bytes(*mesh_of(part.solid))
    return replace(tree, links=links), files
