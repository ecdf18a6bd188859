"""The columns that a model needs and its results do not name: its units, weights, times and covariates."""

from __future__ import annotations

import re
from functools import cached_property, lru_cache
from itertools import islice

import numpy as np

from ..._data.names import names_labels, words_of
from ...stats._linear.tokens import quoted
from .preparation import Preparation

_BEFORE, _AFTER, _MOST_PASSAGES, _MOST_EVENTS = 40, 200, 12, 3
_CLEARLY = 0.5
_NO_EVENT = re.compile(r"(?i)no\b|non|alive|cens|false|control|neg|absent|surviv|health")


class ColumnLookup:
    """A `Lookup` in one preparation."""

    def __init__(self, preparation: Preparation) -> None:
        self.preparation = preparation
        self._named: dict[tuple[str, int], list[str]] = {}

    def called(self, pattern: str) -> list[str]:
        columns = self.preparation.table.columns
        by_name = [name for name in columns if re.search(pattern, words_of(name))]
        by_label = [name for name, each in columns.items() if re.search(pattern, words_of(each.label))]
        return list(dict.fromkeys([*by_name, *by_label]))

    def named_with(self, pattern: str, before: int = 0) -> list[str]:
        """A passage starts so many characters ``before`` the words, and ends with their sentence."""
        if (pattern, before) not in self._named:
            source = self.preparation.source
            text = source.reading.text
            starts = (each.start() for each in re.finditer(pattern, text, re.IGNORECASE))
            passages = [
                text[max(at - before, 0) : at] + re.split(r"\.\s", text[at : at + _AFTER])[0]
                for at in islice(starts, _MOST_PASSAGES)
            ]
            named = source.named_in(passages)
            found = [name for name in self.preparation.table.columns if named.get(name, 0) > _CLEARLY]
            self._named[pattern, before] = sorted(found, key=lambda name: -round(named[name], 1))
        return self._named[pattern, before]

    def units(self, pattern: str) -> list[str]:
        named = [name for name in self.named_with(pattern, _BEFORE) if name in self._recurring]
        return list(dict.fromkeys([*named, *filter(names_labels, self._recurring)]))

    @cached_property
    def _recurring(self) -> list[str]:
        """The columns of words or whole numbers with several recurring values, those with most first."""
        table = self.preparation.table
        counts = {
            name: each.distinct()
            for name, each in table.columns.items()
            if not each.numbers or not (np.nan_to_num(each.numbers.values) % 1).any()
        }
        return sorted(
            (name for name in counts if 2 < counts[name] <= table.size / 1.5), key=lambda n: -counts[n]
        )

    def levels_as_filed(self, name: str) -> list[str]:
        factor = self.preparation.parts.categories[name]
        return [factor.levels[code] for code in dict.fromkeys(factor.codes.tolist()) if code >= 0]

    def events(self, name: str) -> list[str]:
        parts = self.preparation.parts
        levels = list(parts.categories[name].levels) if name in parts.categories else []
        if len(levels) > _MOST_EVENTS:
            return []
        likeliest = sorted(levels, key=lambda level: (bool(_NO_EVENT.match(level)), -levels.index(level)))
        found = [parts.condition(name, level) for level in likeliest]
        return [quoted(name), found[1]] if levels == ["0", "1"] else found


@lru_cache(maxsize=16)
def lookup_in(preparation: Preparation) -> ColumnLookup:
    return ColumnLookup(preparation)
