"""Sheets of several tables, and headers of several rows. Each expected value is what was typed in."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reprokit._data.detect.blocks import column_letters, divide
from reprokit._data.detect.records import Splitter
from tests.data.support import streaming

X, Y = [12.1, 14.3, 11.8, 13.5, 12.9, 15.0], [30.5, 28.1, 33.4, 29.9, 31.2, 27.6]
ROWS = "".join(f"s{i},{x},{y}\n" for i, (x, y) in enumerate(zip(X, Y, strict=True)))
TABLE = f"id,x,y\n{ROWS}"
OTHERS = "t1,1.5,2\nt2,2.5,7\nt3,4.5,3\n"


def tables(text):
    return {b.address: b.titles for b in divide(list(Splitter(",").records(text))) if b.is_table}


def beside(left, right):
    width = left.split("\n")[0].count(",")
    lines = [text.splitlines() for text in (left, right)]
    count = max(map(len, lines))
    padded = [[*each, *["," * each[0].count(",")] * (count - len(each))] for each in lines]
    return "".join(f"{a or ',' * width},,{b}\n" for a, b in zip(*padded, strict=True))


DIVISIONS = {
    "one": (TABLE, {"A1:C7": ()}),
    "a blank row between groups": (f"{TABLE}\n{OTHERS}", {"A1:C11": ()}),
    "a case with no numbers": (f"{TABLE}\ns9,,\n{OTHERS}", {"A1:C12": ()}),
    "a case with marks": (f"{TABLE}\ns9,ND,lost\n{OTHERS}", {"A1:C12": ()}),
    "a repeated header": (f"{TABLE}id,x,y\n{OTHERS}", {"A1:C7": (), "A8:C11": ()}),
    "another header": (f"{TABLE}\nitem,u,v\n{OTHERS}", {"A1:C7": (), "A9:C12": ()}),
    "a header of doses": (f"{TABLE}\nid,0,10\n{OTHERS}", {"A1:C7": (), "A9:C12": ()}),
    "a title and no header": (
        f"Pilot,,\n{TABLE}\nMain,,\n{OTHERS}",
        {"A2:C8": ("Pilot",), "A11:C13": ("Main",)},
    ),
    "titles and no blank row": (
        f"Study 1,,\n{TABLE}Study 2,,\n{OTHERS}",
        {"A2:C8": ("Study 1",), "A10:C12": ("Study 2",)},
    ),
    "titles under one header": (
        f"id,x,y\nControl,,\n{ROWS}\nDrug,,\n{OTHERS}",
        {"A3:C8": ("Control",), "A11:C13": ("Drug",)},
    ),
    "a title among numbered cases": (
        f"{TABLE}Drug,,\n{OTHERS}".replace("s", "").replace("t", ""),
        {"A1:C7": (), "A9:C11": ("Drug",)},
    ),
    "words alone": ("a,b\nx,y\nw,y\n\nLater,\na,b\nx,z\nw,z\n", {"A1:B3": (), "A6:B8": ("Later",)}),
    "statistics below": (f"{TABLE}\n,13.3,30.1\nSD,1.2,2.1\n", {"A1:C7": ()}),
    "statistics under their own header": (f"{TABLE}\n,x,y\nMean,13.3,30.1\nSD,1.2,2.1\n", {"A1:C7": ()}),
    "a margin between groups": (f"{TABLE}\nMean,13.3,30.1\n\n{OTHERS}", {"A1:C7": (), "A11:C13": ()}),
    "details above": (f"Subject,12,\nAge,24,\n\n{TABLE}", {"A4:C10": ()}),
    "other cases beside": (beside(TABLE, TABLE.replace("s", "t")), {"A1:C7": (), "E1:G7": ()}),
    "the same cases beside": (beside(TABLE, TABLE), {"A1:G7": ()}),
    "more columns beside": (beside(TABLE, "z\n" + "1\n2\n" * 3), {"A1:E7": ()}),
    "a shorter table beside": (beside(TABLE, f"item,u,v\n{OTHERS}"), {"A1:C7": (), "E1:G4": ()}),
    "columns of unequal length": ("a,b,c,d,e\n" + "1,2,3,4,5\n" * 6 + ",,,,7\n,,,,8\n", {"A1:E9": ()}),
}


@pytest.mark.parametrize(("text", "expected"), DIVISIONS.values(), ids=DIVISIONS)
def test_division(text, expected):
    assert tables(text) == expected


@settings(max_examples=30)
@given(
    sizes=st.lists(st.lists(st.integers(4, 9), min_size=1, max_size=3), min_size=1, max_size=3),
    gap=st.integers(1, 3),
)
def test_a_grid_of_titled_blocks_with_their_means(sizes, gap):
    cells, expected, top = {}, {}, 1
    for band, counts in enumerate(sizes):
        for k, count in enumerate(counts):
            left, title = 1 + 4 * k, f"Group {band}{k}"
            rows = [
                [title],
                ["id", "x", "y"],
                *([100 * k + i, i / 4, 7 - i] for i in range(count)),
                [],
                ["", 9.9],
            ]
            cells |= {(top + i, left + j): cell for i, row in enumerate(rows) for j, cell in enumerate(row)}
            expected[f"{column_letters(left)}{top + 1}:{column_letters(left + 2)}{top + 1 + count}"] = title
        top += max(counts) + 4 + gap
    text = "".join(",".join(str(cells.get((i, j), "")) for j in range(1, 13)) + "\n" for i in range(1, top))
    assert {address: titles[-1] for address, titles in tables(text).items()} == expected


def test_several_tables_are_refused_until_one_is_chosen(read, numbers, refusal):
    content = f"Pilot study,,\n{TABLE}\nMain study,,\n{OTHERS}"
    assert "d.csv:10: there are 2 tables here: A2:C8 ('Pilot study') and A11:C13 ('Main study')" in refusal(
        content
    )
    assert numbers(read(content, range="a2:c8")) == {"x": X, "y": Y}
    both = read(content, range={"pilot": "A2:C8", "main": "A11:C13"}, range_column="study")
    assert {level: m.n for level, m in both.source().moments_by(["x"], "study").items()} == {
        "main": 3,
        "pilot": 6,
    }


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("E1:F5", "lies outside the cells in use, which are A1:C7"),
        ("A20:C30", "outside"),
        (["A1:C4", "A4:C7"], "overlap"),
    ],
)
def test_a_bad_range(refusal, cells, cause):
    assert cause in refusal(TABLE, range=cells)


@pytest.mark.parametrize("streamed", [False, True])
def test_a_lone_number_below_a_blank_row_is_left_out_with_a_warning(read, streamed):
    content = "id,x,y\n" + ROWS * 20 + "\n,,99.9\n"
    with streaming() if streamed else pytest.MonkeyPatch.context():
        dataset = read(content)
        assert dataset.source().moments(["y"]).n == 120
        assert "'footer: 0' would keep: line 123 ('99.9')" in dataset.warnings[0]
        assert read(content, footer=0).source().moments(["y"]).n == 121


def body(width):
    return "".join(
        f"{i}," + ",".join(f"{i * j % 7}.5" for j in range(1, width + 1)) + "\n" for i in range(1, 9)
    )


HEADERS = {
    "merged": (",Left,,Right,\nid,near,far,near,far", "Left.near Left.far Right.near Right.far"),
    "repeated": ("id,Left,Left,Right,Right\n,near,far,near,far", "Left.near Left.far Right.near Right.far"),
    "centred": (",,Left,,,Right,\nid,a,b,c,a,b,c", "Left.a Left.b Left.c Right.a Right.b Right.c"),
    "a column after the groups": (",L,,R,,\nid,a,b,a,b,age", "L.a L.b R.a R.b age"),
    "names that differ": (",Before,,After,\nid,a,b,c,d", "a b c d"),
    "some columns only": ("Ratings,,,,\nid,a,b,first,\n,,,a,b", "a b first.a first.b"),
    "three rows": (
        ",A,,,,B,,,\n,x,,y,,x,,y,\nid,1,2,1,2,1,2,1,2",
        "A.x.1 A.x.2 A.y.1 A.y.2 B.x.1 B.x.2 B.y.1 B.y.2",
    ),
    "doses": ("id,Dose,,\n,0,10,20", "Dose.0 Dose.10 Dose.20"),
    "doses under words": ("id,none,low,high\n,0,10,20", "none low high"),
    "times": ("id,a,b,c\ntime,0,30,60", "a b c"),
    "further words": ("id,a,b\n,pre,post", "a b"),
    "descriptions": ("id,x,y\nInterview number,Height in cm,Score in points", "x y"),
}


@pytest.mark.parametrize(("header", "names"), HEADERS.values(), ids=HEADERS)
def test_a_header_of_several_rows(read, workbook, opened, header, names):
    content = f"{header}\n{body(len(names.split()))}"
    cells = [
        [float(c) if c[:1].isdigit() else c or None for c in line.split(",")] for line in content.splitlines()
    ]
    for dataset in (read(content), opened(workbook(A=cells))):
        assert list(dataset.table.columns) == ["id", *names.split()]
        assert dataset.table.size == 8


def test_a_joined_header_keeps_its_levels(read):
    columns = read(f"{HEADERS['three rows'][0]}\n{body(8)}").table.columns
    assert columns["B.x.2"].header == ("B", "x", "2")
    assert columns["id"].header == ("", "", "id")


def test_a_first_row_under_a_header_with_a_gap_is_a_row(read):
    assert read(f"id,x,,y\n{body(3)}").table.size == 8
