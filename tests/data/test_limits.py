"""Small files that unpack to a great deal are refused, in a process whose memory is capped."""

import gzip
import io
import struct
import subprocess
import sys
import zipfile

import openpyxl
import polars as pl
import pytest

from reprokit._core.errors import DataError
from reprokit._data.steps import computing
from tests.data.support import streaming
from tests.support import need

CAPPED = """
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (700 << 20, 700 << 20))
from reprokit._core.errors import DataError
from reprokit._data.describe import describe, open_file
for name in sys.argv[1:]:
    try:
        print(describe(open_file(pathlib.Path(name))).rows)
    except DataError as error:
        print(error)
"""
# The start of an .rds file of version 2, and the codes of a vector of doubles, a list and NULL.
RDS = b"X\n" + struct.pack(">3i", 2, 0x40202, 0x20300)
DOUBLES, LIST, NULL = 14, 19, 254


def packed(start, filler, megabytes):
    """Members of a gzip file follow one another, so one packed megabyte can be repeated."""
    return gzip.compress(start) + gzip.compress(filler * ((1 << 20) // len(filler))) * megabytes


def workbook(rows, prolog=b""):
    plain, result = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(plain)
    space = b'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    sheet = prolog + b"<worksheet %s><sheetData>%s</sheetData></worksheet>" % (space, rows)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, sheet if name.endswith("sheet1.xml") else source.read(name))
    return result.getvalue()


def parquet(cell, rows):
    """One value that is repeated, and written out in full each time."""
    result = io.BytesIO()
    pl.DataFrame({"x": [cell]})[[0] * rows].write_parquet(result, row_group_size=1, statistics=False)
    return result.getvalue()


def test_bombs(write, monkeypatch):
    need(sys.platform == "linux", "the memory cap needs Linux", optional=True)
    far = b"".join(b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (i, i) for i in range(1, 20_000))
    bombs = {
        "rows.csv.gz": (packed(b"x,y\n", b"1,2\n", 4000), "200 times its size"),
        "line.csv.gz": (packed(b"x,y\n", b"1", 4000), "two lines"),
        "wide.csv": (b"1," * 100_000 + b"\n", "20,000 columns"),
        "twice.csv.gz": (gzip.compress(packed(b"x\n", b"1\n", 4000)), "packed twice"),
        "doubles.rds": (packed(RDS + struct.pack(">2i", DOUBLES, 2**29), b"\0", 4096), "200 times its size"),
        "list.rds": (packed(RDS + struct.pack(">2i", LIST, 6 << 20), struct.pack(">i", NULL), 24), "objects"),
        "large.xlsx": (workbook(b" " * 40_000_000), "200 times its size"),
        "far.xlsx": (workbook(far), "10,000,000 cells"),
        "low.xlsx": (workbook(b'<row r="2000000000"><c><v>1</v></c></row>'), "10,000,000 cells"),
        "texts.parquet": (parquet("a" * 10_000_000, 80), "200 times its size"),
        "lists.parquet": (parquet([True] * 500_000, 70), "200 times its size"),
        "entities.xlsx": (workbook(b"", b'<!DOCTYPE a [<!ENTITY b "c">]>'), "XML entities"),
    }
    # The cap counts what Polars' threads have reserved, which grows with the cores and is never given back.
    monkeypatch.setenv("POLARS_MAX_THREADS", "1")
    for name, (content, cause) in bombs.items():
        command = [sys.executable, "-c", CAPPED, write(name, content)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert done.stderr == ""
        (line,) = done.stdout.splitlines()
        assert name in line
        assert cause in line


def test_a_parquet_file_of_one_repeated_value(tmp_path, opened):
    frame = pl.select(x=pl.repeat(True, 40_000_000))
    frame.write_parquet(tmp_path / "d.parquet", row_group_size=10_000_000)
    with pytest.raises(DataError, match="200 times its size"):
        opened("d.parquet")


def test_too_many_levels_for_so_many_variables(read):
    source = read("".join(f"s{i}{',1.5' * 1000}\n" for i in range(101))).source()
    with pytest.raises(DataError, match="at most 100 levels"):
        source.moments_by(source.variables(), "V1")


def test_derived_cells_are_counted_in_each_block(read, monkeypatch):
    monkeypatch.setattr(computing, "MAX_CELLS", 200)
    with streaming(3000), pytest.raises(DataError, match="at most 200 cells"):
        read("x,y\n" + "1,2\n" * 2000, derive={"z": "x"}).source().moments(["x"])


def test_too_many_variables(read):
    source = read("\n".join([",".join(["1.5"] * 2001)] * 2)).source()
    with pytest.raises(DataError, match="at most 2,000 variables"):
        source.moments(source.variables())
