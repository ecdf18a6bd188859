"""The ``missing-plot`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from ..._declare import words as w
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.search import Search
from ..._declare.suggestion import Columns, Suggestion
from ..._spec.fields import Alpha, Draws, Options, Seed
from ...stats._linear.missing_plot import DRAWS, TESTS, missing_plot
from ...stats._result import Result
from ._declaring import ERROR, SSCP, TOTAL, VALUE, degrees
from ._missing_plot_section import section
from ._options import BETA, SQUARE, Formula, Weights, formula_of


class MissingPlotOptions(Options):
    formula: Formula
    test: Annotated[
        Weights,
        Field(description="A term, 'all' for β = 0, or a matrix L on the coefficients for Lβ = 0."),
    ] = "all"
    criterion: Annotated[
        Literal["hotelling_lawley", "wilks", "pillai"], Field(description="The criterion of the three tests.")
    ] = "hotelling_lawley"
    alpha: Alpha = 0.05
    draws: Annotated[
        Draws, Field(description="Simulated samples that measure each test's true level; 0 for none.")
    ] = DRAWS
    seed: Seed = 0


FILLED = (w.words("filled; augmented; completed"),)

QUANTITIES = [
    Q("n", "n", "Observed rows", "count", kind="sample_size", words=w.N),
    Q("p", "p", "Responses", "count"),
    Q("alpha", "α", "Nominal significance level", "setting", kind="alpha"),
    Q("rows", "rows", "Rows whose responses are missing", "rows"),
    Q(
        "leverage",
        "b",
        "Leverage of each missing row in the complete design",
        axes=("missing",),
        words=w.words("leverage; hat value"),
    ),
    Q(
        "filled",
        "l′",
        "Fill of each missing observation",
        axes=("missing", "responses"),
        words=w.words("fill; missing value; estimate; estimated missing value"),
    ),
    Q("coefficients", "β̂", "Coefficients from the observed rows", axes=BETA, words=w.ESTIMATE),
    Q(
        "coefficients_filled",
        "β̂ₐ",
        "Coefficients from the filled table",
        axes=BETA,
        words=w.ESTIMATE,
        under=FILLED,
    ),
    Q("e", "E", "Error matrix", axes=SQUARE, symmetric=True, words=(*SSCP, "E"), under=ERROR),
    Q(
        "e_filled",
        "Eₐ",
        "Error matrix of the filled table",
        axes=SQUARE,
        symmetric=True,
        words=(*SSCP, "E"),
        under=ERROR + FILLED,
    ),
    Q(
        "total_filled",
        "Tₐ",
        "Total sums of squares and products of the filled table",
        axes=SQUARE,
        symmetric=True,
        words=SSCP,
        under=TOTAL + FILLED,
    ),
    Q(
        "TERM.h_filled",
        "Hₐ",
        "Matrix of TERM in the filled table",
        axes=SQUARE,
        symmetric=True,
        words=SSCP,
        under=FILLED,
    ),
    degrees("TERM.df", "df", "Degrees of freedom of TERM", w.DF),
    degrees("df_total", "df", "Total degrees of freedom, less one for each missing row", w.DF, TOTAL),
    degrees("df_error", "ν", "Degrees of freedom of E", w.DF2, ERROR),
    degrees("df", "m", "Degrees of freedom of the hypothesis", w.DF),
    Q("h", "H", "Correct hypothesis matrix", axes=SQUARE, symmetric=True, words=(*SSCP, "H")),
    Q(
        "h_biased",
        "Hₐ",
        "Biased hypothesis matrix, from the filled table",
        axes=SQUARE,
        symmetric=True,
        words=(*SSCP, "H"),
        under=FILLED,
    ),
    Q("bias", "Hₐ − H", "Bias of the hypothesis matrix", axes=SQUARE, symmetric=True, words=("bias",)),
    Q("t0_squared", "T₀²", "Hotelling's generalised statistic, tr E⁻¹H", "statistic", words=("T₀²",)),
    Q("t0_squared_biased", "Tₐ²", "The same from the filled table, tr E⁻¹Hₐ", "statistic", words=("Tₐ²",)),
    Q(
        "weights",
        "w",
        "Factors by which the missing rows inflate the variances under test",
        axes=("weights",),
    ),
    Q("a1", "a₁", "Sum of the variance factors w", words=("a₁",)),
    Q("a2", "a₂", "Sum of their squares", words=("a₂",)),
    Q("df_adjusted", "f", "Adjusted degrees of freedom, a₁²/a₂", words=w.DF, under=(("adjusted",),)),
    *(
        quantity
        for test in TESTS
        for quantity in (
            Q(
                f"{test}.statistic",
                "statistic",
                f"Criterion that the {test} test judges",
                "statistic",
                distribution="other",
                p_value=f"{test}.p_value",
                critical=f"{test}.critical",
                decision=f"{test}.reject",
                words=VALUE,
                under=((test,),),
            ),
            Q(
                f"{test}.critical",
                "critical",
                f"Critical value of the {test} test",
                "critical",
                words=w.CRITICAL,
                under=((test,),),
            ),
            *p_value(f"{test}.", f" of the {test} test", under=((test,),)),
            Q(f"{test}.reject", "reject", f"Whether the {test} test rejects H₀", "decision"),
            Q(
                f"{test}.simulated_level",
                "level",
                f"Simulated true level of the {test} test",
                words=("simulated level",),
                under=((test,),),
            ),
        )
    ),
    Q(
        "naive.level",
        "γ",
        "True level of the naive test",
        words=w.words("true level; actual level; γ"),
        under=(("naive",),),
    ),
    Q("draws", "draws", "Simulated samples", "setting"),
    Q("seed", "seed", "Seed of the simulation", "setting"),
]


def compute(job: Job[MissingPlotOptions]) -> Result:
    return missing_plot(formula_of(job), job.source, **job.options.model_dump(exclude={"formula"}))


def alternatives(job: Job[MissingPlotOptions], result: Result) -> Iterator[Alternative]:
    steps = result.steps
    naive = {
        f"{test}.{name}": result[f"naive.{name}"]
        for test in ("adjusted", "correct")
        for name in ("statistic", "critical", "p_value", "log10_p", "reject")
    }
    naive |= {"h": result["h_biased"], "t0_squared": result["t0_squared_biased"]}
    yield Alternative(
        "naive_test",
        "the naive test, which takes the filled table for observed",
        lambda: steps.replace(naive),
    )
    yield Alternative(
        "fill",
        "the fill of Kshirsagar's (3.7) as printed, without its factor 1/(1 − b)",
        lambda: steps.replace({"filled": result.details["unscaled_fill"]}),
    )
    unreduced = {name: result[name] + len(result["rows"]) for name in ("df_error", "df_total")}
    yield Alternative(
        "df", "no degree of freedom taken off for the missing rows", lambda: steps.replace(unreduced)
    )


def suggest(columns: Columns) -> Iterator[Suggestion]:
    if columns.groups and len(columns.incomplete) == len(columns.measures):
        group = next(iter(columns.groups))
        keys = {"formula": columns.formula(group), "test": group, "draws": 100}
        yield Suggestion("lost-rows", "Do the groups differ, given the rows that were lost?", keys)


METHOD = Method(
    name="missing-plot",
    title="Missing observations in a designed experiment",
    summary="Fills whole missing observations in a multivariate linear model, and tests a hypothesis "
    "naively, with Kshirsagar's adjustment and correctly. It gives the true level of the naive test.",
    example="formula: cbind(Y1, Y2) ~ Loc + Var\ntest: Var",
    options=MissingPlotOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=Search(),
)
