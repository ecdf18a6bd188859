"""Fisher's linear discriminant functions, and the classification that goes with them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any, Literal

import numpy as np
from scipy import special

from ..._core import linalg
from ..._core.arrays import Floats, Ints
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.rows import Sample
from ..._core.steps import Steps
from ..._core.text import counted, listed, number, percent, probability
from .._inputs import check_alpha, check_choice
from .._linear.table import level_text
from .._result import Result
from .._shared_steps import cumulative
from .._sources import Names, Source, as_source, find_level, notes_of, read_rows, split_rows
from .._tails import chi2_tail
from .columns import MAX_SCORES, numbered, plotted, positive_signs

MAX_GROUPS = 500

# A function whose groups lie closer than this, in standard deviations or against the first, is noise.
_NO_SEPARATION = 1e-8


@dataclass(frozen=True, eq=False)
class _Groups:
    """``root`` is that of the pooled covariance matrix, and ``gaps`` are the means less the grand mean."""

    moments: dict[str, Moments]
    whole: Moments
    sizes: Ints
    gaps: Floats
    root: Floats

    @classmethod
    def of(cls, moments: dict[str, Moments]) -> _Groups:
        whole = reduce(add, moments.values())
        df = whole.n - len(moments)
        if df < whole.p:
            raise StatsError(
                f"too few rows: n = {whole.n} in {len(moments)} groups, with {counted(whole.p, 'variable')}. "
                f"At least {whole.p + len(moments)} rows are needed; add rows or analyse fewer variables."
            )
        root = linalg.qr_root(np.vstack([each.root for each in moments.values()])) / np.sqrt(df)
        linalg.require_independent(root, whole.names, " within the groups")
        gaps = np.array([each.minus(whole.mean, whole.mean_low) for each in moments.values()])
        return cls(moments, whole, np.array([each.n for each in moments.values()]), gaps, root)

    @property
    def df(self) -> int:
        return self.whole.n - len(self.sizes)

    def separation(self, weights: Floats) -> tuple[Floats, Floats]:
        """The eigenvalues and whitened vectors of E⁻¹H, were the groups to have these shares of the rows."""
        centred = linalg.whiten(self.root, (self.gaps - weights @ self.gaps).T)
        vectors, singular, _ = np.linalg.svd(centred * np.sqrt(weights), full_matrices=False)
        count = min(len(weights) - 1, int((singular > _NO_SEPARATION * max(singular[0], 1e-4)).sum()))
        if not count:
            raise StatsError("the groups have the same means, so no function separates them.", option="group")
        return singular[:count] ** 2 * self.whole.n / self.df, vectors[:, :count]


def discriminant(
    data: Any,
    group: str,
    *,
    prior: Literal["proportional", "equal"] | Sequence[float] | Mapping[Any, float] = "proportional",
    alpha: float = 0.05,
    variables: Names | None = None,
    missing: Literal["error", "drop"] = "error",
) -> Result:
    """Find the linear functions that best separate groups: Johnson and Wichern (1998), chapter 11.

    Parameters
    ----------
    data : DataFrame or mapping of columns
    group : str
        The column that tells the groups apart.
    prior : "proportional", "equal", list or mapping
        The groups' probabilities before a case is measured, in the order of the levels or by name.
    alpha : float
        The level of the tests of how many functions are needed.
    variables : list of str, optional
        The columns to analyse; by default every numeric one.
    missing : {"error", "drop"}

    Returns
    -------
    Result
        ``coefficients``, ``centroids``, ``classification``, ``error``, ``leave_one_out.error`` and more.

    Examples
    --------
    >>> from reprokit import stats
    >>> data = {"x": [1, 2, 3, 5, 4, 6, 7, 8], "g": list("aaaabbbb")}
    >>> stats.discriminant(data, "g").classification.tolist()
    [[3, 1], [1, 3]]
    """
    check_choice(missing, ("error", "drop"), "missing")
    source = as_source(data, variables, missing)
    group = source.column(str(group), "group")
    names = source.variables(without=[group])
    if group in names:
        raise StatsError(f"'{group}' is the group, so it cannot be one of the variables.", option="variables")
    found = source.moments_by(names, group)
    if not 2 <= len(found) <= MAX_GROUPS:
        raise StatsError(
            f"column '{group}' has {counted(len(found), 'level')}, and from 2 to {MAX_GROUPS} are needed.",
            option="group",
        )
    groups = _Groups.of(found)
    steps = Steps({"n": groups.whole.n, "p": len(names), "alpha": check_alpha(alpha)})
    steps.give("prior", _prior(prior, groups, group))
    steps.give("groups.n", groups.sizes)
    steps.give("groups.mean", np.array([each.mean for each in found.values()]))
    steps.give("cov", groups.root.T @ groups.root)
    _define_functions(steps, groups)
    _define_tests(steps, groups)
    axes: dict[str, Sequence[str]] = {
        "variables": names,
        "groups": tuple(found),
        "predicted groups": tuple(found),
        "functions": numbered(len(steps["shares"])),
        "roots": numbered(len(steps["canonical.eigenvalues"])),
    }
    classified = _Classified(steps, groups, source, group)
    notes = _define_classification(steps, classified, axes)
    if not np.allclose(steps["prior"], groups.sizes / groups.whole.n) and len(found) > 2:
        notes.append(
            "The functions weigh the groups by their priors, and the canonical tests by their sizes."
        )
    return Result(
        "discriminant",
        steps,
        hypothesis=f"H₀: the groups of {group} have the same means.",
        conclusion=_conclusion(steps),
        axes=axes,
        notes=(*notes_of(source), *notes),
        digits=min(10, linalg.trusted_digits(linalg.condition(groups.root) ** 2)),
        details={
            "group": group,
            "points": {level: np.concatenate(parts) for level, parts in classified.points.items()},
        },
    )


def _prior(prior: Any, groups: _Groups, group: str) -> Floats:
    levels = list(groups.moments)
    if isinstance(prior, str):
        check_choice(prior, ("proportional", "equal"), "prior")
        return (
            groups.sizes / groups.whole.n
            if prior == "proportional"
            else np.full(len(levels), 1 / len(levels))
        )
    if hasattr(prior, "keys"):
        named = {find_level(level_text(key), levels, group, "prior"): value for key, value in prior.items()}
        prior = [named[level] for level in levels if level in named]
    try:
        shares = np.array(prior, dtype=np.float64)
    except (TypeError, ValueError):
        shares = np.zeros(0)
    if shares.shape != (len(levels),) or not (shares > 0).all():
        raise StatsError(
            f"prior must have a probability above 0 for each of {listed(levels)}.", option="prior"
        )
    if abs(shares.sum() - 1) > 1e-5:
        raise StatsError(
            f"prior sums to {number(shares.sum(), 7)}, and must sum to 1. For equal shares, write 'equal'.",
            option="prior",
        )
    return shares / shares.sum()


def _define_functions(steps: Steps, groups: _Groups) -> None:
    """``_weights`` are the groups' shares in the functions. As in MASS, they are the priors."""
    sd = np.linalg.norm(groups.root, axis=0)

    def coefficients(s: Steps) -> Floats:
        raw = np.asarray(np.linalg.solve(groups.root, s["_separation"][1]))
        return raw * positive_signs(raw * sd[:, None])

    steps.define("_weights", lambda s: s["prior"])
    steps.define("_separation", lambda s: groups.separation(s["_weights"]))
    steps.define("coefficients", coefficients)
    steps.define("constants", lambda s: -(s["_weights"] @ s["groups.mean"]) @ s["coefficients"])
    steps.define("standardised", lambda s: s["coefficients"] * sd[:, None])
    steps.define("structure", lambda s: (groups.root / sd).T @ (groups.root @ s["coefficients"]))
    steps.define("centroids", lambda s: (groups.gaps - s["_weights"] @ groups.gaps) @ s["coefficients"])
    steps.define(
        "singular_values", lambda s: np.sqrt(s["_separation"][0] * groups.df / (len(groups.sizes) - 1))
    )
    steps.define("shares", lambda s: s["_separation"][0] / s["_separation"][0].sum())
    steps.define("cumulative", lambda s: cumulative(s["shares"]))
    steps.define("classifier.coefficients", lambda s: linalg.solve(groups.root, s["groups.mean"].T))
    steps.define(
        "classifier.constants",
        lambda s: np.log(s["prior"]) - (linalg.whiten(groups.root, s["groups.mean"].T) ** 2).sum(axis=0) / 2,
    )


