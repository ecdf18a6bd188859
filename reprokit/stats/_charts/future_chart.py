"""The T² chart of new rows against a reference sample, and the prediction ellipsoid."""

from __future__ import annotations

import itertools
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.rows import Sample
from ..._core.steps import Steps
from ..._core.text import counted, listed
from .._distances import cov_root, deviations, pieces, squared_distances
from .._inputs import (
    as_moments,
    as_sample,
    match_by_name,
)
from .._result import Result
from .._tails import chi2_quantile, t2_point
from . import future
from .future import Settings
from .future_subgroups import subgroups_after, subgroups_against
from .signals import Stretch, Trace
from .subgroups import as_grouped, pool

_BLOCK = 96
# A block ends at a row whose squared distance is this many times the degrees of freedom, as the
# rows after it would lose digits to it.
_DOMINANT = 30.0


def future_chart(
    data: Any,
    reference: Any = 40,
    *,
    window: Literal["fixed", "expanding"] = "fixed",
    alpha: float = 0.01,
    limits: Literal["exact", "chi2"] = "exact",
    subgroup: Any = None,
) -> Result:
    """Chart T² = n/(n + 1) × (x − x̄)′S⁻¹(x − x̄) for rows that had no part in x̄ and S.

    T² is (n − 1)p/(n − p) × F(p, n − p): Johnson and Wichern (1998), Result 5.6.

    Parameters
    ----------
    data
        A DataFrame, a mapping of columns or an array. A DataFrame's index labels the points.
    reference
        A number of leading rows, or else other data or their ``Moments``.
    window
        With ``"expanding"``, each row joins the reference once it has been judged, signal or not.
    alpha
        The chance of a false signal at each point.
    limits
        ``"chi2"`` takes x̄ and S as known. T² is then the plain squared distance, without n/(n + 1).
    subgroup
        A column's name or a number of consecutive rows; with leading rows as the reference, also a value
        for each row. T² is then a subgroup's size times its mean's squared distance, and S is pooled
        within the reference's subgroups.

    Returns
    -------
    Result
        With each new point's ``t2``, the limit ``ucl``, the ``signals`` and their ``causes``.

    Examples
    --------
    >>> import numpy as np
    >>> from reprokit import stats
    >>> rows = np.random.default_rng(1).normal(size=(60, 2))
    >>> rows[55:] += 3
    >>> stats.future_chart(rows, 40, subgroup=5).signals.tolist()
    [12]
    """
    settings = Settings(window, alpha, limits)
    if np.ndim(reference) == 0 and isinstance(reference, float | str):
        raise StatsError("reference must be a whole number of leading rows, or data.", option="reference")
    leading = int(reference) if isinstance(reference, int | np.integer) else None
    if subgroup is None:
        sample = as_sample(data)
        if leading is not None:
            return chart_after([sample], leading, settings)
        moments = as_moments(reference)
        moments = moments.select(_matching(reference, data, moments.names, sample.names))
        return chart_against(replace(moments, names=sample.names), [sample], settings)
    (new,) = as_grouped(data, subgroup)
    if leading is not None:
        return subgroups_after([new], leading, settings)
    if isinstance(reference, Moments):
        summary = reference.select(_matching(reference, data, reference.names, new.sample.names))
        return subgroups_against(summary, [new], settings)
    if np.ndim(subgroup):
        raise StatsError(
            "with a separate reference, subgroup must be a column's name or a size.", option="subgroup"
        )
    (old,) = as_grouped(reference, subgroup)
    order = [
        old.sample.names.index(name)
        for name in _matching(reference, data, old.sample.names, new.sample.names)
    ]
    low = None if old.sample.low is None else old.sample.low[:, order]
    rows = replace(old.sample, values=old.sample.values[:, order], names=new.sample.names, low=low)
    return subgroups_against(pool([replace(old, sample=rows)]), [new], settings)


def _matching(reference: Any, data: Any, theirs: Sequence[str], ours: Sequence[str]) -> Sequence[str]:
    """The reference's columns, in the order of the data's."""
    if match_by_name(reference, data, (theirs, ours)):
        if absent := [f"'{name}'" for name in ours if name not in theirs]:
            raise StatsError(f"the reference has no column {listed(absent, last='or')}.", option="reference")
        return ours
    if len(theirs) != len(ours):
        raise StatsError(
            f"the reference has {counted(len(theirs), 'column')} and the data {len(ours)}; they must match.",
            option="reference",
        )
    return theirs


def chart_after(samples: Iterable[Sample], leading: int, settings: Settings) -> Result:
    """The chart of the rows that follow the first ``leading``."""
    if leading < 2:
        raise StatsError(f"reference is {leading}, but must be at least 2 rows.", option="reference")
    chunks = iter(samples)
    moments: Moments | None = None
    for sample in chunks:
        wanted = leading - (moments.n if moments else 0)
        if wanted:
            head = Moments.of(sample.take(slice(min(wanted, len(sample.rows)))))
            moments = moments + head if moments else head
        if moments and wanted < len(sample.rows):
            rest = itertools.chain([sample.take(slice(wanted, None))], chunks)
            return chart_against(moments, rest, settings)
    raise StatsError(
        f"a reference of {leading:,} rows leaves none to chart, as the data have "
        f"{moments.n if moments else 0:,}. Choose a smaller reference.",
        option="reference",
    )


