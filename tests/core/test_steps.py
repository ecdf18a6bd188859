import pytest

from reprokit.plugin import Steps


@pytest.fixture
def chain():
    calls = []
    steps = Steps({"a": 1, "b": 10})
    steps.define("_double", lambda s: 2 * s["a"])
    steps.define("c", lambda s: s["_double"] + s["b"])
    steps.define("d", lambda s: calls.append("d") or -s["b"])
    steps.define("route", lambda s: "printed" if s.changed("_double") else "exact")
    assert {name: steps[name] for name in steps} == {"a": 1, "b": 10, "c": 12, "d": -10, "route": "exact"}
    return steps, calls


def test_a_replaced_value_reaches_what_follows_and_nothing_else(chain):
    steps, calls = chain
    changed = steps.replace({"a": 3})
    assert [changed[name] for name in ("c", "d", "route")] == [16, -10, "printed"]
    assert calls == ["d"]
    assert steps["c"] == 12


def test_a_replaced_step_is_cut_off_from_its_inputs(chain):
    assert chain[0].replace({"_double": 5}).replace({"a": 100, "b": 1})["c"] == 6


def test_dependencies(chain):
    steps, _ = chain
    assert steps.upstream("c") == {"_double", "a", "b"}
    assert steps.downstream("a") == {"_double", "c", "route"}


def test_a_step_that_the_original_computes_later_still_follows_the_replaced_value():
    steps = Steps({"a": 1})
    steps.define("b", lambda s: 2 * s["a"])
    changed = steps.replace({"a": 3})
    assert (steps["b"], changed["b"], changed.changed("b"), list(changed)) == (2, 6, True, ["a", "b"])
