"""One character for each sign and space that a number may be typed with. No offset moves."""

from __future__ import annotations

import re

from .._spec.numbers import Mark

_CHARACTERS = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u02d7\u2796\ufe63\uff0d", "-")
    | dict.fromkeys("\xa0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u200b\u202f\u205f\u2060", " ")
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
    | dict(zip("＝＜＞（）％⩽⩾≦≧∆ƞɳ", "=<>()%≤≥≤≥Δηη", strict=True))
)
_THIN_THOUSANDS = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}(?:[\u2009\u202f][0-9]{3})+(?![0-9])")
_RESPELLED = (
    # The raised point of British journals is a product only before a power of ten.
    (re.compile(r"(?:(?<=[0-9])|(?<=[=<>] ))[·∙](?=[0-9])(?!10[\^⁻⁺⁰¹²³⁴-⁹])"), "."),
    (re.compile(r"(?:(?<=[=\[(])|(?<==\s))—(?= ?\.?[0-9])"), "−"),
    # Typists and text recognition put a letter for the 1 of F(1, 76).
    (re.compile(r"(?<=\bF\()[lI](?=, ?[0-9])"), "1"),
)
_DECIMAL_COMMA = re.compile(r"(?:(?<=[0-9])|(?<=[\s<=|-])),(?=[0-9])")
_SURELY_COMMA = re.compile(r"[=\s<](?:-?0?,[0-9]{2,}|-?[0-9]+,(?:[0-9]{2}|[0-9]{4,}))(?![0-9,)\]])")
_SURELY_POINT = re.compile(r"[=\s<]-?[0-9]*\.[0-9]{2,}(?![0-9.])")
_BRACKETED_DF = re.compile(r"F\s?\([0-9]+,[0-9]+\)")


def normalised(text: str, mark: Mark | None = None) -> str:
    """The text with plain spaces and signs, decimal points, and commas between thousands.

    ``mark`` is the decimal mark. Without it, the one that most of the numbers have is taken.
    """
    plain = text.translate(_CHARACTERS)
    for pattern, character in _RESPELLED:
        plain = pattern.sub(character, plain)
    characters = list(_with_points(plain, mark))
    for match in _THIN_THOUSANDS.finditer(text):
        characters[match.start() : match.end()] = re.sub(r"\s", ",", match[0])
    return "".join(characters)


def _with_points(text: str, mark: Mark | None) -> str:
    if mark == "point" or len(_SURELY_COMMA.findall(text)) <= (
        0 if mark else len(_SURELY_POINT.findall(text))
    ):
        return text
    kept = {match.start() + match[0].index(",") for match in _BRACKETED_DF.finditer(text)}
    return _DECIMAL_COMMA.sub(lambda match: "," if match.start() in kept else ".", text)
