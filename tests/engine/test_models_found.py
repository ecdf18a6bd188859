"""``check`` finds models, rank tests and baseline tables with no spec.

The numbers are statsmodels' and scipy's.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from reprokit._core import r_program
from reprokit._pipeline.check import check
from reprokit.stats._models import lme4


@pytest.fixture(scope="module")
def rows():
    rng, n = np.random.default_rng(5), 300
    d = pd.DataFrame({"clinic": rng.integers(1, 16, n), "age": rng.normal(60, 9, n).round()})
    d["smoking"] = rng.choice(["Never", "Former", "Current"], n)
    d["sex"] = rng.choice(["Female", "Male"], n)
    d["ferritin"] = rng.lognormal(4, 0.7, n).round(1)
    risk = (d.age - 60) / 20 + 0.7 * (d.smoking == "Current") + 0.4 * (d.sex == "Male")
    d["stroke"] = np.where(rng.logistic(size=n) < risk - 0.8, "Yes", "No")
    life, end = rng.exponential(900 * np.exp(-risk)), rng.uniform(200, 1500, n)
    d["followup_days"], d["died"] = np.minimum(life, end).round(1) + 1, (life < end).astype(int)
    d["admissions"] = rng.poisson(np.exp(0.5 + risk / 2))
    d["pressure"] = (120 + 9 * risk + rng.normal(0, 6, 16)[d.clinic] + rng.normal(0, 8, n)).round(1)
    return d


@pytest.fixture
def checked(rows, tmp_path, monkeypatch):
    def run(text, files=None):
        monkeypatch.chdir(tmp_path)
        Path("deposit").mkdir()
        Path("paper.md").write_text(text, encoding="utf-8")
        for name, content in (files or {"cohort.csv": rows.to_csv(index=False)}).items():
            Path("deposit", name).write_text(content, encoding="utf-8")
        return check(Path("paper.md"), [Path("deposit")])

    return run


def agreeing(outcome, basis="data"):
    return {each.printed for each in outcome.findings if each.basis == basis and each.verdict == "agrees"}


def doubted(outcome):
    return {e.printed for e in outcome.findings if e.verdict == "differs"} | {
        e.printed for e in outcome.queries
    }


def table(caption, *lines):
    head, *body = ("| " + " | ".join(line) + " |" for line in lines)
    return "\n".join([f"\nTable 1. {caption}\n", head, "|---" * len(lines[0]) + "|", *body, ""])


def ratio(b, se):
    return [f"{np.exp(b + k * 1.959964 * se):.2f}" for k in (0, -1, 1)]


def cell(numbers):
    return "{} ({} to {})".format(*numbers)


TERMS = {"Age, per year": "age", "Male": "sex[T.Male]"}
TERMS |= {f"{x} smoking": f"C(smoking, Treatment('Never'))[T.{x}]" for x in ("Former", "Current")}
RIGHT = "age + sex + C(smoking, Treatment('Never'))"


def odds_ratios(rows, right):
    fit = smf.logit(f"I((stroke == 'Yes') * 1) ~ {right}", rows).fit(disp=0)
    return {
        label: ratio(fit.params[term], fit.bse[term]) for label, term in TERMS.items() if term in fit.params
    }


def test_crude_and_adjusted_odds_ratios_are_found_from_the_rows_labels(rows, checked):
    crude = {k: v for term in RIGHT.split(" + ") for k, v in odds_ratios(rows, term).items()}
    adjusted = odds_ratios(rows, RIGHT)
    right, wrong = adjusted["Male"][0], f"{float(adjusted['Male'][0]) + 0.3:.2f}"
    adjusted["Male"][0] = wrong
    lines = [[label, cell(crude[label]), cell(adjusted[label])] for label in TERMS]
    outcome = checked(
        table("Risk factors for stroke", ["", "Crude OR (95% CI)", "Adjusted OR (95% CI)"], *lines)
    )
    printed = {each for own in (*crude.values(), *adjusted.values()) for each in own}
    assert right != wrong
    assert agreeing(outcome) == printed - {wrong}
    assert doubted(outcome) == {wrong}


def test_a_model_with_covariates_that_are_not_named_accuses_nobody(rows, checked):
    adjusted = odds_ratios(rows, f"{RIGHT} + pressure + admissions")
    lines = [[label, cell(numbers)] for label, numbers in adjusted.items()]
    assert not doubted(checked(table("Risk factors for stroke", ["", "OR (95% CI)"], *lines)))


def test_hazard_ratios_are_found_with_their_time_and_event(rows, checked):
    fit = smf.phreg(f"followup_days ~ {RIGHT}", rows, status=rows.died.values, ties="efron").fit()
    found = dict(zip(fit.model.exog_names, map(ratio, fit.params, fit.bse), strict=True))
    lines = [[label, cell(found[term])] for label, term in TERMS.items()]
    outcome = checked(table("Cox regression of mortality", ["", "HR (95% CI)"], *lines))
    assert agreeing(outcome) == {each for own in found.values() for each in own}


def test_a_rows_unit_is_no_square_and_its_step_scales_the_ratio(rows, checked):
    d = rows.assign(bmi=(rows.pressure / 5).round(1))
    fit = smf.logit("I((stroke == 'Yes') * 1) ~ I(age / 10) + bmi", d).fit(disp=0)
    age, bmi = (ratio(fit.params.iloc[k], fit.bse.iloc[k]) for k in (1, 2))
    lines = ["", "OR (95% CI)"], ["Age, per 10 years", cell(age)], ["BMI (kg/m²)", cell(bmi)]
    outcome = checked(table("Logistic regression of stroke", *lines), {"cohort.csv": d.to_csv(index=False)})
    assert (agreeing(outcome), doubted(outcome)) == ({*age, *bmi}, set())


def test_a_ratio_is_found_though_clustering_changes_both_its_limits(rows, checked):
    model = smf.logit("I((stroke == 'Yes') * 1) ~ sex", rows)
    fit = model.fit(disp=0, cov_type="cluster", cov_kwds={"groups": rows.clinic, "use_correction": False})
    numbers = ratio(fit.params.iloc[1], fit.bse.iloc[1] * (15 / 14) ** 0.5)
    text = "We used logistic regression, with errors clustered by clinic.\n\n"
    text += "Stroke depended on sex (OR {}, 95% CI {} to {}).".format(*numbers)
    assert agreeing(checked(text)) == {*numbers}


@pytest.mark.parametrize(
    "model", ["with age and smoking as predictors", "was run to test the effects of age and smoking"]
)
def test_a_model_is_found_with_the_terms_that_an_earlier_sentence_lists(rows, checked, model):
    fit = smf.logit("I((stroke == 'Yes') * 1) ~ age + smoking", rows).fit(disp=0)
    b, se = f"{fit.params['age']:.4f}", f"{fit.bse['age']:.4f}"
    text = f"A logistic regression {model}.\n\n## Results\n\nStroke rose with age (B = {b}, SE = {se})."
    assert agreeing(checked(text)) == {b, se}


def test_a_rate_ratio_in_a_sentence_is_found_with_the_stated_covariates(rows, checked):
    fit = smf.poisson("admissions ~ sex + age", rows).fit(disp=0)
    numbers = ratio(fit.params["sex[T.Male]"], fit.bse["sex[T.Male]"])
    text = (
        "We used Poisson regression, adjusted for age.\n\n"
        "Male patients had more admissions (IRR = {}, 95% CI {} to {})."
    )
    assert agreeing(checked(text.format(*numbers))) == set(numbers)


def test_a_table_of_models_is_found_with_its_fixed_effects_and_clustered_errors(rows, checked):
    errors = {"cov_type": "cluster", "cov_kwds": {"groups": rows.clinic}}
    fits = [smf.ols(f"pressure ~ age + sex{more}", rows).fit(**errors) for more in ("", " + C(clinic)")]
    numbers = {
        label: [(f"{fit.params[term]:.3f}", f"{fit.bse[term]:.3f}") for fit in fits]
        for label, term in list(TERMS.items())[:2]
    }
    lines = [
        line
        for k, own in numbers.items()
        for line in ([k, *(b for b, _ in own)], ["", *(f"({s})" for _, s in own)])
    ]
    note = (
        "\nNote: Standard errors in parentheses are clustered by clinic. Model 2 has clinic fixed effects.\n"
    )
    outcome = checked(table("OLS regressions of blood pressure", ["", "(1)", "(2)"], *lines) + note)
    assert agreeing(outcome) == {each for own in numbers.values() for pair in own for each in pair}


def test_a_baseline_table_is_found_with_the_test_of_each_row(rows, checked):
    groups = [rows[rows.stroke == each] for each in ("No", "Yes")]
    tests = [
        stats.ttest_ind(*(g.pressure for g in groups)),
        stats.mannwhitneyu(*(g.ferritin for g in groups)),
        stats.chi2_contingency(pd.crosstab(rows.died, rows.stroke)),
    ]
    p = [f"{each.pvalue:.3f}" if each.pvalue > 0.001 else "<0.001" for each in tests]
    quartiles = [[f"{x:.1f}" for x in g.ferritin.quantile([0.5, 0.25, 0.75])] for g in groups]
    text = table(
        "Baseline characteristics",
        [
            "",
            *(f"{name} (n = {len(g)})" for name, g in zip(("No stroke", "Stroke"), groups, strict=True)),
            "p",
        ],
        ["Pressure, mean (SD)", *(f"{g.pressure.mean():.1f} ({g.pressure.std():.1f})" for g in groups), p[0]],
        ["Ferritin, median (IQR)", *("{} ({}-{})".format(*each) for each in quartiles), p[1]],
        ["Died, n (%)", *(f"{(m := g.died == 1).sum()} ({100 * m.mean():.1f})" for g in groups), p[2]],
    )
    outcome = checked(text)
    assert agreeing(outcome) >= {*p[1:], *quartiles[0], *quartiles[1], str(groups[0].died.sum())}
    assert not doubted(outcome)


def test_the_half_width_of_an_interval_is_not_held_against_its_end(rows, checked):
    groups = {name: own.pressure for name, own in rows.groupby("smoking")}
    lines = [
        [name, f"{x.mean():.3f}", f"{x.std():.3f}", f"{stats.t.ppf(0.975, len(x) - 1) * x.sem():.3f}"]
        for name, x in groups.items()
    ]
    outcome = checked(table("Pressure by smoking", ["Smoking", "Mean", "SD", "95% CI"], *lines))
    assert agreeing(outcome) >= {line[1] for line in lines}
    assert not doubted(outcome)


def test_rank_tests_are_found_by_their_digits(rows, checked):
    w = stats.mannwhitneyu(*(g.admissions for _, g in rows.groupby("sex"))).statistic
    h = stats.kruskal(*(g.admissions for _, g in rows.groupby("smoking"))).statistic
    outcome = checked(f"Men stayed more often (Wilcoxon test, W = {w:g}), as did smokers (H(2) = {h:.3f}).")
    assert agreeing(outcome) >= {f"{w:g}", f"{h:.3f}"}


def test_a_signed_rank_test_is_found_though_the_words_name_no_column(checked):
    rng = np.random.default_rng(2)
    d = pd.DataFrame(rng.normal([50, 44, 9], 9, (40, 3)).round(), columns=["t0", "t1", "other"])
    test = stats.wilcoxon(d.t0, d.t1, method="approx")
    z, p = f"{test.zstatistic:.3f}", f"{test.pvalue:.4f}"
    text = f"Pain was high at first (M = {d.t0.mean():.2f}, SD = {d.t0.std():.2f}). "
    text += f"It fell (Wilcoxon signed-rank test, Z = {z}, p = {p})."
    assert agreeing(checked(text, {"pain.csv": d.to_csv(index=False)})) >= {z, p}


def test_a_scripts_model_is_found_though_a_column_was_renamed(rows, checked):
    fit = smf.poisson("admissions ~ sex + ferritin + age", rows[rows.age > 50]).fit(disp=0)
    b, se = (f"{each['age']:.5f}" for each in (fit.params, fit.bse))
    script = (
        'd <- read.csv("cohort.csv")\n'
        "glm(admissions ~ gender + ferritin + age, poisson, subset(d, age > 50))\n"
    )
    files = {"cohort.csv": rows.to_csv(index=False), "analysis.R": script}
    assert agreeing(checked(f"The old came more often (b = {b}, SE = {se}).", files)) == {b, se}


def test_a_table_of_results_is_tried_as_imported(checked):
    results = (
        "term,estimate,std.error,statistic,p.value\n"
        "dose,0.41371,0.12118,3.41401,0.00064\nage,-0.0231,0.0172,-1.343,0.179\n"
    )
    outcome = checked("Dose mattered (b = 0.414, SE = 0.121, z = 3.41).", {"model.csv": results})
    assert agreeing(outcome, "imported") == {"0.414", "0.121", "3.41"}


def test_a_method_that_is_lacking_is_named(checked):
    outcome = checked("We used generalized estimating equations. Age mattered (b = 0.777, SE = 0.111).")
    assert any(
        "generalised estimating equations" in each and "'imported'" in each for each in outcome.account
    )


MIXED = (
    "We fitted a linear mixed model with a random intercept for clinic.\n\n"
    "Pressure rose with age (b = {}, SE = {})."
)


@pytest.mark.skipif(not r_program.find_rscript(), reason="mixed models are fitted by R")
def test_a_mixed_model_is_found_from_the_text(rows, checked):
    fit = smf.mixedlm("pressure ~ age", rows, groups=rows.clinic).fit()
    b, se = f"{fit.params['age']:.3f}", f"{fit.bse['age']:.3f}"
    assert agreeing(checked(MIXED.format(b, se))) == {b, se}


@pytest.mark.skipif(not r_program.find_rscript(), reason="mixed models are fitted by R")
def test_a_mixed_models_likelihood_ratio_is_found_from_its_sentence(rows, checked):
    fits = (smf.mixedlm(f"pressure ~ {right}", rows, groups=rows.clinic) for right in ("1", "smoking"))
    without, whole = (each.fit(reml=False).llf for each in fits)
    chi2 = f"{2 * (whole - without):.2f}"
    text = "The model had a random intercept for clinic, and terms were tested by likelihood ratios.\n\n"
    assert chi2 in agreeing(checked(f"{text}Pressure depended on smoking (χ²(2) = {chi2})."))


@pytest.mark.skipif(not r_program.find_rscript(), reason="mixed models are fitted by R")
def test_a_mixed_model_is_found_with_the_slope_that_is_stated(checked):
    """From R's lmer(pain ~ dose + (1 + dose | subject), d). Intercepts alone give another estimate."""
    rng = np.random.default_rng(3)
    subject, dose = np.divmod(np.arange(20 * 6), 6)
    pain = rng.normal(50, 5, 20)[subject] + rng.normal(2, 3, 20)[subject] * dose + rng.normal(size=120)
    d = pd.DataFrame({"subject": subject + 1, "dose": dose, "pain": pain.round(1)})
    d, numbers = d[d.dose <= 2 + d.subject % 4], ("2.028", "0.758")
    text = "The mixed model had random intercepts for subject and random slopes for dose.\n\n"
    text += "Pain rose with dose (b = {}, SE = {}).".format(*numbers)
    outcome = checked(text, {"trial.csv": d.to_csv(index=False)})
    assert agreeing(outcome) == {*numbers}
    assert "(1 + dose | subject)" in outcome.spec.content.decode()


