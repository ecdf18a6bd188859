"""Reported results against each other, with no data. Exact values come from mpmath, R or closed forms."""

import random

import mpmath
import pytest

from tests.document.papers import accused, audited, unchecked

pytestmark = pytest.mark.usefixtures("folder")


def f_tail(f, df1, df2):
    return float(mpmath.betainc(df2 / 2, df1 / 2, 0, df2 / (df2 + df1 * f), regularized=True))


def chi2_tail(x, df):
    return float(mpmath.gammainc(df / 2, x / 2, mpmath.inf, regularized=True))


def checked(text):
    return audited(text, analyses=None)


def verdicts(text):
    """Each number's verdict by its digits, but for those that agree."""
    run = checked(text)
    queried = {each.printed: "query" for each in run.queries}
    return {each.printed: each.verdict for each in run.audit if each.verdict != "agrees"} | queried


def agreeing(text):
    return [each.printed for each in checked(text).audit if each.verdict == "agrees"]


def ruling(text):
    (finding,) = checked(text).audit
    assert finding.basis == "statistic"
    return finding.verdict, finding.cause


@pytest.mark.parametrize(
    ("test", "p"),
    [
        ("t(28) = −2.20", f_tail(2.2**2, 1, 28)),
        ("t(18.33) = 2.50", f_tail(2.5**2, 1, 18.33)),
        ("F(2, 33) = 4.10", f_tail(4.1, 2, 33)),
        ("F(1.30, 11.66) = 5.94", f_tail(5.94, 1.3, 11.66)),
        ("χ²(3, N = 90) = 8.20", chi2_tail(8.2, 3)),
        ("H(2) = 6.31", chi2_tail(6.31, 2)),
        ("Q(11) = 19.40", chi2_tail(19.4, 11)),
        ("G²(1) = 4.31", chi2_tail(4.31, 1)),
        ("t(2,417.63) = 2.31", f_tail(2.31**2, 1, 2417.63)),
        ("z = 2.17", chi2_tail(2.17**2, 1)),
        ("r(48) = .300", f_tail(48 * 0.09 / 0.91, 1, 48)),
        ("r = .300, n = 50", f_tail(48 * 0.09 / 0.91, 1, 48)),
    ],
)
def test_p_follows_from_each_kind_of_statistic(test, p):
    (finding,) = checked(f"It held, {test}, p = {p:.3f}.").audit
    assert (finding.verdict, finding.computed) == ("agrees", pytest.approx(p, rel=1e-9))
    assert ruling(f"It held, {test}, p = {p + 0.006:.3f}.") == ("differs", "inconsistent")


def test_no_result_that_was_rounded_rightly_is_accused_and_a_tripled_p_always_is():
    rng, right, wrong = random.Random(1), [], []
    for _ in range(150):
        f, df1, df2 = rng.uniform(1.2, 3), rng.randint(2, 6), rng.randint(8, 300)
        p = f_tail(f, df1, df2)
        right.append(f"So F({df1}, {df2}) = {f:.{rng.randint(1, 3)}f}, p = {p:.{rng.randint(2, 5)}f}.")
        wrong += [f"So F({df1}, {df2}) = {f:.2f}, p = {3 * p:.4f}."] if p < 0.3 else []
    assert [finding.verdict for finding in checked("\n\n".join(right)).audit] == ["agrees"] * 150
    run = checked("\n\n".join(wrong))
    assert len(accused(run)) + len(run.queries) == len(wrong) > 100
    # Only a p-value that a correction for sphericity could give is a query.
    assert len(run.queries) < 10


# R: 2 * pt(-2.2, 28) is 0.03622, and 2 * pt(-c(1.95, 2.05), 28) is 0.06125 and 0.04983.
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("t(28) = 2.0, p = .061", ("agrees", None)),
        ("t(28) = 2.00, p = .061", ("differs", "inconsistent")),
        ("t(28) = 2.20, p < .05", ("agrees", None)),
        ("t(28) = 2.20, p > .05", ("differs", "inconsistent")),
        ("t(28) = 2.20, p = .03", ("rounding", "truncation")),
        ("t(28) = 2.20, p = .018", ("differs", "one_tail")),
        (
            "All tests were one-tailed.\n\nMuch later we found t(28) = 2.20, p = .018",
            ("agrees", "convention"),
        ),
        ("t(28) = 9.20, p = .001", ("differs", "bound")),
        ("t(28) = 9.20, p = .000", ("agrees", None)),
        ("F(1, 28) < 1, p = .01", ("differs", "inconsistent")),
        ("t(28) = 2.20, p = .037", ("agrees", None)),
        ("t(28) = 2.200, p = .037", ("rounding", "last_digit")),
        ("t(28) = 2.20, ns", ("differs", "inconsistent")),
        ("t(28) = 1.20, ns", ("agrees", None)),
        ("One test was one-tailed.\n\nHere t(28) = 2.20, p = .018, two-tailed", ("differs", "one_tail")),
        ("The equivalence test held, t(28) = −2.20, p = .018", ("agrees", "convention")),
        # R: var.test gives 2 * pf(0.32947, 19, 23), which is 0.01685.
        ("The variances differed, F(19, 23) = 0.32947, p = .01685", ("agrees", "convention")),
    ],
)
def test_rounding_bounds_and_tails(text, expected):
    assert ruling(text) == expected


