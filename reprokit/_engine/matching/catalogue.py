"""The computed numbers, arranged to be found by their words, their names or their values."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from ..._audit.conventions import Convention, attempt, conventions, quietly
from ..._data.dataset import Dataset, RowDataset
from ..._declare import words as vocabulary
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity, declaration_of, describe
from ..._document.spelling import key
from ..._document.statistics import kind_of
from ...stats._result import Result
from ..names import Names, names_in
from .cells import Block, is_signed_by_order
from .pool import Pool

# The key under which every quantity is found, for a number whose label says nothing.
ANY = ""

_MOST_CELLS = 250_000
_MOST_NAMES = 20_000
_VARIABLE_AXES = ("variables", "responses")
_LEVEL_IN_FILTER = re.compile(r"==\s*(?:\"([^\"]+)\"|'([^']+)')")

_Axis = tuple[Mapping[str, int] | None, Sequence[str]]


@dataclass(frozen=True, eq=False)
class Analysed:
    """One analysis of a spec, computed."""

    name: str
    method: Method[Any]
    job: Job[Any]
    result: Result

    @cached_property
    def datasets(self) -> list[Dataset]:
        return [self.job.datasets[name] for name in self.job.data]

    @cached_property
    def conventions(self) -> list[Convention]:
        return list(conventions(self.method, self.job, self.result))

    @property
    def row_datasets(self) -> list[RowDataset]:
        """Those of its datasets that have the cases' rows, and not only summaries."""
        return [each for each in self.datasets if isinstance(each, RowDataset)]

    @cached_property
    def columns(self) -> set[str]:
        return {name for each in self.row_datasets for name in each.table.columns}

    @cached_property
    def design(self) -> object:
        """What it shares with the same analysis of another variable: all but what stands before a ~."""
        options = {key: str(each).rpartition("~")[2] for key, each in vars(self.job.options).items()}
        return self.method.name, self.origin, self.job.common.filter, str(options)

    @cached_property
    def titles(self) -> tuple[str, ...]:
        """The names of its files and sheets."""
        keys = [each.spec for each in self.datasets]
        return tuple(f"{PurePath(str(each.file)).name} {each.sheet}" for each in keys)

    @cached_property
    def origin(self) -> frozenset[object]:
        """The files and sheets that its rows come from, however they were prepared."""
        keys = [each.spec for each in self.datasets]
        return frozenset(str((each.file, each.sheet, each.object, each.summary)) for each in keys)


class _Declared(NamedTuple):
    quantity: Quantity
    pattern: str
    own: frozenset[str]
    qualifiers: frozenset[str]
    keys: set[str]
    own_keys: frozenset[str]


class _Contents(NamedTuple):
    """A result's printable quantities, their names under each key, and the user's names in them."""

    declared: dict[str, _Declared]
    by_key: dict[str, list[str]]
    own: set[str]


class _Declarations:
    """What a method declares of each name, looked up once for all its analyses."""

    def __init__(self, method: Method[Any], names: Names) -> None:
        self.quantities = method.quantities
        self._logarithms = {quantity.logarithm for quantity in self.quantities}
        self._qualifiers = {q.name: frozenset(map(names.add_qualifier, q.under)) for q in self.quantities}
        self._found: dict[str, _Declared | None] = {}
        self._contents: dict[object, _Contents] = {}

    def contents(self, result: Result, is_convention: bool) -> _Contents:
        """Most conventions of an analysis have the same quantities."""
        deferred = frozenset(result.deferred)
        if (memo := (tuple(result.values), deferred, is_convention)) not in self._contents:
            # Every p-value that is printed would have each convention refit the model once for each term.
            declared = {
                name: each
                for name in memo[0]
                if (each := self[name])
                and not (is_convention and name in deferred and each.quantity.role == "p_value")
            }
            by_key: dict[str, list[str]] = {}
            for name, each in declared.items():
                for word in each.keys - {ANY} if name in deferred else each.keys:
                    by_key.setdefault(word, []).append(name)
            own = {name for each in declared.values() for name in each.own}
            self._contents[memo] = _Contents(declared, by_key, own)
        return self._contents[memo]

    def __getitem__(self, name: str) -> _Declared | None:
        """None for what is never printed as a number."""
        if name not in self._found:
            declared, filled = declaration_of(name, self.quantities)
            self._found[name] = None
            if declared.role not in ("rows", "text", "decision") and declared.name not in self._logarithms:
                self._found[name] = _Declared(
                    describe(name, [declared]),
                    declared.name,
                    frozenset(filled.values()),
                    self._qualifiers[declared.name],
                    keys_of(declared),
                    frozenset(map(key, declared.words)) & keys_of(declared),
                )
        return self._found[name]


