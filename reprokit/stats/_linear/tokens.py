"""The words of a model formula, checked against an allow-list. Nothing here is ever evaluated."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ..._core.errors import StatsError

MAX_FORMULA_LENGTH = 20_000

Kind = Literal["name", "number", "dot", "operator", "(", ")", ",", "~", "end"]

_WORD = re.compile(
    r"\s*(?:`(?P<quoted>[^`]+)`|(?P<word>[\w.]+)|(?P<operator>%in%|\*\*|[-−+*:/^])|(?P<mark>[(),~])|(?P<other>\S))"
)
_PLAIN_NAME = re.compile(r"(?:[^\W\d_]|\.(?![0-9]))[\w.]*")
_RESERVED = re.compile(
    r"if|else|repeat|while|function|for|next|break|in|TRUE|FALSE|NULL|Inf|NaN|NA(_(integer|real|character)_)?"
)
_SPELLINGS = {"**": "^", "−": "-"}


@dataclass(frozen=True)
class Token:
    """``position`` counts characters from 1. ``call`` is the function around a name, as in factor(b)."""

    kind: Kind
    text: str
    position: int
    call: str = ""

    def fault(self, message: str) -> StatsError:
        return StatsError(f"formula, at character {self.position}: {message}", option="formula")

    def unexpected(self, wanted: str) -> StatsError:
        found = "the formula ends" if self.kind == "end" else f"there is '{self.text[:60]}'"
        return self.fault(f"{wanted} is needed, but {found}.")


def tokenise(text: str) -> list[Token]:
    """The tokens, of which the last is ``end``."""
    if not isinstance(text, str):
        raise StatsError("the formula must be text, such as 'cbind(y1, y2) ~ a + b'.", option="formula")
    if len(text) > MAX_FORMULA_LENGTH:
        raise StatsError(f"a formula may have at most {MAX_FORMULA_LENGTH:,} characters.", option="formula")
    text = unicodedata.normalize("NFC", text).rstrip()
    return [*_scan(text), Token("end", "", len(text) + 1)]


def quoted(name: str) -> str:
    """A column's name as R writes it in a term: in backticks, unless it is a syntactic name."""
    return name if _PLAIN_NAME.fullmatch(name) and not _RESERVED.fullmatch(name) else f"`{name}`"


def _scan(text: str) -> Iterator[Token]:
    for match in _WORD.finditer(text):
        group = str(match.lastgroup)
        word, position = match[group], match.end() - len(match[0].lstrip()) + 1
        if group == "operator":
            yield Token("operator", _SPELLINGS.get(word, word), position)
        elif group == "mark":
            yield Token(word, word, position)  # type: ignore[arg-type]
        elif group == "quoted" or (word != "." and _PLAIN_NAME.fullmatch(word)):
            yield Token("name", word, position)
        elif word == ".":
            yield Token("dot", word, position)
        elif re.fullmatch(r"[0-9]{1,9}", word):
            yield Token("number", word, position)
        else:
            raise Token("name", word, position).fault(_refusal(word))


def _refusal(word: str) -> str:
    if word == "`":
        return "a backtick needs a name and a closing backtick after it."
    shown = word[:60] if word.isprintable() else ascii(word)[1:-1]
    return f"'{shown}' is not allowed. If it is part of a column's name, put the name in backticks."
