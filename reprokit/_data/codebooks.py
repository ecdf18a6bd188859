"""What a codebook says of a table's columns: a label for each, and words for its codes.

A codebook has no fixed form, so it is read by looking for the columns' names in it. An entry is a name with
the cells to its right, and the rows below it until the next name.
"""

from __future__ import annotations

import html
import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeAlias

from .._core.decoding import decode
from .._core.errors import DataError
from .detect.cells import Stored, clean, rough_value, shape
from .detect.records import Splitter
from .files import File
from .formats.coded import with_labels
from .formats.packing import Stream, check_size
from .formats.readers import is_workbook, sheets_of
from .loading import Loaded
from .table import DataTable, number_text

MAX_CODEBOOK = 5_000_000

Lines: TypeAlias = Sequence[Sequence[str]]
# The cells of each line, by sheet. A text or a Word document has the one key None.
Codebook: TypeAlias = Mapping[str | None, Lines]

_BULLET = re.compile(r"\s*(?:[-*•–]|\(?(?:\d{1,3}|[ivx]{1,4})[.)]|col(?:umn)? ?\d+[.:)]?)\s+", re.IGNORECASE)
_SEPARATOR = re.compile(r"\t+|\s+[-–—=]+\s+|\s*:\s+|\s{2,}")
_CODE = r"-?\d{1,4}|[^\W\d_]"
_WORDS = r"[^\W\d_][^=:;,()/\n]*?"
_END = rf"(?=\s*(?:[;,()/\n]|$)|\s+(?:(?:or|and)\s+)?(?:{_CODE})\s*[=:])"
_CODE_FIRST = re.compile(rf"(?<![\w.])(?P<code>{_CODE})\s*(?:=|:|\s[-–]\s)\s*(?P<words>{_WORDS}){_END}")
_CODE_LAST = re.compile(rf"(?P<words>{_WORDS})\s*=\s*(?P<code>-?\d{{1,4}})(?![\w.]\d|\s*=)")
_BRACKETED = re.compile(rf"(?<![\w.])(?P<code>{_CODE}) \((?P<words>{_WORDS})\)")
_TYPE = re.compile(
    r"(num(eric|ber)?|int(eger)?|float|double|string|str\d*|char(acter)?|text|factor|logical|date|nominal"
    r"|ordinal|scale|continuous|categorical|binary)",
    re.IGNORECASE,
)


@dataclass
class Entry:
    label: str = ""
    levels: dict[str, str] = field(default_factory=dict)


def read_codebook(file: File) -> Codebook:
    if not file.name.lower().endswith(".docx") and is_workbook(file):
        return {title: [record.cells for record in records] for title, records in sheets_of(file)}
    return {None: _lines(file)}


def _lines(file: File) -> Lines:
    with Stream(file, hashed=False) as stream:
        content = stream.read(MAX_CODEBOOK + 1)
    check_size(file, len(content), MAX_CODEBOOK)
    if content.startswith(b"PK\x03\x04"):
        return list(_word_lines(content, file))
    text = decode(content).replace("\r\n", "\n").replace("\r", "\n")
    first = text.lstrip().partition("\n")[0]
    if file.name.lower().endswith((".csv", ".tsv")) or first.startswith("|"):
        return [record.cells for record in Splitter(max(",;\t|", key=first.count)).records(text)]
    return [_cells(line) for line in text.split("\n")]


def _cells(line: str) -> list[str]:
    """A line such as '- age: in years' as its bullet, its name and the rest."""
    if line.startswith("|"):
        return line.split("|")
    bullet = _BULLET.match(line)
    rest = line[bullet.end() :] if bullet else line.strip()
    return ["•" if bullet else "", *_SEPARATOR.split(rest, maxsplit=1)]


def _word_lines(content: bytes, file: File) -> Iterator[list[str]]:
    def text(xml: str) -> str:
        runs = re.findall(r"<w:t(?:\s[^>]*)?>([^<]*)|(<w:tab/>)|</w:p>", xml)
        return html.unescape("".join(run or ("\t" if tab else "\n") for run, tab in runs)).strip()

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        check_size(file, archive.getinfo("word/document.xml").file_size, 10 * MAX_CODEBOOK)
        xml = decode(archive.read("word/document.xml"))
    except (zipfile.BadZipFile, KeyError, RuntimeError, NotImplementedError, OSError, EOFError):
        raise file.error("this Word document cannot be read. Save it again.") from None
    for i, part in enumerate(re.split(r"</?w:tbl>", xml)):
        if i % 2:
            yield from ([*map(text, row.split("</w:tc>"))] for row in part.split("</w:tr>"))
        else:
            yield from map(_cells, text(part).split("\n"))


def find_entries(codebook: Codebook, file: File, loaded: Loaded) -> dict[str, Entry]:
    """The entry of each column that has one. Codes that are explained in two ways get no words.

    A legend beside a table explains that table alone.
    """
    names = [name for name in loaded.table.columns if name not in loaded.origins[0].labels]
    if all(re.fullmatch(r"V\d+", name) for name in names):
        return _listed_in_order([line for lines in codebook.values() for line in lines], names)
    wanted = {_key(name): name for name in names if shape(name) == "text"}
    own = {origin.dialect.sheet for origin in loaded.origins if origin.file == file}
    found: dict[str, list[Entry]] = {}
    for sheet, lines in codebook.items():
        entries = list(_entries(lines, wanted))
        if (sheet in own and len(own) == 1) or not any(entry is None for _, entry in entries):
            for name, entry in entries:
                # Beside data, a short text after a name is rather a header's or a summary's.
                if entry and (entry.levels or len(entry.label.split()) > 2 * (sheet in own)):
                    found.setdefault(name, []).append(entry)
    return {
        name: Entry(
            first.label, first.levels if all(each.levels in ({}, first.levels) for each in others) else {}
        )
        for name, (first, *others) in found.items()
        if len({each.label for each in others}) < 3
    }


