"""Exact tests of counts: the binomial test, and Fisher's, which holds both margins of a table fixed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from ..._core.arrays import EPSILON, Floats, Ints
from .._tails import Tail, log_beta_tail, tail_from_log

# The work, in cells of arrays, at which the test is given up. It is reached within about a second.
_MOST_WORK = 12_000_000
_WORK_OF_A_NODE = 4_000
_WORK_OF_A_PATH = 6
# A table whose probability is within this share of the observed one's counts as equally probable, as in R.
_TIE = 1e-7


def binomial_tails(k: int, n: int, share: float) -> tuple[Tail, Tail]:
    """The two-sided p-value of k in n, and the one-sided one on the side observed.

    The first is twice the second if the distribution is symmetric, or the tail is below the range of doubles.
    """
    k, share, rest = (int(k), share, 1 - share) if k <= n * share else (int(n - k), 1 - share, share)
    one_sided = log_beta_tail(share, rest, k + 1, n - k)
    both = one_sided + math.log(2)
    if share != rest and one_sided > math.log(1e-290):
        from scipy.stats import binomtest

        both = math.log(binomtest(k, int(n), share).pvalue)
    return tail_from_log(both), tail_from_log(one_sided)


def fisher_test(table: Ints) -> Tail | None:
    """The probability of a table no more probable than this one, or None if there are too many to count.

    By the network of Mehta and Patel (1983): the columns are filled one at a time, and partial tables that
    leave the same row totals are merged. scipy only simulates for a table larger than 2 × 2.
    """
    table = table if table.shape[0] <= table.shape[1] else table.T
    rows, columns = table.sum(axis=1), np.sort(table.sum(axis=0))
    constant = _log_factorials(rows) + _log_factorials(columns) - math.lgamma(int(table.sum()) + 1)
    limit = constant - _log_factorials(table.ravel()) + _TIE
    shape = np.sort(rows) + 1
    if np.log2(shape).sum() > 62:
        return None
    # A path has the row totals that it leaves, as one number; its log probability so far; and the log of
    # how many partial tables share these two.
    paths = [(np.array([np.ravel_multi_index(shape - 1, shape)]), np.array([constant]), np.zeros(1))]
    work, found = 0, []
    for position, total in enumerate(columns[:-1].tolist()):
        nodes, paths = _merged(*map(np.concatenate, zip(*paths, strict=True))), []
        for key, past, ways in nodes:
            left = np.array(np.unravel_index(key, shape))
            fillings = _fillings(left.tolist(), total, _MOST_WORK - work)
            if fillings is None:
                return None
            logs, rest = -_log_factorials(fillings), np.sort(left - fillings)
            work += fillings.size + _WORK_OF_A_NODE
            if position == len(columns) - 2:
                logs -= _log_factorials(rest)
                mass = np.concatenate([[-np.inf], np.logaddexp.accumulate(past + ways)])
                found.append(np.logaddexp.reduce(logs + mass[np.searchsorted(past, limit - logs)]))
                continue
            work += _WORK_OF_A_PATH * len(logs) * len(past)
            if work > _MOST_WORK:
                return None
            keys = np.repeat(np.ravel_multi_index(rest.T, shape), len(past))
            paths.append((keys, np.add.outer(logs, past).ravel(), np.tile(ways, len(logs))))
    return tail_from_log(np.logaddexp.reduce(found))


def _log_factorials(counts: Ints) -> Floats:
    return special.gammaln(counts + 1).sum(axis=-1)


def _merged(keys: Ints, past: Floats, ways: Floats) -> Iterator[tuple[int, Floats, Floats]]:
    """Each set of row totals, with the distinct probabilities of its paths, rising, and their ways."""
    order = np.lexsort((past, keys))
    keys, past, ways = keys[order], past[order], ways[order]
    distinct = np.flatnonzero((np.diff(keys, prepend=-1) > 0) | (np.diff(past, prepend=-np.inf) > 1e-10))
    nodes, starts = np.unique(keys[distinct], return_index=True)
    parts = (np.split(each, starts[1:]) for each in (past[distinct], np.logaddexp.reduceat(ways, distinct)))
    return zip(nodes.tolist(), *parts, strict=True)


def _fillings(left: list[int], total: int, most: int) -> Ints | None:
    """Every column with this total that fits in the row totals left, unless they need over ``most`` cells."""
    fillings = np.zeros((1, 0), dtype=np.int64)
    for i, room in enumerate(left):
        wanted = total - fillings.sum(axis=1)
        least = np.maximum(0, wanted - sum(left[i + 1 :]))
        choices = np.minimum(room, wanted) - least + 1
        if choices.sum() * len(left) > most:
            return None
        cells = np.arange(choices.sum()) + np.repeat(least - (np.cumsum(choices) - choices), choices)
        fillings = np.column_stack([np.repeat(fillings, choices, axis=0), cells])
    return fillings


class FirstCell:
    """The distribution of the first cell of a 2 × 2 table, given the margins and the odds ratio."""

    def __init__(self, table: Ints) -> None:
        (a, b), (c, d) = table.tolist()
        self.moves = np.arange(-min(a, d), min(b, c) + 1)
        self.logs = -_log_factorials(np.array([a, b, c, d]) + self.moves[:, None] * [1, -1, -1, 1])

    def tails(self) -> tuple[Tail, Tail]:
        """Fisher's two-sided p-value, and the one-sided one on the side to which the table leans."""
        logs = special.log_softmax(self.logs)
        tables = logs <= logs[self.moves == 0] + _TIE, self.moves <= 0, self.moves >= 0
        both, *sides = (special.logsumexp(logs[each]) for each in tables)
        return tail_from_log(both), tail_from_log(min(sides))

    def probabilities(self, odds_ratio: float) -> Floats:
        if odds_ratio == 0:
            return (self.moves == self.moves[0]).astype(np.float64)
        return special.softmax(self.logs + math.log(odds_ratio) * self.moves)

    def conditional_odds_ratio(self, alpha: float) -> tuple[float, Floats]:
        """The conditional maximum-likelihood estimate and its exact interval (Cornfield, 1956).

        They are found only as closely as R finds them, so that the digits are those that R prints.
        """
        estimate = _odds_root(lambda odds: float(self.probabilities(odds) @ self.moves))
        lower = _odds_root(lambda odds: self.probabilities(odds)[self.moves >= 0].sum() - alpha / 2)
        upper = _odds_root(lambda odds: alpha / 2 - self.probabilities(odds)[self.moves <= 0].sum())
        return estimate, np.array([lower, upper])


