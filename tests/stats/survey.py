"""Seeded data with unbalanced groups, unequal spreads and, if asked, missing cells."""

import numpy as np
import pandas as pd

MEASURES = ["x", "y", "z", "u"]


def survey(seed=1, n=47, gaps=0):
    random = np.random.default_rng(seed)
    rows = pd.DataFrame(random.normal(size=(n, 4)) @ random.normal(size=(4, 4)), columns=MEASURES)
    rows["g"] = random.choice(["a", "b"], n, p=[0.35, 0.65])
    rows["h"] = random.choice(["hi", "lo", "mid"], n, p=[0.25, 0.3, 0.45])
    rows["x"] = rows["x"] * np.where(rows["g"] == "a", 2, 1) + 2 * (rows["h"] == "lo")
    rows["y"] += 10 + (rows["g"] == "b") - (rows["h"] == "hi")
    for name in MEASURES if gaps else ():
        rows.loc[random.choice(n, gaps, replace=False), name] = np.nan
    return rows


def assert_agrees(result, expected, rtol=1e-8):
    """Each quantity that R gave, whose arrays may lack our dimensions of length 1."""
    for name, value in expected.items():
        np.testing.assert_allclose(np.squeeze(result[name]), np.squeeze(value), rtol, 1e-13, err_msg=name)


def assert_finite(result):
    assert [name for name, value in result.values.items() if not np.isfinite(value).all()] == []


def aligned(theirs, ours):
    """The signs that turn each of R's columns the way that ours points."""
    return np.sign((np.reshape(theirs, ours.shape) * ours).sum(axis=0))
