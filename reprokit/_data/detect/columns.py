"""From the texts of a column's cells to numbers or levels."""

from __future__ import annotations

import datetime
import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from functools import cached_property, lru_cache
from itertools import product

import numpy as np

from ..._core.arrays import Floats, Ints
from ..._core.rows import Numeric
from ..table import Column, Kind, recode
from .cells import (
    MISSING,
    UNCOMPUTED,
    Reading,
    Stored,
    clean,
    is_date,
    is_decorated,
    is_mark,
    read_number,
    rough_value,
    split_measure,
)

FEW_LEVELS = 50

_MOST_DOSES = 12
_TRUTH = {"FALSE": "0", "TRUE": "1"}
_UNCOMPUTED = (
    "has a formula but no value for it. Open the workbook in a spreadsheet program, have it recalculate, "
    "and save it"
)
_PLAIN = re.compile(r"[-+0-9.eE \n]*")
# As a text, Nan may be a name.
_NOT_A_NUMBER = frozenset(map("".join, product(("", "-", "+"), "nN", "aA", "nN")))
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")
_HUNDREDS = re.compile(r"-?[1-9]\d\d")
_EXACT = Context(prec=40)
_DATE_NAME = re.compile(r"(?<![a-z])(date|datum|fecha|yyyymm|yearmon)", re.IGNORECASE)
_COMPACT_DATE = re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?")
# Spreadsheets count days from here. The range is 1954 to 2064.
_DAY_ZERO = datetime.date(1899, 12, 30)
_SERIAL_DATE = re.compile(r"[2-5]\d{4}")


@dataclass(frozen=True)
class Plan:
    """How to read a column, as settled on its first rows.

    ``mark`` is the decimal mark, or None while no cell has shown it. ``symbol`` is the sign or unit that
    its numbers carry. ``numeric`` says that it has numbers, whatever its ``kind``. ``grouping`` says that
    its numbers may be the names of groups, so that it keeps its cells as levels too. ``truth`` values
    are levels, and the numbers 0 and 1.
    """

    kind: Kind
    numeric: bool = False
    mark: str | None = None
    symbol: str = ""
    serial: bool = False
    doubt: str | None = None
    grouping: bool = False
    truth: bool = False


