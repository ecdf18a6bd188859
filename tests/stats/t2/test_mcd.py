"""The reweighted MCD and the robust test, against brute force, closed forms and rrcov."""

import itertools
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from reprokit._core.errors import StatsError
from reprokit._core.rows import Sample
from reprokit.stats import Moments, one_sample
from reprokit.stats._t2 import mcd_factors as factors
from reprokit.stats._t2.mcd import MAX_MCD_VARIABLES

# k restores the consistency factor of robustbase 0.95, where it is 1, should another release be installed.
RRCOV = """
    set.seed(1); m <- CovMcd(x, alpha = 0.75)
    set.seed(1); t <- T2.test(x, mu = mu, method = "mcd")
    kept <- mean(mahalanobis(x, m@raw.center, m@raw.cov) < qchisq(0.975, ncol(x)))
    k <- robustbase::.MCDcons(ncol(x), kept) / m@cnp2[1]
    list(best = m@best, mean = m@center, cov = m@cov * k, statistic = t$statistic / k,
         distances = mahalanobis(x, m@center, m@cov * k),
         df = t$parameter, p = pf(t$statistic[2] / k, ncol(x), t$parameter[2], lower.tail = FALSE))
"""


def robust(data, mu0=None, **options):
    return one_sample(data, mu0, estimator="mcd", **options)


def normal(n, p, outliers=0, seed=0):
    """Standard normal rows, of which the first ``outliers`` are moved by 8 in every variable."""
    x = np.random.default_rng([n, p, seed]).normal(size=(n, p))
    x[:outliers] += 8
    return x


@pytest.mark.parametrize(("n", "p", "h"), [(11, 1, 8), (12, 1, 9), (12, 2, 9), (15, 3, 12), (20, 4, 16)])
@pytest.mark.parametrize("outliers", [0, 2])
def test_the_subset_is_the_best_of_all(n, p, h, outliers):
    x = normal(n, p, outliers)
    subsets = np.array(list(itertools.combinations(range(n), h)))
    centred = x[subsets] - x[subsets].mean(axis=1, keepdims=True)
    best = subsets[np.linalg.det(centred.transpose(0, 2, 1) @ centred).argmin()]
    assert_array_equal(robust(x).subset, best + 1)


@pytest.mark.parametrize(
    ("n", "p", "outliers"),
    [(9, 1, 0), (40, 1, 6), (701, 1, 50), (12, 2, 0), (25, 2, 4), (30, 3, 0), (60, 5, 10), (80, 8, 16)],
)
def test_agrees_with_rrcov(r, n, p, outliers):
    r.library("rrcov")
    x, mu = normal(n, p, outliers) * np.arange(1, p + 1) + 3, np.full(p, 3.2)
    theirs, ours = r(RRCOV, x=x, mu=mu), robust(x, mu, consistency="robustbase-0.95")
    if p > 1:
        assert_array_equal(ours.subset, np.sort(theirs["best"]))
    for name in ("mean", "cov", "distances"):
        assert_allclose(ours[name], theirs[name], rtol=1e-9)
    assert_allclose([ours.t2, ours.f], theirs["statistic"], rtol=1e-9)
    assert_allclose([ours.df1, ours.df2], theirs["df"], rtol=1e-9)
    assert_allclose(ours.p_value, theirs["p"], rtol=1e-9)


def test_the_delivery_data(r):
    # Printed by rrcov 1.7-2 with robustbase 0.95-0: T2.test(delivery[, 1:2], method = "mcd").
    r.library("robustbase")
    result = robust(r("as.matrix(robustbase::delivery[, 1:2])"), consistency="robustbase-0.95")
    assert_allclose([result.t2, result.f, result.df2], [94.133, 37.701, 9.1459], rtol=2e-5)
    assert result.outliers.tolist() == [9, 11, 20, 22]


