"""Reads code against a fixture, and computes what it proposes."""

from functools import cache

import numpy as np
import pandas as pd

import reprokit
from reprokit._scripts.read import read_code
from tests.support import FIXTURES

COLUMNS = {
    **dict.fromkeys(("id", "y", "x", "q1", "q2", "q3", "time", "Body Mass"), ()),
    "g": ("a", "b"),
    "cond": ("low", "mid", "high"),
    "t": ("1", "2"),
    "dead": ("0", "1"),
}


@cache
def air():
    """New York's air in 1973, which has missing cells, with its months as words too."""
    table = pd.read_csv(FIXTURES / "airquality.csv").rename(columns={"Solar.R": "Solar"}).astype(float)
    return table.assign(name=table.Month.map({5: "May", 6: "June", 7: "July", 8: "August", 9: "September"}))


def on_air(code, language):
    """The last model or test of some code, whose only table is ``air``."""
    few = {"Month": ["5", "6", "7", "8", "9"], "name": list(air().name.unique())}
    calls = read_code(code, language, tables={"d.csv": {c: few.get(c, ()) for c in air()}}).calls
    return [call for call in calls if call.method != "describe"][-1]


def computed(call):
    spec = {
        "reprokit": 1,
        "data": {"d": {"steps": call.steps, "missing": "drop"}},
        "analyses": {"a": {"method": call.method, **call.options}},
    }
    return reprokit.run(spec, air()).analyses["a"]


def coefficients(code, language):
    return np.ravel(computed(on_air(code, language))["coefficients"])


def proposed(code, language):
    """Each call's method and options, on a table with ``COLUMNS``."""
    calls = read_code(code, language, tables={"d.csv": COLUMNS}).calls
    return [(c.method or c.name, {k: v for k, v in c.options.items() if k != "software"}) for c in calls]
