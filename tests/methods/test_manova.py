import json
import re

import pandas as pd
import pytest
import yaml
from matplotlib import pyplot
from numpy.testing import assert_allclose

import reprokit
from reprokit import stats
from reprokit._methods._registry import find_method
from reprokit._methods.linear.manova import METHOD
from reprokit._pipeline.execute import Settings, execute
from reprokit._report.figures import to_svg
from reprokit.plugin import Table
from tests.methods.support import blocks
from tests.stats.linear.designs import unbalanced
from tests.support import REPORTS

MODEL = "cbind(y1, y2, y3) ~ a * factor(b)"
CONTRAST = {"trend": {"terms": "b", "contrasts": [-3, -1, 1, 3]}}


@pytest.fixture
def spec(write):
    def write_spec(data=None, **keys):
        write("data.csv", (unbalanced(1) if data is None else data).to_csv(index=False))
        analyses = {"a": {"method": "manova", "formula": MODEL, **keys}}
        content = {"reprokit": 1, "data": {"d": {"file": "data.csv"}}, "analyses": analyses}
        return write("spec.yaml", yaml.safe_dump(content, sort_keys=False))

    return write_spec


def test_a_spec_gives_what_the_function_gives(spec):
    hypotheses = {
        **CONTRAST,
        "rows": {"terms": ["a"], "contrasts": [[1, -1, 0], {"mid": 2, "hi": -2}], "responses": [1, -1, 0]},
        "named": {"coefficients": ["ahi", "amid"], "responses": "y2"},
    }
    options = {"hypotheses": hypotheses, "levels": {"a": ["lo"], "b": [20, 10]}}
    ours = reprokit.run(spec(type="III", approximation="SAS", **options)).analyses["a"]
    direct = stats.manova(MODEL, unbalanced(1), type=3, approximation="sas", **options)
    view = METHOD.view(ours)
    for name in set(direct.values) - {"approximation"}:
        assert_allclose(ours[name], direct[name], rtol=1e-9, atol=1e-13, err_msg=name)
        assert "TERM" not in view.quantity(name).description


def test_a_file_keeps_the_digits_that_doubles_lose(spec, write):
    path = spec(formula="y ~ factor(g)")
    write("data.csv", "g,y\n" + "".join(f"{g},1000000000000.{g + i}\n" for g in (1, 2) for i in (1, 2, 3)))
    result = reprokit.run(path).analyses["a"]
    # The groups are .2 .3 .4 and .3 .4 .5.
    assert_allclose([result["factor(g).ss"], result["ss_error"]], [0.015, 0.04], rtol=1e-13)


def test_a_dot_takes_text_columns_and_obeys_variables(spec):
    assert reprokit.run(spec(formula="y1 ~ . - y2 - y3")).analyses["a"].details["terms"] == list("abcxz")
    assert reprokit.run(spec(formula="y1 ~ .", variables=["c", "x"])).analyses["a"].details["terms"] == [
        "c",
        "x",
    ]


@pytest.mark.parametrize(
    ("keys", "name", "cause"),
    [
        ({"type": 1}, "a.pillai", "sum_of_squares"),
        ({"type": 3}, "a.wilks.f", "sum_of_squares"),
        ({"approximation": "sas"}, "a:factor(b).hotelling_lawley.f", "approximation"),
    ],
)
def test_the_audit_names_another_type_or_approximation(spec, keys, name, cause):
    printed = f"{stats.manova(MODEL, unbalanced(1), **keys)[name]:.6f}"
    (finding,) = reprokit.run(spec(printed={name: printed})).audit
    assert (finding.verdict, finding.cause) == ("differs", cause)


def test_the_audit_names_type_3_on_treatment_coding(spec):
    data = pd.DataFrame({"a": list("xxxxxyyyyy"), "b": list("uuuvvuuvvv")})
    data["y1"], data["y2"] = [1, 2, 4, 3, 5, 4, 6, 9, 8, 12], [2, 1, 3, 5, 4, 3, 6, 7, 10, 8]
    printed = {"a.pillai.p_value": ".1685"}  # statsmodels
    (finding,) = reprokit.run(spec(data, formula="cbind(y1, y2) ~ a * b", type=3, printed=printed)).audit
    assert (finding.verdict, finding.cause) == ("differs", "sum_of_squares")


