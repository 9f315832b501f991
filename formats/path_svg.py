"""Collect the curves that an SVG shows, with y upwards and the file's own origin."""

import re
from collections import Counter
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
from fontTools.misc.transform import Identity, Transform

from ..solver.errors import InputError, within
from ..solver.limits import check_count
from .cells import quoted
from .path_curves import PathCurve, PathReading, check_points, join_pieces
from .svg_shapes import PIXELS, SHAPES, length, numbers, outlines, transform_from

_GROUPS = ("svg", "g", "a", "switch", "symbol")
_DRAWN = (*SHAPES, *_GROUPS, "use")
_NOT_CURVES = ("text", "image", "foreignObject", "flowRoot")
_REAL_UNITS = ("mm", "cm", "in")
_STYLES = ("display", "visibility", "opacity", "fill", "stroke")
_INHERITED = ("visibility", "fill", "stroke")
_MOST_DEPTH = 200  # far above real drawings, and within Python's limit on recursion
_MOST_ELEMENTS = 500_000  # counting each copy that `use` makes
_MOST_ENTITY = 200  # characters; Illustrator names its namespaces and styles with entities
_PAGE_MARGIN = 0.01  # a background may fall this share short of the page's edges
_COMPOUND_SELECTOR = re.compile(r"(\*|[\w-]*)((?:[.#][\w-]+)*)")
# A CSS rule: its simple selectors (tag, .class, #id), its specificity and order, its declarations.
_Rule = tuple[set[str], tuple[int, ...], dict[str, str]]


class _Context(NamedTuple):
    """What an element inherits. `page` is the size of the viewport, which percentages are of."""

    matrix: Transform
    page: tuple[float, float]
    style: dict[str, str]
    depth: int


def parse(text: str, name: str) -> PathReading:
    root, lines = _tree(text, name)
    if root.tag != "svg":
        raise InputError(f"{name} is not SVG: it starts with <{root.tag}>.", "Export it as SVG.")
    with np.errstate(all="ignore"):  # what is not finite is refused afterwards
        walk = _ElementWalk(root)
        try:
            units = walk.run()
        except InputError as error:
            raise within(f"{name}, line {lines[walk.current]}", error) from None
    return join_pieces(walk.pieces, walk.skipped, units, name)


def _tree(text: str, name: str) -> tuple[Element, dict[Element, int]]:
    """Return the root, and the line of each element. Nothing outside the file is ever opened."""
    builder, parser, lines = TreeBuilder(), expat.ParserCreate("utf-8"), {}
    skipped = text[: len(text) - len(text.lstrip())].count("\n")

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = builder.start(tag.removeprefix("svg:"), attributes)
        lines[element] = parser.CurrentLineNumber + skipped

    def declare(entity: str, _: bool, value: str | None, *__: str | None) -> None:
        if value is None or "&" in value or len(value) > _MOST_ENTITY:
            raise InputError(
                f"{name} defines the entity {quoted(entity)}, which is external, nested or long.",
                "Save it as plain SVG.",
            )

    parser.StartElementHandler, parser.EntityDeclHandler = start, declare
    parser.EndElementHandler = lambda tag: builder.end(tag.removeprefix("svg:"))
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{name}, line {error.lineno + skipped}: it is damaged, cut off or not SVG "
            f"({expat.ErrorString(error.code)}).",
            "Export it again as SVG.",
        ) from None
    return builder.close(), lines


def _declarations(text: str) -> dict[str, str]:
    pairs = (each.partition(":") for each in text.replace("!important", "").split(";"))
    return {key.strip().lower(): value.strip() for key, _, value in pairs if value}


