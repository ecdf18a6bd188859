"""The groups that factors make, with their least-squares means and their observed n, mean and SD."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..._core.arrays import Floats, Ints
from ..._core.steps import Steps
from ..._core.text import listed
from .design import crossed
from .f_tests import define_t_tests
from .formula import Term
from .hypotheses import MAX_GROUPS, group_means, has_means
from .model import Model
from .within import Within


@dataclass(frozen=True, eq=False)
class Margin:
    """The groups of the factors ``between`` the subjects, at each level of those ``within`` them.

    Each group has a value of each of ``measures``. These are the responses, unless ``weights`` has a row on
    the responses for each level within the subjects and each measure. ``levels`` has each factor's.
    """

    between: Term
    within: Term
    levels: Sequence[Sequence[str]]
    measures: tuple[str, ...]
    weights: Floats | None = None

    @property
    def term(self) -> Term:
        return Term(self.between.variables + self.within.variables)

    @property
    def name(self) -> str:
        return self.term.label

    @property
    def size(self) -> int:
        return math.prod(map(len, self.levels))

    @property
    def repeats(self) -> int:
        return 1 if self.weights is None else len(self.weights)

    def labels(self, factors: slice = slice(None)) -> list[str]:
        """The combinations of the levels of these factors, the first factor's changing fastest."""
        return [", ".join(reversed(each)) for each in itertools.product(*reversed(self.levels[factors]))]

    def values(self, by_response: Floats) -> Floats:
        """A row for each group and a column for each measure, from those of the groups of subjects."""
        if self.weights is None:
            return by_response
        return np.einsum("gp,kcp->kgc", by_response, self.weights).reshape(-1, len(self.measures))

    def padded(self, values: Floats, groups: Sequence[str]) -> Floats:
        """A row for every group: the values of those that ``groups`` names, and NaN for the rest."""
        if len(groups) == self.size:
            return values
        whole = np.full((self.size, *values.shape[1:]), np.nan)
        whole[np.isin(crossed(self.levels), groups)] = values
        return whole

    def covariances(self, s: Steps) -> Floats:
        """For each measure, the residual covariance matrix of the levels within the subjects."""
        if self.weights is None:
            return np.reshape(s["residual_sd"], (-1, 1, 1)) ** 2
        weights = self.weights.transpose(1, 0, 2)
        return weights @ s["cov"] @ weights.mT


def margins_of(model: Model, within: Within, terms: Sequence[Term]) -> Iterator[Margin]:
    """Those of these terms of factors, each crossed with every term within the subjects."""
    design, p = model.design, model.p
    for inner, between in itertools.product(within.terms, terms):
        levels = [design.levels[v.label] for v in between.variables] + [
            within.levels[v] for v in inner.variables
        ]
        if inner.variables:
            yield Margin(between, inner, levels, ("average",), within.averages(inner)[:, None])
        elif between.variables and within:
            weights = np.vstack([np.eye(p), np.full(p, 1 / p)])[None]
            yield Margin(
                between, inner, levels, (*design.responses, _unlike("average", design.responses)), weights
            )
        elif between.variables:
            yield Margin(between, inner, levels, design.responses)


def _unlike(label: str, others: Sequence[str]) -> str:
    return _unlike(f"({label})", others) if label in others else label


def define_means(model: Model, within: Within) -> list[Margin]:
    """The least-squares means of each term that is made of factors alone."""
    terms = [term for term in model.design.terms if has_means(model.design, term) or not term.variables]
    margins = [margin for margin in margins_of(model, within, terms) if margin.size <= MAX_GROUPS]
    for margin in margins:
        _define_means(model, margin)
    return margins


def _define_means(model: Model, margin: Margin) -> None:
    steps, fit, name = model.steps, model.fit, margin.name
    linear = group_means(fit, model.cells, margin.between)
    unknown = np.where(fit.testable(linear), 0.0, np.nan)
    spread = np.linalg.norm(fit.spread(linear), axis=0) + unknown

    means = margin.values(fit.estimate(linear) + unknown[:, None])
    shown = np.isfinite(means[:, 0]) | (not model.settings.omits_undefined)

    def se(s: Steps) -> Floats:
        sd = np.sqrt(np.einsum("ckk->kc", margin.covariances(s)))
        return (sd[:, None, :] * spread[:, None]).reshape(margin.size, -1)[shown]

    model.axes[f"{name}.groups"] = list(itertools.compress(crossed(margin.levels), shown))
    model.axes[f"{name}.measures"] = margin.measures
    if not shown.any():
        return
    steps.give(f"{name}.means", means[shown])
    steps.define(f"{name}.means_se", se)
    if not _vanishes(model, margin) and model.affords(
        steps[f"{name}.means"].size, f"the intervals of {name}"
    ):
        define_t_tests(steps, f"{name}.means", f"{name}.means_se")


