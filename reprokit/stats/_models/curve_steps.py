"""The quantities of the Kaplan-Meier curves: of all the rows, and of the groups that the terms make."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._core.arrays import Floats, Ints
from ..._core.steps import Steps
from ..._core.text import listed
from .._linear.table import level_text
from .curves import Curve, are_comparable, expected_events, log_rank, round_times
from .families import is_whole
from .inference import Analysis, define_chi2_p
from .rows import Rows

MAX_CURVES = 12
# A column of numbers makes groups if it has no more values than this.
MAX_CODES = 6


def _groups(rows: Rows) -> tuple[list[str], Ints] | None:
    """The combinations of the terms' variables and each row's, unless there are too many."""
    design, columns, levels = rows.design(), [], []
    for variable in design.variables:
        own = design.levels.get(variable.label)
        if own is None and len(np.unique(rows.values(variable.column))) > MAX_CODES:
            return None
        levels.append(own or rows.factor(variable.column).levels)
        columns.append(rows.codes(variable.column, levels[-1]))
    if not columns:
        return None
    cells, codes = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
    if not 1 < len(cells) <= MAX_CURVES:
        return None
    return [", ".join(own[i] for own, i in zip(levels, cell, strict=True)) for cell in cells], codes.ravel()


def define_curves(analysis: Analysis, time: Floats, event: Floats, asked: Floats | None) -> None:
    steps, rows, weights = analysis.steps, analysis.rows, analysis.rows.case_weights()
    times = round_times(time.max()) if asked is None else asked
    steps.give("times", times)
    steps.give("_scale", "log")
    steps.give("_midpoint", True)
    analysis.axes["times"] = [level_text(each) for each in times.tolist()]
    counts = is_whole(weights)
    if not counts:
        analysis.notes.append("The curves have no intervals, since Greenwood's formula needs whole weights.")
    curves = {"All": Curve.of(time, event, weights)}
    _define_estimates(steps, "", list(curves.values()), counts)
    if grouped := _groups(rows):
        labels, codes = grouped
        analysis.axes["groups"] = labels
        curves = {
            label: Curve.of(*(x[codes == i] for x in (time, event, weights)))
            for i, label in enumerate(labels)
        }
        steps.give("groups.n", np.bincount(codes))
        steps.give("groups.events", np.bincount(codes, event).astype(np.int64))
        _define_estimates(steps, "groups.", list(curves.values()), counts)
        _define_log_rank(analysis, time, event, codes)
    if ended := [
        label for label, curve in curves.items() if curve.exits[-1] < times[-1] and curve.survival[-1]
    ]:
        whose = f"In {listed(ended, 4)}, follow-up" if grouped else "Follow-up"
        analysis.notes.append(
            f"{whose} ends before the last of the times, and the last estimate is carried on."
        )
    analysis.details["curves"] = curves


def _define_estimates(steps: Steps, prefix: str, curves: Sequence[Curve], intervals: bool) -> None:
    def define(name: str, rule: Callable[[Curve, Steps], Any]) -> None:
        def each(s: Steps) -> Any:
            found = np.array([rule(curve, s) for curve in curves])
            return found if prefix else found[0]

        steps.define(prefix + name, each)

    define("median", lambda curve, s: curve.median(midpoint=s["_midpoint"]))
    define("at_risk", lambda curve, s: curve.at_risk(s["times"]))
    define("survival", lambda curve, s: curve.survival[curve.position(s["times"])])
    if intervals:
        define("median.interval", lambda curve, s: curve.median_interval(s["alpha"], s["_scale"]))
        define("survival.se", lambda curve, s: curve.se()[curve.position(s["times"])])
        define(
            "survival.interval",
            lambda curve, s: curve.bands(s["alpha"], s["_scale"])[curve.position(s["times"])],
        )


def _define_log_rank(analysis: Analysis, time: Floats, event: Floats, groups: Ints) -> None:
    steps, rows = analysis.steps, analysis.rows
    if rows.weights or rows.cluster:
        analysis.notes.append(
            "The log-rank test is not given, as it allows for neither weights nor clusters."
        )
        return
    strata = rows.crossed(rows.formula.strata)
    expected = expected_events(time, event, groups, strata)
    steps.give("groups.expected", expected)
    # As in R, a group that is never at risk at an event takes no part.
    used = expected[groups] > 0
    samples = time[used], event[used], groups[used], strata[used]
    if not are_comparable(*samples):
        analysis.notes.append("The log-rank test is not given, as the groups are not at risk together.")
        return
    steps.give("logrank.chi2", log_rank(*samples))
    steps.give("logrank.df", int(np.count_nonzero(expected)) - 1)
    define_chi2_p(steps, "logrank.", "logrank.df")
    analysis.details["logrank"] = samples
    if rows.formula.strata:
        analysis.notes.append("The log-rank test is stratified, and the curves are not.")
