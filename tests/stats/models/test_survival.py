"""Survival analysis against R's survival, and Cox's model against statsmodels too."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from reprokit import StatsError, stats
from tests.stats.models.patients import assert_agrees, patients

ROWS = patients()


@pytest.mark.parametrize("ties", ["efron", "breslow"])
@pytest.mark.parametrize("weights", [None, "weight", "trials"])
@pytest.mark.parametrize("terms", ["age + arm * sex", "age + arm + strata(sex, rater)"])
def test_coxs_model(r, terms, weights, ties):
    r.library("survival")
    formula = f"Surv(time, died) ~ {terms}"
    theirs = r(
        """
        d$w <- w
        fit <- coxph(as.formula(model), d, w, ties = ties, eps = 1e-11, toler.chol = 1e-13, x = TRUE)
        drift <- cox.zph(fit)$table[, 1]
        list(
          coefficients = coef(fit), coefficients.se = sqrt(diag(vcov(fit))), aic = AIC(fit), bic = BIC(fit),
          hazard_ratios.interval = exp(confint(fit)), lr.chi2 = 2 * diff(fit$loglik), score.chi2 = fit$score,
          wald.chi2 = fit$wald.test, concordance = fit$concordance[["concordance"]],
          terms.proportional.chi2 = head(drift, -1), proportional.chi2 = tail(drift, 1)
        )
        """,
        d=ROWS,
        model=formula,
        ties=ties,
        w=ROWS[weights].to_numpy() if weights else np.ones(len(ROWS)),
    )
    assert_agrees(stats.survival(formula, ROWS, ties=ties, weights=weights, missing="drop"), theirs, 1e-8)


def test_clustered_errors_are_scaled_as_sandwich_scales_them(r):
    r.library("survival")
    theirs = r(
        "sqrt(diag(sandwich::vcovCL(coxph(Surv(time, died) ~ dose + arm, d, x = TRUE), d$site)))", d=ROWS
    )
    ours = stats.survival("Surv(time, died) ~ dose + arm", ROWS, cluster="site")
    assert_allclose(ours["coefficients.se"], theirs, rtol=1e-7)


def test_the_terms(r):
    r.library("survival")
    theirs = r("anova(coxph(Surv(time, died) ~ dose + arm * sex, d))$Chisq[-1]", d=ROWS)
    ours = stats.survival("Surv(time, died) ~ dose + arm * sex", ROWS, type=1)
    assert_allclose(ours["terms.lr.chi2"], theirs, rtol=1e-7)


def test_a_skewed_predictor_converges_to_the_fit_of_statsmodels():
    from statsmodels.duration.hazard_regression import PHReg

    rng = np.random.default_rng(3)
    x = rng.lognormal(0, 1.5, 200)
    time = rng.exponential(1 / (0.1 + x))
    ours = stats.survival("Surv(time, died) ~ x", {"time": time, "died": np.ones(200), "x": x})
    theirs = PHReg(time, x[:, None], ties="efron").fit(start_params=[0.02])
    assert_allclose([ours.coefficients, ours["coefficients.se"]], [theirs.params, theirs.bse], rtol=1e-7)


def test_curves_and_the_log_rank_test(r):
    r.library("survival")
    theirs = r(
        """
        found <- summary(survfit(Surv(time, died) ~ arm, d), times = c(3, 10.5, 20))
        test <- survdiff(Surv(time, died) ~ arm + strata(sex), d)
        list(
          groups.survival = found$surv, groups.survival.se = found$std.err, groups.at_risk = found$n.risk,
          groups.survival.interval = cbind(found$lower, found$upper), groups.median = found$table[, "median"],
          groups.median.interval = replace(found$table[, 8:9], is.na(found$table[, 8:9]), Inf),
          logrank.chi2 = test$chisq, groups.expected = rowSums(test$exp)
        )
        """,
        d=ROWS,
    )
    ours = stats.survival("Surv(time, died) ~ arm + strata(sex)", ROWS, times=[3, 10.5, 20])
    assert_agrees(ours, theirs, 1e-10)


@pytest.mark.parametrize("scale", ["log", "log-log", "plain"])
def test_medians_and_their_intervals_in_small_samples(r, scale):
    r.library("survival")
    theirs = r(
        """
        table <- summary(survfit(Surv(time, died) ~ site, d, conf.type = scale))$table[, 7:9]
        replace(table, is.na(table), Inf)
        """,
        d=ROWS,
        scale=scale,
    )
    steps = stats.survival("Surv(time, died) ~ factor(site)", ROWS).steps.replace({"_scale": scale})
    assert_allclose(np.column_stack([steps["groups.median"], steps["groups.median.interval"]]), theirs)


def test_with_no_censoring_the_median_is_the_usual_one():
    assert stats.survival("Surv(t, s) ~ 1", {"t": [1, 2, 4, 9], "s": [1, 1, 1, 1]}).median == 3


def test_times_that_differ_by_rounding_error_are_tied():
    noisy = ROWS.assign(time=ROWS.time * (1 + np.resize([0, 2e-16, -2e-16], len(ROWS))))
    exact, ours = (stats.survival("Surv(time, died) ~ dose", rows) for rows in (ROWS, noisy))
    assert_allclose(ours.coefficients, exact.coefficients, rtol=1e-12)


@pytest.mark.parametrize(
    ("status", "left"),
    [
        (ROWS.died + 1, "Surv(time, s)"),
        (ROWS.died == 1, "Surv(time = time, event = s)"),
        (ROWS.died.map({0: "C", 1: "D (x)"}), 'Surv(time, s == "D (x)")'),
        (np.where(ROWS.died, 2, ROWS.ill), "Surv(`time`, s == 2)"),
    ],
)
def test_ways_to_give_the_status(status, left):
    assert stats.survival(f"{left} ~ 1", ROWS.assign(s=status)).events == ROWS.died.sum()


def test_a_group_with_no_events_keeps_its_curve_and_has_no_hazard_ratio():
    result = stats.survival("Surv(time, died) ~ arm", ROWS.assign(died=ROWS.died * (ROWS.arm != "low")))
    assert "hazard ratio of armlow is 0 or infinite" in result.warnings[0]
    assert "hazard_ratios" not in result
    assert result["groups.median"][2] == np.inf
    assert result["logrank.p_value"] < 1e-6


def test_groups_that_are_never_at_risk_together_have_no_log_rank_test():
    rows = ROWS.assign(cell=ROWS.sex + ROWS.arm)
    result = stats.survival("Surv(time, died) ~ cell + strata(sex)", rows)
    assert "logrank.chi2" not in result
    assert "not at risk together" in " ".join(result.notes)


def test_a_column_that_is_constant_in_the_strata_is_left_out():
    result = stats.survival("Surv(time, died) ~ dose + k + strata(site)", ROWS.assign(k=ROWS.site / 7))
    assert result.axes["coefficients"] == ["dose"]
    assert "aliased" in result.warnings[0]


@pytest.mark.parametrize(
    ("formula", "changes", "options", "message"),
    [
        ("Surv(time, died) ~ dose", {"died": 0}, {}, "there are no events"),
        ("Surv(time, died) ~ dose", {"dose": -ROWS.time}, {}, "hazard ratio of dose is 0 or infinite"),
        ("Surv(time, rater) ~ dose", {}, {}, r"Say which is the event, as in Surv\(time, rater == 6\)"),
        ("Surv(time, sex) ~ dose", {}, {}, "Say which is the event"),
        ("Surv(years, time, died) ~ dose", {}, {}, "Delayed entry"),
        ("time ~ dose", {}, {}, "must be Surv"),
        ("Surv(time, died) ~ dose - 1", {}, {}, "no intercept"),
        ("Surv(time, died) ~ dose", {"site": "a"}, {"cluster": "site"}, "a single cluster"),
        ("Surv(time, died) ~ 1", {}, {"cluster": "site"}, "has no terms"),
        ("Surv(time, died) ~ 1", {}, {"times": ["soon"]}, "times must be"),
    ],
)
def test_what_has_no_estimate_is_refused_with_its_cause(formula, changes, options, message):
    with pytest.raises(StatsError, match=message):
        stats.survival(formula, ROWS.assign(**changes), **options)
