"""Generalised linear models against R's glm, MASS, car and sandwich."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

from reprokit import StatsError, stats
from reprokit.stats._models import families, inference
from tests.stats.models.patients import assert_agrees, patients

ROWS = patients()
SUMMARY = """
    list(
      coefficients = coef(fit), coefficients.se = sqrt(diag(vcov(fit))), deviance = deviance(fit),
      coefficients.p_value = coef(summary(fit))[, 4], null_deviance = fit$null.deviance, aic = AIC(fit),
      bic = BIC(fit), coefficients.interval = confint.default(fit), n = nobs(fit)
    )
"""


@pytest.mark.parametrize(
    ("formula", "family", "weights"),
    [
        ("ill ~ age + arm * sex", "binomial", None),
        ("sex ~ age + factor(rater)", "binomial", None),
        ("arm == 'high' ~ 0 + sex + dose", "binomial", "copies"),
        ("cbind(hits, trials - hits) ~ age + arm", "binomial", None),
        ("visits ~ age + arm + offset(log(years))", "poisson", None),
        ("visits ~ offset(years) + sex", "poisson", "weight"),
    ],
)
def test_the_fit_has_rs_digits(r, formula, family, weights):
    theirs = r(
        "d$w <- w\nfit <- glm(as.formula(model), family, d, w, subset = w > 0)" + SUMMARY,
        d=ROWS,
        model=formula,
        family=family,
        w=ROWS[weights].to_numpy() if weights else np.ones(len(ROWS)),
    )
    assert_agrees(stats.glm(formula, ROWS, family=family, weights=weights, missing="drop"), theirs, 1e-8)


def test_the_negative_binomial(r):
    fit = "fit <- MASS::glm.nb(visits ~ age + arm + offset(log(years)), d, epsilon = 1e-13, maxit = 99)\n"
    theirs = r(f"{fit}c(theta = fit$theta, {SUMMARY})", d=ROWS)
    options = {"family": "negative-binomial", "offset": "log(years)", "missing": "drop"}
    assert_agrees(stats.glm("visits ~ age + arm", ROWS, **options), theirs, 1e-6)


def test_the_observed_information_is_that_of_statsmodels_own_negative_binomial():
    from statsmodels.discrete.discrete_model import NegativeBinomial

    fit = stats.glm("visits ~ dose + sex", ROWS, family="negative-binomial").details["fit"]
    theirs = NegativeBinomial(fit.response.y, fit.x).fit(np.r_[fit.beta, 0.8], method="newton", disp=False)
    assert_allclose(families.observed_covariance(fit), theirs.cov_params()[:3, :3], rtol=1e-6)


def test_profile_intervals(r):
    theirs = r("exp(suppressMessages(confint(glm(ill ~ age + arm, binomial, d), level = 0.9)))", d=ROWS)
    ours = stats.glm("ill ~ age + arm", ROWS, alpha=0.1, missing="drop")
    assert_allclose(ours["odds_ratios.profile"], theirs, rtol=1e-5)


def test_a_profile_that_is_far_from_a_parabola_still_has_its_limits_where_the_deviance_has_risen():
    x, y = np.array([0.5, 1.8, 0.4, 11.9, 0.3, 0.2, 0.3]), np.array([0, 0, 0, 0, 1, 0, 1])
    result = stats.glm("y ~ x", {"x": x, "y": y})

    def deviance(intercept, slope):
        return 2 * (np.logaddexp(0, intercept + slope * x) - y * (intercept + slope * x)).sum()

    rises = [
        minimize_scalar(deviance, args=(slope,)).fun - result.deviance
        for slope in result["coefficients.profile"][1]
    ]
    assert rises == pytest.approx([1.96**2] * 2, rel=0.1)


@pytest.mark.parametrize("kind", [2, 3])
def test_the_terms(r, kind):
    theirs = r(
        """
        coding <- list(arm = "contr.sum", sex = "contr.sum")
        fit <- glm(ill ~ age + arm * sex, binomial, d, contrasts = coding)
        list(
          terms.lr.chi2 = car::Anova(fit, type = kind)[[1]],
          terms.wald.chi2 = tail(car::Anova(fit, type = kind, test.statistic = "Wald")$Chisq, 4)
        )
        """,
        d=ROWS,
        kind=kind,
    )
    assert_agrees(stats.glm("ill ~ age + arm * sex", ROWS, type=kind, missing="drop"), theirs, 1e-7)


@pytest.mark.parametrize(
    ("vcov", "cluster"),
    [("hc0", None), ("hc1", None), ("hc2", None), ("hc3", None), (None, "site"), ("hc1", "site")],
)
def test_robust_errors(r, vcov, cluster):
    theirs = r(
        """
        fit <- glm(visits ~ dose + arm, poisson, d, weight)
        sqrt(diag(if (by) sandwich::vcovCL(fit, d$site, kind) else sandwich::vcovHC(fit, kind)))
        """,
        d=ROWS,
        kind=(vcov or "hc0").upper(),
        by=bool(cluster),
    )
    ours = stats.glm(
        "visits ~ dose + arm", ROWS, family="poisson", weights="weight", vcov=vcov, cluster=cluster
    )
    assert_allclose(ours["coefficients.se"], theirs, rtol=1e-8)
    assert "coefficients.profile" not in ours


def test_a_fourfold_table_has_the_closed_forms():
    a, b, c, d = 20, 10, 12, 28
    result = stats.glm(
        "y ~ x", {"x": [1] * (a + b) + [0] * (c + d), "y": [1] * a + [0] * b + [1] * c + [0] * d}
    )
    assert result.odds_ratios[1] == pytest.approx(a * d / (b * c))
    assert result["coefficients.se"][1] == pytest.approx(np.sqrt(1 / a + 1 / b + 1 / c + 1 / d), rel=1e-5)
    # With one binary predictor, Tjur's R² is φ², and the AUC is the mean of sensitivity and specificity.
    assert result.r2.tjur == pytest.approx((a * d - b * c) ** 2 / ((a + b) * (c + d) * (a + c) * (b + d)))
    assert result.auc == pytest.approx((a / (a + c) + d / (b + d)) / 2)
    assert "x (odds ratio 4.67, 95% interval 1.69 to 12.9)" in result.conclusion


def test_refits_wait_until_they_are_read(monkeypatch):
    from statsmodels.genmod.generalized_linear_model import GLM

    fits, fit = [], GLM.fit
    monkeypatch.setattr(GLM, "fit", lambda *args, **options: fits.append(1) or fit(*args, **options))
    result = stats.glm("ill ~ dose + arm", ROWS)
    assert "terms.lr.chi2" in result
    assert len(fits) == 1
    assert result["terms.lr.chi2"].shape == (2,)
    assert len(fits) == 3
    assert list(pickle.loads(pickle.dumps(result)).values) == list(result.values)


def test_a_model_too_large_to_refit_says_what_it_leaves_out(monkeypatch):
    monkeypatch.setattr(inference, "MAX_REFIT_CELLS", 1)
    result = stats.glm("ill ~ dose", ROWS)
    assert not result.deferred
    assert sum("too large to refit" in note for note in result.notes) == 2


def test_an_aliased_column_is_left_out_and_named():
    result = stats.glm("ill ~ dose + twice + sex", ROWS.assign(twice=2 * ROWS.dose))
    assert result.axes["coefficients"] == ["(Intercept)", "dose", "sexm"]
    assert result.warnings == ("Left out as aliased with the rest of the model: twice.",)


def test_a_rare_level_among_many_rows_is_not_taken_for_separation():
    rng = np.random.default_rng(1)
    rows = {"y": np.r_[1, np.zeros(300), rng.integers(0, 2, 60_000)], "rare": np.arange(60_301) < 301}
    beta = stats.glm("y ~ rare", rows).coefficients
    assert beta.sum() == pytest.approx(np.log(1 / 300), abs=1e-3)


@pytest.mark.parametrize(
    ("formula", "changes", "options", "message"),
    [
        ("ill ~ dose", {"ill": ROWS.dose > 0}, {}, "separation.*dose"),
        ("ill ~ dose + arm", {"ill": ROWS.ill * (ROWS.arm != "low")}, {}, "estimate of armlow is infinite"),
        (
            "visits ~ arm",
            {"visits": ROWS.visits * (ROWS.arm != "low")},
            {"family": "poisson"},
            "of armlow is",
        ),
        ("ill ~ dose", {"ill": 0}, {}, "there are no events"),
        ("ill ~ dose", {"ill": 1}, {}, "every row is an event"),
        ("ill ~ dose", {"ill": ROWS.ill + 1}, {}, "Name the event, as in ill == 2"),
        ("arm ~ dose", {}, {}, "more than two levels"),
        ("arm == 'hihg' ~ dose", {}, {}, "hihg"),
        ("dose ~ sex", {}, {"family": "poisson"}, "must hold counts"),
        ("ill ~ sex", {}, {"family": "negative-binomial"}, "Use 'family: poisson'"),
        ("cbind(trials, hits - trials) ~ sex", {}, {}, "whole numbers from 0 up"),
        ("ill ~ dose", {"site": 3}, {"cluster": "site"}, "a single cluster"),
        ("ill ~ sex", {}, {"cluster": "sex"}, "a single row or cluster"),
        ("ill ~ dose", {}, {"cluster": "site", "vcov": "hc3"}, "must be hc0 or hc1"),
        ("ill ~ sex", {}, {"weights": "dose"}, "cannot be negative"),
        ("visits ~ sex", {}, {"family": "poisson", "offset": "log(copies)"}, "must be positive"),
        ("ill ~ age", {}, {}, "cells are missing"),
        ("ill ~ dose:years + arm:dose", {}, {"type": 3}, "type 3 tests need"),
    ],
)
def test_what_has_no_estimate_is_refused_with_its_cause(formula, changes, options, message):
    with pytest.raises(StatsError, match=message):
        stats.glm(formula, ROWS.assign(**changes), **options)
