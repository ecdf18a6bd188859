"""What a number's label says: its kind, and perhaps a name, an interval's end or a percentage."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from ..._declare import words
from ..._document.spelling import Vocabulary, key, tokens
from ..._document.statement import Entry
from .names import Names

INTERVAL = key(words.INTERVAL[0])

_ENDS = {key(word): end for end, group in enumerate((words.LOWER, words.UPPER)) for word in group}
_SHARES = frozenset(["cumulative", "proportion"])
_LEVEL = re.compile(r"(?<![0-9.])([5-9][0-9](?:\.[0-9]+)?) ?%")


def vocabulary_with(own: Iterable[str] = ()) -> Vocabulary:
    """The usual words, and those of some methods."""
    return Vocabulary([*own, *(word for group in words.KINDS for word in group)], pairs=words.INTERVAL)


@dataclass(frozen=True)
class Label:
    """``kinds`` are the keys that it may stand for, the likeliest first.

    Each is ``sure`` unless the label has further words that nothing explains, as "Mean Rank" has.
    """

    kinds: tuple[tuple[str, bool], ...] = ()
    names: frozenset[str] = frozenset()
    end: int | None = None
    percent: bool = False
    level: float | None = None

    @property
    def keys(self) -> list[str]:
        return [each for each, _ in self.kinds]

    @property
    def is_sure(self) -> bool:
        return any(sure for _, sure in self.kinds)


class Labels:
    def __init__(self, vocabulary: Vocabulary, names: Names) -> None:
        self.vocabulary, self.names = vocabulary, names
        self._read: dict[tuple[str, ...], Label] = {}

    def __call__(self, entry: Entry) -> Label:
        label = self.read((entry.label, *entry.above))
        # A share that is well above 1 is in percent, whether or not its heading says so.
        share = bool(label.kinds) and label.kinds[0][0] in _SHARES and entry.number.value > 1.5
        return replace(label, percent=True) if share else label

    def read(self, lines: tuple[str, ...]) -> Label:
        if lines not in self._read:
            whole = " ".join(reversed(lines))
            kinds = dict(reversed(list(self._kinds(lines))))
            ends = [_ENDS[each] for each in reversed(kinds) if each in _ENDS]
            ordered = {INTERVAL if each in _ENDS else each: sure for each, sure in reversed(kinds.items())}
            spoken = lines[0] if lines[0] in self.vocabulary and len(tokens(lines[0])) < 2 else ""
            mentions = self.names.mentions(whole.removesuffix(spoken))
            # In "97.5%" the number is the end's own quantile, and not the level.
            level = _LEVEL.search(whole) if INTERVAL in ordered and key(whole) not in _ENDS else None
            self._read[lines] = Label(
                tuple(ordered.items())[:4],
                frozenset(name for name, mention in mentions.items() if mention.strength > 0.6),
                ends[0] if ends else None,
                "percent" in tokens(whole) and INTERVAL not in ordered,
                float(level[1]) / 100 if level else None,
            )
        return self._read[lines]

    def _kinds(self, lines: tuple[str, ...]) -> Iterator[tuple[str, bool]]:
        """A wrapped heading is read whole. Failing that, each line is, from the lowest up."""
        for depth in range(len(lines), 1, -1):
            if key(joined := " ".join(reversed(lines[:depth]))) in self.vocabulary.keys:
                yield key(joined), True
                return
        understood = True
        for line in lines:
            if key(line) in self.vocabulary.keys or self.vocabulary.is_pair(line):
                yield INTERVAL if self.vocabulary.is_pair(line) else key(line), understood
                continue
            for found, rest in self.vocabulary.within(line):
                left = " ".join(word for word in rest if word != "percent")
                # A number beside the word is an interval's level. Otherwise this is arithmetic, as in n − 1.
                counted = any(map(str.isdigit, rest)) and "percent" not in rest and len(found) < 3
                explained = not counted and self.names.explains(left, self.names.mentions(left)) == 1
                if len(found) > 1 or explained:
                    yield found, understood and (explained or found in _ENDS)
            understood = understood and self.names.explains(line, self.names.mentions(line)) == 1
