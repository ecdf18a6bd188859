"""The report section that the T² methods share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._core.text import listed, number, percent, vector
from ..._declare.blocks import Block, Cell, Heading, Paragraph, PValue, Table
from ..._declare.view import View
from .._common import noting_range
from . import _plots as plots
from ._quantities import KIND_NAMES, kinds_of

_TEST = ("n1", "n2", "n", "p", "t2", "critical", "f", "df1", "df2", "f_critical", "p_value")
_MORE = ("simulated.p_value", "chi2.critical", "chi2.p_value", "distance2", "partial_eta_squared")
_LIKELIHOOD = ("det_sigma", "det_sigma0", "likelihood_ratio", "wilks")

MOST_DEPARTING = "that depart most from H₀"


def section(view: View) -> Iterator[Block]:
    yield test_table(view)
    if "measure_means" in view.result:
        yield measure_table(view)
    yield view.matrix("mean")
    yield view.matrix("cov")
    yield from regions(view)


def test_table(view: View) -> Table:
    return view.scalars("test", "The test", [*_TEST, *_MORE])


def measure_table(view: View) -> Table:
    columns = [view[f"measure_{name}"].tolist() for name in ("means", "sds", "ses")]
    rows = list(zip(view.result.axes["measures"], *columns, strict=True))
    return Table("measures", "The measures", ("Measure", "Mean", "SD", "SE"), rows)


def departures(view: View) -> list[float]:
    """How many standard errors each variable lies from its value under H₀."""
    return np.abs((view["mean"] - view["mu0"]) / view["se"]).tolist()


def regions(view: View) -> Iterator[Block]:
    """All that follows the test: the likelihood ratio, the ellipsoid and the intervals."""
    level = percent(1 - view["alpha"])
    if "wilks" in view.result:
        yield Heading("Likelihood ratio")
        caption = (
            "Wilks' lambda is Λ to the power 2/n, and equals 1/(1 + T²/ν), where S has ν degrees of freedom"
        )
        yield noting_range(view.scalars("likelihood-ratio", caption, _LIKELIHOOD))
    if view["p"] > 1:
        yield Heading("Confidence ellipsoid")
        yield Paragraph(
            f"The {level} ellipsoid holds every μ₀ that the test would not reject. Its axes lie along the "
            f"eigenvectors of S, and their half-lengths are {number(view['radius'])} × √λ."
        )
        yield from map(view.matrix, ("eigenvalues", "half_lengths", "eigenvectors"))
    yield Heading("Confidence intervals")
    yield Paragraph(_reading(view))
    yield _variable_intervals(view, level)
    yield from plots.variable_figures(view)
    if view.result.details["combinations"]:
        yield _combination_intervals(view, level)
        yield plots.combination_figure(view)
    if "univariate.t" in view.result:
        yield _univariate(view)


def _reading(view: View) -> str:
    bounds = view["intervals.t2"]
    outside = (view["mu0"] < bounds[:, 0]) | (view["mu0"] > bounds[:, 1])
    names = [name for name, out in zip(view.result.axes["variables"], outside, strict=True) if out]
    text = "T² intervals hold for all linear combinations at once"
    if "intervals.t" in view.result:
        text += (
            ", Bonferroni intervals for the statements of one family at once, and t intervals one at a time. "
            "χ² intervals are the large-sample form of T² intervals"
        )
    found = f"μ₀ lies outside the T² interval of {listed(names)}" if names else "Every T² interval covers μ₀"
    if view["reject"] and not names:
        found += ", so it is a combination of the variables that departs from H₀"
    return f"{text}. {found}."


def _variable_intervals(view: View, level: str) -> Table:
    kinds = kinds_of(view.result)
    cells = np.column_stack([view["mean"], *(view[f"intervals.{kind}"] for kind in kinds)]).tolist()
    rows = [[name, *row] for name, row in zip(view.result.axes["variables"], cells, strict=True)]
    multipliers = [f"{_one_or_all(view[f'multiplier.{kind}'])} for {KIND_NAMES[kind]}" for kind in kinds]
    note = f"The standard errors are multiplied by {listed(multipliers)}."
    table = _interval_table("intervals", f"{level} confidence intervals", "Variable", kinds, rows, note)
    return replace(table, telling=departures(view), telling_words=MOST_DEPARTING)


def _univariate(view: View) -> Table:
    t, p, log = (view[f"univariate.{name}"].tolist() for name in ("t", "p_value", "log10_p"))
    columns = {
        "Variable": view.result.axes["variables"],
        "SE": view["se"].tolist(),
        "t": t,
        "df": np.broadcast_to(view["univariate.df"], len(t)).tolist(),
        "p": list(map(PValue, p, log)),
    }
    if "univariate.d" in view.result:
        columns["Cohen's d"] = view["univariate.d"].tolist()
    rows = list(zip(*columns.values(), strict=True))
    note = "These p-values are two-sided, and are not corrected for the number of tests."
    return Table("univariate", "The t test of each variable alone", list(columns), rows, note=note)


def _combination_intervals(view: View, level: str) -> Table:
    kinds, weights = kinds_of(view.result), view.result.details["combinations"]
    rows = [
        [
            name,
            view[f"{name}.estimate"],
            *np.concatenate([view[f"{name}.intervals.{kind}"] for kind in kinds]).tolist(),
        ]
        for name in weights
    ]
    note = f"Weights: {listed((f'{name} {vector(a)}' for name, a in weights.items()), 30)}."
    if "bonferroni" in kinds:
        multipliers = np.array([view[f"{name}.multiplier.bonferroni"] for name in weights])
        note += f" The Bonferroni multiplier for this family is {_one_or_all(multipliers)}."
    caption = f"{level} confidence intervals of linear combinations"
    return _interval_table("combinations", caption, "Combination", kinds, rows, note)


def _interval_table(
    name: str, caption: str, first: str, kinds: list[str], rows: list[list[Cell]], note: str
) -> Table:
    header = [first, "Estimate", *["lower", "upper"] * len(kinds)]
    return Table(name, caption, header, rows, [("", 2), *((KIND_NAMES[kind], 2) for kind in kinds)], note)


def _one_or_all(values: float | np.ndarray) -> str:
    shown = [number(value) for value in np.atleast_1d(values)]
    return shown[0] if len(set(shown)) == 1 else f"({listed(shown)})"
