"""Transcripts come from ICSNP's recorded output, from live R, and from the perspiration worksheet."""

import json
import subprocess

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reprokit import SpecError
from tests.support import FIXTURES, A, B, need_r

ICSNP = {
    case["call"]: "\n".join(case["printed"])
    for case in json.loads((FIXTURES / "icsnp.json").read_text())["cases"]
}
OLD_RRCOV = """\
> T2.test(X,mu=c(4,50,10),method="c")

One-sample Hotelling test

data: X
T^2 = 2.9045, df1 = 3, df2 = 17, p-value = 0.06493
alternative hypothesis: true mean vector is not equal to (4, 50, 10)'

sample estimates:
      v1  v2  v3
mean x-vector 4.64 45.4 9.965
"""
COV = """\
          V1       V2        V3
V1  2.879368  10.0100 -1.809053
V2 10.010000 199.7884 -5.640000
V3 -1.809053  -5.6400  3.627658
"""
MU0 = ["mu0[1]", "mu0[2]", "mu0[3]"]
MEAN = ["mean[1]", "mean[2]", "mean[3]"]
SQUARE = [f"cov[{i}, {j}]" for i in (1, 2, 3) for j in (1, 2, 3)]


def cells(findings):
    assert [(f.quantity, f.printed, f.shown) for f in findings if f.verdict != "agrees"] == []
    return [finding.quantity for finding in findings]


def test_a_lone_statistic_is_f_or_t2_by_the_df_shown(audit):
    by_f = ICSNP["HotellingsT2(X, mu = c(4, 50, 10))"]
    by_chi2 = ICSNP['HotellingsT2(X, mu = c(4, 50, 10), test = "chi")']
    assert cells(audit({"transcript": by_f})) == ["f", "df1", "df2", "p_value", *MU0]
    assert cells(audit({"transcript": by_chi2})) == ["t2", "df1", "chi2.p_value", *MU0]
    assert cells(audit({"transcript": OLD_RRCOV})) == ["f", "df1", "df2", "p_value", *MU0, *MEAN]


def test_two_samples_from_icsnp(audit):
    data = pd.concat([pd.DataFrame(rows, columns=["u", "v"]).assign(g=g) for rows, g in ((A, "a"), (B, "b"))])
    transcript = ICSNP["HotellingsT2(A, B, mu = c(-3, -2))"]
    findings = audit({"transcript": transcript}, data, method="two-sample", group="g", mu0=[-3, -2])
    assert len(cells(findings)) == 6


def test_the_hypothesis_line_is_a_claim_on_mu0(audit):
    findings = audit({"transcript": OLD_RRCOV}, mu0=[4.2, 50, 10])
    assert [(f.quantity, f.verdict) for f in findings if "mu0" in f.quantity][:2] == [
        ("mu0[1]", "differs"),
        ("mu0[2]", "agrees"),
    ]
    assert findings[0].root == "mu0[1]"


def test_each_finding_has_the_line_on_which_its_number_stands(audit_yaml):
    findings = audit_yaml(
        """
        - transcript: |
            > T2.test(X,
            +   mu = c(4, 50, 10))

            T2 = 9.7388, F = 2.9045, df1 = 3, df2 =
            17, p-value = 0.06493
        - transcript:
            mean: |
              ## [1]  4.640 45.400
              ## [3]  9.965
        """,
        front="decimal: comma",
    )
    assert cells(findings) == ["t2", "f", "df1", "df2", "p_value", *MEAN]
    assert [f.place.line for f in findings] == [12, 12, 12, 13, 13, 16, 16, 17]


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("cov", COV, SQUARE),
        ("cov", "sodium rate\npotassium -5.64 -1.81", ["cov[3, 2]", "cov[3, 1]"]),
        ("cov", "2.88 10.01 -1.81\n10.01 199.79 -5.64\n-1.81 -5.64 3.63", SQUARE),
        ("mean", "rate sodium\n4.64 45.4\npotassium\n9.965", MEAN),
        ("mean", "1 2\n4.64 45.4\n3\n9.965", MEAN),
        ("mean", "[,1]\n[1,] 4.64\n[2,] NA\n[3,] 9.965", ["mean[1]", "mean[3]"]),
        ("t2", "> Tsq\n     [,1]\n[1,] 9.738773", ["t2"]),
        ("t2, p_value", "[,1]\nHotelling-T2 9.7387729\np.value 0.0649283", ["t2", "p_value"]),
        (
            "intervals.t2[rate]",
            '[1] "C.R. based on T^2"\n[1] 3.40 5.88',
            ["intervals.t2[1, 1]", "intervals.t2[1, 2]"],
        ),
    ],
)
def test_vectors_and_matrices_bound_to_a_quantity(audit, key, text, expected):
    assert cells(audit({"transcript": {key: text}})) == expected


