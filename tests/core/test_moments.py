from decimal import Decimal
from functools import reduce
from operator import add

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reprokit import StatsError
from reprokit.stats import Moments
from tests.support import A


@given(st.integers(0, 2**32), st.sets(st.integers(1, 39), max_size=12), st.sampled_from([0, 1e6]))
def test_any_chunks_merge_to_the_moments_of_all_rows(seed, cuts, offset):
    rows = np.random.default_rng(seed).normal(size=(40, 3)) + offset
    merged = reduce(add, (Moments.of(part) for part in np.split(rows, sorted(cuts))))
    expected = np.cov(rows - offset, rowvar=False)  # numpy, with the offset taken out exactly
    assert merged.n == 40
    np.testing.assert_allclose(merged.mean, rows.mean(axis=0), rtol=1e-14, atol=1e-14)
    np.testing.assert_allclose(merged.cov, expected, atol=1e-13)
    np.testing.assert_allclose(merged.root.T @ merged.root / 39, expected, atol=1e-13)


def test_merging_matches_columns_by_name():
    whole = Moments.of({"u": A[:3, 0], "v": A[:3, 1]}) + Moments.of({"v": A[3:, 1], "u": A[3:, 0]})
    np.testing.assert_allclose(whole.cov, np.cov(A, rowvar=False))


def test_large_samples_have_the_root_of_their_cross_products():
    rows = np.random.default_rng(1).normal(size=(20_000, 3))
    for mixing in (np.eye(3), np.array([[1, 1, 1], [0, 1e-6, 0], [0, 0, 1]])):
        expected = np.abs(np.diag(np.linalg.qr((rows - rows.mean(axis=0)) @ mixing, mode="r")))  # LAPACK
        np.testing.assert_allclose(np.diag(Moments.of(rows @ mixing).root), expected, rtol=1e-8)


def test_decimals_keep_the_digits_that_doubles_lose():
    # Closed form: the deviations are 0, −0.1 and 0.1.
    moments = Moments.of([Decimal("1000000000000.2"), Decimal("1000000000000.1"), Decimal("1000000000000.3")])
    assert moments.cov[0, 0] == pytest.approx(0.01, rel=1e-14)


@pytest.mark.parametrize(
    ("n", "mean", "cov", "message"),
    [
        (9, [0, 0], [[1, 0.5], [0.4, 1]], r"cov\[1, 2\] is 0.5 but cov\[2, 1\] is 0.4"),
        (9, [0, 0], [[1, 2], [2, 1]], "not positive definite"),
        (9, [0, 0], [[1, 3], [3, 9]], "not positive definite"),
        (9, [0, 0], [[1, 0], [0, 0]], "not positive definite"),
        (9, [0, 0, 0], [[1, 0], [0, 1]], "3 rows of 3"),
        (9, [0, 0], [[1, 0], [0]], "equal length"),
        (1, [0], [[1]], "at least 2"),
    ],
)
def test_impossible_summaries_are_refused(n, mean, cov, message):
    with pytest.raises(StatsError, match=message):
        Moments.from_summary(n, mean, cov)


def test_only_samples_of_the_same_variables_merge():
    with pytest.raises(StatsError, match="different variables: u against u and v"):
        Moments.of({"u": A[:, 0]}) + Moments.of({"u": A[:, 0], "v": A[:, 1]})


@pytest.mark.parametrize("names", [None, ["u", "v"], ["first", "second"]])
def test_a_labelled_summary_is_matched_by_name(names):
    rows = pd.DataFrame(A, columns=["u", "v"])
    mean = rows.mean()[::-1] if names == ["u", "v"] else rows.mean()
    summary = Moments.from_summary(6, mean, rows[["v", "u"]].cov(), names)
    assert list(summary.names) == (names or ["u", "v"])
    np.testing.assert_allclose(summary.mean, A.mean(axis=0))
    np.testing.assert_allclose(summary.cov, np.cov(A, rowvar=False))
