"""The names, shapes and defaults that are promised, and every method on awkward input."""

import inspect
import json

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import reprokit
from reprokit import ReprokitError, StatsError, stats
from reprokit._methods._registry import built_in_names, find_method

KINDS = ("t2", "bonferroni", "t", "chi2")
CRITERIA = ("pillai", "wilks", "hotelling_lawley", "roy")
N = 50


def t2_shapes(p):
    return {
        (): "n p t2 f df1 df2 p_value critical f_critical chi2.critical chi2.p_value wilks likelihood_ratio "
        "det_sigma det_sigma0 radius " + " ".join(f"multiplier.{kind}" for kind in KINDS),
        (p,): "mean eigenvalues half_lengths",
        (p, p): "cov cov_inverse eigenvectors",
        (p, 2): " ".join(f"intervals.{kind}" for kind in KINDS),
    }


def analyses(names):
    """An analysis by each method that takes data."""
    formula, half = f"cbind({', '.join(f'`{name}`' for name in names)}) ~ g", max(len(names) // 2, 1)
    return {
        "one-sample": {"combinations": {"sum": [1] * len(names)}},
        "paired": {"first": names[:half], "second": names[-half:]},
        "repeated-measures": {},
        "two-sample": {"group": "g"},
        "manova": {"formula": formula},
        "missing-plot": {"formula": formula, "test": "g", "draws": 100, "data": "gap"},
        "normality": {},
        "t2-chart": {"alpha": 0.1},
        "future-chart": {},
        "em": {},
        "mcmc": {"draws": 20, "imputations": 3},
        "serial": {"draws": 20},
    }


@pytest.fixture
def spec(write):
    """Write normal rows in two groups, the same with one more whose responses are missing, and a spec."""

    def write_spec(methods, names, n=N, units=1):
        rows = pd.DataFrame(np.random.default_rng(1).normal(size=(n, len(names))) * units, columns=names)
        rows["g"] = np.resize(["a", "b"], n)
        write("all.csv", rows.to_csv(index=False))
        write("gap.csv", rows.to_csv(index=False) + "," * len(names) + "a\n")
        document = {
            "reprokit": 1,
            "data": {name: {"file": f"{name}.csv"} for name in ("all", "gap")},
            "analyses": {name: {"method": name, "data": "all", **analyses(names)[name]} for name in methods},
        }
        return write("spec.yaml", json.dumps(document))

    return write_spec


@pytest.mark.parametrize(
    ("method", "shapes"),
    [
        ("one-sample", t2_shapes(3)),
        ("one-sample", {(): "sum.estimate", (2,): " ".join(f"sum.intervals.{kind}" for kind in KINDS)}),
        ("paired", t2_shapes(1)),
        ("repeated-measures", t2_shapes(2)),
        ("two-sample", t2_shapes(3)),
        ("two-sample", {(): "n1 n2", (3,): "difference"}),
        ("manova", {(): "df_error g.df", (3, 3): "e g.h", (2, 3): "coefficients"}),
        (
            "manova",
            {(): " ".join(f"g.{c}{x}" for c in CRITERIA for x in ("", ".f", ".df1", ".df2", ".p_value"))},
        ),
        (
            "missing-plot",
            {
                (): "df_error t0_squared t0_squared_biased a1 a2 df_adjusted naive.critical naive.p_value "
                "naive.level adjusted.critical adjusted.p_value correct.critical correct.p_value",
                (1, 3): "filled",
                (3, 3): "e h h_biased",
            },
        ),
        ("normality", {(N,): "distances quantiles"}),
        ("t2-chart", {(N,): "t2", (): "ucl"}),
        ("future-chart", {(N - 40,): "t2", (): "ucl"}),
        ("em", {(3,): "mean", (3, 3): "cov", (): "loglik iterations"}),
        ("mcmc", {(3,): "mean rhat ess", (3, 3): "cov", (3, 2): "intervals.credible"}),
        ("serial", {(3, 3): "phi omega", (): "statistic p_value", (3, 2): "intervals.chi2"}),
    ],
)
def test_quantities_keep_their_names_and_shapes(spec, method, shapes):
    values = reprokit.run(spec([method], ["x", "y", "z"])).to_dict()["analyses"][method]["values"]
    expected = {name: shape for shape, names in shapes.items() for name in names.split()}
    assert {name: np.shape(values[name]) for name in expected} == expected


@pytest.mark.parametrize(
    ("names", "n", "units", "refused"),
    [
        (["x"], N, 1, {"paired", "repeated-measures"}),
        (["x", "y"], 1, 1, set(analyses(["x"]))),
        (["x", "y"], 4, 1, {"future-chart", "mcmc", "serial"}),
        (["$a$ <i>&", "{n} [x], y", "_t2", "p_value"], N, 1, set()),
        (["x", "y"], N, [1e-90, 1e90], set()),
    ],
    ids=["one variable", "one row", "few rows", "odd names", "extreme units"],
)
def test_awkward_data_give_a_result_that_shows_itself_or_our_error(spec, names, n, units, refused):
    for method in analyses(names):
        path = spec([method], names, n, units)
        if method in refused:
            with pytest.raises(ReprokitError, match=r"spec\.yaml:1: "):
                reprokit.run(path)
            continue
        result = reprokit.run(path)[method]
        assert result.conclusion.split()[0] in repr(result)
        assert "<table" in result._repr_html_()
        assert np.isfinite(result.to_frame()["value"]).any()
        figure = result.plot()
        assert figure.axes
        pyplot.close(figure)


@pytest.mark.parametrize("method", built_in_names())
def test_a_function_has_the_options_and_defaults_of_its_spec(method):
    parameters = inspect.signature(getattr(stats, method.replace("-", "_"))).parameters
    only_in_specs = {"label", "group", "levels"} if method != "manova" else set()
    for name, field in find_method(method).options.model_fields.items():
        if name not in only_in_specs:
            default = parameters[name].default
            if default is inspect.Parameter.empty:
                assert field.is_required()
            elif expected := field.get_default(call_default_factory=True):
                assert np.ravel(default).tolist() == np.ravel(expected).tolist(), name
    assert "alpha" not in parameters or parameters["alpha"].kind is inspect.Parameter.KEYWORD_ONLY


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (stats.one_sample, {"alpha": "0.05"}),
        (stats.one_sample, {"alpha": [0.05, 0.01]}),
        (stats.one_sample, {"combinations": [[1, -1]]}),
        (stats.one_sample, {"combinations": {"a": {0: 1}}}),
        (stats.one_sample, {"combinations": {"a": [1e200, 1]}}),
        (stats.one_sample, {"combinations": {"a": [1e-200, 0]}}),
        (stats.repeated_measures, {"contrasts": 1}),
        (stats.repeated_measures, {"contrasts": [[1e200, -1]]}),
        (stats.em, {"tolerance": None}),
        (lambda data, levels: stats.two_sample(data, data, levels=levels), {"levels": ["a"]}),
    ],
)
def test_an_unusable_option_is_named(function, options):
    with pytest.raises(StatsError) as caught:
        function(np.random.default_rng(1).normal(size=(9, 2)), **options)
    assert [caught.value.option] == list(options)
