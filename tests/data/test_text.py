"""Text files as people save them. Each expected value is what the file plainly says."""

import bz2
import gzip
import lzma
import subprocess
import sys
from decimal import Decimal

import pytest

from tests.support import FIXTURES

CLEAN = "site,x,y\nZürich,3.7,1248.5\nKöln,-5.7,65.1\nNew York,3.8,47\n"
X, Y = [3.7, -5.7, 3.8], [1248.5, 65.1, 47]
HEADER, ROWS = CLEAN.split("\n", 1)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

ORDINARY = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "space after commas": CLEAN.replace(",", ", "),
    "spaces round commas": CLEAN.replace(",", " , "),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": 'site,x,y\nZürich,"3,7","1248,5"\nKöln,"-5,7","65,1"\nNew York,"3,8",47\n',
    "thousands commas": CLEAN.replace("1248.5", '"1,248.5"'),
    "thousands points": EUROPEAN.replace("1248", "1.248"),
    "thousands spaces": EUROPEAN.replace("1248", "1\u202f248"),
    "thousands apostrophes": CLEAN.replace("1248", "1’248"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "one stray byte": CLEAN.encode().replace("ö".encode(), b"\xf6"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "dos end of file": CLEAN + "\x1a",
    "dos end with sector padding": CLEAN + "\x1a 9,9,9\n\0\0",
    "dos end on the last line": CLEAN.rstrip() + "\x1a\x1a",
    "sep line": "sep=;\n" + EUROPEAN,
    "title": "Table 5.1, sweat data\n\n" + CLEAN,
    "title with as many commas": "Johnson, Wichern, sweat\n" + CLEAN,
    "padded title": "Report,,\n,,\n" + CLEAN,
    "metadata": "Exported:,2021-08-08\nRows:,3\n" + CLEAN,
    "comments": f"# a, b, c\n{HEADER}\n# 1,2,3\n{ROWS}#end\n",
    "commented header": "# " + CLEAN,
    "group names above": "Details,Values,\n" + CLEAN,
    "units below": f"{HEADER}\n,mg/l,(per day)\n{ROWS}",
    "blank lines": "\n\n" + CLEAN.replace("\n", "\n  \n"),
    "separator rows": CLEAN + ",,\n,,\n",
    "source below": CLEAN + "Source: Johnson and Wichern, 1998\n",
    "padded note below": CLEAN + ",,\nMeasured at rest,,\n",
    "totals": CLEAN + "Total,1.8,1360.6\n",
    "means and deviations": CLEAN + "Mean,0.60,453.5\nSD,5.46,688.5\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in rows only": f"{HEADER}\n" + ROWS.replace("\n", ",\n"),
    "trailing separator in the header only": f"{HEADER},\n{ROWS}",
    "markdown": "| site | **x** | y |\n|:--|--:|--:|\n"
    + "".join(f"| {line.replace(',', ' | ')} |\n" for line in ROWS.splitlines()),
    "code fence": f"```csv\n{CLEAN}```\n",
    "aligned": "site        x       y\nZürich    3.7  1248.5\nKöln     -5.7    65.1\nNew York  3.8    47\n",
    "quoted between spaces": 'site x y\nZürich 3.7 1248.5\nKöln -5.7 65.1\n"New York" 3.8 47\n',
    "unicode minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("3.7", "３．７"),
    "exponents": CLEAN.replace("3.7", "0.37D+01").replace("47", "4.7E1"),
    "percent": "site,x,y\nZürich,3.7%,1248.5\nKöln,-5.7 %,65.1\nNew York,3.8%,47\n",
    "currency": "site,x,y\nZürich,$3.7,1248.5\nKöln,-$5.7,65.1\nNew York,$3.8,47\n",
    "stray spaces": CLEAN.replace("x", " x\xa0").replace("Köln", " Köln\0").replace("New ", "New  "),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("content", ORDINARY.values(), ids=ORDINARY)
def test_ordinary_files_give_the_clean_table(read, numbers, content):
    dataset = read(content)
    assert numbers(dataset) == {"x": X, "y": Y}
    assert dataset.source().sample(["x"], label="site").labels == ["Zürich", "Köln", "New York"]


BARE = "3.7 1248.5\n-5.7 65.1\n3.8 47\n"
HEADERLESS = {
    "spaces": BARE,
    "commas": BARE.replace(" ", ","),
    "commas and spaces": BARE.replace(" ", ", "),
    "decimal commas": BARE.replace(".", ","),
    "decimal commas and semicolons": BARE.replace(".", ",").replace(" ", ";"),
    "uneven tabs": "3.7\t\t1248.5\n-5.7\t65.1\n3.8 \t47 \n",
    "indented": "   3.7  1248.5\n  -5.7    65.1\n   3.8    47\n\x1a",
    "title": "Table 5.1: sweat data of 20 women\n" + BARE,
    "one-word title": "Sweat\n" + BARE,
    "title above commas": "Sweat data, 1998\n" + BARE.replace(" ", ","),
    "comment": "# x y\n" + BARE,
    "rules": "--------\n" + BARE + "--------\n\nFrom the 4th edition\n",
}


@pytest.mark.parametrize("content", HEADERLESS.values(), ids=HEADERLESS)
def test_files_with_no_header(read, numbers, content):
    assert numbers(read(content)) == {"V1": X, "V2": Y}
    assert numbers(read(content, names=["x", "y"])) == {"x": X, "y": Y}


SMALL = [
    # Row names, as write.csv, write.table, write.csv2, pandas and R's print leave them.
    ('"","x","y"\n"1",1,2\n"2",3,4\n', {"x": [1, 3], "y": [2, 4]}),
    ('"x" "y"\n"7" 1 2\n"3" 3 4\n', {"x": [1, 3], "y": [2, 4]}),
    ('"x","y"\n"a",1,2\n"b",3,4\n', {"x": [1, 3], "y": [2, 4]}),
    ('"x"\n"1" 1.5\n"2" 3\n', {"x": [1.5, 3]}),
    ('"";"x"\n"1";1,5\n"2";3\n', {"x": [1.5, 3]}),
    (",x,y\n0,1,2\n1,3,4\n", {"x": [1, 3], "y": [2, 4]}),
    ("  x y\n1 5 2\n2 3 4\n", {"x": [5, 3], "y": [2, 4]}),
    ("                mpg cyl\nMazda RX4      21.0   6\nHornet 4 Drive 21.4   6\nValiant        18.1   8\n",
     {"mpg": [21, 21.4, 18.1], "cyl": [6, 6, 8]}),
    ('"a" "x"\n"1" "5\\" pipe" 2\n"2" "b" 4\n', {"x": [2, 4]}),
    # pandas takes the first column for an index here.
    ("x,y\n3.7,48.5,\n5.7,65.1,\n", {"x": [3.7, 5.7], "y": [48.5, 65.1]}),
    ("Na,NO,y,n\n1,2,3,4\n", {"Na": [1], "NO": [2], "y": [3], "n": [4]}),
    ("#,x\n1,2\n2,5\n", {"#": [1, 2], "x": [2, 5]}),
    ("id,2019,2020\n1,5.5,7\n2,6,8\n", {"id": [1, 2], "2019": [5.5, 6], "2020": [7, 8]}),
    (",0,1\n0,5.5,7\n1,6,8\n", {"0": [5.5, 6], "1": [7, 8]}),
    ("1,2\n2,1\n3,5\n4,3\n5,7\n6,5\n", {"V1": [1, 2, 3, 4, 5, 6], "V2": [2, 1, 5, 3, 7, 5]}),
    ("Sweat rate  Sodium\n3.7 48.5\n5.7 65.1\n", {"Sweat rate": [3.7, 5.7], "Sodium": [48.5, 65.1]}),
    ("body weight\n3.7\n5.7\n", {"body weight": [3.7, 5.7]}),
    ("x\n3,7\n48\n5,1\n", {"x": [3.7, 48, 5.1]}),
    ("g y\na 3,7\nb 4,1\n", {"y": [3.7, 4.1]}),
    ("g,y\nGroup 1,35\nGroup 2,41\n", {"y": [35, 41]}),
    ("a, cm;b, cm\n1,5;2,5\n3,5;4,5\n", {"a, cm": [1.5, 3.5], "b, cm": [2.5, 4.5]}),
    ("x;y\n1,234;2,345\n3,456;4,567\n", {"x": [1.234, 3.456], "y": [2.345, 4.567]}),
    ("x;y\n1.234;2,5\n987;4,5\n", {"x": [1234, 987], "y": [2.5, 4.5]}),
    ('x,y\n"1,234",2\n987,4\n', {"x": [1234, 987], "y": [2, 4]}),
    ('note,x\n"two\nlines, and ""quotes""",1\n5" pipe,2\n6" pipe,3\n', {"x": [1, 2, 3]}),
    ('x,y\n"1,234","2,345"\n987,"4,567"\n', {"x": [1234, 987], "y": [2345, 4567]}),
    ("x,Remarks\n1,\n2,\n", {"x": [1, 2]}),
    # Rows whose numbers are missing are rows, wherever they stand.
    ("g,x,y\na,,\nb,1,2\nc,3,4\nd,,\n", {"x": [None, 1, 3, None], "y": [None, 2, 4, None]}),
    ("a,,\nb,1,2\nc,3,4\n", {"V2": [None, 1, 3], "V3": [None, 2, 4]}),
    ("NA NA\n1 2\n3 4\n. .\n", {"V1": [None, 1, 3, None], "V2": [None, 2, 4, None]}),
    ("1,,\n1,2,3\n4,5,6\n", {"V1": [1, 1, 4], "V2": [None, 2, 5], "V3": [None, 3, 6]}),
    ("x,y\n#N/A,1\nNaN,2\nn/a,3\n5,4\n", {"x": [None, None, None, 5], "y": [1, 2, 3, 4]}),
    ("x\ty\n\t1\n2\t\n3\t4\n", {"x": [None, 2, 3], "y": [1, None, 4]}),
    ("  x    y    z\n1.5  2.5  3.5\n4.5       6.5\n7.5  8.5  9.5\n",
     {"x": [1.5, 4.5, 7.5], "y": [2.5, None, 8.5], "z": [3.5, 6.5, 9.5]}),
    ("name,x\nAnn,1\nBob,7\nEve,2\nMax,7\n", {"x": [1, 7, 2, 7]}),
    ("name,x\nAnn,1\nBob,7\nMax,4\nTotal,12\n", {"x": [1, 7, 4]}),
    ("t x\nstart 1\nmid 3\nend 4\n", {"x": [1, 3, 4]}),
    ("Jan: 1 2\nFeb: 3 5\nMar: 4 4\n", {"V2": [1, 3, 4], "V3": [2, 5, 4]}),
    ("g,x\na,1\nb,2\nc,6\nMean (n = 3),3\n", {"x": [1, 2, 6]}),
    ('"7","3"\n1,2\n4,5\n', {"7": [1, 4], "3": [2, 5]}),
    ("g,x\nTotal,9\na,1\nb,2\nc,6\n", {"x": [1, 2, 6]}),
    ("id,x\n#1,5\n#2,6\n", {"x": [5, 6]}),
]  # fmt: skip


@pytest.mark.parametrize(("content", "expected"), SMALL)
def test_small_files(read, numbers, content, expected):
    assert numbers(read(content)) == expected


@pytest.mark.parametrize(
    "dates",
    [
        ("2024-01-31", "2024-02-01"),
        ("31/01/2024", "01/02/2024"),
        ("1/31/24", "2/1/24"),
        ("31.01.2024", "01.02.2024"),
        ("31 Jan 2024", "1 Feb 2024"),
        ("Jan 31, 2024", "Feb 1, 2024"),
        ("2024-01-31 10:00:00", "2024-02-01T10:00:00Z"),
        ("2024Q1", "2024Q2"),
        ("20240131", "20240201"),
        ("202401", "202402"),
        ("20240131.0", "20240201.0"),
    ],
)
def test_dates_label_the_rows_and_are_not_variables(read, dates):
    source = read(f'Date,x\n"{dates[0]}",1\n"{dates[1]}",2\n').source()
    assert source.variables() == ("x",)
    assert source.sample(["x"]).labels == list(dates)


def test_spreadsheet_serial_dates(read):
    # Excel shows 45322 as 31 January 2024.
    assert read("date,x\n45322,1\n45323,2\n").source().sample(["x"]).labels == ["2024-01-31", "2024-02-01"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Größe", "poids à jeun"]),
        ("cp1250", ["ciało", "długość"]),
        ("cp1251", ["Скорость", "натрий"]),
        ("cp1253", ["ταχύτητα", "νάτριο"]),
        ("cp932", ["ナトリウム", "表示"]),
        ("cp949", ["나트륨 함량", "칼륨 농도 측정값"]),
    ],
)
def test_windows_code_pages(read, numbers, encoding, names):
    content = f"{','.join(names)}\n1,2\n3,5\n".encode(encoding)
    assert list(numbers(read(content, encoding=encoding))) == names
    guessed = read(content)
    assert "cp1252 (a guess" in guessed.notes[1]
    assert (list(numbers(guessed)) == names) != any("'encoding'" in each for each in guessed.warnings)


AMBIGUOUS = [
    ("x;y\n1.234;7\n987;4\n", "decimal: comma", {"decimal": "comma"}, {"x": [1234, 987], "y": [7, 4]}),
    ('x,y\n"1,234",7\n"2,345",4\n', "decimal: point", {"decimal": "point"}, {"x": [1234, 2345], "y": [7, 4]}),
    ("x\n3,7\n4,8\n", "decimal: comma", {"decimal": "comma"}, {"x": [3.7, 4.8]}),
    ("x\n3,7\n4,8\n", "delimiter: comma", {"delimiter": "comma"}, {"V1": [3, 4], "V2": [7, 8]}),
    ("who,8,10\na,21.5,20\nb,21,24.5\nc,23,23.5\n", "header: true", {"header": True},
     {"8": [21.5, 21, 23], "10": [20, 24.5, 23.5]}),
    ("2019,2020\n1,2\n3,5\n4,4\n", "header: true", {"header": True}, {"2019": [1, 3, 4], "2020": [2, 5, 4]}),
    ("x,y\n17,1,2\n12,3,4\n", "row_names: true", {"row_names": True}, {"x": [1, 3], "y": [2, 4]}),
    ("Sweat data\n17 1 2\n12 3 4\n", "skip: 1", {"skip": 1}, {"V1": [17, 12], "V2": [1, 3], "V3": [2, 4]}),
    ("firm,x\nBP,1\nEni,2\nTotal,9\n", "footer: 0", {"footer": 0}, {"x": [1, 2, 9]}),
    ("x,y\n1,2\n2,1\n3,5\n4,3\n10,11\n", "footer: 1", {"footer": 1}, {"x": [1, 2, 3, 4], "y": [2, 1, 5, 3]}),
    ("x,x\n1,2\n", "names", {"names": ["a", "b"]}, {"a": [1], "b": [2]}),
    ("x,y\n1,?\n2,3\n4,?\n5,?\n", "'na'", {"na": "?"}, {"x": [1, 2, 4, 5], "y": [None, 3, None, None]}),
    ("x,w\n1,12 kg\n2,13.5 kg\n", "variables", {"variables": ["x", "w"]}, {"x": [1, 2], "w": [12, 13.5]}),
]  # fmt: skip


@pytest.mark.parametrize(("content", "key", "keys", "expected"), AMBIGUOUS)
def test_an_ambiguous_file_names_the_key_that_settles_it(
    read, numbers, refusal, content, key, keys, expected
):
    assert key in refusal(content)
    assert numbers(read(content, **keys)) == expected


@pytest.mark.parametrize(
    "header",
    ["0", "0,1", "1,2", "2021,2020", "0,1,2,4,8", "450,620,530", "400.5,401.0,402.5", "0.5,1.0,1.5,2.0"],
)
def test_a_header_of_numbers_is_not_taken_for_a_row(refusal, header):
    rows = [",".join([cell] * (header.count(",") + 1)) for cell in ("0.7", "7.1", "4.4", "2.5")]
    assert "'header: true'" in refusal("\n".join([header, *rows]))


@pytest.mark.parametrize("last", [",,10,11", "5,Total,10,11", ",,2.5,2.75", "x̄,,2.5,2.75"])
def test_a_margin_is_not_taken_for_a_row(refusal, last):
    assert "'footer: 1'" in refusal(f"id,g,x,y\n1,a,1,2\n2,a,2,1\n3,b,3,5\n4,b,4,3\n{last}\n")


def test_a_mean_above_statistics_with_unknown_names(refusal):
    assert "'footer: 2'" in refusal("g,x\na,1\nb,2\nc,3\nd,6\nMean,3\nCV,0.72\n")


def test_rows_of_other_levels_are_mentioned(read):
    source = read("g,x\na,1\nb,2\nbb,3\n").source()
    source.moments_by(["x"], "g", ["a", "b"])
    assert source.notes == ["Left out 1 row in which g is bb."]


BAD = [
    ("x,y\n1,2\n3,4O\n5,6\n", "d.csv:3", "'4O' in column 'y', row 2 (line 3)"),
    ("x,y\n1,about 2\n3,4\n5,6\n", "d.csv:2", "'about 2'"),
    ("x,y\nabc,def\n3,4\n5,6\n", "d.csv:2", "'abc'"),
    ("g,y\na,NA\nb,oops\nc,1\nd,2\n", "d.csv:3", "'oops'"),
    ("y\n1O.2\n3\n4\n", "d.csv:2", "'1O.2'"),
    ("3.7x 48.5\n5.7 65.1\n3.8 47.2\n", "d.csv:1", "'3.7x'"),
    ("1O.2\n3\n4\n", "d.csv:1", "'1O.2'"),
    ("x y\n1 2\n3 4\n5 6\nabc def\n", "d.csv:5", "'abc'"),
    ("x,y\n1,#DIV/0!\n3,4\n", "d.csv:2", "'#DIV/0!'"),
    ("x,y\n#DIV/0!,1\n3,4\n", "d.csv:2", "'#DIV/0!'"),
    ("x,y\n1,<0.1\n2,<0.2\n3,<0.3\n4,5\n", "d.csv:2", "3 cells are not a number"),
    ("x,y\n1,(5.7)\n3,4\n", "d.csv:2", "'(5.7)'"),
    ("x,y\n1,1_000\n3,4\n", "d.csv:2", "'1_000'"),
    ("x;y\n1;2,5\n2;3,5\n3;4.5\n", "d.csv:4", "'4.5'"),
    ("x,y\n1,12%\n2,0.13\n3,14%\n", "d.csv:3", "'0.13'"),
    ("x,y\n1,2\n3,inf\n", "d.csv:3", "infinite"),
    ("x,y\n1,2\n3,1e999\n", "d.csv:3", "infinite"),
    ("x,y\n1,2\n3\n5,6\n", "d.csv:3", "1 cell, but the table has 2 columns"),
    ("x,y\n1,2\n3\n4\n5\n", "d.csv:1", "1 cell"),
    ("x,y\n1,2\n3,4,5\n", "d.csv:3", "3 cells"),
    ("x,y,\n1,2,\n3,4,5\n6,7,\n", "d.csv:3", "3 cells"),
    ("x,y,z\n1,2\n3,4\n", "d.csv:1", "3 names"),
    ("x y z\n1 2\n3 4\n5 6 7\n8 9 1\n", "d.csv:2", "2 cells"),
    ("1 2 3\n4 5\n6 7 8\n", "d.csv:2", "2 cells"),
    ("4 5\n1 2 3\n6 7 8\n", "d.csv:1", "2 cells"),
    ("g,x,y\na,1,2\nb,3,4\nc,5\n", "d.csv:4", "2 cells"),
    ("g,x,y\na,1,2\nb,3,4\nsetosa\n", "d.csv:4", "1 cell"),
    ("x,y\n3,7,48,5\n5,7,65,1\n", "d.csv:1", "Decimal commas"),
    ("x,y\n1,2\nx,y\n3,4\n", "d.csv:3", "2 tables here: A1:B2 and A3:B4"),
    ('x,note\n1,"\n2,"\n3,a\n', "d.csv:2", "stray quotes"),
    ("x, x \n1,2\n", "d.csv:1", "duplicate name"),
    ("x,y\n1,2\n\n3,\n", "d.csv:4", "missing in row 2 (line 4)"),
    ("x,y\n", "d.csv", "no rows"),
    ("", "d.csv", "empty"),
    ("a,b\nc,d\n", "", "no column of numbers"),
    ('[{"x": 1}]', "d.csv", "JSON"),
    (b"\x80\x04\x95pickle", "d.csv", "never loaded"),
    (bytes(range(1, 256)), "d.csv", ""),
    (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "d.csv", "cut short"),
]


@pytest.mark.parametrize(("content", "place", "cause"), BAD)
def test_bad_files_are_refused_with_place_and_cause(refusal, content, place, cause):
    message = refusal(content)
    assert not place or f"{place}: " in message
    assert cause in message


def test_a_bad_cell_matters_only_where_it_is_analysed(read):
    assert read("x,y\n1,2O\n3,4\n").source().moments(["x"]).mean == [2]


def test_marks_of_missing_cells(read, numbers):
    content = "region,x\nNA,-999.0\nEU,NA\nEU,5\n"
    assert numbers(read(content, na=["-999"])) == {"x": [None, None, 5]}
    assert read(content, na=["-999"]).table.columns["region"].levels.levels == ("EU", "NA")
    assert read(content).table.columns["region"].levels.levels == ("EU",)


def test_the_notes_say_what_was_detected_and_left_out(read):
    notes = " ".join(read(("Report\n" + EUROPEAN + "Total;1,8;1360,6\n").encode("utf-16")).notes)
    for fact in (
        "3 rows and 3 columns",
        "UTF-16",
        "semicolons",
        "decimal comma",
        "header is line 2",
        "'Report'",
    ):
        assert fact in notes
    assert "would keep: line 6 ('Total') of d.csv" in notes


def test_the_notes_give_a_decimal_mark_that_only_the_delimiter_shows(read):
    assert "decimal comma" in read("x;y\n1,234;2,345\n3,456;4,567\n").notes[1]


def test_decimals_keep_what_a_double_loses(read):
    texts = ["10000000.2", "10000000.1", "10000000.3"]
    sample = read("y\n" + "\n".join(texts)).source().sample(["y"])
    for text, high, low in zip(texts, sample.values[:, 0], sample.low[:, 0], strict=True):
        assert abs(Decimal(high) + Decimal(low) - Decimal(text)) < Decimal("1e-20")
    assert read("y\n" + "\n".join(texts)).source().moments(["y"]).cov[0, 0] == pytest.approx(0.01, rel=1e-14)


def test_a_small_file_needs_neither_pandas_nor_polars():
    code = (
        "import sys, pathlib; from reprokit._data.describe import describe, open_file;"
        "d = describe(open_file(pathlib.Path(sys.argv[1])));"
        "print(d.rows, d.columns[4].levels, {'pandas', 'polars'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code, FIXTURES / "iris.csv"], capture_output=True, text=True)
    assert done.stdout == "150 ('setosa', 'versicolor', 'virginica') set()\n"
