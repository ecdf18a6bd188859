"""Survival analysis: Kaplan-Meier curves, the log-rank test and Cox's model, from one formula."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.rows import Factor
from ..._core.text import counted, listed, number, percent, row_list
from .._inputs import check_choice
from .._result import Result
from .._sources import Missing
from . import wording
from .cox_steps import define_cox
from .curve_steps import define_curves
from .curves import tied
from .inference import Analysis, NoEstimate
from .rows import Rows, read_model


def survival(
    formula: str,
    data: Any,
    *,
    ties: Literal["efron", "breslow"] = "efron",
    times: Sequence[float] | None = None,
    weights: str | None = None,
    vcov: Literal["classical", "hc0", "hc1"] | None = None,
    cluster: str | None = None,
    type: int = 2,
    levels: Mapping[str, Sequence[Any]] | None = None,
    alpha: float = 0.05,
    missing: Missing = "error",
) -> Result:
    """Estimate survival from right-censored times, and fit Cox's model of proportional hazards.

    Parameters
    ----------
    formula : str
        As in ``Surv(time, status) ~ arm + age + strata(centre)``. The status is 0 or 1, or 1 or 2, of which
        the higher is the event. Any other event is named, as in ``Surv(time, status == 'dead')``.
    data : DataFrame or mapping of columns
    ties : {"efron", "breslow"}
        The approximation for tied event times.
    times : list of float, optional
        When to read the curves; by default at about five round times.
    weights : str, optional
        The column of case weights. If they are not whole numbers, the standard errors are robust.
    vcov : {"classical", "hc0", "hc1"}, optional
        The kind of standard errors; by default hc0 with clusters or such weights, and else classical.
    cluster : str, optional
        The column within whose levels the rows may be correlated.
    type : {1, 2, 3}
        The type of the terms' tests.
    levels : mapping, optional
        The order of a factor's levels, the baseline first.
    alpha : float
        The significance level. Intervals have confidence 1 − ``alpha``.
    missing : {"error", "drop"}

    Returns
    -------
    Result
        ``median``, ``survival`` and ``hazard_ratios`` with their intervals, ``logrank.chi2`` and more.

    Examples
    --------
    >>> from reprokit import stats
    >>> patients = {"weeks": [3, 5, 7, 9, 12], "died": [1, 0, 1, 1, 0]}
    >>> result = stats.survival("Surv(weeks, died) ~ 1", patients, times=[8])
    >>> result.median, result.survival.round(4).tolist()
    (9.0, [0.5333])
    """
    check_choice(ties, ("efron", "breslow"), "ties")
    rows = read_model(
        formula, data, ("Surv", "strata"), missing=missing, levels=levels, weights=weights, cluster=cluster
    )
    if not rows.formula.fixed.intercept:
        raise StatsError("Cox's model has no intercept to remove. Leave out the 0 or − 1.", option="formula")
    analysis = Analysis.of(rows, alpha, type)
    time, event = _read_times(analysis)
    analysis.steps.give("events", int(event.sum()))
    define_curves(analysis, time, event, _times(times))
    if rows.formula.fixed.variables:
        try:
            define_cox(analysis, time, event, ties, vcov)
        except NoEstimate as error:
            if "groups" not in analysis.axes:
                raise
            analysis.warnings.append(f"Cox's model is not given, as {error.message}")
    elif vcov or cluster:
        option = "vcov" if vcov else "cluster"
        raise StatsError(f"{option} is for Cox's model, and the formula has no terms.", option=option)
    hypothesis = "H₀: the terms have no effect on the hazard." if rows.formula.fixed.variables else ""
    return analysis.result("survival", hypothesis, _conclusion(analysis), digits=7)


def _times(times: Any) -> Floats | None:
    if times is None:
        return None
    try:
        found = np.unique(np.asarray(times, dtype=np.float64))
    except (TypeError, ValueError):
        found = np.array([])
    if not 0 < len(found) <= 1_000 or not np.isfinite(found).all():
        raise StatsError("times must be a list of up to 1,000 finite numbers.", option="times")
    return found


def _event_value(rows: Rows) -> str | float:
    """The status that is an event. Text is never guessed at."""
    outcome = rows.formula.outcome
    if outcome.equals is not None:
        return rows.event_level()
    column, found = rows.columns[outcome.column], rows.factor(outcome.column).levels
    for censored, event in (("0", "1"), ("1", "2"), ("FALSE", "TRUE")):
        if set(found) <= {censored, event}:
            return event if isinstance(column, Factor) else float(event)
    example = f"'{found[-1]}'" if isinstance(column, Factor) else found[-1]
    raise StatsError(
        f"the status '{outcome.column}' has the values {listed(found, 5)}. Say which is the event, as in "
        f"Surv({outcome.other}, {outcome.column} == {example}).",
        option="formula",
    )


def _read_times(analysis: Analysis) -> tuple[Floats, Floats]:
    rows = analysis.rows
    outcome, value = rows.formula.outcome, _event_value(rows)
    time, event = rows.values(str(outcome.other)), rows.has(outcome.column, value)
    rows.refuse(~np.isfinite(time), "a time must be finite")
    meaning = f"{outcome.column} is {value if isinstance(value, str) else number(value, 15)}"
    if not event.any():
        raise NoEstimate(f"there are no events: no row's {meaning}.", option="formula")
    analysis.notes.append(f"A row is an event if {meaning}, and is otherwise censored.")
    if (time < 0).any():
        analysis.warnings.append(f"The time is negative in {row_list(rows.numbers[time < 0])}.")
    analysis.details["event"] = value
    return tied(time), event


def _conclusion(analysis: Analysis) -> str:
    steps = analysis.steps
    median = "is not reached" if np.isinf(steps["median"]) else f"is {number(steps['median'])}"
    parts = [
        f"With {counted(steps['events'], 'event')} in {counted(steps['n'], 'row')}, median survival {median}."
    ]
    if "logrank.chi2" in steps:
        shows = "shows" if steps["logrank.p_value"] < steps["alpha"] else "does not show"
        parts.append(
            f"The log-rank test gives {wording.chi2_test(steps, 'logrank.')}, which {shows} at the "
            f"{percent(steps['alpha'])} level that the groups differ."
        )
    if "coefficients" in steps:
        parts.append(wording.effects(analysis, "hazard_ratios", "the hazard"))
    return " ".join(parts)
