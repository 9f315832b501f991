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
    values = {
        name.replace("_", "-"): f"{value:.10g}"
        if isinstance(value, float)
        else printable(str(value))
        for name, value in attributes.items()
    }
    element = SubElement(parent, tag, values)
    element.text = text and printable(text)
    return element


def svg_page(width: float, height: float) -> Element:
    """Return an empty SVG page on which one unit is a millimetre."""
    return Element(
        "svg",
        xmlns="http://www.w3.org/2000/svg",
        width=f"{width:.10g}mm",
        height=f"{height:.10g}mm",
        viewBox=f"0 0 {width:.10g} {height:.10g}",
    )


def xml_text(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
