"""Files, sheets and archives that are read as one table. Each expected value is what was typed in."""

import io
import zipfile
from contextlib import nullcontext

import numpy as np
import pytest

from reprokit._core.errors import DataError
from reprokit._data import parts
from tests.data.support import streaming

TIMES = np.random.default_rng(5).integers(300, 900, (12, 30))
MEANS = {f"p{k}": pytest.approx(times.mean()) for k, times in enumerate(TIMES)}


def trials(k, header="load,rt\n"):
    return header + "".join(f"{['low', 'high'][i % 2]},{time}\n" for i, time in enumerate(TIMES[k]))


def means(dataset, column="rt", by="subject"):
    return {level: m.mean[0] for level, m in dataset.source().moments_by([column], by).items()}


def archive(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as target:
        for name, content in files.items():
            target.writestr(name, content)
    return packed.getvalue()


@pytest.fixture(params=["singly", "in batches", "streamed"])
def each_way(request, monkeypatch):
    if request.param != "singly":
        monkeypatch.setattr(parts, "_BATCH_BYTES", 2000)
    with streaming() if request.param == "streamed" else nullcontext():
        yield


@pytest.mark.usefixtures("each_way")
@pytest.mark.parametrize(("header", "column"), [("load,rt\n", "rt"), ("", "V2")])
def test_a_file_for_each_participant(write, opened, header, column):
    for k in range(12):
        write(f"raw/p{k}.csv", trials(k, header).replace("\n", "\r\n" if k == 3 else "\n") + "\n" * (k == 5))
    write("raw/codebook.csv", "rt,time to respond\n")
    assert means(opened("raw/*.csv", file_column="subject"), column) == MEANS


@pytest.mark.usefixtures("each_way")
def test_a_total_or_a_bad_cell_in_one_of_many_files(write, opened):
    for k in range(12):
        write(f"p{k}.csv", trials(k) + f"Total,{TIMES[k].sum()}\n" * (k == 7))
    dataset = opened("*.csv", file_column="subject")
    assert means(dataset) == MEANS
    assert "line 32 ('Total') of p7.csv" in dataset.warnings[0]
    write("p4.csv", trials(4) + f"low,{TIMES[4].sum()}x\n")
    with pytest.raises(DataError, match=r"p4.csv:32: "):
        means(opened("*.csv", file_column="subject"))


def test_files_of_one_name_are_told_apart_by_their_folders(write, opened):
    for k in range(12):
        write(f"raw/p{k}/data.csv", trials(k))
    assert means(opened("raw/*/data.csv", file_column="subject")) == MEANS


def test_sheets_and_workbooks(workbook, opened):
    sheets = {f"p{k}": [["rt"], *([int(time)] for time in times)] for k, times in enumerate(TIMES)}
    assert means(opened(workbook("all.xlsx", **sheets), sheet=list(sheets), sheet_column="subject")) == MEANS
    for name, rows in sheets.items():
        workbook(f"{name}.xlsx", A=rows)
    assert means(opened("p*.xlsx", file_column="subject")) == MEANS
    with pytest.raises(DataError, match="listed twice"):
        opened("all.xlsx", sheet=["p0", "1"])
    with pytest.raises(DataError, match="has a column 'rt' already"):
        opened("p*.xlsx", file_column="rt")


def test_files_within_archives(write, opened):
    inner = archive({f"raw/p{k}.csv": trials(k) for k in range(12)})
    write("inner.zip", inner)
    write("outer.zip", archive({"a/inner.zip": inner}))
    for name in ("inner.zip/raw/*.csv", "inner.zip/raw", "outer.zip/a/inner.zip/**/*.csv"):
        assert means(opened(name, file_column="subject")) == MEANS
    assert opened("inner.zip/raw/p3.csv").source().moments(["rt"]).mean[0] == MEANS["p3"]
    with pytest.raises(DataError, match="has no data files"):
        opened("inner.zip/raw/p99.csv")
    with pytest.raises(DataError, match=r"Name a file within it, as in 'inner.zip/raw/p0.csv'"):
        opened("inner.zip")
