"""Other programs' definitions. Expected values are worked out here with numpy, from the definitions."""

from typing import get_args

import numpy as np
import pandas as pd
import pytest

import reprokit
from reprokit import SpecError
from reprokit._audit.auditor import audit_claims
from reprokit._audit.claims import Claim, Group
from reprokit._audit.conventions import PROGRAMS, conventions
from reprokit._audit.reference import Reference
from reprokit._core.errors import Place
from reprokit._pipeline.execute import Settings, execute
from reprokit._spec.model import Software
from reprokit._spec.numbers import parse_printed

RNG = np.random.default_rng(5)
GROUPS = np.repeat(list("abc"), [9, 12, 7])
ROWS = pd.DataFrame((RNG.normal(20, 2, (28, 2)) + 2 * (GROUPS == "a")[:, None]).round(1), columns=["x", "y"])
DATA = ROWS.assign(g=GROUPS)
MANOVA = {"method": "manova", "formula": "cbind(x, y) ~ g"}
MEANS = DATA.groupby("g").mean()

WITHIN = (ROWS - MEANS.loc[GROUPS].to_numpy()).to_numpy()
E = WITHIN.T @ WITHIN
ROOT = np.linalg.eigvals(np.linalg.solve(E, 27 * ROWS.cov().to_numpy() - E)).max()
THETA = f"{ROOT / (1 + ROOT):.4f}"


def outcomes(findings):
    return [(f.verdict, f.cause) for f in findings]


def test_a_number_that_follows_its_program_agrees(audit):
    [finding] = audit({"g.roy": THETA}, DATA, software="SPSS", **MANOVA)
    assert (finding.verdict, finding.cause) == ("agrees", "convention")
    assert finding.computed == pytest.approx(ROOT / (1 + ROOT))
    assert "λ/(1 + λ)" in finding.explanation


def test_a_group_names_its_own_program(audit):
    printed = [{"g.roy": THETA, "software": "spss"}, {"g.roy": THETA}, {"g.roy": f"{ROOT:.4f}"}]
    findings = audit(printed, DATA, software="sas", **MANOVA)
    assert outcomes(findings) == [("agrees", "convention"), ("differs", "wrong_label"), ("agrees", None)]


def test_without_software_the_key_is_suggested(audit):
    [finding] = audit({"g.roy": THETA}, DATA, **MANOVA)
    assert finding.verdict == "differs"
    assert "'software: spss'" in finding.explanation


def test_a_group_takes_the_same_programs_as_an_analysis():
    assert set(PROGRAMS) == set(get_args(Software))


def test_an_unknown_program_is_an_error(audit):
    with pytest.raises(SpecError, match=r"unknown software 'spps'\. Did you mean 'spss'"):
        audit({"g.roy": THETA, "software": "spps"}, DATA, **MANOVA)


def test_a_wrong_number_is_held_against_the_convention_that_its_group_follows(audit):
    # With the last level as the baseline, the intercept is that level's mean.
    printed = {"coefficients[1]": [f"{MEANS.x.c:.4f}", f"{MEANS.y.c + 0.0371:.4f}"]}
    right, wrong = audit(printed, DATA, software="spss", **MANOVA)
    assert (right.cause, wrong.verdict) == ("convention", "differs")
    assert wrong.computed == pytest.approx(MEANS.y.c)


def test_a_named_cell_keeps_its_name_under_another_baseline(audit):
    a, b = (f"{MEANS.x[level] - MEANS.x.c:.4f}" for level in "ab")
    printed = [{"coefficients[ga, x]": a, "coefficients[gb, x]": b}, {"coefficients[gb, x]": a}]
    findings = audit(printed, DATA, software="spss", **MANOVA)
    assert [f.verdict for f in findings] == ["agrees", "agrees", "differs"]


def test_a_quantity_that_only_the_program_has_can_be_named(audit):
    # On treatment coding the intercept is the first group's mean, so H is n₁ times its square.
    printed = {"(Intercept).h[1, 1]": f"{9 * MEANS.x.a**2:.2f}"}
    assert outcomes(audit(printed, DATA, software="statsmodels", **MANOVA)) == [("agrees", "convention")]
    with pytest.raises(SpecError, match="unknown quantity"):
        audit(printed, DATA, **MANOVA)


def test_stata_holds_the_data_in_single_precision(audit):
    variance = ROWS.x.astype(np.float32).astype(float).var()
    printed = {"cov[1, 1]": f"{variance:.10f}"}
    assert outcomes(audit(printed, ROWS, software="stata")) == [("agrees", "convention")]
    assert outcomes(audit(printed, ROWS, software="sas")) == [("differs", "single_precision")]
    assert audit({"cov[1, 1]": f"{variance + 3e-9:.10f}"}, ROWS, software="stata")[0].verdict == "differs"


def test_claims_from_a_document_may_be_tied_to_a_convention():
    done = execute(
        {"reprokit": 1, "data": {"d": {}}, "analyses": {"a": MANOVA}}, Settings(in_memory={"d": DATA})
    )
    a = done.analyses["a"]
    spss = next(each for each in conventions(a.method, a.job, a.result) if "spss" in each.programs)
    cell = Reference("coefficients", (spss.result.axes["coefficients"].index("gb"), 0))
    group, quantity = Group(0, known="A slip.", convention=spss), a.view.quantity(cell.name)
    texts = [f"{MEANS.x.b - MEANS.x[baseline]:.4f}" for baseline in "ca"] + ["77.1234"]
    claims = [Claim(cell, quantity, "b", t, parse_printed(t), Place("doc"), group, f"b = {t}") for t in texts]
    findings = audit_claims("a", claims, a.method, a.job, a.result)
    assert outcomes(findings) == [("agrees", "convention"), ("agrees", None), ("differs", None)]
    assert [(f.context, f.erratum) for f in findings] == [(f"b = {t}", "A slip.") for t in texts]


def test_groups_in_the_other_order_are_one_mistake(audit):
    keys = {"method": "t-test", "group": "g", "variables": ["x"], "levels": ["a", "b"]}
    result = reprokit.run({"data": {"d": DATA}, "analyses": {"a": {**keys, "levels": ["b", "a"]}}})["a"]
    printed = {name: np.char.mod("%.4f", result[name]) for name in ("t", "interval")}
    findings = audit(printed, DATA, **keys)
    assert {(f.cause, f.reason) for f in findings} == {("sign", findings[0].reason)}


def test_a_mistake_is_found_with_the_groups_in_the_other_order_too(audit):
    a, b = (ROWS.x[level == GROUPS] for level in "ab")
    pooled = (8 * a.var() + 11 * b.var()) / 19
    t = (b.mean() - a.mean()) / np.sqrt(pooled * (1 / 9 + 1 / 12))
    [finding] = audit({"t": f"{t:.5f}"}, DATA, method="t-test", group="g", variables=["x"], levels=["a", "b"])
    assert "pooled" in finding.explanation
    assert "in the other order" in finding.explanation
