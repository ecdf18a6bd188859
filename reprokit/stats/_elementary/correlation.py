"""Pearson's and Spearman's correlations, plain or partial, with a test of each pair."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any, Literal

import numpy as np
from scipy import special

from ..._core import linalg
from ..._core.arrays import Floats, Ints
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.ranks import midranks
from ..._core.rows import Sample
from ..._core.steps import Steps
from ..._core.text import counted, listed, number, percent, probability
from .._inputs import check_alpha, check_choice
from .._pairwise import Pairwise, defined_square, pairwise_moments
from .._result import Result
from .._shared_steps import BOUNDS, around
from .._sources import Missing, Names, Source, as_source, complete_part, find_columns, notes_of, read_rows
from .student import define_t_test

MAX_RANKED_CELLS = 50_000_000

# Nearer than this to ±1, the digits of 1 − r² are rounding error.
_PERFECT = 1e-14


def correlation(
    data: Any,
    *,
    kind: Literal["pearson", "spearman"] = "pearson",
    given: Names | None = None,
    alpha: float = 0.05,
    variables: Names | None = None,
    missing: Missing = "error",
) -> Result:
    """Correlate each pair of variables, and test whether the correlation is 0.

    Parameters
    ----------
    data : DataFrame, mapping of columns, array or Moments
    kind : {"pearson", "spearman"}
        Spearman's correlation is Pearson's of the ranks. Ties share their mean rank.
    given : str or list of str, optional
        Columns to hold constant, which makes the correlations partial.
    alpha : float
        The significance level. Intervals have confidence 1 − ``alpha``.
    variables : list of str, optional
        The columns to correlate; by default every numeric one.
    missing : {"error", "drop", "pairwise"}
        With "pairwise", each pair has every row that holds it and the ``given`` columns.

    Returns
    -------
    Result
        The matrix ``cor``, and ``r``, ``n``, ``t``, ``df``, ``p_value`` and ``interval`` for each pair.

    Examples
    --------
    >>> from reprokit import stats
    >>> result = stats.correlation({"x": [1, 2, 3, 4, 5, 6], "y": [2, 1, 5, 3, 7, 5]})
    >>> result.axes["pairs"], result.r.round(3).tolist()
    (('x, y',), [0.744])
    """
    check_choice(kind, ("pearson", "spearman"), "kind")
    steps = Steps({"alpha": check_alpha(alpha)})
    source = as_source(data, variables, missing)
    held = find_columns(source, given, "given")
    names = [name for name in source.variables(without=held) if name not in held]
    if len(names) < 2:
        raise StatsError(
            f"a correlation needs at least 2 variables{', besides those given' if held else ''}.",
            option="variables",
        )
    cor, sizes, tied = _correlate(source, names, held, kind == "spearman")
    cor[sizes < len(held) + 2] = np.nan
    rows, columns = np.triu_indices(len(names), 1)
    defined = ~np.isnan(cor[rows, columns])
    why = f"there are too few rows, or a variable is constant{' but for the given columns' if held else ''}"
    if not defined.any():
        raise StatsError(f"no correlation of {listed(names)} is defined: {why}.")
    perfect = 1 - np.abs(cor[rows, columns]) < _PERFECT
    tested = defined & ~perfect
    labels = np.array([f"{names[i]}, {names[j]}" for i, j in zip(rows, columns, strict=True)], dtype=object)
    square = defined_square(np.isnan(cor))
    steps.give("cor", cor[np.ix_(square, square)])
    warnings = (
        [f"No correlation is given for {_pairs(labels[~defined])}: {why}."] if not defined.all() else []
    )
    if perfect.any():
        warnings.append(f"The correlation is ±1, and has no t test, for {_pairs(labels[perfect])}.")
    notes = notes_of(source)
    if len(square) < len(names):
        notes.append(f"The matrix leaves out {listed(n for j, n in enumerate(names) if j not in square)}.")
    if tested.any():
        _define_tests(steps, cor[rows, columns][tested], sizes[rows, columns][tested], len(held))
    if tested.sum() > 1:
        notes.append("Each pair is tested by itself, and no p-value is adjusted for the other tests.")
    subject = f"{'partial ' if held else ''}{'rank ' if kind == 'spearman' else ''}correlation"
    pairs = np.array(names, dtype=object)[np.column_stack([rows, columns])[tested]]
    nearest = 1 - np.abs(steps["r"]).max() if tested.any() else 1
    return Result(
        "correlation",
        steps,
        hypothesis=f"H₀, for each pair: the {subject}{', given ' + listed(held) + ',' if held else ''} is 0.",
        conclusion=_conclusion(steps, subject, pairs),
        axes={"variables": tuple(names[j] for j in square), "pairs": tuple(labels[tested]), "bounds": BOUNDS},
        notes=tuple(notes),
        warnings=tuple(warnings),
        digits=min(11, linalg.trusted_digits(1 / nearest)),
        details={"kind": kind, "given": held, "variables": names, "pairs": pairs, "tied": tied},
    )


def _correlate(
    source: Source, names: Sequence[str], held: Sequence[str], ranked: bool
) -> tuple[Floats, Ints, set[str]]:
    """The correlations, with NaN for an undefined one; the rows of each; and the variables with ties."""
    columns, shape = (*held, *names), (len(names), len(names))
    if not ranked and not held:
        pairwise = pairwise_moments(source, columns)
        return pairwise.cor, pairwise.n, set()
    if not ranked and not source.pairwise:
        moments = source.moments(columns)
        return _partial(moments, len(held)), np.full(shape, moments.n), set()
    sample = _all_rows(source, columns)
    present = ~np.isnan(sample.values)
    tied = set()
    if ranked:
        distinct = [len(np.unique(column[~np.isnan(column)])) for column in sample.values.T]
        tied = {name for name, k, n in zip(columns, distinct, present.sum(axis=0), strict=True) if k < n}
    # Variables that are missing in the same rows are ranked and adjusted together.
    alike: dict[bytes, list[int]] = {}
    for j in range(len(names)):
        alike.setdefault(present[:, len(held) + j].tobytes(), []).append(j)
    blocks = list(alike.values())
    cor, sizes = np.full(shape, np.nan), np.zeros(shape, dtype=np.int64)
    for one, two in [*combinations(blocks, 2), *zip(blocks, blocks, strict=True)]:
        block = one if one is two else one + two
        part = complete_part(sample, [*held, *(names[j] for j in block)])
        found = np.full((len(block), len(block)), np.nan)
        if len(part.rows) > len(held) + 1:
            found = _partial(Moments.of(_ranks(part) if ranked else part), len(held))
        between = found[: len(one), -len(two) :]
        cor[np.ix_(one, two)], cor[np.ix_(two, one)] = between, between.T
        sizes[np.ix_(one, two)] = sizes[np.ix_(two, one)] = len(part.rows)
    return cor, sizes, tied


def _all_rows(source: Source, names: tuple[str, ...]) -> Sample:
    chunks, cells = [], 0
    for chunk, _ in read_rows(source, names):
        chunks.append(chunk)
        cells += chunk.values.size
        if cells > MAX_RANKED_CELLS:
            raise StatsError(
                f"these correlations need all rows in memory, and the limit is {MAX_RANKED_CELLS:,} cells. "
                "Choose fewer with 'filter' or 'variables'.",
                option="data",
            )
    if len(chunks) == 1:
        return chunks[0]
    return Sample(np.concatenate([c.values for c in chunks]), names, np.concatenate([c.rows for c in chunks]))


def _ranks(sample: Sample) -> Sample:
    return Sample(np.ascontiguousarray(midranks(sample.values)), sample.names, sample.rows)


def _partial(moments: Moments, held: int) -> Floats:
    """The correlations of the residuals from the first ``held`` columns, which the rest of the root holds."""
    if held and moments.n > held + 1:
        linalg.require_independent(moments.root[:held, :held], moments.names[:held], " among the given")
    root = moments.root[held:, held:]
    explained = np.linalg.norm(root, axis=0) <= linalg.DEPENDENT * np.linalg.norm(
        moments.root[:, held:], axis=0
    )
    root = np.where(explained, 0, root)
    zero = np.zeros(len(root))
    return Pairwise.complete(moments.n, zero, zero, root.T @ root).cor


def _define_tests(steps: Steps, r: Floats, n: Ints, held: int) -> None:
    steps.give("r", r)
    steps.give("n", n)
    steps.define("df", lambda s: s["n"] - 2 - held, f"{{n}} − {2 + held}")
    steps.define(
        "t",
        lambda s: s["r"] * np.sqrt(s["df"] / ((1 - s["r"]) * (1 + s["r"]))),
        "{r} × √({df} / (1 − {r}²))",
    )
    define_t_test(steps)
    steps.define("r_squared", lambda s: s["r"] ** 2, "{r}²")

    def fisher(s: Steps) -> Floats:
        # With one degree of freedom the standard error is infinite, and the interval is all of [−1, 1].
        with np.errstate(divide="ignore"):
            half = -special.ndtri(s["alpha"] / 2) / np.sqrt(s["df"] - 1)
        return np.tanh(around(np.arctanh(s["r"]), half))

    steps.define("interval", fisher)


def _pairs(labels: Any) -> str:
    return listed((f"({label})" for label in labels), 6)


def _conclusion(steps: Steps, subject: str, pairs: np.ndarray) -> str:
    if not len(pairs):
        return f"Every {subject} that is defined is ±1."
    top = int(np.abs(steps["r"]).argmax())
    p_value = probability(steps["p_value"][top], steps["log10_p"][top])
    figures = f"{number(steps['r'][top], 3)} (p = {p_value})"
    level, between = f"at the {percent(steps['alpha'])} level", " and ".join(pairs[top])
    if len(pairs) == 1:
        verdict = "It differs" if steps["reject"][0] else "The data do not show that it differs"
        return f"The {subject} of {between} is {figures}. {verdict} from 0 {level}."
    found = int(steps["reject"].sum())
    return (
        f"Of {counted(len(pairs), subject)}, {found or 'none'} {'differ' if found > 1 else 'differs'} from 0 "
        f"{level}. The strongest is that of {between}, {figures}."
    )