@pytest.mark.parametrize(
    ("transcript", "message"),
    [
        (OLD_RRCOV + "Sphericity: 0.4159", "not understood: 'Sphericity: 0.4159'"),
        ("T.2 = 2.9045, df1 = 3, df2 = 17, power = 0.8", "not understood"),
        (OLD_RRCOV.replace("4, 50, 10", "4, 50"), "not understood: 'alternative hypothesis"),
        (COV, "bind a vector or matrix"),
        ("> t2", "holds no numbers"),
        (
            "Df Pillai approx F num Df den Df Pr(>F)\ng 1 0.4 3.3 2 9 0.07 .",
            "No result of this analysis fits it",
        ),
        (["T.2 = 2.9"], "a transcript is text"),
        ({"cvo": COV}, "Did you mean 'cov'"),
        ({"mean": COV}, "a 3 × 3 matrix, and mean is not one"),
        ({"cov": COV.replace("199.7884 ", "")}, "not understood: 'V2 10.010000 -5.640000'"),
        ({"cov": COV.replace("199.7884", "199.78 84")}, "not understood"),
        ({"cov": COV.replace("-5.640000", "-5.64OOOO")}, "not understood"),
        ({"cov": COV.replace("V2 10.01", "V2 7.7 10.01")}, "not understood"),
        ({"cov": COV + COV}, "does not continue"),
        ({"cov": COV.rsplit("V3", 1)[0]}, "cov has 3 rows, and the transcript shows 2"),
        ({"mean": "sodium x y\n45.4 4.64 9.965"}, "in another order"),
        ({"mean": "[1] 4.64\n[3] 9.965"}, r"should go on with \[2\]"),
        ({"t2, f": "[1] 9.74"}, "names 2 values, and the transcript shows 1"),
        ({"reject": "[1] 0"}, "cannot be read from a transcript"),
    ],
)
def test_what_is_not_understood_is_an_error(audit, transcript, message):
    with pytest.raises(SpecError, match=message):
        audit({"transcript": transcript})


def test_an_error_names_the_line_within_the_transcript(audit_yaml):
    with pytest.raises(SpecError, match=r"spec.yaml:11: this line"):
        audit_yaml("transcript: |\n  T.2 = 2.9045, df1 = 3, df2 = 17\n\n  power 0.8\n")


def printed_by_r(*commands, width):
    """The output of each command, from one R process."""
    need_r("rrcov", "car")
    setup = (
        f"suppressMessages({{library(rrcov); library(car)}}); options(width = {width}); "
        "X <- read.table('sweat.dat'); y <- as.matrix(iris[1:4]); "
        "fit <- lm(cbind(Ozone, Wind, Temp) ~ factor(Month) * Day, airquality); "
    )
    script = setup + "; cat('\\f'); ".join(f"print({command})" for command in commands)
    done = subprocess.run(["Rscript", "-e", script], cwd=FIXTURES, capture_output=True, text=True, check=True)
    return done.stdout.split("\f")


