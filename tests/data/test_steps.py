import pickle

import numpy as np
import pytest

from reprokit._core.errors import ReprokitError
from reprokit._data.dataset import TableDataset
from reprokit._data.steps import Derive, Filter, Join, Long, Recode, Summarise, Wide, load_steps
from reprokit._pipeline.execute import Settings, execute
from reprokit._spec.datasets import DataSpec
from reprokit._spec.writing import to_yaml
from tests.data.step_cases import CASES, MEDIANS, cells, files, open_all, prepared
from tests.data.support import streaming

READ = "people <- read.csv(text = people); read.csv(text = trials)"
AS_LIST = "lapply(function(x) if (is.factor(x)) as.character(x) else if (is.logical(x)) as.double(x) else x)"


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("case", CASES)
def test_a_step_gives_the_table_that_dplyr_or_tidyr_gives(case, seed, tmp_path, r):
    steps, verbs = CASES[case]
    r.library("dplyr", "tidyr")
    texts = {name.removesuffix(".csv"): text for name, text in files(seed).items()}
    theirs = r(f"{READ} |>\n{verbs} |>\n{AS_LIST}", **texts)
    ours = cells(prepared(tmp_path, steps, seed).table)
    assert list(ours) == list(theirs)
    for name, column in theirs.items():
        if isinstance(column, list):
            assert ours[name] == column, name
        else:
            np.testing.assert_allclose(np.array(ours[name], dtype=float), column, rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize("case", CASES)
def test_a_step_is_read_back_from_the_mapping_that_it_writes(case, tmp_path):
    steps = prepared(tmp_path, CASES[case][0]).transforms.steps
    again = prepared(tmp_path, [to_yaml(step.mapping()) for step in steps]).transforms.steps
    assert {*again} == {*pickle.loads(pickle.dumps(steps))}


def test_the_keys_derive_filter_and_wide_are_the_first_steps():
    spec = DataSpec(
        steps=[{"recode": {"a": {"1": "2"}}}, {"join": "b", "by": "id"}, {"long": {"columns": "x"}}],
        wide={"id": "id", "by": "t", "derive": {"d": "x.b - x.a"}},
        filter="y > 0",
        derive={"x": "log(y)"},
    )
    assert load_steps(spec) == (
        Derive({"x": "log(y)"}),
        Filter("y > 0"),
        Wide("id", "t"),
        Derive({"d": "x.b - x.a"}),
        Recode({"a": {1: 2}}),
        Join("b", "id"),
        Long("x"),
    )


def test_steps_apply_to_a_table_with_no_spec(read):
    table = read("g,x\na,1\nb,5\na,3\n").table
    means = Summarise({"m": "mean(x)"}, by="g").apply(table)
    assert cells(Join("means", "g").apply(table, {"means": means}))["m"] == [2, 5, 2]
    assert TableDataset.of_table("d", table, [Filter("g == 'a'")]).source().moments(["x"]).mean == [2]


def test_the_flow_has_the_rows_before_and_after_each_step(read):
    steps = [{"filter": "x > 1"}, {"summarise": {"x": "sum(x)"}, "by": "g"}]
    dataset = read("g,x\na,1\nb,5\na,3\na,4\n", derive={"y": "-x"}, steps=steps)
    flow = dataset.provenance()["steps"]
    assert [(each["rows_before"], each["rows_after"]) for each in flow] == [(4, 4), (4, 3), (3, 2)]
    assert [each["step"] for each in flow] == [{"derive": {"y": "-x"}}, *steps]
    assert flow[2]["description"] == "Make one row for each g, with x = sum(x)."


def test_streamed_rows_have_the_same_flow_and_name_the_same_row(read):
    content = "x,g\n" + "".join(f"{i},{'abc'[i // 700]}\n" for i in range(2000))
    steps = [
        {"filter": "g != 'b'"},
        {"derive": {"half": "ifelse(x < 1000, 'low', 'high')"}},
        {"filter": "half == 'high'"},
    ]
    with streaming(3000):
        dataset = read(content, steps=steps)
        assert dataset.streamed
        assert [(stage.before, stage.after) for stage in dataset.stages] == [
            (2000, 1300),
            (1300, 1300),
            (1300, 600),
        ]
        with pytest.raises(ReprokitError, match=r"step 2 \(derive\).* in row 801 \(.*d.csv:1502\)"):
            read(content, steps=[steps[0], {"derive": {"y": "1 / (x - 1500)"}}]).source().moments(["y"])


def test_a_row_that_the_next_filter_drops_needs_no_derived_value(read, refusal):
    content, log = "y\n1\n0\n1\n2\n", {"derive": {"z": "log(y)"}}
    assert cells(read(content, steps=[log, {"derive": {"ok": "y > 0"}}, {"filter": "ok"}]).table)["z"][
        :2
    ] == [0, 0]
    for later in (
        [{"filter": "z > 0"}],
        [{"derive": {"c": "z - mean(z)"}}, {"filter": "y > 0"}],
        [{"filter": "y < 2"}],
    ):
        assert "log(y) has no finite value in row 2" in refusal(content, steps=[log, *later])


def test_the_groups_of_summarise_are_no_default_variables(read, numbers):
    steps = [{"summarise": {"m": "mean(x)"}, "by": "dose"}]
    assert numbers(read("dose,x\n0.5,1\n2.5,2\n2.5,4\n", steps=steps)) == {"m": [1, 3]}


def test_a_decimal_less_the_mean_of_its_like_is_zero(read):
    steps = [{"filter": "abs(x - mean(x)) <= 2 * sd(x)", "by": "g"}]
    assert read("g,x\na,0.1\na,0.1\nb,0.7\nb,0.7\nb,0.7\n", steps=steps).table.size == 5


def test_an_analysis_takes_the_one_data_set_that_is_not_joined(tmp_path):
    (tmp_path / "a.csv").write_text("g,x\na,1\nb,2\nb,6\n")
    (tmp_path / "b.csv").write_text("g,y\na,10\nb,40\n")
    data = "{a: {file: a.csv, steps: [{join: b, by: g}]}, b: {file: b.csv}}"
    (tmp_path / "spec.yaml").write_text(f"reprokit: 1\ndata: {data}\nanalyses: {{m: {{method: describe}}}}")
    assert execute(tmp_path / "spec.yaml", Settings()).analyses["m"].result["mean"].tolist() == [3, 30]


def test_a_level_that_an_earlier_step_removed_is_no_typo(tmp_path):
    steps = ["filter: mood == 'Never'", "filter: mood != 'Always'"]
    first, second = prepared(tmp_path, steps).stages
    assert first.after == second.after


def test_words_among_numbers_are_read_only_where_they_are_asked_for(read, refusal):
    content = "x\n1\n2\n3\n4\nlate\n6\n"
    for text in ("as.numeric(x)", "ifelse(x == 'late', NA, x)"):
        assert cells(read(content, derive={"y": text}).table)["y"] == [1, 2, 3, 4, None, 6]
    assert "'late' in column 'x', row 5" in refusal(content, steps=[{"summarise": {"m": "mean(x)"}}])


def test_a_row_of_totals_enters_no_summary(refusal):
    content = "g,x,y\na,1,2\na,2,5\nTotal,3,7\nb,4,1\nb,6,3\nb,1,1\n"
    for step in ({"summarise": {"m": "mean(x)"}, "by": "g"}, {"filter": "x > mean(x)"}):
        assert "Total" in refusal(content, steps=[step])


def test_a_join_matches_numbers_however_they_are_written_and_warns_of_the_rest(tmp_path):
    (tmp_path / "a.csv").write_text("id,x\n007,1\n8,2\n,3\n9,4\n")
    (tmp_path / "b.csv").write_text("id,y\n8,80\n7,70\n,0\n,1\n")
    data = "a: {file: a.csv, types: {id: text}, steps: [{join: b, by: id}]}\nb: {file: b.csv}"
    joined = open_all(tmp_path, data)["a"]
    assert cells(joined.table) == {
        "id": ["007", "8", None, "9"],
        "x": [1, 2, 3, 4],
        "y": [70, 80, None, None],
    }
    assert "no row of 'b' for 2 of the 4 rows" in joined.warnings[0]


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ("filter: rt > 1e6", "spec.yaml:4: step 1 (filter): the filter keeps none of the 36 rows"),
        ([MEDIANS, "filter: correct == 1"], "spec.yaml:5: step 2 (filter): unknown column 'correct'"),
        ([MEDIANS, "filter: load == 'hihg'"], "step 2 (filter): in column 'load', unknown level 'hihg'"),
        ("{filter: rt > 0, by: subjcet}", "unknown column 'subjcet'. Did you mean 'subject'?"),
        ("derive: {a: load, b: a == 'hihg'}", "in column 'a', unknown level 'hihg'"),
        ("derive: {a: rt > 400, b: a == 'yes'}", "in column 'a', unknown level 'yes'"),
        ("filter: rt", "rt is a number, not a condition"),
        ("summarise: {m: rt - mean(rt)}", "step 1 (summarise): rt has a value for each row"),
        ("summarise: {m: rank(rt)}", "rank(rt) has a value for each row"),
        ("summarise: {rt: mean(rt), spread: sd(rt)}", "'rt' is already one value for each group"),
        ("{summarise: {load: n()}, by: load}", "'load' is one of the groups"),
        ("summarise: {m: 'mean(rt[1])'}", "needs a condition in [ ]"),
        ("summarise: {m: mean(mood)}", "column 'mood' holds text"),
        ("derive: {z: scale(0 * rt)}", "scale(0 * rt) has no finite value in row"),
        ("derive: {z: qnorm(correct)}", "qnorm(correct) has no finite value in row"),
        ("derive: {z: 'cut(rt, c(1, 1, 2))'}", "the breaks of cut must differ"),
        ("{derive: {z: 'cut(rt, 2)'}, by: load}", "Give the intervals labels"),
        ("derive: {z: 'rowMeans(q3:q1)'}", "column 'q3' comes after 'q1'"),
        ("recode: {mood: {Never: 1, Always: 3}}", "step 1 (recode): column 'mood' also holds 'Sometimes'"),
        ("recode: {mood: {yes: 1}}", "'mood' has none of the values to recode"),
        ("recode: {q1: {1: 2, 1.0: 3}}", "'1' is given two new values"),
        ("{join: people, by: mood}", "step 1 (join): rows 1 and 5 of 'people' both have mood = a"),
        ("{join: people, by: subject}", "in 'people', unknown column 'subject'"),
        ("{join: people, by: {rt: id}}", "no row matches a row of 'people'"),
        ("wide: {id: subject, by: load, values: rt}", "step 1 (wide): rows"),
        ("long: {columns: [mood, rt]}", "step 1 (long): 'mood' holds text and 'rt' numbers"),
        ("long: {columns: [q1, q2], values: rt}", "long would make a second column 'rt'"),
        ("long: {columns: [q1, q2], by: [a, b]}", "the name 'q1' must have 2 parts for a and b"),
    ],
)
def test_an_error_names_the_step_and_the_cause(steps, words, tmp_path):
    with pytest.raises(ReprokitError) as caught:
        prepared(tmp_path, steps)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("a: {file: a.csv, steps: [{by: g}]}", "steps[1]: a step needs one of filter, derive"),
        ("a: {file: a.csv, steps: [{filter: x > 0, derive: {y: x}}]}", "this has filter and derive"),
        ("a: {file: a.csv, steps: [{sumarise: {y: x}}]}", "Did you mean 'summarise'?"),
        ("a: {file: a.csv, steps: [{join: b}]}", "a join needs 'by'"),
        ("a: {file: a.csv, steps: [{join: b, by: g}]}", "step 1 (join): unknown data set 'b'"),
        ("a: {file: a.csv, steps: [{join: a, by: g}]}", "data set 'a' joins 'a', so none can be made first"),
        (
            "a: {file: a.csv, steps: [{join: b, by: g}]}, b: {summary: {n: 3, mean: [1], sd: [1]}}",
            "is a summary",
        ),
        ("a: {summary: {n: 3, mean: [1], sd: [1]}, steps: [{filter: x > 0}]}", "'steps' applies to rows"),
        ("a: {file: a.csv, steps: [{long: {cols: x, columns: x}}]}", "Valid: columns, by and values."),
        (
            "a: {file: a.csv, steps: [{summarise: {q: quantile(x, 0.5)}}]}",
            "splits an expression at its comma",
        ),
        ("a: {file: a.csv, frequencies: true}", "name the column of counts"),
    ],
)
def test_a_fault_in_the_keys_is_named(data, words, tmp_path):
    (tmp_path / "a.csv").write_text("g,x\na,1\nb,2\n")
    (tmp_path / "spec.yaml").write_text(
        f"reprokit: 1\ndata: {{{data}}}\nanalyses: {{m: {{method: describe, data: a}}}}"
    )
    with pytest.raises(ReprokitError) as caught:
        execute(tmp_path / "spec.yaml", Settings())
    assert words in str(caught.value)
