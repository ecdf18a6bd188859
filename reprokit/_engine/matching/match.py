"""From a reading and a catalogue to one judgement for each number that has a likely explanation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from ..._document.reported import Reading
from ..._document.statement import Number
from ..labels import Labels
from ..statements import Statement
from ..tables import statements_in
from .arrays import Overlays, Patch
from .candidates import Candidate
from .catalogue import Catalogue
from .judging import Judge, Judgement
from .listings import Listings
from .review import reviewed
from .weighing import Weigher

ByHand = Callable[[Weigher, Sequence[Statement]], Mapping[Statement, Candidate]]


def match(
    reading: Reading, catalogue: Catalogue, labels: Labels, confirmed: bool, by_hand: ByHand | None = None
) -> dict[Number, Judgement]:
    """The analyses are ``confirmed`` if a person wrote them, who may also have matched some ``by_hand``."""
    listings = Listings(dataset for each in catalogue.plain for dataset in each.datasets)
    listed = {number for array in reading.arrays if array in listings for number in array.numbers}
    statements = [each for each in statements_in(reading, labels) if listed.isdisjoint(each.numbers)]
    weigher = Weigher(catalogue, labels, confirmed)
    weighed = weigher.weigh_all(statements, by_hand(weigher, statements) if by_hand else {})
    judge = Judge(weigher)
    judged = [each for own in weighed for each in judge.judgements(own)]
    right = [each.comparison.entry.number.span for each in judged if each.explanation == "right"]
    entries = (entry for each in statements for entry in each.entries)
    overlays = Overlays(
        weigher, right, {e.number.span: labels(e) for e in entries if e.kind in ("mean", "sd")}
    )
    laid = [w for a in reading.arrays if listed.isdisjoint(a.numbers) for w in overlays.weigh(Patch.of(a))]
    of_arrays = [each for own in laid for each in judge.judgements(own)]
    # A number that several statements hold is right if any has it right, and best if to its last digit.
    # Else its labels have the say.
    judged = [e for own in (of_arrays, judged) for e in sorted(own, key=lambda each: each.probability)]
    judged.sort(key=lambda each: (each.explanation == "right") * (1 + each.comparison.is_exact))
    found = {each.comparison.entry.number: each for each in judged}
    found |= dict(_slips_in_arrays(found, of_arrays))
    found = reviewed(found, weighed, laid, weigher)
    return dict(sorted(found.items(), key=lambda each: each[0].span))


def _slips_in_arrays(
    found: Mapping[Number, Judgement], of_arrays: Iterable[Judgement]
) -> Iterator[tuple[Number, Judgement]]:
    """A number that is wrong alone, both in its result and in its column of a table, is a slip."""
    for each in (each for each in of_arrays if each.explanation == "slip"):
        own = found[number := each.comparison.entry.number]
        is_alike = own.comparison.cell.identity == each.comparison.cell.identity
        if own.explanation == "neighbour" and is_alike and own.candidate.is_slip:
            yield number, own._replace(explanation="slip", probability=each.probability)
