"""Names outrank digits: right numbers under the wrong title differ.

A title overrules the digits only when all of this holds. It is nothing but the name of another result
of the same kind and degrees of freedom. The result that has the digits is not named there. And the
document does use that result's name as a title elsewhere, so that it and the spec speak one language.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from ..._document.statement import Array, Passage, Statement
from .arrays import Overlay
from .candidates import LONG, NAMED, Candidate
from .cells import Block, Cell
from .ledger import Tie
from .matcher import Matcher
from .names import is_qualifier


class Titles:
    def __init__(self, matcher: Matcher, found: Iterable[Statement | Array]) -> None:
        self.matcher, self.names = matcher, matcher.catalogue.names
        texts = {p.text for each in found for p in each.passages if p.own}
        self._used = {name for text in texts for name in self.names.titles(text)}

    def tie_of(self, candidate: Candidate) -> Tie:
        statement = candidate.statement
        for sibling in self._siblings(candidate.subject, statement.passages) if statement.in_table else ():
            other = self.matcher.read(statement, candidate.entries, sibling)
            if len(other.matches) == len(candidate.matches) and all(match.agrees for match in other.df):
                # One short number may equal another row's by chance, which shows no swap.
                swapped = sum(m.number.bits for m in candidate.measured if m.agrees) > LONG + 3
                return replace(Tie.of(other, by_name=True), retitled=swapped)
        return Tie.of(candidate)

    def tie_of_array(self, best: Overlay, overlays: Sequence[Overlay]) -> Tie:
        for sibling in self._siblings(best.subject, best.patch.passages):
            for other in overlays:
                if other.subject.block is sibling.block and other.subject.names == sibling.names:
                    return replace(Tie.of_array(other, by_name=True), retitled=True)
        return Tie.of_array(best.without_strangers())

    def _siblings(self, subject: Cell, passages: Sequence[Passage]) -> Iterator[Cell]:
        """The cells that differ from the subject only in having the title for one of its names."""
        for names in self._retitled(subject, [passage for passage in passages if passage.own]):
            for version in (subject.version, *self.matcher.catalogue.plain.values()):
                for block in version.blocks.values():
                    if block.declared == subject.block.declared and block.names <= names:
                        yield from islice(_named_so(block, names, subject), 1)

    def _retitled(self, subject: Cell, own: Sequence[Passage]) -> Iterator[frozenset[str]]:
        """The subject's names, with a title in place of one that the words over it leave out."""
        titles = {name for passage in own[:4] for name in self.names.titles(passage.text)} - subject.names
        mentioned = self.names.mentioned(own) if titles else {}
        # The title "a:b" mentions a, and yet is not its name.
        parts = {part for title in titles for part in title.split(":")}
        for name in sorted(subject.names & self._used):
            if not is_qualifier(name) and mentioned.get(name, 0) < (0.5 if name in parts else NAMED):
                yield from (subject.names - {name} | {title} for title in sorted(titles))


def _named_so(block: Block, names: frozenset[str], subject: Cell) -> Iterator[Cell]:
    """A subject that has only its block's names is a whole array, for which any cell stands."""
    if subject.names != subject.block.names:
        yield from (cell for cell in block.cells(names) if cell.names == names)
    elif block.names == names:
        labels = (label for axis in block.labels for label in axis if label not in subject.names)
        yield from (cell._replace(names=names) for cell in block.cells(names.union(labels)))
