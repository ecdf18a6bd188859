"""The names, shapes and defaults that are promised, and every method on awkward input."""

import inspect

import numpy as np
import pytest
from matplotlib import pyplot

import reprokit
from reprokit import ReprokitError, StatsError, stats
from reprokit._methods._registry import built_in_names, find_method
from reprokit.plugin import Figure
from tests.methods import trials

KINDS = ("t2", "bonferroni", "t", "chi2")
CRITERIA = ("pillai", "wilks", "hotelling_lawley", "roy")
N = trials.ROWS


def t2_shapes(p):
    return {
        (): "n p t2 f df1 df2 p_value critical f_critical chi2.critical chi2.p_value wilks likelihood_ratio "
        "det_sigma det_sigma0 radius " + " ".join(f"multiplier.{kind}" for kind in KINDS),
        (p,): "mean eigenvalues half_lengths",
        (p, p): "cov cov_inverse eigenvectors",
        (p, 2): " ".join(f"intervals.{kind}" for kind in KINDS),
    }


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
def test_quantities_keep_their_names_and_shapes(tmp_path, method, shapes):
    names = ["x", "y", "z"]
    keys = trials.analysis(method, names) | (
        {"combinations": {"sum": [1] * 3}} if method == "one-sample" else {}
    )
    values = reprokit.run(trials.write_trial(tmp_path, {"a": keys}, names)).to_dict()["analyses"]["a"][
        "values"
    ]
    expected = {name: shape for shape, names in shapes.items() for name in names.split()}
    assert {name: np.shape(values[name]) for name in expected} == expected


@pytest.mark.parametrize("method", trials.DATA_METHODS)
@pytest.mark.parametrize(
    ("names", "n", "units"),
    [
        (["x"], N, 1),
        (["x", "y"], 1, 1),
        (["x", "y"], 4, 1),
        (["$a$ <i>&", "{n} [x], y", "_t2", "p_value"], N, 1),
        (["x", "y"], N, [1e-90, 1e90]),
    ],
    ids=["one variable", "one row", "few rows", "odd names", "extreme units"],
)
def test_awkward_data_give_a_result_that_shows_itself_or_our_error(tmp_path, method, names, n, units):
    """Only too few rows may be refused, and only one variable may leave a method with nothing to suggest."""
    keys = trials.analysis(method, names, n)
    if keys is None:
        assert len(names) == 1 or n < N
        return
    try:
        result = reprokit.run(trials.write_trial(tmp_path, {"a": keys}, names, n, units))["a"]
    except ReprokitError as error:
        refusal = str(error)
    else:
        refusal = None
    if refusal:
        assert n < N, refusal
        assert "spec.yaml:1: " in refusal
        return
    assert result.conclusion.split()[0] in repr(result)
    assert "<table" in result._repr_html_()
    assert np.isfinite(result.to_frame()["value"]).any()
    view = find_method(method).view(result)
    if any(isinstance(block, Figure) for block in find_method(method).section(view)):
        figure = result.plot()
        assert figure.axes
        pyplot.close(figure)


@pytest.mark.parametrize("method", built_in_names())
def test_a_function_has_the_options_and_defaults_of_its_spec(method):
    parameters = inspect.signature(getattr(stats, method.replace("-", "_"))).parameters
    for name, field in find_method(method).options.model_fields.items():
        if name not in parameters:
            # A function that takes arrays is handed its groups and labels, and has no column to name.
            assert name in {"label", "group", "levels"}
        elif (default := parameters[name].default) is inspect.Parameter.empty:
            assert field.is_required(), name
        elif field.is_required():
            assert default is None, name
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
