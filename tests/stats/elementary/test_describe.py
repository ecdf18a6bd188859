from decimal import Decimal
from functools import reduce
from operator import add

import numpy as np
import pandas as pd
import pytest

from reprokit import StatsError, stats
from reprokit._core.convert import to_sample
from reprokit.stats._pairwise import Pairwise
from tests.stats.survey import MEASURES, assert_agrees, assert_finite, survey

STATISTICS = """
rules <- list(n = length, mean = mean, sd = sd, variance = var, minimum = min, maximum = max, median = median,
              q1 = function(x) quantile(x, 0.25), q3 = function(x) quantile(x, 0.75), iqr = IQR,
              se = function(x) t.test(x)$stderr)
"""


@pytest.mark.parametrize("gaps", [0, 5])
def test_all_rows_agree_with_r(r, gaps):
    r.library("psych")
    rows = survey(gaps=gaps)[MEASURES]
    code = """
    cronbach <- function(of) suppressWarnings(alpha(of(d, use = "pairwise")))$total$raw_alpha
    c(lapply(rules, function(rule) sapply(d, function(x) rule(na.omit(x)))), list(
      missing = colSums(is.na(d)), interval = t(sapply(d, function(x) t.test(x)$conf.int)),
      cov = cov(d, use = "pairwise"), cor = cor(d, use = "pairwise"),
      cronbach_alpha = cronbach(cov), cronbach_alpha.standardised = cronbach(cor)))
    """
    assert_agrees(stats.describe(rows, missing="pairwise"), r(STATISTICS + code, d=rows))


@pytest.mark.parametrize("term", ["g", "h", "g:h"])
def test_margins_and_cells_agree_with_r(r, term):
    rows = survey(n=80, gaps=5)
    code = f"""
    groups <- split(d[1:4], with(transform(d, g = factor(g), h = factor(h)), {term}))
    table <- function(rule) t(sapply(groups, function(group) sapply(group, function(x) rule(na.omit(x)))))
    c(lapply(rules, table), list(count = sapply(groups, nrow), share = sapply(groups, nrow) / nrow(d)))
    """
    expected = {f"by.{term}.{name}": value for name, value in r(STATISTICS + code, d=rows).items()}
    assert_agrees(stats.describe(rows, ["g", "h"], missing="pairwise"), expected)


def test_a_groups_matrices_are_those_of_pandas():
    rows = survey(gaps=3)
    result = stats.describe(rows, "g", missing="pairwise")
    own = rows.loc[rows["g"] == "b", MEASURES]
    np.testing.assert_allclose(result["by.g.cov"][1], own.cov())
    np.testing.assert_allclose(result["by.g.cor"][1], own.corr())


@pytest.mark.parametrize(("definition", "method"), [(6, "weibull"), (2, "averaged_inverted_cdf")])
@pytest.mark.parametrize("n", [1, 2, 7, 8, 10])
def test_other_programs_quartiles_are_numpys(definition, method, n):
    x = survey(n=n)["x"]
    found = stats.describe(x).details["quartiles"][definition]
    expected = np.quantile(x, [0.25, 0.5, 0.75], method=method)
    assert [found[name][0] for name in ("q1", "median", "q3")] == pytest.approx(expected)


def test_counts_need_no_numbers_and_a_margin_keeps_rows_that_lack_another_factor():
    rows = pd.DataFrame(
        {"g": ["b", "a", "b", "b"], "h": pd.Categorical(["lo", "hi", None, "lo"], ["lo", "hi", "no"])}
    )
    result = stats.describe(rows, ["g", "h"], missing="pairwise")
    assert result["by.g.share"].tolist() == [0.25, 0.75]
    assert (result.axes["h groups"], result["by.h.count"].tolist()) == (("lo", "hi"), [2, 1])
    assert result.axes["g:h groups"] == ("a, hi", "b, lo")


