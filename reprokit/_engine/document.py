"""Audit a whole document: against the data, then against itself, and list what is left."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from .._audit.finding import Finding, Query, Unchecked
from .._audit.locator import Locator
from .._audit.not_checked import list_not_checked
from .._audit.quotations import Quotations
from .._audit.without_data.check import SelfChecks, check_without_data
from .._document.reported import Reading, ReportedNumber, ReportedResult
from .._document.spelling import Vocabulary
from .._document.statement import Number
from .._document.text import Document
from .._spec.documents import DocumentSpec
from .._spec.nodes import Node
from .settled import Verdicts

if TYPE_CHECKING:
    from .._declare.method import Method
    from .matching.catalogue import Analysed

_Entry = TypeVar("_Entry", Finding, Query)

_NOT_COMPUTED = "The analysis that has the numbers beside it does not compute this one."
_ALONE = "It stands alone, and neither its digits nor the words round it say which result it is."
_OF_ROUNDED = (
    "It fits the statistic as that is printed, but not the data. It may be a slip, or come from other rows "
    "or options that give nearly the same statistic."
)
_NEAR_OURS = "It is near the value that the data give. It may be a slip, or be adjusted a little."
NO_RESULT = "No computed result has these numbers, and the words round them do not name one."


@dataclass(frozen=True)
class Audited:
    findings: list[Finding]
    queries: list[Query]
    unchecked: list[Unchecked]


def vocabulary_of(methods: Iterable[Method[Any]]) -> Vocabulary:
    """The labels that a document is read with: the usual ones, and these methods' own."""
    from .labels import vocabulary_with

    return vocabulary_with(
        word for each in methods for q in each.quantities for word in q.words or (q.label,)
    )


def audit_document(
    document: Document,
    reading: Reading,
    analyses: Sequence[Analysed],
    keys: DocumentSpec,
    node: Node,
    *,
    has_data: bool = False,
) -> Audited:
    """``keys`` are the spec's for this document, and ``node`` their place in it.

    ``has_data`` says that there are data, even if no analysis of them was found.
    """
    quotations = Quotations(document, reading, keys, node)
    reading = quotations.not_ignored()
    locator, verdicts = Locator(document, reading), Verdicts()
    if analyses or keys.ties:
        from .labels import Labels, vocabulary_with
        from .matching.by_hand import by_hand
        from .matching.catalogue import Catalogue
        from .matching.match import match
        from .matching.verdicts import verdicts_of

        catalogue = Catalogue(analyses)
        labels = Labels(vocabulary_with(catalogue.words), catalogue.names)
        judged = match(reading, catalogue, labels, not keys.cautious, partial(by_hand, quotations))
        verdicts = verdicts_of(judged, locator, not keys.cautious)
    has_data = has_data or bool(analyses)
    checks = _checked_alone(reading, locator, verdicts, has_data, not keys.cautious)
    settled = {*verdicts.findings, *verdicts.queries}
    why = partial(_why_unmatched, verdicts) if has_data else None
    unchecked = list(list_not_checked(reading.results, locator, checks, settled, why))
    findings = _in_order(verdicts.findings | checks.findings)
    queries = _in_order(verdicts.queries | checks.queries)
    return Audited(*quotations.with_known(findings, queries), unchecked)


def _in_order(found: Mapping[Number, _Entry]) -> list[_Entry]:
    return [found[number] for number in sorted(found, key=lambda each: each.span)]


def _checked_alone(
    reading: Reading, locator: Locator, verdicts: Verdicts, has_data: bool, confirmed: bool
) -> SelfChecks:
    """The checks without data, on the numbers that the data did not settle.

    They know the ordinary readings of a p-value or an effect size, such as one tail or an adjustment. So
    where a result's test is right and such a reading fits, it replaces the verdict of the data, unless the
    rest of its column is right without that. Beside a number that is wrong they are silent, since it makes
    the others look wrong too.
    """
    doubted = {*verdicts.queries, *(n for n, each in verdicts.findings.items() if each.verdict == "differs")}

    def follows(number: ReportedNumber) -> bool:
        return number.role in ("p", "effect")

    def is_sound(result: ReportedResult) -> bool:
        return all(
            follows(n) or n.number not in verdicts.findings or n.number not in doubted for n in result.numbers
        )

    sound = list(filter(is_sound, reading.results))
    right = [each for each in sound if each.test and each.test.number in verdicts.findings]
    reopened = {each.number for result in right for each in result.numbers if each.number in doubted}
    reopened -= verdicts.vouched_for
    checks = check_without_data(sound, locator, {*verdicts.findings, *verdicts.queries} - reopened, has_data)
    # An effect size may fit its test for some sizes of the groups, but the data know which they are.
    open_effects = {
        n.number for each in right for n in each.numbers if n.role == "effect"
    } & verdicts.queries.keys()
    for number in reopened:
        alone = checks.findings.get(number)
        if alone and alone.verdict == "differs":
            del checks.findings[number]
            if number in verdicts.queries:
                checks.findings[number] = alone
                del verdicts.queries[number]
        elif number in open_effects or (
            number in verdicts.findings and _data_stand(number, checks, confirmed)
        ):
            checks.findings.pop(number, None)
            checks.queries.pop(number, None)
            if number in verdicts.findings and not confirmed:
                verdicts.query(number, _OF_ROUNDED)
        elif not alone and number in checks.doubts and number in verdicts.near:
            if number in verdicts.findings:
                verdicts.query(number, _NEAR_OURS)
        elif alone or number in checks.queries or number in checks.doubts:
            finding = verdicts.findings.pop(number, None)
            verdicts.queries.pop(number, None)
            if alone and finding:
                same = {name: getattr(alone, name) for name in ("verdict", "cause", "explanation", "reason")}
                checks.findings[number] = replace(finding, changes_decision=False, root=None, **same)
    return checks


def _data_stand(number: Number, checks: SelfChecks, confirmed: bool) -> bool:
    """Whether the verdict of the data stands against the number's check by itself.

    To fit a rounded statistic plainly is no excuse, since the data give that statistic in full. It is one if
    the document says how the number was found, and it is right so or cannot be checked.
    """
    alone = checks.findings.get(number)
    if alone and alone.verdict == "agrees":
        return alone.cause is None
    return confirmed and number not in checks.doubts


def _why_unmatched(verdicts: Verdicts, number: ReportedNumber, result: ReportedResult) -> str:
    beside_matched = any(each.number in verdicts.findings for each in result.numbers)
    usual = _NOT_COMPUTED if beside_matched else _ALONE if len(result.numbers) == 1 else NO_RESULT
    return verdicts.doubts.get(number.number, usual)
