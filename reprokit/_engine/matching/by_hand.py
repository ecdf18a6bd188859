"""The matches that a spec makes by hand, under its key ``ties``."""

from __future__ import annotations

from collections.abc import Sequence

from ..._audit.quotations import Quotations
from ..._audit.reference import resolve
from ..._core.errors import SpecError
from ..._core.text import shortened, unknown
from ..._spec.documents import HandTie
from ..statements import Statement
from .candidates import Candidate
from .comparison import compare
from .weighing import Weigher


def by_hand(
    quotations: Quotations, weigher: Weigher, statements: Sequence[Statement]
) -> dict[Statement, Candidate]:
    found: dict[Statement, Candidate] = {}
    for position, entry in enumerate(quotations.keys.ties):
        meant = quotations.meant(entry.quote, "ties", position)
        quoted = [each for each in statements if any(number.span in meant for number in each.numbers)]
        try:
            made = {each: candidate for each in quoted if (candidate := _settled(each, entry, weigher))}
            if not made:
                raise SpecError(
                    f"nothing at '{shortened(entry.quote, 60)}' can be read as one result of "
                    f"'{entry.analysis}'. Say which with 'quantity', or type the numbers under 'printed'."
                )
        except SpecError as error:
            raise error.at(quotations.node.locate("ties", position)) from None
        found |= made
    return found


def _settled(statement: Statement, entry: HandTie, weigher: Weigher) -> Candidate | None:
    analyses = {analysis.name: analysis for analysis in weigher.catalogue.plain}
    if entry.analysis not in analyses:
        raise SpecError(unknown("analysis", entry.analysis, analyses))
    analysis, candidates = analyses[entry.analysis], weigher.candidates
    version = weigher.catalogue.plain[analysis]
    if entry.quantity is None:
        found = candidates.read_all(statement, candidates.all_of(statement, version), conventions=True)
        weighed = weigher.with_priors(statement, found, weigher.wording.mentioned(statement), 0)
        best = weighed.best
        shares = {each: weighed.same(each) + weighed.near(each) for each in weighed.priors}
        return best if best and 3 * shares[best] > 2 * sum(shares.values()) else None
    reference = resolve(entry.quantity, analysis.method.view(analysis.result))
    block = version.block(reference.name)
    if block is None or len(reference.index) != block.values.ndim:
        raise SpecError(f"'{entry.quantity}' is not a single number. Name one cell of it.")
    subject = block.cell(reference.index)
    found = candidates.read_all(statement, [subject], conventions=True)
    if not found and len(statement.entries) == 1:
        return Candidate(subject, [compare(statement.lead, subject)])
    return max(found, key=lambda each: each.same, default=None)
