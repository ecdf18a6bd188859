"""Wrong values are made here from the perspiration worksheet's figures and scipy.stats."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reprokit._audit.causes import search

T2, F, SE = 9.738773, 2.904546, np.sqrt(2.879368 / 20)


@pytest.mark.parametrize(
    ("printed", "cause", "words"),
    [
        ({"t2": "2.9045"}, "wrong_label", "that of the equivalent F statistic (f = 2.904546)"),
        ({"wilks": "0.01595342"}, "wrong_label", "that of the likelihood ratio"),
        ({"det_sigma0": "1.226 × 10⁷"}, "wrong_label", "det_sscp0 = 1.22650 × 10⁷"),
        ({"intervals.bonferroni[1]": ["3.846", "5.434"]}, "wrong_label", "intervals.t[1, 1] = 3.84584"),
        ({"t2": f"{T2 * 20 / 19:.2f}"}, "divisor", "divisor n"),
        ({"cov[1]": ["2.74", "9.51", "-1.72"]}, "divisor", "divisor n"),
        ({"p_value": f"{stats.f.sf(F, 3, 19):.4f}"}, "df", "df2 = 19 for 17"),
        ({"f_critical": f"{stats.f.isf(0.05, 17, 3):.2f}"}, "df", "exchanged"),
        ({"df1": "17", "df2": "3"}, "df", "exchanged"),
        ({"multiplier.t": "1.960"}, "df", "df_error = ∞"),
        ({"critical": f"{57 / 17 * stats.f.isf(0.01, 3, 17):.2f}"}, "alpha", "α = 0.01"),
        ({"p_value": "0.032"}, "one_tail", "half"),
        ({"p_value": "0.9351"}, "one_tail", "lower tail"),
        ({"intervals.t[1, 2]": f"{4.64 + stats.t.isf(0.05, 19) * SE:.3f}"}, "one_tail", "one-tailed"),
        ({"cov[1, 3]": "1.81"}, "sign", "opposite sign"),
        ({"t2": "9.783773"}, "swapped_digits", "9.738773"),
        ({"p_value": "0.6049"}, "swapped_digits", "0.0649"),
        ({"cov[2, 2]": "199.18842"}, "wrong_digit", "1 for 7"),
        ({"mean": ["9.965", None, "4.64"]}, "swapped_cells", "belongs in the cell mean["),
        ({"t2": "97.39"}, "decimal_point", "times 10"),
        ({"det_sigma": "1.014e-3"}, "decimal_point", "off by 6"),
        ({"t2": f"{np.sqrt(T2):.4f}"}, "square", "square root"),
    ],
)
def test_each_kind_of_mistake_is_named(audit, printed, cause, words):
    findings = audit(printed)
    assert {(f.verdict, f.cause) for f in findings} == {("differs", cause)}
    assert words in findings[0].explanation


def test_a_number_with_no_cause_gets_the_size_of_its_gap(audit):
    [finding] = audit({"t2": "11.11"})
    assert finding.cause is None
    assert (
        finding.explanation == "No cause was found. The printed value is 1.37 (14%) above the computed one."
    )


def test_few_digits_need_other_numbers_to_bear_the_cause_out(audit):
    assert audit({"cov[1, 1]": "2.7"})[0].cause is None
    findings = audit({"cov[1, 1]": "2.7", "cov[2, 2]": "189.8", "cov[3, 3]": "3.4"})
    assert [f.cause for f in findings] == ["divisor"] * 3


def test_a_weak_match_is_named_with_a_warning_unless_other_numbers_deny_it(audit):
    alone = audit({"t2": "10.3"})[0]
    assert alone.cause == "divisor"
    assert "may be an accident" in alone.explanation
    assert audit({"t2": "10.3", "f": "2.9045", "cov[1, 1]": "2.879"})[0].cause is None


def test_an_established_mistake_is_not_taken_for_truncation(audit):
    findings = audit({"cov[1, 2]": "9.51", "cov[2, 2]": "189.8", "cov[1, 3]": "-1.7", "cov[2, 3]": "-5"})
    assert [f.cause for f in findings] == ["divisor"] * 4


def test_a_shared_cause_keeps_its_name_and_gains_a_root(audit):
    findings = audit({"t2": f"{T2 * 20 / 19:.4f}", "f": f"{F * 20 / 19:.4f}"})
    assert [(f.cause, f.root) for f in findings] == [("divisor", None), ("divisor", "t2")]


def test_arbitrary_errors_are_seldom_given_a_cause(audit):
    rng = np.random.default_rng(1)
    exact = {"t2": T2, "f": F, "critical": 10.7186, "half_lengths[1]": 10.36503, "intervals.t[1, 2]": 5.43416}
    findings = [
        audit({name: f"{value + rng.choice([-1, 1]) * rng.integers(3, 300) / 1000:.3f}"})[0]
        for name, value in exact.items()
        for _ in range(20)
    ]
    assert sum(f.verdict == "differs" for f in findings) >= 99
    assert sum(f.cause is not None for f in findings) <= 6


@pytest.mark.parametrize(
    ("printed", "changes"),
    [
        ({"t2": "10.9"}, True),
        ({"t2": "10.5"}, False),
        ({"t2": "2.9045"}, False),
        ({"f": "3.3"}, True),
        ({"f": "3.1"}, False),
        ({"critical": "7.81"}, True),
        ({"f_critical": "2.44"}, True),
        ({"chi2.critical": "11.34"}, True),
        ({"p_value": "0.0209"}, True),
        ({"p_value": "0.09"}, False),
        ({"p_value": "< .05"}, True),
        ({"p_value": "< .06"}, False),
        ({"chi2.p_value": "> .05"}, True),
        # At the critical T², Wilks' lambda is 1 / (1 + 10.7186 / 19) = 0.63933, and Λ is 0.011409.
        ({"wilks": "0.635"}, True),
        ({"wilks": "0.645"}, False),
        ({"wilks": "0.01595342"}, True),
        ({"likelihood_ratio": "0.0112"}, True),
        ({"likelihood_ratio": "0.0117"}, False),
        ({"reject": True}, True),
        ({"mean[1]": "6.46"}, False),
    ],
)
def test_a_claim_that_changes_the_decision_is_marked(audit, printed, changes):
    [finding] = audit(printed)
    assert (finding.verdict, finding.changes_decision) == ("differs", changes)


def test_a_wrong_decision_points_to_the_number_behind_it(audit):
    findings = audit({"critical": "7.81", "reject": True})
    assert [(f.cause, f.root) for f in findings] == [("wrong_label", None), ("follows", "critical")]


def test_a_search_that_is_cut_short_says_so(audit, monkeypatch):
    monkeypatch.setattr(search, "MAX_RECOMPUTATIONS", 1)
    [finding] = audit({"t2": f"{T2 * 20 / 19:.4f}"})
    assert (finding.verdict, finding.cause) == ("differs", None)
    assert "reached its limit" in finding.explanation


NAMES = [
    "n",
    "p",
    "alpha",
    "df2",
    "df_error",
    "mean[1]",
    "cov[1, 1]",
    "cov[1, 2]",
    "cov_inverse[2, 2]",
    "t2",
    "f",
    "p_value",
    "log10_p",
    "critical",
    "f_critical",
    "wilks",
    "eigenvalues[3]",
    "eigenvectors[1, 1]",
    "half_lengths[3]",
    "intervals.t2[1, 1]",
]
ABSURD = ["0", "-1", "0.0", "3", "2.9", "1e-999999", "9e999999", "-1e308", "1e-320", "< 0", "> 1e400", "0e99",
          "1" * 99, "0." + "3" * 97]  # fmt: skip


@pytest.mark.parametrize(
    "data", [None, {"summary": {"n": 5, "mean": [1, 0, 0], "cov": np.eye(3, dtype=int)}}]
)
@given(st.dictionaries(st.sampled_from(NAMES), st.sampled_from(ABSURD), min_size=1, max_size=8))
def test_absurd_claims_get_a_verdict_and_an_explanation(audit, data, printed):
    findings = audit(printed, data)
    assert [f.quantity for f in findings] == list(printed)
    assert all(f.explanation and len(f.shown) < 120 for f in findings if f.verdict != "agrees")
