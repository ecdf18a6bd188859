"""What names, siblings and rows reveal of wrong numbers. The right ones come from pandas and scipy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.search.papers import all_agree, check, comparison, doubted, from_data, p


def about(words, table, name):
    return f"We compared {words} in the two arms. " + comparison(table, name).replace(
        "One group", f"For {words}, the drug group"
    ).replace("the other", "the placebo group")


@pytest.fixture
def trials(study):
    """Twelve trials of each participant, half of them of each kind, which are also data.csv."""
    rng = np.random.default_rng(3)
    rows = study.rename(columns={"id": "participant"}).merge(
        pd.DataFrame({"cue": ["valid", "invalid"] * 6}), how="cross"
    )
    rows["latency"] = np.round(rng.normal(500 + 40 * (rows.cue == "invalid"), 60))
    rows.to_csv("data.csv", index=False)
    return rows


def test_what_is_known_of_a_participant_counts_once(study, trials):
    counts = study.arm.value_counts()
    text = (
        f"There were {counts.drug} participants in the drug arm and {counts.placebo} in the placebo arm.\n\n"
    )
    run = check(text + about("recall", study, "recall") + about("mood", study, "mood"))
    assert not doubted(run)
    assert len(from_data(run)) >= 14
    assert "wide: {id: participant" in run.spec
    assert "cue" not in run.spec


def test_a_wrong_test_of_conditions_that_nothing_else_reports_is_doubted(study, trials):
    means = trials.pivot_table("latency", "participant", "cue")
    wrong = f"{stats.ttest_rel(means.invalid, means.valid).statistic + 0.3:.2f}"
    text = f"Latency was longer after an invalid than after a valid cue, t(59) = {wrong}, p < .001."
    assert doubted(check(about("recall", study, "recall") + about("mood", study, "mood") + text)) == [wrong]


def test_another_variables_numbers_do_not_pass_though_it_is_never_named(study):
    right = about("recall", study, "recall") + about("mood", study, "mood")
    run = check(right + about("weight", study, "pulse"))
    assert {each.reason for each in run.queries} == {
        "These are the numbers of pulse, but the words name weight."
    }
    assert f"{study[study.arm == 'drug'].pulse.mean():.2f}" not in {each.printed for each in from_data(run)}


def test_columns_whose_names_the_document_never_uses_are_not_taken_for_misnamed(study):
    study.rename(columns={"recall": "v7", "mood": "w2"}).to_csv("data.csv", index=False)
    words = "recall, whatever the weight"
    assert all_agree(check(about(words, study, "recall") + about("mood", study, "mood")), 14)


@pytest.mark.parametrize(
    ("column", "words"),
    [("RT", "reaction time"), ("plsr", "pleasure"), ("recall_total", "recall")],
    ids=["initials", "consonants", "total"],
)
def test_a_stale_sentence_is_found_under_a_terse_name(study, column, words):
    study.rename(columns={"recall": column}).to_csv("data.csv", index=False)
    earlier = study.assign(recall=study.recall + np.resize([3.1, -1.2, 0.4], len(study)))
    run = check(
        about("mood", study, "mood") + about("pulse", study, "pulse") + about(words, earlier, "recall")
    )
    assert f"{earlier[earlier.arm == 'drug'].recall.mean():.2f}" in doubted(run)


def test_the_df_of_a_test_that_is_not_found_is_not_confirmed(study):
    run = check(comparison(study, "recall") + f"It was not so at the end, t(58) = 0.77, {p(0.444)}.")
    assert all_agree(run, 7)


def test_a_misprint_in_a_late_digit_differs_where_the_other_digits_show_the_data_to_be_exact(study):
    summary = study.groupby("arm").recall.agg(["mean", "std"])
    wrong = f"{summary['mean'].drug + 0.00023:.5f}"
    text = (
        f"Recall was higher with the drug (M = {wrong}, SD = {summary['std'].drug:.5f}) than with placebo "
        f"(M = {summary['mean'].placebo:.7f}, SD = {summary['std'].placebo:.7f})."
    )
    run = check(text)
    assert [each.printed for each in run.audit if each.verdict == "differs"] == [wrong]


def test_a_trend_follows_the_order_of_the_rows_where_sorting_gives_another(study):
    order = ["plain", "coast", "hills"]
    study.sort_values("site", key=lambda own: own.map(order.index)).to_csv("data.csv", index=False)
    groups = [study.recall[study.site == each] for each in order]
    error = sum(((each - each.mean()) ** 2).sum() for each in groups) / 57
    # The closed form of the contrast (-1, 0, 1).
    trend = (groups[2].mean() - groups[0].mean()) ** 2 / (error * (1 / len(groups[0]) + 1 / len(groups[2])))
    overall = stats.f_oneway(*groups)
    run = check(
        comparison(study, "mood")
        + f"Recall by site gave F(2, 57) = {overall.statistic:.4f}, {p(overall.pvalue)}. "
        f"The linear trend of site was F(1, 57) = {trend:.4f}, {p(stats.f.sf(trend, 1, 57))}."
    )
    assert all_agree(run, 15)


def test_a_p_value_that_only_fits_the_rounded_statistic_does_not_pass(study):
    a, b = (values for _, values in study.groupby("arm").recall)
    t = stats.ttest_ind(a, b)
    # A t within the rounding of the printed one has this p-value, and the data do not.
    shown = round(t.statistic, 1)
    other = f"{2 * stats.t.sf(shown + np.sign(shown - t.statistic) * 0.04, 58):.7f}"
    text = about("recall", study, "recall").partition("t(58)")[0] + f"t(58) = {shown}, p = {other}."
    assert doubted(check(about("mood", study, "mood") + text)) == [other]


def test_a_sheet_of_other_people_with_the_same_numbers_is_not_joined(study):
    people = study.rename(columns={"id": "participant"})
    people.to_csv("data.csv", index=False)
    others = people[["participant"]].assign(arm=[*people.arm[::-1]], recall=[*people.recall[::-1]])
    others.assign(x=1.5, y=people.mood, z=people.pulse).to_csv("pilot.csv", index=False)
    run = check(about("recall", study, "recall") + about("mood", study, "mood"), "data.csv", "pilot.csv")
    assert all_agree(run, 14)
    assert "join" not in run.spec
