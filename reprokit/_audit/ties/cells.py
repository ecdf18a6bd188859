"""The computed numbers, arranged to be found by their words, their names or their values."""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product, zip_longest
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Floats
from ..._declare import words as vocabulary
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity, declaration_of, describe
from ..._document.spelling import key
from ...stats._result import Result
from ..conventions import Convention, conventions
from .names import Names

# The key under which every quantity is found, for a number whose label says nothing.
ANY = ""

_MOST_CELLS = 250_000
_MOST_NAMES = 20_000
_FEW_LABELS = 8
_VARIABLE_AXES = ("variables", "responses")
_LEVEL_IN_FILTER = re.compile(r"==\s*(?:\"([^\"]+)\"|'([^']+)')")


@dataclass(frozen=True, eq=False)
class Analysed:
    """One analysis of a spec, computed."""

    name: str
    method: Method[Any]
    job: Job[Any]
    result: Result


@dataclass(frozen=True, eq=False)
class Block:
    """One quantity's values. Every cell has the ``names``, and a label of each of ``axes``.

    An axis that is no name, as the two ends of an interval are not, is None. ``optional`` names are
    left out by most authors, as a factor is beside its level. ``declared`` is the quantity's name
    with its placeholders, and ``keys`` are those of its declared words.
    """

    version: Version
    quantity: Quantity
    declared: str
    keys: frozenset[str]
    values: Floats
    names: frozenset[str]
    optional: frozenset[str]
    axes: Sequence[Mapping[str, int] | None]

    @cached_property
    def labels(self) -> list[list[str]]:
        return [list(axis or ()) for axis in self.axes]

    @cached_property
    def df(self) -> tuple[str, ...]:
        """The names of its degrees of freedom. An estimate, as in r(148), has those of its t test."""
        alike = (b.quantity for b in self.version.blocks.values() if b.names == self.names)
        tests = (each.df for each in alike if each.axes == self.quantity.axes and len(each.df) == 1)
        return self.quantity.df or next(tests, ())

    @cached_property
    def sizes(self) -> Floats:
        """The absolute values in order."""
        return np.sort(np.abs(self.values), axis=None)

    def cell(self, index: tuple[int, ...]) -> Cell:
        own = (labels[i] for labels, i in zip(self.labels, index, strict=True) if labels)
        return Cell(self, index, float(self.values[index]), self.names.union(own))

    def cells(self, names: Iterable[str], *, any_of_few: bool = False) -> Iterator[Cell]:
        """The cells whose labels are all among these names. A short axis may be taken whole."""
        choices: list[Sequence[int]] = []
        for axis, size in zip(self.axes, self.values.shape, strict=True):
            named = [axis[name] for name in names if name in axis] if axis else []
            whole = axis is None or size == 1 or (any_of_few and size <= _FEW_LABELS)
            choices.append(range(size) if whole else sorted(named))
        return (self.cell(index) for index in product(*choices) if math.isfinite(self.values[index]))


class Cell(NamedTuple):
    block: Block
    index: tuple[int, ...]  # type: ignore[assignment]
    value: float
    names: frozenset[str]

    @property
    def quantity(self) -> Quantity:
        return self.block.quantity

    @property
    def version(self) -> Version:
        return self.block.version

    @property
    def identity(self) -> str:
        """Cells of equal value are one number to a reader, whichever analyses they come from."""
        return f"{abs(self.value):.9g}"


class _Declared(NamedTuple):
    quantity: Quantity
    pattern: str
    own: frozenset[str]
    qualifiers: frozenset[str]
    keys: set[str]
    own_keys: frozenset[str]


class _Declarations:
    """What a method declares of each name, looked up once for all its analyses."""

    def __init__(self, method: Method[Any], names: Names) -> None:
        self.quantities = method.quantities
        self._logarithms = {quantity.logarithm for quantity in self.quantities}
        self._qualifiers = {q.name: frozenset(map(names.add_qualifier, q.under)) for q in self.quantities}
        self._found: dict[str, _Declared | None] = {}

    def __getitem__(self, name: str) -> _Declared | None:
        """None for what is never printed as a number."""
        if name not in self._found:
            declared, filled = declaration_of(name, self.quantities)
            printed = (
                declared.role not in ("rows", "text", "decision") and declared.name not in self._logarithms
            )
            own, under = frozenset(filled.values()), self._qualifiers[declared.name]
            self._found[name] = (
                _Declared(
                    describe(name, [declared]),
                    declared.name,
                    own,
                    under,
                    _keys(declared),
                    frozenset(map(key, declared.words)),
                )
                if printed
                else None
            )
        return self._found[name]


