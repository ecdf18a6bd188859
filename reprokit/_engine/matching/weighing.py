"""Weigh each statement under four explanations.

A statement is one of our results, that result with a slip, a neighbouring analysis, or nothing that we
computed. Its words and its context give each candidate a prior, and its digits the likelihood. What is
surely matched in one round is the context of the next, so the rounds run from the results whose digits
speak for themselves to those that only their names and their place identify.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence

from ..labels import Labels
from ..model import PARAMETERS
from ..names import NAMED, SURELY_NAMED, naming
from ..statements import Statement
from .candidates import Candidate, Candidates
from .catalogue import Catalogue
from .cells import Cell
from .context import Context
from .posterior import Weighed, share_neighbours

_EFFECT = re.compile("main effect|interaction", re.IGNORECASE)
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
        self._alike: Counter[tuple[object, str | None]] = Counter()
        self._mentioned: dict[Statement, dict[str, float]] = {}
        self._owned: dict[Statement, dict[str, float]] = {}

    def weigh_all(
        self, statements: Sequence[Statement], given: Mapping[Statement, Candidate]
    ) -> list[Weighed]:
        """``given`` are the statements that a person has matched."""
        weighed = {each: Weighed(each, {candidate: 1}, 0, 0) for each, candidate in given.items()}
        unsettled = [each for each in statements if each not in given]
        surroundings: dict[Statement, object] = {}
        self._alike = Counter((each.group, each.lead.kind) for each in statements)
        self._is_sparing = not self.confirmed and len(statements) > MANY_STATEMENTS
        for _ in range(_ROUNDS):
            now = {each: self.context.surroundings(each) for each in unsettled}
            weighed |= {each: self._weigh(each) for each in unsettled if now[each] != surroundings.get(each)}
            share_neighbours([each for s, each in weighed.items() if s not in given], self.confirmed)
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
        best = weighed.best
        if not is_labelled or (best and self._is_settled(statement, weighed.matched)):
            return weighed
        hopeful = self._hopeful(weighed)
        beside = self.context.company(statement)[:1]
        beside += self.context.beside(statement) if statement.in_table and not self._is_sparing else ()
        analyses = dict.fromkeys(
            each.analysis for each in (*hopeful, *map(self.context.matched.__getitem__, beside))
        )
        plain = list(dict.fromkeys([*filter(None, [best]), *hopeful]))
        for analysis in reversed(analyses):
            found += self.candidates.by_convention(statement, mentioned, analysis, plain)
        return self.with_priors(statement, found, mentioned, rivals) if analyses else weighed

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
        effect = _effect_named(statement)
        # A group's mean is printed under its name, or beside those of the other groups.
        is_lone = self._alike[statement.group, statement.lead.kind] == 1 and not statement.in_table
        is_lone &= statement.lead.kind in ("mean", "median")
        alike = Counter((each.lead, each.subject.version, each.subject.topic) for each in set(found))
        for candidate, bits in zip(found, self.context.bits(statement, found), strict=True):
            subject = candidate.subject
            bits += naming(subject.names, subject.block.optional, mentioned) + candidate.titled
            if statement.lead.is_test and subject.names.isdisjoint(compared := subject.version.compared):
                # A test of two groups is named by both, although it bears the name of neither.
                both = min((mentioned.get(name, 0) for name in compared), default=0)
                bits += 2 * PARAMETERS.name_bits * both**2
            if is_lone and _is_of_unnamed_group(subject, mentioned):
                bits -= 2 * PARAMETERS.foreign_bits
            if effect and any(":" in name for name in subject.names) != (effect == "interaction"):
                bits -= 2 * PARAMETERS.foreign_bits
            bits -= PARAMETERS.foreign_bits * min(len(self.foreign(statement, candidate)), 2)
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
            weighed.is_vouched_for = self.is_out_of_date(statement, best)
        return weighed

    def is_out_of_date(self, statement: Statement, candidate: Candidate) -> bool:
        """A neighbour that has all the names of a confirmed result is an earlier run of it."""
        mentioned = self.mentioned(statement) | (self.context.lent(statement) if statement.in_table else {})
        variables = () if statement.in_table else candidate.subject.version.subject
        is_named = candidate.is_named(mentioned) and all(mentioned.get(n, 0) >= NAMED for n in variables)
        return is_named and not self.context.is_other_model(candidate)

    def foreign(self, statement: Statement, candidate: Candidate) -> set[str]:
        """The columns and levels that its words spell, and that the candidate lacks or has another for."""
        own, families, subject = self.own(statement), self.catalogue.families, candidate.subject
        spelled = {name for name, strength in own.items() if strength > SURELY_NAMED and name in families}
        rivalled = {name for name in spelled - subject.names if families[name] & subject.names - own.keys()}
        return spelled - subject.version.scope | rivalled

    def own(self, statement: Statement) -> dict[str, float]:
        """The names that its own clause, or its labels, give."""
        if statement not in self._owned:
            self._owned[statement] = self.catalogue.names.mentioned(e for e in statement.passages if e.own)
        return self._owned[statement]


def _is_of_unnamed_group(cell: Cell, mentioned: Mapping[str, float]) -> bool:
    """Whether it is of one level of a factor, and the words give neither."""
    names = cell.names - cell.version.variables if cell.block.optional else ()
    return bool(names) and all(mentioned.get(name, 0) < NAMED / 2 for name in names)


def _effect_named(statement: Statement) -> str | None:
    """Whether the clause of an F says that it is of a main effect or of an interaction, and not both."""
    own = (each.text for each in statement.passages if each.own and statement.lead.kind == "f")
    named = {each.lower() for text in own for each in _EFFECT.findall(text)}
    return named.pop() if len(named) == 1 else None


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
