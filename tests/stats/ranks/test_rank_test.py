"""The rank tests against R, on unbalanced data with ties and gaps."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reprokit import StatsError, stats


def scores(n=70, decimals=0):
    rng = np.random.default_rng(24)
    group = rng.choice(["a", "b", "c"], n, p=[0.5, 0.3, 0.2])
    rows = pd.DataFrame(rng.normal(size=(n, 3)) * 2 + [0.4, 0, 1], columns=["x", "y", "z"])
    rows["x"] += 1.5 * (group == "b")
    return rows.round(decimals).mask(rng.random((n, 3)) < 0.08).assign(g=group)


SHAPES = pytest.mark.parametrize(
    ("n", "decimals"), [(70, 0), (40, 9), (130, 9)], ids=["tied", "small", "large"]
)
SIDES = pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])


@SHAPES
@SIDES
@pytest.mark.parametrize("correct", [True, False])
def test_two_groups(r, n, decimals, alternative, correct):
    rows = scores(n, decimals)
    theirs = r(
        """
        test <- suppressWarnings(wilcox.test(x, y, mu = 1, alternative = side, correct = correct == 1))
        c(test$statistic, test$p.value)
        """,
        x=rows.x[rows.g == "b"].to_numpy(),
        y=rows.x[rows.g == "a"].to_numpy(),
        side=alternative.replace("-", "."),
        correct=correct,
    )
    options = {"mu0": 1, "alternative": alternative, "correct": correct, "missing": "pairwise"}
    ours = stats.rank_test(rows, group="g", levels=["b", "a"], **options)
    assert_allclose([ours.w[0], ours.p_value[0]], theirs, rtol=1e-10)


@SHAPES
@SIDES
@pytest.mark.parametrize("exact", [None, True, False])
def test_pairs(r, n, decimals, alternative, exact):
    rows = scores(n, decimals)
    theirs = r(
        """
        test <- suppressWarnings(
          wilcox.test(d$x, d$y, paired = TRUE, alternative = side, exact = if (exact >= 0) exact == 1)
        )
        c(test$statistic, test$p.value)
        """,
        d=rows,
        side=alternative.replace("-", "."),
        exact=-1 if exact is None else exact,
    )
    ours = stats.rank_test(rows, first="x", second="y", alternative=alternative, exact=exact, missing="drop")
    assert_allclose([ours.v[0], ours.p_value[0]], theirs, rtol=1e-8)


@pytest.mark.parametrize("adjust", ["holm", "bonferroni", "bh", "none"])
def test_several_groups(r, adjust):
    theirs = r(
        """
        pairs <- rstatix::dunn_test(d[!is.na(d$x), ], x ~ g, p.adjust.method = adjust)
        test <- kruskal.test(x ~ g, d)
        list(
          h = test$statistic, p_value = test$p.value, pairs.z = pairs$statistic, pairs.p_value = pairs$p.adj
        )
        """,
        d=scores(),
        adjust=adjust.replace("bh", "BH"),
    )
    ours = stats.rank_test(scores(), group="g", adjust=adjust, missing="pairwise")
    assert ours.axes["pairs"] == ["b − a", "c − a", "c − b"]
    for name, value in theirs.items():
        assert_allclose(ours[name][..., 0], value, rtol=1e-10, err_msg=name)


def test_occasions(r):
    theirs = r("with(friedman.test(as.matrix(na.omit(d[1:3]))), c(statistic, p.value))", d=scores())
    ours = stats.rank_test(scores(), occasions=["x", "y", "z"], missing="drop")
    assert_allclose([ours.chi2[0], ours.p_value[0]], theirs, rtol=1e-10)


def test_samples_that_do_not_overlap_have_the_closed_forms():
    result = stats.rank_test([1, 2, 3], [4, 5, 6, 7])
    assert (result.w[0], result.u[0], result.rank_biserial[0]) == (0, 0, -1)
    assert result.p_value[0] == pytest.approx(2 / 35)
    assert result["groups.rank_sum"][:, 0].tolist() == [6, 22]
    assert result.conclusion.startswith("W = 0 (p = 0.05714), so H₀ is not rejected")


def test_a_p_value_beyond_the_range_of_doubles_keeps_its_logarithm():
    # R's (log(2) + pnorm(-(4e6 / 2 - 0.5) / sqrt(4e6 * 4001 / 12), log.p = TRUE)) / log(10)
    result = stats.rank_test(np.arange(2000), 2000 + np.arange(2000))
    assert result.log10_p[0] == pytest.approx(-653.115, abs=1e-3)


def test_a_variable_that_cannot_be_tested_is_left_out_and_named():
    result = stats.rank_test(scores().assign(y=1.0), group="g", missing="pairwise")
    assert result.axes["variables"] == ("x", "z")
    assert result.warnings == ("Not tested: 'y' is constant.",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"group": "g", "alternative": "less"}, "has no option alternative"),
        ({"group": "g", "levels": ["a"]}, "from 2 to 100 groups"),
        ({"occasions": ["x", "y"]}, "at least three occasions"),
        ({"first": "x", "second": "x"}, "'x − x' is always 0"),
        ({"first": "x"}, "both first and second"),
        ({"group": "g", "occasions": ["x", "y", "z"]}, "only one of these"),
    ],
)
def test_a_design_that_makes_no_test_is_refused(options, message):
    with pytest.raises(StatsError, match=message):
        stats.rank_test(scores(), missing="drop", **options)
