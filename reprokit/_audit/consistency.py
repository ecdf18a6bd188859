"""A test result against itself: does p follow from the statistic, and F from Λ or T²?

Each printed number stands for the whole range that rounds to it, so a result is called wrong only if no
values in those ranges fit together.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product

from .._declare import words as w
from .._document.spelling import key
from .._document.statement import Entry, Number, Statement
from ..stats._tails import chi2_tail, f_tail, two_sided_t_tail
from .compare import show
from .finding import Verdict

ONE_TAILED = re.compile(
    r"\b(?:one|1)[- ]?(?:tail|sided)|\bdirectional\b|alternative[^\n]*(?:greater|less)", re.I
)
_MULTIPLIED = r"Bonferroni|\bHolm"
_SPHERICITY = r"Greenhouse|Huynh|\bG-?G\b|\bH-?F\b"
# These may give a smaller p-value too.
_RESAMPLED = r"permutation|bootstrap|Monte Carlo|\bexact (?:p|test|sig)"
ADJUSTED = re.compile(
    rf"{_MULTIPLIED}|{_SPHERICITY}|{_RESAMPLED}|Tukey|[SŠ]id[aá]k|Scheff|Dunnett|Games|\bFDR\b|Benjamini"
    r"|\bp[-_. ]?(?:value )?(?:adj|corr|bonf)|-corrected"
    r"|\b(?:adjusted|corrected) (?:p\b|for multiple|degrees|df)",
    re.IGNORECASE,
)
_EITHER_WAY = re.compile(f"{_SPHERICITY}|{_RESAMPLED}", re.IGNORECASE)
_USUAL_FAMILIES = (2, 3, 4, 5, 6, 10, 15)

_SYMBOLS = {"t": w.T, "F": w.F, "χ²": (*w.CHI2, "X²", "Q", "H", "Wald χ²"), "z": w.Z, "r": w.CORRELATION}
_OTHERS = {
    "p": w.P_VALUE, "df": w.DF, "df1": w.DF1, "df2": w.DF2, "n": w.N, "SS": w.SS, "MS": w.MS, "T²": w.T2,
    "Λ": w.WILKS[:-1], "V": w.PILLAI[:-1], "value": w.STATISTIC,
}  # fmt: skip
_KINDS = {key(word): kind for kind, words in (_OTHERS | _SYMBOLS).items() for word in words}
_ERROR_ROW = re.compile(r"\b(?:error|residuals?|within groups)\b", re.IGNORECASE)
_USUAL_ALPHA = 0.05

Range = tuple[float, float]


@dataclass(frozen=True)
class SelfCheck:
    """The verdict on ``number``, which is the p-value if there is one.

    Without a verdict, ``explanation`` says why.
    """

    number: Number
    quantity: str
    computed: float
    shown: str
    verdict: Verdict | None
    cause: str | None = None
    explanation: str | None = None
    changes_decision: bool = False


@dataclass(frozen=True)
class Customs:
    """What a document says anywhere, often once in its methods, of how its p-values were found."""

    one_tailed: bool
    sphericity: bool
    multiplied: bool

    @classmethod
    def of(cls, text: str) -> Customs:
        named = (re.search(pattern, text) for pattern in ("Greenhouse|Huynh", _MULTIPLIED))
        return cls(bool(ONE_TAILED.search(text)), *map(bool, named))


@dataclass(frozen=True)
class _Test:
    symbol: str
    statistic: Number
    df: Sequence[Range]
    others: Mapping[str, Number]

    def __str__(self) -> str:
        df = ", ".join(f"{each:g}" for each in self.printed_df)
        equals = "= " if self.statistic.is_point else ""
        return f"{self.symbol}{f'({df})' if df else ''} {equals}{self.statistic.text}"

    @property
    def printed_df(self) -> list[float]:
        return [(low + high) / 2 for low, high in self.df]

    def p_value(self, value: float, df: Sequence[float]) -> float:
        if self.symbol == "F":
            return f_tail(value, *df).p
        if self.symbol == "χ²":
            return chi2_tail(value, *df).p
        if self.symbol == "r":
            value = value * math.sqrt(df[0] / (1 - value**2)) if value < 1 else math.inf
        return two_sided_t_tail(value, df[0] if df else math.inf).p if value < math.inf else 0.0

    def p_range(self) -> Range:
        values = [self.p_value(x, df) for x in _size(self.statistic) for df in product(*self.df)]
        return min(values), max(values)


def is_test(statement: Statement) -> bool:
    """Whether it has a test's statistic or a p-value."""
    return any(_kind(entry) in ("p", "T²", "Λ", "V", "t", "F", "χ²", "z") for entry in statement.entries)


