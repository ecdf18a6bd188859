"""Markdown with LaTeX mathematics, as GitHub, pandoc, R Markdown and Quarto write it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from markdown_it import MarkdownIt
from markdown_it.token import Token

from . import limits
from .flow import Cell, Flow
from .html import HtmlReader, write_listing
from .latex import LatexReader
from .markdown_hidden import without_hidden
from .plain import write_output
from .traced import ADDED, Traced, at, join

_RETURN = re.compile(r"\r\n?")
_PICTURE_DATA = re.compile(r"(?<=;base64,)[\w+/=]{100,}")
_FRONT_MATTER = re.compile(r"\A---\n(?=[\w-]+:).{0,10000}?\n(---|\.\.\.)\n", re.DOTALL)
_LANGUAGE = re.compile(r"(?i)\{[a-z]|[{. ]*(r|python|py|stata|sas|spss|julia|matlab|bash|sh|yaml)\b")
# Formulas are taken out before Markdown is parsed, since it would read their _ * \ and | as its own.
_SPECIAL = re.compile(
    r"(?P<fence>^[ >]{0,12}(?P<ticks>`{3,}|~{3,})[^`\n]*$)|(?P<code>`[^`\n]{1,500}`)|(?P<escape>\\[\\$])"
    r"|(?P<table>^ {0,8}-{5,}\n(?:.+\n){1,5}? {0,8}-{2,}(?: +-{2,})+ *\n(?:.*\n){1,400}? {0,8}-{5,}$)"
    r"|(?P<opening>\$\$|\\\[|\\\(|\\begin\{[A-Za-z*]{1,20}\})"
    r"|(?<![\w$])\$(?P<inline>[^\s$](?:(?:[^$\n]|\n(?!\n)){0,1000}?[^\s$\\])??)\$(?!\d)"
    r"|\$(?P<loose>(?=[^$\n]{0,200}[\\^_])[^$\n]{1,200})\$(?![\w])",
    re.MULTILINE,
)
_LEAVES = {"fence", "code_block", "html_block", "paragraph_open", "heading_open"}
_CLOSINGS = {"$$": "$$", "\\[": "\\]", "\\(": "\\)"}
_FORMULA = "\ue000"
_INLINE = re.compile(rf"{_FORMULA}(\d+){_FORMULA}|\^([^\s^~=]{{1,20}})\^|(?<!~)~([^\s^~=]{{1,20}})~(?!~)")
_RULED = re.compile(r"(?m)^ {0,8}(?:-{2,}(?: +-{2,})+|\+(?:[-=:]+\+)+) *$")
_GRID_RULE = re.compile(r" *\+(?:[-=:]+\+)+ *")
_ALIGNED = re.compile(r"\S {2,}[-<]?\.?\d")
_PANDOC_CAPTION = re.compile(r"(?:Table)?: ")
_ATTRIBUTES = re.compile(r"^:{3,}.*|^[-*_ ]{3,}$|\{[#.][^{}\n]{0,200}\}")


def read_markdown(source: Traced, flow: Flow) -> None:
    MarkdownReader(flow).read(source.sub(_FRONT_MATTER, ""))


@cache
def _parser() -> MarkdownIt:
    return MarkdownIt("commonmark").enable("table").disable(["text_join", "reference", "hr"])


class _Cursor:
    """Finds pieces of text in their source, in order, since the parser keeps only the lines of blocks."""

    def __init__(self, source: Traced) -> None:
        self._source, self._position = source, 0

    def find(self, text: str, written: str = "") -> Traced:
        sought = written or text
        start = self._source.text.find(sought, self._position, self._position + len(sought) + 2000)
        if start < 0:
            near = self._source.origins[max(0, self._position - 1) : self._position + 1]
            return at(text, max(near, default=ADDED))
        self._position = start + len(sought)
        return self._source[start : self._position].respelled(text)


class MarkdownReader:
    def __init__(self, flow: Flow) -> None:
        self._latex = LatexReader()
        self._flow = flow
        self._html = HtmlReader(flow, self._latex)
        self._formulas: list[tuple[Traced, Traced]] = []

    def read(self, source: Traced) -> None:
        source = source.sub(_PICTURE_DATA, "") if ";base64," in source.text else source
        limits.check_characters(len(source))
        source = source.sub(_RETURN, "\n").sub(re.compile(f"[{_FORMULA}\0]"), " ")
        source = join(self._without_formulas(without_hidden(source)))
        lines = source.split("\n")
        tokens = iter(_parser().parse(source.text))
        for token in tokens:
            own = join(lines[slice(*token.map)], "\n") if token.map and token.type in _LEAVES else Traced()
            if token.type == "table_open":
                self._table(tokens, lines)
            elif token.type in ("fence", "code_block"):
                self._listing(token, own)
            elif token.type == "html_block":
                self._html.markup(self._restored(own))
            elif token.type in ("paragraph_open", "heading_open"):
                self._paragraph(token, next(tokens), own)
        self._html.finish()

    def _without_formulas(self, source: Traced) -> Iterator[Traced | str]:
        text, start, position = source.text, 0, 0
        absent: set[str] = set()
        while found := _SPECIAL.search(text, position):
            position, opening = found.end(), found["opening"]
            if found["fence"]:
                end = text.find(found["ticks"], position)
                position = len(text) if end < 0 else end + len(found["ticks"])
                continue
            if found["table"]:
                # Only pandoc knows a table whose rows have empty lines between them.
                yield from (source[start : found.start()], "~~~\n", source[found.start() : position], "\n~~~")
                start = position
                continue
            if opening:
                closing = _CLOSINGS.get(opening, opening.replace("begin", "end", 1))
                end = -1 if closing in absent else text.find(closing, position, position + 50_000)
                if end < 0:
                    absent.add(closing)
                    continue
                body = (
                    source[position:end]
                    if opening in _CLOSINGS
                    else source[found.start() : end + len(closing)]
                )
                # pandoc escapes the brackets of plain text in the same way.
                if opening == "\\[" and not re.search(r"\\[A-Za-z]|[=^]|^\n", body.text[:500]):
                    continue
                position = end + len(closing)
            elif found["inline"] or found["loose"]:
                body = source[slice(*found.span("inline" if found["inline"] else "loose"))]
            else:
                continue
            yield from (source[start : found.start()], f"{_FORMULA}{len(self._formulas)}{_FORMULA}")
            self._formulas.append((body, source[found.start() : position]))
            start = position
        yield source[start:]

    def _restored(self, text: Traced) -> Traced:
        """With what was taken for formulas as it was written."""
        return text.sub(_INLINE, lambda found: self._formulas[int(found[1])][1] if found[1] else found[0])

    def _listing(self, token: Token, own: Traced) -> None:
        if token.type == "fence":
            rows = own.split("\n")[1:]
            own = join(rows[: token.content.count("\n") + (not token.content.endswith("\n"))], "\n")
            own = (
                own.sub(re.compile(r"(?m)^>"), " ")
                if not token.content.startswith(">") and token.level
                else own
            )
        if token.info.strip() in ("math", "{=latex}", "{=tex}"):
            self._latex.formula(self._restored(own), self._html.flow, token.info.strip() == "math")
            self._html.flow.close()
        elif token.info.strip() == "{=html}":
            self._html.markup(self._restored(own))
        else:
            write_listing(self._restored(own), bool(_LANGUAGE.match(token.info)), self._html.flow)

    def _paragraph(self, token: Token, inline: Token, own: Traced) -> None:
        rows = own.split("\n")
        if len(rows) > 2 and _GRID_RULE.fullmatch(rows[0].text) and self._grid_table(rows):
            return
        if len(rows) > 1 and (_RULED.search(own.text) or len(_ALIGNED.findall(own.text)) >= len(rows)):
            # pandoc's simple tables, and output that was pasted without a fence.
            write_output(self._restored(own), self._html.flow)
            return
        self._html.flow.close()
        before = len(self._html.flow.parts)
        self._inline(inline, _Cursor(own), self._html)
        self._html.flow.close("heading" if token.type == "heading_open" else "paragraph")
        if _PANDOC_CAPTION.match(own.text):
            self._html.flow.give_role("caption", before)

    def _inline(self, inline: Token, cursor: _Cursor, html: HtmlReader) -> None:
        for child in inline.children or ():
            if child.type == "text":
                self._text(cursor.find(child.content).sub(_ATTRIBUTES, ""), html.flow)
            elif child.type == "text_special":
                html.flow.write(cursor.find(child.content, child.markup))
            elif child.type == "code_inline":
                html.flow.write(self._restored(cursor.find(child.content)))
            elif child.type == "html_inline":
                html.markup(cursor.find(child.content))
            elif child.type in ("softbreak", "hardbreak"):
                html.flow.write(" ")
            elif child.type == "image":
                self._flow.pictures += 1

    def _text(self, text: Traced, flow: Flow) -> None:
        start = 0
        for found in _INLINE.finditer(text.text):
            flow.write(text[start : found.start()])
            start = found.end()
            if found[1] and int(found[1]) < len(self._formulas):
                body, written = self._formulas[int(found[1])]
                self._latex.formula(body, flow, math=not written.text.startswith("\\begin"))
            else:
                flow.script(text[found.start() + 1 : start - 1], bool(found[2]))
        flow.write(text[start:])

    def _cell(self, inline: Token, cursor: _Cursor, header: bool) -> Cell:
        inner = Flow()
        html = HtmlReader(inner, self._latex)
        self._inline(inline, cursor, html)
        html.finish()
        return inner.as_cell(header=header)

    def _table(self, tokens: Iterator[Token], lines: Sequence[Traced]) -> None:
        rows: list[list[Cell]] = []
        cursor = _Cursor(Traced())
        for token in tokens:
            if token.type == "table_close":
                break
            if token.type == "tr_open" and token.map:
                rows.append([])
                cursor = _Cursor(lines[token.map[0]])
            elif token.type == "inline":
                rows[-1].append(self._cell(token, cursor, len(rows) == 1))
        # A pipe table must have a header, so converters give an empty one to a table without.
        self._html.flow.table(rows if any(cell.content for cell in rows[0]) else rows[1:])

    def _grid_table(self, lines: Sequence[Traced]) -> bool:
        """False if cells are merged or the bars are out of line; the table is then read as lines."""
        lines = [self._restored(line) for line in lines]
        bars = [i for i, sign in enumerate(lines[0].text) if sign == "+"]
        if any(line.text[i : i + 1] not in ("+", "|") for line in lines for i in bars):
            return False
        rules = [i for i, line in enumerate(lines) if _GRID_RULE.fullmatch(line.text)]
        head = next((i for i in rules if "=" in lines[i].text), 0)
        rows = []
        for top, bottom in pairwise(rules):
            row = []
            for left, right in pairwise(bars):
                text = join([line[left + 1 : right].strip() for line in lines[top + 1 : bottom]], " ")
                text = join(self._without_formulas(text))
                row.append(self._cell(_parser().parseInline(text.text)[0], _Cursor(text), bottom <= head))
            rows.append(row)
        self._html.flow.table(rows)
        return True
