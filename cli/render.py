"""Bake and dress the framework in Blender, and write a video, picture, .blend or .glb."""

import ctypes
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NoReturn

from ..formats.writing import check_writable
from ..solver.errors import InputError
from ..solver.mechanism.mechanism import mechanism_of
from ..solver.search.choice import chosen_result_steps
from ..solver.wording import listing, sentences
from .motion_flags import add_motion_choice, motion_spec
from .output import Answer, progress_bar, with_progress
from .reading_flags import loaded

_SUFFIXES = (".mp4", ".png", ".blend", ".glb")
# The table of looks needs bpy, which `--help` must do without.
_LOOKS = ("studio", "blueprint", "paper")
_LIMITS = {"frames": (2, 100_000), "size": (16, 8192), "samples": (1, 4096)}
# Frames (0 for a steady speed), pixels and samples. A video has to be quick on two cores.
_VIDEO, _OTHER = (180, 640, 4), (0, 1280, 16)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    parser.add_argument("--out", type=Path, required=True, help=f"ends in {', '.join(_SUFFIXES)}")
    parser.add_argument(
        "--result", type=int, metavar="N", help="as `search` numbers it (default: nearest saddle)"
    )
    parser.add_argument("--frames", type=int, metavar="N", help="in all (a video: 180)")
    parser.add_argument("--size", type=int, metavar="PIXELS", help="the longer side (a video: 640)")
    parser.add_argument("--samples", type=int, metavar="N", help="for each pixel (a video: 4)")
    parser.add_argument("--look", choices=_LOOKS, default=_LOOKS[0], help="(default: studio)")
    parser.add_argument(
        "--paths", nargs="*", metavar="JOINT", help="draw their paths (default: a telling one's)"
    )
    add_motion_choice(parser)


def run(options: Namespace) -> Answer:
    out = options.out
    frames, pixels, samples = _checked(options)
    framework = loaded(options)
    spec = motion_spec(options, framework)._replace(direction=options.direction or 0)
    if unknown := [name for name in options.paths or () if name not in framework.names]:
        raise InputError(
            f"There is no joint {listing(unknown)}.",
            f"Give --paths some of {listing(framework.names)}.",
        )
    with temporary_profile(), silenced(), ExitStack() as cleanup:
        _require_blender()
        from .. import register, unregister
        from ..scene.render.film import RenderOptions, empty_blender, write_film
        from ..solver.animation.plan import animation_steps
        from ..solver.animation.segments import Timing

        if (result := options.result) is not None or framework.free.any():
            result, chosen = with_progress(chosen_result_steps(framework, result))
            framework = chosen.framework
        animation = with_progress(animation_steps(mechanism_of(framework), spec, Timing(frames)))
        frames = round(animation.keyframes.frames[-1]) + 1
        empty_blender()
        register()
        cleanup.callback(unregister)
        cleanup.callback(empty_blender)
        name = Path(options.file).stem
        rendering = RenderOptions(options.look, options.paths, pixels, samples)
        with progress_bar() as report:
            write_film(framework, animation, name, out, rendering, report)
    note = sentences(*animation.notes, animation.reading)
    subject = "the drawing" if result is None else f"result {result}"
    return Answer(
        {"file": str(out), "result": result, "frames": frames, "note": note},
        [f"Wrote {out}: the motion of {subject}.", note],
    )


@contextmanager
def temporary_profile() -> Iterator[None]:
    """Point `bpy` at an empty profile for a while, in place of that of the user's own Blender.

    Blender deletes the wheels of every extension that is not switched on, and in `bpy` none is.
    """
    # BLENDER_USER_EXTENSIONS and its like would override BLENDER_USER_RESOURCES.
    names = [name for name in os.environ if name.startswith("BLENDER_USER_")]
    with TemporaryDirectory(prefix="saddleflex-profile-", ignore_cleanup_errors=True) as folder:
        users_own = {name: os.environ.pop(name) for name in names}
        os.environ["BLENDER_USER_RESOURCES"] = folder
        try:
            yield
        finally:
            os.environ.pop("BLENDER_USER_RESOURCES", None)
            os.environ.update(users_own)


def exit_blender(status: int) -> NoReturn:
    """End the process before bpy shuts down, which can crash, hang or print to standard output."""
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
        Path(import_module("bpy").app.tempdir).rmdir()
    os._exit(status)


def _checked(options: Namespace) -> list[int]:
    """Frames, pixels and samples. Refuse now what would otherwise fail after the rendering."""
    out = options.out
    if out.suffix.lower() not in _SUFFIXES:
        raise InputError(f"Cannot render to {out}.", f"End it in one of {listing(_SUFFIXES)}.")
    if out.is_dir():
        raise InputError(f"{out} is a folder.", "Give the name of a file.")
    check_writable(out)
    values, defaults = [], _VIDEO if out.suffix.lower() == ".mp4" else _OTHER
    for (flag, (least, most)), default in zip(_LIMITS.items(), defaults, strict=True):
        if (value := getattr(options, flag)) is not None and not least <= value <= most:
            raise InputError(f"--{flag} is {value}.", f"Give a number from {least} to {most}.")
        values.append(value or default)
    return values


def _require_blender() -> None:
    try:
        import_module("bpy")
    except ImportError as error:
        raise InputError(
            f"Rendering needs Blender's Python module, bpy, which did not load ({error}).",
            "Run `pip install bpy` under Python 3.11 for Blender 4, or 3.13 for Blender 5.",
        ) from None


@contextmanager
def silenced() -> Iterator[None]:
    """Keep Blender, which writes from C as well as from Python, off standard output."""
    sys.stdout.flush()
    kept = os.dup(1)
    # Left open, since the glTF exporter's logger holds on to it.
    nowhere = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    os.dup2(nowhere.fileno(), 1)
    try:
        with redirect_stdout(nowhere):
            yield
    finally:
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
