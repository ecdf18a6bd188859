"""Results in running text: chains such as F(2, 33) = 4.10, p = .026, and vectors in brackets."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .spelling import LONGEST_PHRASE, Vocabulary, tokens
from .statement import BOUND, NUMBER, Array, Entry, Number, Read, Row
from .text import Span

# What the prose has in place of a paragraph's end.
BREAK = "\x1e"

_LONGEST_LABEL = 90
_REACH = 4 * _LONGEST_LABEL

_SPACE = r"[ \n\xa0\u2009\u202f]"
_GAP = rf"{_SPACE}{{0,200}}"
_END = r"(?![0-9]|[.:/][0-9]|[A-Za-z]{2}|[⁰¹²³⁴-⁹^_])"
_DECIMAL = r"[-−–]?[0-9]{0,9}\.[0-9]{1,9}"
_PARAMETER = r"[^\W\d][^\s≤<]{0,20}"
_LIST = (
    rf"{NUMBER}(?:(?:{_GAP}(?:[,;]|to|[-–]{_SPACE}){_GAP}|{_SPACE}{{1,9}}|(?<=[0-9])[-–]){NUMBER}){{1,200}}"
)
_RELATION = rf"(?P<bound>{BOUND})|(?P<equals>:?=|≈|:(?={_SPACE})|\b(?:of|was|is)(?={_SPACE}))"
# A line may break after a number's sign, or after a point that starts it.
_LOOSE_NUMBER = rf"(?:[−–]{_SPACE})?{NUMBER}|[-−–]?\.{_SPACE}{{1,20}}[0-9]{{2,9}}"
_JOIN = rf"±|\+/[-−]|to\b|and\b|–|(?<=[0-9])-|,(?={_GAP}{NUMBER}{_GAP}(?:[)\];]|[,.]\s|$))"
_SECOND = rf"{_GAP}(?P<join>{_JOIN}){_GAP}(?P<second>{NUMBER}){_END}"
_VALUE = re.compile(
    # 1.2 < μ < 3.4
    rf"(?P<low>{NUMBER}) ?[≤<] ?(?P<between>{_PARAMETER}(?: [-−] {_PARAMETER})?) ?[≤<] ?(?P<high>{NUMBER})"
    # [[1, 2], [3, 4]] and [1.2, 3.4]
    rf"|(?P<rows>\[(?:{_GAP}\[{_GAP}{_LIST}{_GAP}\],?){{2,200}}{_GAP}\])"
    rf"|[(\[]{_GAP}(?P<list>{_LIST}){_GAP}[)\]](?!{_GAP}[=<>≈])"
    # = 1.2, < .05, = 1.2 ± 0.3 and : 1.2 to 3.4
    rf"|(?:{_RELATION}){_GAP}(?:\((?={NUMBER}\)))?(?P<number>{_LOOSE_NUMBER}){_END}(?:{_SECOND})?"
    # 1.2 ± 0.3
    rf"|(?<![\w.])(?P<mean>{NUMBER}){_GAP}(?:±|\+/[-−]){_GAP}(?P<spread>{NUMBER}){_END}"
    # 1.2 (0.3)
    rf"|(?<![\w.,:^(/-])(?P<centre>{_DECIMAL}){_SPACE}{{1,9}}\((?P<round>{_DECIMAL})\)"
    # 1.2 and 12%, with no sign before them
    r"|(?<![\w.,:^(/-])(?P<bare>[-−–]?[0-9]*\.[0-9]+%?|[0-9]+%)(?![\w.]*[0-9A-Za-z])"
)
_NUMBER = re.compile(NUMBER)
_UPPER_END = re.compile(_SECOND)
_IN_BRACKETS = re.compile(rf"{_SPACE}{{1,9}}\(({_DECIMAL})\)")
_INNER_LIST = re.compile(r"\[[^\[\]]+\]")
# What stands beside a number and is no part of it: a currency, a short unit, or NumPy's name for its type.
_TRIMMINGS = re.compile(r"[$€£]|(?<=[0-9]) ?(?:ms|msec|cm|mm|kg|mg|Hz|°C?)(?!\w)|np\.(?:float|int)64")
_UNIT = re.compile(r"\s?[^\s,;()]{1,12}(?:\s[^\s,;()]{1,12})?(?=[,;]|\s\()")

_DF = r"[0-9]{1,7}(?:\.[0-9]{1,4})?"
# The degrees of freedom after a symbol, in brackets or lowered, with the sample size that may follow.
_BRACKETS = re.compile(
    rf"(?:\s*_?[(\[]\s*(?:df\s*=\s*)?|_)(?P<df1>{_DF})(?:\s*[,;]\s*(?P<df2>{_DF}))?"
    rf"(?:\s*[,;]\s*[Nn]\s*=\s*(?P<n>[0-9,]+))?\s*[)\]]?\s*$"
)
# A test under a mark of its own is still that test: ΔF, F change, F_1, t_Welch.
_VARIANT = re.compile(r"(?<!\w)[Δ∆]?(F|t|χ²)(?:_\w{1,12}|[12]|[ -]change)?$")
# Degrees of freedom that were lowered, in a text that has lost their height: F2,147 and t98.
_FLAT = re.compile(
    rf"(?:(?<=\bF) ?(?=[0-9]+, ?[0-9])|(?<=\bt)(?=[0-9]{{2}}))" rf"(?P<df1>{_DF})(?:, ?(?P<df2>{_DF}))?$"
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_INSIDE_BRACKETS = re.compile(rf"[^\s\d]\d?\s?[(\[]\s*(?:df|{_DF}\s*,\s*[Nn])\s*$")
_REST_OF_BRACKETS = re.compile(rf"(?:\s*[,;]\s*{_DF})?\s*[)\]]\s*(?:[=≈]|{BOUND})")
# The same after the value: "on 3 and 53 DF", "with 12 degrees of freedom" and ", df = 2, 14".
_DF_AFTER = re.compile(
    rf",?\s{{1,9}}(?:on|with)\s(?P<df1>{_DF})(?:\sand\s(?P<df2>{_DF}))?\s(?:DF|df|d\.f\.|degrees?\sof\sfreedom)"
)
_TWO_DF_AFTER = re.compile(
    rf"[,;]\s{{1,9}}(?:df|DF|d\.f\.)\s?=\s?(?P<open>\()?(?P<df1>{_DF})(?:,\s?|\sand\s|/)(?P<df2>{_DF})(?(open)\))"
)

_ARITHMETIC = re.compile(rf"(?!{_SPACE}\({_DECIMAL}\)){_SPACE}?(?:[+*×·/^√]|[-−] |\([0-9(])")
_JOINING = frozenset(["and", "with", "a", "an", "the", "or", "on", "percent", "confidence", "interval", "95"])
_LABEL_START = re.compile(rf"(?<![^\s(\[{BREAK},;:])[\w|]")
_LABEL_END = re.compile(r"(?:\s?:?[=:,]|\sc)$")
_SYMBOL_OF = re.compile(r"(\w{1,4})\([^\W\d][^()]{0,30}\)$")
_LEVEL = re.compile(r"\s*(?:CI|[Cc]onf|[Cc]red|[A-Za-z]+ (?:conf|interval))")
_OF_WHAT = re.compile(r"(?:(?<=CI)|(?<=interval))\s+(?:of|for|on|around)(?:\s+[^\W\d]+){1,5}$")
_TWO = rf"{_GAP}={_GAP}({_DECIMAL}){_GAP}(?:and|vs\.?){_GAP}({_DECIMAL})"
_TWO_GROUPS = re.compile(rf".?\bMs{_TWO}(?:[,;]{_GAP}(S[DE])s{_TWO})?", re.DOTALL)
_SPREAD_IS = re.compile(
    r"(?:\b(?:[Mm]ean|[Aa]verage)s?|\bM)\s(?:\(?(?P<sign>±|\+/[-−])\s?(?:1\s)?|\()"
    r"(?:(?P<SD>S\.?D\b|s\.d\.|standard\sdev)|(?P<SE>S\.?E\.?M?\b|s\.e\.|standard\serr))"
)


@dataclass
class Clause:
    """``span`` runs from its first label to its last number."""

    span: Span
    entries: list[Entry] = field(default_factory=list)


class _Label(NamedTuple):
    """``brackets`` has the numbers that stand in brackets between the label and its value."""

    start: int
    text: str
    brackets: list[Entry]


def find_clauses(prose: str, vocabulary: Vocabulary, read: Read) -> Iterator[Clause | Array]:
    """The clauses in order. One ends where other words intervene, a bracket closes or a label recurs."""
    reader = _Reader(_TRIMMINGS.sub(lambda match: " " * len(match[0]), prose), vocabulary, read)
    clause: Clause | None = None
    for part in reader.parts():
        if clause and isinstance(part, Clause) and reader.goes_on(clause, part):
            clause.span = clause.span[0], part.span[1]
            clause.entries += part.entries
            continue
        yield from [clause] if clause else []
        clause = part if isinstance(part, Clause) else None
        yield from [] if clause else [part]
    yield from [clause] if clause else []


class _Reader:
    def __init__(self, prose: str, vocabulary: Vocabulary, read: Read) -> None:
        self.prose, self.vocabulary, self.read = prose, vocabulary, read
        said = list(_SPREAD_IS.finditer(prose))
        self._spreads = {sign: [m for m in said if bool(m["sign"]) == sign] for sign in (True, False)}

    def parts(self) -> Iterator[Clause | Array]:
        """Each value with its label, as a clause of its own."""
        end = position = 0
        while match := _VALUE.search(self.prose, position):
            floor, position = max(end, match.start() - _REACH), match.end()
            if self._is_in_label(match, floor):
                continue
            if groups := _TWO_GROUPS.match(self.prose, max(match.start() - 3, end)):
                end = position = groups.end()
                yield from self._two_groups(groups)
            elif part := self._part(match, self._label(floor, match.start())):
                end = position = part.span[1]
                yield part

    def goes_on(self, clause: Clause, part: Clause) -> bool:
        between, entry = self.prose[clause.span[1] : part.span[0]], part.entries[0]
        ends_sentence = between.startswith(".") and entry.label != "p"
        if (
            len(between) > _REACH
            or between.count(BREAK) > 1
            or ends_sentence
            or _starts_again(clause.entries, entry)
        ):
            return False
        unit = _UNIT.match(between) if entry.df is None else None
        words = set(tokens(between[unit.end() if unit else 0 :])) - _JOINING
        first = clause.entries[0].label
        if len(clause.entries) == 1 and (not first or len(first) > 3) and "(" in between + entry.label:
            # A value in the sentence, and its spread in brackets: "averaged 8.8 words (SD = 4.8)".
            return len(words) < 7 and not re.search(rf"[.;{BREAK}]\s", between)
        so_far = self.prose[clause.span[0] : part.span[0]]
        return not words and (")" not in between or so_far.count(")") <= so_far.count("("))

    def _is_in_label(self, match: re.Match[str], floor: int) -> bool:
        """As the numbers are in χ²(1, N = 90), F(1.3, 11.7) and 95% CI."""
        if match["equals"] and _INSIDE_BRACKETS.search(self.prose[floor : match.start()][-30:]):
            return True
        if match["bare"] and _REST_OF_BRACKETS.match(self.prose, match.end()):
            return True
        is_percentage = (match["bare"] or match["number"] or "").endswith("%")
        return is_percentage and bool(_LEVEL.match(self.prose, match.end()))

    def _label(self, floor: int, end: int) -> _Label:
        """The longest known label that ends here, or else the last few words."""
        text = _OF_WHAT.sub("", _LABEL_END.sub("", self.prose[floor:end].rstrip(" \n")))
        tail = max(len(text) - 40, 0)
        brackets = _BRACKETS.search(text, tail) or _FLAT.search(text, tail)
        if brackets:
            stem = text[: brackets.start()]
            start = self._known_start(stem)
            # The digit of x_1 is no degree of freedom, if the two together are a word.
            if start is not None and not (brackets[0][0] == "_" and text[start:] in self.vocabulary):
                label = " ".join(stem[start:].split())
                return _Label(floor + start, label, self._degrees(brackets, label, floor))
            if test := _VARIANT.search(stem, max(len(stem) - 20, 0)):
                return _Label(floor + test.start(), test[1], self._degrees(brackets, test[1], floor))
        start = self._known_start(text)
        start = self._unknown_start(text) if start is None else start
        return _Label(floor + start, " ".join(text[start:].split()), [])

    def _known_start(self, text: str) -> int | None:
        known = (at for at in _starts(text) if text[at:] in self.vocabulary)
        return next((at for at in known if not re.search(r"[,;:]\s", text[at:])), None)

    def _unknown_start(self, text: str) -> int:
        symbol = _SYMBOL_OF.search(text, max(len(text) - 40, 0))
        if symbol and symbol[1] in self.vocabulary:
            return symbol.start()
        starts = _starts(text)
        opening = max(text.rfind(mark) for mark in ("\n", BREAK, ", ", "; ", "("))
        after = [at for at in starts if at > opening]
        return after[0] if 0 < len(after) < 6 and opening >= 0 else starts[-1] if starts else len(text)

    def _degrees(self, match: re.Match[str], label: str, offset: int = 0) -> list[Entry]:
        """The entries for the groups df1, df2 and n of a match."""
        spans = {name: match.span(name) for name, text in match.groupdict().items() if text}
        whole = (spans["df1"][0], spans.get("df2", spans["df1"])[1])
        if label in ("t", "r") and _THOUSANDS.fullmatch(match.string, *whole):
            spans = {"df1": whole}
        numbers = {name: self.read((offset + a, offset + b)) for name, (a, b) in spans.items()}
        entries = [Entry(n, label, df=k) for k, name in enumerate(("df1", "df2")) if (n := numbers.get(name))]
        return entries + ([Entry(size, "N")] if (size := numbers.get("n")) else [])

    def _part(self, match: re.Match[str], label: _Label) -> Clause | Array | None:
        if match["rows"] or match["list"]:
            return self._list(match, label)
        if match["number"]:
            return self._equation(match, label)
        if match["bare"]:
            return self._bare(match, label)
        spread = self._spread(match.start(), after_sign=not match["centre"])
        groups = ("centre", "round") if match["centre"] else ("mean", "spread")
        named = dict(zip(groups, (spread and "M", spread), strict=True))
        named = {"low": "lower", "high": "upper"} if match["between"] else named
        entries = [Entry(n, text) for group, text in named.items() if (n := self.read(match.span(group)))]
        return Clause(match.span(), entries) if entries else None

    def _equation(self, match: re.Match[str], label: _Label) -> Clause | None:
        number = self.read((match.start("bound" if match["bound"] else "number"), match.end("number")))
        known = label.text in self.vocabulary
        if number is None or (_ARITHMETIC.match(self.prose, number.span[1]) and not match["second"]):
            return None
        start, text = label.start, label.text
        if (match["equals"] or "").isalpha() and not (known and len(text) > 2):
            start, text = match.start(), ""
        if not (known and text) and (number.is_whole or match["bound"]) and match["equals"] != "=":
            return None
        entries = [*(label.brackets if text else ()), Entry(number, text)]
        if second := self._second(match, text):
            entries[-1] = Entry(number, text or (second.label and "M"))
            return Clause(
                (start, match.end() if match["second"] else second.number.span[1] + 1), [*entries, second]
            )
        end = number.span[1]
        after = _DF_AFTER.match(self.prose, end) or _TWO_DF_AFTER.match(self.prose, end)
        if after and text and not label.brackets:
            degrees = self._degrees(after, text)
            entries += degrees if after["df2"] else [Entry(each.number, "df") for each in degrees]
            end = after.end()
        return Clause((start, end), entries)

    def _second(self, match: re.Match[str], label: str) -> Entry | None:
        """An interval's upper end, or the spread after a value."""
        if match["second"] and self.vocabulary.is_pair(label):
            span, text = match.span("second"), label
        elif match["second"] and match["join"][0] in "±+":
            span, text = match.span("second"), self._spread(match.start(), after_sign=True)
        elif label in ("", "M", "mean") and (
            bracketed := _IN_BRACKETS.match(self.prose, match.end("number"))
        ):
            span, text = bracketed.span(1), self._spread(match.start(), after_sign=False)
        else:
            return None
        number = self.read(span)
        return Entry(number, text) if number else None

    def _two_groups(self, match: re.Match[str]) -> Iterator[Clause]:
        """A clause for each group of "Ms = 2.97 and 2.77, SDs = 0.32 and 0.31"."""
        for mean, spread in ((1, 4), (2, 5)):
            labels = {mean: "M", spread: match[3]}
            entries = [
                Entry(n, text) for k, text in labels.items() if text and (n := self.read(match.span(k)))
            ]
            yield from [Clause(match.span(), entries)] if entries else []

    def _bare(self, match: re.Match[str], label: _Label) -> Clause | None:
        """Medical papers leave out the equals sign: "mean 3.2, SD 1.1, 95% CI 2.9 to 3.5"."""
        number = self.read(match.span())
        if number is None:
            return None
        if len(label.text) < 2 or label.text not in self.vocabulary or label.brackets:
            return Clause(match.span(), [Entry(number, "")])
        upper = _UPPER_END.match(self.prose, match.end()) if self.vocabulary.is_pair(label.text) else None
        numbers = [number, *filter(None, [upper and self.read(upper.span("second"))])]
        return Clause((label.start, numbers[-1].span[1]), [Entry(each, label.text) for each in numbers])

    def _list(self, match: re.Match[str], label: _Label) -> Clause | Array | None:
        inner = [each.span() for each in _INNER_LIST.finditer(self.prose, *match.span())]
        rows = [self._listed(span) for span in (inner if match["rows"] else [match.span("list")])]
        span = label.start, match.end()
        if self.vocabulary.is_pair(label.text) and len(rows) == 1 and len(rows[0]) == 2:
            return Clause(span, [Entry(number, label.text) for number in rows[0]])
        # Whole numbers are references or years, and numbers with a minus between them are arithmetic.
        whole = label.text not in self.vocabulary and all(n.is_whole for row in rows for n in row)
        if whole or re.search(r"[0-9]\s?-\s|[0-9]-", match[0]):
            return None
        placed = [Row(("",), row, [tuple(range(len(row)))]) for row in rows]
        return Array([("",)] * max(map(len, rows)), placed, span, corner=label.text)

    def _listed(self, span: Span) -> list[Number]:
        """A dash between two digits is no minus."""
        spans = [match.span() for match in _NUMBER.finditer(self.prose, *span)]
        spans = [(a + (self.prose[a] in "-–" and self.prose[a - 1].isdigit()), b) for a, b in spans]
        return [number for each in spans if (number := self.read(each))]

    def _spread(self, at: int, after_sign: bool) -> str:
        """What stands after ±, or in brackets, if the document says so, as in "mean (SD)". The last holds."""
        said = self._spreads[after_sign]
        before = bisect_left(said, at, key=re.Match.start)
        kinds = {match.lastgroup or "" for match in (said[before - 1 : before] if before else said[:20])}
        return kinds.pop() if len(kinds) == 1 else ""


def _starts_again(entries: Sequence[Entry], entry: Entry) -> bool:
    """Whether it has no label, repeats one as M_2 does after M_1 and SD, or opens a test of its own."""
    labels = [each.label for each in entries if each.df is None]
    symbols, symbol = [tokens(label)[:1] for label in labels], tokens(entry.label)[:1]
    if not entry.label or entry.label in labels or (symbol in symbols and symbol != symbols[-1]):
        return True
    tested = {each.label for each in entries if each.df is not None}
    # A mean and an SD before a test are those of one group, and the test is of two.
    if ("m",) in symbols or ("sd",) in symbols:
        return entry.df is not None or entry.label in ("t", "F")
    return entry.df is not None and bool(tested) and labels[-1] not in tested


def _starts(text: str) -> list[int]:
    """Where a label that ends with the text may start."""
    floor = max(text.rfind(BREAK), len(text) - _LONGEST_LABEL, 0)
    return [match.start() for match in _LABEL_START.finditer(text, floor)][-LONGEST_PHRASE:]
