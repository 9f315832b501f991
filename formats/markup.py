"""Write XML and SVG safely, so that a user's name for something is never read as markup."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

_NOT_ALLOWED_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Replace the characters that XML forbids with spaces."""
    return _NOT_ALLOWED_IN_XML.sub(" ", text)


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    """Add a child element and return it.

    An underscore in an attribute's name becomes a hyphen, and floats are written to ten digits.
    """
    element = SubElement(parent, tag)
    for name, value in attributes.items():
        written = f"{value:.10g}" if isinstance(value, float) else printable(str(value))
        element.set(name.replace("_", "-"), written)
    element.text = text and printable(text)
    return element


def svg_page(width: float, height: float) -> Element:
    """Return an empty SVG page on which one unit is a millimetre."""
    x, y = f"{width:.10g}", f"{height:.10g}"
    size = {"width": f"{x}mm", "height": f"{y}mm", "viewBox": f"0 0 {x} {y}"}
    return Element("svg", {"xmlns": "http://www.w3.org/2000/svg", **size})


def xml_text(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
