"""The ``em`` method."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field

from ..._core.errors import StatsError
from ..._core.rows import Sample
from ..._core.steps import Steps
from ..._core.text import counted
from ..._declare import words as w
from ..._declare.blocks import BLUE, Block, Figure, Table
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Options
from ...stats._missing_cells.em import MAX_ITERATIONS, STARTS, em
from ...stats._missing_cells.incomplete import Incomplete
from ...stats._missing_cells.iteration import Iterate, iterates
from ...stats._result import Result
from .._common import SQUARE, VECTOR
from ._patterns import CELLS, MISSING_QUANTITIES, pattern_table
from ._search import EM

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_EARLY_STEPS = 60
_LITTLE = words("Little's test; Little's MCAR test; MCAR; Little; mcar_test")
_OBSERVED = words("observed; all values; available; initial; univariate statistics")


class EmOptions(Options):
    tolerance: Annotated[
        float,
        Field(gt=0, lt=1, description="Stop when no estimate changes by this much, in standard deviations."),
    ] = 1e-10
    max_iterations: Annotated[
        int, Field(ge=1, le=MAX_ITERATIONS, description="Give up with a warning after this many.")
    ] = 5000
    steps: Annotated[
        int | None,
        Field(ge=1, le=MAX_ITERATIONS, description="Take exactly this many steps, as a textbook does."),
    ] = None
    start: Annotated[
        Literal["filled", "diagonal"],
        Field(description="The first Σ: that of the mean-filled data, or the observed variances alone."),
    ] = "filled"


QUANTITIES = [
    *MISSING_QUANTITIES,
    Q("observed.n", "n", "Observed values of each variable", "count", VECTOR, words=w.N, under=(_OBSERVED,)),
    Q(
        "observed.mean",
        "x̄",
        "Means of the observed values",
        axes=VECTOR,
        words=(*w.MEAN, "μ̃"),
        under=(_OBSERVED,),
    ),
    Q(
        "observed.sd",
        "s",
        "Standard deviations of the observed values, with divisor n − 1",
        axes=VECTOR,
        words=w.SD,
        under=(_OBSERVED,),
    ),
    Q(
        "start_cov",
        "Σ₀",
        "Covariance matrix at the start",
        axes=SQUARE,
        symmetric=True,
        words=(*w.COVARIANCE, "Σ̃"),
        under=(words("initial; start; starting; initial estimates"),),
    ),
    Q(
        "mean",
        "μ̂",
        "Estimate of the mean vector",
        axes=VECTOR,
        words=(*w.MEAN, "μ", "μ̂", "μ̃", "muhat", "EM means"),
    ),
    Q(
        "cov",
        "Σ̂",
        "Estimate of the covariance matrix, with divisor n",
        axes=SQUARE,
        symmetric=True,
        words=(*w.COVARIANCE, "Σ̂", "Σ̃", "sigmahat", "EM covariances"),
    ),
    Q("sd", "σ̂", "Estimates of the standard deviations", axes=VECTOR, words=(*w.SD, "σ")),
    Q(
        "correlation",
        "R",
        "Estimate of the correlation matrix",
        axes=SQUARE,
        symmetric=True,
        words=(*w.CORRELATION, "EM correlations"),
    ),
    Q("sums", "T₁", "Expected sums, from the last E step", axes=VECTOR, words=words("T₁; T̃₁; sums")),
    Q(
        "products",
        "T₂",
        "Expected sums of squares and products about zero",
        axes=SQUARE,
        symmetric=True,
        words=words("T₂; T̃₂; sums of squares and products"),
    ),
    Q(
        "loglik",
        "ℓ",
        "Log-likelihood of the observed values",
        words=words("log-likelihood; loglik; logl; log L; ℓ"),
    ),
    Q(
        "deviance",
        "−2ℓ",
        "−2 × log-likelihood, without the 2π constant",
        words=words("−2 log L; deviance; −2 log-likelihood; value"),
    ),
    Q("loglik_path", "ℓₖ", "Log-likelihood at the start and after each iteration", axes=("iterations",)),
    Q("iterations", "k", "Iterations", "count", words=words("iterations; number of iterations")),
    Q("converged", "converged", "Whether the tolerance was met", "decision"),
    Q("change", "Δ", "Largest change in the last iteration, in standard deviations"),
    Q("rate", "λ", "Rate of convergence, near the largest fraction of missing information"),
    CELLS,
    Q(
        "filled",
        "x̃",
        "Value expected in each missing cell, from the last E step",
        axes=("cells",),
        words=words("x̃; filled; imputed; imputed value; predicted; conditional mean"),
    ),
    Q(
        "mcar.chi2",
        "χ²",
        "Little's statistic",
        "statistic",
        distribution="chi2",
        df=("mcar.df",),
        p_value="mcar.p_value",
        words=(*w.CHI2, "statistic", "d²"),
        under=(_LITTLE,),
    ),
    Q(
        "mcar.df",
        "df",
        "Degrees of freedom of Little's test",
        "count",
        kind="df",
        words=w.DF,
        under=(_LITTLE,),
    ),
    *p_value("mcar.", " of Little's test", under=(_LITTLE,)),
]


def compute(job: Job[EmOptions]) -> Result:
    return em(_sample(job), **job.options.model_dump())


def _sample(job: Job[EmOptions]) -> Sample:
    return job.source.sample(job.source.variables(), incomplete=True)


def alternatives(job: Job[EmOptions], result: Result) -> Iterator[Alternative]:
    steps, n = result.steps, result["n"]
    yield Alternative(
        "divisor",
        "divisor n − 1 for n in the covariance matrix",
        lambda: steps.replace({"cov": result["cov"] * n / (n - 1)}),
    )
    if "mcar.chi2" in result:
        yield Alternative(
            "divisor",
            "Little's own divisor n − 1 in the test's covariance matrix",
            lambda: steps.replace({"mcar.chi2": result["mcar.chi2"] * (n - 1) / n}),
            convention_of=("papers",),
        )
    rows = cache(lambda: Incomplete(_sample(job)))

    @cache
    def run(start: str) -> tuple[list[Iterate], Iterator[Iterate]]:
        return [], iterates(rows(), start)

    def stopped(start: str, count: int) -> Steps:
        seen, rest = run(start)
        while len(seen) <= count:
            seen.append(next(rest, None) or _singular())
        at = seen[count]
        mean, cov = rows().to_units(at.mean), rows().cov_to_units(at.cov)
        return steps.replace({"mean": mean, "cov": cov, "loglik": at.loglik})

    # Another start may lag a few steps behind ours. Later than that, it has converged too.
    most = min(result["iterations"] + 3, _EARLY_STEPS) if result["converged"] else _EARLY_STEPS
    for count in range(1, most + 1 if result["missing_cells"] else 0):
        for start, origin in STARTS.items():
            description = f"EM stopped after {counted(count, 'step')} from {origin}"
            yield Alternative("early_stopping", description, partial(stopped, start, count))


def _singular() -> Iterate:
    raise StatsError("the covariance matrix became singular at an earlier step.")


def section(view: View) -> Iterator[Block]:
    columns = [view[name].tolist() for name in ("observed.n", "observed.mean", "observed.sd", "mean", "sd")]
    yield Table(
        "estimates",
        "Each variable's observed values, and the estimates from all variables together",
        ("Variable", "n", "Mean", "SD", "Mean", "SD"),
        list(zip(view.result.axes["variables"], *columns, strict=True)),
        groups=[("", 1), ("Observed", 3), ("EM", 2)],
        note="The observed standard deviations have divisor n − 1, and EM's have divisor n.",
    )
    yield view.matrix("cov")
    yield view.matrix("correlation")
    yield pattern_table(view)
    if "mcar.chi2" in view.result:
        caption = "Little's test that the cells are missing completely at random"
        yield view.scalars("mcar", caption, ["mcar.chi2", "mcar.df", "mcar.p_value"])
    if "filled" in view.result:
        yield _filled(view)
    yield view.scalars("convergence", "Convergence", ["iterations", "rate", "loglik", "deviance"])
    yield Figure(
        "loglik",
        f"The log-likelihood at each iteration, starting from {STARTS[view.result.details['start']]}.",
        f"The log-likelihood rises from {view['loglik_path'][0]:.2f} to {view['loglik']:.2f} in "
        f"{counted(view['iterations'], 'iteration')}.",
        lambda axes: _draw(axes, view),
        wide=True,
        height=2.0,
    )


def _filled(view: View) -> Table:
    names, cells = view.result.axes["variables"], view["cells"].tolist()
    return Table(
        "filled",
        "The value expected in each missing cell, given the rest of its row",
        ("Row", "Variable", "Value"),
        [(row, names[j - 1], value) for (row, j), value in zip(cells, view["filled"].tolist(), strict=True)],
        note="These values vary less than real ones would. For tests on completed data, use mcmc.",
        mixed=True,
        shown=10,
    )


def _draw(axes: Axes, view: View) -> None:
    path = view["loglik_path"]
    shown = np.arange(len(path))
    if len(path) > 300:
        shown = np.unique(np.geomspace(1, len(path), 300).round().astype(int)) - 1
    axes.plot(shown, path[shown], "o-" if len(path) <= 40 else "-", color=BLUE, linewidth=1, markersize=3)
    axes.locator_params(axis="x", integer=True)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set_xlabel("Iteration")
    axes.set_ylabel("Log-likelihood")


def suggest(columns: Columns) -> Iterator[Suggestion]:
    question = "The mean and covariance from all rows, the incomplete too."
    yield Suggestion("incomplete", question, rank=60 if columns.incomplete else None)


METHOD = Method(
    name="em",
    title="Estimates with missing values by EM",
    summary="Maximum-likelihood estimates of a normal mean and covariance matrix by the EM algorithm, for "
    "any pattern of cells that are missing at random, with the filled cells and Little's test.",
    example="tolerance: 1e-10",
    options=EmOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=EM,
)
