import matplotlib
import pandas as pd
import pytest

import reprokit
from reprokit import ReportError, stats
from tests.support import REPORTS, A

matplotlib.use("agg")


def test_a_result_prints_its_hypothesis_and_tables(sweat):
    result = stats.one_sample(sweat, [4, 50, 10])
    for text in (repr(result), result._repr_html_()):
        assert all(part in text for part in ("μ₀ = (4, 50, 10)", "9.73877", "potassium", "not rejected"))


def test_frames(sweat):
    result = stats.one_sample(sweat)
    pd.testing.assert_frame_equal(result.to_frame("cov"), sweat.cov())
    assert list(result.to_frame("intervals.t2").columns) == ["lower", "upper"]
    everything = result.to_frame().set_index(["quantity", "row", "column"])["value"]
    assert everything["cov", "rate", "sodium"] == pytest.approx(10.01)
    assert everything["mean", "sodium", ""] == pytest.approx(45.4)


def test_plots(sweat):
    from matplotlib import pyplot as plt

    result = stats.one_sample(sweat, [4, 50, 10])
    assert len(result.plot().axes) == 3
    lines = {line.get_label(): line for line in result.plot("region-1-2").axes[0].lines}
    assert [lines[kind].get_linestyle() for kind in ("T²", "t", "Bonferroni")] == ["-", "--", ":"]
    assert (lines["mean"].get_marker(), lines["μ₀"].get_marker()) == ("+", "^")
    # The ellipse's shadow touches the T² rectangle, whose sides are the worksheet's.
    outline = result.plot("region-1-2").axes[0].patches[0].get_xy()
    assert [*outline.min(axis=0), *outline.max(axis=0)] == pytest.approx(
        [3.39777, 35.05241, 5.88223, 55.74759], rel=1e-3
    )
    with pytest.raises(ReportError, match="Did you mean"):
        result.plot("region")
    plt.close("all")


@pytest.mark.parametrize("spec", sorted(REPORTS.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_shipped_result_shows_itself(spec):
    run = reprokit.run(spec)
    assert "Audit" in repr(run)
    assert "<table" in run._repr_html_()
    assert all(len(result.to_frame()) for result in run.analyses.values())


def test_run_takes_data_from_python(sweat):
    analyses = {"test": {"method": "one-sample", "printed": {"t2": "22.45"}}}
    for run in (
        reprokit.run({"analyses": analyses}, A),
        reprokit.run({"analyses": analyses}, {"d": pd.DataFrame(A, columns=["u", "v"])}),
        reprokit.run({"data": {"d": A}, "analyses": analyses}),
    ):
        assert run.passes()
        assert run.to_frame().verdict.tolist() == ["agrees"]
    assert not reprokit.run(REPORTS / "perspiration.yaml", sweat + 1).passes()
    with pytest.raises(reprokit.SpecError, match="Did you mean 'sweat'"):
        reprokit.run(REPORTS / "perspiration.yaml", {"swet": sweat})
