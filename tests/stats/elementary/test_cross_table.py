import numpy as np
import pandas as pd
import pytest

from reprokit import StatsError, stats
from reprokit.stats._elementary.exact import FirstCell
from tests.stats.survey import assert_agrees, assert_finite, survey


def random_table(shape, mean, seed=1):
    return 1 + np.random.default_rng(seed).negative_binomial(3, 3 / (3 + mean), shape)


@pytest.mark.parametrize(
    ("shape", "mean"), [((2, 2), 3), ((2, 2), 400), ((2, 5), 6), ((4, 3), 3), ((3, 3), 9)]
)
@pytest.mark.parametrize("correct", [True, False])
def test_tests_agree_with_r(r, shape, mean, correct):
    table = random_table(shape, mean)
    code = f"""
    test <- suppressWarnings(chisq.test(x, correct = {str(correct).upper()}))
    list(chi2 = test$statistic, df = test$parameter, p_value = test$p.value, expected = test$expected,
         residuals.pearson = test$residuals, residuals.adjusted = test$stdres,
         likelihood_ratio.chi2 = loglin(x, list(1, 2), print = FALSE)$lrt,
         fisher.p_value = fisher.test(x, workspace = 2e6)$p.value, shares.within_rows = proportions(x, 1))
    """
    assert_agrees(stats.cross_table(table, correct=correct), r(code, x=table))


def test_measures_of_association_agree_with_vcd(r):
    r.library("vcd")
    table = np.array([[4, 11], [9, 5]])
    code = """
    ratio <- oddsratio(as.table(x), log = FALSE)
    list(cramer_v = assocstats(x)$cramer, contingency = assocstats(x)$contingency, phi = -assocstats(x)$phi,
         odds_ratio = coef(ratio), odds_ratio.interval = confint(ratio),
         fisher.one_sided.p_value = fisher.test(x, alternative = "less")$p.value)
    """
    assert_agrees(stats.cross_table(table), r(code, x=table))


def test_the_conditional_odds_ratio_has_the_digits_that_r_prints(r):
    tables = np.array([random_table((2, 2), 2 + 3 * seed, seed) for seed in range(25)])
    code = "t(apply(x, 1, function(x) with(fisher.test(matrix(x, 2, byrow = TRUE)), c(estimate, conf.int))))"
    found = [np.hstack(FirstCell(table).conditional_odds_ratio(0.05)) for table in tables]
    np.testing.assert_allclose(found, r(code, x=tables.reshape(-1, 4)), rtol=1e-8)


def test_cases_weighted_rows_and_the_table_itself_give_one_result():
    rows = survey()
    table = pd.crosstab(rows["g"], rows["h"])
    expected = stats.cross_table(table)
    weighted = table.stack().rename("k").reset_index()
    for result in (stats.cross_table(rows, "g", "h"), stats.cross_table(weighted, "g", "h", counts="k")):
        assert_agrees(result, expected.values)
        assert result.axes == expected.axes


def test_a_zero_margin_is_left_out_and_an_empty_cell_has_no_odds_ratio():
    result = stats.cross_table([[5, 0, 0], [0, 0, 0], [1, 0, 4]])
    assert result.counts.tolist() == [[5, 0], [1, 4]]
    # Of the C(10, 5) ways to choose the first row, 6 give this table and 6 its mirror image.
    assert result.fisher.p_value == pytest.approx(12 / 252)
    assert "Left out of the rows, for having no cases: 2." in result.notes
    assert "The odds ratio is not given, because a cell is empty." in result.notes
    assert "Prefer Fisher's exact test" in result.warnings[0]
    assert_finite(result)


@pytest.mark.parametrize("table", [random_table((6, 6), 30), [[10**9, 2 * 10**9], [10**9, 10**9]]])
def test_fishers_test_is_omitted_where_the_tables_are_too_many(table):
    result = stats.cross_table(table)
    assert "too many tables" in result.notes[0]
    assert_finite(result)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 2], [0, 0]],), "in 1 level of the rows"),
        (([[1, 2], [1.5, 3]],), "whole numbers from 0 up, and does not in row 2"),
        (([[-1, 2], [1, 3]],), "whole numbers from 0 up, and does not in row 1"),
        ((survey(), None, "g"), "needs rows"),
        ((survey(), "g", "g"), "different columns"),
        ((survey(n=600), "x", "g"), "'x' has more than 500 levels"),
    ],
)
def test_what_is_no_table_is_refused(arguments, message):
    with pytest.raises(StatsError, match=message):
        stats.cross_table(*arguments)


@pytest.mark.parametrize(("column", "shares"), [("g", [0.5, 0.5]), ("g", [0.2, 0.8]), ("h", [0.2, 0.2, 0.6])])
def test_one_factor_agrees_with_r(r, column, shares):
    rows = survey(n=61)[[column]]
    expected = r(
        """counts <- table(d[[1]]); test <- chisq.test(counts, p = p)
        exact <- lapply(seq_along(p), function(i) binom.test(counts[[i]], sum(counts), p[i]))
        c(list(chi2 = test$statistic, p_value = test$p.value, fit.expected = test$expected,
               shares.interval = t(sapply(exact, `[[`, "conf.int"))),
          if (length(p) == 2) list(binomial.p_value = exact[[1]]$p.value))""",
        d=rows,
        p=shares,
    )
    rows.loc[61] = None
    assert_agrees(stats.cross_table(rows, column, proportions=shares, missing="drop"), expected)


def test_a_level_without_cases_counts_if_it_is_named():
    result = stats.cross_table({"coin": ["heads"] * 6}, "coin", proportions={"heads": 1, "tails": 1})
    assert (result["binomial.p_value"], result.reject) == (pytest.approx(2 / 2**6), True)


def test_a_binomial_p_value_below_the_range_of_doubles():
    result = stats.cross_table({"side": ["a", "b"], "n": [1, 1999]}, "side", counts="n")
    assert result["binomial.log10_p"] == pytest.approx(np.log10(2 * 2001) - 2000 * np.log10(2), rel=1e-9)


@pytest.mark.parametrize("table", [[[20, 9], [3, 14]], [[5, 4], [4, 6]], [[9, 2, 5], [7, 8, 1], [3, 6, 4]]])
@pytest.mark.parametrize("correct", [True, False])
def test_mcnemar_agrees_with_r(r, table, correct):
    expected = r(
        """test <- mcnemar.test(x, correct = correct == 1)
        c(list(mcnemar.chi2 = test$statistic, df = test$parameter, mcnemar.p_value = test$p.value),
          if (nrow(x) == 2) list(mcnemar.exact.p_value = binom.test(x[1, 2], x[1, 2] + x[2, 1])$p.value))""",
        x=np.array(table),
        correct=int(correct),
    )
    assert_agrees(stats.cross_table(table, paired=True, correct=correct), expected)


def test_a_paired_factor_may_lack_a_level():
    rows = {"before": ["no"] * 8, "after": ["no"] * 2 + ["yes"] * 6}
    result = stats.cross_table(rows, "before", "after", paired=True)
    assert result.counts.tolist() == [[2, 6], [0, 0]]
    assert result["mcnemar.chi2"] == pytest.approx(25 / 6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rows": "g", "columns": "h", "paired": True}, "needs the same levels twice"),
        ({"rows": "g", "paired": True}, "needs columns"),
        ({"rows": "g", "columns": "h", "proportions": [1, 1]}, "is for one factor"),
        ({"rows": "g", "proportions": [1, 0]}, "above zero"),
        ({"rows": "h", "proportions": [1, 1]}, "proportions"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    with pytest.raises(StatsError, match=message):
        stats.cross_table(survey(), **options)
