"""Little (1988), A test of missing completely at random for multivariate data with missing values."""

from __future__ import annotations

from ..._core.steps import Steps
from ..._core.text import number, probability
from .._tails import chi2_tail, define_p_value
from .incomplete import Incomplete
from .iteration import Iterate

_LEVEL = 0.05


def define_little(steps: Steps, rows: Incomplete, estimate: Iterate) -> tuple[str, ...]:
    """Compare each pattern's observed means with the maximum-likelihood ones, and return any notes.

    Σ has divisor n, as in R's naniar. The paper itself multiplies it by n/(n − 1).
    """
    if not steps["missing_cells"]:
        return ()
    statistic, means = rows.pattern_departures(estimate.mean, estimate.precision)
    if means == rows.p:
        return ("Little's test is not given, because no variable is observed in two patterns.",)
    steps.give("mcar.chi2", statistic)
    steps.give("mcar.df", means - rows.p)
    define_p_value(
        steps, "mcar.", lambda s: chi2_tail(s["mcar.chi2"], s["mcar.df"]), "P(χ²({mcar.df}) > {mcar.chi2})"
    )
    return ()


def little_conclusion(steps: Steps) -> str:
    """A further sentence, if the test was made."""
    if "mcar.chi2" not in steps:
        return ""
    p_value = probability(steps["mcar.p_value"], steps["mcar.log10_p"])
    figures = f"χ²({steps['mcar.df']}) = {number(steps['mcar.chi2'])}, p = {p_value}"
    if steps["mcar.p_value"] < _LEVEL:
        return (
            f" Little's test ({figures}) finds at the 5% level that the cells are not missing completely at "
            "random, so dropping the incomplete rows could bias the estimates."
        )
    return f" Little's test ({figures}) does not reject that the cells are missing completely at random."
