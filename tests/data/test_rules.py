"""The rules for untidy files. Each expected value is what the rows were written from."""

import pytest

X, Y = [12.1, 14.3, 11.8, 13.5, 12.9, 15.0, 13.2, 12.4], [30.5, 28.1, 33.4, 29.9, 31.2, 27.6, 32.8, 30.1]
NAMES = ["Anna", "Ben", "Carl", "Dora", "Emil", "Faye", "Gus", "Hana"]
HEADER = "name,x,y\n"
ROWS = "".join(f"{name},{x},{y}\n" for name, x, y in zip(NAMES, X, Y, strict=True))
CLEAN = {"x": X, "y": Y}
GROUPS = "g,x,y\nA,1,5\nA,2,7\nA,4,6\n{},7,18\nB,3,9\nB,5,4\nB,6,8\n{},14,21\n"
WITHIN = {"x": [1, 2, 4, 3, 5, 6], "y": [5, 7, 6, 9, 4, 8]}

# A key is obeyed.
OBEYED = [
    (HEADER + "S0,x,x\nS1,u,x\n" + ROWS, {"na": ["x", "u"]}, {"x": [None, None, *X], "y": [None, None, *Y]}),
    ("S0,xx,xx\n" + ROWS, {"na": ["xx"]}, {"V2": [None, *X], "V3": [None, *Y]}),
    ("Report\nwho,12.5,30\n" + ROWS, {"header": True}, {"12.5": X, "30": Y}),
    ("who,<5,<10\n" + ROWS, {"header": True}, {"<5": X, "<10": Y}),
    (",x\n1,2\n2,5\n", {"row_names": False}, {"V1": [1, 2], "x": [2, 5]}),
    ("x,y\n1,2,3\n2,5,4\n", {"row_names": False}, {"x": [1, 2], "y": [2, 5], "V3": [3, 4]}),
    ("Title\n" + HEADER + ",1,2\nwho,how long,how wide\n" + ROWS, {"header_rows": 3}, CLEAN),
    (HEADER + ",kg,cm\n" + ROWS, {"header_rows": 1, "na": ["kg", "cm"]}, {"x": [None, *X], "y": [None, *Y]}),
]  # fmt: skip


@pytest.mark.parametrize(("content", "keys", "expected"), OBEYED)
def test_a_key_is_obeyed_without_a_warning(read, numbers, content, keys, expected):
    dataset = read(content, **keys)
    assert numbers(dataset) == expected
    assert not dataset.warnings


@pytest.mark.parametrize(
    "first", ["country,2019,2020", "Subject,0,30", "who,0,30", "dose,0.5,1.0", "at,2021,2020"]
)
def test_a_first_line_like_a_scale_is_questioned(read, numbers, refusal, first):
    assert "'header: true'" in refusal(f"{first}\n{ROWS}")
    assert list(numbers(read(f"{first}\n{ROWS}", header=True)).values()) == [X, Y]


@pytest.mark.parametrize(
    "margin",
    [
        *("M,13.2,30.5\nSD,1.1,2.0", "Min,11.8,27.6\nMax,15.0,33.4", "Total,100,250", "All,105.2,243.6"),
        *("All,13.2,30.5", "Median,13.05,30.3", "Max,15.0,33.4", "N,8,8", "SD,1.1,2.0", "M,13.2,30.5"),
    ],
)
def test_statistics_at_either_end_are_questioned(read, numbers, refusal, margin):
    count = len(margin.splitlines())
    below, above = f"{HEADER}{ROWS}{margin}\n", f"{HEADER}{margin}\n{ROWS}"
    assert f"'footer: {count}'" in refusal(below)
    assert f"'header_rows: {count + 1}'" in refusal(above)
    assert numbers(read(below, footer=count)) == numbers(read(above, header_rows=count + 1)) == CLEAN
    assert len(numbers(read(below, footer=0))["x"]) == len(numbers(read(above, footer=0))["x"]) == 8 + count


def test_a_first_row_of_sums_is_questioned_by_any_name(read, numbers, refusal):
    content = f"{HEADER}World,105.2,243.6\n{ROWS}"
    assert "holds the sums of the rows below" in refusal(content)
    assert numbers(read(content, header_rows=2)) == CLEAN
    assert len(numbers(read(content.replace("243.6", "240.0")))["x"]) == 9


