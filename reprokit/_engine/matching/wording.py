"""What a statement's words say of which result it is."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from ..._document.statement import Passage
from ..model import PARAMETERS
from ..names import ANSWERS, NAMED, SURELY_NAMED, Names, levels_in
from ..statements import Statement
from .catalogue import Catalogue
from .cells import Cell
from .naming import naming

_EFFECT = re.compile("main effect|interaction", re.IGNORECASE)


class Wording:
    """The words of a document's ``statements``, read for the names of a catalogue."""

    def __init__(self, catalogue: Catalogue, statements: Sequence[Statement] = ()) -> None:
        self.catalogue = catalogue
        self._alike = Counter((each.group, each.lead.kind) for each in statements)
        self._mentioned: dict[Statement, dict[str, float]] = {}
        self._own: dict[Statement, dict[str, float]] = {}
        self._spelled: dict[Statement, set[str]] = {}

    def mentioned(self, statement: Statement) -> dict[str, float]:
        """The names that its words give."""
        if statement not in self._mentioned:
            self._mentioned[statement] = self._named_in(statement, statement.passages)
        return self._mentioned[statement]

    def own(self, statement: Statement) -> dict[str, float]:
        """The names that its own clause, or its labels, give."""
        if statement not in self._own:
            self._own[statement] = self._named_in(statement, [e for e in statement.passages if e.own])
        return self._own[statement]

    def _named_in(self, statement: Statement, passages: Sequence[Passage]) -> dict[str, float]:
        """A label that spells a variable, as "mean age" does, overrules the other variables of its clause.

        It is then of no group but one that its own words name.
        """
        names, variables = self.catalogue.names, self.catalogue.variables
        found, said = names.mentioned(passages), names.mentions(statement.qualifier)
        if all(said[name].strength <= SURELY_NAMED for name in variables & said.keys()):
            return found
        own = names.mentioned(each for each in passages if each.own)
        others = (variables - said.keys()) | (self.catalogue.levels - own.keys())
        return {
            n: each if others.isdisjoint(Names.parts(n)) else min(each, NAMED) for n, each in found.items()
        }

    def foreign(self, statement: Statement, subject: Cell) -> set[str]:
        """The columns and levels that its words spell, and that the subject lacks or has another for."""
        own, families = self.own(statement), self.catalogue.families
        if statement not in self._spelled:
            named = (name for name, strength in own.items() if strength > SURELY_NAMED and name in families)
            self._spelled[statement] = {name for name in named if name.casefold() not in ANSWERS}
        spelled = self._spelled[statement]
        names = subject.names.union(*map(levels_in, subject.names)) if spelled else subject.names
        unsaid = {name for name in names if own.get(name, 0) < 2 * NAMED}
        rivalled = {name for name in spelled - names if families[name] & unsaid}
        # The mean of all cases is not that of the one group which is named.
        is_of_all = (
            statement.lead.kind in ("mean", "median") and subject.topic[1] <= subject.version.variables
        )
        levels = spelled & self.catalogue.levels if is_of_all else set()
        rivalled |= {name for name in levels if len(families[name] & spelled) == 1}
        return spelled - subject.version.scope | rivalled

    def bits(
        self, statement: Statement, subjects: Sequence[Cell], mentioned: Mapping[str, float]
    ) -> list[float]:
        """What the words say for each subject. ``mentioned`` has the names that its context lends it too."""
        lead, effect = statement.lead, _effect_named(statement)
        # A group's mean is printed under its name, or beside those of the other groups.
        is_lone = self._alike[statement.group, lead.kind] == 1 and not statement.in_table
        is_lone &= lead.kind in ("mean", "median")
        found = []
        for subject in subjects:
            bits = self._naming(subject, mentioned)
            if lead.is_test and subject.names.isdisjoint(compared := subject.version.compared):
                # A test of two groups is named by both, although it bears the name of neither.
                bits += (
                    2 * PARAMETERS.name_bits * min((mentioned.get(n, 0) for n in compared), default=0) ** 2
                )
            foreign = self.foreign(statement, subject)
            is_other = any(self._is_decisive(name, statement, subject) for name in foreign)
            against = min(len(foreign) + 2 * is_other, 3)
            against += 2 * (is_lone and self._is_of_unnamed_group(subject, mentioned))
            against += 2 * bool(effect and any(":" in n for n in subject.names) != (effect == "interaction"))
            found.append(bits - PARAMETERS.foreign_bits * against)
        return found

    def _is_decisive(self, name: str, statement: Statement, subject: Cell) -> bool:
        """Whether a foreign name is another level of the subject's own factor, or what its row is about."""
        if name in self.catalogue.levels:
            return name in subject.version.scope
        return bool(statement.row_label) and self.catalogue.names.explains(statement.row_label, [name]) >= 0.5

    def _naming(self, subject: Cell, mentioned: Mapping[str, float]) -> float:
        """A factor is half named by its level already, and each way to part the cases has many results."""
        factors = subject.block.factors
        levels = {part for name in subject.names for part in Names.parts(name)} & self.catalogue.levels
        bits = naming(subject.names, subject.block.optional, mentioned)
        return bits - naming(factors, factors, mentioned) / 2 - PARAMETERS.unnamed_bits * len(levels)

    def _is_of_unnamed_group(self, subject: Cell, mentioned: Mapping[str, float]) -> bool:
        """Whether it is of a level that the words leave out, or give no better than the factor's others."""

        def is_unnamed(level: str) -> bool:
            rivals = (mentioned.get(n, 0) for n in self.catalogue.families.get(level, ()) if n != level)
            return mentioned.get(level, 0) < max(rivals, default=0) + NAMED / 2

        levels = subject.topic[1] - subject.version.variables - subject.block.factors
        return any(is_unnamed(part) for each in levels for part in Names.parts(each))


def _effect_named(statement: Statement) -> str | None:
    """Whether the clause of an F says that it is of a main effect or of an interaction, and not both."""
    own = (each.text for each in statement.passages if each.own and statement.lead.kind == "f")
    named = {each.lower() for text in own for each in _EFFECT.findall(text)}
    return named.pop() if len(named) == 1 else None
