"""From ties to findings: each tied number is audited as a typed one would be."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from ..._core.errors import Place
from ..._document.statement import Number
from ..auditor import audit_claims
from ..claims import Claim, Group
from ..conventions import Convention
from ..finding import Finding
from ..reference import Reference
from ..without_data.wording import ADJUSTED, ONE_TAILED
from .cells import Analysed
from .evidence import Match
from .labels import Labels
from .ledger import Ledger, Tie
from .other_runs import other_runs
from .precision import excused

# Stata holds data in single precision, which moves the seventh digit of its results.
_STATA = re.compile(r"Number of obs\s*=|Prob ?> ?F\b|\bStd\. [Ee]rr\.\s|\bStata\b")

# An adjusted p-value that we cannot name is a multiple of ours. One that is nearer is a misprint.
_LEAST_ADJUSTMENT = 1.15

Locate = Callable[[Number, bool], tuple[Place, str]]


def findings_of(ledger: Ledger, labels: Labels, text: str, locate: Locate) -> dict[Number, Finding]:
    """A tied number that turns out not to be comparable gets a doubt in the ledger, and no finding."""
    software = "stata" if _STATA.search(text) else None
    one_tailed = bool(ONE_TAILED.search(text))
    groups: dict[tuple[object, object], Group] = {}
    claims: defaultdict[Analysed, list[tuple[Tie, Match, Claim]]] = defaultdict(list)
    for tie in ledger.ties:
        for match in _comparable(tie, ledger, labels):
            version, convention = match.cell.version, convention_of(match)
            group = groups.setdefault(
                (tie.group, convention),
                Group(len(groups), software=software, convention=convention, in_prose=not tie.in_table),
            )
            claims[version.analysis].append(
                (tie, match, claim_of(match, group, *locate(match.number, tie.in_table)))
            )
    found: dict[Number, Finding] = {}
    for analysis, each in claims.items():
        audited = audit_claims(
            analysis.name, [c for *_, c in each], analysis.method, analysis.job, analysis.result
        )
        for (tie, match, _), finding in zip(each, audited, strict=True):
            if kept := _in_context(_rescaled(finding, match), tie, match, ledger, one_tailed):
                found[match.number] = kept
    found |= dict(excused(ledger.ties, found))
    _drop_other_intervals(ledger, found)
    for numbers in list(_unexplained_columns(ledger.ties, found)):
        near = all(found[n].computed and 0.8 < abs(n.value / found[n].computed) < 1.25 for n in numbers)
        if near and len(numbers) < 3:
            continue
        ledger.stale.update(numbers if near else ())
        ledger.doubt(
            numbers,
            f"No number in this column matches {found[numbers[0]].quantity.partition('[')[0]}, "
            "though the rest of the table agrees. It may be defined in another way.",
        )
        for number in numbers:
            del found[number]
    for numbers, reason in list(other_runs(ledger, found)):
        ledger.doubt(numbers, reason)
        for number in numbers:
            del found[number]
    return found


def convention_of(match: Match) -> Convention | None:
    version = match.cell.version
    return version.reversed if match.turned and not match.cell.quantity.sign_free else version.convention


def claim_of(match: Match, group: Group, place: Place, context: str | None = None) -> Claim:
    cell, index = match.cell, match.cell.index
    if match.turned and cell.quantity.role == "interval":
        index = (*index[:-1], 1 - index[-1])
    reference = Reference(cell.quantity.name, index)
    return Claim(
        reference, cell.quantity, str(reference), match.number.text, match.printed, place, group, context
    )


def _comparable(tie: Tie, ledger: Ledger, labels: Labels) -> Iterator[Match]:
    """An interval at another level than the analysis's is not the same interval."""
    version = tie.subject.version
    alphas = [block.values for block in version.blocks.values() if block.quantity.kind == "alpha"]
    levels = {entry.number: labels(entry).level for entry in tie.entries}
    shared = next(filter(None, levels.values()), None)
    for match in tie.matches:
        # A wrapped heading may have the level over one end only.
        level = levels.get(match.number) or (shared if match.cell.quantity.role == "interval" else None)
        if level and not match.agrees and alphas and not alphas[0].ndim and abs(1 - alphas[0] - level) > 1e-9:
            reason = (
                f"It is a {level:.0%} interval. To check it, give '{version.analysis.name}' alpha: "
                f"{1 - level:.3g}."
            )
            ledger.doubt([match.number], reason)
        else:
            yield match


