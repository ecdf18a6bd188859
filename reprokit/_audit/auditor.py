"""Give each printed cell of an analysis its verdict."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._declare.job import Job
from .._declare.method import Method
from .._spec.model import Analysis
from .._spec.numbers import Mark
from ..stats._result import Result
from .check import Check, Ruling
from .claims import Claim
from .computation import Computation
from .finding import Finding
from .software import Checked, Definitions
from .transcript import ReaderFor
from .typed import read_claims
from .wording import in_words


def audit(
    analysis: Analysis,
    method: Method[Any],
    job: Job[Any],
    result: Result,
    decimal: Mark | None,
    reader_for: ReaderFor,
) -> list[Finding]:
    """One finding for each printed cell, in the order of the spec."""
    definitions = Definitions(Computation(method, job, result))
    claims = read_claims(analysis.printed, definitions, decimal, reader_for)
    return _findings(analysis.name, claims, definitions)


def audit_claims(
    name: str, claims: Sequence[Claim], method: Method[Any], job: Job[Any], result: Result
) -> list[Finding]:
    """One finding for each claim on the analysis ``name``, in order.

    A claim's cell must be in ``result``, or else in that of its group's convention.
    """
    return _findings(name, claims, Definitions(Computation(method, job, result)))


def _findings(name: str, claims: Sequence[Claim], definitions: Definitions) -> list[Finding]:
    checked = Checked(claims, definitions)
    rulings: dict[Check, Ruling] = {}
    for computation, checks in checked.doubtful():
        from .causes.explain import explain

        rulings |= explain(checks, computation)
    pairs = ((checked.checks[claim], checked.judges[claim]) for claim in claims)
    return [_finding(name, judge, check, rulings.get(check, check.ruling)) for check, judge in pairs]


def _finding(analysis: str, judge: Computation, check: Check, ruling: Ruling | None) -> Finding:
    assert ruling is not None
    claim, explanation = check.claim, ruling.explanation
    if judge.name and ruling.verdict != "agrees":
        explanation = f"{explanation} The computed value follows a convention: {judge.name}."
    return Finding(
        analysis,
        claim.label,
        claim.text,
        check.computed,
        check.shown,
        ruling.verdict,
        claim.place,
        where=claim.group.where,
        cause=ruling.cause,
        explanation=explanation,
        root=ruling.follows_from,
        changes_decision=ruling.changes_decision,
        known=claim.group.known is not None,
        erratum=claim.group.known,
        basis=judge.method.basis,
        in_words=in_words(claim.cell, judge.view),
        context=claim.context,
        reason=ruling.reason,
    )
