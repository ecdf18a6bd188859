"""Tails and quantiles against mpmath at 60 digits."""

import math

import mpmath as mp
import pytest

from reprokit.stats import _tails as tails

LEVELS = [0.999, 0.5, 0.05, 1e-6, 1e-30, 1e-150]


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(60):
        yield


def f_area(x, df1, df2):
    """The density of log F, integrated from x in steps of its own scale."""
    a, b, start = mp.mpf(df1) / 2, mp.mpf(df2) / 2, mp.log(mp.mpf(x) * df1 / df2)
    if max(df1, df2) < 1000:
        return mp.betainc(b, a, 0, 1 / (1 + mp.exp(start)), regularized=True)

    def log_density(u):
        return a * u - (a + b) * mp.log1p(mp.exp(u))

    theta, top = 1 / (1 + mp.exp(-start)), log_density(start)
    scale = 1 / (abs(a - (a + b) * theta) + mp.sqrt((a + b) * theta * (1 - theta)))
    with mp.workdps(35):
        points = [start + scale * k for k in (0, 2, 8, 30, 150)]
        area = mp.quad(lambda u: mp.exp(log_density(u) - top), points, method="gauss-legendre", maxdegree=4)
    return area * mp.exp(top) / mp.beta(a, b)


def chi2_area(x, df):
    return mp.gammainc(mp.mpf(df) / 2, mp.mpf(x) / 2, regularized=True)


def assert_tail(tail, exact):
    assert tail.log10 == pytest.approx(float(mp.log10(exact)), rel=1e-12, abs=1e-12)
    assert tail.p == pytest.approx(float(exact), rel=1e-10, abs=1e-307)


@pytest.mark.parametrize(
    ("x", "df1", "df2"),
    [
        *(
            (x, *df)
            for x in (1e-8, 0.7, 3, 400, 1e9, 1e60, 1e300)
            for df in ((1, 1), (3, 17), (2.5, 7.3), (60, 900))
        ),
        *((x, *df) for x in (2, 30, 300, 64331) for df in ((1, 89990), (20, 5e6), (4, 1e9), (2000, 3000))),
    ],
)
def test_f_tail(x, df1, df2):
    assert_tail(tails.f_tail(x, df1, df2), f_area(x, df1, df2))


@pytest.mark.parametrize("df", [0.5, 1, 4, 75, 5000])
@pytest.mark.parametrize("times", [1e-6, 0.9, 1.2, 3, 30, 1400, 1e7])
def test_chi2_tail(df, times):
    assert_tail(tails.chi2_tail(df * times, df), chi2_area(df * times, df))


@pytest.mark.parametrize("x", [-40, -1.5, 0, 2.1, 1e4, 1e200])
@pytest.mark.parametrize("df", [1, 2.5, 300])
def test_t_tails(x, df):
    both = f_area(mp.mpf(x) ** 2, 1, df) if x else mp.mpf(1)
    assert_tail(tails.two_sided_t_tail(x, df), both)
    assert_tail(tails.t_tail(x, df), 1 - both / 2 if x < 0 else both / 2)


def test_infinite_degrees_of_freedom_give_the_limits():
    assert_tail(tails.t_tail(50, math.inf), mp.ncdf(-50))
    assert_tail(tails.f_tail(2, 3, math.inf), chi2_area(6, 3))
    assert float(mp.ncdf(-tails.t_quantile(1e-40, math.inf))) == pytest.approx(1e-40, rel=1e-12, abs=0)
    assert float(chi2_area(3 * tails.f_quantile(0.05, 3, math.inf), 3)) == pytest.approx(0.05, rel=1e-12)


def test_a_p_value_beyond_doubles_keeps_its_logarithm():
    assert tails.f_tail(64331, 1, 89990).log10 == pytest.approx(-10541.6, abs=0.05)


def test_an_area_near_one():
    assert_tail(tails.f_tail(1e-21, 1, 1), f_area(1e-21, 1, 1))


def test_the_ends_of_the_range():
    for tail in (lambda x: tails.f_tail(x, 2, 3), lambda x: tails.chi2_tail(x, 2)):
        assert tail(0) == tail(-1) == (1, 0)
        assert tail(math.inf) == (0, -math.inf)
        assert all(map(math.isnan, tail(math.nan)))


@pytest.mark.parametrize("alpha", LEVELS)
@pytest.mark.parametrize("df", [1, 2.5, 19, 800])
def test_quantiles_have_their_areas(alpha, df):
    t = tails.t_quantile(alpha, df)
    both = f_area(mp.mpf(t) ** 2, 1, df) if t else 1
    areas = [
        1 - both / 2 if t < 0 else both / 2,
        chi2_area(tails.chi2_quantile(alpha, df), df),
        *(f_area(tails.f_quantile(alpha, df1, df + 1), df1, df + 1) for df1 in (1, 3, 40)),
    ]
    assert [float(area / alpha) for area in areas] == pytest.approx([1] * 5, rel=1e-11)


@pytest.mark.parametrize("alpha", LEVELS[2:])
def test_f_quantile_with_millions_of_rows(alpha):
    assert float(f_area(tails.f_quantile(alpha, 20, 5e7), 20, 5e7) / alpha) == pytest.approx(1, rel=1e-10)


def test_quantiles_at_the_end_of_the_doubles():
    """The upper point of t(1) is cot πα. F(2, 1) exceeds x with chance (1 + 2x)^(−1/2)."""
    assert tails.t_quantile(1e-290, 1) == pytest.approx(1e290 / math.pi, rel=1e-11)
    assert tails.f_quantile(1e-150, 2, 1) == pytest.approx(0.5e300, rel=1e-11)
    assert tails.f_quantile(1e-200, 2, 1) == math.inf


@pytest.mark.parametrize("alpha", [0.9, 0.0027, 1e-12])
def test_beta_quantile(alpha):
    area = mp.betainc(1, 8.5, tails.beta_quantile(alpha, 1, 8.5), 1, regularized=True)
    assert float(area / alpha) == pytest.approx(1, rel=1e-11)


@pytest.mark.parametrize(("a", "b"), [(0.5, 3), (2, 99), (2, 101), (1.5, 4e5), (5e9, 0.01), (3e3, 5e3)])
def test_log_beta(a, b):
    assert tails.log_beta(a, b) == pytest.approx(float(mp.log(mp.beta(a, b))), rel=1e-14)
