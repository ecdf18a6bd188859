"""The residuals of a linear model, row by row, from a second pass over the data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats, Ints
from ..._core.errors import StatsError
from ..._core.rows import Factor, Frame, Numeric, Sample
from ..._core.text import counted
from .._distances import PIECE_CELLS
from .._linear.cells import read_cells
from .._linear.design import Design
from .._linear.fit import Fit, Linear
from .._linear.formula import Formula, Term, Variable, parse_formula
from .._linear.table import ColumnSource, as_table
from .._shapiro import MOST_ROWS
from .mardia import ThirdMoments, cubes_work
from .null import Projection

# Beyond this, ΣΣHᵢⱼ³ is taken as Σhᵢ². That is exact for a model of group means, and otherwise both
# are small beside n.
_MOST_WORK = 10**10


class Residuals:
    """A fitted model. ``projection`` and ``groups`` tell what ``read`` has met, and come after it."""

    def __init__(
        self, formula: Formula, table: ColumnSource, label: str | None = None, subject: str = ""
    ) -> None:
        self.subject = subject or f"of {formula.text}"
        self._table, self._label = table, label
        cells = read_cells(formula, table)
        self.fit = Fit.of(Design.of(cells), cells)
        _require_testable(self.fit)
        n, rank = self.fit.n, self.fit.rank
        self._cubes = ThirdMoments(n, rank) if cubes_work(n, rank) <= _MOST_WORK else None
        self._squares = self._thirds = 0.0
        self._along, self._weighted = np.zeros(rank), np.zeros((rank, rank))
        self._codes: list[Ints] = []

    def read(self) -> Iterator[Sample]:
        fit, design = self.fit, self.fit.design
        width = len(fit.shift)
        beta = fit.deviations(Linear(np.eye(width)[fit.kept], np.zeros(fit.rank)))
        size = max(1, PIECE_CELLS // (width + len(design.responses)))
        for frame in self._frames():
            codes = _codes(design, frame)
            if len(design.variables) == len(codes) == 1 and fit.n <= MOST_ROWS:
                self._codes += codes.values()
            for start in range(0, len(frame.rows), size):
                part = slice(start, start + size)
                x = (_model_matrix(design, frame, codes, part) - fit.shift)[:, fit.kept]
                self._add_leverages(linalg.whiten(fit.root, x.T).T)
                responses = zip(design.responses, fit.origin, strict=True)
                y = np.column_stack([_numbers(frame.columns[name], part, at) for name, at in responses])
                yield Sample(y - x @ beta, design.responses, frame.rows[part], self._labels(frame, part))

    def projection(self) -> Projection:
        """The sums over P = I − H, from those over the hat matrix H and its diagonal h."""
        n, rank, squares = self.fit.n, self.fit.rank, self._squares
        cubes = self._cubes.sum_of_squares() if self._cubes else squares
        # The model holds the constant, so h may stand for d in the last two sums.
        spread = squares - float(self._along @ self._along)
        weighted = squares - 2 * self._thirds + float(np.sum(self._weighted**2))
        imbalance = (n - rank) * weighted - (rank - squares) ** 2
        return Projection(
            n, n - rank, n - 2 * rank + squares, n - 3 * rank + 3 * squares - cubes, spread, imbalance
        )

    def groups(self) -> dict[str, Ints]:
        """The positions of each group's rows, if the model has one factor and no more."""
        if not self._codes:
            return {}
        (levels,), codes = self.fit.design.levels.values(), np.concatenate(self._codes)
        return {level: np.flatnonzero(codes == code) for code, level in enumerate(levels)}

    def _frames(self) -> Iterator[Frame]:
        design = self.fit.design
        used = list(dict.fromkeys([*design.responses, *(each.column for each in design.variables)]))
        label = [self._label] if self._label and self._label not in used else []
        factors = list(dict.fromkeys(each.column for each in design.variables if each.as_factor))
        return self._table.frames(
            used + label, factors=factors + label, incomplete=label, numbers=design.responses
        )

    def _labels(self, frame: Frame, part: slice) -> list[str] | None:
        if not self._label:
            return None
        column = frame.columns[self._label]
        if isinstance(column, Numeric):
            return [f"{value:.15g}" for value in column.values[part]]
        return np.array([*column.levels, ""], dtype=object)[column.codes[part]].tolist()

    def _add_leverages(self, basis: Floats) -> None:
        leverages = np.einsum("ij,ij->i", basis, basis)
        self._squares += float(leverages @ leverages)
        self._thirds += float(np.sum(leverages**3))
        self._along += leverages @ basis
        self._weighted += (basis.T * leverages) @ basis
        if self._cubes:
            self._cubes.add(basis)


