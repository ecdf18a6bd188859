"""wide, stacked files, types, summaries with sd and cor, and an analysis's own filter.

Each expected value is what the few rows plainly give.
"""

import pytest

import reprokit
from reprokit._core.errors import DataError
from tests.data.support import streaming

LONG = "id,g,time,score\nb,x,pre,1\nb,x,post,4\na,y,pre,2\na,y,post,7\nc,y,post,5\nc,y,pre,3\n"
WIDE = {"id": "id", "by": "time", "values": ["score"]}


def test_wide_has_a_row_for_each_unit_and_keeps_what_is_constant(read, numbers):
    dataset = read(LONG, wide=WIDE)
    assert list(dataset.table.columns) == ["id", "g", "score.pre", "score.post"]
    assert numbers(dataset) == {"score.pre": [1, 2, 3], "score.post": [4, 7, 5]}
    assert dataset.source().sample(["score.pre"], label="id").labels == ["b", "a", "c"]


def test_wide_comes_after_filter_and_has_its_own_derive(read):
    dataset = read(LONG, filter="g == 'y'", wide=WIDE | {"derive": {"gain": "score.post - score.pre"}})
    assert dataset.source().sample(["gain"]).values.ravel().tolist() == [5, 2]


def test_wide_orders_numeric_levels_and_leaves_a_gap_missing(read, numbers):
    dataset = read("id,age,t,y\n7,30,10,1\n7,30,2,2\n3,40,2,3\n", wide={"id": "id", "by": "t"})
    assert list(numbers(dataset).items()) == [("y.2", [2, 3]), ("y.10", [1, None])]


def test_wide_by_two_columns_has_the_last_vary_fastest(read, numbers):
    rows = [
        f"{i},{p},{h},{10 * i + h + 5 * (p == 'post')}"
        for i in (1, 2)
        for h in (1, 2)
        for p in ("pre", "post")
    ]
    found = numbers(read("\n".join(["id,p,h,y", *rows]), wide={"id": "id", "by": ["p", "h"]}))
    assert list(found) == ["y.pre.1", "y.pre.2", "y.post.1", "y.post.2"]
    assert found["y.post.1"] == [16, 26]


@pytest.mark.parametrize(("how", "expected"), [("mean", [4, 6]), ("median", [2, 6]), ("sum", [12, 12])])
def test_wide_summarises_the_cells_that_are_present(read, numbers, how, expected):
    dataset = read("id,y\na,9\nb,5\na,1\na,2\nb,NA\nb,7\n", wide={"id": "id", "summarise": how})
    assert numbers(dataset) == {"y": expected}
    assert "leaves out missing cells" in dataset.warnings[0]


@pytest.mark.parametrize(
    ("content", "keys", "cause"),
    [
        (LONG + "a,y,pre,9\n", {}, "d.csv:8: rows 3 and 7 both have id = a and time = pre"),
        (LONG + ",y,pre,9\n", {}, "d.csv:8: row 7 has no 'id'"),
        (LONG.replace("7", "7O"), {}, "'7O' in column 'score'"),
        (LONG, {"by": "tme"}, "Did you mean 'time'"),
        (LONG, {"values": ["g"], "summarise": "mean"}, "does not hold numbers"),
        (LONG, {"by": "id"}, "twice"),
    ],
)
def test_wide_refuses(refusal, content, keys, cause):
    assert cause in refusal(content, wide=WIDE | keys)


def test_long_data_are_told_the_line_that_makes_them_wide(read):
    with pytest.raises(DataError, match=r"wide: \{id: id, by: time, values: \[score\]\}"):
        read(LONG).source().require_wide()
    assert read(LONG, wide=WIDE).source().require_wide() is None
    assert read("id,g,t1,t2\n1,a,1,2\n2,a,3,5\n3,b,4,4\n4,b,7,1\n").source().require_wide() is None


