"""Workbooks, Parquet and the files of R, Stata, SPSS and SAS, each written by another program."""

import datetime
import os
import re
import subprocess
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyreadstat
import pytest

from reprokit._core.errors import DataError
from reprokit._data.access import Access
from tests.support import FIXTURES, need_r

TABLE = [["dose", "x", "y"], ["low", 1.234, 0], ["high", -5.7, 65.1], ["low", 3.8, None]]
NUMBERS = {"x": [1.234, -5.7, 3.8], "y": [0, 65.1, None]}
FRAME = pd.DataFrame(TABLE[1:], columns=TABLE[0])


SHEETS = {
    "plain": {"A": TABLE},
    "title and offset": {"A": [["Trial of 1998"], [], *([None, *row] for row in TABLE)]},
    "notes first": {"Notes": [["Measured in", 1998]], "A": TABLE, "Empty": []},
    "numbers as text": {"A": [[None if cell is None else str(cell) for cell in row] for row in TABLE]},
    "decimal commas among numbers": {"A": [*TABLE[:2], ["high", "-5,7", "65,1"], TABLE[3]]},
    "totals and a note": {"A": [*TABLE, ["Total", -0.666, 65.1], [], ["Source: our own records"]]},
}


@pytest.mark.parametrize("sheets", SHEETS.values(), ids=SHEETS)
def test_workbooks(workbook, opened, numbers, sheets):
    assert numbers(opened(workbook(**sheets))) == NUMBERS


def test_choosing_a_sheet(workbook, opened, numbers):
    file = workbook(First=[["z"], [1], [2], [3]], Second=TABLE)
    with pytest.raises(DataError, match=r"several sheets.*'sheet: First'"):
        opened(file)
    assert numbers(opened(file, sheet="second")) == numbers(opened(file, sheet="2")) == NUMBERS
    with pytest.raises(DataError, match="Did you mean 'Second'"):
        opened(file, sheet="Secnd")
    with pytest.raises(DataError, match="'delimiter' does not apply"):
        opened(file, delimiter=";")


def test_a_hidden_sheet_is_read_only_if_it_is_named(tmp_path, workbook, opened, numbers):
    path = tmp_path / workbook(Old=[["z"], [1], [5], [3]], New=TABLE)
    book = openpyxl.load_workbook(path)
    book["Old"].sheet_state, book.active = "hidden", 1
    book.save(path)
    assert numbers(opened(path.name)) == NUMBERS
    assert numbers(opened(path.name, sheet="Old")) == {"z": [1, 5, 3]}


def test_a_side_table_is_not_analysed(workbook, opened, numbers):
    rows = [["x"], [1, None, "Mean", 4], [7, None, "Max", 7], [3], [5]]
    dataset = opened(workbook(A=rows))
    assert numbers(dataset) == {"x": [1, 7, 3, 5]}
    assert "side table in d.xlsx" in dataset.warnings[0]


