"""The words of a name or a passage, and the ways in which one word may stand for another."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from .._document.spelling import key_of, tokens

SMALL_WORDS = frozenset(tokens("a an and as at by for from in of on or the to toward versus vs with"))
_WRAPPER = re.compile(r"\b(?:as\.)?(?:factor|ordered|C)\(([^(),]*)[^()]*\)|[\w.]+\$|\[T\.")
_PLURAL = re.compile(r"\b([A-Z]{2,4})s\b")
# To control for a covariate says nothing of a control group.
_CONTROLLING = re.compile(r"(?i)\bcontroll(?:ing|ed)\b(?= for)")
SYNONYMS = [
    [tuple(each.split()) for each in alike.split(", ")]
    for alike in (
        "rt, reaction time, reaction times, response time, response times, latency, latencies",
        "acc, accuracy",
        "sex, gender",
        "female, females, woman, women, girls",
        "male, males, man, men, boys",
    )
]
_OF_AGE = re.compile(r"\b(?:year|month)s?[- ]olds?\b")
# What stands before "age" or "sex" in a column's name, and says only that it is a participant's.
_OF_PEOPLE = re.compile("subj?|subject|part|participant|resp|child")
_VOWELS = re.compile("[aeiou]")


@lru_cache(maxsize=20_000)
def words_in(text: str) -> tuple[str, ...]:
    """Without what R wraps a term in. "RTs" has the word of "RT", and "5-year-olds" the word "age"."""
    text = _CONTROLLING.sub("adjusting", _PLURAL.sub(r"\1", text))
    return tokens(_OF_AGE.sub(r"\g<0> age", _WRAPPER.sub(lambda match: f" {match[1] or ''} ", text)))


def essence_of(words: Iterable[str]) -> str:
    """The key under which a whole name is looked up."""
    words = list(words)
    return key_of(word for word in words if word not in SMALL_WORDS) or key_of(words)


@lru_cache(maxsize=20_000)
def stems(word: str) -> tuple[str, ...]:
    """A word that stands for another in part has its beginning, its end or its first consonants."""
    return word[:3], f"-{word[-3:]}", f"={_consonants(word)[:3]}"


@lru_cache(maxsize=20_000)
def _consonants(word: str) -> str:
    """The word without its vowels, but for a first one: "prm" for "prime"."""
    return word[0] + _VOWELS.sub("", word[1:])


class Mention(NamedTuple):
    """``words`` are the positions of the passage's words that make it."""

    strength: float
    words: frozenset[int]


def fit_of(part: str, alike: Sequence[tuple[int, str]], words: Sequence[tuple[int, str]]) -> Mention:
    """How well a word of a name stands for one that is ``alike``, or for two, as "attrole" does."""
    fits = [Mention(0, frozenset())]
    for at, word in sorted(alike):
        shared = min(len(part), len(word), 6)
        if part[:shared] == word[:shared]:
            fits.append(Mention(1 if shared > 3 else 0.9, frozenset([at])))
        elif len(word) > len(part) and _consonants(word).startswith(part):
            fits.append(Mention(0.9 if _consonants(word) == part else 0.75, frozenset([at])))
        elif part.endswith(word) and _OF_PEOPLE.fullmatch(part[: -len(word)]):
            fits.append(Mention(1, frozenset([at])))
        elif len(word) > 3 and len(part) > len(word) + 1 and part.endswith(word):
            heads = [k for k, other in words if k < at and other.startswith(part[: -len(word)])]
            fits.append(Mention(0.9 if heads else 0.65, frozenset([at, *heads[-1:]])))
    return max(fits, key=lambda mention: mention.strength)
