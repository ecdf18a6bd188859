import pickle
from decimal import Decimal

import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats as scipy_stats

from reprokit import StatsError
from reprokit.stats import Moments, one_sample, paired, repeated_measures
from tests.support import FIXTURES, A, B

seeds = st.integers(0, 2**32)


def test_perspiration(sweat):
    result = one_sample(sweat, [4, 50, 10])
    # R 4.2.2
    expected = {
        "t2": 9.738772855435665,
        "f": 2.90454629021765,
        "p_value": 0.0649283353805294,
        "likelihood_ratio": 0.015953420452311854,
    }
    assert {name: result[name] for name in expected} == pytest.approx(expected, rel=1e-12)
    assert result.wilks == pytest.approx(0.661128, abs=5e-7)
    assert result.det_sigma0 == pytest.approx(1533.124, abs=5e-4)
    assert result.reject is False


def test_intervals_are_not_too_narrow():
    assert_allclose(one_sample(A).intervals.t2[0], [0.318, 6.682], atol=5e-4)  # R


def test_t2_and_f_each_have_their_own_name():
    result = one_sample(A)
    assert (result.t2, result.f, result.p_value) == pytest.approx(
        (22.45283, 8.98113, 0.033172), abs=5e-6
    )  # R


@pytest.mark.parametrize("units", [(1e-4, 1e5), (1e-100, 1e100)])
def test_units_do_not_matter(units):
    assert one_sample(A * units).t2 == pytest.approx(22.45283, abs=5e-6)


@given(seeds, st.integers(1, 5))
def test_affine_invariance(seed, p):
    rng = np.random.default_rng(seed)
    rows, mu0, shift = rng.normal(size=(15, p)), rng.normal(size=p), rng.normal(size=p)
    matrix = np.linalg.qr(rng.normal(size=(p, p)))[0] * rng.uniform(0.1, 10, p)
    assert one_sample(rows @ matrix + shift, mu0 @ matrix + shift).t2 == pytest.approx(
        one_sample(rows, mu0).t2, rel=1e-9
    )


@given(seeds, st.integers(2, 40))
def test_one_variable_is_the_t_test(seed, n):
    x = np.random.default_rng(seed).normal(size=n)
    ours, theirs = one_sample(x, [0.3]), scipy_stats.ttest_1samp(x, 0.3)
    assert (ours.t2, ours.p_value) == pytest.approx((theirs.statistic**2, theirs.pvalue), rel=1e-9)
    for kind in ("t2", "t", "bonferroni"):
        assert_allclose(ours[f"intervals.{kind}"][0], theirs.confidence_interval(), rtol=1e-8, atol=1e-10)


@given(seeds, st.integers(1, 5))
def test_result_5_1(seed, p):
    rng = np.random.default_rng(seed)
    rows, mu0 = rng.normal(size=(12, p)), rng.normal(size=p)
    free, null = (
        np.linalg.det((rows - centre).T @ (rows - centre) / 12) for centre in (rows.mean(axis=0), mu0)
    )
    result = one_sample(rows, mu0)
    assert (result.det_sigma, result.det_sigma0) == pytest.approx((free, null), rel=1e-9)
    assert (result.wilks, result.likelihood_ratio) == pytest.approx(
        (free / null, (free / null) ** 6), rel=1e-9
    )
    assert result.t2 == pytest.approx(11 * null / free - 11, rel=1e-7)


def test_the_ends_of_the_axes_are_on_the_boundary_of_the_test(sweat):
    result = one_sample(sweat)
    for length, direction in zip(result.half_lengths, result.eigenvectors.T, strict=True):
        assert one_sample(sweat, result.mean + length * direction).p_value == pytest.approx(0.05, rel=1e-9)


def test_a_summary_gives_what_its_rows_give(sweat):
    options = {"mu0": [4, 50, 10], "combinations": {"gap": [1, 0, -1]}}
    rows, summary = (
        one_sample(sweat, **options),
        one_sample(Moments.from_summary(20, sweat.mean(), sweat.cov()), **options),
    )
    for name, value in rows.values.items():
        assert_allclose(summary[name], value, rtol=1e-10, err_msg=name)