def test_listed_files_are_each_read_in_their_own_way_and_matched_by_name(write, opened, numbers):
    write("a.csv", "x,y\n1.5,2\n3,4\n")
    write("b.csv", "Y;note;x\n6;late;5,5\n")
    dataset = opened(["b.csv", "a.csv"])
    assert numbers(dataset) == {"Y": [6, 2, 4], "x": [5.5, 1.5, 3]}
    assert dataset.warnings == ["a.csv has no column note, so those cells are missing."]
    assert [each["file"] for each in dataset.provenance()["files"]] == ["b.csv", "a.csv"]
    assert not dataset.dialect.plain
    with pytest.raises(DataError, match="listed twice"):
        opened(["a.csv", "*.csv"])


def test_types_replace_what_was_detected(read, numbers):
    dataset = read("dose,id,y\n1,1,5\n2,2,3\n2,3,4\n", types={"dose": "text", "id": "number"})
    assert list(numbers(dataset)) == ["id", "y"]
    with pytest.raises(DataError, match="Did you mean 'dose'"):
        read("dose,y\n1,5\n", types={"doze": "text"})


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("rowMeans(a, b)", [2, None, None]),
        ("rowMeans(cbind(a, b), na.rm = TRUE)", [2, 4, None]),
        ("rowSums(a, b, 10, na.rm = FALSE)", [14, None, None]),
        ("rowSums(a, b, na.rm = TRUE)", [4, 4, 0]),
    ],
)
def test_row_means_and_sums_treat_missing_cells_as_r_does(read, numbers, expression, expected):
    assert numbers(read("a,b\n1,3\nNA,4\nNA,NA\n", derive={"c": expression}))["c"] == expected


def run(write, data, analysis=""):
    text = f"reprokit: 1\ndata: {{d: {data}}}\nanalyses:\n  a:\n    method: one-sample\n    {analysis}\n"
    return reprokit.run(write("s.yaml", text))["a"]


@pytest.mark.parametrize("cor", ["[[1, 0.42], [0.42, 1]]", "[[1], [.42, 1]]"])
def test_a_summary_with_sd_and_cor(write, cor):
    data = f"{{summary: {{n: 20, mean: [4.6, 45.4], sd: [1.70, 14.13], cor: {cor}}}}}"
    # R: 20 * mahalanobis(mean, mu0, outer(sd, sd) * cor)
    assert run(write, data, "mu0: [4, 50]").t2 == pytest.approx(7.9423223589)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("sd: [1, 2]", "both sd and cor"),
        ("sd: [1, 2], cov: [[1, 0], [0, 1]]", "not both"),
        ("sd: [1, -2], cor: [[1], [0, 1]]", "must be positive"),
        ("sd: [1], cor: [[1], [0, 1]]", "sd must have 2"),
        ("sd: [1, 2], cor: [[1], [1.2, 1]]", "from −1 to 1"),
        ("sd: [1, 2], cor: [[1, 0.2], [0.3, 1]]", "Correct one"),
        ("sd: [1, 2], cor: [[1], [1, 1]]", "cor is not positive definite"),
    ],
)
def test_a_summary_that_no_data_can_have_is_refused(write, keys, cause):
    with pytest.raises(reprokit.ReprokitError, match=cause):
        run(write, f"{{summary: {{n: 9, mean: [1, 2], {keys}}}}}")


def test_an_analysis_filters_after_its_data_set(write):
    write("d.csv", "g,x\n" + "".join(f"{'ab'[i % 2]},{i}.5\n" for i in range(200)))
    arguments = write, "{file: d.csv, filter: x < 10}", "filter: g == 'a'"
    assert run(*arguments).mean == pytest.approx([4.5])
    with streaming():
        assert run(*arguments).mean == pytest.approx([4.5])
        with pytest.raises(DataError, match="unknown level 'c'"):
            run(write, "{file: d.csv}", "filter: g != 'c'")
    with pytest.raises(DataError, match=r"s.yaml:6: the filter keeps none"):
        run(write, "{file: d.csv}", "filter: x < 0")


def test_pairwise_is_refused_by_a_method_that_needs_complete_rows(read):
    source = read("x,y\n1,2\n3,\n5,7\n", missing="pairwise").source()
    assert source.pairwise
    assert source.moments(["y"]).n == 2
    assert len(source.sample(["x", "y"], incomplete=True).rows) == 3
    with pytest.raises(DataError, match="cannot use 'missing: pairwise'"):
        source.moments(["x", "y"])