def _define_tests(steps: Steps, groups: _Groups) -> None:
    """Bartlett's (1947) tests that the roots from each one on are 0."""
    p, k = groups.whole.p, len(groups.sizes)
    roots = groups.separation(groups.sizes / groups.whole.n)[0]
    before = np.arange(len(roots))
    steps.give("canonical.eigenvalues", roots)
    steps.define("canonical.correlations", lambda s: (1 + 1 / s["canonical.eigenvalues"]) ** -0.5)
    steps.define("_log_wilks", lambda s: -np.cumsum(np.log1p(s["canonical.eigenvalues"])[::-1])[::-1])
    steps.define("wilks", lambda s: np.exp(s["_log_wilks"]))
    steps.define(
        "chi2",
        lambda s: (
            -(s["n"] - 1 - (p + k) / 2) * (np.log(s["wilks"]) if s.changed("wilks") else s["_log_wilks"])
        ),
    )
    steps.give("df", (p - before) * (k - 1 - before))
    steps.define(
        "_tails", lambda s: np.array([chi2_tail(*each) for each in zip(s["chi2"], s["df"], strict=True)])
    )
    steps.define("p_value", lambda s: s["_tails"][:, 0], "P(χ²({df}) > {chi2})")
    steps.define("log10_p", lambda s: s["_tails"][:, 1])
    steps.define("reject", lambda s: s["p_value"] < s["alpha"])


