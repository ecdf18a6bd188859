"""What a document says round a result, and which other results stand with it."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from ..._document.reported import Reading, ReportedNumber, ReportedResult, ReportedTable, TablePosition

_EARLIER_SENTENCES = 3
_AROUND_TABLE = 400
# A sentence is looked at only this far on either side of a result.
_REACH = 1_000
# No sentence or row that means anything has more results.
_MOST_TOGETHER = 200
_MOST_ROWS = 40


class Context:
    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self._together: dict[object, list[ReportedResult]] = defaultdict(list)
        self._variables: dict[object, list[ReportedResult]] = defaultdict(list)
        for result in reading.results:
            self._together[_line_of(result)].append(result)
            if result.position:
                self._variables[_variable_of(result.position)].append(result)
        self.anywhere = cache(self._anywhere)
        self.sizes_of = cache(self._sizes_of)
        self._about_table = cache(self._words_about)

    def beside(self, result: ReportedResult) -> Sequence[ReportedResult]:
        """The results of its sentence, or of its table's row, itself among them."""
        together = self._together[_line_of(result)]
        return together if len(together) <= _MOST_TOGETHER else [result]

    def rows_below(self, result: ReportedResult) -> Iterator[ReportedResult]:
        if position := result.position:
            for row in range(position.row + 1, position.row + _MOST_ROWS):
                yield from self._together.get((position.table.span, row), ())

    def levels(self, result: ReportedResult) -> Sequence[ReportedResult]:
        """The cells of its column that stand under the same variable, itself among them."""
        levels = self._variables[_variable_of(result.position)] if result.position else []
        return levels if len(levels) <= _MOST_ROWS else [result]

    def _sizes_of(self, table: ReportedTable) -> list[ReportedNumber]:
        """The sample sizes that a table's caption and notes state."""
        results, said = self.reading.results, f"{table.caption} {table.notes}"
        start = bisect_left(
            results, table.span[0] - len(table.caption) - _AROUND_TABLE, key=lambda each: each.span[0]
        )
        end = bisect_left(
            results, table.span[1] + len(table.notes) + _AROUND_TABLE, key=lambda each: each.span[0]
        )
        sizes = (each.first("n") for each in results[start:end] if not each.position)
        return [
            n
            for n in sizes
            if n and re.search(rf"{re.escape(n.label)}\s?=\s?{re.escape(n.number.text)}", said)
        ]

    def sentence(self, result: ReportedResult) -> str:
        """Its sentence, or its cell's labels with the table's caption and notes."""
        if position := result.position:
            table = position.table
            return " ".join([*position.row_labels, *position.column_heads, table.caption, table.notes])
        start, end = result.span
        return self.reading.words(
            (max(result.sentence[0], start - _REACH), min(result.sentence[1], end + _REACH))
        )

    def passage(self, result: ReportedResult) -> str:
        """Its sentence and the few before it, or the words in and round its table."""
        if result.position:
            return f"{self._about_table(result.position.table)} {self.sentence(result)}"
        sentences = self.reading.sentences
        index = bisect_left(sentences, (result.sentence[0],) * 2)
        earlier = sentences[max(index - _EARLIER_SENTENCES, 0) : index]
        words = self.reading.words(*((max(start, end - _REACH), end) for start, end in earlier))
        return " ".join([*result.headings[:1], words, self.sentence(result)])

    def _anywhere(self, pattern: re.Pattern[str]) -> bool:
        """Whether the document says this anywhere, as it may once among its methods."""
        return bool(pattern.search(self.reading.text))

    def _words_about(self, table: ReportedTable) -> str:
        start, end = table.span
        text = self.reading.text
        return (
            text[max(start - _AROUND_TABLE, 0) : min(end, start + _REACH)]
            + text[end : end + _AROUND_TABLE // 2]
        )


def _variable_of(position: TablePosition) -> object:
    return position.table.span, position.column, position.row_labels[1:]


def _line_of(result: ReportedResult) -> object:
    return (result.position.table.span, result.position.row) if result.position else result.sentence
