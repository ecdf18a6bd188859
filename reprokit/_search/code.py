"""What a document's code and labels say of the columns. It is matched as text, and never run."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from .._audit.conventions import attempt
from .._spec.expressions import parse_expression
from ..stats._linear.tokens import quoted
from .clues import Scanned
from .data import Data

NAME = r"(?:`[^`\n]{1,80}`|(?<![\w.])[^\W\d][\w.]{0,80})"

_MOST_DERIVED = 30
_MOST_FILTERS = 40
_MOST_LINES = 3_000
_LONGEST = 600
_ASSIGNMENT = re.compile(
    rf"({NAME})['\"\]]{{0,3}}[ \t]*(?:<-|=(?!=))[ \t]*+(?![-−<]?[0-9.]++(?! ?[-*/] ?[A-Za-z(]))"
)
_OWNED = re.compile(
    r"(?<![\w.])[\w.]{1,40}(?:\$|\[\[?(['\"])([^'\"\n]{1,80})\1\]\]?)|\b(?:np|math|df|data)\."
)
_FUNCTIONS = {"ln": "log", "lg10": "log10", "mean": "rowMeans", "sum": "rowSums", "rowmean": "rowMeans"}
_CHOOSING = re.compile(r"(?i:\b(?:filter|subset|query)\s*\(|\bwhere\b|\bif\b)|\w\[")
_COMPARISON = re.compile(
    rf"({NAME})[ \t]*(==?|[!~^]=|[<>]=?)[ \t]*"
    r"(?:['\"“‘]([^'\"”’\n]{1,60})['\"”’]|(-?[0-9]{1,12}(?:\.[0-9]{1,12})?))"
)
_BETWEEN_NAMES = re.compile(r"[\s,;'\"`+*|&“”]*(?:and\s+)?['\"`“]?")


def argument(text: str, start: int) -> str:
    """The code from here to a comma, a closing bracket or the end of a line that nothing continues."""
    depth = 0
    for at in range(start, min(start + _LONGEST, len(text))):
        mark = text[at]
        depth += (mark in "([") - (mark in ")]")
        broken = mark == "\n" and not re.search(r"[-+*:~/]\s*$", text[start:at])
        if depth < 0 or (depth == 0 and (mark in ",;#" or broken)):
            return text[start:at]
    return text[start : start + _LONGEST]


def without_owners(code: str) -> str:
    """``d$x``, ``d['x']`` and ``np.log`` as ``x`` and ``log``."""
    return _OWNED.sub(lambda match: quoted(match[2]) if match[2] else "", code)


def expression(code: str, data: Data, derived: Sequence[str] = ()) -> str | None:
    """The code as an expression of a spec, if it is arithmetic on the columns."""

    def respelled(match: re.Match[str]) -> str:
        several = "," in match[2] or match[1].lower() not in ("mean", "sum")
        return f"{_FUNCTIONS.get(match[1].lower(), match[1].lower()) if several else match[1].lower()}("

    text = re.sub(r"\b([A-Za-z]\w{1,8})\((?=([^()]*))", respelled, " ".join(without_owners(code).split()))
    text = re.sub(r"^I\((.*)\)$", r"\1", text.rstrip(". "), flags=re.IGNORECASE)
    parsed = attempt(lambda: parse_expression(text))
    if (
        parsed
        and parsed.calls
        and parsed.columns
        and all(data.column(n) or n in derived for n in parsed.columns)
    ):
        return text
    return None


def assignments(text: str) -> Iterator[tuple[int, str, str]]:
    """The place, the name and the code of each."""
    for match in islice(_ASSIGNMENT.finditer(text), _MOST_LINES):
        yield match.start(), match[1].strip("`"), argument(text, match.end())


def derivations(text: str, data: Data) -> dict[str, str]:
    found: dict[str, str] = {}
    for _, name, code in assignments(text):
        if len(found) < _MOST_DERIVED and not data.column(name) and (own := expression(code, data, [*found])):
            found.setdefault(name, own)
    return found


def filters(text: str, data: Data) -> list[tuple[int, str]]:
    """The conditions by which code chooses rows, each with its place."""
    found = []
    for start in islice(_CHOOSING.finditer(text), _MOST_LINES):
        code = without_owners(text[start.end() : start.end() + 200].partition("\n")[0])
        parts = []
        for match in _COMPARISON.finditer(code):
            operator = {"=": "==", "~=": "!=", "^=": "!="}.get(match[2], match[2])
            if (name := data.column(match[1].strip("`"))) and "\\" not in match[0]:
                parts.append(f"{quoted(name)} {operator} {match[4] or f'{chr(34)}{match[3]}{chr(34)}'}")
        if parts:
            found.append((start.start(), (" | " if re.search(r"\||\bor\b", code) else " & ").join(parts)))
    return found[:_MOST_FILTERS]


@dataclass(frozen=True)
class Listing:
    """Columns that are named together."""

    at: int
    columns: tuple[str, ...]


def spelled(text: str, data: Data) -> Iterator[Listing]:
    """Each run of columns' names with only punctuation between them. ``a TO d`` and ``x1-x4`` are ranges."""
    order = list(data.table.columns)
    words = set(re.findall(r"\w+", text.casefold()))
    present = (name for name in order if name and words.issuperset(re.findall(r"\w+", name.casefold())))
    if not (names := sorted(present, key=len, reverse=True)):
        return
    choices = "|".join(re.escape(name) if len(name) < 3 else f"(?i:{re.escape(name)})" for name in names)
    by_case = {name.casefold(): name for name in order}
    run: list[str] = []
    start = end = 0
    for match in re.finditer(rf"(?<!\w)(?:{choices})(?!\w)", text):
        name = match[0] if match[0] in data.table.columns else by_case.get(match[0].casefold())
        gap = text[end : match.start()] if match.start() - end < 60 else "."
        if run and name and (gap.strip() == "TO" or gap in ("-", "--")):
            run += order[order.index(run[-1]) + 1 : order.index(name)]
        elif not (run and _BETWEEN_NAMES.fullmatch(gap)):
            yield from [Listing(start, tuple(dict.fromkeys(run)))] if run else []
            run, start = [], match.start()
        run, end = [*run, *([name] if name else [])], match.end()
    yield from [Listing(start, tuple(dict.fromkeys(run)))] if run else []


def listings(reading: Scanned, data: Data) -> list[Listing]:
    """The lists of names in the text, and the columns that each table's labels and headings name."""
    found, mentions = list(spelled(reading.text, data)), reading.mentions(data)
    for array in reading.arrays:
        rows = [" ".join(row.labels) for row in array.rows[:200]]
        for labels in (rows, [" ".join(reversed(heading)) for heading in array.headings]):
            names = dict.fromkeys(name for label in labels for name in mentions.surely_in(label))
            found.append(Listing(array.span[0], tuple(names)))
    return [each for each in found if len(each.columns) > 1]
