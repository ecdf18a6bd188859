"""Tables in text that was taken out of a PDF without its layout. The tables are made up.

Here a bar ends a line and a pilcrow leaves an empty one. The orders are those in which pdftotext 22.12 writes
typeset tables, and each expected value is the cell of the table as it would be typeset.
"""

import random

import pytest

from reprokit._document.reading import read_results
from tests.document.formats.making import read
from tests.document.tables.reporting import results, summaries
from tests.document.tables.test_any_table import assert_accounted_for, random_rows

NOTE = "Note: Standard deviations are in parentheses."
PARAGRAPH = (
    "The seedlings of both gardens were weighed once more in the following spring, and then planted out."
)


@pytest.fixture
def copy(write):
    return lambda text: write("copy.txt", text.replace("¶", "\n\n").replace("|", "\n") + "\n")


@pytest.mark.parametrize(
    "body",
    [
        "Measure¶Shade¶Sun¶Height¶11.2 (1.3)¶14.6 (2.1)¶Leaf mass¶3.4 (0.7)¶5.8 (0.9)",
        "Measure|Shade|Sun|Height|11.2 (1.3)|14.6 (2.1)|Leaf mass|3.4 (0.7)|5.8 (0.9)",
        "Measure Shade Sun|Height 11.2 (1.3) 14.6 (2.1)|Leaf mass 3.4 (0.7) 5.8 (0.9)",
        "Measure¶Shade¶Sun¶Height|Leaf mass¶11.2 (1.3)|3.4 (0.7)¶14.6 (2.1)|5.8 (0.9)",
        "Organ|Height|Leaf mass¶Shade¶Sun¶11.2 (1.3)|3.4 (0.7)¶14.6 (2.1)|5.8 (0.9)",
        "Organ|Height|Leaf mass¶Shade|11.2 (1.3)|3.4 (0.7)¶Sun|14.6 (2.1)|5.8 (0.9)",
        "Shade¶Sun¶11.2 (1.3)|3.4 (0.7)¶14.6 (2.1)|5.8 (0.9)¶Height|Leaf mass",
        "Shade¶Sun¶11.2¶14.6¶(1.3)¶(2.1)¶3.4¶5.8¶(0.7)¶(0.9)¶Height¶Leaf mass",
    ],
)
def test_each_order_of_the_cells_gives_the_same_table(copy, body):
    assert summaries(copy(f"Table 1. Mean growth|{body}¶{NOTE}")) == [
        "Height | Shade | mean=11.2 sd=1.3",
        "Height | Sun | mean=14.6 sd=2.1",
        "Leaf mass | Shade | mean=3.4 sd=0.7",
        "Leaf mass | Sun | mean=5.8 sd=0.9",
    ]


@pytest.mark.parametrize(
    "body",
    [
        "Shade¶Sun¶Organ¶M¶SD¶M¶SD¶t¶Height|Mass¶11.2|3.4¶1.3|0.7¶14.6|5.8¶2.1|0.9¶4.31|6.62",
        "Shade|Organ|Height|Mass¶Sun¶M¶SD¶M¶SD¶t¶11.2|3.4¶1.3|0.7¶14.6|5.8¶2.1|0.9¶4.31|6.62",
        "Shade|M|SD|Height|Mass¶11.2|3.4¶1.3|0.7¶Sun|M|SD|14.6|5.8¶2.1|0.9¶t|4.31|6.62",
        "Shade|SD¶Variable¶M¶Height|Mass¶11.2|3.4¶1.3|0.7¶M¶Sun|SD¶14.6|5.8¶2.1|0.9¶t¶4.31|6.62",
        "Height|Mass¶Shade|M|SD|11.2 1.3|3.4|0.7¶Sun|M|SD|14.6 2.1|5.8 0.9¶t|4.31|6.62",
        "Shade¶Sun¶M¶SD¶M¶SD¶t¶Height|11.2|1.3|14.6|2.1|Mass 3.4 0.7 5.8|0.9¶4.31|6.62",
    ],
)
def test_each_order_of_spanning_heads_gives_the_same_table(copy, body):
    assert summaries(copy(f"Table 1. Growth¶{body}")) == [
        "Height | Shade | mean=11.2 sd=1.3",
        "Height | Sun | mean=14.6 sd=2.1",
        "Height |  | t=4.31",
        "Mass | Shade | mean=3.4 sd=0.7",
        "Mass | Sun | mean=5.8 sd=0.9",
        "Mass |  | t=6.62",
    ]