def _rules(root: Element) -> dict[str, list[_Rule]]:
    """Return the style sheets' rules that have no combinator, each under its last selector."""
    sheet = re.sub(r"(?s)/\*.*?\*/", "", "".join(each.text or "" for each in root.iter("style")))
    rules: dict[str, list[_Rule]] = {}
    for order, block in enumerate(sheet.split("}")):
        selectors, _, body = block.partition("{")
        for selector in filter(None, map(str.strip, selectors.split(","))):
            if found := _COMPOUND_SELECTOR.fullmatch(selector):
                keys = [found[1] or "*", *re.findall(r"[.#][\w-]+", found[2])]
                priority = selector.count("#"), selector.count("."), keys[0] != "*", order
                rules.setdefault(keys[-1], []).append((set(keys), priority, _declarations(body)))
    return rules


def _view_box(element: Element) -> list[float] | None:
    if not (box := numbers(element.get("viewBox", ""))):
        return None
    if len(box) != 4 or min(box[2:]) <= 0:
        raise InputError(
            f"the viewBox {quoted(element.attrib['viewBox'])} has no area.", "Mend it."
        )
    return box


def _view_transform(element: Element, box: list[float], width: float, height: float) -> Transform:
    """Return the transform that shows a viewBox in a viewport of this size."""
    aspect = element.get("preserveAspectRatio", "")
    across, down = width / box[2], height / box[3]
    if "none" not in aspect:
        across = down = max(across, down) if "slice" in aspect else min(across, down)
    x, y = (0 if f"{axis}Min" in aspect else 1 if f"{axis}Max" in aspect else 0.5 for axis in "xY")
    spare = x * (width - across * box[2]), y * (height - down * box[3])
    return Identity.translate(*spare).scale(across, down).translate(-box[0], -box[1])


