"""A seeded, unbalanced study with tied times and missing cells."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose


def patients(n=180, seed=24):
    rng = np.random.default_rng(seed)
    arm = rng.choice(["control", "high", "low"], n, p=[0.5, 0.2, 0.3])
    sex = rng.choice(["f", "m"], n, p=[0.4, 0.6])
    site, rater = rng.choice(12, n, p=np.arange(4, 16) / 114), rng.integers(0, 7, n)
    age, dose = rng.normal(60, 9, n).round(), rng.normal(size=n).round(2)
    effect = 0.03 * (age - 60) - 0.7 * (arm == "high") + 0.4 * (sex == "m")
    shared = rng.normal(size=12)[site] * 0.7
    years = rng.uniform(0.5, 3, n).round(1)
    lifetime, follow_up = rng.exponential(20 * np.exp(-effect)), rng.uniform(5, 60, n)
    trials = rng.integers(1, 9, n)
    rows = pd.DataFrame(
        {
            "arm": arm,
            "sex": sex,
            "site": site,
            "rater": rater,
            "age": age,
            "dose": dose,
            "years": years,
            "time": np.ceil(np.minimum(lifetime, follow_up)),
            "died": (lifetime <= follow_up) * 1,
            "ill": (rng.logistic(size=n) < effect + shared) * 1,
            "visits": rng.poisson(years * np.exp(effect + shared / 2) * rng.gamma(2, 1, n)),
            "trials": trials,
            "hits": rng.binomial(trials, 1 / (1 + np.exp(-effect))),
            "weight": rng.uniform(0.4, 2.5, n).round(2),
            "copies": rng.integers(0, 4, n),
            "score": (
                2 * effect
                + 2 * shared
                + rng.normal(size=7)[rater]
                + dose * rng.normal(1, 1, 12)[site]
                + rng.normal(size=n)
            ).round(2),
        }
    )
    rows["age"] = rows["age"].mask(rng.random(n) < 0.05)
    return rows


def assert_agrees(result, theirs, tolerance):
    """Each of R's values, which are under our names."""
    for name, value in theirs.items():
        assert_allclose(np.ravel(result[name]), np.ravel(value), rtol=tolerance, atol=1e-12, err_msg=name)