def test_columns_that_come_out_of_order_get_no_heads(copy):
    body = "Shade|M|SD¶Sun|M|SD¶p¶Height|Mass¶11.2|3.4¶14.6|5.8¶.002|.031¶1.3|1.7¶2.1|1.9"
    assert summaries(copy(f"Table 1. Growth¶{body}"))[1] == "|  | None=14.6"


def test_the_labels_are_parted_from_their_titles_where_the_columns_break_off(copy):
    body = "Plant|Spring|Rain|Frost|Autumn|Wind|Hail¶b¶SE¶1.21|0.44¶0.31|0.29¶1.35|0.47¶0.33|0.27"
    assert summaries(copy(f"Table 1. Slopes¶{body}"))[1:3] == [
        "Frost < Spring |  | b=0.44 se=0.29",
        "Wind < Autumn |  | b=1.35 se=0.33",
    ]


def test_a_model_with_fewer_terms_keeps_its_heads_but_takes_no_labels(copy):
    body = "Model 1¶Model 2¶b¶SE¶b¶SE¶Rain|Frost|Wind¶1.21|0.44¶0.31|0.29¶1.35|0.47|0.92¶0.33|0.27|0.41"
    found = summaries(copy(f"Table 1. Slopes¶{body}"))
    assert {"Wind | Model 2 | b=0.92 se=0.41", "| Model 1 | b=0.44 se=0.29"} <= set(found)


def test_heads_that_recur_among_the_rows_start_a_new_section(copy):
    part = "{}¶{}¶M¶SD¶M¶SD¶Height¶{}¶1.3¶14.6¶2.1¶Mass¶3.4¶0.7¶5.8¶0.9"
    body = f"{part.format('Oak', 'Elm', 11.2)}¶{part.format('Ash', 'Yew', 17.5)}"
    assert summaries(copy(f"Table 1. Growth¶{body}"))[4] == "Height | Ash | mean=17.5 sd=1.3"


def test_a_table_without_a_caption_may_follow_a_sentence(copy):
    body = "Term¶b¶SE¶p¶Rain¶0.52¶0.22¶.021¶Frost¶0.18¶0.11¶.104"
    assert summaries(copy(f"{PARAGRAPH}|{body}"))[0] == "Rain |  | b=0.52 se=0.22 p=.021"


def test_the_notes_of_a_table_that_repeats_its_caption_hold_for_both_parts(copy):
    part = "Table 1. Growth¶Shade¶Sun¶{}¶11.2 (1.3)¶14.6 (2.1)¶{}¶3.4 (0.7)¶5.8 (0.9)"
    found = summaries(copy(f"{part.format('Height', 'Mass')}¶{part.format('Width', 'Age')}¶{NOTE}"))
    assert found[0] == "Height | Shade | mean=11.2 sd=1.3"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("1¶2¶1. Height|2. Mass|3. Width¶.41|.32¶.54", "Width | Mass | r=.54"),
        ("2¶3¶1. Height|2. Mass|3. Width¶.41¶.32|.54", "Mass | Width | r=.54"),
        ("1¶2¶3¶1. Height¶—¶.41¶.32¶2. Mass¶—¶.54¶3. Width¶—", "Mass | Width | r=.54"),
        ("1¶1. Height¶—¶2¶2. Mass¶.41¶—¶3. Width¶.32¶.54¶3¶—", "Width | Mass | r=.54"),
    ],
)
def test_either_half_of_a_matrix_by_rows_or_by_columns(copy, body, expected):
    assert summaries(copy(f"Table 1. Correlations¶Variable¶{body}"))[-1] == expected


