"""The store of R's answers that the other tests rest on."""

import numpy as np
import pytest

from tests import r_answers
from tests.r_answers import StoredR

ANSWER = {
    "m": np.array([[0.1, np.nan], [3, 1e-300]]),
    "text": ["a", None],
    "none": np.empty((0, 2)),
    "no": [],
}
CODE = """f(x)

         g(x)"""


@pytest.fixture
def module(tmp_path, monkeypatch):
    """A test module with one stored answer, from a stand-in for R."""
    answers = {CODE: ANSWER, "format(getRversion())": ["4.2.2"]}
    monkeypatch.setattr(r_answers, "live_r", lambda: lambda code, **_: answers[code])
    recorder = StoredR(tmp_path / "test_x.py", "record")
    recorder(CODE, x=[1.5, 2])
    recorder.save(prune=True)
    return tmp_path / "test_x.py"


@pytest.mark.parametrize("mode", ["replay", "compare"])
def test_an_answer_comes_back_exactly(module, mode):
    np.testing.assert_equal(StoredR(module, mode)(CODE, x=[1.5 + 1e-15, 2]), ANSWER)


@pytest.mark.parametrize("mode", ["replay", "compare"])
@pytest.mark.parametrize(("code", "x"), [("h(x)", [1.5, 2]), (CODE, [1.50001, 2]), (CODE, [[1.5, 2]])])
def test_another_call_or_other_variables_fail(module, mode, code, x):
    with pytest.raises(pytest.fail.Exception, match="--record-r"):
        StoredR(module, mode)(code, x=x)


def test_a_stored_answer_that_r_does_not_give_fails(module):
    path = module.with_suffix(".answers.txt")
    path.write_text(path.read_text().replace("0.1", "0.1001"))
    with pytest.raises(pytest.fail.Exception, match="no longer"):
        StoredR(module, "compare")(CODE, x=[1.5, 2])


def test_a_version_is_never_a_stored_answer(module):
    with pytest.raises(pytest.fail.Exception, match="what is installed"):
        StoredR(module, "record")('packageVersion("robustbase") < "0.99"')
