"""How the search finds Hotelling's tests, and the mean vectors and covariance matrices that go with them."""

from __future__ import annotations

from collections.abc import Iterator

from ..._declare.search import Keys, Question, Search

_SPOKEN_OF = r"Hotelling|T\^?[²2]\b|T\.2|T.squared|mean vector|simultaneous|Box.s M|covariance matri"
_MOST_VECTORS = 6


def _variables(question: Question) -> list[str]:
    asked = question.asks("t2", "") and question.stated.says(_SPOKEN_OF)
    return list(question.columns.measures) if asked and len(question.columns.measures) > 1 else []


def _one_sample(question: Question) -> Iterator[Keys]:
    if names := _variables(question):
        yield {"variables": names}
        vectors = [each for each in question.stated.vectors if len(each) == len(names)]
        yield from ({"variables": names, "mu0": list(each)} for each in vectors[:_MOST_VECTORS])


def _two_sample(question: Question) -> Iterator[Keys]:
    for group, levels in question.columns.groups.items():
        if len(levels) == 2 and (names := _variables(question)):
            yield from (
                {"variables": names, "group": group, **more} for more in ({}, {"covariance": "unequal"})
            )


def _paired(question: Question) -> Iterator[Keys]:
    names = _variables(question)
    if len(names) > 2 and len(names) % 2 == 0:
        half = len(names) // 2
        yield from (
            {"first": a, "second": b} for a, b in ((names[:half], names[half:]), (names[::2], names[1::2]))
        )


def _repeated_measures(question: Question) -> Iterator[Keys]:
    if question.stated.says("repeated|contrast") and (names := _variables(question)):
        yield {"variables": names}


def _at_other_levels(keys: Keys, question: Question) -> Iterator[Keys]:
    return ({**keys, "alpha": alpha} for alpha in question.stated.alphas)


ONE_SAMPLE, TWO_SAMPLE, PAIRED, REPEATED_MEASURES = (
    Search(each, follow_up=_at_other_levels)
    for each in (_one_sample, _two_sample, _paired, _repeated_measures)
)
