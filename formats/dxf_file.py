"""Open a DXF with ezdxf: repair its common faults, find its units, and explain any damage."""

import io
import logging
import re
from typing import Any, TypeVar

import numpy as np
from ezdxf.document import Drawing
from ezdxf.lldxf.const import DXFStructureError
from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader, tag_compiler

from ..solver.errors import InputError, within
from .drawings import LARGEST_COORDINATE
from .dxf_entities import EntityWalk
from .reading import decoded

_Walk = TypeVar("_Walk", bound=EntityWalk[Any])

# $INSUNITS: our nearest unit, and how many of them one of the drawing's is.
_UNITS = {
    1: ("in", 1.0), 2: ("ft", 1.0), 3: ("ft", 5280.0), 4: ("mm", 1.0), 5: ("cm", 1.0),
    6: ("m", 1.0), 7: ("m", 1e3), 8: ("in", 1e-6), 9: ("in", 1e-3), 10: ("ft", 3.0),
    11: ("mm", 1e-7), 12: ("mm", 1e-6), 13: ("mm", 1e-3), 14: ("m", 0.1), 15: ("m", 10.0),
    16: ("m", 100.0),
}  # fmt: skip

_NOT_FINITE = re.compile(rb"^ *[1-4]\d[ \t]*\n *[-+]?(nan|inf|[\d.]+e\+?\d{3})", re.I | re.M)
# ezdxf logs what it repairs; with no handler, that would land on standard error.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def read_entities(data: bytes, name: str, walk: type[_Walk]) -> tuple[_Walk, str | None, float]:
    """Return the finished walk over a DXF, our nearest unit, and the factor that converts to it."""
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            drawing = Drawing.load(binary_tags_loader(data))
        else:
            text = decoded(data, name)
            drawing, data = _text_drawing(text), text.encode()
        with np.errstate(all="ignore"):  # what is not finite is refused below
            found = walk(drawing)
        # ezdxf makes up a header, in metres, for a file that has none.
        code = drawing.header.get("$INSUNITS", 0) if b"$INSUNITS" in data else 0
    except InputError as error:
        raise within(name, error) from None
    except Exception as error:  # noqa: BLE001  A damaged file makes ezdxf raise nearly anything.
        detail = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        raise InputError(
            f"{name} is damaged, cut off or not DXF ({detail}).",
            "Export it again as DXF.",
        ) from None
    if not all((np.abs(points) < LARGEST_COORDINATE).all() for points, _ in found.pieces):
        bad = _NOT_FINITE.search(data)
        place = "{}, line {}".format(name, data.count(b"\n", 0, bad.end()) + 1) if bad else name
        raise InputError(f"{place}: a coordinate is not a finite number.", "Mend or remove it.")
    units, factor = _UNITS.get(code, (None, 1.0))
    return found, units, factor


def _text_drawing(text: str) -> Drawing:
    try:
        return Drawing.read(io.StringIO(_repaired(text)))
    except DXFStructureError:
        _check_tags(text)
        raise


def _check_tags(text: str) -> None:
    """Raise ezdxf's error again, with the line number that it has in the user's file.

    ezdxf's own count skips comments, and includes the lines that `_repaired` adds.
    """
    stream = io.StringIO(text)
    stream.seek(len(text) - len(text.lstrip()))
    try:
        for _ in tag_compiler(ascii_tags_loader(stream)):
            pass
    except DXFStructureError as error:
        line = text.count("\n", 0, stream.tell() - 1) + 1
        raise DXFStructureError(re.sub(r":? \d+\.$", f" {line}", str(error))) from None


def _repaired(text: str) -> str:
    """Repair the quirks of text editors and small CAD programs that ezdxf would refuse."""
    lines = io.StringIO(text.lstrip())
    text = "\n".join(line.rstrip() for line in lines)
    if "\nLWPOLYLINE\n" not in text:
        return text
    if "AcDbEntity" not in text:
        markers = "100\nAcDbEntity\n" + "100\nAcDbPolyline\n" * ("AcDbPolyline" not in text)
        text = text.replace("\nLWPOLYLINE\n", f"\nLWPOLYLINE\n{markers}")
    # A file of no version, or of one before this entity, would lose its closing side.
    version = "9\n$ACADVER\n1\nAC1015\n"
    if "$ACADVER" in text:
        return re.sub(r"(\$ACADVER\n *1\n)AC100\d", r"\1AC1015", text, count=1)
    if "\nHEADER\n" in text:
        return text.replace("\nHEADER\n", f"\nHEADER\n{version}", 1)
    return f"0\nSECTION\n2\nHEADER\n{version}0\nENDSEC\n{text}"
