"""From a weighed statement to the likeliest explanation of each of its numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from ..._document.statement import Number
from ..model import PARAMETERS
from ..names import NAMED, is_qualifier
from ..statements import Statement
from .candidates import Candidate
from .cells import Cell, is_signed_by_order
from .comparison import Comparison
from .posterior import Weighed
from .unconfirmed import Unconfirmed
from .weighing import Weigher

Explanation = Literal["right", "slip", "neighbour", "other_run"]
# Each candidate's probabilities of being the same result, and a neighbour.
_Masses = Mapping[Candidate, tuple[float, float]]

_NEGLIGIBLE = 1e-9


class Judgement(NamedTuple):
    """The likeliest explanation of one number, and the result that it was compared with."""

    statement: Statement
    candidate: Candidate
    comparison: Comparison
    explanation: Explanation
    probability: float
    reason: str = ""
    by_hand: bool = False


class _Way(NamedTuple):
    mass: float
    explanation: Explanation
    candidate: Candidate
    comparison: Comparison


class Judge:
    """Judges statements in the context that the ``weigher`` has reached."""

    def __init__(self, weigher: Weigher) -> None:
        self.weigher, self.context, self.confirmed = weigher, weigher.context, weigher.confirmed
        self.wording, self.unconfirmed = weigher.wording, Unconfirmed(weigher)
        self.catalogue, self.labels = weigher.catalogue, weigher.labels

    def judgements(self, weighed: Weighed) -> Iterator[Judgement]:
        """The explanation of each number that has a likely one."""
        statement, masses, caution = weighed.statement, self._masses(weighed), self._caution(weighed)
        ways: defaultdict[Number, list[_Way]] = defaultdict(list)
        for candidate in masses:
            for way in self._ways(statement, candidate, masses, caution):
                ways[way.comparison.entry.number].append(way)
        for own in ways.values():
            yield from (each._replace(by_hand=not weighed.nothing) for each in _likeliest(statement, own))

    def _masses(self, weighed: Weighed) -> _Masses:
        """Words that leave no doubt of a result call for a question, however far its digits are."""
        named = None if self.confirmed else self.unconfirmed.named_outright(weighed)
        far = PARAMETERS.neighbour * weighed.priors[named] if named else 0
        total = weighed.total + far
        return {
            c: (weighed.same(c) / total, (weighed.near(c) + far * (c is named)) / total)
            for c in weighed.priors
        }

    def _caution(self, weighed: Weighed) -> float:
        """The share of a doubt that is left where nobody has confirmed the analyses, or a number is alone."""
        statement, doubt = weighed.statement, 0 if self.confirmed else 2**PARAMETERS.unconfirmed_bits
        if len(statement.entries) == 1 and not (statement.in_table or statement.lead.is_long):
            alone = (p for each, p in weighed.priors.items() if not self.context.kinship(statement, each))
            doubt += PARAMETERS.misnamed_alone * sum(alone) * (weighed.nothing > 0)
        return weighed.total / (weighed.total + doubt)

    def _ways(
        self, statement: Statement, candidate: Candidate, masses: _Masses, caution: float
    ) -> Iterator[_Way]:
        """What one candidate makes of each number."""
        same, near = masses[candidate]
        if same + near < _NEGLIGIBLE:
            return
        # A result that is printed rightly elsewhere has no earlier run here, unless its df show one.
        is_taken = self.context.is_taken(statement, candidate)
        is_taken &= not (self.confirmed and self.context.is_other_run(candidate))
        near *= not is_taken and self._may_neighbour(statement, candidate)
        if not (self.confirmed or self.unconfirmed.is_established(statement, candidate)):
            near, same = 0, same * any(each.agrees for each in candidate.comparisons)
        if (right := same + near) < _NEGLIGIBLE:
            return
        if self.confirmed:
            stale = near * (near > _NEGLIGIBLE and self.weigher.is_out_of_date(statement, candidate))
            slip, queried = caution * (same + stale), caution * (near - stale)
        else:
            slip, queried = self.unconfirmed.doubts(statement, candidate, caution * same, right, caution)
            right *= not self.unconfirmed.is_chance(statement, candidate, is_same=same > near)
        fits = self._fits_row(statement, candidate)
        for each in candidate.comparisons:
            scale = each.certainty * _standing_for(candidate, each, masses)
            if each.agrees:
                # Digits that speak against a result do not agree with it, unless others vouch for it.
                scale *= each.same > 0 or self.confirmed or candidate.is_anchored
                yield _Way(scale * right, "right", candidate, each)
                continue
            # A whole number under no known word may be a code, whatever its column has elsewhere.
            is_code = each.entry.number.is_whole and not self.labels(each.entry).is_sure
            scale *= fits and (self.confirmed or each.is_count or not is_code)
            yield _Way(scale * slip, "slip", candidate, each)
            yield _Way(scale * queried, "neighbour", candidate, each)

    def _may_neighbour(self, statement: Statement, candidate: Candidate) -> bool:
        """Digits that are merely near say nothing in another study, or where no word says what they are.

        A whole number in prose may count anything, unless its noun follows it. Any other label needs a name
        of the analysis nearby, a right number or a match in its sentence.
        """
        is_labelled = self.labels(statement.lead).is_sure and any(e.lines[0] for e in statement.entries)
        if not (is_labelled or statement.in_table) and [e.kind for e in statement.entries] == ["count"]:
            return False
        # A label that names one test, as "Wald χ²" does, is no neighbour of another.
        said = set(filter(is_qualifier, self.labels(statement.lead).names))
        if said and (own := set(filter(is_qualifier, candidate.lead_cell.names))) and said.isdisjoint(own):
            return False
        if not (statement.in_table or candidate.is_anchored or self.context.company(statement)):
            mentioned = self.wording.mentioned(statement)
            is_labelled &= any(mentioned.get(name, 0) > NAMED for name in candidate.subject.version.scope)
        is_named = not candidate.subject.names.isdisjoint(self.wording.own(statement)) or candidate.titled > 0
        return (is_labelled or is_named) and not self.context.origins.is_elsewhere(statement, candidate)

    def _fits_row(self, statement: Statement, candidate: Candidate) -> bool:
        """A table's wrong number is held only against what its row names, or the digits round it show."""
        names, label = self.catalogue.names, statement.row_label
        # The same share of another number of cases shows no row to be the same.
        is_shown = candidate.is_anchored or self.context.has_right_row(statement)
        is_shown |= candidate.lead_cell.names == self.context.in_sequence(statement).keys()
        is_shown &= all(each.agrees for each in candidate.comparisons if each.entry.kind == "count")
        if names.explains(label, ()) == 1 or label in self.labels.vocabulary or is_shown:
            return True
        spelled = (name for name, mention in names.mentions(label).items() if mention.strength >= NAMED)
        # A test of a whole model has no name of its own, and goes by the model's terms.
        subject = candidate.subject
        return not (subject.names if subject.topic[1] else subject.version.scope).isdisjoint(spelled)