def test_a_column_may_be_named_after_one_of_its_levels(read, numbers, refusal):
    rows = "No Cloak,3\nNo Cloak,1\nCloak,4\nCloak,6\n"
    assert numbers(read(f"Cloak,Mischief\n{rows}")) == {"Mischief": [3, 1, 4, 6]}
    assert "1 cell is not a number: 'none'" in refusal(f"Cloak,none\n{rows}")


def test_doses_above_numbered_cases_are_questioned(refusal):
    assert "'header: true'" in refusal("dose,0.1,1\nS1,1.2,4.5\nS2,3.1,0.7\nS3,2.2,6.1\nS4,4.0,2.3\n")


@pytest.mark.parametrize("row", ["Max,15.0,29.0", "N,12.2,31", "M,14.9,28", "Min,13,30", "All,12,33"])
def test_a_case_that_is_only_named_like_a_statistic_is_a_row(read, numbers, row):
    assert len(numbers(read(f"{HEADER}{ROWS}{row}\n"))["x"]) == 9
    assert len(numbers(read(f"{HEADER}{row}\n{ROWS}"))["x"]) == 9


@pytest.mark.parametrize(
    ("labels", "condition"),
    [
        (("A Total", "B Total"), '!(`g` %in% c("A Total", "B Total"))'),
        (("Subtotal", "Subtotal"), '!(`g` %in% c("Subtotal"))'),
        (("", ""), "!is.na(`g`)"),
    ],
)
def test_subtotals_are_refused_with_the_filter_that_leaves_them_out(
    read, numbers, refusal, labels, condition
):
    content = GROUPS.format(*labels)
    assert f"filter: '{condition}'" in refusal(content)
    assert "d.csv:5: " in refusal(content + "Grand Total,21,39\n", footer=1)
    assert numbers(read(content, filter=condition)) == WITHIN


def test_a_doubtful_row_matters_only_where_it_is_analysed(read, refusal):
    content = GROUPS.format("A Total", "B Total")
    assert [m.n for m in read(content).source().moments_by(["x"], "g", ["A", "B"]).values()] == [3, 3]
    assert "sums up a group" in refusal(content, wide={"id": "g", "summarise": "mean"})


@pytest.mark.parametrize(
    "content",
    [
        "name,x,y\n" + ROWS.replace("\n", ",ok\n"),
        "firm,x,y\nAcme,12,1,170\nBolt,14,3,168\n",
        "name\tx\n" + ROWS.replace(",", "\t"),
        "id,x,y\n1,12,1,170\n2,14,3,168\n3,11,8,173\n",
    ],
)
def test_a_header_that_is_one_name_short_is_questioned(refusal, content):
    assert "'row_names: true'" in refusal(content)


@pytest.mark.parametrize("cells", ["ND,ND", "<0.1,<0.5", "-,-", "n.d.,<LOD", "pending,lost"])
def test_first_rows_with_no_number_are_rows(refusal, cells):
    message = refusal(f"{HEADER}S1,{cells}\nS2,{cells}\n{ROWS}")
    assert "4 cells are not a number" in message
    assert "in column 'x', row 1 (line 2)" in message


@pytest.mark.parametrize(
    "last", ["Hana Lee,Washington, DC,12.4", "Ida Maria van Dijk,12.2", "Ida Lee,New York"]
)
def test_a_ragged_last_row_is_an_error(refusal, last):
    assert "d.csv:10: this row has" in refusal(f"{HEADER}{ROWS}{last}\n")


def test_a_blank_first_cell_is_missing(read, numbers):
    assert numbers(read(",5.0,9.0\n12.1,30.5,7.2\n14.3,28.1,6.9\n"))["V1"] == [None, 12.1, 14.3]


