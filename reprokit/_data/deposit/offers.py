"""The tables that one file holds, each with keys that open it and settle any doubt."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

from ..._core.errors import ReprokitError
from ..._core.text import listed
from ..._spec.datasets import DataSpec
from ..access import Access
from ..detect.blocks import Block, address
from ..detect.cells import MISSING, is_mark
from ..files import File, SeveralTables
from ..formats.readers import is_workbook, open_first, sheet_titles, sheets_of
from ..loading import HELD_CELLS, Loaded, Origin, load_apart, load_parts
from ..table import DataTable, Doubt
from .listing import reason_for

MOST_BLOCKS = 50

_ANYWHERE = Access(Path(), allow_outside=True)
# A word that stands for a missing number has no digit, as a typing error or a bound such as <0.1 has.
_STAND_IN = re.compile(r"\D{1,40}|#DIV/0!")
_MOST_STAND_INS = 12


@dataclass(frozen=True, eq=False)
class Offer:
    """A table of some ``files``, under the spec's ``keys`` other than ``file``.

    ``titles`` stand above it in its sheet. If it is ``streamed``, only its first rows are ``loaded``.
    """

    files: Sequence[File]
    keys: Mapping[str, Any]
    loaded: Loaded
    titles: tuple[str, ...] = ()
    streamed: bool = False

    @property
    def table(self) -> DataTable:
        return self.loaded.table

    @property
    def names(self) -> list[str]:
        return list(self.keys.get("names") or self.table.columns)

    @property
    def sheet(self) -> str | None:
        return self.loaded.origins[0].dialect.sheet

    @property
    def folder(self) -> PurePosixPath:
        return PurePosixPath(self.files[0].name).parent


@dataclass
class Holdings:
    """A file's tables, and sentences on what was ``left_out``. ``has_notes`` says that it has other text."""

    offers: list[Offer] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    has_notes: bool = False
    sheets: Sequence[str] = ()


def read_offer(files: Sequence[File], keys: Mapping[str, Any], *, apart: bool = False) -> Offer:
    """Several files are the parts of one table, unless each is to be read ``apart``."""
    spec = DataSpec.model_validate(keys)
    if apart or len(spec.sheets) > 1 or len(spec.ranges) > 1:
        return Offer(files, keys, load_apart(files, spec, _ANYWHERE, ""))
    opened = open_first(files, spec, HELD_CELLS)
    if opened.cells > HELD_CELLS and len(files) == 1 and not opened.sha256:
        return Offer(files, keys, Loaded(opened.head, {}, [Origin(files[0], opened.dialect)]), streamed=True)
    return Offer(files, keys, load_parts(opened, files, _ANYWHERE, "", opened.cells))


def holdings_of(file: File) -> Holdings:
    found = Holdings()
    try:
        for keys, where in _parts(file, found):
            try:
                _add_tables(file, keys, where, found)
            except ReprokitError as error:
                found.left_out.append(where + reason_for(error))
                found.has_notes = True
    except ReprokitError as error:
        found.left_out.append(reason_for(error))
    return found


def _parts(file: File, found: Holdings) -> Iterator[tuple[dict[str, Any], str]]:
    """The key of each sheet that is not empty, with how a sentence about it starts."""
    if not is_workbook(file):
        yield {}, ""
        return
    found.sheets, visible = sheet_titles(file)
    for title, records in sheets_of(file):
        if title not in visible and records:
            found.left_out.append(f"Sheet '{title}' is hidden.")
        elif records:
            yield ({"sheet": title}, f"Sheet '{title}': ") if len(found.sheets) > 1 else ({}, "")


def _add_tables(file: File, keys: dict[str, Any], where: str, found: Holdings) -> None:
    """The one table of a file or sheet, or else each of its objects or blocks."""
    blocks: Sequence[Block] = ()
    try:
        offer = read_offer([file], keys)
        dialect = offer.loaded.origins[0].dialect
        blocks = dialect.blocks
        found.has_notes |= dialect.skip > 1 or dialect.has_aside
        if not dialect.has_aside or not offer.loaded.hashes or offer.table.lines is None:
            titles = next((block.titles for block in blocks if block.is_table), ())
            _keep(replace(offer, titles=titles), where, found)
            return
    except SeveralTables as several:
        if several.key == "object":
            for name in several.tables:
                _add_tables(file, {"object": name}, f"Object '{name}': ", found)
            return
        blocks, found.has_notes = several.blocks, True
    _add_blocks(file, keys, where, [block for block in blocks if block.is_table], found)


