"""Rows that sum up a table and are not observations: totals, means and the statistics beside them.

A row counts as one only where its numbers bear that out. A total or mean at either end of the table that
is right to its last digit is left out, with a warning. Any other is marked, and refused if it is analysed.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Floats
from ..._core.text import listed
from ..table import Caution, DataTable, Doubt
from .statistics import Agreement, agreement, find_labels, last_place

_MOST_STATISTICS = 8
_MOST_TRIED = 20


class Verdict(NamedTuple):
    """The positions of the rows to leave out, and of those in doubt, each with the error for using it."""

    left_out: Sequence[int]
    doubts: Mapping[int, str]
    notes: Sequence[str]


def judge(table: DataTable, file: str, header_rows: int, *, top: bool, bottom: bool, whole: bool) -> Verdict:
    """``top`` and ``bottom`` say which ends of the file's table are among these rows, and are to be judged.
    ``whole`` says that these are all of its rows."""
    if table.size < 3 or "number" not in table.kinds.values():
        return Verdict((), {}, ())
    rows = _Rows(table, whole)
    with np.errstate(all="ignore"):
        if top:
            rows.judge_first(header_rows)
        if bottom:
            rows.judge_last()
        doubts = rows.doubts | rows.subtotals() | rows.blank_subtotals()
    ends = [i for i, judged in ((0, top), (table.size - 1, bottom)) if judged and rows.is_lone(i)]
    kept = [i for i in ends if rows.labels[i].plain and i not in doubts and i not in rows.left_out]
    verdicts = {
        "Left out as totals or other statistics, which 'footer: 0' would keep": rows.left_out,
        "Kept as observations, though labelled like statistics": kept,
    }
    notes = [Caution(f"{what}: {rows.shown(found)} of {file}.") for what, found in verdicts.items() if found]
    return Verdict(rows.left_out, doubts, notes)


class _Rows:
    def __init__(self, table: DataTable, whole: bool) -> None:
        self.table, self.whole, self.size = table, whole, table.size
        self.columns = [c.numbers.values for c in table.columns.values() if c.kind == "number" and c.numbers]
        self.labels = find_labels(table)
        self.uses = Counter(label.text for label in self.labels.values())
        self.ordinary = ~np.isin(np.arange(self.size), [i for i, each in self.labels.items() if each.plain])
        self.first_gaps = {int(column.missing().argmax()) for column in table.columns.values()}
        self.judged = [0, self.size - 1] if whole else []
        self.left_out: list[int] = []
        self.doubts: dict[int, str] = {}

    def judge_first(self, header_rows: int) -> None:
        self.judged.append(0)
        count = next(i for i in range(self.size + 1) if not self.is_lone(i))
        below = slice(count, None)
        found = [i for i in range(count) if self._bears_out(i, below)]
        if found == [0] and self._is_certain(0, below) and min(self._fit(0, below)) == Agreement.EXACT:
            self.left_out.append(0)
            return
        causes = {i: self._cause(i) for i in found}
        if not found and self._first_holds_sums():
            causes = {0: "holds the sums of the rows below"}
        if causes:
            last = max(causes)
            key, count = (
                ("header_rows", header_rows + last + 1) if header_rows else ("skip", self._line(last) or 0)
            )
            remedy = f"'{key}: {count}' to leave it out"
            self.doubts |= {i: _doubt(cause, remedy, {key: count}) for i, cause in causes.items()}

    def judge_last(self) -> None:
        """The rows after a statistic are statistics too, by any name."""
        self.judged.append(self.size - 1)
        for i in range(max(self.size - _MOST_STATISTICS, 2), self.size):
            above, rest = slice(i), range(i, self.size)
            named = all(k in self.labels for k in rest)
            if self.is_lone(i) and (named or self._is_certain(i, above)):
                cause = self._cause(i) if self._bears_out(i, above) or self._exceeds(i) else None
            else:
                cause = self._unlabelled(i)
            if cause and named and any(self._is_certain(k, above) for k in rest):
                self.left_out += rest
            elif cause:
                remedy = f"'footer: {len(rest)}' to leave it out (more, if notes follow)"
                self.doubts |= dict.fromkeys(
                    rest if named or i not in self.labels else [i],
                    _doubt(cause, remedy, {"footer": len(rest)}),
                )
            if cause:
                return

    def subtotals(self) -> dict[int, str]:
        """Labelled rows that end or start a group. The rows of one statistic stand or fall together."""
        runs = [[i for _, i in run] for _, run in groupby(enumerate(self.labels), lambda at: at[1] - at[0])]
        starts, stops = [0, *(run[-1] + 1 for run in runs)], [*(run[0] for run in runs[1:]), self.size]
        alike: dict[tuple[str, str], list[tuple[int, Sequence[slice]]]] = {}
        for run, start, stop in zip(runs, starts, stops, strict=False):
            for i in run:
                groups = (slice(start, run[0]), slice(run[-1] + 1, stop))
                alike.setdefault((self.labels[i].column, self.labels[i].statistic), []).append((i, groups))
        found: list[int] = []
        for members in alike.values():
            (first, _), *others = members
            if others or (self.labels[first].plain and first not in self.judged and first not in self.doubts):
                tried = [
                    any(self._sums_up(i, each, bool(others)) for each in groups)
                    for i, groups in members[:_MOST_TRIED]
                ]
                found += [i for i, _ in members if i not in self.left_out and 2 * sum(tried) > len(tried)]
        if not found:
            return {}
        column = self.labels[found[0]].column
        texts = dict.fromkeys(self.labels[i].text for i in found if self.labels[i].column == column)
        names = ", ".join(f'"{text}"' for text in list(texts)[:_MOST_TRIED])
        condition = f"!(`{column}` %in% c({names}))"
        return {i: _filter_doubt(f"{self._cause(i)} and sums up a group", condition) for i in found}

    def blank_subtotals(self) -> dict[int, str]:
        """Rows that lack the first column's label, each with the sums or means of those since the last."""
        name, first = next(iter(self.table.columns.items()))
        blanks = np.flatnonzero(first.missing()).tolist()
        if len(blanks) < 2:
            return {}
        for before, i in zip([-1, *blanks[:_MOST_TRIED]], blanks, strict=False):
            cells = self._cells(i, slice(before + 1, i))
            fits = ([agreement(value, each, values) for value, values in cells] for each in ("total", "mean"))
            if not any(len(fit) > 1 and min(fit) == Agreement.EXACT for fit in fits):
                return {}
        return dict.fromkeys(blanks, _filter_doubt("has no label and sums up a group", f"!is.na(`{name}`)"))

    def is_lone(self, i: int) -> bool:
        """Whether a row has a label that no other has."""
        return i in self.labels and self.uses[self.labels[i].text] == 1

    def shown(self, positions: Collection[int]) -> str:
        return listed((f"line {self._line(i)} ('{self.labels[i].text}')" for i in positions), 5)

    def _line(self, i: int) -> int | None:
        place = self.table.place(i)
        return place.line if place else None

    def _cause(self, i: int) -> str:
        return f"is labelled '{self.labels[i].text}'"

    def _cells(self, i: int, others: slice) -> list[tuple[float, Floats]]:
        """Each number of a row, with those of the other rows in its column."""
        ordinary, numbered = self.ordinary[others], (c for c in self.columns if math.isfinite(c[i]))
        pairs = [(float(c[i]), c[others][ordinary & np.isfinite(c[others])]) for c in numbered]
        return [(value, values) for value, values in pairs if len(values) > 1]

    def _fit(self, i: int, others: slice, *, strictly: bool = False) -> list[Agreement]:
        """For each number of a labelled row. One labelled Total may hold means, unless ``strictly``."""
        statistic = self.labels[i].statistic
        meanings = [statistic, "mean"] if statistic == "total" and not strictly else [statistic]
        # Rows that reach the edge of a block may be all of a small group, or the end of a large one.
        span = range(self.size)[others]
        cut = not self.whole and (span.start == 0 or span.stop == self.size)
        views = [True] if cut and len(span) >= self.size - _MOST_STATISTICS else [False, cut]
        return [
            max(agreement(value, each, values, partial=view) for each in meanings for view in set(views))
            for value, values in self._cells(i, others)
        ]

    def _bears_out(self, i: int, others: slice) -> bool:
        """A plain name, or one beside another statistic's, needs one column roughly. A short name that
        stands alone needs most columns closely, or a total in one."""
        label, fit = self.labels[i], self._fit(i, others)
        beside = [self.labels[k].column for k in (i - 1, i + 1) if k in self.labels]
        if label.plain or label.column in beside:
            return any(fit)
        if label.statistic in ("min", "max"):
            return len(fit) > 1 and all(fit)
        levels = self.table.columns[label.column].factor().levels
        # SD may be one of the states.
        coded = len(label.text) > 1 and all(
            len(each) == len(label.text) and each.isupper() for each in levels
        )
        return not coded and self._sums_up(i, others, recurring=True)

    def _sums_up(self, i: int, others: slice, recurring: bool) -> bool:
        """No observation comes near a total by chance, so one column is enough for that."""
        if recurring and self.labels[i].statistic == "total":
            near = zip(self._fit(i, others, strictly=True), self._cells(i, others), strict=True)
            if any(fit >= Agreement.CLOSE and value > values.max() for fit, (value, values) in near):
                return True
        return _mostly(self._fit(i, others), Agreement.CLOSE)

    def _is_certain(self, i: int, others: slice) -> bool:
        """Whether a row starts by saying that it is a total or a mean, and is one to its last digit."""
        label = self.labels[i]
        leading = next(name for name, column in self.table.columns.items() if not column.missing()[i])
        plainly = label.plain and label.statistic in ("total", "mean") and label.column == leading
        return plainly and _mostly(self._fit(i, others), Agreement.EXACT)

    def _exceeds(self, i: int) -> bool:
        """Whether a total is above every row, as it is where only some of its parts are listed."""
        total = self.labels[i].plain and self.labels[i].statistic == "total"
        return total and any(value > values.max() for value, values in self._cells(i, slice(i)))

    def _unlabelled(self, i: int) -> str | None:
        """With no label to go by, every number must agree, and in more digits than chance would give."""
        apart, cells = self._is_set_apart(i), []
        if self.whole and not apart and not self._may_be_margin(i):
            return None
        for value, values in self._cells(i, slice(i)):
            # A column that counts the rows may run on through the margin.
            if len(values) > 3 and not (apart and (np.diff([*values[-3:], value]) == 1).all()):
                cells.append((value, values))
        if len(cells) < (1 if apart else 2):
            return None
        sums = (agreement(value, "total", values, partial=not self.whole) for value, values in cells)
        means = (agreement(value, "mean", values, partial=not self.whole) for value, values in cells)
        if not self.whole:
            if i == self.size - 1 and 2 * sum(map(bool, sums)) >= len(cells):
                return "is far larger than those above, as a total is"
            return "may hold the means of the rows above" if apart and len(cells) > 1 and all(means) else None
        if all(fit == Agreement.EXACT for fit in sums) and all(
            abs(v) > abs(above).max() for v, above in cells
        ):
            return "holds the sums of the rows above"
        if not all(fit == Agreement.EXACT for fit in means):
            return None
        finer = any(last_place(v) < min(map(last_place, above[-20:].tolist())) for v, above in cells)
        chance = np.prod([min(last_place(value) / (2.5 * values.std()), 1) for value, values in cells])
        return "holds the means of the rows above" if chance < (0.05 if apart or finer else 1e-6) else None

    def _first_holds_sums(self) -> bool:
        """By any name, such as World. Two columns must show it, and five rows, since few may by chance."""
        if self.size < 6 or any(
            np.nanmax(abs(column[1:]), initial=0) >= abs(column[0]) for column in self.columns
        ):
            return False
        cells = self._cells(0, slice(1, None))
        fits = [agreement(value, "total", values, partial=not self.whole) for value, values in cells]
        return len(fits) > 1 and min(fits) == Agreement.EXACT

    def _may_be_margin(self, i: int) -> bool:
        """A test of one column, which spares a large table that of them all."""
        for column in (column for column in self.columns if np.isfinite(column[i])):
            values = column[:i][self.ordinary[:i] & np.isfinite(column[:i])]
            if len(values) > 3:
                return min(abs(column[i] - values.sum()), abs(column[i] - values.mean())) <= last_place(
                    column[i]
                )
        return False

    def _is_set_apart(self, i: int) -> bool:
        """Whether a row follows the only blank line, or lacks a cell that all rows above it have."""
        lines = self.table.lines
        if lines is not None and lines[i] - lines[i - 1] > 1 and lines[i - 1] - lines[0] == i - 1:
            return True
        return i in self.first_gaps


def _mostly(fit: Sequence[Agreement], level: Agreement) -> bool:
    return 2 * sum(each >= level for each in fit) > len(fit)


def _doubt(cause: str, remedy: str, keys: Mapping[str, object]) -> Doubt:
    advice = f"Give the data set {remedy}, or 'footer: 0' to keep it."
    doubt = Doubt(f"this row {cause}, so it may not be an observation. {advice}")
    doubt.keys = keys
    return doubt


def _filter_doubt(cause: str, condition: str) -> Doubt:
    return _doubt(cause, f"filter: '{condition}' to leave out such rows", {"filter": condition})
