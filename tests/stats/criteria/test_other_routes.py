"""Fractional degrees of freedom below p − 1, very large shapes, the ends of the range, and refusals."""

import math

import numpy as np
import pytest

from reprokit._core.errors import StatsError
from reprokit.stats._criteria import CRITERIA, null_distribution
from reprokit.stats._criteria.base import Shape
from reprokit.stats._criteria.davis import DavisTrace
from reprokit.stats._criteria.fallback import InterpolatedHotelling, SimulatedTrace

TRACE = "hotelling_lawley"
FRACTIONAL = ("pillai", "wilks", TRACE)


@pytest.mark.parametrize("criterion", FRACTIONAL)
def test_level_for_a_real_weighted_sum(criterion):
    """H is Σ wᵢzᵢzᵢ′ with w = (1, 1, 2), so that f = 8/3 is below p − 1. The standard error is 0.0011."""
    p, e, weights, draws = 5, 20, np.array([1, 1, 2]), 40_000
    random = np.random.default_rng(1)
    z, y = (
        random.standard_normal((draws, p, 3)) * np.sqrt(weights * 4 / 6),
        random.standard_normal((draws, p, e)),
    )
    roots = np.linalg.eigvalsh(z.mT @ np.linalg.solve(y @ y.mT, z))
    null = null_distribution(criterion, p, 8 / 3, e)
    point = null.critical(0.05)
    rejected = {
        "pillai": (roots / (1 + roots)).sum(axis=1) > point,
        "wilks": 1 / (1 + roots).prod(axis=1) < point,
        TRACE: roots.sum(axis=1) > point,
    }
    assert rejected[criterion].mean() == pytest.approx(0.05, abs=0.005)
    assert "below p − 1" in null.route


@pytest.mark.parametrize("criterion", FRACTIONAL)
@pytest.mark.parametrize("h", [2, 3])
def test_no_jump_at_whole_degrees_of_freedom(criterion, h):
    points = [null_distribution(criterion, 4, h + nudge, 15).critical(0.05) for nudge in (-1e-6, 0, 1e-6)]
    assert points == pytest.approx([points[1]] * 3, rel=1e-5)


def test_degrees_of_freedom_that_miss_a_whole_number_by_rounding():
    assert null_distribution("roy", 4, 1 - 1e-15, 9).route == "exact: an F distribution"


def test_a_trace_with_more_roots_than_the_degrees_of_freedom_has_a_p_value():
    null = null_distribution("pillai", 6, 1.6, 12)
    logs = [null.tail(x).log10 for x in (1, 1.5, 1.9, 2.5, 4, 5.9)]
    assert np.isfinite(logs).all()
    assert (np.diff(logs) < 0).all()


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("shape", [(1, 3, 9), (2, 1.001, 9), (3, 4, 9)])
def test_the_ends_of_the_range(criterion, shape):
    null = null_distribution(criterion, *shape)
    weakest, strongest = {"wilks": (1, 0), "pillai": (0, shape[0])}.get(criterion, (0, math.inf))
    assert null.tail(weakest) == (1, 0)
    assert null.tail(1 - 1e-16 if criterion == "wilks" else 1e-200).p == pytest.approx(1)
    assert -math.inf < null.tail(strongest).log10 < -30
    assert math.isnan(null.tail(math.nan).p)


def test_a_result_does_not_depend_on_earlier_calls():
    used = null_distribution("pillai", 3, 3, 7)
    fresh = type(used)("pillai", used.shape)
    used.critical(0.001), used.tail(1.0), used.tail(1.21)
    assert (used.tail(2.0), used.tail(1.2)) == (fresh.tail(2.0), fresh.tail(1.2))


@pytest.mark.parametrize("criterion", ["pillai", TRACE])
def test_simulation_agrees_with_the_exact_route_within_its_standard_error(criterion):
    shape = Shape(5, 6.5, 9)
    simulated, exact = SimulatedTrace(criterion, shape), null_distribution(criterion, *shape)
    error = simulated.standard_error(0.05)
    assert error == pytest.approx(math.sqrt(0.05 * 0.95 / 100_000))
    assert exact.tail(simulated.critical(0.05)).p == pytest.approx(0.05, abs=3 * error)
    assert simulated.tail(exact.critical(0.05)).p == pytest.approx(0.05, abs=3 * error)
    assert simulated.tail(1e300).p == pytest.approx(1 / 100_001)
    assert simulated.critical(0.05) == SimulatedTrace(criterion, shape).critical(0.05)
    with pytest.raises(StatsError, match="too small"):
        simulated.critical(1e-6)


def test_interpolated_trace_is_near_the_continued_one():
    shape = Shape(12, 2.5, 40)
    mixture = InterpolatedHotelling(shape, *(null_distribution(TRACE, 12, h, 40) for h in (2, 3)))
    assert null_distribution(TRACE, *shape).tail(mixture.critical(0.05)).p == pytest.approx(0.05, abs=1e-3)
    assert null_distribution(TRACE, 500, 2.5, 900).route.startswith("interpolated")


def test_an_unstable_far_tail_is_noticed_and_named():
    null = null_distribution(TRACE, 20, 100, 1000)
    assert "approximated from the largest root" in null.route
    simulated = SimulatedTrace(TRACE, null.shape)
    assert null.tail(simulated.critical(0.05)).p == pytest.approx(
        0.05, abs=3 * simulated.standard_error(0.05)
    )
    logs = [null.tail(x).log10 for x in np.geomspace(2.2, 1e6, 40)]
    assert (np.diff(logs) < 0).all()
    assert logs[-1] == pytest.approx(null_distribution("roy", 20, 100, 1000).tail(1e6).log10, abs=0.01)


def test_the_approximate_far_tail_where_the_exact_one_is_known():
    exact = null_distribution(TRACE, 6, 100, 1000)
    cut = DavisTrace(TRACE, exact.shape)
    cut._reach = exact.critical(1e-100)
    for x in cut._reach * np.array([1.01, 1.5, 4, 100]):
        assert cut.tail(x).log10 == pytest.approx(exact.tail(x).log10, rel=0.05)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("wilk", 2, 2, 9), "Did you mean 'wilks'"),
        (("wilks", 0, 2, 9), "p is 0"),
        (("wilks", 2.5, 2, 9), "whole number"),
        (("wilks", 2, 0.5, 9), "hypothesis has 0.5 degrees"),
        (("wilks", 2, math.nan, 9), "hypothesis has undefined"),
        (("wilks", 4, 2, 3), "with 4 variables it needs from 4"),
        (("wilks", 4, 2, math.inf), "error has ∞"),
        (("roy", 4, 2.5, 9), "must be whole, or above 3"),
        (("roy", 150, 200, 900), "limited to 100 roots"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(StatsError, match=message):
        null_distribution(*arguments)
