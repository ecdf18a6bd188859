"""The steps of a linear model as a whole: its sums of squares, its fit and its coefficients."""

from __future__ import annotations

import math
from itertools import compress
from typing import Any

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import listed
from .._shared_steps import correlations
from .._tails import t_quantile, two_sided_t_tail
from .f_tests import define_f_p_value, define_ratio, define_t_tests, define_tails
from .fit import Fit
from .model import MAX_FOLLOW_UP, Model, Settings


def each(values: Floats) -> Any:
    """A value for each response, which with one response is a plain number."""
    return float(values[0]) if len(values) == 1 else values


def define_model(model: Model) -> None:
    _define_sums(model)
    if model.fit.exact.any():
        model.notes.append(
            f"There is no residual variation in {listed(compress(model.design.responses, model.fit.exact))}, "
            "so the responses' own fits, coefficients and correlations are not given."
        )
        return
    _define_fit(model)
    define_coefficients(model)
    _define_partial(model)
    if model.p > 1 and model.affords(model.p**2, "the correlations"):
        _define_correlations(model)


def _define_sums(model: Model) -> None:
    steps, fit, intercept = model.steps, model.fit, model.design.intercept
    steps.give("mean", fit.origin + fit.y[0] / fit.one[0])
    steps.give("df_error", fit.df_error)
    steps.give("df_model", fit.rank - intercept)
    steps.give("df_total", fit.n - intercept)
    steps.give("e", fit.error_root.T @ fit.error_root)
    steps.give("total", fit.total())
    steps.give("ss_model", each(np.sum(fit.explained**2, axis=0)))
    steps.define("ss_error", lambda s: each(np.diag(s["e"])), "diag({e})")
    steps.define("ss_total", lambda s: each(np.diag(s["total"])), "diag({total})")
    define_ratio(steps, "ms_error", "ss_error", "df_error")
    define_ratio(steps, "cov", "e", "df_error")
    define_ratio(steps, "ms_total", "ss_total", "df_total")
    steps.define("residual_sd", lambda s: np.sqrt(s["ms_error"]), "√{ms_error}")
    steps.define(
        "t_critical", lambda s: t_quantile(s["alpha"] / 2, s["df_error"]), "t({df_error}; {alpha} / 2)"
    )
    if intercept:
        steps.define("ss_uncorrected", lambda s: s["ss_total"] + s["n"] * each(s["mean"]) ** 2)
        steps.define("df_uncorrected", lambda s: s["n"])
        steps.define("sd", lambda s: np.sqrt(np.atleast_1d(s["ms_total"])), "√{ms_total}")


def _define_fit(model: Model) -> None:
    steps = model.steps
    define_ratio(steps, "r_squared", "ss_model", "ss_total")
    steps.define(
        "adjusted_r_squared",
        lambda s: 1 - (1 - s["r_squared"]) * s["df_total"] / s["df_error"],
        "1 − (1 − {r_squared}) × {df_total} / {df_error}",
    )
    steps.define("multiple_r", lambda s: np.sqrt(s["r_squared"]), "√{r_squared}")
    # A mean that is zero but for rounding, as of standard scores, would give noise.
    if (np.abs(steps["mean"]) > 1e-7 * steps["residual_sd"]).all():
        steps.define(
            "coefficient_of_variation",
            lambda s: 100 * s["residual_sd"] / each(s["mean"]),
            "100 × {residual_sd} / {mean}",
        )
    if steps["df_model"]:
        prefix = "" if model.p == 1 else "model_"
        define_ratio(steps, "ms_model", "ss_model", "df_model")
        define_ratio(steps, f"{prefix}f", "ms_model", "ms_error")
        define_f_p_value(steps, prefix, f"{prefix}f", "df_model", "df_error")
        if model.p == 1:
            steps.define("reject", lambda s: bool(s["p_value"] < s["alpha"]))
    if model.p == 1:
        define_likelihood(steps, model.fit.rank)


