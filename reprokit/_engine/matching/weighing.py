"""Weigh each statement under four explanations, and give each of its numbers the likeliest.

A statement is one of our results, that result with a slip, a neighbouring analysis, or nothing that we
computed. Its words and its context give each candidate a prior, and its digits the likelihood. What is
surely matched in one round is the context of the next, so the rounds run from the results whose digits
speak for themselves to those that only their names and their place identify.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from ..._document.statement import Number
from ..labels import Labels
from ..model import ANCHOR_BITS, PARAMETERS
from ..names import NAMED, SURELY_NAMED, naming
from ..statements import Statement
from .candidates import Candidate, Candidates
from .catalogue import Catalogue
from .cells import Cell, is_signed_by_order
from .comparison import Comparison
from .context import Context

Explanation = Literal["right", "slip", "neighbour", "other_run"]

_ROUNDS = 3
_MOST_BITS = 900
# In a document with more results than this, a table of which nothing is matched is not weighed again.
MANY_STATEMENTS = 400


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


@dataclass(eq=False)
class Weighed:
    """A statement's candidates with their prior weights, beside the weight of its being ``nothing``."""

    statement: Statement
    priors: dict[Candidate, float]
    nothing: float
    neighbour: float = PARAMETERS.neighbour
    foreign: float = 0.0
    """The odds that its whole sentence or table is nothing that we computed."""
    is_vouched_for: bool = False
    """Whether it is prose that has all the names of a result that a person has confirmed."""

    @property
    def unexplained(self) -> float:
        return self.nothing + self.foreign * sum(self.priors.values())

    def same(self, candidate: Candidate) -> float:
        return self.priors[candidate] * (1 - self.neighbour) * 2 ** min(candidate.same, _MOST_BITS)

    def near(self, candidate: Candidate) -> float:
        return self.priors[candidate] * self.neighbour * 2 ** min(candidate.near, _MOST_BITS)

    @property
    def total(self) -> float:
        return self.unexplained + sum(self.same(each) + self.near(each) for each in self.priors)

    @property
    def best(self) -> Candidate | None:
        return max(self.priors, key=lambda each: self.same(each) + self.near(each), default=None)

    @property
    def matched(self) -> Candidate | None:
        """The result that it surely is, with or without a slip."""
        best = max(self.priors, key=self.same, default=None)
        alike = [each for each in self.priors if best and (each is best or each.all_agree)]
        # A neighbour that leaves every digit as it is makes no difference.
        mass = sum(self.same(each) + self.near(each) * each.all_agree for each in alike)
        return best if mass > PARAMETERS.sure * self.total else None

    @property
    def neighboured(self) -> Candidate | None:
        """The result of which it is likely an earlier run or another neighbour, unless it is matched."""
        best = self.best
        alike = (each for each in self.priors if best and each.subject.topic == best.subject.topic)
        mass = sum(self.same(each) + self.near(each) for each in alike)
        return best if mass > PARAMETERS.likely * self.total and not self.matched else None

    @cached_property
    def bits_of_group(self) -> tuple[float, float]:
        """The evidence against chance that its sentence or table is ours, and that it is a neighbour."""
        same, near = (
            self.nothing + sum(p * 2 ** min(getattr(c, name), _MOST_BITS) for c, p in self.priors.items())
            for name in ("same", "near")
        )
        chance = self.nothing + sum(self.priors.values())
        return math.log2(same / chance + PARAMETERS.lone_neighbour * near / chance), math.log2(near / chance)


