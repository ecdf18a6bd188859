"""What it takes to doubt a number where only the search has found the analyses."""

from __future__ import annotations

from enum import IntEnum

from ..._document.statement import Array
from ..model import ANCHOR_BITS, PARAMETERS, probability_of
from ..names import NAMED
from ..statements import Statement
from .candidates import Candidate
from .posterior import Weighed
from .weighing import Weigher


class _Naming(IntEnum):
    """How well the words, and the results round them, say that a statement is a candidate's."""

    NONE = 0
    NAMED = 1
    SPELLED = 2


class Unconfirmed:
    """Holds candidates to that standard in the context that the ``weigher`` has reached."""

    def __init__(self, weigher: Weigher) -> None:
        self.context, self.wording, self.catalogue = weigher.context, weigher.wording, weigher.catalogue

    def named_outright(self, weighed: Weighed) -> Candidate | None:
        """The candidate with most of the prior, if a sentence spells it and none of its numbers fits."""
        statement = weighed.statement
        priors = {each: prior * 2**-each.price for each, prior in weighed.priors.items()}
        first = max(priors, key=priors.__getitem__, default=None)
        is_labelled = not statement.in_table and statement.lead.lines[0] and statement.lead.role != "count"
        if not (is_labelled and first) or any(each.is_anchored for each in priors):
            return None
        alike = sum(prior for each, prior in priors.items() if each.lead == first.lead)
        is_spelled = self._naming(statement, first) == _Naming.SPELLED
        return first if is_spelled and 2 * alike > sum(priors.values()) else None

    def doubts(
        self, statement: Statement, candidate: Candidate, slip: float, mass: float, caution: float
    ) -> tuple[float, float]:
        """The probabilities of an error and of a query, given those of a slip and of all its ways.

        Right digits must vouch for an error: many of its own, or with its names a few, or those beside it.
        What is then too unsure for an error is a query. Names alone give a query at most.
        """
        context, naming = self.context, self._naming(statement, candidate)
        if naming < _Naming.SPELLED or statement.lead.role == "count":
            # In a column that is mostly not ours, a few right digits are chance.
            slip, mass = (each * min(2 * context.share_right(statement), 1) for each in (slip, mass))
        is_established = self.is_established(statement, candidate)
        beside = {a for each in context.company(statement) for a in context.matched[each].analyses}
        if candidate.is_anchored or (naming and not beside.isdisjoint(candidate.analyses)):
            slip *= bool(naming or candidate.right > PARAMETERS.discovery_bits)
            slip *= not self.is_chance(statement, candidate, is_same=True)
            slip *= candidate.chance_of_slips * self._chance_of_its_rows(statement, candidate)
            return slip, mass * (1 if is_established else caution) - slip
        is_near = max(candidate.same, candidate.near) > 0
        is_sure = naming == _Naming.SPELLED or (naming and is_near and statement.df and candidate.has_its_df)
        # A number of cases by itself may be of any subset.
        if is_sure and is_established and statement.lead.role != "count":
            return 0, mass
        is_likely = naming == _Naming.SPELLED or (naming and candidate.near > ANCHOR_BITS)
        return 0, mass * caution if is_likely else 0

    def is_chance(self, statement: Statement, candidate: Candidate, *, is_same: bool) -> bool:
        """Whether a table's few right digits are chance, since the rest of their column is not ours.

        Labels that spell the result overrule this if it ``is_same``: likelier that result than a neighbour.
        An array is judged by its own numbers.
        """
        if not statement.in_table or candidate.right > 2 * PARAMETERS.discovery_bits:
            return False
        if not statement.lead.lines[0] and isinstance(statement.group, Array) and statement.row is None:
            return 2 * sum(each.agrees for each in candidate.comparisons) <= len(candidate.comparisons)
        is_spelled = is_same and self._naming(statement, candidate) == _Naming.SPELLED
        return not (is_spelled or self.context.share_right(statement))

    def is_established(self, statement: Statement, candidate: Candidate) -> bool:
        """Whether its data are the study's, as other results show, or its own names and right numbers do."""
        if self.context.origins.is_established(statement, candidate):
            return True
        is_ample = candidate.is_slip and candidate.right > PARAMETERS.discovery_bits
        return is_ample and bool(self._naming(statement, candidate))

    def _naming(self, statement: Statement, candidate: Candidate) -> _Naming:
        if self.context.origins.is_elsewhere(statement, candidate):
            return _Naming.NONE
        mentioned = self.context.lent(statement)
        mentioned |= {
            n: max(each, mentioned.get(n, 0)) for n, each in self.wording.mentioned(statement).items()
        }
        if candidate.is_spelled(mentioned) and not self.wording.foreign(statement, candidate.subject):
            return _Naming.SPELLED
        is_named = candidate.is_named(mentioned) or self.context.fills_gap(statement, candidate)
        is_named &= max(candidate.same, candidate.near) > 0
        if not (candidate.subject.topic[1] or candidate.is_anchored) and statement.lead.role == "estimate":
            # A coefficient of all its variables together, as Cronbach's is, goes by their names.
            is_named &= all(mentioned.get(n, 0) >= NAMED for n in candidate.subject.version.variables)
        return _Naming.NAMED if is_named or self.context.kinship(statement, candidate) else _Naming.NONE

    def _chance_of_its_rows(self, statement: Statement, candidate: Candidate) -> float:
        """The probability that what is wrong is of the candidate's rows and model.

        A slip hardly gives a count far from ours, or comes beside a value that is coded one higher. With no
        df, a p-value may be right for a short statistic, or for one of a table's many, that is ours only by
        chance. And a cell under another group's labels needs digits that no neighbour would have.
        """
        if any(each.is_a_unit_off for each in candidate.comparisons):
            return 0
        for each in (each for each in candidate.comparisons if not each.agrees):
            is_far = each.gap > max(2, PARAMETERS.distances[-1] * each.entry.value)
            is_open = not statement.df and (statement.in_table or candidate.right < PARAMETERS.discovery_bits)
            if (each.entry.kind == "count" and is_far) or (each.entry.role == "p" and is_open):
                return 0
        foreign = self.wording.foreign(statement, candidate.subject) if statement.in_table else set()
        if foreign.isdisjoint(self.catalogue.levels):
            return 1
        return probability_of(candidate.same - (PARAMETERS.discovery_bits + max(candidate.near, 0)))
