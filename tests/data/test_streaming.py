"""A streamed file gives what the same file gives when it is read at once, wherever the blocks are cut."""

import gzip
import hashlib
import re
import threading
from contextlib import nullcontext

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reprokit._core.errors import DataError
from reprokit._data import opening
from reprokit._data.access import Access
from reprokit._data.formats import bulk, parquet
from tests.data.support import streaming

ROWS = 160
VALUES = np.random.default_rng(1).normal(50, 9, (ROWS, 2)).round(2)
LINES = [f"{'abc'[i % 3]},{x},{y}" for i, (x, y) in enumerate(VALUES)]
CSV = "\n".join(["g,x,y", *LINES, ""])


def outcome(open_it, streamed):
    """All that an analysis can learn, or the refusal."""
    try:
        data = open_it()
        assert data.streamed == streamed
        source = data.source()
        names = source.variables()
        groups = source.moments_by(names, "g")
        sample = source.sample(names)
        numbers = [[m.n, *m.mean, *m.cross_products.ravel()] for m in groups.values()]
        return (names, list(groups), sample.rows.tolist(), sample.values.tolist(), source.notes), numbers
    except DataError as error:
        return str(error), []


STYLES = {
    "plain": str.encode,
    "european": lambda csv: csv.replace(",", ";").replace(".", ",").encode(),
    "spaces": lambda csv: re.sub(
        "(?m)^(?=.)", " ", csv.replace(",\n", ",NA\n").replace(",", " \t ")
    ).encode(),
    "quoted": lambda csv: re.sub(r"(?m)^(\w+),", r'"\1",', csv).encode(),
    "trailing": lambda csv: csv.replace("\n", ",\r\n").encode(),
    "framed": lambda csv: f"Report\n\n{csv}\nSource: our own records\n".encode("utf-16"),
    "gzip": lambda csv: gzip.compress(csv.replace("\n", "\r").encode(), mtime=0),
}
ODD_LINES = [
    *("", "   ", ",,", "# note", "# a,1,2", "---", "d,1,2", "é,−1.5,2", " a , 1 , 2 ", "NA,1,2", "a,1,"),
    *("a,NA,NaN", "a,1d5,2", "a,0x1,2", "a,+.5e1,2.", "a,1_0,2", "a,1e,2", "a, ,2", "a,infinity,2"),
    *("a,.,#N/A", "a,1O,2", "a,inf,2", "a,NAn,2", "a,1", "a,1,2,3", '"a\nb",1,2', '5" a,1,2', "a,-999,2"),
]  # fmt: skip


@pytest.mark.parametrize("style", STYLES)
@settings(max_examples=20)
@given(
    odd=st.dictionaries(st.integers(60, ROWS - 5), st.sampled_from(ODD_LINES), max_size=3),
    block=st.integers(150, 3000),
    keys=st.fixed_dictionaries(
        {"missing": st.sampled_from(["drop", "error"])},
        optional={"filter": st.just("g != 'b'"), "derive": st.just({"z": "log(y)"}), "na": st.just(["-999"])},
    ),
)
def test_any_chunking_gives_the_same_numbers_and_errors(read, style, odd, block, keys):
    content = STYLES[style]("\n".join(["g,x,y", *(odd.get(i, line) for i, line in enumerate(LINES)), ""]))
    facts, numbers = outcome(lambda: read(content, **keys), streamed=False)
    with streaming(block):
        streamed_facts, streamed_numbers = outcome(lambda: read(content, **keys), streamed=True)
    assert streamed_facts == facts
    np.testing.assert_allclose(streamed_numbers, numbers, rtol=1e-10, atol=1e-9)


@pytest.mark.parametrize("style", STYLES)
def test_ordinary_blocks_go_through_polars(read, monkeypatch, style):
    taken = []
    original = bulk.read_bulk
    monkeypatch.setattr(
        bulk, "read_bulk", lambda *given, **keys: taken.append(table := original(*given, **keys)) or table
    )
    content = STYLES[style](CSV)
    with streaming():
        data = read(content)
        moments = data.source().moments(["x", "y"])
    assert len(taken) > 3
    assert all(taken)
    np.testing.assert_allclose(moments.cov, np.cov(VALUES.T), rtol=1e-12)
    assert data.provenance() == {
        "files": [{"file": "d.csv", "sha256": hashlib.sha256(content).hexdigest()}],
        "rows": ROWS,
    }


@pytest.fixture
def parts(write, tmp_path):
    """The same rows as CSV parts that differ in their headers, and as Parquet parts."""
    write("csv/part-1.csv", "g,x,y\n")
    write("csv/part-2.csv", "\n".join(["g,x,y", *LINES[:50]]))
    write("csv/part-9.csv", "\n".join(["Y,x,g", *(",".join(line.split(",")[::-1]) for line in LINES[50:99])]))
    write("csv/part-10.csv", "\n".join(LINES[99:]))
    write("csv/part-11.csv", "")
    write("csv/README.txt", "Three parts have rows.")
    frame = pl.read_csv(CSV.encode())
    (tmp_path / "parquet").mkdir()
    for i, part in enumerate([frame[:0], frame[:70], frame[70:].select("y", "x", "g")]):
        part.write_parquet(tmp_path / f"parquet/{i}.parquet", row_group_size=16)