def test_without_r_a_mixed_models_results_say_why_they_are_not_checked(checked, monkeypatch):
    monkeypatch.setattr(r_program, "find_rscript", lambda: None)
    outcome = checked(MIXED.format("0.412", "0.057"))
    assert ["Rscript was not found" in each.reason for each in outcome.unchecked] == [True, True]


def test_a_candidate_that_did_not_converge_accuses_nobody(checked, monkeypatch):
    monkeypatch.setattr(r_program, "find_rscript", lambda: "Rscript")
    monkeypatch.setattr(lme4, "_answer", lambda *_: "unconverged 1")
    outcome = checked(MIXED.format("0.412", "0.057"))
    assert not doubted(outcome)
    assert {each.printed for each in outcome.unchecked} == {"0.412", "0.057"}


def cells_of(rows, *terms):
    """Each term's cell in the logistic model of them all."""
    fit = smf.logit(f"event ~ {' + '.join(terms)}", rows.assign(event=(rows.stroke == "Yes") * 1)).fit(disp=0)
    return {name: ratio(fit.params[name], fit.bse[name]) for name in terms}


@pytest.mark.parametrize("head", ["OR (95% CI)", "Multivariable OR (95% CI)"])
def test_a_ratio_and_its_interval_share_a_cell_under_one_head(rows, checked, head):
    cells = cells_of(rows, "age", "admissions", "pressure")
    lines = ([name.title(), "{} ({}–{})".format(*own)] for name, own in cells.items())
    outcome = checked(table("Logistic regression of stroke", ["Variable", head], *lines))
    assert agreeing(outcome) == {each for own in cells.values() for each in own}


