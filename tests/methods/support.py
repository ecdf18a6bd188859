"""Data and assertions that the tests of several families share."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import reprokit
from reprokit import stats
from reprokit._declare.blocks import Figure, Table
from reprokit._methods._registry import find_method
from tests.data.support import streaming
from tests.stats.rows import assert_same, correlated

X = correlated(60, 2).round(3)
X[44, 1] += 12
DAYS = pd.date_range("2024-01-01", periods=60).strftime("%Y-%m-%d")


def analyse(write, analysis, frame=None, data="", **columns):
    """Run one analysis, given in YAML's flow style, on a table."""
    frame = pd.DataFrame({**columns, "a": X[:, 0], "b": X[:, 1]}) if frame is None else frame
    write("d.csv", frame.to_csv(index=False, na_rep="NA"))
    spec = f"reprokit: 1\ndata:\n  d: {{file: d.csv}}\n{data}analyses:\n  it: {{data: d, {analysis}}}\n"
    return reprokit.run(write("spec.yaml", spec))


def blocks(result):
    method = find_method(result.method)
    return list(method.section(method.view(result)))


def table(result, name):
    return next(block for block in blocks(result) if isinstance(block, Table) and block.name == name)


def cause_of(write, analysis, cell, wrong, frame=None):
    """The cause that the audit gives for a printed value, which must differ."""
    (finding,) = analyse(write, f"{analysis}, printed: {{'{cell}': {wrong:.7f}}}", frame).audit
    assert finding.verdict == "differs"
    return finding.cause


def assert_section(result):
    """A pickled result has well-formed tables and labelled plots."""
    result = pickle.loads(pickle.dumps(result))
    view = find_method(result.method).view(result)
    assert all(view.quantity(quantity).description for quantity in result.values)
    for block in blocks(result):
        if isinstance(block, Table):
            assert {len(row) for row in block.rows} == {len(block.header)}
            assert sum(span for _, span in block.groups) in (0, len(block.header))
    figure = result.plot()
    assert len(figure.axes) == sum(isinstance(block, Figure) for block in blocks(result))
    assert all(axes.get_xlabel() and axes.get_ylabel() and axes.has_data() for axes in figure.axes)
    pyplot.close(figure)


def assert_small_plot(method, plot):
    """A plot of many rows is small, and keeps the extreme point."""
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
    pyplot.close(figure)
    assert max(len(block.rows) for block in blocks(result) if isinstance(block, Table)) <= 25


def assert_streams(write, analysis):
    columns = {"day": DAYS, "lot": list("qrstuvw" * 9)[:60]}
    whole = analyse(write, analysis, **columns).analyses["it"]
    with streaming():
        streamed = analyse(write, analysis, **columns).analyses["it"]
    assert_same(whole, streamed)
    assert (streamed.conclusion, streamed.axes) == (whole.conclusion, whole.axes)
