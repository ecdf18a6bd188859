"""The columns of the model matrix, coded and named as in R.

The rule for contrasts or indicators is that of Chambers and Hastie (1992), Statistical Models in S.
"""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from ..._core.arrays import Floats, Ints
from ..._core.errors import StatsError
from ..._core.text import find_name, listed, unknown
from .cells import Cell, Cells
from .formula import INTERCEPT, Formula, Term, Variable
from .table import level_text

MAX_COLUMNS = 1_000

Coding: TypeAlias = Literal["first", "last", "sum"]


@dataclass(frozen=True, eq=False)
class Design:
    """A formula, and the levels of its factors by their labels.

    ``contrasts`` set each level against the first, as in R, or against the last, or else sum to zero.
    """

    formula: Formula
    levels: Mapping[str, tuple[str, ...]]
    contrasts: Coding = "first"

    @classmethod
    def of(cls, cells: Cells, order: Mapping[str, Sequence[Any]] | None = None) -> Design:
        """``order`` lists the leading levels of any factors, the baseline first."""
        levels = {factor.label: tuple(cells.levels(factor)) for factor in cells.factors}
        for label, found in levels.items():
            if len(found) < 2:
                raise StatsError(
                    f"the factor {label} has the one level '{found[0]}'. Leave it out.", option="formula"
                )
        design = cls(cells.formula, levels | reordered(cells.factors, levels, {} if order is None else order))
        widths = {term.label: design.width(term) for term in design.terms}
        if sum(widths.values()) > MAX_COLUMNS:
            widest = max(widths, key=widths.__getitem__)
            raise StatsError(
                f"the model has {sum(widths.values()):,} columns, {widths[widest]:,} of them for {widest}, "
                f"and may have at most {MAX_COLUMNS:,}. Leave out terms, or merge levels.",
                option="formula",
            )
        return design

    @property
    def responses(self) -> tuple[str, ...]:
        return self.formula.responses

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.formula.variables

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.formula.terms

    @property
    def intercept(self) -> bool:
        return self.formula.intercept

    def factors(self, term: Term) -> tuple[Variable, ...]:
        return tuple(variable for variable in term.variables if variable.label in self.levels)

    def covariates(self, term: Term) -> tuple[Variable, ...]:
        return tuple(variable for variable in term.variables if variable.label not in self.levels)

    @cached_property
    def indicators(self) -> dict[Term, frozenset[Variable]]:
        """The factors of each term that get a column for every level, as their margin is not in the model."""
        found, earlier = {}, [frozenset[Variable]()]
        for term in self.terms:
            own = frozenset(term.variables)
            found[term] = frozenset(
                factor for factor in self.factors(term) if not any(map((own - {factor}).issubset, earlier))
            )
            earlier.append(own)
        first = next((term for term in self.terms if self.factors(term)), None)
        if first and not self.intercept:
            found[first] |= {self.factors(first)[0]}
        return found

    @property
    def leads_with_constant(self) -> bool:
        """Whether the first term's columns add up to a column of ones."""
        return self.indicators[self.terms[0]] == set(self.terms[0].variables)

    def width(self, term: Term) -> int:
        return math.prod(len(self._coded_levels(term, factor)) for factor in self.factors(term))

    @cached_property
    def spans(self) -> dict[Term, range]:
        """The positions of each term's columns."""
        ends = itertools.accumulate(map(self.width, self.terms))
        return {term: range(end - self.width(term), end) for term, end in zip(self.terms, ends, strict=True)}

    @cached_property
    def coefficients(self) -> tuple[str, ...]:
        names = []
        for term in self.terms:
            parts = [
                [v.label + level for level in self._coded_levels(term, v)]
                if v.label in self.levels
                else [v.label]
                for v in term.variables
            ]
            names += [name or INTERCEPT for name in crossed(parts)]
        return tuple(names)

    def groups(self, term: Term) -> list[str]:
        """The combinations of a term's levels, the first factor's changing fastest."""
        return crossed([self.levels[factor.label] for factor in self.factors(term)])

    def codes(self, factors: Sequence[Variable], cells: Sequence[Cell]) -> Ints:
        """A row for each cell, with the position of its level of each factor."""
        positions = [{level: i for i, level in enumerate(self.levels[f.label])} for f in factors]
        codes = [[at[level] for at, level in zip(positions, cell, strict=True)] for cell in cells]
        return np.array(codes, dtype=np.int64)

    def coding(self, term: Term, factor: Variable) -> Floats:
        """A row for each level of the factor, and a column for each of its contrasts or indicators."""
        identity = np.eye(len(self.levels[factor.label]))
        if factor in self.indicators[term]:
            return identity
        if self.contrasts == "first":
            return identity[:, 1:]
        return identity[:, :-1] - identity[:, -1:] if self.contrasts == "sum" else identity[:, :-1]

    def block(self, term: Term, codes: Mapping[Variable, np.ndarray], scale: Floats) -> Floats:
        """A term's columns at these level codes, each row times ``scale``.

        A factor that has no codes is averaged over its levels.
        """
        block = scale[:, None]
        for factor in self.factors(term):
            coding = self.coding(term, factor)
            coded = coding[codes[factor]] if factor in codes else coding.mean(axis=0)[None]
            block = (coded[:, :, None] * block[:, None, :]).reshape(len(scale), -1)
        return block

    def find_term(self, wanted: str, option: str) -> Term:
        return find_term(wanted, self.terms, option)

    def _coded_levels(self, term: Term, factor: Variable) -> tuple[str, ...]:
        levels = self.levels[factor.label]
        if factor in self.indicators[term]:
            return levels
        return levels[1:] if self.contrasts == "first" else levels[:-1]


