"""What the authors' code proposes: its data frames as preparations, and its calls as hypotheses."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePosixPath
from typing import Any

from ..._audit.conventions import quietly
from ..._data.deposit import Script
from ..._data.steps import Filter, Join, load_steps
from ..._declare.method import Method
from ..._declare.suggestion import Columns
from ..._scripts.calls import Call, Code
from ..._scripts.read import language_of, read_code
from ..._spec.datasets import DataSpec
from .hypothesis import Hypothesis
from .preparation import Choice, Preparation, Source

_MOST_SOURCES, _MOST_LEVELS, _MOST_CALLS = 4, 50, 120
_STEP_BITS = 0.25
_TERM = re.compile(r"(?<![\w.`])[^\W\d][\w.]*(?![\w.(`])")


@dataclass
class Proposed:
    """``lacking`` has the names of the calls that no method computes."""

    preparations: list[Preparation] = field(default_factory=list)
    hypotheses: list[Hypothesis] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)


def proposed_by_code(
    text: str, scripts: Sequence[Script], sources: Sequence[Source], methods: Mapping[str, Method[Any]]
) -> Proposed:
    """From the deposit's ``scripts``, and from any code in the document's ``text``."""
    proposed, preparer = Proposed(), _Preparer()
    texts = {each.file: each.text for each in scripts}
    files = {
        PurePosixPath(each.offer.files[0]).name: each
        for each in reversed(sources)
        if len(each.offer.files) == 1
    }
    likely = sorted(files.values(), key=lambda each: -sum(each.prominence.values()))[:_MOST_SOURCES]
    read: list[tuple[Code, Sequence[Source]]] = []
    for script in scripts:
        tables = {name: _columns(source) for name, source in files.items()}
        read.append((read_code(script.text, language_of(script.file), scripts=texts, tables=tables), likely))
    read += [(read_code(text, tables={each.offer.files[0]: _columns(each)}), [each]) for each in likely]
    for code, usual in read:
        for flow in code.flows:
            own = [files[name] for name in flow.files[:1] if name in files]
            proposed.preparations += filter(
                None, (preparer(source, flow.steps) for source in own or usual[:1])
            )
        for call in code.calls:
            own = [files[name] for name in call.files[:1] if name in files]
            if call.method not in methods:
                proposed.lacking.append(call.name)
            elif len(proposed.hypotheses) < _MOST_CALLS:
                proposed.hypotheses += (
                    h for s in own or usual for h in _hypotheses(call, s, methods, preparer)
                )
    proposed.preparations = [each for each in dict.fromkeys(proposed.preparations) if each.choices]
    return proposed


def _columns(source: Source) -> dict[str, Sequence[str]]:
    columns = source.offer.table.columns
    return {
        name: each.factor().levels if each.distinct() <= _MOST_LEVELS else ()
        for name, each in columns.items()
    }


class _Preparer:
    """Applies a script's steps, and skips any that fails, as one does on a column that the deposit lacks."""

    def __init__(self) -> None:
        self._done: dict[tuple[Preparation, str], Preparation] = {}

    def __call__(self, source: Source, steps: Sequence[Mapping[str, Any]]) -> Preparation:
        preparation = source.unprepared
        for keys in steps:
            if (memo := (preparation, repr(keys))) not in self._done:
                self._done[memo] = quietly(partial(_after, preparation, keys)) or preparation
            preparation = self._done[memo]
        return preparation


def _after(preparation: Preparation, keys: Mapping[str, Any]) -> Preparation | None:
    found: Preparation | None = preparation
    for step in load_steps(DataSpec.model_validate({"steps": [keys]})):
        if found is None or isinstance(step, Join):
            return None
        if not (isinstance(step, Filter) and step.kept(found.table).all()):
            found = found.then(Choice(step, _STEP_BITS))
    return found


def _hypotheses(
    call: Call, source: Source, methods: Mapping[str, Method[Any]], preparer: _Preparer
) -> Iterator[Hypothesis]:
    """With the script's steps, and with its filters alone, since a deposit often holds the cleaned data."""
    if call.within:
        columns = preparer(source, call.steps).table.columns
        if not all(name in columns for name in call.within):
            return
        call = call.widened({name: columns[name].factor().levels for name in call.within})
    shaping = [keys for keys in call.steps if not {"derive", "recode"} & keys.keys()]
    for preparation in dict.fromkeys([preparer(source, call.steps), preparer(source, shaping)]):
        options = {key: value for key, value in call.options.items() if key != "software"}
        hypothesis = Hypothesis(preparation, methods[call.method or ""], options, origin="code")
        yield from (hypothesis, *_with_stand_in(hypothesis))


def _with_stand_in(hypothesis: Hypothesis) -> Iterator[Hypothesis]:
    """One name on the right of a formula that the table lacks may be any of its groups: authors rename them."""
    left, _, right = str(hypothesis.options.get("formula", "")).partition("~")
    preparation = hypothesis.preparation
    lacking = set(_TERM.findall(right)) - {*preparation.table.columns, *preparation.scores.derived}
    groups = [name for name in preparation.parts.factors if name not in hypothesis.columns]
    for name in groups[:_MOST_SOURCES] if len(lacking) == 1 and hypothesis.columns else ():
        term = Columns(0, (), coded=preparation.parts.coded).term(name)
        formula = term.join(re.split(rf"factor\({(old := re.escape(*lacking))}\)|\b{old}\b", right))
        yield replace(hypothesis, options={**hypothesis.options, "formula": f"{left}~{formula}"})
