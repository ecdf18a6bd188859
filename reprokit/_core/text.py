"""Numbers and names as messages and reports write them."""

from __future__ import annotations

import difflib
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import takewhile

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 5) -> str:
    """``value`` to ``digits`` significant digits, with a true minus sign and powers of ten."""
    if math.isnan(value):
        return "undefined"
    if math.isinf(value):
        text = "∞" if value > 0 else "-∞"
    elif 10 ** (digits - 1) <= abs(value) < 1e9:
        text = f"{value:.0f}"
    else:
        text, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
        if exponent:
            text = power_of_ten(text, int(exponent))
    return text.replace("-", "−")


def probability(p: float, log10_p: float | None = None, digits: int = 4) -> str:
    """A p-value, never as 0: below the range of doubles it is written from its logarithm."""
    if p > 1e-300 or math.isnan(p):
        return number(p, digits)
    if log10_p is None or not math.isfinite(log10_p):
        return "< 10⁻³⁰⁰"
    exponent = math.floor(log10_p)
    mantissa, _, carry = f"{10 ** (log10_p - exponent):.1e}".partition("e")
    return power_of_ten(mantissa, exponent + int(carry))


def power_of_ten(mantissa: str, exponent: int) -> str:
    return f"{mantissa} × 10{str(exponent).translate(_SUPERSCRIPT)}"


def percent(fraction: float) -> str:
    """To six digits, and more near 100%, which a confidence level must not be rounded to."""
    nines = -math.floor(math.log10(1 - fraction)) if 0.99 < fraction < 1 else 0
    return f"{number(100 * fraction, min(max(6, nines + 2), 15))}%"


def vector(values: Iterable[float], most: int = 12) -> str:
    """``(4, 50, 10)``. Beyond ``most`` values, the middle goes."""
    whole = list(values)
    shown = [
        number(value, 15) for value in (whole if len(whole) <= most else [*whole[: most - 2], whole[-1]])
    ]
    if len(whole) > most:
        shown.insert(-1, "…")
    return f"({', '.join(shown)})"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """``1 row``, ``2 rows``."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 12, last: str = "and") -> str:
    """``a, b and c``, cut off after ``most`` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def row_list(rows: Collection[object]) -> str:
    """``row 7``, ``rows 7 and 9``."""
    return f"{'row' if len(rows) == 1 else 'rows'} {listed(rows)}"


def weighted_sum(terms: Iterable[tuple[float, str]], most: int | None = None) -> str:
    """Weights and names as they would be written by hand: 2 a − b − c. Beyond ``most``, the middle goes."""
    words = [
        f"{'−' if w < 0 else '+'} {'' if abs(w) == 1 else number(abs(w)) + ' '}{name}"
        for w, name in terms
        if w
    ]
    text = " ".join(words if most is None or len(words) <= most else [*words[: most - 2], "…", words[-1]])
    return text[2:] if text[0] == "+" else f"−{text[2:]}"


def shortened(text: str, most: int) -> str:
    """A label that fits. The middle is what goes, as long names often differ only at the end."""
    return text if len(text) <= most else f"{text[: most * 2 // 3 - 1]}…{text[-(most // 3) :]}"


def common_ending(one: str, other: str) -> int:
    """The number of characters at their ends that two texts share."""
    pairs = zip(reversed(one), reversed(other), strict=False)
    return sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))


def printable(text: str) -> str:
    """Text from a spec or a data file, with nothing in it that a terminal would obey or XML refuse."""
    return _CONTROL.sub(" ", text)


def normal_name(name: str) -> str:
    """A column or level name without stray spaces, in one Unicode form."""
    return " ".join(unicodedata.normalize("NFC", name).split())


@lru_cache(maxsize=20_000)
def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", normal_name(name)).casefold()


def find_name(wanted: str, names: Sequence[str]) -> str | None:
    """The one name that ``wanted`` means, despite spaces, Unicode form or letter case."""
    if wanted in names:
        return wanted
    for key in (normal_name, _folded):
        own = key(wanted)
        matches = [name for name in names if key(name) == own]
        if matches:
            return matches[0] if len(matches) == 1 else None
    return None


def unknown(kind: str, wanted: str, names: Iterable[str]) -> str:
    """The message for a name that does not exist, with the nearest one that does."""
    valid = list(names)
    by_lower = {name.lower(): name for name in valid}
    nearest = difflib.get_close_matches(wanted[:200].lower(), by_lower, n=1, cutoff=0.5)
    hint = f" Did you mean '{by_lower[nearest[0]]}'?" if nearest else ""
    choices = f" Valid: {listed(valid, 20)}." if valid and (not nearest or len(valid) <= 8) else ""
    return f"unknown {kind} '{wanted[:200]}'.{hint}{choices}"
