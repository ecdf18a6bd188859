"""The table of two factors' counts, and the tests of their independence."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from ..._core.arrays import Floats, Ints
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import counted, listed, number, percent, probability
from .._inputs import as_sample, check_alpha
from .._result import Result
from .._shared_steps import BOUNDS
from .._sources import Missing, as_source
from .._tails import chi2_quantile, chi2_tail, define_p_value
from .counting import count_cases, define_table, require_counts, sparse_warnings
from .exact import FirstCell, fisher_test
from .goodness_of_fit import goodness_of_fit
from .mcnemar import mcnemar


def cross_table(
    data: Any,
    rows: str | None = None,
    columns: str | None = None,
    *,
    counts: str | None = None,
    proportions: Any = None,
    paired: bool = False,
    correct: bool = True,
    alpha: float = 0.05,
    missing: Missing = "error",
) -> Result:
    """Count the cases in each combination of two factors, and test whether the factors are independent.

    Parameters
    ----------
    data : DataFrame or mapping of columns
        A row for each case. Without ``rows`` and ``columns``, it is the table of counts itself.
    rows, columns : str
        The two factors. With ``rows`` alone, the test is of the goodness of fit to ``proportions``.
    counts : str, optional
        A column that says how many cases each row stands for.
    proportions : list or mapping, optional
        For one factor, the levels' shares under H₀, in order or by name. They are equal by default.
    paired : bool
        Whether the factors are two measurements of one thing, which McNemar's test compares.
    correct : bool
        Whether χ² of a 2 × 2 table has the continuity correction.
    alpha : float
        The significance level. Intervals have confidence 1 − ``alpha``.
    missing : {"error", "drop", "pairwise"}
        The last two both leave out incomplete rows.

    Returns
    -------
    Result
        ``counts``, their shares, ``chi2``, ``df``, ``p_value``, ``fisher.p_value``, ``cramer_v`` and more.

    Examples
    --------
    >>> from reprokit import stats
    >>> result = stats.cross_table([[3, 1], [1, 3]])
    >>> round(result.fisher.p_value, 4), result.odds_ratio
    (0.4857, 9.0)
    """
    steps = Steps({"alpha": check_alpha(alpha)})
    if rows is None and columns is None and counts is None:
        sample = as_sample(data)
        require_counts(sample.values, sample.rows, "the table", None)
        labels = [sample.labels or [str(row) for row in sample.rows], sample.names]
        if paired and not sample.labels and len(sample.rows) == len(sample.names):
            labels[0] = sample.names
        table, factors, notes = sample.values.astype(np.int64), ["the rows", "the columns"], list[str]()
    else:
        source = as_source(data, None, missing)
        if rows is None:
            raise StatsError("a cross-table needs rows, the column whose levels it counts.", option="rows")
        factors = [source.column(str(rows), "rows")]
        factors += [] if columns is None else [source.column(str(columns), "columns")]
        table, labels, notes = count_cases(source, factors, counts and source.column(counts, "counts"))
    if len(factors) == 1:
        if paired:
            raise StatsError("a paired test needs columns, the second measurement.", option="paired")
        return goodness_of_fit(steps, table, labels[0], factors[0], proportions, notes)
    if proportions is not None:
        raise StatsError("proportions is for one factor. Remove it, or columns.", option="proportions")
    if paired:
        return mcnemar(steps, table, labels, factors, bool(correct), notes)
    for axis, option in enumerate(("rows", "columns")):
        filled = table.sum(axis=1 - axis) > 0
        levels = np.array(labels[axis], dtype=object)
        if filled.sum() < 2:
            raise StatsError(
                f"the cases are in {counted(int(filled.sum()), 'level')} of {factors[axis]}, and a "
                "cross-table needs at least 2. To count one factor's levels, leave out columns.",
                option=option,
            )
        if not filled.all():
            notes.append(f"Left out of {factors[axis]}, for having no cases: {listed(levels[~filled])}.")
        table, labels[axis] = table.compress(filled, axis), tuple(levels[filled])
    fourfold = table.shape == (2, 2)
    define_table(steps, table)
    _define_residuals(steps)
    _define_chi2(steps, bool(correct) and fourfold, fourfold)
    notes += _define_exact(steps, table)
    if fourfold:
        notes += _define_odds_ratio(steps, table)
    return Result(
        "cross-table",
        steps,
        hypothesis=f"H₀: {listed(factors)} are independent.",
        conclusion=_conclusion(steps, listed(factors)),
        axes={"row levels": labels[0], "column levels": labels[1], "bounds": BOUNDS},
        notes=tuple(notes),
        warnings=sparse_warnings(
            steps["expected"], "Fisher's exact test" if "fisher.p_value" in steps else ""
        ),
        digits=min(11, 13 - np.log10(steps["n"])) if "fisher.p_value" in steps else 11,
        details={"factors": factors, "crossed": factors, "corrected": bool(correct) and fourfold},
    )


def _define_residuals(steps: Steps) -> None:
    steps.define("expected", lambda s: np.outer(s["shares.rows"], s["totals.columns"]))
    steps.define("residuals.pearson", lambda s: (s["counts"] - s["expected"]) / np.sqrt(s["expected"]))
    steps.define(
        "residuals.adjusted",
        lambda s: s["residuals.pearson"] / np.sqrt(np.outer(1 - s["shares.rows"], 1 - s["shares.columns"])),
    )


def _define_chi2(steps: Steps, corrected: bool, fourfold: bool) -> None:
    def pearson(s: Steps) -> float:
        return (s["residuals.pearson"] ** 2).sum()

    def yates(s: Steps) -> float:
        return (np.maximum(np.abs(s["counts"] - s["expected"]) - 0.5, 0) ** 2 / s["expected"]).sum()

    def likelihood_ratio(s: Steps) -> float:
        return max(0.0, 2 * special.kl_div(s["counts"], s["expected"]).sum())

    def test(prefix: str, statistic: Any) -> None:
        name = f"{prefix}chi2"
        steps.define(name, statistic)
        define_p_value(steps, prefix, lambda s: chi2_tail(s[name], s["df"]), f"P(χ²({{df}}) > {{{name}}})")

    height, width = steps["counts"].shape
    steps.give("df", (height - 1) * (width - 1))
    test("", yates if corrected else pearson)
    steps.define("critical", lambda s: chi2_quantile(s["alpha"], s["df"]), "χ²({df}; {alpha})")
    steps.define("reject", lambda s: s["p_value"] < s["alpha"])
    if fourfold and not corrected:
        test("yates.", yates)
    test("likelihood_ratio.", likelihood_ratio)
    steps.define("cramer_v", lambda s: np.sqrt(pearson(s) / s["n"] / (min(height, width) - 1)))
    steps.define("contingency", lambda s: np.sqrt(pearson(s) / (pearson(s) + s["n"])))
    if fourfold:
        steps.define("phi", lambda s: np.sign(s["residuals.pearson"][0, 0]) * s["cramer_v"])


def _define_exact(steps: Steps, table: Ints) -> list[str]:
    # Beyond ten million cases, the logarithms of the factorials no longer tell ties from near ties.
    is_small = table.sum() < 10**7
    if is_small and table.shape == (2, 2):
        both, one_sided = FirstCell(table).tails()
        define_p_value(steps, "fisher.", lambda _: both)
        define_p_value(steps, "fisher.one_sided.", lambda _: one_sided)
    elif is_small and (tail := fisher_test(table)):
        define_p_value(steps, "fisher.", lambda _: tail)
    else:
        return ["Fisher's exact test is not given, because too many tables have these margins."]
    return []


def _define_odds_ratio(steps: Steps, table: Ints) -> list[str]:
    """The sample odds ratio, with Woolf's (1955) interval."""
    if not table.all():
        return ["The odds ratio is not given, because a cell is empty."]

    def interval(s: Steps) -> Floats:
        half = -special.ndtri(s["alpha"] / 2) * np.sqrt((1 / s["counts"]).sum())
        return s["odds_ratio"] * np.exp([-half, half])

    steps.define("odds_ratio", lambda s: np.divide(*(s["counts"][:, 0] / s["counts"][:, 1])))
    steps.define("odds_ratio.interval", interval)
    return []


def _conclusion(steps: Steps, factors: str) -> str:
    p_value, level = probability(steps["p_value"], steps["log10_p"]), percent(steps["alpha"])
    figures = f"χ²({steps['df']}) = {number(steps['chi2'])} (p = {p_value})"
    if steps["reject"]:
        return (
            f"{figures}, so H₀ is rejected at the {level} level: {factors} are associated, with "
            f"Cramér's V = {number(steps['cramer_v'], 3)}."
        )
    return (
        f"{figures}, so H₀ is not rejected at the {level} level: the data do not show that {factors} "
        "are associated."
    )