LIVE = {
    "one": "T2.test(X, mu = c(4, 50, 10))",
    "two": "T2.test(y[1:50, ], y[51:100, ])",
    "cov": "cov(y)",
    "mean": "colMeans(y)",
    "eigenvalues": "eigen(cov(y))$values",
    "eigenvectors": "eigen(cov(y))$vectors",
    **{
        name: f"summary(manova(fit), test = '{name}')"
        for name in ("Pillai", "Wilks", "Hotelling-Lawley", "Roy")
    },
    "Anova": "Anova(fit, test.statistic = 'Wilks')",
    "III": "Anova(update(fit, contrasts = list(`factor(Month)` = 'contr.sum')), type = 3)",
    "anova": "anova(fit)",
    "stats": "summary(manova(fit))$stats",
    "robust": "T2.test(X, mu = c(4, 50, 10), method = 'mcd')",
    "one response": "Anova(lm(Wind ~ factor(Month) * Day, airquality))",
    "sequential": "anova(lm(Wind ~ factor(Month) * Day, airquality))",
    "column": "summary(manova(y[, 1:2] ~ iris$Species))",
    "as.factor": "summary(manova(y[, 1:2] ~ as.factor(Species), iris))",
    "plain": "summary(manova(y[, 1:2] ~ Species, iris))",
    "summary": "summary(Anova(fit))",
    "hypothesis": "linearHypothesis(lm(y ~ Species, iris), c('Speciesversicolor', 'Speciesvirginica'))",
    "titled": "linearHypothesis(lm(y ~ Species, iris), cbind(0, diag(2)), title = 'All 3 species')",
    "transformed": "linearHypothesis(lm(y ~ Species, iris), cbind(0, diag(2)), "
    "P = cbind(d = c(1, -1, 0, 0)))",
    "aov": "summary.aov(manova(y ~ Species, iris))",
    "repeated": "Anova(lm(y ~ Species, iris), idata = data.frame(part = factor(1:4)), idesign = ~part)",
}
IRIS = {
    "method": "manova",
    "formula": "cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species",
}
AIR = {"method": "manova", "formula": "cbind(Ozone, Wind, Temp) ~ factor(Month) * Day", "missing": "drop"}


@pytest.fixture(scope="module", params=[80, 30], ids=["wide", "wrapped"])
def live(request):
    return dict(zip(LIVE, printed_by_r(*LIVE.values(), width=request.param), strict=True))


def test_rrcov_live(audit, live):
    assert cells(audit({"transcript": live["one"]})) == ["t2", "f", "df1", "df2", "p_value", *MU0, *MEAN]
    levels = ["setosa", "versicolor"]
    two = cells(
        audit({"transcript": live["two"]}, "iris", method="two-sample", group="Species", levels=levels)
    )
    assert len(two) == 5 + 4 + 8
    assert "mean2[4]" in two


def test_the_robust_test_live(audit, live):
    found = cells(audit({"transcript": live["robust"]}, estimator="mcd"))
    assert found == ["t2", "f", "df1", "df2", "p_value", *MU0, *MEAN]


def test_vectors_and_matrices_live(audit, live):
    bound = {name: live[name] for name in ("cov", "mean", "eigenvalues", "eigenvectors")}
    assert len(set(cells(audit({"transcript": bound}, "iris")))) == 16 + 4 + 4 + 16


@pytest.mark.parametrize("criterion", ["Pillai", "Wilks", "Hotelling-Lawley", "Roy"])
def test_summary_manova_live(audit, live, criterion):
    found = cells(audit({"transcript": live[criterion]}, "airquality", **AIR, type=1))
    assert len(found) == 3 * 6 + 1
    assert f"factor(Month):Day.{criterion.lower().replace('-', '_')}.p_value" in found


def test_a_table_with_na_for_its_blanks_live(audit, live):
    assert len(cells(audit({"transcript": live["stats"]}, "airquality", **AIR, type=1))) == 3 * 6 + 1


@pytest.mark.parametrize("spelling", ["column", "as.factor", "plain"])
def test_r_may_spell_a_factor_in_another_way_live(audit, live, spelling):
    keys = {"method": "manova", "formula": "cbind(Sepal.Length, Sepal.Width) ~ factor(Species)"}
    assert "factor(Species).pillai.f" in cells(audit({"transcript": live[spelling]}, "iris", **keys))


def test_tables_of_one_response_live(audit, live):
    keys = {"method": "manova", "formula": "Wind ~ factor(Month) * Day"}
    assert len(cells(audit({"transcript": live["one response"]}, "airquality", **keys))) == 3 * 4 + 2
    assert len(cells(audit({"transcript": live["sequential"]}, "airquality", **keys, type=1))) == 3 * 5 + 3


