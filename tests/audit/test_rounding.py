"""Each excused number is worked out here from the perspiration worksheet's figures, as an author would."""

import numpy as np
import pytest

MEAN = np.array([4.64, 45.4, 9.965])
COV = np.array([[2.87937, 10.01, -1.80905], [10.01, 199.78842, -5.64], [-1.80905, -5.64, 3.62766]])
MU0 = [4, 50, 10]


def texts(values, decimals):
    return np.char.mod(f"%.{decimals}f", values).tolist()


def t2_of(mean, cov):
    return 20 * (mean - MU0) @ np.linalg.solve(cov, mean - MU0)


def outcomes(findings):
    return {f.quantity: (f.verdict, f.cause) for f in findings if f.verdict != "agrees"}


@pytest.mark.parametrize(
    ("printed", "cause", "arithmetic"),
    [
        ({"t2": "9.73"}, "truncation", "9.7388 cut off"),
        ({"cov[1, 3]": "-1.80"}, "truncation", "−1.8091 cut off"),
        ({"f": "2.91"}, "double_rounding", "2.9045 rounds to 2.905, and that in turn to 2.91"),
        ({"critical": "10.73"}, "rounded_intermediate", "critical = 3.35294 × 3.2 = 10.7294"),
    ],
)
def test_a_harmless_cause_shows_its_arithmetic(audit, printed, cause, arithmetic):
    [finding] = audit(printed)
    assert (finding.verdict, finding.cause) == ("rounding", cause)
    assert arithmetic in finding.explanation
    assert (finding.fails(), finding.fails(strict=True)) == (False, True)


@pytest.mark.parametrize(
    "printed", [{"t2": "9.75"}, {"t2": "9.72"}, {"cov[1, 3]": "-1.82"}, {"critical": "10.70"}]
)
def test_being_close_is_no_excuse(audit, printed):
    [finding] = audit(printed)
    assert (finding.verdict, finding.cause) == ("differs", None)


def test_a_printed_mean_and_covariance_are_carried_on(audit):
    mean, cov = MEAN.round(1), COV.round(1)
    findings = audit({"mean": texts(mean, 1), "cov": texts(cov, 1), "t2": f"{t2_of(mean, cov):.3f}"})
    assert outcomes(findings) == {"t2": ("rounding", "rounded_intermediate")}
    assert "mean as printed and cov as printed" in findings[-1].explanation


def test_a_printed_inverse_is_carried_on(audit):
    # Johnson and Wichern print S⁻¹ to three decimals.
    inverse = np.linalg.inv(COV).round(3)
    t2 = 20 * (MEAN - MU0) @ inverse @ (MEAN - MU0)
    findings = audit({"cov_inverse": texts(inverse, 3), "t2": f"{t2:.2f}"})
    assert outcomes(findings) == {"t2": ("rounding", "rounded_intermediate")}


def test_a_chain_of_rounded_values(audit):
    critical = round(57 / 17 * 3.2, 1)
    lower = 45.4 - np.sqrt(critical) * np.sqrt(200 / 20)
    findings = audit(
        {
            "f_critical": "3.2",
            "critical": str(critical),
            "cov[2, 2]": "200",
            "intervals.t2[2, 1]": f"{lower:.4f}",
        }
    )
    assert outcomes(findings) == {"intervals.t2[2, 1]": ("rounding", "rounded_intermediate")}
    assert "multiplier.t2 = √10.7 = " in findings[-1].explanation


def test_a_rounded_value_is_no_excuse_when_the_numbers_beside_it_did_not_use_it(audit):
    alone = {"f_critical": "3.2", "critical": "10.729"}
    assert audit(alone)[1].verdict == "rounding"
    denied = audit({**alone, "radius": "0.7320726", "multiplier.t2": "3.27393"})[1]
    assert denied.verdict == "differs"
    assert "f_critical = 3.2 as printed gives these digits" in denied.explanation


def test_a_table_is_not_read_to_one_decimal_where_the_publication_gives_more(audit):
    # R's qt(0.975, 19) is 2.093024.
    upper = {"intervals.t[2, 2]": f"{45.4 + 2.1 * np.sqrt(COV[1, 1] / 20):.3f}"}
    assert audit(upper)[0].verdict == "rounding"
    assert audit([upper, {"multiplier.t": "2.093"}])[0].verdict == "differs"


def test_a_p_value_taken_as_one_minus_the_distribution_function(audit):
    # ICSNP prints this for μ₀ = 0.
    [finding] = audit({"p_value": "2.22e-16"}, mu0=[0, 0, 0])
    assert finding.verdict == "rounding"
    assert "2 × 2⁻⁵³" in finding.explanation


def summary(decimals):
    return {"summary": {"n": 20, "mean": texts(MEAN, decimals), "cov": texts(COV, decimals)}}


def test_what_the_rows_give_is_within_the_range_of_a_rounded_summary(audit):
    printed = {
        "t2": "9.738773",
        "p_value": "0.06492834",
        "eigenvalues[3]": "1.30139",
        "eigenvectors[1, 2]": "0.5737",
        "intervals.t2[3]": ["8.570664", "11.359336"],
    }
    assert {(f.verdict, f.cause) for f in audit(printed, summary(1), mu0=MU0)} == {
        ("rounding", "rounded_input")
    }


def test_the_range_of_a_summary_is_the_true_one(audit):
    # With one variable, T² = n x̄² / s² runs from 10 × 1.95² / 4.05 = 9.3889 to 10 × 2.05² / 3.95 = 10.6392.
    data = {"summary": {"n": 10, "mean": ["2.0"], "cov": [["4.0"]]}}
    findings = audit([{"t2": text} for text in ("9.38", "9.39", "10.64", "10.65")], data)
    assert [f.verdict for f in findings] == ["differs", "rounding", "rounding", "differs"]
    assert "from 9.3890 to 10.6391" in findings[1].explanation


def test_a_summary_does_not_excuse_another_rounding_of_itself(audit):
    assert audit({"mean[1]": "4.7"}, summary(1))[0].verdict == "differs"


def test_rounding_that_changes_the_decision_fails(audit):
    # The critical value is 5.117, and T² = 10 × 1.4² / 4.0 = 4.9.
    [finding] = audit({"t2": "5.20"}, {"summary": {"n": 10, "mean": ["1.4"], "cov": [["4.0"]]}})
    assert (finding.verdict, finding.changes_decision, finding.fails()) == ("rounding", True, True)


def test_what_follows_from_a_wrong_number_differs_and_points_to_its_root(audit):
    mean = np.array([4.84, 45.4, 9.965])
    t2 = round(t2_of(mean, COV), 2)
    findings = audit({"f": f"{t2 * 17 / 57:.3f}", "t2": f"{t2:.2f}", "mean[rate]": "4.84"})
    assert [(f.verdict, f.cause, f.root) for f in findings] == [
        ("differs", "follows", "mean[rate]"),
        ("differs", "follows", "mean[rate]"),
        ("differs", None, None),
    ]


def test_a_wrong_number_may_be_carried_on_with_more_digits_than_are_printed(audit):
    findings = audit({"t2": "12.35", "f": f"{12.3456 * 17 / 57:.6f}"})
    assert (findings[1].cause, findings[1].root) == ("follows", "t2")


def test_an_independent_error_has_no_root(audit):
    findings = audit({"mean[1]": "4.84", "intervals.t2[2, 1]": "35.9", "t2": "8.1"})
    assert [f.root for f in findings] == [None] * 3
