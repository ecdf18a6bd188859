"""Principal components."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from ..._core import linalg
from ..._core.arrays import EPSILON, Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import counted, listed, number
from .._inputs import check_choice, check_count
from .._pairwise import Pairwise, pairwise_moments
from .._result import Result
from .._shared_steps import cumulative, principal_axes
from .._sources import Missing, Names, Source, as_source, complete_part, notes_of, read_rows
from .._tails import chi2_tail, define_p_value
from .columns import MAX_SCORES, numbered, plotted, positive_signs
from .varimax import varimax

MAX_ROTATED = 30


def pca(
    data: Any,
    *,
    scale: bool = False,
    components: int | None = None,
    rotation: Literal["none", "varimax"] = "none",
    variables: Names | None = None,
    missing: Missing = "error",
) -> Result:
    """Find the principal components: Johnson and Wichern (1998), chapter 8.

    Parameters
    ----------
    data : DataFrame, mapping of columns, array or Moments
    scale : bool
        Whether to analyse the correlation matrix, in place of the covariance matrix.
    components : int, optional
        How many to keep. By default all are kept, or for a rotation those above the mean eigenvalue.
    rotation : {"none", "varimax"}
        Varimax rotates the loadings, with Kaiser's normalisation.
    variables : list of str, optional
        The columns to analyse; by default every numeric one.
    missing : {"error", "drop", "pairwise"}
        With "pairwise", each covariance or correlation has every row that holds its two columns.

    Returns
    -------
    Result
        ``eigenvalues``, ``shares``, ``eigenvectors``, ``loadings``, ``communalities``, ``kmo`` and more.

    Examples
    --------
    >>> from reprokit import stats
    >>> summary = stats.Moments.from_summary(50, [0, 0], [[1, 0.6], [0.6, 1]])
    >>> stats.pca(summary).shares.round(3).tolist()
    [0.8, 0.2]
    """
    check_choice(rotation, ("none", "varimax"), "rotation")
    source = as_source(data, variables, missing)
    names = source.variables()
    pairs = pairwise_moments(source, names)
    _require_defined(pairs, names, scale)
    complete = pairs.n.min() == pairs.rows
    steps = Steps({"n": int(pairs.n.min()), "p": len(names), "variables.n": pairs.sizes})
    steps.give("variables.missing", pairs.rows - pairs.sizes)
    for name in ("mean", "sd", "cov"):
        steps.give(name, getattr(pairs, name))
    if not np.isnan(cor := pairs.cor).any():
        steps.give("cor", cor)
    root = source.moments(names).root / np.sqrt(pairs.rows - 1) if complete else None
    _define_eigenvalues(steps, "cor" if scale else "cov", root, min(len(names), pairs.rows - 1))
    kept = _kept(steps, components, rotation != "none")
    _define_loadings(steps, kept)
    notes, warnings = notes_of(source), []
    if rotation != "none":
        _define_rotation(steps)
    if not complete:
        notes.append(
            f"Each pair of variables has the rows that hold both. The fewest are n = {steps['n']:,}."
        )
    if steps["eigenvalues"][-1] < 0:
        warnings.append(
            "The pairwise matrix has a negative eigenvalue, which no complete data could give, so the shares "
            "of the variance are overstated. Drop the incomplete rows, or estimate the matrix with em."
        )
    if not scale and len(names) > 1 and (variances := steps["variances"]).max() > 100 * np.median(variances):
        warnings.append(
            f"The variance of {names[variances.argmax()]} dwarfs most of the others, so it decides the first "
            "component. If the units differ, use 'scale: true'."
        )
    notes += _define_adequacy(steps, root)
    axes = {"variables": names, "roots": numbered(len(steps["eigenvalues"])), "components": numbered(kept)}
    axes["gaps"] = axes["roots"][:-1]
    points = None
    if complete and not (source.summary or source.streamed):
        points = _define_scores(steps, source, names, scale, axes)
    return Result(
        "pca",
        steps,
        conclusion=_conclusion(steps, names, kept, scale),
        axes=axes,
        notes=tuple(notes),
        warnings=tuple(warnings),
        digits=9,
        details={"scale": bool(scale), "points": points},
    )


def _require_defined(pairs: Pairwise, names: Sequence[str], scale: bool) -> None:
    if pairs.rows < 2:
        raise StatsError("principal components need at least 2 rows.")
    for i, j in np.argwhere(pairs.n < 2)[:1].tolist():
        both = listed(dict.fromkeys(f"'{names[k]}'" for k in (i, j)))
        raise StatsError(f"fewer than 2 rows have {both}. Leave a column out.", option="variables")
    constant = [f"'{name}'" for name, sd in zip(names, pairs.sd, strict=True) if sd == 0]
    if len(constant) == len(names) or (scale and constant):
        raise StatsError(
            f"{listed(constant)} {'is' if len(constant) == 1 else 'are'} constant. Choose other columns.",
            option="variables",
        )
    for i, j in np.argwhere(np.isnan(pairs.cor))[: 1 if scale else 0].tolist():
        raise StatsError(
            f"'{names[i]}' and '{names[j]}' have no correlation, because one is constant in the rows that "
            "have both. Leave one out.",
            option="variables",
        )


def _define_eigenvalues(steps: Steps, matrix: str, root: Floats | None, count: int) -> None:
    """``root`` is that of the covariance matrix. It serves until the audit replaces the matrix."""

    def decompose(s: Steps) -> tuple[Floats, Floats]:
        if root is not None and not s.changed(matrix):
            scaled = root / np.linalg.norm(root, axis=0) if matrix == "cor" else root
            values, vectors = principal_axes(scaled)
            # An eigenvalue is 0 when its combination cancels, however small the variables' units are.
            noise = (64 * EPSILON * np.linalg.norm(scaled, axis=0) @ np.abs(vectors)) ** 2
            values, vectors = np.where(values > noise, values, 0)[:count], vectors[:, :count]
        else:
            values, vectors = (part[..., ::-1] for part in np.linalg.eigh(s[matrix]))
            values = np.where(np.abs(values) > 64 * EPSILON * values[0], values, 0)
        return values, vectors * positive_signs(vectors)

    steps.define("_axes", decompose)
    steps.define("variances", lambda s: np.diag(s[matrix]))
    steps.define("total", lambda s: s["variances"].sum())
    steps.define("eigenvalues", lambda s: s["_axes"][0])
    if len(steps["eigenvalues"]) > 1:
        steps.define("differences", lambda s: -np.diff(s["eigenvalues"]))
    _define_shares(steps, "", "eigenvalues")


def _define_shares(steps: Steps, prefix: str, variances: str) -> None:
    steps.define(f"{prefix}shares", lambda s: s[variances] / s["total"], f"{{{variances}}} / {{total}}")
    steps.define(f"{prefix}cumulative", lambda s: cumulative(s[f"{prefix}shares"]))


def above_the_mean(steps: Steps | Result) -> int:
    """Kaiser's rule: the number of eigenvalues above the mean, which is 1 for correlations."""
    return max(1, int((steps["eigenvalues"] > steps["total"] / steps["p"] * (1 + 1e-12)).sum()))