def test_the_default_factor_is_that_of_current_r(r):
    # Printed by rrcov 1.7-7 with robustbase 0.99-6: T2.test(delivery[, 1:2], mu = c(8, 350), method = "mcd").
    r.library("robustbase")
    result = robust(r("as.matrix(robustbase::delivery[, 1:2])"), [8, 350])
    expected = [11.19311293296, 4.48295369794, 9.14594850650, 0.04395842589]
    assert_allclose([result.t2, result.f, result.df2, result.p_value], expected, rtol=1e-9)


def test_the_decision_holds_the_level_where_the_f_approximation_does_not():
    # Of 600 true hypotheses, a test at 5% rejects 30, with a standard error of 5.3.
    results = [robust(normal(12, 2, seed=seed)) for seed in range(600)]
    assert sum(result.p_value < 0.05 for result in results) > 50
    assert 15 < sum(result.reject for result in results) < 45
    for result in results:
        assert result.reject == (result.simulated.p_value <= 0.05) == ("is rejected" in result.conclusion)


def test_a_large_sample_needs_no_simulation():
    result = robust(normal(200, 2))
    assert "simulated.p_value" not in result
    assert result.critical == pytest.approx(result.f_scale * result.f_critical)


@pytest.mark.parametrize("p", [1, 2, 3, 7, 30])
def test_the_factors_are_those_of_r(r, p):
    r.library("rrcov")
    for n in (2 * p + 3, 5 * p + 1, 10 * p * p, 10**6):
        theirs = r(
            "c(h.alpha.n(0.75, n, p), .MCDcnp2(p, n, 0.75), .MCDcnp2.rew(p, n, 0.75),"
            " unlist(rrcov:::.getApprox(p, n)))",
            n=n,
            p=p,
        )
        small = [factors.small_sample(n, p, reweighted=final) for final in (False, True)]
        assert_allclose([factors.subset_size(n, p), *small, *factors.f_approximation(n, p)], theirs, 1e-10)


