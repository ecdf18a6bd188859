"""Each method against live R."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from reprokit._core.steps import Steps
from reprokit._data import opening
from reprokit._declare.quantity import describe
from reprokit._pipeline.execute import Settings, execute
from reprokit._rbridge import transfer
from reprokit._rbridge import verify as module
from reprokit._rbridge.checks import TOO_ROUGH
from reprokit._rbridge.verify import verify
from tests.rbridge.support import METHODS, PACKAGES, run_spec
from tests.support import FIXTURES, REPORTS, A, B, need_r


def verified(outcome):
    return verify(outcome.for_r(), timeout=600)


def having(verification, status):
    return {
        (check.analysis, check.quantity)
        for check in verification.checks
        if check.status == status and not check.data_set
    }


@pytest.fixture(scope="module")
def recorded(every_method):
    """The verification of every method, and the replies of R that it rests on."""
    need_r(*PACKAGES)
    replies, run = [], module.run_scripts
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "run_scripts", lambda *args: replies.append(run(*args)) or replies[0])
        return verified(every_method), replies[0]


@pytest.fixture(params=METHODS)
def of_method(request, every_method, recorded):
    """Each check of one method's analyses, with the declaration of its quantity."""
    analyses = {
        name: each for name, each in every_method.analyses.items() if each.method.name == request.param
    }
    checks = [check for check in recorded[0].checks if check.analysis in analyses and not check.data_set]
    assert {check.analysis for check in checks if check.status == "agrees"} == set(analyses) != set()
    return [(check, describe(check.quantity, analyses[check.analysis].method.quantities)) for check in checks]


def test_every_script_runs_and_every_file_is_read_alike(recorded):
    verification, replies = recorded
    assert not replies.failures
    assert {check.status for check in verification.checks if check.data_set} == {"agrees"}


def test_nothing_differs(of_method):
    assert [check for check, _ in of_method if check.status == "differs"] == []


def test_each_number_is_compared_or_its_template_says_why_not(of_method):
    compared = {(check.analysis, check.quantity) for check, _ in of_method if check.status != "not checked"}
    left = [check for check, _ in of_method if (check.analysis, check.quantity) not in compared]
    silent = [check for check in left if check.note == module.NO_EQUIVALENT or "R stopped" in check.note]
    assert [(check.analysis, check.quantity, check.note) for check in silent] == []


def test_each_statistic_and_p_value_has_an_independent_check_unless_no_package_has_it(of_method):
    tests = {
        (check.analysis, check.quantity) for check, own in of_method if own.role in ("statistic", "p_value")
    }
    met = {
        (check.analysis, check.quantity)
        for check, _ in of_method
        if check.note.startswith("No R package")
        or (check.independent and (check.status != "not checked" or "install.packages" in check.note))
        or (check.status == "not checked" and check.note == TOO_ROUGH)
    }
    assert sorted(tests - met) == []


@pytest.mark.parametrize(
    ("analysis", "quantity", "package"),
    [
        ("one", "t2", "rrcov"),
        ("one", "f", "stats"),
        ("robust", "cov", "rrcov"),
        ("two", "p_value", "rrcov"),
        ("repeated", "t2", "rrcov"),
        ("type1", "Var.h", "stats"),
        ("type2", "factor(am).wilks.p_value", "car"),
        ("type2", "steps.pillai", "car"),
        ("type3", "wt.f", "car"),
        ("plot", "h", "car"),
        ("em", "cov", "lavaan"),
        ("em", "loglik", "lavaan"),
        ("serial", "phi", "stats"),
    ],
)
def test_independent_implementations_are_used(recorded, analysis, quantity, package):
    found = {(c.analysis, c.quantity, c.package) for c in recorded[0].checks if c.independent and c.digits}
    assert (analysis, quantity, package) in found


def test_icsnp_itself_confirms_the_t2_tests(recorded):
    need_r("ICSNP")
    found = {
        (c.analysis, c.quantity) for c in recorded[0].checks if (c.package, c.status) == ("ICSNP", "agrees")
    }
    assert found >= {("one", "t2"), ("one", "f"), ("two", "p_value")}


def test_a_formula_of_ours_is_not_called_independent(recorded):
    assert {c.independent for c in recorded[0].checks if (c.analysis, c.quantity) == ("unequal", "t2")} == {
        False
    }


def _spoiled(value, by):
    array = np.array(value, dtype=float)
    if isinstance(value, bool) or not array.size:
        return not value if array.size else np.array([1])
    cell = np.argmax(np.where(np.isfinite(array), np.abs(array), -1))
    array.flat[cell] += by * (abs(array.flat[cell]) if abs(array.flat[cell]) > 1e-12 else 1)
    return array


