"""What the text of one cell can mean."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from ..._core.text import normal_name

Shape: TypeAlias = Literal["blank", "missing", "number", "date", "text"]

# Letter case counts: Na is sodium.
MISSING = frozenset(
    ("", ".", "NA", "N/A", "n/a", "#N/A", "#NA", "<NA>", "NaN", "nan", "NAN", "-nan", "NULL", "null", "\\N")
) | {"#NULL!"}  # What SPSS writes for a missing cell when it saves a workbook.
# What stands in a workbook's cell for a formula that has no value.
UNCOMPUTED = "#FORMULA!"

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\0-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u202a-\u202e\ufeff]")
_ASCII = str.maketrans("０１２３４５６７８９．，＋－％−–‐‑’", "0123456789.,+-%----'")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[$€£¥₹]?) ?(?P<late>-?)(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.])?)"
    r"(?:(?:[eE]|[dD](?=[-+]))(?P<power>[-+]?[0-9]+))? ?(?P<after>[%‰$€£¥₹]?)"
)
_SIMPLE = re.compile(r"-?[0-9]{1,30}(?:\.[0-9]{1,30})?")
_INFINITY = re.compile(r"([-+]?)(?:inf|infinity|∞)", re.IGNORECASE)
_WITH_POINT = re.compile(
    r"(?:[0-9]+|[1-9][0-9]{0,2}([,' ])[0-9]{3}(?:\1[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})"
    r"(?:\.[0-9]*)?|\.[0-9]+"
)
_WITH_COMMA = re.compile(r"(?:[0-9]+|[1-9][0-9]{0,2}([.' ])[0-9]{3}(?:\1[0-9]{3})*)(?:,[0-9]+)?|,[0-9]+")
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
_DATE = re.compile(
    rf"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\ )?
    (?: \d{{4}}([-/.])\d\d?\1\d\d? | \d\d?([-/.])\d\d?\2(?:\d\d){{1,2}} | \d{{4}}[-/]\d\d | \d\d?/\d{{4}}
      | \d{{4}}[-\ ]?(?:q[1-4]|[mw]\d\d?) | q[1-4][-\ ]\d{{4}} | \d{{4}}年\d\d?月(?:\d\d?日)?
      | (?:\d\d?(?:st|nd|rd|th|\.)?[-\ ]?)?{_MONTH}[-\ ,]*(?:\d\d){{1,2}}
      | {_MONTH}\ \d\d?(?:st|nd|rd|th)?,?\ \d{{4}} | \d{{4}}[-\ ]{_MONTH}(?:[-\ ]\d\d?)?
    )(?:[t\ ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?\ ?(?:[ap]m|z|utc|[-+]\d\d:?(?:\d\d)?)?)?""",
    re.VERBOSE | re.IGNORECASE,
)
_LONGEST = 400

_UNIT = (
    r"(?:[kcmdnpµμu]?(?:g|m|l|L|s|mol|M|Pa|Hz|V|A|W|J|N|eq|Eq|cal|bar)|[MG](?:Pa|Hz|W|J)|h|hrs?|hours?|mins?"
    r"|minutes?|secs?|seconds?|days?|weeks?|months?|yrs?|years?|in|inch|inches|ft|lbs?|oz|mph|ppm|ppb|mmHg"
    r"|bpm|rpm|psi|ha|°[CF]?|℃|deg|K|U|IU|units?|pcs|count|points?|percent|USD|EUR|GBP|CHF|[%‰$€£¥])\^?[23²³]?"
)
# These two are slow to compile and seldom needed, so that is left to their first use.
UNIT = rf"{_UNIT}(?: ?[/·] ?{_UNIT}){{0,3}}"
_MEASURE = rf"([-+−]?[0-9.,]*[0-9]) ?({UNIT})"
_DECORATED = re.compile(r"[<>≤≥~≈(]?=? ?[-+−]?[0-9]*[.,]?[0-9]+(?:[-)*†‡]{0,3}| ?(?:±|\+/-) ?[0-9.,]+)")
_STAND_IN = re.compile(r"[^a-z]*|[-+<>]?\d.*|.*\d[.,]\d.*|n\.?[ad]\.?|missing|none|bdl|tbd", re.IGNORECASE)
_MARK = re.compile(
    r"[-–—?*/]+|#.+[!?]|n\.?/?[adr]\.?|<? ?(bdl|bql|blq|lo[dq]|dl)|trace|below \w+( \w+)?|not \w+"
    r"|missing|pending|tb[ad]|unknown|error|failed|invalid|absent"
    r"|refused|declined|skip(ped)?|dk|don.?t know|no (answer|data|response)",
    re.IGNORECASE,
)


