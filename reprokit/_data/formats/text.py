"""Delimited text: a small file at once, and a large one in blocks of whole lines."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import islice, tee
from typing import NamedTuple

import numpy as np

from ..._core.decoding import WESTERN, unicode_form
from ..._spec.datasets import DataSpec
from ..detect.columns import Cells, Plan
from ..detect.delimiters import detect_splitter
from ..detect.grid import Grid, read_grid
from ..detect.records import Record, Splitter
from ..detect.statistics import PLAIN_NAMES
from ..dialect import Dialect
from ..files import File, SeveralTables
from ..parts import Block, Digest, Opened
from ..table import Caution, DataTable, concatenate
from .lookahead import look_ahead, tables_of, unsettled
from .packing import Stream
from .transcoding import Transcoder

MAX_LINE = 10_000_000
MAX_AT_ONCE = 20_000_000

# Up to this size a file is read without Polars, and its decimals are kept to twice a double's precision.
SMALL_BYTES = 1_000_000
BLOCK_BYTES = 1 << 23
# How much of a larger file's start decides its layout, and how much of its end may be a footer.
HEAD_BYTES = 1 << 17
TAIL_BYTES = 1 << 14

_HEAD_LINES = 100
_SAMPLES = 32
_SAMPLE_BYTES = 1 << 12
_CELL_LINES = 500
_NOT_WESTERN = re.compile(r"[^\0-\x7f]{3}|[a-z][³¹][a-z]|ƒ.ƒ")
_OPENS_CELL = re.compile(rb'(?:^"(?![,;\t|\n])|[,;\t|] ?"(?![,;\t|]))(?:[^"]|"")*+\Z')


def open_text(file: File, spec: DataSpec, later: Sequence[File], held_cells: int) -> Opened:
    """``later`` are the parts that follow. Data of up to ``held_cells`` are few enough to be read twice."""
    try:
        return _open(file, spec, later, held_cells, at_once=bool(spec.range))
    except SeveralTables:
        if spec.range or file.size <= SMALL_BYTES:
            raise
        # Only the whole file shows where its tables end.
        return _open(file, spec, later, held_cells, at_once=True)


def _open(file: File, spec: DataSpec, later: Sequence[File], held_cells: int, *, at_once: bool) -> Opened:
    with Stream(file) as stream:
        content = stream.read((MAX_AT_ONCE if at_once else SMALL_BYTES) + 1)
        whole = len(content) <= (MAX_AT_ONCE if at_once else SMALL_BYTES)
        if at_once and not whole:
            raise file.error(
                f"a text file of several tables, or one that is read by 'range', may have at most "
                f"{MAX_AT_ONCE // 10**6} MB. Save each table alone, or use 'skip' and 'footer'."
            )
        if not whole and content.count(b"\n") + content.count(b"\r") < 10:
            content += stream.read(MAX_LINE)
        sha256 = stream.sha256() if whole else None
        packing, unpacked = stream.packing, len(content) / max(stream.fraction, 1e-9)
    encoding = spec.encoding or unicode_form(content).removesuffix("-sig")
    data = Transcoder(encoding, file)(content, final=whole)
    data = data if whole else _head(data, spec, file)
    text = _decode(data.removeprefix(codecs.BOM_UTF8))
    _require_text(text, file)
    splitter = detect_splitter("".join(text.split("\n", spec.skip or 0)[spec.skip or 0 :]), spec, file)
    records = (_latest_records if spec.range else _records)(splitter, text, spec.skip or 0)
    grid, head, dialect = read_grid(records, spec, file, splitter.delimiter, whole=whole)
    cells = head.size * grid.layout.width * (1 if whole else unpacked / len(data))
    held = cells * (1 + sum(part.size for part in later) / max(file.size, 1)) <= held_cells
    rest = later if whole else [file, *later]
    heading = b"".join(islice(io.BytesIO(data.removeprefix(codecs.BOM_UTF8)), grid.layout.start - 1))
    reader = TextReader(grid, splitter, encoding, heading, exact=False)
    samples = {} if packing or not rest else _samples(reader, rest)
    if rest and head.size and (ahead := _later_cells(reader, records, rest, samples, held=held)):
        grid, head, dialect = read_grid(records, spec, file, splitter.delimiter, whole=whole, ahead=ahead)
    commas = [plan.mark == "," for _, plan in grid.fields.values() if plan.kind == "number"]
    dialect = replace(
        dialect,
        gzip=packing == "gzip",
        encoding=encoding if spec.encoding or text in data.decode(errors="ignore") else "cp1252",
        delimiter=splitter.delimiter,
        decimal="," if any(commas) else ".",
    )
    plain = packing in (None, "gzip") and not splitter.starts and _is_plain(grid, records, head, dialect)
    head = replace(head, notes=(_describe(dialect, packing, splitter, spec, grid), *head.notes))
    if dialect.encoding != encoding and _NOT_WESTERN.search(text):
        doubt = f"{file.name} is neither Unicode nor plainly Western. Name its 'encoding', such as cp1251."
        head = replace(head, notes=(*head.notes, Caution(doubt)))
    start = head if held else grid.review(head, bottom=False)
    reader = replace(
        reader,
        grid=grid,
        exact=whole,
        held=held,
        watchful=bool(start.summaries) and not held,
        headed=start.size < head.size,
    )
    return Opened(head, replace(dialect, plain=plain), reader, int(cells), sha256)


def _later_cells(
    reader: TextReader,
    records: Sequence[Record],
    files: Sequence[File],
    samples: Mapping[str, Sequence[str]],
    *,
    held: bool,
) -> dict[str, Cells]:
    """The cells of the whole data set, for each column whose first rows may not show what it holds."""
    grid = reader.grid
    as_text = replace(grid, fields={name: (j, Plan("text")) for name, (j, _) in grid.fields.items()})
    rows = grid.rows(records, last=grid.file not in files)[0]
    first = {
        name: Cells([row.cells[j] for row in rows], grid.spec.na) for name, (j, _) in grid.fields.items()
    }
    found: dict[str, Cells] = {}
    questions = list(unsettled(grid, first, samples, thorough=held))
    # Data that will be held are looked through once, for all the questions.
    names = list(dict.fromkeys(name for question in questions for name in question.names))
    passes = tee(tables_of(replace(reader, grid=as_text, sieve=b""), files, names), len(questions) * held)
    for i, question in enumerate(questions):
        sieve = b"" if held else question.sieve
        tables = (
            passes[i]
            if held
            else tables_of(replace(reader, grid=as_text, sieve=sieve), files, question.names)
        )
        earlier = {} if grid.file in files and not sieve else first
        found = look_ahead(tables, question, earlier, grid.spec.na) | found
    return {name: cells for name, cells in found.items() if _tells_more(name, cells, first[name])}


def _tells_more(name: str, cells: Cells, first: Cells) -> bool:
    plan = cells.plan(name)
    return plan.numeric or plan != first.plan(name)


def _samples(reader: TextReader, files: Sequence[File]) -> dict[str, list[str]]:
    """Cells from places all along the largest part, which cost next to nothing to read."""
    grid, file = reader.grid, max(files, key=lambda each: each.size)
    rows: list[Record] = []
    with file.open() as stream:
        for start in np.linspace(0, max(file.size - _SAMPLE_BYTES, 0), _SAMPLES + 1)[1:]:
            stream.seek(int(start))
            lines = (
                stream.read(_SAMPLE_BYTES)
                .decode(reader.encoding, "replace")
                .replace("\r", "\n")
                .split("\n")[1:-1]
            )
            rows += (row for row in reader.splitter.records("\n".join(lines)) if row.fits(grid.layout.width))
    return {name: [row.cells[j] for row in rows] for name, (j, _) in grid.fields.items()}


def _head(data: bytes, spec: DataSpec, file: File) -> bytes:
    """Whole records from the start of a file: enough of them however long they are."""
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
    if len(ends) < (spec.skip or 0) + 2:
        raise file.error(f"the first {len(data):,} bytes do not hold two lines. Is this a table?")
    enough = int(ends[min((spec.skip or 0) + _HEAD_LINES, len(ends) - 1)]) + 1
    return data[: _record_end(data, max(enough, HEAD_BYTES))]


def _decode(data: bytes) -> str:
    """Old DOS files end at a Ctrl-Z, and what fills the rest of the disk sector is not data."""
    end = data.find(b"\x1a", max(len(data) - 1024, 0))
    padding = end >= 0 and (data[end - 1 : end] == b"\n" or b"\n" not in data[end:].rstrip())
    return (data[:end] if padding else data).decode("utf-8", WESTERN)


def _require_text(text: str, file: File) -> None:
    start = text[:4000]
    if not text.strip():
        raise file.error("the file is empty. Save or export the data again.")
    if len(re.findall("[\x01-\x08\x0e-\x19\x1c-\x1e]", start)) > len(start) / 30:
        raise file.error("this is not a table in any known format. Save it as CSV.")
    if start.startswith("version https://git-lfs"):
        raise file.error("this is a Git LFS pointer, not the data. Run 'git lfs pull'.")
    if re.match(r'\s*(<(!doctype|html|\?xml|table)|[\[{]\s*[\[{]?\s*("[^"\n]*"\s*:|\[))', start, re.I):
        raise file.error("this is HTML, XML or JSON, not a delimited table. Save the table as CSV.")


def _records(splitter: Splitter, text: str, skip: int) -> list[Record]:
    """Skipped lines are never split, so that a quote in them cannot reach into the table."""
    *above, rest = text.split("\n", skip)
    titles = [Record(i, [line], line) for i, line in enumerate(above, 1) if line.strip()]
    records = [*titles, *splitter.records(rest, len(above) + 1)]
    if records and re.fullmatch(r'"?sep=."?[,;\t]*', records[0].text, re.IGNORECASE):
        del records[0]
    return records


# Several ranges of one file are often read in turn.
_latest_records = lru_cache(maxsize=1)(_records)


def _is_plain(grid: Grid, records: Sequence[Record], head: DataTable, dialect: Dialect) -> bool:
    layout = grid.layout
    rows = [record for record in records if record.line >= layout.start]
    if grid.spec.range or layout.joined or layout.aside:
        return False
    if len(rows) != head.size or layout.subheads or len(grid.fields) != layout.width:
        return False
    numeric = [j for name, (j, _) in grid.fields.items() if head.columns[name].kind == "number"]
    number = re.compile(rf" *[-+]?[0-9{dialect.decimal}]+(?:[eE][-+]?[0-9]+)? *")
    cells = {row.cells[j] for row in rows for j in numeric if len(row.cells) == layout.width}
    headers = [record for record in records if record.line == layout.header_line]
    return (
        all(len(row.cells) == layout.width and not row.gap for row in rows)
        and all(number.fullmatch(cell) or cell in dialect.na for cell in cells)
        and not any(re.search(r"[\0-\x08\x0b-\x1f\\#]", row.text) for row in (*headers, *rows))
        and not any(plan.serial for _, plan in grid.fields.values())
        and grid.spec.na is None
        and dialect.delimiter != "|"
    )


def _describe(dialect: Dialect, packing: str | None, splitter: Splitter, spec: DataSpec, grid: Grid) -> str:
    named = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces", "|": "vertical bars"}
    cells = f"cells separated by {named.get(dialect.delimiter, dialect.delimiter)}"
    cells = "aligned columns" if splitter.starts else "one column" if grid.layout.width == 1 else cells
    encoding = dialect.encoding.upper() if dialect.encoding.startswith("utf") else dialect.encoding
    guessed = not spec.encoding and not dialect.encoding.startswith("utf")
    return (
        f"Text in {encoding}{' (a guess, which the key encoding overrides)' * guessed}"
        f"{f', packed by {packing}' if packing else ''}, with {cells} and a decimal "
        f"{'comma' if dialect.decimal == ',' else 'point'}."
    )


def _record_end(data: bytes, limit: int) -> int:
    """The end of the last line before ``limit`` that is not within quotes, or 0."""
    end = last = data.rfind(b"\n", 0, max(limit, 0)) + 1
    if data.find(b'"', max(end - HEAD_BYTES, 0), end) < 0:
        return end
    # Counting all quotes would go wrong after a stray one, as in 5" pipe. The last odd line tells more.
    for _ in range(_CELL_LINES):
        start = data.rfind(b"\n", 0, max(end - 1, 0)) + 1
        if data.count(b'"', start, end) % 2:
            return start if _OPENS_CELL.search(data[start:end]) else last
        end = start
    return last


def _mentions_statistic(data: bytes) -> bool:
    from .bulk import has_pattern

    # Each name has three letters in a row, as numbers and NA do not. Looking for those is ten times faster.
    letters = np.frombuffer(data, np.uint8) >= ord("A")
    return bool((letters[:-2] & letters[1:-1] & letters[2:]).any()) and has_pattern(data, PLAIN_NAMES)


class _Piece(NamedTuple):
    """Whole records: so many ``lines`` of them, from ``line`` on."""

    data: bytes
    line: int
    lines: int
    last: bool


@dataclass(frozen=True)
class TextReader:
    """``held`` makes each file one block, so that its totals are judged against all of its rows. Otherwise
    they are looked for in the last block, in the first if one is known to have ``headed`` the rows, and in
    any that has a word such as Total, and in all if ``watchful``. Blocks that lack the pattern ``sieve`` are
    passed over. ``heading`` is the first file's lines above its rows."""

    grid: Grid
    splitter: Splitter
    encoding: str
    heading: bytes
    exact: bool
    held: bool = False
    watchful: bool = False
    headed: bool = False
    sieve: bytes | None = None

    def blocks(self, file: File, names: Sequence[str], *, hashed: bool) -> Iterator[Block]:
        with Stream(file, hashed=hashed) as stream:
            reader, line, pieces = None, 1, []
            for data, last in self._pieces(stream):
                if reader is None:
                    data = data.removeprefix(codecs.BOM_UTF8)
                    reader = self._for_part(data, file)
                count = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
                if self.sieve is None or re.search(self.sieve, data):
                    pieces.append(_Piece(data, line, count, last))
                if pieces and (last or not self.held):
                    yield Block(partial(reader._read, pieces, names), 1.0 if last else stream.fraction)
                    pieces = []
                line += count
            if hashed:
                yield Block(partial(Digest, file, stream.sha256()), 1.0)

    def batch(self, files: Sequence[File], names: Sequence[str], *, hashed: bool) -> Iterator[Block]:
        from .batches import Part, read_parts

        def alone(file: File) -> DataTable:
            return concatenate(list(tables_of(self, [file], names)))

        def read() -> DataTable:
            return concatenate([table.select(names) for table in read_parts(parts, self.grid, alone)])

        parts, digests = [], []
        for file in files:
            with Stream(file, hashed=hashed) as stream:
                content = b"" if stream.packing else stream.read(file.size + 1)
                digests.append(Digest(file, stream.sha256()))
            transcode = Transcoder(self.grid.spec.encoding or unicode_form(content), file)
            data = transcode(content, final=True).removeprefix(codecs.BOM_UTF8)
            body = data[len(self.heading) :].rstrip(b"\n")
            plain = body and data.startswith(self.heading) and not self.splitter.starts
            parts.append(Part(file, body + b"\n" if plain else None))
        yield Block(read, 1.0)
        yield from (Block(partial(replace, digest), 1.0) for digest in digests if hashed)

    def _read(self, pieces: Sequence[_Piece], names: Sequence[str]) -> DataTable:
        top, bottom = pieces[0].line == 1, pieces[-1].last
        # With a sieve, the cells are only looked at.
        watched = bottom or self.watchful or (top and self.headed)
        reviewed = self.sieve is None and (
            watched or _mentions_statistic(pieces[0].data[len(self.heading) * top :])
        )
        wanted = list(self.grid.fields) if reviewed else names
        table = concatenate([(self._last if piece.last else self._table)(piece, wanted) for piece in pieces])
        return self.grid.review(table, top=top, bottom=bottom).select(names) if reviewed else table

    def _pieces(self, stream: Stream) -> Iterator[tuple[bytes, bool]]:
        """Whole records in UTF-8. The last piece is short, but long enough to hold any footer."""
        spec, file = self.grid.spec, stream.file
        piece = stream.read(max(BLOCK_BYTES, 4))
        transcode = Transcoder(spec.encoding or unicode_form(piece), file)
        width = self.grid.layout.width
        tail = TAIL_BYTES * (1 + width // 50) + (spec.footer or 0) * 40 * width
        data, started = b"", False
        while piece:
            piece = transcode(piece, final=False)
            # A long piece is cut on its own, which saves copying it twice.
            if len(piece) < tail + 2 * HEAD_BYTES or b"\n" not in piece[-tail - HEAD_BYTES : -tail]:
                data, piece = b"", data + piece
            end = _record_end(piece, len(piece) - tail)
            if end and (started or end >= HEAD_BYTES):
                yield b"".join([data, memoryview(piece)[:end]]), False
                data, started = piece[end:], True
            else:
                data += piece
            if len(data) > MAX_LINE + tail:
                raise file.error(f"a line may have at most {MAX_LINE:,} bytes. Is this a table?")
            piece = stream.read(BLOCK_BYTES)
        yield data + transcode(b"", final=True), True

    def _for_part(self, data: bytes, file: File) -> TextReader:
        if file == self.grid.file:
            return self
        text = _decode(data[: _record_end(data, HEAD_BYTES) if len(data) > HEAD_BYTES else None] or data)
        records = _records(self.splitter, text, 0)
        return replace(self, grid=self.grid.for_part(records, file))

    def _body(self, data: bytes, line: int) -> tuple[bytes, int]:
        """Without the lines above the first row."""
        above = max(self.grid.layout.start - line, 0)
        pieces = data.split(b"\n", above)
        return pieces[-1] if len(pieces) > above else b"", above

    def _last(self, piece: _Piece, names: Sequence[str]) -> DataTable:
        data, above = self._body(piece.data, piece.line)
        records = list(self.splitter.records(_decode(data), piece.line + above))
        return self.grid.table(records, names, last=True, exact=piece.line == 1 and self.exact)

    def _table(self, piece: _Piece, names: Sequence[str]) -> DataTable:
        from .bulk import read_bulk

        data, above = self._body(piece.data, piece.line)
        line, count = piece.line, piece.lines
        bulk = partial(read_bulk, grid=self.grid, names=names, glance=self.sieve is not None)
        line += above
        if not self.splitter.starts and (table := bulk(data, line, count - above)):
            return table
        tables: list[DataTable] = []
        # Cells as Python strings take thirty times the space, so a block is taken a little at a time.
        while data or not tables:
            end = (len(data) > 2 * HEAD_BYTES and _record_end(data, 2 * HEAD_BYTES)) or len(data)
            some, data = data[:end], data[end:]
            count = some.count(b"\n")
            table = None if self.splitter.starts else bulk(some, line, count)
            if table is None:
                records = list(self.splitter.records(some.decode("utf-8", WESTERN), line))
                table = self.grid.table(records, names, last=False, exact=False)
            tables.append(table)
            line += count
        return concatenate(tables)
