"""The tables that one file holds, each with keys that open it and settle any doubt."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from ..._core.errors import ReprokitError
from ..._spec.datasets import DataSpec
from ..access import Access
from ..detect.blocks import Block, address
from ..detect.statistics import names_statistic
from ..files import File, SeveralTables
from ..formats.readers import is_workbook, open_first, sheet_titles, sheets_of
from ..loading import HELD_CELLS, Loaded, Origin, load_apart, load_parts
from ..table import DataTable, Doubt
from .listing import reason_for

# The cells that are held in memory for a whole deposit.
MOST_HELD = 30_000_000

_ANYWHERE = Access(Path(), allow_outside=True)
# A word that stands for a missing number has no digit, as a typing error or a bound such as <0.1 has.
_STAND_IN = re.compile(r"\D{1,40}|#DIV/0!")
_MOST_STAND_INS = 12
_OUTPUT = re.compile(
    r"(.*\.)?(df|sig\.( \(2-tailed\))?|mean square|.*sum of squares|std\. (deviation|error.*))(\.{3}\d+)?",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Offer:
    """A table of some ``files``, under the spec's ``keys`` other than ``file``.

    ``titles`` stand above it in its sheet. If it is ``streamed``, only its first rows are ``loaded``. A
    stack of tables that were read apart has them as its ``parts``.
    """

    files: Sequence[File]
    keys: Mapping[str, Any]
    loaded: Loaded
    titles: tuple[str, ...] = ()
    streamed: bool = False
    parts: Sequence[Offer] = ()

    @property
    def table(self) -> DataTable:
        return self.loaded.table

    @property
    def names(self) -> list[str]:
        return list(self.keys.get("names") or self.table.columns)

    @property
    def cells(self) -> int:
        return self.table.size * len(self.table.columns)

    @cached_property
    def full_names(self) -> set[str]:
        """In lower case, of the columns that most rows fill. People add sparse ones of their own."""
        columns = zip(self.names, self.table.columns.values(), strict=False)
        full = [name for name, column in columns if 4 * column.missing().sum() <= self.table.size]
        return {name.casefold() for name in full or self.names}

    @property
    def part(self) -> str:
        """Which of its file's tables this is, if there are several."""
        keys = [self.keys.get(key) for key in ("sheet", "object", "range")]
        return ", ".join(f"'{each}'" for each in keys if isinstance(each, str))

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
    at_hand = len(files) == 1 and opened.sha256
    if not at_hand and opened.cells > (HELD_CELLS if len(files) == 1 else MOST_HELD):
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
        if not (dialect.has_aside and blocks):
            titles = next((block.titles for block in blocks if block.is_table), ())
            _keep(replace(offer, titles=titles), where, found)
            return
    except SeveralTables as several:
        if several.key == "object":
            for name in several.tables:
                _add_tables(file, {"object": name}, f"Object '{name}': ", found)
            return
        blocks, found.has_notes = several.blocks, True
    _add_blocks(file, keys, where, blocks, found)


def _add_blocks(
    file: File, keys: dict[str, Any], where: str, blocks: Sequence[Block], found: Holdings
) -> None:
    if any(not block.is_table or block.lines.stop > block.cells.bottom + 1 for block in blocks):
        found.left_out.append(f"{where}Statistics and notes outside its tables are left out.")
    headers: dict[tuple[int, int], list[str]] = {}
    for block in (block for block in blocks if block.is_table):
        span, own = (block.cells.left, block.cells.right), {"range": block.address}
        try:
            offer = read_offer([file], keys | own)
        except ReprokitError as error:
            found.left_out.append(f"{where}{block.address}: {reason_for(error)}")
            continue
        if offer.loaded.origins[0].dialect.header:
            headers[span] = offer.names
        else:
            if all(block.names) and len(set(block.names)) == len(offer.names):
                headers[span] = list(block.names)
            if len(headers.get(span, ())) == len(offer.names):
                offer = replace(offer, keys={**offer.keys, "names": headers[span]})
        _keep(replace(offer, titles=block.titles), f"{where}{block.address}: ", found)


def _keep(offer: Offer, where: str, found: Holdings) -> None:
    if is_data(offer):
        found.offers.append(settled(offer))
    else:
        found.left_out.append(f"{where}It holds no table of data.")
        found.has_notes = True


def is_data(offer: Offer) -> bool:
    """Whether there are rows with numbers, or with several columns of answers that recur. A program's pasted
    output is no data, and nor are scattered cells under no header."""
    table, columns = offer.table, offer.table.columns.values()
    gaps = sum(int(column.missing().sum()) for column in columns)
    if sum(bool(_OUTPUT.fullmatch(name)) for name in offer.names) > 1:
        return False
    if not offer.loaded.origins[0].dialect.header and 3 * gaps > table.size * len(columns):
        return False
    numbers = (
        table.size - column.missing().sum() - len(column.unreadable) for column in columns if column.numbers
    )
    if any(count > 1 for count in numbers):
        return True
    filled = [column for column in columns if 2 * column.missing().sum() < table.size]
    return sum(1 < column.distinct() <= table.size / 3 for column in filled) > 1


def settled(offer: Offer, *, apart: bool = False) -> Offer:
    """With the keys that leave out its rows of statistics."""
    keys = _without_statistics(offer)
    if not keys:
        return offer
    try:
        return replace(read_offer(offer.files, {**offer.keys, **keys}, apart=apart), titles=offer.titles)
    except ReprokitError:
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


def stand_ins(offer: Offer) -> dict[str, list[str]]:
    """The words, such as Absent, that stand for missing numbers in each column that has mostly numbers."""
    found = {}
    for name, column in zip(offer.names, offer.table.columns.values(), strict=False):
        words = sorted(word for word in set(column.unreadable.values()) if not names_statistic(word))
        if column.kind != "number" or column.doubt or 2 * len(column.unreadable) >= (~column.missing()).sum():
            continue
        if 0 < len(words) <= _MOST_STAND_INS and all(map(_STAND_IN.fullmatch, words)):
            found[name] = words
    return found
