"""Whether two measurements of the same cases change in one direction more than in the other."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._core.arrays import Ints
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import counted, listed, number, percent, probability
from .._result import Result
from .._tails import chi2_tail, define_p_value
from .counting import define_table, sparse_warnings
from .exact import binomial_tails


def mcnemar(
    steps: Steps,
    table: Ints,
    labels: Sequence[Sequence[str]],
    factors: Sequence[str],
    correct: bool,
    notes: list[str],
) -> Result:
    """McNemar's (1947) test, and for more than two levels Bowker's (1948) test of symmetry."""
    square, levels = _square(table, labels, factors)
    above = np.triu_indices(len(levels), 1)
    changed = (square + square.T)[above] > 0
    if not changed.any():
        raise StatsError(
            f"{listed(factors)} are the same in every case, so there is no change to test.", option="paired"
        )
    if not changed.all():
        notes.append(
            "The test leaves out "
            f"{counted(int((~changed).sum()), 'pair of levels', 'pairs of levels')} with no change."
        )
    corrected = correct and len(levels) == 2

    def chi2(s: Steps) -> float:
        up, down = s["counts"][above][changed], s["counts"].T[above][changed]
        return np.sum(np.maximum(np.abs(up - down) - float(corrected), 0) ** 2 / (up + down))

    define_table(steps, square)
    steps.define("mcnemar.chi2", chi2)
    steps.give("df", int(changed.sum()))
    formula = "P(χ²({df}) > {mcnemar.chi2})"
    define_p_value(steps, "mcnemar.", lambda s: chi2_tail(s["mcnemar.chi2"], s["df"]), formula)
    steps.define("reject", lambda s: s["mcnemar.p_value"] < s["alpha"])
    if len(levels) == 2:
        exact = binomial_tails(square[0, 1], square[0, 1] + square[1, 0], 0.5)[0]
        define_p_value(steps, "mcnemar.exact.", lambda _: exact)
    expected = (square + square.T)[above][changed].repeat(2) / 2
    return Result(
        "cross-table",
        steps,
        hypothesis=f"H₀: from {factors[0]} to {factors[1]}, each change of level is as likely "
        "as its reverse.",
        conclusion=_conclusion(steps),
        axes={"row levels": levels, "column levels": levels},
        notes=tuple(notes),
        warnings=sparse_warnings(expected, "the exact p-value" if len(levels) == 2 else ""),
        digits=10,
        details={"factors": factors, "corrected": corrected},
    )


def _square(
    table: Ints, labels: Sequence[Sequence[str]], factors: Sequence[str]
) -> tuple[Ints, tuple[str, ...]]:
    """The table with the same levels along both sides. One side may lack levels that the other has."""
    levels = tuple(labels[len(labels[1]) > len(labels[0])])
    if not set(levels) >= {*labels[0], *labels[1]}:
        raise StatsError(
            f"a paired test needs the same levels twice, but {factors[0]} has {listed(labels[0], 6)}, and "
            f"{factors[1]} has {listed(labels[1], 6)}. Recode one of them.",
            option="paired",
        )
    square = np.zeros((len(levels), len(levels)), dtype=np.int64)
    square[np.ix_(*([levels.index(level) for level in side] for side in labels))] = table
    return square, levels


def _conclusion(steps: Steps) -> str:
    p_value = probability(steps["mcnemar.p_value"], steps["mcnemar.log10_p"])
    figures = f"McNemar's χ²({steps['df']}) = {number(steps['mcnemar.chi2'])} (p = {p_value})"
    level = f"at the {percent(steps['alpha'])} level"
    if steps["reject"]:
        return f"{figures}, so H₀ is rejected {level}: more cases change in one direction than in the other."
    return f"{figures}, so H₀ is not rejected {level}: the data do not show a direction of change."
