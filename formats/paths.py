"""Read the paths that a linkage is to draw, in the format that the file's extension names."""

from pathlib import Path

from ..solver.errors import InputError
from ..solver.synthesis.target_path import MOST_PATHS, TargetPath
from ..solver.wording import listing
from . import path_table
from .reading import decoded, read_bytes

PATH_FORMATS = (".csv", ".tsv", ".txt", ".dxf", ".svg")


def read_paths(path: Path, closed: bool | None = None) -> tuple[list[TargetPath], list[str]]:
    """Return the one or two curves in a file, and notes on what was passed over.

    `closed`, unless it is None, overrides both the file and the guess from the gap between ends.
    """
    name, extension = path.name, path.suffix.lower()
    data = read_bytes(path)
    if extension == ".dxf":
        from . import path_dxf  # ezdxf is slow to load

        curves, units, notes = path_dxf.parse(data, name)
    elif extension == ".svg":
        from . import path_svg  # and so is fontTools

        curves, units, notes = path_svg.parse(decoded(data, name), name)
    elif extension in ("", *PATH_FORMATS):
        curves, units, notes = path_table.parse(decoded(data, name), name)
    else:
        raise InputError(
            f"{name} is in no format that a path can be read from.",
            f"Use one of {listing(PATH_FORMATS)}.",
        )
    if len(curves) > MOST_PATHS:
        raise InputError(
            f"{name} holds {len(curves):,} separate curves, and a linkage is fitted to one or two.",
            "Remove the others, or join the pieces of each path end to end.",
        )
    names = [f"{name}, curve {n + 1}" for n in range(len(curves))] if curves[1:] else [name]
    return [
        TargetPath(curve.points, (curve.closed or None) if closed is None else closed, label, units)
        for curve, label in zip(curves, names, strict=True)
    ], notes
