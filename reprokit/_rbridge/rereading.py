"""R reads a data set's files itself and repeats its steps. Its columns are then compared with ours.

The analyses in R work on rows that we hand over, so that they lose no digit. This check is what ties those
rows to the file. ``rereading.R`` says how little R is told of what we detected.
"""

from __future__ import annotations

import codecs
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from .._core.arrays import Floats, Ints
from .._core.errors import ReprokitError
from .._core.rows import Factor, Frame
from .._core.text import counted, find_name, listed, number
from .._data.dataset import RowDataset
from .._data.loading import Origin
from .._data.table import DataTable, concatenate
from .cells import Difference, compare_levels, compare_numbers
from .checks import Check
from .joins import joined_uses
from .literals import Code, call, literal
from .paths import path_literal
from .preparation import Input, Preparation
from .transfer import Transfer, Use

MAX_REREAD_BYTES = 50_000_000

_SCRIPT = Path(__file__).with_suffix(".R")
_HAVEN = {"spss": "read_sav", "por": "read_por", "stata": "read_dta", "sas": "read_sas", "xport": "read_xpt"}
_READERS = {
    "text": ("read.table", "utils"),
    "xlsx": ("read_xlsx", "readxl"),
    "xls": ("read_xls", "readxl"),
    "parquet": ("read_parquet", "arrow"),
    "rds": ("readRDS", "base"),
    "rda": ("load", "base"),
    **{format: (function, "haven") for format, function in _HAVEN.items()},
}
_DOUBTS = {
    "unsure": "R cannot tell whether reprokit was right to leave out {}.",
    "total": "R cannot tell whether reprokit was right to take {} for data and not for a summary.",
    "header": "R cannot tell whether reprokit was right to take {} for data and not for a header.",
}


