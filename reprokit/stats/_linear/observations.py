"""The rows of a regression, for what moments cannot give: weights, robust errors and absorbed effects."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats, Ints
from ..._core.errors import StatsError
from ..._core.rows import Factor, Frame, Numeric
from ..._core.text import row_list
from .absorption import absorb, absorbed_rank
from .cells import Cells, add_frame, numeric_column, start_cells
from .design import Design
from .fit import Fit, expanded_rows, shift_and_origin
from .formula import Formula
from .table import ColumnSource

MAX_NUMBERS = 60_000_000
_BLOCK_ROWS = 20_000


@dataclass(frozen=True)
class Columns:
    """The columns that a regression uses besides those of its formula."""

    weights: str | None = None
    cluster: str | None = None
    absorb: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, table: ColumnSource, weights: str | None, cluster: str | None, absorbed: Sequence[str]
    ) -> Columns:
        return cls(
            None if weights is None else table.column(str(weights), "weights"),
            None if cluster is None else table.column(str(cluster), "cluster"),
            tuple(dict.fromkeys(table.column(str(name), "absorb") for name in absorbed)),
        )

    @property
    def groupings(self) -> list[str]:
        return list(dict.fromkeys([*self.absorb, *([self.cluster] if self.cluster else [])]))


@dataclass(frozen=True, eq=False)
class Observations:
    """``values`` has each row's products of covariates and then its response, less ``origin``.

    ``codes`` has each row's level of each factor of the formula, as a position in ``levels``. ``groups`` has
    the same for each of the ``columns`` that groups the rows. ``unweighted`` counts the rows of weight zero,
    which are left out.
    """

    cells: Cells
    columns: Columns
    origin: Floats
    values: Floats
    codes: Sequence[Ints]
    levels: Sequence[Sequence[str]]
    weights: Floats
    groups: dict[str, Ints]
    unweighted: int

    @property
    def absorbed(self) -> list[Ints]:
        return [self.groups[name] for name in self.columns.absorb]

    def take(self, rows: np.ndarray) -> Observations:
        return replace(
            self,
            values=self.values[rows],
            codes=[each[rows] for each in self.codes],
            weights=self.weights[rows],
            groups={name: _renumbered(codes[rows]) for name, codes in self.groups.items()},
        )


def read_observations(formula: Formula, table: ColumnSource, columns: Columns) -> Observations:
    own = [*formula.responses, *(v.column for v in formula.variables)]
    if clash := [name for name in columns.absorb if name in own]:
        raise StatsError(
            f"'{clash[0]}' is in the formula, so it cannot be absorbed too. Remove one.", option="absorb"
        )
    if columns.absorb and not formula.intercept:
        raise StatsError("absorbed effects include the constant. Remove the 0 or − 1.", option="formula")
    weights = [columns.weights] if columns.weights else []
    factors = [v.column for v in formula.variables if v.as_factor]
    factors += [name for name in columns.groupings if name not in (*own, *weights)]
    wanted = list(dict.fromkeys([*own, *weights, *columns.groupings]))
    numbers = [name for name in (*formula.responses, *weights) if name not in factors]
    cells, origin, parts, unweighted = None, None, [], 0
    seen: dict[str, dict[str, int]] = {name: {} for name in wanted}
    for frame in table.frames(wanted, factors=list(dict.fromkeys(factors)), numbers=numbers):
        weight = _weights(frame, columns.weights)
        if not weight.all():
            unweighted += int((weight == 0).sum())
            frame, weight = _take(frame, weight > 0), weight[weight > 0]
        if len(frame.rows):
            cells = cells or start_cells(formula, frame)
            coded = [*(v.column for v in cells.factors), *columns.groupings]
            sample = add_frame(cells, frame)
            # The low parts are added once the first row is subtracted, so that an offset costs no digits.
            origin = sample.values[0] if origin is None else origin
            values = sample.values - origin
            if sample.low is not None:
                values += sample.low
            require_room(cells.n, len(coded) + values.shape[1])
            parts.append((values, weight, *(_codes(frame.columns[name], seen[name]) for name in coded)))
    if cells is None or origin is None:
        raise StatsError("the data have no rows with a response and a weight above zero.", option="data")
    values, weight, *codes = (
        each[0] if len(each) == 1 else np.concatenate(each) for each in zip(*parts, strict=True)
    )
    k = len(cells.factors)
    groups = dict(zip(columns.groupings, map(_renumbered, codes[k:]), strict=True))
    levels = [list(seen[factor.column]) for factor in cells.factors]
    return Observations(cells, columns, origin, values, codes[:k], levels, weight, groups, unweighted)


def require_room(rows: int, columns: int) -> None:
    if rows * columns > MAX_NUMBERS:
        raise StatsError(
            f"with weights, vcov, cluster or absorb, a model may have at most {MAX_NUMBERS:,} numbers in its "
            "rows and columns. Absorb any factor of many levels.",
            option="formula",
        )


def _weights(frame: Frame, name: str | None) -> Floats:
    if name is None:
        return np.ones(len(frame.rows))
    weights = numeric_column(frame, name, "weight").values
    if (wrong := ~((weights == 0) | ((weights > 1e-50) & (weights < 1e50)))).any():
        raise StatsError(
            f"the weight '{name}' is negative or out of range in {row_list(frame.rows[wrong])}. Correct it.",
            option="weights",
        )
    return weights


def _take(frame: Frame, rows: np.ndarray) -> Frame:
    def part(column: Numeric | Factor) -> Numeric | Factor:
        if isinstance(column, Factor):
            return replace(column, codes=column.codes[rows])
        return Numeric(column.values[rows], None if column.low is None else column.low[rows])

    return Frame({name: part(column) for name, column in frame.columns.items()}, frame.rows[rows])


def _codes(column: Numeric | Factor, seen: dict[str, int]) -> Ints:
    """Codes that hold across chunks. ``seen`` has those given so far."""
    if isinstance(column, Numeric):
        distinct, codes = np.unique(column.values + 0.0, return_inverse=True)
        column = Factor(codes, tuple(map(repr, distinct.tolist())))
    return np.array([seen.setdefault(level, len(seen)) for level in column.levels])[column.codes]


def _renumbered(codes: Ints) -> Ints:
    """From 0 up, with no code unused."""
    return (np.cumsum(np.bincount(codes) > 0) - 1)[codes]


@dataclass(frozen=True, eq=False)
class Weighted:
    """``rows`` is [1, X − shift, y − origin] with the effects absorbed, times the roots of the weights.

    ``total`` is the response's sum of squares before any effect was absorbed.
    """

    fit: Fit
    rows: Floats
    total: float


def weighted_fit(design: Design, observations: Observations) -> Weighted:
    """Absorbed columns get their means back, so that the intercept is the mean effect, as in Stata."""
    cells, weights, n = observations.cells, observations.weights, len(observations.weights)
    require_room(n, len(design.coefficients) + 2)
    codes = np.zeros((n, len(cells.factors)), dtype=np.int64)
    for j, (factor, found) in enumerate(zip(cells.factors, observations.levels, strict=True)):
        at = {level: i for i, level in enumerate(design.levels[factor.label])}
        codes[:, j] = np.array([at.get(level, 0) for level in found])[observations.codes[j]]
    rows = np.empty((n, len(design.coefficients) + 2), order="F")
    for block in (slice(start, start + _BLOCK_ROWS) for start in range(0, n, _BLOCK_ROWS)):
        rows[block] = expanded_rows(
            design, cells, observations.origin, observations.values[block], codes[block]
        )
    means = weights @ rows / weights.sum()
    total = float(weights @ (rows[:, -1] - means[-1]) ** 2)
    if factors := observations.absorbed:
        absorb(rows[:, 2:], factors, weights)
        rows[:, 2:] += means[2:]
    if observations.columns.weights:
        rows *= np.sqrt(weights)[:, None]
    root = linalg.qr_root(rows)
    fit = Fit(design, n, root, *shift_and_origin(design, cells), absorbed_rank(factors) - 1 if factors else 0)
    return Weighted(fit, rows, total if design.intercept else float(fit.total()[0, 0]))
