"""A plot's SVG as PDF operators and lines of text, ready to be put on a page.

WeasyPrint works out styles for every SVG element and sets its text a letter at a time, which took half
of a build. matplotlib writes a small part of SVG, and that part maps directly onto PDF.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring

_HREF = "{http://www.w3.org/1999/xlink}href"
_SEGMENT = re.compile(r"([MLCQz])([^MLCQz]*)")
_OPERATORS = {"M": "m", "L": "l", "C": "c", "Q": "c", "z": "h"}
_PLACING = re.compile(r"(?:translate\((\S+) (\S+)\))? ?(?:rotate\(([^ )]+)[^)]*\))?")
_JOINS = {"miter": 0, "round": 1, "bevel": 2}
_CAPS = {"butt": 0, "round": 1, "square": 2}
_ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}
_SHAPE_STYLE = {
    "fill", "fill-opacity", "opacity", "stroke", "stroke-dasharray", "stroke-dashoffset", "stroke-linecap",
    "stroke-linejoin", "stroke-opacity", "stroke-width",
}  # fmt: skip
_TEXT_STYLE = {"fill", "font-family", "font-size", "font-style", "font-weight", "text-anchor", "white-space"}


class Shapes(NamedTuple):
    """Operators that share their opacities, which a PDF keeps apart from them."""

    fill_opacity: float
    stroke_opacity: float
    operators: list[str]


class Label(NamedTuple):
    """``anchor`` is the share of the text's width that lies before (x, y). ``angle`` is in radians."""

    text: str
    x: float
    y: float
    angle: float
    anchor: float
    size: float
    weight: int
    slant: str
    colour: str


@dataclass
class Drawing:
    """In points, from the top left corner."""

    width: float
    height: float
    parts: list[Shapes | Label] = field(default_factory=list)


def to_drawing(svg: str) -> Drawing | None:
    """None if the SVG has more than paths, hatching and plain text, such as a gradient or a bitmap."""
    root = fromstring(svg)
    width, height = map(float, root.attrib["viewBox"].split()[2:])
    drawing = Drawing(width, height)
    defined = {element.attrib["id"]: element for element in root.iter() if "id" in element.attrib}
    try:
        for child in root:
            _add(child, defined, drawing.parts, "")
    except (KeyError, ValueError):
        return None
    return drawing


def _add(element: Element, defined: dict[str, Element], parts: list[Shapes | Label], clip: str) -> None:
    tag, attributes = element.tag.rpartition("}")[2], element.attrib
    if "clip-path" in attributes:
        (box,) = defined[attributes["clip-path"][len("url(#") : -1]]
        clip += " ".join([*(box.attrib[key] for key in ("x", "y", "width", "height")), "re W n "])
    if tag in ("defs", "metadata"):
        return
    if tag == "g" and attributes.keys() <= {"id", "clip-path"}:
        for child in element:
            _add(child, defined, parts, clip)
    elif tag == "text" and not clip and not len(element):
        parts.append(_label(element))
    elif tag in ("path", "use"):
        shape = defined[attributes[_HREF][1:]] if tag == "use" else element
        if "transform" in attributes or "transform" in shape.attrib:
            raise ValueError(shape)
        if tag == "use":
            clip += f"1 0 0 1 {attributes.get('x', 0)} {attributes.get('y', 0)} cm "
        # A marker's own style outranks that of its use.
        style, data = f"{attributes.get('style', '')};{shape.get('style', '')}", shape.get("d", "")
        if hatched := re.search(r"fill: url\(#(.+?)\)", style):
            _hatch(defined[hatched[1]], data, style.replace(hatched[0], ""), parts, clip)
            style = style.replace(hatched[0], "fill: none")
        _paint(_path(data), style, parts, clip)
    else:
        raise ValueError(element)


def _paint(path: str, style: str, parts: list[Shapes | Label], before: str) -> None:
    opacities, state, paint = _pen(style)
    if not parts or not isinstance(last := parts[-1], Shapes) or last[:2] != opacities:
        parts.append(last := Shapes(*opacities, []))
    if path:
        last.operators.append(f"q {before}{state} {path} {paint} Q")


