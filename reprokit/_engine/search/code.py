"""What the authors' code proposes: its data frames as preparations, and its calls as hypotheses."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, product
from pathlib import PurePosixPath
from typing import Any

from ..._audit.conventions import quietly
from ..._core.text import find_name
from ..._data.deposit import Script
from ..._data.names import words_of
from ..._data.steps import Filter, Join, load_steps
from ..._declare.method import Method
from ..._declare.search import WEIGHTS, Keys
from ..._scripts.calls import Call
from ..._scripts.read import language_of, read_code
from ..._spec.datasets import DataSpec
from ...stats._linear.tokens import quoted
from ..matching.catalogue import Analysed
from ..names import NAMED
from ..statements import Statement
from .fitting import Fitter
from .hypothesis import Hypothesis
from .lookup import lookup_in
from .preparation import Choice, Preparation, Source
from .support import AMPLE, SOME, Witnesses

_MOST_SOURCES, _MOST_LEVELS, _MOST_CALLS = 4, 50, 250
_MOST_STAND_INS, _MOST_LACKING, _MOST_SEARCHES = 5, 2, 3
_STEP_BITS = 0.25
# The work that a search may spend on a script's steps, in milliseconds. It is counted, and not timed.
_MOST_WORK = 3_000
_NAME = re.compile(r"""`([^`]+)`|"[^"]*"|'[^']*'|(?<![\w.])([^\W\d][\w.]*)(?![\w.(]| ?=[^=])""")
# The options in which a script's call names columns.
_NAMING = ("variables", "by", "group", "rows", "columns", "first", "second", "cluster", "absorb", "weights")
_FORMULA = "formula"


class AuthorsCode:
    """The deposit's ``scripts``, and any code in the document's ``text``.

    ``preparations`` are its data frames, and ``lacking`` has the names of the calls that no method computes.
    """

    def __init__(
        self, text: str, scripts: Sequence[Script], sources: Sequence[Source], methods: Sequence[Method[Any]]
    ) -> None:
        self._methods, self._preparer = {each.name: each for each in methods}, _Preparer()
        self._calls: dict[str, tuple[Call, Sequence[Source]]] = {}
        self._stand_ins: dict[tuple[Source, str], list[str]] = {}
        self._searches = Counter[tuple[Source, str]]()
        self._renamed: dict[str, str] = {}
        files = {
            PurePosixPath(each.offer.files[0]).name: each
            for each in reversed(sources)
            if len(each.offer.files) == 1
        }
        likely = sorted(files.values(), key=lambda each: -sum(each.prominence.values()))[:_MOST_SOURCES]
        texts = {each.file: each.text for each in scripts}
        tables = {name: _columns(source) for name, source in files.items()} if scripts else {}
        read = [
            (read_code(e.text, language_of(e.file), scripts=texts, tables=tables), likely) for e in scripts
        ]
        read += [(read_code(text, tables={each.offer.files[0]: _columns(each)}), [each]) for each in likely]
        preparations, lacking = [], []
        for code, usual in read:
            for flow in code.flows:
                own = [files[name] for name in flow.files[:1] if name in files]
                preparations += [
                    self._preparer(source, flow.steps)
                    for source in own or usual[:1]
                    if self._preparer.work < _MOST_WORK / 2
                ]
                self._renamed |= {new: old for keys in flow.steps for new, old in _renamings(keys)}
            for call in code.calls:
                own = [files[name] for name in call.files[:1] if name in files] or list(usual)
                if call.method in self._methods:
                    key = repr(
                        (call.method, call.options, call.steps, call.within, [e.offer.name for e in own])
                    )
                    self._calls.setdefault(key, (call, own))
                else:
                    lacking.append(call.name)
        self.preparations = [each for each in dict.fromkeys(preparations) if each.choices]
        self.lacking = list(dict.fromkeys(lacking))

    def analyses(
        self, statements: Sequence[Statement], established: Sequence[Preparation], fitter: Fitter
    ) -> dict[Analysed, Hypothesis]:
        """For each call, the reading that has most of the document's digits, or else the one as written."""
        witnesses, found = Witnesses(statements), dict[Analysed, Hypothesis]()
        for call, sources in islice(self._calls.values(), _MOST_CALLS):
            if self._preparer.work > _MOST_WORK:
                break
            best: tuple[float, dict[Analysed, Hypothesis], Mapping[str, str]] = -math.inf, {}, {}
            for hypothesis, stand_ins in self._readings(call, sources, established):
                analyses = fitter.all([hypothesis])
                bits = sum(witnesses.evidence(each).sum() for each in analyses)
                # Chance alone gives a bit or so, which must not outweigh the authors' own word.
                bits -= SOME * (1 + bool(best[1])) if hypothesis.is_guess or best[1] else 0
                if analyses and bits > max(best[0], 0 if hypothesis.is_guess else -math.inf):
                    best = bits, analyses, stand_ins
                if best[0] > AMPLE:
                    source = hypothesis.preparation.source
                    self._stand_ins |= {(source, old): [new] for old, new in best[2].items()}
                    break
            found |= best[1]
        return found

    def _readings(
        self, call: Call, sources: Sequence[Source], established: Sequence[Preparation]
    ) -> Iterator[tuple[Hypothesis, Mapping[str, str]]]:
        """A deposit often holds the cleaned data, or lacks a column by which the script chooses its rows.

        So a call is read with the script's steps, with its filters alone, and on the rows that digits
        have shown.
        """
        for source in sources:
            columns = self._preparer(source, call.steps).table.columns
            if all(name in columns for name in call.within):
                own = (
                    call.widened({n: columns[n].factor().levels for n in call.within})
                    if call.within
                    else call
                )
                shaping = [keys for keys in own.steps if not _adds_columns(keys)]
                for steps in (own.steps, shaping):
                    yield from self._with_stand_ins(own, self._preparer(source, steps), is_guess=False)
        for start in () if call.within else established[:2]:
            preparation = self._preparer.after(start, list(filter(_adds_columns, call.steps)))
            yield from self._with_stand_ins(call, preparation, is_guess=True)

    def _with_stand_ins(
        self, call: Call, preparation: Preparation, *, is_guess: bool
    ) -> Iterator[tuple[Hypothesis, Mapping[str, str]]]:
        """Authors rename their columns, so one that the table lacks may be there under another name."""
        options = {key: value for key, value in call.options.items() if key != "software"}
        present = list(preparation.table.columns)
        # SPSS and SAS take a name in any case.
        spelled = {name: own for name in _names(options) if (own := find_name(name, present)) and own != name}
        options = substituted(options, spelled)
        written = Hypothesis(preparation, self._methods[call.method or ""], options, None, "code", is_guess)
        if len(written.lists) == 1:
            written = written.about(present)
        lacking = [name for name in _names(written.options) if name not in present]
        if not lacking:
            yield written, {}
        elif len(lacking) <= _MOST_LACKING and written.columns and not written.lists:
            choices = [self._like(name, written) for name in lacking]
            parts = preparation.parts
            codes = {name for name in parts.coded if len(parts.categories[name].levels) > 2}
            for chosen in islice(product(*choices), _MOST_STAND_INS):
                new = dict(zip(lacking, chosen, strict=True))
                yield replace(written, options=substituted(options, new, codes), is_guess=True), new

    def _like(self, name: str, hypothesis: Hypothesis) -> list[str]:
        """The columns that may stand for one: by another script's word, by their names, or as any group."""
        preparation, key = hypothesis.preparation, (hypothesis.preparation.source, name)
        if name == hypothesis.options.get("weights"):
            return lookup_in(preparation).called(WEIGHTS)[:2]
        self._searches[key] += 1
        named = preparation.source.named_in([words_of(name)])
        alike = sorted((each for each in named if named[each] > NAMED), key=lambda each: -named[each])
        found = [self._renamed.get(name, ""), *alike[:2], *preparation.parts.factors]
        found = self._stand_ins.get(key, found[: None if self._searches[key] <= _MOST_SEARCHES else 2])
        return [
            n for n in dict.fromkeys(found) if n in preparation.table.columns and n not in hypothesis.columns
        ]


def _adds_columns(keys: Mapping[str, Any]) -> bool:
    return bool({"derive", "recode"} & keys.keys())


def _renamings(keys: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each new name that a step gives to a column as it is."""
    return ((new, str(old).strip("`")) for new, old in keys.get("derive", {}).items())


