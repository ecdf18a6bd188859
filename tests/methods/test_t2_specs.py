"""The T² methods as specs reach them."""

import pytest

import reprokit
from reprokit import ReprokitError

DATA = """
reprokit: 1
data:
  long: {file: long.csv}
  wide: {file: wide.csv}
  a: {summary: {n: 6, names: [u, v], mean: [3.5, 3.8333333333], cov: [[3.5, 3.1], [3.1, 4.9666666667]]}}
  b: {summary: {n: 6, names: [v, u], mean: [6.1666666667, 6.5], cov: [[5.3666666667, 2.5], [2.5, 3.5]]}}
analyses:
"""
A, B = ["1,2", "2,1", "3,5", "4,3", "5,7", "6,5"], ["4,3", "5,6", "7,4", "8,9", "6,8", "9,7"]


@pytest.fixture
def run(write):
    write("long.csv", "\n".join(["u,v,g", *(f"{row},1" for row in A), *(f"{row},2" for row in B), "9,9,3"]))
    write("wide.csv", "\n".join(["u1,v1,u2,v2", *map(",".join, zip(A, B, strict=True))]))
    return lambda analysis: reprokit.run(write("s.yaml", f"{DATA}  x: {{{analysis}}}"))["x"]


@pytest.mark.parametrize(
    ("analysis", "t2"),
    [
        # R: A against 0, and A against B.
        ("method: one-sample, data: wide, variables: [u1, v1]", 22.45283),
        ("method: one-sample, data: a, mu0: {v: 0, u: 0}", 22.45283),
        ("method: two-sample, data: long, group: g, levels: [1, 2]", 7.71884),
        ("method: two-sample, data: [a, b]", 7.71884),
        ("method: two-sample, data: [a, b], covariance: unequal", 7.71884),
        # R's t.test(paired = TRUE) of the first columns gives t = −6.708204.
        ("method: paired, data: wide, first: u1, second: u2", 45),
        ("method: repeated-measures, data: wide, variables: [u1, u2]", 45),
        ("method: repeated-measures, data: wide, contrasts: {gap: [1/3, 0, -1/3, 0]}", 45),
    ],
)
def test_each_route_to_the_data(run, analysis, t2):
    result = run(analysis)
    assert result.t2 == pytest.approx(t2, abs=5e-6)
    assert "Confidence intervals" in repr(result)


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ("method: one-sample", "takes 1 data set. Choose with 'data'"),
        ("method: one-sample, data: a, estimator: mcd", "rows"),
        ("method: two-sample, data: long", "needs 'group: COLUMN'"),
        ("method: two-sample, data: long, group: g", r"3 levels \(1, 2 and 3\)"),
        ("method: two-sample, data: long, group: g, levels: [1, 4]", "unknown level.* '4'"),
        ("method: two-sample, data: long, group: g, levels: [1, 3]", "group '3' has only one row"),
        ("method: two-sample, data: [a, wide]", "different variables"),
        ("method: paired, data: wide, first: [u1, v1], second: u2", "first has 2 columns and second 1"),
        ("method: paired, data: wide, first: u1, second: u1", "constant"),
    ],
)
def test_refusals_name_the_spec(run, analysis, message):
    with pytest.raises(ReprokitError, match=rf"s.yaml:8: .*{message}"):
        run(analysis)


def test_the_robust_test_has_a_report(cli, project, write):
    text = (
        "reprokit: 1\ndata: {d: {file: fixtures/sweat.dat}}\nanalyses: "
        "{x: {method: one-sample, estimator: mcd}}"
    )
    assert cli("build", write("s.yaml", text), "--to", "html").exit_code == 0
    assert "Squared robust distances" in (project / "build/s.html").read_text(encoding="utf-8")