def test_the_audit_names_contrasts_applied_to_coefficients(spec):
    formula = "cbind(y1, y2, y3) ~ factor(b)"
    wrong = stats.manova(formula, unbalanced(1), hypotheses={"trend": {"coefficients": [-3, -1, 1, 3]}})
    printed = {"trend.wilks": f"{wrong['trend.wilks']:.6f}"}
    (finding,) = reprokit.run(spec(formula=formula, hypotheses=CONTRAST, printed=printed)).audit
    assert (finding.verdict, finding.cause) == ("differs", "hypothesis")


def test_the_audit_names_roys_root_on_the_other_scale(spec):
    root = stats.manova(MODEL, unbalanced(1))["a.roy"]
    (finding,) = reprokit.run(spec(printed={"a.roy": f"{root / (1 + root):.6f}"})).audit
    assert (finding.verdict, finding.cause) == ("differs", "wrong_label")


@pytest.mark.parametrize("formula", [MODEL, "y1 ~ a * factor(b) + x"])
def test_a_design_with_an_empty_cell_is_audited_and_reported(spec, cli, tmp_path, formula):
    data = unbalanced(1).query("not (a == 'hi' and b == 2)").replace({"a": {"lo": "<b>$lo$"}})
    path = spec(data, formula=formula, printed={"a.pillai": "0.001234"})
    assert cli("build", path, "-o", tmp_path, "--to", "html,json").exit_code == 0
    document = json.loads((tmp_path / "spec.json").read_text(), parse_constant=pytest.fail)
    assert document["analyses"]["a"]["values"]["a:factor(b).df"] == 5
    assert document["audit"][0]["verdict"] == "differs"
    html = (tmp_path / "spec.html").read_text()
    assert "less than full rank" in html
    assert "<b>$lo$" not in html


@pytest.mark.parametrize(
    ("keys", "line", "message"),
    [
        ({"formula": "y1 ~ log(x)"}, 8, "derive"),
        ({"formula": "y1 ~ aa"}, 8, "Did you mean 'a'"),
        ({"type": 4}, 9, "1, 2 or 3"),
        ({"variables": ["y1"]}, 9, "Remove 'variables'"),
        ({"hypotheses": {"h": {"terms": "a", "contrast": [1, -1, 0]}}}, 12, "Did you mean 'contrasts'"),
        ({"hypotheses": {"h": {"terms": "a", "contrasts": [1, -1]}}}, 9, "2 weights for 3 groups"),
    ],
)
def test_faults_are_tied_to_their_line(spec, cli, keys, line, message):
    outcome = cli("run", spec(**keys))
    assert outcome.exit_code == 2
    assert f"spec.yaml:{line}:" in outcome.stderr
    assert message in outcome.stderr


def verdict(spec, name, value, data=None, **keys):
    (finding,) = reprokit.run(spec(data, printed={name: f"{value:.6f}"}, **keys)).audit
    return finding.verdict, finding.cause


def test_the_audit_names_a_factor_fitted_as_a_number_and_the_reverse(spec):
    number, factor = (stats.anova(f"y1 ~ a + {b}", unbalanced(1))[f"{b}.f"] for b in ("b", "factor(b)"))
    assert verdict(spec, "factor(b).f", number, formula="y1 ~ a + factor(b)") == (
        "differs",
        "factor_as_number",
    )
    assert verdict(spec, "b.f", factor, formula="y1 ~ a + b") == ("differs", "factor_as_number")


def test_the_audit_names_other_effect_sizes(spec):
    result = stats.manova(MODEL, unbalanced(1))
    assert verdict(spec, "a.wilks.eta_squared", 1 - result["a.wilks"]) == ("differs", "effect_size")
    share = result["a.univariate.ss"][0] / result["ss_total"][0]
    assert verdict(spec, "a.univariate.eta_squared[1]", share) == ("differs", "effect_size")


def test_the_audit_names_an_uncorrected_p(spec):
    single = stats.manova(MODEL, unbalanced(1), post_hoc={"b": "none"})["factor(b).pairs.p_value"][0, 0]
    found = verdict(spec, "factor(b).pairs.p_value[1, 1]", single, post_hoc={"b": "tukey"})
    assert found == ("differs", "adjustment")