def chart_against(reference: Moments, samples: Iterable[Sample], settings: Settings) -> Result:
    future.require_reference(reference)
    steps = future.start(settings, reference.n, reference.mean, reference.cov, cov_root(reference))
    steps.define("df_error", lambda s: s["n"] - 1, "{n} − 1")
    future.define_prediction(steps)
    fixed, exact = settings.window == "fixed", settings.limits == "exact"
    trace = Trace(reference.p)
    for stretch in (_fixed if fixed else _expanding)(reference, pieces(samples), settings.alpha):
        sizes = reference.n + (0 if fixed else trace.size + np.arange(len(stretch.t2)))
        trace.add(stretch if exact else _plain(stretch, sizes, settings.alpha))
    _define_limit(steps, trace.size)
    trace.define(steps, (lambda s: s["n"] / (s["n"] + 1) if exact else 1.0) if fixed else None)
    condition = linalg.condition(reference.root) ** (1 if reference.from_rows else 2)
    return future.result(steps, trace, reference.names, (10 if fixed else 100) * condition)


def _define_limit(steps: Steps, count: int) -> None:
    if steps["limits"] == "chi2":
        future.define_chi2_limit(steps)
    elif steps["window"] == "fixed":
        steps.define("ucl", lambda s: s["f_scale"] * s["f_critical"], "{f_scale} × {f_critical}")
    else:
        steps.define("ucl", lambda s: t2_point(s["alpha"], s["p"], s["df_error"] + np.arange(count)))


def _plain(stretch: Stretch, sizes: Any, alpha: float) -> Stretch:
    """The same points without the factor n/(n + 1), against χ²."""
    growth = 1 + 1 / np.atleast_1d(sizes)
    scaled = stretch.scaled * np.sqrt(growth)[:, None]
    return replace(stretch, scaled=scaled, t2=stretch.t2 * growth, limit=lambda q, _: chi2_quantile(alpha, q))


def _fixed(reference: Moments, samples: Iterable[Sample], alpha: float) -> Iterator[Stretch]:
    n, root = reference.n, cov_root(reference)
    for sample in samples:
        scaled = deviations(sample, reference.mean, reference.mean_low) * np.sqrt(n / (n + 1))
        t2 = squared_distances(root, scaled)
        yield Stretch(sample, scaled, t2, lambda _: root, lambda q, _: t2_point(alpha, q, n - 1))


def _expanding(reference: Moments, samples: Iterable[Sample], alpha: float) -> Iterator[Stretch]:
    n, root, total = reference.n, reference.root, np.zeros(reference.p)
    for sample in samples:
        rows = deviations(sample, reference.mean, reference.mean_low)
        sums = np.cumsum(np.vstack([total, rows]), axis=0)
        sizes = n + np.arange(len(rows), dtype=float)[:, None]
        # These are Helmert's contrasts: each adds its own outer product to the sums of squares.
        scaled = (rows - sums[:-1] / sizes) * np.sqrt(sizes / (sizes + 1))
        stretch, root = _grow(sample, scaled, root, n, alpha)
        n, total = n + len(rows), sums[-1]
        yield stretch


def _grow(sample: Sample, scaled: Floats, root: Floats, n: int, alpha: float) -> tuple[Stretch, Floats]:
    """T² of each row against all before it, and the root of the sums of squares after the last."""
    df = n - 1.0 + np.arange(len(scaled))
    starts, roots, parts = [0], [root], []
    while (start := starts[-1]) < len(scaled):
        parts.append(_recursive_distances(roots[-1], scaled[start : start + _BLOCK]))
        starts.append(start + len(parts[-1]))
        roots.append(linalg.qr_root(np.vstack([roots[-1], scaled[start : starts[-1]]])))

    def root_before(i: int) -> Floats:
        block = bisect_right(starts, i) - 1
        return linalg.qr_root(np.vstack([roots[block], scaled[starts[block] : i]])) / np.sqrt(df[i])

    t2 = df * np.concatenate(parts)
    return Stretch(sample, scaled, t2, root_before, lambda q, at: t2_point(alpha, q, df[at])), roots[-1]


def _recursive_distances(root: Floats, rows: Floats) -> Floats:
    """eₜ′(R′R + Σ eₛeₛ′ over s < t)⁻¹eₜ for the leading rows: one less than a squared pivot of I + ZZ′."""
    alone = squared_distances(root, rows)
    count = min(np.flatnonzero(alone > _DOMINANT).tolist(), default=len(rows) - 1) + 1
    white = linalg.whiten(root, rows[:count].T)
    gram = white.T @ white + np.eye(count)
    factor = np.linalg.cholesky(gram)
    np.fill_diagonal(factor, 0.0)
    return alone[:count] - np.einsum("ij,ij->i", factor, factor)
