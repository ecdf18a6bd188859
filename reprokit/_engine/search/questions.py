"""Analyses by name. Once a study's rows are known, each result asks for those of its variables."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..._audit.conventions import attempt
from ..._declare.method import Method
from ..._declare.search import Keys, Question
from ..._declare.suggestion import Columns
from ..._document.statistics import kind_among
from ...stats._linear.tokens import quoted
from ..names import NAMED, SURELY_NAMED
from ..statements import Statement
from .hypothesis import Hypothesis
from .lookup import lookup_in
from .preparation import Preparation
from .stated import sample_sizes

_MOST_MEASURES, _MOST_GROUPS, _MOST_LISTS = 4, 3, 8
_REACH = 1_200


def question_of(
    preparation: Preparation, kinds: Iterable[str], measures: Iterable[str], groups: Iterable[str]
) -> Question:
    parts = preparation.parts
    measures = list(dict.fromkeys(measures))
    levels = {name: parts.categories[name].levels for name in groups if name in parts.categories}
    gaps = [name for name in measures if name in preparation.table.columns and parts.is_incomplete(name)]
    grids = [
        grid
        for grid in preparation.grids
        if len(grid.columns) <= 24 and not set(measures).isdisjoint(grid.columns)
    ]
    scales = {name: items for name, items in preparation.scores.scales.items() if name in measures}
    columns = Columns(preparation.table.size, measures, levels, parts.coded, incomplete=gaps)
    stated, lookup = preparation.source.stated, lookup_in(preparation)
    return Question(frozenset(kinds), columns, stated, lookup, grids=grids[:2], scales=scales)


def answers(
    question: Question, preparation: Preparation, methods: Sequence[Method[Any]], filter: str | None = None
) -> Iterator[Hypothesis]:
    for method in methods:
        for keys in attempt(lambda: list(_proposed(method, question))) or ():  # noqa: B023
            is_guess = bool(method.search and method.search.tentative)
            hypothesis = Hypothesis(preparation, method, keys, filter, is_guess=is_guess)
            is_sound = hypothesis.lists or not preparation.are_redundant(hypothesis.columns)
            if is_sound and not preparation.people.are_subject_of(hypothesis.columns):
                yield hypothesis


def _proposed(method: Method[Any], question: Question) -> Iterable[Keys]:
    """A method that says nothing of the search is asked what it suggests, if it has the statistic."""
    if method.search:
        return method.search.propose(question) if method.search.propose else ()
    kinds = {kind_among(each.words or [each.label]) for each in method.quantities if each.role == "statistic"}
    if not (method.suggest and question.columns.measures and question.asks(*filter(None, kinds))):
        return ()
    suggested = (each.keys for each in method.suggest(question.columns) if not each.needs_input)
    return (
        dict(keys) if "formula" in keys else {"variables": list(question.columns.measures), **keys}
        for keys in suggested
    )


def follow_ups(hypothesis: Hypothesis) -> Iterator[Hypothesis]:
    """What authors report beside an analysis that was found."""
    search, preparation = hypothesis.method.search, hypothesis.preparation
    if search and search.follow_up:
        question = question_of(preparation, preparation.source.stated.df, *_roles(hypothesis))
        yield from (
            replace(hypothesis, options=keys) for keys in search.follow_up(hypothesis.options, question)
        )


def _roles(hypothesis: Hypothesis) -> tuple[list[str], list[str]]:
    """Its measures and its groups. Outcomes that are numbers are measures, however few their values."""
    parts = hypothesis.preparation.parts
    measures = parts.numbers.keys() & hypothesis.outcomes
    groups = [name for name in hypothesis.columns if name in parts.categories and name not in measures]
    return [name for name in hypothesis.columns if name not in groups], groups


class Asker:
    """``found`` has the hypothesis of each statement whose digits have shown it."""

    def __init__(self, found: Mapping[Statement, Hypothesis], methods: Sequence[Method[Any]]) -> None:
        self.found, self.methods = found, methods
        self._in_order = sorted(found, key=lambda each: each.start)
        self._asked: set[object] = set()

    def beside(self, statement: Statement) -> list[Hypothesis]:
        """Those of the nearest statements, and first those of its own sentence or table."""
        at = bisect_left(self._in_order, statement.start, key=lambda each: each.start)
        near = [e for e in self._in_order[max(at - 3, 0) : at + 3] if abs(e.start - statement.start) < _REACH]
        near = [each for each in near if each.study == statement.study or each.group == statement.group]
        near.sort(key=lambda each: (each.group != statement.group, abs(each.start - statement.start)))
        return [self.found[each] for each in near]

    def ask(self, statement: Statement, preparation: Preparation) -> Iterator[Hypothesis]:
        """The analyses of the columns that its words name, and of those of the results beside it."""
        mentioned, parts = preparation.source.mentioned(statement), preparation.parts
        beside = [each for each in self.beside(statement) if each.preparation is preparation][:2]
        strengths = {
            name: preparation.naming(name, mentioned, statement.words) for name in preparation.measures
        }
        named = sorted(
            (name for name in strengths if strengths[name] > 0.45), key=lambda name: -strengths[name]
        )
        # Two codes are seldom what a t or an F is of.
        binary = {n for n, f in parts.categories.items() if len(f.levels) == 2 and statement.lead.is_test}
        likely = {*parts.roles.groups, *binary}
        is_group = {name: name in likely or name not in parts.numbers for name in parts.categories}
        groups = [
            name
            for name, sure in is_group.items()
            if mentioned.get(name, 0) > (0.45 if sure else SURELY_NAMED)
        ]
        groups.sort(key=lambda name: -mentioned[name] - (name in parts.roles.groups))
        measures = [name for name in named if name not in likely or name not in groups][:_MOST_MEASURES]
        if statement in self.found and set(measures) <= set(self.found[statement].columns):
            return
        found = [name for each in beside for name in _roles(each)[0][:2]]
        partners = [name for name in preparation.scores.partners(found) if strengths.get(name, 0) > NAMED]
        measures += [*found, *sorted(partners, key=lambda name: -strengths[name])[:2]]
        if groups and not measures and statement.in_table and statement.lead.kind == "difference":
            # A table of pairs names their levels, and often not what was compared.
            measures = [name for name in parts.measures if name not in groups][: 2 * _MOST_MEASURES]
        pairs = [
            pair for own in preparation.scores.pairs.values() for pair in own if set(pair) <= set(measures)
        ]
        groups = [name for name in groups if name in parts.roles.groups or name not in measures][
            :_MOST_GROUPS
        ]
        groups = list(dict.fromkeys([*groups, *(name for each in beside for name in _roles(each)[1])]))
        kinds = [kind for entry in statement.entries for kind in entry.kinds if entry.role != "df"]
        kinds = kinds if statement.lead.role == "p" else [kind for kind in kinds if kind != "p"]
        conditions = [None, *(each.filter for each in beside), *_subgroups(statement, preparation)]
        conditions += _with_its_df(statement, preparation, [n for each in beside for n in _factors(each)])
        for condition in dict.fromkeys(conditions):
            asked = (
                preparation,
                condition,
                frozenset(kinds),
                frozenset(measures),
                frozenset(groups),
                statement.df,
            )
            if asked not in self._asked and kinds:
                self._asked.add(asked)
                question = replace(
                    question_of(preparation, kinds, measures, groups[:_MOST_GROUPS]),
                    df=statement.df,
                    pairs=list(dict.fromkeys(pairs)),
                )
                yield from answers(question, preparation, self.methods, condition)


def _subgroups(statement: Statement, preparation: Preparation) -> Iterator[str]:
    """A test whose sentence names just one level of a factor may be of that group alone."""
    parts = preparation.parts
    mentioned = preparation.source.names.mentioned(each for each in statement.passages if each.weight > 0.7)
    for name in parts.factors if statement.lead.role in ("test", "p") or statement.lead.has_df else ():
        strengths = sorted(
            ((mentioned.get(level, 0), level) for level in parts.factors[name].levels), reverse=True
        )
        if strengths[0][0] > max(0.45, strengths[1][0] + 0.1):
            yield parts.condition(name, strengths[0][1])


def _factors(hypothesis: Hypothesis) -> list[str]:
    """Those that part its groups, and those by which it chooses its rows."""
    factors = hypothesis.preparation.parts.factors
    return [
        *_roles(hypothesis)[1],
        *(name for name in factors if f"{quoted(name)} ==" in (hypothesis.filter or "")),
    ]


def _with_its_df(statement: Statement, preparation: Preparation, factors: Iterable[str]) -> Iterator[str]:
    """The levels of these factors that have just the cases which a test's degrees of freedom call for."""
    parts = preparation.parts
    sizes = {size for size, support in sample_sizes([statement]).items() if support > 1}
    for name in dict.fromkeys(factors) if sizes else ():
        factor = parts.categories[name]
        for k, level in enumerate(factor.levels):
            if (factor.codes == k).sum() in sizes:
                yield parts.condition(name, level)


def predictors(preparation: Preparation, statements: Sequence[Statement]) -> list[tuple[str, ...]]:
    """The columns that are named together beside a coefficient, or down a table of coefficients."""
    groups: defaultdict[object, dict[str, None]] = defaultdict(dict)
    for statement in statements:
        if statement.lead.kind in ("b", "beta", "r2", "f") or any(
            e.kind in ("b", "beta") for e in statement.entries
        ):
            mentioned = preparation.source.mentioned(statement)
            named = sorted(
                preparation.parts.numbers.keys() & mentioned.keys(), key=lambda n: (-mentioned[n], n)
            )
            groups[statement.group] |= dict.fromkeys(
                n for n in named[: 1 if statement.in_table else 6] if mentioned[n] > NAMED
            )
    return list(dict.fromkeys(tuple(names) for names in groups.values() if names))[:_MOST_LISTS]
