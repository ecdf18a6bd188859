"""Audit a whole document: against the data, then against itself, and list what is left."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

from .._document.reading import read_results
from .._document.reported import ReportedNumber, ReportedResult
from .._document.scan import statements_in
from .._document.statement import Number
from .._document.text import Document
from .._spec.documents import DocumentSpec
from .._spec.nodes import Node
from .._spec.numbers import Mark
from .finding import Finding, Query, Unchecked
from .locator import Locator
from .not_checked import list_not_checked
from .quotations import Quotations
from .ties.by_hand import tie_by_hand
from .ties.caution import without_doubtful
from .ties.cells import Catalogue
from .ties.decide import Tying
from .ties.labels import Labels, vocabulary_with
from .ties.verdicts import findings_of
from .without_data.check import check_without_data

_NOT_COMPUTED = "The analysis that has the numbers beside it does not compute this one."
_ALONE = "It stands alone, and neither its digits nor the words round it say which result it is."
_NO_RESULT = "No computed result has these numbers, and the words round them do not name one."


@dataclass(frozen=True)
class Audited:
    findings: list[Finding]
    queries: list[Query]
    unchecked: list[Unchecked]


def audit_document(
    document: Document,
    catalogue: Catalogue,
    keys: DocumentSpec,
    node: Node,
    mark: Mark | None = None,
    *,
    has_data: bool = False,
) -> Audited:
    """``keys`` are the spec's for this document, and ``node`` their place in it.

    ``has_data`` says that there are data, even if no analysis of them was found.
    """
    labels = Labels(vocabulary_with(catalogue.words), catalogue.names)
    quotations = Quotations(document, read_results(document, mark, labels.vocabulary), keys, node)
    reading = quotations.not_ignored()
    locator = Locator(document, reading)
    matched: dict[Number, Finding] = {}
    tying = Tying(catalogue, labels, statements_in(reading) if catalogue.plain else [])
    tie_by_hand(quotations, tying)
    if catalogue.plain:
        matched = findings_of(tying.run(keys.cautious), labels, document.text, locator.quote)
        matched = without_doubtful(tying.ledger, matched) if keys.cautious else matched
    for result in reading.results:
        for number in (each.number for each in result.numbers if each.number in matched):
            matched[number] = replace(matched[number], **locator.locate(number, result))

    # A wrong number makes those beside it look wrong too.
    wrong = {number for number, finding in matched.items() if finding.verdict == "differs"}
    sound = [result for result in reading.results if wrong.isdisjoint(each.number for each in result.numbers)]
    has_data = has_data or bool(catalogue.plain)
    checks = check_without_data(sound, locator, matched, has_data)
    why = partial(_why_unmatched, tying, matched) if has_data else None
    stale = {number.span for number in tying.ledger.stale}
    unchecked = [
        replace(each, stale=each.place.span in stale)
        for each in list_not_checked(reading.results, locator, checks, matched, why)
    ]
    findings = matched | checks.findings
    findings_in_order = [findings[number] for number in sorted(findings, key=lambda each: each.span)]
    queries = sorted(checks.queries.values(), key=lambda each: each.place.span or ())
    return Audited(*quotations.with_known(findings_in_order, queries), unchecked)


def _why_unmatched(
    tying: Tying, matched: dict[Number, Finding], number: ReportedNumber, result: ReportedResult
) -> str:
    beside_matched = any(each.number in matched for each in result.numbers)
    usual = _NOT_COMPUTED if beside_matched else _ALONE if len(result.numbers) == 1 else _NO_RESULT
    return tying.ledger.doubts.get(number.number, usual)
