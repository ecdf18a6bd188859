"""A misprint must not hide its result from the search. The right numbers come from pandas and scipy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.search.papers import all_agree, check, comparison, doubted, from_data, p
from tests.search.test_check import described


def agreeing(run):
    return [each.printed for each in from_data(run) if each.verdict == "agrees"]


def pooled(table, name):
    """Student's test between the arms, and Cohen's d."""
    a, b = (values for _, values in table.groupby("arm")[name])
    test = stats.ttest_ind(a, b)
    return test, test.statistic * np.sqrt(1 / len(a) + 1 / len(b))


def test_a_statistic_that_does_not_fit_its_right_p_value_takes_the_blame(study):
    test, _ = pooled(study, "weight")
    wrong = f"{test.statistic + 0.4:.2f}"
    run = check(f"{described(study)}They differed once more, t(58) = {wrong}, p = {test.pvalue:.4f}.")
    assert doubted(run) == [wrong]
    assert f"{test.pvalue:.4f}" in agreeing(run)[-1]


def test_a_right_effect_size_finds_a_misprinted_test(study):
    test, d = pooled(study, "weight")
    wrong = f"{test.statistic + 0.12:.2f}"
    run = check(f"{described(study)}They differed once more, t(58) = {wrong}, d = {d:.3f}.")
    assert doubted(run) == [wrong]


def test_a_test_is_of_the_subgroup_that_has_its_degrees_of_freedom(study):
    rng = np.random.default_rng(3)
    table = pd.DataFrame({"grade": np.repeat([3, 4], [40, 46]), "arm": ["drug", "placebo"] * 43})
    table["score"] = (rng.normal(50, 10, 86) + 12 * (table.arm == "drug")).round(1)
    table.to_csv("data.csv", index=False)
    (third, d), (fourth, _) = (pooled(own, "score") for _, own in table.groupby("grade"))
    means = table[table.grade == 3].groupby("arm").score
    (m, sd), (m2, sd2) = ((f"{x.mean():.2f}", f"{x.std():.2f}") for _, x in means)
    text = (
        f"The youngest had a higher score under the drug (M = {m}, SD = {sd}) than under placebo (M = {m2}, "
        f"SD = {sd2}), t(38) = {third.statistic:.2f}, d = {d:.2f}, and so did the others, t(44) = {{}}."
    )
    assert all_agree(check(text.format(f"{fourth.statistic:.2f}")), 9)
    wrong = f"{fourth.statistic + 0.27:.2f}"
    assert doubted(check(text.format(wrong))) == [wrong]


def test_a_pair_of_names_in_a_row_still_names_each(study):
    r = stats.pearsonr(study.sleep, study.weight)
    run = check(
        f"{described(study)}We correlated weight with sleep, r(58) = {-r.statistic:.2f}, {p(r.pvalue)}."
    )
    assert doubted(run) == [f"{-r.statistic:.2f}"]


def test_a_mean_age_is_of_everyone_though_its_sentence_names_groups(study):
    study["age"] = np.random.default_rng(4).integers(18, 60, 60)
    study.to_csv("data.csv", index=False)
    wrong = f"{study.age.mean() + 0.25:.2f}"
    run = check(f"Volunteers (mean age = {wrong} years) took a drug or a placebo.\n\n{described(study)}")
    assert [(each.printed, each.computed) for each in run.queries] == [
        (wrong, pytest.approx(study.age.mean()))
    ]


def test_a_lone_number_does_not_agree_by_chance_among_many_that_are_not_ours(study):
    share = f"{100 * (study.site == 'coast').mean():.1f}"
    rows = "".join(f"| Answer {chr(65 + k)} | {0.7 + 1.9 * k:.1f} |\n" for k in range(12))
    table = f"Table 2. What they ate\n\n| Food | Percent |\n|---|---|\n{rows}| Fish | {share} |\n\n"
    sites = ", ".join(
        f"{100 * each:.1f}% on the {name}" for name, each in study.site.value_counts(True).items()
    )
    run = check(f"{described(study)}By site, they lived {sites}.\n\n{table}")
    assert f"{share}%" in agreeing(run)
    assert share not in agreeing(run)


def test_the_only_result_of_a_paper_is_doubted_if_its_other_numbers_and_names_are_ours(study):
    fit = stats.linregress(study.sleep, study.recall)
    wrong = f"{fit.stderr * 1.08:.3f}"
    run = check(f"Sleep predicted recall, b = {fit.slope:.3f}, SE = {wrong}, {p(fit.pvalue)}.")
    assert doubted(run) == [wrong]


def test_a_scale_is_reversed_round_the_stated_midpoint_though_nobody_chose_one_end(study):
    rng = np.random.default_rng(8)
    trait = rng.normal(4.6, 0.8, 60) + 0.5 * (study.arm == "drug")
    items = (trait.to_numpy()[:, None] + rng.normal(0, 0.5, (60, 4))).round().clip(3, 7)
    items[:, 3] = (8 - items[:, 3]).clip(2)
    study["hope"] = (items[:, :3].sum(axis=1) + 8 - items[:, 3]) / 4
    study.drop(columns="hope").assign(**{f"hope{k + 1}": items[:, k] for k in range(4)}).to_csv(
        "data.csv", index=False
    )
    assert (items.min(), items.max()) == (2, 7)
    text = f"Hope was rated on a 7-point scale.\n\n{described(study)}{comparison(study, 'hope')}"
    assert all_agree(check(text), 35)


def test_a_difference_is_taken_the_way_round_that_the_document_has_it(study):
    study["pain_post"] = (study.weight - 4 - 3 * (study.arm == "drug") + study.sleep % 3).round(1)
    study["fall"] = study.weight - study.pain_post
    study.drop(columns="fall").rename(columns={"weight": "pain_pre"}).to_csv("data.csv", index=False)
    text = described(study) + comparison(study, "fall").replace(
        "the other", "the other in the change of pain"
    )
    run = check(text)
    assert all_agree(run, 35)
    assert "pain_pre - pain_post" in run.spec


def test_a_partial_correlation_is_found_by_its_three_names(study):
    (_, xy, xz), (_, _, yz), _ = study[["weight", "recall", "pulse"]].corr().to_numpy()
    r = (xy - xz * yz) / np.sqrt((1 - xz**2) * (1 - yz**2))
    run = check(f"{described(study)}Controlling for pulse, weight went with recall, partial r(57) = {r:.3f}.")
    assert all_agree(run, 30)


def test_a_p_value_beside_a_right_rank_statistic_is_doubted(study):
    w = stats.mannwhitneyu(*(values for _, values in study.groupby("arm").recall))
    run = check(
        f"{described(study)}For recall, a Wilcoxon rank-sum test gave W = {w.statistic:.1f}, p = .950."
    )
    assert doubted(run) == [".950"]


def test_a_clause_is_of_the_study_that_it_names(study):
    second = pd.read_csv("other.csv")
    study.to_csv("study1.csv", index=False)
    second.to_csv("study2.csv", index=False)

    def sentence(name, slip=0):
        a, b = study[name], second[name]
        return (
            f"Mean {name} was {a.mean():.2f} (SD = {a.std() + slip:.2f}) in Study 1 and {b.mean():.2f} "
            f"(SD = {b.std():.2f}) in Study 2.\n\n"
        )

    run = check(sentence("sleep") + sentence("mood") + sentence("recall", 0.9), "study1.csv", "study2.csv")
    assert doubted(run) == [f"{study.recall.std() + 0.9:.2f}"]
    assert len(agreeing(run)) == 11