class _ElementWalk:
    """A walk over the visible elements, which flattens each shape into `pieces`."""

    def __init__(self, root: Element) -> None:
        self.pieces: list[PathCurve] = []
        self.skipped: Counter[str] = Counter()
        self.current = self._root = root
        self._ids = {element.get("id"): element for element in reversed(list(root.iter()))}
        self._rules = _rules(root)
        self._elements = self._points = 0
        self._page = np.zeros((2, 2))  # its lowest and highest corners
        self._backgrounds: list[PathCurve] = []

    def run(self) -> str | None:
        """Collect the pieces, and return their units."""
        root, box = self._root, _view_box(self._root)
        stated = [root.get(key, "").strip().lower() for key in ("width", "height")]
        units = next((text[-2:] for text in stated if text.endswith(_REAL_UNITS)), None)
        width, height = (
            length(text, 0) if text[-1:].isdigit() or text[-2:] in PIXELS.keys() - {""} else 0.0
            for text in stated
        )
        across = down = 1 / PIXELS[units or ""]
        if box and (width or height):
            width, height = width or height * box[2] / box[3], height or width * box[3] / box[2]
            fit = _view_transform(root, box, width, height)
            across, down = (across * fit.xx, down * fit.yy) if units else (1, fit.yy / fit.xx)
        x, y, width, height = box or (0, 0, width, height)
        matrix = Identity.scale(across, -down)
        self._page = np.sort(matrix.transformPoints([(x, y), (x + width, y + height)]), axis=0)
        self._visit(root, _Context(matrix, (width, height), {}, 0))
        if not self.pieces:  # then the page was fitted to a rectangular path
            self.pieces = self._backgrounds
        elif self._backgrounds:
            self.skipped["background"] = len(self._backgrounds)
        return units

    def _style(self, element: Element, inherited: dict[str, str]) -> dict[str, str]:
        classes = (f".{name}" for name in element.get("class", "").split())
        keys = {"*", element.tag, f"#{element.get('id', '')}", *classes}
        rules = [rule for key in keys for rule in self._rules.get(key, ()) if rule[0] <= keys]
        own = {key: element.attrib[key] for key in (*_STYLES, "transform") if key in element.attrib}
        for _, _, declarations in sorted(rules, key=lambda rule: rule[1]):
            own |= declarations
        own |= _declarations(element.get("style", ""))
        style = {key: inherited[key] for key in _INHERITED if key in inherited}
        return style | {key: value.strip() for key, value in own.items() if value != "inherit"}

    def _visit(self, element: Element, outer: _Context, use: Element | None = None) -> None:
        tag = element.tag
        if tag in _NOT_CURVES:
            self.skipped[tag] += 1
        if tag not in _DRAWN or (tag == "symbol" and use is None):
            return
        self.current, self._elements = element, self._elements + 1
        check_count(self._elements, _MOST_ELEMENTS, "elements", "Keep only the path in the file.")
        remedy = "Ungroup them, or end their loop."
        check_count(outer.depth, _MOST_DEPTH, "levels of groups", remedy)
        style = self._style(element, outer.style)
        if _is_hidden(style, shape=tag in SHAPES):
            self.skipped[f"hidden {'group' if tag in _GROUPS else tag}"] += 1
            return
        matrix = outer.matrix.transform(transform_from(style.get("transform", "")))
        context = _Context(matrix, outer.page, style, outer.depth + 1)
        if tag in SHAPES:
            self._draw(element, context)
        elif tag == "use":
            self._copy(element, context)
        else:
            if tag in ("svg", "symbol") and element is not self._root:
                context = _viewport(element, context, use)
            children = list(element)
            if tag == "switch":  # it shows its first child that needs no extension
                children = [each for each in children if "requiredExtensions" not in each.attrib]
                children = [each for each in children if each.tag in _DRAWN][:1]
            for child in children:
                self._visit(child, context)

    def _copy(self, use: Element, context: _Context) -> None:
        link = next((value for key, value in use.items() if key.split(":")[-1] == "href"), "")
        if not link.startswith("#"):
            self.skipped["external reference"] += 1
        elif link[1:] not in self._ids:
            raise InputError(f"{quoted(link)} is used but missing.", "Unlink its copies.")
        else:
            self._visit(self._ids[link[1:]], _shifted(use, context), use)

    def _draw(self, shape: Element, context: _Context) -> None:
        for piece in outlines(shape.tag, shape.attrib, context.matrix, context.page):
            self._points += len(piece.points)
            check_points(self._points)
            (self._backgrounds if self._covers_page(piece) else self.pieces).append(piece)

    def _covers_page(self, piece: PathCurve) -> bool:
        """Return whether a piece is an upright rectangle at least as large as the page."""
        low, high = piece.points.min(axis=0), piece.points.max(axis=0)
        margin = _PAGE_MARGIN * np.ptp(self._page, axis=0)
        shortfall = np.maximum(low - self._page[0], self._page[1] - high)
        if not (margin.all() and (shortfall < margin).all()):
            return False
        x, y = (piece.points - low).T
        area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
        ends_meet = piece.closed or (abs(piece.points[0] - piece.points[-1]) < margin).all()
        return bool(ends_meet and area > (1 - _PAGE_MARGIN) * np.prod(high - low))


def _is_hidden(style: dict[str, str], *, shape: bool) -> bool:
    if style.get("display") == "none" or re.fullmatch(r"[0.]+%?", style.get("opacity", "")):
        return True
    # Inside a group, a child may override these.
    unpainted = style.get("fill") == "none" and style.get("stroke", "none") == "none"
    return shape and (unpainted or style.get("visibility") in ("hidden", "collapse"))


def _shifted(element: Element, context: _Context) -> _Context:
    x, y = (length(element.get(k, "0"), whole) for k, whole in zip("xy", context.page, strict=True))
    return context._replace(matrix=context.matrix.translate(x, y))


def _viewport(element: Element, context: _Context, use: Element | None) -> _Context:
    """Return the context inside a symbol or an inner svg, whose size a `use` may set."""
    sizes = element.attrib | (use.attrib if use is not None else {})
    width, height = (
        length(sizes.get(key, "100%"), whole)
        for key, whole in zip(("width", "height"), context.page, strict=True)
    )
    context = _shifted(element, context)
    if not (box := _view_box(element)):
        return context._replace(page=(width, height))
    fit = _view_transform(element, box, width or box[2], height or box[3])
    return context._replace(matrix=context.matrix.transform(fit), page=(box[2], box[3]))
