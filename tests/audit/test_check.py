"""Printed values are those of the perspiration worksheet, unless a closed form stands beside them."""

import subprocess
import sys
from dataclasses import replace

import mpmath
import numpy as np
import pytest

import reprokit
from reprokit._audit.check import check_claims
from reprokit._audit.claims import Claim, Group
from reprokit._audit.reference import resolve
from reprokit._core.errors import Place
from reprokit._methods._registry import find_method
from reprokit._spec.numbers import parse_printed
from reprokit.stats import one_sample
from tests.support import FIXTURES, A


@pytest.mark.parametrize(
    ("quantity", "text", "agrees"),
    [
        ("mean[3]", "9.96", True),
        ("mean[3]", "9.97", True),
        ("mean[3]", "9.960", False),
        ("t2", "10", True),
        ("t2", "9.740", False),
        ("det_sigma", "1.014 × 10^3", True),
        ("p_value", "6.5e-2", True),
        ("p_value", "6.50e-2", False),
        ("p_value", "< .07", True),
        ("p_value", "< .06", False),
        ("p_value", "> 0.05", True),
        ("n", "20.0", True),
        ("n", "< 20", False),
        ("n", "≤ 20", True),
        ("df2", "2e1", False),
    ],
)
def test_the_printed_digits_are_the_tolerance(audit, quantity, text, agrees):
    assert (audit({quantity: text})[0].verdict == "agrees") is agrees


def test_a_count_is_never_excused_as_rounding(audit):
    assert audit({"df2": "1e1"})[0].verdict == "differs"


def test_a_tiny_p_value_agrees_with_zero_at_its_decimals(audit):
    findings = audit([{"p_value": text} for text in ("0.0000", "< 2.2e-15")], mu0=[0, 0, 0])
    assert [finding.verdict for finding in findings] == ["agrees", "agrees"]


def test_p_values_below_the_range_of_doubles(audit):
    # The tail of F(1, 89990) = 64331, by mpmath's incomplete beta function.
    p = mpmath.betainc(89990 / 2, 0.5, 0, mpmath.mpf(89990) / (89990 + 64331), regularized=True)
    right, wrong = (mpmath.nstr(value, 3) for value in (p, 1.7 * p))
    summary = {"summary": {"n": 89991, "mean": ["64331.0000000000"], "cov": [[f"{89991 * 64331}.0000"]]}}
    texts = [right, "< 1e-10000", wrong, "1e-400", "< 1e-20000"]
    findings = audit([{"p_value": text} for text in texts], summary)
    assert [finding.verdict for finding in findings] == ["agrees"] * 2 + ["differs"] * 3
    assert findings[0].shown.endswith("e-10542")


def test_each_eigenvector_has_one_free_sign(audit):
    printed = [
        ["-0.05084", "-0.5737", "0.81748"],
        ["-0.99828", "0.05302", "0.02488"],
        ["0.02907", "0.81735", "0.57541"],
    ]
    wrong = [(f.quantity, f.cause) for f in audit({"eigenvectors": printed}) if f.verdict != "agrees"]
    assert wrong == [("eigenvectors[2, 3]", "sign")]


def test_a_known_number_passes_unless_it_agrees(audit):
    findings = audit({"known": "A slip.", "wilks": "0.01595342", "t2": "9.73", "f": "2.9045"})
    assert [(f.verdict, f.fails(), f.erratum) for f in findings] == [
        ("differs", False, "A slip."),
        ("rounding", False, "A slip."),
        ("agrees", True, "A slip."),
    ]


def ruling(printed, **changes):
    result = replace(one_sample(A), **changes)
    [(name, text)] = printed.items()
    view = find_method("one-sample").view(result)
    cell = resolve(name, view)
    claims = [Claim(cell, view.quantity(cell.name), name, text, parse_printed(text), Place("spec"), Group(0))]
    found = check_claims(claims, result)[0].ruling
    return found and (found.verdict, found.cause)


def test_digits_beyond_those_that_can_be_trusted_are_not_called_wrong():
    # T² = 1190/53 = 22.452830188679245...
    assert ruling({"t2": "22.4528301886801"}, digits=12) == ("agrees", "precision")
    assert ruling({"t2": "22.45287"}, digits=5) == ("rounding", "precision")
    assert ruling({"t2": "22.45287"}, digits=12) is None
    assert ruling({"n": "7"}, digits=0) is None


def test_rounding_noise_in_a_zero_covariance_is_not_called_wrong(audit):
    orthogonal = np.array([[0.1, 0.1], [0.1, 0.3], [0.3, 0.1], [0.3, 0.3]])
    assert audit({"cov[1, 2]": "-2.3e-19"}, orthogonal)[0].verdict == "agrees"


def test_a_simulated_number_is_judged_by_its_standard_error():
    assert ruling({"mean[2]": "3.90"}, standard_errors={"mean": [0.0, 0.02]}) == ("agrees", "simulation")
    assert ruling({"mean[2]": "3.93"}, standard_errors={"mean": [1.0, 0.02]}) is None


@pytest.mark.parametrize(("t2", "searched"), [("9.739", False), ("9.9", True)])
def test_the_search_is_imported_only_for_a_number_that_does_not_agree(t2, searched):
    analysis = {"method": "one-sample", "mu0": [4, 50, 10], "printed": {"t2": t2}}
    spec = {"data": {"d": {"file": "sweat.dat"}}, "analyses": {"a": analysis}}
    code = f"import sys, reprokit; reprokit.run({spec}); print('reprokit._audit.causes' in sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=FIXTURES, capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == str(searched)


def test_collinearity_does_not_excuse_a_wrong_mean():
    summary = {"n": 9, "mean": ["1.2345678", 1], "cov": [[1, "0.9999999999"], ["0.9999999999", 1]]}
    analysis = {"method": "one-sample", "printed": {"mean[1]": "1.2345699"}}
    done = reprokit.run({"data": {"d": {"summary": summary}}, "analyses": {"a": analysis}})
    assert done["a"].digits < 5
    assert done.audit[0].verdict == "differs"
