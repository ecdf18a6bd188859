"""A screen is a second arithmetic for its method, so each is held against the method's ``compute``."""

from collections import defaultdict

import numpy as np
import pandas as pd
import pytest

import reprokit
from reprokit._core.rows import Factor
from reprokit._document.statistics import STATISTICS
from reprokit._methods._registry import all_methods
from reprokit.plugin import Grid, Stated, Variables

ROWS, MEASURES = 41, ["a", "b", "c", "d", "e", "f"]
FACTORS = {"arm": ("x", "y"), "site": ("p", "q", "r")}
# A document that prints every statistic without degrees of freedom leaves the screens nothing to skip.
STATED = Stated(
    "Welch Spearman Kendall rank Mann-Whitney Wilcoxon Kruskal median covariate interaction regression Yates",
    {kind: [()] for kind in STATISTICS},
    nulls=(0, 4.5),
)


def random_data():
    """Skewed measures with ties, unequal groups, and gaps in both."""
    rng = np.random.default_rng(7)
    values = np.round(rng.gamma(4, size=(ROWS, 1)) + rng.gamma(2, size=(ROWS, len(MEASURES))) - 1.5, 1)
    values[rng.random(values.shape) < 0.04] = np.nan
    codes = {name: np.append(rng.integers(len(own), size=ROWS - 1), -1) for name, own in FACTORS.items()}
    codes["site"] = codes["site"][::-1]
    table = pd.DataFrame(values, columns=MEASURES)
    for name, own in codes.items():
        table[name] = np.array([*FACTORS[name], None])[own]
    grids = [
        Grid(tuple("abc"), {"time": ("1", "2", "3")}, "time"),
        Grid(tuple("abcdef"), {"hand": ("left", "right"), "time": ("1", "2", "3")}, "hand"),
    ]
    factors = {name: Factor(own, FACTORS[name], False) for name, own in codes.items()}
    pairs = np.array([[0, 1, 0], [2, 5, 1]])
    return table, Variables(MEASURES, values, factors, (), grids, pairs, [("b", "c", "d")])


def numbers_of(method, keys, table):
    missing = "pairwise" if method.search.separately else "drop"
    analysis = {"method": method.name, "missing": missing, **keys}
    analysis = {key: value for key, value in analysis.items() if value is not None}
    result = reprokit.run({"reprokit": 1, "data": {"d": table}, "analyses": {"a": analysis}})["a"]
    arrays = (np.asarray(each) for each in result.values.values())
    numbers = [np.atleast_1d(each) for each in arrays if each.dtype.kind in "fiu"]
    # The N behind a percentage is the sum of its levels' counts.
    totals = [each.sum(axis=-1) for each in numbers if "categories" in keys]
    return np.abs(np.concatenate([each.ravel() for each in (*numbers, *totals)]))


@pytest.mark.parametrize(
    "method",
    [each for each in all_methods() if each.search and each.search.screen],
    ids=lambda each: each.name,
)
def test_a_screen_gives_what_its_method_computes(method):
    table, variables = random_data()
    rng, unlike, compared = np.random.default_rng(0), defaultdict(list), 0
    with np.errstate(all="ignore"):
        screens = list(method.search.screen(variables, STATED))
    for screened in screens:
        values = dict(zip(screened.values, np.broadcast_arrays(*screened.values.values()), strict=True))
        places = np.argwhere(np.isfinite(next(iter(values.values()))))
        for place in map(tuple, rng.permutation(places)[: 1 + 24 // len(screens)].tolist()):
            computed = numbers_of(method, screened.keys(place), table)
            for kind, value in ((kind, abs(own[place])) for kind, own in values.items()):
                compared += 1
                if np.isfinite(value) and not np.isclose(computed, value, rtol=1e-7, atol=1e-12).any():
                    unlike[kind].append((screened.keys(place), value))
    assert compared
    assert not unlike