def test_combinations_are_their_own_bonferroni_family(sweat):
    result = one_sample(sweat, combinations={"gap": {"rate": 1, "potassium": -1}, "sum": [1, 1, 1]})
    test = scipy_stats.ttest_1samp(sweat.rate - sweat.potassium, 0)
    assert_allclose(result.gap.intervals.t, test.confidence_interval(0.95))
    assert_allclose(result.gap.intervals.bonferroni, test.confidence_interval(0.975))
    assert result.multiplier.bonferroni == pytest.approx(2.625106, abs=5e-7)  # the worksheet


def test_unequal_bonferroni_weights(sweat):
    result = one_sample(sweat, bonferroni_weights=[0.03, 0.01, 0.01])
    for row, name, alpha in zip(result.intervals.bonferroni, sweat, [0.03, 0.01, 0.01], strict=True):
        assert_allclose(row, scipy_stats.ttest_1samp(sweat[name], 0).confidence_interval(1 - alpha))
    joint = one_sample(sweat, combinations={"sum": [1, 1, 1]}, bonferroni_weights={"sum": 4, "rate": 1})
    assert_allclose(
        joint["sum.intervals.bonferroni"],
        scipy_stats.ttest_1samp(sweat.sum(axis=1), 0).confidence_interval(0.96),
    )


def test_a_printed_inverse_and_quantile_can_take_their_steps_places():
    steps = one_sample(A).steps.replace(
        {"cov_inverse": np.eye(2), "mean": np.array([1.0, 2.0]), "f_critical": 7.0}
    )
    assert (steps["t2"], steps["critical"]) == (30, 17.5)  # by hand: 6 × (1 + 4), and 5 × 2 / 4 × 7


def test_a_shift_of_1e10_costs_no_digits():
    rows = [
        [Decimal(cell) + 10**10 for cell in line.split()]
        for line in (FIXTURES / "sweat.dat").read_text().splitlines()
    ]
    assert one_sample(rows, [10**10 + 4, 10**10 + 50, 10**10 + 10]).t2 == pytest.approx(
        9.738772855435665, rel=1e-13
    )  # R, unshifted


