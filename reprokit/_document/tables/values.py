"""What a table's cell holds, if it holds numbers and no words: 12, 1.4** (0.3), 23 (45%), 6 [1, 25]."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from ..text import Span

# How a part is set off from those before it.
Setting: TypeAlias = Literal["", "(", "[", "±", "/"]

_LONGEST = 120
_MINUS = "-−–‐‑‒"
_DIGITS = r"(?:[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+)(?:[.·][0-9]+)?|[.·][0-9]+"
_POWER = rf"[eE] ?[{_MINUS}+]?[0-9]{{1,3}}| ?[×x·] ?10(?:\^\(?[-+−–]?[0-9]{{1,3}}\)?|[⁻⁺]?[⁰¹²³⁴-⁹]{{1,3}})"
_UNIT = r"ms|msec|s|sec|min|h|hours?|d|days?|weeks?|months?|y|yrs?|years?|kg|g|mg|cm|mm|ml|mL|Hz|°C?"
_NUMBER = re.compile(
    rf"[$€£]?(?P<number>(?:(?:[<>]=?|[≤≥⩽⩾]) ?)?(?:[−–] (?=[0-9.])|[{_MINUS}+])?(?:{_DIGITS})(?:{_POWER})?"
    rf"(?: ?%)?)(?![0-9]|\.[0-9])(?: (?P<unit>{_UNIT})(?![\w/]))?"
)
# LaTeX's mathematics puts a space after the comma of 5,652, and SI style has a space in its place.
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:,? [0-9]{3})+")
_FRACTION = re.compile(r"[-−]?[0-9]{1,9}/[0-9]{1,9}")
_STARS = r"[*∗⁎⋆†‡⁺]+|\^[+.·#]|\(\*{1,3}\)|[+#](?![0-9.])"
_MARK = re.compile(
    rf" ?(?:(?P<stars>{_STARS})|(?P<ns>\^?\(?(?i:n\.?s\b\.?)\)?)"
    r"|\^\(?[a-zA-Z](?:, ?[a-zA-Z])*\)?|_[a-f]{1,4}\b|nonnorm$|exact$"
    r"|[a-f]{1,3}(?:,[a-f])*\b|[ᵃᵇᶜᵈᵉᶠ§¶⁰¹²³⁴-⁹]+)"
)
_TO = re.compile(rf" ?[,;] ?| to | ?[{_MINUS}—~] |[{_MINUS}—~]| [–—]")
_OPENING = re.compile(r"[,;]? ?(?P<sign>[(\[]|±|\+/[-−]|/) *")
_CLOSING = re.compile(r" ?[)\]]")
# What some cells say of their own brackets: "(df = 2; 95)", "(95% CI 1.2 to 3.4)", "(n = 12)".
_NAME = re.compile(r"(?P<name>df|[nNp]|S[DE]|IQR|range|(?:[0-9]{2} ?% )?CI) ?[=:,]? ?(?=[-−–<.0-9])")
_BLANK = re.compile(r"(?i)[-−–—.·…/ ]*|n/?a|<NA>|NaN|n\.[ad]\.|nd|-?Inf|ref(?:\.|eren(?:ce|t))?|\(ref\.?\)")
_REFERENCE = re.compile(r"(?i)[01](?:\.0+)? ?[(\[]ref(?:\.|eren(?:ce|t))?[)\]]")
_NOT_SIGNIFICANT = re.compile(r"(?i)n\.?s\.?")


class Part(NamedTuple):
    """One number of a cell, or the two ends of a range. ``name`` is what the cell itself calls it."""

    setting: Setting
    numbers: tuple[Span, ...]
    unit: str = ""
    name: str = ""


@dataclass(frozen=True)
class Value:
    """A cell's numbers. ``mark`` is where it has stars or "ns"."""

    parts: tuple[Part, ...]
    mark: Span | None = None

    @property
    def numbers(self) -> list[Span]:
        return [span for part in self.parts for span in part.numbers]

    @property
    def is_bracketed(self) -> bool:
        """Whether it starts with a bracket, as an SE below its estimate does."""
        return bool(self.parts) and self.parts[0].setting in ("(", "[", "±")


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or only says that it has no value."""
    return bool(_BLANK.fullmatch(text) or _REFERENCE.fullmatch(text))


@lru_cache(maxsize=20_000)
def is_value(text: str) -> bool:
    return read_value(text, (0, len(text))) is not None


def read_value(text: str, span: Span, in_matrix: bool = False) -> Value | None:
    """The numbers in this stretch of the text, or None if it holds anything else.

    In a matrix of mathematics 1/3 is one number, and in a table it is a count with its total.
    """
    start, end = span
    if not 0 < end - start <= _LONGEST or _REFERENCE.fullmatch(text, start, end):
        return None
    if (_FRACTION if in_matrix else _GROUPED).fullmatch(text, start, end):
        return Value((Part("", (span,)),))
    if _NOT_SIGNIFICANT.fullmatch(text, start, end):
        return Value((), span)
    return _Parser(text, start, end).value()


class _Parser:
    def __init__(self, text: str, start: int, end: int) -> None:
        self._text, self._at, self._end = text, start, end
        self._mark: Span | None = None

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self._text, self._at, self._end)
        self._at = found.end() if found else self._at
        return found

    def _take_marks(self) -> None:
        while found := self._take(_MARK):
            if found.lastgroup and not self._mark:
                self._mark = found.span(found.lastgroup)

    def value(self) -> Value | None:
        parts: list[Part] = []
        while self._at < self._end:
            opening = self._take(_OPENING)
            part = self._part(opening["sign"] if opening else "") if opening or not parts else None
            if part is None:
                return None
            parts.append(part)
        return Value(tuple(parts), self._mark)

    def _part(self, sign: str) -> Part | None:
        bracketed = sign in ("(", "[")
        name = self._take(_NAME) if bracketed else None
        if not (first := self._take(_NUMBER)):
            return None
        numbers, unit, before = [first.span("number")], first["unit"], self._at
        if self._take(_TO) and (second := self._take(_NUMBER)):
            numbers, unit = [*numbers, second.span("number")], unit or second["unit"]
        else:
            self._at = before
        self._take_marks()
        if bracketed and not self._take(_CLOSING):
            return None
        self._take_marks()
        settings: dict[str, Setting] = {"": "", "(": "(", "[": "[", "/": "/"}
        return Part(settings.get(sign, "±"), tuple(numbers), unit or "", name["name"] if name else "")