def ods(path, rows, repeated=1):
    """As the OpenDocument standard has it."""

    def cell(value):
        if isinstance(value, tuple):
            return f"<table:table-cell {value[0]}><text:p>{value[1]}</text:p></table:table-cell>"
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return (
            "<table:table-cell"
            + ("" if value is None else f' office:value-type="float" office:value="{value}"')
            + "/>"
        )

    start = f'<table:table-row table:number-rows-repeated="{repeated}">'
    body = "".join(f"{start}{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="A">{body}</table:table>'
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    return path.name


def test_opendocument(tmp_path, opened, numbers):
    assert numbers(opened(ods(tmp_path / "d.ods", [["Trial of 1998"], [None], *TABLE]))) == NUMBERS
    with pytest.raises(DataError, match="at most 10,000,000 cells"):
        opened(ods(tmp_path / "d.ods", TABLE, repeated=10**9))


@pytest.mark.parametrize("stored", ['"float" office:value="0"', '"string" office:string-value=""'])
def test_an_error_in_an_opendocument_sheet_is_not_its_stored_value(tmp_path, opened, stored):
    error = (f'table:formula="of:=1/0" office:value-type={stored}', "#DIV/0!")
    dataset = opened(ods(tmp_path / "d.ods", [["x", "y"], [1, 2], [error, 3], [4, 5]]), missing="drop")
    with pytest.raises(DataError, match=r"d.ods:3: .*'#DIV/0!'"):
        dataset.source().moments(["x"])


def test_old_excel(tmp_path, opened, numbers):
    need_r("readxl")
    code = 'cat(readxl::readxl_example("datasets.xls"))'
    path = subprocess.run(["Rscript", "-e", code], capture_output=True, text=True, check=True).stdout
    dataset = opened(path, sheet="mtcars", access=Access(FIXTURES, allow_outside=True))
    expected = pd.read_csv(FIXTURES / "mtcars.csv").select_dtypes("number").to_dict("list")
    assert {name: numbers(dataset)[name] for name in expected} == expected
    assert not dataset.warnings
    # A Number record of 18 bytes becomes a BoolErr of 12 that holds #DIV/0!, and an unknown record of 6.
    number = re.compile(rb"\x03\x02\x0e\x00(.\x00.\x00..).{8}", re.DOTALL)
    spoiled = number.sub(
        lambda cell: b"\x05\x02\x08\x00" + cell[1] + b"\x07\x01\xff\x7f\x02\0\0\0", Path(path).read_bytes()
    )
    (tmp_path / "d.xls").write_bytes(spoiled)
    assert "d.xls has error cells" in opened("d.xls", sheet="mtcars").warnings[0]


def test_cells_of_a_workbook(workbook, opened):
    rows = [["day", "x"], [datetime.date(2024, 1, 31), 1], [datetime.date(2024, 2, 1), 2]]
    assert opened(workbook(A=rows)).source().sample(["x"]).labels == ["2024-01-31", "2024-02-01"]
    with pytest.raises(DataError, match=r"d.xlsx:3: .*'#DIV/0!'"):
        opened(workbook(A=[["x"], [1], ["#DIV/0!"], [3]])).source().moments(["x"])
    with pytest.raises(DataError, match=r"'y'.* has a formula but no value"):
        opened(workbook(A=[["x", "y"], [1, "=A2*2"], [2, "=A3*2"]])).source().moments(["y"])


def test_a_number_among_the_levels_of_a_sheet(workbook, opened):
    rows = [["dose", "x"], ["none", 1], ["sham", 2], ["vehicle", 3], [0.5, 4]]
    assert "0.5" in opened(workbook(A=rows)).source().moments_by(["x"], "dose")


def test_years_typed_as_text_are_a_sheets_header(workbook, opened, numbers):
    assert numbers(opened(workbook(A=[["2020", "2019"], [1, 2]]))) == {"2020": [1], "2019": [2]}


def test_a_column_that_is_empty_in_the_first_workbook(tmp_path, workbook, opened, numbers):
    for part, y in enumerate([None, 2]):
        (tmp_path / workbook(A=[["x", "y"], [1, y], [3, y]])).rename(tmp_path / f"{part}.xlsx")
    assert numbers(opened("*.xlsx")) == {"x": [1, 3, 1, 3], "y": [None, None, 2, 2]}


def test_parquet(tmp_path, opened, numbers):
    frame = pl.DataFrame(TABLE[1:], schema=TABLE[0], orient="row").with_columns(
        pl.col("dose").cast(pl.Enum(["low", "high"])),
        day=pl.datetime(2024, 1, pl.int_range(1, 4)),
        tags=pl.lit([1, 2]),
    )
    frame.write_parquet(tmp_path / "d [1].parquet")
    dataset = opened("d [1].parquet")
    assert numbers(dataset) == NUMBERS
    assert list(dataset.source().moments_by(["x"], "dose")) == ["low", "high"]
    assert dataset.source().sample(["x"]).labels == ["2024-01-01", "2024-01-02", "2024-01-03"]


def test_the_folders_of_partitioned_parquet_are_a_column(tmp_path, opened):
    frame = pl.DataFrame({"site": ["north", "south", "north"], "x": [1.0, 5.0, 3.0]})
    for (site,), part in frame.group_by("site"):
        (tmp_path / f"d/site={site}").mkdir(parents=True)
        part.drop("site").write_parquet(tmp_path / f"d/site={site}/0.parquet")
    (tmp_path / "d/_SUCCESS").touch()
    means = {level: m.mean[0] for level, m in opened("d").source().moments_by(["x"], "site").items()}
    assert means == {"north": 2, "south": 5}


@pytest.mark.parametrize("version", [114, 118])
def test_stata(tmp_path, opened, numbers, version):
    frame = FRAME.assign(dose=pd.Categorical(FRAME.dose, ["low", "high"]))
    frame.to_stata(tmp_path / "d.dta", write_index=False, version=version)
    assert numbers(opened("d.dta")) == NUMBERS
    assert list(opened("d.dta").source().moments_by(["x"], "dose")) == ["low", "high"]


@pytest.mark.parametrize("compress", [False, True])
def test_spss(tmp_path, opened, numbers, compress):
    frame = FRAME.assign(dose=[1, 2, 1], y=[0, 65.1, 999])
    labels = {"dose": {1: "low", 2: "high"}, "y": {0: "none"}}
    pyreadstat.write_sav(
        frame,
        tmp_path / "d.sav",
        variable_value_labels=labels,
        missing_ranges={"y": [999]},
        compress=compress,
    )
    assert numbers(opened("d.sav")) == NUMBERS
    assert list(opened("d.sav").source().moments_by(["x"], "dose")) == ["low", "high"]
    for condition in ("dose == 2", "dose == 'high'"):
        assert numbers(opened("d.sav", filter=condition))["x"] == [-5.7]


WRITERS = {
    "dta": pyreadstat.write_dta,
    "sav": pyreadstat.write_sav,
    "por": pyreadstat.write_por,
    "5.xpt": partial(pyreadstat.write_xport, file_format_version=5),
    "8.xpt": partial(pyreadstat.write_xport, file_format_version=8),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_numbers_dates_labels_and_na_in_the_packages_files(tmp_path, opened, suffix):
    days = [datetime.date(2024, 1, day) for day in (2, 5, 31)]
    frame = pd.DataFrame({"X": [1.25, -999, 0], "G": ["a", "none", "b"], "DAY": days})
    WRITERS[suffix](frame, tmp_path / f"d.{suffix}", column_labels={"X": "Weight at birth"})
    dataset = opened(f"d.{suffix}", na=["-999", "none"], missing="drop")
    sample = dataset.source().sample(dataset.source().variables())
    assert (sample.values.tolist(), sample.labels) == ([[1.25], [0]], ["2024-01-02", "2024-01-31"])
    assert dataset.table.columns["G"].factor().levels == ("a", "b")
    assert dataset.labels == {"X": "Weight at birth"}
    assert opened(f"d.{suffix}").source().moments(["X"]).n == 3


def test_statas_months_are_dates_and_types_gives_their_numbers(tmp_path, opened, numbers):
    frame = pd.DataFrame({"month": pd.to_datetime(["1960-03-01", "1961-01-01"]), "x": [1.5, 2]})
    frame.to_stata(tmp_path / "d.dta", write_index=False, convert_dates={"month": "tm"})
    assert opened("d.dta").source().sample(["x"]).labels == ["1960-03-01", "1961-01-01"]
    assert numbers(opened("d.dta", types={"month": "number"}))["month"] == [2, 12]


def assert_labelled_columns_keep_their_meaning(dataset):
    """``often`` is a rating scale, and ``town`` is not."""
    source = dataset.source()
    assert source.variables() == ("often", "y")
    assert ["'town'" in each for each in dataset.warnings] == [True, False]
    (frame,) = source.frames(["often", "town", "y"], numbers=["y"])
    assert frame.columns["often"].levels == ("never", "sometimes", "always")
    assert frame.columns["town"].levels == ("Rome", "Oslo", "Bern")
    (frame,) = source.frames(["often", "town"], numbers=["often", "town"])
    assert frame.columns["often"].values.tolist() == [1, 3, 2]
    assert frame.columns["town"].values.tolist() == [1, 2, 3]


@pytest.mark.parametrize("suffix", ["dta", "sav"])
def test_value_labels(tmp_path, opened, suffix):
    frame = pd.DataFrame({"often": [1, 3, 2], "town": [1, 2, 3], "y": [1.5, 2, 7]})
    labels = {"often": {1: "never", 2: "sometimes", 3: "always"}, "town": {1: "Rome", 2: "Oslo", 3: "Bern"}}
    WRITERS[suffix](frame, tmp_path / f"d.{suffix}", variable_value_labels=labels)
    assert_labelled_columns_keep_their_meaning(opened(f"d.{suffix}"))


def test_codes_that_share_a_label_are_different_groups(tmp_path, opened):
    labels = {"g": {1: "other", 2: "other"}}
    pyreadstat.write_sav(
        pd.DataFrame({"g": [1, 2], "y": [3, 4]}), tmp_path / "d.sav", variable_value_labels=labels
    )
    assert list(opened("d.sav").source().moments_by(["y"], "g")) == ["other (1)", "other (2)"]


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "dta"])
def test_a_file_cut_short_is_refused(tmp_path, opened, suffix):
    path = tmp_path / f"d.{suffix}"
    writers = {
        "xlsx": FRAME.to_excel,
        "dta": FRAME.to_stata,
        "parquet": pl.DataFrame({"x": [1]}).write_parquet,
    }
    writers[suffix](path)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(DataError, match=f"d.{suffix}: "):
        opened(path.name)


