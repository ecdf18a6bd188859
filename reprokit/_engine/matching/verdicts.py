"""From judgements to verdicts. Each matched number is audited as a typed one is, which finds its cause."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ..._audit.auditor import audit_claims
from ..._audit.claims import Claim, Group
from ..._audit.conventions import Convention
from ..._audit.finding import Finding
from ..._audit.locator import Locator
from ..._audit.reference import Reference
from ..._core.errors import Place
from ..._document.statement import Array, Number
from ..model import PARAMETERS
from ..settled import Verdicts, query_of
from .catalogue import Analysed
from .comparison import Comparison
from .judging import Judgement
from .precision import Exactness, excused

# Stata holds data in single precision, which moves the seventh digit of its results.
_STATA = re.compile(r"Number of obs\s*=|Prob ?> ?F\b|\bStd\. [Ee]rr\.\s|\bStata\b")
# Any two numbers of like size are one of these slips apart now and then.
_WEAK_CAUSES = (None, "wrong_digit", "follows")

_LAST_DIGIT = "It is less than one unit of its last digit from the computed value."
_BOUND = "The p-value is smaller than it is printed, so p < was probably meant for p =."
_NEIGHBOUR = (
    "The words name this result, and the digits are others. It may be a slip, or come from other rows, "
    "other options or an earlier run."
)
_OTHER_DEFINITION = (
    "The numbers beside it are right. It may be a slip, or be defined in a way that we do not know."
)
_WITH_QUERY = "It belongs to a result that is queried."
_QUERIED_BEFORE = "It repeats a number that is queried."


def verdicts_of(judged: Mapping[Number, Judgement], locator: Locator, confirmed: bool) -> Verdicts:
    verdicts = Verdicts(
        doubts=dict([*_other_levels(judged), *(() if confirmed else _of_unknown_tests(judged))])
    )
    verdicts.doubts |= {n: each.reason for n, each in judged.items() if each.explanation == "other_run"}
    judged = {number: each for number, each in judged.items() if number not in verdicts.doubts}
    findings = dict(_audited(judged, locator))
    findings |= dict(excused(judged, findings))
    printed_rightly = {_printing(judged[n]) for n, each in findings.items() if each.verdict == "agrees"}
    exactness = Exactness(judged.values(), findings)
    surplus = _surpluses(judged)
    verdicts.vouched_for = {
        n
        for n, e in judged.items()
        if e.statement.in_table and surplus[e.statement.run, e.comparison.entry.heading] > 1
    }
    verdicts.near = {number for number, each in judged.items() if max(each.comparison.near) > 0}
    asked: defaultdict[object, list[tuple[Number, str]]] = defaultdict(list)
    for number, judgement in judged.items():
        finding = _in_last_digit(findings[number], judgement, printed_rightly)
        if confirmed or any(each.agrees and each.entry.is_test for each in judgement.candidate.comparisons):
            finding = _as_lost_bound(finding, judgement.comparison)
        if reason := _question(finding, judgement, confirmed, exactness):
            asked[_matter(judgement, surplus)].append((number, reason))
        else:
            is_misnamed = judgement.reason and finding.verdict == "differs"
            explanation = judgement.reason
            verdicts.findings[number] = (
                replace(finding, cause="wrong_label", explanation=explanation, reason=explanation, root=None)
                if is_misnamed
                else finding
            )
    # Each question is asked at the number that says most about its matter.
    for own in asked.values():
        first, reason = min(own, key=lambda each: each[0] is not judged[each[0]].statement.lead.number)
        query = query_of(findings[first], reason)
        if any((e.printed, e.computed) == (query.printed, query.computed) for e in verdicts.queries.values()):
            verdicts.doubts[first] = _QUERIED_BEFORE
        else:
            verdicts.queries[first] = query
        verdicts.doubts |= {number: _WITH_QUERY for number, _ in own if number is not first}
    return verdicts


def _surpluses(judged: Mapping[Number, Judgement]) -> Counter[object]:
    """For each sentence, panel and column of a panel, by how many its right numbers outnumber the others."""
    found = Counter[object]()
    for number, each in judged.items():
        for part in (each.statement.run, (each.statement.run, each.comparison.entry.heading)):
            found[part] += (1 if each.explanation == "right" else -1) * number.is_point
    return found


def _matter(judgement: Judgement, surplus: Mapping[object, int]) -> object:
    """What one question is asked of: a sentence, a panel or a column that is mostly a neighbour, or a result.

    In a result that is surely ours, or one in prose that is too far from ours for a neighbour, only numbers
    that follow from each other are one matter.
    """
    statement, candidate, comparison, explanation, *_ = judgement
    is_ours = candidate.is_slip or (candidate.is_anchored and candidate.has_its_df and not judgement.reason)
    column = statement.run, comparison.entry.heading
    # An array is one statement, with a result in each of its rows.
    own = statement, comparison.family, isinstance(statement.group, Array) and comparison.cell.topic
    if statement.in_table and comparison.is_count and surplus[column] < -1:
        return column
    is_far = not (statement.in_table or judgement.reason) and candidate.near < 0 and candidate.has_its_df
    if explanation != "neighbour" or is_ours or is_far:
        return own
    if judgement.reason or surplus[statement.run] <= 0:
        return statement.run, statement.lead.role == "count" and not statement.in_table
    if not statement.in_table:
        return statement
    return column if surplus[column] < -1 else own if surplus[column] > 1 else statement


def _question(finding: Finding, judgement: Judgement, confirmed: bool, exactness: Exactness) -> str | None:
    """Why the number is a query, if it is one."""
    comparison = judgement.comparison
    if judgement.explanation == "neighbour" and (judgement.reason or finding.verdict == "differs"):
        has_cause = not judgement.reason and finding.cause not in _WEAK_CAUSES
        return judgement.reason or f"{_NEIGHBOUR} {finding.explanation if has_cause else ''}".strip()
    if finding.verdict != "differs" or judgement.reason or judgement.by_hand:
        return None
    if not confirmed and finding.cause in _WEAK_CAUSES:
        if comparison.is_a_unit_off or exactness.allows_other_data(comparison):
            return _NEIGHBOUR
        if comparison.is_close:
            return None
    is_misprint = comparison.entry.digits.chance_of_misprint(comparison.cell.value) > 0
    is_effect, has_cause = comparison.entry.role == "effect", finding.cause not in (None, "follows")
    # Another definition of an effect size moves it a little, and may by chance look like a known mistake.
    has_cause &= (
        confirmed or not is_effect or comparison.gap > PARAMETERS.distances[1] * abs(comparison.entry.value)
    )
    if has_cause or (confirmed and is_effect and is_misprint):
        return None
    # Effect sizes and intervals have many definitions, and prose seldom says which.
    wrong = [each for each in judgement.candidate.comparisons if not each.agrees]
    effects = is_effect and all(each.entry.role in ("effect", "p") for each in wrong)
    interval = len(wrong) == 2 and all(each.family == "interval" for each in wrong)
    untested = comparison.entry.role == "p" and not any(
        e.entry.has_df for e in judgement.candidate.comparisons
    )
    return _OTHER_DEFINITION if comparison in wrong and (effects or interval or untested) else None


def _printing(judgement: Judgement) -> object:
    """Two tables may be of slightly different rows, so each is held only against itself."""
    statement, _, comparison, *_ = judgement
    return comparison.cell.identity, comparison.entry.step, statement.in_table and statement.group


def _in_last_digit(finding: Finding, judgement: Judgement, printed_rightly: set[object]) -> Finding:
    """Less than one unit is rounding, unless it changes a decision or the value is also printed rightly."""
    comparison = judgement.comparison
    if finding.verdict != "differs" or not comparison.agrees or finding.changes_decision:
        return finding
    # A result with a wrong number may be another one that is merely near.
    is_repeated = _printing(judgement) in printed_rightly and judgement.candidate.all_agree
    if not comparison.entry.number.is_point or is_repeated or comparison.is_a_unit_off:
        return finding
    return replace(
        finding,
        verdict="rounding",
        cause="last_digit",
        explanation=_LAST_DIGIT,
        reason=_LAST_DIGIT,
        root=None,
    )


def _as_lost_bound(finding: Finding, comparison: Comparison) -> Finding:
    """No rounding makes p = .001 of a p-value that is far smaller."""
    entry = comparison.entry
    if entry.role == "p" and entry.number.is_point and 2 * comparison.cell.value < entry.value == entry.step:
        return replace(finding, verdict="differs", cause="bound", explanation=_BOUND, reason=_BOUND)
    return finding


def _of_unknown_tests(judged: Mapping[Number, Judgement]) -> Iterator[tuple[Number, str]]:
    """A p-value that has no statistic beside it, and is nowhere near ours, is of some other test."""
    for number, (statement, _, comparison, *_) in judged.items():
        is_alone = not (statement.in_table or any(each.has_df or each.is_test for each in statement.entries))
        if is_alone and comparison.entry.role == "p" and not comparison.agrees and max(comparison.near) < -2:
            yield number, "Nothing beside it says which test it is of."


def _other_levels(judged: Mapping[Number, Judgement]) -> Iterator[tuple[Number, str]]:
    """An interval at another level than the analysis's is not the same interval."""
    for number, (statement, _, comparison, *_) in judged.items():
        if comparison.family == "interval" and not comparison.agrees:
            version, level = (
                comparison.cell.version,
                next((e.level for e in statement.entries if e.level), None),
            )
            alphas = [q.name for q in version.analysis.method.quantities if q.kind == "alpha"]
            if (
                level
                and alphas
                and alphas[0] in version.result
                and abs(1 - version.result[alphas[0]] - level) > 1e-9
            ):
                advice = f"give '{version.analysis.name}' alpha: {1 - level:.3g}"
                yield number, f"It is a {level:.0%} interval. To check it, {advice}."