def _kept(steps: Steps, components: int | None, rotated: bool) -> int:
    rank = int((steps["eigenvalues"] > 0).sum())
    if components is None:
        components = above_the_mean(steps) if rotated else rank
    components = check_count(components, "components", 1, rank)
    if rotated and components > MAX_ROTATED:
        raise StatsError(
            f"at most {MAX_ROTATED} components can be rotated, and these are {components}. "
            "Choose fewer with 'components'.",
            option="components",
        )
    return components


def _define_loadings(steps: Steps, kept: int) -> None:
    steps.define("component_sd", lambda s: np.sqrt(s["eigenvalues"][:kept]))
    steps.define("eigenvectors", lambda s: s["_axes"][1][:, :kept])
    steps.define("loadings", lambda s: s["eigenvectors"] * s["component_sd"])
    steps.define("communalities", lambda s: (s["loadings"] ** 2).sum(axis=1))

    def unexplained(s: Steps) -> Floats:
        left = s["variances"] - s["communalities"]
        return np.where(np.abs(left) > 1e-12 * s["variances"], left, 0)

    steps.define("uniquenesses", unexplained, "{variances} − {communalities}")


def _define_rotation(steps: Steps) -> None:
    steps.define("rotation", lambda s: ordered_rotation(s, varimax(s["loadings"])))
    steps.define("rotated.loadings", lambda s: s["loadings"] @ s["rotation"])
    steps.define("rotated.variances", lambda s: s["component_sd"] ** 2 @ s["rotation"] ** 2)
    _define_shares(steps, "rotated.", "rotated.variances")


