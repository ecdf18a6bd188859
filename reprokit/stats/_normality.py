"""Checks of multivariate normality: the χ² QQ plot's coordinates, and Mardia's tests."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from .._core import linalg
from .._core.arrays import Floats
from .._core.errors import StatsError
from .._core.moments import Moments
from .._core.steps import Steps
from .._core.text import counted, listed, percent, probability
from ._distances import PIECE_CELLS, Chunks, cov_root, deviations, labels_at, largest, pieces
from ._inputs import as_sample, check_alpha, require_usable
from ._result import Result
from ._tails import Tail, chi2_quantile, chi2_tail, define_p_value

# Mardia's skewness takes n × p × min(n, p²) multiplications.
MAX_SKEWNESS_WORK = 10**13

OUTLIER_TAIL = 0.025
_LABELLED = 10


def normality(data: Any, *, alpha: float = 0.05) -> Result:
    """Compare the squared distances (x − x̄)′S⁻¹(x − x̄) with χ²(p), and test skewness and kurtosis.

    ``distances`` follows the rows. The QQ plot of Johnson and Wichern (1998), section 4.6, is
    ``ordered`` against ``quantiles``. The tests are those of Mardia (1970), Measures of multivariate
    skewness and kurtosis with applications, whose covariance matrix has divisor n.
    """
    sample = as_sample(data)
    return normality_in_chunks(Moments.of(sample), lambda: [sample], alpha)


def normality_in_chunks(moments: Moments, chunks: Chunks, alpha: float) -> Result:
    _require_testable(moments)
    n, p = moments.n, moments.p
    steps = Steps({"n": n, "p": p, "alpha": check_alpha(alpha), "mean": moments.mean, "cov": moments.cov})
    third = _ThirdMoments(n, p)
    parts, rows, labels = [], [], dict[int, str]()
    for sample in pieces(chunks()):
        white = linalg.whiten(cov_root(moments), deviations(sample, moments.mean, moments.mean_low).T).T
        third.add(white)
        parts.append(np.einsum("ij,ij->i", white, white))
        rows.append(sample.rows)
        far = largest(parts[-1], _LABELLED)
        labels.update(zip(sample.rows[far].tolist(), labels_at(sample, far), strict=True))
    steps.give("rows", np.concatenate(rows))
    steps.give("distances", np.concatenate(parts))
    _define_plot(steps)
    _define_mardia(steps, third.sum_of_squares())
    far = largest(steps["distances"], _LABELLED)
    return Result(
        "normality",
        steps,
        hypothesis="H₀: the rows come from a multivariate normal distribution.",
        conclusion=_conclusion(steps),
        axes={"variables": moments.names},
        notes=("Mardia's tests are for large samples: with fewer than 50 rows p is rough.",) * (n < 50),
        digits=linalg.trusted_digits(10 * linalg.condition(moments.root)),
        details={"farthest": [(int(i), labels[steps["rows"][i]]) for i in far]},
    )


def _require_testable(moments: Moments) -> None:
    n, p = moments.n, moments.p
    if n < p + 2:
        raise StatsError(
            f"too few rows: n = {n} with p = {counted(p, 'variable')}. At least {p + 2} rows are needed "
            "for their distances to differ; add rows or analyse fewer variables."
        )
    require_usable(moments)
    if n * p * min(n, p * p) > MAX_SKEWNESS_WORK:
        raise StatsError(
            f"Mardia's skewness of {n:,} rows of {p:,} variables would take too long. Analyse fewer of "
            "either.",
            option="variables",
        )


class _ThirdMoments:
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


def _define_plot(steps: Steps) -> None:
    def quantiles(s: Steps) -> Floats:
        count = len(s["distances"])
        return special.chdtri(s["p"], (np.arange(count, 0, -1) - 0.5) / count)

    steps.define("ordered", lambda s: np.sort(s["distances"]))
    steps.define("quantiles", quantiles, "χ²({p}) at (j − ½) / {n}")
    steps.define("outlier_limit", lambda s: chi2_quantile(OUTLIER_TAIL, s["p"]), "χ²({p}; 0.025)")
    steps.define("outliers", lambda s: s["rows"][s["distances"] > s["outlier_limit"]])


def _define_mardia(steps: Steps, cubes: float) -> None:
    def corrected(s: Steps) -> float:
        n, p = s["n"], s["p"]
        return s["skewness.statistic"] * (p + 1) * (n + 1) * (n + 3) / (n * ((n + 1) * (p + 1) - 6))

    def kurtosis(s: Steps) -> float:
        expected = s["p"] * (s["p"] + 2)
        return (s["kurtosis.b"] - expected) / math.sqrt(8 * expected / s["n"])

    def either(s: Steps) -> Tail:
        least = min(s["skewness.p_value"], s["kurtosis.p_value"])
        log = min(s["skewness.log10_p"], s["kurtosis.log10_p"])
        return Tail(min(1.0, 2 * least), min(0.0, log + math.log10(2)))

    steps.define("_rescale", lambda s: s["n"] / (s["n"] - 1))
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
    define_p_value(steps, "", either, "2 × min({skewness.p_value}, {kurtosis.p_value})")
    steps.define("skewness.reject", lambda s: bool(s["skewness.p_value"] < s["alpha"]))
    steps.define("kurtosis.reject", lambda s: bool(s["kurtosis.p_value"] < s["alpha"]))
    steps.define("reject", lambda s: bool(s["p_value"] < s["alpha"]))


def _define_skewness_tail(steps: Steps, prefix: str) -> None:
    define_p_value(
        steps,
        prefix,
        lambda s: chi2_tail(s[f"{prefix}statistic"], s["skewness.df"]),
        f"P(χ²({{skewness.df}}) > {{{prefix}statistic}})",
    )


def _conclusion(steps: Steps) -> str:
    tests = ("skewness", "kurtosis")
    figures = listed(
        f"p = {probability(steps[f'{t}.p_value'], steps[f'{t}.log10_p'])} for {t}" for t in tests
    )
    level = f"at the {percent(steps['alpha'])} level, which the two tests share"
    if not steps["reject"]:
        return f"Mardia's tests give {figures}, so H₀ is not rejected {level}."
    tails = "heavier" if steps["kurtosis.statistic"] > 0 else "lighter"
    faults = {"skewness": "are skewed", "kurtosis": f"have {tails} tails than the normal"}
    found = listed(faults[t] for t in tests if steps[f"{t}.p_value"] < steps["alpha"] / 2)
    return f"Mardia's tests give {figures}, so H₀ is rejected {level}: the data {found}."