R_FILES = """
d <- data.frame(dose = factor(c("low", "high", "low"), c("unused", "low", "high")), x = c(1.234, -5.7, 3.8),
                y = c(0, 65.1, NA), row.names = c("Ann \\"A\\" Lee", "Zo\\u00eb", "7"))
for (how in c("gzip", "bzip2", "xz")) saveRDS(d, paste0(how, ".rds"), compress = how)
saveRDS(d, "ascii.rds", ascii = TRUE); saveRDS(d, "old.rds", version = 2, compress = FALSE)
saveRDS(as.matrix(d[-1]), "matrix.rds"); saveRDS(list(d = d, note = "a"), "list.rds")
f <- function(x) x; save(d, f, file = "one.RData"); save(d, iris, file = "two.rda")
write.csv(d, "write.csv"); write.csv2(d, "write.csv2"); write.table(d, "write.table")
write.table(d, "write.tsv", sep = "\\t", na = "")
saveRDS(data.frame(i = 1:2, k = c(NA, 5L), b = c(TRUE, NA), day = as.Date("2024-01-31") + 0:1,
                   m = I(cbind(a = 1:2, b = 3:4))), "types.rds")
# The attributes that haven gives a labelled column.
coded <- function(x, ...) structure(x, ..., class = "haven_labelled")
h <- data.frame(often = 1:3, town = 1:3, y = c(1.5, 2, 7))
h$often <- coded(c(1, 3, 2), labels = c(never = 1, sometimes = 2, always = 3), label = "How often?")
h$town <- coded(1:3, labels = c(Rome = 1L, Oslo = 2L, Bern = 3L)); saveRDS(h, "labelled.rds")
h <- data.frame(a = 1:3, b = 1:3)
h$a <- coded(c(4, 99, 5), labels = c(refused = 99), na_values = 99)
h$b <- coded(c(-8, 6, 7), na_range = c(-Inf, -1)); saveRDS(h, "declared.rds")
saveRDS(EuStockMarkets, "series.rds"); saveRDS(f, "function.rds"); saveRDS(1:1e9, "sequence.rds")
"""


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    need_r()
    folder = tmp_path_factory.mktemp("r")
    (folder / "write.R").write_text(R_FILES)
    subprocess.run(["Rscript", "write.R"], cwd=folder, check=True, env=os.environ | {"LC_ALL": "C.UTF-8"})
    return folder


