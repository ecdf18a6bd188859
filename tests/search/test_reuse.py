"""A spec's analysis takes over the work that a search has done on an equal fit, and on no other."""

import pytest

from reprokit._engine.matching.catalogue import Analysed
from reprokit._pipeline.execute import Settings, execute
from reprokit._pipeline.reuse import analysed

MODEL = {"method": "glm", "formula": "arm ~ sleep + mood"}


def computed(table, **options):
    spec = {"reprokit": 1, "analyses": {"a": MODEL | options}}
    return execute(spec, Settings(in_memory={None: table})).analyses["a"]


def searched(table, **options):
    fit = computed(table, **options)
    return Analysed("0", fit.method, fit.job, fit.result)


def test_an_equal_fit_lends_its_conventions_and_deferred_steps(study):
    other, earlier = searched(study[1:]), searched(study)
    again = analysed(computed(study), [other, earlier])
    assert again.name == "a"
    assert again.conventions is earlier.conventions
    assert again.result.steps["coefficients.profile"] is earlier.result.steps["coefficients.profile"]


@pytest.mark.parametrize(("shift", "options"), [(1e-9, {}), (0, {"type": 3}), (0, {"vcov": "hc0"})])
def test_a_fit_of_other_values_or_options_lends_nothing(study, shift, options):
    earlier, own = searched(study.assign(mood=study.mood + shift * study.id), **options), computed(study)
    again = analysed(own, [earlier])
    assert again.result is own.result
    assert again.conventions is not earlier.conventions
