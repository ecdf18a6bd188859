"""How many rows have each level of a column of categories, in all rows and in each group."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ..._core.arrays import Ints
from ..._core.errors import StatsError
from ..._core.rows import Factor
from ..._core.steps import Steps
from .._sources import LevelOrder, split_rows

MAX_LEVELS = 500

_Names = tuple[str, ...]


class LevelCounts:
    """The counts of ``columns`` in the groups of each term, which is a tuple of grouping columns."""

    def __init__(self, columns: Sequence[str], terms: Sequence[_Names]) -> None:
        self.columns = columns
        self._terms = terms
        self._orders = {name: LevelOrder() for name in columns}
        self._seen = {name: set[str]() for name in columns}
        # By term, column, group and level. The level of a missing cell is None.
        self._counts: Counter[tuple[_Names, str, _Names, str | None]] = Counter()

    def add(self, chunk: Mapping[str, Factor]) -> None:
        for name in self.columns:
            column = chunk[name]
            self._orders[name].add(column)
            self._seen[name].update(column.levels[code] for code in np.unique(column.codes) if code >= 0)
            if len(self._seen[name]) > MAX_LEVELS:
                raise StatsError(
                    f"column '{name}' has more than {MAX_LEVELS} levels. Choose a column of categories.",
                    option="categories",
                )
            for term in (term for term in self._terms if name not in term):
                whole = [((), np.arange(len(column.codes)))]
                for group, rows in split_rows([chunk[each] for each in term]) if term else whole:
                    for code, count in zip(*np.unique(column.codes[rows], return_counts=True), strict=True):
                        self._counts[term, name, group, column.levels[code] if code >= 0 else None] += count

    def define(
        self,
        steps: Steps,
        axes: dict[str, Sequence[str]],
        groups: Mapping[_Names, Sequence[_Names]],
        notes: list[str],
    ) -> dict[str, tuple[str, str]]:
        """Add the counts and shares. Returns the term and the column under the prefix of their names."""
        prefixes = {}
        for name in self.columns:
            levels = axes[f"levels of {name}"] = tuple(self._orders[name].sorted(self._seen[name]))
            for term in (term for term in self._terms if name not in term):
                label = ":".join(term)
                cells = [[self._counts[term, name, g, x] for x in (*levels, None)] for g in groups[term]]
                table = np.array(cells, dtype=np.int64).reshape(-1, len(levels) + 1)
                having = np.flatnonzero(table[:, :-1].any(axis=1))
                if len(having) < len(table):
                    where = f" in some groups of {label}, which its counts leave out" if term else ""
                    notes.append(f"No row has a level of {name}{where}.")
                if not len(having):
                    continue
                prefix = f"by.{label}.levels.{name}." if term else f"levels.{name}."
                prefixes[prefix] = label, name
                if term:
                    axes[f"{label} groups with levels of {name}"] = tuple(
                        ", ".join(groups[term][i]) for i in having.tolist()
                    )
                _define(steps, prefix, table[having] if term else table[0])
        return prefixes


def _define(steps: Steps, prefix: str, table: Ints) -> None:
    count = f"{prefix}count"
    steps.give(count, table[..., :-1])
    steps.define(f"{prefix}share", lambda s: s[count] / s[count].sum(axis=-1, keepdims=True))
    steps.give(f"{prefix}missing", table[..., -1])
