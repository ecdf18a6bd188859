"""What a table's words make of its cells. Each expected reading is what the words say to a reader."""

from decimal import Decimal

import pytest

from reprokit._document.tables.captions import legend, split_caption
from tests.document.tables.reporting import markdown, results, summaries


@pytest.mark.parametrize(
    ("label", "cell", "notes", "expected"),
    [
        ("Age, mean (SD)", "59.1 (11.3)", "", "Age | Drug | mean=59.1 sd=11.3"),
        ("Age (mean ± SD)", "59.1 ± 11.3", "", "Age | Drug | mean=59.1 sd=11.3"),
        ("age (mean (SD))", "59.1 (11.3)", "", "age | Drug | mean=59.1 sd=11.3"),
        ("Mean age, years (SD)", "59.1 (11.3)", "", "age, years | Drug | mean=59.1 sd=11.3"),
        ("Age (SD)", "59.1 (11.3)", "", "Age (SD) | Drug | mean=59.1 sd=11.3"),
        ("bili (median [IQR])", "1.4 [0.8, 3.2]", "", "bili | Drug | median=1.4 q1=0.8 q3=3.2"),
        ("CRP, median (Q1, Q3)", "6.5 (4.0, 11.5)", "", "CRP | Drug | median=6.5 q1=4.0 q3=11.5"),
        ("CRP, median (IQR)", "6.5 (4.0–11.5)", "", "CRP | Drug | median=6.5 q1=4.0 q3=11.5"),
        ("CRP, median (IQR)", "6.5 (7.5)", "", "CRP | Drug | median=6.5 iqr=7.5"),
        ("Stay, median (range)", "6 (1-25)", "", "Stay | Drug | median=6 minimum=1 maximum=25"),
        ("Gain, median (range)", "-2 (-9--1)", "", "Gain | Drug | median=-2 minimum=-9 maximum=-1"),
        ("Female sex — no. (%)", "23 (45.1)", "", "Female sex | Drug | count=23 percent=45.1"),
        ("Smoker, n/N (%)", "14/50 (28)", "", "Smoker | Drug | count=14 total=50 percent=28"),
        ("Smoker, % (n)", "27.5 (14)", "", "Smoker | Drug | percent=27.5 count=14"),
        ("sex = f (%)", "44 (86.3)", "", "sex = f (%) | Drug | count=44 percent=86.3"),
        ("Smoker", "14 (27%)", "", "Smoker | Drug | count=14 percent=27%"),
        ("Smoker", "14 (27.5)", "", "Smoker | Drug | count=14 percent=27.5"),
        ("Smoker, n (%)", "0", "", "Smoker | Drug | count=0"),
        ("Age", "44 (10)", "Data are mean (SD) or n (%).", "Age | Drug | mean=44 sd=10"),
        ("Smoker", "14 (27)", "Data are mean (SD) or n (%).", "Smoker | Drug | count=14 percent=27"),
        ("Age", "59.1 ± 1.3", "Values are means ± SEM.", "Age | Drug | mean=59.1 se=1.3"),
        ("Age", "59.1 ± 11.3", "Note. Plus–minus values are means ±SD.", "Age | Drug | mean=59.1 sd=11.3"),
        ("Age", "59 (51, 66)", "¹ Median (Q1, Q3); n (%)", "Age | Drug | median=59 q1=51 q3=66"),
        ("CRP^a^", "6 (4–9)", "Note. Mean (range). ^a^ Median (IQR).", "CRP | Drug | median=6 q1=4 q3=9"),
        ("Fat (%)", "30.1 (4.2)", "Note. SDs are in parentheses.", "Fat (%) | Drug | mean=30.1 sd=4.2"),
        ("Age", "59·1 (11·3)", "Data are mean (SD).", "Age | Drug | mean=59·1 sd=11·3"),
        # Nothing says what these are, and a unit or a vital sign is no statistic.
        ("Age", "59.1 (11.3)", "", "Age | Drug | None=59.1 None=11.3"),
        ("Age", "59.1 ± 11.3", "", "Age | Drug | None=59.1 margin=11.3"),
        ("Time (s)", "12.5", "", "Time (s) | Drug | None=12.5"),
        ("HR", "72 (65–80)", "", "HR | Drug | None=72 None=65 None=80"),
        ("Peak x/y/z", "5/7/27", "", "Peak x/y/z | Drug | None=5 None=7 None=27"),
        ("F", "12", "", "F | Drug | None=12"),
        ("Sex (M/F)", "12/39", "", "Sex (M/F) | Drug | None=12 None=39"),
        ("Age", "59 (8)", "Note. Mean (SD); median (IQR).", "Age | Drug | None=59 None=8"),
    ],
)
def test_a_cell_of_a_baseline_table(write, label, cell, notes, expected):
    path = write("a.md", markdown("|Drug (n = 51)", f"{label}|{cell}", notes=notes))
    assert summaries(path) == ["| Drug | n=51", expected]


