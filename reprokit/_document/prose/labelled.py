"""The forms in which a number follows its label: M = 3.2, OR 2.31, and "the mean delay was 412 ms"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from ..reported import ReportedNumber, Rule, p_mark
from ..statement import BREAK, Number
from ..statistics import kind_of
from ..text import Span
from .degrees import Degrees, degrees_after, degrees_before
from .labels import LONGEST_LABEL, Label, noun_before
from .numerals import GAP, SPACE, unit_of
from .term import Numeral, Source, Term

# ``unread`` is a sign that a font has garbled. It may be a minus, or a bound.
_EQUATION = re.compile(
    rf"(?:\((?=[<>≤≥]))?(?:=\s?(?=[<>]))?(?:(?P<bound>[<>]=?|[≤≥])|:?=|≈|≃){GAP}"
    r"(?:(?P<unread>[^\w\s(\[)\].,;:=<>~$€£+−–-]{1,3} ?)|[~$€£(]|np\.(?:float|int)64\()?\Z"
)
_WORDED = re.compile(
    rf"(?:(?P<link>[:,(]|\b(?:of|was|were|is|are|being)\b){GAP}|(?<=[^\W\d])[\]).]?{SPACE}{{1,9}})"
    rf"(?:(?:only|about|approximately){SPACE})?[~$€£]?\Z"
)
_PREPOSITION = re.compile(
    r"\b(?:over|across|for|in|by|at|on|to|from|with(?:in)?|after|than|the|an?|and|or)\s*\Z"
)
_FLATTENED = re.compile(r"(?!M(?:AE|AD|APE|in|ax|odel|ale|onth)s?\b)(M|SD|SE)([^\W\d_]{2,20}[0-9]?)")
_ITS_LIKE_NEXT = re.compile(
    rf"(?:\s?[^\W\d]{{1,8}}|%)?(?:[,;]|\sand|\svs\.)\s+(?:{_FLATTENED.pattern}|SD|SE)\s?="
)
# What some fonts make of η². Only its place after a p-value tells it from a kurtosis.
_MISCOPIED_ETA = re.compile("g[2²]")
# An age in two units: 6 years 5 months, 9 months and 12 days, or 4;6.
_SMALLER_UNIT = re.compile(
    r"(?:(?<=[a-z]),?(?:\sand)?\s+[0-9]{1,2}\s+(?:months|days)\b|;[0-9]{1,2}(?![0-9]))"
)
_ALONE = re.compile(r",\s*[pPnN]\b|\s?[);]")
_LISTED = re.compile(rf"{GAP}(?:,|,?{GAP}(?P<word>and|or|vs\.?|versus)){GAP}[$€£]?")
_BEFORE_NS = re.compile(rf"(?:\b[pP]s?\s?=|(?<=[,;(])){GAP}\Z")
_RELATION_NEXT = re.compile(rf"{GAP}[=<>≥]")
# Without an equals sign, "a count of 3" or "a value of 12" is no result. Only some kinds are, or are whole.
_UNWORDED = ("n", "count", "percent", "critical", "lower", "upper", "interval", "range")
_WORDED_WHOLE = ("mean", "median", "sd", "se", "df", "iqr", "minimum", "maximum")
_SHORT_PHRASE = 30


def test_with_degrees(numeral: Numeral) -> Term | None:
    """A statistic after its degrees of freedom: F(2, 33) = 4.10, χ²(1, N = 90) = 3.2, t_20 = 2.2."""
    source = numeral.source
    found = degrees_before(
        source.prose, numeral.digits[0], numeral.floor, lambda end: numeral.label(end, True)
    )
    if not found or not (number := source.number(found.value)):
        return None
    return _term(source, found.label, number, _degrees(source, found.degrees, found.label))


def value(numeral: Numeral) -> Term | Rule | None:
    if equation := numeral.before(_EQUATION):
        return _after_sign(numeral, equation)
    worded = numeral.before(_WORDED)
    label = worded and _own_label(numeral, worded)
    if worded and not (label and label.kind):
        label = _phrase(numeral, worded) or label
    return _term(numeral.source, label, numeral.number) if label else None


def next_in_list(numeral: Numeral) -> Term | None:
    """A further value under the last label: Ms = 2.97 and 2.77, or M = 836 vs. 689."""
    joint, last, source = numeral.since_last(_LISTED), numeral.last, numeral.source
    if not joint or not last or last.vector:
        return None
    head = last.head
    if not head.label or head.role == "limit" or (numeral.number.is_whole and not head.number.is_whole):
        return None
    is_paired = (joint["word"] or "").startswith("v") or _is_respective(numeral)
    if head.relation != "=" or not (last.plural or is_paired):
        return None
    reported, end = source.reported(numeral.number, head.kind, head.label)
    return Term((numeral.start, end), (reported,), last.plural)


def _is_respective(numeral: Numeral) -> bool:
    """Whether "respectively" follows it in its sentence."""
    end = min(numeral.source.outline.sentence(numeral.digits)[1], numeral.end + 4 * LONGEST_LABEL)
    return "respectively" in numeral.source.prose[numeral.end : end]


def not_significant(source: Source, span: Span, last: Term | None) -> Term | None:
    """The mark "ns", after a comma, in brackets, or as "p = ns". After a p-value it adds nothing."""
    prose, floor = source.prose, last.span[1] if last else 0
    opening = _BEFORE_NS.search(prose, max(span[0] - 30, floor), span[0])
    if not opening or _RELATION_NEXT.match(prose, span[1]):
        return None
    if last and last.head.role == "p" and not prose[floor : opening.start()].strip(f" \n,;({BREAK}"):
        return None
    return Term((opening.start(), span[1]), (p_mark(source.text[span[0] : span[1]], span, ">"),))


def _after_sign(numeral: Numeral, equation: re.Match[str]) -> Term | Rule | None:
    source, number, end = numeral.source, numeral.number, equation.start()
    label = numeral.label(end)
    if equation["bound"]:
        number = source.number((equation.start("bound"), numeral.end)) or number
    if equation["unread"] and label.kind not in ("t", "z"):
        label = label._replace(kind=None, known=False)
    elif _MISCOPIED_ETA.fullmatch(label.text) and _follows_p(numeral, label):
        label = label._replace(kind="eta2", known=True)
    elif not label.known and (symbol := _flattened(label, numeral)):
        qualifier = label.start + len(symbol), label.start + len(label.text)
        label = label._replace(kind=kind_of(symbol), known=True, qualifier=qualifier)
    elif not label.kind and (noun := _noun_of(label, numeral, end)):
        start = min(noun.start, label.start)
        label = noun._replace(start=start, qualifier=(start, end))
    elif not label.known and (equation["bound"] or not label.text):
        return None
    elif not label.known and number.is_whole and abs(number.value) <= 1:
        # The codes of a factor's levels: female = 1, male = 0.
        return "design"
    return _term(source, label, number)


def _noun_of(label: Label, numeral: Numeral, end: int) -> Label | None:
    """The noun of the phrase that a label ends. A method's word may be what it is of, as in "mean score"."""
    noun = noun_before(numeral.source.prose, numeral.floor, end, _SHORT_PHRASE + 10)
    return None if noun and label.known and noun.text in label.text else noun


