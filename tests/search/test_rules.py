"""The rules that the model of evidence must honour. The documents' numbers come from scipy."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reprokit._methods import _registry
from reprokit.plugin import Method, Options, Quantity, Result, Screened, Search, Steps, words
from tests.search.papers import all_agree, check, comparison, from_data, p
from tests.search.test_check import described


def flagged(run):
    return [each.printed for each in (*(each for each in run.audit if each.fails()), *run.queries)]


def agreeing(run):
    return [each.printed for each in from_data(run) if each.verdict == "agrees"]


def test_a_mean_is_never_the_end_of_an_interval(study):
    drug, placebo = (values for _, values in study.groupby("arm").recall)
    end = f"{stats.ttest_ind(drug, placebo).confidence_interval().high:.2f}"
    run = check(f"{described(study)}Recall in the drug arm was low (M = {end}).")
    assert len(agreeing(run)) == 28
    assert end not in agreeing(run)


def test_digits_under_the_name_of_another_result_never_agree(study):
    drug, placebo = (f"(M = {x.mean():.2f}, SD = {x.std():.2f})" for _, x in study.groupby("arm").weight)
    sentence = "Weight was measured in the drug arm {} and in the placebo arm {}."
    assert all_agree(check(described(study) + sentence.format(drug, placebo)), 32)
    run = check(described(study) + sentence.format(placebo, drug))
    assert len(agreeing(run)) == 28
    assert flagged(run)


def test_once_the_rows_are_known_a_named_result_is_compared_though_no_digit_fits(study):
    # scipy.stats.f_oneway gives 1.13. The p-value is right for the printed F, so only the data can tell.
    sentence = f"We tested the effect of site on weight, F(2, 57) = 1.31, {p(stats.f.sf(1.31, 2, 57))}."
    assert flagged(check(described(study) + sentence))[:1] == ["1.31"]


def test_weak_values_of_one_design_are_decisive_together(study):
    rng = np.random.default_rng(5)
    names = [f"v{k}_{time}" for k in range(8) for time in ("pre", "post")]
    table = pd.DataFrame(rng.normal(50, 10, (30, 16)).round(1), columns=names)
    table.to_csv("data.csv", index=False)
    tests = stats.ttest_rel(table[names[::2]], table[names[1::2]]).statistic
    sentences = [f"We tested another change, t(29) = {t:.2f}.\n\n" for t in tests]
    assert not from_data(check(sentences[0]))
    assert all_agree(check("".join(sentences)), 16)


def test_copies_codebooks_and_studies_without_data_cost_nothing(study):
    Path("copy.csv").write_bytes(Path("data.csv").read_bytes())
    pd.DataFrame({"variable": study.columns, "description": "What it is"}).to_csv("codebook.csv", index=False)
    text = (
        f"# Study 1\n\n{comparison(study, 'recall')}# Study 2\n\n{described(pd.read_csv('other.csv')[:44])}"
    )
    run = check(text, "data.csv", "copy.csv", "codebook.csv")
    assert all_agree(run, 7)
    assert not run.queries


def test_degrees_of_freedom_choose_the_rows(study):
    study.loc[[2, 11, 30, 31, 47], "weight"] = np.nan
    study.to_csv("data.csv", index=False)
    run = check(described(study.dropna()))
    assert all_agree(run, 28)
    assert "!is.na(weight)" in run.spec


def test_an_exclusion_that_a_flag_states_is_no_query_and_holds_for_all_results(study):
    study["exclude"] = study.id.isin([3, 14, 22, 40]).astype(int)
    study.to_csv("data.csv", index=False)
    kept = study[study.exclude == 0]
    r = stats.pearsonr(kept.sleep, kept.weight).statistic
    run = check(f"{described(kept)}Sleep was correlated with weight, r = {r:.2f}.")
    assert all_agree(run, 29)
    assert not run.queries
    assert "- filter: exclude == 0" in run.spec


def test_less_than_one_unit_is_rounding_unless_the_value_is_also_printed_rightly(study):
    mean = study[study.arm == "drug"].recall.mean()
    right, off = f"{mean:.2f}", f"{np.ceil(100 * mean) / 100:.2f}"
    run = check(described(study).replace(right, off))
    assert [(each.printed, each.verdict) for each in run.audit if each.verdict != "agrees"] == [
        (off, "rounding")
    ]
    assert run.passes()
    assert flagged(check(described(study) + comparison(study, "recall").replace(right, off))) == [off]


def test_the_order_of_the_files_changes_nothing(study):
    text = f"# Study 1\n\n{described(pd.read_csv('other.csv'))}# Study 2\n\n{comparison(study, 'mood')}"
    first, second = check(text, "data.csv", "other.csv"), check(text, "other.csv", "data.csv")
    assert all_agree(first, 35)
    assert (first.audit, first.spec) == (second.audit, second.spec)


class NormalityOptions(Options):
    column: str


def jarque_bera(job):
    values = job.source.sample([job.options.column]).values[:, 0]
    return Result("jarque-bera", Steps({"chi2": stats.jarque_bera(values).statistic, "df": 2}))


def screen_jarque_bera(variables, _):
    values = {"chi2": stats.jarque_bera(variables.values, axis=0).statistic, "df": 2}
    names = variables.names
    yield Screened("normality", values, lambda at: {"column": names[at[0]]}, lambda at: [names[at[0]]])


@pytest.mark.parametrize(("search", "count"), [(Search(screen=screen_jarque_bera), 6), (None, 0)])
def test_a_plugin_is_searched_as_a_built_in_method_is(study, monkeypatch, request, search, count):
    method = Method(
        name="jarque-bera",
        title="Jarque-Bera test",
        summary="A test of normality.",
        options=NormalityOptions,
        quantities=[
            Quantity("chi2", "χ²", "Statistic", "statistic", df=("df",), words=words.CHI2),
            Quantity("df", "df", "Degrees of freedom", "count", kind="df", words=words.DF),
        ],
        compute=jarque_bera,
        search=search,
    )
    entry = SimpleNamespace(load=lambda: method)
    monkeypatch.setattr(_registry, "_entry_points", lambda: {method.name: entry})
    request.addfinalizer(_registry.find_method.cache_clear)
    tests = (stats.jarque_bera(study[name]).statistic for name in ("mood", "pulse", "sleep"))
    run = check("".join(f"We tested its normality, χ²(2) = {each:.3f}.\n\n" for each in tests))
    assert all_agree(run, count)


def test_an_outcome_that_a_caption_names_is_not_another(study):
    import statsmodels.formula.api as smf

    fit = smf.ols("recall ~ sleep + mood", study).fit()
    rows = "".join(
        f"| {n} | {fit.params[n]:.3f} | {fit.bse[n]:.3f} | {fit.tvalues[n]:.2f} |\n" for n in fit.params.index
    )
    table = "Table 1. Regression predicting {}\n\n| Predictor | B | SE | t |\n|---|---|---|---|\n" + rows
    assert all_agree(check(table.format("recall")), 9)
    run = check(table.format("pulse"))
    assert not agreeing(run)
    assert [each.reason for each in run.queries] == [
        "These are the numbers of recall, but the words name pulse."
    ]


@pytest.mark.parametrize("is_its_score", [False, True])
def test_a_scale_is_another_measure_unless_the_variable_is_its_score(study, is_its_score):
    items = np.random.default_rng(6).integers(1, 8, (60, 4))
    study[[f"optimism{k}" for k in range(1, 5)]] = items
    study["weight"] = (
        items @ [1.1, 0.9, 1.3, 0.7] + 2 * (study.arm == "drug") if is_its_score else study.weight
    )
    study.to_csv("data.csv", index=False)
    named = "".join(comparison(study, n).replace("the other", f"the other in {n}") for n in ("sleep", "mood"))
    run = check(named + comparison(study, "weight").replace("the other", "the other in optimism"))
    assert (len(agreeing(run)), bool(run.queries)) == ((21, False) if is_its_score else (15, True))


@pytest.mark.parametrize("swapped", [False, True])
def test_groups_with_bare_codes_keep_their_words_throughout(study, swapped):
    study.assign(arm=study.arm.map({"drug": 1, "placebo": 2})).to_csv("data.csv", index=False)

    def sentence(name, first, second, swap=False):
        own = (study[name][study.arm == arm] for arm in ((second, first) if swap else (first, second)))
        a, b = (f"(M = {x.mean():.2f}, SD = {x.std():.2f})" for x in own)
        return f"For {name}, the {first} group {a} scored otherwise than the {second} group {b}.\n\n"

    text = sentence("sleep", "drug", "placebo") + sentence("mood", "placebo", "drug")
    run = check(text + sentence("recall", "drug", "placebo", swapped))
    assert len(agreeing(run)) == (8 if swapped else 12)
    said = "The rows that are called 'placebo' here are called 'drug' elsewhere"
    assert [each.reason.split(",")[0] for each in run.queries] == ([said] if swapped else [])


def test_a_result_that_the_words_spell_is_queried_however_far_its_digits_are(study):
    # scipy.stats.pearsonr gives a positive r. The p-value is right for the printed one.
    assert stats.pearsonr(study.pulse, study.recall).statistic > 0.2
    run = check(described(study) + "We correlated pulse with recall, r(58) = -.61, p < .001.")
    assert flagged(run) == ["-.61"]
