"""What the numbers round a result say of it. The right numbers come from pandas, scipy and statsmodels."""

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from scipy import stats

from tests.search.papers import check, comparison, doubted, from_data
from tests.search.test_check import described

MEASURES = ["sleep", "mood", "recall", "pulse", "weight"]


def table_of(heads, rows, caption="Table 1. Results"):
    lines = [heads, ["---"] * len(heads), *rows]
    return f"{caption}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines) + "\n"


def differing(run):
    return [each.printed for each in run.audit if each.verdict == "differs"]


def test_two_misprints_in_one_matrix_of_long_numbers_both_differ(study):
    text = study[MEASURES].cov().to_string(float_format="{:.6f}".format)
    wrong = []
    for a, b in (("mood", "mood"), ("pulse", "pulse")):
        right = study[a].cov(study[b])
        wrong.append(f"{right + 17e-6:.6f}")
        text = text.replace(f"{right:.6f}", wrong[-1])
    run = check(f"{described(study)}Covariance matrix\n\n{text}\n", name="output.txt")
    assert differing(run) == wrong


def test_a_label_names_its_variable_whatever_else_the_clause_speaks_of(study):
    mean, sd = f"{study.pulse.mean() * 0.6:.2f}", f"{study.pulse.std() * 0.5:.2f}"
    sentence = f"Recall was tested after sleep (mean pulse score = {mean}, SD = {sd})."
    run = check(described(study) + sentence)
    assert doubted(run) == [mean, sd]
    assert np.allclose([each.computed for each in run.queries], [study.pulse.mean(), study.pulse.std()])


def test_a_result_that_is_copied_from_another_study_does_not_agree(study):
    other = pd.read_csv("other.csv")

    def results(table, of_weight):
        tests = "".join(comparison(table, name) for name in MEASURES[:4])
        weights = of_weight.weight
        return f"{tests}Weight was usual (M = {weights.mean():.2f}, SD = {weights.std():.2f}).\n\n"

    text = f"# Study 1\n\n{results(study, study)}# Study 2\n\n{results(other, study)}"
    run = check(text, "data.csv", "other.csv")
    assert f"{study.weight.mean():.2f}" in doubted(run)
    assert [each.printed for each in from_data(run)].count(f"{study.weight.mean():.2f}") == 1


def test_a_whole_unit_is_no_rounding(study):
    study["visits"] = np.resize([3, 12, 25, 25, 25, 31, 48], len(study))
    study.to_csv("data.csv", index=False)
    visits = study.visits
    sentence = f"Visits were many (M = {visits.mean():.2f}, SD = {visits.std():.2f}, Mdn = 26)."
    assert visits.median() == 25
    assert doubted(check(described(study) + sentence)) == ["26"]


def test_a_share_of_the_same_cases_is_not_any_variables(study):
    """Another count of 60 cases has the same percentage as ours, once in a few dozen times."""
    counts = study.site.value_counts()
    rows = [("Left-handed", counts.iloc[0]), ("Smokers", 7), ("Married", 41), ("Employed", 53)]
    cells = [[name, f"{100 * count / 60:.1f}"] for name, count in rows]
    shares = "".join(f"Of all, {n} ({100 * n / 60:.1f}%) lived on the {site}. " for site, n in counts.items())
    run = check(f"{described(study)}{shares}\n\n{table_of(['Trait', 'Percent'], cells)}")
    assert not [each for each in from_data(run) if "Left-handed" in each.context]


def test_a_row_between_two_terms_is_the_term_between_them(study):
    fit = smf.ols("weight ~ sleep + mood + recall + pulse", study).fit()
    labels = {"Intercept": "(Intercept)", "mood": "How they felt"}
    wrong = f"{fit.params['mood'] + 0.4:.3f}"
    rows = [[labels.get(n, n), wrong if n == "mood" else f"{b:.3f}"] for n, b in fit.params.items()]
    script = "```r\nlm(weight ~ sleep + mood + recall + pulse, data = d)\n```\n\n"
    run = check(described(study) + script + table_of(["Term", "b"], rows))
    assert doubted(run) == [wrong]


def test_a_p_value_is_not_excused_as_adjusted_where_its_column_is_right(study):
    tests = {name: stats.kruskal(*(own for _, own in study.groupby("site")[name])) for name in MEASURES}
    wrong = f"{tests['recall'].pvalue * 1.3 + 0.02:.3f}"
    rows = [
        [name, f"{test.statistic:.3f}", "2", wrong if name == "recall" else f"{test.pvalue:.3f}"]
        for name, test in tests.items()
    ]
    caption = "Table 1. Kruskal-Wallis tests between the sites, with Holm's adjustment of pairs"
    run = check(described(study) + table_of(["Measure", "χ²", "df", "p"], rows, caption))
    assert doubted(run) == [wrong]


def test_a_correlations_p_value_is_its_own(study):
    r = stats.pearsonr(study.mood, study.pulse)
    assert r.pvalue > 0.002
    pairs = "".join(
        f"{a} and {b} were related, r = {stats.pearsonr(study[a], study[b]).statistic:.3f}. "
        for a, b in (("sleep", "recall"), ("recall", "weight"), ("sleep", "weight"))
    )
    script = "```r\nsummary(manova(cbind(mood, pulse, sleep, recall, weight) ~ 1, data = d))\n```\n\n"
    sentence = f"So were mood and pulse, r = {r.statistic:.3f}, p < .001.\n\n{script}"
    assert doubted(check(described(study) + pairs + sentence)) == ["< .001"]


def test_a_whole_number_with_no_noun_is_not_queried(study):
    counts = study.site.value_counts()
    shares = "".join(f"Of all, {n} ({100 * n / 60:.1f}%) lived on the {site}. " for site, n in counts.items())
    sentence = f"On the coast only {counts.coast - 2} returned, and on the hills {counts.hills} did."
    assert not doubted(check(f"# Results\n\n{described(study)}{shares}{sentence}"))


def test_a_column_may_hold_two_quantities_one_after_the_other(study):
    values = [*study[MEASURES].mean(), *study[MEASURES].std()]
    cells = [f"{each:.4f}" for each in values]
    cells[2] = wrong = f"{values[2] + 0.0021:.4f}"
    rows = [[f"Item {'ABCDEFGHIJ'[k]}", each] for k, each in enumerate(cells)]
    run = check(described(study) + table_of(["Item", "Figure"], rows))
    assert doubted(run) == [wrong]


def test_a_predictor_whose_label_starts_with_total_is_a_term(study):
    study = study.rename(columns={"sleep": "total_sleep"})
    study.to_csv("data.csv", index=False)
    fit = smf.logit("drug ~ total_sleep + mood", study.assign(drug=1 * (study.arm == "drug"))).fit(disp=0)
    ratios = np.exp(pd.concat([fit.params, fit.conf_int()], axis=1))
    labels = {"total_sleep": "Total sleep", "mood": "Mood"}
    rows = [[label, "{:.3f} ({:.3f}, {:.3f})".format(*ratios.loc[name])] for name, label in labels.items()]
    run = check(table_of(["Predictor", "OR (95% CI)"], rows, "Table 1. Logistic regression of the drug arm"))
    assert [each.verdict for each in from_data(run)] == ["agrees"] * 6
