"""Fit hypotheses, each once and within the search's limits. A fit is an analysis like a spec's."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

from ..._audit.conventions import quietly
from ..._core.errors import Unavailable
from ..._data.dataset import Dataset, TableDataset
from ..._data.steps import Step
from ..._declare.job import Job
from ..._methods._registry import find_method
from ..._spec.load import load_mapping
from ..matching.catalogue import Analysed
from .hypothesis import Hypothesis
from .preparation import Preparation

# How many fits are made for the authors' code, and again for names, and on how many cells in all.
_MOST_FITS, _MOST_CELLS, _MOST_STREAMED = 400, 20_000_000, 12


class Fitter:
    """``unavailable`` has the hypotheses that need a program which is not installed, each with the reason."""

    def __init__(self) -> None:
        self.unavailable: dict[Hypothesis, str] = {}
        self._done: dict[object, Analysed | None] = {}
        self._datasets: dict[tuple[Preparation, tuple[Step, ...]], Dataset | None] = {}
        self._fits, self._cells = Counter[str](), Counter[str]()

    def __contains__(self, hypothesis: Hypothesis) -> bool:
        return hypothesis.identity in self._done

    def all(self, hypotheses: Iterable[Hypothesis]) -> dict[Analysed, Hypothesis]:
        """The analyses of those that can be computed."""
        hypotheses = list(hypotheses)
        scores: dict[Preparation, list[str]] = {}
        for each in hypotheses:
            scores.setdefault(each.preparation, []).extend(each.columns)
        return dict(pair for each in hypotheses for pair in self._parts(each, scores[each.preparation]))

    def _parts(self, hypothesis: Hypothesis, scores: list[str]) -> Iterator[tuple[Analysed, Hypothesis]]:
        """One variable that fails does not lose the others."""
        options, lists = hypothesis.options, hypothesis.lists
        if analysed := self.one(hypothesis, scores):
            yield analysed, hypothesis
        elif hypothesis in self and lists and (half := len(options[lists[0]]) // 2):
            for part in (slice(half), slice(half, None)):
                own = {key: options[key][part] for key in lists}
                yield from self._parts(replace(hypothesis, options={**options, **own}), scores)

    def one(self, hypothesis: Hypothesis, scores: Iterable[str] = ()) -> Analysed | None:
        """None if it fails, as one that does not converge does. Its data set also gets these ``scores``."""
        if hypothesis not in self and self._affords(hypothesis):
            key = hypothesis.preparation, hypothesis.preparation.with_scores([*scores, *hypothesis.columns])
            if key not in self._datasets:
                self._datasets[key] = quietly(partial(_dataset, *key))
            dataset = self._datasets[key]
            fitted = quietly(partial(self._fit, hypothesis, dataset)) if dataset else None
            self._done[hypothesis.identity] = fitted
        return self._done.get(hypothesis.identity)

    def _affords(self, hypothesis: Hypothesis) -> bool:
        """What the screens have found is always fitted."""
        origin, method, preparation = hypothesis.origin, hypothesis.method, hypothesis.preparation
        streamed = preparation.dataset.streamed
        cells = (
            _MOST_CELLS // _MOST_STREAMED if streamed else preparation.table.size * len(hypothesis.columns)
        )
        most = method.search.most if method.search else None
        if origin != "numbers" and (
            self._fits[origin] >= _MOST_FITS
            or self._cells[origin] + cells > _MOST_CELLS
            or (most is not None and self._fits[f"{origin} {method.name}"] >= most)
        ):
            return False
        self._fits.update([origin, f"{origin} {method.name}"])
        self._cells[origin] += cells
        return True

    def _fit(self, hypothesis: Hypothesis, dataset: Dataset) -> Analysed | None:
        spec: Mapping[str, Any] = {
            "reprokit": 1,
            "data": {"d": {"file": "-"}},
            "analyses": {"a": hypothesis.keys},
        }
        analysis, method = load_mapping(spec, find_method).analyses["a"], hypothesis.method
        job = Job(analysis.options, analysis.data, analysis.common, {"d": dataset})
        try:
            return Analysed(f"{len(self._done)}", method, job, method.compute(job))
        except Unavailable as error:
            self.unavailable[hypothesis] = error.message
            return None


def _dataset(preparation: Preparation, scores: tuple[Step, ...]) -> Dataset:
    """Its rows as they are prepared already, under the spec that says which file they are from."""
    offer, dataset = preparation.source.offer, preparation.dataset
    if dataset.streamed or not (scores or preparation.choices):
        return dataset
    dataset = TableDataset.of_table(offer.name, dataset.table, scores) if scores else copy(dataset)
    dataset.spec = offer.dataset.spec
    return dataset