class Rereading:
    """The check of one data set, on the columns that its analyses use."""

    def __init__(self, dataset: RowDataset, uses: Sequence[Use], transfer: Transfer) -> None:
        assert dataset.dialect
        self.dataset = dataset
        self._transfer = transfer
        self._data = Preparation(dataset, Code("the_data"))
        self._report = transfer.new_file()
        function, package = _READERS.get(dataset.dialect.format, ("", ""))
        self._check = Check(
            uses[0].analysis, "reading", function=function, package=package, data_set=dataset.name
        )
        # For each analysis's filter, the column behind each of R's symbols, and the file that R writes.
        self._columns: dict[str | None, dict[Code, str]] = defaultdict(dict)
        for use in uses:
            self._columns[use.condition][self._data.column(use.column, text=use.text)] = use.column
        self._files = {condition: transfer.new_file() for condition in self._columns}
        self._has_steps = bool(self._data.statements() or any(self._columns))

    def script(self) -> str:
        data = self._data
        sending = [
            call("send_table", data.rows(condition), [*map(str, columns)], self._files[condition])
            for condition, columns in self._columns.items()
        ]
        reading = call("own_or_handed", self._own_reading(), self._handed())
        lines = [f"REPORT <- {literal(self._report)}", _SCRIPT.read_text(encoding="ascii")]
        lines += [f"{other.symbol} <- {self._frame(other.outputs)}" for other in data.joined]
        return "\n".join([*lines, f"{data.symbol} <- {reading}", *data.statements(), *sending, ""])

    def checks(self, failure: str | None) -> Iterator[Check]:
        """One check, or two if R could repeat the steps but not the reading."""
        facts = _facts(self._transfer.folder / self._report)
        check = self._check
        if facts["unread"]:
            yield replace(check, note=facts["unread"][0][0])
            check = replace(check, quantity="steps", function="the steps", package="base")
            check = replace(check, note="From the cells as reprokit read them.")
            facts = defaultdict(list, levels=facts["levels"])
            if not self._has_steps:
                return
        yield (
            replace(check, note=failure) if failure else self._judged(replace(check, independent=True), facts)
        )

    def _own_reading(self) -> Code:
        dataset, keys = self.dataset, self.dataset.spec
        if obstacle := _obstacle(dataset.origins):
            return call("stop", obstacle)
        stored = {name: own for own, name in dataset.transforms.renames.items()}
        wanted = [
            _list(
                symbol=str(symbol),
                name=stored[name],
                place=list(stored).index(name) + 1,
                form="text" if isinstance(cells, Factor) else "number",
                na=call("as.character", keys.missing_in(name) or None),
                **self._spellings(name),
            )
            for symbol, (name, cells) in self._data.inputs.items()
        ]
        given = keys.model_dump(include={"delimiter", "skip", "footer", "header", "header_rows", "row_names"})
        given |= {
            "decimal": keys.decimal and {"point": ".", "comma": ","}[keys.decimal],
            "na": None if keys.na is None else call("as.character", keys.na),
            "names": list(stored.values()),
            "width": len(stored) - len(dataset.origins[0].labels),
            "stacked": len(dataset.origins) > 1,
        }
        lines = self._lines()
        files = [self._file(origin, lines) for origin in dataset.origins]
        return call("read_files", call("list", *files), call("list", *wanted), _list(**given))

    def _spellings(self, name: str) -> dict[str, list[str] | None]:
        spellings = self.dataset.raw.columns[name].spellings
        return {"written": list(spellings) or None, "meant": list(spellings.values()) or None}

    def _file(self, origin: Origin, lines: Mapping[Path, Ints]) -> Code:
        file, dialect = origin.file, origin.dialect
        rows = lines.get(Path(file.shown), np.zeros(0))
        if origin.lines is not None and (
            len(self.dataset.spec.sheets) > 1 or len(self.dataset.spec.ranges) > 1
        ):
            rows = origin.lines
        path = file.path
        if file.archive:
            path = self._transfer.folder / self._transfer.new_file()
            with file.open() as member:
                path.write_bytes(member.read())
        # No cell holds a name that was joined or numbered, so R is told where such columns are.
        made = {n: j + 1 for n, j in dialect.positions.items() if dialect.header_lines or "..." in n}
        return _list(
            path=path_literal(path.absolute()),
            name=PurePath(file.name).name,
            encoding=_iconv_name(dialect.encoding),
            rows=call("read_block", self._transfer.write(iter([rows.astype(np.float64)])), 1),
            cells=dialect.cells and list(dialect.cells),
            header_lines=list(dialect.header_lines) or None,
            placed=list(made) or None,
            places=list(made.values()) or None,
            labelled=list(origin.labels) or None,
            labels=list(origin.labels.values()) or None,
            sheet=self._sheet(origin),
            **{key: getattr(dialect, key) for key in ("format", "delimiter", "decimal", "object")},
        )

    def _sheet(self, origin: Origin) -> str | int | None:
        """The parts of a glob share the first one's dialect, though their sheets may have other names."""
        if origin.lines is not None or origin.dialect.sheet is None:
            return origin.dialect.sheet
        given = next(iter(self.dataset.spec.sheets), "1")
        return origin.dialect.sheet if find_name(given, [origin.dialect.sheet]) else int(given)

    def _lines(self) -> dict[Path, Ints]:
        """The lines of each file that we took for rows. Of streamed data only the filtered ones are known."""
        first = list(self.dataset.table.columns)[:1]
        found: dict[Path, list[Ints]] = defaultdict(list)
        for table in (self.dataset.raw, *(self.dataset.map(first, replace) if self.dataset.streamed else ())):
            for part, file in enumerate(table.files if table.lines is not None else ()):
                assert table.lines is not None
                found[Path(file)].append(
                    table.lines if table.parts is None else table.lines[table.parts == part]
                )
        return {path: np.concatenate(parts) for path, parts in found.items()}

    def _handed(self) -> Code | None:
        if not self._has_steps or self.dataset.streamed:
            return None
        return self._frame(self._data.inputs)

    def _frame(self, inputs: Mapping[Code, Input]) -> Code:
        columns = {str(symbol): each.cells for symbol, each in inputs.items()}
        first = next(iter(columns.values()))
        frame = Frame(columns, np.arange(len(first.codes if isinstance(first, Factor) else first.values)))
        return self._transfer.frame([frame], {symbol: symbol for symbol in columns}, required=())

    def _judged(self, check: Check, facts: Mapping[str, list[list[str]]]) -> Check:
        odd = {self._data.inputs[Code(symbol)].name: text for symbol, text in facts["odd"]}
        astray = self._respelled(facts["spellings"]) | odd
        lost = _lines_in_words(facts["lost"])
        doubts, cells = [], 0
        for condition, columns in self._columns.items():
            ours, theirs = self._ours(condition), self._theirs(condition, facts["levels"])
            size = len(next(iter(theirs.values()))[0])
            if size != ours.size:
                differences = [("", Difference(None, ours.size, size))]
            else:
                differences = [
                    (name, found)
                    for symbol, name in columns.items()
                    if (found := self._compared(ours, name, *theirs[symbol], excused=name in odd))
                ]
            cells += size * len(columns)
            for name, found in differences:
                # An odd cell may have sent R's steps another way, which is no fault of ours.
                through_steps = self._has_steps and not (name and self._is_plain(name, condition))
                if found.excused or (astray and through_steps and not lost):
                    doubts.append(
                        _odd_in_words(*((name, odd[name]) if name in odd else next(iter(astray.items()))))
                    )
                    continue
                note = _difference_in_words(found, name, ours, condition)
                values = [
                    each if isinstance(each, int | float) else None for each in (found.ours, found.theirs)
                ]
                note += f" R takes {lost} for data." if lost else ""
                return replace(check, status="differs", ours=values[0], theirs=values[1], note=note)
        # A filter may be there to leave the totals out.
        filtered = self.dataset.transforms.filter or None not in self._columns
        for kind, sentence in _DOUBTS.items():
            if facts[kind] and not (filtered and kind == "total"):
                doubts.append(sentence.format(_lines_in_words(facts[kind])))
        if doubts:
            return replace(check, note=" ".join([*dict.fromkeys(doubts), "No other difference was found."]))
        return replace(
            check, status="agrees", note=f"{counted(cells, 'cell')} compared. {check.note}".strip()
        )

    def _respelled(self, spellings: Sequence[Sequence[str]]) -> dict[str, str]:
        """A text of R's that is none of our levels, such as a date, for each column that a step reads."""
        found = {}
        for symbol, *texts in spellings:
            name, cells = self._data.inputs[Code(symbol)]
            others = {*texts} - {*cells.levels} if isinstance(cells, Factor) else set()
            if others and name in self._data.compared:
                found[name] = min(others)
        return found

    def _is_plain(self, name: str, condition: str | None) -> bool:
        """Whether a column is as it was read, in all its rows."""
        chosen = condition or self.dataset.transforms.filter or self.dataset.widening
        return not (chosen or self._data.is_computed(name))

    def _ours(self, condition: str | None) -> DataTable:
        rows = self.dataset.subset(condition) if condition else self.dataset
        names = list(dict.fromkeys(self._columns[condition].values()))
        return concatenate(list(rows.map(names, lambda table: table.select(names))))

    def _theirs(
        self, condition: str | None, levels: Sequence[Sequence[str]]
    ) -> dict[Code, tuple[Floats, Sequence[str] | None]]:
        file, symbols = self._files[condition], self._columns[condition]
        block = np.fromfile(self._transfer.folder / file, dtype="<f8").reshape(len(symbols), -1)
        named = {symbol: texts for own, symbol, *texts in levels if own == file}
        return {symbol: (values, named.get(symbol)) for symbol, values in zip(symbols, block, strict=True)}

    def _compared(
        self, table: DataTable, name: str, values: Floats, levels: Sequence[str] | None, *, excused: bool
    ) -> Difference | None:
        column = table.columns[name]
        if levels is not None or column.numbers is None:
            return compare_levels(column.factor(), values, levels or (), excused=excused)
        # A cell that we refuse to read is in no analysis.
        values[list(column.unreadable)] = np.nan
        tolerance = self._tolerance() if self._data.is_computed(name) else 0.0
        return compare_numbers(column.numbers.values, values, tolerance, excused=excused)

    def _tolerance(self) -> float:
        """R's arithmetic loses the digits that a column's offset takes up, where ours does not."""
        columns = (each.cells for each in self._data.inputs.values() if not isinstance(each.cells, Factor))
        finite = [cells.values[np.isfinite(cells.values)] for cells in columns]
        growths = [np.abs(x).max() / np.ptp(x) for x in finite if x.size and np.ptp(x)]
        return max(1e-9, 1e-12 * max(growths, default=0))