@pytest.mark.parametrize(
    "name",
    [
        *(f"{stem}.rds" for stem in ("gzip", "bzip2", "xz", "ascii", "old", "matrix", "list")),
        *(f"write.{suffix}" for suffix in ("csv", "csv2", "table", "tsv")),
        "one.RData",
    ],
)
def test_what_r_writes(from_r, opened, numbers, name):
    dataset = opened(from_r / name)
    assert numbers(dataset) == NUMBERS
    assert dataset.source().sample(["x"]).labels == ['Ann "A" Lee', "Zoë", "7"]


def test_r_objects(from_r, opened, numbers):
    assert list(opened(from_r / "gzip.rds").source().moments_by(["x"], "dose")) == ["low", "high"]
    types = opened(from_r / "types.rds")
    assert numbers(types) == {"i": [1, 2], "k": [None, 5], "m.a": [1, 2], "m.b": [3, 4]}
    assert types.source().sample(["i"]).labels == ["2024-01-31", "2024-02-01"]
    series = pd.DataFrame(numbers(opened(from_r / "series.rds")))
    np.testing.assert_array_equal(series, pd.read_csv(FIXTURES / "eustockmarkets.csv"))
    assert opened(from_r / "two.rda", object="iris").table.size == 150


def test_havens_labels_and_missing_codes(from_r, opened, numbers):
    assert_labelled_columns_keep_their_meaning(opened(from_r / "labelled.rds"))
    assert opened(from_r / "labelled.rds").labels == {"often": "How often?"}
    assert numbers(opened(from_r / "declared.rds")) == {"a": [4, None, 5], "b": [None, 6, 7]}


def test_na_in_an_r_file(from_r, opened, numbers):
    assert numbers(opened(from_r / "gzip.rds", na=["-5.7"]))["x"] == [1.234, None, 3.8]


def test_a_matrix_column_stands_for_its_columns(from_r, opened):
    assert opened(from_r / "types.rds").source(["m", "i"]).variables() == ("m.a", "m.b", "i")


def test_an_r_file_that_holds_a_function_is_marked(from_r, opened):
    assert opened(from_r / "one.RData").dialect.has_code
    assert not opened(from_r / "gzip.rds").dialect.has_code


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("two.rda", {}, "holds d and iris.*'object: d'"),
        ("two.rda", {"object": "irs"}, "Did you mean 'iris'"),
        ("one.RData", {"object": "f"}, "not a data frame"),
        ("function.rds", {}, "not a data frame"),
        ("sequence.rds", {}, "sequences of 20,000,000"),
    ],
)
def test_r_refusals(from_r, opened, name, keys, message):
    with pytest.raises(DataError, match=message):
        opened(from_r / name, **keys)


def test_blank_texts_at_the_end_of_a_sas_transport_file_are_not_padding(tmp_path, opened, numbers):
    frame = pd.DataFrame({"x": [1.0, 2, 3, 4, 5], "note": ["12345678", "", "", "", ""]})
    pyreadstat.write_xport(frame, tmp_path / "d.xpt", file_format_version=5)
    assert numbers(opened("d.xpt")) == {"x": [1, 2, 3, 4, 5]}