@pytest.mark.parametrize("n", [4000, 40_000])
def test_many_rows_with_a_fifth_of_outliers(n):
    x = normal(n, 3, n // 5)
    result = robust(x)
    assert result.subset.min() > n // 5
    assert set(range(1, n // 5 + 1)) <= set(result.outliers)
    assert np.abs(result.mean).max() < 4 / np.sqrt(n)
    assert one_sample(x).reject


def test_is_consistent_at_the_normal():
    # The standard error of each cell is about 0.007; without the factors the diagonal would be 0.9.
    assert_allclose(robust(normal(60_000, 2)).cov, np.eye(2), atol=0.025)


def test_is_affine_equivariant_at_any_scale():
    x, mu = normal(40, 3, 5), np.array([0.1, 0.2, 0.3])
    matrix = np.array([[1, 1, 0], [0, 1, 1], [1, 0, 2]]) * [1e-8, 1, 1e9]
    plain, moved = robust(x, mu), robust((x + 50) @ matrix, (mu + 50) @ matrix)
    assert_array_equal(moved.subset, plain.subset)
    assert moved.t2 == pytest.approx(plain.t2, rel=1e-10)


def test_keeps_the_digits_of_decimals_with_a_large_offset():
    x = normal(20, 2, 2).round(2)
    shifted = np.array([[Decimal(str(cell)) + 10**10 for cell in row] for row in x])
    assert robust(shifted, [10**10] * 2).t2 == pytest.approx(robust(x).t2, rel=1e-12)


@pytest.mark.parametrize("p", [1, 3])
@pytest.mark.parametrize("code", [-9999999999, 1e30])
def test_the_size_of_an_outlier_does_not_matter(p, code):
    near, far = normal(40, p), normal(40, p)
    near[:4], far[:4] = 100, code
    assert robust(far).t2 == pytest.approx(robust(near).t2, rel=1e-12)


def test_ratings_with_many_singular_starts(r):
    r.library("rrcov")
    x = np.random.default_rng(3).integers(1, 4, size=(60, 4)).astype(float)
    theirs = r("set.seed(1); CovMcd(x, alpha = 0.75)@crit", x=x)
    assert np.linalg.slogdet(np.cov(x[robust(x).subset - 1].T))[1] <= theirs[0] + 1e-9


def test_the_seed_fixes_the_search():
    x = normal(150, 15)
    first, again, *others = (robust(x, seed=seed) for seed in (5, 5, 6, 7, 8))
    assert first.seed == 5
    assert first.t2 == again.t2
    assert any(other.subset.tolist() != first.subset.tolist() for other in others)


def test_rows_keep_their_numbers_after_others_were_dropped():
    x = normal(30, 2, 2)
    result = robust(Sample(x, ("a", "b"), np.arange(1, 31) * 10))
    assert result.outliers[:2].tolist() == [10, 20]
    assert_array_equal(result.subset, robust(x).subset * 10)
    assert "rows 10" in result.notes[0]


def test_a_simultaneous_interval_touches_the_null_where_the_test_is_on_its_edge():
    x = normal(200, 3, 4)
    first = robust(x)
    edge = robust(x, alpha=first.p_value, combinations={"worst": first.discriminant})
    assert edge["worst.intervals.t2"][0] == pytest.approx(0, abs=1e-10)
    half = np.sqrt(edge.t2 * np.diag(edge.cov) / 200)
    assert_allclose(edge.intervals.t2, np.column_stack([edge.mean - half, edge.mean + half]))


def test_gives_nothing_that_holds_only_for_the_classical_test():
    result = pickle.loads(pickle.dumps(robust(normal(30, 2))))
    assert [name for name in result.values if name.startswith("intervals")] == ["intervals.t2"]
    assert not {"wilks", "likelihood_ratio", "chi2.p_value", "df_error"} & set(result.values)


def test_warns_of_few_rows_for_each_variable():
    assert "at least 15 rows" in robust(normal(14, 3)).warnings[0]
    assert not robust(normal(15, 3)).warnings


@pytest.mark.parametrize(("n", "on_plane"), [(20, 16), (100, 76), (4000, 3001)])
def test_refuses_an_exact_fit(n, on_plane):
    frame = pd.DataFrame(normal(n, 3), columns=["a", "b", "c"])
    frame.loc[: on_plane - 1, "c"] = frame.a - 2 * frame.b
    with pytest.raises(StatsError, match=f"exact fit.*'c' is a linear function of 'a' and 'b'.* {n:,} rows"):
        robust(frame)


def test_a_line_that_holds_fewer_than_h_rows():
    x = normal(4000, 2)
    x[:2990, 1] = x[:2990, 0]
    # The subset must take in rows off the line, but the reweighting then leaves them out again.
    with pytest.raises(StatsError, match="in at least 2,99"):
        robust(x)
    x = normal(4000, 2)
    x[:2000, 1] = x[:2000, 0]
    assert np.linalg.det(robust(x).cov) > 0


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({"a": [0] * 9 + [1, 2, 3]}, {}, "exact fit.*'a' is constant in at least 9 of the 12 rows"),
        ({"a": range(12), "b": [1] * 12}, {}, "^column 'b' is constant. "),
        ({"a": range(12), "b": range(0, 24, 2)}, {}, "^column 'b' is a linear function of 'a', "),
        (normal(3, 2), {}, "n = 3 with p = 2 variables. At least 4 rows"),
        # Here rrcov's small-sample factor, and with it T², is negative.
        (normal(6, 3), {}, "At least 7 rows"),
        (normal(300, MAX_MCD_VARIABLES + 1), {}, "at most 100 variables"),
        (np.vstack([normal(20, 2), [1e200, 0]]), {}, "too large"),
        (np.vstack([normal(20, 2), [np.nan, 0]]), {}, "missing in row 21"),
        (Moments.from_summary(20, [1, 2], np.eye(2)), {}, "needs the rows"),
        (normal(20, 2), {"seed": -1}, "seed is -1"),
        (normal(20, 2), {"seed": None}, "seed is None"),
        (normal(20, 2), {"bonferroni_weights": [1, 2]}, "no Bonferroni intervals"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(StatsError, match=message):
        robust(data, **options)


def test_an_unknown_estimator():
    with pytest.raises(StatsError, match="Did you mean 'mcd'"):
        one_sample(normal(20, 2), estimator="MCD")
