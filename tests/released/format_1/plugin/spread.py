"""A plugin as it was written against format 1. It declares no relations, and must never be edited."""

from pathlib import Path

import numpy as np
from scipy import stats

from reprokit.plugin import Alternative, Heading, Method, Options, Quantity, Result, Steps


class SpreadOptions(Options):
    factor: float = 1
    alpha: float = 0.05


def compute(job):
    moments = job.source.moments(job.source.variables())
    steps = Steps({"cov": moments.cov, "alpha": job.options.alpha, "n": moments.n, "df": moments.n - 1})
    steps.define("total", lambda s: job.options.factor * np.trace(s["cov"]), "tr {cov}")
    steps.define("point", lambda s: stats.t.isf(s["alpha"] / 2, s["df"]), "t({df}; {alpha} / 2)")
    steps.define("upper", lambda s: stats.chi2.isf(s["alpha"], s["df"]), "χ²({df}; {alpha})")
    steps.give("p_value", 0.0)
    steps.give("log10_p", -400.0)
    return Result("spread", steps, "", "The spread is known.", {"variables": moments.names})


def section(view):
    yield Heading("Spread")
    yield view.scalars("total", "The spread", ["total", "p_value"])
    yield view.matrix("cov")


def alternatives(job, result):
    shrunk = result["cov"] * (1 - 1 / result["n"])
    yield Alternative("divisor", "divisor n", lambda: result.steps.replace({"cov": shrunk}))


METHOD = Method(
    "spread",
    "Total variance",
    "The trace of S.",
    SpreadOptions,
    [
        Quantity("cov", "S", "Covariances", "estimate", ("variables", "variables"), True),
        Quantity("alpha", "α", "Level", "setting"),
        Quantity("n", "n", "Rows", "count"),
        Quantity("df", "df", "Degrees of freedom", "count"),
        Quantity("total", "tr S", "Total"),
        Quantity("point", "t", "Two-sided point of t", "quantile"),
        Quantity("upper", "χ²", "Upper point of χ²", "quantile"),
        Quantity("p_value", "p", "p-value", "p_value"),
        Quantity("log10_p", "log₁₀ p", "Its logarithm"),
    ],
    compute,
    section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
)
