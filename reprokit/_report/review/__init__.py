"""The review of a document, as the report and the terminal both give it.

It has the verdict and the coverage, the findings by weight, what we took the authors to have done, and
what was not checked. All of it comes from the ``Outcome``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..._core.text import counted
from ..._pipeline.outcome import Outcome
from ..._pipeline.status import Status
from ..wording import note
from .coverage import Coverage, coverage
from .omissions import Omission, omissions
from .points import Weight, by_weight, rounding_line
from .procedure import DataUsed, data_used
from .quoting import Locator


@dataclass(frozen=True)
class Review:
    """``caveats`` limit the verdict. ``rounding`` sums up ``rounded``, which has each place and note."""

    status: Status
    headline: str
    caveats: Sequence[str]
    coverage: Sequence[Coverage]
    weights: Sequence[Weight]
    rounded: Sequence[tuple[str, str]]
    rounding: str
    data: Sequence[DataUsed]
    omissions: Sequence[Omission]


def review_of(outcome: Outcome, strict: bool = False) -> Review:
    locator, status = Locator(outcome.documents), outcome.status(strict)
    rounded = [each for each in outcome.findings if each.verdict == "rounding" and not each.fails()]
    unmatched = [
        f"No number in {each.path.name} could be matched to an analysis."
        for each in outcome.documents
        if each.file in outcome.unmatched_documents
    ]
    return Review(
        status,
        headline(outcome, status),
        unmatched or outcome.gaps,
        coverage(outcome),
        by_weight(outcome, locator),
        [(locator.where(each), note(each)) for each in rounded],
        rounding_line(rounded, locator),
        data_used(outcome),
        omissions(outcome.unchecked, locator),
    )


def headline(outcome: Outcome, status: Status) -> str:
    wrong = [each for each in outcome.findings if each.fails() and not each.known]
    if status is Status.NONE:
        return f"Nothing could be checked{' against the data' if outcome.has_data else ''}."
    if not wrong:
        return status.meaning
    decisive = sum(each.changes_decision for each in wrong)
    sentence = f"{counted(len(wrong), 'number differs', 'numbers differ')} from what we computed"
    if not decisive:
        return f"{sentence}."
    which = "it changes" if len(wrong) == 1 else counted(decisive, "of them changes", "of them change")
    return f"{sentence}, and {which} a conclusion."
