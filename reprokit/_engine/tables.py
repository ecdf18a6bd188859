"""All of a document's statements. A program's output gives them by the methods' own words for its columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._declare import words
from .._document.reported import Reading, ReportedTable
from .._document.spelling import key
from .._document.statement import Array, Number, Passage, Row
from .._document.statistics import kind_of, level_of
from .._document.tables.wording import compound_templates
from .labels import INTERVAL, Label, Labels
from .statements import Entry, Statement, statement_of

_OF_ANY_KIND = frozenset(map(key, words.STATISTIC))


def statements_in(reading: Reading, labels: Labels) -> list[Statement]:
    """In the order of the document.

    An author's table, which has cells or a caption, is taken as the reader has told it cell by cell.
    """
    told = [each for result in reading.results if (each := statement_of(result, reading))]
    vectors = {array.numbers[0]: array for array in reading.arrays if array.numbers}
    for statement in [each for each in told if not each.in_table and each.numbers[0] in vectors]:
        # A vector in a sentence has that sentence's words, and is weighed as an array.
        vector = vectors[statement.numbers[0]]
        vector.passages, vector.study = (
            [Passage(vector.corner, 1.0, True), *statement.passages],
            statement.study,
        )
        told.remove(statement)
    in_cells = {number.span: each for each in told if each.column is not None for number in each.numbers}
    kinded = {e.number.span for each in told if each.in_table for e in each.entries if e.kind}
    listed: list[Statement] = []
    bare: set[Statement] = set()
    for array in reading.arrays:
        cells = {in_cells[number.span] for number in array.numbers if number.span in in_cells}
        captioned = any(isinstance(each.group, ReportedTable) and each.group.label for each in cells)
        # Only the reader can part a cell such as that under "OR (95% CI)".
        is_compound = any(compound_templates(line) for heading in array.headings for line in heading[:1])
        is_told = (cells and (array.marked or captioned)) or (
            is_compound and any(n.span in kinded for n in array.numbers)
        )
        listed += () if is_told else _statements_of(array, labels)
        for cell in () if captioned else cells:
            cell.passages = [*cell.passages, *array.passages]
            # A bare matrix or vector is weighed whole.
            if len(array.numbers) > 1 and not cell.lead.kind and not (array.marked and cell.row_label):
                bare.add(cell)
    taken = {number.span for each in listed for number in each.numbers}
    rest = (each for each in told if not each.in_table or taken.isdisjoint(n.span for n in each.numbers))
    return sorted([*listed, *(each for each in rest if each not in bare)], key=lambda each: each.start)


def _entry(number: Number, lines: tuple[str, ...], table: Array, line: int) -> Entry:
    whole = " ".join(reversed(lines))
    kind = kind_of(whole) or kind_of(lines[0])
    # A pair's label is over each of its two ends.
    kind = None if kind in ("interval", "range", "iqr") else kind
    return Entry(number, kind, lines, (table, line), level=level_of(whole))


def _statements_of(table: Array, labels: Labels) -> list[Statement]:
    """By rows or by columns, whichever way more of the numbers stand under a known word."""
    down = [labels.read(table.headings[j]) for row in table.rows for j in row.places[0]]
    across = [labels.read((_kind_of(row, labels) or "",)) for row in table.rows for _ in row.numbers]
    by_rows, by_columns = (_known(each, len(table.headings) == 1) for each in (down, across))
    if 3 * max(by_rows, by_columns) < len(down):
        return []
    # Headings that cover half the numbers are enough. A lone one, such as "Value", must beat the labels.
    enough = 2 * by_rows >= len(down) and len(table.headings) > 1
    return list((_by_rows if by_rows > by_columns or enough else _by_columns)(table, labels))


def _known(labels: Sequence[Label], lone_column: bool) -> int:
    """One letter, and no other known word, is more likely a variable's name or a level."""
    kinds = [label.keys[0] for label in labels if label.is_sure]
    return len(kinds) if lone_column or len("".join(set(kinds))) > 1 else 0


