"""The T² chart of new rows against a reference sample, and the prediction ellipsoid."""

from __future__ import annotations

import itertools
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.rows import Sample
from ..._core.steps import Steps
from ..._core.text import counted, listed, number
from .._distances import cov_root, deviations, pieces, squared_distances
from .._inputs import (
    as_moments,
    as_sample,
    check_alpha,
    check_choice,
    match_by_name,
    require_usable,
)
from .._result import Result
from .._shared_steps import (
    BOUNDS,
    around,
    define_root,
)
from .._tails import t2_point
from . import limits as chart
from .signals import Stretch, Trace

WINDOWS = ("fixed", "expanding")

_BLOCK = 96
# A block ends at a row whose squared distance is this many times the degrees of freedom, as the
# rows after it would lose digits to it.
_DOMINANT = 30.0


def future_chart(
    data: Any, reference: Any = 40, *, window: Literal["fixed", "expanding"] = "fixed", alpha: float = 0.01
) -> Result:
    """Chart T² = n/(n + 1) × (x − x̄)′S⁻¹(x − x̄) for rows that had no part in x̄ and S.

    T² is (n − 1)p/(n − p) × F(p, n − p): Johnson and Wichern (1998), Result 5.6. ``reference`` is a
    number of leading rows, or else other data or their ``Moments``. With ``window="expanding"`` each
    row joins the reference once it has been judged, whether or not it signalled.
    """
    sample = as_sample(data)
    if isinstance(reference, int | np.integer):
        return chart_after([sample], int(reference), window, alpha)
    if np.ndim(reference) == 0 and isinstance(reference, float | str):
        raise StatsError("reference must be a whole number of leading rows, or data.", option="reference")
    moments = as_moments(reference)
    if match_by_name(reference, data, (moments.names, sample.names)):
        absent = [f"'{name}'" for name in sample.names if name not in moments.names]
        if absent:
            raise StatsError(f"the reference has no column {listed(absent, last='or')}.", option="reference")
        moments = moments.select(sample.names)
    elif moments.p != len(sample.names):
        raise StatsError(
            f"the reference has {counted(moments.p, 'column')} and the data {len(sample.names)}; they must "
            "match.",
            option="reference",
        )
    return chart_against(replace(moments, names=sample.names), [sample], window, alpha)


def chart_after(samples: Iterable[Sample], leading: int, window: str, alpha: float) -> Result:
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
            return chart_against(moments, rest, window, alpha)
    raise StatsError(
        f"a reference of {leading:,} rows leaves none to chart, as the data have "
        f"{moments.n if moments else 0:,}. Choose a smaller reference.",
        option="reference",
    )


def chart_against(reference: Moments, samples: Iterable[Sample], window: str, alpha: float) -> Result:
    check_choice(window, WINDOWS, "window")
    alpha = check_alpha(alpha)
    try:
        require_usable(reference, " in the reference")
    except StatsError as error:
        raise StatsError(error.message, option="reference") from None
    steps = Steps({"n": reference.n, "p": reference.p, "alpha": alpha, "window": window})
    steps.give("mean", reference.mean)
    steps.give("cov", reference.cov)
    define_root(steps, cov_root(reference))
    _define_prediction(steps)
    chart.require_finite(steps["prediction_limit"])
    trace, fixed = Trace(reference.p), window == "fixed"
    for stretch in (_fixed if fixed else _expanding)(reference, pieces(samples), alpha):
        trace.add(stretch)
    _define_limit(steps, trace.size)
    trace.define(steps, (lambda s: s["n"] / (s["n"] + 1)) if fixed else None)
    distribution = f"scaled F({reference.p}, {reference.n - reference.p if fixed else f'n − {reference.p}'})"
    value = f" {number(steps['ucl'])}" if fixed else ""
    limit = f"the upper control limit{value} ({distribution}, α = {number(alpha)})"
    condition = linalg.condition(reference.root) ** (1 if reference.from_rows else 2)
    return Result(
        "future-chart",
        steps,
        hypothesis="In control: every new row comes from the same normal distribution as the reference.",
        conclusion=trace.conclusion(steps, "new row", limit),
        axes={"variables": reference.names, "bounds": BOUNDS, **trace.axes()},
        notes=trace.notes(steps),
        digits=linalg.trusted_digits((10 if fixed else 100) * condition),
        details={**trace.details(), "unit": "row", "distribution": distribution},
    )


def _define_prediction(steps: Steps) -> None:
    steps.define("df_error", lambda s: s["n"] - 1, "{n} − 1")
    chart.define_spread(steps)
    chart.define_f_critical(steps)
    steps.define(
        "prediction_limit",
        lambda s: (s["n"] + 1) / s["n"] * s["f_scale"] * s["f_critical"],
        "({n} + 1) / {n} × {f_scale} × {f_critical}",
    )
    chart.define_ellipsoid(steps, "prediction_limit")
    steps.define("intervals", lambda s: around(s["mean"], s["radius"] * s["sd"]), "{mean} ± {radius} × {sd}")


def _define_limit(steps: Steps, count: int) -> None:
    if steps["window"] == "fixed":
        steps.define("ucl", lambda s: s["f_scale"] * s["f_critical"], "{f_scale} × {f_critical}")
    else:
        steps.define("ucl", lambda s: t2_point(s["alpha"], s["p"], s["df_error"] + np.arange(count)))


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