@pytest.mark.parametrize("file", ["csv", "csv/part-*.csv", "parquet", "**/*.parquet"])
@pytest.mark.parametrize("streamed", [False, True])
def test_folders_and_globs(parts, opened, tmp_path, file, streamed):
    with streaming() if streamed else nullcontext():
        data = opened(file)
        assert data.streamed == streamed
        np.testing.assert_array_equal(data.source().sample(["x", "y"]).values, VALUES)
        assert [m.n for m in data.source().moments_by(["x"], "g").values()] == [54, 53, 53]
    for entry in data.provenance()["files"]:
        assert entry["sha256"] == hashlib.sha256((tmp_path / entry["file"]).read_bytes()).hexdigest()
    assert {tmp_path / "csv", tmp_path / "parquet"} & set(data.inputs)


def test_a_fault_names_its_part(parts, write, opened):
    write("csv/part-12.csv", "g,x,y\na,1,2\na,x1,2\n")
    with pytest.raises(DataError, match=r"part-12.csv:3: .*row 162 \(line 3\)"):
        opened("csv").source().moments(["x"])
    write("csv/part-12.csv", "g,x,z\na,1,2\n")
    with pytest.raises(DataError, match=r"part-12.csv:1: this part does not have the columns"):
        opened("csv")


def test_diff_reads_all_rows_at_once(read):
    with streaming():
        data = read(CSV, derive={"d": "diff(x)"})
    np.testing.assert_allclose(data.source().sample(["d"]).values[:, 0], np.diff(VALUES[:, 0]))


def test_progress_and_interruption(write, opened, tmp_path):
    write("d.csv", CSV)
    calls = []
    with streaming():
        source = opened("d.csv", access=Access(tmp_path, progress=lambda *call: calls.append(call))).source()
        source.moments(["x"])
        assert calls == sorted(calls)
        assert calls[0][1] < 0.5
        assert calls[-1] == ("Reading d", 1.0)

        def interrupt(*_):
            raise KeyboardInterrupt

        before = threading.active_count()
        with pytest.raises(KeyboardInterrupt):
            opened("d.csv", access=Access(tmp_path, progress=interrupt)).source().moments(["x"])
    assert threading.active_count() == before


def test_a_file_that_changes_between_passes_is_refused(read, write):
    with streaming():
        source = read(CSV).source()
        source.moments(["x"])
        write("d.csv", CSV + "a,1,2\n")
        with pytest.raises(DataError, match="changed while"):
            source.moments(["y"])


@pytest.mark.parametrize("held", [0, 10**6])
def test_declared_levels_keep_their_order_across_chunks(tmp_path, opened, monkeypatch, held):
    dose = pl.Series(["high"] * 50 + ["low"] * 50, dtype=pl.Enum(["low", "none", "high"]))
    pl.DataFrame({"dose": dose, "x": VALUES[:100, 0]}).write_parquet(tmp_path / "d.parquet")
    monkeypatch.setattr(parquet, "BLOCK_CELLS", 40)
    monkeypatch.setattr(opening, "HELD_CELLS", held)
    assert list(opened("d.parquet").source().moments_by(["x"], "dose")) == ["low", "high"]


def with_column(cell, delimiter=","):
    return "".join(f"{line},{cell(i)}\n" for i, line in enumerate(LINES)).replace(",", delimiter)


LATE = {
    "always empty": (lambda i: "", {}),
    "empty, then a remark": (lambda i: "checked" * (i == 120), {}),
    "empty, then dates": (lambda i: "2024-01-31" * (i > 99), {}),
    "empty, then numbers": (lambda i: f"{i}.5" * (i > 99), {"missing": "drop"}),
    "empty, then percentages": (lambda i: f"{i}%" * (i > 99), {"missing": "drop"}),
    "a mark, then numbers": (lambda i: i if i > 99 else "?", {}),
    "codes, then a word": (lambda i: "3a" if i == 120 else i * i % 97, {"filter": "z != '3a'"}),
}


@pytest.mark.parametrize(("cell", "keys"), LATE.values(), ids=LATE)
def test_first_rows_that_mislead(read, cell, keys):
    content = "g,x,y,z\n" + with_column(cell)
    facts, numbers = outcome(lambda: read(content, **keys), streamed=False)
    with streaming():
        streamed_facts, streamed_numbers = outcome(lambda: read(content, **keys), streamed=True)
    assert streamed_facts == facts
    np.testing.assert_allclose(streamed_numbers, numbers, rtol=1e-10, atol=1e-9)


def test_late_points_that_may_mark_thousands(refusal):
    with streaming(3000):
        assert "'decimal: comma'" in refusal("x\ty\n" + "987\t1\n" * 200 + "1.234\t2\n" * 200)


def test_totals_below_a_large_file(read, refusal):
    sums = "{:.2f},{:.2f}\n".format(*VALUES.sum(axis=0))
    with streaming():
        data = read(f"{CSV}Total,{sums}")
        assert data.source().moments(["x"]).n == ROWS
        # An exported script must not leave this file to read.table.
        assert not data.dialect.plain
        assert "'footer: 1'" in refusal(f"{CSV},{sums}")
        assert "'footer: 1'" in refusal(f"{CSV}Mean,50,50\n")


def test_a_part_with_other_years_in_its_header_is_not_read_as_a_row(write, opened):
    write("parts/1.csv", "g,2019,2020\na,1,2\n")
    write("parts/2.csv", "g,2019,2021\nb,3,4\n")
    with pytest.raises(DataError, match="does not have the columns"):
        opened("parts", header=True)
