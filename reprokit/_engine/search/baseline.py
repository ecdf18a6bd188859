"""A baseline table: a variable in each row, a group in each column, and perhaps a column of p-values."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..._declare.method import Method
from ..statements import Statement
from .hypothesis import Hypothesis
from .preparation import Preparation
from .questions import answers, question_of

_OF_MEASURES = ("mean", "median", "quantity", "sd", "minimum", "q1")
_OF_LEVELS = ("count", "percent")
_CLEARLY = 0.45


def row_words(statement: Statement) -> str:
    """All the labels of its row, the outermost first."""
    return statement.passages[0].text if statement.row_label else ""


def column_words(statement: Statement) -> str:
    return " ".join(
        each.text for each in statement.passages[bool(statement.row_label) :] if each.weight >= 0.9
    )


class Baseline:
    """The ``statements`` of one table. ``found`` has the hypotheses that digits have shown for some."""

    def __init__(
        self, statements: Sequence[Statement], preparation: Preparation, found: Mapping[Statement, Hypothesis]
    ) -> None:
        self.statements, self.preparation, self.parts = statements, preparation, preparation.parts
        self._found = {
            each: found[each]
            for each in statements
            if each in found and found[each].preparation.source is preparation.source and found[each].columns
        }
        self._rows: defaultdict[str, list[Statement]] = defaultdict(list)
        for each in statements:
            if any(entry.kind in (*_OF_MEASURES, *_OF_LEVELS) for entry in each.entries):
                self._rows[row_words(each)].append(each)

    @property
    def is_one(self) -> bool:
        """Whether most rows describe a column, and the rows are all that is picked out."""
        known = [name for name in self._variables.values() if name]
        filtered = sum(bool(each.filter) for each in self._found.values())
        described = sum(map(len, self._rows.values()))
        return (
            len(set(known)) > 1
            and 2 * len(known) > len(self._rows)
            and 3 * described > sum(bool(each.lead.kind) for each in self.statements)
            and 2 * filtered <= len(self._found)
        )

    def hypotheses(self, methods: Sequence[Method[Any]]) -> Iterator[Hypothesis]:
        """The summaries by group, and each variable's test between all the groups."""
        rows = {words: name for words, name in self._variables.items() if name and name not in self.groups}
        counted = list(dict.fromkeys(name for words, name in rows.items() if self._counts(words)))
        measures = [name for words, name in rows.items() if not self._counts(words)]
        asked = [(["mean"], measures, self.groups)]
        asked += [(["count"], [], [name, *self.groups]) for name in counted]
        leads = {
            entry.kind or ""
            for each in self.statements
            for entry in each.entries
            if entry.role in ("p", "test")
        }
        for group in self.groups if leads else ():
            asked += [(["p", *leads], measures, [group]), *((["p"], [], [name, group]) for name in counted)]
        for kinds, own, groups in asked:
            for each in answers(question_of(self.preparation, kinds, own, groups), self.preparation, methods):
                is_in_order = each.columns[:1] == groups[:1] or bool(own)
                if (
                    is_in_order
                    and set(groups) <= set(each.columns)
                    and not each.is_guess
                    and "levels" not in each.options
                ):
                    yield each

    def _counts(self, words: str) -> bool:
        return not any(entry.kind in _OF_MEASURES for each in self._rows[words] for entry in each.entries)

    @cached_property
    def _variables(self) -> dict[str, str | None]:
        return {words: self._variable(words, own) for words, own in self._rows.items()}

    def _variable(self, words: str, own: Sequence[Statement]) -> str | None:
        """The column that a row's digits have shown, or that its label names."""
        possible = self.parts.categories if self._counts(words) else self.preparation.variables.positions
        named = self.preparation.source.named_in([words])
        votes = Counter(self._found[each].columns[0] for each in own if each in self._found)
        merits = {name: float(count) for name, count in votes.items() if name in possible}
        for name in (name for name in possible if named.get(name, 0) > _CLEARLY):
            if not self._counts(words) or self._has_level(name, named):
                merits[name] = merits.get(name, 0) + 2 * named[name]
        return max(merits, key=merits.__getitem__, default=None)

    def _has_level(self, name: str, named: Mapping[str, float]) -> bool:
        """Whether the rows count the column's own levels, and not classes that the authors made of them."""
        levels = self.parts.categories[name].levels
        rows = sum(self.preparation.source.named_in([words]).get(name, 0) > _CLEARLY for words in self._rows)
        spelled = (level for level in levels if named.get(level, 0) > _CLEARLY)
        return (
            len(levels) in (2, rows)
            or any(not level.isdigit() for level in spelled)
            or len(levels) < 2 * rows
        )

    @cached_property
    def groups(self) -> list[str]:
        """The factor that the columns' heads, sizes and digits show, and any that is crossed with it."""
        heads = dict.fromkeys(column_words(each) for own in self._rows.values() for each in own)
        named = [self.preparation.source.named_in([head]) for head in heads]
        sizes = {e.lead.value for e in self.statements if len(e.entries) == 1 and e.lead.kind == "n"}
        votes = Counter(name for each in self._found.values() for name in each.columns[1:])

        def merit(name: str) -> float:
            codes = self.parts.categories[name].codes
            counts = np.bincount(codes[codes >= 0])
            return (
                sum(each.get(name, 0) for each in named) / len(named)
                + 2 * np.isin(counts, list(sizes)).mean()
                + 2 * votes[name] / (len(self._found) + 1)
            )

        merits = {name: merit(name) for name in self.parts.categories} if named else {}
        found = sorted((name for name in merits if merits[name] > _CLEARLY), key=lambda name: -merits[name])
        is_crossed = found and len(heads) > len(self.parts.categories[found[0]].levels) + 1
        return found[: 2 if is_crossed else 1]
