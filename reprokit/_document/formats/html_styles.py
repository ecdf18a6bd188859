"""Whether HTML's attributes and style sheets hide an element, and how far they indent it."""

from __future__ import annotations

import re
from collections.abc import Mapping

_HIDING = re.compile(
    r"(?i)(?<![\w-])(?:display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)|mso-hide\s*:\s*all"
    r"|(?:opacity|font-size)\s*:\s*0(?:\.0+)?[a-z%]*\s*(?:[;!]|$)|text-decoration(?:-line)?\s*:[^;]{0,40}line-through)"
)
_SHOWING = re.compile(
    r"(?i)(?<![\w-])(?:display\s*:\s*(?!none|\s)|visibility\s*:\s*visible|opacity\s*:\s*(?:1|0?\.0*[1-9]))"
)
_SIMPLE_SELECTOR = re.compile(r"(?:[a-zA-Z][a-zA-Z0-9]*)?[.#][\w-]+")
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|<!--|-->", re.DOTALL)
_INDENT = re.compile(
    r"(?i)(?:padding-left|margin-left|text-indent)\s*:\s*([0-9]{1,4}(?:\.[0-9]+)?)([a-z]{2,3})"
)
_INDENT_CLASS = re.compile(r"indent[_-]?([0-9]?)")
# A space is about a quarter of an em.
_SPACES_IN = {"em": 4.0, "rem": 4.0, "ex": 2.0, "px": 0.25, "pt": 0.33, "in": 24.0, "cm": 9.5, "mm": 0.95}


class Styles:
    """The rules that hide an element by its class or its id.

    One that another rule shows again, as with tabs and folded sections, is a click away and is not hidden.
    """

    def __init__(self) -> None:
        self._hidden: set[str] = set()
        self._shown: set[str] = set()

    def add(self, sheet: str) -> None:
        depth, selectors = 0, ""
        for before, brace in re.findall(r"([^{}]*+)([{}]|\Z)", _COMMENT.sub("", sheet)):
            if brace == "{":
                depth, selectors = depth + 1, before.rpartition(";")[2]
                continue
            if _SHOWING.search(before):
                self._shown.update(re.findall(r"[.#][\w-]+", selectors))
            elif depth == 1 and _HIDING.search(before.strip()):
                self._hidden.update(filter(_SIMPLE_SELECTOR.fullmatch, map(str.strip, selectors.split(","))))
            depth, selectors = max(depth - 1, 0), ""

    def hide(self, tag: str, attributes: Mapping[str, str]) -> bool:
        if attributes.get("hidden", "until-found") != "until-found" or _HIDING.search(
            attributes.get("style", "")
        ):
            return True
        names = [f".{name}" for name in attributes.get("class", "").split()] + [
            f"#{attributes.get('id', '')}"
        ]
        return any(name not in self._shown and {name, tag + name} & self._hidden for name in names)


def indent_of(attributes: Mapping[str, str]) -> int:
    """In spaces."""
    lengths = _INDENT.findall(attributes.get("style", ""))
    by_class = _INDENT_CLASS.search(attributes.get("class", ""))
    spaces = sum(float(size) * _SPACES_IN.get(unit.lower(), 0) for size, unit in lengths)
    return round(spaces) + (4 * int(by_class[1] or 1) if by_class else 0)
