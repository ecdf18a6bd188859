"""Short papers, each with one kind of error or with none, and the verdict that a reader would give.

The papers and their data in ``cases`` are made up. What is wrong in each is said beside its test.
"""

from pathlib import Path

import pytest

import reprokit
from reprokit._pipeline.check import check

CASES = Path(__file__).parent / "cases"


def outcome_of(case, files):
    """A spec is audited, and a document with its data is checked."""
    first, *data = (CASES / case / name for name in files.split())
    return check(first, data) if data else reprokit.run(first)._outcome


def with_verdict(outcome, *verdicts):
    return [each.printed for each in outcome.findings if each.verdict in verdicts and each.basis == "data"]


def doubted(outcome):
    differing = [each.printed for each in outcome.findings if each.verdict == "differs"]
    return [*differing, *(each.printed for each in outcome.queries)]


@pytest.mark.parametrize(
    ("case", "files", "right"),
    [
        # The data are proportions, and the SD is in percent as its mean is.
        ("percent-mean-bare-sd", "spec.yaml", "12.11"),
        # The p-value is that of a pair of groups, and not of the mean beside it.
        ("posthoc-p-to-intercept", "spec.yaml", "7.2%"),
        # "Relative to control" does not make the mean the control group's.
        ("right-prose-accused", "order.yaml", "24.35"),
        # 1388.83 is rounded to tens.
        ("right-prose-accused", "tens.yaml", "1390"),
        ("stale-table-passes", "before.yaml", "62.37"),
        # The mean change over the SD at baseline, as the text says.
        ("d-baseline-sd", "paper.md data.csv", "0.65"),
        # d ± t √((n₁ + n₂)/(n₁n₂) + d²/(2(n₁ + n₂))), in R.
        ("d-interval", "paper.md data.csv", "1.14"),
        # 2t/√df from the printed t = 2.08.
        ("d-from-printed-t", "paper.md data.csv", "2.08"),
    ],
)
def test_a_right_paper_passes(case, files, right):
    outcome = outcome_of(case, files)
    assert (doubted(outcome), outcome.status().name) == ([], "PASS")
    assert right in with_verdict(outcome, "agrees", "rounding")


@pytest.mark.parametrize(
    ("case", "files", "count"),
    [
        # A d over the placebo group's SD.
        ("right-prose-accused", "glass.md glass.csv", 14),
        # The intervals are those of R's effectsize::eta_squared.
        ("eta-interval", "paper.md data.csv", 14),
        # Each effect's sum of squares over all those within subjects, from afex::aov_ez.
        ("eta-squared-jasp", "paper.md data.csv", 14),
    ],
)
def test_an_effect_size_of_another_known_kind_agrees(case, files, count):
    outcome = outcome_of(case, files)
    assert doubted(outcome) == []
    assert len(with_verdict(outcome, "agrees", "rounding")) >= count


@pytest.mark.parametrize(
    ("case", "files", "wrong"),
    [
        # The coefficient is 0.845.
        ("model-per-column-table-unread", "spec.yaml", ["1.045"]),
        # 30 of 41 is 73.2%.
        ("percentages-unseen", "spec.yaml", ["83.2%"]),
        # 36.7% of 30 is 11.
        ("table1-counts-unread", "spec.yaml", ["27"]),
        # The mean is 62.37. The spec says nothing of smokers, whose row is right.
        ("table1-misprint-passes", "spec.yaml", ["71.25"]),
        # Each is the upper end of the mean's interval.
        ("wrong-mean-agrees", "spec.yaml", ["85", "84", "84", "150", "142", "146"]),
        # The correlation and its interval are negative.
        ("pass-on-stale-or-swapped", "sign.yaml", [".51", ".32", ".67"]),
        # The two groups, the two columns or the two occasions have changed places.
        ("pass-on-stale-or-swapped", "swapped.md data.csv", ["24.35", "3.56", "20.82", "4.19"]),
        (
            "wrong-label-agrees",
            "columns.md data.csv",
            ["20.83", "4.19", "32.58", "7.53", "24.35", "3.56", "27.60", "7.65"],
        ),
        ("wrong-label-agrees", "prepost.md full.csv", ["10.63", "2.58", "10.02", "2.05"]),
    ],
)
def test_the_wrong_numbers_differ_and_no_other_is_doubted(case, files, wrong):
    outcome = outcome_of(case, files)
    assert with_verdict(outcome, "differs") == doubted(outcome) == wrong


@pytest.mark.parametrize(
    ("case", "files", "wrong"),
    [
        # The test of rt is t(70) = −0.78.
        ("pass-on-stale-or-swapped", "df.yaml", "-2.14"),
        ("pass-on-stale-or-swapped", "sign.md data.csv", ".51"),
        # The data changed after the paper was written.
        ("pass-on-stale-or-swapped", "full.md three-rows-fewer.csv", "24.35"),
        ("pass-on-stale-or-swapped", "paper.md corrected.csv", "24.35"),
        ("stale-table-passes", "spec.yaml", "62.37"),
        # Recall's numbers are given for anxiety, and its slope for age.
        ("wrong-label-agrees", "variable.yaml", "24.35"),
        ("wrong-label-agrees", "variable.md data.csv", "24.35"),
        ("wrong-label-agrees", "predictor.md full.csv", "-5.01"),
    ],
)
def test_a_wrong_result_is_doubted_and_does_not_pass(case, files, wrong):
    outcome = outcome_of(case, files)
    assert wrong in doubted(outcome)
    assert not outcome.passes()


def test_a_number_under_an_unknown_label_is_not_taken_for_a_spread():
    # "g2 = 0.47" is a garbled η², which is 0.45. The pooled SD happens to be 0.4665.
    outcome = outcome_of("label-read-as-sd", "paper.md data.csv")
    assert "4.06" in with_verdict(outcome, "agrees")
    assert "0.47" not in with_verdict(outcome, "agrees", "rounding")


def test_a_wrong_mean_is_held_against_the_group_that_is_named():
    # The mean of the AS trees is −0.123. Another group has the same SD, and a mean of 0.641.
    outcome = outcome_of("wrong-group", "paper.md data.csv")
    (found,) = (each for each in [*outcome.findings, *outcome.queries] if each.printed == "0.12")
    assert found.computed == pytest.approx(-0.123, abs=5e-4)
