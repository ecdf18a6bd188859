"""Where ICSNP and rrcov go wrong, and what is refused. The values for A and B are ICSNP's."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reprokit._core.errors import StatsError
from reprokit.r import HotellingsT2, T2_test
from tests.support import FIXTURES, A, B

BOTH = pytest.mark.parametrize("function", [HotellingsT2, T2_test])
GROUPS = pd.DataFrame(np.vstack([A, B]), columns=["u", "v"]).assign(g=["a"] * 6 + ["b"] * 6)


def test_mu_counts_with_two_samples():
    test = T2_test(A, B, mu=[-3, -2])
    assert test.p_value == pytest.approx(0.950313667938309, rel=1e-12)
    assert test.alternative.endswith("not equal to (-3,-2)")
    assert T2_test("cbind(u, v) ~ g", GROUPS, mu={"v": -2, "u": -3}).p_value == pytest.approx(test.p_value)


@BOTH
def test_mu_may_be_a_matrix_of_one_row(function):
    assert function(A, B, mu=np.array([[-3, -2]])).p_value == pytest.approx(0.950313667938309)


@BOTH
def test_a_tiny_p_value_is_not_zero(function):
    # R: pf(625.458321063694, 4, 95, lower.tail = FALSE)
    iris = pd.read_csv(FIXTURES / "iris.csv").select_dtypes("float")
    assert function(iris[:50], iris[50:100]).p_value == pytest.approx(2.66e-67, rel=2e-3, abs=0)


@BOTH
def test_units_do_not_matter(function):
    assert function(A * [1e-4, 1e5]).p_value == pytest.approx(0.0331715496982794, rel=1e-12)


@pytest.mark.parametrize("names", [["u", "v"], ["V1", "V2"]])
def test_named_columns_are_matched_by_name(names):
    first, second = pd.DataFrame(A, columns=names), pd.DataFrame(B, columns=names)
    test = T2_test(first, second[names[::-1]])
    assert test.p_value == pytest.approx(0.0762151033250305, rel=1e-12)
    assert_allclose(test.estimate, [A.mean(axis=0), B.mean(axis=0)])


@pytest.mark.parametrize("names", [["u", "v"], ["V2", "V1"]])
def test_an_array_is_matched_by_position(names):
    named = pd.DataFrame(B, columns=names)
    assert_allclose(T2_test(A, named).estimate, [A.mean(axis=0), B.mean(axis=0)])
    assert_allclose(T2_test(named, A).estimate, [B.mean(axis=0), A.mean(axis=0)])


def test_a_categorical_gives_the_order_of_the_groups():
    groups = GROUPS.assign(g=pd.Categorical(GROUPS.g, ["unused", "b", "a"]))
    assert_allclose(T2_test("cbind(u, v) ~ g", data=groups).estimate, [B.mean(axis=0), A.mean(axis=0)])


def test_one_response_is_the_t_test():
    # The means differ by 3 and each variance is 3.5, so t² = 9 / (3.5 / 3) on 10 df.
    test = T2_test("u ~ g", data=GROUPS)
    assert (test.statistic["F"], test.parameter["df2"]) == pytest.approx((54 / 7, 10))
    assert test.data_name == "u by g"


def test_conf_level_gives_simultaneous_intervals():
    # 3.5 ± √(2.5 × qf(level, 2, 4) × 3.5 / 6), where qf(level, 2, 4) = 2((1 − level)^(−1/2) − 1).
    for level in (0.95, 0.5):
        half = np.sqrt(5 * ((1 - level) ** -0.5 - 1) * 3.5 / 6)
        assert_allclose(T2_test(A, conf_level=level).conf_int[0], [3.5 - half, 3.5 + half])


@pytest.mark.parametrize("mu", [3, 3.0, [3], np.array(3), np.array([3.0]), pd.Series([3, 3])])
def test_a_single_mu_serves_for_all(mu):
    assert T2_test(A, mu=mu).null_value.tolist() == [3, 3]


def test_choices_may_be_abbreviated():
    assert HotellingsT2(A, test="c").parameter == {"df": 2}
    with pytest.warns(UserWarning, match="at least 10 rows"):
        assert "MCD" in T2_test(A, method="m").method


def test_a_result_can_be_pickled():
    test = T2_test(A, B)
    assert repr(pickle.loads(pickle.dumps(test))) == str(test)


@BOTH
@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ([A, np.vstack([B, [7, np.nan]])], {}, "(?i)^y: cells are missing in row 7"),
        ([np.vstack([A, [7, np.inf]])], {}, "row 7 of column 'V2' is infinite"),
        ([np.column_stack([A, A.sum(axis=1)])], {}, "'V3' is a linear function of 'V1' and 'V2'"),
        ([np.eye(6, 7)], {}, "n = 6 with p = 7"),
        ([GROUPS], {}, "column 'g' must hold only numbers"),
        ([GROUPS[["u", "v"]], {"u": B[:, 0], "w": B[:, 1]}], {}, "different variables"),
        ([A, B[:, :1]], {}, "2 variables and the other 1"),
        ([None], {}, "(?i)^x: "),
        ([A], {"mu": [1, 2, 3]}, "^mu has 3 values for 2 variables"),
        ([A], {"mu": [1, np.nan]}, "^mu must be finite"),
        ([A], {"mu": [[1, 2], 3]}, "^mu must be a list of numbers"),
        ([A], {"data": GROUPS}, "data is for a formula"),
        (["cbind(u, v) ~ g"], {}, "needs data"),
        (["cbind(u, v) ~ g", A], {"data": GROUPS}, "both samples from data"),
        (["cbind(u, v) ~ 1"], {"data": GROUPS}, "one grouping column"),
        (["u ~ v + g"], {"data": GROUPS}, "one grouping column"),
        (["u ~ v"], {"data": GROUPS}, "'v' has 9 levels"),
        (["cbind(u, w) ~ g"], {"data": GROUPS}, "unknown column 'w'"),
        (["cbind(u, h) ~ g"], {"data": GROUPS.assign(h="text")}, "'h' must hold numbers"),
        (["cbind(log(u), v) ~ g"], {"data": GROUPS}, "'log' is not allowed"),
        (["cbind(u, v) ~ g"], {"data": GROUPS.assign(g=GROUPS.g.where(GROUPS.index != 7))}, "row 8"),
        (["cbind(u, v) ~ g"], {"data": GROUPS.assign(u=GROUPS.u.where(GROUPS.index != 7, np.inf))}, "row 8"),
    ],
)
def test_refusals(function, arguments, options, message):
    with pytest.raises(StatsError, match=message):
        function(*arguments, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"y": B, "method": "mcd"}, "takes one sample"),
        ({"method": "mve"}, "unknown method 'mve'"),
        ({"conf_level": 95}, "conf_level is 95"),
        ({"conf_level": "0.9"}, "conf_level is '0.9'"),
    ],
)
def test_refused_options(options, message):
    with pytest.raises(StatsError, match=message):
        T2_test(A, **options)
