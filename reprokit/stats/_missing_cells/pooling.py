"""Inference about a mean vector, pooled over multiple imputations."""

from __future__ import annotations

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.steps import Steps
from .._shared_steps import (
    around,
    define_f_tail,
)
from .._tails import t_quantile


def define_pooled(steps: Steps, centre: Floats, departure: Floats, shifts: Floats, covs: Floats) -> None:
    """Rubin's rules, and D₁ of Li, Raghunathan and Rubin (1991).

    Each completed data set has the mean ``centre + shifts[i]`` and the covariance matrix ``covs[i]``.
    ``departure`` is centre − μ₀. The steps must have ``n``, ``p``, ``alpha`` and ``imputations``.
    """
    steps.give("_shifts", shifts)
    steps.give("_covs", covs)
    steps.define("_departure", lambda s: departure + s["_shifts"].mean(axis=0))
    steps.define("pooled.mean", lambda s: centre + s["_shifts"].mean(axis=0))
    steps.define("pooled.within", lambda s: s["_covs"].mean(axis=0) / s["n"])
    steps.define("pooled.between", lambda s: np.atleast_2d(np.cov(s["_shifts"], rowvar=False)))
    steps.define("_extra", lambda s: (1 + 1 / s["imputations"]) * s["pooled.between"])
    _define_intervals(steps)
    _define_test(steps)


def _define_intervals(steps: Steps) -> None:
    def intervals(s: Steps) -> Floats:
        return around(
            s["pooled.mean"], s["pooled.se"] * [t_quantile(s["alpha"] / 2, df) for df in s["pooled.df"]]
        )

    steps.define(
        "pooled.se",
        lambda s: np.sqrt(np.diag(s["pooled.within"] + s["_extra"])),
        "√diag({pooled.within} + (1 + 1 / {imputations}) × {pooled.between})",
    )
    steps.define("pooled.missing_information", lambda s: np.diag(s["_extra"]) / s["pooled.se"] ** 2)
    steps.define(
        "pooled.df", lambda s: barnard_rubin_df(s["pooled.missing_information"], s["imputations"], s["n"] - 1)
    )
    steps.define("intervals.pooled", intervals, "{pooled.mean} ± t({pooled.df}; {alpha} / 2) × {pooled.se}")


def _define_test(steps: Steps) -> None:
    def increase(s: Steps) -> float:
        return np.trace(linalg.solve(s["_within_root"], s["_extra"])) / s["p"]

    def d1(s: Steps) -> float:
        wald = np.sum(linalg.whiten(s["_within_root"], s["_departure"]) ** 2)
        return wald / (s["p"] * (1 + s["variance_increase"]))

    steps.define("_within_root", lambda s: linalg.cholesky_root(s["pooled.within"]))
    steps.define("variance_increase", increase)
    steps.define("d1", d1)
    # With no cell missing, D₁ is T²/p, and this factor makes it Hotelling's F.
    steps.define("f", lambda s: s["d1"] * (s["n"] - s["p"]) / (s["n"] - 1), "{d1} × ({n} − {p}) / ({n} − 1)")
    steps.define("df1", lambda s: s["p"])
    steps.define("df2", lambda s: d1_df(s["variance_increase"], s["p"], s["imputations"], s["n"] - s["p"]))
    define_f_tail(steps)
    steps.define("reject", lambda s: bool(s["f"] > s["f_critical"]))


def barnard_rubin_df(missing: Floats, m: int, complete: float) -> Floats:
    """Barnard and Rubin (1999). ``missing`` is the share of the variance that is due to missing cells."""
    return 1 / (missing**2 / (m - 1) + 1 / (_shrunk(complete) * (1 - missing)))


def d1_df(increase: float, p: int, m: int, complete: float) -> float:
    """The denominator degrees of freedom of Reiter (2007), which never exceed those of complete data.

    His expansion breaks down with few imputations or rows. There the large-sample value of Li,
    Raghunathan and Rubin is combined with the complete-data one as Barnard and Rubin combine theirs.
    """
    t, limit = p * (m - 1), _shrunk(complete)
    if t > 4:
        a = increase * t / (t - 2)
        two, four = limit - 2 * (1 + a), limit - 4 * (1 + a)
        if four > 0:
            series = two / ((1 + a) ** 2 * four) + 8 * two / ((1 + a) * four**2) + 4 / ((1 + a) * four)
            series += 4 / (four * two) + 16 * two / four**3 + 8 / four**2
            return 4 + 1 / (1 / four + a**2 * series / (t - 4))
        inverse = a**2 / (4 * a**2 + (t - 4) * (1 + a) ** 2)
    else:
        inverse = 2 * increase**2 / (t * (1 + 1 / p) * (1 + increase) ** 2)
    return 1 / (inverse + (1 + increase) / limit)


def _shrunk(complete: float) -> float:
    return complete * (complete + 1) / (complete + 3)


def jackknife_errors(steps: Steps) -> dict[str, Floats]:
    """Monte Carlo standard errors of the pooled quantities, from leaving out each imputation in turn."""
    m, shifts, covs = steps["imputations"], steps["_shifts"], steps["_covs"]
    names = [name for name in steps if name != "reject" and steps.upstream(name) & {"_shifts", "_covs"}]
    total = covs.sum(axis=0)
    first, sums, squares = (
        {name: steps[name] for name in names},
        dict.fromkeys(names, 0.0),
        dict.fromkeys(names, 0.0),
    )
    for i in range(m):
        without = {"_shifts": np.delete(shifts, i, axis=0), "_covs": (total - covs[[i]]) / (m - 1)}
        rest = steps.replace({**without, "imputations": m - 1})
        for name in names:
            # In units of the estimate, so that the squares of covariances cannot overflow.
            gap = (rest[name] - first[name]) / _unit(first[name])
            sums[name] += gap
            squares[name] += gap**2
    return {
        name: _unit(first[name]) * np.sqrt(np.maximum(squares[name] - sums[name] ** 2 / m, 0) * (m - 1) / m)
        for name in names
    }


def _unit(value: Floats) -> Floats:
    return np.maximum(np.abs(value), 1.0)