def _entries(lines: Lines, wanted: Mapping[str, str]) -> Iterator[tuple[str, Entry | None]]:
    """Each place where a name stands, with None where it heads a column of data."""
    for i, cells in enumerate(lines):
        named = [
            j for j, cell in enumerate(cells) if cell and type(cell) is not Stored and _key(cell) in wanted
        ]
        for j in named:
            # A label may merely repeat its name.
            beside = any(k in named and _key(cells[k]) != _key(cells[j]) for k in (j - 1, j + 1))
            below = [shape(line[j]) for line in lines[i + 1 : i + 14] if j < len(line)]
            heads = beside or below.count("number") > 12
            yield wanted[_key(cells[j])], None if heads else _entry(lines, i, j, wanted)


@lru_cache(maxsize=1 << 12)
def _key(name: str) -> str:
    return re.sub(r"\s*\(.*\)$|[\s_*`'\":]+", "", name).casefold() if len(name) < 100 else ""


def _entry(lines: Lines, row: int, column: int, names: Mapping[str, str]) -> Entry:
    cells = [clean(cell) for cell in lines[row][column + 1 :] if cell.strip()]
    entry = Entry()
    if sum(shape(cell) == "number" and not cell.isdecimal() for cell in cells):
        return entry
    if not _add_levels(entry, cells, whole=False):
        worded = (cell for cell in cells if shape(cell) == "text" and not _TYPE.fullmatch(cell))
        entry.label = next((cell for cell in worded if _key(cell) not in names), "")
    for line in lines[row + 1 : row + 100]:
        cells = [clean(cell) for cell in line[column:] if cell.strip()]
        if not cells or (_key(cells[0]) in names and len(cells[0]) > 1):
            break
        if not _add_levels(entry, cells, whole=True):
            break
    return entry


def _add_levels(entry: Entry, cells: Sequence[str], *, whole: bool) -> bool:
    """Take the codes among these cells, and say whether they start with one. If ``whole``, they must."""
    if len(cells) == 2 and re.fullmatch(rf"{_CODE}|TRUE|FALSE", cells[0]) and shape(cells[1]) == "text":
        entry.levels[cells[0]] = cells[1]
        return True
    text = "\n".join(cells)[:2000]
    forms = (_CODE_FIRST, _CODE_LAST, _BRACKETED) if "=" in text else (_CODE_FIRST, _BRACKETED)
    pairs = max((list(form.finditer(text)) for form in forms), key=len)
    leading = bool(pairs) and pairs[0].start() == 0
    if leading or not whole:
        entry.levels |= {pair["code"]: pair["words"].strip(" .'\"") for pair in pairs}
    return leading


def _listed_in_order(lines: Lines, names: Sequence[str]) -> dict[str, Entry]:
    """Columns with no names are explained by the only list that has an item for each."""
    lists: list[list[Sequence[str]]] = [[]]
    for cells in lines:
        if cells and cells[0] == "•":
            lists[-1].append(cells[1:])
        elif any(cells):
            lists.append([])
    fitting = [items for items in lists if len(items) == len(names) > 2]
    if len(fitting) != 1:
        return {}
    entries = {name: Entry(clean(": ".join(item))) for name, item in zip(names, fitting[0], strict=True)}
    for entry in entries.values():
        _add_levels(entry, [entry.label], whole=False)
    return entries


def _explained(table: DataTable, entries: Mapping[str, Entry]) -> DataTable:
    """With the entries as labels, where the file has none of its own. Numbers that all have words become
    levels, as in an SPSS file. Other codes keep their names, with the words beside them."""
    coded = []
    for name, column in table.columns.items():
        entry = entries.get(name, Entry())
        numeric = {
            code: words for text, words in entry.levels.items() if (code := rough_value(text)) is not None
        }
        words = entry.levels | {number_text(code): text for code, text in numeric.items()}
        present = set(column.factor().levels) if words and column.distinct() < 1000 else set()
        known = {code: text for code, text in words.items() if code in present}
        column = replace(column, label=column.label or entry.label, level_labels=column.level_labels or known)
        plain = column.levels is None and not column.unreadable and len(known) > 1
        coded.append((name, column, numeric if plain else {}))
    columns = dict(with_labels(coded))
    for name, before, _ in coded:
        if (levels := columns[name].levels) and not before.levels:
            spellings = dict(zip(before.factor().levels, levels.levels, strict=True))
            columns[name] = replace(columns[name], spellings=spellings)
    return replace(table, columns=columns)


def with_codebook(loaded: Loaded, file: File, entries: Mapping[str, Entry] | None = None) -> Loaded:
    """``entries`` are the codebook's, if they have been found already."""
    entries = entries or find_entries(read_codebook(file), file, loaded)
    if not entries:
        raise DataError(f"the codebook {file.name} explains none of these columns.", option="codebook")
    table = _explained(loaded.table, entries)
    table = replace(table, notes=(*table.notes, f"The columns are labelled from {file.name}."))
    return replace(loaded, table=table, codebooks=(*loaded.codebooks, file))
