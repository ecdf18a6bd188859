"""A mixed model as R is given it: columns under names of our own, and a formula in those names."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from .._linear.design import Design
from .._linear.formula import Variable
from .rows import Rows


@dataclass(frozen=True, eq=False)
class MixedDesign:
    """``y`` is the response, and for the binomial family the share of successes in ``trials``.

    ``event`` is the value that counts as a success, if the column is not itself the outcome.
    """

    rows: Rows
    y: Floats
    trials: Floats
    gaussian: bool
    event: str | float | None = None

    @cached_property
    def fixed(self) -> Design:
        return self.rows.design()

    @cached_property
    def random(self) -> list[Design]:
        return [self.rows.design(term.effects) for term in self.rows.formula.random]

    @cached_property
    def groups(self) -> dict[str, Floats]:
        """The codes of each grouping factor."""
        found = {term.grouping: self.rows.crossed(term.groups) for term in self.rows.formula.random}
        for name, codes in found.items():
            if not codes.any():
                raise StatsError(
                    f"'{name}' has a single level, and a random effect needs at least two.", option="formula"
                )
        for term, design in zip(self.rows.formula.random, self.random, strict=True):
            effects = (found[term.grouping].max() + 1) * len(design.coefficients)
            if effects > self.rows.n - self.gaussian:
                raise StatsError(
                    f"'{term.grouping}' has {effects:,} random effects for {self.rows.n:,} rows, so they "
                    "cannot be told from the residuals. Leave out a random effect.",
                    option="formula",
                )
        return {name: codes.astype(np.float64) for name, codes in found.items()}

    def _unit(self, values: Floats) -> float:
        """The power of two that brings a column's spread near 1, if lme4 cannot cope with its own units.

        Its tolerances are absolute, and for the other families it searches over the coefficients themselves.
        """
        spread = float(values.std() if np.ptp(values) else np.abs(values).max())
        low, high = (1e-2, 1e3) if self.gaussian else (0.1, 10)
        return 2.0 ** round(math.log2(spread)) if spread and not low < spread < high else 1.0

    @cached_property
    def y_unit(self) -> float:
        return self._unit(self.y) if self.gaussian else 1.0

    def units(self, design: Design) -> Floats:
        """What each column of a design is divided by in R."""
        each = [
            math.prod(self._unit(self.rows.values(v.column)) for v in design.covariates(t))
            for t in design.terms
        ]
        return np.repeat(np.array(each, dtype=np.float64), [design.width(term) for term in design.terms])

    @cached_property
    def _variables(self) -> dict[Variable, tuple[str, Floats]]:
        found: dict[Variable, tuple[str, Floats]] = {}
        for design in (self.fixed, *self.random):
            for variable in (v for v in design.variables if v not in found):
                if levels := design.levels.get(variable.label):
                    found[variable] = (
                        f"f{len(found)}",
                        self.rows.codes(variable.column, levels).astype(np.float64),
                    )
                else:
                    values = self.rows.values(variable.column)
                    found[variable] = f"v{len(found)}", values / self._unit(values)
        return found

    def columns(self) -> dict[str, Floats]:
        """Each random term has a grouping column of its own, under whose name R reports it."""
        own = {"y": self.y / self.y_unit, "trials": self.trials, "shift": self.rows.offset() / self.y_unit}
        groups = {f"g{i}": self.groups[term.grouping] for i, term in enumerate(self.rows.formula.random)}
        return own | groups | dict(self._variables.values())

    def _terms(self, design: Design) -> str:
        def name(variable: Variable) -> str:
            return self._variables[variable][0]

        terms = [":".join(map(name, term.variables)) for term in design.terms if term.variables]
        # R orders the variables of an interaction by their first mention, even in a term that is taken out.
        mention = f"-({' + '.join(map(name, design.variables))}) + " if terms else ""
        return mention + " + ".join([str(int(design.intercept)), *terms])

    def formula(self, columns: Sequence[str] | None = None) -> str:
        """The model, or else that with these columns in place of its fixed terms."""
        fixed = self._terms(self.fixed) if columns is None else " + ".join(["0", *columns])
        random = [f"({self._terms(design)} | g{i})" for i, design in enumerate(self.random)]
        offset = ["offset(shift)"] if self.rows.formula.offsets else []
        return f"y ~ {' + '.join([fixed, *offset, *random])}"
