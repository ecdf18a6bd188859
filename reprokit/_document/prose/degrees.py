"""The degrees of freedom of a test in running text, before its value or after it."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from ..statistics import STATISTICS
from ..text import Span
from .labels import Label
from .numerals import GAP, SPACED, VALUE

Degrees: TypeAlias = list[tuple[str, Span]]

_DF = r"[0-9]{1,7}(?:\.[0-9]{1,4})?"
_GROUPED = re.compile(rf"[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})+(?![0-9])(?:\.[0-9]{{1,4}})?|{_DF}")
_FOOTNOTE = r"(?:[⁰¹²³⁴-⁹*†‡ᵃᵇᶜᵈ]{1,3}|\^[a-z])?"
_SEPARATOR = rf"{_FOOTNOTE}\s{{0,9}}[,;]{_FOOTNOTE}\s{{0,30}}"
_OPENING = re.compile(
    r"(?:(?P<bracket>\s{0,9}_?[(\[]\s{0,9}(?:(?i:d\.?f\.?)\s?=\s?)?)|(?P<lowered>_)"
    r"|(?<=\bF) ?|(?<=\bt)|(?<=χ²))\Z"
)
_REST = re.compile(
    rf"(?P<df>{_DF}(?:{_SEPARATOR}{_DF}){{0,3}}?)"
    rf"(?:{_SEPARATOR}[Nn]\s{{0,9}}=\s{{0,9}}(?P<n>[0-9]+(?:,[0-9]{{3}})*))?"
    rf"{_FOOTNOTE}(?P<closed>\s{{0,9}}[)\]])?{_FOOTNOTE}{GAP}"
    rf"(?:(?P<bound>[<>]=?|[≤≥])|[=≈:])(?:{GAP}[^\w\s(\[.,;:=<>+−–-]{{1,3}})?{GAP}"
    rf"(?P<value>[-−–]?{SPACED}|{VALUE})(?![0-9]|\.[0-9])"
)
# "on 3 and 53 DF", "with 12 degrees of freedom" and ", df = 2, 14"
_AFTER = (
    re.compile(rf",?\s+\(?(?:on|with)\s({_DF})(?:\sand\s({_DF}))?\s(?:DF|df|d\.f\.|degrees?\sof\sfreedom)"),
    re.compile(
        rf"[,;]?\s+\(?(?:df|DF|d\.f\.)\s?=?\s?\(?({_DF})(?:,(?![0-9]{{3}})\s?|\sand\s|/)({_DF})(?!%|\.?[0-9])\)?"
    ),
)


class DegreesBefore(NamedTuple):
    """Each of ``degrees`` has its kind. ``value`` is where the statistic is, with the sign of a bound."""

    label: Label
    degrees: Degrees
    value: Span


class DegreesAfter(NamedTuple):
    degrees: Degrees
    end: int


def degrees_before(
    prose: str, start: int, floor: int, label_at: Callable[[int], Label]
) -> DegreesBefore | None:
    """The test whose first degree of freedom begins at ``start``: in brackets, lowered, or run on as in t98.

    ``label_at`` gives the label that ends at a position.
    """
    rest = _REST.match(prose, start)
    opening = rest and _OPENING.search(prose, max(start - 30, floor), start)
    if not rest or not opening or bool(opening["bracket"]) != bool(rest["closed"]):
        return None
    label = label_at(opening.start())
    if label.text.endswith("χ") or (rest["n"] and not label.kind):
        label = label._replace(kind="chi2", known=True)
    statistic = STATISTICS[label.kind] if label.kind else None
    if not opening["bracket"]:
        # A lowered 1 or 2 tells a test by participants from one by items, unless the test is a χ².
        fits = {
            "f": "," in rest["df"],
            "t": rest["df"] not in ("1", "2"),
            "chi2": True,
            "g2": True,
            "h": True,
        }
        if not fits.get(label.kind or "") or rest["df"].startswith("0"):
            return None
    elif not label.text or (statistic and statistic.role != "test" and not statistic.dfs):
        return None
    value = rest.start("bound" if rest["bound"] else "value"), rest.end("value")
    degrees = _parted(prose, rest.span("df"), label.kind)
    return DegreesBefore(label, degrees + ([("n", rest.span("n"))] if rest["n"] else []), value)


def degrees_after(prose: str, end: int) -> DegreesAfter | None:
    """The degrees of freedom that follow a statistic which ends here, but for a plain df = 12."""
    match = next(filter(None, (pattern.match(prose, end) for pattern in _AFTER)), None)
    if not match:
        return None
    degrees = [("df1", match.span(1)), ("df2", match.span(2))] if match[2] else [("df", match.span(1))]
    return DegreesAfter(degrees, match.end() - (match[0].count(")") > match[0].count("(")))


def _parted(prose: str, span: Span, kind: str | None) -> Degrees:
    """A comma parts thousands wherever that leaves as many numbers as the test has degrees of freedom."""
    spans = [match.span() for match in _GROUPED.finditer(prose, *span)]
    if len(spans) == 1 and kind == "f":
        first = prose.find(",", *span)
        spans = [(span[0], first), (first + 1, span[1])] if first > 0 else spans
    if len(spans) == 1:
        return [("df", spans[0])]
    # In χ²(1, 90) the second number is the size of the sample.
    kinds = ("df", "n") if kind == "chi2" else ("df1", "df2")
    return list(zip((*kinds, "df", "df"), spans, strict=False))