def _hatch(pattern: Element, data: str, style: str, parts: list[Shapes | Label], clip: str) -> None:
    """Lay the pattern's square tiles over a path, clipped to it."""
    ground, lines = pattern
    opacity, side = min(_pen(style)[0]), int(pattern.attrib["width"])
    outline, strokes = _path(data), _path(lines.attrib["d"])
    _paint(outline, f"fill: {ground.attrib['fill']}; opacity: {opacity}", parts, clip)
    tiles = [int(float(value) // side) for value in re.findall(r"[\d.-]+", data)]
    for x, y in product(*(range(min(each), max(each) + 1) for each in (tiles[::2], tiles[1::2]))):
        tile = f"{clip}{outline} W n 1 0 0 1 {x * side} {y * side} cm 0 0 {side} {side} re W n "
        _paint(strokes, f"opacity: {opacity}; {lines.attrib['style']}", parts, tile)


def _path(data: str) -> str:
    if not re.fullmatch(r"[MLCQz\d\s.-]*", data):
        raise ValueError(data)
    words: list[str] = []
    at: list[str] = []
    for kind, text in _SEGMENT.findall(data):
        points = text.split()
        if kind == "Q":
            # PDF has only cubic curves, whose handles lie two thirds of the way to a quadratic's one.
            pairs = zip([*at, *points[2:]], points[:2] * 2, strict=True)
            points = [*(f"{(float(end) + 2 * float(handle)) / 3:.2f}" for end, handle in pairs), *points[2:]]
        words += [*points, _OPERATORS[kind]]
        at = points[-2:]
    return " ".join(words)


@cache
def _pen(text: str) -> tuple[tuple[float, float], str, str]:
    """The opacities of a style, the operators that set the rest of it, and the one that paints."""
    style = _style(text, _SHAPE_STYLE)
    fill, stroke = style.get("fill", "#000000"), style.get("stroke", "none")
    state = [] if fill == "none" else [f"{_colour(fill)} rg"]
    if stroke != "none":
        state += [
            f"{_colour(stroke)} RG {style.get('stroke-width', 1)} w",
            f"{_JOINS[style.get('stroke-linejoin', 'round')]} j",
            f"{_CAPS[style.get('stroke-linecap', 'butt')]} J",
            f"[{style.get('stroke-dasharray', '').replace(',', ' ')}] {style.get('stroke-dashoffset', 0)} d",
        ]
    both, inside, edge = (float(style.get(f"{key}opacity", 1)) for key in ("", "fill-", "stroke-"))
    paint = {(True, True): "B", (True, False): "f", (False, True): "S", (False, False): "n"}
    return (both * inside, both * edge), " ".join(state), paint[fill != "none", stroke != "none"]


def _label(element: Element) -> Label:
    style = _style(element.attrib["style"], _TEXT_STYLE)
    placing = _PLACING.fullmatch(element.get("transform", ""))
    if not placing or not style["font-family"].startswith("'STIX Two Text'"):
        raise ValueError(element)
    return Label(
        " ".join((element.text or "").split()),
        float(placing[1] or element.attrib["x"]),
        float(placing[2] or element.attrib["y"]),
        math.radians(float(placing[3] or 0)),
        _ANCHORS[style.get("text-anchor", "start")],
        float(style["font-size"].removesuffix("px")),
        int(style.get("font-weight", 400)),
        style.get("font-style", "normal"),
        style.get("fill", "#000000"),
    )


def _style(text: str, understood: set[str]) -> dict[str, str]:
    style = dict(re.findall(r"([\w-]+): *([^;]+)", text))
    if not style.keys() <= understood:
        raise ValueError(text)
    return style


def _colour(text: str) -> str:
    return " ".join(f"{level / 255:.3f}" for level in bytes.fromhex(text.removeprefix("#")))
