"""A chart's points and signals under the names that a publication gives them. T² is numpy's."""

import numpy as np
import pandas as pd
import pytest

from reprokit import SpecError

ROWS = pd.DataFrame(np.random.default_rng(2).normal(size=(60, 2)), columns=["x", "y"])
ROWS.loc[12:14] += 6
FUTURE = {"method": "future-chart", "reference": 10}
SUBGROUPS = {"method": "t2-chart", "subgroup": "batch", "alpha": 0.0001}


def t2_of(row):
    departure = ROWS.iloc[row - 1] - ROWS[:10].mean()
    return f"{10 / 11 * departure @ np.linalg.solve(ROWS[:10].cov(), departure):.4f}"


def test_a_point_is_named_by_its_row_or_by_its_position(audit):
    printed = [{"t2[13]": t2_of(13), "t2[55]": t2_of(55)}, {"t2[13]": t2_of(23)}, {"t2[14]": t2_of(14)}]
    findings = audit(printed, ROWS, **FUTURE)
    assert {f.verdict for f in findings} == {"agrees"}
    assert [f.in_words.rpartition(" ")[2] for f in findings] == ["13", "55", "23", "14"]


def test_a_group_names_its_points_in_one_way(audit):
    findings = audit({"t2[13]": t2_of(13), "t2[14]": t2_of(14), "t2[15]": t2_of(25)}, ROWS, **FUTURE)
    assert [f.verdict for f in findings] == ["agrees", "agrees", "differs"]


@pytest.mark.parametrize(
    "labels", [[f"B{i}" for i in range(1, 21)], list(range(101, 121)), list(range(3, 23))]
)
def test_signals_are_given_by_label_or_by_number(audit, labels):
    data = ROWS.assign(batch=np.repeat(labels, 3))
    printed = [{"signals": [labels[4]]}, {"signals": [5]}, {"signals": [labels[4], labels[9]]}]
    by_label, by_number, wrong = audit(printed, data, **SUBGROUPS)
    assert [f.verdict for f in (by_label, by_number, wrong)] == ["agrees", "agrees", "differs"]
    assert by_label.shown == str(labels[4])
    assert f"Printed but not computed: {labels[9]}." in wrong.explanation


def test_an_unknown_label_is_an_error(audit):
    data = ROWS.assign(batch=np.repeat([f"B{i}" for i in range(20)], 3))
    with pytest.raises(SpecError, match="unknown label 'C4'"):
        audit({"signals": ["C4"]}, data, **SUBGROUPS)
