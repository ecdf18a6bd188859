"""The audit on quantities of shapes that the T² methods do not have."""

import numpy as np
import pytest
import yaml

import reprokit
from reprokit._audit.reference import Reference
from reprokit._methods._registry import find_method
from tests.methods import trials

BARLEY = {"method": "missing-plot", "formula": "cbind(Y1, Y2) ~ Loc + Var", "test": "Var", "draws": 0}


def test_a_matrix_of_one_row_may_be_given_as_that_row(audit):
    # R's lm on the observed rows predicts (149.23, 121.72).
    findings = audit({"filled": ["149.23", "121.72"]}, "barley-missing", **BARLEY)
    assert [(f.quantity, f.verdict) for f in findings] == [
        ("filled[1, 1]", "agrees"),
        ("filled[1, 2]", "agrees"),
    ]


def test_a_list_of_rows_is_one_claim(audit, sweat):
    # 4.641628 is R's qchisq(0.8, 3).
    deviations = (sweat - sweat.mean()).to_numpy()
    distances = np.sum(deviations * np.linalg.solve(sweat.cov(), deviations.T).T, axis=1)
    rows = (np.flatnonzero(distances > 4.641628) + 1).tolist()
    right, wrong = audit([{"signals": rows[::-1]}, {"signals": [1, *rows[1:]]}], method="t2-chart", alpha=0.2)
    assert (right.verdict, right.computed) == ("agrees", rows)
    assert (wrong.verdict, wrong.changes_decision) == ("differs", True)
    assert f"Printed but not computed: 1. Computed but not printed: {rows[0]}." in wrong.explanation
    assert audit({"signals": []}, method="t2-chart")[0].verdict == "agrees"


def test_a_point_printed_above_the_control_limit_changes_the_decision(audit):
    above, below = audit({"t2[1]": "12.9", "t2[2]": "1.23"}, method="t2-chart")
    assert (above.changes_decision, below.changes_decision) == (True, False)


@pytest.mark.parametrize("name", ["distribution", "interval-ratio", "serial-coverage"])
def test_wrong_numbers_in_tables_differ(name):
    method = find_method(name)
    keys = {"method": name, **yaml.safe_load(method.example)}
    view = method.view(reprokit.run({"analyses": {"a": keys}})["a"])
    numeric = [
        n for n, v in view.result.values.items() if np.asarray(v).dtype.kind == "f" and np.isfinite(v).all()
    ]
    printed = {n: np.char.mod("%.4f", np.add(view[n], 1.2345)) for n in numeric}
    findings = reprokit.run({"analyses": {"a": {**keys, "printed": printed}}}).audit
    assert {finding.verdict for finding in findings} == {"differs"}


@pytest.mark.parametrize("name", trials.DATA_METHODS)
def test_every_method_is_audited_under_any_software(name, tmp_path):
    variables = ["x", "y", "z"]
    keys = trials.analysis(name, variables)
    view = find_method(name).view(reprokit.run(trials.write_trial(tmp_path, {"a": keys}, variables))["a"])
    cells = {
        str(Reference(quantity, (0,) * np.ndim(value))): np.ravel(value)[0]
        for quantity, value in view.result.values.items()
        if np.asarray(value).dtype.kind == "f" and np.size(value) and 1e-3 < abs(np.ravel(value)[0]) < 1e6
    }
    right = {cell: f"{value:.7f}" for cell, value in cells.items()}
    wrong = {cell: f"{1.7182818 * value + 0.0314159:.7f}" for cell, value in list(cells.items())[::3]}
    printed = [right, wrong, {**wrong, "software": "stata"}, {**wrong, "software": "spss"}]
    findings = reprokit.run(
        trials.write_trial(tmp_path, {"a": {**keys, "printed": printed}}, variables)
    ).audit
    assert {(f.verdict, f.cause) for f in findings[: len(right)]} == {("agrees", None)}
    assert {f.verdict for f in findings[len(right) :] if f.cause != "simulation"} == {"differs"}
    assert all(f.in_words for f in findings)
