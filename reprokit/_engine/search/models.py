"""Models whose terms label a table's rows, or are named beside the estimates of a sentence.

The outcome is often unnamed, and each row may be a model of its own, so these are guesses. They are tried
in turn, and only those that have some of the printed digits go on to be weighed.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..._data.steps import Derive
from ..._declare.method import Method
from ..._declare.search import Question
from ...stats._linear.tokens import quoted
from ..matching.catalogue import Analysed
from ..names import NAMED, SURELY_NAMED
from ..statements import Statement
from .baseline import column_words, row_words
from .fitting import Fitter
from .hypothesis import Hypothesis
from .lookup import lookup_in
from .preparation import Choice, Preparation
from .questions import answers, question_of
from .support import AMPLE, SOME, Witnesses

_RATIOS = ("or", "hr", "rr")
_ESTIMATES = ("b", "beta", *_RATIOS)
_TESTS = ("f", "chi2", "t", "z", "ss")
_CROSSING = re.compile(r"\s*[:×*#]\s*|\s+[xX]\s+")
_INTERCEPT = re.compile(r"(?i)\W*(?:(?:intercept|constant|_cons)\b|(?:residuals?|error|total)\s*(?:\(|$))")
_TRANSFORMS = {
    r"(?i)\b(?:log|ln)(?:\b|_)": "log({})",
    # The square in kg/m² is a unit's.
    r"(?i)(?<!\bm)(?<!\b[ckm]m)(?:²|\^2)|\bsquared?\b(?! \w*met[er])": "{}^2",
    r"(?i)\bper ([1-9][0-9]*0|5)\b": r"{}/\1",
}
_ADJUSTED = (
    r"adjust\w+ for|controll?\w* for|covariates|controls (?:are|include)|regression [^.]{0,60}effects of"
)
# These words follow the list of a model's terms.
_LISTED, _LONGEST_LIST = r"\bas (?:the )?(?:fixed|predictors|independent var|explanatory)", 100
_CLEARLY = 0.55
_MOST_OUTCOMES, _MOST_COVARIATES, _MOST_FAILURES, _MOST_RIVALS = 6, 10, 4, 3


class _Factor(NamedTuple):
    """A column in a term, with the ``level`` that the label names, or the ``transform`` that it speaks of."""

    column: str
    level: str | None = None
    transform: str = ""

    @property
    def name(self) -> str:
        return self.transform.format(self.column) if self.transform else self.column


_Term = tuple[_Factor, ...]


def is_of_models(statement: Statement) -> bool:
    return any(entry.kind in _ESTIMATES for entry in statement.entries)


def models_in(statements: Iterable[Statement]) -> Iterator[list[Statement]]:
    """The estimates of each sentence, and the estimates or tests down each column of a table."""
    found: defaultdict[object, list[Statement]] = defaultdict(list)
    for each in statements:
        if is_of_models(each) or (each.in_table and each.lead.kind in _TESTS):
            found[each.group, each.column or 0].append(each)
    for own in found.values():
        # A row's label comes again where the next panel starts.
        panels: list[dict[object, Statement]] = [{}]
        for each in own:
            panels += [{}] if each.row_label in panels[-1] and _INTERCEPT.match(each.row_label) else []
            panels[-1][each if each.row_label in panels[-1] or not each.row_label else each.row_label] = each
        yield from (list(panel.values()) for panel in panels)


class Guesser:
    """Guesses at the model of some ``statements``. Other models have shown the ``known`` outcomes."""

    def __init__(
        self,
        statements: Sequence[Statement],
        preparation: Preparation,
        methods: Sequence[Method[Any]],
        fitter: Fitter,
        known: Collection[str],
    ) -> None:
        self.statements, self.methods, self.fitter, self.known = statements, methods, fitter, known
        self._terms = {each: self._terms_of(each, preparation) for each in statements}
        self._factors = [factor for own in self._terms.values() for term in own for factor in term]
        derived = {f.name: f.transform.format(quoted(f.column)) for f in self._factors if f.transform}
        self.preparation = (derived and preparation.then(Choice(Derive(derived), 0))) or preparation
        self._witnesses, self._evidence = Witnesses(statements), np.zeros(len(statements))
        self._estimates = Witnesses([replace(each, readings=[[each.lead]]) for each in statements])
        self._outcomes = self._likely_outcomes()

    def analyses(self) -> dict[Analysed, Hypothesis]:
        """The model of all the terms, or else of each variable; with the stated covariates or without."""
        every = list(dict.fromkeys(term for own in self._terms.values() for term in own))
        lookup = lookup_in(self.preparation)
        named = (lookup.named_with(_ADJUSTED) or lookup.named_with(_LISTED, _LONGEST_LIST)) if every else []
        covariates = [(_Factor(n),) for n in named[:_MOST_COVARIATES] if n in _variables(self.preparation)]
        found = self._best(every, covariates) if every else {}
        failures, has_crude = 0, False
        # The rows under an intercept, or above a row of residuals, are one model's.
        if any(_INTERCEPT.match(each.row_label) for each in self.statements if each.in_table):
            return found
        # If one row is a model of its own, the others may be too, though the joint model comes near them.
        for k, own in sorted(
            enumerate(self._terms.values()), key=lambda each: self._evidence[each[0]] >= SOME
        ):
            for term in own if len(every) > 1 and any(map(is_of_models, self.statements)) else ():
                if has_crude or (self._evidence[k] < SOME and (failures < _MOST_FAILURES or found)):
                    more = self._best([term], covariates)
                    found, failures = found | more, failures + (not more)
                    has_crude |= bool(more) and self.statements[0].in_table
        return found

    def _best(self, terms: Sequence[_Term], covariates: Sequence[_Term]) -> dict[Analysed, Hypothesis]:
        """The guess that adds most to the evidence so far, if any adds to it."""
        tried: list[tuple[float, Analysed, Hypothesis, Question]] = []

        def attempt(hypothesis: Hypothesis, question: Question) -> bool:
            if analysed := self.fitter.one(hypothesis):
                gain = np.maximum(self._witnesses.evidence(analysed) - self._evidence, 0).sum()
                tried.append((float(gain), analysed, replace(hypothesis, is_guess=True), question))
            return bool(analysed) and tried[-1][0] > AMPLE

        def is_answered(question: Question) -> bool:
            return any(attempt(each, question) for each in answers(question, self.preparation, self.methods))

        questions = self._questions(terms, covariates)
        if any(map(is_answered, questions)) and not self.statements[0].in_table:
            # One estimate is nearly the same with a covariate more, or with its outcome and term exchanged.
            for question in islice(questions, _MOST_RIVALS):
                is_answered(question)
        # Other standard errors change every number of a result but its estimate.
        bits, most = [gain for gain, _, _, _ in tried], 1
        if max(bits, default=0) < SOME:
            bits = [np.maximum(self._estimates.evidence(each[1]) - self._evidence, 0).sum() for each in tried]
            most = _MOST_RIVALS + 1
        for k in sorted((k for k, each in enumerate(bits) if each >= SOME), key=lambda k: -bits[k])[:most]:
            _, _, best, question = tried[k]
            search = best.method.search
            for keys in search.vary(best.options, question) if search and search.vary else ():
                attempt(replace(best, options=keys), question)
        if not tried or max(each[0] for each in tried) < SOME:
            # A model that the labels spell out is no guess. It is weighed, since the table may be stale.
            spelled = (each for each in tried[:1] if self._is_spelled_out(terms, each[2]))
            return {analysed: replace(each, is_guess=False) for _, analysed, each, _ in spelled}
        gain, analysed, best, _ = max(tried, key=lambda each: round(each[0], 1))
        self._evidence = np.maximum(self._evidence, self._witnesses.evidence(analysed))
        if gain > AMPLE and self.statements[0].in_table:
            used = {factor.column for factor in self._factors}
            self._outcomes = [name for name in best.columns[:2] if name not in used]
        return {analysed: best}

    def _is_spelled_out(self, terms: Sequence[_Term], hypothesis: Hypothesis) -> bool:
        """Whether the rows are an intercept and just these terms, and the labels name the outcome."""
        others = [each.row_label for each, own in self._terms.items() if not own]
        if len(others) != 1 or not _INTERCEPT.match(others[0]) or len(terms) != len(self._terms) - 1:
            return False
        named = self.preparation.source.named_in([self.statements[0].words])
        rows = self.preparation.source.named_in(each.row_label for each in self._terms)
        is_clear = all(self.preparation.naming(each.column, rows) > _CLEARLY for each in self._factors)
        return is_clear and self.preparation.naming(hypothesis.columns[0], named) > SURELY_NAMED

    def _questions(self, terms: Sequence[_Term], covariates: Sequence[_Term]) -> Iterator[Question]:
        """A sentence names its outcome among the predictors, so each of these is tried in that part too."""
        kinds = {kind for each in self.statements for entry in each.entries for kind in entry.kinds}
        # A coefficient beside a ratio is that ratio's logarithm.
        kinds = kinds & {*_RATIOS} or kinds & {*_ESTIMATES} or kinds & {*_TESTS}
        used = {factor.column for term in terms for factor in term}
        others = [name for name in self._outcomes if name not in used]
        parts = self.preparation.parts
        for outcomes in [
            *([name] for name in self._outcomes if name in used and not self.statements[0].in_table),
            others,
        ]:
            binary = [n for n in outcomes if n in parts.categories and len(parts.categories[n].levels) == 2]
            # A paper has few events, so one that is known leaves only the best-named of the others.
            if events := [name for name in binary if name in self.known]:
                binary = list(dict.fromkeys([binary[0], *events]))
            measures = [name for name in outcomes if name in parts.numbers or name not in parts.categories]
            asked = question_of(self.preparation, kinds, measures[:_MOST_OUTCOMES], binary[:_MOST_OUTCOMES])
            own = [term for term in terms if all(factor.column not in outcomes for factor in term)]
            more = [term for term in covariates if term[0].column not in (*used, *outcomes[:1])]
            for chosen in ([own, [*own, *more]] if more else [own]) if own else ():
                texts = list(dict.fromkeys(":".join(map(self._written, term)) for term in chosen))
                for baselines in self._baselines({factor.column for term in own for factor in term}):
                    yield replace(asked, terms=texts, baselines=baselines)

    def _written(self, factor: _Factor) -> str:
        """A column of codes is a factor if a label names one of its levels, or if it has rows for several."""
        parts = self.preparation.parts
        rows = sum(term == (factor,) for own in self._terms.values() for term in own)
        is_factor = any(each.level for each in self._factors if each.column == factor.column)
        is_factor |= not is_of_models(self.statements[0]) or (rows > 1 and self.statements[0].in_table)
        return (
            f"factor({quoted(factor.name)})"
            if is_factor and factor.name in parts.coded
            else quoted(factor.name)
        )

    def _baselines(self, columns: Iterable[str]) -> Iterator[dict[str, str]]:
        """The level that has no row of its own; and then, for a lone factor of two levels, the other."""
        categories, found = self.preparation.parts.categories, {}
        for name in sorted(categories.keys() & columns):
            shown = {factor.level for factor in self._factors if factor.column == name}
            left = [level for level in categories[name].levels if level not in shown]
            if len(left) == 1 and left[0] != categories[name].levels[0]:
                found[name] = left[0]
        yield found
        name, *others = columns
        if not others and name in categories and name not in self.preparation.parts.coded:
            yield {} if found else {name: categories[name].levels[-1]}

    def _likely_outcomes(self) -> list[str]:
        """Those that the column's head or the sentence names, then the caption, then the whole document."""
        source, parts, first = self.preparation.source, self.preparation.parts, self.statements[0]
        head = _named(column_words(first), self.preparation) if first.in_table else {}
        around = _with_scales(
            source.names.mentioned(first.passages[bool(first.row_label) :]), self.preparation
        )
        spoken = lookup_in(self.preparation).named_with(
            "dependent variable|outcome|(?:odds|risk|probability) of"
        )

        def merit(name: str) -> float:
            named = 2 * head.get(name, 0) + around.get(name, 0) + (name in spoken) / 2
            return named + source.prominence.get(name, 0) / 4

        return sorted(
            dict.fromkeys([*self.preparation.scores.scales, *parts.measures, *parts.categories]),
            key=lambda name: -merit(name),
        )

    def _terms_of(self, statement: Statement, preparation: Preparation) -> list[_Term]:
        if not statement.in_table:
            named = _with_scales(preparation.source.mentioned(statement), preparation)
            found = [name for name in _variables(preparation) if named.get(name, 0) > _CLEARLY]
            found.sort(key=lambda name: -named[name])
            return [(_Factor(name, _level(name, named, "", preparation)),) for name in found[:_MOST_OUTCOMES]]
        label = statement.row_label
        if not label or _INTERCEPT.match(label):
            return []
        crossed = [self._factor(text, text, preparation) for text in _CROSSING.split(label)]
        factors = (
            crossed
            if len(crossed) > 1 and all(crossed)
            else [self._factor(label, row_words(statement), preparation)]
        )
        term = tuple(dict.fromkeys(filter(None, factors)))
        return [term] if term else []

    def _factor(self, label: str, whole: str, preparation: Preparation) -> _Factor | None:
        """What a row's own ``label`` names, or the ``whole`` of its labels. R joins factor and level."""
        columns = _variables(preparation)
        bare = re.sub(r"^(?:C|factor|as\.factor)\(|\)|\[T\.|\]", "", label.strip())
        categories = preparation.parts.categories
        for name in sorted(columns, key=len, reverse=True):
            level = bare.removeprefix(name) if bare.startswith(name) else None
            if level == "" or (name in categories and level in categories[name].levels):
                return _Factor(name, level or None)
        own, named = (
            _named(re.split(r"\bvs\b|versus|\(ref", text)[0], preparation) for text in (label, whole)
        )
        merits = {n: own.get(n, 0) + named[n] for n in columns if named.get(n, 0) > NAMED}
        if not merits:
            return None
        name = max(merits, key=merits.__getitem__)
        transforms = (
            said.expand(form)
            for words, form in _TRANSFORMS.items()
            if (said := re.search(words, label)) and not re.search(words, name)
        )
        transform = next(transforms, "") if name in preparation.parts.numbers else ""
        return _Factor(name, None if transform else _level(name, own, label, preparation), transform)


