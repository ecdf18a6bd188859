"""Analyses by name. Once a study's rows are known, each result asks the methods for those of its variables."""

from __future__ import annotations

import re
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
from ..names import NAMED, SURELY_NAMED
from ..statements import Statement
from .hypothesis import Hypothesis
from .preparation import Preparation

_MOST_MEASURES, _MOST_GROUPS, _MOST_LISTED, _MOST_LISTS, _FEW_MEASURES = 4, 3, 40, 8, 12
_REACH = 1_200
_BETWEEN_NAMES = re.compile(r"[\s,;'\"`+*|&“”]*(?:and\s+)?['\"`“]?")
_CROSSING = re.compile(r"\s*[:×*#]\s*|\s+x\s+")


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
    return Question(frozenset(kinds), columns, preparation.source.stated, grids=grids[:2], scales=scales)


def answers(
    question: Question, preparation: Preparation, methods: Sequence[Method[Any]], filter: str | None = None
) -> Iterator[Hypothesis]:
    for method in methods:
        for keys in attempt(lambda: list(_proposed(method, question))) or ():  # noqa: B023
            yield Hypothesis(preparation, method, keys, filter)


def _proposed(method: Method[Any], question: Question) -> Iterable[Keys]:
    """A method that says nothing of the search is asked what it suggests, if it has the statistic."""
    if method.search:
        return method.search.propose(question) if method.search.propose else ()
    kinds = {kind_among(each.words or [each.label]) for each in method.quantities if each.role == "statistic"}
    if not (method.suggest and question.columns.measures and question.asks(*filter(None, kinds))):
        return ()
    suggested = (each.keys for each in method.suggest(question.columns) if not each.needs_input)
    return (
        keys if "formula" in keys else {"variables": list(question.columns.measures), **keys}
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
    """Its measures and its groups. The first column that its options name is always a measure."""
    first, *rest = hypothesis.columns or [""]
    parts = hypothesis.preparation.parts
    is_measure = first in parts.numbers or first not in parts.table.columns
    groups = [name for name in (rest if is_measure else hypothesis.columns) if name in parts.factors]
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
            name: preparation.naming(name, mentioned, statement.words) for name in preparation.variables.names
        }
        named = sorted(
            (name for name in strengths if strengths[name] > 0.45), key=lambda name: -strengths[name]
        )
        is_group = {
            name: name in parts.roles.groups or name not in parts.numbers for name in parts.categories
        }
        groups = [
            name
            for name, sure in is_group.items()
            if mentioned.get(name, 0) > (0.45 if sure else SURELY_NAMED)
        ]
        groups.sort(key=lambda name: -mentioned[name] - (name in parts.roles.groups))
        measures = [name for name in named if name not in parts.roles.groups or name not in groups][
            :_MOST_MEASURES
        ]
        if statement in self.found and set(measures) <= set(self.found[statement].columns):
            return
        found = [name for each in beside for name in _roles(each)[0][:2]]
        partners = [name for name in preparation.scores.partners(found) if strengths.get(name, 0) > NAMED]
        measures += [*found, *sorted(partners, key=lambda name: -strengths[name])[:2]]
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


def predictors(preparation: Preparation, statements: Sequence[Statement]) -> list[tuple[str, ...]]:
    """The columns that are named together beside a coefficient, or down a table of coefficients."""
    groups: defaultdict[object, dict[str, None]] = defaultdict(dict)
    for statement in statements:
        if statement.lead.kind in ("b", "beta", "r2", "f") or any(
            e.kind in ("b", "beta") for e in statement.entries
        ):
            mentioned = preparation.source.mentioned(statement)
            least = SURELY_NAMED - 0.2 if statement.in_table else NAMED
            named = sorted(
                preparation.parts.numbers.keys() & mentioned.keys(), key=lambda n: (-mentioned[n], n)
            )
            groups[statement.group] |= dict.fromkeys(
                n for n in named[: 1 if statement.in_table else 6] if mentioned[n] > least
            )
    return list(dict.fromkeys(tuple(names) for names in groups.values() if names))[:_MOST_LISTS]


