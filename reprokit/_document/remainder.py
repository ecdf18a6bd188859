"""The numbers that no reader took: those that are set aside, and the strays of a misread table."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from .layout import Layout
from .lines import lines_of
from .outline import Outline
from .prose.numerals import unit_of
from .prose.set_aside import TICK
from .reported import ReportedNumber, ReportedResult, ReportedTable, Rule, SetAside, TablePosition
from .statement import number_at
from .statistics import kind_of
from .text import Block, Span

_NUMBER = re.compile(r"[0-9]{1,3}(?:,[0-9]{3}){1,9}(?![0-9])%?|[0-9]{0,40}\.[0-9]{1,40}%?|[0-9]{1,40}%?")
_CELL = re.compile(r"\S+(?: \S+)*")
_WORD = re.compile(r"(?!to\b)\b[^\W\d]")
_VALUE = re.compile(r"(?:(?<![0-9])[-−–])?(?<![0-9.])([0-9]{0,40}\.[0-9]{1,40})(?![0-9]|\.[0-9]| ?%)")


def stray_results(
    text: str, plain: str, blocks: Sequence[Block], layout: Layout, results: Iterable[ReportedResult]
) -> Iterator[ReportedResult]:
    """A result of no kind for each fraction that stands in a cell without words, and that nothing has read.

    So a table whose rows were taken for its head is still listed as not checked.
    """
    taken = [each.number.span for result in results for each in result.numbers]
    left = _blanked(plain, [*taken, *(number.span for table in layout.tables for number in table.numbers)])
    for block in (each for each in blocks if each.kind in ("lines", "table")):
        table = ReportedTable(block.span)
        for row, line in enumerate(lines_of(left, block.span)):
            values = [
                match
                for cell in _CELL.finditer(left, *line.span)
                if layout.prose[cell.start()].isspace() and not _WORD.search(cell[0])
                for match in _VALUE.finditer(left, *cell.span())
                if not kind_of(match[1])
            ]
            is_axis = all(TICK.fullmatch(match[1]) for match in _VALUE.finditer(plain, *line.span))
            if not values or is_axis or line.is_aside:
                continue
            for match in values:
                if number := number_at(plain, match.span(), text):
                    position = TablePosition(table, (), (), row)
                    yield ReportedResult(
                        (ReportedNumber(number, None),), line.span, block.span, position=position
                    )


def set_aside(
    text: str,
    plain: str,
    blocks: Sequence[Block],
    layout: Layout,
    outline: Outline,
    results: Iterable[ReportedResult],
    rules: Mapping[Span, Rule],
) -> Iterator[SetAside]:
    """Every run of digits that is in no result. ``rules`` are those that the reader of prose applied."""
    # Of two stretches that hold a number, the later has the say.
    stretches: list[tuple[Span, Rule]] = [
        *((table.span, "name") for table in layout.tables),
        *((block.span, "name") for block in blocks if block.cells),
        *((match.span(), "name") for match in re.finditer(r"[0-9]+", layout.prose)),
        *((number.span, "listing") for table in layout.tables for number in table.numbers),
        *rules.items(),
    ]
    ruled: list[Rule] = ["code"] * len(text)
    for (start, end), rule in stretches:
        ruled[start:end] = [rule] * (end - start)
    left = _blanked(plain, (each.number.span for result in results for each in result.numbers))
    for match in _NUMBER.finditer(left):
        span = match.span()
        if number := number_at(plain, span, text):
            last_digit = span[1] - 1 - match[0].endswith("%")
            yield SetAside(number, ruled[last_digit], outline.sentence(span), unit_of(plain, span)[0])


def _blanked(text: str, spans: Iterable[Span]) -> str:
    characters = list(text)
    for start, end in spans:
        characters[start:end] = re.sub(".", " ", text[start:end])
    return "".join(characters)
