"""The control charts through specs: options, labels, the audit's causes, and sections."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import reprokit
from reprokit import stats
from reprokit._core.errors import ReprokitError
from tests.methods.support import (
    DAYS,
    X,
    analyse,
    assert_section,
    assert_small_plot,
    assert_streams,
    cause_of,
    table,
)
from tests.stats.rows import correlated
from tests.support import REPORTS


@pytest.mark.parametrize("method", ["t2-chart", "future-chart"])
def test_a_chart_names_the_date_and_cause_of_a_signal(write, method):
    result = analyse(write, f"method: {method}, alpha: 0.001", day=DAYS).analyses["it"]
    (row,) = table(result, "signals").rows
    assert (row[0], row[1], row[-1]) == (45, "2024-02-14", "b (+)")
    assert "2024-02-14" in result.conclusion


@pytest.mark.parametrize("method", ["t2-chart", "future-chart"])
def test_a_numeric_label_is_not_a_variable(write, method):
    result = analyse(write, f"method: {method}, label: year", year=range(1901, 1961)).analyses["it"]
    assert result.axes["variables"] == ("a", "b")
    assert "1945" in table(result, "signals").rows[0]


def test_signals_keep_their_row_numbers_when_rows_are_dropped(write):
    frame = pd.DataFrame(X.copy(), columns=["a", "b"])
    frame.iloc[[3, 42], 0] = np.nan
    result = analyse(write, "method: future-chart, alpha: 0.001, missing: drop", frame).analyses["it"]
    assert result.signals.tolist() == [45]
    assert result.rows[:3].tolist() == [42, 44, 45]


def test_subgroups_by_column_and_by_size_agree(write):
    lots = np.repeat(np.arange(12, 0, -1), 5)
    by_column = analyse(write, "method: t2-chart, subgroup: lot, label: day", lot=lots, day=DAYS).analyses[
        "it"
    ]
    by_size = analyse(write, "method: t2-chart, subgroup: 5", day=DAYS).analyses["it"]
    assert_allclose(by_column.t2, stats.t2_chart(X, subgroup=lots).t2)
    assert_allclose(by_size.t2, by_column.t2)
    assert by_size.axes["points"] == by_column.axes["points"] == tuple(DAYS[::5])


def test_a_summary_can_be_the_reference(write):
    old = "  old:\n    summary: {n: 9, names: [b, a], mean: [1, 0], cov: [[4, 0], [0, 1]]}\n"
    result = analyse(write, "method: future-chart, reference: old", data=old).analyses["it"]
    assert_allclose(result.t2, 0.9 * (X[:, 0] ** 2 + (X[:, 1] - 1) ** 2 / 4))


def test_limits_from_a_rounded_mean_and_sd_are_rounding(write):
    mean, sd = X[:, 1].mean().round(1), X[:, 1].std(ddof=1).round(1)
    printed = f"'mean[2]': {mean}, 'sd[2]': {sd}, 'individual_limits[2, 2]': {mean + 3 * sd:.3f}"
    run = analyse(write, f"method: t2-chart, printed: {{{printed}}}")
    assert [finding.verdict for finding in run.audit] == ["agrees", "agrees", "rounding"]


def test_labels_are_not_read_as_mathematics():
    frame = pd.DataFrame(X.copy(), columns=["$a^$", r"$\b$"], index=[f"$_{i}^$" for i in range(60)])
    figure = stats.t2_chart(frame).plot()
    figure.savefig(io.BytesIO(), format="svg")
    assert "$_44^$" in [text.get_text() for text in figure.axes[0].texts]


@pytest.mark.parametrize("name", ["stock-indices", "air-quality"])
def test_the_reports_agree_with_r_and_warn_of_nothing(name):
    run = reprokit.run(REPORTS / f"{name}.yaml")
    assert {finding.verdict for finding in run.audit} == {"agrees"}
    assert not any(result.warnings for result in run.analyses.values())


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ("method: future-chart, reference: olde", "unknown data set 'olde'"),
        ("method: future-chart, reference: d", "the data set that is charted"),
        ("method: future-chart, reference: 60", "leaves none to chart"),
        ("method: future-chart, reference: 60, subgroup: 5", "leaves none to chart"),
        ("method: future-chart, reference: 0, subgroup: 5", "leaves it no rows"),
        ("method: future-chart, reference: 42, subgroup: 5", "subgroup 9 has rows both"),
        ("method: future-chart, subgroup: 5, window: expanding", "has a fixed reference"),
        ("method: t2-chart, subgroup: lot", "unknown column 'lot'"),
        ("method: t2-chart, subgroup: a, variables: [a, b]", "names the subgroups"),
    ],
)
def test_errors_point_at_the_spec(write, analysis, message):
    with pytest.raises(ReprokitError, match=rf"spec.yaml:5: .*{message}"):
        analyse(write, analysis)


def test_new_subgroups_keep_their_labels_against_another_data_set(write):
    data = "  old: {file: d.csv, filter: 'lot > 4'}\n"
    lots = np.repeat(np.arange(12, 0, -1), 5)
    result = analyse(write, "method: future-chart, reference: old, subgroup: lot", data=data, lot=lots)["it"]
    assert_allclose(result.t2[8:], stats.future_chart(X, 40, subgroup=5).t2)
    assert result.axes["points"][:2] == ("12", "11")


@pytest.mark.parametrize(
    ("analysis", "cell", "wrong", "cause"),
    [
        ("t2-chart", "ucl", lambda: stats.t2_chart(X, limits="exact").ucl, "limits"),
        ("future-chart", "t2[2]", lambda: stats.future_chart(X, limits="chi2").t2[1], "limits"),
        ("future-chart", "t2[9]", lambda: stats.future_chart(X, window="expanding").t2[8], "window"),
        (
            "future-chart, subgroup: 5",
            "ucl",
            lambda: stats.t2_chart(X[:40], subgroup=5, limits="exact").ucl,
            "limits",
        ),
    ],
)
def test_the_audit_names_what_else_was_computed(write, analysis, cell, wrong, cause):
    assert cause_of(write, f"method: {analysis}", cell, wrong()) == cause


@pytest.mark.parametrize("p", [1, 7])
@pytest.mark.parametrize(
    ("chart", "options"),
    [
        (stats.t2_chart, {"alpha": 0.2}),
        (stats.t2_chart, {"subgroup": 7, "limits": "exact", "alpha": 0.3}),
        (stats.future_chart, {"window": "expanding", "alpha": 1e-9}),
        (stats.future_chart, {"reference": 35, "subgroup": 7, "alpha": 0.5}),
    ],
)
def test_the_section(chart, options, p):
    assert_section(chart(correlated(60, p), **options))


def test_a_long_chart_is_small():
    assert_small_plot(stats.t2_chart, "chart")


@pytest.mark.parametrize(
    "analysis",
    [
        "t2-chart, alpha: 0.1",
        "t2-chart, subgroup: lot, limits: exact, alpha: 0.3",
        "future-chart, reference: 25, window: expanding",
        "future-chart, reference: 25, subgroup: 5",
    ],
)
def test_a_streamed_file_gives_the_same_result(write, analysis):
    assert_streams(write, f"method: {analysis}")
