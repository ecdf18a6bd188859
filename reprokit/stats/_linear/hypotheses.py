"""Hypotheses Lβ = 0 about terms, group means and coefficients, from what callers pass."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._core.arrays import Floats
from ..._core.convert import text_labels
from ..._core.errors import StatsError
from ..._core.text import counted, find_name, listed, row_list, unknown
from .cells import Cells
from .design import Design
from .fit import Fit, Linear
from .formula import Term
from .table import level_text

MAX_GROUPS = 5_000
MAX_CONTRASTS = 2_000


def adjusted_for(design: Design, terms: Sequence[Term], sum_type: int) -> list[Term]:
    """The terms that ``terms`` are adjusted for, with sums of squares of type 1, 2 or 3."""
    others = [term for term in design.terms if term not in terms]
    if sum_type == 1:
        last = max(design.spans[term].start for term in terms)
        return [other for other in others if design.spans[other].start < last]
    if sum_type == 2:
        # Only a term of a higher order can contain another, which spares most comparisons in a long sum.
        lowest = min(len(term.variables) for term in terms)
        return [o for o in others if len(o.variables) <= lowest or not any(map(o.contains, terms))]
    return others


def has_means(design: Design, term: Term) -> bool:
    """Whether the term is made of factors alone, with few enough groups to list."""
    sizes = [len(design.levels[factor.label]) for factor in design.factors(term)]
    return bool(sizes) and not design.covariates(term) and math.prod(sizes) <= MAX_GROUPS


def group_means(fit: Fit, cells: Cells, term: Term) -> Linear:
    """The least-squares means of a term's groups (Searle, Speed and Milliken, 1980).

    Other factors are averaged with equal weights, and covariates stand at their means.
    """
    design = fit.design
    factors = design.factors(term)
    sizes = [len(design.levels[factor.label]) for factor in factors]
    count = math.prod(sizes)
    codes = dict(zip(factors, np.unravel_index(np.arange(count), sizes or [1], order="F"), strict=False))
    blocks = [
        design.block(each, codes, np.full(count, math.prod(map(cells.mean, design.covariates(each))), float))
        for each in design.terms
    ]
    return fit.linear(np.hstack(blocks))


def weight_rows(given: Any, names: Sequence[str], kind: str, what: str, option: str) -> Floats:
    """A matrix with a column for each of ``names``, which are of this ``kind``.

    A row is a list of weights, a mapping from some names to weights, or one name. A single row may
    stand alone. ``what`` starts the messages.
    """

    def fault(message: str) -> StatsError:
        return StatsError(f"{what}: {message}", option=option)

    rows = _plain(given)
    if not isinstance(rows, list | tuple) or all(np.isscalar(r) and not isinstance(r, str) for r in rows):
        rows = [rows]
    if len(rows) > MAX_CONTRASTS:
        raise fault(f"there may be at most {MAX_CONTRASTS:,} rows of weights.")
    matrix = np.zeros((len(rows), len(names)))
    for i, row in enumerate(rows):
        row = {row: 1} if isinstance(row, str) else _plain(row)
        try:
            weights = np.array(list(row.values() if isinstance(row, Mapping) else row), dtype=np.float64)
        except (TypeError, ValueError):
            weights = np.array(np.nan)
        if weights.ndim != 1 or not (np.abs(weights) < 1e100).all():
            raise fault(f"row {i + 1} must be a list of finite numbers, or weights by name.")
        if isinstance(row, Mapping):
            for key, weight in zip(map(level_text, row), weights, strict=True):
                name = find_name(key, names)
                if name is None:
                    raise fault(unknown(kind, key, names))
                if names.count(name) > 1:
                    raise fault(f"more than one {kind} is named '{name}'. Give the weights as a list.")
                matrix[i, names.index(name)] += weight
        elif len(weights) == len(names):
            matrix[i] = weights
        else:
            raise fault(
                f"row {i + 1} has {counted(len(weights), 'weight')} for {counted(len(names), kind)} "
                f"({listed(names)}). Give one for each, or give weights by name."
            )
        if np.abs(matrix[i]).max() < 1e-100:
            raise fault(f"row {i + 1} has only zero weights.")
    return matrix


def _plain(weights: Any) -> Any:
    """Arrays as lists. A Series or DataFrame keeps its names, so that order cannot mislead."""
    if text_labels(weights):
        return weights.to_dict("records") if weights.ndim == 2 else weights.to_dict()
    return np.asarray(weights).tolist() if hasattr(weights, "ndim") else weights


def require_testable(fit: Fit, linear: Linear, what: str, option: str) -> Linear:
    """The hypothesis without its redundant rows. One that the data cannot settle is refused."""
    rows = np.flatnonzero(~fit.estimable(linear)) + 1
    if rows.size:
        raise StatsError(
            f"{what}: {row_list(rows)} of the weights "
            f"{'is' if len(rows) == 1 else 'are'} not estimable, as {aliasing(fit)}. Give no weight to an "
            "empty cell, or simplify the model.",
            option=option,
        )
    independent = fit.independent(linear)
    if not len(independent.weights):
        raise StatsError(f"{what}: the model makes these combinations zero whatever the data.", option=option)
    return independent


def require_type_3(fit: Fit, coded: Fit) -> None:
    """Type III tests need no empty cell, and the same model once it is ``coded`` to sum to zero."""
    if fit.rank < len(fit.design.coefficients):
        raise StatsError(
            f"type 3 tests are not defined here, as {aliasing(fit)}. Use type 2, or test contrasts among "
            "the cells that have data.",
            option="type",
        )
    before, after = (np.linalg.norm(each.error_root, axis=0) for each in (fit, coded))
    if coded.rank != fit.rank or not np.allclose(
        before[~fit.exact], after[~fit.exact], rtol=10 ** (3 - fit.digits(jointly=False)), atol=0
    ):
        raise StatsError(
            "type 3 tests are not defined here, as this model changes with the coding of its factors. Add "
            "the terms that its interactions contain.",
            option="type",
        )


def aliasing(fit: Fit) -> str:
    """Why X is of less than full rank, as a clause."""
    kept = set(fit.kept)
    names = [name for j, name in enumerate(fit.design.coefficients) if j not in kept]
    subject = "the coefficient {} is" if len(names) == 1 else "the coefficients {} are"
    return f"{subject.format(listed(names, 6))} aliased (by empty cells or collinear terms)"


def precision_warnings(digits: float) -> list[str]:
    if digits >= 6:
        return []
    return [
        f"Only about {counted(int(digits), 'significant digit')} can be trusted: the model fits almost "
        "exactly, or its columns or the responses are nearly collinear."
    ]


def covariate_notes(design: Design) -> list[str]:
    """Group numbers that are taken for a covariate are the commonest slip in a formula."""
    labels = [variable.label for variable in design.variables if variable.label not in design.levels]
    if not labels:
        return []
    subject = "is a covariate" if len(labels) == 1 else "are covariates"
    return [f"{listed(labels)} {subject}. For numbers that only name groups, write factor({labels[0]})."]
