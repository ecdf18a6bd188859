"""What the report says of how a text file or a sheet was read.

A guess that could change a result is a ``Caution``, and names the key that overrides it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ..._core.text import listed
from ..table import ROW_NAMES, Caution
from .cells import clean, shape
from .columns import Cells
from .records import Record

if TYPE_CHECKING:
    from .grid import Grid


def left_out(why: str, lines: Sequence[Record], grid: Grid, *, guessed: bool = False) -> Iterator[str]:
    """A line that was ``guessed`` not to be a row could have been one if it has numbers in its cells."""
    if lines:
        like_rows = any(
            line.numbers() and (line.fits(grid.layout.width) or grid.delimiter != " ") for line in lines
        )
        note = f"Left out {why}: {_shown(lines, grid)}."
        yield Caution(note) if guessed and like_rows else note


def describe_grid(
    grid: Grid, records: Sequence[Record], cells: Mapping[str, Cells], marks: Sequence[str]
) -> Iterator[str]:
    layout, spec = grid.layout, grid.spec
    top = layout.header_line or layout.start
    if layout.joined:
        note = f"The header is joined from {_unit(grid)}s {top} to {layout.joined[-1].line}"
        guessed = not spec.header_rows and layout.joined[-1].numbers()
        remedy = "If the last of them is a row, give 'header_rows: 1'."
        yield Caution(f"{note} of {grid.file.name}. {remedy}") if guessed else f"{note}."
    else:
        yield f"The header is {_unit(grid)} {top}." if layout.header else "There is no header."
    above = [record for record in records[: top - 1] if record.line < top]
    yield from left_out("above the table", above, grid, guessed=spec.skip is None)
    if layout.subheads:
        note = f"Left out as further rows of the header: {_shown(layout.subheads, grid)}."
        yield note if spec.header_rows else Caution(f"{note} If they are data, give 'header_rows: 1'.")
    names = [name for j, name in enumerate(layout.header or ()) if j in layout.numeric]
    if spec.header is None and not spec.header_rows and 2 * [*map(shape, names)].count("number") > len(names):
        yield Caution(
            f"The numbers on {_unit(grid)} {top} of {grid.file.name} are taken for the columns' names. "
            "If they are a row, give 'header: false'."
        )
    short = [each for each in records[:top] if each.line == top and len(each.cells) == layout.width - 1]
    if short and ROW_NAMES in cells and spec.row_names is None and not short[0].quoted:
        yield Caution(
            f"The header of {grid.file.name} is one name short, so the first column is taken for row names, "
            "unless 'row_names' is false."
        )
    if marks:
        spellings = [f"'{mark}'" if mark else "empty" for mark in marks]
        yield f"Missing cells are {listed(spellings, last='or')}."
    yield from _columns(grid, cells)
    yield from _decimal_mark(grid, cells)


def _columns(grid: Grid, cells: Mapping[str, Cells]) -> Iterator[str]:
    file, plans = grid.file.name, {name: plan for name, (_, plan) in grid.fields.items()}
    for name, plan in plans.items():
        if plan.grouping:
            levels = listed([cells[name].texts[i] for i in cells[name].present], 4)
            where = "" if plan.kind == "text" else " on the right of a formula"
            yield Caution(
                f"Column '{name}' of {file} is taken for groups{where} ({levels}), "
                "unless 'types' says number."
            )
        elif plan.symbol:
            yield f"In '{name}', the {plan.symbol} is dropped and the number is taken as written."
        if plan.kind == "date" and plan.numeric:
            yield Caution(
                f"The numbers in '{name}' of {file} are taken as dates, unless 'types' says number."
            )
    aside = [name for name, (j, _) in grid.fields.items() if j in grid.layout.aside and cells[name].present]
    if aside:
        yield Caution(f"Taken for a side table in {file}, and analysed only if named: {listed(aside)}.")
    if grid.spec.row_names is None and ROW_NAMES in plans and plans[ROW_NAMES].numeric:
        labels = cells[ROW_NAMES]
        if max(labels.counts, default=1) > 1 or not all(map(str.isdecimal, labels.texts)):
            yield Caution(
                f"The unnamed first column of {file} is taken for row names, unless 'row_names' is false."
            )


def _decimal_mark(grid: Grid, cells: Mapping[str, Cells]) -> Iterator[str]:
    """Only a comma makes a guess worth a warning: any program reads 1.234 with a decimal point."""
    marks = {
        name: plan.mark for name, (_, plan) in grid.fields.items() if plan.kind == "number" and plan.mark
    }
    if grid.spec.decimal or not grid.delimiter or any(cells[name].shows_mark() for name in marks):
        return
    for name in [n for n in marks if cells[n].is_ambiguous() and "," in "".join(cells[n].texts)][:1]:
        mark = "comma" if marks[name] == "," else "point"
        yield Caution(
            f"The decimal mark in '{name}' of {grid.file.name} is taken to be a {mark}, "
            "unless 'decimal' says otherwise."
        )


def _unit(grid: Grid) -> str:
    return "line" if grid.delimiter else "sheet row"


def _shown(lines: Sequence[Record], grid: Grid) -> str:
    def excerpt(line: Record) -> str:
        text = clean(" ".join(line.cells))
        return f"{line.line} ('{text if len(text) <= 40 else text[:39] + '…'}')" if text else str(line.line)

    return (
        f"{_unit(grid)}{'s' if len(lines) > 1 else ''} {listed(map(excerpt, lines), 5)} of {grid.file.name}"
    )
