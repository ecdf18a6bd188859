"""The lecture's methods through specs: options, labels, the audit's causes, and sections."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import reprokit
from reprokit import stats
from reprokit._core.errors import ReprokitError
from reprokit._declare.blocks import Figure, Table
from reprokit._methods._registry import find_method
from tests.data.support import streaming
from tests.stats.rows import assert_same, correlated, with_holes
from tests.support import REPORTS

X = correlated(60, 2).round(3)
X[44, 1] += 12
DAYS = pd.date_range("2024-01-01", periods=60).strftime("%Y-%m-%d")


@pytest.fixture
def analyse(write):
    """Run one analysis, given in YAML's flow style, on a table."""

    def run(analysis, frame=None, data="", **columns):
        frame = pd.DataFrame({**columns, "a": X[:, 0], "b": X[:, 1]}) if frame is None else frame
        write("d.csv", frame.to_csv(index=False, na_rep="NA"))
        spec = f"reprokit: 1\ndata:\n  d: {{file: d.csv}}\n{data}analyses:\n  it: {{data: d, {analysis}}}\n"
        return reprokit.run(write("spec.yaml", spec))

    return run


def blocks(result):
    method = find_method(result.method)
    return list(method.section(method.view(result)))


def table(result, name):
    return next(block for block in blocks(result) if isinstance(block, Table) and block.name == name)


@pytest.mark.parametrize("method", ["t2-chart", "future-chart"])
def test_a_chart_names_the_date_and_cause_of_a_signal(analyse, method):
    result = analyse(f"method: {method}, alpha: 0.001", day=DAYS).analyses["it"]
    (row,) = table(result, "signals").rows
    assert (row[0], row[1], row[-1]) == (45, "2024-02-14", "b (+)")
    assert "2024-02-14" in result.conclusion


@pytest.mark.parametrize("method", ["normality", "t2-chart", "future-chart"])
def test_a_numeric_label_is_not_a_variable(analyse, method):
    result = analyse(f"method: {method}, label: year", year=range(1901, 1961)).analyses["it"]
    assert result.axes["variables"] == ("a", "b")
    assert "1945" in table(result, "farthest" if method == "normality" else "signals").rows[0]


def test_signals_keep_their_row_numbers_when_rows_are_dropped(analyse):
    frame = pd.DataFrame(X.copy(), columns=["a", "b"])
    frame.iloc[[3, 42], 0] = np.nan
    result = analyse("method: future-chart, alpha: 0.001, missing: drop", frame).analyses["it"]
    assert result.signals.tolist() == [45]
    assert result.rows[:3].tolist() == [42, 44, 45]


def test_subgroups_by_column_and_by_size_agree(analyse):
    lots = np.repeat(np.arange(12, 0, -1), 5)
    by_column = analyse("method: t2-chart, subgroup: lot, label: day", lot=lots, day=DAYS).analyses["it"]
    by_size = analyse("method: t2-chart, subgroup: 5", day=DAYS).analyses["it"]
    assert_allclose(by_column.t2, stats.t2_chart(X, subgroup=lots).t2)
    assert_allclose(by_size.t2, by_column.t2)
    assert by_size.axes["points"] == by_column.axes["points"] == tuple(DAYS[::5])


def test_a_summary_can_be_the_reference(analyse):
    old = "  old:\n    summary: {n: 9, names: [b, a], mean: [1, 0], cov: [[4, 0], [0, 1]]}\n"
    result = analyse("method: future-chart, reference: old", data=old).analyses["it"]
    assert_allclose(result.t2, 0.9 * (X[:, 0] ** 2 + (X[:, 1] - 1) ** 2 / 4))


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ("method: future-chart, reference: olde", "unknown data set 'olde'"),
        ("method: future-chart, reference: d", "the data set that is charted"),
        ("method: future-chart, reference: 60", "leaves none to chart"),
        ("method: t2-chart, subgroup: lot", "unknown column 'lot'"),
        ("method: t2-chart, subgroup: a, variables: [a, b]", "names the subgroups"),
        ("method: normality, label: day", "unknown column 'day'"),
        ("method: mcmc, draws: 1000000000", "draws"),
        ("method: serial, mu0: [1]", "1 value for 2 variables"),
    ],
)
def test_errors_point_at_the_spec(analyse, analysis, message):
    with pytest.raises(ReprokitError, match=rf"spec.yaml:5: .*{message}"):
        analyse(analysis)


HOLED = pd.DataFrame(with_holes(X, 0.3), columns=["a", "b"]).dropna(how="all")


