"""The ``serial`` method."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from ..._core.steps import Steps
from ..._core.text import percent
from ..._declare import words as w
from ..._declare.blocks import BLUE, GREY, RED, Block, Cell, Figure, Heading, Paragraph, Table
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.search import Search
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Alpha, Options, Seed
from ...stats._result import Result
from ...stats._series.serial import serial_in_chunks
from ...stats._series.simulation import COMPARED, MAX_SERIES
from ...stats._tails import share_error, t_quantile
from .. import _common as common
from .._common import INTERVALS, SQUARE, VECTOR, Mu0

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS = {"chi2": "Simultaneous χ²", "bonferroni": "Bonferroni", "z": "One-at-a-time"}
_KIND_WORDS = {
    "chi2": ("simultaneous", *common.LARGE_SAMPLE),
    "bonferroni": common.BONFERRONI,
    "z": ("z", *common.ONE_AT_A_TIME),
}
_NAIVE = words("uncorrected; naive; Hotelling; independent")
_BOOTSTRAP = words("bootstrap; simulated")
_COVERAGE = words("coverage; coverage probability")


class SerialOptions(Options):
    mu0: Mu0 = None
    alpha: Alpha = 0.05
    draws: Annotated[
        int | None,
        Field(
            ge=0,
            le=MAX_SERIES,
            description="The series simulated for coverage and the bootstrap: 1000, or fewer with many "
            "variables. 0 is none.",
        ),
    ] = None
    seed: Seed = 0


QUANTITIES = [
    common.N,
    common.P,
    common.ALPHA,
    common.MU0,
    common.MEAN,
    Q(
        "cov",
        "S",
        "Covariance matrix, the estimate of Γ₀",
        axes=SQUARE,
        symmetric=True,
        words=(*w.COVARIANCE, "Γ₀"),
    ),
    common.SD,
    Q(
        "lag_cov",
        "Γ₁",
        "Covariances of each row with the row before, with divisor n − 1",
        axes=SQUARE,
        words=words("Γ₁; lag-1 covariance; autocovariance"),
    ),
    Q(
        "autocorrelation",
        "r₁",
        "Lag-1 autocorrelation of each variable",
        axes=VECTOR,
        words=words("autocorrelation; lag-1 autocorrelation; ACF; r₁"),
    ),
    Q(
        "phi",
        "Φ",
        "Autoregressive coefficients, a row for each variable's equation",
        axes=SQUARE,
        words=words("Φ; AR coefficients; AR(1) matrix; ar"),
    ),
    Q(
        "spectral_radius",
        "ρ",
        "Largest modulus of an eigenvalue of Φ",
        words=words("spectral radius; largest root"),
    ),
    Q(
        "sigma",
        "Σ",
        "Covariance matrix of the innovations",
        axes=SQUARE,
        symmetric=True,
        words=words("Σ; residual covariance matrix; innovation covariance; var.pred"),
    ),
    Q(
        "omega",
        "Ω",
        "Covariance matrix of √n x̄",
        axes=SQUARE,
        symmetric=True,
        words=words("Ω; long-run covariance; long-run variance"),
    ),
    Q(
        "effective_n",
        "n*",
        "Independent rows that would estimate each mean as well",
        axes=VECTOR,
        words=words("effective sample size; effective n; ESS"),
    ),
    Q(
        "statistic",
        "χ²",
        "Corrected statistic",
        "statistic",
        distribution="chi2",
        df=("df",),
        p_value="p_value",
        critical="critical",
        decision="reject",
        words=(*w.CHI2, "Wald", "statistic"),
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
        words=common.CHI2_POINT,
    ),
    common.REJECT,
    Q(
        "naive.statistic",
        "T²",
        "Hotelling's statistic, uncorrected",
        "statistic",
        distribution="other",
        p_value="naive.p_value",
        critical="naive.critical",
        decision="naive.reject",
        words=w.T2,
        under=(_NAIVE,),
    ),
    Q(
        "naive.f",
        "F",
        "Its equivalent F statistic",
        "statistic",
        distribution="other",
        p_value="naive.p_value",
        words=w.F,
        under=(_NAIVE,),
    ),
    *p_value("naive.", " of the uncorrected test", under=(_NAIVE,)),
    Q(
        "naive.critical",
        "c²",
        "Critical value of the uncorrected test",
        "critical",
        words=w.CRITICAL,
        under=(_NAIVE,),
    ),
    Q("naive.reject", "reject", "Whether the uncorrected test rejects H₀", "decision"),
    Q("se", "SE", "Corrected standard errors of the means", axes=VECTOR, words=w.SE),
    Q("naive.se", "SE", "Uncorrected standard errors of the means", axes=VECTOR, words=w.SE, under=(_NAIVE,)),
    Q(
        "multiplier.chi2",
        "√χ²(α)",
        "Multiplier of the standard error in χ² intervals",
        "critical",
        words=common.MULTIPLIER,
        under=(_KIND_WORDS["chi2"],),
    ),
    Q(
        "multiplier.bonferroni",
        "z(α/2p)",
        "Multiplier in Bonferroni intervals",
        "quantile",
        distribution="normal",
        tails=2,
        words=common.MULTIPLIER,
        under=(_KIND_WORDS["bonferroni"],),
    ),
    Q(
        "multiplier.z",
        "z(α/2)",
        "Multiplier in one-at-a-time intervals",
        "quantile",
        distribution="normal",
        tails=2,
        words=common.MULTIPLIER,
        under=(_KIND_WORDS["z"],),
    ),
    *(
        Q(
            f"{prefix}intervals.{kind}",
            name,
            f"{name} intervals, {state}",
            "interval",
            INTERVALS,
            words=w.INTERVAL,
            under=(_KIND_WORDS[kind], _NAIVE) if prefix else (_KIND_WORDS[kind],),
        )
        for prefix, state in (("", "corrected"), ("naive.", "uncorrected"))
        for kind, name in _KINDS.items()
    ),
    Q("seed", "seed", "Seed of the simulation", "setting"),
    Q("draws", "draws", "Simulated series", "setting"),
    Q(
        "coverage",
        "coverage",
        "Simulated coverage of the corrected region under the fitted model",
        words=_COVERAGE,
    ),
    Q(
        "naive.coverage",
        "coverage",
        "Simulated coverage of the uncorrected region under the fitted model",
        words=_COVERAGE,
        under=(_NAIVE,),
    ),
    Q(
        "bootstrap.critical",
        "c²",
        "Critical value of the corrected statistic in that simulation",
        "critical",
        words=w.CRITICAL,
        under=(_BOOTSTRAP,),
    ),
    *p_value("bootstrap.", " of the corrected statistic in that simulation", under=(_BOOTSTRAP,)),
    Q("bootstrap.reject", "reject", "Whether the bootstrap test rejects H₀", "decision"),
    Q(
        "intervals.bootstrap",
        "Bootstrap",
        "Simultaneous bootstrap intervals",
        "interval",
        INTERVALS,
        words=w.INTERVAL,
        under=(_BOOTSTRAP,),
    ),
]


def compute(job: Job[SerialOptions]) -> Result:
    source = job.source
    variables = source.variables()
    return serial_in_chunks(source.moments(variables), lambda: source.samples(variables), **dict(job.options))


def alternatives(job: Job[SerialOptions], result: Result) -> Iterator[Alternative]:
    steps, n, p, alpha = result.steps, result["n"], result["p"], result["alpha"]

    def hotelling() -> Steps:
        same = ("statistic", "p_value", "log10_p", "critical", "reject", "se")
        return steps.replace(
            {name: result[f"naive.{name}"] for name in same}
            | {"multiplier.z": t_quantile(alpha / 2, n - 1)}
            | {"multiplier.bonferroni": t_quantile(alpha / (2 * p), n - 1)}
        )

    yield Alternative("naive_test", "Hotelling's test, uncorrected for serial correlation", hotelling)
    yield Alternative(
        "naive_test",
        "S in place of Ω, as if the rows were independent",
        lambda: steps.replace({"omega": result["cov"]}),
    )
    yield Alternative(
        "divisor",
        "divisor n for n − 1 in the covariance matrices",
        lambda: steps.replace({name: result[name] * (1 - 1 / n) for name in ("cov", "lag_cov")}),
    )


def section(view: View) -> Iterator[Block]:
    yield _tests(view)
    yield _means(view)
    yield _intervals(view)
    yield Heading("The fitted autoregression")
    yield from (view.matrix(name) for name in ("phi", "cov", "omega"))
    if "coverage" in view.result:
        yield from _simulation(view)


def _tests(view: View) -> Table:
    p, n = view["p"], view["n"]
    tests = [
        ("Corrected, with Ω", "statistic", f"χ²({p})", ""),
        ("Corrected, by bootstrap", "statistic", "simulated", "bootstrap."),
        ("Uncorrected, with S", "naive.statistic", f"T²({p}, {n - 1})", "naive."),
    ]
    rows = [
        (name, view[statistic], law, view[f"{key}critical"], view.cell(f"{key}p_value"), view[f"{key}reject"])
        for name, statistic, law, key in tests
        if f"{key}critical" in view.result
    ]
    note = ""
    if "bootstrap.p_value" in view.result:
        error, least = view.result.standard_errors["bootstrap.p_value"], f"1/{view['draws'] + 1}"
        note = f"The bootstrap's p-value has a standard error of {error:.3f}, and cannot be below {least}."
    return Table(
        "tests",
        "The test with and without the correction",
        ("Test", "Statistic", "Distribution", "Critical value", "p", "Rejects H₀"),
        rows,
        note=note,
    )


def _means(view: View) -> Table:
    columns = [view[name].tolist() for name in ("mean", "sd", "autocorrelation", "se", "naive.se")]
    sizes = [round(size) for size in view["effective_n"].tolist()]
    return Table(
        "means",
        "Each mean, and its standard error",
        ("Variable", "Mean", "SD", "Autocorrelation", "Corrected", "Uncorrected", "Effective n"),
        list(zip(view.result.axes["variables"], *columns, sizes, strict=True)),
        groups=[("", 4), ("Standard error", 2), ("", 1)],
    )


def _intervals(view: View) -> Table:
    rows: list[Sequence[Cell]] = []
    for kind, name in {**_KINDS, "bootstrap": "Simultaneous bootstrap"}.items():
        if f"intervals.{kind}" in view.result:
            naive = view.result.values.get(f"naive.intervals.{kind}", np.full((view["p"], 2), None))
            both = np.hstack([view[f"intervals.{kind}"], naive]).tolist()
            rows += [
                (name, variable, *ends)
                for variable, ends in zip(view.result.axes["variables"], both, strict=True)
            ]
    return Table(
        "intervals",
        f"{percent(1 - view['alpha'])} intervals for the means",
        ("Kind", "Variable", "Lower", "Upper", "Lower", "Upper"),
        rows,
        groups=[("", 2), ("Corrected", 2), ("Uncorrected", 2)],
    )


def _simulation(view: View) -> Iterator[Block]:
    details, alpha, level = view.result.details, view["alpha"], percent(1 - view["alpha"])
    shares = 100 * details["coverage"]
    yield Heading("Coverage by simulation")
    yield Paragraph(
        f"From seed {view['seed']}, {view['draws']:,} normal series of {details['length']:,} rows were drawn "
        f"from the fitted model, and Φ and Ω were estimated anew from each. The corrected {level} region "
        f"covered the true mean in {shares[0, 1]:.1f}% of them, and the uncorrected one in "
        f"{shares[0, 0]:.1f}%. The same was done for Φ = φI, to show what stronger or weaker correlation "
        "would do."
    )
    models = ["Fitted Φ", *(f"φ = {phi:g}".replace("-", "−") for phi in COMPARED)]
    yield Table(
        "coverage",
        f"Simulated coverage of the {level} region, in per cent",
        ("Model", "Corrected", "Uncorrected"),
        [(name, right, naive) for name, (naive, right) in zip(models, shares.round(1).tolist(), strict=True)],
        note=f"Near {level}, the standard error is {100 * share_error(alpha, view['draws']):.1f} points.",
    )
    yield Figure(
        "coverage",
        f"Simulated coverage of the {level} region when Φ = φI.",
        f"Coverage against φ. At φ = {COMPARED[-1]} it is {shares[-1, 1]:.0f}% with the correction and "
        f"{shares[-1, 0]:.0f}% without.",
        lambda axes: _draw(axes, view),
        wide=True,
        height=2.2,
    )


def _draw(axes: Axes, view: View) -> None:
    naive, corrected = 100 * view.result.details["coverage"][1:].T
    axes.axhline(100 * (1 - view["alpha"]), color=GREY, linestyle=":", linewidth=1, label="nominal")
    axes.plot(COMPARED, corrected, "o-", color=BLUE, linewidth=1, markersize=4, label="corrected")
    axes.plot(COMPARED, naive, "s--", color=RED, linewidth=1, markersize=4, label="uncorrected")
    axes.set_xticks(COMPARED)
    axes.set_ylim(0, 104)
    axes.set_xlabel("Autocorrelation φ")
    axes.set_ylabel("Coverage (%)")
    axes.legend(loc="lower left")


def suggest(columns: Columns) -> Iterator[Suggestion]:
    yield Suggestion("series", "Is the mean zero, given that successive rows are correlated?", {"draws": 20})


METHOD = Method(
    name="serial",
    title="Test of a mean vector under serial correlation",
    summary="The test and intervals for a mean vector when the rows follow a stationary VAR(1), beside the "
    "uncorrected ones, with a simulation of their coverage.",
    example="mu0: [4, 50, 10]",
    options=SerialOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=Search(),
)
