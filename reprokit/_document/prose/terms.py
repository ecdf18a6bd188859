"""Each number of running text as a term: a value with its label, such as F(2, 33) = 4.10 or 87 of 214.

The text is walked once, from numeral to numeral. The first form that fits a numeral reads it, with any
numbers that the form has after it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ..outline import Outline
from ..reported import ReportedNumber, Rule, p_mark
from ..spelling import Vocabulary
from ..statement import BREAK, Array, Number, Row, number_at
from ..statistics import STATISTICS, kind_of, level_of
from ..text import Span
from .customs import Customs
from .degrees import degrees_after, degrees_before
from .labels import LONGEST_LABEL, Label, label_before, noun_before
from .numerals import GAP, NUMERAL, SPACE, SPELLED, VALUE, signed, spelled_number, unit_of
from .set_aside import outright_rule, unlabelled_rule

_RELATION = re.compile(
    rf"(?:(?P<bound>[<>]=?|[≤≥]|=\s?[<>])|(?P<equals>:?=|≈|≃)|(?P<colon>[:,])"
    r"|\b(?P<verb>of|was|were|is|are|averaged|being))"
    rf"{GAP}(?:(?P<sign>[^\w\s(\[)\].,;:=<>~$€£+−–-]{{1,3}} ?)|(?:only|about|approximately){SPACE}|[~$€£(]"
    r"|np\.(?:float|int)64\()?\Z"
)
_LISTED = re.compile(rf"{GAP}(?:,|,?{GAP}(?P<word>and|or|vs\.?|versus)){GAP}[$€£]?")
_PLUS_MINUS = re.compile(rf"(?P<bracket>\()?(?:±|\+/?[-−]){GAP}[$€£]?\Z")
_NAMED_AFTER = re.compile(rf"{SPACE}{{1,9}}\(?(S\.?[DE]\.?M?|s\.[de]\.(?:m\.)?)(?![\w=]| ?[=:])\)?")
_UNIT = r"(?: ?(?:%|[^\W\d]{1,6}(?= ?[-–,;)\]]| to)))?"
_TO = rf"(?:{GAP}(?:[,;]|to\b|and\b|[-–−]{SPACE}|[–]){GAP}|[-−]|{SPACE}{{1,9}}(?:[-−](?=[0-9]))??)"
_UPPER_END = re.compile(rf"{_UNIT}{_TO}[$€£]?(?P<upper>{VALUE})(?![0-9]|\.[0-9])")
_CLOSING = re.compile(rf"{GAP}[)\]]")
_OPENING = re.compile(rf"(?:(?:[=:,]|\b(?:of|was|is|from|between)\b|\bc){GAP})?(?:[(\[]{GAP})?[$€£]?\Z")
_RANGED = re.compile(
    r"(?i)\b(?:rang(?:ed|ing|es?)(?:\s+[a-z]+){0,2}\s+(?:from|between)|aged(?:\s+between)?)\s+\Z"
)
_LIST = rf"{VALUE}(?:(?:{GAP}[,;]{GAP}|{SPACE}{{1,9}}(?=[-−]?\.?[0-9])){VALUE}){{1,200}}"
_VECTOR = re.compile(rf"[(\[]{GAP}{_LIST}{GAP}[)\]](?!{GAP}[=<>≈])")
_MATRIX = re.compile(rf"\[(?:{GAP}\[{GAP}{_LIST}{GAP}\],?){{2,200}}{GAP}\]")
_PARAMETER = r"[^\W\d][^\s≤<]{0,20}"
_BETWEEN = re.compile(rf" ?[≤<] ?({_PARAMETER}(?: [-−] {_PARAMETER})?) ?[≤<] ?({VALUE})")
_OF_TOTAL = re.compile(
    rf"(?:{SPACE}[a-z]+)??{SPACE}+(?:out{SPACE}+)?of{SPACE}+"
    rf"(?:(?:the|all|these|those|our|a total of){SPACE}+)?"
    rf"(?P<total>[0-9]+(?:,[0-9]{{3}})*(?![0-9%-]|\.[0-9])|{SPELLED})"
    r"|/(?P<below>[0-9]+(?:,[0-9]{3})*)(?![0-9/]|\.[0-9])"
)
_PERCENT_AFTER = re.compile(rf"(?:{SPACE}+[a-z-]+){{0,3}}{GAP}[(\[][0-9.]+ ?%[)\];,]")
_COUNTED = re.compile(
    rf"(?:{SPACE}+(?!(?:of|and|or|to|in|for|the|with)\b)[\w-]+){{0,3}}?{SPACE}+"
    r"((?:participant|subject|patient|student|undergraduate|volunteer|respondent|individual|adult|infant|observer"
    r"|(?:fe)?male|boy|girl|case|control|death|animal|rat|observation|worker|person|couple|adolescent)s?"
    r"|(?:wo)?men|people|children|mice)\b"
)
_PLURAL_NOUN = re.compile(rf"(?:{SPACE}+[a-z-]+){{0,2}}?{SPACE}+([a-z]+[^\Ws]s)\b")
# Without an equals sign, only a label of these roles is one, and only these kinds can be whole numbers.
_WORDED_ROLES = ("estimate", "spread", "effect", "test", "p", "df")
_WORDED_WHOLE = ("mean", "median", "sd", "se", "df", "iqr")


@dataclass(frozen=True)
class Term:
    """``span`` begins at its label, if that stands before it. A ``plural`` label may go on over a list."""

    span: Span
    numbers: tuple[ReportedNumber, ...]
    plural: bool = False
    qualifier: Span | None = None
    vector: Array | None = None

    @property
    def head(self) -> ReportedNumber:
        """The number that its label names, and not that number's degrees of freedom."""
        values = (each for each in self.numbers if each.of is None or each.role not in ("df", "count"))
        return next(values, self.numbers[0])