def test_car_live(audit, live):
    assert len(cells(audit({"transcript": live["Anova"]}, "airquality", **AIR))) == 3 * 6
    assert len(cells(audit({"transcript": live["summary"]}, "airquality", **AIR))) == 9 + 3 * (9 + 4 * 6)


def test_tables_with_a_row_for_the_intercept_live(audit, live):
    assert len(cells(audit({"transcript": live["III"]}, "airquality", **AIR, type=3))) == 4 * 6
    assert len(cells(audit({"transcript": live["anova"]}, "airquality", **AIR, type=1))) == 4 * 6 + 1


def test_an_unnamed_hypothesis_is_bound_to_its_term(audit, live):
    assert (
        len(cells(audit({"transcript": {"Species": live["hypothesis"]}}, "iris", **IRIS))) == 2 * 16 + 4 * 6
    )
    assert len(cells(audit({"transcript": live["hypothesis"]}, "iris", **IRIS))) == 2 * 16 + 4 * 6
    with pytest.raises(SpecError, match="under the name of its term or hypothesis"):
        audit({"transcript": live["hypothesis"]}, "iris", **IRIS, filter="Sepal.Length > 5")


@pytest.mark.parametrize("call", ["titled", "transformed"])
def test_a_linear_hypothesis_with_a_title_or_a_transformation_live(audit, live, call):
    hypotheses = {
        "titled": {"terms": "Species"},
        "transformed": {"terms": "Species", "responses": [1, -1, 0, 0]},
    }
    found = cells(audit({"transcript": {call: live[call]}}, "iris", **IRIS, hypotheses=hypotheses))
    assert f"{call}.wilks.p_value" in found


def test_each_responses_table_live(audit, live):
    found = cells(audit({"transcript": live["aov"]}, "iris", **IRIS))
    assert len(found) == 4 * 8
    assert "Species.univariate.f[4]" in found


def test_names_decide_though_no_digit_agrees_live(audit, live):
    findings = audit({"transcript": live["aov"]}, "iris", **IRIS, filter="Sepal.Length > 5")
    # A bound such as < 2.2e-16 holds for the filtered rows too.
    agreeing = [f.quantity for f in findings if f.verdict == "agrees" and "<" not in f.printed]
    assert agreeing == ["Species.df"] * 4
    assert len(findings) == 4 * 8


def test_cars_repeated_measures_live(audit, live):
    assert len(cells(audit({"transcript": live["repeated"]}, "iris", **IRIS))) == 4 * 6


def test_sequential_sums_of_squares_are_recognised_under_the_default_type(audit, live):
    wrong = [f for f in audit({"transcript": live["Pillai"]}, "airquality", **AIR) if f.verdict != "agrees"]
    assert [f.cause for f in wrong] == ["sum_of_squares"] * 3


WORDS = [
    *OLD_RRCOV.split(),
    *COV.split(),
    "\n",
    "\n",
    "[1]",
    "[2,]",
    "[,1]",
    "<",
    "NA",
    "1",
    "2",
    "Df",
    "Residuals",
    "***",
    "sample estimates:\n",
    "\nSum of squares and products for error:\n",
    "\nTerm: a\n",
    "\nDf Roy\n",
]


@settings(max_examples=300)
@given(
    st.sampled_from(
        [(None, OLD_RRCOV), ("cov", COV), ("mean", "[1] 4.64 45.4\n[3] 9.965"), ("t2, f", "a b\n9.7 2.9")]
    ),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(WORDS)), min_size=1, max_size=4),
)
def test_a_damaged_transcript_is_refused_or_read_from_its_own_text(audit, sample, edits):
    key, text = sample
    for where, length, word in edits:
        start = int(where * len(text))
        text = f"{text[:start]} {word} {text[start + length :]}"
    try:
        findings = audit({"transcript": {key: text} if key else text})
    except SpecError:
        return
    assert all(finding.printed.lstrip("< ") in text for finding in findings)
