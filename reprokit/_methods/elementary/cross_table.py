"""The ``cross-table`` method."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy import special

from ..._core.errors import SpecError
from ..._core.steps import Steps
from ..._declare import words as w
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.words import Words, words
from ..._spec.fields import Alpha, Number, Options
from ...stats._elementary.cross_table import cross_table
from ...stats._elementary.exact import FirstCell
from ...stats._result import Result
from ...stats._shared_steps import around
from .._common import ALPHA, CHI2_POINT, REJECT
from ._cross_table_section import section
from ._search_cross_table import SEARCH


class CrossTableOptions(Options):
    rows: Annotated[str, Field(description="The column whose levels are the table's rows.")]
    columns: Annotated[
        str | None,
        Field(
            description="The column whose levels are the table's columns. Without it, the test is of "
            "goodness of fit."
        ),
    ] = None
    counts: Annotated[
        str | None, Field(description="A column that says how many cases each row of the data stands for.")
    ] = None
    proportions: Annotated[
        list[Number] | dict[str, Number] | None,
        Field(
            description="Without columns, the levels' shares under H₀, in order or by name; equal by default."
        ),
    ] = None
    paired: Annotated[
        bool, Field(description="Whether rows and columns measure one thing twice, for McNemar's test.")
    ] = False
    correct: Annotated[
        bool, Field(description="Whether χ² of a 2 × 2 table has the continuity correction.")
    ] = True
    alpha: Alpha = 0.05


def compute(job: Job[CrossTableOptions]) -> Result:
    if job.common.variables:
        raise SpecError(
            "cross-table takes its columns from rows and columns. Remove variables.", option="variables"
        )
    return cross_table(job.source, **dict(job.options))


def alternatives(job: Job[CrossTableOptions], result: Result) -> Iterator[Alternative]:
    steps = result.steps
    if "binomial.p_value" in result:
        yield from _one_proportion(result)
    if "counts" not in result or result["counts"].shape != (2, 2):
        return

    def other() -> Result:
        return compute(job.with_options(correct=not job.options.correct))

    if job.options.correct:
        programs = ("spss", "sas", "stata", "jasp", "papers")
        yield Alternative("correction", "χ² without Yates's correction", other, programs)
    else:
        yield Alternative("correction", "χ² with Yates's correction", other, ("r",))
    if job.options.paired:
        yield Alternative(
            "pairing", "the test of independence, which ignores the pairs", lambda: _unpaired(job, result)
        )
        return
    corrected = result["chi2" if job.options.correct else "yates.chi2"]
    yield Alternative(
        "correction",
        "V from χ² with Yates's correction",
        lambda: steps.replace({"cramer_v": np.sqrt(corrected / result["n"])}),
    )
    if "odds_ratio" not in result:
        return
    inverse = {"odds_ratio": 1 / result["odds_ratio"]}
    yield Alternative(
        "order", "the odds ratio of the rows in reverse order", lambda: steps.replace(inverse), ("papers",)
    )
    if "fisher.p_value" in result:
        yield Alternative("odds_ratio", "the conditional odds ratio", lambda: _conditional(result), ("r",))


def _one_proportion(result: Result) -> Iterator[Alternative]:
    steps, n, shares = result.steps, result["n"], result["shares.rows"]
    gaps = np.maximum(np.abs(result["totals.rows"] - result["fit.expected"]) - 0.5, 0)
    doubled = min(0.0, result["binomial.one_sided.log10_p"] + np.log10(2))
    z = -special.ndtri(result["alpha"] / 2)
    half = z * np.sqrt(shares * (1 - shares) / n + (z / n) ** 2 / 4) / (1 + z**2 / n)
    for cause, description, values, programs in (
        (
            "correction",
            "χ² with the continuity correction",
            {"chi2": np.sum(gaps**2 / result["fit.expected"])},
            ("r",),
        ),
        (
            "p_value",
            "twice the one-sided p-value",
            {"binomial.p_value": 10**doubled, "binomial.log10_p": doubled},
            ("sas", "spss"),
        ),
        (
            "interval",
            "Wald's interval",
            {"shares.interval": around(shares, z * np.sqrt(shares * (1 - shares) / n))},
            ("sas", "papers"),
        ),
        (
            "interval",
            "Wilson's interval",
            {"shares.interval": around((shares + z**2 / (2 * n)) / (1 + z**2 / n), half)},
            ("r", "papers"),
        ),
    ):
        yield Alternative(cause, description, partial(steps.replace, values), programs)


def _unpaired(job: Job[CrossTableOptions], result: Result) -> Steps:
    return result.steps.replace({"mcnemar.chi2": compute(job.with_options(paired=False))["chi2"]})


def _conditional(result: Result) -> Steps:
    estimate, interval = FirstCell(result["counts"]).conditional_odds_ratio(result["alpha"])
    return result.steps.replace({"odds_ratio": estimate, "odds_ratio.interval": interval})


def suggest(columns: Columns) -> Iterator[Suggestion]:
    if len(columns.groups) > 1:
        first, second, *_ = columns.groups
        yield Suggestion("counts", "Are the two groupings independent?", {"rows": first, "columns": second})
    for group in list(columns.groups)[:1]:
        yield Suggestion("shares", "Are the groups equally common?", {"rows": group})


def _chi2(prefix: str, meaning: str, under: Words) -> list[Q]:
    name = f"{prefix}chi2"
    return [
        Q(
            name,
            "χ²",
            meaning,
            "statistic",
            distribution="chi2",
            df=("df",),
            p_value=f"{prefix}p_value",
            words=(*_CHI2, *under),
            under=(under,),
        ),
        *p_value(prefix, f" of {name}", under=(under,)),
    ]


_ROWS, _COLUMNS = ("row levels",), ("column levels",)
_CELLS = (*_ROWS, *_COLUMNS)
_CHI2 = (*w.CHI2, *words("Pearson chi2; chi2; value; statistic"))
_COUNT = (*w.N, *words("frequency; observed"))
_FISHER = words("Fisher's exact test; Fisher's exact; Fisher; exact sig")
_MCNEMAR = words("McNemar; McNemar's test; McNemar's chi-squared; McNemar-Bowker; Bowker")
_BINOMIAL = words("binomial; binomial test; exact binomial test; sign test; exact sig")
_ODDS = words("odds ratio; OR")

METHOD = Method(
    name="cross-table",
    title="Cross-table",
    summary="The counts of two factors' combinations, with the χ² test of independence, Fisher's exact test "
    "and measures of association. Paired factors have McNemar's test, and one factor has the χ² test of "
    "goodness of fit and the binomial test.",
    example="rows: treatment\ncolumns: outcome",
    options=CrossTableOptions,
    quantities=[
        ALPHA,
        Q("counts", "O", "Observed counts", "count", _CELLS, words=_COUNT),
        Q("n", "n", "Cases", "count", kind="sample_size", words=(*w.N, "total", "n of valid cases")),
        Q("totals.rows", "total", "Cases in each row", "count", _ROWS, words=(*_COUNT, "total")),
        Q("totals.columns", "total", "Cases in each column", "count", _COLUMNS, words=(*_COUNT, "total")),
        Q(
            "shares.cells",
            "share",
            "Each cell's share of all cases",
            axes=_CELLS,
            words=(*w.PERCENT, "% of total"),
        ),
        Q(
            "shares.rows",
            "share",
            "Each row's share of all cases",
            axes=_ROWS,
            words=(*w.PERCENT, "% of total"),
        ),
        Q(
            "shares.columns",
            "share",
            "Each column's share of all cases",
            axes=_COLUMNS,
            words=(*w.PERCENT, "% of total"),
        ),
        Q(
            "shares.within_rows",
            "row share",
            "Each cell's share of its row",
            axes=_CELLS,
            words=(*w.PERCENT, *words("row %; row pct; % within")),
        ),
        Q(
            "shares.within_columns",
            "column share",
            "Each cell's share of its column",
            axes=_CELLS,
            words=(*w.PERCENT, *words("column %; col pct; % within")),
        ),
        Q(
            "expected",
            "E",
            "Expected counts under independence",
            axes=_CELLS,
            words=words("expected; expected count; expected frequency"),
        ),
        Q(
            "residuals.pearson",
            "residual",
            "Pearson residuals, (O − E)/√E",
            axes=_CELLS,
            words=words("Pearson residual; residuals; standardized residual; std residual"),
        ),
        Q(
            "residuals.adjusted",
            "z",
            "Residuals adjusted to variance 1",
            axes=_CELLS,
            words=words("adjusted residual; adj residual; stdres"),
        ),
        Q(
            "chi2",
            "χ²",
            "Pearson's statistic",
            "statistic",
            distribution="chi2",
            df=("df",),
            p_value="p_value",
            critical="critical",
            decision="reject",
            words=_CHI2,
        ),
        Q("df", "df", "Degrees of freedom", "count", kind="df", words=w.DF),
        *p_value(),
        Q(
            "critical",
            "χ²(α)",
            "Critical value",
            "quantile",
            distribution="chi2",
            df=("df",),
            tails=1,
            words=CHI2_POINT,
        ),
        REJECT,
        *_chi2(
            "yates.",
            "With Yates's correction, where chi2 is without it",
            words("continuity correction; Yates; continuity adj chi-square"),
        ),
        *_chi2(
            "likelihood_ratio.",
            "The likelihood-ratio statistic",
            words("likelihood ratio; G²; G; likelihood ratio chi-square; LR chi2"),
        ),
        *p_value("fisher.", " of Fisher's exact test", under=(_FISHER,)),
        *p_value(
            "fisher.one_sided.",
            " of Fisher's test on the side observed, for 2 × 2",
            under=(_FISHER, words("1-sided; one-sided; one-tailed")),
        ),
        *_chi2("mcnemar.", "McNemar's statistic, for paired factors", _MCNEMAR),
        *p_value(
            "mcnemar.exact.",
            " of McNemar's exact test, for 2 × 2",
            under=(_MCNEMAR, words("exact; exact sig; binomial")),
        ),
        Q(
            "proportions",
            "π₀",
            "For one factor, the levels' shares under H₀",
            "setting",
            _ROWS,
            words=words("test prop; test value; expected proportion"),
        ),
        Q(
            "fit.expected",
            "E",
            "For one factor, the expected counts",
            axes=_ROWS,
            words=words("expected; expected n; expected count; expected frequency"),
        ),
        Q(
            "fit.residuals",
            "residual",
            "For one factor, Pearson residuals",
            axes=_ROWS,
            words=words("Pearson residual; residuals; standardized residual"),
        ),
        Q(
            "shares.interval",
            "CI",
            "For one factor, the exact interval of each level's share",
            "interval",
            (*_ROWS, "bounds"),
            words=w.INTERVAL,
        ),
        *p_value("binomial.", " of the binomial test, for one factor of two levels", under=(_BINOMIAL,)),
        *p_value(
            "binomial.one_sided.",
            " of the binomial test on the side observed",
            under=(_BINOMIAL, words("1-sided; one-sided; one-tailed")),
        ),
        Q("cohen_w", "w", "For one factor, Cohen's w", words=words("Cohen's w; w")),
        Q("cramer_v", "V", "Cramér's V", words=words("Cramér's V; Cramer's V; V; φc; Cramer V")),
        Q(
            "contingency",
            "C",
            "Contingency coefficient",
            words=words("contingency coefficient; contingency coeff"),
        ),
        Q(
            "phi",
            "φ",
            "Correlation of the two factors of a 2 × 2 table",
            directed=True,
            words=words("φ; phi coefficient"),
        ),
        Q("odds_ratio", "OR", "Odds ratio of a 2 × 2 table, ad/bc", words=_ODDS, under=(_ODDS,)),
        Q(
            "odds_ratio.interval",
            "CI",
            "Interval of the odds ratio",
            "interval",
            ("bounds",),
            words=w.INTERVAL,
            under=(_ODDS,),
        ),
    ],
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=SEARCH,
)
