"""The rules by which a number in running text is no result."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..outline import Part
from ..reported import ReportedNumber, Rule
from ..statement import BREAK
from ..text import Span
from .numerals import GAP, SPACE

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
_ANY = r"[0-9.,]+"

_Pattern = tuple[Rule, re.Pattern[str] | None, re.Pattern[str], re.Pattern[str]]


def _rule(name: Rule, before: str = "", number: str = ".*", after: str = "") -> _Pattern:
    return name, re.compile(f"(?:{before})\\Z") if before else None, re.compile(number), re.compile(after)


# These hold whatever label stands before the number.
_OUTRIGHT = (
    _rule("name", r"(?:https?:|www\.|doi:|DOI:?\s?|@|\b10\.[0-9]{4}/)\S*"),
    _rule("name", after=r"\.[0-9]|:[0-9]{2}|(?:st|nd|rd|th)\b|[A-Z_^]"),
    _rule("name", r"[0-9][.:]|[0-9]", r"[0-9.]+"),
    _rule("name", r"[^\W\d]|[_^]\(?[-−]?|_\([0-9, ]+|[^\W\d]{2}-|[A-Z]-", r"[0-9]+%?"),
    _rule("name", r"_|[A-Z]", r"[0-9.]+"),
    # The level of an interval is part of its label.
    _rule("name", "", r"[5-9][0-9](?:\.[0-9]+)?%?", rf"(?: ?%| percent)?[\s-]{{0,9}}(?:[\w-]+\s+){{0,2}}(?:C\.?I|HDI|HPD|CrI|[Cc]onf|[Cc]red)"),
    _rule("name", r"CI\s?\(?", r"9[059]%?", r"(?:(?<=%)|\s?%|\))"),
    _rule("formula", after=rf" ?(?:[+*×·^√]|[x−] )\s?[0-9(√]|\([0-9(](?![0-9.]*[%)])"),
    _rule("formula", r"[0-9)] ?[+*×·√] ?|[0-9)] x |√\(?"),
)  # fmt: skip

# These hold for a number that has no label.
_UNLABELLED = (
    _rule("page", rf"\b(?:pp?\.|pages?){GAP}{_MORE}", "[0-9]+"),
    _rule("name", rf"(?i:\bver(?:sion|\.)?|\bv\.?|\bR|SPSS|Stata|SAS|MATLAB|Python){GAP}", _ANY),
    _rule("reference", rf"(?:\b|(?=[#§]))(?:{_PARTS}){GAP}{_MORE}", r"[0-9]{1,2}", r"(?!\s?(?:\([0-9]|of\s[0-9]|/|±))"),
    _rule("reference", rf"\b(?:(?i:table|fig(?:ure|\.)|section|equation|example|exercise|chapter)s?|SI){GAP}{_MORE}", _ANY),
    _rule("reference", rf"(?:\A|{_LINE})[ •]*\(?", r"[0-9]{1,2}", r"[.)]\s|\s+(?:\|\s+)?[A-Z]"),
    _rule("reference", rf"(?:\A|{_LINE}) *", r"[0-9]{1,2}\.[0-9]", r"\.?\s+(?:\|\s+)?[A-Z][a-z]"),
    _rule("year", "", r"(?:1[6-9]|20)[0-9]{2}", r"(?!\s(?:participants|subjects|patients|people|ms|of)\b)"),
    _rule("year", rf"\b{_MONTH}\s|[0-9]/[0-9]+/|(?:19|20)[0-9]{{2}}{_DASH}(?:[0-9]{{2}}-)?", "[0-9]{1,2}"),
    _rule("year", "", "[0-9]{1,2}", rf"\s{_MONTH}\b|/[0-9]+/[0-9]"),
    _rule("year", "[0-9]/", "[0-9]{1,2}", r"/[0-9]"),
    _rule("citation", rf"[(\[]{_WHOLE_LIST}", "[0-9]{1,3}", rf"(?:(?:[,;]|{_DASH})\s{{0,9}}[0-9]{{1,3}})*[)\]]"),
    _rule("citation", r"[a-z)][.,]", "[0-9]{1,3}"),
    _rule("axis", rf"(?:\A|{_LINE})[-−0-9.,% ]*|  ", _ANY + "%?", rf"[-−0-9.,% ]*(?:{_LINE}|\Z)(?!\s?[a-z(])|   "),
    _rule("threshold", r"[*†‡+] ?", r"0?\.(?:1|0+[15])0?"),
    _rule("threshold", "", r"0?\.(?:1|0+[15])0?|(?:1|5|10)%", rf"(?:,?\s(?:and\s)?{_ANY}%?){{0,2}}\s(?:(?:significance|alpha|α)\b|levels?\b)"),
    _rule("threshold", r"(?i:alpha|α|threshold|significance|level)(?:\s[a-z]+){1,3}\s", r"0?\.(?:1|0+[15])0?|(?:1|5|10)%"),
    _rule("design", "", _ANY, rf"(?:{_TO}{_ANY})?-(?:[^\W\d]| to|,| and)|\s?=\s?[^\s0-9.−-]"),
    _rule("design", "", _ANY, r"\s?(?:SDs?|standard\sdeviations?)\s(?:from|above|below|of\sthe|away|or|beyond)"),
    _rule("design", r"\b(?:paid|compensated|received|payment|reimbursed)(?:\s[a-z]+){0,3}\s[A-Z]{0,2}[$€£]"),
    _rule("design", r"(?i:chance|midpoint)(?:\s[a-z]+){0,2}\s\(?(?:i\.e\.,\s)?"),
    _rule("design", rf"(?:[<>≤≥]=?|\b(?:at\s(?:least|most)|up\sto|(?:faster|slower|shorter|longer)\sthan))\s?"),
)  # fmt: skip

_THRESHOLD = re.compile(
    r"(?i)\b(?:considered|deemed|regarded|defined|taken|took|set)\b|threshold|criteri|\balpha\b|α"
    r"|(?:significance|significant\sat\sthe)\slevels?|levels?\s(?:of\ssignificance|was|is)|\bindicates?\b|\bdenotes?\b"
)
_LEGEND = re.compile(r"[*†‡+#]\)?\s{0,3}(?:Significant at |[:=] )?\Z")
_OBSERVED = re.compile(r"(?i)exclu|remov|discard|dropp|missing|agree|\blost\b|on average|resulted")


def outright_rule(prose: str, digits: Span) -> Rule | None:
    """The rule that sets aside these digits as part of a name or a formula, if any does."""
    return _first(_OUTRIGHT, prose, digits)


def unlabelled_rule(prose: str, digits: Span, part: Part) -> Rule | None:
    """The rule that sets aside a number without a label, by the words round it or its part of the document."""
    return "citation" if part == "references" else _first(_UNLABELLED, prose, digits)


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
    """Whether a claim describes the procedure: it stands there, names no statistic, and tells of no outcome."""
    described = all(each.kind in (None, "quantity", "percent", "minimum", "maximum") for each in numbers)
    measured = any(each.kind == "percent" and each.step < 1 for each in numbers)
    return part == "procedure" and described and not measured and not _OBSERVED.search(prose, *sentence)


def _first(patterns: Sequence[_Pattern], prose: str, digits: Span) -> Rule | None:
    start, end = digits
    before, number = prose[max(start - _REACH, 0) : start], prose[start:end]
    for rule, left, whole, right in patterns:
        if whole.fullmatch(number) and right.match(prose, end) and (not left or left.search(before)):
            return rule
    return None
