"""The registry of statistics: which label stands for which kind."""

import pytest

from reprokit._declare import words
from reprokit._document.statistics import kind_among, kind_of, level_of


@pytest.mark.parametrize(
    ("label", "kind"),
    [
        ("M", "mean"),
        ("Std. Error", "se"),
        ("η_p²", "partial_eta2"),
        ("partial eta squared", "partial_eta2"),
        ("beta", "beta"),
        ("Λ", "wilks"),
        ("λ", "eigenvalue"),
        ("F", "f"),
        ("f", None),
        ("D", None),
        ("95% CI", "interval"),
        ("Adjusted p-value", "adjusted_p"),
        ("Mean rank", None),
        ("", None),
    ],
)
def test_a_label_gives_its_kind(label, kind):
    assert kind_of(label) == kind


def test_an_interval_has_the_level_that_its_label_states():
    assert [level_of(label) for label in ("90% CI", "CI", "97.5%")] == [0.9, None, None]


def test_a_declared_quantity_has_the_kind_of_its_words():
    declared = (words.N, words.DIFFERENCE, words.ESTIMATE, words.WILKS, words.INTERVAL, ("determinant",))
    assert [kind_among(each) for each in declared] == ["n", "difference", "b", "wilks", "interval", None]
