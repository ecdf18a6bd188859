"""Ratings that are stored as words, and the numbers that authors give them."""

from __future__ import annotations

import re
from collections import defaultdict

from ..._data.steps import Recode
from ..._data.table import DataTable

_NUMBERED = re.compile(r"\(?(\d{1,2})\)?(?:\s*[-–=:.(]|\s|$).*|.*\D\s*\(?(\d{1,2})\)?", re.DOTALL)
_POLES = r"(dis|un|in)?(agree|likely|satisfied|important|certain|confident|accurate|appropriate|acceptable)"
_BIPOLAR = re.compile(rf"(?:i )?(\w+ )?{_POLES}(?: (\w+|a little|a lot))?")
_NEUTRAL = re.compile(r"neither .* nor .*|neutral|undecided|unsure|no opinion")
_STRENGTH = {"slightly": 1, "a little": 1, "somewhat": 1, "moderately": 2, "": 2}
_STRONG = ("strongly", "very", "extremely", "completely", "totally", "a lot")
_LADDERS = (
    ("never", "rarely", "sometimes", "often", "always"),
    ("never", "seldom", "sometimes", "often", "always"),
    ("never", "rarely", "sometimes", "often", "very often"),
    ("not at all", "slightly", "moderately", "very", "extremely"),
    ("not at all", "a little", "moderately", "quite a bit", "extremely"),
    ("poor", "fair", "good", "very good", "excellent"),
)


def as_numbers(table: DataTable) -> Recode | None:
    """The step that numbers from 1 the answers of each column whose levels all lie on a known scale."""
    codes: dict[str, dict[str, int]] = {}
    bipolar: defaultdict[str, dict[str, dict[str, int]]] = defaultdict(dict)
    for name, column in table.columns.items():
        levels = column.levels.levels if column.levels and not column.numbers else ()
        words = {level: " ".join(level.casefold().split()) for level in levels if len(levels) <= 11}
        if len(words) < 3:
            continue
        numbered = {level: _NUMBERED.fullmatch(text) for level, text in words.items()}
        if all(numbered.values()) and any(map(str.isdigit, levels)):
            codes[name] = {level: int(match[1] or match[2]) for level, match in numbered.items() if match}
        elif ladder := next((each for each in _LADDERS if set(words.values()) <= set(each)), None):
            codes[name] = {level: ladder.index(text) + 1 for level, text in words.items()}
        elif len(places := {lv: at for lv, text in words.items() if (at := _place(text)) is not None}) == len(
            words
        ):
            pole = next(match[3] for text in words.values() if (match := _BIPOLAR.fullmatch(text)))
            bipolar[pole][name] = places
    # A scale is symmetric, and a column need not use all of its points.
    for columns in bipolar.values():
        points = sorted({sign * at for own in columns.values() for at in own.values() for sign in (1, -1)})
        codes |= {name: {lv: points.index(at) + 1 for lv, at in own.items()} for name, own in columns.items()}
    return (
        Recode({name: {lv: str(k) for lv, k in own.items()} for name, own in codes.items()})
        if codes
        else None
    )


def _place(text: str) -> int | None:
    """How far an answer is from the middle of its scale, and on which side."""
    if _NEUTRAL.fullmatch(text):
        return 0
    match = _BIPOLAR.fullmatch(text)
    adverb = (match[1] or match[4] or "").strip() if match else None
    strength = 3 if adverb in _STRONG else _STRENGTH.get(adverb) if adverb is not None else None
    return strength and (-strength if match and match[2] else strength)
