"""Rows that were rounded for print, and zeros. The author's numbers are numpy's, from the unrounded rows."""

import numpy as np
import pandas as pd
import pytest

ROWS = pd.DataFrame(np.random.default_rng(3).normal(5, 1, (15, 3)), columns=list("xyz"))


def texts(values, decimals=5):
    return np.char.mod(f"%.{decimals}f", values).tolist()


def test_rows_with_more_digits_are_named_but_excuse_nothing(audit):
    findings = audit({"mean": texts(ROWS.mean()), "cov": texts(ROWS.cov())}, ROWS.round(1))
    assert {(f.verdict, f.cause) for f in findings} == {("differs", "rounded_rows")}
    assert "Rows that are rounded to their printed digits allow" in findings[0].explanation


def test_a_lone_number_gets_the_possibility_and_no_cause(audit):
    [finding] = audit({"mean[1]": texts(ROWS.x.mean())}, ROWS.round(1))
    assert finding.cause is None
    assert "too little evidence" in finding.explanation


def test_numbers_that_agree_to_many_digits_rule_such_rows_out(audit):
    listed = ROWS.round(1)
    findings = audit({"mean": texts(ROWS.mean()), "cov": texts(listed.cov())}, listed)
    assert not any("Rows that" in f.explanation for f in findings[:3])


def test_gaps_that_no_rows_give_together_rule_them_out(audit):
    # T² and F are proportional, whatever the rows.
    listed = ROWS.round(1)
    t2 = 15 * (listed.mean() - 5) @ np.linalg.solve(listed.cov(), listed.mean() - 5)
    findings = audit({"t2": texts(t2 * 1.01), "f": texts(t2 * 12 / 42 * 0.99)}, listed, mu0=[5, 5, 5])
    assert not any("Rows that" in f.explanation for f in findings)


def test_eigenvalues_that_are_zero_may_be_printed_as_rounding_error(audit):
    keys = {"method": "manova", "formula": "cbind(x, y, z) ~ g"}
    printed = [{"g.eigenvalues[3]": text} for text in ("-7.801056e-17", "1.4e-15", "2.1e-5")]
    findings = audit(printed, ROWS.assign(g=np.resize(list("ab"), 15)), **keys)
    assert [f.verdict for f in findings] == ["agrees", "agrees", "differs"]


def test_the_mean_of_centred_rows_may_be_printed_as_rounding_error(audit):
    findings = audit({"mean": ["-7.8e-17", "3.1e-16", "4.2e-10"]}, ROWS - ROWS.mean())
    assert [f.verdict for f in findings] == ["agrees", "agrees", "differs"]


@pytest.mark.parametrize("units", [[1e-17] * 3, [1e-17, 1, 1]])
def test_a_value_in_tiny_units_is_no_zero(audit, units):
    assert audit({"mean[1]": "-7.8e-17"}, ROWS * units)[0].verdict == "differs"


def test_a_summary_of_standard_deviations_and_correlations_is_rounded_too(audit):
    summary = {
        "n": 15,
        "mean": texts(ROWS.mean(), 6),
        "sd": texts(ROWS.std(), 2),
        "cor": texts(ROWS.corr(), 2),
    }
    printed = {"cov[1]": texts(ROWS.cov().x), "cov[2, 2]": texts((round(ROWS.y.std(), 2) + 0.006) ** 2)}
    findings = audit(printed, {"summary": summary})
    assert [f.cause for f in findings] == ["rounded_input"] * 3 + [None]
