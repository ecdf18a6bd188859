"""The forms in which numbers go together without a label each: intervals, ranges, ± and brackets."""

from __future__ import annotations

import re
from dataclasses import replace

from ..reported import ReportedNumber
from ..statement import Array, Number, Row
from ..statistics import STATISTICS, kind_of, level_of
from .labels import Label
from .numerals import GAP, SPACE, VALUE, unit_of
from .term import Numeral, Term

_UNIT = r"(?: ?(?:%|[^\W\d]{1,6}(?= ?[-–,;)\]]| to)))?"
_TO = rf"(?:{GAP}(?:[,;]|to\b|and\b|[-–−]{SPACE}|–){GAP}|[-−]|{SPACE}{{1,9}})"
_UPPER_END = re.compile(rf"{_UNIT}{_TO}[$€£]?({VALUE})(?![0-9]|\.[0-9])")
_OPENING = re.compile(rf"(?:(?:[=:,]|\b(?:of|was|is|from|between|c)\b){GAP})?(?:[(\[]{GAP})?[$€£]?\Z")
_DASH = re.compile(rf"{GAP}(?:[-–−]|to\b)")
_CLOSING = re.compile(rf"{GAP}[)\]]")
_RANGED = re.compile(r"(?i)\b(rang(?:ed|ing|es?)(?=\s)|aged)(?:(?:\s+[a-z]+){0,2}\s+(?:from|between))?\s+\Z")
_AGES = re.compile(r"\s+(?:years|months)\s+(?:old|of\s+age)")
_OF_SCALE = re.compile(r"\b(?:scales?|(?:could|can|possible))\b[^.]*\Z")

_PLUS_MINUS = re.compile(rf"{GAP}\(?(?:±|\+/?[-−]){GAP}[$€£]?")
_NAMED_AFTER = re.compile(rf"{SPACE}{{1,9}}\(?(S\.?[DE]\.?M?|s\.[de]\.(?:m\.)?)(?![\w=]| ?[=:])")
_BRACKET = re.compile(rf"(?:,(?={GAP}\[))?{GAP}([(\[]){GAP}[$€£]?")

_LIST = rf"{VALUE}(?:(?:{GAP}[,;]{GAP}|{SPACE}{{1,9}}(?=[-−]?\.?[0-9])){VALUE}){{1,200}}"
_VECTOR = re.compile(
    rf"\[(?:{GAP}\[{GAP}{_LIST}{GAP}\],?){{2,200}}{GAP}\]|[(\[]{GAP}{_LIST}{GAP}[)\]](?!{GAP}[=<>≈])"
)
_VECTOR_OPENING = re.compile(r"(?:\s?:?[=:,]|\sc)?\s*((?:\[\s*(?=\[))?[(\[])\s*\Z")
_ROW = re.compile(r"[(\[][^()\[\]]+")
_VALUE = re.compile(VALUE)

_PARAMETER = r"[^\W\d][^\s≤<]{0,20}"
_BETWEEN = re.compile(rf" ?[≤<] ?({_PARAMETER}(?: [-−] {_PARAMETER})?) ?[≤<] ?({VALUE})")


def labelled_ends(numeral: Numeral) -> Term | None:
    """The two ends of an interval, a range or the quartiles: 95% CI 1.4 to 3.8, range = 18–40."""
    upper = _upper_end(numeral)
    # 4;6 is an age in years and months.
    if not upper or (
        upper.is_whole and numeral.source.prose[numeral.end : upper.span[0]] == ";" and upper.value < 12
    ):
        return None
    opening = numeral.before(_OPENING, 40)
    label = numeral.label(opening.start() if opening else numeral.start)
    if label.kind == "iqr" and label.plural and not numeral.after(_DASH):
        return None
    if label.kind is None or not STATISTICS[label.kind].ends:
        ranged = numeral.before(_RANGED)
        if not ranged and not _AGES.match(numeral.source.prose, upper.span[1]):
            return None
        label = Label(numeral.start, ranged[1] if ranged else "", "range")
    # The points of a scale are no result, and a plain "interval" may be one of time.
    is_of_design = label.text.lower() == "interval" or (label.kind == "range" and numeral.before(_OF_SCALE))
    return None if is_of_design and numeral.number.is_whole else _ends(numeral, upper, label)


