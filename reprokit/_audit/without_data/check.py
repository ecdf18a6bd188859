"""Every check that needs no data, on each reported result.

A check is a function from a result and its context to rulings. It says that a number differs only where
no ordinary reading fits, makes a query where one might, and is silent where it cannot tell.
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import dataclass, field

from ..._document.reported import ReportedResult
from ..._document.statement import Number
from ..finding import Finding, Query
from ..locator import Locator
from .context import Context
from .counts import check_percentages, check_subgroups
from .criteria import check_criteria
from .effects import check_effects
from .estimates import check_estimates
from .groups import check_t_from_means
from .p_values import check_p_values
from .possible import check_granularity, check_ranges
from .ruling import Ruling
from .whole_tables import with_tables_in_view

_CHECKS = (
    check_ranges,
    check_p_values,
    check_criteria,
    check_effects,
    check_estimates,
    check_t_from_means,
    check_percentages,
    check_subgroups,
    check_granularity,
)
# Of two rulings on one number, the later in this order stands.
_GRAVITY = ("unchecked", "agrees", "rounding", "query", "differs")
_SHARED_REASONS = {
    "bound": "The p-value is smaller than it is printed, so p < was probably meant for p =.",
    "one_tail": "The printed p-value is half that of its statistic, as for one tail.",
}


@dataclass
class SelfChecks:
    """``doubts`` say why a check gave a number no verdict, and the verdicts rest on the ``sources``."""

    findings: dict[Number, Finding] = field(default_factory=dict)
    queries: dict[Number, Query] = field(default_factory=dict)
    doubts: dict[Number, str] = field(default_factory=dict)
    sources: set[Number] = field(default_factory=set)


def check_without_data(
    results: Iterable[ReportedResult],
    locator: Locator,
    settled: Container[Number] = (),
    has_data: bool = False,
) -> SelfChecks:
    """Check these results of the locator's reading. Numbers that are ``settled`` get no second verdict.

    If the audit ``has_data``, only a p-value or an effect size can agree. A statistic or an estimate is
    left to be listed as not checked against them.
    """
    context = Context(locator.reading)
    rulings: dict[Number, tuple[Ruling, ReportedResult]] = {}
    for result in results:
        made = [ruling for check in _CHECKS for ruling in check(result, context)]
        for ruling in sorted(made, key=lambda each: _GRAVITY.index(each.verdict)):
            rulings[ruling.number.number] = ruling, result
    checks = SelfChecks()
    judged = with_tables_in_view(rulings.values())
    wrong = {ruling.number for ruling, _ in judged if ruling.verdict == "differs"}
    for ruling, result in judged:
        if ruling.verdict != "agrees" and not wrong.isdisjoint(ruling.sources):
            ruling = ruling.unchecked("It could be checked only against a number that is itself wrong.")
        awaits_data = has_data and ruling.verdict == "agrees" and ruling.number.role not in ("p", "effect")
        if ruling.number.number not in settled and not awaits_data:
            _enter(checks, ruling, result, locator)
    return checks


def _enter(checks: SelfChecks, ruling: Ruling, result: ReportedResult, locator: Locator) -> None:
    number = ruling.number.number
    if ruling.verdict == "unchecked":
        checks.doubts[number] = ruling.explanation or ""
        return
    checks.sources.update(each.number for each in ruling.sources)
    compared = "", ruling.quantity, number.text, ruling.computed, ruling.shown
    where = locator.locate(number, result)
    if ruling.verdict == "query":
        checks.queries[number] = Query(
            *compared, reason=ruling.explanation or "", in_words=ruling.in_words, basis="statistic", **where
        )
        return
    checks.findings[number] = Finding(
        *compared,
        ruling.verdict,
        cause=ruling.cause,
        explanation=ruling.explanation,
        changes_decision=ruling.changes_decision,
        basis="statistic",
        in_words=ruling.in_words,
        reason=_SHARED_REASONS.get(ruling.cause or ""),
        **where,
    )