def test_the_audit_names_weights_on_coefficients_applied_to_means(spec):
    keys = {"formula": "y1 ~ factor(b)", "hypotheses": {"trend": {"coefficients": [-3, -1, 1, 3]}}}
    wrong = stats.anova(keys["formula"], unbalanced(1), hypotheses=CONTRAST)
    assert verdict(spec, "trend.f", wrong["trend.f"], **keys) == ("differs", "hypothesis")
    assert verdict(spec, "trend.estimate[1, 1]", -wrong["trend.estimate"][0, 0], **keys) == (
        "differs",
        "hypothesis",
    )


def test_each_program_has_its_own_definitions(spec):
    data, keys = unbalanced(1), {"formula": "y1 ~ a * c"}
    plain, third = (stats.anova(keys["formula"], data, type=each) for each in (2, 3))
    last_cell = data.query("a == 'mid' and c == 'v'").y1.mean()
    table = sum(plain[f"{term}.ss"] for term in ("a", "c", "a:c")) + plain["ss_error"]
    for software, name, value in [
        ("spss", "coefficients[(Intercept), y1]", last_cell),
        ("stata", "a.f", third["a.f"]),
        ("statsmodels", "aic", 2 * 6 - 2 * plain["loglik"]),
        ("r", "a.total_eta_squared", plain["a.ss"] / table),
    ]:
        assert verdict(spec, name, value, software=software, **keys) == ("agrees", "convention"), software
        assert verdict(spec, name, value, **keys)[0] == "differs", software


def test_spss_has_the_original_epsilon_of_huynh_and_feldt(spec):
    keys = {"formula": "cbind(y1, y2, y3) ~ a", "within": {"t": [1, 2, 3]}}
    plain = stats.manova(keys["formula"], unbalanced(1), within=keys["within"])
    twice = 2 * plain["t.greenhouse_geisser"]
    original = (plain["n"] * twice - 2) / (2 * (plain["df_error"] - twice))  # Huynh and Feldt (1976)
    assert verdict(spec, "t.huynh_feldt", original, software="spss", **keys) == ("agrees", "convention")


def test_a_balanced_design_has_few_conventions(spec):
    data = unbalanced(1).groupby(["a", "c"]).head(4)
    ((_, job, result),) = execute(spec(data, formula="y1 ~ a * c"), Settings()).for_r().values()
    names = [each.description for each in METHOD.alternatives(job, result) if each.convention_of]
    assert len(set(names)) == len(names) == 10


@pytest.mark.parametrize(
    ("method", "keys", "first"),
    [
        ("manova", {}, ["tests", "he-plot"]),
        ("manova", {"within": {"t": [1, 2, 3]}, "post_hoc": {"t": "holm"}}, ["tests", "means-1-1"]),
        ("anova", {"within": {"t": [1, 2, 3]}}, ["tests", "sphericity"]),
        ("anova", {"formula": "y1 ~ a", "post_hoc": {"a": "tukey"}}, ["tests", "means-1-1", "pairs"]),
        ("regression", {"formula": "y1 ~ x + z"}, ["coefficients", "fit", "standardised"]),
    ],
)
def test_a_section_leads_with_its_finding_and_draws_its_plots(spec, method, keys, first):
    result = reprokit.run(spec(method=method, **keys)).analyses["a"]
    declared = find_method(method)
    blocks = [block for block in declared.section(declared.view(result)) if hasattr(block, "name")]
    assert [block.name for block in blocks[: len(first)]] == first
    assert len({block.name for block in blocks}) == len(blocks)
    assert all(
        len(row) == len(block.header) for block in blocks if isinstance(block, Table) for row in block.rows
    )
    figure = result.plot()
    assert all(axes.has_data() for axes in figure.axes if axes.axison)
    pyplot.close(figure)


def test_the_shipped_report_passes_its_audit():
    assert reprokit.run(REPORTS / "iris-species.yaml", allow_outside=True).passes(strict=True)


def test_the_legend_of_the_he_plot_fits_the_figure():
    rows = unbalanced(1).rename(columns={"a": "watering", "c": "fertiliser"})
    result = stats.manova("cbind(y1, y2) ~ watering * fertiliser", rows)
    figure = next(block for block in blocks(result) if getattr(block, "name", "") == "he-plot")
    width = float(re.search(r'width="([\d.]+)pt"', to_svg(figure))[1])
    places = re.findall(r'<text[^>]* x="([\d.]+)"[^>]*>(watering:fertiliser)<', to_svg(figure))
    # At 8 points the label is about 70 wide.
    assert float(places[0][0]) + 70 < width
