"""Printed values are those of the perspiration worksheet, after Johnson and Wichern."""

import numpy as np
import pytest

from reprokit import SpecError
from reprokit._audit.reference import Reference, resolve
from reprokit._methods._registry import find_method
from reprokit.stats import one_sample


def cells(findings):
    assert {finding.verdict for finding in findings} == {"agrees"}
    return [finding.quantity for finding in findings]


def test_each_cell_has_a_finding_with_its_line_and_group(audit_yaml):
    findings = audit_yaml("""
        - where: worksheet
          t2: 9.738773
          cov[rate, sodium]: 10.010
          intervals.bonferroni:
            - [3.643952, ~]
            - ~
            - [8.846992, 11.083008]
        - p_value: .06493
    """)
    assert [(f.quantity, f.printed, f.place.line, f.where) for f in findings] == [
        ("t2", "9.738773", 9, "worksheet"),
        ("cov[rate, sodium]", "10.010", 10, "worksheet"),
        ("intervals.bonferroni[1, 1]", "3.643952", 12, "worksheet"),
        ("intervals.bonferroni[3, 1]", "8.846992", 14, "worksheet"),
        ("intervals.bonferroni[3, 2]", "11.083008", 14, "worksheet"),
        ("p_value", ".06493", 15, None),
    ]
    assert findings[0].shown == "9.73877286"


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ({"cov": [["2.88"], ["10.01", None], None]}, ["cov[1, 1]", "cov[2, 1]"]),
        ({"cov": [None, ["199.79", "-5.64"], ["3.63"]]}, ["cov[2, 2]", "cov[2, 3]", "cov[3, 3]"]),
        ({"mean": {"potassium": "9.965", "Rate": "4.64"}}, ["mean[potassium]", "mean[Rate]"]),
        ({"intervals.t2[rate]": ["3.40", "5.88"]}, ["intervals.t2[rate, 1]", "intervals.t2[rate, 2]"]),
        ({"intervals": {"t2": {"rate": {"upper": "5.88"}}}}, ["intervals.t2[rate, upper]"]),
        ({"cov[1,2]": "10.01", "cov[2][3]": "-5.64"}, ["cov[1, 2]", "cov[2, 3]"]),
        ({"reject": False, "chi2.reject": "yes"}, ["reject", "chi2.reject"]),
    ],
)
def test_ways_to_address_cells(audit, printed, expected):
    assert cells(audit(printed)) == expected


def test_a_group_may_have_its_own_decimal_mark(audit_yaml):
    findings = audit_yaml("- t2: 9,739\n- {decimal: point, det_sigma: '1,014'}", front="decimal: comma")
    assert cells(findings) == ["t2", "det_sigma"]


@pytest.mark.parametrize(
    ("printed", "message"),
    [
        ("wilk: 0.66", "unknown quantity 'wilk'. Did you mean 'wilks'"),
        ("knwon: a slip", "Did you mean 'known'"),
        ("intervals: [1, 2]", "Did you mean intervals.t2, intervals.bonferroni"),
        ("cov[rate, sodum]: 10", "Did you mean 'sodium'"),
        ("mean[0]: 4.64", "no position 0 here: they run from 1 to 3"),
        ("mean[1, 1]: 4.64", "too many positions"),
        ("t2[1]: 9.7", "t2 is a single value"),
        ("t2: [9.7, 9.74]", "use two groups"),
        ("mean: [4.64, 45.4]", "mean has 3 values, and 2 are given"),
        ("mean: 4.64", "mean has 3 values, and 1 is given"),
        ("cov[1]: [2.88]", r"cov\[1\] has 3 values, and 1 is given"),
        ("cov: [[2.88], [10.01, 199.79], [1, 2]]", r"cov\[3\] has 3 values"),
        ("t2: nine", "t2: 'nine' cannot be read"),
        ("t2: 9,739", "ambiguous"),
        ("reject: maybe", "must be true or false"),
        ("decimal: dot", "must be 'point' or 'comma'"),
        ("known: a slip", "which has none"),
        ("{known: ~, t2: 9.7}", "known must be text"),
        ("- 9.74", "printed takes quantities"),
    ],
)
def test_faults_name_their_line(audit_yaml, printed, message):
    line = 7 if printed.startswith("known") else 8
    with pytest.raises(SpecError, match=rf"spec.yaml:{line}: .*{message}"):
        audit_yaml(printed)


def test_all_faults_are_raised_together(audit_yaml):
    with pytest.raises(SpecError, match=r"(?s):8: .*'tt2'.*:10: mean\[2\]"):
        audit_yaml("tt2: 9.7\nf: 2.9\nmean: [4.64, x, 9.965]")


def test_names_may_hold_commas_and_brackets_or_be_numbers(sweat):
    view = find_method("one-sample").view(one_sample(sweat.set_axis(["a, b", "x[1]", "1"], axis=1)))
    assert resolve("cov[a, b, x[1]]", view) == Reference("cov", (0, 1))
    assert resolve("mean[1]", view) == Reference("mean", (0,))
    assert resolve("mean['1']", view) == Reference("mean", (2,))
    assert resolve("intervals.t2[x[1]]", view).value(view) == pytest.approx(np.array([35.05241, 55.74759]))


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("intervals.t2[2, 1]", "sodium, T² interval, lower"),
        ("cov[1, 2]", "rate and sodium, covariance"),
        ("mean[rate]", "rate, mean"),
        ("eigenvalues[2]", "eigenvalue of S, no. 2"),
        ("t2", "Hotelling's statistic"),
        ("df1", "numerator degrees of freedom"),
        ("rates.se", "standard error of the combination rates"),
    ],
)
def test_a_finding_names_its_cell_in_words(audit, cell, words):
    assert audit({cell: "1"}, combinations={"rates": [1, 0, 0]})[0].in_words == words


def test_a_fraction_is_exact(audit):
    findings = audit([{"f_scale": text} for text in ("57/17", "3 6/17", "23/7", "3352941/1000000")])
    assert [(f.verdict, f.cause) for f in findings] == [("agrees", None)] * 2 + [("differs", None)] * 2