def test_what_is_undefined_is_left_off_its_axes_with_a_note():
    rows = {"x": [1, 2, 4, 3, 9, 5], "y": [3, 1, 2, 7, 7, 1], "none": [None] * 6, "g": list("aaabbc")}
    result = stats.describe(rows, "g", missing="pairwise")
    assert result.n.tolist() == [6, 6, 0]
    assert result.to_frame("by.g.mean").index.tolist() == ["a", "b", "c"]
    assert result.to_frame("by.g.sd").loc["b"].to_dict() == pytest.approx({"x": 18**0.5, "y": 0})
    assert "SDs and intervals need 2 values, so those by g leave out group 'c' and 'none'." in result.notes
    assert_finite(result)


def test_one_row_has_a_mean_and_no_spread():
    result = stats.describe([[1, 2]])
    assert result["median"].tolist() == [1, 2]
    assert "sd" not in result
    assert_finite(result)


def test_a_shared_offset_costs_no_digits():
    """NIST's NumAcc4 in small: the SD is 0.1 exactly."""
    x = [Decimal("10000000.2"), *map(Decimal, ["10000000.1", "10000000.3"] * 5)]
    assert stats.describe({"x": [None, *x]}, missing="pairwise").sd[0] == pytest.approx(0.1, rel=1e-14)


def test_chunks_merge_to_the_moments_that_pandas_gives_for_the_whole():
    rows = survey(gaps=12)[MEASURES] + 1e4
    rows.loc[:9, "z"] = np.nan
    sample = to_sample(rows, incomplete=True)
    merged = reduce(
        add, (Pairwise.of(sample.take(slice(*ends))) for ends in [(0, 1), (1, 9), (9, 30), (30, 47)])
    )
    for name, expected in {"mean": rows.mean(), "cov": rows.cov(), "cor": rows.corr()}.items():
        np.testing.assert_allclose(getattr(merged, name), expected, rtol=1e-9)


def test_a_summary_has_no_quartiles_and_no_groups():
    summary = stats.Moments.from_summary(25, [1, 2], [[4, 1], [1, 1]])
    result = stats.describe(summary)
    assert (result.se.tolist(), result.cronbach_alpha) == ([0.4, 0.2], pytest.approx(4 / 7))
    assert "median" not in result
    with pytest.raises(StatsError, match="needs the rows"):
        stats.describe(summary, "V1")


def test_counts_of_levels_agree_with_r(r):
    rows = survey(n=80, gaps=5)
    rows.loc[[3, 17, 40], "h"] = "none"
    expected = r(
        """h <- factor(d$h, c("hi", "lo", "mid"))
        list(levels.h.count = table(h), levels.h.share = proportions(table(h)),
             levels.h.missing = sum(is.na(h)),
             by.g.levels.h.count = table(d$g, h), by.g.levels.h.share = proportions(table(d$g, h), 1),
             by.g.levels.h.missing = tapply(is.na(h), d$g, sum))""",
        d=rows,
    )
    rows["h"] = rows["h"].mask(rows["h"] == "none")
    assert_agrees(stats.describe(rows, "g", categories="h", missing="pairwise"), expected)


def test_a_group_with_no_level_has_no_shares():
    rows = {"g": list("aabb"), "smokes": [1, 0, None, None]}
    result = stats.describe(rows, "g", categories="smokes", missing="pairwise")
    assert result.to_frame("by.g.levels.smokes.share").to_dict("index") == {"a": {"0": 0.5, "1": 0.5}}
    assert_finite(result)


@pytest.mark.parametrize("n", [1, 2, 7, 8, 9, 10])
def test_tukeys_hinges_are_rs(r, n):
    x = survey(n=n)["x"]
    found = stats.describe(x).details["quartiles"]["hinges"]
    expected = r("fivenum(x)[2:4]", x=x.to_numpy())
    assert [found[name][0] for name in ("q1", "median", "q3")] == pytest.approx(expected)
