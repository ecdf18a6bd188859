"""The χ² QQ plot's coordinates and the tests of normality, for rows or for a model's residuals."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.rows import Sample
from ..._core.steps import Steps
from ..._core.text import counted, listed, percent, probability
from .._distances import Chunks, cov_root, deviations, labels_at, largest, pieces
from .._inputs import as_sample, check_alpha, require_usable
from .._result import Result
from .._shapiro import MOST_ROWS, define_shapiro, define_shapiro_by_group
from .._tails import chi2_quantile
from . import mardia
from .null import Projection

if TYPE_CHECKING:
    from .residuals import Residuals

MAX_SKEWNESS_WORK = 10**13

OUTLIER_TAIL = 0.025
_LABELLED = 10


def normality(
    data: Any, *, alpha: float = 0.05, group: str | None = None, formula: str | None = None
) -> Result:
    """Judge whether rows, or a model's residuals, come from a multivariate normal distribution.

    The QQ plot of Johnson and Wichern (1998), section 4.6, is ``ordered`` against ``quantiles``. The
    tests of skewness and kurtosis are Mardia's (1970), whose covariance matrix has divisor n.

    Parameters
    ----------
    data
        A DataFrame, a mapping of columns or an array, with no missing cell.
    alpha
        The level of the overall test.
    group
        A column of groups. Each row is then measured from the mean of its own group.
    formula
        A model in R's syntax, as in ``"cbind(y1, y2) ~ a * b"``, whose residuals are judged.

    Returns
    -------
    Result
        ``p_value`` and ``reject`` hold their level at any n and p. ``skewness.p_value`` and
        ``kurtosis.p_value`` are the large-sample ones that publications print. ``shapiro.w`` and
        ``shapiro.p_value`` have an entry for each variable, and ``distances`` one for each row.

    Examples
    --------
    >>> import numpy as np
    >>> from reprokit import stats
    >>> rows = np.random.default_rng(1).normal(size=(60, 3))
    >>> stats.normality(rows).reject, stats.normality(np.exp(rows)).reject
    (False, True)
    """
    require_one_model(group, formula)
    if group is None and formula is None:
        sample = as_sample(data)
        return normality_in_chunks(Moments.of(sample), lambda: [sample], alpha)
    from .residuals import in_memory

    return normality_of_residuals(in_memory(data, group, formula), alpha)


def require_one_model(group: str | None, formula: str | None) -> None:
    if group is not None and formula is not None:
        raise StatsError("give group or formula, not both. A formula can hold the group.", option="group")


def normality_in_chunks(moments: Moments, chunks: Chunks, alpha: float) -> Result:
    n, p = moments.n, moments.p
    if n < p + 2:
        raise StatsError(
            f"too few rows: n = {n} with p = {counted(p, 'variable')}. At least {p + 2} rows are needed "
            "for their distances to differ; add rows or analyse fewer variables."
        )
    require_usable(moments)
    steps = Steps({"n": n, "p": p, "alpha": check_alpha(alpha), "mean": moments.mean, "cov": moments.cov})
    steps.define("df_error", lambda s: s["n"] - 1, "{n} − 1")
    centred = (
        replace(sample, values=deviations(sample, moments.mean, moments.mean_low), low=None)
        for sample in pieces(chunks())
    )
    farthest, kept = _measure(steps, cov_root(moments), centred)
    mardia.define_adjusted(steps, Projection.about_mean(n))
    notes = define_shapiro(steps, kept)
    if steps["reject"]:
        notes += (
            "Rows from groups with different means are not normal even when each group is. If there are "
            "groups, judge the residuals with 'group' or 'formula'.",
        )
    return Result(
        "normality",
        steps,
        hypothesis="H₀: the rows come from a multivariate normal distribution.",
        conclusion=_conclusion(steps, "data"),
        axes={"variables": moments.names},
        notes=notes,
        digits=linalg.trusted_digits(10 * linalg.condition(moments.root)),
        details={"farthest": farthest},
    )


def normality_of_residuals(residuals: Residuals, alpha: float) -> Result:
    fit = residuals.fit
    names, root = fit.design.responses, fit.error_root / np.sqrt(fit.df_error)
    steps = Steps({"n": fit.n, "p": len(names), "alpha": check_alpha(alpha), "df_error": fit.df_error})
    steps.give("cov", root.T @ root)
    farthest, kept = _measure(steps, root, residuals.read())
    projection = residuals.projection()
    mardia.define_adjusted(steps, projection)
    notes, axes = define_shapiro(steps, kept), {"variables": names}
    if kept is not None and (groups := residuals.groups()):
        axes["levels"] = define_shapiro_by_group(steps, {level: kept[at] for level, at in groups.items()})
    if not projection.shows_skewness:
        notes += (
            "Skewness is not tested, because the model leaves too little of it in the residuals. Those "
            "of a group of two rows, for one, are mirror images whatever the distribution.",
        )
    return Result(
        "normality",
        steps,
        hypothesis=f"H₀: the errors {residuals.subject} come from one multivariate normal distribution.",
        conclusion=_conclusion(steps, "residuals"),
        axes=axes,
        notes=notes,
        digits=fit.digits() - 1,
        details={"farthest": farthest, "design": fit.design},
    )


def _measure(
    steps: Steps, root: Floats, centred: Iterable[Sample]
) -> tuple[list[tuple[int, str]], Floats | None]:
    """One pass over the deviations, for their distances and Mardia's measures.

    Returns the positions and labels of the farthest rows, and the deviations if they are few enough
    for Shapiro and Wilk's test.
    """
    n, p = steps["n"], steps["p"]
    if mardia.cubes_work(n, p) > MAX_SKEWNESS_WORK:
        raise StatsError(
            f"Mardia's skewness of {n:,} rows of {p:,} variables would take too long. Analyse fewer of "
            "either.",
            option="variables",
        )
    third, whitening = mardia.ThirdMoments(n, p), linalg.whiten(root, np.eye(p)).T
    parts, rows, kept, labels = [], [], [], dict[int, str]()
    for sample in centred:
        white = sample.values @ whitening
        third.add(white)
        parts.append(np.einsum("ij,ij->i", white, white))
        rows.append(sample.rows)
        if n <= MOST_ROWS:
            kept.append(sample.values)
        far = largest(parts[-1], _LABELLED)
        labels.update(zip(sample.rows[far].tolist(), labels_at(sample, far), strict=True))
    steps.give("rows", np.concatenate(rows))
    steps.give("distances", np.concatenate(parts))
    _define_plot(steps)
    mardia.define_textbook(steps, third.sum_of_squares())
    farthest = [(int(i), labels[steps["rows"][i]]) for i in largest(steps["distances"], _LABELLED)]
    return farthest, np.vstack(kept) if kept else None


def _define_plot(steps: Steps) -> None:
    def quantiles(s: Steps) -> Floats:
        count = len(s["distances"])
        return special.chdtri(s["p"], (np.arange(count, 0, -1) - 0.5) / count)

    steps.define("ordered", lambda s: np.sort(s["distances"]))
    steps.define("quantiles", quantiles, "χ²({p}) at (j − ½) / {n}")
    steps.define("outlier_limit", lambda s: chi2_quantile(OUTLIER_TAIL, s["p"]), "χ²({p}; 0.025)")
    steps.define("outliers", lambda s: s["rows"][s["distances"] > s["outlier_limit"]])


def _conclusion(steps: Steps, subject: str) -> str:
    tails = {
        test: (steps[f"{test}.adjusted.p_value"], steps[f"{test}.adjusted.log10_p"])
        for test in mardia.made(steps)
    }
    figures = listed(f"p = {probability(*tail)} for {test}" for test, tail in tails.items())
    opening = f"Adjusted for the size of the sample, Mardia's measures give {figures}"
    level = f"at the {percent(steps['alpha'])} level{', which the two tests share' if len(tails) > 1 else ''}"
    if not steps["reject"]:
        return f"{opening}, so H₀ is not rejected {level}."
    weight = "heavier" if steps["kurtosis.adjusted.statistic"] > 0 else "lighter"
    faults = {"skewness": "are skewed", "kurtosis": f"have {weight} tails than the normal"}
    found = listed(faults[test] for test, (p, _) in tails.items() if p * len(tails) < steps["alpha"])
    return f"{opening}, so H₀ is rejected {level}: the {subject} {found}."
