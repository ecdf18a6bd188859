"""What shows only once every number is judged: crossed names, another definition, model or run."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ..._document.statement import Number
from ..model import PARAMETERS
from ..statements import Statement
from .candidates import Candidate, Candidates
from .codes import crossed_codes
from .context import Context
from .judging import Explanation, Judgement
from .misnaming import Misnaming, misnamings
from .other_measures import other_measures
from .posterior import Weighed
from .weighing import Weigher

_RESIDUALS = re.compile("residuals?|error", re.IGNORECASE)
_DEFINED_OTHERWISE = (
    "No number under this label is ours, though those beside it are. It may be defined otherwise."
)


def reviewed(
    judged: Mapping[Number, Judgement],
    weighed: Sequence[Weighed],
    arrays: Sequence[Weighed],
    weigher: Weigher,
) -> dict[Number, Judgement]:
    found, statements = dict(judged), [each.statement for each in weighed]
    found |= dict(_under_other_names([*weighed, *arrays], found, weigher))
    found |= dict(_copied(found, weigher.context))
    found |= dict(_defined_otherwise(found))
    found |= dict(_of_larger_models(statements, found))
    found |= dict(_with_other_residuals(statements, found))
    if weigher.confirmed:
        found |= dict(_out_of_date(weighed, found, weigher.candidates))
        found |= dict(_of_other_runs(weighed, found, weigher.context))
    return {number: each for number, each in found.items() if not _is_bare(each, found)}


def _is_bare(judgement: Judgement, found: Mapping[Number, Judgement]) -> bool:
    """Whether only the df and the bounds of its test are judged, which many tests have in common.

    A df that is wrong beside a right statistic still calls for a question.
    """
    statement = judgement.statement
    values = [each.number for each in statement.entries if each.number.is_point and each.role != "df"]
    is_vouched_for = judgement.explanation != "right" and judgement.candidate.is_slip
    return statement.lead.is_test and bool(values) and found.keys().isdisjoint(values) and not is_vouched_for


def _under_other_names(
    weighed: Sequence[Weighed], found: Mapping[Number, Judgement], weigher: Weigher
) -> Iterator[tuple[Number, Judgement]]:
    matched = {each.statement: best for each in weighed if (best := each.matched) and best.all_agree}
    misnamed = other_measures(matched, weigher) | misnamings(matched, weigher.catalogue)
    for statement, reason in crossed_codes(matched):
        for each in (each for each in matched[statement].comparisons if each.entry.number in found):
            yield each.entry.number, Judgement(statement, matched[statement], each, "neighbour", 1, reason)
    # Two levels that a table has crossed may be coded the other way round, unless more rows have them right.
    crossings = Counter((s.group, each.actual) for s, each in misnamed.items())
    rightly = Counter(
        (s.group, name) for s, each in matched.items() if s not in misnamed for name in each.subject.names
    )
    for statement, misnaming in misnamed.items():
        pair = misnaming.actual, misnaming.printed
        own = statement.group, misnaming.actual
        is_coded_rightly = rightly[own] > crossings[own] if statement.in_table else crossings[own] == 1
        is_coded_rightly |= not crossings[statement.group, misnaming.printed]
        # The name of a variable is no code.
        is_sure = weigher.confirmed or {*pair} <= matched[statement].subject.version.variables
        is_slip = misnaming.crossed and (is_sure or is_coded_rightly)
        comparisons = misnaming.comparisons if misnaming.crossed else matched[statement].comparisons
        for each in comparisons:
            number = each.entry.number
            if number in found and (not each.agrees or (not misnaming.crossed and each.family != "df")):
                way: Explanation = "slip" if is_slip else "neighbour"
                # A short number may equal another result's by chance, which calls for no question.
                way = way if matched[statement].same > PARAMETERS.discovery_bits else "other_run"
                yield number, Judgement(statement, matched[statement], each, way, 1, _reason(misnaming))


def _copied(found: Mapping[Number, Judgement], context: Context) -> Iterator[tuple[Number, Judgement]]:
    """A result with another study's numbers. A short one may have them by chance."""
    for number, each in found.items():
        is_right = each.explanation == "right" and each.candidate.same > PARAMETERS.discovery_bits
        if is_right and (study := context.repeats_other_study(each.statement, each.candidate)):
            reason = (
                f"These are the numbers of Study {study}, which prints them too. They may have been copied."
            )
            yield number, each._replace(explanation="neighbour", reason=reason)


