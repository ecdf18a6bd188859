"""A baseline table: a variable in each row, a group in each column, and perhaps a column of p-values."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._core.arrays import Floats
from ..._declare.method import Method
from ..model import PARAMETERS, Digits
from ..statements import Statement
from .hypothesis import Hypothesis
from .preparation import Preparation
from .questions import answers, question_of

_OF_MEASURES = ("mean", "median", "quantity", "minimum", "q1")
_OF_LEVELS = ("count", "percent")
_CLEARLY, _MOST_ALIKE = 0.45, 4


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
        filtered = sum(bool(each.filter) for each in self._found.values())
        described = sum(map(len, self._rows.values()))
        if 3 * described <= sum(bool(each.lead.kind) for each in self.statements) or 2 * filtered > len(
            self._found
        ):
            return False
        known = [names[0] for names in self._variables.values() if names]
        return len(set(known)) > 1 and 2 * len(known) > len(self._rows)

    def hypotheses(self, methods: Sequence[Method[Any]]) -> Iterator[Hypothesis]:
        """The summaries by group, and each variable's test between all the groups."""
        rows = [
            (words, name) for words, own in self._variables.items() for name in own if name not in self.groups
        ]
        counted = list(dict.fromkeys(name for words, name in rows if self._counts(words)))
        measures = [name for words, name in rows if not self._counts(words)]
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
    def _variables(self) -> dict[str, list[str]]:
        """The columns that each row's label names or its digits show. Low digits may leave a few alike."""
        fits = {words: self._fits(words) for words in self._rows}
        headings: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for words in filter(self._counts, self._rows):
            headings[self._heading(words)].update(
                {name: round(max(bits, 0)) for name, bits in fits[words].items()}
            )
        found = {}
        for words, own in fits.items():
            named, counts = self.preparation.source.named_in([words]), self._counts(words)
            chance, merits = math.log2(len(own) or 1) + 2 * PARAMETERS.company_bits, {}
            for name, fit in own.items():
                # The levels of one column stand under one heading, and bear each other out.
                bits = max(fit, headings[self._heading(words)][name] / 2) if counts and fit > 1 else fit
                is_named = named.get(name, 0) > _CLEARLY and (not counts or self._has_level(name, named))
                if is_named or bits > chance:
                    merits[name] = max(bits, 0) + (chance * named[name] ** 2 if is_named else 0)
            ranked = sorted(merits, key=lambda name: -merits[name])[:_MOST_ALIKE]
            found[words] = [name for name in ranked if merits[name] > merits[ranked[0]] - 0.1]
        return found

    def _heading(self, words: str) -> str:
        return words.removesuffix(self._rows[words][0].row_label) or words

    def _fits(self, words: str) -> dict[str, float]:
        """For each column, the evidence in bits that all the cells of a row are of it."""
        owners, values = self._levels if self._counts(words) else self._summaries
        bits = sum((_bits(each, values) for each in self._rows[words]), np.zeros(len(owners)))
        return {owners[k]: float(bits[k]) for k in np.argsort(bits, kind="stable")}

    @cached_property
    def _cells(self) -> Floats:
        """A row of 0 and 1 for all the cases, and for each group that a column of the table may be of."""
        variables = replace(self.preparation.variables, factors=self.parts.categories)
        groupings = dict.fromkeys([(), *((name,) for name in self.groups), tuple(self.groups)])
        return np.vstack([variables.members(*by)[0] for by in groupings])

    @cached_property
    def _summaries(self) -> tuple[Sequence[str], dict[str, Floats]]:
        """The measures, and each kind of summary with a row for each cell and a column for each measure."""
        variables = self.preparation.variables
        _, mean, variance = variables.moments(self._cells)
        quantiles = variables.quantiles(self._cells, (0, 0.25, 0.5, 0.75, 1))
        values = dict(zip(("minimum", "q1", "median", "q3", "maximum"), quantiles, strict=True))
        return variables.names, values | {"mean": mean, "quantity": mean, "sd": np.sqrt(variance)}

    @cached_property
    def _levels(self) -> tuple[Sequence[str], dict[str, Floats]]:
        """The column of each level, and the levels' counts and percentages in each cell."""
        factors = {name: each for name, each in self.parts.categories.items() if name not in self.groups}
        counts = [self._cells @ (f.codes[:, None] == np.arange(len(f.levels))) for f in factors.values()]
        none = np.empty((len(self._cells), 0))
        shares = [100 * each / each.sum(axis=1, keepdims=True) for each in counts]
        owners = [name for name, each in factors.items() for _ in each.levels]
        return owners, {"count": np.hstack([none, *counts]), "percent": np.hstack([none, *shares])}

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


def _bits(statement: Statement, values: Mapping[str, Floats]) -> Any:
    """Each variable's evidence that the statement is one of its cells. A share follows from its count."""
    own = {entry.kind: entry for entry in statement.entries if entry.kind in values and entry.number.is_point}
    ratios = [
        (Digits.of_count(e.value) if e.kind == "count" else e.digits).if_right(values[e.kind or ""])
        + PARAMETERS.slip
        for e in ([own["count"]] if "count" in own else own.values())
    ]
    return np.log2(np.prod(ratios, axis=0).mean(axis=0) + PARAMETERS.neighbour) if ratios else 0
