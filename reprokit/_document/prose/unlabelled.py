"""The forms of a result that has no label: 87 of 214, 39 participants, 93% and 625 ms."""

from __future__ import annotations

import re
from dataclasses import replace

from ..reported import ReportedNumber, Rule
from .numerals import GAP, SPACE, SPELLED, VALUE, spelled_number, unit_of
from .term import Numeral, Term

_WHOLE = r"[0-9]+(?:,[0-9]{3})*(?![0-9%/-]|\.[0-9])"
_OF_TOTAL = re.compile(
    rf"(?:{SPACE}[a-z]+)??{SPACE}+(?:out{SPACE}+)?of{SPACE}+"
    rf"(?:(?:the|all|these|those|our|a total of){SPACE}+)?"
    rf"(?:(?P<digits>{_WHOLE})|(?P<spelled>{SPELLED}))| ?/ ?(?P<below>{_WHOLE})"
)
_PERCENT_AFTER = re.compile(rf"(?:{SPACE}+[a-z-]+){{0,3}}{GAP}[(\[][0-9.]+ ?%[)\];,]")
_PEOPLE = (
    "participant|subject|patient|student|undergraduate|volunteer|respondent|individual|adult|infant|observer"
    "|male|female|boy|girl|case|control|death|animal|rat|observation|worker|person|couple|adolescent"
)
_COUNTED = re.compile(
    rf"(?:{SPACE}+(?!(?:of|and|or|to|in|for|the|with)\b)[\w-]+){{0,3}}?{SPACE}+"
    rf"((?:{_PEOPLE})s?|(?:wo)?men|people|children|mice)\b"
)
_WORD_NEXT = re.compile(rf"{SPACE}+(?:\([0-9]|(?!(?:to|and|or|through)\b)[a-z])")
_QUALIFIED = re.compile(rf"{GAP}(?:±|\+/-|[(\[](?:S[DE]|IQR|range|9[05]%))")
_NEXT_VALUE = re.compile(rf"{GAP}(?:±|vs\.?|versus|and|to|[-–]){GAP}({VALUE})")
_AVERAGE_BEFORE = re.compile(r"\b[Oo]n\saverage,?(?:\s+[^\W\d]+){0,5}\s+[$€£]?\Z")
_AVERAGE_AFTER = re.compile(r"(?:\s+[^\W\d]+){0,3},?\s+on\saverage\b")
_COMPARISON = re.compile(
    r"\b(?:than|by|more|less|fewer|(?:high|low|fast|slow|long|short|larg|small|great|old|young|earli|lat)er"
    r"|(?:in|de)creas\w+|differ\w*)\b"
)
# Smaller numbers without a noun of their own, and those in words, mostly count conditions or steps.
_MANY = 10


def share(numeral: Numeral) -> Term | None:
    """A count with its total: 87 of 214, eleven out of 14, and 87/214."""
    count, source = numeral.number, numeral.source
    match = numeral.after(_OF_TOTAL) if count.is_whole and count.text.lower() != "one" else None
    if not match:
        return None
    span = match.span(match.lastgroup or 0)
    total = spelled_number(source.text, span) if match["spelled"] else source.number(span)
    if (
        not total
        or (match["spelled"] and total.value < _MANY)
        or (match["below"] and count.value > total.value)
    ):
        return None
    numbers = ReportedNumber(count, "count"), ReportedNumber(total, "total", of="count")
    return Term((numeral.start, match.end()), numbers)


def count(numeral: Numeral) -> Term | None:
    """A whole number of people, one with its percentage, or a large one in the sample or the results."""
    number, source = numeral.number, numeral.source
    in_digits = number.text[-1].isdigit()
    if not number.is_whole or number.value < (0 if in_digits else 3) or unit_of(source.prose, number.span)[0]:
        return None
    noun = numeral.after(_COUNTED)
    is_found = number.value >= _MANY and source.outline.part(numeral.start) in ("sample", "results")
    if not (noun or numeral.after(_PERCENT_AFTER) or (is_found and numeral.after(_WORD_NEXT))):
        return None
    return Term(number.span, (ReportedNumber(number, "count", noun[1] if noun else ""),))


def _is_average(numeral: Numeral, end: int) -> bool:
    """Whether "on average" is said of it, and not of a difference as in "3.2 ms faster on average"."""
    prose, sentence = numeral.source.prose, numeral.source.outline.sentence(numeral.digits)
    is_said = numeral.before(_AVERAGE_BEFORE) or _AVERAGE_AFTER.match(prose, end)
    return bool(is_said and not _COMPARISON.search(prose, max(sentence[0], end - 200), end + 60))


def quantity(numeral: Numeral) -> Term | Rule:
    """A percentage, a quantity with its unit, or a fraction. A bare whole number is of the design."""
    prose = numeral.source.prose
    reported, end = numeral.source.reported(numeral.number, None)
    # A unit may be shared with the next number, as in 836 vs. 689 ms and 310 ± 67 ms.
    following = numeral.after(_NEXT_VALUE)
    unit = reported.unit or (unit_of(prose, following.span(1))[0] if following else "")
    if numeral.number.is_whole and not unit and not _QUALIFIED.match(prose, end):
        return "design"
    kind = "percent" if unit == "%" else "quantity" if unit else None
    if kind != "percent" and _is_average(numeral, end):
        kind = "mean"
    return Term((numeral.start, end), (replace(reported, kind=kind, unit=unit),))