def check_itself(
    statement: Statement, table: Sequence[Statement], around: str, customs: Customs
) -> SelfCheck | None:
    """``table`` has the rows of its table, and ``around`` the words near it."""
    test = _test_in(statement, table) if len(statement.readings) == 1 else None
    if test is None:
        return None
    p = test.others.get("p")
    check = _PValue(test, p).check(around, customs) if p and 0 <= p.value <= 1 else None
    if check and check.verdict != "agrees":
        return check
    low, high = _size(test.statistic)
    for symbol, source, values in _sources(test, statement):
        nearest = min(((a + b) / 2 for a, b in values), key=lambda value: abs(value - low))
        check = check or SelfCheck(test.statistic, "f", nearest, f"{nearest:.4g}", "agrees")
        if not any(a <= high and low <= b for a, b in values):
            explanation = (
                f"{test} does not follow from {symbol} = {source.text}, which gives about {nearest:.4g}."
            )
            return replace(check, verdict="differs", cause="inconsistent", explanation=explanation)
    return check


class _PValue:
    """A printed p-value, which stands for ``least`` to ``most``. Its test gives ``low`` to ``high``."""

    def __init__(self, test: _Test, p: Number) -> None:
        self.test, self.p = test, p
        self.low, self.high = test.p_range()
        self.computed = test.p_value(abs(test.statistic.value), test.printed_df)
        self.shown = show(Decimal(self.computed), p.printed)
        # rstatix pads a rounded p-value with zeros.
        padded = "0e-" in p.text and p.value > 0
        self.unit = float(replace(p.printed, value=p.printed.value.normalize()).unit) if padded else p.unit
        self.least, self.most = (p.value - self.unit / 2, p.value + self.unit / 2) if p.is_point else _size(p)

    def check(self, around: str, customs: Customs) -> SelfCheck:
        test, p = self.test, self.p
        if self._fits(self.low, self.high):
            return self._ruled("agrees")
        sided = test.symbol in ("t", "z", "r") or test.df[0] == (1, 1)
        halved = sided and self._fits(self.low / 2, self.high / 2)
        other_tail = sided and self._fits(1 - self.high / 2, 1 - self.low / 2)
        if (halved and customs.one_tailed) or (other_tail and ONE_TAILED.search(around)):
            explanation = "It is the one-tailed p-value, and the document speaks of such tests."
            return self._ruled("agrees", "convention", explanation)
        if adjustment := self._adjustment(around, customs):
            return self._ruled(
                None, None, f"It does not follow from {test}, but may be adjusted: {adjustment}."
            )
        gives = f"{test} gives p {'=' if test.statistic.is_point else 'about'} {self.shown}"
        if p.is_point and p.value < self.low < p.value + self.unit and p.value:
            return self._ruled(
                "rounding", "truncation", f"{gives}. That cut off, and not rounded, is {p.text}."
            )
        if p.is_point and halved:
            return self._ruled(
                "differs", "one_tail", f"{gives}. The printed value is half that, as for one tail."
            )
        if p.is_point and self.high < p.value == self.unit:
            return self._ruled("differs", "bound", f"{gives}, so p < {p.text} was probably meant.")
        return self._ruled("differs", "inconsistent", f"{gives}. One of these numbers is wrong.")

    def _adjustment(self, around: str, customs: Customs) -> str | None:
        """Words nearby excuse any larger p-value. Words far away excuse only one that their method gives."""
        larger, test = self.least > self.high, self.test
        if word := (ADJUSTED if larger else _EITHER_WAY).search(around):
            return f"the text says '{word[0]}'"
        df = test.printed_df
        if customs.sphericity and test.symbol == "F" and df[0] > 1 and (df[1] / df[0]).is_integer():
            # Geisser and Greenhouse (1958): ε is at least 1/df₁.
            bounds = [test.p_value(value, (1, df[1] / df[0])) for value in _size(test.statistic)]
            if self._fits(min(self.low, *bounds), max(self.high, *bounds)):
                return "the document speaks of a correction for sphericity"
        multiples = ((min(k * self.low, 1), min(k * self.high, 1)) for k in _USUAL_FAMILIES)
        if (
            customs.multiplied
            and larger
            and test.symbol != "F"
            and any(self._fits(*each) for each in multiples)
        ):
            return "the document speaks of Bonferroni's method, or Holm's"
        return None

    def _fits(self, low: float, high: float) -> bool:
        return low <= self.most * (1 + 1e-9) and self.least <= high * (1 + 1e-9)

    def _ruled(self, verdict: Verdict | None, cause: str | None = None, why: str | None = None) -> SelfCheck:
        crosses = (self.most <= _USUAL_ALPHA < self.low) or (self.high < _USUAL_ALPHA <= self.least)
        decisive = verdict == "differs" and crosses
        return SelfCheck(self.p, "p_value", self.computed, self.shown, verdict, cause, why, decisive)


def _kind(entry: Entry) -> str | None:
    stacked = (" ".join(reversed((entry.label, *entry.above[:depth]))) for depth in (1, 0))
    return next((_KINDS[key(text)] for text in stacked if key(text) in _KINDS), None)


def _size(number: Number) -> Range:
    """The absolute values that round to a number, or that meet its bound."""
    value, half = abs(number.value), float(number.printed.unit) / 2
    if number.printed.relation != "=":
        return (0.0, value) if (number.printed.relation[0] == "<") == (number.value >= 0) else (value, 1e100)
    return max(value - half, 0), value + half