class Weigher:
    """Weighs statements against a catalogue. Its analyses are ``confirmed`` if a person wrote them."""

    def __init__(self, catalogue: Catalogue, labels: Labels, confirmed: bool) -> None:
        self.catalogue, self.labels, self.confirmed = catalogue, labels, confirmed
        self.candidates = Candidates(catalogue, labels)
        self._is_sparing = False
        self._odds_of_long = 1.0
        self.context = Context({}, {})
        self._mentioned: dict[Statement, dict[str, float]] = {}
        self._owned: dict[Statement, dict[str, float]] = {}

    def weigh_all(
        self, statements: Sequence[Statement], given: Mapping[Statement, Candidate]
    ) -> list[Weighed]:
        """``given`` are the statements that a person has matched."""
        weighed = {each: Weighed(each, {candidate: 1}, 0, 0) for each, candidate in given.items()}
        unsettled = [each for each in statements if each not in given]
        surroundings: dict[Statement, object] = {}
        self._is_sparing = not self.confirmed and len(statements) > MANY_STATEMENTS
        for _ in range(_ROUNDS):
            now = {each: self.context.surroundings(each) for each in unsettled}
            weighed |= {each: self._weigh(each) for each in unsettled if now[each] != surroundings.get(each)}
            _share_neighbours([each for s, each in weighed.items() if s not in given], self.confirmed)
            matched = {statement: found for statement, each in weighed.items() if (found := each.matched)}
            near = {statement: found for statement, each in weighed.items() if (found := each.neighboured)}
            unsettled = [each for each in unsettled if not self._is_settled(each, matched.get(each))]
            if self.confirmed:
                # Where nearly all long numbers are the spec's, another is hardly anything else.
                known = [each in matched for each in statements if each.lead.is_long]
                self._odds_of_long = min((1 + known.count(False)) / (1 + sum(known)), 1) ** 2
            self.context, usual = Context(matched, near, statements), self.candidates.pairing.usual
            self.candidates.pairing.usual = self.context.quantities(self.candidates.pairing)
            learnt = {h for h, own in self.candidates.pairing.usual.items() if own and own != usual.get(h)}
            relabelled = {s for s in unsettled if any(e.heading in learnt for e in s.entries)}
            self.candidates.forget(relabelled)
            surroundings = {each: own for each, own in now.items() if each not in relabelled}
            if self._is_sparing:
                unsettled = [each for each in unsettled if not each.in_table or self.context.company(each)]
            if not self.context.matched or not unsettled:
                break
        return [weighed[each] for each in statements]

    def mentioned(self, statement: Statement) -> dict[str, float]:
        """The names that its words give."""
        if statement not in self._mentioned:
            self._mentioned[statement] = self.catalogue.names.mentioned(statement.passages)
        return self._mentioned[statement]

    def _is_settled(self, statement: Statement, matched: Candidate | None) -> bool:
        """A number that is only within a unit of its value may be exactly another result's."""
        found = matched.comparisons if matched else ()
        exact = [each for each in found if each.agrees and (each.is_exact or not each.entry.number.is_point)]
        return len(exact) == len(statement.entries)

    def _weigh(self, statement: Statement) -> Weighed:
        mentioned = dict(self.mentioned(statement))
        for name, strength in self.context.implied(statement).items():
            mentioned[name] = max(strength, mentioned.get(name, 0))
        is_labelled = self.confirmed or any(self.labels(each).is_sure for each in statement.entries)
        if self._is_sparing and not (is_labelled or self.context.company(statement)):
            return Weighed(statement, {}, 1)
        found = self.candidates.of(statement, mentioned, self.context.siblings(statement))
        rivals = self.candidates.rivals(statement)
        weighed = self.with_priors(statement, found, mentioned, rivals)
        best, total = weighed.best, weighed.total
        if not is_labelled or (best and self._is_settled(statement, weighed.matched)):
            return weighed
        # Conventions are costly, so only those of the analyses that are in question are computed.
        is_likely = best and (self.confirmed or best.is_anchored or statement.in_table)
        hopeful = [best] if best and is_likely and weighed.unexplained < 0.9 * total else []
        # Where a test is misprinted, its effect size may be the only right number, and that by a convention.
        if len(statement.entries) > 1 and statement.lead.is_test:
            near = [each for each in weighed.priors if each.near > 0 and each.has_its_df]
            hopeful += [max(near, key=weighed.near)] if near else []
        if self._is_sparing:
            hopeful = [each for each in hopeful if any(c.agrees and not c.is_count for c in each.comparisons)]
        own = list(hopeful)
        hopeful += [self.context.matched[each] for each in self.context.company(statement)[:1]]
        if statement.in_table and not self._is_sparing:
            hopeful += [self.context.matched[each] for each in self.context.beside(statement)]
        for candidate in {each.analysis: each for each in reversed(hopeful)}.values():
            found += self.candidates.by_convention(
                statement, mentioned, candidate.analysis, dict.fromkeys([*filter(None, [best]), *own])
            )
        return self.with_priors(statement, found, mentioned, rivals) if hopeful else weighed

    def with_priors(
        self,
        statement: Statement,
        found: Sequence[Candidate],
        mentioned: Mapping[str, float],
        rivals: float,
        is_result: bool = False,
    ) -> Weighed:
        """Each of the ``rivals`` that no word names could match by chance, and so could one that we lack."""
        own = self._own(statement)
        spelled = {
            n for n, strength in own.items() if strength > SURELY_NAMED and n in self.catalogue.families
        }
        families = self.catalogue.families
        distinct: dict[object, tuple[float, Candidate]] = {}
        alike = Counter((each.lead, each.subject.version, each.subject.topic) for each in set(found))
        for candidate, bits in zip(found, self.context.bits(statement, found), strict=True):
            subject = candidate.subject
            bits += naming(subject.names, subject.block.optional, mentioned) + candidate.titled
            rivalled = {n for n in spelled - subject.names if families[n] & subject.names - own.keys()}
            if statement.lead.is_test and subject.names.isdisjoint(compared := subject.version.compared):
                # A test of two groups is named by both, although it bears the name of neither.
                both = min((mentioned.get(name, 0) for name in compared), default=0)
                bits += 2 * PARAMETERS.name_bits * both**2
            bits -= PARAMETERS.foreign_bits * min(len(spelled - subject.version.scope | rivalled), 2)
            # A test that is the same under several qualifiers, as an exact F is, needs none of them.
            qualified = alike[candidate.lead, subject.version, subject.topic] if statement.lead.is_test else 1
            bits += min(math.log2(qualified), 2 * PARAMETERS.unnamed_bits)
            rival = distinct.get(candidate.identity)
            if rival is None or bits + candidate.same > rival[0] + rival[1].same + 1e-9:
                distinct[candidate.identity] = bits, candidate
        priors = _by_degrees_of_freedom({candidate: 2**bits for bits, candidate in distinct.values()})
        # Most numbers under no known word are no results at all.
        is_result = is_result or self.labels(statement.lead).is_sure or statement.lead.is_long
        nothing = (1 + rivals * 2**-PARAMETERS.unnamed_bits) * (1 if is_result else 2**PARAMETERS.name_bits)
        nothing *= self._odds_of_long if statement.lead.is_long else 1
        # Each result beside it that is matched makes it less likely that this one is something else.
        company = self.context.company(statement) if statement.in_table or self.confirmed else ()
        # So does a wrong df that other results share, since it is then no sign of another analysis.
        recurs = self.confirmed and priors and self.context.is_other_run(max(priors, key=priors.__getitem__))
        nothing += (
            PARAMETERS.misnamed
            / (1 + len(company))
            * sum(priors.values())
            / (2**PARAMETERS.company_bits if recurs else 1)
        )
        weighed = Weighed(statement, priors, nothing, foreign=PARAMETERS.misnamed_alone * statement.in_table)
        if self.confirmed and not statement.in_table and (best := weighed.best):
            weighed.is_vouched_for = self._is_out_of_date(statement, best)
        return weighed

    def judgements(self, weighed: Weighed) -> Iterator[Judgement]:
        """The explanation of each number that has a likely one."""
        statement, total = weighed.statement, weighed.total
        doubt = 0 if self.confirmed else 2**PARAMETERS.unconfirmed_bits
        if len(statement.entries) == 1 and not (statement.in_table or statement.lead.is_long):
            alone = (p for each, p in weighed.priors.items() if not self.context.kinship(statement, each))
            doubt += PARAMETERS.misnamed_alone * sum(alone) * (weighed.nothing > 0)
        caution = total / (total + doubt)
        masses = {c: (weighed.same(c) / total, weighed.near(c) / total) for c in weighed.priors}
        ways: defaultdict[Number, list[_Way]] = defaultdict(list)
        for candidate, (same, near) in masses.items():
            # A result that is printed rightly elsewhere has no earlier run here, unless its df show one.
            is_taken = self.context.is_taken(statement, candidate)
            is_taken &= not (self.confirmed and self.context.is_other_run(candidate))
            if is_taken or not self._may_neighbour(statement, candidate):
                near = 0
            if not (self.confirmed or self.context.is_established(statement, candidate)):
                near, same = 0, same * any(each.agrees for each in candidate.comparisons)
            if same + near < 1e-9:
                continue
            if self.confirmed:
                stale = near if near > 1e-9 and self._is_out_of_date(statement, candidate) else 0
                slip, queried = caution * (same + stale), caution * (near - stale)
            else:
                slip, queried = self._if_unconfirmed(
                    statement, candidate, caution * same, same + near, caution
                )
            fits = self._fits_row(statement, candidate)
            wrong: dict[Explanation, float] = {"slip": slip * fits, "neighbour": queried * fits}
            for each in candidate.comparisons:
                scale = each.certainty * _standing_for(candidate, each, masses)
                own: dict[Explanation, float] = {"right": same + near} if each.agrees else wrong
                ways[each.entry.number] += [
                    _Way(scale * mass, way, candidate, each) for way, mass in own.items()
                ]
        for own_ways in ways.values():
            yield from (
                each._replace(by_hand=not weighed.nothing) for each in _likeliest(statement, own_ways)
            )

    def _if_unconfirmed(
        self, statement: Statement, candidate: Candidate, slip: float, mass: float, caution: float
    ) -> tuple[float, float]:
        """The probabilities of an error and of a query, if only the search has found the candidate.

        Right digits must vouch for it: some of its own, or with all its names those of the results beside it.
        What is then too unsure for an error is a query. Names alone give a query at most.
        """
        context = self.context
        mentioned = context.lent(statement)
        mentioned |= {n: max(each, mentioned.get(n, 0)) for n, each in self.mentioned(statement).items()}
        is_near = max(candidate.same, candidate.near) > 0
        is_named = candidate.is_spelled(mentioned) or (is_near and candidate.is_named(mentioned))
        is_named |= context.kinship(statement, candidate) > 0
        if not candidate.is_spelled(mentioned):
            # In a column that is mostly not ours, a few right digits are chance.
            slip, mass = (each * min(2 * context.share_right(statement), 1) for each in (slip, mass))
        beside = (context.matched[each].analysis for each in context.company(statement))
        if not (candidate.is_anchored or (is_named and candidate.analysis in beside)):
            return 0, caution * mass * (
                is_named and (candidate.is_spelled(mentioned) or candidate.near > ANCHOR_BITS)
            )
        # A wrong df beside another wrong number is no slip of the pen, but a sign of other rows.
        wrong = {each.family == "df" for each in candidate.comparisons if not each.agrees}
        slip = 0 if wrong == {True, False} else slip
        return slip, mass * (1 if context.is_established(statement, candidate) else caution) - slip

    def _may_neighbour(self, statement: Statement, candidate: Candidate) -> bool:
        """Digits that are merely near say nothing in another study, or where no word says what they are."""
        is_labelled = self.labels(statement.lead).is_sure and any(e.lines[0] for e in statement.entries)
        is_named = not candidate.subject.names.isdisjoint(self._own(statement)) or candidate.titled > 0
        return (is_labelled or is_named) and not self.context.is_elsewhere(statement, candidate)

    def _fits_row(self, statement: Statement, candidate: Candidate) -> bool:
        """A table's wrong number is held only against what its row names, or its row's digits have shown."""
        names, label = self.catalogue.names, statement.row_label
        if names.explains(label, ()) == 1 or label in self.labels.vocabulary or candidate.is_anchored:
            return True
        spelled = (name for name, mention in names.mentions(label).items() if mention.strength >= NAMED)
        return not candidate.subject.names.isdisjoint(spelled) or self.context.has_right_row(statement)

    def _is_out_of_date(self, statement: Statement, candidate: Candidate) -> bool:
        """A neighbour that has all the names of a confirmed result is an earlier run of it."""
        mentioned = self.mentioned(statement) | (self.context.lent(statement) if statement.in_table else {})
        variables = () if statement.in_table else candidate.subject.version.subject
        is_named = candidate.is_named(mentioned) and all(mentioned.get(n, 0) >= NAMED for n in variables)
        return is_named and not self.context.is_other_model(candidate)

    def _own(self, statement: Statement) -> dict[str, float]:
        if statement not in self._owned:
            self._owned[statement] = self.catalogue.names.mentioned(e for e in statement.passages if e.own)
        return self._owned[statement]


