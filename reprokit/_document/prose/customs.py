"""What a document says stands after ±, or in brackets after a value: "Data are mean (SD) or median (IQR)"."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from typing import Literal, TypeAlias

Form: TypeAlias = Literal["sign", "one", "two", "square"]

_SPREAD = re.compile(
    r"(?:\b(?:[Mm]ean|[Aa]verage)s?|\bM)(?:\s[a-z]+){0,2}(?:\s?\(?(?P<sign>±|\+/[-−])\s?(?:1\s)?|\s[(\[])"
    r"(?:(?P<sd>S\.?D\b|s\.d\.|standard\sdev)|(?P<se>S\.?E\.?M?\b|s\.e\.|standard\serr))"
    r"(?(sign)|(?!\s?[=:]|\s[0-9]))"
)
_RANGE = re.compile(
    r"\b(?:[Mm]edians?|Mdn)(?:\s[a-z]+){0,2}\s(?:[(\[]|and\s|with\s)"
    r"(?:(?P<iqr>IQR|[Ii]nter-?quartile|Q1)|(?P<range>range|[Mm]in))(?!\w*\s?[=:,]?\s[0-9])"
)
# APA style names the first of several confidence intervals, and gives only the brackets of the others.
_INTERVAL = re.compile(r"(?P<interval>CIs?|confidence\sintervals?)\]?\)?\s?[=:]?\s?\[[-−–]?\.?[0-9]")


class Customs:
    def __init__(self, prose: str) -> None:
        self._said: dict[Form, list[re.Match[str]]] = defaultdict(list)
        for match in _SPREAD.finditer(prose):
            self._said["sign" if match["sign"] else "one"].append(match)
        self._said["two"] = list(_RANGE.finditer(prose))
        self._said["square"] = list(_INTERVAL.finditer(prose))

    def kind(self, form: Form, at: int) -> str | None:
        """The kind of what follows a value after the ``sign``, or as ``one`` or ``two`` numbers in brackets.

        Two numbers in ``square`` brackets are a form of their own. The last statement before the place holds.
        Those after it count only if they agree.
        """
        said = self._said[form]
        before = bisect_left(said, at, key=re.Match.start)
        kinds = {match.lastgroup for match in (said[before - 1 : before] if before else said[:20])}
        return kinds.pop() if len(kinds) == 1 else None
