"""The rules by which a number in running text is no result."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..outline import Part
from ..reported import ReportedNumber, Rule
from ..statement import BREAK
from ..text import Span
from .numerals import GAP, SPACE
from .term import Numeral

# A number as round as those on an axis are.
TICK = re.compile(r"(?:[0-9,]*0|[0-9]{1,3}(?:\.[05]0*)?|[0-9]?\.[0-9]5?0*|0?\.0+[0-9]5?0*)%?")

_REACH = 60
_LINE = rf"[\n{BREAK}]"
_DASH = r"[-–−]"
_MONTH = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}\.?"
_PARTS = (
    r"(?i:tables?|fig(?:ure)?s?\.?|stud(?:y|ies)|exp(?:eriment)?s?\.?|sections?|chapters?|appendix|panels?|eqs?\.?"
    r"|equations?|models?|steps?|blocks?|columns?|rows?|hypothes[ie]s|examples?|exercises?|items?|phases?|parts?"
    r"|sessions?|waves?|stages?|groups?|days?|weeks?|times?|types?|levels?|notes?|footnotes?|questions?)"
    r"|SI|No\.|Nos\.|[Vv]ol\.|#|§"
)
_MORE = rf"(?:[A-Z]?[0-9.]+[a-zA-Z]?(?:,|,?{SPACE}(?:and|or|to|through|&)|{SPACE}?{_DASH}){GAP}){{0,6}}"
_WHOLE_LIST = rf"(?:[0-9]{{1,3}}(?:[,;]|{_DASH})\s{{0,9}})*"
_TO = rf"(?:{SPACE}to{SPACE}|{SPACE}?{_DASH}{SPACE}?)"
_ANY = r"[0-9.,]+%?"
_SMALL = "[0-9]{1,2}"
_LEVEL = r"0?\.(?:1|0+[15])0?|(?:1|5|10)%"
_LINE_START = rf"(?:\A|{_LINE})[ •]*"
_NUMBERS_ALONE = r"[-−–0-9.,% ]*"
_CHAPTERS = r"(?i:table|fig(?:ure|\.)|section|equation|example|exercise|chapter)s?|SI"
_INTERVAL = r"(?:C\.?I|HDI|HPD|CrI|[Cc]onf|[Cc]red)"


class _Pattern:
    """Digits that match ``number``, after text that ends as ``before``, and followed by ``after``."""

    def __init__(self, rule: Rule, before: str = "", number: str = ".*", after: str = "") -> None:
        self.rule = rule
        self._before = re.compile(rf"(?:{before})\Z") if before else None
        self._number, self._after = re.compile(number), re.compile(after)

    def fits(self, prose: str, start: int, end: int) -> bool:
        if not (self._number.fullmatch(prose, start, end) and self._after.match(prose, end)):
            return False
        return not self._before or bool(self._before.search(prose, max(start - _REACH, 0), start))


# These hold whatever label stands before the number.
_OUTRIGHT = (
    # 3.5.1, 12:30, 2nd and 16S
    _Pattern("name", number="[0-9]+", after=r":[0-9]{2}|(?:st|nd|rd|th)\b|(?!Hz)[A-Z_]"),
    _Pattern("name", r"(?<![=<>])(?<![=<>]\s)", after=r"\.[0-9]"),
    _Pattern("name", r"[0-9][.:]?", r"[0-9.]+"),
    # V4, x_1, COVID-19 and Table A2.1
    _Pattern("name", r"[^\W\d]|[_^]\(?[-−]?|_\([0-9, ]+|[^\W\d]{2}-|[A-Z][-.]", r"[0-9]+%?"),
    _Pattern("name", r"_|[A-Z]", r"[0-9.]+"),
    _Pattern("name", r"(?:https?:|www\.|doi:|DOI:?\s?|@|\b10\.[0-9]{4}/)\S*"),
    _Pattern("name", number=r"10\.[0-9]{4,5}", after="/"),
    # The level of an interval is part of its label.
    _Pattern(
        "name",
        number=r"[5-9][0-9](?:\.[0-9]+)?%?",
        after=rf"(?:(?<=%)|\s?%|\spercent)[\s-]{{0,9}}(?:[\w-]+\s+){{0,2}}{_INTERVAL}|\s?{_INTERVAL}",
    ),
    _Pattern("name", r"CI\s?\(?", r"9[059]%?", r"(?<=%)|\s?%|\)"),
    _Pattern(
        "formula", after=r" ?(?:[+×·√]|[x−] | \* |\*(?=[0-9]))\s?[0-9(√]|\^[-−0-9]|\([0-9(](?![0-9.]*[%)])"
    ),
    _Pattern("formula", r"[0-9)](?: ?[+×·√] ?| [x*] |\*)|√\(?"),
)

# These hold for a number that has no label.
_UNLABELLED = (
    _Pattern("page", rf"\b(?:pp?\.|pages?){GAP}{_MORE}", "[0-9]+"),
    _Pattern("name", rf"(?i:\bver(?:sion|\.)?|\bv\.?|\bR|SPSS|Stata|SAS|MATLAB|Python){GAP}", "[0-9.]+"),
    _Pattern("reference", rf"\b(?:{_CHAPTERS}){GAP}{_MORE}", "[0-9.]+"),
    _Pattern(
        "reference", rf"(?:\b|(?=[#§]))(?:{_PARTS}){GAP}{_MORE}", _SMALL, r"(?!\s?(?:\(|of\s|/|±)[0-9])"
    ),
    # The number of a list's item, or of a heading
    _Pattern("reference", rf"{_LINE_START}\(?", _SMALL, r"[.)]\s|\s+(?:\|\s+)?[A-Z]"),
    _Pattern("reference", _LINE_START, rf"{_SMALL}\.[0-9]", r"\.?\s+(?:\|\s+)?[A-Z][a-z]"),
    _Pattern(
        "year", "", r"(?:1[6-9]|20)[0-9]{2}", r"(?!\s(?:participants|subjects|patients|people|ms|of)\b)"
    ),
    _Pattern("year", rf"\b{_MONTH}\s|[0-9]/[0-9]+/|(?:19|20)[0-9]{{2}}{_DASH}(?:[0-9]{{2}}-)?", _SMALL),
    _Pattern("year", "", _SMALL, rf"\s{_MONTH}\b|/[0-9]+/[0-9]"),
    _Pattern("year", "[0-9]/", _SMALL, r"/[0-9]"),
    # [3, 4], and a raised number that has lost its height
    _Pattern("citation", rf"[(\[]{_WHOLE_LIST}", "[0-9]{1,3}", r"(?:[,;–-]\s{0,9}[0-9]{1,3})*[)\]]"),
    _Pattern("citation", r"[a-z)][.,]", "[0-9]{1,3}"),
    # A round number on a line without words, or far from any
    _Pattern(
        "axis",
        before=rf"{_LINE_START}{_NUMBERS_ALONE}|  ",
        number=TICK.pattern,
        after=rf"{_NUMBERS_ALONE}(?:{_LINE}|\Z)(?!\s?[a-z(])|   ",
    ),
    _Pattern("threshold", r"[*†‡+] ?", _LEVEL),
    _Pattern(
        "threshold", "", _LEVEL, rf"(?:,?\s(?:and\s)?{_ANY}){{0,2}}\s(?:significance|alpha|α|levels?)\b"
    ),
    _Pattern("threshold", r"(?i:alpha|α|threshold|significance|level)(?:\s[a-z]+){1,3}\s", _LEVEL),
    # A 7-point scale, 3- to 4-year-olds, and 1 = never
    _Pattern("design", after=rf"(?:{_TO}{_ANY})?-(?:[^\W\d]| to|,| and)|\s?=\s?[^\s0-9.−-]"),
    _Pattern("design", r"\bscales?\b[^.;]*(?:from|to|of|between|and|[(–-])\s*", "[0-9]+"),
    # Cut-offs
    _Pattern("design", r"\b(?:above|below|exceed\w*|(?:greater|less|more|fewer)\sthan)\s+", "[0-9.,]+"),
    _Pattern(
        "design", after=r"\s?(?:SDs?|standard\sdeviations?)\s(?:from|above|below|of\sthe|away|or|beyond)"
    ),
    _Pattern(
        "design", r"(?:[<>≤≥]=?|\b(?:at\s(?:least|most)|up\sto|(?:faster|slower|shorter|longer)\sthan))\s?"
    ),
    _Pattern("design", r"(?i:chance|midpoint)(?:\s[a-z]+){0,2}\s\(?(?:i\.e\.,\s)?"),
    _Pattern(
        "design", r"\b(?:paid|compensated|received|payment|reimbursed)(?:\s[a-z]+){0,3}\s[A-Z]{0,2}[$€£]"
    ),
)

_THRESHOLD = re.compile(
    r"(?i)\b(?:considered|deemed|regarded|defined|taken|took|set)\b|threshold|criteri|\balpha\b|α"
    r"|significance\slevels?|levels?\s(?:of\ssignificance|was|is)\b|\b(?:asterisks?|bold\w*|denotes?)\b"
)
_LEGEND = re.compile(r"[*†‡+#]\)?\s{0,3}(?:Significant at |[:=] )?\Z")
_OBSERVED = re.compile(r"(?i)exclu|remov|discard|dropp|missing|agree|\blost\b|on average|resulted")


def outright_rule(numeral: Numeral) -> Rule | None:
    """The rule that sets aside a numeral as part of a name or a formula, if any does."""
    return _first(_OUTRIGHT, numeral)


def unlabelled_rule(numeral: Numeral) -> Rule | None:
    """The rule that sets aside a numeral without a label, by the words round it or the part it is in."""
    is_cited = numeral.source.outline.part(numeral.start) == "references"
    return "citation" if is_cited else _first(_UNLABELLED, numeral)


def is_threshold(prose: str, numbers: Sequence[ReportedNumber], start: int, sentence: Span) -> bool:
    """Whether a claim that begins at ``start`` only states a level: α = .05, or p < .05 in a legend."""
    first = numbers[0]
    if len(numbers) > 1 or first.is_mark:
        return False
    if first.kind == "alpha":
        return first.value <= 0.1
    if first.role != "p" or first.relation == "=":
        return False
    if _LEGEND.search(prose, max(start - _REACH, 0), start):
        return True
    return first.value >= 0.01 and bool(_THRESHOLD.search(prose, *sentence))


def is_design(prose: str, numbers: Sequence[ReportedNumber], sentence: Span, part: Part) -> bool:
    """Whether a claim describes the procedure: it stands there, and names no statistic and no outcome."""
    described = all(each.kind in (None, "quantity", "percent", "minimum", "maximum") for each in numbers)
    measured = any(each.kind == "percent" and each.step < 1 for each in numbers)
    return part == "procedure" and described and not measured and not _OBSERVED.search(prose, *sentence)


def _first(patterns: Sequence[_Pattern], numeral: Numeral) -> Rule | None:
    return next((each.rule for each in patterns if each.fits(numeral.source.prose, *numeral.digits)), None)
