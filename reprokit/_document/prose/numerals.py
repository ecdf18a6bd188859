"""Numbers as running text spells them, with their signs and units."""

from __future__ import annotations

import re
from decimal import Decimal

from ..._spec.numbers import Printed
from ..statement import DIGITS, POWER, Number
from ..statistics import words
from ..text import Span

# Space within a paragraph. A justified line has long runs of it.
SPACE = r"[ \n]"
GAP = rf"{SPACE}{{0,200}}"

_ONES = words(
    "one; two; three; four; five; six; seven; eight; nine; ten; eleven; twelve; thirteen; fourteen; fifteen; "
    "sixteen; seventeen; eighteen; nineteen"
)
_TENS = words("twenty; thirty; forty; fifty; sixty; seventy; eighty; ninety")
_VALUES = {word: k for k, word in enumerate(_ONES, 1)} | {word: 10 * k for k, word in enumerate(_TENS, 2)}
_BELOW_100 = rf"(?:{'|'.join(_TENS)})(?:[- ](?:{'|'.join(_ONES[:9])}))?|{'|'.join(reversed(_ONES))}"
_HUNDREDS = rf"(?:{'|'.join(_ONES[:9])})[-\s]hundred(?:(?:\sand)?[-\s](?:{_BELOW_100})\b)?"
SPELLED = rf"(?i:{_HUNDREDS}|{_BELOW_100})\b"

# A copy from a PDF drops an exponent to the line.
_DROPPED_POWER = r" ?[×x] ?10[-−–][0-9]{1,3}"
_UNSIGNED = rf"10(?:\^\(?[-−–][0-9]{{1,3}}\)?|⁻[⁰¹²³⁴-⁹]{{1,3}})|(?:{DIGITS})(?:{POWER}|{_DROPPED_POWER})?%?"
VALUE = rf"(?:[-+−–]{SPACE}?)?(?:{_UNSIGNED})"
# A line may break after a decimal point, and a PDF may have spaces between the digits that follow it.
SPACED = rf"[0-9]?\.{SPACE}{{1,20}}[0-9]{{1,9}}(?: [0-9])*(?= ?[,;.)\]]|\s*$)"
_AFTER_RELATION = r"(?<![Nn] = )(?:(?<=[=<>−–-])|(?<=[=<>] ))"
NUMERAL = re.compile(
    rf"(?=[0-9.])(?:{_AFTER_RELATION}{SPACED}|(?!(?<=[^\W\d_])\.)(?:{_UNSIGNED}))"
    r"|\b(?P<ns>n\.s\b\.?|ns\b|N\.S\b\.?|NS\b)"
    rf"|\b(?=[efnostEFNOST])(?P<spelled>{SPELLED})"
)
# A dash after a word or a number joins them. One before a space is a minus only where a number must follow.
_SIGN = re.compile(
    rf"(?:(?<![\w%)\]°/-])(?P<close>[-+−–])"
    rf"|(?:[=<>≤≥≈(\[,;]|\bto|\band){GAP}(?P<loose>[-−–]{SPACE}{{1,9}}))[$€£]?$"
)
_UNITS = words(
    "%; percentage points?; percent; per cent; ms; msec; milliseconds?; s; secs?; seconds?; mins?; minutes?; "
    "h; hrs?; hours?; days?; weeks?; months?; years?; yrs?; [kcmnµμ]?m; [kmnµμ]?g; [dmµμ][lL]; mmHg; mmol; "
    "k?Hz; dB; °[CF]?; deg; degrees?; points?; [mµμ]V; px; pixels?; bpm; ha; kcal; dollars?; cents?"
)
# Before an equals sign, s or g is the next label.
_UNIT = re.compile(rf"{SPACE}{{0,9}}((?:{'|'.join(_UNITS)})[²³]?(?:/\w{{1,8}})?)(?!\w| ?=)")


def signed(prose: str, start: int, floor: int) -> int:
    """Where a number begins with its sign, if its digits begin at ``start``. The sign is after ``floor``."""
    sign = _SIGN.search(prose, max(start - 16, floor), start)
    return sign.start(sign.lastgroup or 0) if sign else start


def unit_of(prose: str, span: Span) -> tuple[str, int]:
    """The unit that is printed with a number, and where the two end."""
    start, end = span
    if prose[end - 1] == "%":
        return "%", end
    if currency := re.search(r"[$€£]", prose[max(start - 1, 0) : end]):
        return currency[0], end
    match = _UNIT.match(prose, end)
    if not match:
        return "", end
    return "%" if match[1] in ("percent", "per cent") else match[1], match.end()


def spelled_number(text: str, span: Span) -> Number:
    """A whole number below 1,000 in words."""
    spelled = text[span[0] : span[1]]
    parts = re.split(r"[-\s]", spelled.casefold())
    value = sum(_VALUES.get(word, 0) for word in parts) + 99 * _VALUES[parts[0]] * ("hundred" in parts)
    return Number(" ".join(spelled.split()), span, Printed(str(value), Decimal(value)))
