"""What the models share once they are fitted: tests of their coefficients and of their terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats, is_number
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import listed
from .._inputs import check_alpha
from .._linear.design import Design
from .._linear.f_tests import define_tails
from .._linear.fit import independent_columns
from .._linear.formula import Term
from .._linear.hypotheses import adjusted_for
from .._linear.model import TYPES
from .._ranks.statistics import normal_tails
from .._result import Result
from .._shared_steps import BOUNDS, around
from .._tails import chi2_tail, define_p_value, t_quantile
from .rows import Rows

# Follow-ups that refit the model are left out where they would go over more cells of the design matrix
# than this. A fit of a small matrix costs as much as one of _FIT_CELLS.
MAX_REFIT_CELLS = 50_000_000
_FIT_CELLS = 20_000


class NoEstimate(StatsError):
    """The likelihood has no finite maximum, or the search for it did not converge."""


@dataclass(frozen=True, eq=False)
class Predictors:
    """A design's matrix ``x``, with only the ``kept`` columns, each divided by its ``scale``."""

    rows: Rows
    design: Design
    x: Floats
    kept: list[int]
    scale: Floats

    @classmethod
    def of(cls, rows: Rows, design: Design, prepare: Callable[[Floats], Floats] | None = None) -> Predictors:
        """Columns that depend on earlier ones are dropped, as in R. ``prepare`` first alters the matrix."""
        x = rows.matrix(design)
        x = prepare(x) if prepare else x
        scale = np.maximum(x.max(axis=0), -x.min(axis=0))
        x /= np.where(scale > 0, scale, 1)
        kept = independent_columns(linalg.qr_root(x))
        return cls(rows, design, x[:, kept] if len(kept) < len(scale) else x, kept, scale[kept])

    @property
    def names(self) -> list[str]:
        return [self.design.coefficients[j] for j in self.kept]

    @property
    def terms(self) -> Sequence[Term]:
        return self.design.terms[self.design.intercept :]

    @property
    def aliased(self) -> list[str]:
        """The coefficients that were dropped, other than an intercept."""
        later = range(self.design.intercept, len(self.design.coefficients))
        return [self.design.coefficients[j] for j in later if j not in self.kept]

    def columns(self, terms: Sequence[Term]) -> list[int]:
        return [i for i, j in enumerate(self.kept) if any(j in self.design.spans[term] for term in terms)]

    def affords(self, fits: int) -> bool:
        return fits * max(self.x.size, _FIT_CELLS) <= MAX_REFIT_CELLS

    def diverging(self, step: Floats) -> str:
        """The names of the coefficients that a further step of the fit would still move."""
        moves = np.abs(step) * np.ptp(self.x, axis=0)
        moving = [name for name, move in zip(self.names, moves, strict=True) if move > 0.01 * moves.max()]
        return listed(moving or self.names, 6)


@dataclass
class Analysis:
    """The parts of a model's result so far."""

    rows: Rows
    steps: Steps
    axes: dict[str, Sequence[str]] = field(default_factory=lambda: {"bounds": BOUNDS})
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    deferred: set[str] = field(default_factory=set)
    details: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, rows: Rows, alpha: float, type: int) -> Analysis:
        if not is_number(type) or type not in TYPES:
            raise StatsError(f"type is {type!r}, but must be 1, 2 or 3.", option="type")
        return cls(rows, Steps({"alpha": check_alpha(alpha), "type": int(type), "n": rows.n}))

    def defer(self, *prefixes: str) -> None:
        """The steps with these prefixes are computed only when they are read."""
        self.deferred |= {name for name in self.steps if name.startswith(prefixes)}

    def result(self, method: str, hypothesis: str, conclusion: str, digits: float) -> Result:
        return Result(
            method,
            self.steps,
            hypothesis=hypothesis,
            conclusion=conclusion,
            axes=self.axes,
            notes=(*self.rows.notes, *self.notes),
            warnings=tuple(self.warnings),
            digits=digits,
            better_digits={name: min(digits, 3) for name in self.deferred if name.endswith("profile")},
            details={"rows": self.rows, **self.details},
            deferred=frozenset(self.deferred),
        )


