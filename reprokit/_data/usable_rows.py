"""The rows that an analysis can use, and an account of the others that adds up over chunks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Literal, NamedTuple

import numpy as np

from .._core.arrays import Ints
from .._core.errors import DataError, Place
from .._core.moments import Moments
from .._core.rows import Factor, Frame, Numeric, Sample
from .._core.text import counted, listed
from .table import DataTable

# What may be held in memory at once: 800 MB of doubles.
MAX_CELLS = 100_000_000
MAX_VARIABLES = 2_000
MAX_LEVELS = 100_000

_SHOWN = 10


@dataclass(frozen=True)
class Request:
    """The columns that one analysis reads as ``numbers`` and as ``factors``.

    Cells may be missing in the columns of ``optional``. ``group`` is the factor that splits the moments.
    """

    numbers: tuple[str, ...]
    factors: tuple[str, ...] = ()
    optional: frozenset[str] = frozenset()
    label: str | None = None
    group: str | None = None

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.numbers, *self.factors, *([self.label] if self.label else [])]))


class Fault(NamedTuple):
    """A cell that is not a finite number, or with no ``text``, a row with missing cells."""

    row: int
    place: Place | None
    columns: tuple[str, ...]
    text: str | None = None


@dataclass
class Findings:
    """The first faults and the number of all, by kind and by the level of the grouping column."""

    size: int = 0
    leading: int = 0
    doubt: DataError | None = None
    first: dict[tuple[str, str | None], list[Fault]] = field(default_factory=dict)
    counts: Counter[tuple[str, str | None]] = field(default_factory=Counter)
    rows_by_level: Counter[str] = field(default_factory=Counter)

    def add(self, later: Findings) -> None:
        for key, faults in later.first.items():
            shown = self.first.setdefault(key, [])
            shown += [fault._replace(row=fault.row + self.size) for fault in faults[: _SHOWN - len(shown)]]
        self.counts.update(later.counts)
        self.rows_by_level.update(later.rows_by_level)
        self.size += later.size
        self.leading += later.leading
        self.doubt = self.doubt or later.doubt

    def of(
        self, kind: Literal["unreadable", "missing", "summary"], levels: Collection[str] | None = None
    ) -> tuple[list[Fault], int]:
        """Rows of other levels do not count, but a row with no level might belong to any."""
        keys = [k for k in self.first if k[0] == kind and (levels is None or k[1] is None or k[1] in levels)]
        faults = sorted((fault for key in keys for fault in self.first[key]), key=lambda fault: fault.row)
        return faults[:_SHOWN], sum(self.counts[key] for key in keys)

    def require_readable(self, levels: Collection[str] | None = None) -> None:
        faults, count = self.of("unreadable", levels)
        if self.doubt:
            raise self.doubt
        if not count:
            return
        cells = [f"'{(f.text or '')[:40]}' in column '{f.columns[0]}', row {_row(f, faults)}" for f in faults]
        cells += [f"{count - len(faults):,} more"] * (count > len(faults))
        infinite = all(fault.text in ("inf", "-inf") for fault in faults)
        remedy = "Correct the file or, if that marks a missing value, list it under the data set's 'na'."
        if all(fault.row == 1 for fault in faults) and len(faults) > 1:
            remedy += " If the table starts on another line, give 'skip', 'header' or 'header_rows'."
        raise DataError(
            f"{counted(count, 'cell is', 'cells are')} {'infinite' if infinite else 'not a number'}: "
            f"{'; '.join(cells)}. {remedy}",
            faults[0].place,
        )

    def settle(self, missing: str, levels: Collection[str] | None = None) -> list[str]:
        """The notes for the report, unless there is something to refuse."""
        for fault in self.of("summary", levels)[0]:
            raise DataError(fault.text or "", fault.place)
        self.require_readable(levels)
        notes = []
        if self.leading:
            notes.append(
                f"The analysis starts after the {counted(self.leading, 'row')} that diff or lag "
                "leaves undefined, and numbers its rows from there."
            )
        faults, count = self.of("missing", levels)
        if not count:
            return notes
        rows = [_row(fault, faults) for fault in faults] + [f"{count - len(faults):,} more"] * (
            count > len(faults)
        )
        which = f"row{'s' * (count > 1)} {listed(rows)}"
        columns = listed(f"'{name}'" for name in dict.fromkeys(n for fault in faults for n in fault.columns))
        if missing == "pairwise":
            raise DataError(
                f"this method needs complete rows, so it cannot use 'missing: pairwise', and cells of "
                f"{columns} are missing in {which}. Give this analysis 'missing: drop'.",
                option="missing",
            )
        if missing == "error":
            raise DataError(
                f"cells of {columns} are missing in {which}. Fill them in, or write 'missing: drop' to "
                "leave out incomplete rows.",
                faults[0].place,
                option="missing",
            )
        others = sum(
            n for level, n in self.rows_by_level.items() if levels is not None and level not in levels
        )
        return [*notes, f"Dropped {count:,} of {counted(self.size - others, 'row')} as incomplete: {which}."]


def limit_levels(levels: int, variables: int) -> None:
    """Each level has a matrix of cross-products."""
    most = min(MAX_LEVELS, MAX_CELLS // max(variables, 1) ** 2)
    if levels > most:
        raise DataError(
            f"with {counted(variables, 'variable')}, a grouping column may have at most {most:,} levels. "
            "Choose another column, or keep the levels that matter with 'filter'.",
            option="group",
        )


def _row(fault: Fault, among: Sequence[Fault]) -> str:
    place = fault.place
    if place is None:
        return str(fault.row)
    several = len({each.place.file for each in among if each.place}) > 1
    where = [f"line {place.line}"] * bool(place.line) + [PurePath(place.file).name] * several
    return f"{fault.row} ({' of '.join(where)})" if where else str(fault.row)


def refuse_unreadable(table: DataTable, rows: Ints) -> None:
    findings = Findings()
    _find_unreadable(table, list(table.columns), rows, None, findings, infinite=False)
    findings.require_readable()


def refuse_summaries(table: DataTable) -> None:
    for position, message in sorted(table.summaries.items()):
        raise DataError(message, table.place(position))


def usable_rows(request: Request, table: DataTable) -> tuple[DataTable, Ints, Findings]:
    """The usable rows of a chunk, their numbers within it, and what is wrong with the rest."""
    table = table.select(request.names)
    leading = max((table.columns[name].undefined for name in (*request.numbers, *request.factors)), default=0)
    table = table.take(np.arange(table.size) >= leading) if leading else table
    rows = np.arange(1, table.size + 1)
    findings = Findings(table.size, leading)
    groups = table.columns[request.group].factor() if request.group else None
    if groups:
        limit_levels(len(groups.levels), len(request.numbers))
        sizes = np.bincount(groups.codes + 1, minlength=len(groups.levels) + 1)[1:]
        findings.rows_by_level.update(dict(zip(groups.levels, sizes.tolist(), strict=True)))
    unsound = [name for name in request.numbers if not np.isfinite(_numbers(table, name).values).all()]
    suspects = [name for name in request.numbers if name in unsound or table.columns[name].doubt]
    bad = _find_unreadable(table, suspects, rows, groups, findings, infinite=True)
    absent = {name: np.isnan(_numbers(table, name).values) & ~bad for name in unsound}
    absent |= {name: table.columns[name].missing() for name in request.factors}
    absent = {name: mask for name, mask in absent.items() if name not in request.optional and mask.any()}
    if absent:
        incomplete = np.logical_or.reduce(list(absent.values()))
        for level, positions in _by_level(np.flatnonzero(incomplete), groups).items():
            findings.counts["missing", level] = len(positions)
            findings.first["missing", level] = [
                Fault(i + 1, table.place(i), tuple(name for name, mask in absent.items() if mask[i]))
                for i in positions[:_SHOWN].tolist()
            ]
        bad |= incomplete
    # A row that may sum up others is no fault where it is dropped anyway.
    used = np.array(sorted(i for i in table.summaries if not bad[i]), dtype=np.int64)
    for level, (first, *_) in _by_level(used, groups).items():
        findings.first["summary", level] = [Fault(first + 1, table.place(first), (), table.summaries[first])]
    return table.take(~bad), rows[~bad], findings


def _find_unreadable(
    table: DataTable,
    names: Sequence[str],
    rows: Ints,
    groups: Factor | None,
    findings: Findings,
    *,
    infinite: bool,
) -> np.ndarray:
    """Add the cells to the findings, and mark their rows."""
    bad = np.zeros(table.size, dtype=bool)
    for name in names:
        column, values = table.columns[name], _numbers(table, name).values
        if column.doubt and column.kind == "number" and not findings.doubt:
            place = Place(table.files[0]) if table.files else None
            findings.doubt = DataError(f"column '{name}' {column.doubt}.", place)
        faulty = np.isinf(values) & infinite
        faulty[list(column.unreadable)] = True
        bad |= faulty
        for level, positions in _by_level(np.flatnonzero(faulty), groups).items():
            findings.counts["unreadable", level] += len(positions)
            shown = findings.first.setdefault(("unreadable", level), [])
            for i in positions[:_SHOWN].tolist():
                shown.append(
                    Fault(int(rows[i]), table.place(i), (name,), column.unreadable.get(i, str(values[i])))
                )
            shown.sort(key=lambda fault: fault.row)
    return bad


def _by_level(positions: np.ndarray, groups: Factor | None) -> Mapping[str | None, np.ndarray]:
    if groups is None or not len(positions):
        return {None: positions} if len(positions) else {}
    ordered = positions[np.argsort(groups.codes[positions], kind="stable")]
    codes, starts = np.unique(groups.codes[ordered], return_index=True)
    names = [None if code < 0 else groups.levels[code] for code in codes.tolist()]
    return dict(zip(names, np.split(ordered, starts[1:]), strict=True))


def _numbers(table: DataTable, name: str) -> Numeric:
    numbers = table.columns[name].numbers
    if numbers is None:
        raise DataError(f"column '{name}' holds text in part of the data.", table.place(0))
    return numbers


def to_sample(request: Request, table: DataTable) -> tuple[Sample, Findings]:
    table, rows, findings = usable_rows(request, table)
    return _sample(request, table, rows), findings


def _sample(request: Request, table: DataTable, rows: Ints) -> Sample:
    columns = [_numbers(table, name) for name in request.numbers]
    # Column by column in memory, which is how they were read and is much the faster to fill.
    values = np.array([column.values for column in columns]).T
    low = labels = None
    if any(column.low is not None for column in columns):
        low = np.array([np.zeros(table.size) if c.low is None else c.low for c in columns]).T
    if request.label:
        factor = table.columns[request.label].factor()
        labels = np.array([*factor.levels, ""], dtype=object)[factor.codes].tolist()
    return Sample(values, request.numbers, rows, labels, low)


def to_frame(request: Request, table: DataTable) -> tuple[Frame, Findings]:
    table, rows, findings = usable_rows(request, table)
    columns: dict[str, Numeric | Factor] = {name: _numbers(table, name) for name in request.numbers}
    return Frame(columns | {name: table.columns[name].factor() for name in request.factors}, rows), findings


def to_moments(request: Request, table: DataTable) -> tuple[dict[str | None, Moments], Findings]:
    """The moments of each level, or under None of all rows."""
    table, rows, findings = usable_rows(request, table)
    sample = _sample(request, table, rows)
    if request.group is None:
        return {None: Moments.of(sample)} if table.size else {}, findings
    positions = _by_level(np.arange(table.size), table.columns[request.group].factor())
    return {level: Moments.of(sample.take(which)) for level, which in positions.items()}, findings
