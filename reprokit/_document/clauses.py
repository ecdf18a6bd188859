"""Results in running text: chains such as F(2, 33) = 4.10, p = .026, and vectors in brackets."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from .line_tables import Read
from .spelling import LONGEST_PHRASE, Vocabulary, tokens
from .statement import BOUND, NUMBER, Array, Entry, Number, Row
from .text import Span

# What the prose has in place of a paragraph's end.
BREAK = "\x1e"

_SPACE = r"[ \n\xa0\u2009\u202f]"
_GAP = rf"{_SPACE}{{0,200}}"
_NUMBER = re.compile(NUMBER)
_END = r"(?![0-9]|[.:/][0-9]|[A-Za-z]{2}|[⁰¹²³⁴-⁹^_])"
_LIST = rf"{NUMBER}(?:(?:{_GAP}(?:[,;]|to){_GAP}|{_SPACE}{{1,9}}|(?<=[0-9])–){NUMBER}){{1,200}}"
_ROWS = rf"\[(?:{_GAP}\[{_GAP}{_LIST}{_GAP}\],?){{2,200}}{_GAP}\]"
_VALUE = re.compile(
    rf"(?P<low>{NUMBER}) ?[≤<] ?(?P<between>[^\W\d][^\s≤<]{{0,20}}) ?[≤<] ?(?P<high>{NUMBER})"
    rf"|(?P<rows>{_ROWS})"
    rf"|[(\[]{_GAP}(?P<list>{_LIST}){_GAP}[)\]](?!{_GAP}[=<>≈])"
    rf"|(?:(?P<bound>{BOUND})|(?P<equals>:?=|≈|:(?={_SPACE})|\b(?:of|was|is)(?={_SPACE})))"
    rf"{_GAP}(?:\((?={NUMBER}\)))?(?P<number>(?:[−–] )?{NUMBER}){_END}"
    rf"(?:{_GAP}(?P<join>±|\+/[-−]|to\b|–|,(?={_GAP}{NUMBER}{_GAP}[)\];])){_GAP}(?P<second>{NUMBER}){_END})?"
    rf"|(?<![\w.])(?P<mean>{NUMBER}) ?(?:±|\+/[-−]) ?(?P<spread>{NUMBER}){_END}"
    r"|(?<![\w.,:^(/-])(?P<bare>[-−–]?[0-9]*\.[0-9]+%?|[0-9]+%)(?![\w.]*[0-9A-Za-z])"
)
_DF = r"[0-9]{1,7}(?:\.[0-9]{1,4})?"
# The degrees of freedom after a symbol, in brackets or lowered, with the sample size that may follow.
_BRACKETS = re.compile(
    rf"(?:\s*_?[(\[]\s*(?:df\s*=\s*)?|_)(?P<df1>{_DF})(?:\s*[,;]\s*(?P<df2>{_DF}))?"
    rf"(?:\s*[,;]\s*[Nn]\s*=\s*(?P<n>[0-9,]+))?\s*[)\]]?\s*$"
)
_INSIDE_BRACKETS = re.compile(rf"[^\s\d]\d?\s?[(\[]\s*(?:df|{_DF}\s*,\s*[Nn])\s*$")
_ARITHMETIC = re.compile(rf"{_SPACE}?(?:[+*×·/^√]|[-−] |\([0-9(])")
_JOINING = frozenset(["and", "with", "a", "an", "the", "or", "on", "percent", "confidence", "interval", "95"])
_LABEL_START = re.compile(rf"(?<![^\s(\[{BREAK},;:])[\w|]")
_LEVEL = re.compile(r"\s*(?:CI|[Cc]onf|[Cc]red|[A-Za-z]+ (?:conf|interval))")
_BEFORE_LIST = re.compile(r"(?:\s?:?[=:,]|\sc)$")
_OF_WHAT = re.compile(r"(?:(?<=CI)|(?<=interval))\s+(?:of|for|on|around)(?:\s+[^\W\d]+){1,5}$")
_LONGEST_LABEL = 90


@dataclass
class Clause:
    """``span`` runs from its first label to its last number."""

    span: Span
    entries: list[Entry] = field(default_factory=list)


def find_clauses(prose: str, vocabulary: Vocabulary, read: Read) -> Iterator[Clause | Array]:
    """The clauses in order. One ends where other words intervene, a bracket closes or a label recurs."""
    clause: Clause | None = None
    end = 0
    for match in _VALUE.finditer(prose):
        floor = max(end, match.start() - 4 * _LONGEST_LABEL)
        before = prose[floor : match.start()]
        if _INSIDE_BRACKETS.search(before[-30:]) and match["equals"]:
            continue
        if (match["bare"] or match["number"] or "").endswith("%") and _LEVEL.match(prose, match.end()):
            continue
        start, label, brackets = _label(before, floor, vocabulary, read)
        found = _entries(match, prose, label, vocabulary, read)
        if isinstance(found, Array):
            found.span, found.corner = (start, match.end()), label
            yield from [clause] if clause else []
            yield found
            clause = None
        elif found:
            unlabelled = not found[0].label or match["between"] or match["mean"]
            start = match.start() if unlabelled else start
            if clause and not _goes_on(clause, prose[clause.span[1] : start], found[0], match):
                yield clause
                clause = None
            clause = Clause(
                (clause.span[0] if clause else start, match.end()), clause.entries if clause else []
            )
            clause.entries += found if unlabelled else [*brackets, *found]
        else:
            continue
        end = match.end()
    yield from [clause] if clause else []


def _label(before: str, floor: int, vocabulary: Vocabulary, read: Read) -> tuple[int, str, list[Entry]]:
    """Where the label starts, its text, and the numbers in its brackets. The longest known one is taken."""
    text = _OF_WHAT.sub("", _BEFORE_LIST.sub("", before.rstrip(" \n")))
    brackets = _BRACKETS.search(text, max(len(text) - 40, 0))
    stem = text[: brackets.start()] if brackets else text
    starts = [
        m.start() for m in _LABEL_START.finditer(stem, max(stem.rfind(BREAK), len(stem) - _LONGEST_LABEL, 0))
    ]
    starts = starts[-LONGEST_PHRASE:]
    known = next(
        (at for at in starts if stem[at:] in vocabulary and not re.search(r"[,;] ", stem[at:])), None
    )
    if brackets and (known is None or (text[brackets.start()] == "_" and text[known:] in vocabulary)):
        brackets, stem = None, text
    if known is None:
        line = max(stem.rfind("\n"), stem.rfind(BREAK), stem.rfind(", "), stem.rfind("; "), stem.rfind("("))
        whole = [at for at in starts if at > line]
        known = whole[0] if 0 < len(whole) < 6 and line >= 0 else starts[-1] if starts else len(stem)
    label, entries = " ".join(stem[known:].split()), []
    for position, name in enumerate(("df1", "df2", "n")):
        if brackets and brackets[name]:
            number = read((floor + brackets.start(name), floor + brackets.end(name)))
            entries += (
                [Entry(number, "N") if name == "n" else Entry(number, label, df=position)] if number else []
            )
    return floor + known, label, entries


def _entries(
    match: re.Match[str], prose: str, label: str, vocabulary: Vocabulary, read: Read
) -> list[Entry] | Array:
    def labelled(*pairs: tuple[str, str]) -> list[Entry]:
        return [Entry(number, name) for group, name in pairs if (number := read(match.span(group)))]

    if match["between"]:
        return labelled(("low", "lower"), ("high", "upper"))
    if match["mean"]:
        return labelled(("mean", ""), ("spread", ""))
    if match["bare"]:
        return labelled(("bare", label if vocabulary.is_pair(label) else ""))
    if match["rows"] or match["list"]:
        spans = [m.span() for m in re.compile(r"\[[^\[\]]+\]").finditer(prose, *match.span())]
        rows = [_listed(prose, span, read) for span in (spans if match["rows"] else [match.span("list")])]
        if vocabulary.is_pair(label) and len(rows) == 1 and len(rows[0]) == 2:
            return [Entry(number, label) for number in rows[0]]
        if label not in vocabulary and all(number.is_whole for row in rows for number in row):
            return []
        width = max(map(len, rows))
        return Array(
            [("",)] * width, [Row(("",), row, [tuple(range(len(row)))]) for row in rows], match.span()
        )
    known, spoken = label in vocabulary, (match["equals"] or "").isalpha()
    number = read((match.start("bound" if match["bound"] else "number"), match.end("number")))
    if number is None or _ARITHMETIC.match(prose, match.end("number")):
        return []
    if spoken and not (known and len(label) > 2):
        return [] if number.is_whole else [Entry(number, "")]
    if not known and (number.is_whole or match["bound"]) and match["equals"] != "=":
        return []
    entries = [Entry(number, label)]
    if match["second"] and (vocabulary.is_pair(label) or match["join"][0] in "±+"):
        entries += labelled(("second", label if vocabulary.is_pair(label) else ""))
    return entries


def _listed(prose: str, span: Span, read: Read) -> list[Number]:
    """A dash between two digits is no minus."""
    spans = [match.span() for match in _NUMBER.finditer(prose, *span)]
    spans = [(a + 1, b) if prose[a] == "–" and prose[a - 1].isdigit() else (a, b) for a, b in spans]
    return [number for each in spans if (number := read(each))]


def _goes_on(clause: Clause, between: str, entry: Entry, match: re.Match[str]) -> bool:
    labels = [each.label for each in clause.entries if each.df is None]
    if len(between) > 4 * _LONGEST_LABEL or (entry.label and entry.label in labels[:-1]):
        return False
    words = set(tokens(between)) - _JOINING
    if labels == [""] and entry.label:
        # A value in the sentence, and its spread in brackets: "averaged 8.8 words (SD = 4.8)".
        return (
            len(words) < 7 and not re.search(rf"[.;{BREAK}]\s", between) and "(" in between + entry.label
        ) or not words
    if words or not entry.label or between.count(BREAK) > 1:
        return False
    return entry.label != labels[-1] and between.count(")") <= between.count("(")