@pytest.mark.parametrize(
    ("head", "row", "notes", "expected"),
    [
        ("n (%)", "Age, mean (SD)|44 (10)", "", "mean=44 sd=10"),
        ("Mean (SD)", "Female, n (%)|23 (45)", "", "count=23 percent=45"),
        ("Mean", "Female, n (%)|23", "", "None=23"),
        ("M / n", "Female|23", "", "None=23"),
        ("Drug (n = 51)", "Age|44 (10)", "Note. Values are n (%).", "None=44 None=10"),
        ("B (SE)", "R²|.31", "", "r2=.31"),
        ("B (SE)", "ΔR²|.05", "", "None=.05"),
    ],
)
def test_a_row_may_be_an_exception_to_its_column(write, head, row, notes, expected):
    assert summaries(write("a.md", markdown(f"|{head}", row, notes=notes)))[-1].endswith(f"| {expected}")


def test_levels_without_indents_end_where_their_percentages_are_complete(write):
    rows = [
        "|Drug, N = 40|Placebo, N = 50|p-value",
        "Sex|||0.3",
        "Female|10 (25%)|20 (40%)|",
        "Male|30 (75%)|30 (60%)|",
    ]
    rows += [
        "Unknown|1|0|",
        "Ascites|4 (10%)|5 (10%)|",
        "Stage|||",
        "1|8 (20%)|5 (10%)|",
        "Age|44.1 (9.0)|41.0 (8.1)|0.09",
    ]
    found = results(write("a.md", markdown(*rows)))
    assert [each.position.row_labels for each in found if each.position.column == 0] == [
        (), ("Female", "Sex"), ("Male", "Sex"), ("Unknown", "Sex"), ("Ascites",), ("1", "Stage"), ("Age",),
    ]  # fmt: skip
    assert [each.position.row_labels for each in found if each.first("p")] == [("Sex",), ("Age",)]
    assert {each.position.n.value for each in found if each.position.column == 1 and each.position.n} == {50}


def test_columns_of_statistics_make_one_result_under_each_title(write):
    rows = ["|Young||Old||||", "Measure|M|SD|M|SD|t(38)|p|d", "Recall|12.1|2.0|10.3|2.4|2.58|.014|0.81"]
    assert summaries(write("a.md", markdown(*rows))) == [
        "Recall | Young | mean=12.1 sd=2.0",
        "Recall | Old | mean=10.3 sd=2.4",
        "Recall |  | t=2.58 df=38 p=.014 d=0.81",
    ]


def test_a_row_of_a_regression_is_one_result(write):
    rows = ["Predictor|B|SE|β|t|p|95% CI", "Age|0.40|0.10|.21|4.00|<.001|[0.20, 0.60]"]
    (result,) = results(write("a.md", markdown(*rows)))
    assert [(each.kind, each.of, each.level) for each in result.numbers] == [
        ("b", None, None), ("se", "b", None), ("beta", None, None), ("t", None, None), ("p", "t", None),
        ("lower", "b", 0.95), ("upper", "b", 0.95),
    ]  # fmt: skip
    assert result.position.column is None


def test_a_crude_and_an_adjusted_ratio_are_two_results(write):
    rows = [
        "|OR (95% CI)|p|Adjusted OR (95% CI)|p",
        "Never|1 (ref)||1 (ref)|",
        "Ever|2.3 (1.4 to 3.8)|.001|1.9 (1.1–3.3)|.02",
    ]
    assert summaries(write("a.md", markdown(*rows))) == [
        "Ever |  | or=2.3 lower=1.4 upper=3.8 p=.001",
        "Ever |  | or=1.9 lower=1.1 upper=3.3 p=.02",
    ]


def test_statistics_that_run_down_a_column_make_one_result(write):
    rows = [
        "|North|South",
        "Height||",
        "M|4.1|5.2",
        "SD|0.9|1.1",
        "Test||",
        "χ²|18.40|1.21",
        "df|1|1",
        "p|<.001|ns",
    ]
    assert summaries(write("a.md", markdown(*rows))) == [
        "Height | North | mean=4.1 sd=0.9",
        "Height | South | mean=5.2 sd=1.1",
        "Test | North | chi2=18.40 df=1 p=<.001",
        "Test | South | chi2=1.21 df=1 p=ns",
    ]


def test_a_clause_that_runs_down_a_column_is_one_result(write):
    rows = ["|North|South", "Hatching|χ² = 18.40|χ² = 52.17", "|df = 1|df = 1", "|p < .0001|p = .91"]
    assert summaries(write("a.md", markdown(*rows))) == [
        "Hatching | North | chi2=18.40 df=1 p=< .0001",
        "Hatching | South | chi2=52.17 df=1 p=.91",
    ]


def test_a_matrix_of_correlations_names_its_columns_by_its_rows(write):
    rows = ["Variable|M|SD|1|2", "1. Trust|3.1|0.8|—|", r"2. Liking|4.0|1.1|.52\*\*|(.88)"]
    caption, notes = (
        "Table 2. Means, standard deviations and correlations",
        r"Note. \* p < .05. \*\* p < .01.",
    )
    assert summaries(write("a.md", markdown(*rows, caption=caption, notes=notes))) == [
        "Trust |  | mean=3.1 sd=0.8",
        "Liking |  | mean=4.0 sd=1.1",
        "Liking | Trust | r=.52 p=**",
        "Liking | Liking | None=.88",
    ]


