"""The T² chart of new subgroups against a reference: Alt (1985), Multivariate quality control."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..._core import linalg
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.steps import Steps
from .._distances import cov_root
from .._result import Result
from .._tails import chi2_quantile, t2_point
from . import future
from .future import Settings
from .signals import trace_means
from .subgroups import Grouped, Subgroups, pool


def subgroups_after(chunks: Iterable[Grouped], leading: int, settings: Settings) -> Result:
    """The chart of the subgroups after row number ``leading``. Dropped rows count among those."""
    source, rest = iter(chunks), list[Grouped]()

    def head() -> Iterator[Grouped]:
        for index, chunk in enumerate(source):
            early = chunk.sample.rows <= leading
            if early.any():
                yield chunk.take(early)
            elif not index:
                raise StatsError(f"reference is {leading}, which leaves it no rows.", option="reference")
            if not early.all():
                rest.append(chunk.take(~early))
                return

    old = pool(head())
    if not rest:
        raise StatsError(
            f"a reference of {leading:,} rows leaves none to chart. With subgroups too, it counts rows.",
            option="reference",
        )
    new = pool(itertools.chain(rest, source), before=len(old.sizes))
    judged = set(new.names)
    for name in (name for name in old.names if name in judged):
        raise StatsError(
            f"subgroup {name} has rows both among the first {leading:,} and after them. The reference is a "
            "number of rows, and must end where a subgroup ends.",
            option="reference",
        )
    return _chart(old, new, settings)


def subgroups_against(
    reference: Subgroups | Moments, chunks: Iterable[Grouped], settings: Settings
) -> Result:
    """A summary has no subgroups, so its S has n − 1 degrees of freedom."""
    return _chart(reference, pool(chunks), settings)


def _chart(reference: Subgroups | Moments, new: Subgroups, settings: Settings) -> Result:
    if settings.window != "fixed":
        raise StatsError("a chart of subgroups has a fixed reference. Leave out window.", option="window")
    if isinstance(reference, Moments):
        future.require_reference(reference)
        root = cov_root(reference)
        steps = future.start(settings, reference.n, reference.mean, reference.cov, root)
        steps.define("df_error", lambda s: s["n"] - 1, "{n} − 1")
    else:
        root = reference.cov_root()
        steps = future.start(settings, int(reference.sizes.sum()), reference.mean, root.T @ root, root)
        steps.give("subgroups", len(reference.sizes))
        steps.define("df_error", lambda s: s["n"] - s["subgroups"], "{n} − {subgroups}")
    steps.give("subgroup_size", new.sizes if np.ptp(new.sizes) else int(new.sizes[0]))
    if settings.limits == "chi2":
        future.define_chi2_limit(steps)
    else:
        # A new mean less the reference's has covariance (1/size + 1/n)Σ, and is independent of S.
        steps.define(
            "ucl",
            lambda s: (1 + s["subgroup_size"] / s["n"]) * s["f_scale"] * s["f_critical"],
            "(1 + {subgroup_size} / {n}) × {f_scale} × {f_critical}",
        )
    future.define_prediction(steps)
    trace = trace_means(steps, [new.means], reference.mean_low, lambda q, size: _limit(steps, q, size))
    power = 2 if isinstance(reference, Moments) and not reference.from_rows else 1
    return future.result(steps, trace, new.means.names, 10 * linalg.condition(root) ** power)


def _limit(s: Steps, q: int, size: Any) -> Any:
    if s["limits"] == "chi2":
        return chi2_quantile(s["alpha"], q)
    return (1 + size / s["n"]) * t2_point(s["alpha"], q, s["df_error"])
