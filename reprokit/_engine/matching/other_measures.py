"""Right digits of one variable, under words that speak of another measure of the data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from ..._data.steps import Derive
from ..names import NAMED, SURELY_NAMED, Names
from ..spellings import Mention
from ..statements import Statement
from .candidates import Candidate
from .catalogue import Version
from .misnaming import Misnaming
from .weighing import Weigher

# A column with no more values may be the groups, which any sentence names. So many such make a scale.
_FEW_VALUES, _LEAST_ITEMS = 7, 3
# A variable that correlates more with a measure may be that measure, rescaled or scored in another way.
_ALIKE = 0.8


def other_measures(matched: Mapping[Statement, Candidate], weigher: Weigher) -> dict[Statement, Misnaming]:
    """The results whose variable is not named, in a sentence, row or caption that spells another measure.

    Many columns have names that no document uses. So this one must use the variable's name elsewhere, or
    those of most variables, or that of a predictor in the same table.
    """
    names = weigher.catalogue.names
    variables = {statement: _variables(candidate) for statement, candidate in matched.items()}
    involved: defaultdict[object, set[str]] = defaultdict(set)
    in_group: defaultdict[object, list[list[str]]] = defaultdict(list)
    for statement, candidate in matched.items():
        for line in (statement.group, (statement.group, statement.row)):
            involved[line] |= _involved(candidate)
        in_group[statement.group].append(variables[statement])
    known = {n for s, own in variables.items() for n in own if weigher.wording.mentioned(s).get(n, 0) > NAMED}
    is_plain = 2 * len(known) >= len(set().union(*variables.values()))
    plain_tables = {
        each.group
        for each, candidate in matched.items()
        if each.in_table and not _predictors(candidate).isdisjoint(names.titles(each.row_label))
    }
    measures = weigher.catalogue.variables
    found: dict[Statement, Misnaming] = {}
    for statement, candidate in matched.items():
        near = names.mentioned(each for each in statement.passages if each.weight > 0.5)
        unnamed = [name for name in variables[statement] if near.get(name, 0) < NAMED / 2]
        if not (unnamed and (is_plain or unnamed[0] in known or statement.group in plain_tables)):
            continue
        # A variable that all of a table's results share is its caption's to name.
        shared = in_group[statement.group]
        by_row = statement.in_table and not (len(shared) > 1 and all(unnamed[0] in own for own in shared))
        text = statement.row_label if by_row else statement.words
        said = names.mentions(text)
        used = involved[(statement.group, statement.row) if by_row else statement.group]
        taken = {at for name in used & said.keys() for at in said[name].words}
        free = {
            name: each
            for name, each in said.items()
            if taken.isdisjoint(each.words) and name not in weigher.labels.vocabulary
        }
        for name in _measures_among(free, candidate, unnamed[0], measures - candidate.subject.version.scope):
            if not by_row or names.explains(text, [name]) > 0.5:
                found.setdefault(statement, Misnaming(unnamed[0], name, ()))
    return found


def _measures_among(
    said: Mapping[str, Mention], candidate: Candidate, variable: str, analysed: set[str]
) -> Iterator[str]:
    """The measures that are spelled and are unlike the variable. A scale goes by its first item."""
    for dataset in candidate.analysis.row_datasets:
        wanted = (name for name in (variable, *said) if name in dataset.table.columns)
        columns = {name: each for name in wanted if (each := dataset.table.columns[name]).numbers}
        by_words: defaultdict[frozenset[int], list[str]] = defaultdict(list)
        for name in (name for name in dataset.roles.measures if name in said and name in columns):
            by_words[said[name].words] += [name] if said[name].strength >= SURELY_NAMED else []
        for own in filter(None, by_words.values()):
            is_measure = columns[own[0]].distinct() > _FEW_VALUES or own[0] in analysed
            if len(own) >= _LEAST_ITEMS or (is_measure and said[own[0]].strength > SURELY_NAMED):
                values = {
                    n: each.numbers.values
                    for n, each in columns.items()
                    if each.numbers and n in (variable, *own)
                }
                if variable not in values or not _is_alike(values[variable], [values[n] for n in own]):
                    yield own[0]


def _is_alike(variable: np.ndarray, columns: list[np.ndarray]) -> bool:
    """Whether the columns all but determine the variable, by their multiple correlation."""
    rows = np.column_stack([variable, *columns])
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) <= 2 * len(columns) + 1:
        return True
    y, x = np.split(rows - rows.mean(axis=0), [1], axis=1)
    return bool(((x @ np.linalg.lstsq(x, y, rcond=None)[0]) ** 2).sum() > _ALIKE**2 * (y**2).sum())


def _variables(candidate: Candidate) -> list[str]:
    subject = candidate.subject
    return sorted(subject.version.variables & {part for name in subject.names for part in Names.parts(name)})


def _predictors(candidate: Candidate) -> set[str]:
    """The measures among its names, such as the term of a coefficient."""
    tables = candidate.analysis.row_datasets
    return {name for each in tables for name in each.roles.measures if name in candidate.subject.names}


def _involved(candidate: Candidate) -> set[str]:
    """Its variables, its analysis's terms and groups, and the columns that any of those are derived from."""
    version, search = candidate.subject.version, candidate.analysis.method.search
    others = version.variables | _paired(version) if search and search.separately else set()
    found = {name.strip("`") for name in version.scope - others}.union(_variables(candidate))
    tables = candidate.analysis.row_datasets
    for step in reversed([step for table in tables for step in table.transforms.steps]):
        for name, expression in reversed([*step.expressions]) if isinstance(step, Derive) else ():
            found |= set(expression.columns if name in found else ())
    return found


def _paired(version: Version) -> set[str]:
    return {name for name in version.scope if not version.variables.isdisjoint(Names.parts(name))}