def of_table(
    statements: Sequence[Statement], preparation: Preparation, methods: Sequence[Method[Any]]
) -> Iterator[Hypothesis]:
    """The models whose terms are the rows of a table, each of its columns by itself."""
    parts, source = preparation.parts, preparation.source
    columns = Columns(0, (), coded=())
    by_column: defaultdict[object, list[str]] = defaultdict(list)
    for statement in statements:
        factors = [_column_named(text, preparation) for text in _CROSSING.split(statement.row_label)]
        if all(factors) and statement.lead.role != "count":
            by_column[statement.column].append(":".join(columns.term(name or "") for name in factors))
    kinds = {kind for each in statements for entry in each.entries for kind in entry.kinds}
    for column, terms in by_column.items():
        texts = [
            p.text
            for each in statements
            if each.column == column
            for p in each.passages
            if p.text != each.row_label
        ]
        named = source.named_in(dict.fromkeys(texts))
        others = [
            name
            for name in parts.measures
            if not any(columns.term(name) in term.split(":") for term in terms)
        ]
        others.sort(key=lambda name: -named.get(name, 0))
        responses = (
            others if len(others) <= _FEW_MEASURES / 2 else [n for n in others[:2] if named.get(n, 0) > NAMED]
        )
        question = question_of(preparation, kinds - {"mean", "sd", "p", "t"}, responses, ())
        yield from answers(replace(question, terms=list(dict.fromkeys(terms))), preparation, methods)


def _column_named(label: str, preparation: Preparation) -> str | None:
    """The column that a row's label names. R writes a level right after its factor's name."""
    columns = preparation.table.columns
    bare = re.sub(r"^(?:C|factor|as\.factor)\(|\).*|\[T\..*", "", label.strip())
    if glued := [
        name for name in columns if bare == name or (columns[name].levels and bare.startswith(name))
    ]:
        return max(glued, key=len)
    named = preparation.source.named_in([label])
    best = max((name for name in columns if named.get(name, 0) > 0.6), key=named.__getitem__, default=None)
    return best


def of_lists(
    preparation: Preparation, kinds: Iterable[str], methods: Sequence[Method[Any]]
) -> Iterator[Hypothesis]:
    """Analyses of several variables at once: of those that the document lists, or all of a small table."""
    parts, kinds = preparation.parts, list(kinds)
    own = [name for name in parts.numbers if name in parts.roles.measures]
    lists = [own] if 0 < len(own) <= _FEW_MEASURES else []
    for names in _lists_of_columns(preparation):
        numbers = [name for name in names if name in parts.numbers]
        lists += [[name for name in numbers if name in own], numbers]
    distinct = {
        frozenset(names): names for names in reversed(lists) if 1 < len(names) <= _MOST_LISTED or names is own
    }
    factors = [name for name in parts.factors if name in parts.roles.groups][:_MOST_GROUPS]
    for measures in list(distinct.values())[::-1][:_MOST_LISTS]:
        groups = [name for name in factors if name not in measures]
        yield from answers(question_of(preparation, kinds, measures, groups), preparation, methods)


def _lists_of_columns(preparation: Preparation) -> Iterator[list[str]]:
    """Runs of names with only punctuation between them, and the names along a table."""
    source, order = preparation.source, list(preparation.table.columns)[:500]
    text = source.reading.text
    by_case = {name.casefold(): name for name in order if name}
    words = set(re.findall(r"\w+", text.casefold()))
    present = [name for name in by_case if words.issuperset(re.findall(r"\w+", name))]
    pattern = "|".join(map(re.escape, sorted(present, key=len, reverse=True))) or "(?!)"
    run: list[str] = []
    end = 0
    for match in re.finditer(rf"(?<!\w)(?:{pattern})(?!\w)", text, re.IGNORECASE):
        name, gap = by_case.get(match[0].casefold(), ""), text[max(end, match.start() - 60) : match.start()]
        if run and name and gap.strip() in ("TO", "-", "--"):
            run += order[order.index(run[-1]) + 1 : order.index(name)]
        elif not _BETWEEN_NAMES.fullmatch(gap):
            yield list(dict.fromkeys(run))
            run = []
        run, end = [*run, *filter(None, [name])], match.end()
    yield list(dict.fromkeys(run))
    for array in source.reading.arrays:
        for labels in (
            [" ".join(row.labels) for row in array.rows[:200]],
            [" ".join(h[::-1]) for h in array.headings],
        ):
            named = (source.names.mentions(label) for label in labels)
            yield list(
                dict.fromkeys(
                    n for own in named for n, m in own.items() if m.strength > SURELY_NAMED and n in order
                )
            )
