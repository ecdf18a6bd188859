"""The methods that need no data, from a spec to the audit and the report."""

import json

import pytest

import reprokit

HEAD = "reprokit: 1\nanalyses:\n  table:\n"


@pytest.fixture
def spec(write):
    return lambda *lines: write("spec.yaml", HEAD + "".join(f"    {line}\n" for line in lines))


def verdicts(cli, path):
    return {row["quantity"]: row["verdict"] for row in json.loads(cli("run", path, "--json").stdout)["audit"]}


def test_johnson_and_wichern_tables_5_3_and_5_4(cli, spec):
    """Figures of the sixth edition. Its multipliers come from F rounded to two decimals."""
    found = verdicts(
        cli,
        spec(
            "method: interval-ratio",
            "printed:",
            "  multiplier.t: [2.145, 2.064, 2.010, ~, 1.960]",
            "  multiplier.t2[n=15]: [~, 4.14, 11.52]",
            "  multiplier.t2[n=inf]: [~, 3.08, 4.28]",
            "  ratio: [[.88, .69, .29], [~, .75, .48], [.91, .78, .58], [.91, .80, .62], [~, .81, .66]]",
        ),
    )
    assert len(found) == 21
    assert [verdict for verdict in found.values() if verdict != "agrees"] == ["rounding"] * 2
    assert all("t2" in name for name, verdict in found.items() if verdict == "rounding")


def test_coverage_cells_by_name(cli, spec):
    """With p = 2, the coverage is 1 − α^((1 − φ)/(1 + φ))."""
    printed = ["printed:", "  coverage[p=2, phi=0.5]: .632", "  coverage[p=2, phi=-0.25]: .893"]
    assert sorted(verdicts(cli, spec("method: serial-coverage", *printed)).values()) == ["agrees", "differs"]


def test_a_row_of_a_table_of_t(cli, spec):
    """R's qt gives 1.729133 and 2.093024 at 19 df, and 2 * pt(-2.5, 19) = 0.02174."""
    lines = ["method: distribution", "family: t", "df: 19", "alpha: [0.05, 0.025]", "statistic: 2.5"]
    found = verdicts(cli, spec(*lines, "printed: {critical: [1.729, 2.193], two_sided.p_value: 0.0317}"))
    assert sorted(found.values()) == ["agrees", "differs", "differs"]


@pytest.mark.parametrize("infinity", ["inf", "Inf", ".inf", "∞"])
def test_ways_to_write_infinity(spec, infinity):
    result = reprokit.run(spec("method: interval-ratio", f"n: {infinity}", "p: 2")).analyses["table"]
    assert result["multiplier.t"] == pytest.approx([1.959963984540054])  # R's qnorm(0.975)


@pytest.mark.parametrize(
    ("lines", "shown"),
    [
        (["method: interval-ratio", "n: [3, 8, inf]", "p: [1, 2, 3, 4, 5, 6, 7]"], "6 of the 7 values"),
        (["method: serial-coverage"], "Coverage of the nominal 95% ellipsoid"),
        (["method: distribution", "family: t", "df: 4", "statistic: [-1, 3]"], "Both tails"),
        (["method: distribution", "family: wilks", "p: 4", "df_hypothesis: 2.5", "df_error: 5"], "Mellin"),
    ],
)
def test_reports(cli, spec, tmp_path, lines, shown):
    assert cli("build", spec(*lines), "-o", tmp_path, "--to", "html").exit_code == 0
    page = (tmp_path / "spec.html").read_text()
    assert shown in page
    assert "<svg" in page or "image/svg" in page
    assert "mathdefault" not in page


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["method: interval-ratio", "n: [15, nan]"], "spec.yaml:5: "),
        (["method: serial-coverage", "p: 2", "phi: 1.5"], "spec.yaml:6: "),
        (["method: distribution", "family: t", "df: 3", "df2: 4"], "spec.yaml:7: "),
    ],
)
def test_bad_input_is_tied_to_its_line(cli, spec, lines, message):
    outcome = cli("run", spec(*lines))
    assert outcome.exit_code == 2
    assert message in outcome.stderr