def find_term(wanted: str, terms: Sequence[Term], option: str) -> Term:
    """The term meant by R's label, or by its columns' names in any order, with or without factor()."""
    labels = {term.label: term for term in terms}
    label = find_name(wanted, list(labels))
    if label is not None:
        return labels[label]
    parts = [_bare(part) for part in re.findall(r"(?:`[^`]*`|[^:])+", wanted[:2000])]
    columns = list(dict.fromkeys(variable.column for term in terms for variable in term.variables))
    named = {find_name(part, columns) for part in parts}
    matches = [term for term in terms if parts and {v.column for v in term.variables} == named]
    if len(matches) != 1:
        raise StatsError(unknown("term", wanted, labels), option=option)
    return matches[0]


def crossed(parts: Sequence[Sequence[str]]) -> list[str]:
    return [":".join(reversed(names)) for names in itertools.product(*reversed(parts))]


def _bare(label: str) -> str:
    """The column in b, factor(b) or `b`."""
    call = re.fullmatch(r"(?:as\.)?factor\((.*)\)", label.strip())
    return (call[1] if call else label).strip().strip("`")


def reordered(
    factors: Sequence[Variable], levels: Mapping[str, tuple[str, ...]], order: Mapping[str, Sequence[Any]]
) -> dict[str, tuple[str, ...]]:
    """The levels of each factor that ``order`` names, with those that it lists moved to the front."""
    if not isinstance(order, Mapping):
        raise StatsError("levels must map factors to lists of their levels.", option="levels")
    by_column = {factor.column: factor.label for factor in factors}
    changed = {}
    for name, given in order.items():
        column = find_name(_bare(str(name)), list(by_column))
        if column is None:
            raise StatsError(unknown("factor", str(name), by_column), option="levels")
        present, leading = levels[by_column[column]], []
        for text in map(level_text, given if np.ndim(given) else [given]):
            level = find_name(text, present)
            if level is None:
                raise StatsError(f"{name}: {unknown('level', text, present)}", option="levels")
            leading.append(level)
        if len(set(leading)) < len(leading):
            raise StatsError(f"{name}: a level is repeated in {listed(leading)}.", option="levels")
        changed[by_column[column]] = tuple(dict.fromkeys([*leading, *present]))
    return changed