def _odds_root(rising: Callable[[float], float]) -> float:
    if rising(1) >= 0:
        return _brent(rising, 0, 1)
    return 1 / _brent(lambda inverse: rising(1 / inverse), EPSILON, 1)


def _brent(function: Callable[[float], float], last: float, best: float) -> float:
    """Brent (1973), chapter 4, stopped at 2⁻¹³. scipy's version takes other steps, and ends elsewhere."""
    at_last, at_best = function(last), function(best)
    across, at_across = last, at_last
    while True:
        previous = best - last
        if abs(at_across) < abs(at_best):
            last, best, across = best, across, best
            at_last, at_best, at_across = at_best, at_across, at_best
        tolerance, span = 2 * EPSILON * abs(best) + 2**-14, across - best
        if abs(span) / 2 <= tolerance or at_best == 0:
            return best
        step = span / 2
        if abs(previous) >= tolerance and abs(at_last) > abs(at_best):
            s, q, r = at_best / at_last, at_last / at_across, at_best / at_across
            if last == across:
                guess = span * s / (s - 1)
            else:
                guess = -s * (span * q * (q - r) - previous * (r - 1)) / ((q - 1) * (r - 1) * (s - 1))
            inside = guess * span > 0 and abs(guess) < 0.75 * abs(span) - tolerance / 2
            if inside and abs(guess) < abs(previous) / 2:
                step = guess
        last, at_last = best, at_best
        best += math.copysign(max(abs(step), tolerance), step)
        at_best = function(best)
        if at_best * at_across > 0:
            across, at_across = last, at_last
