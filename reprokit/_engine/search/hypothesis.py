"""A hypothesis: a preparation, a method and its options."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, Literal, TypeAlias

from ..._declare.method import Method
from ..._declare.search import Keys
from ..._spec.writing import to_yaml
from .preparation import Preparation

Origin: TypeAlias = Literal["code", "numbers", "names"]

_NAME = re.compile(r"`([^`]+)`|([^\W\d][\w.]*)")
_MOST_TOGETHER = 30


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """``options`` are the method's keys in a spec. It analyses the rows that meet ``filter``.

    One that ``is_guess`` has options that nothing states. It accuses nobody unless most of its numbers are
    right.
    """

    preparation: Preparation
    method: Method[Any]
    options: Keys
    filter: str | None = None
    origin: Origin = "names"
    is_guess: bool = False

    @cached_property
    def columns(self) -> list[str]:
        """The columns and scores that its options name, and first those of its formula."""
        keys = sorted(self.options.keys() - {"within"}, key=["formula", *self.options].index)
        return self._columns_in([self.options[key] for key in keys])

    @property
    def outcomes(self) -> list[str]:
        """The columns before the ~ of its formula, or else those of its first option and its lists."""
        if "formula" in self.options:
            return self._columns_in(self.options["formula"].rpartition("~")[0])
        return self._columns_in([self.options[key] for key in (*islice(self.options, 1), *self.lists)])

    def _columns_in(self, value: Any) -> list[str]:
        table = self.preparation.table.columns
        # The authors' code makes its own scores.
        derived = () if self.origin == "code" else self.preparation.scores.derived
        names = [
            name
            for text in _texts(value)
            for name in ([text] if text in table or text in derived else map("".join, _NAME.findall(text)))
        ]
        return [name for name in dict.fromkeys(names) if name in table or name in derived]

    @cached_property
    def keys(self) -> dict[str, Any]:
        """All its keys in a spec, but for ``data``."""
        keys = {
            "method": self.method.name,
            **({"filter": self.filter} if self.filter else {}),
            **self.options,
        }
        preparation = self.preparation
        gaps = (
            n not in preparation.table.columns or preparation.parts.is_incomplete(n) for n in self.columns
        )
        if preparation.dataset.streamed or any(gaps):
            keys.setdefault(
                "missing", "pairwise" if self.method.search and self.method.search.separately else "drop"
            )
        return {key: value for key, value in keys.items() if value is not None}

    @cached_property
    def identity(self) -> tuple[Preparation, str]:
        return self.preparation, json.dumps(sorted(self.keys.items()), default=str)

    @property
    def lists(self) -> list[str]:
        """Its options whose items are analysed one by one."""
        separately = self.method.search.separately if self.method.search else ()
        return [key for key in separately if key in self.options]

    def includes(self, other: Hypothesis) -> bool:
        """Whether it is that analysis, perhaps with further variables."""
        is_alike = (self.preparation, self.method, self.filter) == (
            other.preparation,
            other.method,
            other.filter,
        )
        return is_alike and set(other.columns) <= set(self.columns)

    def about(self, names: Collection[str]) -> Hypothesis:
        """With only those items of its lists that have one of these names, if any has."""
        items = zip(*(self.options[key] for key in self.lists), strict=True)
        kept = [item for item in items if any(each in names for each in item)]
        own = zip(self.lists, map(list, zip(*kept, strict=True)), strict=True) if kept else ()
        return replace(self, options={**self.options, **dict(own)})


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Iterable):
        yield from (text for each in value for text in _texts(each))


def merged(hypotheses: Iterable[Hypothesis]) -> list[Hypothesis]:
    """Those that differ only in variables which their method takes one by one become one."""
    found: dict[object, Hypothesis] = {}
    for each in hypotheses:
        lists = each.lists
        rest = to_yaml({key: value for key, value in sorted(each.options.items()) if key not in lists})
        first = found.setdefault(
            slot := (each.preparation, each.method.name, each.filter, each.is_guess, rest, *lists), each
        )
        items = dict.fromkeys(
            item for h in (first, each) for item in zip(*(h.options[k] for k in lists), strict=True)
        )
        if len(items) > _MOST_TOGETHER:
            found[each.identity] = each
        elif lists:
            options = dict(zip(lists, map(list, zip(*items, strict=True)), strict=True))
            found[slot] = replace(first, options={**first.options, **options})
    return list(found.values())
