"""Write a crease pattern for a cutter, with each kind of line in its own layer and colour."""

from ...formats.markup import add, svg_page, xml_text
from ..spatial.pattern import FlatSheet
from .cutting import dxf_text, new_dxf

# Red mountains and blue valleys are the custom of origami software.
_SVG_COLOURS = {"mountain": "red", "valley": "blue", "score": "magenta", "cut": "black"}
_DXF_COLOURS = {"mountain": 1, "valley": 5, "score": 6, "cut": 7}


def pattern_svg(pattern: FlatSheet) -> str:
    page, top = svg_page(*pattern.extent), float(pattern.extent[1])
    for kind, lines in pattern.lines.items():
        group = add(page, "g", id=kind, fill="none", stroke=_SVG_COLOURS[kind], stroke_width=0.2)
        for (x1, y1), (x2, y2) in lines.tolist():
            add(group, "line", x1=x1, y1=top - y1, x2=x2, y2=top - y2)
    return xml_text(page)


def pattern_dxf(pattern: FlatSheet) -> str:
    document = new_dxf({kind.upper(): _DXF_COLOURS[kind] for kind in pattern.lines})
    for kind, lines in pattern.lines.items():
        for start, end in lines.tolist():
            document.modelspace().add_line(start, end, dxfattribs={"layer": kind.upper()})
    return dxf_text(document)
