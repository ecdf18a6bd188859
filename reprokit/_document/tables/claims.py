"""Which cells of a table make one claim together: an estimate with its SE, or a test with its df and p."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from ..reported import ReportedNumber
from ..statistics import Role
from ..text import Span
from .grid import GridRow
from .kinds import NamedBy
from .values import Value

_QUALIFYING = ("spread", "pair", "limit")
_TESTING = ("test", "df", "p", "effect")
_TESTED = ("b", "beta", "or", "hr", "rr", "difference", "r", "rho", "tau", "statistic")


@dataclass(eq=False)
class Claim:
    """The numbers of a result so far, which starts at ``column`` of the ``row``. ``marks`` are its stars."""

    row: GridRow
    column: int
    labels: tuple[str, ...]
    heads: tuple[str, ...]
    numbers: list[ReportedNumber]
    named_by: NamedBy
    marks: list[Span]

    @property
    def kinds(self) -> set[str]:
        return {each.kind for each in self.numbers if each.kind}

    @property
    def role(self) -> Role | None:
        """That of its first number. A cell that has none says "ns"."""
        return self.numbers[0].role if self.numbers else "p"

    @property
    def is_tested(self) -> bool:
        """Whether a p-value beside it is its own, and not that of a comparison with another column."""
        return any(each.role in ("test", "df") or each.kind in _TESTED for each in self.numbers)

    def take(self, other: Claim) -> None:
        self.numbers += other.numbers
        self.marks += other.marks


def with_brackets_joined(rows: Sequence[GridRow]) -> list[GridRow]:
    """What is in brackets below an estimate, or beside it under no head of its own, joins its cell."""
    joined: list[GridRow] = []
    for row in rows:
        row = replace(row, cells=dict(row.cells))
        for j, cell in list(row.cells.items()):
            if not (cell.value and cell.value.is_bracketed):
                continue
            places = [(joined[-1], j)] if joined and not row.labelled else []
            places += (
                [(row, j - 1)] if j and row.heads[j] in ((), row.heads[j - 1], row.heads[j - 1][1:]) else []
            )
            for host, k in places:
                first = host.cells.get(k)
                if first and first.value and first.value.parts and not first.value.is_bracketed:
                    value = Value(
                        (*first.value.parts, *cell.value.parts), first.value.mark or cell.value.mark
                    )
                    host.cells[k] = replace(first, value=value)
                    host.span = host.span[0], max(host.span[1], cell.span[1])
                    del row.cells[j]
                    break
        joined += [row] if row.cells else []
    return joined


def joined_across(cells: Iterable[Claim]) -> list[Claim]:
    """Columns headed by statistics make one claim, until their titles differ or a statistic recurs."""
    claims: list[Claim] = []
    groups: list[Claim] = []
    for cell in cells:
        host = _host(cell, groups) if cell.named_by == "column" else None
        if host and cell.kinds == {"se"} and host.numbers[-1].kind == "se":
            # Of a plain SE and a robust one, the test that follows uses the second.
            claims.append(replace(cell, column=cell.column - 1, numbers=[host.numbers.pop()], marks=[]))
        if host and not cell.kinds & host.kinds:
            host.take(cell)
        else:
            claims.append(cell)
            groups += [cell] if cell.named_by == "column" else []
    return claims


def _host(cell: Claim, groups: Sequence[Claim]) -> Claim | None:
    # "SD" after "Mean age" has no title of its own.
    if groups and groups[-1].heads[1:] == cell.heads:
        qualifies = cell.role in _QUALIFYING or cell.kinds == {"percent"}
        if qualifies or (cell.role in _TESTING and groups[-1].is_tested):
            return groups[-1]
    same = [each for each in groups if each.heads == cell.heads]
    compares_groups = len(same) > 1 and cell.role in _TESTING and not same[-1].is_tested
    return same[-1] if same and not compares_groups else None


def joined_down(claims: Iterable[Claim]) -> list[Claim]:
    """A row such as "SD" or "p" belongs to the mean or the test in the row above it."""
    kept: list[Claim] = []
    above: dict[int, Claim] = {}
    for claim in claims:
        host = above.get(claim.column)
        if host and claim.named_by == "row" and not claim.kinds & host.kinds:
            describes = (
                claim.role in _QUALIFYING and host.role == "estimate" and not host.kinds & {"se", "sd"}
            )
            tests = claim.role in ("df", "p", "test") and host.is_tested and claim.labels == host.labels
            if tests or (describes and claim.labels in (host.labels, host.labels[1:])):
                host.take(claim)
                continue
        kept.append(claim)
        above[claim.column] = claim
    return kept


def lift_shared_tests(claims: Sequence[Claim]) -> None:
    """A test that stands beside only the first of a variable's counted levels is that of the variable."""
    for _, group in groupby(claims, lambda claim: claim.row.labels[1:]):
        own = list(group)
        counted = {claim.row for claim in own if claim.role == "count"}
        tests = [claim for claim in own if claim.named_by == "column" and claim.role in _TESTING]
        if len(counted) > 1 and all(claim.row is own[0].row and claim.row in counted for claim in tests):
            for claim in tests:
                claim.labels = claim.labels[1:] or claim.labels


def related(numbers: Sequence[ReportedNumber]) -> tuple[ReportedNumber, ...]:
    """With the estimate of each SE and interval, and the test of each p-value and df."""
    kinds = [each.kind for each in numbers]
    tests = [each.statistic for each in numbers if each.statistic and each.role == "test"]
    # The p-value beside Pillai's trace is that of its F.
    test = max(tests, key=lambda each: bool(each.distribution)).name if tests else None
    ends = [each.value for each in numbers if each.kind in ("lower", "upper")]
    done = []
    for k, each in enumerate(numbers):
        estimates = [before for before in reversed(numbers[:k]) if before.role in ("estimate", "effect")]
        if each.kind == "n" and kinds[k + 1 : k + 2] == ["percent"]:
            each = replace(each, kind="count")
        elif each.role in ("p", "df"):
            each = replace(each, of=test)
        elif each.kind in ("lower", "upper") and estimates:
            inside = [estimate for estimate in estimates if ends[0] <= estimate.value <= ends[-1]]
            central = min(
                inside, key=lambda estimate: abs(2 * estimate.value - ends[0] - ends[-1]), default=None
            )
            each = replace(each, of=(central or estimates[0]).kind)
        elif each.role in _QUALIFYING and estimates:
            own = {"se": "b", "sd": "mean"}.get(each.kind or "")
            each = replace(each, of=own if own and own in kinds[:k] else estimates[0].kind)
        done.append(each)
    return tuple(done)
