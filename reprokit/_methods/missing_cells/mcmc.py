"""The ``mcmc`` method."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from ..._core.text import counted, number, percent
from ..._declare import words as w
from ..._declare.blocks import BLUE, GREEN, ORANGE, PURPLE, Block, Figure, Heading, Paragraph, Table
from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.search import Search
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Alpha, Options, Seed
from ...stats._missing_cells.mcmc import MAX_CHAIN_DRAWS, MAX_CHAINS, MAX_IMPUTATIONS, mcmc
from ...stats._result import Result
from .. import _common as common
from .._common import INTERVALS, SQUARE, VECTOR, Mu0
from .._marks import legend_above, short
from ._patterns import CELLS, MISSING_QUANTITIES, pattern_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POOLED = words("pooled; Rubin's rules; multiple imputation; combined")
_TRACES = 4
_CELLS = 60
_IMPUTATIONS = 5
_STYLES = [(BLUE, "-"), (ORANGE, "--"), (GREEN, "-."), (PURPLE, ":")]


class McmcOptions(Options):
    mu0: Mu0 = None
    alpha: Alpha = 0.05
    seed: Seed = 0
    draws: Annotated[
        int,
        Field(ge=20, le=MAX_CHAIN_DRAWS, description="The draws that each chain keeps after its warm-up."),
    ] = 2000
    chains: Annotated[int, Field(ge=1, le=MAX_CHAINS, description="The number of chains.")] = 4
    imputations: Annotated[
        int, Field(ge=3, le=MAX_IMPUTATIONS, description="The number of completed data sets.")
    ] = 20


QUANTITIES = [
    *MISSING_QUANTITIES,
    common.ALPHA,
    common.MU0,
    Q("seed", "seed", "Seed of the random numbers", "setting"),
    Q("chains", "chains", "Chains", "setting"),
    Q("draws", "draws", "Draws kept from each chain", "setting"),
    Q("warmup", "warm-up", "Draws discarded from each chain", "count"),
    Q("imputations", "m", "Completed data sets", "setting"),
    Q("mean", "μ̂", "Posterior mean of μ", axes=VECTOR, words=(*w.MEAN, "posterior mean")),
    Q("cov", "Σ̂", "Posterior mean of Σ", axes=SQUARE, symmetric=True, words=w.COVARIANCE),
    Q("se", "SD", "Posterior standard deviations of μ", axes=VECTOR, words=(*w.SD, "posterior SD")),
    Q(
        "intervals.credible",
        "credible",
        "Equal-tailed credible interval of each mean",
        "interval",
        INTERVALS,
        words=words("credible interval; CrI; posterior interval"),
    ),
    Q("rhat", "R̂", "Rank-normalised split R̂ of each mean", axes=VECTOR, words=words("R̂; Rhat; PSRF")),
    Q(
        "ess",
        "ESS",
        "Bulk effective sample size of each mean",
        axes=VECTOR,
        words=words("ESS; bulk ESS; ess_bulk; n_eff; effective sample size"),
    ),
    Q(
        "ess_tail",
        "tail ESS",
        "Tail effective sample size of each mean",
        axes=VECTOR,
        words=words("tail ESS; ess_tail"),
    ),
    Q("cov_rhat", "R̂", "R̂ of each cell of Σ", axes=SQUARE, symmetric=True),
    Q("cov_ess", "ESS", "Bulk effective sample size of each cell of Σ", axes=SQUARE, symmetric=True),
    Q("max_rhat", "max R̂", "Largest R̂ over μ and Σ"),
    Q("min_ess", "min ESS", "Least bulk or tail effective sample size over μ and Σ"),
    CELLS,
    Q("imputed", "imputed", "Value of each missing cell in each imputation", axes=("cells", "imputations")),
    Q(
        "pooled.mean",
        "Q̄",
        "Mean of the completed data sets' means",
        axes=VECTOR,
        words=(*w.MEAN, "estimate", "qbar"),
        under=(_POOLED,),
    ),
    Q(
        "pooled.within",
        "Ū",
        "Mean of their S/n",
        axes=SQUARE,
        symmetric=True,
        words=words("within variance; within; ubar"),
        under=(_POOLED,),
    ),
    Q(
        "pooled.between",
        "B",
        "Covariance matrix of their means",
        axes=SQUARE,
        symmetric=True,
        words=words("between variance; between; B"),
        under=(_POOLED,),
    ),
    Q("pooled.se", "SE", "Standard errors by Rubin's rules", axes=VECTOR, words=w.SE, under=(_POOLED,)),
    Q(
        "pooled.missing_information",
        "λ",
        "Share of each variance that is due to missing cells",
        axes=VECTOR,
        words=words("λ; fraction of missing information"),
        under=(_POOLED,),
    ),
    Q(
        "pooled.df",
        "ν",
        "Barnard and Rubin's degrees of freedom",
        axes=VECTOR,
        kind="df",
        words=w.DF,
        under=(_POOLED,),
    ),
    Q(
        "intervals.pooled",
        "pooled",
        "t interval of each mean by Rubin's rules",
        "interval",
        INTERVALS,
        tails=2,
        words=w.INTERVAL,
        under=(_POOLED,),
    ),
    Q(
        "variance_increase",
        "r",
        "Average relative increase in variance due to missing cells",
        words=words("relative increase in variance; RIV; average RVI"),
    ),
    Q("d1", "D₁", "Li, Raghunathan and Rubin's statistic", "statistic", words=words("D₁")),
    Q(
        "f",
        "F",
        "D₁ on the scale of Hotelling's F",
        "statistic",
        distribution="f",
        df=("df1", "df2"),
        p_value="p_value",
        critical="f_critical",
        decision="reject",
        words=w.F,
    ),
    common.DF1,
    Q("df2", "df₂", "Reiter's denominator degrees of freedom", kind="df", words=w.DF2),
    *p_value(),
    common.F_CRITICAL,
    common.REJECT,
]


def compute(job: Job[McmcOptions]) -> Result:
    return mcmc(job.source.sample(job.source.variables(), incomplete=True), **dict(job.options))


def section(view: View) -> Iterator[Block]:
    yield pattern_table(view)
    yield Heading("Posterior")
    yield Paragraph(
        f"From seed {view['seed']}, {counted(view['chains'], 'chain')} kept {view['draws']:,} draws each "
        f"after a warm-up of {view['warmup']:,}. Over all cells of μ and Σ, the largest R̂ is "
        f"{view['max_rhat']:.3f} and the least effective sample size is {view['min_ess']:,.0f}."
    )
    yield _posterior_table(view)
    yield view.matrix("cov")
    yield from _traces(view)
    yield Heading("Multiple imputation")
    yield _pooled_table(view)
    shown = ["imputations", "variance_increase", "d1", "f", "df1", "df2", "f_critical", "p_value"]
    yield view.scalars("test", "The pooled test of the mean vector", shown)
    if view["missing_cells"]:
        yield _imputed_table(view)


def _posterior_table(view: View) -> Table:
    columns = [
        *(view[name].tolist() for name in ("mean", "se")),
        *view["intervals.credible"].T.tolist(),
        [number(error, 2) for error in view.result.standard_errors["mean"]],
        [f"{value:.3f}" for value in view["rhat"]],
        *([round(size) for size in view[name].tolist()] for name in ("ess", "ess_tail")),
    ]
    return Table(
        "posterior",
        "The posterior of each mean",
        ("Variable", "Mean", "SD", "Lower", "Upper", "MC error", "R̂", "Bulk", "Tail"),
        list(zip(view.result.axes["variables"], *columns, strict=True)),
        groups=[("", 3), (f"{percent(1 - view['alpha'])} credible", 2), ("", 2), ("Effective size", 2)],
    )


def _pooled_table(view: View) -> Table:
    columns = [
        *(view[name].tolist() for name in ("mu0", "pooled.mean", "pooled.se")),
        *view["intervals.pooled"].T.tolist(),
        view["pooled.df"].round(1).tolist(),
        view["pooled.missing_information"].round(3).tolist(),
    ]
    return Table(
        "pooled",
        "Each mean, pooled by Rubin's rules",
        ("Variable", "μ₀", "Mean", "SE", "Lower", "Upper", "df", "Missing information"),
        list(zip(view.result.axes["variables"], *columns, strict=True)),
        groups=[("", 4), (f"{percent(1 - view['alpha'])} interval", 2), ("", 2)],
    )


def _imputed_table(view: View) -> Table:
    names, imputed = view.result.axes["variables"], view["imputed"][:_CELLS]
    shown = min(view["imputations"], _IMPUTATIONS)
    rows = [
        (row, names[column - 1], float(values.mean()), float(values.std(ddof=1)), *values[:shown].tolist())
        for (row, column), values in zip(view["cells"][:_CELLS].tolist(), imputed, strict=True)
    ]
    note = (
        f"The first {_CELLS} of {view['missing_cells']:,} cells. " if view["missing_cells"] > _CELLS else ""
    )
    return Table(
        "imputed",
        "The imputed values",
        ("Row", "Variable", "Mean", "SD", *map(str, range(1, shown + 1))),
        rows,
        groups=[("", 2), (f"All {view['imputations']}", 2), ("Imputation", shown)],
        note=note + "The JSON has every value under imputed, and its row and variable under cells.",
    )


def _traces(view: View) -> Iterator[Figure]:
    """The means with the least effective sample size, whose chains have most to show."""
    names, stride = view.result.axes["variables"], view.result.details["stride"]
    thinned = f" One draw in {stride} is shown." if stride > 1 else ""
    if view["chains"] > len(_STYLES):
        thinned += f" These are the first {len(_STYLES)} chains."
    for j in np.sort(np.argsort(view["ess"], kind="stable")[:_TRACES]):
        yield Figure(
            f"trace-{j + 1}",
            f"Trace of the mean of {names[j]}.{thinned}",
            f"Draws of the mean of {names[j]} by iteration in each chain, with R̂ = {view['rhat'][j]:.3f}.",
            partial(_draw_trace, view=view, j=j),
            height=2.1,
        )


def _draw_trace(axes: Axes, view: View, j: int) -> None:
    details = view.result.details
    for chain, (trace, (colour, dashes)) in enumerate(zip(details["trace"][j], _STYLES, strict=False), 1):
        iterations = 1 + details["stride"] * np.arange(len(trace))
        axes.plot(iterations, trace, dashes, color=colour, linewidth=0.5, label=str(chain))
    legend_above(axes)
    axes.set_xlabel("Draw, by chain")
    axes.set_ylabel(short(view.result.axes["variables"][j]), parse_math=False)


def suggest(columns: Columns) -> Iterator[Suggestion]:
    yield Suggestion(
        "imputed", "How sure are the means, given the missing cells?", {"draws": 20, "imputations": 3}
    )


METHOD = Method(
    name="mcmc",
    title="Missing values by data augmentation",
    summary="The posterior of a normal mean and covariance matrix from rows with missing cells, by seeded "
    "Markov chains, with completed data sets and a test of the mean pooled over them.",
    example="mu0: [4, 50, 10]\nseed: 1\nimputations: 20",
    options=McmcOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=Search(),
)
