"""Tables in the manner of programs that the tests cannot run. README.md says where the numbers are from."""

from collections import Counter

import pytest

from tests.document.outputs.auditing import DECIMAL, HERE, audit_text, printed, with_misprints

# Each layout's analyses, and its numbers that they do not compute.
LAYOUTS = {
    "sas.txt": ("fit sexes", []),
    "stata.txt": ("fit sexes diets counts", ["0.0289", "0.9711", "100.00", "100.00", "100.00"]),
    "spss.txt": ("one together", ["1.00", "2.00", "3.00"]),
    "jasp.html": ("weeks one", []),
}


def layout(name):
    return (HERE / "layouts" / name).read_text(encoding="utf-8")


def audited(folder, name, text=None, rows=""):
    return audit_text(folder, text or layout(name), LAYOUTS[name][0], name[name.index(".") :], rows)


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_result_is_tied_and_agrees(tmp_path, name):
    run = audited(tmp_path, name)
    assert printed(run, "differs") == []
    left = Counter(DECIMAL.findall(layout(name))) - Counter(printed(run, "agrees"))
    assert sorted(left.elements()) == LAYOUTS[name][1]


@pytest.mark.parametrize("name", LAYOUTS)
def test_misprints_are_caught_and_nothing_else(tmp_path, name):
    text, misprints = with_misprints(layout(name), audited(tmp_path, name), every=7)
    assert len(misprints) > 1
    assert sorted(printed(audited(tmp_path, name, text), "differs")) == sorted(misprints)


@pytest.mark.parametrize("name", LAYOUTS)
def test_output_from_before_the_data_changed_fails(tmp_path, name):
    assert not audited(tmp_path, name, rows="id > 3").passes()


@pytest.mark.parametrize(
    ("right", "wrong", "quantity"),
    [
        ("53.0", "56.0", "diet.roy.df2"),
        ("F(2, 54)", "F(2, 55)", "df_error"),
        ("0.2117", "0.2171", "adjusted_r_squared"),
        ("= 0.0577", "= 0.0377", "p_value[1]"),
    ],
)
def test_one_short_number_that_is_wrong_in_stata_is_named(tmp_path, right, wrong, quantity):
    run = audited(tmp_path, "stata.txt", layout("stata.txt").replace(right, wrong))
    assert [each.quantity for each in run.audit if each.verdict == "differs"] == [quantity]


def test_a_count_that_is_off_in_a_cross_table_is_doubted(tmp_path):
    run = audited(tmp_path, "stata.txt", layout("stata.txt").replace("10          7", "10          9"))
    doubted = [*run.queries, *(each for each in run.audit if each.verdict == "differs")]
    assert [each.quantity for each in doubted] == ["counts[2, 2]"]


def test_an_interval_at_another_level_is_not_checked(tmp_path):
    # R: confint(lm(weight ~ age + glucose, d), level = 0.9)
    text = """
                  Estimate   Std. Error   90% Confidence
                                          Lower      Upper
    age           0.110548   0.067412     -0.00227   0.22337
    glucose       4.868951   1.252971     2.77202    6.96588
    """
    run = audit_text(tmp_path, text, "fit")
    assert (len(printed(run, "agrees")), printed(run, "differs")) == (4, [])
    assert ["alpha: 0.1" in each.reason for each in run.unchecked] == [True] * 4


def test_robust_errors_are_not_checked_and_their_coefficients_are(tmp_path):
    # R: car::hccm(lm(weight ~ age + glucose + sex, d), "hc1")
    text = """
                 |               Robust
          weight | Coefficient  std. err.      t    P>|t|
    -------------+---------------------------------------
             age |   .1491558   .0590907     2.52   0.015
         glucose |   4.974509    1.22807     4.05   0.000
            male |   4.888753   1.781543     2.74   0.008
    """
    run = audit_text(tmp_path, text, "wider")
    assert printed(run, "differs") == []
    assert {".1491558", "4.974509", "4.888753"} <= set(printed(run, "agrees"))


def test_a_matrix_of_the_p_values_of_pairs(tmp_path):
    # R: TukeyHSD(aov(weight ~ diet, d)), with one cell misprinted
    text = """
    Pr > |t| for H0: LSMean(i)=LSMean(j)

    i/j              1             2             3

       1                      0.0705        0.0016
       2        0.0705                      0.4134
       3        0.0016        0.4143
    """
    run = audit_text(tmp_path, text, "one")
    assert (len(printed(run, "agrees")), printed(run, "differs")) == (5, ["0.4143"])


def test_a_long_number_that_stands_alone_does_not_pass_for_a_value_near_it(tmp_path):
    # R: summary(manova(cbind(weight, glucose, pulse) ~ diet, d), test = "Wilks") has 0.6465178
    run = audit_text(tmp_path, "> det(W) / det(W + B)\n[1] 0.6465187\n", "diets")
    assert (printed(run, "agrees"), run.passes()) == ([], False)


@pytest.mark.parametrize(
    ("analysis", "text", "convention"),
    [
        # R: extractAIC(lm(weight ~ age + glucose, d)), as drop1 prints it
        ("fit", "          RSS     AIC\n<none>  2553.5  222.72\n", "AIC without its constant"),
        # pingouin 0.7: ttest(female, male)
        (
            "sexes",
            "                T       dof   cohen_d\nT_test  -1.943708  53.80066  0.515506\n",
            "pingouin",
        ),
    ],
)
def test_a_programs_own_definition_agrees_and_is_named(tmp_path, analysis, text, convention):
    last = audit_text(tmp_path, text, analysis).audit[-1]
    assert (last.printed, last.verdict, last.cause) == (text.split()[-1], "agrees", "convention")
    assert convention in last.explanation


def test_loadings_whose_small_cells_are_blank(tmp_path):
    # R: with(prcomp(d[5:8], scale. = TRUE), rotation %*% diag(sdev)), without the cells below .7
    text = """
    Component Matrix

               Component
               1       2
     glucose   .859
     weight    .823
     pulse             -.772
     sleep             .737
    """
    assert printed(audit_text(tmp_path, text, "components"), "agrees") == [".859", ".823", ".772", ".737"]


def test_a_listing_of_the_data_is_neither_tied_nor_left_unchecked(tmp_path):
    rows = [line.split(",")[4:8] for line in (HERE / "diets.csv").read_text().splitlines()[1:7]]
    listing = "\n".join("".join(f"{cell:>9}" for cell in row) for row in [["x", "M", "obs", "max"], *rows])
    run = audit_text(tmp_path, f"{layout('spss.txt')}\nThe data:\n{listing}\n", "summary one together")
    lines = layout("spss.txt").count("\n")
    assert max(each.place.line for each in [*run.audit, *run.unchecked]) <= lines
