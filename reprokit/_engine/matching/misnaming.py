"""Right digits under the name of another result, as when two groups have changed places.

Digits that fit one result under words that name another never agree. The words overrule the digits only
if they spell the other name, leave out the result's own, and the document does know that name.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..._document.statement import Passage
from ..model import PARAMETERS
from ..names import NAMED, is_qualifier
from ..statements import Statement
from .candidates import Candidate
from .catalogue import Catalogue
from .cells import Cell
from .comparison import Comparison, compare

_SPELLED = 0.9
# What stands before these words is compared with the result, and is not what it is of.
_TURN = re.compile(r"[,;]|\b(?:than|versus|vs|unlike|but|whereas|while)\b")
_COMPARED = re.compile(r"\b(?:relative|compared|comparison|contrast|opposed) (?:to|with)\b[^,]*,|\bunlike\b")


class Misnaming(NamedTuple):
    """The statement has the digits of ``actual``, under the name ``printed``.

    ``comparisons`` hold its numbers against the result that it names, if that was computed. It is
    ``crossed`` if another statement has the two names the other way round, which leaves no doubt.
    """

    actual: str
    printed: str
    comparisons: Sequence[Comparison]
    crossed: bool = False


def misnamings(matched: Mapping[Statement, Candidate], catalogue: Catalogue) -> dict[Statement, Misnaming]:
    names = catalogue.names
    passages = {each for statement in matched for each in statement.passages}
    known = {n for each in passages for n, m in names.mentions(each.text).items() if m.strength >= _SPELLED}
    known |= {part for name in known for part in names.parts(name)}
    found = {
        statement: list(_misnamings(statement, candidate, catalogue, known))
        for statement, candidate in matched.items()
        # A short number may equal another result's by chance, which shows no swap.
        if candidate.same > PARAMETERS.discovery_bits
    }
    pairs = {(each.actual, each.printed) for own in found.values() for each in own}
    chosen = {}
    for statement, own in found.items():
        wider = names.mentioned(each for each in statement.passages if each.weight > NAMED)
        for each in own:
            if (each.printed, each.actual) in pairs:
                chosen[statement] = each._replace(crossed=True)
            elif wider.get(each.actual, 0) < NAMED / 2 or _is_alone(statement, each, catalogue):
                chosen.setdefault(statement, each)
    return chosen


def _is_alone(statement: Statement, misnaming: Misnaming, catalogue: Catalogue) -> bool:
    """Whether its sentence names no other result that the digits could be of."""
    return catalogue.names.mentioned([Passage(statement.words, 1.0)]).get(misnaming.actual, 0) < NAMED


def _misnamings(
    statement: Statement, candidate: Candidate, catalogue: Catalogue, known: set[str]
) -> Iterator[Misnaming]:
    names, subject = catalogue.names, candidate.subject
    own = [each for each in statement.passages if each.own][:4]
    mentioned = names.mentioned(own)
    if statement.in_table and statement.column is None:
        printed = {name for each in own for name in names.titles(each.text)}
    else:
        phrases = (
            e.text if statement.in_table else _TURN.split(_COMPARED.sub(",", e.text.rstrip(", ")))[-1]
            for e in own
        )
        printed = {n for text in phrases for n, m in names.mentions(text).items() if m.strength >= _SPELLED}
    # The title "a:b" mentions a, and yet is not its name.
    parts = {part for title in printed for part in title.split(":") if part != title}
    for actual in sorted(subject.names & known):
        if (
            is_qualifier(actual)
            or actual.isdigit()
            or mentioned.get(actual, 0) >= (0.5 if actual in parts else NAMED)
        ):
            continue
        for name in sorted(name for name in printed - subject.names if not is_qualifier(name)):
            moved = [_moved(each, actual, name, catalogue) for each in candidate.comparisons]
            if all(moved):
                found = [each for each in moved if each]
                if not all(each.agrees for each in found) and all(
                    e.agrees for e in found if e.family == "df"
                ):
                    yield Misnaming(actual, name, found)


def _moved(comparison: Comparison, old: str, new: str, catalogue: Catalogue) -> Comparison | None:
    """The number beside the cell that has one name in place of the other."""
    cell = comparison.cell
    if old not in cell.names:
        return comparison
    names = cell.names - {old} | {new}
    for version in (cell.version, *catalogue.plain.values()):
        for block in version.under(min(cell.block.keys, default="")):
            others = block.cells(names) if block.declared == cell.block.declared else ()
            if other := next((each for each in others if _is_twin(each, cell, names)), None):
                return compare(comparison.entry, other, comparison.scale, turned=comparison.turned)
    return None


def _is_twin(other: Cell, cell: Cell, names: frozenset[str]) -> bool:
    """A matrix's cell keeps its place, and an interval's end stays that end."""
    same_axes = other.block.labels == cell.block.labels and other.block is not cell.block
    keeps_end = cell.quantity.role != "interval" or other.index[-1:] == cell.index[-1:]
    return other.names == names and keeps_end and (not same_axes or other.index == cell.index)
