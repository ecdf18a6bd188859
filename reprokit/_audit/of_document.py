"""Audit a whole document: statements, ties, verdicts, and an account of what was not checked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from .._core.errors import Place
from .._document.scan import scan
from .._document.statement import Array, Number, Statement
from .._document.text import Document
from .._spec.documents import DocumentSpec
from .._spec.nodes import Node
from .._spec.numbers import Mark
from .consistency import Customs, SelfCheck, check_itself, is_test
from .finding import Finding, Unchecked
from .ties.by_hand import ByHand
from .ties.caution import without_doubtful
from .ties.cells import Catalogue
from .ties.decide import Tying
from .ties.labels import Labels, vocabulary_with
from .ties.verdicts import findings_of

_AROUND = 70
_AROUND_TABLE = 400
_WIDEST_ROW = 300

_NO_DATA = "Without data, only a test with its statistic, df and p-value can be checked."
_NOT_COMPUTED = "The analysis that has the numbers beside it does not compute this one."
_ALONE = "It stands alone, and neither its digits nor the words round it say which result it is."
_NO_RESULT = "No computed result has these numbers, and the words round them do not name one."
_NO_ARRAY = "No computed vector or matrix has these numbers."
_ADJUSTED_TABLE = "Most p-values of this table do not follow from their statistics. They may be adjusted."


@dataclass(frozen=True)
class Audited:
    findings: list[Finding]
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
    by_hand = ByHand(document, keys, node)
    found = by_hand.not_ignored(scan(document.text, document.blocks, labels.vocabulary, mark))
    tying = Tying(catalogue, labels, found)
    by_hand.tie(tying)
    account = _Account(document, tying, has_data or bool(catalogue.plain))
    if catalogue.plain:
        account.findings = findings_of(tying.run(keys.cautious), labels, document.text, account.locate)
    if keys.cautious:
        account.findings = without_doubtful(tying.ledger, account.findings)
    account.check_the_rest()
    findings = by_hand.with_known(
        [account.findings[n] for n in sorted(account.findings, key=lambda n: n.span)]
    )
    return Audited(findings, sorted(account.unchecked.values(), key=lambda each: each.place.span or ()))


class _Account:
    """Gives every result of a document either a finding or a reason for having none."""

    def __init__(self, document: Document, tying: Tying, has_data: bool) -> None:
        self.document, self.tying, self.has_data = document, tying, has_data
        self.customs = Customs.of(document.text)
        self.findings: dict[Number, Finding] = {}
        self.unchecked: dict[Number, Unchecked] = {}

    def locate(self, number: Number, in_table: bool) -> tuple[Place, str]:
        """The number's place, and its row or the words round it."""
        quote = _row_of if in_table else _words_round
        return self.document.place(number.span), " ".join(quote(self.document.text, *number.span).split())

    def check_the_rest(self) -> None:
        for group in self.tying.groups.values():
            checked = self._self_checks(group)
            for statement in group:
                self._leave(statement, checked_itself=statement in checked)
        for array in (each for each in self.tying.arrays if each not in self.tying.groups):
            for number in array.numbers if self.has_data and self._is_result(array) else ():
                self._note(number, True, _NO_ARRAY, of_test=False)

    def _self_checks(self, group: Sequence[Statement]) -> set[Statement]:
        """Check the untied statements of a sentence or a table. Returns those that got a verdict."""
        untied = (each for each in group if self.findings.keys().isdisjoint(each.numbers))
        checks = {each: check for each in untied if (check := self._self_check(each, group))}
        wrong = [each for each, check in checks.items() if check.verdict == "differs"]
        # A table whose p-values all depart has adjusted them, or heads its columns in a way that we misread.
        if group[0].in_table and len(wrong) > 1 and 2 * len(wrong) >= len(checks):
            for statement in wrong:
                self.tying.ledger.doubt(statement.numbers, _ADJUSTED_TABLE)
                del checks[statement]
        for statement, check in checks.items():
            self.findings[check.number] = _finding_of(check, *self.locate(check.number, statement.in_table))
        return set(checks)

    def _self_check(self, statement: Statement, group: Sequence[Statement]) -> SelfCheck | None:
        if isinstance(table := statement.group, Array):
            start, end = table.span
            around = self.document.text[max(start - _AROUND_TABLE, 0) : end + _AROUND_TABLE // 2]
        else:
            around = " ".join(passage.text for passage in statement.passages)
        check = check_itself(statement, group, around, self.customs)
        if check and check.verdict is None:
            self.tying.ledger.doubt([check.number], check.explanation or "")
            return None
        return check

    def _leave(self, statement: Statement, checked_itself: bool) -> None:
        if checked_itself and not self.has_data:
            return
        tied = not checked_itself and not self.findings.keys().isdisjoint(statement.numbers)
        untied = _ALONE if len(statement.entries) == 1 else _NO_RESULT
        reason = _NO_DATA if not self.has_data else _NOT_COMPUTED if tied else untied
        for number in self._results(statement):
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
                number.text, place, reason, context, of_test, number in ledger.stale, in_table
            )


def _finding_of(check: SelfCheck, place: Place, context: str) -> Finding:
    assert check.verdict is not None
    return Finding(
        "",
        check.quantity,
        check.number.text,
        check.computed,
        check.shown,
        check.verdict,
        place,
        cause=check.cause,
        explanation=check.explanation,
        changes_decision=check.changes_decision,
        basis="statistic",
        in_words="p-value, from its statistic" if check.quantity == "p_value" else "F, from its criterion",
        context=context,
    )


def _row_of(text: str, start: int, end: int) -> str:
    left = text.rfind("\n", max(start - _WIDEST_ROW, 0), start) + 1
    right = text.find("\n", end, end + _WIDEST_ROW) + 1
    return text[left or max(start - _AROUND, 0) : right or end + _AROUND]


def _words_round(text: str, start: int, end: int) -> str:
    """Whole words of the same paragraph."""
    before = text[max(start - _AROUND, 0) : start].rpartition("\n\n")[2]
    after = text[end : end + _AROUND].partition("\n\n")[0]
    before = f"…{before.partition(' ')[2]}" if len(before) == _AROUND else before
    after = f"{after.rpartition(' ')[0]}…" if len(after) == _AROUND else after
    return f"{before}{text[start:end]}{after}"
