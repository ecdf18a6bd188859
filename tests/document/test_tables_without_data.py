"""A table's cells against each other, with no data. The right values are closed forms, given beside them."""

import pytest

from tests.document.papers import audited

pytestmark = pytest.mark.usefixtures("folder")


def verdicts(table):
    run = audited(table, analyses=None)
    found = [(each.printed, each.verdict) for each in run.audit] + [
        (each.printed, "query") for each in run.queries
    ]
    doubted = {printed: verdict for printed, verdict in found if verdict != "agrees"}
    return doubted, len(found) - len(doubted)


# Each percentage is of its column's n, but those of smoking: 45 and 58 people answered, and 103 in all.
BASELINE = """Table 1. Baseline characteristics

| Characteristic | Drug (n = 50) | Placebo (n = 60) | Overall (n = 110) |
|---|---|---|---|
| Sex, n (%) | | | |
| Female | 20 ({female}) | 33 (55.0) | {women} (48.2) |
| Male | 30 (60.0) | 27 (45.0) | 57 (51.8) |
| Smoking, n (%) | | | |
| Ever | 9 (20.0) | 29 (50.0) | 38 (36.9) |
| Never | 36 (80.0) | 29 (50.0) | 65 (63.1) |
| Diabetes, n (%) | 10 ({diabetes}) | 15 (25.0) | 25 (22.7) |
"""
RIGHT = {"female": "40.0", "women": "53", "diabetes": "20.0"}


def test_a_right_baseline_table_agrees():
    assert verdicts(BASELINE.format(**RIGHT)) == ({}, 21)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"female": "44.4"}, {"44.4": "differs"}),
        ({"diabetes": "2.0"}, {"2.0": "differs"}),
        # 10 of 48 is 20.8%.
        ({"diabetes": "20.8"}, {"20.8": "query"}),
        ({"women": "35"}, {"35": "differs"}),
    ],
)
def test_a_count_against_its_percentage_and_its_total(change, expected):
    assert verdicts(BASELINE.format(**RIGHT | change))[0] == expected


def test_several_percentages_of_fewer_people_are_the_tables_practice():
    # 15 of 58 is 25.9%.
    table = BASELINE.format(**RIGHT | {"diabetes": "20.8"}).replace("15 (25.0)", "15 (25.9)")
    run = audited(table, analyses=None)
    reasons = {each.printed: each.reason for each in run.unchecked}
    assert (run.queries, "may be missing" in reasons["20.8"]) == ((), True)


def test_percentages_of_rows_agree():
    table = "| | Died (n = 30) | Lived (n = 70) |\n|---|---|---|\n| Men, n (%) | 10 (25.0) | 30 (75.0) |"
    assert verdicts(table) == ({}, 2)


# The ratios of estimate to SE are 4.7, 2.3, 0.4 and 3.0.
MODELS = """Table 2. Wages

| | (1) | (2) |
|---|---|---|
| Schooling | 0.520{} | 0.250\\*\\* |
| | (0.110) | (0.110) |
| Tenure | 0.040{} | 0.300\\*\\*\\* |
| | (0.100) | (0.100) |
| Observations | 500 | 500 |

Standard errors in parentheses. \\* p < 0.1, \\*\\* p < 0.05, \\*\\*\\* p < 0.01.
"""


@pytest.mark.parametrize(
    ("stars", "expected"),
    [
        (("***", ""), ({}, 3)),
        (("***", "**"), ({"**": "differs"}, 3)),
        (("*", ""), ({"*": "query"}, 2)),
        (("", ""), ({"0.520": "query"}, 2)),
    ],
)
def test_stars_against_an_estimate_and_its_standard_error(stars, expected):
    assert verdicts(MODELS.format(*(each.replace("*", "\\*") for each in stars))) == expected


# R: with n = 60, cor.test gives p = .00002 for r = .52, and .40 for r = .11.
def test_stars_on_correlations_against_the_n_in_the_caption():
    table = """Table 2. Correlations (N = 60)

| | 1 | 2 |
|---|---|---|
| 1. Trust | | |
| 2. Liking | .52\\*\\* | |
| 3. Age | .11\\* | .04 |

Note. \\* p < .05, \\*\\* p < .01.
"""
    assert verdicts(table) == ({"*": "differs"}, 1)


# 0.9 / √(1.2² / 20 + 1.0² / 20) = 2.58
@pytest.mark.parametrize(("t", "expected"), [("2.58", ({}, 1)), ("5.28", ({"5.28": "differs"}, 0))])
def test_a_t_against_the_means_in_its_row(t, expected):
    head = "| | Men (n = 20), M (SD) | Women (n = 20), M (SD) | t(38) |\n|---|---|---|---|"
    assert verdicts(f"{head}\n| Score | 4.10 (1.20) | 3.20 (1.00) | {t} |") == expected


def test_a_ratio_against_its_interval():
    table = """\
| | OR | 95% CI | p |
|---|---|---|---|
| Age | 2.31 | 1.42–3.76 | <.001 |
| Sex | 7.10 | 0.50–2.42 | .81 |
"""
    assert verdicts(table) == ({"7.10": "differs"}, 2)


def test_a_test_that_runs_down_a_column():
    table = """\
| | North | South |
|---|---|---|
| Test | χ² = 18.40 | χ² = 52.17 |
| | df = 1 | df = 1 |
| | p < .001 | p = .91 |
"""
    assert verdicts(table) == ({".91": "differs"}, 1)


# R: summary(manova(as.matrix(iris[1:4]) ~ iris$Species))
def test_the_df_of_an_f_are_not_those_of_the_hypothesis():
    table = """\
```
         Df Pillai approx F num Df den Df    Pr(>F)
Species   2 1.1919   53.466      8    290 < 2.2e-16 ***
```
"""
    assert verdicts(table) == ({}, 2)