def _names(options: Keys) -> list[str]:
    """The columns that a call's options need."""
    values = (options[key] for key in _NAMING if key in options)
    found = [name for value in values for name in ([value] if isinstance(value, str) else value)]
    found += filter(None, (a or b for a, b in _NAME.findall(options.get(_FORMULA, ""))))
    return list(dict.fromkeys(found))


def substituted(options: Keys, new: Mapping[str, str], codes: Collection[str] = ()) -> Keys:
    """The options with other columns. In a formula, a new one that holds ``codes`` becomes a factor."""

    def term(match: re.Match[str]) -> str:
        name = new.get(match[1] or match[2])
        if name and name in codes:
            is_wrapped = match.string[: match.start()].endswith("(")
            return quoted(name) if is_wrapped else f"factor({quoted(name)})"
        return quoted(name) if name else match[0]

    changed = dict(options)
    for key, value in options.items():
        if key == _FORMULA:
            changed[key] = _NAME.sub(term, value)
        elif key in _NAMING:
            changed[key] = new.get(value, value) if isinstance(value, str) else [new.get(e, e) for e in value]
    return changed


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
        self.work = 0.0

    def __call__(self, source: Source, steps: Sequence[Mapping[str, Any]]) -> Preparation:
        return self.after(source.unprepared, steps)

    def after(self, preparation: Preparation, steps: Sequence[Mapping[str, Any]]) -> Preparation:
        for keys in steps:
            if (memo := (preparation, repr(keys))) not in self._done:
                size, width = preparation.table.size, len(preparation.table.columns)
                self.work += 1 + width / 50 + size * (10 if _adds_columns(keys) else width) / 50_000
                after = quietly(partial(_after, preparation, keys))
                self._done[memo] = after or preparation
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
