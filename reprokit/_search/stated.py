"""Settings that a document states: a hypothesised mean, a level α, an adjustment, within-subjects factors."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from .clues import Scanned

_VALUE = r"[-−]?(?>[0-9]{1,7}(?:\.[0-9]{1,6})?|\.[0-9]{1,6})"
_VECTOR = re.compile(rf"[\[({{]\s*({_VALUE}(?:(?>\s*[,;]\s*|\s+){_VALUE}){{1,20}})\s*[\])}}]")
_NULL = re.compile(
    r"(?:\bmu|μ|\bh0|test ?val(?:ue)?|popmean|equal to|mean =|chance|mid-?point|against|from|than)"
    rf"[^\n0-9]{{0,24}}?(?:_?[0₀]\s*=\s*)?({_VALUE})(%?)",
    re.IGNORECASE,
)
_LEVEL = re.compile(
    r"(?<![0-9.])([89][0-9](?:\.[0-9])?) ?(?:%|percent) ?(?:C\.?I|conf|simul|Bonf|T²|family)"
    r"|(?:α|alpha)\s*[=(]\s*(0?\.[0-9]{1,3})(?![0-9])",
    re.IGNORECASE,
)
_ADJUSTMENTS = {
    "tukey": r"Tukey|HSD",
    "bonferroni": "Bonferroni",
    "holm": r"\bHolm",
    "scheffe": "Scheff",
    "none": r"\bLSD\b|pairwise|post.?hoc|\bpdiff",
}
_WITHIN = re.compile(r"(?:/WSFACTORS?\s*=?|\brepeated\s+(?=\w+\s+[0-9]))([^/;]{1,200})")
_IDESIGN = re.compile(r"idesign\s*=\s*~\s*([\w.]{1,40})(?:\s*[*+]\s*([\w.]{1,40}))?")
_MOST = 6


def _commonest(values: Iterable[float]) -> list[float]:
    return [plain(value) for value, _ in Counter(values).most_common(_MOST)]


def plain(value: float) -> float:
    """A whole number without its point, as a person would write it."""
    return int(value) if float(value).is_integer() else value


def null_means(reading: Scanned) -> list[float]:
    """A percentage may stand for a share."""
    found = [(float(value.replace("−", "-")), sign) for value, sign in _NULL.findall(reading.text)]
    stated = (each for value, sign in found for each in ([value, value / 100] if sign else [value]))
    return list(dict.fromkeys([0, 0.5, *_commonest(stated)]))


def null_vectors(reading: Scanned, length: int) -> list[list[float]]:
    """The vectors of this length, of which those with the fewest digits are likeliest to be hypotheses."""
    texts = [re.findall(_VALUE, inside) for inside in _VECTOR.findall(reading.text)]
    texts += [
        [number.text for number in array.numbers] for array in reading.arrays if len(array.numbers) == length
    ]
    fitting = (
        tuple(each) for each in texts if len(each) == length and all(re.fullmatch(_VALUE, t) for t in each)
    )
    shortest = sorted(dict.fromkeys(fitting), key=lambda each: sum(len(t.partition(".")[2]) for t in each))
    return [[plain(float(text.replace("−", "-"))) for text in each] for each in shortest[:_MOST]]


def alphas(reading: Scanned) -> list[float]:
    """Levels other than the usual one."""
    found = (
        round(1 - float(level) / 100, 4) if level else float(a) for level, a in _LEVEL.findall(reading.text)
    )
    return _commonest(alpha for alpha in found if 0 < alpha <= 0.2 and alpha != 0.05)[:2]


def variances(reading: Scanned) -> list[str]:
    """Welch's test shows by its name, or by degrees of freedom that are not whole."""
    fractional = any(c.kind == "t" and c.last_df and not c.last_df.is_whole for c in reading.clues)
    return (
        ["pooled", "unequal"] if fractional or reading.says("Welch|unequal var|not assumed") else ["pooled"]
    )


def adjustments(reading: Scanned) -> list[str]:
    return [name for name, pattern in _ADJUSTMENTS.items() if reading.says(pattern)]


def within_factors(reading: Scanned, count: int) -> Iterator[dict[str, int]]:
    """The names and sizes of the factors that code lays over this many responses."""
    for match in _WITHIN.finditer(reading.text):
        sizes = {name: int(size) for name, size in re.findall(r"([^\W\d]\w*)[\s(]+([0-9]{1,2})\b", match[1])}
        if sizes and math.prod(sizes.values()) == count:
            yield sizes
    for first, second in dict.fromkeys(_IDESIGN.findall(reading.text)):
        if not second:
            yield {first: count}
        for size in (size for size in range(2, count) if second and count % size == 0):
            yield {first: size, second: count // size}
            yield {second: size, first: count // size}
