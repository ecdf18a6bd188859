"""What the searches of several methods share: the groups to compare, and weights and standard errors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._declare.search import WEIGHTS, Keys, Question
from .._declare.suggestion import Columns
from ..stats._linear.tokens import quoted

_CLUSTERED = r"cluster"
_ROBUST = r"robust (?:standard|s\.?e|err|var)|robust=|sandwich|heteros[ck]edastic|Huber|\bHC[0-3]\b"
_WEIGHTED = r"weighted|(?:survey|sampling|probability|population|analytic) weights|\bweights ?="


def comparisons(columns: Columns) -> Iterator[tuple[str, Sequence[str], list[str]]]:
    """Each grouping column with its levels and the measures to compare, of which it may be one itself."""
    for group, levels in columns.groups.items():
        if measures := [name for name in columns.measures if name != group]:
            yield group, levels, measures


def units_of(question: Question, pattern: str) -> list[str]:
    """The units that may go with these words. A model's terms are named beside them, and are none."""
    forms = {name: {quoted(name), f"factor({quoted(name)})"} for name in question.lookup.units(pattern)}
    return [name for name, own in forms.items() if own.isdisjoint(question.terms)]


def weightings(question: Question) -> Iterator[Keys]:
    """No weights, and each column that may hold some."""
    yield {}
    if question.stated.says(_WEIGHTED):
        names = question.lookup.called(WEIGHTS)[:2]
        yield from ({"weights": name} for name in names if quoted(name) not in question.terms)


def with_other_errors(keys: Keys, question: Question) -> Iterator[Keys]:
    if question.stated.says(_CLUSTERED):
        yield from ({**keys, "cluster": name} for name in question.lookup.units(_CLUSTERED)[:4])
    if question.stated.says(_ROBUST):
        yield from ({**keys, "vcov": kind} for kind in ("hc1", "hc0", "hc3", "hc2"))