def test_an_error_across_the_level_changes_the_decision():
    first, second = checked("So t(28) = 1.70, p = .04. And t(28) = 2.20, p = .004.").audit
    assert (first.changes_decision, second.changes_decision) == (True, False)


FAR = "\n\nWe then did more.\n\nAnd more.\n\nAnd yet more.\n\nAnd then the last thing.\n\n"


@pytest.mark.parametrize(
    ("method", "result"),
    [
        ("With Tukey's method, ", "t(28) = 2.20, p = .090"),
        (f"We used Bonferroni's method.{FAR}", f"t(28) = 2.20, p = {3 * f_tail(2.2**2, 1, 28):.3f}"),
        (
            f"We used the Greenhouse-Geisser correction.{FAR}",
            f"F(3, 57) = 4.00, p = {f_tail(4, 1.8, 34.2):.3f}",
        ),
    ],
)
def test_an_adjusted_p_value_is_not_checked_but_only_if_the_document_names_the_method(method, result):
    run = checked(f"{method}{result}.")
    assert not run.audit
    assert "may be adjusted" in unchecked(run)[result.rpartition(" ")[2]]
    assert list(verdicts(result).values()) == ["query" if result.startswith("F") else "differs"]


def test_a_method_that_is_named_far_away_excuses_only_what_it_could_give():
    # With the least ε, of 1/3, p is 0.060.
    assert (
        ruling(f"We used the Greenhouse-Geisser correction.{FAR}F(3, 57) = 4.00, p = .200.")[0] == "differs"
    )


# R's summary(manova()) of the iris data, and the sweat data's T² of Johnson and Wichern's Example 5.2.
@pytest.mark.parametrize(
    ("template", "right", "wrong"),
    [
        ("Wilks' Λ = {}, F(8, 288) = 199.15, p < .001", ".023", ".032"),
        ("Pillai's V = {}, F(8, 290) = 53.47, p < .001", "1.19", "0.91"),
        ("T² = {}, F(3, 17) = 2.90, p = .065", "9.74", "7.94"),
        ("T² = {}, F(3, 17) = 2.90", "9.74", "7.94"),
    ],
)
def test_f_follows_from_a_multivariate_criterion(template, right, wrong):
    assert (verdicts(template.format(right)), len(agreeing(template.format(right))) > 0) == ({}, True)
    (finding,) = (each for each in checked(template.format(wrong)).audit if each.verdict == "differs")
    assert f"= {wrong}," in finding.explanation


# R: anova(lm(mpg ~ factor(am) + hp, mtcars))
ANOVA = """```
           Df Sum Sq Mean Sq F value    Pr(>F)
factor(am)  1 405.15  405.15  47.871 1.327e-07 ***
hp          1 475.46  475.46  56.178 {} ***
Residuals  29 245.44    8.46
```"""


def test_a_row_of_a_table_takes_its_second_df_from_the_error_row():
    assert [finding.verdict for finding in checked(ANOVA.format("2.920e-08")).audit] == ["agrees"] * 2
    assert accused(checked(ANOVA.format("2.920e-06"))) == ["2.920e-06"]


def test_a_table_whose_p_values_all_depart_is_not_accused():
    rows = [f"| pair | {t} | 28 | {4 * f_tail(t * t, 1, 28):.3f} |" for t in (2.2, 2.6, 1.9)]
    run = checked("\n".join(["| Pair | t | df | p |", "|---|---|---|---|", *rows]))
    assert not run.audit
    assert "may be adjusted" in unchecked(run)["0.145"]


def test_clauses_in_the_cells_of_a_table_are_checked():
    assert ruling("| Pair | Test |\n|---|---|\n| a and b | t(28) = 2.20, p = .36 |")[0] == "differs"


def test_what_lacks_its_df_is_listed_and_a_threshold_is_not():
    run = checked("We took p < .05 as significant. The effect was large, t = 2.20, p = .04.")
    assert (run.audit, list(unchecked(run))) == ((), ["2.20", ".04"])


