"""HTML, as a page or within Markdown and notebooks. Scripts, styles and links are never followed."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from html import unescape
from html.parser import HTMLParser
from itertools import accumulate

from ..text import Role
from . import limits
from .flow import Cell, Flow
from .html_styles import Styles, indent_of
from .latex import LatexReader
from .plain import write_output
from .traced import Traced, fraction, grouped, join

# Elements for other formats to mark a table's caption and notes with.
CAPTION, NOTES = "table-caption", "table-notes"

_HEADINGS = {"h1", "h2", "h3", "h4", "h5", "h6"}
_BLOCKS = {
    "p",
    "div",
    "li",
    "dt",
    "dd",
    "ul",
    "ol",
    "blockquote",
    "section",
    "article",
    "figure",
    "figcaption",
}
_BLOCKS |= {"hr", "details", "summary", "center", "header", "footer", "main", "aside", "body", *_HEADINGS}
_UNSHOWN = {"script", "style", "title", "svg", "template", "noscript", "nav", "button", "select", "del"}
_UNSHOWN |= {"annotation", "annotation-xml", "mphantom", "iframe", "textarea", "s", "strike", "datalist"}
_VOID = {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"}
# The elements whose end tags may be left out, with the start tags that end them.
_ENDED_BY = {"p": _BLOCKS | {"table", "pre", "td", "th", "tr"}, "li": {"li"}, "tr": {"tr", "tbody", "tfoot"}}
_ENDED_BY |= {"dt": {"dt", "dd"}, "dd": {"dt", "dd"}, "td": {"td", "th", "tr"}, "th": {"td", "th", "tr"}}
_ROLE_OF: dict[str, Role] = {"caption": "caption", CAPTION: "caption", NOTES: "note"}
_OPERANDS = {"msub", "msup", "msubsup", "mfrac", "mover", "munder", "munderover", "msqrt", "mfenced"}
_ROLES = {"mtable": "table", "mtr": "tr", "mtd": "td", "th": "td"}
_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][\da-fA-F]{1,6}|\w{2,32});")
_FORMULA = re.compile(
    r"\\\(((?:(?!\\\().){1,5000}?)\\\)|(?<!\\)\\\[((?:(?!(?<!\\)\\\[).){1,20000}?)\\\]"
    r"|\$\$(.{1,20000}?)\$\$|\$(?=[^$\n]{0,200}[\\^_])([^$\n]{1,200})\$",
    re.DOTALL,
)
_INPUT = re.compile(r"(?i)\b(sourceCode|r|python|stata|sas|hl-ipython3|language-(r|python))\b")
_RESULT = re.compile(r"(?m)^\s{0,8}(##|#>|> |\. [a-z])|^[^\n(=]{0,200}\d {2,40}[-<]?\d*\.\d")


@dataclass
class _Element:
    """An open element whose content is gathered apart from the text round it.

    One that is not shown has the tag "hidden", and lists its own tag and those open ``within`` it.
    """

    tag: str
    attributes: dict[str, str]
    flow: Flow = field(default_factory=Flow)
    raw: list[Traced | str] = field(default_factory=list)
    rows: list[list[tuple[Cell, Flow]]] = field(default_factory=list)
    operands: list[Flow] = field(default_factory=list)
    within: list[str] = field(default_factory=list)
    in_head: bool = False


def read_html(source: Traced, flow: Flow) -> None:
    reader = HtmlReader(flow, LatexReader())
    reader.markup(source)
    reader.finish()


def write_listing(content: Traced, is_input: bool, flow: Flow) -> None:
    """A listing that is labelled as a program may have the program's output pasted into it."""
    if is_input and not _RESULT.search(content.text):
        flow.lines(content, "code")
    else:
        write_output(content, flow)