def _runs(headings: Sequence[tuple[str, ...]], labels: Labels) -> list[int]:
    """The run that each column belongs to. A new one starts where a heading recurs, as in M, SD, M, SD."""
    runs: list[int] = []
    seen: list[str] = []
    for heading in headings:
        label, word = labels.read(heading), heading[0]
        upper_end = label.keys[:1] == [INTERVAL] and label.end is None and seen.count(word) == 1
        again = bool(label.kinds) and word in seen and not upper_end and (word == seen[0] or len(seen) < 5)
        runs.append((runs[-1] if runs else 0) + again)
        seen = [*([] if again else seen), *([word] if label.kinds else [])]
    return runs


def _label(row: Row) -> list[Passage]:
    """A whole number that leads a row may be its label, or the end of its label."""
    text = " ".join(reversed(row.labels))
    first = row.numbers[0].text if row.numbers and row.numbers[0].is_whole else ""
    return [Passage(text, 1.0, True), *([Passage(f"{text} {first}", 0.7)] if first else [])]


def _by_rows(table: Array, labels: Labels) -> Iterator[Statement]:
    runs = _runs(table.headings, labels)
    several = runs[-1] > 0
    # A lone zero stands for the baseline level's parameter, which no model has.
    for i, row in enumerate(table.rows):
        for run in sorted({runs[j] for j in row.places[0]}) if [n.text for n in row.numbers] != ["0"] else ():
            readings = [
                [entry for j, entry in _entries(table, row, places, labels) if runs[j] == run]
                for places in row.places[: 1 if several else None]
            ]
            own = (heading for heading, each in zip(table.headings, runs, strict=True) if each == run)
            over = dict.fromkeys(" ".join(reversed(heading)) for heading in own) if several else {}
            passages = [*_label(row), *(Passage(text, 0.9) for text in over), *table.passages]
            yield Statement(
                readings, passages, table, table.study, True, i, run if several else None, row.labels[0]
            )


def _entries(table: Array, row: Row, places: Sequence[int], labels: Labels) -> Iterator[tuple[int, Entry]]:
    """A lone number under "Value" is of the kind that its row's label says, if that says one."""
    for number, j in zip(row.numbers, places, strict=True):
        first, *above = table.headings[j]
        lone = len(row.numbers) == 1 and key(first) in _OF_ANY_KIND
        kind = row.labels[0] if lone and row.labels[0] in labels.vocabulary else None
        yield j, _entry(number, (kind,) if kind else (first, *above), table, j)


def _kind_of(row: Row, labels: Labels) -> str | None:
    """The innermost of a row's labels that names a kind of number."""
    return next((text for text in row.labels if labels.read((text,)).is_sure), None)


def _by_columns(table: Array, labels: Labels) -> Iterator[Statement]:
    """In each column, the rows whose other labels are the same make a statement, until a kind recurs."""
    parts: dict[tuple[tuple[str, ...], int], list[list[Entry]]] = {}
    for i, row in enumerate(table.rows):
        kind = _kind_of(row, labels) or row.labels[0]
        others = tuple(text for text in reversed(row.labels) if text != kind)
        for number, j in zip(row.numbers, row.places[0], strict=True):
            runs = parts.setdefault((others, j), [[]])
            runs += [[]] if any(entry.lines == (kind,) for entry in runs[-1]) else []
            runs[-1].append(_entry(number, (kind,), table, -1 - i))
    for (others, j), runs in parts.items():
        own = Passage(" ".join([*others, *reversed(table.headings[j])]), 1.0, table.marked)
        yield from (
            Statement(
                [entries],
                [own, *table.passages],
                table,
                table.study,
                True,
                (others, k),
                j if len(table.headings) > 1 else None,
            )
            for k, entries in enumerate(runs)
        )
