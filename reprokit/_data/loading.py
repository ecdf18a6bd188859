"""Reading all of a data set's rows into memory, from its files, sheets and ranges."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, islice
from pathlib import PurePosixPath

import numpy as np

from .._core.arrays import Ints
from .._core.errors import DataError
from .._core.rows import Numeric
from .._core.text import counted, find_name, normal_name
from .._spec.datasets import DataSpec, cell_range
from .access import Access
from .detect.blocks import MAX_BLOCKS
from .dialect import Dialect
from .files import File
from .formats.readers import open_first
from .parts import Opened
from .scan import Work
from .survey import Survey, revised_dialect, surveying
from .table import Caution, Column, DataTable, concatenate, recode, stack
from .usable_rows import MAX_CELLS

# Files of up to about this many cells are read once and held in memory.
HELD_CELLS = 5_000_000

# The notes of so many tables are given in full. Of more, each kind of note is given once.
_FEW_TABLES = 3


@dataclass(frozen=True)
class Origin:
    """A file, sheet or range that gave some of a data set's rows.

    ``labels`` has what ``file_column`` and its like say of these rows. ``lines`` are the rows' own, where
    the file's name does not tell them from the other rows.
    """

    file: File
    dialect: Dialect
    labels: Mapping[str, str] = field(default_factory=dict)
    lines: Ints | None = None


@dataclass(frozen=True, eq=False)
class Loaded:
    """A data set's rows as they were read, before ``names`` and any step. ``hashes`` are by file name."""

    table: DataTable
    hashes: Mapping[str, str]
    origins: Sequence[Origin]
    codebooks: Sequence[File] = ()


def load_parts(opened: Opened, files: Sequence[File], access: Access, name: str, cells: int) -> Loaded:
    """The rows of files that are written like the first. ``cells`` estimates the size of the data set."""
    if len(files) == 1 and opened.sha256:
        return Loaded(
            opened.head,
            {files[0].name: opened.sha256},
            [Origin(files[0], opened.dialect, lines=opened.head.lines)],
        )
    names = list(opened.head.columns)
    survey, tables = Survey(), []
    work = Work(opened.reader, names, replace, hashed=True)
    for table in surveying(work, files, access, name, survey):
        tables.append(table)
        _check_size(max(cells, survey.read * len(names)))
    whole = concatenate(tables) if tables else opened.head
    dialect = revised_dialect(opened.dialect, whole.notes, opened.head)
    notes = list(dict.fromkeys([*opened.head.notes, *whole.notes]))
    whole = replace(whole, notes=_condensed(notes, [file.name for file in files]))
    return Loaded(whole, survey.hashes, [Origin(file, dialect) for file in files])


def _check_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise DataError(
            f"these data have more than {MAX_CELLS:,} cells, too many to hold for wide, diff, lag, "
            "mean and the like, which need all rows at once. Make such columns beforehand.",
            option="derive",
        )


def load_apart(files: Sequence[File], spec: DataSpec, access: Access, name: str) -> Loaded:
    """Each of the spec's ranges in each of its sheets of each file, read in its own way and stacked."""
    pieces: list[Loaded] = []
    ranges = spec.ranges or {"": ""}
    cells = 0
    _require_apart(list(spec.ranges.values()))
    for i, file in enumerate(files):
        if access.progress:
            access.progress(f"Reading {name}", i / len(files))
        for sheet in spec.sheets or [""]:
            for label, text in ranges.items():
                keys = spec.model_copy(update={"sheet": sheet or None, "range": text or None})
                opened = open_first([file], keys, HELD_CELLS)
                _check_size(cells := cells + opened.cells)
                piece = load_parts(opened, [file], access, name, cells)
                labels = {spec.range_column: label} if spec.range_column else {}
                pieces.append(replace(piece, origins=[replace(piece.origins[0], labels=labels)]))
    places = [(origin.file, origin.dialect.sheet) for piece in pieces for origin in piece.origins]
    if len(set(places)) * len(ranges) < len(places):
        raise DataError("a sheet is listed twice, so its rows would count twice.", option="sheet")
    return stacked(pieces, spec)


def _require_apart(ranges: Sequence[str]) -> None:
    if len(ranges) > MAX_BLOCKS:
        raise DataError(f"at most {MAX_BLOCKS} ranges can be stacked.", option="range")
    for (one, a), (other, b) in combinations([(text, cell_range(text)) for text in ranges], 2):
        if max(a.top, b.top) <= min(a.bottom, b.bottom) and max(a.left, b.left) <= min(a.right, b.right):
            raise DataError(f"{one} and {other} overlap, so some cells would count twice.", option="range")


