"""The rows that a model is fitted to, with their design matrix, weights and clusters."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from ..._core.arrays import Floats, Ints
from ..._core.errors import StatsError
from ..._core.rows import Factor, Frame, Numeric
from ..._core.text import counted, listed, row_list
from .._linear.design import MAX_COLUMNS, Design, reordered
from .._linear.formula import Formula
from .._linear.table import level_text
from .._sources import LevelOrder, Missing, as_source, find_level, notes_of
from .formula import Extra, ModelFormula, parse_model

Column: TypeAlias = Floats | Factor

# A fit holds its design matrix several times over.
MAX_CELLS = 50_000_000
_SMALLEST, _LARGEST = 1e-100, 1e100


@dataclass(frozen=True, eq=False)
class Rows:
    """``numbers`` has each row's number in the data. ``weights`` and ``cluster`` name their columns."""

    formula: ModelFormula
    columns: Mapping[str, Column]
    numbers: Ints
    order: Mapping[str, Sequence[Any]]
    weights: str | None = None
    cluster: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def n(self) -> int:
        return len(self.numbers)

    @property
    def factors(self) -> list[str]:
        """The columns that were read as levels."""
        return [name for name, column in self.columns.items() if isinstance(column, Factor)]

    def values(self, name: str) -> Floats:
        column = self.columns[name]
        if isinstance(column, Factor):
            raise StatsError(f"'{name}' must hold numbers here, and is a factor.", option="formula")
        return column

    def factor(self, name: str) -> Factor:
        """A column's levels, of which numbers are in rising order."""
        column = self.columns[name]
        if isinstance(column, Factor):
            return column
        distinct, codes = np.unique(column, return_inverse=True)
        return Factor(codes, tuple(map(level_text, distinct.tolist())))

    def crossed(self, names: Sequence[str]) -> Ints:
        """A code from 0 up for each combination of these columns' values that occurs."""
        codes = np.zeros(self.n, dtype=np.int64)
        for column in (self.columns[name] for name in names):
            own = column.codes if isinstance(column, Factor) else np.unique(column, return_inverse=True)[1]
            codes = np.unique(codes * self.n + own, return_inverse=True)[1]
        return codes

    def refuse(self, faulty: Any, message: str, option: str = "formula") -> None:
        """Raise an error that names the faulty rows, if there are any."""
        if faulty.any():
            raise StatsError(f"{message}: see {row_list(self.numbers[faulty])}.", option=option)

    def without(self, dropped: Any, reason: str) -> Rows:
        if not dropped.any():
            return self
        if dropped.all():
            raise StatsError(f"every row has {reason}.", option="data")
        columns = {name: _taken(column, ~dropped) for name, column in self.columns.items()}
        note = f"Left out {counted(int(dropped.sum()), 'row')} with {reason}."
        return replace(self, columns=columns, numbers=self.numbers[~dropped], notes=(*self.notes, note))

    def case_weights(self) -> Floats:
        return np.ones(self.n) if self.weights is None else self.values(self.weights)

    def offset(self) -> Floats:
        total = np.zeros(self.n)
        for offset in self.formula.offsets:
            values = self.values(offset.column)
            if offset.log:
                self.refuse(values <= 0, f"the offset '{offset.column}' must be positive to have a logarithm")
            total += np.log(values) if offset.log else values
        return total

    def event_level(self) -> str | float:
        """The value that the formula says is the event, as the outcome's column has it."""
        outcome = self.formula.outcome
        assert outcome.equals is not None
        column = self.columns[outcome.column]
        if not isinstance(column, Factor):
            return outcome.equals
        return find_level(level_text(outcome.equals), column.levels, outcome.column, "formula")

    def has(self, name: str, value: str | float) -> Floats:
        """1 in the rows where the column has this value, and else 0."""
        column = self.columns[name]
        if isinstance(column, Factor):
            return np.array([level == value for level in column.levels], dtype=np.float64)[column.codes]
        return (column == value).astype(np.float64)

    def design(self, formula: Formula | None = None) -> Design:
        """The design of the fixed terms, or of another formula in these columns."""
        formula = formula or self.formula.fixed
        factors = [v for v in self.formula.fixed.variables if isinstance(self.columns[v.column], Factor)]
        every = dict.fromkeys([*factors, *formula.variables])
        levels = {v.label: c.levels for v in every if isinstance(c := self.columns[v.column], Factor)}
        for label in (label for label, found in levels.items() if len(found) < 2):
            raise StatsError(f"{label} is always '{levels[label][0]}'. Leave it out.", option="formula")
        design = Design(formula, levels | reordered(factors, levels, self.order))
        width = sum(map(design.width, design.terms))
        if width > MAX_COLUMNS or width * self.n > MAX_CELLS:
            raise StatsError(
                f"the model has {width:,} columns of {self.n:,} rows, and may have at most {MAX_COLUMNS:,} "
                f"columns and {MAX_CELLS:,} cells. Leave out terms, or merge levels.",
                option="formula",
            )
        return design

    def codes(self, name: str, levels: Sequence[str]) -> Ints:
        """Each row's position among these levels of a column."""
        factor = self.factor(name)
        return np.array([levels.index(level) for level in factor.levels])[factor.codes]

    def matrix(self, design: Design) -> Floats:
        factors = (v for v in design.variables if v.label in design.levels)
        codes = {v: self.codes(v.column, design.levels[v.label]) for v in factors}
        matrix = np.empty((self.n, len(design.coefficients)), order="F")
        for term, span in design.spans.items():
            scale = np.ones(self.n)
            with np.errstate(over="ignore", invalid="ignore"):
                for covariate in design.covariates(term):
                    scale = scale * self.values(covariate.column)
            self.refuse(~(np.abs(scale) <= _LARGEST), f"{term.label} is too large to compute with")
            if 0 < np.abs(scale).max() < _SMALLEST:
                raise StatsError(f"{term.label} is too small to compute with. Rescale it.", option="formula")
            matrix[:, span.start : span.stop] = design.block(term, codes, scale)
        return matrix


