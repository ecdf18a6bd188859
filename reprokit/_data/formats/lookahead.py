"""Later cells of the columns whose first rows may not show what they hold, so that size changes nothing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..detect.cells import is_stand_in
from ..detect.columns import FEW_LEVELS, Cells
from ..detect.grid import Grid
from ..files import File
from ..parts import Reader, blocks_of
from ..table import Column, DataTable


class Question(NamedTuple):
    """Columns to read on in, each until its cells so far are ``answered``, or ``once`` until any are.

    Only blocks with the pattern ``sieve`` can bear on it.
    """

    names: Sequence[str]
    answered: Callable[[Cells], bool]
    sieve: bytes = b""
    once: bool = False


def unsettled(
    grid: Grid, first: Mapping[str, Cells], samples: Mapping[str, Sequence[str]], *, thorough: bool
) -> Iterator[Question]:
    """A column of few distinct cells may turn out to be of another kind. It is read to the end if
    ``samples`` from further on suggest so, or if it has words and reading is cheap (``thorough``)."""
    few = {name: cells for name, cells in first.items() if not _is_varied(cells)}
    further = [
        name
        for name, cells in few.items()
        if (thorough and not cells.plain) or _changes(name, cells, samples, grid)
    ]
    yield Question(further, _is_varied)
    yield blank_columns({name: cells for name, cells in few.items() if name not in further})
    numeric = {name: first[name] for name, (_, plan) in grid.fields.items() if plan.kind == "number"}
    unshown = [name for name, cells in numeric.items() if not cells.shows_mark()]
    guesses = {grid.fields[name][1].mark for name in unshown if numeric[name].is_ambiguous()}
    if not grid.spec.decimal and (guesses or (thorough and len(unshown) == len(numeric))):
        comma = rb'"[-+$ 0-9.]*,[0-9]' if grid.delimiter == "," else rb",[0-9]"
        sieve = comma if guesses == {"."} else rb"\.[0-9]" if guesses == {","} else rb"\.[0-9]|" + comma
        yield Question(unshown, Cells.shows_mark, sieve, once=not thorough)


def blank_columns(first: Mapping[str, Cells]) -> Question:
    """The columns that are blank, or hold only marks such as ?, n.d. or pending."""
    return Question([name for name, cells in first.items() if not _says_something(cells)], _says_something)


def tables_of(reader: Reader, files: Sequence[File], names: Sequence[str]) -> Iterator[DataTable]:
    for block in blocks_of(reader, files, names, hashed=False):
        table = block.read()
        assert isinstance(table, DataTable)
        yield table


def look_ahead(
    tables: Iterable[DataTable],
    question: Question,
    earlier: Mapping[str, Cells],
    na: Sequence[str] | None,
) -> dict[str, Cells]:
    """The cells of the question's columns as far as they had to be read, added to the ``earlier`` ones."""
    counts = {name: _counted(earlier[name]) if earlier else Counter() for name in question.names}
    found: dict[str, Cells] = {}
    pending = set(counts)
    for table in tables if pending else ():
        for name in sorted(pending):
            counts[name] += _counted(cells_of(table.columns[name], na))
            codes = np.repeat(np.arange(len(counts[name])), list(counts[name].values()))
            found[name] = Cells(list(counts[name]), na, codes)
            if question.answered(found[name]):
                pending.remove(name)
        if not pending or (question.once and len(pending) < len(counts)):
            break
    return found


def cells_of(column: Column, na: Sequence[str] | None) -> Cells:
    factor = column.factor()
    return Cells(factor.levels, na, factor.codes[factor.codes >= 0])


def _counted(cells: Cells) -> Counter[str]:
    counts: Counter[str] = Counter()
    for i in cells.present:
        counts[cells.texts[i]] += cells.counts[i]
    return counts


def _is_varied(cells: Cells) -> bool:
    return len(cells.present) > FEW_LEVELS


def _says_something(cells: Cells) -> bool:
    return (
        (cells.plain and bool(cells.present))
        or _is_varied(cells)
        or any(cells.readings[i] or not is_stand_in(cells.texts[i]) for i in cells.present)
    )


def _changes(name: str, cells: Cells, samples: Mapping[str, Sequence[str]], grid: Grid) -> bool:
    """Whether words are followed by numbers, or numbers by words."""
    later = Cells(samples.get(name, ()), grid.spec.na)
    if cells.plain and later.plain:
        return False
    sorts = [{bool(reading) for reading in each.readings.values()} for each in (cells, later)]
    return grid.fields[name][1].grouping or (bool(sorts[0]) and bool(sorts[1] - sorts[0]))