def rereadings(transfer: Transfer) -> list[Rereading]:
    """A check for each data set with a file, among those that the templates have asked for or that these
    join. A join takes the other data set as we prepared it, since that has a check of its own."""
    for dataset, uses in list(transfer.uses.items()):
        if isinstance(dataset, RowDataset) and dataset.joined:
            for other, used in joined_uses(dataset, uses):
                transfer.uses.setdefault(other, []).append(used)
    return [
        Rereading(dataset, uses, transfer)
        for dataset, uses in transfer.uses.items()
        if isinstance(dataset, RowDataset) and dataset.dialect
    ]


def _obstacle(origins: Sequence[Origin]) -> str | None:
    for file in (origin.file for origin in origins if not origin.file.path.exists()):
        raise ReprokitError(f"{file.name} could not be read again, as it is gone.")
    size = sum(file.size for file in {origin.file for origin in origins})
    if size > MAX_REREAD_BYTES:
        return f"R is asked to read at most {MAX_REREAD_BYTES // 10**6} MB."
    for dialect in (origin.dialect for origin in origins):
        if dialect.format not in _READERS:
            return f"R is given no reader of .{dialect.format} files."
        if dialect.has_code:
            return "The file may hold code, which R could run on opening it."
    return None


def _list(**entries: Any) -> Code:
    """Entries that are None stay, or R would match a name such as header to header_rows."""
    return call("list", *(Code(f"{key} = {literal(value)}") for key, value in entries.items()))


