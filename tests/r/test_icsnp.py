"""HotellingsT2 against the recorded outputs of ICSNP."""

import json

import mpmath
import numpy as np
import pandas as pd
import pytest

from reprokit.r import HotellingsT2
from tests.support import FIXTURES, A, B

CASES = json.loads((FIXTURES / "icsnp.json").read_text())["cases"]


@pytest.fixture(scope="module")
def tables(sweat):
    iris = pd.read_csv(FIXTURES / "iris.csv")
    cars = pd.read_csv(FIXTURES / "mtcars.csv")
    return {
        "X": sweat,
        **{species: rows.select_dtypes("float") for species, rows in iris.groupby("Species")},
        "barley": pd.read_csv(FIXTURES / "barley.csv")[["Y1", "Y2"]],
        "A": pd.DataFrame(A, columns=["u", "v"]),
        "B": pd.DataFrame(B, columns=["u", "v"]),
        "auto": cars.loc[cars.am == 0, ["mpg", "hp", "wt"]],
        "manual": cars.loc[cars.am == 1, ["mpg", "hp", "wt"]],
    }


def exact_tail(case):
    """The upper tail at ICSNP's statistic, by mpmath."""
    x, df = mpmath.mpf(case["statistic"]), case["parameter"]
    if "df" in df:
        return float(mpmath.gammainc(df["df"] / 2, x / 2, regularized=True))
    edge = df["df2"] / (df["df2"] + df["df1"] * x)
    return float(mpmath.betainc(df["df2"] / 2, df["df1"] / 2, 0, edge, regularized=True))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["call"])
def test_recorded_call(case, tables, capsys):
    # Given c(), each recorded call is Python as it stands.
    test = eval(case["call"], {"HotellingsT2": HotellingsT2, "c": lambda *values: list(values), **tables})
    assert test.statistic == {case["statistic_name"]: pytest.approx(case["statistic"], rel=1e-12)}
    assert test.parameter == case["parameter"]
    assert test.method == case["method"]
    assert test.p_value == pytest.approx(case["p_value"], abs=1e-14)
    assert test.p_value == pytest.approx(exact_tail(case), rel=1e-10, abs=0)
    expected = "".join(f"{line}\n" for line in case["printed"])
    if case["call"] == "HotellingsT2(X)":
        # ICSNP's 1 − cdf is rounded up to one unit in the last place.
        assert exact_tail(case) < 2.2e-16
        expected = expected.replace("p-value = 2.22e-16", "p-value < 2.2e-16")
    print(test)
    assert capsys.readouterr().out == expected


def test_the_formula_form_is_the_recorded_two_sample_test():
    case = next(case for case in CASES if case["call"] == "HotellingsT2(auto, manual)")
    test = HotellingsT2("cbind(mpg,hp,wt)~am", data=pd.read_csv(FIXTURES / "mtcars.csv"))
    assert str(test) == "\n".join(case["printed"]).replace("auto and manual", "cbind(mpg, hp, wt) by am")


def test_t2_and_f_are_also_there_under_their_own_names():
    test = HotellingsT2(A)
    assert (test.result.t2, test.result.f) == pytest.approx((22.45283, 8.98113), abs=5e-6)
    assert (test.alternative, test.estimate, test.null_value.tolist()) == ("two.sided", None, [0, 0])


def test_mu_is_written_in_full():
    # paste(c(1/3, 1e5), collapse = ",") in R
    assert "c(0.333333333333333,1e+05)\n" in str(HotellingsT2(A, mu=np.array([1 / 3, 100000])))
