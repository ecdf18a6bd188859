"""What a number's label says: its kind, and perhaps a name, an interval's end or a percentage."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .._declare import words
from .._document.spelling import Vocabulary, key, tokens
from .._document.statistics import STATISTICS
from .names import Names, is_qualifier
from .statements import Entry

INTERVAL = key(words.INTERVAL[0])

_ENDS = {key(word): end for end, group in enumerate((words.LOWER, words.UPPER)) for word in group}
_REGISTERED = frozenset(key(word) for each in STATISTICS.values() for word in each.words)
_SHARES = frozenset(["cumulative", "proportion"])
_LEVEL = re.compile(r"(?<![0-9.])([5-9][0-9](?:\.[0-9]+)?) ?%")


def vocabulary_with(own: Iterable[str] = ()) -> Vocabulary:
    """The usual words, and those of some methods."""
    return Vocabulary([*own, *(word for group in words.KINDS for word in group)], pairs=words.INTERVAL)


class Label(NamedTuple):
    """``kinds`` are the keys that it may stand for, the likeliest first.

    Each is ``sure`` unless the label has further words that nothing explains, as "Mean Rank" has.
    ``names`` are those that it spells beside its kind, and ``said`` those that it spells in any way.
    """

    kinds: tuple[tuple[str, bool], ...] = ()
    names: frozenset[str] = frozenset()
    end: int | None = None
    percent: bool = False
    level: float | None = None
    said: frozenset[str] = frozenset()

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
        self._of_entry: dict[Entry, Label] = {}

    def __call__(self, entry: Entry) -> Label:
        """A kind that the reader has told stands first, and the label's own words may say more."""
        if entry not in self._of_entry:
            label = self.read(entry.lines)
            told = [key(word) for kind in entry.kinds for word in _words_for(kind)[:1]]
            ends = [_ENDS[each] for each in told if each in _ENDS]
            kinds = [(INTERVAL if each in _ENDS else each, True) for each in told]
            kinds += [each for each in label.kinds if each not in kinds and (each[1] or not told)]
            # The reader has seen that it only resembles a statistic's label, as g2 resembles G².
            is_qualified = " " in entry.lines[0] and any(map(is_qualifier, label.names))
            if (
                entry.kind is None
                and entry.in_prose
                and not (is_qualified or _REGISTERED.isdisjoint(label.keys))
            ):
                kinds = []
            said = self.names.mentions(
                " ".join([*entry.lines[:1], *(w for k in entry.kinds[:1] for w in _words_for(k)[:1])])
            )
            # A share that is well above 1 is in percent, whether or not its heading says so.
            share = bool(kinds) and kinds[0][0] in _SHARES and entry.number.value > 1.5
            self._of_entry[entry] = label._replace(
                kinds=tuple(kinds),
                said=frozenset(said),
                end=ends[0] if ends else label.end,
                percent=label.percent or share,
                level=entry.level or label.level,
            )
        return self._of_entry[entry]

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


def _words_for(kind: str) -> tuple[str, ...]:
    """A count and its total are printed with no label, and computed as a number of cases."""
    return words.N if kind in ("count", "total") else STATISTICS[kind].words
