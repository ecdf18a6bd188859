"""A hypothesis: a preparation, a method and its options. Fitting one gives an analysis like a spec's."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Literal, TypeAlias

from ..._audit.conventions import quietly
from ..._data.dataset import Dataset, TableDataset
from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.search import Keys
from ..._methods._registry import find_method
from ..._spec.load import load_mapping
from ..._spec.writing import to_yaml
from ..matching.catalogue import Analysed
from .preparation import Preparation

Origin: TypeAlias = Literal["code", "numbers", "names"]

_NAME = re.compile(r"`([^`]+)`|([^\W\d][\w.]*)")
_MOST_TOGETHER = 30


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """``options`` are the method's keys in a spec. It analyses the rows that meet ``filter``."""

    preparation: Preparation
    method: Method[Any]
    options: Keys
    filter: str | None = None
    origin: Origin = "names"

    @cached_property
    def columns(self) -> list[str]:
        """The columns and scores that its options name."""
        table, derived = self.preparation.table.columns, self.preparation.scores.derived
        texts = [text for key, value in self.options.items() if key != "within" for text in _texts(value)]
        words = [a or b for text in texts if text not in table for a, b in _NAME.findall(text)]
        return [name for name in dict.fromkeys([*texts, *words]) if name in table or name in derived]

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
        return self.preparation, to_yaml(dict(sorted(self.keys.items())))

    @property
    def lists(self) -> list[str]:
        """Its options whose items are analysed one by one."""
        separately = self.method.search.separately if self.method.search else ()
        return [key for key in separately if key in self.options]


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
            slot := (each.preparation, each.method.name, each.filter, rest, *lists), each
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


def fitted(hypotheses: Sequence[Hypothesis]) -> dict[Analysed, Hypothesis]:
    """The analyses of those that can be computed. One variable that fails does not lose the others."""
    datasets: dict[Preparation, Dataset | None] = {}
    for preparation in dict.fromkeys(each.preparation for each in hypotheses):
        needed = [name for each in hypotheses if each.preparation is preparation for name in each.columns]
        datasets[preparation] = quietly(partial(_dataset, preparation, needed))
    found: dict[Analysed, Hypothesis] = {}

    def fit(hypothesis: Hypothesis) -> None:
        dataset, lists = datasets[hypothesis.preparation], hypothesis.lists
        if dataset and (analysed := quietly(partial(_analysed, hypothesis, dataset, f"{len(found)}"))):
            found[analysed] = hypothesis
        elif dataset and lists and (half := len(hypothesis.options[lists[0]]) // 2):
            for part in (slice(half), slice(half, None)):
                fit(
                    replace(
                        hypothesis,
                        options={**hypothesis.options, **{k: hypothesis.options[k][part] for k in lists}},
                    )
                )

    for hypothesis in hypotheses:
        fit(hypothesis)
    return found


def _dataset(preparation: Preparation, columns: Sequence[str]) -> Dataset:
    offer, steps = preparation.source.offer, (*preparation.steps, *preparation.with_scores(columns))
    given = offer.dataset
    if not steps or not isinstance(given, TableDataset):
        return given
    return TableDataset(offer.name, given.spec, given.node, given.raw, {}, steps=steps)


def _analysed(hypothesis: Hypothesis, dataset: Dataset, name: str) -> Analysed:
    spec: Mapping[str, Any] = {
        "reprokit": 1,
        "data": {"d": {"file": "-"}},
        "analyses": {"a": hypothesis.keys},
    }
    analysis, method = load_mapping(spec, find_method).analyses["a"], hypothesis.method
    job = Job(analysis.options, analysis.data, analysis.common, {"d": dataset})
    return Analysed(name, method, job, method.compute(job))