class Cells:
    """A column's cells, of which each distinct text is looked at once.

    ``na`` adds marks of a missing number, and replaces the marks of a missing text. ``codes`` index
    ``cells``, if those are not one for each row.
    """

    def __init__(
        self, cells: Sequence[str], na: Sequence[str] | None = None, codes: Ints | None = None
    ) -> None:
        self._spellings: dict[str, str] = {}
        texts = {cell for cell in cells if type(cell) is not Stored}
        self.stored = texts <= MISSING and Stored in map(type, cells)
        if not self.stored and (
            numbers := {cell: _beyond_doubt(cell) for cell in cells if type(cell) is Stored}
        ):
            self._spellings = {text: str(cell) for cell, text in numbers.items()}
            cells = [numbers[cell] if type(cell) is Stored else cell for cell in cells]
        distinct = dict.fromkeys(cells)
        position = {cell: i for i, cell in enumerate(distinct)}
        self.codes = np.fromiter(map(position.__getitem__, cells), np.int64, len(cells))
        self.codes = self.codes if codes is None else self.codes[codes]
        self.counts = np.bincount(self.codes, minlength=len(distinct)).tolist()
        self.na = None if na is None else frozenset(map(clean, ("", *na)))
        self._absent = MISSING | _NOT_A_NUMBER | (self.na or frozenset())
        self.texts = [cell.strip() for cell in distinct]
        self._cleaned = False
        self.plain = _all_plain([text for text in self.texts if text not in self._absent])
        if not self.plain:
            stripped, self.texts = self.texts, [clean(cell) for cell in distinct]
            self._cleaned = stripped != self.texts
        self.present = [i for i, text in enumerate(self.texts) if text not in self._absent]

    @cached_property
    def readings(self) -> dict[int, Reading | None]:
        return {i: _read(self.texts[i], self.plain) for i in self.present}

    def marks_used(self) -> frozenset[str]:
        return self._absent.intersection(self.texts)

    def is_tidy(self, plan: Plan) -> bool:
        """Whether any program would read these cells alike, given only the marks of a missing one."""
        if self._cleaned or plan.symbol or plan.kind == "date":
            return False
        if plan.kind != "number":
            return not any("." in text for text in (self.texts if self.stored else self._spellings.values()))
        if self.plain:
            return self.stored or plan.mark != ","
        return plan.mark != "," and all(not r or r.point == self.texts[i] for i, r in self.readings.items())

    def evidence(self) -> Counter[str]:
        """How many cells are numbers only with a decimal point, and only with a decimal comma."""
        if self.plain:
            pointed = (
                i for i in self.present if "." in self.texts[i] and not _GROUPED.fullmatch(self.texts[i])
            )
            return +Counter({".": sum(self.counts[i] for i in pointed)})
        votes: Counter[str] = Counter()
        for i, reading in self.readings.items():
            if reading and not (reading.point and reading.comma):
                votes["." if reading.point else ","] += self.counts[i]
        return +votes

    def _has_hundreds(self) -> bool:
        return any(map(_HUNDREDS.fullmatch, self.texts))

    def groups_thousands(self) -> bool:
        """Whether numbers such as 1,234 stand among ones such as 987."""
        return any("," in text for text in self.texts) and self._has_hundreds()

    def likely_mark(self, delimiter: str) -> str | None:
        """The mark that numbers such as 1.234 are taken to have, if there are any and it is not in doubt."""
        if all(not reading or reading.point == reading.comma for reading in self.readings.values()):
            return None
        mark, doubt = self._guess_mark(self.readings, delimiter)
        return None if doubt else mark

    def shows_mark(self) -> bool:
        """Whether there is any ``evidence``. The first cell mostly settles that."""
        readings = (_read(self.texts[i], self.plain) for i in self.present)
        return any(reading and not (reading.point and reading.comma) for reading in readings)

    def is_ambiguous(self) -> bool:
        """Whether any cell, such as 1.234, is another number with the other decimal mark."""
        return any(r and r.point and r.comma and r.point != r.comma for r in self.readings.values())

    def plan(self, name: str, *, quoted: bool = False) -> Plan:
        """``quoted`` says that the writer marked the cells as text."""
        if self.plain and self.present and not quoted:
            return _numeric_dates(name, [self.texts[i] for i in self.present]) or Plan("number", numeric=True)
        numbers = [i for i in self.present if self.readings[i]]
        others = [i for i in self.present if not self.readings[i]]
        texts = [self.texts[i] for i in self.present]
        if not self.present:
            return Plan("text", numeric=True)
        if {text.upper() for text in texts} <= {*_TRUTH}:
            return Plan("text", numeric=True, truth=True)
        if UNCOMPUTED in texts:
            return Plan("number", numeric=True, doubt=_UNCOMPUTED)
        if self._mostly([i for i in others if is_date(self.texts[i])]):
            return Plan("date")
        if not others and (dated := _numeric_dates(name, texts)):
            return dated
        measures = {i: measure for i in others if (measure := split_measure(self.texts[i]))}
        decorated = [i for i in others if is_decorated(self.texts[i])]
        # A mark such as n.d. may fill most of a column, so distinct texts count as well as cells.
        if numbers and (self._mostly([*numbers, *measures, *decorated]) or len(numbers) >= len(others)):
            symbols: Counter[str] = Counter()
            for i, reading in self.readings.items():
                if reading:
                    symbols[reading.symbol] += self.counts[i]
            plan = Plan("number", numeric=True, symbol=symbols.most_common(1)[0][0])
            return self._as_groups(plan, [self.texts[i] for i in others], quoted)
        if self._mostly([*measures, *decorated]):
            units = {unit for _, unit in measures.values()}
            example = self.texts[[*measures, *decorated][0]]
            symbol = units.pop() if len(units) == 1 else ""
            doubt = f"holds numbers with text, such as '{example}'"
            return Plan("text", numeric=bool(symbol), symbol=symbol, doubt=doubt)
        return Plan("text")

    def _as_groups(self, plan: Plan, words: Sequence[str], quoted: bool) -> Plan:
        """A few recurring numbers name groups if they are percentages or sums of money, stand among words,
        or are quoted and differ only in spelling. Groups of like size are a design's, and so are no default
        variable."""
        counts = [self.counts[i] for i in self.present]
        if len(counts) > FEW_LEVELS or min(counts) < 2:
            return plan
        values = [float(reading.point or reading.comma or 0) for reading in self.readings.values() if reading]
        if quoted and not words and len(set(values)) < len(values):
            return replace(plan, kind="text", grouping=True)
        named = bool(words) and all(word[0].isalpha() and not is_mark(word) for word in words)
        if len(counts) > _MOST_DOSES or not (named or (plan.symbol and not words)):
            return plan
        return replace(plan, kind="text" if max(counts) <= 2 * min(counts) else "number", grouping=True)

    def _mostly(self, chosen: Sequence[int]) -> bool:
        return 2 * sum(self.counts[i] for i in chosen) >= sum(self.counts[i] for i in self.present)

    def read(self, plan: Plan, delimiter: str, *, exact: bool) -> Column:
        """``exact`` keeps what each decimal loses in becoming a double."""
        numbers, doubt = None, plan.doubt
        unreadable: dict[int, str] = {}
        if plan.numeric:
            numbers, unreadable, unsure = self._numbers(plan, delimiter, exact)
            doubt = doubt or unsure
        if plan.kind == "number" and not plan.grouping:
            return Column("number", numbers, None, unreadable, doubt)
        absent = self._absent if plan.grouping else MISSING if self.na is None else self.na
        texts = [self._spellings.get(text, text) for text in self.texts]
        names = [None if text in absent else _serial_date(text) if plan.serial else text for text in texts]
        return Column(
            plan.kind, numbers, recode(self.codes, names), unreadable, doubt, grouping=plan.grouping
        )

    def _numbers(self, plan: Plan, delimiter: str, exact: bool) -> tuple[Numeric, dict[int, str], str | None]:
        values, low = np.full(len(self.texts), np.nan), np.zeros(len(self.texts))
        faulty = np.zeros(len(self.texts), dtype=bool)
        texts, doubt = self._number_texts(plan, delimiter)
        faulty[[i for i in self.present if i not in texts]] = True
        values[list(texts)] = list(map(float, texts.values()))
        for i, text in texts.items() if exact else ():
            # A double holds any whole number of 15 digits.
            if len(text) > 15 or not text.isdigit():
                low[i] = _lost(text)
        values = without_codes(values, self.na or ())
        unreadable = {i: self.texts[self.codes[i]] for i in np.flatnonzero(faulty[self.codes]).tolist()}
        return Numeric(values[self.codes], low[self.codes] if low.any() else None), unreadable, doubt

    def _number_texts(self, plan: Plan, delimiter: str) -> tuple[dict[int, str], str | None]:
        """Each cell that is a number as ``float`` takes it, and any doubt about the decimal mark."""
        if plan.truth:
            return {i: _TRUTH[word] for i in self.present if (word := self.texts[i].upper()) in _TRUTH}, None
        mark, doubt = (".", None) if self.stored else (plan.mark, None)
        if self.plain and mark == "." and not plan.symbol:
            return {i: self.texts[i] for i in self.present}, None
        readings = self.readings
        if plan.kind == "text" and plan.symbol and not plan.grouping:
            readings = {i: _measure(self.texts[i], plan.symbol) for i in self.present}
        if mark is None:
            mark, doubt = self._guess_mark(readings, delimiter)
        texts = {}
        for i, reading in readings.items():
            text = reading and (reading.point if mark == "." else reading.comma)
            if reading and text and (reading.symbol == plan.symbol or float(text) == 0):
                texts[i] = text
        return texts, doubt

    def _guess_mark(self, readings: dict[int, Reading | None], delimiter: str) -> tuple[str, str | None]:
        """The mark where the rest of the file does not show it, and any doubt about that."""
        if votes := self.evidence():
            return votes.most_common(1)[0][0], None
        unsure = [i for i, reading in readings.items() if reading and reading.point != reading.comma]
        if not unsure:
            return ".", None
        text = self.texts[unsure[0]]
        mark = "," if "," in text else "."
        if delimiter == "," and self.groups_thousands():
            return ".", None
        if (mark == ",") == (delimiter == ";") and (delimiter == "," or not self._has_hundreds()):
            return mark, None
        return mark, (
            f"holds '{text}', whose {'comma' if mark == ',' else 'point'} may mark decimals or thousands. "
            "Give the data set 'decimal: point' or 'decimal: comma'"
        )


