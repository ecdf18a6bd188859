"""Numbers as publications print them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from typing import Literal

from .._core.errors import SpecError

Mark = Literal["point", "comma"]
Relation = Literal["=", "<", "<=", ">", ">="]

MAX_LENGTH = 100

_RELATIONS: dict[str, Relation] = {
    "": "=", "=": "=", "<": "<", ">": ">", "<=": "<=", ">=": ">=", "≤": "<=", "≥": ">=",
    "⩽": "<=", "⩾": ">=",
}  # fmt: skip
_SYMBOLS = str.maketrans("−–‐‑\xa0\u202f\u2009’", "----   '")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_POWER = r"10 *(?:\^|\*\*|[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹])"
_NUMBER = re.compile(
    r"""(?P<relation>[<>]=?|[=≤≥⩽⩾])?[ ]*(?P<sign>[-+])?[ ]*
    (?P<digits>[.,·]?[0-9](?:[0-9.,·']|[ ](?=[0-9]))*)
    (?:[eEdD](?P<e>[-+]?[0-9]{1,6})
      |[ ]*(?:[×xX*⋅∙]|\\times|\\cdot)[ ]*10[ ]*(?:(?:\^|\*\*)[ ]*[({]?(?P<power>[-+]?[0-9]{1,6})[)}]?
                                        |(?P<raised>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,6})))?
    [ ]*(?P<percent>%)?""",
    re.VERBOSE,
)
_FRACTION = re.compile(
    r"""(?P<relation>[<>]=?|[=≤≥⩽⩾])?[ ]*(?P<sign>[-+])?[ ]*(?:(?P<whole>[0-9]+)[ ]+)?
    (?P<above>[0-9]+)[ ]*[/⁄][ ]*(?P<below>0*[1-9][0-9]*)""",
    re.VERBOSE,
)
_PLAIN = re.compile(r"-?(?:[0-9]{1,20}|[0-9]{0,20}\.[0-9]{1,20})")
# A fraction is exact, and is held to about as many digits as a computation in doubles keeps.
_FRACTION_DIGITS = 12


@dataclass(frozen=True)
class Printed:
    """A printed number or bound. ``value`` keeps its trailing zeros, and so its precision."""

    text: str
    value: Decimal
    relation: Relation = "="
    is_fraction: bool = False

    @property
    def unit(self) -> Decimal:
        """One unit of the last printed digit."""
        if self.is_fraction:
            return Decimal((0, (1,), (self.value.adjusted() if self.value else 0) - _FRACTION_DIGITS + 1))
        return Decimal((0, (1,), int(self.value.as_tuple().exponent)))

    def padded(self, decimals: int) -> Printed:
        """The same number, with trailing zeros up to this many decimals."""
        sign, digits, exponent = self.value.as_tuple()
        zeros = min(max(int(exponent) + decimals, 0), MAX_LENGTH)
        return replace(self, value=Decimal((sign, digits + (0,) * zeros, int(exponent) - zeros)))


def parse_printed(text: str, mark: Mark | None = None) -> Printed:
    """Read a printed number. ``mark`` is needed only where the text allows two readings."""
    if mark != "comma" and _PLAIN.fullmatch(text):
        return Printed(text, Decimal(text))
    normal = _normalised(text) if len(text) <= MAX_LENGTH else ""
    if fraction := _FRACTION.fullmatch(normal):
        return _fraction(text, fraction)
    match = _NUMBER.fullmatch(normal)
    digits = match and _plain_digits(match["digits"].replace("·", "."), match["sign"] or "", mark, text)
    if not match or not digits:
        raise SpecError(
            f"'{text[:MAX_LENGTH]}' cannot be read as a number. Write it as printed, such as .564, "
            "367,884.7, <.0001, 1.983e-07, 1.014 × 10^3 or 49/3, or ~ where nothing is printed."
        )
    exponent = int(match["e"] or match["power"] or (match["raised"] or "0").translate(_RAISED))
    exponent -= 2 * bool(match["percent"])
    value = Decimal(f"{match['sign'] or ''}{digits}e{exponent}")
    return Printed(text, value, _RELATIONS[match["relation"] or ""])


def _fraction(text: str, match: re.Match[str]) -> Printed:
    below = int(match["below"])
    above = int(match["whole"] or 0) * below + int(match["above"])
    value = Context(prec=30).divide(-above if match["sign"] == "-" else above, below)
    return Printed(text, value, _RELATIONS[match["relation"] or ""], is_fraction=True)


def _normalised(text: str) -> str:
    text = text.translate(_SYMBOLS).strip()
    # A raised dot is a product before a power of ten, and elsewhere the old British decimal mark.
    text = re.sub(rf"(?<=[0-9 ])·(?= *{_POWER})", "×", text)
    # A copy from a PDF drops the exponent to the line: 5.1 × 10-7.
    text = re.sub(r"([×x] *10)(?=-[0-9])", r"\1^", text)
    return re.sub(rf"^([^0-9.,·]*)(?={_POWER})", r"\g<1>1×", text)


def _plain_digits(digits: str, sign: str, mark: Mark | None, text: str) -> str | None:
    """The digits with a decimal point and no grouping, or None if no reading fits."""
    point, comma = _reading(digits, ".", ","), _reading(digits, ",", ".")
    if point is None or comma is None or point == comma:
        return point or comma
    # Both readings fit only in the likes of 2,327 and 2.327. A point is a decimal mark by default.
    if mark is None and "," in digits:
        raise SpecError(
            f"'{text}' is ambiguous: it is {sign}{comma} with a decimal comma and {sign}{point} with a "
            "decimal point. "
            "Say which with 'decimal: comma' or 'decimal: point' at the top of the spec, or in a group."
        )
    if mark == "comma" and "." in digits:
        raise SpecError(
            f"'{text}' is ambiguous in a spec with 'decimal: comma'. "
            f"Write {sign}{digits.replace('.', ',')} for the fraction, or {sign}{comma} for the whole "
            "number, or give its group 'decimal: point'."
        )
    return comma if mark == "comma" else point


def _reading(digits: str, mark: str, separator: str) -> str | None:
    whole, _, fraction = digits.partition(mark)
    grouped = rf"[1-9][0-9]{{0,2}}([{separator}' ])[0-9]{{3}}(\1[0-9]{{3}})*"
    if re.fullmatch(rf"[0-9]*|{grouped}", whole) and re.fullmatch(r"[0-9]*|([0-9]{3} )+[0-9]{1,3}", fraction):
        whole, fraction = re.sub(r"\D", "", whole), fraction.replace(" ", "")
        return f"{whole or 0}.{fraction}" if fraction else whole
    return None
