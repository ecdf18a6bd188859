"""The study that a file's or a sheet's name gives."""

from __future__ import annotations

import re
from functools import lru_cache

_STUDY = re.compile(
    r"(?<![a-z])(?:stud(?:y|ies)|exp(?:eriments?|t)?|[se])[\W_]*(\d{1,2})(?!\d)", re.IGNORECASE
)


@lru_cache(maxsize=1_000)
def studies_in(titles: tuple[str, ...]) -> frozenset[str]:
    """The numbers of the studies that the names of some files or sheets give."""
    return frozenset(number.lstrip("0") for title in titles for number in _STUDY.findall(title))


def is_of_study(titles: tuple[str, ...], study: str) -> bool:
    """Whether they have the study's number. Those of Study 2a and 2b are alike."""
    return study.rstrip("abcdefgh") in studies_in(titles)


def is_of_other_study(titles: tuple[str, ...], study: str) -> bool:
    """Whether they have the number of a study, and not that of this one."""
    return bool(study and studies_in(titles)) and not is_of_study(titles, study)
