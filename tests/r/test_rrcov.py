"""T2_test against rrcov: the numbers, and the printed text."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reprokit.r import T2_test
from tests.r_answers import live_r
from tests.support import FIXTURES, need

NAMES = ["a", "rate", "Sepal.Length", "two words", "größe", "体重", "back\\slash", "w" * 30, "v" * 70, "NA"]
NAMES += ["x1", "x2", 'say "hi"', "tab\there"]

# k is 1 from robustbase 0.99 on. It puts that release's consistency factor in the place of an older one's.
ROBUST = """m <- CovMcd(x, alpha = 0.75); set.seed(1); t <- T2.test(x, method = "mcd")
    k <- robustbase::.MCDcons(ncol(x), 0.975) / m@cnp2[1]
    t$statistic <- t$statistic / k
    t$p.value <- 1 - pf(t$statistic[2], t$parameter[1], t$parameter[2]); t"""


@pytest.fixture(scope="module")
def rrcov(r):
    """Evaluate a call in R. The p-value is taken from the upper tail, as rrcov's own is 1 − cdf."""
    r.library("rrcov")
    if r.mode != "replay":
        utf8 = live_r()('l10n_info()[["UTF-8"]] || nzchar(Sys.setlocale("LC_CTYPE", "C.UTF-8"))')
        need(utf8[0], "R lacks UTF-8")

    def call(code, **variables):
        return r(
            f"""set.seed(1); t <- {code}
            own <- t$p.value
            p <- pf(t$statistic[2], t$parameter[1], t$parameter[2], lower.tail = FALSE)
            if (p < 1e-9) t$p.value <- p
            c(unclass(t), list(p = p, own = own, printed = capture.output(print(t))))""",
            **variables,
        )

    return call


def assert_same(ours, theirs):
    assert str(ours).split("\n") == theirs["printed"]
    assert_allclose(list(ours.statistic.values()), theirs["statistic"], rtol=1e-10)
    assert_allclose(list(ours.parameter.values()), theirs["parameter"], rtol=1e-10)
    assert_allclose(ours.p_value, theirs["p"], rtol=1e-10, atol=1e-300)
    assert_allclose(ours.p_value, theirs["own"], rtol=0, atol=1e-10)
    assert_allclose(ours.estimate, theirs["estimate"], rtol=1e-10)
    for field in ("method", "alternative", "data.name"):
        assert [getattr(ours, field.replace(".", "_"))] == theirs[field]


def random_samples(seed):
    """Two samples and a mu, of varied size, scale, rounding and names, from near H₀ to far from it."""
    rng = np.random.default_rng(seed)
    p = rng.choice([1, 2, 3, 5, 9, 14])
    scale = 10 ** (rng.uniform(-9, 9) * rng.integers(2) + rng.uniform(-1, 2, p))
    centre = rng.normal(size=p) * rng.choice([0, 1, 100])
    names = rng.choice(NAMES, p, replace=False) if seed % 3 else None
    samples = []
    for n in p + rng.choice([3, 8, 16, 61, 400], 2):
        values = rng.normal(size=(n, p)) + centre + rng.choice([0, 0.2, 3])
        values = values.round(2) * 10 ** np.log10(scale).round() if seed % 2 else values * scale
        samples.append(values if names is None else pd.DataFrame(values, columns=names))
    mu = [centre * scale, (centre * scale).round(4), np.zeros(p), scale[0]][rng.integers(4)]
    return *samples, mu


@pytest.mark.parametrize("seed", range(60))
def test_one_sample(rrcov, seed):
    x, _, mu = random_samples(seed)
    assert_same(T2_test(x, mu=mu), rrcov("T2.test(x, mu = mu)", x=x, mu=mu))


@pytest.mark.parametrize("seed", range(60, 120))
def test_two_samples(rrcov, seed):
    x, y, _ = random_samples(seed)
    assert_same(T2_test(x, y), rrcov("T2.test(x, y)", x=x, y=y))


@pytest.mark.parametrize("seed", range(12))
def test_robust(rrcov, seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(20 + seed, 1 + seed % 3)) * 10.0 ** (seed - 4)
    x[:3] *= 20
    assert_same(T2_test(x, method="mcd"), rrcov(f"{{ {ROBUST} }}", x=x))


@pytest.mark.parametrize(
    "formula",
    [
        "cbind(mpg, hp) ~ am",
        "cbind( wt,mpg )~factor(am)",
        "cbind(`miles per gallon`, `hp`) ~ `gear box`",
        "cbind(mpg, wt) ~ as.factor(`gear box`)",
    ],
)
def test_formula(rrcov, formula):
    cars = pd.read_csv(FIXTURES / "mtcars.csv")
    cars = cars.assign(**{"miles per gallon": cars.mpg, "gear box": np.where(cars.am, "manual", "auto")})
    assert_same(T2_test(formula, data=cars), rrcov(f"T2.test({formula}, data = cars)", cars=cars))


def test_round_degrees_of_freedom(rrcov):
    x = np.random.default_rng(0).normal(size=(100_002, 2))
    assert_same(T2_test(x), rrcov("T2.test(x)", x=x))
    x, y = x[:-2], x[:3] + 1
    assert_same(T2_test(x, y), rrcov("T2.test(x, y)", x=x, y=y))


def test_a_single_column(rrcov):
    x = pd.Series([1.5, 2.25, 4, 8], name="dose")
    assert_same(T2_test(x, mu=2), rrcov("T2.test(x, mu = 2)", x=x.to_numpy()))