class _Classified:
    """A second pass over the rows, in which each is scored and classified.

    ``points`` has some scores of each group, for the plot. ``each`` has every row's number, scores and
    posterior probabilities, unless the rows are too many.
    """

    def __init__(self, steps: Steps, groups: _Groups, source: Source, group: str) -> None:
        self.steps, self.groups = steps, groups
        k = len(groups.sizes)
        self.table = np.zeros((k, k), dtype=np.int64)
        self.left_out: Ints | None = self.table.copy()
        self.points: dict[str, list[Floats]] = {level: [] for level in groups.moments}
        self.each: list[Floats] | None = [] if groups.whole.n * k <= MAX_SCORES else None
        self._centres = linalg.whiten(groups.root, groups.gaps.T).T
        position = {level: i for i, level in enumerate(groups.moments)}
        for sample, factors in read_rows(source, groups.whole.names, [group]):
            for (level,), which in split_rows(factors):
                self._add(level, position[level], sample.take(which))

    def _add(self, level: str, own: int, sample: Sample) -> None:
        groups, steps, moments = self.groups, self.steps, self.groups.moments[level]
        low = 0 if sample.low is None else sample.low
        deviations = (sample.values - moments.mean) + (low - moments.mean_low)
        scores = deviations @ steps["coefficients"] + steps["centroids"][own]
        self.points[level].append(scores[plotted(len(scores), groups.whole.n), :2].copy())
        rows = linalg.whiten(groups.root, deviations.T).T
        plain, without = _distances(rows, self._centres[own] - self._centres, own, groups)
        log_prior, k = np.log(steps["prior"]), len(self.table)
        self.table[own] += np.bincount((log_prior - plain / 2).argmax(axis=1), minlength=k)
        if without is None:
            self.left_out = None
        elif self.left_out is not None:
            self.left_out[own] += np.bincount((log_prior - without / 2).argmax(axis=1), minlength=k)
        if self.each is not None:
            posterior = special.softmax(log_prior - plain / 2, axis=1)
            self.each.append(np.column_stack([sample.rows, scores, posterior]))


def _define_classification(
    steps: Steps, classified: _Classified, axes: dict[str, Sequence[str]]
) -> list[str]:
    if classified.each is not None:
        each, k = np.concatenate(classified.each), len(classified.table)
        each = each[np.argsort(each[:, 0])]
        axes["rows"] = tuple(f"{row:.0f}" for row in each[:, 0])
        steps.give("scores", each[:, 1:-k])
        steps.give("posterior", each[:, -k:])
    _define_errors(steps, "", classified.table)
    if classified.left_out is None:
        return [
            "The leave-one-out error is not given: without one of the rows, a group or a variable is lost."
        ]
    _define_errors(steps, "leave_one_out.", classified.left_out)
    return []


def _distances(rows: Floats, offsets: Floats, own: int, groups: _Groups) -> tuple[Floats, Floats | None]:
    """Squared distances from each group's mean, with the row in the estimates and without it.

    ``rows`` are whitened deviations from their own group's mean, which lies at ``offsets`` from each
    mean. Leaving a row out changes the pooled matrix by rank one (Lachenbruch and Mickey, 1968).
    """
    lengths, along = (rows**2).sum(axis=1, keepdims=True), rows @ offsets.T
    plain = lengths + 2 * along + (offsets**2).sum(axis=1)
    size, df = groups.sizes[own], groups.df
    if size < 2:
        return plain, None
    gain = size / (size - 1)
    left = df - gain * lengths
    if left.min() < 1e-9 * df:
        return plain, None
    without = plain + gain * (lengths + along) ** 2 / left
    without[:, own] *= gain**2
    return plain, without * (df - 1) / df


def _define_errors(steps: Steps, prefix: str, table: Ints) -> None:
    counts, accuracy = f"{prefix}classification", f"{prefix}accuracy"
    steps.give(counts, table)
    steps.define(f"{prefix}rates", lambda s: s[counts] / s["groups.n"][:, None])
    steps.define(accuracy, lambda s: np.trace(s[counts]) / s["n"], f"tr {{{counts}}} / {{n}}")
    steps.define(f"{prefix}error", lambda s: 1 - s[accuracy], f"1 − {{{accuracy}}}")


def _conclusion(steps: Steps) -> str:
    needed = int(np.cumprod(steps["reject"]).sum())
    p_value, level = probability(steps["p_value"][0], steps["log10_p"][0]), percent(steps["alpha"])
    figures = f"Wilks' Λ = {number(steps['wilks'][0], 4)}, p = {p_value}"
    text = f"The data do not show at the {level} level that the groups differ ({figures})."
    if needed:
        text = f"The groups differ at the {level} level ({figures}), along {counted(needed, 'function')}."
    text += f" The rule misclassifies {number(100 * steps['error'], 3)}% of the rows"
    if "leave_one_out.error" not in steps:
        return f"{text}."
    return f"{text}, and {number(100 * steps['leave_one_out.error'], 3)}% when each is left out of the fit."
