"""The tables that need no data, against R and a simulation."""

import math

import numpy as np
import pytest

from reprokit import stats
from reprokit._core.errors import StatsError


def test_interval_ratio_against_r(r):
    n, p = [11, 25, 1000], [1, 2, 10]
    theirs = r(
        """list(t = qt(0.005, n - 1, lower.tail = FALSE),
                bonferroni = outer(n, p, function(n, p) qt(0.005 / p, n - 1, lower.tail = FALSE)),
                t2 = outer(n, p, function(n, p) sqrt((n - 1) * p / (n - p) * qf(0.99, p, n - p))))""",
        n=n,
        p=p,
    )
    ours = stats.interval_ratio(n, p, alpha=0.01)
    for kind, values in theirs.items():
        assert ours[f"multiplier.{kind}"] == pytest.approx(values, rel=1e-11)
    assert ours.ratio == pytest.approx(theirs["bonferroni"] / theirs["t2"], rel=1e-11)


def test_infinite_n_uses_the_normal_and_chi_square(r):
    theirs = r("qnorm(1 - 0.025 / p) / sqrt(qchisq(0.95, p))", p=[2, 4, 10])
    assert stats.interval_ratio(math.inf).ratio[0] == pytest.approx(theirs, rel=1e-11)


def test_with_one_variable_the_intervals_are_the_same():
    assert stats.interval_ratio(p=1).ratio == pytest.approx(1, rel=1e-11)


def test_a_cell_with_too_few_rows_is_undefined():
    result = stats.interval_ratio([4, 5], [3, 4])
    assert np.isnan(result.ratio).tolist() == [[False, True], [False, False]]
    assert "n ≤ p" in result.notes[0]


def test_serial_coverage_against_r(r):
    phi, p = [-0.9, 0, 0.25, 0.99], [1, 5, 15]
    code = "outer(p, phi, function(p, phi) pchisq(qchisq(0.9, p) * (1 - phi) / (1 + phi), p))"
    theirs = r(code, p=p, phi=phi)
    assert stats.serial_coverage(phi, p, alpha=0.1).coverage == pytest.approx(theirs, rel=1e-11, abs=0)


def test_serial_coverage_against_simulated_series():
    """4,000 series of 500 rows, whose share has a standard error of 0.008."""
    n, phi = 500, 0.5
    rows = np.random.default_rng(3).standard_normal((n, 4000, 2))
    rows[0] /= math.sqrt(1 - phi**2)
    for t in range(1, n):
        rows[t] += phi * rows[t - 1]
    mean = rows.mean(axis=0)[..., None]
    centred = rows.transpose(1, 2, 0) - mean
    t2 = n * (mean.mT @ np.linalg.solve(centred @ centred.mT / (n - 1), mean))
    covered = np.mean(t2 <= -2 * math.log(0.05))
    assert stats.serial_coverage(phi, 2).coverage.item() == pytest.approx(covered, abs=0.025)


@pytest.mark.parametrize(
    ("function", "arguments", "option", "message"),
    [
        ("interval_ratio", {"n": [1]}, "n", "whole number from 2"),
        ("interval_ratio", {"n": [15.5]}, "n", "n is 15.5"),
        ("interval_ratio", {"n": [-math.inf]}, "n", "or inf"),
        ("interval_ratio", {"n": [3], "p": [3, 4]}, "n", "need n above p"),
        ("interval_ratio", {"p": [2, 2]}, "p", "lists 2 twice"),
        ("interval_ratio", {"p": math.inf}, "p", "whole number"),
        ("interval_ratio", {"p": []}, "p", "a number or a list"),
        ("interval_ratio", {"p": "two"}, "p", "a number or a list"),
        ("interval_ratio", {"n": range(2, 300)}, "n", "the limit is 200"),
        ("interval_ratio", {"n": 3, "p": 2, "alpha": 1e-200}, "alpha", "overflows"),
        ("serial_coverage", {"phi": [0.5, 1]}, "phi", "stationary"),
        ("serial_coverage", {"phi": math.nan}, "phi", "a number or a list"),
        ("serial_coverage", {"alpha": 5}, "alpha", "between 0 and 1"),
    ],
)
def test_refusals(function, arguments, option, message):
    with pytest.raises(StatsError, match=message) as caught:
        getattr(stats, function)(**arguments)
    assert caught.value.option == option
