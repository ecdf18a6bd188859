"""JATS XML, in which journals publish. Its tags are respelled as HTML's, so no DTD is loaded."""

from __future__ import annotations

import re
from html import escape

from .flow import Flow
from .html import CAPTION, NOTES, read_html
from .traced import Traced, at, join

_AS_HTML = {
    "h2": "title article-title",
    "div": "sec abstract body back app boxed-text list list-item def-item disp-quote disp-formula fig fn "
    "table-wrap supplementary-material ack kwd-group",
    "template": "ref-list journal-meta contrib-group aff author-notes permissions history pub-date "
    "article-id article-categories alt-title funding-group custom-meta-group counts volume issue fpage lpage "
    "elocation-id object-id alt-text long-desc sub-article response related-article pub-history",
    "s": "strike",
    "br": "break",
    "pre": "preformat code",
    "table": "tgroup",
    "tr": "row",
    "td": "entry",
    NOTES: "table-wrap-foot",
}
_TAGS = {name: tag for tag, names in _AS_HTML.items() for name in names.split()}
_MARKUP = re.compile(
    r"<!\[CDATA\[(?P<data>.*?)(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|<!DOCTYPE[^\[<>]*+(?:\[.*?(?:\]\s*>|\Z)|>)"
    r"|<(?P<closing>/?)(?:[\w.-]{1,20}:)?(?P<name>[\w.-]{1,60})(?P<attributes>[^<>]{0,5000}?)(?P<empty>/?)>",
    re.DOTALL,
)
_MARKS_NOTE = re.compile(r"""ref-type\s*=\s*["'](?:fn|table-fn|aff)["']""")


def read_jats(source: Traced, flow: Flow) -> None:
    read_html(source.sub(_MARKUP, _Respelling(source)), flow)


class _Respelling:
    """``_open`` has each open element's name, with the tag of HTML that stands for it."""

    def __init__(self, source: Traced) -> None:
        self._source = source
        self._open: list[tuple[str, str]] = []
        self._has_alternative = False

    def __call__(self, found: re.Match[str]) -> Traced:
        if found["data"] is not None:
            return self._source[slice(*found.span("data"))].sub(re.compile("[<&]"), lambda m: escape(m[0]))
        name = found["name"]
        if not name:
            return Traced()
        if found["closing"]:
            return at(f"</{self._open.pop()[1]}>") if self._open and self._open[-1][0] == name else Traced()
        tag = self._tag(name, found)
        attributes = re.sub(r"""morerows\s*=\s*["']([0-9]{1,4})""", _rowspan, found["attributes"])
        if not found["empty"]:
            self._open.append((name, tag))
        return join([f"<{tag}{attributes}>", f"</{tag}>" if found["empty"] else ""])

    def _tag(self, name: str, found: re.Match[str]) -> str:
        parent = self._open[-1][0] if self._open else ""
        is_picture = name in ("graphic", "inline-graphic")
        if name == "alternatives":
            self._has_alternative = False
        elif parent == "alternatives":
            # Of the forms of a formula or a table, the first that is text is read.
            if is_picture or self._has_alternative:
                return "template"
            self._has_alternative = True
        if is_picture:
            return "img"
        if name in ("label", "caption"):
            return CAPTION if parent == "table-wrap" else "sup" if parent == "fn" else "div"
        if name == "title" and parent == "caption":
            return "p"
        if name == "xref":
            # A mark must not join the digits before it.
            follows_digit = self._source.text[found.start() - 1 : found.start()].isdigit()
            is_mark = follows_digit or _MARKS_NOTE.search(found["attributes"])
            return "sup" if is_mark and parent != "sup" else "span"
        if name == "sup" and self._open and self._open[-1][1] == "sup":
            return "span"
        return _TAGS.get(name, name)


def _rowspan(found: re.Match[str]) -> str:
    return f"rowspan={found[0][-len(found[1]) - 1]}{int(found[1]) + 1}"
