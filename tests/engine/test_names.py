"""How surely words name a column or a level."""

import pytest

from reprokit._data.in_memory import table_of
from reprokit._document.statement import Passage
from reprokit._engine.names import NAMED, SURELY_NAMED, Names
from reprokit._engine.titles import is_of_study


def mentioned(text, *known):
    names = Names({})
    for name in known:
        names.add(name)
    return names.mentioned([Passage(text, 1.0)])


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("their mean age", "subage"),
        ("RTs were longer", "rt"),
        ("response latency fell", "RT"),
        ("among women", "Female"),
        ("by gender", "sex"),
        ("the TH group", "TH (wave 1)"),
        ("how painful it was", "painful_rating"),
    ],
)
def test_a_name_is_found_as_authors_write_it(text, name):
    assert mentioned(text, name)[name] > NAMED


def test_a_word_that_is_one_name_is_not_short_for_another():
    assert mentioned("in the pain group", "painful")["painful"] > SURELY_NAMED
    assert mentioned("in the pain group", "painful", "pain")["painful"] < 0.5
    assert mentioned("the effect of pain", "painmild", "pain", "mild")["painmild"] > SURELY_NAMED


def test_the_no_of_a_negated_level_is_not_an_answer():
    assert mentioned("no-pain group", "No", "Pain")["No"] < NAMED
    assert mentioned("No", "No", "Pain")["No"] > SURELY_NAMED


def test_a_denied_level_names_the_other_one():
    names = Names({})
    names.add_table(table_of({"arm": ["pain", "control"] * 2}))
    found = names.mentioned([Passage("the no-pain arm", 1.0, True), Passage("pain and no-pain arms", 0.75)])
    assert found["control"] > 0.75
    assert found["pain"] < NAMED


def test_the_sexes_are_named_where_a_factor_has_their_letters():
    names = Names({})
    names.add_table(table_of({"sex": ["F", "M"] * 2, "size": ["S", "L"] * 2}))
    assert names.mentioned([Passage("This held among the men of the sample", 1.0)]).keys() == {"M"}


def test_a_label_that_is_a_column_of_answers_names_its_yes():
    names = Names({})
    names.add_table(table_of({"smoker": ["yes", "no"] * 2}))
    assert names.mentions("Smoker (%)").keys() == {"smoker", "yes"}
    assert "yes" not in names.mentions("Smoker: no")


def test_no_words_name_a_cell_of_two_answers():
    assert mentioned("Yes and no", "Yes", "No", "Yes, No").get("Yes, No", 0) < NAMED


@pytest.mark.parametrize(
    ("title", "study"), [("Exp02_data.csv", "2"), ("study 2.sav", "2b"), ("S3.xlsx", "3")]
)
def test_a_file_is_of_the_study_whose_number_it_has(title, study):
    assert is_of_study((title,), study)
    assert not is_of_study((title,), "1")
