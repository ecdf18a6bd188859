"""Plain text: a program's output, a log, or pages that another program took out of a PDF."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import groupby

from .columns import CELL_GAP, Piece, reading_order
from .flow import Cell, Flow
from .furniture import without_furniture, without_stray_furniture
from .repairs import repaired
from .traced import Traced, join
from .unaligned.find import with_rebuilt_tables, with_tables_whole

_PHRASE = re.compile(r"\S+(?: \S+)*")
_RETURN = re.compile(r"\r\n?")
_COLOUR = re.compile(r"\x1b\[[\d;]{0,30}[A-Za-z]")
# knitr's marks on output, and those of output quoted in a script's comments.
_MARK = re.compile(r"^(?:#' ?#?|##|#>)(?= |$)", re.MULTILINE)
# The square and the subscript of an effect size or a test, in either order, and perhaps a line to each.
_GAP = r" ?\n? ?"
_SCRIPTS = re.compile(
    rf"(?:[ηω]{_GAP}(?:[pG]{_GAP}2|2{_GAP}[pG]|2)|\bR{_GAP}2){_GAP}(?=[=<])|χ{_GAP}2{_GAP}(?=[=<]|\([0-9])"
)
# A character is about half as wide as a line is high.
_LINE_HEIGHT = 2


@dataclass(slots=True)
class _Phrase(Piece):
    content: Traced


def read_plain(source: Traced, flow: Flow) -> None:
    source = _cleaned(source).sub(_SCRIPTS, _with_scripts)
    pages = [page.split("\n") for page in source.split("\f")]
    if len(pages) == 1 and "\t" in source.text:
        write_output(source, flow)
        return
    pieces = [_phrases(page) for page in pages]
    if len(pages) > 1:
        pieces = without_furniture(without_stray_furniture(pieces))
    blocks = [_lines(region) for page in reading_order(pieces) for region in page]
    for block in with_tables_whole(repaired(blocks)):
        for part in with_rebuilt_tables(unmarked(block)):
            if part.kind == "lines":
                flow.lines(part.content)
            else:
                flow.parts.append(part)


def _with_scripts(found: re.Match[str]) -> str:
    """Only scripts that have a line to themselves are moved, so that no columns shift."""
    letter, scripts = found[0][0], found[0][1:]
    if "\n" not in scripts:
        return found[0]
    lowered = "".join(f"_{each}" for each in scripts if each.isalpha())
    return f"{letter}{lowered}²" + ("" if letter == "χ" else " ")


def write_output(content: Traced, flow: Flow) -> None:
    """Text that keeps its lines. Rows whose cells are parted by single tabs make a table."""
    lines = unmarked(_cleaned(content)).split("\n")
    waiting: list[Traced] = []
    for tabbed, group in groupby(lines, key=lambda line: "\t" in line.text):
        rows = list(group)
        if tabbed and _is_table(rows):
            flow.lines(join(waiting, "\n"))
            flow.table(
                [
                    [
                        Cell(cell.strip(), indent=len(cell) - len(cell.text.lstrip()))
                        for cell in row.split("\t")
                    ]
                    for row in rows
                ]
            )
            waiting = []
        else:
            waiting += map(_without_tabs, rows)
    flow.lines(join(waiting, "\n"))


def unmarked(content: Traced) -> Traced:
    return content.sub(_MARK, lambda found: " " * len(found[0]))


def _cleaned(content: Traced) -> Traced:
    return content.sub(_RETURN, "\n").sub(_COLOUR, "")


def _is_table(rows: list[Traced]) -> bool:
    """Tabs that only indent or align leave rows with unequal numbers of them, or with runs of spaces."""
    counts = [row.text.count("\t") for row in rows]
    inner = sum("\t" in row.text.strip() for row in rows)
    padded = sum(bool(CELL_GAP.search(row.text)) for row in rows)
    return inner >= 2 and padded <= len(rows) / 4 and counts.count(max(counts)) >= len(rows) / 2


def _without_tabs(line: Traced) -> Traced:
    if "\t" not in line.text:
        return line
    first, *rest = line.split("\t")
    pieces: list[Traced | str] = [first]
    width = len(first)
    for piece in rest:
        pad = 8 - width % 8
        pieces += [" " * pad, piece]
        width += pad + len(piece)
    return join(pieces)


def _phrases(lines: list[Traced]) -> list[_Phrase]:
    return [
        _Phrase(found[0], *found.span(), number * _LINE_HEIGHT, _LINE_HEIGHT, line[slice(*found.span())])
        for number, line in enumerate(map(_without_tabs, lines))
        for found in _PHRASE.finditer(line.text)
    ]


def _lines(region: list[_Phrase]) -> Traced:
    margin = min(p.left for p in region)
    pieces: list[Traced | str] = []
    line, column = min(p.line for p in region), margin
    for phrase in sorted(region, key=lambda p: (p.line, p.left)):
        if phrase.line != line:
            pieces.append("\n" if phrase.line - line == _LINE_HEIGHT else "\n\n")
            line, column = phrase.line, margin
        pieces += [" " * int(phrase.left - column), phrase.content]
        column = phrase.right
    return join(pieces)