def test_labels_that_do_not_come_to_the_rows_are_left_out(copy):
    body = "Shade¶Sun¶Roots|Height|Stems|Leaf mass¶11.2 (1.3)|3.4 (0.7)¶14.6 (2.1)|5.8 (0.9)"
    path = copy(f"Table 1. Mean growth¶{body}¶{NOTE}")
    assert summaries(path)[1:3] == ["| Sun | mean=14.6 sd=2.1", "| Shade | mean=3.4 sd=0.7"]
    places = [(each.position.table.label, each.position.row, each.position.column) for each in results(path)]
    assert places == [("Table 1", row, column) for row in (0, 1) for column in (0, 1)]


def test_a_row_without_a_label_does_not_take_that_of_the_row_above(copy):
    body = "Variable¶Shade¶Sun¶Aphids¶7 (35%)¶9 (45%)¶4 (20%)¶2 (10%)¶Slugs¶1 (5%)¶3 (15%)¶Pests¶Mildew"
    assert [each.position.row_labels for each in results(copy(f"Table 1. Damage¶{body}"))][::2] == [
        ("Aphids",),
        (),
        ("Slugs",),
    ]


def test_heads_that_the_cells_contradict_are_not_used(copy):
    body = "t¶p¶SE¶Rain¶0.31¶4.12¶<.001¶Frost¶0.22¶-1.87¶.064"
    assert summaries(copy(f"Table 1. Slopes¶{body}"))[:2] == ["Rain |  | None=0.31", "Rain |  | None=4.12"]


def test_a_row_that_lacks_its_last_cell_is_placed_by_its_p_value(copy):
    body = "Term¶b¶SE¶p¶Share¶Intercept¶2.41¶0.31¶<.001¶Rain¶0.52¶0.22¶.021¶61.5¶Frost¶0.18¶0.11¶.104¶38.5"
    assert summaries(copy(f"Table 1. Slopes¶{body}"))[0] == "Intercept |  | b=2.41 se=0.31 p=<.001"


def test_models_with_their_labels_last_and_in_panels(copy):
    body = (
        "(1)|Yield¶(2)|Price¶1.21∗∗|(0.31)¶0.44|(0.29)¶1.35∗∗|(0.33)¶0.47|(0.27)¶412|0.21¶398|0.08¶"
        "Panel A: wheat|Rain|Panel B: rye|Rain|Observations|R2¶Notes: Standard errors in parentheses."
    )
    found = summaries(copy(f"Table 2. Regressions¶{body}"))
    assert found[0] == "Rain < Panel A: wheat | (1) Yield | b=1.21 se=0.31"
    assert found[3] == "Rain < Panel B: rye | (2) Price | b=0.47 se=0.27"
    assert found[5] == "| (2) Price | n=398"


def test_titles_stand_where_the_columns_break_off_and_tests_add_no_rows(copy):
    body = (
        "Characteristic|Age|Sex|Male|Female|Ward|North|South|East¶Usual care (n = 40)|61.2 (8.3)¶"
        "Drug (n = 50)|63.4 (7.9)¶18 (45%)|22 (55%)¶20 (40%)|30 (60%)¶8 (20%)|12 (30%)|20 (50%)¶"
        "5 (10%)|15 (30%)|30 (60%)¶P value|.204|.633¶.381|.122¶Data are mean (SD) or n (%)."
    )
    found = summaries(copy(f"Table 1. Patients|{body}"))
    assert "Female < Sex | Drug | count=30 percent=60%" in found
    assert "North < Ward | Usual care | count=8 percent=20%" in found