def define_likelihood(steps: Steps, rank: int, log_weights: float = 0.0) -> None:
    """``log_weights`` is the sum of the logarithms of the rows' weights."""
    steps.define("_parameters", lambda s: rank + s["_definitions"].counts_variance)
    steps.define(
        "loglik",
        lambda s: log_weights / 2 - s["n"] / 2 * (math.log(2 * math.pi * s["ss_error"] / s["n"]) + 1),
    )
    steps.define("aic", lambda s: 2 * s["_parameters"] - 2 * s["loglik"])
    steps.define("bic", lambda s: math.log(s["n"]) * s["_parameters"] - 2 * s["loglik"])


def coefficients_of(fit: Fit, settings: Settings) -> tuple[dict[str, Any], dict[str, tuple[str, ...]]]:
    """The steps and the axes that depend on the coding of the factors."""
    names, kept = fit.design.coefficients, fit.kept
    if fit.meat is not None:
        kept = [
            j for j, has in zip(kept, fit.has_error(fit.linear(np.eye(len(names))[kept])), strict=True) if has
        ]
        if not kept:
            raise StatsError(
                "every standard error is zero, as each coefficient rests on a single cluster. Cluster by "
                "smaller units.",
                option="cluster",
            )
    slopes = [j for j in kept if j and not fit.absorbed]
    shown = kept if settings.omits_undefined else list(range(len(names)))
    beta, spread = (each[shown] for each in fit.coefficients())
    # Below the first row, which holds the means, the rows have the centred cross-products.
    lengths = np.linalg.norm(fit.x[1:, slopes], axis=0)
    values = {
        "coefficients": beta,
        "_spread": spread,
        "_slopes": np.searchsorted(shown, slopes),
        "_lengths": lengths,
    }
    predictors = {"predictors": tuple(names[j] for j in slopes)} if fit.design.intercept and slopes else {}
    return values, {"coefficients": tuple(names[j] for j in shown), **predictors}


def define_coefficients(model: Model) -> None:
    steps, (values, axes) = model.steps, coefficients_of(model.fit, model.settings)
    model.axes.update(axes)
    for name, value in values.items():
        steps.give(name, value)
    steps.define("coefficients.se", lambda s: np.outer(s["_spread"], s["residual_sd"]))
    define_t_tests(steps, "coefficients", "coefficients.se")
    if "predictors" in axes and steps["coefficients"].size <= MAX_FOLLOW_UP:
        steps.define(
            "coefficients.standardised",
            lambda s: s["coefficients"][s["_slopes"]] * s["_lengths"][:, None] / np.sqrt(s["ss_total"]),
        )


def _define_partial(model: Model) -> None:
    """What each coefficient's classical standard error says of its column, given the others."""
    steps = model.steps
    if not model.affords(steps["coefficients"].size, "the effect sizes of the coefficients"):
        return
    steps.define(
        "coefficients.partial_r",
        lambda s: s["coefficients.t"] / np.hypot(s["coefficients.t"], math.sqrt(s["df_error"])),
    )
    steps.define("coefficients.eta_squared", lambda s: s["coefficients.partial_r"] ** 2)
    if "predictors" in model.axes:
        steps.define("coefficients.vif", lambda s: (s["_spread"][s["_slopes"]] * s["_lengths"]) ** 2)
        steps.define("coefficients.tolerance", lambda s: 1 / s["coefficients.vif"], "1 / {coefficients.vif}")


def _define_correlations(model: Model) -> None:
    """SAS calls those of the residuals partial correlations, and tests them on ν − 1 degrees of freedom."""
    steps = model.steps
    if model.design.intercept:
        steps.define("correlation", lambda s: correlations(s["total"]))
    steps.define("residual_correlation", lambda s: correlations(s["e"]))
    first, second = np.triu_indices(model.p, 1)
    # With repeated measures the residuals may be collinear, which leaves t infinite.
    if steps["df_error"] < 2 or np.abs(steps["residual_correlation"][first, second]).max() > 1 - 1e-12:
        return

    def t(s: Steps) -> Floats:
        r = s["residual_correlation"][first, second]
        return r * np.sqrt(s["_df_correlation"] / (1 - r**2))

    names = model.design.responses
    model.axes["pairs_of_responses"] = [f"{names[i]}, {names[j]}" for i, j in zip(first, second, strict=True)]
    steps.define("_df_correlation", lambda s: s["df_error"] - 1)
    steps.define("_t_correlation", t)
    define_tails(steps, "residual_correlation.", two_sided_t_tail, ("_t_correlation", "_df_correlation"), "")