def test_a_wrong_value_of_any_quantity_is_caught(every_method, recorded, monkeypatch):
    """One cell of each is put wrong: in its fourth digit, or tenfold if it is compared within a margin."""
    verification, replies = recorded
    monkeypatch.setattr(module, "run_scripts", lambda *args: replies)
    monkeypatch.setattr(module, "render", lambda *args: "")
    analyses, compared = {}, having(verification, "agrees")
    for name, (method, job, result) in every_method.for_r().items():
        rough = {a.check.quantity for a in replies.answers[name] if np.any(a.margin)}
        values = {
            key: _spoiled(value, 10 if key in rough else 1e-3) if (name, key) in compared else value
            for key, value in result.values.items()
        }
        analyses[name] = method, job, replace(result, steps=Steps(values))
    spoiled = verify(analyses)
    assert spoiled.exit_status == 1
    assert compared - having(spoiled, "differs") == set()


def test_the_command_catches_a_fault_in_our_arithmetic(cli, monkeypatch):
    need_r()
    from reprokit._core.moments import Moments

    monkeypatch.setattr(Moments, "minus", lambda self, point, low: self.mean - point + 1e-6)
    done = cli("verify", REPORTS / "perspiration.yaml", "--json")
    assert done.exit_code == 1
    assert '"differs"' in done.stdout


@pytest.mark.parametrize("path", sorted(REPORTS.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_shipped_reports_raise_no_alarm(path):
    need_r(*PACKAGES)
    outcome = execute(path, Settings())
    verification = verified(outcome)
    assert verification.exit_status == 0
    assert all(check.status == "agrees" for check in verification.checks if check.data_set)
    assert {name for name, _ in having(verification, "agrees")} == set(outcome.analyses)


def test_the_faults_of_r_s_packages_raise_no_alarm(tmp_path):
    """The expected values are those of exact arithmetic on A and B, and of pf's upper tail for iris."""
    need_r("rrcov")
    rows = "".join(f"{Decimal(u) / 10 + 10**12},{Decimal(v) / 10 + 10**12}\n" for u, v in A)
    (tmp_path / "far.csv").write_text(f"u,v\n{rows}")
    spec = f"""
        reprokit: 1
        data: {{far: {{file: far.csv}}, iris: {{file: '{FIXTURES}/iris.csv'}}}}
        analyses:
          scaled: {{method: one-sample, data: scaled}}
          offset: {{method: one-sample, data: far, mu0: [1e12, 1e12]}}
          mu: {{method: two-sample, data: [a, b], mu0: [-3, -2]}}
          tiny: {{method: two-sample, data: iris, group: Species, levels: [setosa, versicolor]}}
          none: {{method: one-sample, data: a, variables: V1, mu0: 3.5}}
    """
    verification = verified(run_spec(tmp_path, spec, scaled=A * [1e-4, 1e5], a=A, b=B))
    assert not having(verification, "differs")
    rrcov = {(c.analysis, c.quantity): c.theirs for c in verification.checks if c.package == "rrcov"}
    assert rrcov["scaled", "t2"] == pytest.approx(22.45283, abs=1e-5)
    assert rrcov["offset", "t2"] == pytest.approx(22.45283, abs=1e-5)
    assert rrcov["mu", "p_value"] == pytest.approx(0.9503, abs=1e-4)
    assert rrcov["tiny", "p_value"] == pytest.approx(2.66e-67, rel=2e-3, abs=0)


def test_when_the_robust_search_ends_elsewhere_the_rest_is_checked_from_our_subset(tmp_path):
    need_r("rrcov")
    x = np.random.default_rng(3).normal(size=(200, 10))
    spec = "{reprokit: 1, analyses: {a: {method: one-sample, estimator: mcd}}}"
    checks = {check.quantity: check for check in verified(run_spec(tmp_path, spec, x=x)).checks}
    assert checks["subset"].status == "not checked"
    assert "found other rows" in checks["subset"].note
    assert (checks["t2"].status, checks["t2"].independent) == ("agrees", False)


def test_streamed_rows_reach_r(tmp_path, monkeypatch):
    need_r()
    monkeypatch.setattr(opening, "HELD_CELLS", 10)
    header, *rows = (FIXTURES / "iris.csv").read_text().splitlines()
    for part in range(3):
        (tmp_path / f"{part}.csv").write_text("\n".join([header, *rows[100 - 50 * part :][:50], ""]))
    spec = """
        reprokit: 1
        data: {iris: {file: '*.csv'}}
        analyses:
          two: {method: two-sample, group: Species, levels: [setosa, virginica]}
          model: {method: manova, formula: 'cbind(Sepal.Length, Petal.Width) ~ Species', type: 1}
    """
    outcome = run_spec(tmp_path, spec)
    assert outcome.datasets["iris"].streamed
    verification = verified(outcome)
    assert not having(verification, "differs")
    assert {("two", "t2"), ("model", "coefficients")} <= having(verification, "agrees")

    monkeypatch.setattr(transfer, "MAX_VERIFY_CELLS", 100)
    refused = verified(outcome)
    assert refused.exit_status == 3
    assert {check.note for check in refused.checks if not check.data_set} == {
        "R is given at most 100 cells of data."
    }
