"""What a document claims: its reported results, and the numbers that are no results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, TypeAlias

from .._spec.numbers import Printed, Relation
from .statement import Array, Number
from .statistics import STATISTICS, Role, Statistic
from .text import Span

USUAL_ALPHA = Decimal("0.05")

Rule: TypeAlias = Literal[
    "year",
    "citation",
    "page",
    "reference",
    "name",
    "axis",
    "design",
    "threshold",
    "formula",
    "code",
    "listing",
]


@dataclass(frozen=True, eq=False)
class ReportedNumber:
    """A printed number, and what its label says that it is.

    ``kind`` is a name in ``STATISTICS``, or None where the ``label`` is unknown or missing. ``unit`` is
    as printed, such as % or ms. ``of`` is the kind of the number that this one qualifies: the test of a
    p-value or of a df, or the estimate of a standard error or of an interval's end. ``level`` is that
    interval's, as 0.95, if it is stated. A number ``of_several`` bounds a number of results, as in Fs < 1.84.
    """

    number: Number
    kind: str | None
    label: str = ""
    unit: str = ""
    of: str | None = None
    level: float | None = None
    of_several: bool = False

    @property
    def statistic(self) -> Statistic | None:
        return STATISTICS[self.kind] if self.kind else None

    @property
    def role(self) -> Role | None:
        return STATISTICS[self.kind].role if self.kind else None

    @property
    def relation(self) -> Relation:
        return self.number.printed.relation

    @property
    def value(self) -> float:
        """In its ``unit``: 45 for 45%, whether the sign stands after the digits or over their column."""
        return float(self.number.printed.value * self._scale)

    @property
    def step(self) -> float:
        """One unit of the last printed digit, on the scale of ``value``."""
        return float(self.number.printed.unit * self._scale)

    @property
    def is_mark(self) -> bool:
        """Whether it is "ns" or stars, which bound a p-value without any digit."""
        return not any(map(str.isdigit, self.number.text))

    @property
    def _scale(self) -> int:
        return 100 if self.number.printed.text.endswith("%") else 1


def p_mark(text: str, span: Span, relation: Relation, level: Decimal = USUAL_ALPHA) -> ReportedNumber:
    """The bound on a p-value for which "ns" (p > .05) or a legend's stars (p < ``level``) stand."""
    return ReportedNumber(Number(text, span, Printed(text, level, relation)), "p", text)


@dataclass(frozen=True)
class TableWords:
    """A cell that holds words, as "Yes" in a row of fixed effects does, placed as a `TablePosition` is."""

    text: str
    row_labels: tuple[str, ...]
    column_heads: tuple[str, ...]
    row: int
    column: int


@dataclass(frozen=True, eq=False)
class ReportedTable:
    """``label`` is as in "Table 2". ``stars`` is its legend: the bound on p for which each mark stands."""

    span: Span
    label: str = ""
    caption: str = ""
    notes: str = ""
    stars: Mapping[str, Decimal] = field(default_factory=dict)
    words: Sequence[TableWords] = ()


@dataclass(frozen=True)
class TablePosition:
    """Where a result stands in a table. Rows and columns count from 0, among those that have cells.

    ``row_labels`` run from the row's own label outward to its variable and its panel, and
    ``column_heads`` from the nearest line upward. A result that takes a whole row has no ``column``.
    Both say of what the numbers are: the names of statistics, as in "mean (SD)", are left out of them, and
    so is the ``n`` that the column's head or a row of its own states.
    """

    table: ReportedTable
    row_labels: tuple[str, ...]
    column_heads: tuple[str, ...]
    row: int
    column: int | None = None
    n: ReportedNumber | None = None


@dataclass(frozen=True, eq=False)
class ReportedResult:
    """The numbers of one claim, in the order in which they are printed.

    That is a test with its df, p-value, effect size and interval; a mean with its SD; a count with its
    total and percentage; or a table's cell or row. ``own`` are the stretches of its ``sentence`` that say
    what it is of, and that belong to no other result. In a table, ``sentence`` is its row and
    ``paragraph`` the table. ``study`` is the number of the study or experiment under whose heading it
    stands, and ``headings`` are those above it, the nearest first.
    """

    numbers: tuple[ReportedNumber, ...]
    sentence: Span
    paragraph: Span
    own: tuple[Span, ...] = ()
    study: str = ""
    headings: tuple[str, ...] = ()
    position: TablePosition | None = None
    qualifier: Span | None = None
    """The part of its first label that says what it is of, as "age" does in "mean age = 22"."""

    @property
    def span(self) -> Span:
        """From its first number to its last, without the degrees of freedom in a table's head."""
        start = self.sentence[0] if self.position else 0
        spans = [
            each.number.span for each in self.numbers if each.role != "df" or each.number.span[0] >= start
        ]
        return min(start for start, _ in spans), max(end for _, end in spans)

    def first(self, *kinds: str) -> ReportedNumber | None:
        """Its first number that has one of these kinds."""
        return next((each for each in self.numbers if each.kind in kinds), None)

    @property
    def test(self) -> ReportedNumber | None:
        """The statistic to which its p-value belongs. Without any other, that is a correlation."""
        p = self.first("p", "adjusted_p")
        if p and p.of and STATISTICS[p.of].distribution and (named := self.first(p.of)):
            return named
        tests = [each for each in self.numbers if each.role == "test"]
        with_distribution = (each for each in tests if STATISTICS[each.kind or ""].distribution)
        return next(with_distribution, tests[0] if tests else self.first("r", "rho"))

    @property
    def df(self) -> tuple[ReportedNumber, ...]:
        """The degrees of freedom of its test, the numerator's first."""
        test = self.test
        others = {
            each.kind for each in self.numbers if each.statistic and each.statistic.dfs and each is not test
        }
        own = [each for each in self.numbers if each.role == "df" and each.of not in others]
        # Beside the two of an F, a plain df is that of the hypothesis, as in a MANOVA's table.
        if {"df1", "df2"} <= {each.kind for each in own}:
            own = [each for each in own if each.kind != "df"]
        return tuple(sorted(own, key=lambda each: each.kind == "df2"))


@dataclass(frozen=True)
class SetAside:
    """A number that is no result, with the ``rule`` that says so, its ``unit``, and the sentence it is in."""

    number: Number
    rule: Rule
    sentence: Span
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Reading:
    """All that was read in a document, in its order. Each number is in one result, or is ``set_aside``.

    ``prose`` is the document's text at its own offsets, with spaces in place of tables and code.
    ``arrays`` are its tables, matrices and vectors as they are laid out.
    """

    text: str
    prose: str
    results: Sequence[ReportedResult]
    sentences: Sequence[Span]
    set_aside: Sequence[SetAside]
    arrays: Sequence[Array] = ()

    def words(self, *spans: Span) -> str:
        """The prose of these stretches, on one line."""
        return " ".join(word for start, end in spans for word in self.prose[start:end].split())
