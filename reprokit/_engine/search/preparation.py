"""A preparation: one of the deposit's tables, and the steps from it to the rows that were analysed."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._audit.conventions import quietly
from ..._core.rows import Factor
from ..._data.dataset import RowDataset, TableDataset
from ..._data.deposit import DepositTable
from ..._data.steps import Derive, Step, Wide
from ..._data.table import DataTable
from ..._declare.search import Grid, Stated, Variables
from ..._document.reported import Reading
from ..._document.spelling import tokens
from ..._document.statement import Passage
from ..names import SURELY_NAMED, Names
from ..statements import Statement
from ..titles import is_of_other_study, is_of_study, studies_in
from .designs import grids_of, parts_of
from .roles import Parts
from .scores import Scores, scores_of

if TYPE_CHECKING:
    from .people import People
    from .trials import Summaries

_COMMONPLACE = re.compile(
    "gender|male|female|subj|partic|cond|group|control|exper|study|trial|block|resp|corr|incorr|accur|error|time"
    "|score|test|mean|total|numb|item|task|order|type|high|year|left|right|first|second|other|none|true|false|diff"
)
_MOST_SENTENCES, _MOST_CONTRASTS = 250, 4_000
_REMEMBERED = 4


def is_telling(name: str) -> bool:
    """Whether it has a word that a stranger's study would hardly have."""
    return any(len(word) > 3 and not _COMMONPLACE.match(word) for word in tokens(name))


class Choice(NamedTuple):
    """A step at its price in bits.

    One that leaves out rows for no stated reason is ``inferred``. One that leaves out participants as the
    document says, and so gives its number of them, is ``stated``.
    """

    step: Step
    cost: float
    inferred: bool = False
    stated: bool = False

    @property
    def identity(self) -> Hashable:
        """Summaries of trials are one, whichever of the measures they take along."""
        step = self.step
        return (step.id, step.by, step.summarise) if isinstance(step, Wide) else step


class Source:
    """A table of the deposit, with the names by which the document speaks of its columns.

    ``trials`` gives the preparation that some choices lead to, and keeps the latest, as many summaries of the
    same trials are refined in turn.
    """

    def __init__(
        self, offer: DepositTable, reading: Reading, statements: Sequence[Statement], stated: Stated
    ) -> None:
        self.offer, self.reading, self.statements, self.stated = offer, reading, statements, stated
        self._mentioned: dict[Statement, dict[str, float]] = {}
        self.trials = lru_cache(maxsize=_REMEMBERED)(partial(Preparation.of, self))

    @cached_property
    def unprepared(self) -> Preparation:
        """The table as it is, which is one data set whoever proposes it."""
        return Preparation(self, self.offer.dataset)

    @cached_property
    def studies(self) -> frozenset[str]:
        return studies_in(tuple(self.offer.titles))

    def is_of_study(self, study: str) -> bool:
        return is_of_study(tuple(self.offer.titles), study)

    def is_of_other_study(self, study: str) -> bool:
        return is_of_other_study(tuple(self.offer.titles), study)

    @cached_property
    def names(self) -> Names:
        columns = self.offer.table.columns
        labels = {level: words for each in columns.values() for level, words in each.level_labels.items()}
        names = Names(labels | dict(self.offer.dataset.labels))
        names.add_table(self.offer.table)
        return names

    def mentioned(self, statement: Statement) -> dict[str, float]:
        """How surely its words name each column and level. A level names its column too."""
        if statement not in self._mentioned:
            self._mentioned[statement] = self._with_columns(self.names.mentioned(statement.passages[:4]))
        return self._mentioned[statement]

    def named_in(self, texts: Iterable[str]) -> dict[str, float]:
        return self._with_columns(self.names.mentioned(Passage(text, 1.0) for text in texts))

    def _with_columns(self, found: dict[str, float]) -> dict[str, float]:
        for name, levels in self._levels.items():
            if strength := max(found.get(level, 0) for level in levels):
                found[name] = max(found.get(name, 0), 0.9 * strength)
        return found

    @cached_property
    def _levels(self) -> dict[str, list[str]]:
        factors = {name: each.levels for name, each in self.offer.table.columns.items() if each.levels}
        words = {
            n: [lv for lv in each.levels if lv.casefold() not in ("yes", "no") and not lv.isdigit()]
            for n, each in factors.items()
        }
        return {name: levels for name, levels in words.items() if 0 < len(levels) <= 16}

    @cached_property
    def is_named(self) -> bool:
        """Whether the document spells several of its columns or levels, beyond those that any study has."""
        named = self.names.mentioned(Passage(each, 1.0) for each in self._sentences)
        spelled = {
            w for name, strength in named.items() if strength > SURELY_NAMED - 0.1 for w in tokens(name)
        }
        return sum(map(is_telling, spelled)) >= 2

    @cached_property
    def _sentences(self) -> list[str]:
        return list(dict.fromkeys(each.words for each in self.statements))[:_MOST_SENTENCES]

    @cached_property
    def prominence(self) -> dict[str, float]:
        """How surely the words of any result name each column."""
        return self.named_in(self._sentences)