@pytest.mark.parametrize("exponent", [0, 3, 6, 9, 12])
@pytest.mark.parametrize("summary", [False, True])
def test_the_trusted_digits_hold_against_mpmath(exponent, summary):
    rng = np.random.default_rng(exponent)
    rotation = np.linalg.qr(rng.normal(size=(4, 4)))[0]
    rows = (rng.normal(size=(30, 4)) + 0.3) * np.logspace(0, -exponent / 2, 4) @ rotation
    with mpmath.workdps(60):
        if summary:
            mean, cov = rows.mean(axis=0), np.cov(rows, rowvar=False)
            result = one_sample(Moments.from_summary(30, mean, cov))
            mean, cov = mpmath.matrix(mean), mpmath.matrix(cov)
        else:
            result, x, ones = one_sample(rows), mpmath.matrix(rows), mpmath.ones(30, 1)
            mean = x.T * ones / 30
            cov = (x - ones * mean.T).T * (x - ones * mean.T) / 29
        exact = float(30 * (mean.T * mpmath.lu_solve(cov, mean))[0])
    assert result.t2 == pytest.approx(exact, rel=10**-result.digits)
    assert result.digits >= 12 - exponent / (1 if summary else 2)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({"u": A[:, 0], "v": A[:, 1], "w": A.sum(axis=1)}, {}, "'w' is a linear function of 'u' and 'v'"),
        ({"u": A[:, 0] * 1e-9, "v": A[:, 1], "w": A[:, 0] * 1e9}, {}, "'w' is a linear function of 'u',"),
        ({"u": A[:, 0], "k": [0.1] * 6}, {}, "column 'k' is constant"),
        (np.random.default_rng(0).normal(size=(6, 7)), {}, "n = 6 with p = 7 variables. At least 8"),
        (np.vstack([A, [7, np.nan]]), {}, "missing in row 7"),
        (pd.DataFrame({"u": pd.array([1, None, 3], dtype="Int64")}), {}, "missing in row 2"),
        (np.vstack([A, [7, np.inf]]), {}, "row 7 of column 'V2' is infinite"),
        (pd.DataFrame({"u": [1, 2], "g": ["1", "2"]}), {}, "column 'g' must hold only numbers"),
        (A * 1e200, {}, "too large"),
        (A * 1e-170, {}, "too small"),
        (A, {"mu0": [1e200, 0]}, "too many standard deviations"),
        (A, {"mu0": [1, 2, 3]}, "mu0 has 3 values for 2 variables"),
        (A, {"mu0": {"V1": 1}}, "no value for V2"),
        (A, {"alpha": 5}, "between 0 and 1"),
        (A, {"combinations": {"c": [1]}}, "combination 'c' has 1 value"),
        (A, {"combinations": {"chi2": [1, 1]}}, "cannot be named"),
        (A, {"bonferroni_weights": [1, 0]}, "above zero"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(StatsError, match=message):
        one_sample(data, **options)


def test_a_named_mu0_is_matched_by_name(sweat):
    assert one_sample(sweat, pd.Series({"sodium": 50, "potassium": 10, "rate": 4})).t2 == pytest.approx(
        9.738773
    )


def test_a_result_is_frozen_and_can_be_pickled():
    result = one_sample(A)
    with pytest.raises(AttributeError):
        result.method = "other"
    with pytest.raises(TypeError):
        result.values["t2"] = 0
    with pytest.raises(ValueError, match="read-only"):
        result.mean[0] = 0
    with pytest.raises(KeyError, match="Did you mean 'p_value'"):
        result["pvalue"]
    assert pickle.loads(pickle.dumps(result)).t2 == result.t2


def test_paired_is_the_test_of_the_differences(r):
    r.library("rrcov")
    theirs = r("T2.test(a - b, mu = c(-1, 0))[c('statistic', 'p.value')]", a=A, b=B)
    table = pd.DataFrame(np.hstack([A, B]), columns=list("stuv")).assign(note="text")
    swapped = pd.DataFrame(B[:, ::-1], columns=["v", "u"])
    for ours in (
        paired(A, B, [-1, 0]),
        paired(["s", "t"], ["u", "v"], [-1, 0], data=table),
        paired(pd.DataFrame(A, columns=["u", "v"]), swapped, [-1, 0]),
    ):
        assert_allclose(
            [ours.t2, ours.f, ours.p_value], [*theirs["statistic"], *theirs["p.value"]], rtol=1e-10
        )


def test_paired_columns_that_differ_by_a_constant_are_refused():
    with pytest.raises(StatsError, match="constant"):
        paired(A * 0.1, A * 0.1 + 1)


def test_repeated_measures_agree_with_car(r):
    r.library("car")
    rows = pd.read_csv(FIXTURES / "iris.csv").iloc[:12, :4]
    theirs = r(
        "h <- Anova(lm(y ~ 1), idata = data.frame(time = factor(1:4)), idesign = ~time, type = 3)\n"
        "11 * sum(diag(solve(h$SSPE$time, h$SSP$time)))",
        y=rows.to_numpy(),
    )
    assert repeated_measures(rows).t2 == pytest.approx(theirs[0], rel=1e-10)
    other_basis = repeated_measures(rows, [[-1, -1, 1, 1], [1, -1, 1, -1], [1, -1, -1, 1]])
    assert other_basis.t2 == pytest.approx(theirs[0], rel=1e-10)


def test_default_contrasts_are_later_minus_earlier():
    result = repeated_measures({"a": A[:, 0], "b": A[:, 1], "c": B[:, 0]})
    assert result.axes["variables"] == ("b − a", "c − b")
    assert_allclose(result.mean, [1 / 3, 8 / 3])  # by hand


def test_dependent_contrasts_are_refused():
    with pytest.raises(StatsError, match="linearly dependent"):
        repeated_measures(A, [[1, -1], [-2, 2]])


def test_contrasts_may_be_one_row_or_named_columns_in_any_units():
    rows = pd.DataFrame({"a": A[:, 0], "b": B[:, 0], "c": A[:, 1]})
    for contrasts in ([-1, 1, 0], pd.DataFrame([[0, 1, -1]], columns=["c", "b", "a"])):
        assert repeated_measures(rows, contrasts).t2 == pytest.approx(45)  # R's paired t.test, squared
    tiny = repeated_measures(rows, [[1, -1, 0], [0, 1e-20, -1e-20]])
    assert tiny.t2 == pytest.approx(repeated_measures(rows).t2)


def test_a_determinant_that_underflows_is_not_passed_off_as_zero():
    assert "beyond the range" in repr(one_sample(A * 1e-100))
    assert "beyond the range" not in repr(one_sample(A))


def test_contrasts_follow_printed_moments_of_the_measures():
    steps = repeated_measures(A).steps.replace(
        {"measure_means": np.array([1.0, 4.0]), "measure_cov": np.eye(2)}
    )
    assert steps["t2"] == pytest.approx(27)  # by hand: 6 × 3² / 2