@dataclass(frozen=True)
class _Numeral:
    """``span`` has its sign too, and ``floor`` is where the last term ended."""

    digits: Span
    span: Span
    floor: int
    number: Number


class TermReader:
    """``text`` is the document's own, and ``prose`` its running text with plain signs at the same offsets."""

    def __init__(self, text: str, prose: str, outline: Outline, vocabulary: Vocabulary) -> None:
        self.text, self.prose, self.outline, self.vocabulary = text, prose, outline, vocabulary
        self.customs = Customs(prose)
        self.terms: list[Term] = []
        self.set_aside: dict[Span, Rule] = {}

    def read(self) -> None:
        position = floor = 0
        while match := NUMERAL.search(self.prose, position):
            term = self._term(match, position, floor)
            if isinstance(term, Term):
                self.terms.append(term)
                position = floor = term.span[1]
                continue
            position = match.end()
            if term:
                self.set_aside[match.span()] = term

    def _term(self, match: re.Match[str], position: int, floor: int) -> Term | Rule | None:
        if match["ns"]:
            return self._not_significant(match, floor)
        digits = match.span()
        if match["spelled"]:
            numeral = _Numeral(digits, digits, floor, spelled_number(self.text, digits))
            return self._share(numeral) or (self._count(numeral) if numeral.number.value > 2 else None)
        if test := self._test(digits, floor):
            return test
        span = signed(self.prose, digits[0], position), digits[1]
        number = self._number(span)
        if rule := outright_rule(self.prose, digits) if number else "name":
            return rule
        assert number
        numeral = _Numeral(digits, span, floor, number)
        forms: Sequence[Callable[[_Numeral], Term | Rule | None]] = (
            self._pair,
            self._after_value,
            self._vector,
            self._inequality,
            self._labelled,
            self._listed,
            lambda each: unlabelled_rule(self.prose, each.digits, self.outline.part(each.span[0])),
            self._share,
            self._count,
            self._unlabelled,
        )
        return next(filter(None, (form(numeral) for form in forms)))

    def _number(self, span: Span) -> Number | None:
        return number_at(self.prose, span, self.text)

    def _reported(self, number: Number, kind: str | None, label: str = "") -> tuple[ReportedNumber, int]:
        """The number with its unit, and where the two end. A test or a count has no unit."""
        bare = kind and STATISTICS[kind].role in ("test", "p", "df", "count")
        unit, end = ("", number.span[1]) if bare else unit_of(self.prose, number.span)
        return ReportedNumber(number, kind, label, unit), end

    def _label(self, floor: int, end: int, has_df: bool = False) -> Label:
        return label_before(self.prose, floor, end, self.vocabulary, has_df)

    def _follows(self, numeral: _Numeral, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """The match of the pattern with all that stands between the last term and this numeral."""
        return pattern.fullmatch(self.prose, numeral.floor, numeral.span[0]) if self.terms else None

    def _test(self, digits: Span, floor: int) -> Term | None:
        """A statistic after its degrees of freedom: F(2, 33) = 4.10, χ²(1, N = 90) = 3.2, t_20 = 2.2."""
        found = degrees_before(self.prose, digits[0], floor, lambda end: self._label(floor, end, True))
        if not found or not (number := self._number(found.value)):
            return None
        label = found.label
        degrees = [
            ReportedNumber(each, kind, "N" if kind == "n" else "", of=label.kind or "statistic")
            for kind, span in found.degrees
            if (each := self._number(span))
        ]
        return self._with_label(label, number, degrees)

    def _with_label(self, label: Label, number: Number, degrees: Sequence[ReportedNumber] = ()) -> Term:
        value, end = self._reported(number, label.kind, label.text)
        value = replace(value, of_several=label.plural and not number.is_point)
        numbers = [*degrees, value]
        if not degrees and label.known and (after := degrees_after(self.prose, end)):
            end = after.end
            numbers += [
                ReportedNumber(each, kind, "df" if kind == "df" else "", of=label.kind or "statistic")
                for kind, span in after.degrees
                if (each := self._number(span))
            ]
        return Term((min(label.start, number.span[0]), end), tuple(numbers), label.plural, label.qualifier)

    def _labelled(self, numeral: _Numeral) -> Term | None:
        """M = 3.2, p < .05, SD: 141 ms, OR 2.31, and "the mean delay was 412 ms"."""
        start, end = numeral.span
        relation = _RELATION.search(self.prose, max(start - 60, numeral.floor), start)
        if not relation and not re.search(
            r"[^\W\d][\])]?\s{1,9}[$€£]?\Z", self.prose[max(start - 12, 0) : start]
        ):
            return None
        before = relation.start() if relation else start - (self.prose[start - 1] in "$€£")
        label, number = self._label(numeral.floor, before), numeral.number
        if relation and relation["bound"]:
            at = relation.start("bound") + len(re.sub("[<>≤≥].*", "", relation["bound"]))
            number = self._number((at, end)) or number
        if label.kind == "range" or (label.kind == "interval" and "±" not in self.prose[before:start]):
            label = label._replace(kind=None)
        if relation and (relation["bound"] or relation["equals"]):
            if relation["sign"] and label.kind not in ("t", "z"):
                # What the font does not let us read may be a minus, or a bound.
                label = label._replace(kind=None, known=False)
            elif not label.known and (noun := noun_before(self.prose, numeral.floor, before, 40)):
                label = noun._replace(start=label.start, qualifier=(label.start, before))
            elif not label.known and (relation["bound"] or not label.text):
                return None
            return self._with_label(label, number)
        if relation and relation["sign"]:
            return None
        if not self._is_worded(label, numeral, relation):
            reach = LONGEST_LABEL if relation and relation["verb"] not in (None, "of") else 30
            verb = relation.end("verb") if relation and relation["verb"] == "averaged" else before
            noun = noun_before(self.prose, numeral.floor, verb, reach) if relation else None
            if not noun or (relation and relation["colon"] == "," and noun.kind != "median"):
                return None
            label = noun._replace(start=start)
        return self._with_label(label, number)

    def _is_worded(self, label: Label, numeral: _Numeral, relation: re.Match[str] | None) -> bool:
        """Whether a label before a colon, a verb or nothing at all is that of the number."""
        is_colon = bool(relation and relation["colon"] == ":")
        if not label.kind:
            return label.known and (is_colon or not numeral.number.is_whole) and bool(relation)
        if is_colon and len(label.text) > 1:
            return True
        # Medical journals write "(hazard ratio, 0.74; SD, 0.1)".
        opens_clause = self.prose[max(label.start - 2, 0) : label.start].strip()[-1:] in ("(", "[", ";")
        if relation and relation["colon"] == "," and not (label.text.isupper() or opens_clause):
            return False
        is_letter = len(label.text) == 1 and label.text.isascii() and not is_colon and label.text not in "Mp"
        if is_letter or label.kind == "percent":
            return False
        if numeral.number.is_whole:
            return label.kind in _WORDED_WHOLE
        return STATISTICS[label.kind].role in _WORDED_ROLES or label.kind in (
            "iqr",
            "statistic",
            "aic",
            "bic",
        )

    def _second(self, numeral: _Numeral) -> Number | None:
        """The upper end of a range that starts with the numeral."""
        match = _UPPER_END.match(self.prose, numeral.span[1])
        upper = match and self._number(match.span("upper"))
        if match and upper and upper.value < 0 <= numeral.number.value < -upper.value:
            # In "1.2 –3.4" the dash is no minus, unless a comma or a word parts the two.
            parted = self.prose[numeral.span[1] : upper.span[0]].strip()
            return upper if parted else self._number((upper.span[0] + 1, upper.span[1]))
        return upper or None

    def _ends(self, numeral: _Numeral, upper: Number, kinds: Sequence[str | None], label: Label) -> Term:
        level = level_of(self.prose[max(label.start - 35, numeral.floor) : numeral.span[0]])
        (low, _), (high, end) = self._reported(numeral.number, kinds[0]), self._reported(upper, kinds[1])
        of = "difference" if "difference" in self.prose[label.start : numeral.span[0]] else None
        ends = (
            replace(
                each, label=label.text, unit=high.unit, of=of, level=level if kinds[0] == "lower" else None
            )
            for each in (low, high)
        )
        opened = re.search(r"[(\[][^)\]]*\Z", self.prose[label.start : numeral.span[0]])
        closing = _CLOSING.match(self.prose, end) if opened else None
        return Term((label.start, closing.end() if closing else end), tuple(ends))

    def _pair(self, numeral: _Numeral) -> Term | None:
        """The two ends of an interval, a range or the quartiles: 95% CI 1.4 to 3.8, range = 18–40."""
        start = numeral.span[0]
        if not (upper := self._second(numeral)):
            return None
        floor = max(start - 40, numeral.floor)
        if ranged := _RANGED.search(self.prose, floor, start):
            return self._ends(numeral, upper, STATISTICS["range"].ends, Label(start, ranged[0].split()[0]))
        opening = _OPENING.search(self.prose, floor, start)
        label = self._label(numeral.floor, opening.start() if opening else start)
        if label.kind is None or not STATISTICS[label.kind].ends:
            return None
        # An interval without a level or "confidence" may be one of time.
        if label.text.lower() == "interval" and numeral.number.is_whole:
            return None
        return self._ends(numeral, upper, STATISTICS[label.kind].ends, label)

    def _after_value(self, numeral: _Numeral) -> Term | None:
        """What qualifies the value before it without a label: ± 67, (0.32), [1.42, 3.76] and (40.2%)."""
        start, number = numeral.span[0], numeral.number
        if not self.terms or start - numeral.floor > 20:
            return None
        between, value = self.prose[numeral.floor : start], self.terms[-1].head
        if (sign := _PLUS_MINUS.search(between)) and not between[: sign.start()].strip():
            spread, end = self._reported(number, self.customs.kind("sign", start) or "margin", "±")
            if named := _NAMED_AFTER.match(self.prose, end):
                spread, end = replace(spread, kind=kind_of(named[1]), label=named[1]), named.end()
            return Term((start, end), (spread,))
        if not re.fullmatch(rf"{GAP}[(\[]{GAP}[$€£]?", between) or value.role not in (
            "estimate",
            "effect",
            None,
        ):
            return None
        opening = Label(numeral.floor + len(between) - len(between.lstrip()), "")
        if (upper := self._second(numeral)) and _CLOSING.match(
            self.prose, unit_of(self.prose, upper.span)[1]
        ):
            if number.is_whole and upper.is_whole and not number.value <= value.value <= upper.value:
                return None
            kind = "interval" if value.kind not in ("median", "quantity", "mean", None) else None
            kind = kind or (self.customs.kind("two", start) if value.kind != "mean" else None)
            return self._ends(numeral, upper, STATISTICS[kind].ends if kind else (None, None), opening)
        kind = self.customs.kind("one", start) if value.kind in ("mean", "quantity", None) else None
        spread, end = self._reported(number, kind)
        closing = _CLOSING.match(self.prose, end)
        if (
            closing
            and spread.unit in ("", value.unit)
            and value.unit != "%"
            and (kind or not number.is_whole)
        ):
            return Term((opening.start, closing.end()), (replace(spread, of=value.kind or "quantity"),))
        return None

    def _vector(self, numeral: _Numeral) -> Term | None:
        """Numbers in brackets: (4.64, 45.4, 9.97) and [[1, 2], [3, 4]]."""
        before = self.prose[max(numeral.span[0] - 12, numeral.floor) : numeral.span[0]]
        if not (opening := re.search(r"(?:\[\s*(?=\[))?[(\[]\s*\Z", before)):
            return None
        start = numeral.span[0] - len(opening[0])
        match = _MATRIX.match(self.prose, start) or _VECTOR.match(self.prose, start)
        if not match:
            return None
        lists = re.compile(r"[(\[][^()\[\]]+").finditer(self.prose, *match.span())
        values = (re.compile(VALUE).finditer(self.prose, *each.span()) for each in lists)
        rows = [row for each in values if (row := [n for v in each if (n := self._number(v.span()))])]
        end = re.compile(r"(?:\s?:?[=:,]|\sc)?\s*\Z").search(self.prose, max(start - 9, numeral.floor), start)
        label = self._label(numeral.floor, end.start() if end else start)
        # Whole numbers are references or years.
        if not rows or (not label.known and all(n.is_whole and n.value >= 0 for row in rows for n in row)):
            return None
        placed = [Row(("",), row, [tuple(range(len(row)))]) for row in rows]
        span = label.start if label.known else start, match.end()
        vector = Array([("",)] * max(map(len, rows)), placed, span, corner=label.text)
        numbers = tuple(ReportedNumber(number, label.kind, label.text) for number in vector.numbers)
        return Term(span, numbers, vector=vector)

    def _inequality(self, numeral: _Numeral) -> Term | None:
        """An interval as 3.40 < μ < 5.88."""
        match = _BETWEEN.match(self.prose, numeral.span[1])
        if not match or not (upper := self._number(match.span(2))):
            return None
        ends = ReportedNumber(numeral.number, "lower"), ReportedNumber(upper, "upper")
        return Term((numeral.span[0], match.end()), ends, qualifier=match.span(1))

    def _listed(self, numeral: _Numeral) -> Term | None:
        """A further value under the last label: Ms = 2.97 and 2.77, or M = 836 vs. 689."""
        joint = self._follows(numeral, _LISTED)
        if not joint:
            return None
        last = self.terms[-1]
        head, number = last.head, numeral.number
        if not head.label or head.role == "limit" or last.vector or not head.number.is_point:
            return None
        contrasted = (joint["word"] or "").startswith("v")
        paired = "respectively" in self.prose[slice(*self.outline.sentence(numeral.span))]
        if not (last.plural or contrasted or paired) or (number.is_whole and not head.number.is_whole):
            return None
        value, end = self._reported(number, head.kind, head.label)
        return Term((numeral.span[0], end), (value,), last.plural)

    def _share(self, numeral: _Numeral) -> Term | None:
        """A count with its total: 87 of 214, eleven out of 14, and 87/214."""
        match = _OF_TOTAL.match(self.prose, numeral.span[1]) if numeral.number.is_whole else None
        if not match:
            return None
        span = match.span(match.lastgroup or 0)
        total = self._number(span) if match.string[span[0]].isdigit() else spelled_number(self.text, span)
        # "One of two conditions" describes the design.
        if not total or (total.text.isalpha() and total.value < 10) or numeral.number.text.lower() == "one":
            return None
        if match["below"] and numeral.number.value > total.value:
            return None
        numbers = ReportedNumber(numeral.number, "count"), ReportedNumber(total, "total", of="count")
        return Term((numeral.span[0], match.end()), numbers)

    def _count(self, numeral: _Numeral) -> Term | None:
        """A whole number of people or animals, of ten or more things among the results, or with its percentage."""
        end = numeral.span[1]
        if not numeral.number.is_whole or numeral.number.value < 0 or unit_of(self.prose, numeral.span)[0]:
            return None
        noun = _COUNTED.match(self.prose, end)
        is_many = numeral.number.text[0].isdigit() and numeral.number.value >= 10
        if not noun and is_many and self.outline.part(end) == "results":
            noun = _PLURAL_NOUN.match(self.prose, end)
        if not noun and not _PERCENT_AFTER.match(self.prose, end):
            return None
        return Term(numeral.span, (ReportedNumber(numeral.number, "count", noun[1] if noun else ""),))

    def _unlabelled(self, numeral: _Numeral) -> Term | Rule:
        """A percentage, a quantity with its unit, or a fraction. A bare whole number is of the design."""
        value, end = self._reported(numeral.number, None)
        unit = value.unit or self._unit_of_next(numeral)
        qualified = re.compile(rf"{GAP}(?:±|\+/-|[(\[](?:S[DE]|IQR|range|9[05]%))").match(self.prose, end)
        if numeral.number.is_whole and not unit and not qualified:
            return "design"
        kind = "percent" if unit == "%" else "quantity" if unit else None
        return Term((numeral.span[0], end), (replace(value, kind=kind, unit=unit),))

    def _unit_of_next(self, numeral: _Numeral) -> str:
        """The unit that a number shares with the one after it, as in 836 vs. 689 ms and 310 ± 67 ms."""
        pattern = rf"{GAP}(?:±|vs\.?|versus|and|to|[-–]){GAP}({VALUE})"
        following = re.compile(pattern).match(self.prose, numeral.span[1])
        return unit_of(self.prose, following.span(1))[0] if following else ""

    def _not_significant(self, match: re.Match[str], floor: int) -> Term | None:
        """The mark "ns", after a comma, in brackets, or as "p = ns". After a p-value it adds nothing."""
        before = self.prose[max(match.start() - 30, floor) : match.start()]
        opening = re.search(rf"(?:\b[pP]s?\s?=|(?<=[,;(])){GAP}\Z", before)
        if not opening or re.compile(rf"{GAP}[=<>≥]").match(self.prose, match.end()):
            return None
        start = match.start() - len(opening[0])
        if (
            self.terms
            and self.terms[-1].head.role == "p"
            and not self.prose[floor:start].strip(f" \n,;({BREAK}")
        ):
            return None
        return Term((start, match.end()), (p_mark(self.text[slice(*match.span())], match.span(), ">"),))