def _follows_p(numeral: Numeral, label: Label) -> bool:
    return bool(numeral.last and numeral.last.head.role == "p" and label.start - numeral.floor < 4)


def _flattened(label: Label, numeral: Numeral) -> str | None:
    """The symbol of a label whose subscript has lost its height, as in Mpre and SDTH.

    Such a word may be any abbreviation, so its like or its SD must stand beside it.
    """
    match = _FLATTENED.fullmatch(label.text)
    if not match:
        return None
    last = numeral.last.head if numeral.last and label.start - numeral.floor < 9 else None
    if match[1] != "M":
        return match[1] if last and last.kind == "mean" and last.label == f"M{match[2]}" else None
    after_its_like = last and last.kind in ("mean", "sd", "se") and _FLATTENED.fullmatch(last.label)
    return "M" if after_its_like or numeral.after(_ITS_LIKE_NEXT) else None


def _own_label(numeral: Numeral, worded: re.Match[str]) -> Label | None:
    """The label before a colon, a verb or nothing at all, if it is that of the number."""
    link, is_whole = worded["link"], numeral.number.is_whole
    label = numeral.label(worded.start() if link else numeral.start)
    is_share = not label.kind and numeral.number.text.endswith("%")
    if not label.known or (link == "(" and (is_whole or is_share)):
        return None
    if link == ":" and len(label.text) > 1:
        return label
    # Medical journals write "(hazard ratio, 0.74; SD, 0.1)".
    opens_clause = numeral.source.prose[max(label.start - 2, 0) : label.start].strip()[-1:] in ("(", "[", ";")
    if link == "," and not (label.text.isupper() or opens_clause):
        return None
    is_letter = len(label.text) == 1 and label.text.isascii() and link != ":" and label.text not in "Mp"
    if is_letter or label.kind in _UNWORDED or (not label.kind and not link):
        return None
    is_limit = label.kind in ("minimum", "maximum") and link == "of"
    return None if is_limit or (is_whole and label.kind not in _WORDED_WHOLE) else label


