"""What authors report beside an analysis of variance: pairs, simple effects, trends and contrasts."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any

from ..._declare.search import Keys, Question, Stated

_MOST_LEVELS, _MOST_CELLS = 6, 12
_ADJUSTMENTS = {
    "tukey": r"Tukey|HSD",
    "bonferroni": "Bonferroni",
    "holm": r"\bHolm",
    "scheffe": "Scheff",
    "none": r"\bLSD\b|pairwise|post.?hoc|\bpdiff|planned|simple.(?:main.)?effect|contrast|follow.up",
}


def follow_up(keys: Keys, question: Question) -> Iterator[Keys]:
    columns, stated = question.columns, question.stated
    right = keys["formula"].rpartition("~")[2]
    sizes = {columns.term(name): len(levels) for name, levels in columns.groups.items()}
    between = [term for term in sizes if term in right]
    sizes = {term: sizes[term] for term in between} | {
        name: len(own) for name, own in keys.get("within", {}).items()
    }
    compared = [term for term, size in sizes.items() if size <= _MOST_CELLS]
    is_crossed = "*" in right or ":" in right
    if is_crossed and len(between) > 1 and math.prod(sizes[term] for term in between) <= _MOST_CELLS:
        compared.append(":".join(between))
    varied = [
        {**keys, "post_hoc": dict.fromkeys(compared, k)}
        for k, said in _ADJUSTMENTS.items()
        if compared and stated.says(said)
    ]
    yield from varied
    yield from ({**each, "alpha": alpha} for alpha in stated.alphas for each in (keys, *varied))
    crossed = list(sizes) if is_crossed or len(between) < 2 else []
    if 1 < len(crossed) <= 3 and stated.says(
        r"simple.(?:main.)?(?:effect|interaction)|planned|follow.up|separate"
    ):
        yield {
            **keys,
            "simple_effects": {term: [each for each in crossed if each != term] for term in crossed},
        }
    ordered = [term for term, size in sizes.items() if 2 < size <= _MOST_CELLS]
    if ordered and stated.says(r"trend|polynomial|quadratic|linear contrast|contr\.poly|\.L\b"):
        yield {**keys, "trends": ordered}
        # Words are seldom in their natural order when they are sorted, but the rows may be.
        filed = {name: question.lookup.levels_as_filed(name) for name in ordered if name in columns.groups}
        if filed := {name: own for name, own in filed.items() if own != list(columns.groups[name])}:
            yield {**keys, "levels": filed, "trends": list(filed)}
    if "within" not in keys and stated.says(r"contrast|hypothesis|\bvs\b|versus|model"):
        tests: dict[str, Any] = {}
        for name, levels in columns.groups.items():
            if (term := columns.term(name)) in between and 2 < len(levels) <= _MOST_LEVELS:
                prefix = "" if len(between) == 1 else f"{name} "
                tests |= {
                    prefix + title: {"terms": term, "contrasts": w} for title, w in _contrasts(levels, stated)
                }
        if len(between) > 1 and keys["formula"].startswith("cbind"):
            tests["Model"] = {
                "terms": [*between, *([":".join(between)] if is_crossed and len(between) == 2 else [])]
            }
        yield from [{**keys, "hypotheses": tests}] if tests else []


def _contrasts(levels: Sequence[str], stated: Stated) -> Iterator[tuple[str, dict[str, int]]]:
    """One level against another, and one or two against the rest."""
    splits = [([a], [b]) for a, b in combinations(levels, 2)]
    for some in (*combinations(levels, 1), *combinations(levels, 2)):
        if 2 * len(some) < len(levels) or (2 * len(some) == len(levels) and levels[0] in some):
            splits.append((list(some), [each for each in levels if each not in some]))
    for first, second in splits:
        sides = [" and ".join(side) if len(side) < 3 else "the rest" for side in (first, second)]
        # A contrast is named as the document names it, so that a title can overrule its digits.
        if _last_compared(stated.text, *sides[::-1]) > _last_compared(stated.text, *sides):
            first, second, sides = second, first, sides[::-1]
        yield " vs ".join(sides), dict.fromkeys(first, len(second)) | dict.fromkeys(second, -len(first))


@lru_cache(maxsize=2_000)
def _last_compared(text: str, first: str, second: str) -> int:
    """Where the text last says "first vs second", or −1."""
    return max(text.rfind(f"{first} vs{dot} {second}") for dot in ("", "."))
