"""What a spec settles by hand: known errors, places to ignore, ties, and typed numbers beside a document."""

import pytest

from reprokit import SpecError
from tests.document.papers import ANALYSES, PAPER, accused, audited, finding_on, tied, unchecked

pytestmark = pytest.mark.usefixtures("folder")

WRONG = PAPER.replace("119.26", "191.26")


def edited(text):
    """The same results after new paragraphs, and with other line breaks."""
    return "# Results\n\nWe begin with 3 remarks.\n\n" + text.replace(", ", ",\n").replace(" = ", "=")


@pytest.mark.parametrize("edit", [str, edited])
@pytest.mark.parametrize(
    "quote", ["F(2, 147) = 191.26", "differed in sepal length", "sepal length ... 191.26"]
)
def test_a_known_error_passes_and_stays_listed(edit, quote):
    run = audited(edit(WRONG), known=[{"quote": quote, "reason": "A slip."}])
    assert [(each.printed, each.verdict, each.erratum) for each in run.audit if each.known] == [
        ("191.26", "differs", "A slip.")
    ]
    assert run.passes()


def test_a_known_error_excuses_no_other():
    assert not audited(WRONG.replace("960.01", "906.01"), known=["191.26"]).passes()


def test_a_known_error_that_was_corrected_fails():
    assert not audited(PAPER, known=["differed in sepal length"]).passes()
    with pytest.raises(SpecError, match=r"paper\.yaml:\d+.*does not say '191\.26'"):
        audited(PAPER, known=["191.26"])


@pytest.mark.parametrize("edit", [str, edited])
def test_an_ignored_place_is_neither_checked_nor_listed(edit):
    run = audited(edit(WRONG), ignore=["differed in sepal length"])
    assert (len(tied(run)), run.unchecked, run.passes(strict=True)) == (30, (), True)


def test_a_range_is_ignored_whole():
    assert len(tied(audited(WRONG, ignore=["Species differed, Wilks ... 960.01, p < .001"]))) == 16


@pytest.mark.parametrize("edit", [str, edited])
def test_a_tie_by_hand_checks_what_words_and_digits_could_not(edit):
    text = edit(f"{PAPER}\n\nNothing else was done.\n\nThe remaining effect was smaller, η² = .45.")
    assert ".45" in unchecked(audited(text))
    tie = {"quote": "remaining effect", "analysis": "species"}
    run = audited(text, ties=[tie | {"quantity": "Species.univariate.eta_squared[Sepal.Width]"}])
    assert (accused(run), finding_on(run, ".45").computed) == ([".45"], pytest.approx(0.4007828))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ties": [{"quote": "199.15", "analysis": "speces"}]}, "Did you mean 'species'"),
        ({"ties": [{"quote": "199.15", "analysis": "species", "quantity": "mean"}]}, "not a single number"),
        ({"ignore": ["words that are not there"]}, "does not say"),
        ({"known": ["0.77"]}, "no number at '0.77' was checked"),
    ],
)
def test_a_key_that_cannot_be_followed_is_an_error(keys, message):
    with pytest.raises(SpecError, match=message):
        audited(f"{PAPER}\n\nThe ratio was 0.77.", **keys)


def test_typed_numbers_are_audited_beside_the_document():
    analyses = ANALYSES | {"species": ANALYSES["species"] | {"printed": {"Species.pillai": "1.291"}}}
    run = audited(WRONG, analyses)
    files = {each.printed: each.place.file for each in run.audit if each.verdict == "differs"}
    assert files == {"1.291": "paper.yaml", "191.26": "paper.md"}
