import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reprokit import stats
from reprokit._core.errors import StatsError
from reprokit.stats._inputs import as_moments
from reprokit.stats._normality import null
from reprokit.stats._normality.normality import normality_in_chunks
from tests.stats.rows import assert_same, chunks, correlated
from tests.support import FIXTURES

MARDIA = """
n <- nrow(x); p <- ncol(x); d <- scale(x, scale = FALSE)
g <- d %*% solve(crossprod(d) / n, t(d))
b1 <- mean(g^3); b2 <- mean(diag(g)^2); z <- (b2 - p * (p + 2)) / sqrt(8 * p * (p + 2) / n)
list(distances = mahalanobis(x, colMeans(x), cov(x)), quantiles = qchisq((1:n - 0.5) / n, p),
     skewness.b = b1, kurtosis.b = b2, kurtosis.statistic = z, kurtosis.p_value = 2 * pnorm(-abs(z)),
     skewness.p_value = pchisq(n * b1 / 6, choose(p + 2, 3), lower.tail = FALSE))
"""


@pytest.mark.parametrize(("n", "p"), [(30, 1), (60, 3), (20, 6)])
def test_agrees_with_the_definitions_in_r(r, n, p):
    x = np.exp(correlated(n, p) / 4)
    result = stats.normality(x)
    for name, expected in r(MARDIA, x=x).items():
        assert_allclose(result[name], expected, rtol=1e-10, err_msg=name)
    assert_allclose(result.ordered, np.sort(result.distances))


def test_setosa_as_published():
    # Korkmaz, Goksuluk and Zararsiz (2014), MVN: an R package for assessing multivariate normality.
    result = stats.normality(pd.read_csv(FIXTURES / "iris.csv").iloc[:50, :4])
    found = [result.skewness.b, result.skewness.statistic, result.skewness.p_value]
    assert_allclose(found, [3.079721, 25.66434, 0.1771859], rtol=3e-7)
    assert_allclose(result.skewness.corrected.statistic, 27.85973, rtol=3e-7)
    found = [result.kurtosis.b, result.kurtosis.statistic, result.kurtosis.p_value]
    assert_allclose(found, [26.53766, 1.294992, 0.1953229], rtol=5e-7)
    assert not result.reject


def test_an_outlier_is_found_and_named():
    frame = pd.DataFrame(correlated(80, 3), index=[f"day {i}" for i in range(1, 81)])
    frame.iloc[16] += 30
    result = stats.normality(frame)
    assert 17 in result.outliers
    assert result.details["farthest"][0] == (16, "day 17")
    assert "are skewed and have heavier tails" in result.conclusion


def test_units_and_offsets_change_nothing():
    x = correlated(40, 2).round(3)
    moved = stats.normality(x * [1e-6, 1e6] + [0, 1e10])
    assert_allclose(moved.distances, stats.normality(x).distances, rtol=1e-8)


@pytest.mark.parametrize(("n", "p"), [(100, 3), (30, 7)])
def test_chunks_give_the_same_numbers(n, p):
    x = correlated(n, p)
    assert_same(stats.normality(x), normality_in_chunks(as_moments(x), lambda: chunks(x, 7), 0.05))


@pytest.mark.parametrize("n", [1, 4])
def test_too_few_rows_are_refused(n):
    with pytest.raises(StatsError, match="At least 5 rows"):
        stats.normality(correlated(n, 3))


def simulated_measures(design, p, draws=4000):
    """b₁ and b₂ of normal residuals by their definitions, and the sums over the projection."""
    n, rank = design.shape
    leave = np.eye(n) - design @ np.linalg.pinv(design)
    x = leave @ np.random.default_rng(0).normal(size=(draws, n, p))
    g = x @ np.linalg.solve(x.mT @ x / n, x.mT)
    d = np.diag(leave)
    imbalance = (n - rank) * d @ leave**2 @ d - (d @ d) ** 2
    projection = null.Projection(n, n - rank, d @ d, np.sum(leave**3), d @ leave @ d, imbalance)
    return (g * g * g).mean(axis=(1, 2)), (np.diagonal(g, axis1=1, axis2=2) ** 2).mean(axis=1), projection


@pytest.mark.parametrize(("sizes", "p"), [([20], 2), ([30], 15), ([2] * 6 + [18], 8)])
def test_the_adjusted_tests_hold_their_level(sizes, p):
    b1, b2, projection = simulated_measures(np.repeat(np.eye(len(sizes)), sizes, axis=0), p)
    skewness, kurtosis = null.skewness_law(projection, p), null.kurtosis_law(projection, p)
    for values, law in ((b1, skewness), (b2, kurtosis)):
        assert values.mean() == pytest.approx(law.mean, abs=0.06 * law.sd)
        assert values.std() == pytest.approx(law.sd, rel=0.15 if len(sizes) > 1 else 0.06)
    z = (b2 - kurtosis.mean) / kurtosis.sd
    least = [
        min(null.skewness_tail(a, skewness).p, null.kurtosis_tail(b, kurtosis).p)
        for a, b in zip(b1, z, strict=True)
    ]
    assert 0.025 < np.mean(np.less(least, 0.025)) < 0.065


def test_one_variable_has_pearsons_moments():
    # E. S. Pearson (1930): the second and fourth moments of √b₁, and the skewness of b₂.
    n = 25
    skewness, kurtosis = (
        law(null.Projection.about_mean(n), 1) for law in (null.skewness_law, null.kurtosis_law)
    )
    beta2 = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    assert skewness.mean == pytest.approx(6 * (n - 2) / ((n + 1) * (n + 3)))
    assert (skewness.sd / skewness.mean) ** 2 == pytest.approx(beta2 - 1)
    front = 6 * (n**2 - 5 * n + 2) / ((n + 7) * (n + 9))
    assert kurtosis.skewness == pytest.approx(
        front * np.sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)))
    )


@pytest.mark.parametrize("values", [[0, 1] * 2000, [0] * 2000 + [1, 1000], [1, 2, 4]])
def test_extreme_kurtosis_has_a_finite_logarithm(values):
    result = stats.normality(np.array(values, float)[:, None])
    assert np.isfinite(result.log10_p)
    assert result.reject == (len(values) > 3)


def test_residuals_are_those_of_least_squares():
    rng = np.random.default_rng(2)
    g, x = np.repeat([0, 1, 2], [5, 10, 25]), rng.lognormal(size=40)
    y = rng.normal(size=(40, 2)) + np.array([40, 0, 9])[g, None]
    design = np.column_stack([np.eye(3)[g], np.eye(3)[g] * x[:, None]])
    plain = stats.normality(y - design @ np.linalg.lstsq(design, y)[0])
    result = stats.normality(
        {"u": y[:, 0], "v": y[:, 1], "g": g, "x": x}, formula="cbind(u, v) ~ factor(g) * x"
    )
    for name in ("skewness.b", "kurtosis.b", "shapiro.w"):
        assert_allclose(result[name], plain[name])
    assert_allclose(result.distances, plain.distances * 34 / 39)
    b1, b2, projection = simulated_measures(design, 2)
    assert_allclose([result.skewness.expected, result.kurtosis.expected], [b1.mean(), b2.mean()], rtol=0.04)
    law = null.kurtosis_law(projection, 2)
    assert result.kurtosis.adjusted.statistic == pytest.approx((result.kurtosis.b - law.mean) / law.sd)
    assert stats.normality(y).reject
    assert not stats.normality({"u": y[:, 0], "v": y[:, 1], "g": g}, group="g").reject
