import pytest

import reprokit

ROWS = "state,u,v\nAL,1,2\nAK,2,1\nAZ,3,5\nAR,4,3\nCA,5,7\n"


def rows_analysed(write, last):
    write("d.csv", f"{ROWS}{last},1.6,2.4\n")
    spec = write("s.yaml", "reprokit: 1\ndata: {d: {file: d.csv}}\nanalyses: {a: {method: one-sample}}")
    return reprokit.run(spec)["a"].n


def test_a_lone_row_of_standard_deviations_is_questioned(write):
    with pytest.raises(reprokit.DataError, match=r"d.csv:7: this row is labelled 'Std. Dev.'"):
        rows_analysed(write, "Std. Dev.")


def test_south_dakota_is_an_observation(write):
    assert rows_analysed(write, "SD") == 6
