"""The reported results as the engine weighs them: labelled numbers, and words at known distances."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

from .._document.reported import Reading, ReportedNumber, ReportedResult
from .._document.statement import Number, Passage
from .._document.statistics import STATISTICS, Role, kind_of
from .._document.studies import study_of_clause
from .._document.text import Span
from .model import Digits

# How much a mention counts, by where it stands.
OWN, _SENTENCE, _CAPTION, _HEADING = 1.0, 0.75, 0.8, 0.4
_LATER_CLAUSES = 0.6
_EARLIER_SENTENCES = (0.5, 0.35, 0.25)
_CLAUSE_END = re.compile(r"(?<=\)),\s+(?:and|but|whereas|while)\s")
_LONGEST_PASSAGE, _MOST_CLAUSES = 600, 4
# The usual size of each kind whose small values are no more alike than its others.
_TYPICAL = {"test": 1.0, "effect": 0.1}
_CORRELATIONS = ("r", "rho", "tau", "beta")
# What a number with no label but its unit may be.
_UNLABELLED = {"quantity": ("mean", "median", "difference"), "percent": ("percent", "mean", "difference")}


@dataclass(frozen=True, eq=False)
class Entry:
    """A number of a ``kind`` in the registry of statistics, or of none, under the ``lines`` of its label.

    A degree of freedom in a statistic's brackets has its position there as ``df``, and that statistic has
    so many ``brackets``. Numbers with one ``heading`` stand in one column, or under one label in prose.
    """

    number: Number
    kind: str | None
    lines: tuple[str, ...]
    heading: object = None
    unit: str = ""
    level: float | None = None
    df: int | None = None
    brackets: int = 0

    @cached_property
    def value(self) -> float:
        """45 for 45%."""
        return self.number.value * self._percent

    @cached_property
    def step(self) -> float:
        """One unit of the last digit. A fraction is exact."""
        return 0.0 if "/" in self.number.text else self.number.unit * self._percent

    @property
    def _percent(self) -> int:
        return 100 if self.number.printed.text.endswith("%") else 1

    @cached_property
    def digits(self) -> Digits:
        typical = 0.3 if self.kind in _CORRELATIONS else _TYPICAL.get(self.role or "", 0.0)
        digits = Digits.of(self.value, self.step, self.number.bits, typical)
        # A sum of ranks is whole or a half, and its standard deviation is about its size to the power ¾.
        return digits._replace(odds=min(digits.odds, 2 * digits.size**0.75)) if self.is_of_ranks else digits

    @property
    def is_of_ranks(self) -> bool:
        return self.kind in ("u", "w", "v") and self.value > 1

    @cached_property
    def role(self) -> Role | None:
        return STATISTICS[self.kind].role if self.kind else None

    @property
    def in_prose(self) -> bool:
        return not isinstance(self.heading, tuple)

    @property
    def is_long(self) -> bool:
        """Whether it has five digits or so, as only a computed number has."""
        return self.number.bits > 14

    @cached_property
    def is_test(self) -> bool:
        return self.role == "test" or self.brackets > 0

    @cached_property
    def has_df(self) -> bool:
        """Whether the statement's degrees of freedom may be its own."""
        return self.is_test or self.kind in ("r", "rho", "statistic")

    @cached_property
    def has_unit(self) -> bool:
        """Whether it is on the scale of the measurements."""
        return self.role in ("estimate", "spread", "limit") and self.kind not in _CORRELATIONS

    @property
    def kinds(self) -> tuple[str, ...]:
        """What it may be, the likeliest first."""
        return _UNLABELLED.get(self.kind or "", (self.kind,) if self.kind else ())


@dataclass(eq=False)
class Statement:
    """The numbers of one claim. Those of one sentence or one table share a ``group``.

    A row with blanks that has lost its alignment has several ``readings``; the first is the likeliest.
    In a table, statements that stand in line share a ``row`` or a ``column``. In prose, the ``qualifier`` is
    what its label says that it is of.
    """

    readings: Sequence[Sequence[Entry]]
    passages: Sequence[Passage]
    group: object
    study: str = ""
    in_table: bool = False
    row: object = None
    column: object = None
    row_label: str = ""
    panel: str = ""
    qualifier: str = ""

    @property
    def run(self) -> object:
        """What stems from one run of an analysis: a sentence, or a table's panel."""
        return self.group, self.panel

    @property
    def entries(self) -> Sequence[Entry]:
        return self.readings[0]

    @property
    def numbers(self) -> list[Number]:
        return [entry.number for entry in self.entries]

    @cached_property
    def start(self) -> int:
        return self.entries[0].number.span[0]

    @cached_property
    def lead(self) -> Entry:
        """The number that says most about it: a statistic, or else the first estimate."""
        order = {"test": 0, "estimate": 1, "effect": 2, "count": 4, "p": 5, "df": 6}
        return min(self.entries, key=lambda e: (not e.number.is_point, order.get(e.role or "", 3)))

    @cached_property
    def df(self) -> tuple[float, ...]:
        """Its degrees of freedom, the numerator's first."""
        own = [entry for entry in self.entries if entry.role == "df"]
        return tuple(entry.value for entry in sorted(own, key=lambda e: (e.df or 0, e.kind == "df2")))

    @property
    def words(self) -> str:
        """Those of its sentence, or its labels and its table's caption."""
        return " ".join(passage.text for passage in self.passages if passage.weight >= _SENTENCE)


