"""Give each printed cell of an analysis its verdict."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from .._declare.method import Job, Method
from .._spec.model import Analysis
from .._spec.numbers import Mark, Printed
from ..stats._result import Result
from .claims import read_claims
from .compare import agrees, decimal_of, show
from .finding import Finding


def audit(
    analysis: Analysis, method: Method[Any], job: Job[Any], result: Result, decimal: Mark | None
) -> list[Finding]:
    """One finding for each printed cell, in the order of the spec."""
    findings = []
    for claim in read_claims(analysis.printed, method.view(result), decimal):
        computed = claim.cell.value(result)
        if isinstance(claim.stated, Printed):
            value = decimal_of(computed)
            slack = abs(value) * Decimal(10) ** -int(result.digits)
            same, shown = agrees(claim.stated, value, slack), show(value, claim.stated)
            if claim.quantity.sign_free:
                same = same or agrees(claim.stated, -value, slack)
        else:
            computed = [int(row) for row in computed] if claim.quantity.role == "rows" else computed
            same = claim.stated == (frozenset(computed) if isinstance(computed, list) else computed)
            shown = str(computed).lower()
        findings.append(
            Finding(
                analysis.name,
                claim.label,
                claim.text,
                computed,
                shown,
                "agrees" if same else "differs",
                claim.place,
                claim.group.where,
                known=claim.group.known is not None,
                erratum=claim.group.known,
            )
        )
    return findings
