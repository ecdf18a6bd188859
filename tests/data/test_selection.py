"""What an analysis gets from a data set: columns, levels, missing cells, derive and filter."""

import math
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from reprokit._core.errors import DataError, ReprokitError
from reprokit._core.moments import Moments
from reprokit._core.rows import Factor, Numeric
from tests.support import A

GROUPS = "g,x,y\nb,1,2\na,2,\nb,3,6\na,4,1\nc,oops,1\na,6,3\n"


def test_default_variables_are_stated(read):
    source = read(",g,k,x\n1,a,1,2\n2,b,2,5\n").source()
    assert source.variables(without=["K"]) == ("x",)
    assert source.notes == ["The variables are the numeric columns: x. Not analysed: g (text)."]
    assert source.columns() == ("g", "k", "x")


def test_names_match_despite_case_spaces_and_unicode_form(read):
    dataset = read("Größe ,a b,x,X\n1,2,3,4\n")
    assert dataset.source(["gro\u0308ße", " A  B", "X"]).variables() == ("Größe", "a b", "X")
    with pytest.raises(DataError, match="Did you mean 'Größe'"):
        dataset.source(["Größ"]).variables()
    with pytest.raises(DataError, match="listed twice"):
        dataset.source(["a b", "A B"]).variables()


def test_missing_cells_are_refused_or_dropped_with_a_note(read):
    dataset = read(GROUPS)
    with pytest.raises(DataError, match=r"d.csv:3: cells of 'y' are missing in row 2 \(line 3\)"):
        dataset.source().moments(["y"])
    source = dataset.source(missing="drop")
    assert source.sample(["y"]).rows.tolist() == [1, 3, 4, 5, 6]
    assert source.notes == ["Dropped 1 of 6 rows as incomplete: row 2 (line 3)."]
    with pytest.raises(DataError, match="'oops'"):
        source.moments(["x"])


def test_only_the_chosen_levels_count(read):
    source = read(GROUPS).source()
    assert source.moments_by(["x", "y"], "g", ["B"])["b"].mean.tolist() == [2, 4]
    found = read(GROUPS).source(missing="drop").moments_by(["x", "y"], "g", ["b", "a"])
    assert [(level, m.n) for level, m in found.items()] == [("b", 2), ("a", 2)]
    with pytest.raises(DataError, match="unknown level 'd'"):
        source.moments_by(["y"], "g", ["b", "d"])


def test_numbers_as_levels(read):
    source = read("g,x\n10,1\n02.50,2\n2.0,3\n").source()
    assert list(source.moments_by(["x"], "g")) == ["2", "2.5", "10"]
    assert list(source.moments_by(["x"], "g", ["02.50", "2.0"])) == ["2.5", "2"]


def test_frames(read):
    source = read("g,k,y\nb,1,\na,2,0.1\n,2,3\n").source(missing="drop")
    (frame,) = source.frames(["y", "g", "k"], factors=["k"], incomplete=["y"])
    assert [type(column) for column in frame.columns.values()] == [Numeric, Factor, Factor]
    assert frame.rows.tolist() == [1, 2]
    assert frame.columns["y"].low[1] == float(Decimal("0.1") - Decimal.from_float(0.1))


def test_derive_and_filter(read, numbers):
    dataset = read(
        "g,y\na,4\nb,9\na,-1\na,1\n", derive={"r": "sqrt(Y)", "s": "r + 1"}, filter="g == 'a' & y > 0"
    )
    assert numbers(dataset) == {"y": [4, 1], "r": [2, 1], "s": [3, 2]}
    assert dataset.source().sample(["r"]).rows.tolist() == [1, 2]
    assert "keeps 2 of 4 rows" in dataset.notes[-1]
    assert numbers(read("y\n1\n2\n3\n", derive={"y": "2 * y"}, filter="y > 3")) == {"y": [4, 6]}
    assert numbers(read(GROUPS, derive={"z": "2 * x"}, filter="g == 'b'"))["z"] == [2, 6]


def test_rows_that_diff_leaves_undefined_are_not_missing(read):
    dataset = read("p\n1\n2\n4\n8\n", derive={"r": "diff(log(p))", "before": "lag(r)"})
    source = dataset.source()
    assert source.sample(["r"]).values[:, 0] == pytest.approx([math.log(2)] * 3)
    assert source.sample(["r"]).rows.tolist() == [1, 2, 3]
    assert "starts after the 1 row" in source.notes[0]
    assert [source.moments([name]).n for name in ("p", "r", "before")] == [4, 3, 2]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"derive": {"z": "log(y - 2)"}}, r"row 1 \(.*d.csv:2\)"),
        ({"derive": {"z": "2 * x"}}, "d.csv:6: .*'oops'"),
        ({"derive": {"z": "w + 1", "v": "1 +"}}, "(?s)unknown column 'w'.*\nspec.yaml"),
        ({"filter": "g == 'd'"}, "unknown level 'd'"),
        ({"filter": "y > 9"}, "keeps none of the 6 rows"),
        ({"names": ["a", "b"]}, "2 names, but the data have 3 columns"),
    ],
)
def test_faults_of_the_recipe(read, keys, message):
    with pytest.raises(ReprokitError, match=message):
        read(GROUPS, **keys)


@pytest.mark.parametrize(
    "values",
    [
        A,
        A.tolist(),
        pd.DataFrame(A),
        pd.DataFrame(A, columns=["u", "v"], index=list("abcdef")).astype("Int64"),
        pl.DataFrame(A),
        {"u": A[:, 0], "v": list(A[:, 1])},
        np.rec.fromarrays(A.T),
    ],
)
def test_values_from_python(opened, numbers, values):
    dataset = opened(in_memory=values, names=["x", "y"], derive={"z": "x * y"}, filter="x > 4")
    assert numbers(dataset) == {"x": [5, 6], "y": [7, 5], "z": [35, 30]}


def test_a_dataframe_column_that_a_typo_made_text_is_not_left_out(opened):
    source = opened(in_memory=pd.DataFrame({"id": ["01", "02", "03"], "x": ["1.5", "2O", "3"]})).source()
    assert source.variables() == ("x",)
    with pytest.raises(DataError, match="'2O' in column 'x', row 2"):
        source.moments(["x"])


def test_a_summary(opened):
    dataset = opened(summary={"n": 9, "names": ["a", "b"], "mean": ["1.50", "2"], "cov": [[2, 1], [1, 3]]})
    assert str(dataset.spec.summary.mean[0]) == "1.50"
    assert dataset.source().moments(["B"]).cov.tolist() == [[pytest.approx(3)]]
    assert dataset.with_values([0, 1], np.eye(2)).source().moments(["a", "b"]).mean.tolist() == [0, 1]
    with pytest.raises(DataError, match="needs the rows"):
        dataset.source().sample(["a"])
    assert opened(in_memory=Moments.from_summary(5, [1], [[1]]), names=["a"]).source().variables() == ("a",)