def _add_blocks(
    file: File, keys: dict[str, Any], where: str, blocks: Sequence[Block], found: Holdings
) -> None:
    kept = sorted(blocks, key=lambda block: -block.rows)[:MOST_BLOCKS]
    if small := [block.address for block in blocks if block not in kept]:
        found.left_out.append(
            f"{where}Only its {MOST_BLOCKS} longest tables were read, and not {listed(small, 5)}."
        )
    headers: dict[tuple[int, int], list[str]] = {}
    for block in (block for block in blocks if block in kept):
        span, own = (block.cells.left, block.cells.right), {"range": block.address}
        try:
            offer = read_offer([file], keys | own)
        except ReprokitError as error:
            found.left_out.append(f"{where}{block.address}: {reason_for(error)}")
            continue
        if offer.loaded.origins[0].dialect.header:
            headers[span] = offer.names
        elif len(headers.get(span, ())) == len(offer.names):
            offer = replace(offer, keys={**offer.keys, "names": headers[span]})
        _keep(replace(offer, titles=block.titles), f"{where}{block.address}: ", found)


def _keep(offer: Offer, where: str, found: Holdings) -> None:
    if _is_data(offer.table):
        found.offers.append(settled(offer))
    else:
        found.left_out.append(f"{where}It holds no table of data.")
        found.has_notes = True


def _is_data(table: DataTable) -> bool:
    """Whether there are rows with numbers, or with several columns of answers that recur."""
    columns = table.columns.values()
    if any(
        column.numbers and 2 * len(column.unreadable) < table.size > column.missing().sum() + 1
        for column in columns
    ):
        return True
    filled = [column for column in columns if 2 * column.missing().sum() < table.size]
    return sum(1 < column.distinct() <= table.size / 3 for column in filled) > 1


def settled(offer: Offer, *, apart: bool = False) -> Offer:
    """With the keys that make missing cells of words among numbers, and that leave out rows of statistics."""
    for remedy in (_without_statistics, _without_stand_ins):
        if keys := remedy(offer):
            try:
                offer = replace(
                    read_offer(offer.files, {**offer.keys, **keys}, apart=apart), titles=offer.titles
                )
            except ReprokitError:
                continue
    return offer


def _without_statistics(offer: Offer) -> dict[str, Any]:
    table, (origin, *others) = offer.table, offer.loaded.origins
    doubts = [doubt for doubt in table.summaries.values() if isinstance(doubt, Doubt)]
    keys = {key: value for doubt in doubts for key, value in doubt.keys.items()}
    blocks = [block.cells for block in origin.dialect.blocks if block.is_table]
    cells = origin.dialect.cells or (blocks[0] if len(blocks) == 1 else None)
    if "footer" in keys and cells and not others and table.lines is not None and not offer.streamed:
        # Unlike a count of lines, a range holds whatever notes follow.
        bottom = int(table.lines[-keys.pop("footer") - 1])
        return keys | {"range": address(cells._replace(bottom=bottom))}
    # A key holds for every part, and so must be right for each.
    return keys if not others else {key: value for key, value in keys.items() if key == "filter"}


def _without_stand_ins(offer: Offer) -> dict[str, Any]:
    columns = offer.table.columns.values()
    numeric = [
        c for c in columns if c.kind == "number" and 2 * len(c.unreadable) < offer.table.size and not c.doubt
    ]
    levels = {level for c in columns if c.kind == "text" and c.levels for level in c.levels.levels}
    words = [sorted(set(c.unreadable.values())) for c in numeric if not c.grouping]
    marks = {word for each in words if all(map(_STAND_IN.fullmatch, each)) for word in each}
    usual = {
        mark for origin in offer.loaded.origins for mark in origin.dialect.na if mark and mark in MISSING
    }
    marks = {mark for mark in marks if mark not in levels or is_mark(mark)}
    return {"na": sorted(marks | usual)} if 0 < len(marks) <= _MOST_STAND_INS else {}
