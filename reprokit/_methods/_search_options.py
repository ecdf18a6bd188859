"""The weights and standard errors that a document's words suggest for a model of any kind."""

from __future__ import annotations

from collections.abc import Iterator

from .._declare.search import WEIGHTS, Keys, Question

_CLUSTERED = r"cluster"
_ROBUST = r"robust (?:standard|s\.?e|err|var)|robust=|sandwich|heteros[ck]edastic|Huber|\bHC[0-3]\b"
_WEIGHTED = r"weighted|(?:survey|sampling|probability|population|analytic) weights|\bweights ?="


def weightings(question: Question) -> Iterator[Keys]:
    """No weights, and each column that may hold some."""
    yield {}
    if question.stated.says(_WEIGHTED):
        yield from ({"weights": name} for name in question.lookup.called(WEIGHTS)[:2])


def with_other_errors(keys: Keys, question: Question) -> Iterator[Keys]:
    if question.stated.says(_CLUSTERED):
        yield from ({**keys, "cluster": name} for name in question.lookup.units(_CLUSTERED)[:4])
    if question.stated.says(_ROBUST):
        yield from ({**keys, "vcov": kind} for kind in ("hc1", "hc0", "hc3", "hc2"))
