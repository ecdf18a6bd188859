"""The plugin of the released docs. It must never be edited."""

from pathlib import Path

import numpy as np

from reprokit import StatsError, plugin
from reprokit.plugin import Alternative, Quantity, Steps, Suggestion, words


class IndependenceOptions(plugin.Options):
    pass


def compute(job):
    moments = job.source.moments(job.source.variables())
    n, p = moments.n, len(moments.names)
    if not n > p > 1 or not np.diag(moments.cov).all():
        raise StatsError("the test needs two variables that vary, and more rows than variables.")
    sd = np.sqrt(np.diag(moments.cov))
    steps = Steps({"n": n, "p": p, "det": float(np.linalg.det(moments.cov / sd / sd[:, None]))})
    if steps["det"] < 1e-12:
        raise StatsError("the variables are collinear. Leave one out.")
    steps.define(
        "chi2",
        lambda s: -(s["n"] - 1 - (2 * s["p"] + 5) / 6) * np.log(s["det"]),
        "−({n} − 1 − (2 × {p} + 5) / 6) × ln {det}",
    )
    steps.define("df", lambda s: s["p"] * (s["p"] - 1) // 2)
    plugin.define_p_value(steps, "", lambda s: plugin.chi2_tail(s["chi2"], s["df"]))
    conclusion = f"Bartlett's test that the variables are uncorrelated gives p = {steps['p_value']:.2g}."
    return plugin.Result("independence", steps, conclusion=conclusion, axes={"variables": moments.names})


def section(view):
    yield view.scalars("test", "Bartlett's test", ["det", "chi2", "df", "p_value"])


def alternatives(job, result):
    plain = -result["n"] * np.log(result["det"])
    yield Alternative("multiplier", "the multiplier n", lambda: result.steps.replace({"chi2": plain}))


def suggest(columns):
    if len(columns.measures) > 1:
        yield Suggestion("independence", "Are the measures uncorrelated?")


METHOD = plugin.Method(
    name="independence",
    title="Test of independence",
    summary="Bartlett's test that the correlation matrix is the identity.",
    options=IndependenceOptions,
    quantities=[
        Quantity("n", "n", "Observations", "count", kind="sample_size", words=words.N),
        Quantity("p", "p", "Variables", "count"),
        Quantity("det", "|R|", "Determinant of the correlation matrix", words=("determinant",)),
        Quantity(
            "chi2",
            "χ²",
            "Bartlett's statistic",
            "statistic",
            distribution="chi2",
            df=("df",),
            p_value="p_value",
            words=words.CHI2,
        ),
        Quantity("df", "df", "Degrees of freedom", "count", kind="df", words=words.DF),
        *plugin.p_value_quantities(),
    ],
    compute=compute,
    section=section,
    alternatives=alternatives,
    suggest=suggest,
    r_template=Path(__file__).with_suffix(".R"),
)
