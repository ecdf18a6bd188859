"""Accuracy against mpmath, and fitting from a stream."""

import tracemalloc
from decimal import Decimal

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from reprokit import stats
from reprokit._core.errors import StatsError
from reprokit._core.rows import Factor, Frame, Numeric
from reprokit.stats._linear import cells, fit
from tests.stats.linear.designs import Chunks, unbalanced


def decimals(values, places, offset=0):
    return [Decimal(f"{value:.{places}f}") + offset for value in values]


def least_squares(columns, y):
    """Coefficients, their standard errors and the error sum of squares, to 80 digits."""
    with mpmath.workdps(80):
        x = mpmath.matrix([[str(cell) for cell in row] for row in zip(*columns, strict=True)])
        y = mpmath.matrix([str(cell) for cell in y])
        inverse = (x.T * x) ** -1
        beta = inverse * x.T * y
        error = mpmath.norm(y - x * beta) ** 2
        se = [mpmath.sqrt(inverse[j, j] * error / (x.rows - x.cols)) for j in range(x.cols)]
        return [float(b) for b in beta], [float(s) for s in se], error


@pytest.mark.parametrize("formula", ["y ~ factor(g)", "y ~ 0 + factor(g)"])
def test_thirteen_constant_leading_digits_cost_nothing(formula):
    rng = np.random.default_rng(1)
    g = rng.integers(4, size=60)
    y = decimals(rng.normal(g / 10, 0.1), 2, 10**12)
    contrast = {
        "equal": {"terms": "g", "contrasts": [[1, -1 / 3, -1 / 3, -1 / 3], [0, 1, -1, 0], [0, 0, 1, -1]]}
    }
    result = stats.manova(formula, {"y": y, "g": g}, hypotheses=contrast)
    within = least_squares([(g == level).astype(int) for level in range(4)], y)[2]
    between = least_squares([[1] * 60], y)[2] - within
    assert_allclose([result["ss_error"], result["equal.ss"]], [float(within), float(between)], rtol=1e-13)


def test_collinear_trends_keep_twelve_digits():
    rng = np.random.default_rng(2)
    year = np.arange(16)
    columns = {"year": [1947 + int(t) for t in year]}
    for j, scale in enumerate([1, 2e4, 70, 1500]):
        columns[f"x{j}"] = decimals(scale * (80 + year + rng.normal(0, 0.3, 16)), 1)
    y = decimals(6e4 + 700 * year + rng.normal(0, 300, 16), 0)
    result = stats.manova("y ~ .", {"y": y, **columns})
    beta, se, error = least_squares([[1] * 16, *columns.values()], y)
    assert_allclose(result["coefficients"][:, 0], beta, rtol=1e-12)
    assert_allclose(result["coefficients.se"][:, 0], se, rtol=1e-12)
    assert result["ss_error"] == pytest.approx(float(error), rel=1e-12)


@pytest.mark.parametrize("places", [3, 5, 7])
def test_the_digits_claimed_are_right(places):
    rng = np.random.default_rng(places)
    x = rng.normal(size=20)
    columns = {"u": decimals(x, 15), "v": decimals(x + rng.normal(0, 10.0**-places, 20), 15)}
    y = decimals(x + rng.normal(size=20), 3)
    result = stats.manova("y ~ u + v", {"y": y, **columns})
    beta, se, _ = least_squares([[1] * 20, *columns.values()], y)
    assert 12 - places <= result.digits < 15 - places
    assert_allclose(result["coefficients"][:, 0], beta, rtol=10**-result.digits)
    assert_allclose(result["coefficients.se"][:, 0], se, rtol=10**-result.digits)


def test_units_never_matter():
    data, formula = unbalanced(1), "cbind(y1, y2) ~ a * x + z"
    scaled = data.assign(y1=data["y1"] * 1e-9, y2=data["y2"] * 1e9, x=data["x"] * 1e-12, z=data["z"] * 1e12)
    plain, other = stats.manova(formula, data), stats.manova(formula, scaled)
    for term in plain.details["terms"]:
        assert other[f"{term}.wilks.f"] == pytest.approx(plain[f"{term}.wilks.f"], rel=1e-11)


@settings(max_examples=15)
@given(st.sets(st.integers(1, 63), max_size=12))
def test_any_chunking_gives_the_same_numbers(cuts):
    data, formula = (
        unbalanced(5).sort_values(["b", "a"], ascending=False),
        "cbind(y1, y2) ~ a * x + factor(b)",
    )
    whole, chunked = stats.manova(formula, data, type=3), stats.manova(formula, Chunks(data, cuts), type=3)
    assert chunked.axes == whole.axes
    for name in set(whole.values) - {"approximation"}:
        assert_allclose(chunked[name], whole[name], rtol=1e-9, atol=1e-13, err_msg=name)


class Endless:
    def __init__(self, chunks):
        self.chunks = chunks

    def column(self, name, option):
        return name

    def members(self, name):
        return ()

    def frames(self, columns, **options):
        rng = np.random.default_rng(0)
        for _ in range(self.chunks):
            g, x = rng.integers(3, size=10_000), rng.normal(size=10_000)
            y = Numeric(g + 2 * x + rng.normal(size=10_000))
            yield Frame({"g": Factor(g, ("a", "b", "c")), "x": Numeric(x), "y": y}, np.arange(10_000))


def test_memory_does_not_grow_with_the_rows():
    stats.manova("y ~ g + x", Endless(1))
    tracemalloc.start()
    result = stats.manova("y ~ g + x", Endless(100))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8_000_000  # The rows take 24 MB, of which a quarter is kept at first for Levene's test.
    assert_allclose(result["coefficients"][:, 0], [0, 1, 2, 2], atol=0.01)


def test_cells_may_be_reduced_in_many_blocks(monkeypatch):
    formula = "cbind(y1, y2) ~ a * x + factor(b) + c"
    whole = stats.manova(formula, unbalanced(1))
    monkeypatch.setattr(fit, "_BLOCK", 100)
    assert_allclose(stats.manova(formula, unbalanced(1))["a:x.h"], whole["a:x.h"], rtol=1e-11)


def test_a_factor_that_identifies_the_rows_is_refused():
    with pytest.raises(StatsError, match="more than 1,000 levels"):
        stats.manova("y ~ factor(id)", {"y": np.ones(5000), "id": np.arange(5000)})


def test_the_number_of_cells_is_limited(monkeypatch):
    monkeypatch.setattr(cells, "MAX_CELLS", 11)
    for data in (unbalanced(1), Chunks(unbalanced(1), range(0, 64, 4))):
        with pytest.raises(StatsError, match="more than 11 combinations"):
            stats.manova("y1 ~ a + factor(b)", data)