def plan_columns(
    names: Sequence[str],
    columns: Sequence[Cells],
    mark: str | None,
    delimiter: str = "",
    quoted: Collection[str] = (),
) -> list[Plan]:
    """A column whose own cells do not show the decimal mark takes it from the others, if they agree."""
    plans = [cells.plan(name, quoted=name in quoted) for name, cells in zip(names, columns, strict=True)]
    votes = [
        cells.evidence() if plan.kind == "number" else Counter()
        for plan, cells in zip(plans, columns, strict=True)
    ]
    own = [count.most_common(1)[0][0] if count else None for count in votes]
    shown = set(own) - {None}
    numeric = [cells for plan, cells in zip(plans, columns, strict=True) if plan.kind == "number"]
    if not shown and delimiter == "," and any(cells.groups_thousands() for cells in numeric):
        shown = {"."}
    shared = shown.pop() if len(shown) == 1 else None
    return [
        replace(plan, mark=mark or each or shared or (cells.likely_mark(delimiter) if plan.numeric else None))
        for plan, each, cells in zip(plans, own, columns, strict=True)
    ]


def declared_plan(plan: Plan, kind: Kind, cells: Cells) -> Plan:
    """The plan for a column whose kind the spec gives."""
    if kind == "number":
        measured = plan.kind == "text" and plan.symbol and not plan.grouping
        return (
            plan
            if measured
            else Plan("number", numeric=True, mark=plan.mark, symbol=plan.symbol, truth=plan.truth)
        )
    serial = kind == "date" and all(_SERIAL_DATE.fullmatch(_whole(cells.texts[i])) for i in cells.present)
    return Plan(kind, serial=serial)


