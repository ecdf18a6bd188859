"""A simulated study. The documents about it get their numbers from scipy and statsmodels."""

import numpy as np
import pandas as pd
import pytest


def simulate(seed, rows=60):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"id": np.arange(1, rows + 1)})
    table["arm"] = rng.permutation(np.resize(["drug", "placebo", "drug", "placebo", "drug"], rows))
    table["site"] = rng.choice(["coast", "hills", "plain"], rows)
    trait = rng.normal(size=rows) + 0.8 * (table.arm == "drug")
    for name, scale in {"sleep": 2, "mood": 9, "recall": 20, "pulse": 11, "weight": 14}.items():
        table[name] = np.round(scale * (5 + 0.6 * trait + rng.normal(size=rows)), 1)
    return table


@pytest.fixture
def study(tmp_path, monkeypatch):
    """The table, which is also data.csv in the working folder. other.csv has the same design."""
    monkeypatch.chdir(tmp_path)
    simulate(1).to_csv("data.csv", index=False)
    simulate(2).to_csv("other.csv", index=False)
    return simulate(1)
