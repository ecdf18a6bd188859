"""The moments of the covariates and responses in each cell of the factors, from one pass over the rows.

They determine the fit of any model in these variables, and their size does not grow with the rows.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation

import numpy as np

from ..._core.arrays import Floats, Ints, split_decimals
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.rows import Factor, Frame, Numeric, Sample, level_order
from ..._core.text import counted, row_list
from .formula import Formula, Variable
from .table import ColumnSource

MAX_LEVELS = 1_000
MAX_CELLS = 200_000
MAX_CELL_MOMENTS = 20_000_000
MAX_MISSING = 1_000
MAX_RESPONSES = 1_000
MAX_KEPT_NUMBERS = 500_000

# Within these, sums of squares and their quotients stay in the range of doubles.
_SMALLEST, _LARGEST = 1e-100, 1e100

Cell = tuple[str, ...]
Product = tuple[Variable, ...]


@dataclass
class Cells:
    """Each cell's ``Moments`` are of the ``products`` of covariates, and then of the responses.

    ``missing`` has the cell and covariates of each row whose responses are all empty. Levene's test
    needs the rows themselves, and ``kept`` has them unless they hold over ``MAX_KEPT_NUMBERS`` numbers.
    """

    formula: Formula
    factors: tuple[Variable, ...]
    products: tuple[Product, ...]
    observed: dict[Cell, Moments] = field(default_factory=dict)
    missing: dict[int, tuple[Cell, Moments]] = field(default_factory=dict)
    given_order: dict[Variable, dict[str, None]] = field(default_factory=dict)
    kept: dict[Cell, list[Sample]] = field(default_factory=dict)

    @property
    def n(self) -> int:
        return sum(moments.n for moments in self.observed.values())

    def levels(self, factor: Variable) -> list[str]:
        """The levels that occur, in the source's order if it has one and else in R's."""
        j = self.factors.index(factor)
        seen = dict.fromkeys(cell[j] for cell in [*self.observed, *(c for c, _ in self.missing.values())])
        if factor in self.given_order:
            return [level for level in dict.fromkeys([*self.given_order[factor], *seen]) if level in seen]
        return level_order(sorted(seen))

    def deviations(self, cell: Cell) -> Floats:
        """The kept rows of a cell, less its mean."""
        moments = self.observed[cell]
        parts = [
            (part.values - moments.mean) + (0.0 if part.low is None else part.low) for part in self.kept[cell]
        ]
        return np.vstack(parts) - moments.mean_low

    def mean(self, covariate: Variable) -> float:
        j = self.products.index((covariate,))
        groups = self.observed.values()
        return float(np.average([each.mean[j] for each in groups], weights=[each.n for each in groups]))


def read_cells(formula: Formula, table: ColumnSource, *, missing: bool = False) -> Cells:
    """``missing`` lets through the rows whose responses are all empty."""
    if len(formula.responses) > MAX_RESPONSES:
        raise StatsError(f"a model may have at most {MAX_RESPONSES:,} responses.", option="formula")
    columns = list(dict.fromkeys([*formula.responses, *(v.column for v in formula.variables)]))
    factors = list(dict.fromkeys(v.column for v in formula.variables if v.as_factor))
    cells = None
    incomplete = formula.responses if missing else ()
    for frame in table.frames(columns, factors=factors, incomplete=incomplete, numbers=formula.responses):
        if len(frame.rows):
            cells = cells or start_cells(formula, frame)
            add_frame(cells, frame)
    if cells is None or not cells.observed:
        raise StatsError("the data have no rows with responses.", option="data")
    return cells


def start_cells(formula: Formula, frame: Frame) -> Cells:
    wrapped = {variable.column for variable in formula.variables if variable.as_factor}

    def is_factor(variable: Variable) -> bool:
        column = frame.columns[variable.column]
        if variable.as_factor or isinstance(column, Numeric):
            return variable.as_factor
        # In x + factor(x), the test of lack of fit, the column comes as a factor and serves as both.
        return variable.column not in wrapped or _level_values(column) is None

    factors = tuple(filter(is_factor, formula.variables))
    products: list[Product] = [(v,) for v in formula.variables if v not in factors]
    products += [tuple(v for v in term.variables if v not in factors) for term in formula.terms]
    return Cells(formula, factors, tuple(product for product in dict.fromkeys(products) if product))


def add_frame(cells: Cells, frame: Frame) -> Sample:
    """Returns the rows' products of covariates and their responses."""
    sample = _sample(cells, frame)
    factors = [_factor(frame, variable) for variable in cells.factors]
    for variable, factor in zip(cells.factors, factors, strict=True):
        if len(factor.levels) > MAX_LEVELS and len(np.unique(factor.codes)) > MAX_LEVELS:
            raise StatsError(
                f"the factor {variable.label} has more than {MAX_LEVELS:,} levels. Leave it out if it only "
                "identifies the rows, or merge levels.",
                option="formula",
            )
        if factor.ordered:
            cells.given_order.setdefault(variable, {}).update(dict.fromkeys(factor.levels))

    def cell_of(row: int) -> Cell:
        return tuple(factor.levels[factor.codes[row]] for factor in factors)

    absent = _absent(cells, sample)
    for row in np.flatnonzero(absent).tolist():
        covariates = sample.take(slice(row, row + 1))
        covariates.values[:, len(cells.products) :] = 0.0
        if covariates.low is not None:
            covariates.low[:, len(cells.products) :] = 0.0
        cells.missing[int(frame.rows[row])] = cell_of(row), Moments.of(covariates)
    limit = min(MAX_CELLS, MAX_CELL_MOMENTS // len(sample.names) ** 2)
    keep = (
        bool(cells.kept or not cells.observed)
        and (cells.n + len(frame.rows)) * len(sample.names) <= MAX_KEPT_NUMBERS
    )
    if not keep:
        cells.kept.clear()
    for rows in _groups([factor.codes for factor in factors], np.flatnonzero(~absent), limit):
        cell, part = cell_of(rows[0]), sample if len(rows) == len(frame.rows) else sample.take(rows)
        moments = Moments.of(part)
        if keep:
            cells.kept.setdefault(cell, []).append(part)
        cells.observed[cell] = cells.observed[cell] + moments if cell in cells.observed else moments
    _require_few_cells(len(cells.observed), limit)
    return sample


def _groups(codes: Sequence[Ints], rows: Ints, limit: int) -> Iterator[Ints]:
    """The rows of each cell."""
    if not len(rows):
        return
    if codes:
        rows = rows[np.lexsort([each[rows] for each in codes])]
    changes = np.zeros(len(rows) - 1, dtype=bool)
    for each in codes:
        changes |= np.diff(each[rows]) != 0
    _require_few_cells(int(changes.sum()) + 1, limit)
    yield from np.split(rows, np.flatnonzero(changes) + 1)


def _require_few_cells(count: int, limit: int) -> None:
    if count > limit:
        raise StatsError(
            f"the factors' levels occur in more than {limit:,} combinations, the most for a model with this "
            "many covariates and responses. Leave out any factor that only identifies the rows.",
            option="formula",
        )


def _absent(cells: Cells, sample: Sample) -> np.ndarray:
    """Which rows lack all their responses."""
    empty = np.isnan(sample.values[:, len(cells.products) :])
    absent = np.asarray(empty.all(axis=1))
    partial = sample.rows[empty.any(axis=1) & ~absent]
    if len(partial):
        raise StatsError(
            f"only some responses are missing in {row_list(partial)}. The missing-plot technique is for "
            "observations that are missing whole; estimate from partly observed rows with the method em.",
            option="data",
        )
    if len(cells.missing) + absent.sum() > MAX_MISSING:
        raise StatsError(
            f"more than {counted(MAX_MISSING, 'observation')} are missing. Analyse the observed rows with "
            "manova and 'missing: drop'.",
            option="data",
        )
    return absent


def _sample(cells: Cells, frame: Frame) -> Sample:
    columns = []
    for product in cells.products:
        parts = [numeric_column(frame, variable.column, "covariate") for variable in product]
        with np.errstate(over="ignore", invalid="ignore"):
            columns.append(Numeric(np.prod([p.values for p in parts], axis=0)) if parts[1:] else parts[0])
    columns += [numeric_column(frame, name, "response") for name in cells.formula.responses]
    names = [":".join(v.label for v in product) for product in cells.products]
    for j, (name, column) in enumerate(zip([*names, *cells.formula.responses], columns, strict=True)):
        wild = ~(np.abs(column.values) <= _LARGEST) if j < len(names) else np.abs(column.values) > _LARGEST
        if wild.any():
            raise StatsError(
                f"'{name}' is infinite or too large to square in {row_list(frame.rows[wild])}. "
                "Correct or rescale it."
            )
        if 0 < np.nanmax(np.abs(column.values), initial=0.0) < _SMALLEST:
            raise StatsError(f"the values of '{name}' are too small to square. Rescale them.")
    low = None
    if any(column.low is not None for column in columns):
        low = np.column_stack([np.zeros(len(frame.rows)) if c.low is None else c.low for c in columns])
    # Each column lies in one stretch of memory, which makes its sums several times faster.
    values = np.array([column.values for column in columns]).T
    return Sample(values, tuple(map(str, range(len(columns)))), frame.rows, low=low)


def numeric_column(frame: Frame, name: str, role: str) -> Numeric:
    column = frame.columns[name]
    if isinstance(column, Numeric):
        return column
    values = _level_values(column) if role != "response" else None
    if values is None:
        raise StatsError(
            f"the {role} '{name}' must hold numbers, and holds text.",
            option="weights" if role == "weight" else "formula",
        )
    return Numeric(values[0][column.codes], values[1][column.codes])


def _factor(frame: Frame, variable: Variable) -> Factor:
    column = frame.columns[variable.column]
    if not isinstance(column, Factor):
        raise StatsError(
            f"column '{variable.column}' holds text in some rows and numbers in others. If it is a factor, "
            f"write factor({variable.label}).",
            option="formula",
        )
    return column


def _level_values(factor: Factor) -> tuple[Floats, Floats] | None:
    try:
        return split_decimals([Decimal(level) for level in factor.levels])
    except (InvalidOperation, ValueError):
        return None
