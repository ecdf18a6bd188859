import json

import numpy as np
import pytest

from reprokit._declare.quantity import Quantity
from reprokit._rbridge.checks import Answer, Check, Verification, judge


def judged(ours, theirs, *, digits=9, margin=0.0, scale=None, **declared):
    values = np.ravel(np.array(theirs, dtype=float), order="F")
    answer = Answer(Check("a", "q"), values, np.abs(values) if scale is None else scale, digits, margin)
    return judge(answer, ours, Quantity("q", "q", "", **declared))


@pytest.mark.parametrize(
    ("ours", "theirs", "options", "status", "digits"),
    [
        (1.0, 1.0, {}, "agrees", 15),
        (1 + 5e-10, 1.0, {}, "agrees", 9),
        (1 + 2e-9, 1.0, {}, "differs", 8),
        (1e-17, -1e-17, {"scale": 1.0}, "agrees", 15),
        (1e12 + 0.1, 1e12, {"scale": 1.0}, "differs", 13),
        (0.052, 0.05, {"margin": 0.005}, "agrees", 1),
        (0.0, 2.66e-67, {"role": "p_value"}, "differs", 0),
        (0.0, 1e-310, {"role": "p_value"}, "agrees", 15),
        (np.nan, 1.0, {}, "differs", 0),
        (np.inf, 1.0, {}, "differs", 0),
        (np.inf, np.inf, {}, "agrees", 15),
        (np.nan, np.nan, {}, "agrees", 15),
        (1.0, np.nan, {}, "not checked", None),
        (1.0, 1.0, {"digits": 2}, "not checked", None),
        (True, 0.0, {}, "differs", 0),
        ([3, 7], [3], {}, "differs", 0),
        ([], [3], {}, "differs", 0),
    ],
)
def test_rule(ours, theirs, options, status, digits):
    check = judged(ours, theirs, **options)
    assert (check.status, check.digits) == (status, digits)


def test_a_matrix_shows_its_worst_cell():
    check = judged([[1, 2.1], [3.0001, 4]], [[1, 2], [3, 4]])
    assert (check.cell, check.ours, check.theirs, check.digits) == ("[1, 2]", 2.1, 2, 1)


def test_cells_that_r_cannot_give_are_counted():
    check = judged([1, 2, 3], [1, np.nan, 9], digits=np.array([9, 9, 1]))
    assert check.status == "agrees"
    assert "2 cells left out" in check.note


def test_only_whole_columns_may_change_sign():
    assert judged([[1, 2], [3, 4]], [[1, -2], [3, -4]], sign_free=True).status == "agrees"
    assert judged([[1, 2], [3, 4]], [[1, 2], [3, -4]], sign_free=True).status == "differs"


@pytest.mark.parametrize(
    ("statuses", "code"),
    [(["agrees", "not checked"], 0), (["agrees", "differs"], 1), (["not checked"], 3), ([], 3)],
)
def test_exit_status(statuses, code):
    assert Verification(tuple(Check("a", "q", status) for status in statuses), None).exit_status == code


def test_the_document_is_valid_json():
    document = Verification((judged(np.nan, 1.0),), "4.2.2").to_dict()
    assert json.loads(json.dumps(document, allow_nan=False))["checks"][0]["ours"] is None
