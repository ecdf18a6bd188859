"""What is too large to read is cut down, and says so. The exports keep everything."""

import csv
import json

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure as Canvas

from reprokit._report.abridge import abridged, abridged_section, fair_room
from reprokit.plugin import Figure, Heading, Matrix, Paragraph, PValue, Table

LONG = [[f"row {i}", float(i)] for i in range(100)]


def colour_at(figure, x, y):
    axes = Canvas().add_subplot()
    figure.draw(axes)
    (patch,) = (
        patch
        for patch in axes.patches
        for corners in patch.get_path().vertices.reshape(-1, 5, 2)[:, :4]
        if np.all(corners.min(axis=0) < (x, y)) and np.all(corners.max(axis=0) > (x, y))
    )
    return to_hex(patch.get_facecolor())


def test_small_blocks_are_left_alone():
    for block in (Table("t", "", ["a", "b"], LONG[:40]), Matrix("m", "M", "", np.ones((20, 12)))):
        assert abridged(block) is block


def test_a_long_table_keeps_the_rows_that_it_calls_telling_in_their_own_order():
    scores = [np.inf if i == 99 else np.nan if i == 0 else i % 5 for i in range(100)]
    table = abridged(
        Table("t", "", ["a", "b"], LONG, note="Own.", telling=scores, telling_words="that matter")
    )
    assert [row[1] for row in table.rows] == list(range(4, 100, 5))
    assert table.note.startswith("These are the 20 of 100 rows that matter. The JSON")
    assert table.note.endswith("Own.")


def test_without_scores_the_smallest_p_values_are_kept_or_else_the_first_rows():
    rows = [[i, PValue(0.5)] for i in range(50)] + [[i, PValue(0.0, -400.0 - i)] for i in range(50, 100)]
    assert [row[0] for row in abridged(Table("t", "", ["i", "p"], rows)).rows] == list(range(80, 100))
    assert abridged(Table("t", "", ["a", "b"], LONG)).rows == LONG[:20]
    assert abridged(Table("t", "", ["a", "b"], LONG[:13], shown=12)).rows == LONG[:12]


def test_a_wide_table_keeps_its_first_columns_under_their_groups():
    header = [str(j) for j in range(61)]
    table = abridged(Table("t", "", header, [list(range(61))], [("", 1), *[("g", 10)] * 6]))
    assert (table.header, table.rows) == (header[:24], [list(range(24))])
    assert table.groups == [("", 1), ("g", 10), ("g", 10), ("g", 3)]
    assert "the first 24 of 61 columns" in table.note


def test_a_long_vector_keeps_its_largest_values_with_their_positions():
    vector = abridged(Matrix("v", "v", "", np.r_[np.zeros(80), -np.arange(1.0, 21)]))
    assert vector.values.tolist() == list(range(-9, -21, -1))
    assert vector.rows == [str(i) for i in range(89, 101)]


def test_a_heat_map_shows_a_lone_correlation_whatever_the_units():
    correlations = np.eye(600)
    correlations[25, 431] = correlations[431, 25] = -0.99
    sd = np.logspace(-6, 6, 600)
    figure = abridged(Matrix("cov", "S", "Covariances", correlations * np.outer(sd, sd)))
    assert "diagonal of ones" in figure.caption
    assert "10 × 10 values" in figure.caption
    # Blue, red and nearly white: the ends and the middle of the scale.
    assert [colour_at(figure, *at) for at in [(43.5, 2.5), (0.5, 0.5), (9.5, 2.5)]] == [
        "#005a8d",
        "#a82a00",
        "#fafafa",
    ]


@pytest.mark.parametrize(("value", "colour"), [(0.0, "#fafafa"), (np.nan, "#888888"), (1e308, "#a82a00")])
def test_a_heat_map_of_rows_and_columns_takes_any_value(value, colour):
    values = np.zeros((3, 20))
    values[2, 17] = value
    figure = abridged(Matrix("m", "M", "Loadings", values))
    assert "diagonal" not in figure.caption
    assert colour_at(figure, 17.5, 2.5) == colour


def test_a_section_of_too_many_blocks_ends_by_saying_what_it_leaves_out():
    blocks = [each for i in range(15) for each in (Heading(f"Term {i}"), Figure("f", "", "", print))]
    *shown, last = abridged_section(blocks)
    assert shown == blocks[:24]
    assert isinstance(last, Paragraph)
    assert "3 more figures, with those under “Term 12”, “Term 13” and “Term 14”" in last.text


def test_many_sections_share_the_pdf_and_the_short_ones_stay_whole():
    short, long = ([Table("t", "", ["a", "b"], LONG[:4])] * count for count in (1, 100))
    assert fair_room([short, long, long], 1010) == 500
    assert fair_room([short, long, long], 2010) >= 1000
    assert len(list(abridged_section(long, 500))) == 50 + 1


def test_a_report_on_many_variables_stays_short_and_its_exports_whole(cli, write, tmp_path):
    rows = np.random.default_rng(0).normal(size=(400, 150))
    np.savetxt(tmp_path / "d.dat", rows)
    spec = write("s.yaml", "reprokit: 1\ndata: {d: {file: d.dat}}\nanalyses: {a: {method: one-sample}}")
    assert cli("build", spec, "-o", tmp_path, "--to", "html,json,csv").exit_code == 0
    html = (tmp_path / "s.html").read_text(encoding="utf-8")
    assert html.count("<td") < 600
    assert "A heat map of Covariance matrix" in html
    exported = list(csv.reader((tmp_path / "s/a-cov.csv").read_text("utf-8-sig").splitlines()))
    stored = json.loads((tmp_path / "s.json").read_text("utf-8"))["analyses"]["a"]["values"]["cov"]
    for kept in (np.array(exported)[1:, 1:].astype(float), stored):
        np.testing.assert_allclose(kept, np.cov(rows.T), atol=1e-12)