# R: 2 * pnorm(-c(2.31, 2.52)) is 0.0209 and 0.0117; 2 * pwilcox(8, 8, 8) is 0.0104;
# 2 * pt(-2.31, 40) is 0.0261.
@pytest.mark.parametrize(
    "text",
    [
        "In Dunn's test of three pairs, z = 2.31, p = .063.",
        "An exact Mann-Whitney test gave U = 8, z = -2.52, p = .010.",
        f"We controlled the false discovery rate.{FAR}Speed rose, t(40) = 2.31, p = .039.",
        "It held, t(40) = 2.31, p_adj = .078.",
        "The peak was in the insula (x = 34, y = 18, z = 4, p = .012).",
        "Scores were normal, Kolmogorov-Smirnov Z = 1.21, p = .107.",
        "The smooth of age mattered, F(2.59, 226.77) = 4.2, p = 0.005.",
        "| Pair | z | Adjusted p |\n|---|---|---|\n| a and b | 2.31 | .063 |",
        "An approximative test gave Z = 1.8075, p = 0.0673.",
        "| Region | x | y | z | p |\n|---|---|---|---|---|\n| Insula | 34 | 18 | 4 | .012 |",
        "With p = 4 variables, and P = 1.2 atm, we began.",
    ],
)
def test_a_p_value_of_another_kind_is_listed_and_not_judged(text):
    run = checked(text)
    assert (run.audit, run.queries, len(run.unchecked) > 1) == ((), (), True)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Choices were above chance, t(24) = 1.80, p = .042.", "one tail"),
        ("Load mattered, F(3, 57) = 4.00, p = .031.", "sphericity"),
        ("They differed, U = 8, z = -2.52, p = .010.", "rank test"),
        ("In post hoc tests, t(28) = 2.20, p = .090.", "multiple comparisons"),
        (f"We set alpha at .01.{FAR}It did not, t(28) = 2.20, ns.", "stricter"),
    ],
)
def test_a_p_value_that_an_unnamed_but_ordinary_method_gives_is_a_query(text, reason):
    run = checked(text)
    (query,) = run.queries
    assert (run.audit, reason in query.reason, query.sentence in text) == ((), True, True)


def test_sphericity_is_no_excuse_between_subjects():
    assert verdicts("In a one-way ANOVA, F(3, 56) = 4.00, p = .020, and F(2, 56) = 4.00, p = .040.") == {
        ".020": "differs",
        ".040": "differs",
    }


# Closed forms: 7.22 / 47.22 = .153; 2.2 / √29 = 0.41; 2 × 2.2 / √30 = 0.80; √(4.84 / 32.84) = .38;
# √(8.2 / 90) = .30; 0.52 / 0.11 = 4.73; 87 / 214 = 40.7%; √(1.42 × 3.76) = 2.31; 0.52 ± 1.96 × 0.11;
# 0.9 / √(1.2² / 20 + 1.0² / 20) = 2.58; 58 / 17 = 3.41.
@pytest.mark.parametrize(
    ("template", "right", "wrong", "verdict"),
    [
        ("F(1, 40) = 7.22, η_p² = {}", ".15", ".51", "differs"),
        ("F(1, 40) = 7.22, η_p² = {}", ".15", ".16", "rounding"),
        ("F(1, 40) = 7.22, η² = {}", ".15", ".25", "differs"),
        ("Λ = .023, F(8, 288) = 199.15, η² = {}", ".98", ".89", "differs"),
        ("t(28) = 2.20, d_z = {}", "0.41", "0.61", "differs"),
        ("An independent t test gave t(28) = 2.20, d = {}", "0.80", "0.18", "query"),
        ("t(28) = 2.20, r = {}", ".38", ".58", "query"),
        ("χ²(1, N = 90) = 8.20, φ = {}", ".30", ".03", "query"),
        ("b = 0.52, SE = 0.11, t = {}", "4.73", "2.73", "differs"),
        ("b = 0.52, SE = {}, 95% CI [0.30, 0.74]", "0.11", "0.21", "query"),
        ("OR {}; 95% CI 1.42 to 3.76", "2.31", "4.31", "differs"),
        ("OR {}; 95% CI 1.42 to 3.76", "2.31", "3.21", "query"),
        ("OR 2.31; 95% CI 1.42 to 3.76; p = {}", ".001", ".30", "query"),
        ("b = 0.52, SE = 0.31, p = {}", ".09", ".009", "query"),
        ("In all, 87 of 214 ({}) died.", "40.7%", "47.0%", "differs"),
        ("In all, {} (87/214) died.", "40.7%", "40.6%", "rounding"),
        ("Of the 214 patients, 87 ({}) died.", "40.7%", "47.0%", "query"),
        ("The sample (N = {}) had rats (n = 36) and mice (n = 35).", "71", "72", "query"),
        ("We tested {} adults (13 women, 8 men).", "21", "20", "differs"),
        ("We tested {} adults (13 women, 8 men).", "21", "22", "query"),
        (
            "Men (M = 4.1, SD = 1.2, n = 20) beat women (M = 3.2, SD = 1.0, n = 20), t(38) = {}.",
            "2.58",
            "5.28",
            "differs",
        ),
    ],
)
def test_each_number_follows_from_those_beside_it(template, right, wrong, verdict):
    assert (verdicts(template.format(right)), right in agreeing(template.format(right))) == ({}, True)
    assert verdicts(template.format(wrong)) == {wrong: verdict}


