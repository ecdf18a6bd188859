"""How the search finds a t test, which authors also print as F with one degree of freedom."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from ..._core.arrays import Floats
from ..._declare.search import Keys, Question, Screened, Search, Stated, Variables
from .._search_options import comparisons

_WELCH = "Welch|unequal var|not assumed"
_MOST_LEVELS = 6


def _is_wanted(stated: Stated, df: Floats) -> Any:
    return stated.has_df("t", df) | stated.has_df("f", 1, df)


def _as_printed(stated: Stated, difference: Floats, se: Floats, df: Floats, sd: Floats) -> dict[str, Any]:
    t = np.where(_is_wanted(stated, df), difference / se, np.nan)
    return {"t": t, "f": t**2, "df1": 1, "df": df, "d": difference / sd, "partial_eta2": t**2 / (t**2 + df)}


def screen(variables: Variables, stated: Stated) -> Iterator[Screened]:
    if stated.prints("t", "f"):
        counts = np.unique(variables.present.sum(axis=0))
        if _is_wanted(stated, np.append(counts - 1, counts - 2)).any():
            yield from _one_sample(variables, stated)
            yield from _paired(variables, stated)
        for group, factor in variables.factors.items():
            yield from _two_sample(variables, stated, group) if len(factor.levels) <= _MOST_LEVELS else ()


def _one_sample(variables: Variables, stated: Stated) -> Iterator[Screened]:
    n, mean, variance = variables.moments(variables.members()[0])
    low, high = np.fmin.reduce(variables.values), np.fmax.reduce(variables.values)
    for k, null in enumerate(stated.nulls):
        # Nobody tests a mean against a value far outside the data.
        difference = np.where((2 * low - high <= null) & (null <= 2 * high - low), mean - null, np.nan)
        yield Screened(
            ("against", null),
            _as_printed(stated, difference, np.sqrt(variance / n), n - 1, np.sqrt(variance)),
            partial(lambda null, at: {"variables": [variables.names[at[1]]], "mu0": null}, null),
            lambda at: [variables.names[at[1]]],
            np.log2(k + 1),
            variables.costs,
        )


def _paired(variables: Variables, stated: Stated) -> Iterator[Screened]:
    first, second, families = variables.pairs.T
    differences = Variables((), variables.values[:, first] - variables.values[:, second])
    n, mean, variance = differences.moments(differences.members()[0])

    def names(at: tuple[int, ...]) -> list[str]:
        return [variables.names[first[at[1]]], variables.names[second[at[1]]]]

    yield Screened(
        "paired",
        _as_printed(stated, mean, np.sqrt(variance / n), n - 1, np.sqrt(variance)),
        lambda at: {"first": names(at)[:1], "second": names(at)[1:]},
        names,
        variants=families,
    )


def _two_sample(variables: Variables, stated: Stated, group: str) -> Iterator[Screened]:
    members, cells = variables.members(group)
    if len(cells) < 2:
        return
    n, mean, variance = variables.moments(members)
    a, b = np.triu_indices(len(cells), 1)
    df = n[a] + n[b] - 2
    pooled = ((n[a] - 1) * variance[a] + (n[b] - 1) * variance[b]) / df
    errors = {"pooled": (np.sqrt(pooled * (1 / n[a] + 1 / n[b])), df)}
    fractional = any(each and each[0] % 1 for each in stated.df.get("t", ()))
    if fractional or stated.says(_WELCH) or () in stated.df.get("t", ()):
        u, v = variance[a] / n[a], variance[b] / n[b]
        errors["unequal"] = np.sqrt(u + v), (u + v) ** 2 / (u**2 / (n[a] - 1) + v**2 / (n[b] - 1))

    def levels(at: tuple[int, ...]) -> list[str]:
        return [cells[a[at[0]]][0], cells[b[at[0]]][0]] if len(cells) > 2 else []

    def keys(kind: str, at: tuple[int, ...]) -> Keys:
        return _two_groups([variables.names[at[1]]], group, levels(at), kind)

    own = np.array([name == group for name in variables.names])
    for kind, (se, degrees) in errors.items():
        if not _is_wanted(stated, degrees).any():
            continue
        values = _as_printed(stated, np.where(own, np.nan, mean[a] - mean[b]), se, degrees, np.sqrt(pooled))
        yield Screened(
            (group, kind),
            values,
            partial(keys, kind),
            lambda at: [variables.names[at[1]], group, *levels(at)],
            costs=variables.costs,
        )


def _two_groups(measures: Sequence[str], group: str, levels: Sequence[str], variance: str) -> Keys:
    keys = {"variables": list(measures), "group": group, **({"levels": list(levels)} if levels else {})}
    return keys | ({"variance": variance} if variance == "pooled" else {})


def propose(question: Question) -> Iterator[Keys]:
    columns, df = question.columns, question.df
    if not (question.asks("t", "d", "p", "difference") or (question.asks("f") and df[:1] == (1,))):
        return
    variances = ["unequal"] if df and df[-1] % 1 else ["pooled"]
    variances += ["unequal"] if not df or question.stated.says(_WELCH) else []
    for group, levels, measures in comparisons(columns):
        pairs = combinations(levels, 2) if 2 < len(levels) <= 4 else [()] if len(levels) == 2 else []
        yield from (_two_groups(measures, group, pair, each) for pair in pairs for each in variances)
    yield from ({"first": [a], "second": [b]} for a, b in question.pairs[:_MOST_LEVELS])
    if question.asks("t") and columns.measures and question.stated.says(r"chance|midpoint|zero|one.sample"):
        yield from ({"variables": list(columns.measures), "mu0": null} for null in question.stated.nulls[:2])


def follow_up(keys: Keys, question: Question) -> Iterator[Keys]:
    yield from ({**keys, "alpha": alpha} for alpha in question.stated.alphas)


SEARCH = Search(propose, screen, follow_up, separately=("variables", "first", "second"))
