"""What we took the authors to have done: their files, the preparation of each, and their models."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

from ..._audit.finding import Finding, Query
from ..._core.text import listed
from ..._pipeline.outcome import Computed, Outcome
from .quoting import study_name

if TYPE_CHECKING:
    from ..._data.dataset import Dataset

_MOST_NAMES = 4
_MOST_SETTINGS = 12
_WRAPPED = re.compile(r"\b(?:cbind|factor|C)\(([^()]*)\)")
_TERM = re.compile(r"`[^`]+`|[^\s+*:,`|]+(?:\([^()]*\))?")


class Model(NamedTuple):
    """An analysis. ``matched`` counts its printed numbers."""

    name: str
    title: str
    settings: str
    notes: Sequence[str]
    matched: int


class DataUsed(NamedTuple):
    """A data set under the names of its files. ``source`` is empty for analyses that need no data."""

    source: str
    notes: Sequence[str]
    steps: Sequence[str]
    models: Sequence[Model]


def data_used(outcome: Outcome) -> list[DataUsed]:
    """The data sets that an analysis reads, each with the analyses that read it first.

    If the document prints any of their numbers, an analysis of which it prints none is not the authors'.
    """
    titles = analysis_titles(outcome)
    models: dict[str, list[Model]] = {}
    printed = {name: each for name, each in outcome.analyses.items() if _numbers(outcome, name)}
    for name, each in (printed or outcome.analyses).items():
        first, *others = [*each.job.opened] or [""]
        model = Model(name, titles[name], _settings(each), each.notes, len(_numbers(outcome, name)))
        models.setdefault(first, []).append(model)
        models |= {other: [] for other in others if other not in models}
    return [_described(outcome.datasets.get(name), group) for name, group in models.items()]


def _described(dataset: Dataset | None, models: Sequence[Model]) -> DataUsed:
    if dataset is None:
        return DataUsed("", (), (), models)
    files = listed((PurePath(file).name for file in dataset.spec.files), _MOST_NAMES)
    steps = [" ".join(stage.sentences) for stage in dataset.stages]
    return DataUsed(files or dataset.name, dataset.reading_notes, steps, models)


def analysis_titles(outcome: Outcome) -> dict[str, str]:
    """Each analysis by what it is about, as in "Study 2: t test of recall by arm". No two are alike."""
    titles: dict[str, str] = {}
    for name, each in outcome.analyses.items():
        title = each.title if each.job.common.title else f"{each.title} {_subject(each)}".strip()
        studies = {study_name(number.study) for number in _numbers(outcome, name)} - {""}
        if len(studies) == 1 and (study := studies.pop()) not in title:
            title = f"{study}: {title}"
        titles[name], copy = title, 1
        while list(titles.values()).count(titles[name]) > 1:
            copy += 1
            titles[name] = f"{title} ({copy})"
    return titles


def _numbers(outcome: Outcome, analysis: str) -> list[Finding | Query]:
    numbers: list[Finding | Query] = [*outcome.findings, *outcome.queries]
    return [each for each in numbers if each.analysis == analysis]


def _subject(computed: Computed) -> str:
    """The responses and the factors, from the options that the methods have in common."""
    options = dict(computed.job.options)

    def named(*keys: str) -> list[str]:
        values = (options.get(key) for key in keys)
        return [
            str(name) for value in values if value for name in ([value] if isinstance(value, str) else value)
        ]

    if formula := options.get("formula"):
        left, _, right = _WRAPPED.sub(r"\1", str(formula)).partition("~")
        responses, factors = (_columns(side) for side in (left, right))
    else:
        responses = named("first", "rows") or [*computed.result.axes.get("variables", ())]
        responses = responses or [*(computed.job.common.variables or ())]
        factors = named("group", "by", "columns")
    parts = {
        "of": responses,
        "against": named("second"),
        "by": [*factors, *named("within")],
        "where": [computed.job.common.filter or ""],
    }
    return " ".join(f"{word} {listed(names, _MOST_NAMES)}" for word, names in parts.items() if any(names))


def _columns(side: str) -> list[str]:
    terms = (term.strip("`()") if "(" not in term[1:] else term for term in _TERM.findall(side))
    return list(dict.fromkeys(term for term in terms if re.search(r"[^\W\d]", term)))


def _settings(computed: Computed) -> str:
    given = computed.job.options.model_dump(exclude_unset=True, by_alias=True, warnings=False)
    given |= computed.job.common.model_dump(include={"missing", "software"}, exclude_none=True)
    return "; ".join(f"{key.replace('_', ' ')}: {_written(value)}" for key, value in given.items())


def _written(value: Any) -> str:
    if isinstance(value, Mapping):
        return listed((f"{key} ({_written(item)})" for key, item in value.items()), _MOST_SETTINGS)
    if isinstance(value, list | tuple):
        return listed(map(_written, value), _MOST_SETTINGS)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}" if isinstance(value, float) else str(value)