def without_codes(values: Floats, na: Sequence[str] | frozenset[str]) -> Floats:
    """With NaN for each number that stands for a missing cell, as −999 may."""
    codes = [code for code in map(rough_value, na) if code is not None]
    return np.where(np.isin(values, codes), np.nan, values) if codes else values


@lru_cache(maxsize=1 << 14)
def _lost(number: str) -> float:
    """What a decimal loses in becoming a double."""
    value = float(number)
    if not value or not math.isfinite(value):
        return 0.0
    return float(_EXACT.subtract(Decimal(number), Decimal.from_float(value)))


def _all_plain(texts: Sequence[str]) -> bool:
    if not _PLAIN.fullmatch("\n".join(texts)):
        return False
    try:
        list(map(float, texts))
    except ValueError:
        return False
    return True


def _read(text: str, plain: bool) -> Reading | None:
    if not plain:
        return read_number(text)
    return Reading(text, text.replace(".", "") if "." not in text or _GROUPED.fullmatch(text) else None)


def _measure(text: str, unit: str) -> Reading | None:
    number, found = split_measure(text) or (text, "")
    reading = read_number(number)
    return reading and reading._replace(symbol=found)


def _beyond_doubt(number: str) -> str:
    """A stored number among texts, written so that either decimal mark reads it alike."""
    mantissa, _, power = number.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    return f"{whole}{decimals}e{int(power or 0) - len(decimals)}" if decimals else str(number)


def _numeric_dates(name: str, texts: Sequence[str]) -> Plan | None:
    named = _DATE_NAME.search(name) is not None
    if named:
        texts = list(map(_whole, texts))
    if all(map(_COMPACT_DATE.fullmatch, texts)) and (named or (len(texts) > 5 and min(map(len, texts)) == 8)):
        return Plan("date", numeric=True)
    if named and all(map(_SERIAL_DATE.fullmatch, texts)):
        return Plan("date", numeric=True, serial=True)
    return None


def _serial_date(text: str) -> str:
    days = _whole(text)
    return str(_DAY_ZERO + datetime.timedelta(int(days))) if _SERIAL_DATE.fullmatch(days) else text


def _whole(text: str) -> str:
    """A date's digits, without the separators or the .0 of a program that took it for a number."""
    return re.sub(r"[.,]0$|[.,' ](?=[0-9]{3}(?![0-9]))", "", text)