def in_memory(data: Any, group: str | None, formula: str | None) -> Residuals:
    """The residuals of a formula, or else of all other columns about the means of ``group``."""
    table = as_table(data)
    if formula is not None:
        return of_formula(table, formula)
    if not isinstance(group, str):
        raise StatsError("group must be the name of a column of the data.", option="group")
    group = table.column(group, "group")
    return one_way(table, [name for name in table.columns() if name != group], group)


def of_formula(table: ColumnSource, formula: str, label: str | None = None) -> Residuals:
    return Residuals(parse_formula(formula, table), table, label)


def one_way(table: ColumnSource, variables: Sequence[str], group: str, label: str | None = None) -> Residuals:
    """The residuals about each group's mean."""
    if group in variables or not variables:
        raise StatsError(f"column '{group}' names the groups, so it cannot be a variable.", option="group")
    factor = Variable(group, group, as_factor=True)
    formula = Formula("", tuple(variables), (factor,), (Term(()), Term((factor,))), dotted=False)
    try:
        return Residuals(formula, table, label, f"within the groups of {group}")
    except StatsError as error:
        raise StatsError(
            error.message, option="group" if error.option == "formula" else error.option
        ) from None


def _require_testable(fit: Fit) -> None:
    p = len(fit.design.responses)
    if not fit.design.leads_with_constant:
        raise StatsError(
            "the residuals of a model without an intercept are not centred, so Mardia's tests do not "
            "apply. Keep the intercept.",
            option="formula",
        )
    if fit.df_error <= p:
        raise StatsError(
            f"too few rows: n = {fit.n} with a model of rank {fit.rank} and p = {counted(p, 'variable')}. At "
            f"least {fit.rank + p + 1} rows are needed to judge the residuals; add rows or analyse fewer "
            "variables.",
            option="formula",
        )
    fit.require_usable()


def _codes(design: Design, frame: Frame) -> dict[Variable, Ints]:
    """Each factor's codes among the design's levels. A chunk has levels of its own."""
    codes = {}
    for variable in design.variables:
        column = frame.columns[variable.column]
        if variable.label in design.levels and isinstance(column, Factor):
            position = {level: code for code, level in enumerate(design.levels[variable.label])}
            codes[variable] = np.array([position.get(level, 0) for level in column.levels], int)[column.codes]
    return codes


def _model_matrix(design: Design, frame: Frame, codes: dict[Variable, Ints], part: slice) -> Floats:
    own = {variable: each[part] for variable, each in codes.items()}
    blocks = []
    for term in design.terms:
        scale = np.ones(len(frame.rows[part]))
        for covariate in design.covariates(term):
            scale = scale * _numbers(frame.columns[covariate.column], part)
        blocks.append(design.block(term, own, scale))
    return np.hstack(blocks)


def _numbers(column: Numeric | Factor, part: slice, origin: float = 0.0) -> Floats:
    if isinstance(column, Factor):
        # In x + factor(x), the column comes as a factor and serves as both.
        return np.array(column.levels, dtype=float)[column.codes[part]] - origin
    return (column.values[part] - origin) + (0.0 if column.low is None else column.low[part])