def _iconv_name(encoding: str) -> str:
    name = codecs.lookup(encoding).name.removesuffix("-sig").upper()
    return re.sub(r"-(?=[LB]E$)", "", name).replace("ISO8859", "ISO-8859")


def _facts(path: Path) -> dict[str, list[list[str]]]:
    """What ``report`` in rereading.R wrote, by kind."""
    facts: dict[str, list[list[str]]] = defaultdict(list)
    for line in path.read_text(encoding="ascii").split("\n")[:-1] if path.exists() else ():
        kind, *fields = line.split("\t")
        facts[kind].append([bytes.fromhex(field).decode(errors="replace") for field in fields])
    return facts


def _lines_in_words(places: Sequence[Sequence[str]]) -> str:
    return listed([f"{file}:{line}" for file, line in places], 5) if places else ""


def _odd_in_words(name: str, text: str) -> str:
    return (
        f"R does not read '{text[:40]}' in column '{name}' as reprokit does."
        if text
        else f"R finds no column '{name}' in one of the files."
    )


def _difference_in_words(found: Difference, name: str, table: DataTable, condition: str | None) -> str:
    under = f" under the filter {condition}" if condition else ""
    if found.row is None:
        return f"reprokit has {found.ours:,} rows{under}, and R has {found.theirs:,}."
    place = table.place(found.row)
    line = f" ({PurePath(place.file).name}:{place.line})" if place and place.line else ""
    ours, theirs = (
        "missing" if each is None else f"'{each[:40]}'" if isinstance(each, str) else number(each, 15)
        for each in (found.ours, found.theirs)
    )
    where = f"Column '{name}' differs in {counted(found.count, 'row')}{under}."
    return f"{where} Row {found.row + 1}{line} is {ours} for reprokit and {theirs} for R."
