"""Box's M and Shapiro and Wilk's test."""

import numpy as np
import pytest
from scipy import stats as scipy_stats

from reprokit._core.steps import Steps
from reprokit.stats import Moments
from reprokit.stats._box_m import define_box_m
from reprokit.stats._shapiro import define_shapiro

# Fisher's iris data: the covariance matrices of setosa, versicolor and virginica, times 49, from R's cov.
IRIS = [
    [
        6.0882,
        4.8616,
        0.8014,
        0.5062,
        4.8616,
        7.0408,
        0.5732,
        0.4556,
        0.8014,
        0.5732,
        1.4778,
        0.2974,
        0.5062,
        0.4556,
        0.2974,
        0.5442,
    ],
    [
        13.0552,
        4.174,
        8.962,
        2.7332,
        4.174,
        4.825,
        4.05,
        2.019,
        8.962,
        4.05,
        10.82,
        3.582,
        2.7332,
        2.019,
        3.582,
        1.9162,
    ],
    [
        19.8128,
        4.5944,
        14.8612,
        2.4056,
        4.5944,
        5.0962,
        3.4976,
        2.3338,
        14.8612,
        3.4976,
        14.9248,
        2.3924,
        2.4056,
        2.3338,
        2.3924,
        3.6962,
    ],
]


def box_m(groups):
    steps = Steps()
    notes = define_box_m(steps, [g.n for g in groups], [g.root for g in groups])
    return steps, notes


def test_box_m_of_iris_is_as_spss_and_heplots_print_it():
    steps, _ = box_m([Moments.from_summary(50, [0] * 4, np.reshape(s, (4, 4)) / 49) for s in IRIS])
    assert steps["box_m"] == pytest.approx(146.663, abs=5e-4)
    assert (steps["box_m.chi2"], steps["box_m.df"]) == (pytest.approx(140.94, abs=5e-3), 20)
    assert steps["box_m.f"] == pytest.approx(7.045, abs=5e-4)
    assert steps["box_m.df2"] == pytest.approx(77566.751, abs=5e-4)


def test_box_m_of_one_variable_is_bartletts_statistic():
    columns = [np.random.default_rng(n).normal(size=n) * n for n in (8, 12, 20)]
    steps, _ = box_m([Moments.of(column[:, None]) for column in columns])
    bartlett = scipy_stats.bartlett(*columns)
    # Box multiplies by 1 − c where Bartlett divides by 1 + c.
    c = (1 / 7 + 1 / 11 + 1 / 19 - 1 / 37) / 6
    assert steps["box_m"] / (1 + c) == pytest.approx(bartlett.statistic)
    assert steps["box_m.f.p_value"] == pytest.approx(bartlett.pvalue, rel=0.1)


def test_a_singular_group_leaves_box_m_out():
    rows = np.random.default_rng(1).normal(size=(9, 2))
    steps, notes = box_m([Moments.of(rows), Moments.of(rows[:, [0, 0]])])
    assert "box_m" not in steps
    assert "singular" in notes[0]


@pytest.mark.parametrize("n", [3, 4, 5, 6, 11, 12, 50, 5000])
def test_shapiro_wilk_agrees_with_scipy(n):
    rng = np.random.default_rng(n)
    values = np.column_stack([rng.normal(size=n), 1e6 + rng.exponential(size=n)])
    steps = Steps()
    define_shapiro(steps, values)
    expected = scipy_stats.shapiro(values, axis=0)
    assert steps["shapiro.w"] == pytest.approx(expected.statistic, rel=1e-7)
    assert steps["shapiro.p_value"] == pytest.approx(expected.pvalue, rel=1e-4, abs=0)


@pytest.mark.parametrize("values", [np.eye(2), np.ones((9, 1)), None])
def test_shapiro_wilk_says_why_it_is_left_out(values):
    steps = Steps()
    assert "is not given" in define_shapiro(steps, values)[0]
    assert not list(steps)