@pytest.mark.parametrize(
    ("method", "cell", "wrong", "cause"),
    [
        ("em", "cov[1, 2]", lambda: stats.em(HOLED, steps=3).cov[0, 1], "early_stopping"),
        ("em", "mean[2]", lambda: stats.em(HOLED, steps=4, start="diagonal").mean[1], "early_stopping"),
        ("em", "cov[2, 2]", lambda: stats.em(HOLED).cov[1, 1] * len(HOLED) / (len(HOLED) - 1), "divisor"),
        ("t2-chart", "ucl", lambda: stats.t2_chart(X, limits="exact").ucl, "limits"),
        ("future-chart", "t2[2]", lambda: stats.future_chart(X).t2[1] * 41 / 40, "limits"),
        ("future-chart", "t2[9]", lambda: stats.future_chart(X, window="expanding").t2[8], "window"),
        ("serial", "intervals.z[1, 2]", lambda: stats.one_sample(X).intervals.t[0, 1], "naive_test"),
        ("normality", "kurtosis.b", lambda: np.mean(stats.t2_chart(X).t2 ** 2), "divisor"),
    ],
)
def test_the_audit_names_what_else_was_computed(analyse, method, cell, wrong, cause):
    run = analyse(
        f"method: {method}, printed: {{'{cell}': {wrong():.7f}}}", HOLED if method == "em" else None
    )
    assert [(finding.verdict, finding.cause) for finding in run.audit] == [("differs", cause)]


def test_limits_from_a_rounded_mean_and_sd_are_rounding(analyse):
    mean, sd = X[:, 1].mean().round(1), X[:, 1].std(ddof=1).round(1)
    printed = f"'mean[2]': {mean}, 'sd[2]': {sd}, 'individual_limits[2, 2]': {mean + 3 * sd:.3f}"
    run = analyse(f"method: t2-chart, printed: {{{printed}}}")
    assert [finding.verdict for finding in run.audit] == ["agrees", "agrees", "rounding"]


SECTIONS = {
    "normality": lambda x: stats.normality(x),
    "rows": lambda x: stats.t2_chart(x, alpha=0.2),
    "unequal subgroups": lambda x: stats.t2_chart(x, subgroup=7, limits="exact", alpha=0.3),
    "expanding": lambda x: stats.future_chart(x, window="expanding", alpha=1e-9),
    "em": lambda x: stats.em(with_holes(x, 0.05)),
    "mcmc": lambda x: stats.mcmc(with_holes(x, 0.05), draws=20, chains=5, imputations=3),
    "serial": lambda x: stats.serial(x, draws=20),
}


@pytest.mark.parametrize("p", [1, 7])
@pytest.mark.parametrize("name", SECTIONS)
def test_a_section_is_written_from_a_pickled_result(name, p):
    result = pickle.loads(pickle.dumps(SECTIONS[name](correlated(60, p))))
    view = find_method(result.method).view(result)
    assert all(view.quantity(quantity).description for quantity in result.values)
    for block in blocks(result):
        if isinstance(block, Table):
            assert {len(row) for row in block.rows} == {len(block.header)}
            assert sum(span for _, span in block.groups) in (0, len(block.header))
    figure = result.plot()
    assert len(figure.axes) == sum(isinstance(block, Figure) for block in blocks(result))
    assert all(axes.get_xlabel() and axes.get_ylabel() and axes.has_data() for axes in figure.axes)


@pytest.mark.parametrize(("method", "plot"), [(stats.t2_chart, "chart"), (stats.normality, "qq")])
def test_a_plot_of_many_rows_is_small_and_keeps_the_extreme_point(method, plot):
    x = correlated(200_000, 2)
    x[123_456] += 9
    result = method(x)
    figure, svg = result.plot(plot), io.BytesIO()
    figure.savefig(svg, format="svg")
    assert len(svg.getvalue()) < 150_000
    assert max(np.max(line.get_ydata()) for line in figure.axes[0].lines) == pytest.approx(
        stats.t2_chart(x).t2.max()
    )
    assert "123457" in [text.get_text() for text in figure.axes[0].texts]
    assert max(len(block.rows) for block in blocks(result) if isinstance(block, Table)) <= 25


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
    "analysis",
    [
        "method: normality",
        "method: t2-chart, alpha: 0.1",
        "method: t2-chart, subgroup: lot, limits: exact, alpha: 0.3",
        "method: future-chart, reference: 25, window: expanding",
        "method: serial, draws: 20",
        "method: em",
    ],
)
def test_a_streamed_file_gives_the_same_result(analyse, analysis):
    columns = {"day": DAYS, "lot": list("qrstuvw" * 9)[:60]}
    whole = analyse(analysis, **columns).analyses["it"]
    with streaming():
        streamed = analyse(analysis, **columns).analyses["it"]
    assert_same(whole, streamed)
    assert (streamed.conclusion, streamed.axes) == (whole.conclusion, whole.axes)
