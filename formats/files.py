"""Load and save frameworks, in the format that the file's extension names."""

import warnings
from collections.abc import Callable
from os import PathLike
from pathlib import Path

from ..solver.errors import InputError
from ..solver.framework.arguments import precision_from
from ..solver.framework.framework import Framework, beyond_bars, check_framework
from ..solver.wording import listing
from . import fold, fold_writer, framework_file, framework_writer, obj
from .drawings import Reading
from .reading import decoded, path_from, read_bytes
from .writing import check_writable, write_text

READABLE = (".json", ".dxf", ".obj", ".fold")
_RENDERERS = {".json": framework_writer.render, ".obj": obj.render, ".fold": fold_writer.render}
WRITABLE = tuple(_RENDERERS)


class FileWarning(UserWarning):
    """Something in a file or a folder was not used, or could not be written."""


def load(
    path: str | PathLike[str],
    *,
    merge: float | None = None,
    precision: float | None = None,
    supports: bool | None = None,
) -> Framework:
    """Read a framework from a .json, .dxf, .obj or .fold file.

    A warning tells of anything in the file that was not used.

    Args:
        path: The file to read. Its extension names the format.
        merge: In a DXF or an OBJ, ends of lines that are within this distance become one joint. It
            is in the file's units, and by default 1e-5 of the drawing's size, or its last digit.
        precision: How far rounding may have moved a coordinate, in the file's units. 0 means that
            they are exact. By default it is what the file states, or else what its digits suggest.
        supports: Whether every pin carries load, so that a pin on one axis is a slider. By default
            it is what the file states.

    Returns:
        The framework. A file that is missing or damaged raises `InputError` instead.

    Example:
        >>> import saddleflex
        >>> triangle = saddleflex.Framework([[0, 0], [4, 0], [0, 3]], [(0, 1), (1, 2), (2, 0)])
        >>> saddleflex.save(triangle, "triangle.json")
        >>> saddleflex.load("triangle.json").lengths.tolist()
        [4.0, 5.0, 3.0]
    """
    framework, notes = read(path_from(path), merge, precision)
    for note in notes:
        warnings.warn(note, FileWarning, stacklevel=2)
    return framework if supports is None else framework.replace(supports=supports)


def read(path: Path, merge: float | None = None, precision: float | None = None) -> Reading:
    """Read a framework as `load` does, but return the notes instead of warning of them."""
    extension, precision = path.suffix.lower(), precision_from(precision)
    if merge is not None and (extension not in (".dxf", ".obj") or not 0 < merge < float("inf")):
        raise InputError(
            f"Cannot merge ends within {merge}.", "Give a positive distance, for a DXF or an OBJ."
        )
    data = read_bytes(path)
    if extension == ".dxf":
        from . import dxf  # ezdxf is slow to load

        return dxf.parse(data, path.name, merge, precision)
    text = decoded(data, path.name)
    if extension == ".obj":
        return obj.parse(text, path.name, merge, precision)
    if extension == ".fold":
        return fold.parse(text, path.name, precision)
    if extension not in ("", ".json") and not text.lstrip().startswith(("{", "//", "/*")):
        raise InputError(
            f"{path.name} is in no format that can be read.", f"Use one of {listing(READABLE)}."
        )
    framework = framework_file.parse(text, path.name)
    return Reading(framework if precision is None else framework.replace(precision=precision), [])


def save(framework: Framework, path: str | PathLike[str]) -> None:
    """Write a framework to a .json, .fold or .obj file, whole or not at all.

    Args:
        framework: The framework to write.
        path: The file to write or replace. Its extension names the format, and with no extension it
            is JSON. JSON and FOLD keep everything, but OBJ only joints, bars and precision.

    Returns:
        None. A file that cannot be written raises `InputError`.

    Example:
        >>> import saddleflex
        >>> triangle = saddleflex.Framework([[0, 0], [4, 0], [0, 3]], [(0, 1), (1, 2), (2, 0)])
        >>> saddleflex.save(triangle.replace(units="cm"), "triangle.fold")
        >>> saddleflex.load("triangle.fold").units
        'cm'
    """
    check_framework(framework)
    file = path_from(path)
    render = _renderer(file)
    write_text(file, render(framework))
    if render is obj.render and framework.constraints:
        warnings.warn(f"OBJ cannot hold {beyond_bars(framework)}.", FileWarning, stacklevel=2)
    if render is obj.render and framework.supports:
        warnings.warn("OBJ cannot hold the pins, or that they are supports.", FileWarning, 2)


def check_savable(path: Path) -> None:
    """Refuse before long work what `save` would refuse after it."""
    _renderer(path)
    check_writable(path)


def _renderer(path: Path) -> Callable[[Framework], str]:
    if (render := _RENDERERS.get(path.suffix.lower() or ".json")) is None:
        raise InputError(
            f"A framework cannot be written as {path.suffix}.", f"Use one of {listing(WRITABLE)}."
        )
    return render
