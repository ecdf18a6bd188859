from pathlib import Path

import pytest

from reprokit._pipeline.execute import Settings, execute
from tests.data.step_cases import cells
from tests.data.support import streaming

COUNTED = "g,x,count\na,1,2\na,4,1\nb,9,0\nb,2,3\nb,7,\n"


def test_frequencies_count_each_row_so_many_times(read, numbers):
    assert numbers(read(COUNTED, frequencies="count")) == {"x": [1, 1, 4, 2, 2, 2]}
    with streaming(3000):
        dataset = read("x,count\n" + "1,3\n5,1\n" * 1000, frequencies="count")
        moments = dataset.source().moments(["x"])
    assert (dataset.streamed, moments.n, moments.mean[0]) == (True, 4000, pytest.approx(2))


@pytest.mark.parametrize(
    ("keys", "options", "n", "chi2"),
    [({}, {}, 80, 11.43), ({}, {"counts": "count"}, 80, 11.43), ({"frequencies": False}, {}, 4, 0)],
)
def test_an_spss_file_s_weight_is_the_default(keys, options, n, chi2):
    """PSPP saved the counts 30, 10, 15 and 25 with WEIGHT BY, and its CROSSTABS gives 11.43."""
    data = {"file": str(Path(__file__).with_name("weighted.sav")), **keys}
    table = {"method": "cross-table", "rows": "sex", "columns": "vote", "correct": False, **options}
    spec = {"reprokit": 1, "data": {"d": data}, "analyses": {"a": table}}
    result = execute(spec, Settings(allow_outside=True)).analyses["a"].result
    assert (result["n"], result["chi2"]) == (n, pytest.approx(chi2, abs=0.005))


def test_frequencies_count_in_the_steps_once_their_column_is_there(read):
    means = {"summarise": {"x": "mean(x)", "n": "n()"}, "by": "g"}
    assert cells(read(COUNTED, frequencies="count", steps=[means]).table) == {
        "g": ["a", "b"],
        "x": [2, 2],
        "n": [3, 3],
    }
    stacking = {"long": {"columns": ["yes", "no"], "by": "answer", "values": "n"}}
    table = read("g,yes,no\na,2,1\nb,0,1\n", frequencies="n", steps=[stacking]).table
    assert cells(table)["answer"] == ["yes", "yes", "no", "no"]


@pytest.mark.parametrize(
    ("count", "words"), [("1.5", "is 1.5 in row 2"), ("-1", "is −1 in row 2"), ("1e12", "add up to")]
)
def test_frequencies_must_be_counts(count, words, refusal):
    assert words in refusal(f"x,count\n1,2\n3,{count}\n", frequencies="count")


def test_a_row_with_no_frequency_is_left_out_with_a_warning(read):
    assert read(COUNTED, frequencies="count").warnings == [
        "Rows whose frequency in 'count' is missing are left out."
    ]


def test_a_step_that_drops_the_counts_is_an_error(refusal):
    wide = {"id": "g", "by": "t", "values": "x"}
    message = refusal("g,t,x,count\na,1,5,1\na,2,6,2\n", frequencies="count", wide=wide)
    assert "frequencies: unknown column 'count'" in message