def _standing_for(candidate: Candidate, comparison: Comparison, masses: _Masses) -> float:
    """One result may be in several analyses. Those that have a number stand for those that lack it."""
    if not comparison.agrees and not comparison.entry.kind:
        # Without its label, nothing says which of two groups a difference takes first.
        cell = comparison.cell
        return not (is_signed_by_order(cell.quantity) and comparison.entry.digits.agrees(-cell.value))
    alike = [each for each in masses if each.lead == candidate.lead]
    having = sum(sum(masses[each]) for each in alike if comparison.entry.number in each.numbers)
    return sum(sum(masses[each]) for each in alike) / having


def _likeliest(statement: Statement, ways: Sequence[_Way]) -> Iterator[Judgement]:
    """A number is right under any result that has its digits, but wrong only against one result."""
    right = [way for way in ways if way.explanation == "right"]
    if (mass := sum(way.mass for way in right)) > PARAMETERS.sure:
        # A result that has just these digits leaves no ground to find fault with the last one.
        exact = [way for way in right if way.comparison.is_exact and way.mass > PARAMETERS.misnamed]
        best = max(exact or right, key=lambda way: way.mass)
        yield Judgement(statement, best.candidate, best.comparison, "right", mass)
    elif wrong := [way for way in ways if way.explanation != "right"]:
        best, mass = max(wrong, key=lambda way: way.mass), sum(way.mass for way in wrong)
        alike = [way for way in wrong if _is_alike(way.comparison.cell, best.comparison.cell)]
        if (slip := sum(way.mass for way in alike if way.explanation == "slip")) > PARAMETERS.sure:
            yield Judgement(statement, best.candidate, best.comparison, "slip", slip)
        elif (
            mass > PARAMETERS.likely
            and 2 * sum(w.mass for w in wrong if w in alike or _is_akin(w, best)) > mass
        ):
            yield Judgement(statement, best.candidate, best.comparison, "neighbour", mass)


def _is_akin(one: _Way, other: _Way) -> bool:
    """Whether both are of one variable, in whichever group."""
    own, others = (
        (cell.version.analysis.origin, cell.names & cell.version.variables)
        for cell in (one.comparison.cell, other.comparison.cell)
    )
    return own == others and bool(own[1]) and one.comparison.entry.role == "estimate"


def _is_alike(one: Cell, other: Cell) -> bool:
    return one.identity == other.identity or one.topic == other.topic
