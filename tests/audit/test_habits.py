"""One way of working. The right values are the perspiration worksheet's: T² = 9.738773 and so on."""

import numpy as np
import pytest
from scipy import stats

from reprokit._audit.grouping import by_cause

MEAN = np.array([4.64, 45.4, 9.965])
COV = np.array([[2.879368, 10.01, -1.809053], [10.01, 199.788421, -5.64], [-1.809053, -5.64, 3.627658]])


def verdicts(findings):
    return [f.cause if f.verdict == "rounding" else f.verdict for f in findings]


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ({"cov[1, 3]": "-1.81", "cov[3, 1]": "-1.80"}, ["agrees", "differs"]),
        ({"t2": "9.73", "cov[1, 1]": "2.88"}, ["differs", "agrees"]),
        ({"t2": "9.73", "f": "2.90"}, ["truncation", "agrees"]),
        ({"t2": "9.73", "cov[1, 1]": "2.87", "cov[3, 3]": "3.63"}, ["truncation", "truncation", "agrees"]),
        ({"t2": "9.73", "cov[1, 1]": "2.93"}, ["differs", "differs"]),
        ({"t2": "9.73", "cov[1, 1]": "7.13"}, ["truncation", "differs"]),
        ([{"t2": "9.73"}, {"cov[1, 1]": "2.88"}], ["truncation", "agrees"]),
    ],
)
def test_truncation_must_fit_the_numbers_beside_it(audit, printed, expected):
    assert verdicts(audit(printed)) == expected


def test_a_mirror_cell_outweighs_any_number_of_truncated_ones(audit):
    findings = audit({"t2": "9.73", "cov[1, 1]": "2.87", "cov[1, 3]": "-1.81", "cov[3, 1]": "-1.80"})
    assert verdicts(findings) == ["truncation", "truncation", "agrees", "differs"]
    assert "Cutting the value off gives these digits" in findings[-1].explanation


def test_a_truncated_number_that_the_author_went_on_with_is_no_misprint(audit):
    findings = audit({"cov[1, 1]": "2.88", "t2": "9.73", "f": f"{9.73 * 17 / 57:.5f}"})
    assert verdicts(findings) == ["agrees", "truncation", "rounded_intermediate"]


def test_an_unprinted_quantile_must_fit_the_numbers_that_rest_on_it(audit):
    critical = 57 / 17 * round(stats.f.isf(0.05, 3, 17), 2)
    lower, upper = (f"{45.4 + side * np.sqrt(critical * COV[1, 1] / 20):.3f}" for side in (-1, 1))
    assert verdicts(audit({"intervals.t2[2]": [lower, upper]})) == ["rounded_intermediate"] * 2
    assert verdicts(audit({"intervals.t2[2]": ["35.052", upper]})) == ["agrees", "differs"]
    wrong = audit({"critical": "10.693", "intervals.t2[2]": ["35.081", upper]})
    assert verdicts(wrong) == ["differs"] * 3


@pytest.mark.parametrize("cell", ["cov[1, 2]", "cov[2, 1]"])
def test_a_printed_cell_stands_for_its_mirror_too(audit, cell):
    cov = COV.copy()
    cov[0, 1] = cov[1, 0] = 12.5
    departure = MEAN - [4, 50, 10]
    findings = audit({cell: "12.5", "t2": f"{20 * departure @ np.linalg.solve(cov, departure):.3f}"})
    assert (findings[1].cause, findings[1].root) == ("follows", cell)


def test_one_cause_for_a_table_is_said_once(audit):
    shrunk = np.char.mod("%.3f", COV * 19 / 20).tolist()
    groups = by_cause(audit([{"mean[1]": "5.93"}, {"cov": shrunk}, {"mean[2]": "71.3"}]))
    assert [len(group.findings) for group in groups] == [1, 9, 1]
    assert groups[1].explanation == (
        "One cause explains these 9 numbers. Each is what you get with divisor n for n − 1 in the "
        "covariance matrix."
    )
    assert groups[0].explanation == groups[0].findings[0].explanation