class Stored(str):
    """A number that a workbook stores as a number, so that its point is a decimal point."""

    __slots__ = ()


class Reading(NamedTuple):
    """A number as ``float`` takes it, if the decimal mark is a point and if it is a comma."""

    point: str | None
    comma: str | None
    symbol: str = ""


def clean(cell: str) -> str:
    """Without stray spaces and invisible characters, in one Unicode form."""
    if cell.isascii() and cell.isprintable() and "  " not in cell:
        return cell.strip()
    return normal_name(cell if cell.isprintable() else _INVISIBLE.sub("", cell))


def read_number(text: str) -> Reading | None:
    """``text`` is clean. A percent or currency sign is set aside, and does not scale the number."""
    if _SIMPLE.fullmatch(text) and text[-4:-3] != ".":
        return Reading(text, None if "." in text else text)
    text = text if text.isascii() else text.translate(_ASCII)
    match = _NUMBER.fullmatch(text) if len(text) <= _LONGEST else None
    if match is None:
        infinite = _INFINITY.fullmatch(text)
        return Reading(f"{infinite[1]}inf", f"{infinite[1]}inf") if infinite else None
    if (match["late"] and (match["sign"] or not match["before"])) or (match["before"] and match["after"]):
        return None
    sign, digits = match["sign"] + match["late"], match["digits"]
    power = f"e{match['power']}" if match["power"] else ""
    point = comma = None
    if _WITH_POINT.fullmatch(digits) and not (power and "," in digits):
        point = sign + re.sub("[,' ]", "", digits) + power
    if _WITH_COMMA.fullmatch(digits) and not (power and "." in digits):
        comma = sign + re.sub("[.' ]", "", digits).replace(",", ".") + power
    return Reading(point, comma, match["before"] + match["after"]) if point or comma else None


def rough_value(cell: str) -> float | None:
    """A cell's number with no regard to its column: by a decimal point, if that fits."""
    reading = read_number(clean(cell))
    return float(reading.point or reading.comma or 0) if reading else None


def is_stand_in(text: str) -> bool:
    """Whether a text is of the sort that people put in a number's place: ?, n.d., <5."""
    return _STAND_IN.fullmatch(text) is not None or is_mark(text)


def is_mark(text: str) -> bool:
    """Whether a text is a stand-in that would be no name of a column or a group either."""
    return _MARK.fullmatch(text) is not None or (is_decorated(text) and shape(text) == "text")


def is_date(text: str) -> bool:
    return len(text) < 60 and _DATE.fullmatch(text) is not None


def split_measure(text: str) -> tuple[str, str] | None:
    """The number and the unit of a cell such as 12 kg."""
    match = re.fullmatch(_MEASURE, text) if len(text) < 60 and not text[:1].isalpha() else None
    return (match[1], match[2]) if match else None


def is_decorated(text: str) -> bool:
    """Whether a cell is a number with something added, as in <0.1, 3.5*, (2.1) or 4.2 ± 0.3."""
    return len(text) < 60 and _DECORATED.fullmatch(text) is not None


@lru_cache(maxsize=1 << 14)
def shape(cell: str) -> Shape:
    if _SIMPLE.fullmatch(cell):
        return "number"
    text = clean(cell)
    if text in MISSING:
        return "missing" if text else "blank"
    return "number" if read_number(text) else "date" if is_date(text) else "text"
