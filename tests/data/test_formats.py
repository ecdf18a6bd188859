"""Workbooks, Parquet and the files of R, Stata, SPSS and SAS, each written by another program."""

import datetime
import os
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

from reprokit._core.errors import DataError
from tests.support import FIXTURES, need_r

TABLE = [["dose", "x", "y"], ["low", 1.234, 0], ["high", -5.7, 65.1], ["low", 3.8, None]]
NUMBERS = {"x": [1.234, -5.7, 3.8], "y": [0, 65.1, None]}
FRAME = pd.DataFrame(TABLE[1:], columns=TABLE[0])


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "d.xlsx")
        return "d.xlsx"

    return save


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


def test_cells_of_a_workbook(workbook, opened):
    rows = [["day", "x"], [datetime.date(2024, 1, 31), 1], [datetime.date(2024, 2, 1), 2]]
    assert opened(workbook(A=rows)).source().sample(["x"]).labels == ["2024-01-31", "2024-02-01"]
    with pytest.raises(DataError, match=r"d.xlsx:3: .*'#DIV/0!'"):
        opened(workbook(A=[["x"], [1], ["#DIV/0!"], [3]])).source().moments(["x"])
    with pytest.raises(DataError, match="cell B2 has a formula but no value"):
        opened(workbook(A=[["x", "y"], [1, "=A2*2"]]))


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
    pyreadstat = pytest.importorskip("pyreadstat")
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


def test_sas_transport(tmp_path, opened, numbers):
    pytest.importorskip("pyreadstat").write_xport(FRAME, tmp_path / "d.xpt", file_format_version=5)
    assert numbers(opened("d.xpt")) == NUMBERS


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
    pytest.importorskip("pyreadstat").write_xport(frame, tmp_path / "d.xpt", file_format_version=5)
    assert numbers(opened("d.xpt")) == {"x": [1, 2, 3, 4, 5]}
