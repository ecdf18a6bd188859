import numpy as np
import pandas as pd
import pytest

from reprokit import StatsError, stats
from tests.stats.survey import aligned, assert_agrees, assert_finite, survey
from tests.support import FIXTURES


@pytest.mark.parametrize(
    ("group", "prior", "in_r"),
    [
        ("g", "proportional", "c(proportions(table(g)))"),
        ("h", "proportional", "c(proportions(table(g)))"),
        ("h", "equal", "rep(1, 3) / 3"),
        ("h", {"mid": 0.1, "hi": 0.6, "lo": 0.3}, "c(0.6, 0.3, 0.1)"),
    ],
)
def test_functions_and_classification_agree_with_lda(r, group, prior, in_r):
    r.library("MASS")
    rows = survey()
    result = stats.discriminant(rows, group, prior=prior)
    code = f"""
    g <- factor(d${group})
    fit <- lda(d[1:4], g, prior = {in_r})
    list(coefficients = fit$scaling, singular_values = fit$svd, groups.mean = fit$means,
         scores = predict(fit)$x, centroids = predict(fit, fit$means)$x, posterior = predict(fit)$posterior,
         classification = unclass(table(g, predict(fit)$class)),
         leave_one_out.classification = unclass(table(g, lda(d[1:4], g, prior = fit$prior, CV = TRUE)$class)),
         canonical.correlations = cancor(d[1:4], model.matrix(~ g)[, -1])$cor,
         first = summary(manova(as.matrix(d[1:4]) ~ g), test = "Wilks")$stats[1, 2])
    """
    expected = r(code, d=rows)
    assert result.wilks[0] == pytest.approx(expected.pop("first")[0], rel=1e-8)
    signs = aligned(expected["coefficients"], result.coefficients)
    assert_agrees(
        result, expected | {x: expected[x] * signs for x in ("coefficients", "scores", "centroids")}
    )


def test_leaving_a_row_out_is_refitting_without_it():
    rows, prior = survey(n=18), [0.2, 0.5, 0.3]
    table = np.zeros((3, 3), dtype=int)
    for i, row in rows.iterrows():
        rule = stats.discriminant(rows.drop(i), "h", prior=prior).classifier
        scores = row.iloc[:4].to_numpy(float) @ rule.coefficients + rule.constants
        table[["hi", "lo", "mid"].index(row["h"]), scores.argmax()] += 1
    assert (
        stats.discriminant(rows, "h", prior=prior)["leave_one_out.classification"].tolist() == table.tolist()
    )


def test_the_derived_quantities_follow_from_the_scores():
    """By pandas, from the scores that R confirms above."""
    rows = survey()
    result = stats.discriminant(rows, "h")
    x = rows.iloc[:, :4]
    np.testing.assert_allclose(x @ result.coefficients + result.constants, result.scores, atol=1e-10)
    both = x.assign(first=result.scores[:, 0])
    within = both - both.groupby(rows["h"]).transform("mean")
    np.testing.assert_allclose(result.structure[:, 0], within.corr()["first"].iloc[:4])
    pooled_sd = np.sqrt((within.iloc[:, :4] ** 2).sum() / (47 - 3))
    np.testing.assert_allclose(result.standardised[:, 0], result.coefficients[:, 0] * pooled_sd)


def test_bartletts_first_test_agrees_with_rrcov(r):
    r.library("rrcov")
    result = stats.discriminant(iris := pd.read_csv(FIXTURES / "iris.csv"), "Species")
    expected = r("Wilks.test(d[1:4], factor(d$Species))$parameter", d=iris)
    assert [result.chi2[0], result.df[0]] == pytest.approx(expected, rel=1e-8)


def test_a_group_of_one_has_no_leave_one_out_error():
    rows = survey()
    rows.loc[0, "h"] = "alone"
    result = stats.discriminant(rows, "h")
    assert "leave_one_out.error" not in result
    assert "leave-one-out error is not given" in result.notes[-1]
    assert_finite(result)


def test_collinear_means_need_one_function():
    square = np.array([[0, 0], [0, 1], [1, 0], [1, 1.5]])
    rows = pd.DataFrame(np.vstack([square, square + 2, square + 5])).assign(g=np.repeat(list("abc"), 4))
    assert stats.discriminant(rows, "g").shares.tolist() == [1]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (survey().assign(h="one"), {}, "has 1 level"),
        (survey().assign(c=lambda d: 1.0 * (d["h"] == "lo")), {}, "'c' is constant within the groups"),
        (survey().groupby("h").head(2), {}, "At least 7 rows"),
        ({"x": [1, 3, 0, 4], "h": list("aabb")}, {}, "the same means"),
        (survey(), {"prior": [0.5, 0.5]}, "for each of hi, lo and mid"),
        (survey(), {"prior": [0.33] * 3}, "sums to 0.99"),
        (survey(), {"prior": {"high": 1}}, "Did you mean 'hi'"),
    ],
)
def test_refusals(rows, options, message):
    with pytest.raises(StatsError, match=message):
        stats.discriminant(rows, "h", **options)