def test_the_cells_of_neighbouring_columns_may_take_turns(copy):
    body = "Measure|Height|Mass|Width¶Shade|M|SD|11.2|1.3|3.4|0.7|2.2|0.4¶Sun|M|SD|14.6|2.1|5.8|0.9|2.9|0.5"
    assert summaries(copy(f"Table 1. Growth|{body}"))[3] == "Mass | Sun | mean=5.8 sd=0.9"


def test_a_triangle_of_correlations(copy):
    body = "Variable|1. Height|2. Mass|3. Width|4. Age¶1|—|.41|.32|.23¶2¶3¶—|.54|.15¶—|.66"
    body = body.replace("¶1|", "¶M|11.2|3.4|2.2|6.1¶1|")
    assert "Age | Mass | r=.15" in summaries(copy(f"Table 1. Correlations|{body}"))


def test_numbers_that_name_rows_and_mark_footnotes_are_no_results(copy):
    body = "Stage¶Shade N = 201¶Sun N = 401¶Dead¶2 (10%)¶4 (10%)¶1¶6 (30%)¶8 (20%)¶2¶12 (60%)¶28 (70%)"
    found = [each for each in results(copy(f"Table 1. Seedlings¶{body}")) if each.first("count")]
    assert [(each.position.row_labels, each.position.n.value) for each in found[3:5]] == [
        (("1",), 40),
        (("2",), 20),
    ]


def test_the_heading_and_the_paragraph_after_a_table_stay_prose(copy):
    table = "Table 1. Mean growth¶Shade¶Sun¶Height¶11.2¶14.6¶Mass¶3.4¶5.8"
    reading = read_results(read(copy(f"{table}¶Study 2¶{PARAGRAPH}|They grew, t(18) = 2.31, p = .033.")))
    last = reading.results[-1]
    assert (last.study, last.position, last.test.value) == ("2", None, 2.31)


def test_the_ticks_of_a_figure_after_a_table_are_no_cells(copy):
    table = "Table 1. Mean growth¶Shade¶Sun¶Height¶11.2¶14.6¶Mass¶3.4¶5.8"
    found = results(copy(f"{table}¶2.5|2.0|1.5|1.0¶Weeks¶Fig. 1. Growth by week."))
    assert [each.numbers[0].value for each in found] == [11.2, 14.6, 3.4, 5.8]


def test_every_number_of_a_random_table_is_accounted_for(write):
    rng = random.Random(1)
    for _ in range(200):
        rows = random_rows(rng)
        lines = rng.choice([rows, list(zip(*rows, strict=True)), [[" ".join(row)] for row in rows]])
        ends = rng.choice([("\n",), ("\n\n",), ("\n", "\n", "\n\n")])
        body = "".join(cell + rng.choice(ends) for line in lines for cell in line)
        reading = read_results(read(write("a.txt", f"Table 1. Means\n{body}")))
        assert_accounted_for(reading)
        assert sum(map(str.isdigit, reading.text)) == 1 + sum(map(str.isdigit, body))


@pytest.mark.parametrize("bold", ["", "**"])
def test_a_table_goes_on_over_the_page(copy, bold):
    heads = "¶".join(f"{bold}{each}{bold}" for each in ("Term", "HR", "95% CI", "p-value"))
    first, second = (
        "Shade¶0.94¶0.63 to 1.41¶0.76",
        "Age¶1.03¶1.01 to 1.06¶0.004¶Height¶1.47¶0.88 to 2.47¶0.14",
    )
    assert summaries(copy(f"{PARAGRAPH}¶{heads}¶{first}¶\f{second}¶{PARAGRAPH}")) == [
        "Shade |  | hr=0.94 lower=0.63 upper=1.41 p=0.76",
        "Age |  | hr=1.03 lower=1.01 upper=1.06 p=0.004",
        "Height |  | hr=1.47 lower=0.88 upper=2.47 p=0.14",
    ]