def _variables(preparation: Preparation) -> list[str]:
    """What could be a predictor: the scales that its items make, its numbers and its categories."""
    parts = preparation.parts
    return list(dict.fromkeys([*preparation.scores.scales, *parts.numbers, *parts.categories]))


def _named(text: str, preparation: Preparation) -> Mapping[str, float]:
    return _with_scales(preparation.source.named_in([text]), preparation)


def _with_scales(named: Mapping[str, float], preparation: Preparation) -> Mapping[str, float]:
    """Words that fit all the items of a scale alike mean the scale, and none of the items."""
    found = dict(named)
    for scale, items in preparation.scores.scales.items():
        strengths = [named.get(each, 0) for each in preparation.scores.derived[scale].sources or items]
        if min(strengths) > max(NAMED, max(strengths) - 0.1):
            # Of two scores of the same items, the later has those reversed that run against the rest.
            alike = [name for name, own in preparation.scores.scales.items() if own == items]
            found |= dict.fromkeys([*items, *alike], 0.0) | {alike[-1]: max(strengths)}
    return found


def _level(name: str, named: Mapping[str, float], label: str, preparation: Preparation) -> str | None:
    """The level that the words name best, or the code with which a label ends."""
    factor = preparation.parts.categories.get(name)
    merits = {
        level: named.get(level, 0) + (label.split()[-1:] == [level])
        for level in (factor.levels if factor else ())
    }
    return max((level for level in merits if merits[level] > NAMED), key=merits.__getitem__, default=None)
