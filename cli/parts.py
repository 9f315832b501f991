"""Write a kit to print or laser-cut, stacked so that it moves without hitting itself."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict, fields
from pathlib import Path

from ..fabrication.motor_models import MOTORS
from ..fabrication.options import PRESETS, KitOptions, sizes_for
from ..solver.mechanism.mechanism import mechanism_of
from .motion_flags import add_motors, motion_spec
from .output import Answer, positions, table, with_progress
from .reading_flags import loaded

SIZES = {
    "size": "the longer side of the drawing (default: from the file's units, or one that suits)",
    "width": "of a link",
    "thickness": "of a part",
    "pin_diameter": "of the screws or axles",
    "clearance": "in the holes, and between moving parts",
    "kerf": "the width of the laser's cut",
    "gap": "between all layers (default: each as wide as its screw heads and nuts need)",
    "bed": "the side of the printer's bed or of the sheet",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the kit's folder")
    parser.add_argument(
        "--motor", choices=MOTORS, help="mount this at each crank (default: a handle)"
    )
    parser.add_argument(
        "--adjustable", action="store_true", help="at a branch point, make one bar in two pieces"
    )
    add_motors(parser.add_argument_group("which motion must be clear (default: every branch)"))
    group = parser.add_argument_group("sizes, in millimetres")
    group.add_argument(
        "--preset",
        choices=PRESETS,
        default="print",
        help="print: M3 screws (the default); sheet: 3 mm",
    )
    for name, meaning in SIZES.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="MM", help=meaning)


def run(options: Namespace) -> Answer:
    # These load scipy, manifold3d and ezdxf, which the other commands need not wait for.
    from ..fabrication.kit.export import export_steps

    framework = loaded(options)
    sizes = sizes_for(options.preset, **{name: getattr(options, name) for name in SIZES})
    spec, kit = motion_spec(options, framework), KitOptions(options.motor, options.adjustable)
    made = with_progress(export_steps(mechanism_of(framework), spec, options.out, sizes, kit))
    answer = {field.name: getattr(made, field.name) for field in fields(made)}
    answer["parts"] = [asdict(part) for part in made.parts]
    answer["hardware"] = [asdict(item) for item in made.hardware]
    answer["frames"] = [positions(framework, frame) for frame in made.frames]
    rows = [[n + 1, part.name, part.layer, part.stl] for n, part in enumerate(made.parts)]
    motion = "the motion that is driven" if spec.motors else "its whole motion"
    lines = [
        *table(["#", "part", "layer", "file"], rows),
        f"Scale: {made.scale:g} mm to one {framework.units or 'unit'} of the drawing.",
        ""
        if made.least_distance is None
        else f"Struts pass within {made.least_distance:.3g} mm, centre to centre.",
        f"The kit is clear over {motion}." if made.clear else "",
        made.note,
        f"Wrote {len(made.files)} files to {options.out}.",
    ]
    return Answer(answer, lines)
