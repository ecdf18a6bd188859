"""The rank tests and the models from specs: their sections, their conventions and their named mistakes."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import reprokit
from reprokit import ReprokitError, stats
from reprokit._declare.blocks import Table
from tests.data.support import streaming
from tests.methods.support import analyse, blocks, table
from tests.stats.models.patients import patients
from tests.support import FIXTURES, REPORTS, need_r

ROWS = patients().assign(hot=lambda rows: rows.score.round(1), cold=lambda rows: rows.dose.round(1))

RANKS = {"method": "rank-test", "variables": ["visits"], "group": "sex"}
SIGNED = {"method": "rank-test", "first": "hot", "second": "cold"}
DUNN = {"method": "rank-test", "variables": ["dose"], "group": "site"}
LOGIT = {"method": "glm", "formula": "ill ~ dose + arm * sex"}
COX = {"method": "survival", "formula": "Surv(time, died) ~ sex", "times": [10]}

MEN, WOMEN = "d$visits[d$sex == 'm']", "d$visits[d$sex == 'f']"
GLM = "fit <- glm(ill ~ dose + arm * sex, binomial, d)\n"
PH = "survival::coxph(survival::Surv(time, died) ~ sex, d"
KM = "summary(survival::survfit(survival::Surv(time, died) ~ 1, d"


def finding(keys, cell, value, software=None):
    printed = {cell: f"{float(np.ravel(value)[0]):.6g}"} | ({"software": software} if software else {})
    (found,) = reprokit.run({"data": {"d": ROWS}, "analyses": {"a": keys | {"printed": printed}}}).audit
    return found.verdict, found.cause


@pytest.mark.parametrize(
    ("keys", "cell", "software", "code"),
    [
        (RANKS, "p_value[1]", "stata", f"wilcox.test({WOMEN}, {MEN}, correct = FALSE)$p.value"),
        (RANKS, "w[1]", "spss", "sum(rank(d$visits)[d$sex == 'f'])"),
        (RANKS | {"levels": ["m", "f"]}, "u[1]", "jasp", f"wilcox.test({MEN}, {WOMEN})$statistic"),
        (SIGNED, "p_value[1]", "spss", "wilcox.test(round(d$hot - d$cold, 1), correct = FALSE)$p.value"),
        (
            DUNN,
            "pairs.p_value[7, 1]",
            "r",
            "p <- rstatix::dunn_test(d, dose ~ site)$p\n(p * (67 - rank(p)))[7]",
        ),
        (LOGIT, "odds_ratios.interval[dose, 2]", "r", GLM + "round(exp(confint(fit)['dose', 2]), 4)"),
        (
            LOGIT,
            "terms.wald.chi2[sex]",
            "sas",
            "coding <- list(arm = 'contr.sum', sex = 'contr.sum')\n"
            "fit <- glm(ill ~ dose + arm * sex, binomial, d, contrasts = coding)\n"
            "car::Anova(fit, type = 3, test.statistic = 'Wald')['sex', 'Chisq']",
        ),
        (LOGIT, "odds_ratios[dose]", "sas", GLM + "exp(-coef(fit)['dose'])"),
        (
            LOGIT | {"vcov": "hc0"},
            "coefficients.se[dose]",
            "stata",
            GLM + "sqrt(sandwich::vcovCL(fit, seq_len(nrow(d)))[2, 2])",
        ),
        (
            LOGIT | {"cluster": "site"},
            "coefficients.se[dose]",
            "r",
            GLM + "sqrt(sandwich::vcovCL(fit, d$site, 'HC1')[2, 2])",
        ),
        (COX, "hazard_ratios[1]", "stata", f"exp(coef({PH}, ties = 'breslow')))"),
        (COX | {"cluster": "site"}, "coefficients.se[1]", "r", f"sqrt(vcov({PH}, cluster = site)))"),
        (COX, "survival.interval[1, 1]", "sas", f"{KM}, conf.type = 'log-log'), times = 10)$lower"),
        (COX, "survival.interval[1, 1]", "spss", f"{KM}, conf.type = 'plain'), times = 10)$lower"),
    ],
)
def test_a_programs_convention_agrees_only_as_its_output(r, keys, cell, software, code):
    value = r(code, d=ROWS)
    assert finding(keys, cell, value, software) == ("agrees", "convention")
    assert finding(keys, cell, value)[0] == "differs"


@pytest.mark.parametrize(
    ("keys", "cell", "cause", "code"),
    [
        (RANKS, "p_value[1]", "one_tail", f"wilcox.test({WOMEN}, {MEN})$p.value / 2"),
        (LOGIT, "odds_ratios[armhigh]", "not_exponentiated", GLM + "coef(fit)['armhigh']"),
        (LOGIT, "coefficients[armhigh]", "exponentiated", GLM + "exp(coef(fit)['armhigh'])"),
        (
            LOGIT | {"vcov": "hc3"},
            "coefficients.p_value[dose]",
            "standard_error",
            GLM + "coef(summary(fit))[2, 4]",
        ),
        (
            LOGIT | {"vcov": "hc3"},
            "coefficients.se[dose]",
            "standard_error",
            GLM + "coef(summary(fit))[2, 2]",
        ),
        (COX, "hazard_ratios[1]", "inverted", f"exp(-coef({PH})))"),
        (COX, "survival[1]", "complement", f"1 - {KM}), times = 10)$surv"),
        (
            COX,
            "logrank.chi2",
            "test",
            "survival::survdiff(survival::Surv(time, died) ~ sex, d, rho = 1)$chisq",
        ),
    ],
)
def test_a_mistake_is_named(r, keys, cell, cause, code):
    assert finding(keys, cell, r(code, d=ROWS)) == ("differs", cause)


def test_the_conventions_of_a_mixed_model(r):
    need_r("lmerTest")
    fit = "fit <- lme4::lmer(score ~ sex + (1 | site), d, REML = FALSE)\n"
    keys = {"method": "mixed", "formula": "score ~ sex + (1 | site)"}
    assert finding(keys, "aic", r(fit + "AIC(fit)", d=ROWS), "stata") == ("agrees", "convention")


@pytest.mark.parametrize(
    "keys", [RANKS, SIGNED, DUNN, LOGIT, COX], ids=["two", "paired", "many", "glm", "cox"]
)
def test_a_pickled_result_has_whole_tables_and_labelled_plots(keys):
    result = pickle.loads(pickle.dumps(reprokit.run({"data": {"d": ROWS}, "analyses": {"a": keys}})["a"]))
    for block in blocks(result):
        if isinstance(block, Table):
            assert {len(row) for row in block.rows} == {len(block.header)}
            assert sum(span for _, span in block.groups) in (0, len(block.header))
    figure = result.plot()
    assert all(axes.get_xlabel() and axes.has_data() for axes in figure.axes)
    pyplot.close(figure)


def test_the_curves_stand_above_their_numbers_at_risk():
    lung = pd.read_csv(FIXTURES / "lung.csv")
    result = stats.survival("Surv(time, status) ~ sex", lung)
    figure = result.plot("curves")
    counts = [
        str(((lung.sex == sex) & (lung.time >= t)).sum())
        for sex in ("female", "male")
        for t in range(0, 1001, 200)
    ]
    assert [text.get_text() for text in figure.axes[0].texts] == [*counts, "Number at risk"]
    # R's survfit gives the women 426 days, from 348 to 550.
    assert table(result, "medians").rows[0] == ("female", 90, 53, 426, 348, 550)
    pyplot.close(figure)


def test_ratios_are_plotted_on_a_logarithmic_axis():
    figure = stats.glm("ill ~ dose + arm", ROWS).plot("forest")
    axes = figure.axes[0]
    assert np.exp(axes.get_xticks()) == pytest.approx([float(x.get_text()) for x in axes.get_xticklabels()])
    assert [label.get_text() for label in axes.get_yticklabels()] == ["dose", "armhigh", "armlow"]
    pyplot.close(figure)


@pytest.mark.parametrize(
    "analysis",
    [
        "method: rank-test, variables: age, group: arm",
        "method: glm, formula: sex ~ age + arm, cluster: site",
        "method: survival, formula: 'Surv(time, died) ~ age + arm + strata(sex)'",
    ],
)
def test_a_streamed_file_gives_the_same_result(write, analysis):
    rows, analysis = ROWS.sort_values("arm", ascending=False), f"{analysis}, missing: drop"
    whole = analyse(write, analysis, rows)["it"]
    with streaming():
        streamed = analyse(write, analysis, rows)["it"]
    assert streamed.axes == whole.axes
    assert streamed.to_frame()["value"].tolist() == pytest.approx(whole.to_frame()["value"].tolist())


def test_an_error_points_at_its_key(write):
    with pytest.raises(ReprokitError, match=r"spec\.yaml:5: .*single cluster"):
        analyse(write, "method: glm, formula: ill ~ dose, cluster: site", ROWS.assign(site=1))


def test_the_shipped_report_agrees_with_r():
    run = reprokit.run(REPORTS / "lung-cancer.yaml", allow_outside=True)
    assert [each.verdict for each in run.audit] == ["agrees"] * 35