class Version:
    """An analysis as the spec asks for it, or under one ``convention``.

    ``subject`` has the names that hold for all of it: its only variable, and a level that it is limited
    to. ``scope`` has every name that it involves, and ``compared`` its groups if it has just two.
    """

    def __init__(
        self,
        analysis: Analysed,
        result: Result,
        convention: Convention | None,
        names: Names,
        declarations: _Declarations,
    ) -> None:
        self.analysis, self.result, self.convention = analysis, result, convention
        self.variables = {label for axis in _VARIABLE_AXES for label in result.axes.get(axis, ())}
        # A test of a whole table of counts is of the factors that it crosses.
        self._crossed = frozenset(result.details.get("crossed", ()))
        self.subject = frozenset(
            [*(self.variables if len(self.variables) == 1 else ()), *_levels_kept(analysis.job)]
        )
        self.compared = frozenset(groups if len(groups := result.axes.get("groups", ())) == 2 else ())
        self._declared, self._by_key, own = declarations.contents(result, bool(convention))
        self._labels = {label for labels in result.axes.values() for label in islice(labels, _MOST_NAMES)}
        self.scope = {*self.subject, *self._crossed, *own, *map(self._one_spelling, self._labels)}
        for name in sorted(self.scope):
            names.add(name)
        self.scope |= {part for name in self.scope for part in names.parts(name)}
        self._blocks: dict[str, Block | None] = {}
        self._under: dict[str, list[Block]] = {}
        self._axes: dict[tuple[str, int], _Axis] = {}

    def under(self, word: str) -> list[Block]:
        """The quantities that the key of a word may stand for."""
        if word not in self._under:
            names = self._by_key.get(word)
            self._under[word] = (names and quietly(lambda: [*filter(None, map(self._computed, names))])) or []
        return self._under[word]

    def has(self, word: str) -> bool:
        return word in self._by_key

    def block(self, name: str) -> Block | None:
        return self._blocks[name] if name in self._blocks else quietly(lambda: self._computed(name))

    def _computed(self, name: str) -> Block | None:
        """A quantity that is costly to compute is computed only here."""
        if name not in self._blocks:
            values = np.asarray(attempt(lambda: self.result[name]) if name in self._declared else None)
            usable = values.dtype.kind in "fi" and 0 < values.size <= _MOST_CELLS
            self._blocks[name] = self._block(self._declared[name], values) if usable else None
        return self._blocks[name]

    def _block(self, declared: _Declared, values: Any) -> Block:
        quantity, own = declared.quantity, declared.own
        found = [self._axis(*each) for each in zip_longest(quantity.axes[: values.ndim], values.shape)]
        if quantity.role == "interval" and found:
            found[-1] = None, ()
        axes, labels = [axis for axis, _ in found], [own for _, own in found]
        firsts = [next(iter(axis)) for axis in axes if axis]
        by_level = any(label not in self.variables and not label.isdigit() for label in firsts)
        names = own | self.subject | declared.qualifiers
        optional = own if by_level else frozenset()
        if not any(axes):
            names, optional = names | self._crossed, optional | self._crossed
        return Block(
            self,
            quantity,
            declared.pattern,
            declared.own_keys,
            values.astype(float),
            names,
            optional,
            axes,
            labels,
        )

    def _axis(self, name: str, size: int) -> _Axis:
        """Each label's first position, and the labels in order."""
        if (name, size) not in self._axes:
            named = self.result.axes.get(name, ())
            labels = list(
                map(self._one_spelling, named) if len(named) == size else map(str, range(1, size + 1))
            )
            positions: dict[str, int] = {}
            for position, label in enumerate(labels):
                positions.setdefault(label, position)
            self._axes[name, size] = positions, labels
        return self._axes[name, size]

    def _one_spelling(self, label: str) -> str:
        """A cell of two factors is "a:b" on one axis and "a, b" on another."""
        listed = label.replace(":", ", ")
        return listed if listed != label and listed in self._labels else label

    @cached_property
    def reversed(self) -> Convention:
        """The same with the two groups of every comparison in the other order."""

        def compute() -> Result:
            values = self.result.values
            turned = {
                block.quantity.name: (
                    np.flip(-block.values, -1) if block.quantity.role == "interval" else -block.values[()]
                )
                for block in self.under(ANY)
                if is_signed_by_order(block.quantity)
            }
            pinned = {name: values[name] for name in self.result.steps.downstream(*turned) if name in values}
            return replace(self.result, steps=self.result.steps.replace(pinned | turned))

        words = "the two groups in the other order"
        description = f"{self.convention.name}, and {words}" if self.convention else words
        return Convention(Alternative("sign", description, compute, ("papers",)), self.analysis.result)


