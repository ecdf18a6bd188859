"""The linear model under its three names: ``manova``, ``anova`` and ``regression``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from .._result import Result
from .._sandwich import Vcov
from .analysis import linear_model

Levels: TypeAlias = Mapping[str, Sequence[Any]]
Hypotheses: TypeAlias = Mapping[str, Mapping[str, Any]]
PostHoc: TypeAlias = Mapping[str, Literal["tukey", "holm", "bonferroni", "scheffe", "none"]]


def manova(
    formula: str,
    data: Any,
    *,
    type: Literal[1, 2, 3] = 2,
    hypotheses: Hypotheses | None = None,
    approximation: Literal["r", "sas", "exact"] = "r",
    levels: Levels | None = None,
    alpha: float = 0.05,
    post_hoc: PostHoc | None = None,
    within: Levels | None = None,
    simple_effects: Mapping[str, str | Sequence[str]] | None = None,
    trends: str | Sequence[str] | None = None,
) -> Result:
    """Fit Y = Xβ + ε and test each term by four criteria: Johnson and Wichern (1998), chapters 6 and 7.

    Parameters
    ----------
    formula
        The model in R's syntax, as in ``"cbind(y1, y2) ~ a * factor(b)"``.
    data
        A DataFrame, or a mapping from names to columns.
    type
        The type of the sums of squares.
    hypotheses
        Named tests. Each has ``terms``, perhaps with ``contrasts`` among their group means, or else
        ``coefficients``, and may have combinations of the ``responses``.
    approximation
        Whose F approximations give the p-values, or the exact distributions.
    levels
        The order of a factor's levels, the baseline first.
    alpha
        The significance level. Intervals have the confidence 1 − ``alpha``.
    post_hoc
        The terms whose means are compared in pairs, each with the adjustment of its p-values.
    within
        For repeated measures, the factors that vary across the responses, with their levels. The last factor
        varies fastest.
    simple_effects
        Terms, each with the factor or factors at every level of which it is tested.
    trends
        The factors whose polynomial trends are tested.

    Returns
    -------
    Result
        The tests of each term, as in ``"g.pillai.p_value"``, with each response's own F test, the canonical
        analysis, the coefficients, the means and the checks of equal variances.

    Examples
    --------
    >>> x, y = [34, 29, 35, 32, 33, 38, 34, 35], [10, 14, 11, 13, 14, 12, 13, 14]
    >>> result = manova("cbind(x, y) ~ g", {"g": list("aaaabbbb"), "x": x, "y": y})
    >>> round(result["g.wilks"], 4), round(result["g.wilks.p_value"], 4)
    (0.1985, 0.0175)
    >>> result["g.univariate.p_value"].round(2).tolist()
    [0.19, 0.27]
    """
    options: dict[str, Any] = {
        "hypotheses": hypotheses,
        "levels": levels,
        "post_hoc": post_hoc,
        "within": within,
    }
    planned: dict[str, Any] = {"simple_effects": simple_effects, "trends": trends}
    return linear_model(
        "manova", formula, data, type=type, approximation=approximation, alpha=alpha, **options, **planned
    )


def anova(
    formula: str,
    data: Any,
    *,
    type: Literal[1, 2, 3] = 2,
    hypotheses: Hypotheses | None = None,
    levels: Levels | None = None,
    alpha: float = 0.05,
    post_hoc: PostHoc | None = None,
    within: Levels | None = None,
    simple_effects: Mapping[str, str | Sequence[str]] | None = None,
    trends: str | Sequence[str] | None = None,
) -> Result:
    """Analysis of variance or covariance of one response, which may be measured repeatedly.

    Parameters
    ----------
    formula
        The model in R's syntax, as in ``"y ~ a * factor(b)"``. With ``within``, ``cbind`` lists the repeated
        measurements.
    data, type, hypotheses, levels, alpha, post_hoc, within, simple_effects, trends
        As for ``manova``.

    Returns
    -------
    Result
        Each term's F test, as in ``"g.f"`` and ``"g.p_value"``, with effect sizes, means and coefficients.

    Examples
    --------
    >>> data = {"g": list("aaabbbccc"), "y": [1, 2, 3, 2, 3, 4, 6, 7, 8]}
    >>> result = anova("y ~ g", data, post_hoc={"g": "tukey"})
    >>> round(result["g.f"], 4), result.axes["g.pairs"]
    (21.0, ['b − a', 'c − a', 'c − b'])
    """
    options: dict[str, Any] = {
        "hypotheses": hypotheses,
        "levels": levels,
        "post_hoc": post_hoc,
        "within": within,
    }
    planned: dict[str, Any] = {"simple_effects": simple_effects, "trends": trends}
    return linear_model("anova", formula, data, type=type, alpha=alpha, **options, **planned)


def regression(
    formula: str,
    data: Any,
    *,
    type: Literal[1, 2, 3] = 2,
    hypotheses: Hypotheses | None = None,
    levels: Levels | None = None,
    alpha: float = 0.05,
    post_hoc: PostHoc | None = None,
    weights: str | None = None,
    vcov: Vcov | None = None,
    cluster: str | None = None,
    absorb: str | Sequence[str] | None = None,
) -> Result:
    """Linear regression of one response, by least squares.

    Parameters
    ----------
    formula
        The model in R's syntax, as in ``"y ~ x + z"``.
    data, type, hypotheses, levels, alpha, post_hoc
        As for ``manova``.
    weights
        The column of weights, as in R's ``lm``.
    vcov
        The covariance of the coefficients: classical, or robust to unequal variances. With ``cluster`` the
        default is ``"hc1"``.
    cluster
        The column whose levels are the independent units.
    absorb
        Columns whose levels each have an effect, which is not estimated.

    Returns
    -------
    Result
        The ``"coefficients"`` with their t tests and intervals, ``"r_squared"``, the overall ``"f"``, and the
        F test of each term.

    Examples
    --------
    >>> result = regression("y ~ x", {"x": [1, 2, 3, 4, 5], "y": [2, 4, 5, 4, 5]})
    >>> result["coefficients"].round(2).tolist(), round(result["r_squared"], 2)
    ([[2.2], [0.6]], 0.6)
    """
    options: dict[str, Any] = {"hypotheses": hypotheses, "levels": levels, "post_hoc": post_hoc}
    return linear_model(
        "regression",
        formula,
        data,
        type=type,
        alpha=alpha,
        weights=weights,
        vcov=vcov,
        cluster=cluster,
        absorb=absorb,
        **options,
    )
