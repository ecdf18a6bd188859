"""Tests that were not run again after an exclusion, and so agree only with the excluded participants in."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ..._data.steps import Filter
from ..._document.statement import Number
from ..matching.judging import Judgement
from .account import Study
from .find import Found
from .fitting import Fitter
from .hypothesis import Hypothesis
from .stated import is_test

# A sentence with such words is meant to be about all the participants, or about the exclusion itself.
_OF_EVERYONE = re.compile(r"inclu|exclu|\b(?:all|full|whole|entire)\b|intention.to.treat", re.IGNORECASE)


def before_exclusion(found: Found, studies: Mapping[str, Study]) -> Iterator[tuple[Number, str]]:
    """The statistics whose digits the stated exclusion of their study would change, each with a query."""
    fitter = Fitter()
    for hypothesis, own in found.reported.items():
        for each in own:
            statement, number = each.statement, each.comparison.entry.number
            is_doubtful = is_test(statement) and not _OF_EVERYONE.search(statement.words)
            if is_doubtful and number == statement.lead.number and each.explanation == "right":
                condition = _lacking(hypothesis, studies[statement.study])
                if condition and _would_change(each, hypothesis, condition, fitter):
                    yield (
                        number,
                        "These are the data with the excluded participants left in, while the study's "
                        f"other results keep only the rows with {condition}. The test may date from "
                        "before that exclusion.",
                    )


def _lacking(hypothesis: Hypothesis, study: Study) -> str | None:
    """The stated filter that most of the study's results from this table have, if the hypothesis lacks it."""
    own = hypothesis.preparation
    alike = [
        each for each, _ in study.matched.most_common() if each.source.offer.name == own.source.offer.name
    ]
    stated = [choice.step for choice in alike[0].choices if choice.stated] if alike else []
    return next(
        (step.condition for step in stated if isinstance(step, Filter) and step not in own.steps), None
    )


def _would_change(judgement: Judgement, hypothesis: Hypothesis, condition: str, fitter: Fitter) -> bool:
    """The excluded may lack this measure, or move it too little to show."""
    cell, entry = judgement.comparison.cell, judgement.comparison.entry
    both = f"({hypothesis.filter}) & {condition}" if hypothesis.filter else condition
    after, name = fitter.one(replace(hypothesis, filter=both)), cell.quantity.name
    results = [each.result for each in (cell.version.analysis, after) if each and name in each.result.values]
    values = [np.asarray(each[name]) for each in results]
    if len(values) < 2 or not values[0].shape == values[1].shape == np.shape(cell.version.result[name]):
        return False
    # The number may follow a convention, so it is moved as the plain result is.
    shift = abs(values[1][cell.index]) - abs(values[0][cell.index])
    return bool(abs(abs(cell.value) + shift - abs(entry.value)) > entry.step)