def exponential(values: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(values)


def define_coefficients(analysis: Analysis, predictors: Predictors, beta: Floats, cov: Floats) -> None:
    """``beta`` and ``cov`` are those of the scaled columns. A convention replaces the step ``_cov``."""
    steps = analysis.steps
    analysis.axes["coefficients"] = predictors.names
    analysis.details["design"] = predictors.design
    if predictors.aliased:
        analysis.warnings.append(
            f"Left out as aliased with the rest of the model: {listed(predictors.aliased, 6)}."
        )
    steps.give("coefficients", beta / predictors.scale)
    steps.give("_cov", cov)
    steps.define("coefficients.se", lambda s: np.sqrt(np.diag(s["_cov"])) / predictors.scale)
    if analysis.details.get("vcov"):
        plain = analysis.details["covariances"].plain
        steps.give("coefficients.classical_se", np.sqrt(np.diag(plain)) / predictors.scale)


def define_ratios(steps: Steps, ratios: str) -> None:
    """Wald's tests and intervals of the coefficients, and their exponentials under the name ``ratios``."""
    steps.define(
        "coefficients.z",
        lambda s: s["coefficients"] / s["coefficients.se"],
        "{coefficients} / {coefficients.se}",
    )
    steps.define("coefficients.wald", lambda s: s["coefficients.z"] ** 2, "{coefficients.z}²")
    define_p_value(steps, "coefficients.", lambda s: normal_tails(s["coefficients.z"]))
    steps.define(
        "coefficients.interval",
        lambda s: around(s["coefficients"], t_quantile(s["alpha"] / 2, np.inf) * s["coefficients.se"]),
    )
    steps.define(ratios, lambda s: exponential(s["coefficients"]), "exp({coefficients})")
    steps.define(f"{ratios}.se", lambda s: s[ratios] * s["coefficients.se"])
    steps.define(f"{ratios}.interval", lambda s: exponential(s["coefficients.interval"]))


def define_chi2_p(steps: Steps, prefix: str, df: str) -> None:
    define_tails(steps, prefix, chi2_tail, (f"{prefix}chi2", df), f"P(χ²({{{df}}}) > {{{prefix}chi2}})")


def define_likelihood(steps: Steps, loglik: float, parameters: int, size: float) -> None:
    """The log-likelihood and the information criteria, of which BIC counts ``size`` observations."""
    steps.give("loglik", loglik)
    steps.give("_bic_size", size)
    steps.define("minus_2_loglik", lambda s: -2 * s["loglik"], "−2 × {loglik}")
    steps.define("aic", lambda s: s["minus_2_loglik"] + 2 * parameters)
    steps.define("bic", lambda s: s["minus_2_loglik"] + np.log(s["_bic_size"]) * parameters)


def squared_length(vector: Floats, cov: Floats, given: int = 0) -> float:
    """v′V⁻¹v, less that of the first ``given`` cells."""
    return float((linalg.whiten(linalg.cholesky_root(cov), vector)[given:] ** 2).sum())


def is_definite(cov: Floats) -> bool:
    variances = np.diag(cov)
    if not (variances > 0).all():
        return False
    return bool(np.linalg.eigvalsh(cov / np.sqrt(variances) / np.sqrt(variances)[:, None])[0] > 1e-12)


@dataclass(frozen=True, eq=False)
class TermTests:
    """Tests of whole terms, of type 1, 2 or 3. Type 3 codes the factors so that their effects sum to zero."""

    predictors: Predictors
    type: int
    prepare: Callable[[Floats], Floats] | None = None
    sum_to_zero: bool = True

    @cached_property
    def coded(self) -> Predictors:
        own, design = self.predictors, self.predictors.design
        crossed = any(design.factors(term) for term in design.terms if len(term.variables) > 1)
        if not (self.type == 3 and self.sum_to_zero and crossed):
            return own
        return Predictors.of(own.rows, replace(design, contrasts="sum"), self.prepare)

    @cached_property
    def _recoding(self) -> Floats:
        """The matrix that turns the fit's coefficients into those of the coded columns."""
        own, coded = self.predictors.x, self.coded.x
        if coded is own:
            return np.eye(own.shape[1])
        recoding: Any = np.linalg.lstsq(coded, own)[0]
        if coded.shape != own.shape or not np.allclose(coded @ recoding, own, rtol=0, atol=1e-6):
            raise StatsError(
                "type 3 tests need the terms that the model's interactions contain. Add them, or use type 2.",
                option="type",
            )
        return recoding

    def columns(self, term: Term) -> tuple[list[int], list[int]]:
        """The columns that the term is adjusted for, and its own."""
        given = adjusted_for(self.coded.design, [term], self.type)
        return self.coded.columns(given), self.coded.columns([term])

    def wald(self, beta: Floats, cov: Floats) -> Floats:
        """Each term's statistic, conditional on the terms that it is not adjusted for being zero."""
        beta, cov = self._recoding @ beta, self._recoding @ cov @ self._recoding.T
        found = []
        for given, own in map(self.columns, self.predictors.terms):
            order = [*sorted(set(range(len(beta))) - {*given, *own}), *own]
            found.append(squared_length(beta[order], cov[np.ix_(order, order)], len(order) - len(own)))
        return np.array(found)

    def models(self) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
        """For each term, the columns of the models without it and with it."""
        return [(tuple(a), tuple(sorted(a + b))) for a, b in map(self.columns, self.predictors.terms)]

    def likelihood_ratio(self, deviance: Callable[[Floats], float], whole: float) -> Floats:
        """``deviance`` fits a matrix, and ``whole`` is its value for all the columns."""
        x = self.coded.x
        fit = cache(lambda columns: deviance(x[:, list(columns)]) if len(columns) < x.shape[1] else whole)
        return np.array([max(fit(without) - fit(with_it), 0.0) for without, with_it in self.models()])


def define_term_tests(analysis: Analysis, tests: TermTests) -> bool:
    """Wald's test of each term. Says whether the terms can be tested."""
    steps, predictors = analysis.steps, tests.predictors
    if not predictors.terms:
        return False
    if predictors.aliased or not is_definite(steps["_cov"]):
        why = "coefficients are aliased" if predictors.aliased else "the coefficients' covariance is singular"
        analysis.notes.append(f"The terms are not tested as wholes, because {why}.")
        return False
    analysis.axes["terms"] = [term.label for term in predictors.terms]
    steps.give("terms.df", np.array([predictors.design.width(term) for term in predictors.terms]))
    steps.give("_tests", tests)
    steps.define(
        "terms.wald.chi2", lambda s: s["_tests"].wald(s["coefficients"] * predictors.scale, s["_cov"])
    )
    define_chi2_p(steps, "terms.wald.", "terms.df")
    return True


def define_term_ratios(analysis: Analysis, deviance: Callable[[Floats], float], whole: float) -> None:
    """The likelihood-ratio test of each term, computed when it is first read."""
    steps, predictors = analysis.steps, analysis.steps["_tests"].predictors
    if not predictors.affords(2 * len(predictors.terms)):
        analysis.notes.append("The model is too large to refit for likelihood-ratio tests of its terms.")
        return
    steps.define("terms.lr.chi2", lambda s: s["_tests"].likelihood_ratio(deviance, whole))
    define_chi2_p(steps, "terms.lr.", "terms.df")
    analysis.defer("terms.lr.")