def _phrase(numeral: Numeral, worded: re.Match[str]) -> Label | None:
    """The statistic that the words before the number name, as in "a median age of 54 years"."""
    prose, link = numeral.source.prose, worded["link"]
    is_verb = link not in (None, "of", ":", ",", "(")
    end = worded.start() if link else numeral.start
    reach = LONGEST_LABEL if is_verb else _SHORT_PHRASE
    noun = noun_before(prose, numeral.floor, end, reach, has_list=is_verb and _is_respective(numeral))
    if noun and link in (None, ",", "("):
        # With no word to link them, the number must look like a measurement.
        unit = unit_of(prose, numeral.number.span)[0]
        is_measured = unit != "%" and (unit or not numeral.number.is_whole or noun.text == "averaged")
        if not is_measured or noun.kind not in ("mean", "median") or numeral.before(_PREPOSITION):
            return None
    return noun._replace(start=numeral.start, plural=link in ("were", "are")) if noun else None


def _degrees(source: Source, degrees: Degrees, label: Label) -> list[ReportedNumber]:
    numbers = ((kind, source.number(span)) for kind, span in degrees)
    return [
        ReportedNumber(n, kind, "N" if kind == "n" else "", of=label.kind or "statistic")
        for kind, n in numbers
        if n
    ]


def _term(source: Source, label: Label, number: Number, degrees: Sequence[ReportedNumber] = ()) -> Term:

    # One number is no interval, and "word count = 0.18" is no count. The IQR may be one number.
    misfits = label.kind in ("range", "interval") or (label.kind == "count" and not number.is_whole)
    reported, end = source.reported(number, None if misfits else label.kind, label.text)
    is_age = reported.unit.startswith(("year", "month")) or not reported.unit
    if is_age and number.is_whole and reported.role != "count" and _SMALLER_UNIT.match(source.prose, end):
        reported = replace(reported, kind=None)
    # With one value, "rs" is Spearman's correlation and no plural.
    if label.text == "rs" and number.is_point and _ALONE.match(source.prose, end):
        reported, label = replace(reported, kind="rho"), label._replace(plural=False)
        degrees = [replace(each, of="rho") for each in degrees]
    numbers = [*degrees, replace(reported, of_several=label.plural and not number.is_point)]
    if not degrees and label.known and (after := degrees_after(source.prose, end)):
        numbers, end = numbers + _degrees(source, after.degrees, label), after.end
    return Term((min(label.start, number.span[0]), end), tuple(numbers), label.plural, label.qualifier)
