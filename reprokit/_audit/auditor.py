"""Give each printed cell of an analysis its verdict."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._declare.job import Job
from .._declare.method import Method
from .._spec.model import Analysis
from .._spec.numbers import Mark
from ..stats._result import Result
from .check import Check, Ruling, check_claims
from .claims import Claim, read_claims
from .finding import Finding


def audit(
    analysis: Analysis, method: Method[Any], job: Job[Any], result: Result, decimal: Mark | None
) -> list[Finding]:
    """One finding for each printed cell, in the order of the spec."""
    claims = read_claims(analysis.printed, method.view(result), decimal)
    return audit_claims(analysis.name, claims, method, job, result)


def audit_claims(
    name: str, claims: Sequence[Claim], method: Method[Any], job: Job[Any], result: Result
) -> list[Finding]:
    """One finding for each claim on the analysis ``name``, in order."""
    checks = check_claims(claims, result)
    rulings: dict[Check, Ruling] = {}
    if any(check.ruling is None or check.ruling.verdict != "agrees" for check in checks):
        from .causes.explain import explain

        rulings = explain(checks, method, job, result)
    return [_finding(name, method, check, rulings.get(check, check.ruling)) for check in checks]


def _finding(analysis: str, method: Method[Any], check: Check, ruling: Ruling | None) -> Finding:
    assert ruling is not None
    claim = check.claim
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
        explanation=ruling.explanation,
        root=ruling.follows_from,
        changes_decision=ruling.changes_decision,
        known=claim.group.known is not None,
        erratum=claim.group.known,
        basis=method.basis,
        context=claim.context,
    )