def _audited(judged: Mapping[Number, Judgement], locator: Locator) -> Iterator[tuple[Number, Finding]]:
    software = "stata" if _STATA.search(locator.reading.text) else None
    owners = {each.number: result for result in locator.reading.results for each in result.numbers}
    groups: dict[object, Group] = {}
    claims: defaultdict[Analysed, dict[Number, Claim]] = defaultdict(dict)
    for number, (statement, _, comparison, *_) in judged.items():
        convention = convention_of(comparison)
        group = Group(len(groups), software=software, convention=convention, in_prose=not statement.in_table)
        group = groups.setdefault((statement.group, convention), group)
        claim = claim_of(comparison, group, *locator.quote(number, statement.in_table))
        claims[comparison.cell.version.analysis][number] = claim
    for analysis, own in claims.items():
        found = audit_claims(
            analysis.name, list(own.values()), analysis.method, analysis.job, analysis.result
        )
        for number, finding in zip(own, found, strict=True):
            where: Mapping[str, Any] = locator.locate(number, owners[number]) if number in owners else {}
            yield number, replace(_rescaled(finding, judged[number].comparison), **where)


def convention_of(comparison: Comparison) -> Convention | None:
    version = comparison.cell.version
    return (
        version.reversed
        if comparison.turned and not comparison.cell.quantity.sign_free
        else version.convention
    )


def claim_of(comparison: Comparison, group: Group, place: Place, context: str | None = None) -> Claim:
    """With the groups in the other order, an interval's ends change places."""
    cell = comparison.cell.mirrored if comparison.turned else comparison.cell
    reference, text = Reference(cell.quantity.name, cell.index), comparison.entry.number.text
    return Claim(reference, cell.quantity, str(reference), text, comparison.printed, place, group, context)


def _rescaled(finding: Finding, comparison: Comparison) -> Finding:
    """A share that is printed in percent is shown so, and seconds that are printed as milliseconds."""
    if comparison.scale == 1 or not re.fullmatch(r"-?[0-9.]+(e[-+]?[0-9]+)?", finding.shown):
        return finding
    shown = Decimal(finding.shown).scaleb(len(str(comparison.scale)) - 1)
    return replace(finding, shown=f"{shown:f}{'%' if comparison.scale == 100 else ''}")
