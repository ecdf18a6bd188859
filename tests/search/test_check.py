"""``reprokit check`` from end to end. The documents' numbers come from scipy and statsmodels."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.multicomp import pairwise_tukeyhsd

import reprokit
from reprokit._pipeline.check import check as check_document
from tests.search.papers import all_agree, check, comparison, from_data, p
from tests.support import FIXTURES, REPORTS


@pytest.mark.parametrize(("equal_var", "variance"), [(True, "    variance: pooled\n"), (False, "")])
def test_numbers_alone_find_a_comparison(study, equal_var, variance):
    run = check(comparison(study, "recall", equal_var))
    assert all_agree(run, 7)
    assert run.spec.endswith(f"variables: [recall]\n    group: arm\n{variance}")


def test_like_analyses_become_one_entry(study):
    run = check("".join(comparison(study, name) for name in ("mood", "recall", "pulse")))
    assert all_agree(run, 21)
    assert run.spec.count("method: t-test") == run.spec.count("method: describe") == 1


def test_a_misprint_is_accused_beside_numbers_that_agree(study):
    right = f"{study[study.arm == 'drug'].recall.std():.2f}"
    wrong = f"{float(right) + 3:.2f}"
    run = check(comparison(study, "mood") + comparison(study, "recall").replace(right, wrong))
    assert [each.printed for each in run.audit if each.verdict == "differs"] == [wrong]


def test_a_subgroup_is_searched(study):
    run = check("".join(comparison(study[study.site != "hills"], name) for name in ("mood", "recall")))
    assert all_agree(run, 14)
    assert 'filter: site != "hills"' in run.spec


def test_each_study_finds_its_own_file(study):
    text = (
        f"# Study 1\n\n{comparison(pd.read_csv('other.csv'), 'mood')}# Study 2\n\n{comparison(study, 'mood')}"
    )
    run = check(text, "data.csv", "other.csv")
    assert all_agree(run, 14)
    assert run.spec.index("data: other") < run.spec.index("data: data")


def test_files_are_pooled(study):
    both = pd.concat([study, pd.read_csv("other.csv")])
    run = check(comparison(both, "recall") + comparison(both, "weight"), "data.csv", "other.csv")
    assert all_agree(run, 14)
    assert "file: [data.csv, other.csv]" in run.spec


def test_a_scale_is_made_from_its_items(study):
    items = np.random.default_rng(3).integers(1, 8, (len(study), 5))
    study[[f"worry{k}" for k in range(1, 6)]] = items
    study.to_csv("data.csv", index=False)
    run = check(comparison(study, "recall") + comparison(study.assign(scale=items.mean(axis=1)), "scale"))
    assert all_agree(run, 14)
    assert "worry_mean: rowMeans(worry1, worry2, worry3, worry4, worry5)" in run.spec


@pytest.mark.parametrize("with_call", [True, False])
def test_a_table_of_variance_is_found_with_or_without_its_call(study, with_call):
    formula = "pulse ~ weight + arm * site"
    table = anova_lm(smf.ols(formula, study).fit(), typ=2).to_string()
    run = check(f"Anova(lm({formula}, d))\n\n{table}" if with_call else table, name="output.txt")
    assert all_agree(run, 18)
    assert (formula if with_call else "pulse ~ arm + site + arm:site + weight") in run.spec
    assert ("Found from the authors' code" in run.spec) == with_call
    assert run.spec.count("file: data.csv") == 1


def test_a_call_is_followed_through_a_transformation(study):
    fit = smf.ols("np.log(recall) ~ mood + sleep", study).fit()
    run = check(f"ols('np.log(recall) ~ mood + sleep', d)\n\n{fit.summary().tables[1]}", name="output.txt")
    assert all_agree(run, 18)
    assert "log_recall: log(recall)" in run.spec


def test_a_script_may_write_a_column_in_another_case(study):
    study.loc[3, "mood"] = np.nan
    study.to_csv("data.csv", index=False)
    Path("analysis.sas").write_text("proc reg data=final; model RECALL = Mood SLEEP; run;", encoding="utf-8")
    table = smf.ols("recall ~ mood + sleep", study).fit().summary().tables[1]
    run = check(str(table), "data.csv", "other.csv", "analysis.sas", name="output.txt")
    assert all_agree(run, 18)
    assert "Found from the authors' code" in run.spec
    assert "recall ~ mood + sleep" in run.spec


def test_degrees_of_freedom_give_the_number_of_responses(study):
    wilks = MANOVA.from_formula("sleep + recall + weight ~ site", study).mv_test()["site"]["stat"].iloc[0]
    value, df1, df2, f, prob = wilks.astype(float)
    run = check(f"The sites differed, Wilks' Λ = {value:.5f}, F({df1:g}, {df2:g}) = {f:.4f}, {p(prob)}.")
    assert all_agree(run, 5)
    assert "cbind(sleep, recall, weight) ~ site" in run.spec


def test_long_data_are_made_wide_for_repeated_measures(study):
    long = study.melt("id", ["mood", "pulse", "weight"], "session", "score")
    long.to_csv("data.csv", index=False)
    f, df1, df2, prob = AnovaRM(long, "score", "id", ["session"]).fit().anova_table.iloc[0]
    run = check(f"The score changed with the session, F({df1:g}, {df2:g}) = {f:.2f}, {p(prob)}.")
    assert all_agree(run, 4)
    assert "wide: {id: id, by: session, values: score}" in run.spec


def test_a_stated_mean_vector_is_tested(study):
    # Johnson and Wichern, Applied Multivariate Statistical Analysis, Example 5.2, as R's ICSNP prints it.
    run = check("We tested μ = (4, 50, 10), and found T² = 9.738773, p = 0.06492834.", FIXTURES / "sweat.dat")
    assert all_agree(run, 2)
    assert "mu0: [4, 50, 10]" in run.spec


def test_a_cross_table_and_a_correlation(study):
    chi2 = stats.chi2_contingency(pd.crosstab(study.arm, study.site))
    r = stats.pearsonr(study.mood, study.pulse)
    run = check(
        f"The arm did not depend on the site, χ²(2) = {chi2.statistic:.3f}, {p(chi2.pvalue)}.\n\n"
        f"Mood was correlated with pulse, r(58) = {r.statistic:.3f}, {p(r.pvalue)}."
    )
    assert all_agree(run, 6)


def test_the_wrong_file_ties_nothing(study, cli):
    Path("paper.md").write_text("".join(comparison(study, name) for name in study.columns[3:]), "utf-8")
    result = cli("check", "paper.md", "other.csv")
    assert result.exit_code == 3
    assert result.stdout.startswith("NONE")
    assert "No number in paper.md could be matched" in result.stdout
    run = reprokit.check("paper.md", "other.csv")
    assert (from_data(run), run.passes()) == ([], False)


def test_a_call_that_the_numbers_do_not_bear_out_is_not_adopted(study):
    table = anova_lm(smf.ols("pulse ~ arm * site", study).fit()).to_string()
    assert not check(f"aov(pulse ~ arm * site)\n\n{table}", "other.csv", name="output.txt").analyses


def test_a_neighbouring_model_is_not_accused(study):
    """The second table has a covariate that the file lacks, and shares its first sums of squares."""
    study["age"] = np.round(study.pulse + np.random.default_rng(4).normal(0, 9, len(study)))
    tables = (
        anova_lm(smf.ols(f"pulse ~ {right}", study).fit()) for right in ("arm + site", "arm + site + age")
    )
    run = check("\n\n\n".join(table.to_string() for table in tables), name="output.txt")
    assert {each.verdict for each in run.audit} == {"agrees"}
    assert len(from_data(run)) >= 13


def test_rows_that_were_left_out_are_reported_as_such(study):
    run = check(comparison(study.iloc[3:], "mood").replace("One group", "For mood, one arm"))
    assert "differs" not in {each.verdict for each in run.audit}
    assert "t-test" not in run.spec
    assert any("3 rows of data.csv seem to have been left out" in each.reason for each in run.unchecked)
    assert "#   - filter: ..." in run.spec


def test_the_spec_gives_the_same_verdicts_from_another_folder(project, cli):
    checked = cli(
        "check", "reports/manuscript.pdf", "fixtures/iris.csv", "--json", "--spec", "out/found.yaml"
    )
    audit = json.loads(checked.stdout)["audit"]
    # The four mistakes that reports/iris-manuscript.yaml lists.
    assert [each["printed"] for each in audit if each["verdict"] == "differs"] == [
        ".98",
        "0.74",
        "49.61",
        ".076",
    ]
    assert checked.exit_code == cli("audit", "out/found.yaml").exit_code == 1
    assert json.loads(cli("run", "out/found.yaml", "--json").stdout)["audit"] == audit
    assert cli("check", "reports/manuscript.pdf", "--spec", "out/found.yaml").exit_code == 2


def test_a_search_repeats_and_says_what_it_found(study, cli):
    Path("paper.md").write_text(comparison(study, "recall"), "utf-8")
    first, second = (cli("check", "paper.md", "data.csv", "-v", "-o", "checked") for _ in range(2))
    assert (first.exit_code, first.stdout) == (0, second.stdout)
    assert "rests on data.csv, from which 7 numbers follow" in first.stdout
    assert "t test of recall by arm (group: arm; variance: pooled)" in first.stdout
    assert {"paper.html", "paper.json", "paper.marked.html"} <= {
        each.name for each in Path("checked").iterdir()
    }


def test_names_stay_text_in_the_spec(study):
    names = {"recall": 'a: "b" #c', "arm": "x\n- y"}
    study.rename(columns=names).to_csv("odd: name.csv", index=False)
    assert all_agree(check(comparison(study, "recall"), "odd: name.csv"), 7)


def test_a_column_with_a_typo_is_named(study, cli):
    study.astype({"pulse": str}).assign(pulse=lambda d: ["5x", *d.pulse[1:]]).to_csv("data.csv", index=False)
    Path("paper.md").write_text(comparison(study, "recall"), "utf-8")
    assert "'pulse' could not be searched" in cli("check", "paper.md", "data.csv").stdout


@pytest.mark.parametrize(
    "content", ["name\nAda\nBo\n", "x\n1\n", "x,y\n1,1\n1,1\n1,1\n", "g,x\na,\nb,\na,\nb,\n"]
)
def test_a_file_with_nothing_to_analyse_ties_nothing(study, cli, content):
    Path("paper.md").write_text(
        comparison(study, "recall") + "F(1, 2) = 3.45, r = .80, χ²(1) = 2.10", "utf-8"
    )
    Path("small.csv").write_text(content, "utf-8")
    assert cli("check", "paper.md", "small.csv").exit_code == 3


def test_a_document_is_read_once_though_the_deposit_has_no_table(study, monkeypatch):
    Path("notes.txt").write_text("The data are available on request.", encoding="utf-8")
    monkeypatch.delattr("reprokit._pipeline.publications.read_document")
    run = check(comparison(study, "recall"), "notes.txt")
    assert {each.basis for each in run.audit} == {"statistic"}


def test_a_missing_file_is_named(study, cli):
    result = cli("check", REPORTS / "manuscript.pdf", "absent.csv")
    assert (result.exit_code, "absent.csv" in result.stderr) == (2, True)


def described(table):
    return "".join(comparison(table, name) for name in ("sleep", "mood", "recall", "pulse"))


def test_one_excluded_row_is_identified(study, cli):
    run = check(described(study[study.id != 17]))
    assert all_agree(run, 27)
    assert "filter: row_number() != 17" in run.spec
    # Nothing states the exclusion, so the first number that rests on it is a query.
    assert [each.reason.split(",")[0] for each in run.queries] == [
        "The numbers agree only without row 17 of data.csv"
    ]
    assert "only without row 17" in cli("check", "paper.md", "data.csv").stdout


@pytest.mark.parametrize(("rule", "queries"), [("", 1), ("We excluded values beyond 3 SD.\n\n", 0)])
def test_a_rule_for_outliers_is_identified_and_queried_unless_it_is_stated(study, rule, queries):
    study.loc[[4, 9], "weight"] = [300, 310]
    study.to_csv("data.csv", index=False)
    run = check(rule + described(study[study.weight < 300]))
    assert all_agree(run, 28 - queries)
    assert len(run.queries) == queries
    assert "filter: abs(weight - mean(weight, na.rm = TRUE)) <= 3 * sd(weight, na.rm = TRUE)" in run.spec


@pytest.mark.parametrize("gone", [[3, 20], [7, 8, 41], [11, 30, 50, 55]])
def test_several_excluded_rows_are_neither_guessed_nor_accused(study, gone):
    run = check(described(study.drop(gone)))
    assert {each.verdict for each in run.audit} == {"agrees"}
    assert any(
        f"{len(gone)} rows of data.csv seem to have been left out" in each.reason for each in run.unchecked
    )


def test_a_document_among_the_data_is_explained(study, cli):
    result = cli("check", "data.csv", REPORTS / "manuscript.pdf")
    assert (result.exit_code, "Name one document first" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("result", "reason"),
    [
        # Repeated measures of 60 subjects have 59 df for each contrast.
        ("F(1, 59) = 3.13", "The search found no analysis"),
        (
            "F(3, 165) = 3.13",
            "4 rows of data.csv seem to have been left out, and nothing shows which",
        ),
        ("r(61) = .313", "data.csv seems to lack 3 rows: its degrees of freedom imply 63 cases"),
    ],
)
def test_the_rows_that_are_missing_follow_from_the_design(study, result, reason):
    assert reason in check(f"{comparison(study, 'recall')}Besides, {result}.").unchecked[0].reason


@pytest.mark.parametrize(("right", "term"), [("sleep + pulse", "pulse"), ("sleep * pulse", "sleep:pulse")])
def test_a_coefficient_in_a_sentence_finds_its_regression(study, right, term):
    fit = smf.ols(f"recall ~ {right}", study).fit()
    run = check(
        f"It predicted recall, b = {fit.params[term]:.4f}, SE = {fit.bse[term]:.4f}, "
        f"t({fit.df_resid:g}) = {fit.tvalues[term]:.2f}, {p(fit.pvalues[term])}."
    )
    assert all_agree(run, 5)
    assert f"formula: recall ~ {right}\n" in run.spec


def test_each_sheet_of_a_workbook_is_searched(study):
    with pd.ExcelWriter("studies.xlsx") as book:
        pd.read_csv("other.csv").to_excel(book, sheet_name="Pilot", index=False)
        study.to_excel(book, sheet_name="Study 1", index=False)
    run = check(comparison(study, "recall"), "studies.xlsx")
    assert all_agree(run, 7)
    assert "sheet: Study 1" in run.spec


def test_a_table_of_pairs_alone_finds_its_model(study):
    run = check(str(pairwise_tukeyhsd(study.recall, study.site)), name="output.txt")
    assert all_agree(run, 12)
    assert "post_hoc: {site: tukey}" in run.spec


def test_the_search_reports_its_stages(study):
    Path("paper.md").write_text(comparison(study, "recall"), "utf-8")
    stages = []
    check_document(Path("paper.md"), [Path("data.csv")], progress=lambda stage, _: stages.append(stage))
    assert {"Reading the data", "Searching the data", "Weighing the analyses"} <= set(stages)


def test_a_variable_label_names_its_column(study):
    pyreadstat.write_sav(
        study.rename(columns={"recall": "q7"}), "data.sav", column_labels={"q7": "Word recall"}
    )
    mean = f"{study.recall.mean():.0f}"  # too few digits to be found without its name
    run = check(f"{described(study)}Word recall was high (M = {mean}).", "data.sav")
    assert (from_data(run)[-1].printed, from_data(run)[-1].verdict) == (mean, "agrees")


def test_a_correlation_of_participants_is_not_accused_by_that_of_their_trials(study):
    study.loc[study.index.repeat(30)].drop(columns="id").to_csv("data.csv", index=False)
    r, p_value = stats.pearsonr(study.sleep, study.pulse)
    run = check(f"Sleep went with pulse, r(58) = {r:.3f}, p = {p_value:.4f}.")
    assert [each.printed for each in from_data(run) if each.verdict == "differs"] == []


def test_a_number_that_names_alone_would_match_shows_no_table_to_be_the_data(study):
    study.assign(group=["one", "other"] * 30).to_csv("data.csv", index=False)
    assert from_data(check("Two states were not responsible for 50% of the country's history.")) == []


def test_a_multivariate_test_of_repeated_measures_is_found_by_its_digits(study):
    rng = np.random.default_rng(5)
    scores = rng.normal(size=(60, 1)) + rng.normal([0, 0.3, 0.5, 0.6], size=(60, 4))
    table = study[["arm", "site"]].join(pd.DataFrame(scores.round(2), columns=["q_a", "q_b", "q_c", "q_d"]))
    table.to_csv("data.csv", index=False)
    model = MANOVA.from_formula("I(q_b - q_a) + I(q_c - q_a) + I(q_d - q_a) ~ C(arm, Sum)", table).mv_test()
    tests = (each["stat"].loc["Pillai's trace"] for each in model.results.values())
    text = " ".join(
        f"It gave F(3, 56) = {each['F Value']:.3f}, {p(each['Pr > F'])}, ηp² = {each['Value']:.3f}."
        for each in tests
    )
    assert all_agree(check(text), 10)