@pytest.mark.parametrize(
    "text",
    [
        "F(1, 40) = 7.22, η² = .05",
        "t(28) = 2.20, d = 0.23",
        "β = 0.21, SE = 0.11, t = 4.73",
        "d = 0.80, 95% CI [12.1, 30.5]",
        "b = 0.84, 95% CI [1.42, 3.76]",
        "b = −4.5, 95% CI −2.5 to −6.6",
        "The median was 354 ms, with IQRs of 65 ms, 70 ms and 63 ms.",
        "OR = 4.19, 95% CI [0.90, 1.96]",
        "The bootstrapped b = 0.12, 95% CI [0.08, 0.30]",
        "Men (M = 4.1, SD = 1.2) beat their own pretest (M = 3.2, SD = 1.0), t(19) = 7.3.",
        "The weighted share was 87 of 214 (47.0%).",
        "One item had whole numbers (n = 17, M = 3.41).",
        "Scores were high (n = 17, M = 3.44).",
    ],
)
def test_a_number_that_need_not_follow_is_not_doubted(text):
    assert verdicts(text) == {}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("t(40) = -0.31, p = -.22", {"-.22": "differs"}),
        ("t(40) = 0.25, p = 1.40", {"1.40": "differs"}),
        ("r(16) = 26.05, p = .10", {"26.05": "differs"}),
        ("F(1, 16) = −2.05, p = .10", {"−2.05": "differs"}),
        ("M = 3.1, SD = −0.4", {"−0.4": "differs"}),
        ("OR = −0.41, p = .3", {"−0.41": "query"}),
        ("Mdn = 18, IQR = 5–12", {"18": "differs"}),
        ("M = 48.2, range = 18–40", {"48.2": "query"}),
        ("One item had whole numbers (n = 17, M = 3.44).", {"3.44": "differs"}),
        ("The number of errors was low (n = 17, M = 3.44).", {"3.44": "query"}),
    ],
)
def test_an_impossible_value(text, expected):
    assert verdicts(text) == expected


def test_a_consistent_test_is_no_gap_and_its_df_are_not_listed():
    run = checked("It held (M = 3.2), t(28) = 2.20, p = .036. So did this, t(28) = 2.5.")
    assert [(each.printed, each.is_gap) for each in run.unchecked] == [
        ("3.2", False),
        ("2.20", False),
        ("2.5", True),
    ]


def test_known_and_ignore_settle_a_query():
    text = "Choices were above chance, t(24) = 1.80, p = .042. They were slow, t(28) = 2.20, p = .036."
    (query,) = audited(text, analyses=None, known=[{"quote": "p = .042", "reason": "One tail."}]).queries
    assert (query.known, query.erratum) == (True, "One tail.")
    run = audited(text, analyses=None, ignore=["Choices were above chance"])
    assert (run.queries, list(unchecked(run))) == ((), ["2.20"])


def test_no_numbers_however_absurd_stop_the_checks():
    rng = random.Random(2)
    values = ["0", "1", "2", "-1", "0.0", ".5", "1.00", "30", "1e-320", "9e999", "1e99", "100%", "9" * 40]
    templates = [
        "t({}) = {}, p = {}, d = {}, r = {}, η² = {}, ω² = {}, g = {}",
        "Λ = {}, V = {}, T² = {}, F({}, {}) = {}, p < {}",
        "χ²({}, N = {}) = {}, p > {}, φ = {}; r = {}, n = {}, p = {}, R² = {}",
        "b = {}, SE = {}, z = {}, p = {}, 95% CI [{}, {}]; OR = {}, SE = {}, 99% CI [{}, {}], p = {}",
        "OR = {}, 95% CI [{}, {}], p = {}; b = {}, SE = {}, p = {}",
        "Integers (M = {}, SD = {}, n = {}) and (M = {}, SD = {}, n = {}), t({}) = {}, d = {}",
        "Of {} adults ({} women, {} men), {} of {} ({}%)",
    ]
    text = "\n\n".join(rng.choice(templates).format(*rng.choices(values, k=12)) for _ in range(1500))
    run = checked(text)
    assert len({each.place.span for each in [*run.audit, *run.queries, *run.unchecked]}) > 3_000
