"""The statistics of the rank tests, on plain arrays with no missing values. Tied values share a mean rank."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ..._core.arrays import Floats
from ..._core.ranks import midranks
from .._elementary.student import Direction
from .._tails import Tail

# R's wilcox.test is exact below this size. Beyond the other two, counting takes more than a moment.
EXACT_BELOW = 50
MOST_EXACT_PAIRS = 40_000
MOST_EXACT_DIFFERENCES = 1_000


@dataclass(frozen=True, eq=False)
class Wilcoxon:
    """R's W of two samples, or its V of one, with the mean and SD that it has under H₀, given the ties.

    ``tied`` says that there are equal values or zero differences, which the exact distribution does not
    allow for.
    """

    samples: tuple[Floats, ...]
    statistic: float
    expected: float
    sd: float
    tied: bool

    @property
    def exact_by_default(self) -> bool:
        return not self.tied and max(map(len, self.samples)) < EXACT_BELOW

    @property
    def can_be_exact(self) -> bool:
        most = MOST_EXACT_PAIRS if len(self.samples) == 2 else MOST_EXACT_DIFFERENCES
        return not self.tied and math.prod(map(len, self.samples)) <= most

    def exact_p(self, alternative: Direction = "two-sided") -> float:
        from scipy import stats

        test = stats.mannwhitneyu if len(self.samples) == 2 else stats.wilcoxon
        return float(test(*self.samples, alternative=alternative, method="exact").pvalue)


def rank_sum(x: Floats, y: Floats) -> Wilcoxon:
    """Mann and Whitney's (1947) count of the pairs in which x is above y. A tie counts a half."""
    ranks, m, n = midranks(np.concatenate([x, y])), len(x), len(y)
    sd = np.sqrt(m * n / (m + n) * ranks.var(ddof=1))
    statistic = ranks[:m].sum() - m * (m + 1) / 2
    return Wilcoxon((x, y), float(statistic), m * n / 2, float(sd), len(np.unique(ranks)) < m + n)


def signed_rank(differences: Floats, *, pratt: bool = False) -> Wilcoxon:
    """Wilcoxon's (1945) sum of the ranks of the positive differences.

    Zeros are dropped before the ranking or, by the rule of Pratt (1959), after it.
    """
    kept = differences[differences != 0]
    ranks = midranks(np.abs(kept)) + (len(differences) - len(kept) if pratt else 0)
    tied = len(np.unique(ranks)) < len(differences)
    sd = np.sqrt((ranks**2).sum()) / 2
    return Wilcoxon((differences,), float(ranks[kept > 0].sum()), float(ranks.sum() / 2), float(sd), tied)


def normal_score(excess: Any, sd: Any, alternative: Direction = "two-sided", correct: bool = True) -> Any:
    """z of a statistic's excess over its mean, which the continuity correction moves by a half."""
    side = {"two-sided": np.sign(excess), "greater": 1, "less": -1}[alternative]
    return (excess - (side / 2 if correct else 0)) / sd


def mean_ranks(groups: Sequence[Floats]) -> tuple[Floats, float]:
    """Each group's mean rank among all the values, and the variance of all the ranks."""
    ranks = midranks(np.concatenate(groups))
    parts = np.split(ranks, np.cumsum([len(group) for group in groups])[:-1])
    return np.array([part.mean() for part in parts]), float(ranks.var(ddof=1))


def kruskal_wallis(groups: Sequence[Floats]) -> float:
    """H of Kruskal and Wallis (1952), corrected for ties."""
    (means, variance), sizes = mean_ranks(groups), np.array([len(group) for group in groups])
    return float(sizes @ (means - (sizes.sum() + 1) / 2) ** 2 / variance)


def dunn(means: Floats, sizes: Any, variance: Any) -> Floats:
    """Dunn's (1964) z of each group against each earlier one, from what ``mean_ranks`` gives."""
    first, second = np.triu_indices(len(means), 1)
    return (means[second] - means[first]) / np.sqrt(variance * (1 / sizes[first] + 1 / sizes[second]))


def friedman(occasions: Sequence[Floats]) -> tuple[float, Floats]:
    """Friedman's (1937) statistic, corrected for ties, and each occasion's mean rank within the rows."""
    ranks = midranks(np.array(occasions))
    deviations = ranks - (len(ranks) + 1) / 2
    statistic = (len(ranks) - 1) * (deviations.sum(axis=1) ** 2).sum() / (deviations**2).sum()
    return float(statistic), ranks.mean(axis=1)


def normal_tails(z: Floats, alternative: Direction = "two-sided") -> Tail:
    """The p-value of each z."""
    below = {"two-sided": -np.abs(z), "less": z, "greater": -z}[alternative]
    tails = 2 if alternative == "two-sided" else 1
    logs = np.minimum(special.log_ndtr(below) + np.log(tails), 0.0)
    return Tail(tails * special.ndtr(below), logs / np.log(10))
