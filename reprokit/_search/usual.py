"""The analyses that the methods suggest for some columns, with the settings that a document states."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product

from .._declare.suggestion import Columns
from .._methods._registry import find_method, method_names
from . import stated
from .clues import Scanned
from .data import Data
from .models import RightSide
from .plan import SEPARATE, Plan, of_variables


def usual(reading: Scanned, data: Data, measures: Sequence[str], groups: Sequence[str]) -> Iterator[Plan]:
    """What each method suggests for these columns, with the settings that the document states."""
    groups = [name for name in groups if name in data.factors and name not in measures]
    for chosen in [(), *combinations(groups, 1), *list(combinations(groups, 2))[:3]]:
        levels = {name: data.factors[name].levels for name in chosen}
        coded = [name for name in chosen if data.table.columns[name].kind == "number"]
        incomplete = [name for name in measures if data.is_incomplete([name])]
        columns = Columns(data.table.size, measures, levels, coded, incomplete=incomplete)
        for method in method_names():
            suggest = find_method(method).suggest
            for each in suggest(columns) if suggest else ():
                # A simulation cannot give another program's digits, and the sieve finds the models.
                if "draws" not in each.keys and "formula" not in each.keys:
                    plan = of_variables(data, method, measures, None, **each.keys)
                    yield from _settings(reading, replace(plan, cost=float(method not in SEPARATE)))
        for crossed in (True, False)[: len(chosen)]:
            yield RightSide(chosen, crossed=crossed).plan(data, measures, None)
    half = len(measures) // 2
    if half > 1 and len(measures) == 2 * half:
        for first, second in ((measures[:half], measures[half:]), (measures[::2], measures[1::2])):
            yield of_variables(data, "paired", measures, None, first=list(first), second=list(second))


def _settings(reading: Scanned, plan: Plan) -> Iterator[Plan]:
    if plan.method == "one-sample":
        yield replace(plan, options={"variables": list(plan.measures)})
        yield from (plan.varied(2, mu0=mu0) for mu0 in stated.null_vectors(reading, len(plan.measures)))
    elif plan.method == "pca":
        yield from _components(reading, plan)
    elif plan.method == "em" and plan.data.is_incomplete(plan.measures):
        # A worked exercise stops after a step or two.
        yield from (plan, plan.varied(1, steps=1), plan.varied(2, steps=2))
    elif plan.method == "two-sample":
        yield from (plan, plan.varied(1, covariance="unequal"))
    elif plan.method == "discriminant":
        yield from (plan, plan.varied(1, prior="equal"))
    elif plan.method == "t-test" and "group" in plan.options:
        yield from (plan.varied(k, variance=each) for k, each in enumerate(stated.variances(reading)))
    elif plan.method != "em":
        yield plan


def _components(reading: Scanned, plan: Plan) -> Iterator[Plan]:
    rotations = [{}, {"rotation": "varimax"}] if reading.says("varimax") else [{}]
    kept = [{}, *({"components": k} for k in range(2, min(len(plan.measures), 6)) if len(rotations) > 1)]
    for scale, missing in product((True, False), ("drop", "pairwise")):
        for rotation, components in product(rotations, kept):
            if (rotation and scale) or not (rotation or components):
                options = {"variables": list(plan.measures), "scale": scale, "missing": missing}
                yield replace(plan, options=options | rotation | components, cost=1 + len(components))