class HtmlReader(HTMLParser):
    def __init__(self, flow: Flow, latex: LatexReader) -> None:
        super().__init__(convert_charrefs=False)
        self._open = [_Element("", {}, flow)]
        self._latex = latex
        self._source = Traced()
        self._line_starts = [0]
        self._waiting: list[Traced] = []
        self._length = 0
        self._styles = Styles()

    @property
    def flow(self) -> Flow:
        return self._open[-1].flow

    def markup(self, source: Traced) -> None:
        limits.check_tags(source.text.count("<"))
        self.reset()
        self._source = source
        self._line_starts = [0, *accumulate(len(line) + 1 for line in source.text.split("\n"))]
        # Closing the parser would retry each unfinished tag to the end of the text, in quadratic time.
        self.feed(source.text + " ")
        if len(self.rawdata) > 200 and not self.cdata_elem:
            self._open[0].flow.warnings.append(
                "A tag or comment is never closed, so the text after it was not read."
            )
        self._flush()

    def finish(self) -> None:
        self._flush()
        while len(self._open) > 1:
            self._pop()
        self.flow.close()

    def parse_marked_section(self, i: int, report: int = 1) -> int:
        """Word writes <![if ...]>, and the base class raises an error for those that it does not know."""
        end = self.rawdata.find(">", i)
        return end + 1 if end >= 0 else -1

    def _here(self, length: int) -> Traced:
        line, column = self.getpos()
        start = self._line_starts[line - 1] + column
        return self._source[start : start + length]

    def handle_data(self, data: str) -> None:
        if self._open[-1].within == ["style"]:
            self._styles.add(data)
        elif not self._open[-1].within:
            self._length += len(data)
            limits.check_characters(self._length)
            self._waiting.append(self._here(len(data)))

    def handle_entityref(self, name: str) -> None:
        self.handle_data("&" + name + (";" if self._here(len(name) + 2).text.endswith(";") else ""))

    def handle_charref(self, name: str) -> None:
        self.handle_entityref("#" + name)

    def _flush(self) -> None:
        if not self._waiting:
            return
        text = join(self._waiting).sub(_ENTITY, lambda found: unescape(found[0]))
        self._waiting = []
        element = self._open[-1]
        if element.tag == "pre":
            element.raw.append(text)
        elif element.tag == "tex":
            self._latex.formula(
                text, element.flow, math="\\begin{document}" not in text.text and "$" not in text.text
            )
        elif not (element.tag.startswith("m") and text.text.isspace()):
            start = 0
            for found in _FORMULA.finditer(text.text):
                element.flow.write(text[start : found.start()])
                self._latex.formula(text[slice(*found.span(found.lastindex or 0))], element.flow)
                start = found.end()
            element.flow.write(text[start:])

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._flush()
        tag, attributes = tag.rpartition(":")[2], {name: value or "" for name, value in attrs}
        role, classes = _ROLES.get(tag, tag), attributes.get("class", "").split()
        top = self._open[-1]
        is_nested = {"table", "ul", "ol", "dl"}.intersection(top.within[1:])
        if top.within and tag in _ENDED_BY.get(top.within[0], ()) and not is_nested:
            self._pop()
            top = self._open[-1]
        # These classes repeat a formula that the page also has as MathML or LaTeX.
        is_copy = "katex-html" in classes or "MathJax_Preview" in classes
        if top.within:
            top.within += [] if tag in _VOID or len(top.within) > limits.NESTING else [tag]
        elif tag == "tex-math" or (tag == "script" and attributes.get("type", "").startswith("math/tex")):
            self._push("tex", {})
        elif (
            tag in _UNSHOWN or is_copy or (tag not in ("html", "body") and self._styles.hide(tag, attributes))
        ):
            if tag not in _VOID:
                self._push("hidden", {})
                self._open[-1].within.append(tag)
        elif top.tag == "pre":
            top.raw.append("\n" if tag == "br" else "")
            if tag == "code":
                top.attributes["class"] = " ".join([top.attributes.get("class", ""), *classes])
        elif role in ("td", "tr", "thead", "tbody", "tfoot", "caption"):
            self._table_part(tag, role, attributes)
        elif role in ("table", "pre", "sub", "sup") or tag in _OPERANDS or tag in _ROLE_OF:
            self._push(tag, attributes)
        elif top.tag in _OPERANDS or (tag == "mrow" and top.tag == "mrow"):
            self._push(tag, {})
        elif tag in _BLOCKS:
            self.flow.close()
            self.flow.indent += 0 if self.flow.parts else indent_of(attributes)
        elif tag in ("br", "mspace"):
            self.flow.write(" ")
        elif tag == "img":
            self._open[0].flow.pictures += 1

    def handle_endtag(self, tag: str) -> None:
        self._flush()
        tag, top = tag.rpartition(":")[2], self._open[-1]
        if tag in top.within:
            del top.within[len(top.within) - 1 - top.within[::-1].index(tag) :]
            if not top.within:
                self._pop()
        elif top.within:
            # The end of what holds it ends an element whose own end tag may be left out.
            if top.within[0] in _ENDED_BY and (tag in _BLOCKS - {"p"} or tag in ("table", "tr", "td", "th")):
                self._pop()
                self.handle_endtag(tag)
        elif top.tag == "tex":
            if tag in ("script", "tex-math"):
                self._pop()
        elif tag in _BLOCKS and top.tag != "pre":
            self.flow.close("heading" if tag in _HEADINGS else "paragraph")
        else:
            for depth in range(len(self._open) - 1, 0, -1):
                if self._open[depth].tag == tag:
                    self._pop_to(depth)
                    break
                if self._open[depth].tag in ("table", "mtable"):
                    self._open[depth].in_head &= tag != "thead"
                    break

    def _table_part(self, tag: str, role: str, attributes: dict[str, str]) -> None:
        """The end tags of rows and cells may be left out."""
        depths = [i for i, element in enumerate(self._open) if element.tag in ("table", "mtable")]
        if not depths:
            self.flow.write(" ")
            return
        self._pop_to(depths[-1] + 1)
        table = self._open[-1]
        if role == "tr" or (role == "td" and not table.rows):
            table.rows.append([])
        if role in ("td", "caption"):
            self._push(tag, attributes)
        elif role != "tr":
            table.in_head = role == "thead"

    def _push(self, tag: str, attributes: dict[str, str]) -> None:
        limits.check_nesting(len(self._open))
        inline = tag == "tex" or (tag == "mrow" and self._open[-1].tag == "mrow")
        self._open.append(_Element(tag, attributes, self.flow if inline else Flow()))

    def _pop_to(self, depth: int) -> None:
        while len(self._open) > depth:
            self._pop()

    def _pop(self) -> None:
        element = self._open.pop()
        tag, parent, role = element.tag, self._open[-1], _ROLES.get(element.tag, element.tag)
        flow = Flow() if parent.tag in _OPERANDS else parent.flow
        if tag == "hidden" or element.flow is parent.flow:
            return
        if role == "td":
            reach = [_count(element.attributes.get(name, "")) for name in ("colspan", "rowspan")]
            cell = element.flow.as_cell(reach[0], reach[1], tag == "th" or parent.in_head)
            cell.indent += indent_of(element.attributes)
            parent.rows[-1].append((cell, element.flow))
        elif role == "table":
            flow.extend(element.flow)
            flow.cells(element.rows, "matrix" if tag == "mtable" else "table")
        elif tag == "pre":
            write_listing(join(element.raw), bool(_INPUT.search(element.attributes.get("class", ""))), flow)
        elif tag in ("sub", "sup"):
            flow.script(element.flow.flat(), tag == "sup")
        elif tag == "mfenced" and any(operand.is_layout() for operand in element.operands):
            for operand in element.operands:
                flow.extend(operand)
        elif tag == "mfenced":
            flow.write(_fenced([operand.flat() for operand in element.operands], element.attributes))
        elif tag in _OPERANDS:
            _write_operands(tag, [operand.flat() for operand in element.operands], flow)
        elif tag in _ROLE_OF:
            element.flow.give_role(_ROLE_OF[tag])
            flow.extend(element.flow)
        else:
            flow = element.flow
        if parent.tag in _OPERANDS:
            parent.operands.append(flow)


def _count(text: str) -> int:
    return int(text) if re.fullmatch("[0-9]{1,4}", text) else 1


def _fenced(operands: list[Traced], attributes: dict[str, str]) -> Traced:
    """MathML's brackets, which with the commas between their operands are only attributes."""
    signs = "".join(attributes.get("separators", ",").split())
    pieces: list[Traced | str] = [attributes.get("open", "(")]
    for k, operand in enumerate(operands):
        pieces += [f"{signs[min(k, len(signs)) - 1]} " if k and signs else "", operand]
    return join([*pieces, attributes.get("close", ")")])


def _write_operands(tag: str, operands: list[Traced], flow: Flow) -> None:
    """A MathML element whose children have fixed parts to play."""
    if tag == "msqrt":
        flow.write(join(["√", grouped(join(operands))]))
        return
    base, first, second, *_ = [*operands, Traced(), Traced(), Traced()]
    if tag == "mfrac":
        flow.term(fraction(base, first))
        return
    flow.write(base)
    if tag == "mover" and first.text in ("¯", "‾", "―", "\u0304", "\u0305"):
        flow.write("\u0304")
    else:
        flow.script(first, tag in ("msup", "mover"))
        flow.script(second, True)