def _levels_kept(job: Job[Any]) -> Iterator[str]:
    for text in (job.common.filter, *(job.datasets[name].spec.filter for name in job.data)):
        if text and "|" not in text:
            yield from (match[1] or match[2] for match in _LEVEL_IN_FILTER.finditer(text))


def keys_of(quantity: Quantity) -> set[str]:
    """The keys of the labels that it is printed under. A plugin that declares no words has its symbol."""
    words = [*(quantity.words or [quantity.label])]
    if quantity.role == "statistic":
        # Stata's P and R for Pillai and Roy are qualifiers. As labels they are a p-value and an r.
        words[1:] = [
            word for word in words[1:] if word not in ("P", "R") or kind_of(word) == kind_of(words[0])
        ]
    words += vocabulary.DF if quantity.kind == "df" else ()
    words += vocabulary.STATISTIC if quantity.role == "statistic" else ()
    words += vocabulary.INTERVAL if quantity.role == "interval" else ()
    words += vocabulary.P_VALUE if quantity.role == "p_value" and not quantity.words else ()
    return {ANY, *map(key, words)}


class Catalogue:
    """Every number of these analyses. A convention is computed only when it is first asked for.

    ``families`` has, for each column and level of their data, the names that could stand in its place:
    the other columns, or the factor's other levels. ``levels`` has all factors' levels, and ``variables``
    the columns that are analysed.
    """

    def __init__(self, analyses: Iterable[Analysed]) -> None:
        analyses = list(analyses)
        datasets = list(dict.fromkeys(dataset for each in analyses for dataset in each.datasets))
        self.names = Names({name: label for dataset in datasets for name, label in dataset.labels.items()})
        self.families: defaultdict[str, set[str]] = defaultdict(set)
        self.levels: set[str] = set()
        for table in (each.table for each in datasets if isinstance(each, RowDataset)):
            self.names.add_table(table)
            for k, family in enumerate(names_in(table)):
                self.levels.update(family if k else ())
                for name in family:
                    self.families[name].update(family)
        methods = {each.method.name: each.method for each in analyses}
        self._declarations = {name: _Declarations(method, self.names) for name, method in methods.items()}
        self.words = {word for m in methods.values() for q in m.quantities for word in q.words or (q.label,)}
        self.plain = {each: self._version(each, each.result, None) for each in analyses}
        self.variables = {name for version in self.plain.values() for name in version.variables}
        for each in (each for each in analyses if not (each.method.search and each.method.search.separately)):
            if len(variables := each.result.axes.get("variables", ())) > 1:
                self.names.add_vector(variables)
        self._others: dict[Analysed, list[Version]] = {}
        self._pools: dict[tuple[str, object], Pool] = {}

    def _version(self, analysis: Analysed, result: Result, convention: Convention | None) -> Version:
        return Version(analysis, result, convention, self.names, self._declarations[analysis.method.name])

    def conventions(self, analysis: Analysed) -> list[Version]:
        if analysis not in self._others:
            self._others[analysis] = [
                self._version(analysis, each.result, each) for each in analysis.conventions if each.result
            ]
        return self._others[analysis]

    def with_df(self, word: str, df: tuple[float, ...]) -> Pool:
        """The tests that a word may stand for, and that have these degrees of freedom."""
        if (word, df) not in self._pools:
            self._pools[word, df] = Pool([block for block in self.under(word).blocks if block.may_have(df)])
        return self._pools[word, df]

    def under(self, word: str, changed_in: Analysed | None = None) -> Pool:
        """The cells that a word may stand for; or those that one analysis's conventions change or add."""
        if (word, changed_in) not in self._pools:
            versions = (
                [self.plain[changed_in], *self.conventions(changed_in)] if changed_in else self.plain.values()
            )
            blocks = [block for version in versions for block in version.under(word)]
            if changed_in:
                first = {(b.quantity.name, b.values.round(10).tobytes()): b for b in reversed(blocks)}
                blocks = [block for block in reversed(first.values()) if block.version.convention]
            self._pools[word, changed_in] = Pool(blocks)
        return self._pools[word, changed_in]
