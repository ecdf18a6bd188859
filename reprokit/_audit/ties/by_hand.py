"""The ties that a spec makes by hand, each at a place that it quotes."""

from __future__ import annotations

from ..._core.errors import SpecError
from ..._core.text import shortened, unknown
from ..._document.statement import Statement
from ..._spec.documents import HandTie
from ..quotations import Quotations
from ..reference import resolve
from .candidates import Candidate
from .decide import Tying
from .evidence import compare
from .ledger import Tie


def tie_by_hand(quotations: Quotations, tying: Tying) -> None:
    for position, entry in enumerate(quotations.keys.ties):
        meant = quotations.meant(entry.quote, "ties", position)
        statements = [each for each in tying.statements if any(n.span in meant for n in each.numbers)]
        try:
            made = [candidate for each in statements if (candidate := _settled(each, entry, tying))]
            if not made:
                raise SpecError(
                    f"nothing at '{shortened(entry.quote, 60)}' can be read as one result of "
                    f"'{entry.analysis}'. Say which with 'quantity', or type the numbers under 'printed'."
                )
        except SpecError as error:
            raise error.at(quotations.node.locate("ties", position)) from None
        for candidate in made:
            tying.ledger.add(Tie.of(candidate, by_name=True))


def _settled(statement: Statement, entry: HandTie, tying: Tying) -> Candidate | None:
    matcher = tying.matcher
    analyses = {analysis.name: analysis for analysis in matcher.catalogue.plain}
    if entry.analysis not in analyses:
        raise SpecError(unknown("analysis", entry.analysis, analyses))
    analysis = analyses[entry.analysis]
    if entry.quantity is None:
        ranked = matcher.candidates(statement, only=analysis)
        clear = ranked and all(
            c.identity == ranked[0].identity or c.rank < ranked[0].rank - 0.5 for c in ranked
        )
        return ranked[0] if clear else None
    version = matcher.catalogue.plain[analysis]
    reference = resolve(entry.quantity, analysis.method.view(analysis.result))
    block = version.blocks.get(reference.name)
    if block is None or len(reference.index) != block.values.ndim:
        raise SpecError(f"'{entry.quantity}' is not a single number. Name one cell of it.")
    subject = block.cell(reference.index)
    candidate = matcher.read(statement, statement.entries, subject)
    if not candidate.matches and len(statement.entries) == 1:
        candidate.matches = [compare(statement.numbers[0], subject)]
    return candidate if candidate.matches else None