def read_model(
    text: str,
    data: Any,
    extras: Collection[Extra],
    *,
    missing: Missing,
    levels: Mapping[str, Sequence[Any]] | None,
    weights: str | None = None,
    cluster: str | None = None,
    offset: str | None = None,
    numeric_outcome: bool = False,
) -> Rows:
    """The complete rows of the model's columns, but for those of weight zero."""
    source = as_source(data, None, missing)
    if source.summary:
        raise StatsError("a model needs the rows of the data, and a summary does not have them.")
    weights = None if weights is None else source.column(str(weights), "weights")
    cluster = None if cluster is None else source.column(str(cluster), "cluster")
    named = [name for name in (weights, cluster) if name is not None]
    formula = parse_model(text, source, extras, offset=offset, hidden=named)
    outcome = formula.outcome
    variables = [*formula.fixed.variables, *(v for each in formula.random for v in each.effects.variables)]
    numbers = [each.column for each in formula.offsets] + outcome.columns[1:] + ([weights] if weights else [])
    if isinstance(outcome.equals, float) or (numeric_outcome and outcome.equals is None):
        numbers.append(outcome.column)
    plain = [*numbers, *(v.column for v in variables if not v.as_factor)]
    factors = [v.column for v in variables if v.as_factor]
    factors += [outcome.column] if outcome.as_factor or isinstance(outcome.equals, str) else []
    if both := [name for name in factors if name in plain]:
        raise StatsError(
            f"the model has {listed(dict.fromkeys(both))} both as a factor and as it is. Use one form, or "
            "copy the column under the data set's 'derive'.",
            option="formula",
        )
    groupings = [
        *formula.strata,
        *(g for each in formula.random for g in each.groups),
        *filter(None, [cluster]),
    ]
    factors = list(dict.fromkeys([*factors, *(name for name in groupings if name not in plain)]))
    wanted = list(dict.fromkeys([*outcome.columns, *plain, *factors]))
    frames = [frame for frame in source.frames(wanted, factors=factors, numbers=numbers) if len(frame.rows)]
    if not frames:
        raise StatsError("the data have no complete row.", option="data")
    columns = {name: _joined(frames, name) for name in wanted}
    positions = np.concatenate([frame.rows for frame in frames])
    order = {} if levels is None else levels
    rows = Rows(formula, columns, positions, order, weights, cluster, tuple(notes_of(source)))
    rows.refuse(rows.case_weights() < 0, "a weight cannot be negative", "weights")
    return rows.without(rows.case_weights() == 0, "a weight of zero")


def _joined(frames: Sequence[Frame], name: str) -> Column:
    """A column from all its chunks, with only the levels that occur."""
    chunks = [frame.columns[name] for frame in frames]
    factors = [chunk for chunk in chunks if isinstance(chunk, Factor)]
    if not factors:
        values = [chunk.values for chunk in chunks if isinstance(chunk, Numeric)]
        return np.concatenate(values) if values[1:] else values[0]
    if len(factors) < len(chunks):
        raise StatsError(f"'{name}' has text in some rows and numbers in others.", option="formula")
    order = LevelOrder()
    for factor in factors:
        order.add(factor)
    positions = order.positions()
    codes = [np.array([positions[level] for level in each.levels])[each.codes] for each in factors]
    return _taken(Factor(np.concatenate(codes), tuple(positions)), slice(None))


def _taken(column: Column, rows: Any) -> Column:
    if not isinstance(column, Factor):
        return column[rows]
    codes = column.codes[rows]
    occurs = np.bincount(codes, minlength=len(column.levels)) > 0
    return Factor((np.cumsum(occurs) - 1)[codes], tuple(column.levels[i] for i in np.flatnonzero(occurs)))
