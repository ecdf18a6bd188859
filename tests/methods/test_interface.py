"""What holds for every method: on awkward input, and between its function and its spec."""

import inspect
import io

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import reprokit
from reprokit import ReprokitError, StatsError, stats
from reprokit._methods._registry import built_in_names, find_method
from reprokit.plugin import Figure
from tests.methods import trials

N = trials.ROWS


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


@pytest.mark.parametrize("method", trials.DATA_METHODS)
@pytest.mark.parametrize("fault", ["constant", "repeated", "group of one", "constant in a group"])
def test_degenerate_data_give_our_error_or_numbers_with_no_nan(method, fault):
    names = ["x", "y", "z"]
    for keys in trials.suggestions(method, names):
        rows = pd.read_csv(io.StringIO(trials.tables(names)[keys["data"]]))
        if fault == "group of one":
            rows.loc[1:, "g"], rows.loc[0, "h"] = "b", "alone"
        else:
            spoiled = rows["x"].notna() & ((rows["g"] == "a") | (fault != "constant in a group"))
            rows.loc[spoiled, "x"] = rows["z"] if fault == "repeated" else 0.1
        try:
            result = reprokit.run({"data": {keys["data"]: rows}, "analyses": {"a": keys}})["a"]
        except ReprokitError:
            continue
        numbers = result.to_frame()
        # The linear model keeps a place for an aliased coefficient, as R does, and says so.
        if "aliased" not in " ".join([*result.notes, *result.warnings]):
            assert numbers["quantity"][numbers["value"].isna()].tolist() == [], keys
        assert "nan" not in repr(result).split()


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
