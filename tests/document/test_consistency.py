"""A test result against itself, with no data. Exact p-values come from mpmath."""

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
    assert len(accused(checked("\n\n".join(wrong)))) == len(wrong) > 100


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
    assert ruling(result) == ("differs", "inconsistent")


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
    assert ruling(template.format(right)) == ("agrees", None)
    (finding,) = checked(template.format(wrong)).audit
    assert (finding.verdict, f"= {wrong}," in finding.explanation) == ("differs", True)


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
    assert "may be adjusted" in unchecked(run)["2.2"]


def test_clauses_in_the_cells_of_a_table_are_checked():
    assert ruling("| Pair | Test |\n|---|---|\n| a and b | t(28) = 2.20, p = .36 |")[0] == "differs"


def test_what_lacks_its_df_is_listed_and_a_threshold_is_not():
    run = checked("We took p < .05 as significant. The effect was large, t = 2.20, p = .04.")
    assert (run.audit, list(unchecked(run))) == ((), ["2.20", ".04"])