def test_a_coordinate_an_electrode_and_a_group_are_no_statistics(write):
    assert summaries(write("a.md", markdown("Wave|Cz|Pz", "P3|0.4|0.2")))[-1] == "P3 | Pz | None=0.2"
    assert summaries(write("a.md", markdown("Region|x|y|z", "Insula|-34|12|5")))[-1] == "Insula | z | None=5"
    assert summaries(write("a.md", markdown("Site|A|B", "North|1.5|2.5")))[-1] == "North | B | None=2.5"


STARS = {"*": "0.1", "**": "0.05", "***": "0.01"}


@pytest.mark.parametrize(
    ("notes", "expected"),
    [
        ("Note: ∗p<0.1; ∗∗p<0.05; ∗∗∗p<0.01", STARS),
        ("*** p<0.01, ** p<0.05, * p<0.1", STARS),
        (
            "*** Significant at the 1 percent level. ** Significant at the 5 percent level.",
            {"**": ".05", "***": ".01"},
        ),
        ("*, **, and *** denote significance at the 10%, 5%, and 1% levels, respectively.", STARS),
        ("Significance levels: + 0.1 * 0.05 ** 0.01.", {"+": ".1", "*": ".05", "**": ".01"}),
        ("†p < .10. *p < .05 (two-tailed).", {"†": ".1", "*": ".05"}),
        ("p < .05*, p < .01**", {"*": ".05", "**": ".01"}),
        ("**. Correlation is significant at the 0.01 level (2-tailed).", {"**": ".01"}),
        ("* p < .01, ** p < .05", {}),
        ("* Null hypothesis value outside the confidence interval.", {}),
    ],
)
def test_a_legend_gives_the_bound_for_each_mark(notes, expected):
    assert legend(notes) == {mark: Decimal(level) for mark, level in expected.items()}


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("Table 1. Baseline", "Table 1"),
        ("TAB L E A 2   Rates", "Table A2"),
        ("Table S3: Models", "Table S3"),
        ("Table 4.2 Results by site", "Table 4.2"),
        ("TABLE IV", "Table IV"),
        ("Supplementary Table 2 | Sites", "Supplementary Table 2"),
        ("Table 1 shows the sample.", None),
        ("Tables 1 and 2", None),
    ],
)
def test_a_caption_starts_with_its_label(text, label):
    assert (split_caption(text) or [None])[0] == label


@pytest.mark.parametrize(("second", "labels"), [("", "Pests"), (".62", "Aphids < Pests")])
def test_a_p_value_beside_the_first_level_alone_is_that_of_the_variable(write, second, labels):
    rows = "|Shade|Sun|p", "Pests|||", "Aphids|7 (35%)|9 (45%)|.52", f"Slugs|13 (65%)|11 (55%)|{second}"
    assert f"{labels} |  | p=.52" in summaries(write("a.md", markdown(*rows)))


def test_a_comparison_of_models_has_both_degrees_of_freedom(write):
    lines = [
        "  Res.Df    RSS Df Sum of Sq      F Pr(>F)",
        "1     28 14.512",
        "2     27 12.096  1     2.416 5.3929  0.028",
    ]
    found = summaries(write("a.txt", "\n".join(lines)))
    assert "2 |  | df2=27 df=1 ss=2.416 f=5.3929 p=0.028" in found


@pytest.mark.parametrize(
    ("caption", "cell", "expected"),
    [
        ("Means and standard deviations of height", "3.2 (0.4)", "mean=3.2 sd=0.4"),
        ("Mean height with 95% confidence intervals", "3.2 [2.9, 3.5]", "mean=3.2 lower=2.9 upper=3.5"),
        ("Means, with standard deviations or standard errors", "3.2 (0.4)", "mean=3.2 None=0.4"),
        ("Number (and percentage) of plants", "12 (60)", "count=12 percent=60"),
    ],
)
def test_a_caption_may_name_both_parts_of_a_cell(write, caption, cell, expected):
    table = markdown("Plant|Shade|Sun", f"Oak|{cell}|{cell}", caption=f"Table 1. {caption}")
    assert summaries(write("a.md", table))[0] == f"Oak | Shade | {expected}"


def test_words_round_the_name_of_a_statistic_do_not_part_it_from_its_row(write):
    table = markdown(
        "Term|Unstandardized b|SE(β)|t|p (two-tailed)|Effect size (d)", "Rain|0.52|0.22|2.36|.021|0.61"
    )
    assert summaries(write("a.md", table)) == ["Rain |  | b=0.52 se=0.22 t=2.36 p=.021 d=0.61"]


def test_a_head_may_make_its_p_values_bounds(write):
    (result,) = results(write("a.md", markdown("Term|F(1, 23)|p <", "Rain|5.21|.05")))
    assert (result.first("p").relation, result.first("p").value) == ("<", 0.05)
