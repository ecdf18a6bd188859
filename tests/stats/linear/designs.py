"""Seeded data for the tests of linear models."""

from itertools import pairwise

import numpy as np
import pandas as pd

from reprokit._core.rows import Frame
from reprokit.stats._linear.table import as_table

CRITERIA = {"pillai": "Pillai", "wilks": "Wilks", "hotelling_lawley": "Hotelling-Lawley", "roy": "Roy"}


def unbalanced(seed, extra=40):
    """Factors a, b, c with every cell filled unequally, covariates x, z, and responses y1, y2, y3."""
    rng = np.random.default_rng(seed)
    cells = np.concatenate([np.arange(24), rng.integers(24, size=extra)])
    a, b, c = np.unravel_index(rng.permutation(cells), (3, 4, 2))
    x, z = rng.normal(3, 1, len(a)), rng.normal(-1, 2, len(a))
    y = rng.normal(size=(len(a), 3)) @ rng.normal(size=(3, 3)) + np.outer(
        a + x / 2 + b * c / 3, [1, -0.5, 0.3]
    )
    factors = {
        "a": np.array(["lo", "mid", "hi"])[a],
        "b": np.array([2, 5, 10, 20])[b],
        "c": np.array(["u", "v"])[c],
    }
    return pd.DataFrame({**factors, "x": x, "z": z, "y1": y[:, 0], "y2": y[:, 1], "y3": y[:, 2]})


class Chunks:
    """A source that streams a DataFrame. Each chunk knows only its own levels."""

    def __init__(self, data, cuts):
        self.whole = as_table(data)
        bounds = sorted({0, *cuts, len(data)})
        self.parts = [(i, as_table(data.iloc[i:j])) for i, j in pairwise(bounds)]
        self.column, self.columns = self.whole.column, self.whole.columns
        self.members = self.whole.members

    def frames(self, columns, **options):
        for start, part in self.parts:
            for frame in part.frames(columns, **options):
                yield Frame(frame.columns, frame.rows + start)