WARNED = {
    HEADER + ROWS + "Total,105.2,243.6\n": "would keep: line 10 ('Total') of d.csv",
    HEADER + "Mean,13.15,30.45\n" + ROWS: "would keep: line 2 ('Mean') of d.csv",
    HEADER + "# Ida,1,2\n" + ROWS: "as comments: line 2",
    "Exported:,2021\n" + HEADER + ROWS: "above the table: line 1",
    HEADER + ",kg,cm\n" + ROWS: "'header_rows: 1'",
    "x\ty\n" + ROWS.replace(",", "\t"): "one name short",
    HEADER + 'Name,How tall are you?,Hours\n"{""ImportId"":""a""}",{},{}\n' + ROWS: "header: lines 2",
    HEADER + "name,Height,Hours\n" + ROWS: "header: line 2",
    HEADER + ",Open-Ended Response,Response\n" + ROWS: "header: line 2",
}


@pytest.mark.parametrize(("content", "warning"), WARNED.items())
def test_what_is_left_out_or_guessed_is_a_warning(read, numbers, content, warning):
    dataset = read(content)
    assert numbers(dataset) == CLEAN
    assert [warning in each for each in dataset.warnings] == [True]


def test_a_title_and_a_source_change_no_result_and_are_only_noted(read):
    dataset = read(f"Sweat data\n\n{HEADER}{ROWS}Source: our own records\n")
    assert not dataset.warnings
    assert "below the table: line 12" in " ".join(dataset.notes)


def test_a_repeated_name_matters_only_where_it_is_analysed(read, numbers, refusal):
    assert numbers(read("x,note,y,note\n1,a,2,b\n3,a,5,b\n")) == {"x": [1, 3], "y": [2, 5]}
    content = "x,y,y\n1,2,7\n3,5,9\n"
    assert "d.csv:1: duplicate name: columns 2 and 3" in refusal(content, variables=["y"])
    assert numbers(read(content, variables=["x", "y...3"])) == {"x": [1, 3], "y...3": [7, 9]}


def test_a_quoted_cell_of_two_lines(read, numbers):
    assert numbers(read('x,note\n1,fine\n2,"Good, mostly.\nSlow, though."\n')) == {"x": [1, 2]}


def column(name, cells):
    return f"{name},y\n" + "".join(f"{cell},{i * i % 23}.5\n" for i, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("name", "cells", "identifies"),
    [
        ("animal", range(1, 9), True),
        ("animal", [1, 2, 3, 4, 1, 2, 3, 4], True),
        ("SubjectID", [807, 12, 455, 455, 31], True),
        ("anything", range(1, 21), True),
        ("week", range(1, 21), False),
        ("animal", [3, 0, 7, 3, 1, 12], False),
        ("rank", [2, 1, 4, 3, 6, 5, 8, 7, 10, 9], False),
        ("id", [0.5, 1.5, 2.5], False),
    ],
)
def test_an_identifier_is_no_default_variable(read, name, cells, identifies):
    dataset = read(column(name, cells))
    assert dataset.source().variables() == (("y",) if identifies else (name, "y"))
    assert len(dataset.warnings) == identifies
    assert dataset.source([name]).variables() == (name,)


@pytest.mark.parametrize(
    "levels", [("0%", "5%", "10%"), ("control", "10", "20"), ('"1.1"', '"1.10"', '"1.2"')]
)
def test_levels_that_look_like_numbers_are_groups(read, levels):
    dataset = read(column("dose", levels * 3))
    (frame,) = dataset.source().frames(["dose", "y"], numbers=["y"])
    assert set(frame.columns["dose"].levels) == {level.strip('"') for level in levels}
    assert dataset.source().variables() == ("y",)
    assert "is taken for groups" in dataset.warnings[0]


def test_ratings_with_a_mark_are_not_groups(refusal):
    assert "'refused' in column 'q'" in refusal(column("q", ["1", "2", "refused"] * 3))


def test_types_keep_the_spelling_of_text_and_make_numbers_of_percentages(read, numbers):
    dataset = read(column("code", ["01", "1", "1.0"]), types={"code": "text"})
    assert set(dataset.table.columns["code"].factor().levels) == {"01", "1", "1.0"}
    dataset = read(column("dose", ["0%", "5%"] * 2), names=["p", "y"], types={"p": "number"})
    assert numbers(dataset)["p"] == [0, 5, 0, 5]
    assert not dataset.warnings
    dataset = read(column("when", [45322, 45323]), types={"when": "date"})
    assert dataset.source().sample(["y"]).labels == ["2024-01-31", "2024-02-01"]
