"""Audit a whole document: statements, ties, verdicts, and an account of what was not checked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from .._core.errors import Place
from .._document.scan import scan
from .._document.statement import Array, Number, Statement
from .._document.text import Document
from .._spec.documents import DocumentSpec
from .._spec.nodes import Node
from .._spec.numbers import Mark
from .consistency import check_itself, is_test
from .finding import Finding, Unchecked
from .ties.by_hand import ByHand
from .ties.caution import without_doubtful
from .ties.cells import Catalogue
from .ties.decide import Tying
from .ties.labels import Labels, vocabulary_with
from .ties.verdicts import findings_of

_AROUND = 70
_AROUND_TABLE = 400


@dataclass(frozen=True)
class Audited:
    findings: list[Finding]
    unchecked: list[Unchecked]


def audit_document(
    document: Document, catalogue: Catalogue, keys: DocumentSpec, node: Node, mark: Mark | None = None
) -> Audited:
    """``keys`` are the spec's for this document, and ``node`` their place in it."""
    labels = Labels(vocabulary_with(catalogue.words), catalogue.names)
    by_hand = ByHand(document, keys, node)
    found = by_hand.not_ignored(scan(document.text, document.blocks, labels.vocabulary, mark))
    tying = Tying(catalogue, labels, found)
    by_hand.tie(tying)
    account = _Account(document, tying, bool(catalogue.plain))
    if catalogue.plain:
        account.findings = findings_of(tying.run(keys.cautious), labels, document.text, account.locate)
    if keys.cautious:
        account.findings = without_doubtful(tying.ledger, account.findings)
    account.check_the_rest(found)
    findings = by_hand.with_known(
        [account.findings[n] for n in sorted(account.findings, key=lambda n: n.span)]
    )
    return Audited(findings, sorted(account.unchecked.values(), key=lambda each: each.place.span or ()))


class _Account:
    """Gives every result of a document either a finding or a reason for having none."""

    def __init__(self, document: Document, tying: Tying, has_data: bool) -> None:
        self.document, self.tying, self.has_data = document, tying, has_data
        self.findings: dict[Number, Finding] = {}
        self.unchecked: dict[Number, Unchecked] = {}

    def locate(self, number: Number, in_table: bool) -> tuple[Place, str]:
        """The number's place, and its row or the words round it."""
        text, (start, end) = self.document.text, number.span
        left, right = max(start - _AROUND, 0), end + _AROUND
        if in_table:
            left, right = (
                text.rfind("\n", max(start - 300, 0), start) + 1 or left,
                (text.find("\n", end, end + 300) + 1 or right),
            )
            return self.document.place(number.span), " ".join(text[left:right].split())
        before, after = text[left:start].rpartition("\n\n")[2], text[end:right].partition("\n\n")[0]
        before = f"…{before.partition(' ')[2]}" if len(before) == _AROUND else before
        after = f"{after.rpartition(' ')[0]}…" if len(after) == _AROUND else after
        return self.document.place(number.span), " ".join(f"{before}{text[start:end]}{after}".split())

    def check_the_rest(self, found: Sequence[Statement | Array]) -> None:
        for group in self.tying.groups.values():
            checks = {
                each: self._self_check(each, group)
                for each in group
                if self.findings.keys().isdisjoint(each.numbers)
            }
            wrong = [each for each, finding in checks.items() if finding and finding.verdict == "differs"]
            # A table whose p-values all depart has adjusted them, or heads its columns in a way that we
            # misread.
            systematic = (
                group[0].in_table and len(wrong) > 1 and 2 * len(wrong) >= sum(map(bool, checks.values()))
            )
            for statement in group:
                finding = checks.get(statement)
                if finding and systematic and statement in wrong:
                    reason = (
                        "Most p-values of this table do not follow from their statistics. They may be "
                        "adjusted."
                    )
                    self.tying.ledger.doubt(statement.numbers, reason)
                elif finding:
                    self.findings[next(n for n in statement.numbers if n.span == finding.place.span)] = (
                        finding
                    )
                self._leave(statement, checked_itself=bool(finding) and not systematic)
        for array in (each for each in found if isinstance(each, Array) and each not in self.tying.groups):
            if self.has_data and self._is_result(array):
                for number in array.numbers:
                    self._note(number, True, "No computed vector or matrix has these numbers.", False)

    def _self_check(self, statement: Statement, group: Sequence[Statement]) -> Finding | None:
        text, source = self.document.text, statement.group
        if isinstance(source, Array):
            around = text[max(source.span[0] - _AROUND_TABLE, 0) : source.span[1] + _AROUND_TABLE // 2]
        else:
            around = " ".join(passage.text for passage in statement.passages if passage.weight > 0.4)
        check = check_itself(statement, group, around, text)
        if check is None:
            return None
        if check.verdict is None:
            self.tying.ledger.doubt([check.number], check.explanation or "")
            return None
        place, context = self.locate(check.number, statement.in_table)
        finding = Finding(
            "", check.quantity, check.number.text, check.computed, check.shown, check.verdict, place
        )
        return replace(
            finding,
            cause=check.cause,
            explanation=check.explanation,
            changes_decision=check.changes_decision,
            basis="statistic",
            in_words="p-value, from its statistic"
            if check.quantity == "p_value"
            else "F, from its criterion",
            context=context,
        )

    def _leave(self, statement: Statement, checked_itself: bool) -> None:
        if checked_itself and not self.has_data:
            return
        tied = not checked_itself and not self.findings.keys().isdisjoint(statement.numbers)
        for number in self._results(statement):
            if not self.has_data:
                reason = "Without data, only a test with its statistic, df and p-value can be checked."
            elif tied:
                reason = "The analysis that has the numbers beside it does not compute this one."
            elif len(statement.entries) == 1:
                reason = (
                    "It stands alone, and neither its digits nor the words round it say which result it is."
                )
            else:
                reason = "No computed result has these numbers, and the words round them do not name one."
            self._note(number, statement.in_table, reason, is_test(statement) and not tied)

    def _results(self, statement: Statement) -> Iterator[Number]:
        """A number is a result if a known word labels it. A threshold such as p < .05 by itself is none."""
        known = [entry for entry in statement.entries if self.tying.labels(entry).is_sure]
        if len(known) > 1 or any(e.number.printed.relation == "=" and not e.number.is_whole for e in known):
            yield from (e.number for e in statement.entries if e in known or not e.number.is_whole)

    def _is_result(self, array: Array) -> bool:
        """A listing of data numbers its rows, or has no title that names a kind of result."""
        firsts = [row.numbers[0].value for row in array.rows if row.numbers]
        if len(firsts) > 4 and all(b - a == 1 for a, b in pairwise(firsts)):
            return False
        titles = [passage.text.strip(" =:>") for passage in array.passages[:2] if passage.own]
        kinds = (kind for title in titles for kind in self.tying.labels.read((title,)).kinds)
        named = any(len(key) > 5 or (sure and (len(key) > 1 or len(array.rows) < 12)) for key, sure in kinds)
        return named or not self.findings.keys().isdisjoint(array.numbers)

    def _note(self, number: Number, in_table: bool, reason: str, of_test: bool) -> None:
        if number not in self.findings:
            ledger, (place, context) = self.tying.ledger, self.locate(number, in_table)
            reason = ledger.doubts.get(number, reason)
            self.unchecked[number] = Unchecked(
                number.text, place, reason, context, of_test, number in ledger.stale
            )
