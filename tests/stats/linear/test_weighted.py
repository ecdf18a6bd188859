"""Weights, robust and clustered errors and absorbed effects, against lm, sandwich, car and fixest."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import reprokit
from reprokit import StatsError, stats
from tests.stats.linear.designs import Chunks
from tests.stats.survey import assert_agrees, assert_finite


def panel(n=240, seed=1):
    """Unbalanced firms and years, two firms of one row, unequal variances, and gaps coded as NaN."""
    rng = np.random.default_rng(seed)
    firm = np.concatenate([[40, 41], rng.integers(40, size=n - 2)])
    year, g = rng.integers(6, size=n), rng.choice(["a", "b", "c"], n, p=[0.2, 0.3, 0.5])
    x, z = rng.normal(size=n) + firm / 20, rng.normal(size=n).round()
    y = x / 2 + (g == "b") * x + np.sin(firm) + year / 3 + rng.normal(size=n) * (1 + np.abs(z))
    rows = pd.DataFrame({"y": y, "x": x, "z": z, "g": g, "firm": firm, "year": year, "state": firm // 3})
    rows["w"] = rng.uniform(0.2, 3, n)
    rows.loc[[5, 50], "y"] = rows.loc[[7], "x"] = np.nan
    return rows


def run(**keys):
    analysis = {"method": "regression", "formula": "y ~ x + z", "missing": "drop", **keys}
    return reprokit.run({"data": {"d": panel()}, "analyses": {"a": analysis}})


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize(
    ("errors", "covariance"),
    [
        ({"vcov": "classical"}, "vcov(fit)"),
        *(({"vcov": f"hc{k}"}, f'vcovHC(fit, "HC{k}")') for k in range(4)),
        ({"cluster": "state"}, "vcovCL(fit, d$state)"),
        ({"cluster": "state", "vcov": "hc0"}, 'vcovCL(fit, d$state, "HC0")'),
    ],
)
def test_agrees_with_sandwich_and_car(r, weights, errors, covariance):
    r.library("sandwich", "lmtest", "car")
    expected = r(
        f"""d <- na.omit(d); fit <- lm(y ~ g * x + z, d, weights = {weights or "NULL"}); V <- {covariance}
        df <- {"length(unique(d$state)) - 1" if "cluster" in errors else "df.residual(fit)"}
        table <- coeftest(fit, V, df); terms <- Anova(fit, vcov. = V)$F
        list(coefficients = table[, 1], coefficients.se = table[, 2], coefficients.p_value = table[, 4],
             coefficients.interval = coefci(fit, vcov. = V, df = df), df_error = df, aic = AIC(fit),
             r_squared = summary(fit)$r.squared, adjusted_r_squared = summary(fit)$adj.r.squared,
             residual_sd = sigma(fit), g.f = terms[1], x.f = terms[2], `g:x.f` = terms[4],
             f = linearHypothesis(fit, names(coef(fit))[-1], vcov. = V)$F[2])""",
        d=panel(),
    )
    assert_agrees(run(formula="y ~ g * x + z", weights=weights, **errors)["a"], expected)


@pytest.mark.parametrize("absorbed", [["year"], ["firm", "year"], ["firm", "year", "g"], ["firm", "state"]])
@pytest.mark.parametrize(
    ("errors", "covariance"), [({}, "vcov(fit)"), ({"cluster": "state"}, "vcovCL(fit, d$state)")]
)
def test_absorbed_effects_are_those_of_indicators(r, absorbed, errors, covariance):
    r.library("sandwich")
    expected = r(
        f"""d <- na.omit(d); effects <- lm(y ~ factor({") + factor(".join(absorbed)}), d, weights = w)
        fit <- update(effects, ~ x + z + .)
        list(slopes = coef(fit)[2:3], se = sqrt(diag({covariance}))[2:3], df_residual = df.residual(fit),
             r_squared = summary(fit)$r.squared, adjusted_r_squared = summary(fit)$adj.r.squared,
             within.r_squared = 1 - deviance(fit) / deviance(effects), bic = BIC(fit))""",
        d=panel(),
    )
    result = run(absorb=absorbed, weights="w", **errors)["a"]
    assert_allclose(result["coefficients"][1:, 0], expected.pop("slopes"), rtol=1e-8)
    assert_allclose(result["coefficients.se"][1:, 0], expected.pop("se"), rtol=1e-8)
    assert_agrees(result, expected)


@pytest.mark.parametrize(("removed", "name"), [("none", "not counted"), ("singleton", "dropped")])
def test_fixests_scaling_is_a_convention(r, removed, name):
    r.library("fixest")
    (se,) = r(
        f"""fit <- feols(y ~ x + z | firm + year, na.omit(d), fixef.rm = "{removed}", notes = FALSE)
        se(fit, cluster = ~ firm)[["x"]]""",
        d=panel(),
    )
    keys = {"absorb": ["firm", "year"], "cluster": "firm", "software": "r"}
    (finding,) = run(**keys, printed={"coefficients.se[x, y]": f"{se:.6f}"}).audit
    assert (finding.verdict, finding.cause) == ("agrees", "convention")
    assert name in finding.explanation


@pytest.mark.parametrize(
    ("asked", "meant", "words"),
    [
        ({"vcov": "hc1"}, {}, "plain standard errors, which are not robust"),
        ({"cluster": "state"}, {"vcov": "hc1"}, "not clustered"),
        ({}, {"vcov": "hc3"}, "of type HC3"),
        ({"weights": "w"}, {}, "unweighted"),
    ],
)
def test_other_errors_are_named(asked, meant, words):
    se = run(**meant)["a"]["coefficients.se"][2, 0]
    (finding,) = run(**asked, printed={"coefficients.se[z, y]": f"{se:.6f}"}).audit
    assert finding.verdict == "differs"
    assert words in finding.explanation


def test_chunks_and_rows_of_weight_zero_change_nothing():
    rows = panel().dropna().reset_index(drop=True)
    options = {"weights": "w", "cluster": "state", "absorb": "year"}
    whole = stats.regression("y ~ g * x", rows, **options)
    padded = pd.concat([rows[:3].assign(w=0.0, g="other", state=99), rows], ignore_index=True)
    chunked = stats.regression("y ~ g * x", Chunks(padded, [3, 9, 100]), **options)
    assert_agrees(chunked, whole.values, rtol=1e-10)


def test_an_offset_costs_no_digits():
    rows = panel().dropna().round(2)
    moved = rows.assign(**{name: [Decimal(str(v)) + 10**10 for v in rows[name]] for name in "xy"})
    near, far = (stats.regression("y ~ x + z", each, vcov="hc3") for each in (rows, moved))
    assert_allclose(far["coefficients.t"][1:], near["coefficients.t"][1:], rtol=1e-10)


def test_a_column_that_the_effects_absorb_is_left_out():
    result = run(formula="y ~ x + state", absorb=["firm", "year"])["a"]
    assert result.axes["coefficients"] == ("(Intercept)", "x")
    assert "constant within an absorbed level" in result.warnings[0]


def test_what_rests_on_one_cluster_has_no_wild_test():
    rng = np.random.default_rng(0)
    rows = {"unit": list("abc") * 8, "time": np.repeat(range(8), 3), "y": rng.normal(size=24)}
    result = stats.regression("y ~ unit + factor(time)", rows, cluster="unit")
    assert not {"unitb", "unitc"} & set(result.axes["coefficients"])
    assert not {"f", "unit.f", "factor(time).f"} & set(result.values)
    assert "standard error of zero" in result.warnings[0]
    assert_finite(result)
    assert "nan" not in repr(result).split()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cluster": "one"}, "a single cluster"),
        ({"cluster": "state", "vcov": "hc3"}, "must be hc0 or hc1"),
        ({"cluster": "state", "vcov": "classical"}, "must be hc0 or hc1"),
        ({"cluster": "stat"}, "Did you mean 'state'"),
        ({"vcov": "hc4"}, "hc4"),
        ({"weights": "z"}, "negative or out of range in rows"),
        ({"weights": "g"}, "must hold numbers"),
        ({"absorb": "x"}, "cannot be absorbed too"),
        ({"absorb": "firm", "vcov": "hc2"}, "fits a row exactly"),
        ({"absorb": ["state", "year"], "vcov": "hc2"}, "one absorbed factor at most"),
        ({"absorb": "row"}, "too few rows"),
    ],
)
def test_what_cannot_be_estimated_is_refused(options, message):
    rows = panel().dropna().assign(one=1).reset_index(names="row")
    with pytest.raises(StatsError, match=message):
        stats.regression("y ~ x", rows, **options)