def stacked(pieces: Sequence[Loaded], spec: DataSpec) -> Loaded:
    """Tables that were read apart, one below the other, with the columns that say where each row is from."""
    origins = labelled_origins([origin for piece in pieces for origin in piece.origins], spec)
    alike = all([*piece.table.columns] == [*pieces[0].table.columns] for piece in pieces)
    several_sheets, pending = len(spec.sheets) > 1, iter(origins)
    tables, names, placed = [], [], []
    for piece in pieces:
        table, own = piece.table, list(islice(pending, len(piece.origins)))
        if len(own) == 1:
            dialect = replace(own[0].dialect, plain=own[0].dialect.plain and alike)
            own = [replace(own[0], dialect=dialect, lines=table.lines)]
            table = _named_as(pieces[0], piece) if spec.ranges else table
        sheet = f" ({own[0].dialect.sheet})" if several_sheets else ""
        table = replace(table, files=(own[0].file.shown + sheet,)) if sheet else table
        tables.append(with_labels(table, own))
        names.append(own[0].file.name + sheet)
        placed += own
    whole = stack(tables, names) if len(tables) > 1 else tables[0]
    whole = whole.select(sorted(whole.columns, key=lambda name: name in origins[0].labels))
    whole = replace(whole, notes=_condensed(whole.notes, names))
    return Loaded(whole, {file: sha for piece in pieces for file, sha in piece.hashes.items()}, placed)


def _named_as(first: Loaded, piece: Loaded) -> DataTable:
    """A range with no header continues the first, if it is as wide."""
    table, names = piece.table, first.table.columns
    if piece.origins[0].dialect.header or len(table.columns) != len(names):
        return table
    pairs = zip(names.items(), table.columns.values(), strict=True)
    return replace(table, columns={name: own.described_as(model) for (name, model), own in pairs})


def _condensed(notes: Sequence[str], files: Sequence[str]) -> tuple[str, ...]:
    """The first of the notes that differ only in their file, lines and cells, with a count of the others."""
    if len(files) <= _FEW_TABLES:
        return tuple(notes)
    alike: dict[str, list[str]] = {}
    for note in notes:
        name = max((file for file in files if file in note), key=len, default=None)
        kind = re.split(r"[:\d]", note.replace(name, ""))[0] if name else re.sub(r"^Sheet '.*'|\d+", "", note)
        alike.setdefault(kind, []).append(note)
    return tuple(
        Caution(f"{first} The like holds for {counted(len(others), 'other table')}.")
        if others and isinstance(first, Caution)
        else first
        for first, *others in alike.values()
    )


def _file_labels(files: Sequence[File]) -> dict[File, str]:
    """Each file's name without folder and suffix. Where names repeat, the folders that differ come too."""
    paths = {file: PurePosixPath(re.sub(r"\.(gz|bz2|xz)$", "", file.name)) for file in files}
    steps = [(*path.parent.parts, path.stem) for path in paths.values()]
    if len({each[-1] for each in steps}) == len(steps):
        return {file: normal_name(path.stem) for file, path in paths.items()}
    shared = set(steps[0]).intersection(*steps)
    labels = ["/".join(step for step in each if step not in shared) for each in steps]
    distinct = all(labels) and len(set(labels)) == len(labels)
    return dict(zip(paths, labels if distinct else map(str, paths.values()), strict=True))


def labelled_origins(origins: Sequence[Origin], spec: DataSpec) -> list[Origin]:
    """With what ``file_column`` and ``sheet_column`` say of each."""
    names, labelled = _file_labels([origin.file for origin in origins]), []
    for origin in origins:
        if spec.sheet_column and origin.dialect.sheet is None:
            raise DataError(
                f"'sheet_column' needs a workbook, and {origin.file.name} is none.", option="sheet_column"
            )
        given = [
            (spec.file_column, names[origin.file]),
            (spec.sheet_column, origin.dialect.sheet),
            *origin.labels.items(),
        ]
        labels = {normal_name(name): normal_name(label or "") for name, label in given if name}
        if len(labels) < sum(bool(name) for name, _ in given):
            raise DataError(
                "the columns for files, sheets and ranges need different names.", option="file_column"
            )
        labelled.append(replace(origin, labels=labels))
    return labelled


def with_labels(table: DataTable, origins: Sequence[Origin]) -> DataTable:
    """With the origins' labels as its last columns."""
    if not origins[0].labels:
        return table
    by_file = {origin.file.shown: origin for origin in origins}
    own = origins if len(origins) == 1 else [by_file[file] for file in table.files]
    parts = np.zeros(table.size, dtype=np.int64) if table.parts is None else table.parts
    columns = dict(table.columns)
    for name in origins[0].labels:
        if find_name(name, list(table.columns)):
            raise DataError(
                f"{own[0].file.name} has a column '{name}' already. Give the new column another name."
            )
        texts = [origin.labels[name] for origin in own]
        counting = all(text.isdecimal() and len(text) < 16 for text in texts)
        numbers = Numeric(np.array(list(map(float, texts)))[parts]) if counting else None
        columns[name] = Column("text", numbers, recode(parts, texts))
    return replace(table, columns=columns)
