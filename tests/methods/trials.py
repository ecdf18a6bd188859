"""An analysis by every method that takes data, from the methods' own suggestions.

The tests that every method must pass go over these, so that a new method cannot escape them.
"""

import json

import numpy as np
import pandas as pd

from reprokit._methods._registry import built_in_names, find_method
from reprokit.plugin import Columns
from tests.support import need_r

ROWS = 50
GROUPS = {"g": ["a", "b"], "h": ["u", "v", "w"]}

# A method whose basis is imported takes a table of results, and not rows of data.
DATA_METHODS = [
    each.name for each in map(find_method, built_in_names()) if 1 in each.data_sets and each.basis == "data"
]


def tables(names, n=ROWS, units=1):
    """CSV text of normal rows in crossed groups, and of the same with a row whose measures are missing."""
    rows = pd.DataFrame(np.random.default_rng(1).normal(size=(n, len(names))) * units, columns=names)
    for group, levels in GROUPS.items():
        rows[group] = np.resize(levels, n)
    text = rows.to_csv(index=False)
    return {"all": text, "gap": f"{text}{',' * len(names)}a,u\n"}


def analysis(method, names, n=ROWS):
    """The keys of the method's first suggestion, for the complete table if it has one. Otherwise None."""
    return next(suggestions(method, names, n), None)


def suggestions(method, names, n=ROWS):
    """The keys of each of the method's suggestions, for the complete table and then the incomplete one."""
    if method == "mixed":
        need_r("lmerTest")
    suggest = find_method(method).suggest
    assert suggest, f"{method} takes data, and must suggest an analysis"
    for data, incomplete in (("all", ()), ("gap", names)):
        for each in suggest(Columns(n, names, GROUPS, incomplete=incomplete)):
            yield {"method": method, "data": data, **each.keys}


def write_trial(folder, analyses, names, n=ROWS, units=1):
    """Write the two tables and a spec with these analyses, and return the spec's path."""
    written = tables(names, n, units)
    for name, text in written.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    data = {name: {"file": f"{name}.csv"} for name in written}
    path = folder / "spec.yaml"
    path.write_text(json.dumps({"reprokit": 1, "data": data, "analyses": analyses}), encoding="utf-8")
    return path
