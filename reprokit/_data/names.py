"""What a column's name says of it. Each pattern is matched with the whole of ``words_of(name)``."""

from __future__ import annotations

import re
from functools import lru_cache

_NUMBERED = "(no|nr|num|number|#)"

IDENTIFIER = re.compile(
    rf"(.* )?(id|ids|identifier|uid|pid|sid|seqn)( {_NUMBERED}| code)?|id .*"
    r"|subj|subject|participant|respondent|ppt"
    r"|(subj|subject|participant|respondent|patient|case|record|sample|student|person|row|serial|s|sl|sr)"
    rf" ?(id|code|{_NUMBERED})"
)
# These may number the units, or else count them.
UNIT = re.compile(
    rf"({_NUMBERED}|obs|observation|index|row|case|record|unit|item|sample|specimen|patient|person|individual"
    r"|student|child|pupil|animal|rat|mouse|dog|cow|pig|bird|fish|plant|tree|plot|pair|run|sub|pp)"
    rf"( {_NUMBERED})?"
)
TIME = re.compile(
    r"(time|year|yr|month|week|day|hour|minute|age|dose|t|x|trial|period|wave|visit|session|occasion|phase"
    r"|timepoint|condition|cond|quarter)s?( .*)?"
)
CALENDAR = re.compile(r"(.* )?(year|yr|jahr|month|day|quarter|week)")
PLACE_CODE = re.compile(r"(.* )?(zip|zipcode|postcode|postal|plz|fips|phone|telephone|code)( .*)?")

_GROUP = re.compile(
    r"(.* )?((sub)?group|grp|treatment|treat|trt|condition|cond|arm|block|batch|class|sex|gender|species"
    rf"|site|region|type|category|cohort|cluster|variety)( {_NUMBERED}| id| code)?"
)
_COHORT = re.compile(r"(.* )?(group|grp|sex|gender|species|cohort|arm|school|class)")
_LABEL = re.compile(r"(.* )?(name|label|country|state|city|town|firm|company|school|gene|station|model)")


@lru_cache(maxsize=20_000)
def words_of(name: str) -> str:
    """SubjectID and subject_id alike as 'subject id'."""
    return " ".join(re.findall(r"[^\W_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).lower()


def names_groups(name: str) -> bool:
    return _GROUP.fullmatch(words_of(name)) is not None


def names_cohorts(name: str) -> bool:
    """Whether a column of this name would have one value for each unit, whatever the design."""
    return _COHORT.fullmatch(words_of(name)) is not None


def names_units(name: str) -> bool:
    """Whether a column of this name would say which case each row is."""
    return any(kind.fullmatch(words_of(name)) for kind in (IDENTIFIER, UNIT))


def names_labels(name: str) -> bool:
    """Whether a column of this name would say which unit or group each row is."""
    return any(kind.fullmatch(words_of(name)) for kind in (IDENTIFIER, UNIT, _GROUP, _LABEL))
