"""The T² tests against rrcov and ICSNP, to 1e-10 relative."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reprokit.stats import one_sample, two_sample
from tests.support import FIXTURES, A, B

X = np.loadtxt(FIXTURES / "sweat.dat")
SETOSA, VERSICOLOR, VIRGINICA = np.split(pd.read_csv(FIXTURES / "iris.csv").iloc[:, :4].to_numpy(), 3)
BARLEY = pd.read_csv(FIXTURES / "barley.csv")[["Y1", "Y2"]]
AUTO, MANUAL = (cars[["mpg", "hp", "wt"]] for _, cars in pd.read_csv(FIXTURES / "mtcars.csv").groupby("am"))

CALLS = {
    "X, mu = c(4, 50, 10)": lambda: one_sample(X, [4, 50, 10]),
    "X": lambda: one_sample(X),
    "setosa, mu = c(5, 3.4, 1.5, 0.2)": lambda: one_sample(SETOSA, [5, 3.4, 1.5, 0.2]),
    "barley, mu = c(100, 100)": lambda: one_sample(BARLEY, [100, 100]),
    "A": lambda: one_sample(A),
    "A, B": lambda: two_sample(A, B),
    "A, B, mu = c(-3, -2)": lambda: two_sample(A, B, [-3, -2]),
    "auto, manual": lambda: two_sample(AUTO, MANUAL),
    "versicolor, virginica": lambda: two_sample(VERSICOLOR, VIRGINICA),
    "setosa, versicolor": lambda: two_sample(SETOSA, VERSICOLOR),
}
RECORDED = json.loads((FIXTURES / "icsnp.json").read_text())["cases"]


def close_p(value):
    """Both packages take p as 1 − cdf, which is only good to the last bit of 1."""
    return pytest.approx(value, rel=1e-10, abs=4e-16)


def random_problem(seed):
    rng = np.random.default_rng(seed)
    p = int(rng.integers(2, 7))
    mixing = rng.normal(size=(p, p)) + 3 * np.eye(p)
    x, y = (rng.normal(size=(int(rng.integers(p + 3, 60)), p)) @ mixing for _ in range(2))
    return x, y, rng.normal(size=p) / 2


@pytest.mark.parametrize("case", RECORDED, ids=lambda case: case["call"])
def test_recorded_icsnp(case):
    arguments, chi, _ = (
        case["call"].removeprefix("HotellingsT2(").removesuffix(")").partition(', test = "chi"')
    )
    result = CALLS[arguments]()
    assert result["t2" if chi else "f"] == pytest.approx(case["statistic"], rel=1e-10)
    assert result["chi2.p_value" if chi else "p_value"] == close_p(case["p_value"])
    assert list(case["parameter"].values()) == [result.df1, result.df2][: 1 if chi else 2]


@pytest.mark.parametrize("seed", range(8))
def test_live_rrcov(r, seed):
    r.library("rrcov")
    x, y, mu = random_problem(seed)
    # rrcov ignores mu with two samples, so the first is shifted instead.
    calls = {"T2.test(x, mu = mu)": one_sample(x, mu), "T2.test(sweep(x, 2, mu), y)": two_sample(x, y, mu)}
    for call, ours in calls.items():
        theirs = r(f"{call}[c('statistic', 'parameter', 'p.value')]", x=x, y=y, mu=mu)
        assert_allclose(
            [ours.t2, ours.f, ours.df1, ours.df2], [*theirs["statistic"], *theirs["parameter"]], rtol=1e-10
        )
        assert ours.p_value == close_p(theirs["p.value"][0])


def test_agrees_with_icsnp(r):
    r.library("ICSNP")
    for seed in range(8):
        x, y, mu = random_problem(seed)
        calls = {
            "HotellingsT2(x, mu = mu)": one_sample(x, mu),
            "HotellingsT2(x, y, mu = mu)": two_sample(x, y, mu),
        }
        for call, ours in calls.items():
            f, p = r(f"with({call}, c(statistic, p.value))", x=x, y=y, mu=mu)
            assert ours.f == pytest.approx(f, rel=1e-10)
            assert ours.p_value == close_p(p)