class Version:
    """An analysis as the spec asks for it, or under one ``convention``.

    ``subject`` has the names that hold for all of it: its only variable, and a level that it is limited to.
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
        self.subject = frozenset(
            [*(self.variables if len(self.variables) == 1 else ()), *_levels_kept(analysis.job)]
        )
        self.blocks: dict[str, Block] = {}
        self.by_key: defaultdict[str, list[Block]] = defaultdict(list)
        self._names = names
        self._axes: dict[tuple[str, int], dict[str, int] | None] = {}
        for name, value in result.values.items():
            values = np.asarray(value)
            if (
                values.dtype.kind in "fi"
                and 0 < values.size <= _MOST_CELLS
                and (declared := declarations[name])
            ):
                block = self.blocks[name] = self._block(declared, values)
                for each in declared.keys:
                    self.by_key[each].append(block)

    def _block(self, declared: _Declared, values: Any) -> Block:
        quantity, own = declared.quantity, declared.own
        axes = [
            self._axis(name, size) for name, size in zip_longest(quantity.axes[: values.ndim], values.shape)
        ]
        if quantity.role == "interval" and axes:
            axes[-1] = None
        for name in own | self.subject:
            self._names.add(name)
        firsts = [next(iter(axis)) for axis in axes if axis]
        by_level = any(label not in self.variables and not label.isdigit() for label in firsts)
        names = own | self.subject | declared.qualifiers
        return Block(
            self,
            quantity,
            declared.pattern,
            declared.own_keys,
            values.astype(float),
            names,
            own if by_level else frozenset(),
            axes,
        )

    def _axis(self, name: str, size: int) -> dict[str, int] | None:
        """Each label's position, unless labels recur."""
        if (name, size) not in self._axes:
            named = self.result.axes.get(name, ())
            labels = [*map(self._one_spelling, named)] if len(named) == size else map(str, range(1, size + 1))
            positions = {label: i for i, label in enumerate(labels)}
            self._axes[name, size] = positions if len(positions) == size else None
            for label in islice(positions, _MOST_NAMES):
                self._names.add(label)
        return self._axes[name, size]

    def _one_spelling(self, label: str) -> str:
        """A cell of two factors is "a:b" on one axis and "a, b" on another."""
        listed = label.replace(":", ", ")
        return listed if listed != label and listed in self._labels else label

    @cached_property
    def _labels(self) -> set[str]:
        return {label for labels in self.result.axes.values() for label in labels}

    @cached_property
    def reversed(self) -> Convention:
        """The same with the two groups of every comparison in the other order."""

        def compute() -> Result:
            values = self.result.values
            turned = {
                name: np.flip(-block.values, -1) if block.quantity.role == "interval" else -block.values[()]
                for name, block in self.blocks.items()
                if block.quantity.directed
                or (block.quantity.role, block.quantity.distribution) == ("statistic", "t")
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


def _keys(quantity: Quantity) -> set[str]:
    """A plugin that declares no words is found by its symbols."""
    words = [*(quantity.words or [quantity.label])]
    words += vocabulary.DF if quantity.kind == "df" else ()
    words += vocabulary.STATISTIC if quantity.role == "statistic" else ()
    words += vocabulary.INTERVAL if quantity.role == "interval" else ()
    words += vocabulary.P_VALUE if quantity.role == "p_value" and not quantity.words else ()
    return {ANY, *map(key, words)}


class Sorted:
    """The cells of some quantities, by absolute value."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.blocks = blocks
        values = np.abs(np.concatenate([block.values.ravel() for block in blocks] or [np.zeros(0)]))
        self._starts = np.cumsum([0, *(block.values.size for block in blocks)]).tolist()
        self._order = np.argsort(values, kind="stable")[: np.isfinite(values).sum()]
        self._values = values[self._order]
        self._distinct = self._values[np.diff(self._values, prepend=-1) > 1e-9 * self._values]

    def count(self, low: float = 0, high: float = np.inf) -> int:
        """How many distinct values lie in this range."""
        return int(np.searchsorted(self._distinct, high, "right") - np.searchsorted(self._distinct, low))

    def near(self, value: float, within: float, most: int) -> list[Cell]:
        """The nearest cells, and all those that equal them."""
        low, high = np.searchsorted(self._values, [abs(value) - within, abs(value) + within])
        nearest = low + np.argsort(np.abs(self._values[low:high] - abs(value)), kind="stable")[:most]
        cells = []
        for flat in self._order[nearest].tolist():
            which = bisect_right(self._starts, flat) - 1
            block = self.blocks[which]
            index = np.unravel_index(flat - self._starts[which], block.values.shape)
            cells.append(block.cell(tuple(map(int, index))))
        return cells


class Catalogue:
    """Every number of these analyses. A convention is computed only when it is first asked for."""

    def __init__(self, analyses: Iterable[Analysed]) -> None:
        analyses = list(analyses)
        datasets = [each.job.datasets[name] for each in analyses for name in each.job.data]
        self.names = Names({name: label for dataset in datasets for name, label in dataset.labels.items()})
        methods = {each.method.name: each.method for each in analyses}
        self._declarations = {name: _Declarations(method, self.names) for name, method in methods.items()}
        self.words = {word for m in methods.values() for q in m.quantities for word in q.words or (q.label,)}
        self.plain = {each: self._version(each, each.result, None) for each in analyses}
        self._others: dict[Analysed, list[Version]] = {}
        self._sorted: dict[tuple[str, Analysed | None], Sorted] = {}

    def _version(self, analysis: Analysed, result: Result, convention: Convention | None) -> Version:
        return Version(analysis, result, convention, self.names, self._declarations[analysis.method.name])

    def conventions(self, analysis: Analysed) -> list[Version]:
        if analysis not in self._others:
            offered = conventions(analysis.method, analysis.job, analysis.result)
            self._others[analysis] = [
                self._version(analysis, each.result, each) for each in offered if each.result
            ]
        return self._others[analysis]

    def under(self, word: str, changed_in: Analysed | None = None) -> Sorted:
        """The cells that a word may stand for; or those that one analysis's conventions change or add."""
        if (word, changed_in) not in self._sorted:
            versions = (
                [self.plain[changed_in], *self.conventions(changed_in)] if changed_in else self.plain.values()
            )
            blocks = [block for version in versions for block in version.by_key.get(word, ())]
            if changed_in:
                first = {(b.quantity.name, b.values.round(10).tobytes()): b for b in reversed(blocks)}
                blocks = [block for block in reversed(first.values()) if block.version.convention]
            self._sorted[word, changed_in] = Sorted(blocks)
        return self._sorted[word, changed_in]
