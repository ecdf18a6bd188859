"""What follows a linear model's tests: each response's table, variates, cell statistics and variances."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats as scipy_stats

from reprokit import StatsError, stats
from reprokit.stats._linear import cells
from tests.stats.linear.designs import Chunks, unbalanced
from tests.support import FIXTURES

Y = "cbind(y1, y2, y3)"


def all_finite(result):
    return all(np.isfinite(value).all() for name, value in result.values.items() if name != "approximation")


@pytest.mark.parametrize("sum_type", [2, 3])
def test_each_response_has_cars_table(r, sum_type):
    r.library("car")
    data = unbalanced(3)
    result = stats.manova(f"{Y} ~ a * c + x", data, type=sum_type)
    for j in range(3):
        table = r(
            f"""fit <- lm(y{j + 1} ~ a * c + x, d, contrasts = list(a = 'contr.sum', c = 'contr.sum'))
            as.matrix(Anova(fit, type = {sum_type})[c('Sum Sq', 'F value', 'Pr(>F)')])""",
            d=data,
        )
        keys = ("ss", "f", "p_value")
        ours = [[result[f"{term}.univariate.{key}"][j] for key in keys] for term in result.details["terms"]]
        assert_allclose(ours, table[:-1], rtol=1e-8)


def test_effect_sizes_agree_with_effectsize(r):
    r.library("effectsize")
    data = unbalanced(4)
    result = stats.anova("y1 ~ a + x", data, type=1)
    theirs = r(
        """table <- anova(lm(y1 ~ a + x, d))
        size <- function(f, ...) f(table, ci = NULL, ...)[[2]]
        list(
          eta_squared = size(eta_squared), total_eta_squared = size(eta_squared, partial = FALSE),
          omega_squared = size(omega_squared, partial = FALSE), partial_omega_squared = size(omega_squared),
          epsilon_squared = size(epsilon_squared, partial = FALSE), cohen_f = size(cohens_f),
          power = with(table[1:2, ], pf(qf(0.95, Df, 60), Df, 60, Df * `F value`, lower.tail = FALSE))
        )""",
        d=data,
    )
    for key, values in theirs.items():
        assert_allclose([result[f"a.{key}"], result[f"x.{key}"]], values, rtol=1e-8, err_msg=key)


def test_regression_agrees_with_lm(r):
    r.library("car")
    data = unbalanced(5)
    result = stats.regression("y1 ~ x * z + c", data, alpha=0.1)
    theirs = r(
        """fit <- lm(y1 ~ x * z + c, d)
        X <- model.matrix(fit)[, -1]
        table <- coef(summary(fit))
        list(
          coefficients = table[, 1], coefficients.se = table[, 2], coefficients.p_value = table[, 4],
          coefficients.interval = c(t(confint(fit, level = 0.9))), coefficients.vif = diag(solve(cor(X))),
          coefficients.standardised = coef(lm(scale(d$y1) ~ scale(X)))[-1], f = summary(fit)$fstatistic[1],
          loglik = c(logLik(fit)), aic = AIC(fit), bic = BIC(fit), multiple_r = cor(fitted(fit), d$y1),
          ss_uncorrected = sum(d$y1^2), coefficient_of_variation = 100 * sigma(fit) / mean(d$y1)
        )""",
        d=data,
    )
    for name, value in theirs.items():
        assert_allclose(np.ravel(result[name]), np.ravel(value), rtol=1e-8, err_msg=name)
    assert result.conclusion.startswith(f"The model explains {result['r_squared']:.1%}")


def test_canonical_variates_agree_with_lda_and_cancor(r):
    r.library("MASS")
    data = unbalanced(6)
    result = stats.manova(f"{Y} ~ factor(b)", data)
    theirs = r(
        f"""y <- with(d, {Y})
        found <- lda(y, d$b)
        residuals <- residuals(lm(y ~ factor(b), d))
        list(
          raw = found$scaling, standardised = found$scaling * sqrt(colSums(residuals^2) / 60),
          structure = cor(residuals, residuals %*% found$scaling),
          total_structure = cor(y, y %*% found$scaling),
          share = found$svd^2 / sum(found$svd^2),
          correlation = cancor(model.matrix(~ factor(b), d)[, -1], y)$cor
        )""",
        d=data,
    )
    signs = np.sign(theirs["raw"][0] * result["factor(b).canonical.raw"][0])
    for key, value in theirs.items():
        expected = value * signs if np.ndim(value) == 2 else value
        assert_allclose(result[f"factor(b).canonical.{key}"], expected, rtol=1e-8, err_msg=key)
    vectors = result["factor(b).canonical.vectors"]
    assert_allclose(vectors.T @ result["e"] @ vectors, np.eye(3), atol=1e-12)


def test_iris_has_its_well_known_canonical_analysis():
    iris = pd.read_csv(FIXTURES / "iris.csv")
    result = stats.manova("cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species", iris)
    # R: stats:::Wilks on the eigenvalues 32.19193 and 0.285391 of summary.manova, and on the second alone.
    assert_allclose(result["Species.canonical.wilks"], [0.02343863, 0.7779734], rtol=1e-6)
    assert_allclose(result["Species.canonical.f"], [199.145, 13.7939], rtol=1e-5)
    assert (result["Species.canonical.df1"].tolist(), result["Species.canonical.df2"].tolist()) == (
        [8, 3],
        [288, 145],
    )
    assert [result[f"Species.{key}"] for key in "smn"] == [2, 0.5, 71]


def test_the_whole_model_is_the_joint_test_of_its_terms():
    result = stats.manova(f"{Y} ~ a * c", unbalanced(7), hypotheses={"all": {"terms": ["a", "c", "a:c"]}})
    assert_allclose(result["(Model).h"], result["total"] - result["e"], rtol=1e-10)
    assert_allclose(result["(Model).wilks.p_value"], result["all.wilks.p_value"], rtol=1e-10)


def test_a_residual_correlation_has_the_test_of_a_partial_correlation():
    data = unbalanced(8)
    result = stats.manova(f"{Y} ~ a + x", data)
    joined = stats.regression("y3 ~ y1 + a + x", data)
    assert result.axes["pairs_of_responses"][1] == "y1, y3"
    assert_allclose(result["residual_correlation"][0, 2], joined["coefficients.partial_r"][1, 0], rtol=1e-10)
    assert_allclose(result["residual_correlation.p_value"][1], joined["y1.p_value"], rtol=1e-9)


@pytest.mark.parametrize("by", [["a"], ["c"], ["a", "c"]])
def test_observed_cells_and_margins_agree_with_pandas(by):
    data = unbalanced(9)
    data["y1"] += 1e6
    result, name = stats.manova("cbind(y1, y2) ~ a + c + x", data), ":".join(by)
    groups = data.groupby(by[::-1])[["y1", "y2"]]
    assert result.axes[f"{name}.cells"] == [
        ", ".join(np.atleast_1d(key)[::-1]) for key in groups.size().index
    ]
    for key, expected in {
        "n": groups.size(),
        "mean": groups.mean(),
        "sd": groups.std(),
        "se": groups.sem(),
    }.items():
        assert_allclose(result[f"{name}.observed.{key}"], expected, rtol=1e-8)


def test_tests_of_equal_variances_agree_with_r(r):
    r.library("car", "rstatix")
    data = unbalanced(10)
    result, ancova = stats.manova(f"{Y} ~ a", data), stats.anova("y2 ~ a + x", data)
    theirs = r(
        f"""levene <- function(y, centre) unlist(leveneTest(y, factor(d$a), centre)[1, 2:3])
        both <- function(test) c(test$statistic, test$p.value)
        list(
          levene.median = levene(d$y2, median), levene.mean = levene(d$y2, mean),
          bartlett = both(bartlett.test(y2 ~ a, d)), welch = both(oneway.test(y2 ~ a, d)),
          box = both(box_m(with(d, {Y}), d$a)), residuals = levene(resid(lm(y2 ~ a + x, d)), function(y) 0)
        )""",
        d=data,
    )
    for name, key in [("levene.median", "f"), ("levene.mean", "f"), ("bartlett", "chi2"), ("welch", "f")]:
        assert_allclose([result[f"{name}.{key}"][1], result[f"{name}.p_value"][1]], theirs[name], rtol=1e-8)
    assert_allclose([result["box_m.chi2"], result["box_m.p_value"]], theirs["box"], rtol=1e-8)
    assert_allclose(ancova["levene.residuals.f"], theirs["residuals"][0], rtol=1e-8)


def test_levenes_trimmed_and_adjusted_forms():
    y = np.random.default_rng(1).standard_exponential(60)
    result = stats.anova("y ~ g", {"y": y, "g": ["a"] * 20 + ["b"] * 40})
    # In groups of 20 and 40, 5% is a whole number of values, as scipy needs.
    gaps = [np.abs(part - scipy_stats.trim_mean(part, 0.05)) for part in (y[:20], y[20:])]
    assert_allclose(result["levene.trimmed.f"], scipy_stats.f_oneway(*gaps).statistic, rtol=1e-10)
    # A group and its double have sums of squares u and 4u, so Satterthwaite's df are 19 × 25/17.
    doubled = stats.anova("y ~ g", {"y": [*y[:20], *(2 * y[:20])], "g": ["a"] * 20 + ["b"] * 20})
    assert_allclose(doubled["levene.adjusted.df2"], 19 * 25 / 17, rtol=1e-10)


@pytest.mark.parametrize(("left", "test"), [("cbind(y1, y2)", "Box's M"), ("y1", "Levene's test")])
def test_unequal_spreads_bring_a_warning_and_equal_ones_none(left, test):
    rng, groups = np.random.default_rng(2), np.repeat(list("abc"), [10, 40, 40])
    data = pd.DataFrame(rng.normal(size=(90, 2)), columns=["y1", "y2"]).assign(g=groups)
    assert not stats.manova(f"{left} ~ g", data).warnings
    data.loc[data.g == "a", ["y1", "y2"]] *= 6
    (warning,) = stats.manova(f"{left} ~ g", data).warnings
    assert warning.startswith(test)
    assert "from 10 to 40 rows" in warning


def test_few_degrees_of_freedom_bring_a_warning_unless_the_p_values_are_exact():
    data = unbalanced(1).groupby("a").head(3)
    assert any("are rough" in each for each in stats.manova(f"{Y} ~ a", data).warnings)
    assert not stats.manova(f"{Y} ~ a", data, approximation="exact").warnings


def test_many_rows_lose_only_levenes_test(monkeypatch):
    data = unbalanced(11)
    whole = stats.manova(f"{Y} ~ a", data)
    monkeypatch.setattr(cells, "MAX_KEPT_NUMBERS", 100)
    streamed = stats.manova(f"{Y} ~ a", Chunks(data, [20, 60]))
    assert {name.partition(".")[0] for name in whole.values.keys() - streamed.values.keys()} == {"levene"}
    assert any("Levene's test is not given" in note for note in streamed.notes)
    assert_allclose(streamed["box_m"], whole["box_m"], rtol=1e-9)


@pytest.mark.parametrize(
    ("groups", "y", "absent", "note"),
    [
        ("aaabbbc", [1, 2, 4, 2, 5, 9, 3], "welch.f", "groups of one row"),
        ("aaabbb", [1, 1, 1, 2, 5, 9], "bartlett.chi2", "a cell has no variance"),
        ("aabbcc", [1, 2, 4, 7, 5, 9], "levene.mean.f", "do not vary within the cells"),
    ],
)
def test_degenerate_cells_give_a_stated_omission(groups, y, absent, note):
    result = stats.anova("y ~ g", {"g": list(groups), "y": y}, post_hoc={"g": "tukey"})
    assert absent not in result
    assert note in " ".join(result.notes)
    assert all_finite(result)


def test_an_effect_of_exactly_zero_has_no_variates():
    result = stats.manova(
        "cbind(u, v) ~ g", {"g": list("aaaabbbb"), "u": [1, 2, 4, 5] * 2, "v": [3, 1, 7, 1] * 2}
    )
    assert "g.canonical.raw" not in result
    assert all_finite(result)


@pytest.mark.parametrize("name", ["levene", "box_m", "welch", "sd", "model", "correlation"])
def test_a_term_may_have_the_name_of_a_follow_up(name):
    data = unbalanced(1).rename(columns={"a": name})
    expected = stats.manova(f"{Y} ~ a", unbalanced(1))["a.pillai"]
    assert stats.manova(f"{Y} ~ {name}", data)[f"{name}.pillai"] == expected


def test_large_follow_ups_are_left_out_with_a_note():
    names = [f"y{j}" for j in range(101)]
    data = pd.DataFrame(np.random.default_rng(3).normal(size=(120, 101)), columns=names).assign(
        g=["a", "b"] * 60
    )
    result = stats.manova(f"cbind({', '.join(names)}) ~ g", data)
    assert "residual_correlation" not in result
    assert "over 10,000 numbers are the correlations" in " ".join(result.notes)


@pytest.mark.parametrize("function", [stats.anova, stats.regression])
def test_several_responses_are_sent_to_manova(function):
    with pytest.raises(StatsError, match=r"takes one response.*Use manova"):
        function(f"{Y} ~ a", unbalanced(1))


def test_anova_leaves_out_what_manova_has_as_undefined():
    data = unbalanced(1).query("not (a == 'hi' and c == 'u')").assign(constant=2)
    padded, lean = (
        f("y1 ~ constant + a * c", data, post_hoc={"a:c": "holm"}) for f in (stats.manova, stats.anova)
    )
    assert all_finite(lean)
    assert "are left out" in lean.warnings[0]
    assert "hi:u" not in lean.axes["a:c.groups"]
    for name in ("coefficients", "coefficients.standardised", "a:c.means_se", "a:c.pairs.p_value"):
        assert_allclose(lean[name].ravel(), padded[name][np.isfinite(padded[name])], rtol=1e-12)