def test_a_column_of_crude_models_is_not_the_adjusted_model_beside_it(rows, checked):
    terms = ["age", "admissions", "ferritin", "pressure"]
    adjusted, crude = cells_of(rows, *terms), {name: cells_of(rows, name)[name] for name in terms}
    heads = ["Variable", "Univariable OR (95% CI)", "Multivariable OR (95% CI)"]
    lines = ([name.title(), cell(crude[name]), cell(adjusted[name])] for name in terms)
    outcome = checked(table("Logistic regression of stroke", heads, *lines))
    assert [each.verdict for each in outcome.findings if each.basis == "data"] == ["agrees"] * 24
    assert not outcome.queries


def test_numbered_columns_with_errors_beneath_are_models_without_stars(rows, checked):
    fits = [smf.ols(f"pressure ~ age{more}", rows).fit() for more in ("", " + admissions")]
    lines = [["", "(1)", "(2)"]]
    for name in ("age", "admissions"):
        lines += [[name.title(), *(f"{e.params[name]:.3f}" if name in e.params else "" for e in fits)]]
        lines += [["", *(f"({e.bse[name]:.3f})" if name in e.params else "" for e in fits)]]
    outcome = checked(table("Effects on pressure", *lines) + "\nNotes: Standard errors in parentheses.\n")
    assert len(agreeing(outcome)) == 6


def test_a_moderated_regression_is_found_with_its_predictors_centred(rows, checked):
    coded = rows.assign(years=rows.age - rows.age.mean(), male=(rows.sex == "Male") - 0.5)
    fit = smf.ols("pressure ~ years * male", coded).fit()
    years, male, both = (f"b = {fit.params[n]:.3f}, SE = {fit.bse[n]:.3f}" for n in fit.params.index[1:])
    outcome = checked(
        f"We regressed pressure on age, sex and their interaction. Age had an effect, {years}, and so had "
        f"sex, {male}, while their interaction on pressure was small, {both}."
    )
    assert [each.verdict for each in outcome.findings if each.basis == "data"] == ["agrees"] * 6