def _by_degrees_of_freedom(priors: Mapping[Candidate, float]) -> dict[Candidate, float]:
    """Of the results of one name, one with the printed df displaces those that no digit speaks for.

    Other rows leave a numerator's df as it is, so a result that has it displaces those of any name.
    """
    fits = {each: [c.agrees for c in each.comparisons if c.family == "df"] for each in priors}
    chosen = {each.subject.names for each, own in fits.items() if own and all(own)}
    has_numerator = any(len(own) == 2 and own[0] for own in fits.values())

    def is_displaced(candidate: Candidate) -> bool:
        own = fits[candidate]
        return (not all(own) and candidate.subject.names in chosen) or (
            own == [False, False] and has_numerator
        )

    return {each: prior for each, prior in priors.items() if each.is_anchored or not is_displaced(each)}


def _standing_for(
    candidate: Candidate, comparison: Comparison, masses: Mapping[Candidate, tuple[float, float]]
) -> float:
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
        elif mass > PARAMETERS.likely and 2 * sum(way.mass for way in alike) > mass:
            yield Judgement(statement, best.candidate, best.comparison, "neighbour", mass)


def _is_alike(one: Cell, other: Cell) -> bool:
    return one.identity == other.identity or one.topic == other.topic


def _share_neighbours(weighed: Sequence[Weighed], confirmed: bool) -> None:
    """A sentence or a table is ours, a neighbour or nothing as a whole, so its statements inform each other.

    A neighbour is the likelier, the more of the analysis's results elsewhere are neighbours.
    """
    groups: defaultdict[object, list[Weighed]] = defaultdict(list)
    known: defaultdict[object, list[tuple[object, bool]]] = defaultdict(list)
    for each in weighed:
        groups[each.statement.run].append(each)
        if found := each.matched or each.neighboured:
            known[found.analysis].append((each.statement.run, not each.matched))
    for name, group in groups.items():
        totals = [sum(bits) for bits in zip(*(each.bits_of_group for each in group), strict=True)]
        for each in group:
            others = [near for where, near in known[each.best and each.best.analysis] if where != name]
            prior = max(PARAMETERS.neighbour, sum(others) / (1 + len(others)))
            same, near = (total - own for total, own in zip(totals, each.bits_of_group, strict=True))
            odds = prior / (1 - prior) * 2 ** max(min(near - same, 9), -30)
            foreign = PARAMETERS.misnamed_alone if each.statement.in_table else PARAMETERS.misnamed / 4
            foreign *= not each.is_vouched_for
            each.foreign = min(foreign * 2 ** min(-max(same, near), 30), 1)
            lone = PARAMETERS.lone_neighbour if each.statement.in_table else PARAMETERS.lone_clause
            # A count by itself, or the df of a test in prose, is the first thing that other rows change.
            is_count = all(entry.role == "count" for entry in each.statement.entries)
            if confirmed and not each.statement.in_table and (best := each.best):
                is_count |= any(c.family == "df" and not c.agrees for c in best.comparisons)
            each.neighbour = max(odds / (1 + odds), PARAMETERS.neighbour if is_count else lone)
