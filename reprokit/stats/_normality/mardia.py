"""Mardia's skewness and kurtosis, with the textbook's tests and with tests that hold their level.

Mardia (1970), Measures of multivariate skewness and kurtosis with applications.
"""

from __future__ import annotations

import math

import numpy as np

from ..._core.arrays import Floats
from ..._core.steps import Steps
from .._distances import PIECE_CELLS
from .._tails import Tail, chi2_tail, define_p_value
from . import null

TESTS = ("skewness", "kurtosis")


class ThirdMoments:
    """ΣΣ(zᵢ′zⱼ)³, which is also the sum of the squared third moments Σ zₐzᵦzᵧ: whichever is cheaper."""

    def __init__(self, n: int, p: int) -> None:
        self._by_pairs = n < p * p
        self._rows: list[Floats] = []
        self._moments = [] if self._by_pairs else [np.zeros((p - a, p - a)) for a in range(p)]

    def add(self, z: Floats) -> None:
        if self._by_pairs:
            self._rows.append(z)
        for a, moments in enumerate(self._moments):
            moments += (z[:, a:] * z[:, [a]]).T @ z[:, a:]

    def sum_of_squares(self) -> float:
        if self._by_pairs:
            z = np.vstack(self._rows)
            size = max(1, PIECE_CELLS // len(z))
            return float(sum(np.sum((z[i : i + size] @ z.T) ** 3) for i in range(0, len(z), size)))
        # A block holds the moments whose least index is its own, each standing for its permutations.
        return float(sum(m[0, 0] ** 2 + 3 * np.sum(m[1:] ** 2) for m in self._moments))


def cubes_work(n: int, p: int) -> int:
    """The multiplications that ``ThirdMoments`` takes."""
    return n * p * min(n, p * p)


def define_textbook(steps: Steps, cubes: float) -> None:
    """b₁ and b₂ with their large-sample tests. ``cubes`` is ΣΣ(zᵢ′zⱼ)³ for rows whitened by ``cov``."""

    def corrected(s: Steps) -> float:
        n, p = s["n"], s["p"]
        return s["skewness.statistic"] * (p + 1) * (n + 1) * (n + 3) / (n * ((n + 1) * (p + 1) - 6))

    def kurtosis(s: Steps) -> float:
        expected = s["p"] * (s["p"] + 2)
        return (s["kurtosis.b"] - expected) / math.sqrt(8 * expected / s["n"])

    steps.define("_rescale", lambda s: s["n"] / s["df_error"])
    steps.define("skewness.b", lambda s: cubes * s["_rescale"] ** 3 / s["n"] ** 2)
    steps.define("skewness.statistic", lambda s: s["n"] * s["skewness.b"] / 6, "{n} × {skewness.b} / 6")
    steps.define("skewness.df", lambda s: math.comb(int(s["p"]) + 2, 3), "{p} × ({p} + 1) × ({p} + 2) / 6")
    _define_skewness_tail(steps, "skewness.")
    steps.define("skewness.corrected.statistic", corrected)
    _define_skewness_tail(steps, "skewness.corrected.")
    steps.define("kurtosis.b", lambda s: np.mean((s["_rescale"] * s["distances"]) ** 2))
    steps.define(
        "kurtosis.statistic", kurtosis, "({kurtosis.b} − {p} × ({p} + 2)) / √(8 × {p} × ({p} + 2) / {n})"
    )
    define_p_value(
        steps,
        "kurtosis.",
        lambda s: chi2_tail(s["kurtosis.statistic"] ** 2, 1),
        "P(|Z| > |{kurtosis.statistic}|)",
    )
    steps.define("skewness.reject", lambda s: bool(s["skewness.p_value"] < s["alpha"]))
    steps.define("kurtosis.reject", lambda s: bool(s["kurtosis.p_value"] < s["alpha"]))


def _define_skewness_tail(steps: Steps, prefix: str) -> None:
    define_p_value(
        steps,
        prefix,
        lambda s: chi2_tail(s[f"{prefix}statistic"], s["skewness.df"]),
        f"P(χ²({{skewness.df}}) > {{{prefix}statistic}})",
    )


def define_adjusted(steps: Steps, projection: null.Projection) -> None:
    """The same measures against their distributions for this n and p, and the test of both."""
    skewness, kurtosis = null.skewness_law(projection, steps["p"]), null.kurtosis_law(projection, steps["p"])
    if projection.shows_skewness:
        steps.give("skewness.expected", skewness.mean)
        define_p_value(steps, "skewness.adjusted.", lambda s: null.skewness_tail(s["skewness.b"], skewness))
    steps.give("kurtosis.expected", kurtosis.mean)
    # Three values of one variable always have the same kurtosis.
    steps.define(
        "kurtosis.adjusted.statistic",
        lambda s: (s["kurtosis.b"] - s["kurtosis.expected"]) / kurtosis.sd if kurtosis.sd else 0.0,
    )
    define_p_value(
        steps, "kurtosis.adjusted.", lambda s: null.kurtosis_tail(s["kurtosis.adjusted.statistic"], kurtosis)
    )
    prefixes = [f"{test}.adjusted." for test in made(steps)]
    formula = f"{len(prefixes)} × min({', '.join(f'{{{prefix}p_value}}' for prefix in prefixes)})"
    define_p_value(steps, "", lambda s: bonferroni(s, prefixes), formula)
    steps.define("reject", lambda s: bool(s["p_value"] < s["alpha"]))


def made(steps: Steps) -> list[str]:
    """The tests that the overall one rests on."""
    return [test for test in TESTS if f"{test}.adjusted.p_value" in steps]


def bonferroni(steps: Steps, prefixes: list[str]) -> Tail:
    least, log = (min(steps[prefix + name] for prefix in prefixes) for name in ("p_value", "log10_p"))
    return Tail(min(1.0, len(prefixes) * least), min(0.0, log + math.log10(len(prefixes))))