def _vanishes(model: Model, margin: Margin) -> bool:
    """Whether an average of repeated measures has no error, as when each subject ranks the same items."""
    if margin.weights is None:
        return False
    root = model.fit.error_root
    return bool(np.linalg.norm(margin.weights @ root.T, axis=-1).min() <= 1e-6 * np.abs(root).max())


def define_observed(model: Model, within: Within) -> list[Margin]:
    """The n, mean, SD and SE in the groups of each factor, each term of factors, and all the factors."""
    design, cells = model.design, model.cells
    terms = [Term(()), *(Term((factor,)) for factor in cells.factors)]
    terms += [term for term in design.terms if not design.covariates(term)]
    if len(cells.observed) < cells.n:
        terms.append(Term(cells.factors))
    margins = [
        margin
        for margin in margins_of(model, within, list(dict.fromkeys(terms)))
        if model.affords(margin.size * len(margin.measures), f"the observed means of {margin.name}")
    ]
    if not margins:
        return []
    k, moments = len(cells.products), list(cells.observed.values())
    origin = moments[0]
    summary = _Summary(
        design.codes(cells.factors, list(cells.observed)),
        np.array([each.n for each in moments]),
        origin.mean[k:],
        np.array([each.minus(origin.mean, 0 * origin.mean)[k:] for each in moments]),
        np.array([each.root[:, k:] for each in moments]),
    )
    short = [margin.name for margin in margins if not _define_observed(model, margin, summary)]
    if short:
        model.notes.append(
            f"The observed means of {listed(short, 6)} leave out empty groups, and their SDs groups of one "
            "row."
        )
    return margins


@dataclass(frozen=True, eq=False)
class _Summary:
    """Each cell's levels, size, mean less ``origin``, and root of its sums of squares and products."""

    codes: Ints
    n: Ints
    origin: Floats
    means: Floats
    roots: Floats


def _define_observed(model: Model, margin: Margin, cells: _Summary) -> bool:
    """Returns whether every group has an SD."""
    steps, name, factors = model.steps, margin.name, margin.between.variables
    count = margin.size // margin.repeats
    strides = np.cumprod([1, *map(len, margin.levels)])[: len(factors)]
    group = cells.codes[:, [model.cells.factors.index(factor) for factor in factors]] @ strides

    def totals(values: Floats) -> Floats:
        sums = np.zeros((count, values.shape[1]))
        np.add.at(sums, group, values)
        return sums

    sizes = np.bincount(group, cells.n, count).astype(np.int64)
    means = totals(cells.n[:, None] * cells.means) / np.maximum(sizes, 1)[:, None]
    roots, gaps = cells.roots, cells.means - means[group]
    if margin.weights is not None:
        weights = margin.weights.reshape(-1, model.p).T
        roots, gaps = roots @ weights, gaps @ weights
    squares = totals(np.einsum("ijk,ijk->ik", roots, roots) + cells.n[:, None] * gaps**2)
    squares = squares.reshape(count, margin.repeats, -1).transpose(1, 0, 2).reshape(margin.size, -1)
    n, labels = np.tile(sizes, margin.repeats), np.array(margin.labels(), dtype=object)
    model.axes[f"{name}.cells"] = labels[n > 0].tolist()
    model.axes[f"{name}.measures"] = margin.measures
    steps.give(f"{name}.observed.n", n[n > 0])
    steps.give(f"{name}.observed.mean", margin.values(cells.origin + means)[n > 0])
    if (replicated := n > 1).any():
        model.axes[f"{name}.replicated"] = labels[replicated].tolist()
        steps.give(f"{name}.observed.sd", np.sqrt(squares[replicated] / (n[replicated, None] - 1)))
        steps.define(f"{name}.observed.se", lambda s: s[f"{name}.observed.sd"] / np.sqrt(n[replicated, None]))
    return bool(replicated.all())