def ordered_rotation(steps: Steps, rotation: Floats) -> Floats:
    """With the components in falling order of variance, and each one's loadings summing above 0."""
    rotation = rotation[:, np.argsort(-(steps["component_sd"] ** 2) @ rotation**2, kind="stable")]
    return rotation * positive_signs(steps["loadings"] @ rotation)


def _define_adequacy(steps: Steps, root: Floats | None) -> list[str]:
    """Bartlett's (1951) test that the correlations are all 0, and Kaiser and Rice's (1974) measure."""
    p = steps["p"]
    if p < 2:
        return []
    omitted = ["Bartlett's test and the KMO measure are not given, because the correlations are singular."]
    if "cor" not in steps or steps["n"] <= p:
        return omitted
    try:
        exact = linalg.cholesky_root(steps["cor"]) if root is None else root / np.linalg.norm(root, axis=0)
    except StatsError:
        return omitted
    if np.diag(exact).min() < linalg.DEPENDENT:
        return omitted
    steps.define("_root", lambda s: linalg.cholesky_root(s["cor"]) if s.changed("cor") else exact)
    steps.define("det_cor", lambda s: np.exp(linalg.log_det(s["_root"])))
    steps.define(
        "bartlett.chi2", lambda s: max(0.0, -(s["n"] - 1 - (2 * p + 5) / 6) * linalg.log_det(s["_root"]))
    )
    steps.give("bartlett.df", p * (p - 1) // 2)
    define_p_value(steps, "bartlett.", lambda s: chi2_tail(s["bartlett.chi2"], s["bartlett.df"]))

    def squares(s: Steps) -> Floats:
        """Each variable's sum of squared correlations, and of squared partial correlations."""
        half = linalg.whiten(s["_root"], np.eye(p))
        half = half / np.linalg.norm(half, axis=0)
        return (np.array([s["cor"], half.T @ half]) ** 2 * (1 - np.eye(p))).sum(axis=1)

    steps.define("_squares", squares)
    if steps["_squares"][0].min() < 1e-24:
        return ["The KMO measure is not given, because a variable is correlated with no other."]
    steps.define("kmo", lambda s: s["_squares"][0].sum() / s["_squares"].sum())
    steps.define("variables.kmo", lambda s: s["_squares"][0] / s["_squares"].sum(axis=0))
    return []


def _define_scores(
    steps: Steps, source: Source, names: tuple[str, ...], scale: bool, axes: dict[str, tuple[str, ...]]
) -> Floats:
    """The rows' scores, if they are not too many. Returns those on the first two components, for the plot."""
    sample = complete_part(next(read_rows(source, names))[0], names)
    rows = sample.centred()[0] / (steps["sd"] if scale else 1)
    if len(rows) * len(axes["components"]) <= MAX_SCORES:
        steps.define("scores", lambda s: rows @ s["eigenvectors"])
        axes["rows"] = tuple(map(str, sample.rows.tolist()))
    return rows[plotted(len(rows), len(rows))] @ steps["eigenvectors"][:, :2]


def _conclusion(steps: Steps, names: Sequence[str], kept: int, scale: bool) -> str:
    def share(count: int) -> str:
        return f"{number(100 * steps['cumulative'][count - 1], 3)}%"

    of = f"{counted(len(names), 'standardised variable' if scale else 'variable')}"
    text = f"The first component has {share(1)} of the variance of the {of}"
    several = kept if kept < len(steps["eigenvalues"]) else min(2, kept - 1)
    text += f", and the first {several} have {share(several)}." if several > 1 else "."
    heaviest = names[np.abs(steps["eigenvectors"][:, 0]).argmax()]
    return f"{text} The largest weight in the first is that of {heaviest}."
