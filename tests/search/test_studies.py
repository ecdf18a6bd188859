"""``reprokit check`` on generated papers, whose numbers come from scipy and statsmodels."""

import pytest

from benchmarks.studies import results
from benchmarks.studies.deposit import Habits
from benchmarks.studies.errors import ERRORS, planted
from benchmarks.studies.paper import draw_paper, with_strangers_data
from benchmarks.studies.scoring import FLAGS, checked

SOME = (results.student, results.welch, results.correlation, results.baseline_table, results.regression_table)


@pytest.mark.parametrize("design", results.DESIGNS, ids=lambda each: each.__name__)
def test_a_right_paper_of_each_design_is_confirmed(tmp_path, design):
    paper = draw_paper(0, Habits(gaps=True), [results.student, design])
    assert set(checked(paper, tmp_path).counts()) == {"agrees"}


@pytest.mark.parametrize(
    "habits",
    [
        Habits(layout="long"),
        Habits(layout="trials"),
        Habits(scale="items"),
        Habits(scale="reversed"),
        Habits(exclusions=True),
        Habits(terse=True, coded=True, distractors=True),
    ],
    ids=["long", "trials", "items", "reversed items", "flags", "terse names"],
)
def test_a_right_paper_is_confirmed_however_its_data_are_kept(tmp_path, habits):
    def of_the_scale(sample, _, random):
        return results.welch(sample, sample.scale.name, random)

    paper = draw_paper(1, habits, [results.student, of_the_scale, results.mixed])
    assert set(checked(paper, tmp_path).counts()) == {"agrees"}


@pytest.mark.parametrize("error", ERRORS)
def test_each_kind_of_error_is_flagged_and_nothing_else_is(tmp_path, error):
    papers = (planted(draw_paper(seed, Habits(), SOME), error, seed) for seed in range(2, 12))
    score = checked(next(filter(None, papers)), tmp_path)
    assert score.fate_of_error in FLAGS
    assert score.counts().keys().isdisjoint(FLAGS)


@pytest.mark.parametrize("seed", range(3))
def test_a_strangers_data_neither_confirm_nor_accuse(tmp_path, seed):
    assert set(checked(with_strangers_data(seed), tmp_path).counts(deposited=False)) == {"unchecked"}


def test_a_paper_knows_where_its_numbers_stand_and_which_is_wrong():
    text, numbers = planted(draw_paper(0), "digit", 0).typeset()
    lines = text.splitlines()
    assert all(lines[each.line - 1][each.columns[0] - 1 :].startswith(each.text) for each in numbers)
    assert sum(each.is_wrong for each in numbers) == 1