@dataclass(frozen=True, eq=False)
class Preparation:
    """``dataset`` has the rows that the ``choices`` give. ``summaries`` has what is known of each unit."""

    source: Source
    dataset: RowDataset
    choices: tuple[Choice, ...] = ()
    summaries: dict[tuple[str, ...], Summaries] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, source: Source, choices: Sequence[Choice] = ()) -> Preparation | None:
        """None if a step fails, or leaves too few rows."""
        offer, steps = source.offer, [each.step for each in choices]
        if not steps:
            return source.unprepared
        dataset = quietly(lambda: TableDataset.of_table(offer.name, offer.table, steps))
        usable = dataset and dataset.table.size > 2 and not offer.dataset.streamed
        return cls(source, dataset, tuple(choices)) if dataset and usable else None

    def then(self, choice: Choice) -> Preparation | None:
        """One step further."""
        dataset = quietly(lambda: TableDataset.of_table(self.source.offer.name, self.table, [choice.step]))
        usable = dataset and dataset.table.size > 2 and not self.dataset.streamed
        return Preparation(self.source, dataset, (*self.choices, choice)) if dataset and usable else None

    @property
    def table(self) -> DataTable:
        return self.dataset.table

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(each.step for each in self.choices)

    @cached_property
    def before_exclusion(self) -> Preparation | None:
        """The same steps with the participants whom a stated exclusion leaves out, if it has one."""
        others = [each for each in self.choices if not each.stated]
        return Preparation.of(self.source, others) if len(others) < len(self.choices) else None

    @cached_property
    def people(self) -> People:
        from .people import People

        return People(self)

    @cached_property
    def parts(self) -> Parts:
        return Parts(self.table, self.dataset.roles, lambda name: self.naming(name, self.source.prominence))

    @cached_property
    def grids(self) -> list[Grid]:
        return grids_of(self.parts)

    @cached_property
    def scores(self) -> Scores:
        return scores_of(self.parts, self.grids, self.source.stated)

    def naming(self, name: str, mentioned: Mapping[str, float], words: str = "") -> float:
        """How surely a column is named, or else what a step made it of. ``words`` may speak of that step."""
        widening = self.dataset.roles.widening
        if widening and name in widening.spread:
            value, levels = widening.spread[name]
            # A factor's name speaks a little for each of its levels.
            least = min(mentioned.get(each, 0) for each in widening.by) / 2 if levels else 0
            strengths = [mentioned.get(value, 0), *(max(mentioned.get(each, 0), least) for each in levels)]
            return sum(strengths) / len(strengths)
        if name not in self.table.columns and name in self.scores.derived:
            score = self.scores.derived[name]
            strengths = [self.naming(each, mentioned) for each in score.sources[:8]]
            if score.cue and _says(score.cue, words):
                return min(max(strengths) + 0.1, 1)
            return sum(strengths) / len(strengths) * (0.6 if score.cue else 0.95)
        return mentioned.get(name, 0)

    @property
    def measures(self) -> list[str]:
        """Its columns of numbers, and then its scores."""
        return [*self.parts.measures, *self.scores.derived]

    @property
    def variables(self) -> Variables:
        """All its rows, with its measures. They are not kept, as a search has hundreds of preparations."""
        parts, scores = self.parts, self.scores
        columns = {name: parts.numbers[name] for name in parts.measures}
        columns |= {name: score.values for name, score in scores.derived.items()}
        at = {name: k for k, name in enumerate(columns)}
        pairs = [
            (at[a], at[b], k)
            for k, own in enumerate(scores.pairs.values())
            for a, b in own
            if a in at and b in at
        ]
        return Variables(
            list(columns),
            np.array(list(columns.values())).reshape(len(columns), self.table.size).T,
            parts.factors,
            parts.coded,
            list(self._designs(at)),
            np.array(pairs, dtype=int).reshape(-1, 3),
            prices=scores.prices(len(parts.measures)),
        )

    def _designs(self, measures: Mapping[str, int]) -> Iterator[Grid]:
        whole = [grid for grid in self.grids if all(name in measures for name in grid.columns)]
        found = [part for grid in whole for part in parts_of(grid, self.parts)]
        room = _MOST_CONTRASTS
        for grid in (
            sorted(found, key=lambda each: each.cost)
            if self.source.stated.prints("f", "partial_eta2")
            else ()
        ):
            if (room := room - len(grid.columns)) > 0:
                yield grid

    def are_redundant(self, names: Iterable[str]) -> bool:
        """Whether they have a score beside a column that it is made of, or two scores that share one."""
        derived = self.scores.derived
        columns = (name for name in dict.fromkeys(names) if name in derived or name in self.table.columns)
        sources = [each for n in columns for each in (derived[n].sources if n in derived else [n])]
        return len(set(sources)) < len(sources)

    def with_scores(self, names: Iterable[str]) -> tuple[Step, ...]:
        """The step that derives those of these columns that are scores."""
        wanted = [name for name in names if name not in self.table.columns and name in self.scores.derived]
        return (Derive({name: self.scores.derived[name].expression for name in wanted}),) if wanted else ()


@lru_cache(maxsize=10_000)
def _says(pattern: str, words: str) -> bool:
    return bool(re.search(pattern, words, re.IGNORECASE))


def in_rows(variables: Variables, rows: np.ndarray, most_factors: int) -> Variables:
    """The same variables in some of the rows, with the likeliest of the factors that still vary there."""
    factors: dict[str, Factor] = {}
    for name, factor in variables.factors.items():
        codes = factor.codes[rows]
        used = np.flatnonzero(np.bincount(codes[codes >= 0], minlength=len(factor.levels)))
        if len(used) > 1 and len(factors) < most_factors:
            renumbered = np.where(codes < 0, -1, np.searchsorted(used, codes))
            factors[name] = Factor(renumbered, tuple(factor.levels[k] for k in used), factor.ordered)
    return replace(variables, values=variables.values.T.compress(rows, axis=1).T, factors=factors)
