"""What a control chart keeps from its pass over the data, and which variables caused each signal."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats, Ints
from ..._core.rows import Sample
from ..._core.steps import Steps
from ..._core.text import counted, listed, number
from .._distances import PIECE_CELLS, deviations, labels_at, largest, pieces, squared_distances

# Beyond this many signals, only the largest are decomposed. Each can take p³ multiplications, so with
# over 100 variables they are fewer.
MAX_EXPLAINED = 10_000
_EXPLAINING_WORK = 10**10

# A longer series leaves an even spread of at most this many points, for tick labels and scatter plots.
_SPREAD = 1000


@dataclass(frozen=True)
class Stretch:
    """Consecutive points of a chart. For point i, t2 = d′(R′R)⁻¹d with d = ``scaled[i]``, R = ``root(i)``.

    ``limit(q, positions)`` gives the limits that those points would have with only q variables.
    """

    points: Sample
    scaled: Floats
    t2: Floats
    root: Callable[[int], Floats]
    limit: Callable[[int, Ints], Floats | float]


class Marked(NamedTuple):
    """Some points of a chart, by their 0-based position in it."""

    positions: Ints
    labels: Any
    values: Floats


class _Explained(NamedTuple):
    positions: Ints
    labels: Any
    values: Floats
    t2: Floats
    z: Floats
    contributions: Floats
    causes: Ints


class Trace:
    """A chart's statistics, with the details of only a bounded number of its points."""

    def __init__(self, p: int) -> None:
        self.size = 0
        self.labelled = False
        self._t2: list[Floats] = []
        self._rows: list[Ints] = []
        self._stride = 1
        self._most = min(MAX_EXPLAINED, max(3, _EXPLAINING_WORK // p**3))
        none, table = np.zeros(0, dtype=np.int64), np.zeros((0, p))
        self.spread = Marked(none, none.astype(object), table)
        self._explained = _Explained(*self.spread, np.zeros(0), table, table, table.astype(np.int64))

    def add(self, stretch: Stretch) -> None:
        self._t2.append(stretch.t2)
        self._rows.append(stretch.points.rows)
        self.labelled = stretch.points.labels is not None
        self._keep_spread(stretch.points)
        self._keep_signals(stretch)
        self.size += len(stretch.t2)

    def define(self, steps: Steps, weight: Callable[[Steps], Floats | float] | None) -> None:
        """Add the statistics and signals. The steps must have, or be given later, a ``ucl``.

        Where t2 is ``weight`` × the squared distance from ``mean``, and the chart is short enough to
        have kept every point, t2 follows a ``mean`` or ``cov`` that the audit replaces.
        """
        exact = np.concatenate(self._t2)
        steps.give("rows", np.concatenate(self._rows))
        self._t2, self._rows = [], []

        def t2(s: Steps) -> Floats:
            if weight is None or self._stride > 1 or not s.changed("mean") | s.changed("cov"):
                return exact
            return weight(s) * squared_distances(s["_root"], self.spread.values - s["mean"])

        steps.define("t2", t2)
        steps.define("signals", lambda s: s["rows"][s["t2"] > s["ucl"]])
        steps.give("explained", steps["rows"][self._explained.positions])
        for name in ("z", "contributions", "causes"):
            steps.give(name, getattr(self._explained, name))

    def details(self) -> dict[str, Any]:
        return {"spread": self.spread, "explained": Marked(*self._explained[:3]), "labelled": self.labelled}

    def axes(self) -> dict[str, tuple[str, ...]]:
        if not self.labelled:
            return {}
        every = {"points": tuple(self.spread.labels)} if self._stride == 1 else {}
        return {"explained": tuple(self._explained.labels), **every}

    def conclusion(self, steps: Steps, unit: str, limit: str) -> str:
        """How many points signal, and which. ``limit`` describes the control limit."""
        count, total = len(steps["signals"]), counted(self.size, unit)
        if not count:
            return f"No signal in {total}: none exceeds {limit}."
        expected = steps["alpha"] * self.size
        chance = f"about {expected:,.0f}" if expected >= 1.5 else number(expected, 2)
        noun = "" if self.labelled else f"{unit.removeprefix('new ')}{'s' if count > 1 else ''} "
        which = f": {noun}{listed(self._explained.labels)}" if count <= min(12, self._most) else ""
        return (
            f"Of {total}, {count:,} {'exceeds' if count == 1 else 'exceed'} {limit}{which}. "
            f"False signals at the rate α would give {chance} on average."
        )

    def notes(self, steps: Steps) -> tuple[str, ...]:
        if len(steps["signals"]) <= self._most:
            return ()
        return (f"Only the {self._most:,} largest signals are traced to their variables.",)

    def _mark(self, points: Sample, chosen: Ints) -> Marked:
        labels = np.array(labels_at(points, chosen), dtype=object)
        return Marked(self.size + chosen, labels, points.values[chosen])

    def _keep_spread(self, points: Sample) -> None:
        while self.size + len(points.rows) > _SPREAD * self._stride:
            self._stride *= 2
        chosen = np.arange(-self.size % self._stride, len(points.rows), self._stride)
        joined = _join(self.spread, self._mark(points, chosen))
        self.spread = Marked(*(part[joined[0] % self._stride == 0] for part in joined))

    def _keep_signals(self, stretch: Stretch) -> None:
        kept, p = self._explained, stretch.scaled.shape[1]
        floor = kept.t2.min() if len(kept.t2) == self._most else 0.0
        above = np.flatnonzero(stretch.t2 > floor)
        above = above[stretch.t2[above] > stretch.limit(p, above)]
        chosen = np.sort(above[largest(stretch.t2[above], self._most)])
        size = max(1, PIECE_CELLS // p**2)
        batches = [chosen[start : start + size] for start in range(0, len(chosen), size)]
        fresh = [(*self._mark(stretch.points, b), stretch.t2[b], *_explain(stretch, b)) for b in batches]
        joined = _join(kept, *fresh)
        best = np.sort(largest(_Explained(*joined).t2, self._most))
        self._explained = _Explained(*(part[best] for part in joined))


def trace_means(
    steps: Steps, points: Iterable[Sample], mean_low: Floats, limit: Callable[[int, Any], Any]
) -> Trace:
    """Chart size × (x − x̄)′S⁻¹(x − x̄) for means of ``subgroup_size`` rows, and define its steps.

    ``limit(q, size)`` is the limit that a point would have with q variables.
    """
    trace, root, size = Trace(steps["p"]), steps["_root"], steps["subgroup_size"]

    def stretch(sample: Sample, sizes: Ints) -> Stretch:
        scaled = deviations(sample, steps["mean"], mean_low) * np.sqrt(sizes)[:, None]
        t2 = squared_distances(root, scaled)
        return Stretch(sample, scaled, t2, lambda _: root, lambda q, at: limit(q, sizes[at]))

    for sample in pieces(points):
        count = len(sample.rows)
        trace.add(
            stretch(sample, size[trace.size : trace.size + count] if np.ndim(size) else np.full(count, size))
        )
    trace.define(steps, lambda s: s["subgroup_size"])
    return trace


def _join(*records: tuple[Any, ...]) -> list[Any]:
    return [np.concatenate(parts) for parts in zip(*records, strict=True)]


def _explain(stretch: Stretch, chosen: Ints) -> tuple[Floats, Floats, Ints]:
    """Each variable's standardised deviation, its contribution, and its rank as a cause.

    A contribution is the fall in T² when that variable alone is left out (Runger, Alt and Montgomery
    1996). Variables are then left out one by one, the largest contribution among those that remain
    first, until the rest are within their own limit: one path through the decomposition of Mason,
    Tracy and Young (1995).
    """
    scaled = stretch.scaled[chosen]
    count, p = scaled.shape
    roots = np.array([stretch.root(i) for i in chosen])
    z = scaled / np.linalg.norm(roots, axis=1)
    # Leaving out variable j projects the whitened deviation off column j of the whitening matrix.
    columns = _whitening(roots)
    rest = np.einsum("kij,kj->ki", columns, scaled)
    causes = np.zeros((count, p), dtype=np.int64)
    contributions = _falls(columns, rest, causes)
    open_ = np.arange(count)
    for rank in range(1, p + 1):
        worst = _falls(columns, rest, causes[open_]).argmax(axis=1)
        causes[open_, worst] = rank
        if rank == p:
            break
        unit = columns[np.arange(len(open_)), :, worst]
        unit /= np.linalg.norm(unit, axis=1, keepdims=True)
        rest = rest - unit * np.sum(unit * rest, axis=1, keepdims=True)
        columns -= unit[:, :, None] * np.einsum("ki,kij->kj", unit, columns)[:, None, :]
        still = np.sum(rest**2, axis=1) > stretch.limit(p - rank, chosen[open_])
        open_, rest, columns = open_[still], rest[still], columns[still]
        if not len(open_):
            break
    return z, contributions, causes


def _whitening(roots: Floats) -> Floats:
    identity = np.eye(roots.shape[1])
    if (roots == roots[0]).all():
        return np.tile(linalg.whiten(roots[0], identity), (len(roots), 1, 1))
    return np.array([linalg.whiten(root, identity) for root in roots])


def _falls(columns: Floats, rest: Floats, causes: Ints) -> Floats:
    """The fall in T² from leaving out each variable, and −1 for those that are out already."""
    lengths = np.where(causes > 0, 1.0, np.linalg.norm(columns, axis=1))
    return np.where(causes > 0, -1.0, (np.einsum("kij,ki->kj", columns, rest) / lengths) ** 2)