def _rescaled(finding: Finding, match: Match) -> Finding:
    """A share that is printed in percent is shown so."""
    if match.scale == 1 or not re.fullmatch(r"-?[0-9.]+(e[-+]?[0-9]+)?", finding.shown):
        return finding
    return replace(finding, shown=f"{Decimal(finding.shown).scaleb(2):f}%")


def _in_context(finding: Finding, tie: Tie, match: Match, ledger: Ledger, one_tailed: bool) -> Finding | None:
    """``one_tailed`` says whether the document speaks of such tests."""
    if match.is_tentative and finding.verdict == "differs":
        reason = f"It is near {finding.in_words} ({finding.shown}), but its label may mean something else."
        ledger.doubt([match.number], reason)
        return None
    if finding.verdict == "agrees" or match.cell.quantity.role != "p_value":
        return finding
    printed, value = match.printed, Decimal(match.cell.value)
    is_point = printed.relation == "="
    if one_tailed and (
        abs(value / 2 - printed.value) <= printed.unit / 2 if is_point else value / 2 < printed.value < value
    ):
        explanation = "It is half the computed p-value, and the document speaks of one-tailed tests."
        return replace(
            finding, verdict="agrees", cause="convention", explanation=explanation, changes_decision=False
        )
    if finding.verdict == "differs" and value < printed.value:
        alone = sum(not each.agrees for each in tie.matches) == 1
        larger = finding.cause or match.number.value > _LEAST_ADJUSTMENT * match.cell.value
        if alone and larger and ADJUSTED.search(_words_round(match, tie)):
            ledger.doubt(
                [match.number], "The document speaks of an adjusted p-value, and this one is not ours."
            )
            return None
        if is_point and printed.value == printed.unit and not finding.cause:
            explanation = f"The computed value is smaller, so p < {match.number.text} was probably meant."
            return replace(finding, cause="bound", explanation=explanation)
    return finding


def _words_round(match: Match, tie: Tie) -> str:
    labels = (text for e in tie.entries if e.number is match.number for text in (e.label, *e.above))
    return " ".join([*(passage.text for passage in tie.passages if passage.weight > 0.4), *labels])


def _drop_other_intervals(ledger: Ledger, found: dict[Number, Finding]) -> None:
    """Prose seldom says how an interval was made. One that misses at both ends alone is of another kind."""
    for tie in (tie for tie in ledger.ties if not tie.in_table):
        wrong = [m for m in tie.matches if m.number in found and found[m.number].verdict == "differs"]
        ends = [match.number for match in wrong if match.cell.quantity.role == "interval"]
        causes = {found[number].cause for number in ends}
        if len(ends) == len(wrong) == 2 < len(tie.matches) and (None in causes or len(causes) > 1):
            low, high = (found.pop(number).shown for number in ends)
            ledger.doubt(ends, f"The computed interval is [{low}, {high}]. This may be another kind.")


def _unexplained_columns(ties: Sequence[Tie], found: dict[Number, Finding]) -> Iterator[list[Number]]:
    """Columns that differ in every row, for no known cause, in a table that is otherwise right."""
    columns: defaultdict[tuple[object, int | None], list[Number]] = defaultdict(list)
    for tie in ties:
        for entry in tie.entries if tie.in_table and not tie.by_name else ():
            if entry.number in found and (entry.column or 0) >= 0:
                columns[tie.group, entry.column].append(entry.number)
    far = [
        (table, numbers, {found[n].cause for n in numbers})
        for (table, _), each in columns.items()
        if len(numbers := list(dict.fromkeys(each))) > 1
        and not all(n.is_whole and n.text == numbers[0].text for n in numbers)
        and all(_is_far(n, found[n]) for n in numbers)
    ]
    unexplained = {table for table, _, causes in far if len(causes) > 1 or None in causes}
    for table, numbers, causes in far:
        if len(causes) > 1 or None in causes or (causes == {"follows"} and table in unexplained):
            yield numbers


def _is_far(number: Number, finding: Finding) -> bool:
    return finding.verdict == "differs" and not abs(abs(number.value) - abs(finding.computed)) < number.unit
