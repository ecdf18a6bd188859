"""Analyses that a document's calls and names suggest. Each must still be borne out by its digits."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np

from ..stats._linear.tokens import quoted
from . import stated
from .calls import ModelCall
from .clues import Scanned
from .code import NAME, assignments, expression, filters, listings, spelled
from .data import Data
from .families import Family
from .models import RightSide
from .plan import Plan, of_model
from .usual import usual

_MOST_VARIABLES = 40
_FEW_MEASURES = 12
_MOST_LISTINGS = 12
_MOST_GROUPS = 4
_FILTER_REACH = 2_500
_REPEATED = r"idata|WSFACTOR|repeated|within|Mauchly|spheric|mixed|profile"
_TRANSFORMATIONS = {
    "log": r"\blog(?:arithm|[- ]transform|ged|\()|\bl[gn]_?[a-z]{3}",
    "sqrt": r"square[- ]root[- ]transform|\bsqrt",
}
_TERM = re.compile(rf"factor\(\s*({NAME})\s*\)|[A-Za-z]\w{{0,8}}\([^()]*\)|{NAME}")


def transformations(reading: Scanned, calls: Sequence[ModelCall], data: Data) -> dict[str, str]:
    """The columns that formulas compute, as in log(y) ~ x, and the transformations that are spoken of."""
    parts = [
        part for call in calls for part in (*call.responses, *(m[0] for m in _TERM.finditer(call.right)))
    ]
    found = {_derived_name(part): text for part in parts if "(" in part and (text := expression(part, data))}
    for function, words in _TRANSFORMATIONS.items():
        for name in data.measures if len(data.measures) <= _MOST_VARIABLES and reading.says(words) else ():
            least = np.nanmin(data.numbers[name])
            if least >= 0 and np.nanmax(data.numbers[name]) > 7:
                shift = " + 1" if least == 0 and function != "sqrt" else ""
                found.setdefault(_derived_name(f"{function} {name}"), f"{function}({quoted(name)}{shift})")
    return found


def _derived_name(code: str) -> str:
    return re.sub(r"\W+", "_", code).strip("_")


def _respelled(right: str, spellings: Mapping[str, str]) -> str:
    return _TERM.sub(lambda match: spellings[match[0]], right)


class Proposals:
    def __init__(self, reading: Scanned, data: Data) -> None:
        self.reading, self.data = reading, data
        self._filters = filters(reading.text, data)
        self._assigned = list(assignments(reading.text))

    def from_calls(self, calls: Sequence[ModelCall]) -> Iterator[Plan]:
        for call in calls:
            for plan in self._of_call(call):
                plan = replace(plan, origin="call", cost=plan.cost + self.data.cost + 2)
                for each in self._filtered(plan, call.at):
                    yield each
                    if len(each.measures) > 1 and self.reading.says(_REPEATED):
                        yield from (each.varied(1, within=within) for within in self._within(each.measures))

    def from_names(self) -> Iterator[Plan]:
        """For the columns that are listed together, and for all those of a small file."""
        data, sets = self.data, {}
        # The sieve does not look at streamed data, so there the words round the results must choose.
        few = [name for name in data.measures if not data.dataset.streamed or self._named.get(name, 0) > 0.5]
        if 0 < len(few) <= _FEW_MEASURES:
            sets[frozenset(few)] = (0, few, self._named_groups[:_MOST_GROUPS])
        for listing in listings(self.reading, data):
            measures = [name for name in listing.columns if name in data.numbers]
            measures = [name for name in measures if name in data.measures or name not in data.groups]
            groups = [name for name in (*listing.columns, *self._named_groups) if name in data.groups]
            if 1 < len(measures) <= _MOST_VARIABLES:
                sets.setdefault(frozenset(measures), (listing.at, measures, list(dict.fromkeys(groups))[:2]))
            numbers = [name for name in listing.columns if name in data.numbers]
            if len(measures) < len(numbers) <= _MOST_VARIABLES and len(measures) > 1:
                sets.setdefault(frozenset(numbers), (listing.at, numbers, []))
        for at, measures, groups in list(sets.values())[:_MOST_LISTINGS]:
            for plan in usual(self.reading, data, measures, groups):
                cost = data.cost + math.log2(len(sets) * (len(groups) + 1)) + plan.cost + 3
                yield from self._filtered(replace(plan, origin="names", cost=cost), at)

    def from_families(self) -> Iterator[Plan]:
        """Repeated measures, where an F has degrees of freedom that they would give."""
        data, groups = self.data, self._named_groups[:_MOST_GROUPS]
        families = [each for each in data.families if len(each.columns) <= _MOST_VARIABLES]
        if 2 < len(data.measures) <= _FEW_MEASURES and not families:
            families = [Family("", tuple(data.measures), {"occasion": data.measures})]
        pairs = (
            RightSide(some, crossed=crossed) for some in combinations(groups, 2) for crossed in (True, False)
        )
        models = [RightSide(), *(RightSide((name,)) for name in groups), *pairs]
        fitting = [pair for pair in product(families, models) if self._has_df(*pair)]
        for family, model in fitting:
            withins = [family.within] if data.dataset.roles.widening else self._within(family.columns, family)
            unnamed = sum(self._named.get(name, 0) < 0.3 for name in (family.columns[0], *model.groups))
            cost = data.cost + math.log2(len(fitting)) + 0.5 * (unnamed + len(model.groups))
            for within, type in product(withins, (3, 2) if model.groups else (3,)):
                plan = model.plan(data, family.columns, None, within=within, type=type)
                yield replace(plan, method="anova", origin="names", cost=cost + (type == 2))

    def _has_df(self, family: Family, model: RightSide) -> bool:
        data = self.data
        incomplete = np.any(
            [data.table.columns[name].missing() for name in (*family.columns, *model.groups)], axis=0
        )
        widths = (math.prod(len(data.factors[name].levels) - 1 for name in term) for term in model.terms)
        error = int((~incomplete).sum()) - 1 - sum(widths)
        sizes = [len(levels) - 1 for levels in family.within.values()]
        exact = {each for k in (*sizes, math.prod(sizes)) for each in (k * error, error - k + 1)}
        for clue in (clue for clue in self.reading.clues if clue.kind == "F"):
            first, last = clue.df
            corrected = (
                first and last and not last.is_whole and abs(last.value / first.value - error) < 0.02 * error
            )
            if last is None or last.value in exact or corrected:
                return not set(model.groups) & set(family.columns)
        return False

    def _within(self, columns: Sequence[str], family: Family | None = None) -> list[dict[str, Sequence[str]]]:
        """The factors that the document's code names, or else those that the columns' names suggest."""
        found: list[dict[str, Sequence[str]]] = [
            {
                name: columns if len(sizes) == 1 else [str(k + 1) for k in range(size)]
                for name, size in sizes.items()
            }
            for sizes in stated.within_factors(self.reading, len(columns))
        ]
        family = family or next((each for each in self.data.families if each.columns == tuple(columns)), None)
        own = dict(family.within) if family and len(family.within) > 1 else {"occasion": columns}
        if "occasion" in own and self.reading.says(r"\btime\b") and not self.data.column("time"):
            own = {"time": columns}
        return found[:6] or [own]

    @cached_property
    def _named(self) -> dict[str, float]:
        passages = (passage for each in self.reading.statements[:300] for passage in each.passages[:3])
        return self.reading.mentions(self.data).of(passages)

    @cached_property
    def _named_groups(self) -> list[str]:
        return sorted(self.data.groups, key=lambda name: -self._named.get(name, 0))

    def _filtered(self, plan: Plan, at: int) -> Iterator[Plan]:
        """The plan, and the same on the rows that the code has lately chosen."""
        yield plan
        before = [condition for place, condition in self._filters if at - _FILTER_REACH < place < at + 100]
        yield from (
            replace(plan, filter=each, cost=plan.cost + 1) for each in list(dict.fromkeys(before[::-1]))[:2]
        )

    def _column(self, code: str) -> str | None:
        return self.data.column(code.strip("`")) or self.data.column(_derived_name(code))

    def _of_call(self, call: ModelCall) -> Iterator[Plan]:
        """One name that the file lacks may be any of its groups: authors rename and recode their columns."""
        data = self.data
        terms = {match[0]: (match[1] or match[0], bool(match[1])) for match in _TERM.finditer(call.right)}
        columns = {name: self._column(name) for name, _ in terms.values()}
        lacking = [name for name, column in columns.items() if column is None]
        responses = self._responses(call, list(filter(None, columns.values())))
        others = [name for name in self._named_groups if name not in (*columns.values(), *responses)][
            :_MOST_GROUPS
        ]
        if not responses or len(lacking) > 1:
            return
        for stand_in, coded in product(others if lacking else [""], (False, True)):
            known = {name: column or stand_in for name, column in columns.items()}
            wanted = {known[name] for name, factor in terms.values() if factor}
            groups = [
                c
                for c in known.values()
                if c in wanted or c not in data.numbers or (coded and c in data.factors)
            ]
            if not all(data.table.columns[name].distinct() < data.table.size for name in groups):
                continue
            spellings = {
                text: (data.as_factor if known[name] in groups else quoted)(known[name])
                for text, (name, _) in terms.items()
            }
            right = _respelled(call.right, spellings)
            covariates = [column for column in known.values() if column not in groups]
            options: dict[str, Any] = {"type": call.type} if call.type != 2 and len(known) > 1 else {}
            plan = of_model(data, responses, right, groups, covariates, **options)
            yield replace(plan, cost=2 * len(lacking) + 0.5 * coded)

    def _responses(self, call: ModelCall, right: Sequence[str]) -> list[str]:
        """A name that is no column may stand for those that were last bound to it, or else for all."""
        found = [self._column(name) for name in call.responses]
        if all(found):
            return [name for name in found if name and name in self.data.numbers]
        if len(found) > 1:
            return next(
                (
                    list(each.columns)
                    for each in spelled(" ".join(call.responses), self.data)
                    if "TO" in call.responses
                ),
                [],
            )
        codes = [code for at, name, code in self._assigned if at < call.at and name == call.responses[0]]
        listed = [name for each in spelled(codes[-1], self.data) for name in each.columns] if codes else []
        names = listed or (self.data.measures if codes and len(self.data.measures) <= _FEW_MEASURES else [])
        return [name for name in dict.fromkeys(names) if name in self.data.numbers and name not in right]
