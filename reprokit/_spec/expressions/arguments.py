"""The rules for arguments beyond their number, such as that a lag is a whole number."""

from __future__ import annotations

import re
from decimal import Decimal

from ..functions import SHIFTS, SUMMARIES, WINDOWS
from .tree import Call, Constant, Tree, unsummarised, whole

MAX_LAG = 1_000_000
MAX_INTERVALS = 1_000


def argument_fault(call: Call) -> str | None:
    """What is wrong with the arguments of a call, if anything."""
    function, later = call.function, call.arguments[1:]
    if (
        function in SUMMARIES | WINDOWS | {"["}
        and call.arguments
        and not any(unsummarised(call.arguments[0]))
    ):
        return f"{function} needs a value for each row, and is given only one. Name a column."
    if function in SHIFTS and not 1 <= call.shift <= MAX_LAG:
        return f"the lag must be a whole number from 1 to {MAX_LAG:,}."
    if function == "round" and any(whole(digits) not in range(-15, 16) for digits in later):
        return "digits must be a whole number from −15 to 15."
    if function == "quantile" and not (isinstance(p := call.constant(1), Decimal) and 0 <= p <= 1):
        return "probs must be one number from 0 to 1."
    if function == "substr" and any((whole(position) or 0) not in range(1, 10**9) for position in later):
        return "start and stop must be whole numbers, from 1."
    if function in ("startsWith", "endsWith") and not isinstance(call.constant(1), str):
        return f"{function} looks for quoted text."
    if function in ("grepl", "sub", "gsub"):
        texts = [call.constant(i) for i in range(len(later))]
        if not all(isinstance(text, str) for text in texts) or not texts[0]:
            return f"{function} looks for quoted text, which comes before the column."
        if not call.setting("fixed") and re.search(r"[][.\\|(){}^$*+?]", str(texts[0])):
            return (
                f"{function} takes no regular expression. Write fixed = TRUE to look for these very "
                "characters, or use startsWith, endsWith or substr."
            )
    return _cut_fault(*later) if function == "cut" else None


def _cut_fault(breaks: Tree, labels: Tree | None = None) -> str | None:
    count = len(breaks.arguments) - 1 if isinstance(breaks, Call) and breaks.function == "c" else None
    if count is None and (whole(breaks) or 0) > 1:
        count = whole(breaks)
    if not count or count > MAX_INTERVALS:
        return f"breaks must be c(...), or a number of intervals from 2 to {MAX_INTERVALS:,}."
    if labels is None or (isinstance(labels, Constant) and labels.value is False):
        return None
    given = labels.arguments if isinstance(labels, Call) and labels.function == "c" else ()
    if len(given) != count or not all(
        isinstance(each, Constant) and each.value is not None for each in given
    ):
        return f"labels must be FALSE, or c(...) of {count:,}, one for each interval."
    return None