def _df(number: Number, rounded: bool = True) -> Range:
    """A whole number of five or more may be a corrected df that was rounded."""
    value = number.value
    if value.is_integer():
        return (value - 0.5, value + 0.5) if rounded and value >= 5 and number.is_whole else (value, value)
    return _size(number)


def _test_in(statement: Statement, table: Sequence[Statement]) -> _Test | None:
    plain = [(kind, entry) for entry in statement.entries if entry.df is None and (kind := _kind(entry))]
    others = {kind: entry.number for kind, entry in reversed(plain)}
    symbols = [kind for kind, _ in plain if kind in _SYMBOLS]
    # With t beside r, or F beside χ², the p-value is that of the last one before it.
    before = [
        kind for kind, e in plain if kind in _SYMBOLS and "p" in others and e.number.span < others["p"].span
    ]
    chosen = [kind for kind in before or symbols if kind != "r"] or symbols
    if not chosen or sum(kind == "p" for kind, _ in plain) > 1:
        return None
    symbol, statistic = chosen[-1], others[chosen[-1]]
    df = [entry.number for entry in statement.entries if entry.df is not None and _kind(entry) == symbol]
    if symbol == "F":
        df = df or [others[kind] for kind in ("df1", "df2") if kind in others]
        if not df and "df" in others and (error := _error_df(statement, table, others)):
            df = [others["df"], error]
    elif symbol != "z" and not df and "df" in others:
        df = [others["df"]]
    ranges = [_df(each, rounded=symbol == "t" or (symbol == "F" and k == 1)) for k, each in enumerate(df)]
    if symbol == "r" and not df and "n" in others:
        ranges = [(others["n"].value - 2,) * 2]
    complete = len(ranges) == {"F": 2, "z": 0}.get(symbol, 1) and all(low > 0 for low, _ in ranges)
    possible = abs(statistic.value) <= 1 if symbol == "r" else statistic.value >= 0 or symbol in ("t", "z")
    return _Test(symbol, statistic, ranges, others) if complete and possible else None


def _error_df(row: Statement, table: Sequence[Statement], own: Mapping[str, Number]) -> Number | None:
    """The df of the error row below, if its mean square is the one that gives this row's F."""

    def mean_square(numbers: Mapping[str, Number]) -> Range | None:
        if "MS" in numbers:
            return _size(numbers["MS"])
        df = numbers["df"].value if "SS" in numbers and "df" in numbers else 0
        return (_size(numbers["SS"])[0] / df, _size(numbers["SS"])[1] / df) if df else None

    top, (low, high) = mean_square(own), _size(own["F"])
    if top is None or row not in table:
        return None
    errors = (each for each in table[table.index(row) + 1 :][:40] if _ERROR_ROW.search(each.passages[0].text))
    for entries in (entries for each in errors for entries in each.readings):
        numbers = {kind: entry.number for entry in entries if (kind := _kind(entry))}
        bottom = mean_square(numbers) if "df" in numbers else None
        if bottom and top[0] <= high * bottom[1] and low * bottom[0] <= top[1]:
            return numbers["df"] if own["df"].is_whole == numbers["df"].is_whole else None
    return None


def _sources(test: _Test, statement: Statement) -> Iterator[tuple[str, Number, list[Range]]]:
    """Each criterion that F should follow from, with the F that it gives for each shape that has these df."""
    if test.symbol != "F" or test.statistic.printed.relation != "=":
        return
    df1, df2 = (sum(each) / 2 for each in test.df)
    criteria = dict(test.others)
    if statement.in_table and "value" in criteria:
        criteria[_KINDS.get(key(statement.passages[0].text), "")] = criteria["value"]
    shapes = [(p, df1 / p) for p in range(1, int(min(df1, 1e4) ** 0.5) + 1) if df1 % p == 0]
    exponents = {
        math.sqrt((df1**2 - 4) / (p * p + q * q - 5)) if p * p + q * q > 5 else 1.0 for p, q in shapes
    }
    formulas: dict[str, list[Callable[[float], float]]] = {
        # Rao (1951) for Λ, Pillai (1955) for V, and Hotelling (1931) for T².
        "Λ": [lambda x, s=s: (max(x, 1e-300) ** (-1 / s) - 1) * df2 / df1 for s in exponents],  # type: ignore[misc]
        "V": [lambda x, s=s: x / max(s - x, 1e-300) * df2 / df1 for s, _ in shapes],  # type: ignore[misc]
        "T²": [lambda x: x * df2 / (df1 * (df1 + df2 - 1))],
    }
    slack = 1 + (0.5 / df2 if len(shapes) > 1 else 0) + 1e-9
    for symbol, rules in formulas.items():
        source = criteria.get(symbol)
        if source and rules and source.printed.relation == "=" and (symbol != "Λ" or source.value <= 1):
            ends = [sorted(map(rule, _size(source))) for rule in rules]
            yield symbol, source, [(low / slack, high * slack) for low, high in ends]
