"""Mixed models. The fits need R, and are held against closed forms and against lmerTest called by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from reprokit import StatsError, stats
from reprokit._core import r_program
from reprokit.stats._models import lme4
from tests.stats.models.patients import assert_agrees, patients
from tests.support import need_r

ROWS = patients()


@pytest.mark.parametrize(
    "formula",
    ["score ~ age + dose + arm * sex + (dose | site) + (1 | rater)", "score ~ sex + (1 | site/arm)"],
)
def test_crossed_and_nested_designs(r, formula):
    need_r("lmerTest")
    theirs = r(
        """
        d$site <- factor(d$site)
        fit <- lmerTest::lmer(as.formula(model), d)
        table <- coef(summary(fit))
        saved <- options(contrasts = c("contr.sum", "contr.poly"))
        wald <- car::Anova(lme4::lmer(as.formula(model), d), type = 3)
        options(saved)
        list(
          coefficients = table[, 1], coefficients.se = table[, 2], coefficients.df = table[, 3],
          terms.f = anova(fit)$`F value`, terms.df2 = anova(fit)$DenDF, terms.wald.chi2 = wald$Chisq[-1],
          random.variance = c(unlist(lapply(lme4::VarCorr(fit), diag)), sigma(fit)^2), aic = AIC(fit),
          icc = performance::icc(fit)$ICC_adjusted
        )
        """,
        d=ROWS,
        model=formula,
    )
    assert_agrees(stats.mixed(formula, ROWS, missing="drop"), theirs, 1e-4)


def test_a_logistic_model_with_likelihood_ratios(r):
    need_r("lmerTest")
    theirs = r(
        """
        fit <- lme4::glmer(ill ~ dose + arm + (1 | site), d, binomial)
        tests <- drop1(fit, test = "Chisq")
        list(odds_ratios = exp(lme4::fixef(fit)), loglik = logLik(fit), terms.lr.chi2 = tests$LRT[-1])
        """,
        d=ROWS,
    )
    ours = stats.mixed("ill ~ dose + arm + (1 | site)", ROWS, family="binomial", likelihood_ratio=True)
    assert_agrees(ours, theirs, 1e-4)


@pytest.mark.parametrize("unit", [1, 1e-9])
def test_a_balanced_design_has_the_estimates_of_the_analysis_of_variance(unit):
    need_r("lmerTest")
    y = (np.random.default_rng(2).normal(size=(6, 4)) + np.arange(6)[:, None]) * unit
    within, between = y.var(axis=1, ddof=1).mean(), 4 * y.mean(axis=1).var(ddof=1)
    result = stats.mixed("y ~ (1 | `g')`)", {"y": y.ravel(), "g')": np.repeat([*"abcde", "stop()"], 4)})
    assert_allclose(result["random.variance"], [(between - within) / 4, within], rtol=1e-5)
    assert_allclose(
        [result["coefficients.se"][0], result["coefficients.df"][0]], [np.sqrt(between / 24), 5], rtol=1e-4
    )
    # The restricted likelihood of the two mean squares, with log |X′X| = log 24.
    criterion = 23 * (np.log(2 * np.pi) + 1) + 18 * np.log(within) + 5 * np.log(between) + np.log(24)
    assert result.minus_2_loglik == pytest.approx(criterion)
    assert "R's lme4" in result.notes[-1]


def test_a_singular_fit_says_so_and_leaves_out_what_is_undefined():
    need_r("lmerTest")
    result = stats.mixed("y ~ (1 | g)", {"y": [1, 5, 2, 4, 0, 6.1], "g": list("aabbcc")})
    assert "singular" in result.warnings[0]
    assert result["random.variance"][0] == pytest.approx(0, abs=1e-8)
    assert "icc" not in result


def test_without_r_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setattr(r_program, "find_rscript", lambda: None)
    with pytest.raises(lme4.NeedsR, match=r"fitted by R's lme4\. Rscript was not found"):
        stats.mixed("score ~ (1 | site)", ROWS)


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ("absent 1", "install.packages"),
        ("restarted 1\nunconverged 1", "did not converge"),
        ("error Downdated VtV is not positive definite", "lme4 could not fit the model: Downdated"),
        ("", "R stopped"),
        ("loglik 1\nbeta NA", "undefined values"),
    ],
)
def test_a_fit_that_fails_in_r_gives_no_numbers(monkeypatch, answers, message):
    monkeypatch.setattr(r_program, "find_rscript", lambda: "Rscript")
    monkeypatch.setattr(lme4, "_answer", lambda *_: answers)
    with pytest.raises(StatsError, match=message):
        stats.mixed("score ~ (1 | site)", ROWS)


@pytest.mark.parametrize(
    ("formula", "changes", "family", "message"),
    [
        ("score ~ dose", {}, "gaussian", "no random term"),
        ("score ~ (1 | site)", {"site": 1}, "gaussian", "'site' has a single level"),
        ("score ~ (1 | site)", {"site": range(len(ROWS))}, "gaussian", "180 random effects for 180 rows"),
        ("score ~ dose + (1 | site)", {"score": 2 * ROWS.dose}, "gaussian", "leave no variation"),
        ("arm == 'low' ~ (1 | site)", {}, "gaussian", "family: binomial"),
        ("ill ~ dose + (1 | site)", {"ill": ROWS.dose > 0}, "binomial", "separation"),
        ("ill ~ dose + (1 | site)", {"ill": 0}, "binomial", "no events"),
    ],
)
def test_what_has_no_estimate_is_refused_before_r_starts(monkeypatch, formula, changes, family, message):
    monkeypatch.setattr(r_program, "find_rscript", lambda: None)
    with pytest.raises(StatsError, match=message):
        stats.mixed(formula, ROWS.assign(**changes), family=family)
