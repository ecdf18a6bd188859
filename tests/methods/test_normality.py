"""The normality method through specs."""

import numpy as np
import pandas as pd
import pytest

from reprokit import stats
from reprokit._core.errors import ReprokitError
from tests.methods.support import (
    X,
    analyse,
    assert_section,
    assert_small_plot,
    assert_streams,
    cause_of,
    table,
)
from tests.stats.rows import correlated


def test_a_numeric_label_is_not_a_variable(write):
    for model in ("", ", group: g", ", formula: 'cbind(a, b) ~ g'"):
        result = analyse(
            write, f"method: normality, label: year{model}", year=range(1901, 1961), g=list("uv" * 30)
        )["it"]
        assert result.axes["variables"] == ("a", "b")
        assert "1945" in table(result, "farthest").rows[0]


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ("method: normality, label: day", "unknown column 'day'"),
        ("method: normality, group: g", "unknown column 'g'"),
        ("method: normality, group: a, formula: b ~ a", "not both"),
        ("method: normality, formula: b ~ a - 1", "Keep the intercept"),
        ("method: normality, group: a", "too few rows"),
    ],
)
def test_errors_point_at_the_spec(write, analysis, message):
    with pytest.raises(ReprokitError, match=rf"spec.yaml:5: .*{message}"):
        analyse(write, analysis)


def test_the_audit_names_the_large_sample_p_value(write):
    frame = pd.DataFrame(X[:40], columns=["a", "b"])
    result = stats.normality(frame)
    old = 2 * min(result.skewness.p_value, result.kurtosis.p_value)
    assert cause_of(write, "method: normality", "p_value", old, frame) == "approximation"


def test_psychs_divisor_is_a_convention(write):
    printed = f"printed: {{kurtosis.b: {np.mean(stats.t2_chart(X).t2 ** 2):.6f}}}"
    (finding,) = analyse(write, f"method: normality, software: r, {printed}").audit
    assert (finding.verdict, finding.cause) == ("agrees", "convention")


@pytest.mark.parametrize("p", [1, 7])
@pytest.mark.parametrize("size", [2, 20, 60])
def test_the_section(p, size):
    frame = pd.DataFrame(correlated(60, p)).rename(columns=str)
    grouped = frame.assign(g=np.arange(60) // size)
    assert_section(stats.normality(grouped, group="g") if size < 60 else stats.normality(frame))


def test_a_plot_of_many_rows_is_small():
    assert_small_plot(stats.normality, "qq")


@pytest.mark.parametrize("model", ["", ", group: lot", ", formula: a ~ b + lot"])
def test_a_streamed_file_gives_the_same_result(write, model):
    assert_streams(write, f"method: normality{model}")