def statement_of(result: ReportedResult, reading: Reading) -> Statement | None:
    """None for a result that only sums up others, as "all ts > 2" does."""
    numbers = [each for each in result.numbers if not each.of_several]
    if all(each.role == "df" for each in numbers):
        return None
    place = result.position
    entries = [_entry(each, result) for each in numbers]
    if place is None:
        # Whatever word stands before it, a number that an SD follows is a mean.
        if [each.kind for each in entries[:2]] == [None, "sd"]:
            entries[0] = replace(entries[0], kind="mean", lines=("M",))
        # A label may name its group, as M_control does.
        labels = [
            Passage(each.label, OWN, True)
            for each in numbers[:1]
            if len(each.label) > 2 and not kind_of(each.label)
        ]
        # Outside the studies' own sections, a clause may say which study it is of.
        clause = " ".join(map(reading.words, result.own))
        study = result.study or study_of_clause(clause, reading.words(result.sentence))
        passages = [*labels, *_in_prose(result, reading)]
        qualifier = reading.words(result.qualifier) if result.qualifier else ""
        return Statement([entries], passages, result.sentence, study, qualifier=qualifier)
    heads = (" ".join(reversed(own)) for own in (place.row_labels, place.column_heads))
    passages = [Passage(text, OWN, True) for text in heads]
    passages += [Passage(place.table.caption, _CAPTION), Passage(place.table.notes, _HEADING)]
    passages = [each for each in passages if each.text]
    return Statement(
        [entries],
        passages,
        place.table,
        result.study,
        True,
        place.row,
        place.column,
        "".join(place.row_labels[:1]),
        "".join(place.row_labels[1:][-1:]),
    )


def _entry(reported: ReportedNumber, result: ReportedResult) -> Entry:
    """A degree of freedom with a label of its own is paired by that label, and not by its position."""
    place, df = result.position, [each for each in result.df if result.test and not each.label]
    # Only their order tells apart the unlabelled numbers of one cell.
    what = reported.kind, reported.label or reported.kind or result.numbers.index(reported)
    heading = (place.table, place.column, *what) if place else reported.label or None
    return Entry(
        reported.number,
        reported.kind,
        (reported.label,),
        heading,
        reported.unit,
        reported.level,
        df.index(reported) if reported in df else None,
        len(df) if reported is result.test else 0,
    )


def _next_clause(result: ReportedResult, reading: Reading) -> int:
    """Where its clause ends: at a conjunction, or after a test at the words of the next result."""
    last, end = result.numbers[-1].number.span[1], result.sentence[1]
    at = bisect_left(reading.results, last, key=lambda each: each.numbers[0].number.span[0])
    later = takewhile(lambda each: each.sentence == result.sentence, reading.results[at : at + _MOST_CLAUSES])
    starts = (start for each in later for start, _ in each.own if start >= last)
    turn = _CLAUSE_END.search(reading.text, last, end)
    return min(next(starts, end) if result.test else end, turn.start() if turn else end)


def _in_prose(result: ReportedResult, reading: Reading) -> Iterator[Passage]:
    def passage(span: Span, weight: float) -> Iterator[Passage]:
        if text := reading.words(span)[-_LONGEST_PASSAGE:]:
            yield Passage(text, weight, weight == OWN)

    for span in result.own:
        yield from passage(span, OWN)
    (start, end), parting = result.sentence, _next_clause(result, reading)
    yield from passage((start, parting), _SENTENCE)
    yield from passage((parting, end), _LATER_CLAUSES)
    at = bisect_left(reading.sentences, result.sentence)
    for span, weight in zip(reading.sentences[max(at - 3, 0) : at][::-1], _EARLIER_SENTENCES, strict=False):
        yield from passage(span, weight)
    yield from (Passage(heading, _HEADING) for heading in result.headings[:1])
