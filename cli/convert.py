"""Write a framework in the format of OUT's extension: .json, .fold, .obj, .xml (MJCF) or .urdf."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from ..fabrication import robot
from ..fabrication.options import sizes_for
from ..formats.files import WRITABLE, save
from ..solver.errors import InputError
from ..solver.mechanism.mechanism import mechanism_of
from ..solver.wording import listing
from .motion_flags import add_motors, motion_spec
from .output import Answer, with_progress
from .parts import SIZES
from .reading_flags import loaded

_SIZES = {name: SIZES[name] for name in ("size", "width", "thickness", "pin_diameter")}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="IN", help="a framework file")
    parser.add_argument("out", type=Path, metavar="OUT", help="the file to write")
    parser.add_argument(
        "--merge", type=float, metavar="D", help="in a DXF or OBJ, ends this near are one joint"
    )
    group = parser.add_argument_group("robot models")
    add_motors(group)
    group.add_argument(
        "--meshes", action="store_true", default=None, help="show the kit's parts, in their layers"
    )
    group.add_argument(
        "--density", type=float, metavar="D", help=f"in kg/m3 (default: {robot.DENSITY:g}, PLA)"
    )
    for name, meaning in _SIZES.items():
        group.add_argument(_flag(name), type=float, metavar="MM", help=meaning)


def run(options: Namespace) -> Answer:
    out, extension = options.out, options.out.suffix.lower()
    if extension in robot.EXTENSIONS:
        return _robot_model(options)
    if extension not in WRITABLE:
        raise InputError(
            f"A framework cannot be written as {out.suffix}."
            if extension
            else f"{out} has no extension.",
            f"Use one of {listing([*WRITABLE, *robot.EXTENSIONS], 12)}.",
        )
    flags = ("drive", "turn", "slide", "meshes", "density", *_SIZES)
    unused = [name for name in flags if getattr(options, name) is not None]
    if unused:
        raise InputError(
            f"Only robot models take {listing(map(_flag, unused))}.",
            "Leave that out, or write .xml or .urdf.",
        )
    save(loaded(options), out)
    note = (
        "OBJ holds only the joints as drawn, their precision and the bars."
        if extension == ".obj"
        else ""
    )
    return Answer({"files": [out.name], "note": note}, [f"Wrote {out}.", note])


def _robot_model(options: Namespace) -> Answer:
    # This loads scipy and manifold3d, which the other formats need not wait for.
    from ..fabrication.robot.export import robot_steps

    framework = loaded(options)
    spec = motion_spec(options, framework)
    sizes = sizes_for("print", **{name: getattr(options, name) for name in _SIZES})
    density = robot.DENSITY if options.density is None else options.density
    made = with_progress(
        robot_steps(
            mechanism_of(framework), spec, options.out, sizes, density, bool(options.meshes)
        )
    )
    lines = [
        f"Scale: {made.scale:g} mm to one {framework.units or 'unit'} of the drawing.",
        f"The parts weigh {made.mass:.3g} kg.",
        f"The crank is {'-'.join(made.crank)}, about {made.crank[0]}." if made.crank else "",
        f"The motors are {listing(made.motors)}." if made.motors not in ((), ("crank",)) else "",
        made.note,
        f"Wrote {listing(str(options.out.parent / name) for name in made.files)}.",
    ]
    return Answer(asdict(made), lines)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
