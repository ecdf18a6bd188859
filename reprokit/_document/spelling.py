"""One spelling for the words round a number, and the vocabulary in which they are looked up."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache

LONGEST_PHRASE = 7

# Unicode spells lambda without its b.
_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθκλμνπρστφχω"
}
_SYMBOLS = str.maketrans(
    {letter: f" {name} " for letter, name in _GREEK.items()}
    | {"\u0302": " hat ", "\u0304": " bar ", "\u0305": " bar ", "%": " percent ", "ς": " sigma "}
)
_SAME = {"squared": "2", "square": "2", "sq": "2", "pct": "percent"}
_ACCENTS = ("hat", "bar")
_WORD = re.compile(r"[^\W\d_]+|\d+")
_POSSESSIVE = re.compile(r"['’]s\b")
_DETERMINANT = re.compile(r"^\s*\|([^|]+)\|\s*$")
_BOTH_TAILS = re.compile(r"\|[TZ]\| ?> ?\|[tz]\|")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_COMBINING = re.compile("[\u0300-\u036f]")


@lru_cache(maxsize=50_000)
def tokens(text: str) -> tuple[str, ...]:
    """Lower-case words and runs of digits. η_p², "eta p squared" and "Eta.p.Sq" give the same."""
    text = _BOTH_TAILS.sub("two sided", _DETERMINANT.sub(r"det \1", text))
    text = _CAMEL.sub(" ", _POSSESSIVE.sub("", text))
    if not text.isascii():
        # A circumflex is a hat only on a symbol. On a Latin letter it is part of the word.
        text = unicodedata.normalize("NFKC", text).replace("ȳ", "y\u0304").casefold().translate(_SYMBOLS)
        text = _COMBINING.sub("", unicodedata.normalize("NFD", text))
    return tuple(_SAME.get(word, word) for word in _WORD.findall(text.lower().replace("%", " percent ")))


def key_of(words: Iterable[str]) -> str:
    return "".join(sorted(words, key=_ACCENTS.__contains__))


@lru_cache(maxsize=50_000)
def key(text: str) -> str:
    """The text with all that does not count taken out."""
    return key_of(tokens(text))


class Vocabulary:
    """The words that stand for a kind of number. Those in ``pairs`` stand for two, as "CI" does."""

    def __init__(self, words: Iterable[str], pairs: Iterable[str] = ()) -> None:
        self.pairs = frozenset(map(key, pairs))
        self.keys = (frozenset(map(key, words)) | self.pairs) - {""}

    def __contains__(self, text: str) -> bool:
        return key(text) in self.keys or self.is_pair(text)

    def is_pair(self, text: str) -> bool:
        """A level may stand before the word or after it: "95% CI", "CI95%"."""
        return key_of(w for w in tokens(text) if not w.isdigit() and w != "percent") in self.pairs

    def within(self, text: str) -> Iterator[tuple[str, tuple[str, ...]]]:
        """Each known phrase in the text with the words that are left, the longest first."""
        words = tokens(text)[-2 * LONGEST_PHRASE :]
        for length in range(min(len(words), LONGEST_PHRASE), 0, -1):
            for start in range(len(words) - length, -1, -1):
                if (found := key_of(words[start : start + length])) in self.keys:
                    yield found, words[:start] + words[start + length :]
