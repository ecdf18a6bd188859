"""Weigh each statement under four explanations.

A statement is one of our results, that result with a slip, a neighbouring analysis, or nothing that we
computed. Its words and its context give each candidate a prior, and its digits the likelihood. What is
surely matched in one round is the context of the next, so the rounds run from the results whose digits
speak for themselves to those that only their names and their place identify.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from ..labels import Labels
from ..model import PARAMETERS
from ..names import NAMED
from ..statements import Statement
from .candidates import Candidate, Candidates
from .catalogue import Analysed, Catalogue
from .context import Context
from .posterior import Weighed, share_neighbours, share_rarity
from .wording import Wording

_ROUNDS = 3
# In a document with more results than this, a table of which nothing is matched is not weighed again.
MANY_STATEMENTS = 400


class Weigher:
    """Weighs statements against a catalogue. Its analyses are ``confirmed`` if a person wrote them."""

    def __init__(self, catalogue: Catalogue, labels: Labels, confirmed: bool) -> None:
        self.catalogue, self.labels, self.confirmed = catalogue, labels, confirmed
        self.candidates = Candidates(catalogue, labels)
        self._is_sparing = False
        self._odds_of_long = 1.0
        self.context = Context({}, {})
        self.wording = Wording(catalogue)

    def weigh_all(
        self, statements: Sequence[Statement], given: Mapping[Statement, Candidate]
    ) -> list[Weighed]:
        """``given`` are the statements that a person has matched."""
        weighed = {each: Weighed(each, {candidate: 1}, 0, 0) for each, candidate in given.items()}
        unsettled = [each for each in statements if each not in given]
        surroundings: dict[Statement, object] = {}
        self.wording = Wording(self.catalogue, statements)
        self._is_sparing = not self.confirmed and len(statements) > MANY_STATEMENTS
        for _ in range(_ROUNDS):
            now = {each: self.context.surroundings(each) for each in unsettled}
            weighed |= {each: self._weigh(each) for each in unsettled if now[each] != surroundings.get(each)}
            for share in (share_rarity, share_neighbours):
                share([each for s, each in weighed.items() if s not in given], self.confirmed)
            matched = {statement: found for statement, each in weighed.items() if (found := each.matched)}
            near = {statement: found for statement, each in weighed.items() if (found := each.neighboured)}
            if self.confirmed:
                # Where nearly all long numbers are the spec's, another is hardly anything else.
                known = [each in matched for each in statements if each.lead.is_long]
                self._odds_of_long = min((1 + known.count(False)) / (1 + sum(known)), 1) ** 2
            self.context, usual = Context(matched, near, statements), self.candidates.pairing.usual
            # Digits that are another study's may have been copied from there.
            moved = [s for s, c in matched.items() if s not in given and self.context.origins.is_copied(s, c)]
            unsettled = [e for e in unsettled if e in moved or not self._is_settled(e, matched.get(e))]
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

    def _is_settled(self, statement: Statement, matched: Candidate | None) -> bool:
        """A number that is only within a unit of its value may be exactly another result's."""
        found = matched.comparisons if matched else ()
        exact = [each for each in found if each.agrees and (each.is_exact or not each.entry.number.is_point)]
        return len(exact) == len(statement.entries)

    def _weigh(self, statement: Statement) -> Weighed:
        mentioned = dict(self.wording.mentioned(statement))
        for name, strength in self.context.implied(statement).items():
            mentioned[name] = max(strength, mentioned.get(name, 0))
        is_labelled = self.confirmed or any(self.labels(each).is_sure for each in statement.entries)
        if self._is_sparing and not (is_labelled or self.context.company(statement)):
            return Weighed(statement, {}, 1)
        found = self.candidates.of(statement, mentioned, self.context.siblings(statement))
        rivals = self.candidates.rivals(statement)
        weighed = self.with_priors(statement, found, mentioned, rivals)
        best = weighed.best
        if not is_labelled or (best and self._is_settled(statement, weighed.matched)):
            return weighed
        hopeful, count = self._hopeful(weighed), len(found)
        if not weighed.matched and (designs := self.context.designs(statement)):
            found += (alike := self.candidates.of_designs(statement, mentioned, designs))
            hopeful += sorted(alike, key=lambda each: self.context.is_taken(statement, each))[:1]
        beside = self.context.company(statement)[:1]
        beside += self.context.beside(statement) if statement.in_table and not self._is_sparing else ()
        # No convention changes a count.
        beside = [] if statement.lead.role == "count" else beside
        analyses = dict.fromkeys(
            each.analysis for each in (*hopeful, *map(self.context.matched.__getitem__, beside))
        )
        plain = list(dict.fromkeys([*filter(None, [best]), *hopeful]))
        for analysis in reversed(analyses):
            found += self.candidates.by_convention(statement, mentioned, analysis, plain)
        known = {each.identity: each.same for each in weighed.priors}
        is_new = any(each.same > known.get(each.identity, -math.inf) for each in found[count:])
        return self.with_priors(statement, found, mentioned, rivals) if is_new else weighed

    def _hopeful(self, weighed: Weighed) -> list[Candidate]:
        """The candidates that are in question. Conventions are costly, so only theirs are computed."""
        statement, best = weighed.statement, weighed.best
        is_likely = best and (self.confirmed or best.is_anchored or statement.in_table)
        hopeful = [best] if best and is_likely and weighed.unexplained < 0.9 * weighed.total else []
        # Where a test is misprinted, its effect size may be the only right number, and that by a convention.
        if len(statement.entries) > 1 and statement.lead.is_test:
            near = [each for each in weighed.priors if each.near > 0 and each.has_its_df]
            hopeful += [max(near, key=weighed.near)] if near else []
        if self._is_sparing:
            hopeful = [each for each in hopeful if any(c.agrees and not c.is_count for c in each.comparisons)]
        return hopeful

    def with_priors(
        self,
        statement: Statement,
        found: Sequence[Candidate],
        mentioned: Mapping[str, float],
        rivals: float,
        is_result: bool = False,
    ) -> Weighed:
        """Each of the ``rivals`` that no word names could match by chance, and so could one that we lack."""
        distinct: dict[object, tuple[float, Candidate]] = {}
        twins: defaultdict[object, list[Analysed]] = defaultdict(list)
        alike = Counter((each.lead, each.subject.version, each.subject.topic) for each in set(found))
        worded = self.wording.bits(statement, [each.subject for each in found], mentioned)
        for candidate, in_words, in_context in zip(
            found, worded, self.context.bits(statement, found), strict=True
        ):
            subject, bits = candidate.subject, in_words + in_context + candidate.titled
            # A test that is the same under several qualifiers, as an exact F is, needs none of them.
            qualified = alike[candidate.lead, subject.version, subject.topic] if statement.lead.is_test else 1
            bits += min(math.log2(qualified), 2 * PARAMETERS.unnamed_bits)
            rival = distinct.get(candidate.identity)
            if rival is None or bits + candidate.same > rival[0] + rival[1].same + 1e-9:
                distinct[candidate.identity] = bits, candidate
            twins[candidate.identity].append(candidate.analysis)
        for identity, (_, candidate) in distinct.items():
            candidate.twins = twins[identity]
        priors = _by_degrees_of_freedom({candidate: 2**bits for bits, candidate in distinct.values()})
        # Most numbers under no known word are no results at all.
        is_result = is_result or self.labels(statement.lead).is_sure or statement.lead.is_long
        nothing = (1 + rivals * 2**-PARAMETERS.unnamed_bits) * (1 if is_result else 2**PARAMETERS.name_bits)
        nothing *= self._odds_of_long if statement.lead.is_long else 1
        # Each result beside it that is matched makes it less likely that this one is something else.
        company = self.context.company(statement) if statement.in_table or self.confirmed else ()
        # So does a wrong df that other results share, since it is then no sign of another analysis.
        recurs = self.confirmed and priors and self.context.is_other_run(max(priors, key=priors.__getitem__))
        misnamed = (
            PARAMETERS.misnamed
            / (1 + len(company))
            * sum(priors.values())
            / (2**PARAMETERS.company_bits if recurs else 1)
        )
        foreign = PARAMETERS.misnamed_alone * statement.in_table
        weighed = Weighed(statement, priors, nothing + misnamed, foreign=foreign, chance=nothing)
        if self.confirmed and not statement.in_table and (best := weighed.best):
            weighed.is_vouched_for = self.is_out_of_date(statement, best)
        return weighed

    def is_out_of_date(self, statement: Statement, candidate: Candidate) -> bool:
        """A neighbour that has all the names of a confirmed result is an earlier run of it."""
        mentioned = self.wording.mentioned(statement) | (
            self.context.lent(statement) if statement.in_table else {}
        )
        variables = () if statement.in_table else candidate.subject.version.subject
        is_named = candidate.is_named(mentioned) and all(mentioned.get(n, 0) >= NAMED for n in variables)
        is_named &= not (statement.in_table and self.wording.foreign(statement, candidate.subject))
        return is_named and not self.context.is_other_model(candidate)


def _by_degrees_of_freedom(priors: Mapping[Candidate, float]) -> dict[Candidate, float]:
    """Of the results of one name, one with the printed df displaces those that no digit speaks for.

    Other rows leave a numerator's df as it is, and the error's of like size. So a result that has the printed
    df displaces those of any name that have neither.
    """
    fits = {each: [c.agrees for c in each.comparisons if c.family == "df"] for each in priors}
    chosen = {each.subject.names for each, own in fits.items() if own and all(own)}
    has_numerator = any(len(own) == 2 and own[0] for own in fits.values())

    def is_displaced(candidate: Candidate) -> bool:
        own = fits[candidate]
        if all(own):
            return False
        is_far = any(c.gap > c.entry.value / 2 for c in candidate.comparisons if c.family == "df")
        return (
            candidate.subject.names in chosen
            or (own == [False, False] and has_numerator)
            or (is_far and bool(chosen))
        )

    return {each: prior for each, prior in priors.items() if each.is_anchored or not is_displaced(each)}