def _of_larger_models(
    statements: Sequence[Statement], found: Mapping[Number, Judgement]
) -> Iterator[tuple[Number, Judgement]]:
    """In a table with a term that we lack, a test that is wrong together with its p is another model's."""
    tests = (each for each in statements if each.in_table and each.lead.is_test)
    larger = {each.group for each in tests if found.keys().isdisjoint(each.numbers)}
    slips = {number: each for number, each in found.items() if each.explanation == "slip" and not each.reason}
    for number, each in slips.items():
        if each.statement.group in larger and len(slips.keys() & each.statement.numbers) > 1:
            reason = "Its table has a term that our analysis lacks, so it may be of a larger model."
            yield number, each._replace(explanation="neighbour", reason=reason)


def _with_other_residuals(
    statements: Sequence[Statement], found: Mapping[Number, Judgement]
) -> Iterator[tuple[Number, Judgement]]:
    """In a table whose row of residuals has none of our numbers, a wrong test is another model's."""
    rows = (each for each in statements if each.in_table and _RESIDUALS.fullmatch(each.row_label))
    others = {each.group for each in rows if found.keys().isdisjoint(each.numbers)}
    reason = "Its table's residuals are not those of our analysis, so it may be of another model."
    for number, each in found.items():
        is_slip = each.explanation == "slip" and not each.reason
        if is_slip and each.statement.group in others and each.comparison.entry.role in ("test", "p"):
            yield number, each._replace(explanation="neighbour", reason=reason)


def _out_of_date(
    weighed: Sequence[Weighed], found: Mapping[Number, Judgement], candidates: Candidates
) -> Iterator[tuple[Number, Judgement]]:
    """A person's test that the document prints nowhere may be one that resembles it, and names nothing."""

    def about(candidate: Candidate) -> object:
        return candidate.analysis, candidate.subject.names & candidate.subject.version.variables

    printed = {about(each.candidate) for each in found.values() if not each.comparison.is_count}
    reason = "It resembles this test, which no number of the document matches. The data may have changed."
    for own in weighed:
        statement, lead = own.statement, own.statement.lead
        if (
            lead.is_test
            and statement.df
            and not statement.in_table
            and found.keys().isdisjoint(statement.numbers)
        ):
            near = sorted((each for each in own.priors if each.near > 0), key=own.near, reverse=True)
            alike = [*near, *candidates.resembling(statement)]
            if best := next((each for each in alike if about(each) not in printed), None):
                printed.add(about(best))
                for each in (each for each in best.comparisons if each.entry is lead and not each.agrees):
                    yield lead.number, Judgement(statement, best, each, "neighbour", 1, reason)


def _of_other_runs(
    weighed: Sequence[Weighed], found: Mapping[Number, Judgement], context: Context
) -> Iterator[tuple[Number, Judgement]]:
    """What is left near a result that the document also prints rightly."""
    reason = "It is near a result that is printed rightly elsewhere, so it may be from another run."
    for own in weighed:
        statement, best = own.statement, own.neighboured
        if best and found.keys().isdisjoint(statement.numbers) and context.is_taken(statement, best):
            for each in best.comparisons:
                yield each.entry.number, Judgement(statement, best, each, "other_run", 1, reason)


def _reason(misnaming: Misnaming) -> str:
    return f"These are the numbers of {misnaming.actual}, but the words name {misnaming.printed}."


def _defined_otherwise(found: Mapping[Number, Judgement]) -> Iterator[tuple[Number, Judgement]]:
    """A column, or a label, that is wrong wherever the numbers beside it are right has another definition."""
    headings: defaultdict[object, list[Judgement]] = defaultdict(list)
    right = set()
    for each in (each for each in found.values() if each.comparison.entry.number.is_point):
        headings[each.comparison.entry.heading].append(each)
        if each.explanation == "right" and not each.comparison.is_count:
            right.add(each.statement)
    doubted = set()
    for heading, own in headings.items():
        wrong = [e for e in own if e.explanation != "right" and e.statement in right and not e.reason]
        if heading is not None and len({each.comparison.entry.value for each in wrong}) == len(own) > 1:
            doubted |= {each.statement for each in wrong}
    # The statement's other wrong numbers may follow from it, as a t does from its standard error.
    for number, each in found.items():
        if each.statement in doubted and each.explanation != "right" and not each.reason:
            yield number, each._replace(explanation="neighbour", reason=_DEFINED_OTHERWISE)
