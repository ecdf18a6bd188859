"""The exact routes, against the joint density of the roots, closed forms, mpmath and R."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import special

from reprokit.stats._criteria import CRITERIA, null_distribution
from reprokit.stats._criteria.base import Shape
from reprokit.stats._criteria.davis import DavisTrace
from reprokit.stats._criteria.pillai import PfaffianTrace
from reprokit.stats._criteria.wilks import BetaProduct

TRACE = "hotelling_lawley"


def log_constant(p, h, e):
    """Of the joint density of the ordered roots (Anderson 2003, chapter 13)."""
    gamma = special.multigammaln
    return p * p / 2 * math.log(math.pi) + gamma((h + e) / 2, p) - sum(gamma(df / 2, p) for df in (p, h, e))


def cubature(criterion, p, h, e, x):
    """The distribution function, by Gauss's rule on the density of the ordered roots.

    The region is a simplex for Roy's root, for tr E⁻¹H, and for Pillai's trace up to 1.
    """
    nodes, weights = np.polynomial.legendre.leggauss(48)
    u = np.array(np.meshgrid(*[(nodes + 1) / 2] * p)).reshape(p, -1)
    volume = np.array(np.meshgrid(*[weights / 2] * p)).reshape(p, -1).prod(axis=0)
    room, roots, below = np.full(u.shape[1], float(x)), [], 0
    for k in range(p):
        share = 1 if criterion == "roy" else p - k
        gap = room / share * u[k]
        volume, below, room = volume * room / share, below + gap, room - share * gap
        roots.append(below)
    roots = np.array(roots)
    rest = (1 - roots) ** ((e - p - 1) / 2) if criterion == "pillai" else (1 + roots) ** (-(h + e) / 2)
    gaps = np.prod([roots[j] - roots[i] for j in range(p) for i in range(j)], axis=0)
    return (
        math.exp(log_constant(p, h, e)) * volume @ ((roots ** ((h - p - 1) / 2) * rest).prod(axis=0) * gaps)
    )


def assert_same_tail(ours, theirs, x, within=None):
    exact = theirs.tail(x).log10
    assert ours.tail(x).log10 == pytest.approx(exact, abs=within or 10**-ours.digits / 2, rel=1e-12)


@pytest.mark.parametrize(
    ("e", "h", "p", "point", "within"),
    [
        # Computed independently from Hotelling's form.
        (5, 5.444, 2, 15.283930, 5e-7),
        (4, 2, 2, 11.999383, 5e-7),
        (19, 4, 2, 1.07858182, 5e-9),
        (19, 10, 2, 2.28042886, 5e-9),
        # From an independent simulation of 10⁶ draws, to three digits.
        (6, 4, 3, 16.5, 0.1),
        (8, 5, 4, 16.1, 0.1),
        (10, 6, 5, 16.3, 0.1),
        (20, 4, 3, 1.47, 0.005),
    ],
)
def test_five_percent_points_of_the_lawley_hotelling_trace(e, h, p, point, within):
    assert null_distribution(TRACE, p, h, e).critical(0.05) == pytest.approx(point, abs=within)


@pytest.mark.parametrize(
    ("criterion", "p", "h", "e", "x"),
    [
        (TRACE, 2, 5, 7, 3.0),
        (TRACE, 3, 4, 3, 6.0),
        (TRACE, 3, 6, 20, 2.5),
        ("pillai", 2, 3, 12, 0.8),
        ("pillai", 3, 4, 20, 0.3),
        ("pillai", 3, 4, 20, 0.95),
        ("pillai", 3, 6, 61, 0.6),
        ("roy", 2, 3, 2, 5.0),
        ("roy", 3, 4, 9, 0.4),
        ("roy", 3, 6, 20.5, 2.0),
    ],
)
def test_against_the_joint_density_of_the_roots(criterion, p, h, e, x):
    null = null_distribution(criterion, p, h, e)
    assert null.tail(x).p == pytest.approx(1 - cubature(criterion, p, h, e, x), rel=10**-null.digits)


@pytest.mark.parametrize(("p", "h", "e"), [(1, 3, 12), (1, 2.7, 5), (4, 1, 4), (3, 1, 19)])
def test_one_root_is_an_f_distribution(r, p, h, e):
    df1, df2 = p * h, e - p + 1
    root = r("qf(0.05, df1, df2, lower.tail = FALSE)", df1=df1, df2=df2)[0] * df1 / df2
    points = {"pillai": root / (1 + root), "wilks": 1 / (1 + root), TRACE: root, "roy": root}
    for criterion, point in points.items():
        assert null_distribution(criterion, p, h, e).critical(0.05) == pytest.approx(point, rel=1e-11)


@pytest.mark.parametrize(("p", "e"), [(3, 3), (6, 6), (6, 60), (12, 5000)])
def test_general_routes_at_two_hypothesis_df_equal_the_closed_forms_of_the_dual(p, e):
    trace, wilks = DavisTrace(TRACE, Shape(p, 2, e)), BetaProduct("wilks", Shape(p, 2, e))
    for x in p / e * np.array([0.1, 2, 5, 40, 1e4, 1e100]):
        assert_same_tail(trace, null_distribution(TRACE, p, 2, e), x)
        assert_same_tail(wilks, null_distribution("wilks", p, 2, e), 1 / (1 + x))


@pytest.mark.parametrize(("h", "e"), [(5.4, 19), (10, 60), (4, 1e8), (500, 5)])
def test_laplace_inversion_with_two_roots_equals_the_single_integral(h, e):
    ours = PfaffianTrace("pillai", Shape(2, h, e))
    for root in h / e * np.array([0.3, 1, 2, 5, 100]):
        assert_same_tail(ours, null_distribution("pillai", 2, h, e), 2 * root / (1 + root), within=1e-7)


@pytest.mark.parametrize(("p", "h", "e"), [(3, 3, 3), (5, 2.5, 9), (6, 10, 60)])
@pytest.mark.parametrize("x", [0.3, 1e-3, 1e-40])
def test_wilks_against_mpmath(p, h, e, x):
    def transform(s):
        shapes = [mp.mpf(e - i) / 2 for i in range(p)]
        return (1 - mp.fprod(mp.gammaprod([b + s, b + h / 2], [b, b + s + h / 2]) for b in shapes)) / s

    # The transform is shifted to its first pole, so that Talbot's method need not resolve a tiny value.
    pole, w = mp.mpf(e - p + 1) / 2, -mp.log(x)
    with mp.workdps(40):
        exact = mp.invertlaplace(lambda s: transform(s - pole), w, method="talbot") * mp.exp(-pole * w)
    assert null_distribution("wilks", p, h, e).tail(x).log10 == pytest.approx(
        float(mp.log10(exact)), abs=4e-11
    )


@pytest.mark.parametrize(("p", "h"), [(2, 1.01), (3, 3), (4, 3.5), (7, 12), (25, 40)])
@pytest.mark.parametrize("x", [30, 1e4, 1e15, 1e250])
def test_largest_root_where_it_is_a_power(p, h, x):
    """With e = p + 1 the density is homogeneous, and P(every θ < t) = t^(ph/2)."""
    exact = -math.expm1(-p * h / 2 * math.log1p(1 / x))
    assert null_distribution("roy", p, h, p + 1).tail(x).p == pytest.approx(exact, rel=1e-10, abs=0)


@pytest.mark.parametrize(("p", "e"), [(2, 2), (3, 3), (4, 30), (6, 1000), (9, 9)])
@pytest.mark.parametrize("short", [0.9, 2**-7, 2**-40])
def test_pillai_where_it_is_a_power(p, e, short):
    """With h = p + 1 the density of the 1 − θ is homogeneous, while their sum is under 1."""
    h, gamma = p + 1, special.multigammaln
    log_p = gamma((h + e) / 2, p) - gamma(h / 2, p) - math.lgamma(p * e / 2 + 1) + p * e / 2 * math.log(short)
    assert null_distribution("pillai", p, h, e).tail(p - short).log10 == pytest.approx(
        log_p / math.log(10), abs=4e-7
    )


@pytest.mark.parametrize(("p", "h", "e"), [(3, 1.5, 12), (6, 2.3, 20), (5, 7.5, 30), (20, 3.9, 60)])
def test_mean_and_variance_of_the_lawley_hotelling_trace(p, h, e):
    """The moments of Σ χ²ᵢ(h)/lᵢ, from those of the inverse Wishart matrix."""
    null, step = null_distribution(TRACE, p, h, e), 0.08
    x = np.exp(np.arange(-22, 9, step))
    tail = np.array([null.tail(value).p for value in x])
    mean = p * h / (e - p - 1)
    variance = 2 * mean * (e - 1) * (e + h - p - 1) / ((e - p) * (e - p - 1) * (e - p - 3))
    assert step * x @ tail == pytest.approx(mean, rel=1e-7)
    assert 2 * step * x**2 @ tail == pytest.approx(variance + mean**2, rel=1e-7)


@pytest.mark.parametrize(("p", "h", "e"), [(3, 3, 3), (3, 4, 50), (6, 10, 6), (4, 5, 1e6)])
@pytest.mark.parametrize("criterion", CRITERIA)
def test_critical_values_invert_the_tail(criterion, p, h, e):
    null = null_distribution(criterion, p, h, e)
    for alpha in (0.99, 0.05, 1e-9):
        assert null.tail(null.critical(alpha)).p == pytest.approx(alpha, rel=1e-6)
    assert null.route.startswith("exact")
    assert null.standard_error(0.05) is None


def test_far_tails_of_the_trace_and_the_largest_root_meet():
    """A huge trace is one huge root, and the two routes share no code."""
    trace, roy = (null_distribution(criterion, 5, 7, 900) for criterion in (TRACE, "roy"))
    assert trace.tail(1e12).log10 < -5000
    assert_same_tail(trace, roy, 1e12)
