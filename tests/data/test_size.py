"""A file reads the same below and above each threshold of size: at once, in blocks, and streamed.

The small reading is the reference, and is itself held to the values that the rows were written from.
"""

from contextlib import nullcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reprokit._core.errors import DataError
from tests.data.support import streaming

ROWS = 200
SALARY = np.random.default_rng(3).integers(1001, 1999, ROWS)
Y = np.random.default_rng(4).integers(10, 99, ROWS)

# A column's cell in row i, before and after the row at which it turns. {} is the decimal mark.
TURNS = {
    "blank, then numbers": (lambda i: "", lambda i: f"{i}{{}}5"),
    "pending, then numbers": (lambda i: "pending", lambda i: f"{i}{{}}5"),
    "words, then numbers": (lambda i: ["open", "later"][i % 2], lambda i: i * i),
    "whole, then decimal": (lambda i: i * i % 7, lambda i: f"{i % 7}{{}}25"),
    "doses, then a control": (lambda i: 10 + 10 * (i % 2), lambda i: "control"),
    "few percentages, then many": (lambda i: f"{i % 3 * 5}%", lambda i: f"{i}%"),
    "one group, then another": (lambda i: "a", lambda i: "b"),
}


def reading(read, content, how):
    """Each column's kind and bad cells, the default variables and their means, or else the refusal."""
    with streaming(1500, held=how == "held") if how != "small" else nullcontext():
        try:
            dataset = read(content, missing="drop")
            assert dataset.streamed == (how == "streamed")
            source = dataset.source()
            moments = source.moments(source.variables())
        except DataError as error:
            return str(error)
        means = dict(zip(moments.names, moments.mean.round(8).tolist(), strict=True))
        return {"n": moments.n, "means": means, "kinds": dataset.table.kinds, "warned": len(dataset.warnings)}


@pytest.mark.parametrize("turn", TURNS)
@settings(max_examples=6)
@given(
    at=st.integers(105, 160),
    dialect=st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", ".")]),
    total=st.sampled_from([None, "first", "last"]),
)
def test_size_changes_nothing(read, turn, at, dialect, total):
    delimiter, mark = dialect
    rows = [[f"r{i}", Y[i], str(TURNS[turn][i >= at](i)).format(mark)] for i in range(ROWS)]
    margin = [["Total", Y.sum(), ""]]
    lines = [
        ["case", "y", "z"],
        *(margin if total == "first" else []),
        *rows,
        *(margin if total == "last" else []),
    ]
    content = "".join(delimiter.join(map(str, line)) + "\n" for line in lines)
    small = reading(read, content, "small")
    assert isinstance(small, str) or small["n"] in (ROWS, ROWS - at)
    assert reading(read, content, "held") == small
    assert reading(read, content, "streamed") == small


@pytest.mark.parametrize("how", ["small", "held", "streamed"])
@pytest.mark.parametrize("delimiter", ["\t", ";", ","])
def test_a_late_decimal_comma_makes_thousands_of_earlier_points(read, how, delimiter):
    late = '"2,5"' if delimiter == "," else "2,5"
    rows = [f"1.{s - 1000:03}{delimiter}{late if i == 170 else Y[i]}\n" for i, s in enumerate(SALARY)]
    found = reading(read, "".join([f"salary{delimiter}y\n", *rows]), how)
    assert found["means"]["salary"] == pytest.approx(SALARY.mean())


@pytest.mark.parametrize("how", ["small", "held", "streamed"])
@pytest.mark.parametrize(
    "margin",
    [f"M,{Y.mean():.1f}\nSD,{Y.std(ddof=1):.1f}", f"Median,{np.median(Y)}", f"All,{Y.sum()}", f"N,{ROWS}"],
)
def test_statistics_below_a_file_of_any_size_are_questioned(read, how, margin):
    content = "case,y\n" + "".join(f"row{i},{y}\n" for i, y in enumerate(Y))
    assert f"d.csv:{ROWS + 2}: this row is labelled" in reading(read, f"{content}{margin}\n", how)


@pytest.mark.parametrize("how", ["small", "held", "streamed"])
def test_subtotals_in_a_file_of_any_size_are_questioned(read, how):
    groups = [
        "".join(f"g{k},{y}\n" for y in ys) + f"g{k} Total,{ys.sum()}\n"
        for k, ys in enumerate(Y.reshape(-1, 8))
    ]
    assert "d.csv:10: this row is labelled 'g0 Total'" in reading(read, "".join(["g,y\n", *groups]), how)


def test_a_subtotal_is_found_below_a_group_that_fills_many_blocks(read):
    groups = ["".join(f"{g},{y}\n" for y in np.tile(Y, 3)) + f"{g} Total,{3 * Y.sum()}\n" for g in "ab"]
    assert "d.csv:602: this row is labelled 'a Total'" in reading(
        read, "".join(["g,y\n", *groups]), "streamed"
    )