def after_value(numeral: Numeral) -> Term | None:
    """What qualifies the value before it without a label: ± 67, (0.32) and [1.42, 3.76]."""
    if numeral.since_last(_PLUS_MINUS):
        return _margin(numeral)
    bracket = numeral.since_last(_BRACKET)
    value = numeral.last.head if numeral.last else None
    if not bracket or not value or value.role not in ("estimate", "effect", None):
        return None
    source, number, upper = numeral.source, numeral.number, _upper_end(numeral)
    if upper and _CLOSING.match(source.prose, unit_of(source.prose, upper.span)[1]):
        # Whole numbers that do not enclose the value are references.
        if number.is_whole and upper.is_whole and not number.value <= value.value <= upper.value:
            return None
        said = source.customs.kind("two", numeral.start)
        # The interval of a mean is as finely printed as the mean, and the range of its values need not be.
        is_like = bracket[1] == "[" and number.unit == upper.unit == value.number.unit
        of_mean = source.customs.kind("square", numeral.start) if is_like else None
        kinds = {"median": said, "quantity": said, None: said, "mean": of_mean}
        return _ends(numeral, upper, Label(bracket.start(1), "", kinds.get(value.kind, "interval")))
    kind = source.customs.kind("one", numeral.start) if value.kind in ("mean", "quantity", None) else None
    spread, end = source.reported(number, kind)
    closing = _CLOSING.match(source.prose, end)
    if not closing or spread.unit not in ("", value.unit) or not (kind or not number.is_whole):
        return None
    is_second_share = value.kind == "percent" and spread.unit == "%"
    qualifying = (replace(spread, of=value.kind or "quantity"),)
    return None if is_second_share else Term((bracket.start(1), closing.end()), qualifying)


def vector(numeral: Numeral) -> Term | None:
    """Numbers in brackets: (4.64, 45.4, 9.97) and [[1, 2], [3, 4]]."""
    source, opening = numeral.source, numeral.before(_VECTOR_OPENING, 20)
    match = opening and _VECTOR.match(source.prose, opening.start(1))
    if not opening or not match:
        return None
    values = (
        _VALUE.finditer(source.prose, *row.span()) for row in _ROW.finditer(source.prose, *match.span())
    )
    rows = [row for each in values if (row := [n for value in each if (n := source.number(value.span()))])]
    label = numeral.label(opening.start())
    # Whole numbers are references, years or degrees of freedom.
    is_named = label.known and not (label.kind and STATISTICS[label.kind].dfs)
    if not rows or (not is_named and all(n.is_whole and n.value >= 0 for row in rows for n in row)):
        return None
    placed = [Row(("",), row, [tuple(range(len(row)))]) for row in rows]
    span = label.start if label.known else match.start(), match.end()
    array = Array([("",)] * max(map(len, rows)), placed, span, corner=label.text)
    kind = None if label.kind and STATISTICS[label.kind].ends else label.kind
    return Term(span, tuple(ReportedNumber(each, kind, label.text) for each in array.numbers), vector=array)


def inequality(numeral: Numeral) -> Term | None:
    """An interval as 3.40 < μ < 5.88."""
    match = numeral.after(_BETWEEN)
    if not match or not (upper := numeral.source.number(match.span(2))):
        return None
    ends = ReportedNumber(numeral.number, "lower"), ReportedNumber(upper, "upper")
    return Term((numeral.start, match.end()), ends, qualifier=match.span(1))


def _margin(numeral: Numeral) -> Term:
    """What follows ±. It may be named after itself, as in ± 1.9 SEM, or once for the whole document."""
    source = numeral.source
    spread, end = source.reported(numeral.number, source.customs.kind("sign", numeral.start) or "margin", "±")
    if named := _NAMED_AFTER.match(source.prose, end):
        spread, end = replace(spread, kind=kind_of(named[1]), label=named[1]), named.end()
    return Term((numeral.start, end), (spread,))


def _upper_end(numeral: Numeral) -> Number | None:
    """The second number of a range that starts with the numeral."""
    source, match = numeral.source, numeral.after(_UPPER_END)
    upper = source.number(match.span(1)) if match else None
    # In "1.2 –3.4" the dash is no minus, unless a comma or a word parts the two.
    is_dash = upper and upper.value < 0 <= numeral.number.value < -upper.value
    if upper and is_dash and not source.prose[numeral.end : upper.span[0]].strip():
        return source.number((upper.span[0] + 1, upper.span[1]))
    return upper


def _ends(numeral: Numeral, upper: Number, label: Label) -> Term:
    source, kinds = numeral.source, STATISTICS[label.kind].ends if label.kind else (None, None)
    words = source.prose[label.start : numeral.start]
    # The level may stand some words before the label: "95% confidence interval, or CI".
    near = source.prose[max(label.start - 35, numeral.floor) : numeral.start]
    high, end = source.reported(upper, kinds[1], label.text)
    high = replace(
        high,
        of="difference" if "difference" in words else None,
        level=level_of(near) if label.kind == "interval" else None,
    )
    closing = _CLOSING.match(source.prose, end) if re.search(r"[(\[][^)\]]*\Z", words) else None
    ends = replace(high, number=numeral.number, kind=kinds[0]), high
    return Term((label.start, closing.end() if closing else end), ends)
