"""The steps that every T² test of a mean vector shares.

Each group reads ``p``, ``alpha``, ``mu0``, ``mean``, ``cov`` and ``_root`` (R'R = cov), and a step
named by ``size`` such that cov / size is the covariance matrix of the mean. Equation numbers are
those of Johnson and Wichern (1998), Applied Multivariate Statistical Analysis, chapter 5.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import find_name, number, percent, probability, unknown, vector
from .._inputs import as_vector, require_scaled
from .._shared_steps import (
    around,
    define_axes,
    define_departure,
    define_f_scale,
    define_f_tail,
    define_sd,
    determinant,
)
from .._tails import chi2_quantile, chi2_tail, define_p_value, t_quantile

KINDS = ("t2", "bonferroni", "t", "chi2")

_FIRM_DIGITS = 13
# These are computed from the factors without reading them as steps.
_FROM_ROOTS = ("box_m", "mauchly")
_RESERVED = {"chi2", "intervals", "multiplier", "box_m"}


def define_statistic(steps: Steps, size: str, departure: Floats) -> None:
    """T² (5-4). ``departure`` is mean − mu0, computed without the loss of a shared offset."""
    define_departure(steps, departure)
    steps.define("cov_inverse", lambda s: _symmetric(linalg.solve(s["_root"], np.eye(len(departure)))))

    def distance2(s: Steps) -> float:
        if s.changed("cov_inverse"):
            return s["_departure"] @ s["cov_inverse"] @ s["_departure"]
        return np.sum(linalg.whiten(s["_root"], s["_departure"]) ** 2)

    def discriminant(s: Steps) -> Floats:
        if s.changed("cov_inverse"):
            return s["cov_inverse"] @ s["_departure"]
        return linalg.solve(s["_root"], s["_departure"])

    steps.define("discriminant", discriminant, "{cov_inverse} × ({mean} − {mu0})")
    steps.define("distance2", distance2, "({mean} − {mu0})′ {cov_inverse} ({mean} − {mu0})")
    steps.define("t2", lambda s: s[size] * s["distance2"], f"{{{size}}} × {{distance2}}")


def define_f_form(steps: Steps) -> None:
    """T² is f_scale × F(df1, df2) when cov has ``df_error`` degrees of freedom (5-5)."""
    steps.define("df1", lambda s: s["p"])
    steps.define("df2", lambda s: s["df_error"] - s["p"] + 1, "{df_error} − {p} + 1")
    define_f_scale(steps)


def define_f_test(steps: Steps, critical: Callable[[Steps], float] | None = None) -> None:
    """The test (5-6) of a T² that is f_scale × F(df1, df2), unless it has a ``critical`` value of its own."""
    steps.define("f", lambda s: s["t2"] / s["f_scale"], "{t2} / {f_scale}")
    define_f_tail(steps)
    if critical:
        steps.define("critical", critical)
    else:
        steps.define("critical", lambda s: s["f_scale"] * s["f_critical"], "{f_scale} × {f_critical}")
    steps.define("reject", lambda s: bool(s["t2"] > s["critical"]))


def define_tests(steps: Steps) -> None:
    """The F test, and the χ² test for large samples."""
    define_f_test(steps)
    define_p_value(steps, "chi2.", lambda s: chi2_tail(s["t2"], s["df1"]), "P(χ²({df1}) > {t2})")
    steps.define("chi2.critical", lambda s: chi2_quantile(s["alpha"], s["df1"]), "χ²({df1}; {alpha})")
    steps.define("chi2.reject", lambda s: bool(s["t2"] > s["chi2.critical"]))


def define_likelihood_ratio(steps: Steps) -> None:
    """The determinants under the two hypotheses, and their ratio by Result 5.1."""
    steps.define("wilks", lambda s: float(1 / (1 + s["t2"] / s["df_error"])), "1 / (1 + {t2} / {df_error})")
    steps.define("likelihood_ratio", lambda s: s["wilks"] ** (s["n"] / 2), "{wilks}^({n} / 2)")
    steps.define("det_cov", determinant)
    steps.define("det_sigma", lambda s: determinant(s, s["df_error"] / s["n"]))
    steps.define("det_sigma0", lambda s: s["det_sigma"] / s["wilks"], "{det_sigma} / {wilks}")
    steps.define("det_sscp", lambda s: determinant(s, s["df_error"]))
    steps.define("det_sscp0", lambda s: s["det_sscp"] / s["wilks"], "{det_sscp} / {wilks}")


def define_ellipsoid(steps: Steps, size: str) -> None:
    """The axes of the confidence ellipsoid (5-19)."""
    define_axes(steps, lambda s: np.sqrt(s["critical"] / s[size]), f"√({{critical}} / {{{size}}})")
    steps.define("axis_ratio", lambda s: np.sqrt(s["eigenvalues"][0]) / np.sqrt(s["eigenvalues"][-1]))


def define_intervals(
    steps: Steps,
    size: str,
    names: Sequence[str],
    combinations: Mapping[str, Any] | None,
    bonferroni_weights: Any = None,
    *,
    t2_only: bool = False,
) -> dict[str, Floats]:
    """Four kinds of interval (5-24, 5-29) for each variable and combination; returns their weights."""
    if not isinstance(combinations, Mapping | None):
        raise StatsError("combinations must map names to weights.", option="combinations")
    weights = {
        str(name): _combination(str(name), given, names) for name, given in (combinations or {}).items()
    }
    require_scaled(np.reshape(list(weights.values()), (-1, len(names))), steps["_root"], "combinations")
    shares = _bonferroni_shares(names, list(weights), bonferroni_weights)
    kinds = ("t2",) if t2_only else KINDS
    define_sd(steps)
    steps.define("se", lambda s: s["sd"] / np.sqrt(s[size]), f"{{sd}} / √{{{size}}}")
    steps.define("multiplier.t2", lambda s: np.sqrt(s["critical"]), "√{critical}")
    if not t2_only:
        own = np.array([shares[name] for name in names])
        _define_bonferroni(steps, "", own[0] if np.ptp(own) == 0 else own)
        steps.define(
            "multiplier.t", lambda s: t_quantile(s["alpha"] / 2, s["df_error"]), "t({df_error}; {alpha} / 2)"
        )
        steps.define("multiplier.chi2", lambda s: np.sqrt(s["chi2.critical"]), "√{chi2.critical}")
    for kind in kinds:
        _define_interval(steps, f"intervals.{kind}", "mean", f"multiplier.{kind}", "se")
    for name, a in weights.items():
        _define_combination(steps, size, name, a, shares[f"{name}."], kinds)
    return weights


def _define_combination(
    steps: Steps, size: str, name: str, a: Floats, share: float, kinds: Sequence[str]
) -> None:
    steps.define(f"{name}.estimate", lambda s: a @ s["mean"], f"{vector(a)} · {{mean}}")
    steps.define(f"{name}.se", lambda s: np.linalg.norm(s["_root"] @ a) / np.sqrt(s[size]))
    for kind in kinds:
        prefix = f"{name}." if kind == "bonferroni" else ""
        if prefix:
            _define_bonferroni(steps, prefix, share)
        multiplier = f"{prefix}multiplier.{kind}"
        _define_interval(steps, f"{name}.intervals.{kind}", f"{name}.estimate", multiplier, f"{name}.se")


def _define_bonferroni(steps: Steps, prefix: str, shares: float | Floats) -> None:
    def multiplier(s: Steps) -> float | Floats:
        points = [t_quantile(s["alpha"] * share / 2, s["df_error"]) for share in np.atleast_1d(shares)]
        return np.array(points) if np.ndim(shares) else points[0]

    formula = "" if np.ndim(shares) else f"t({{df_error}}; {{alpha}} / {number(2 / float(shares))})"
    steps.define(f"{prefix}multiplier.bonferroni", multiplier, formula)


def _define_interval(steps: Steps, name: str, centre: str, multiplier: str, se: str) -> None:
    formula = f"{{{centre}}} ± {{{multiplier}}} × {{{se}}}"
    steps.define(name, lambda s: around(s[centre], s[multiplier] * s[se]), formula)


def _combination(name: str, given: Any, names: Sequence[str]) -> Floats:
    if name in _RESERVED or not name or name.startswith("_") or set(name) & set("[]{}"):
        raise StatsError(
            f"a combination cannot be named '{name}'. Choose another name.", option="combinations"
        )
    if isinstance(given, Mapping):
        named = {find_name(str(key), names) for key in given}
        given = {**{other: 0 for other in names if other not in named}, **given}
    try:
        weights = as_vector(given, names, f"combination '{name}'")[0]
    except StatsError as error:
        raise StatsError(error.message, option="combinations") from None
    if not weights.any():
        raise StatsError(f"combination '{name}' has only zero weights.", option="combinations")
    return weights


def _bonferroni_shares(names: Sequence[str], combinations: Sequence[str], weights: Any) -> dict[str, float]:
    """Each statement's share of alpha. A combination's key ends in a dot, as it may share a name.

    The variables are one family and the combinations another. Those that ``weights`` names are
    taken out of these, and share alpha in proportion to their weights.
    """
    option = "bonferroni_weights"
    shares = {name: 1 / len(names) for name in names} | {
        f"{name}.": 1 / len(combinations) for name in combinations
    }
    if weights is None:
        return shares
    keys = list(names)
    if isinstance(weights, Mapping):
        keys = []
        for key in map(str, weights):
            found = f"{key}." if key in combinations else find_name(key, names)
            if found is None:
                raise StatsError(
                    unknown("variable or combination", key, [*names, *combinations]), option=option
                )
            keys.append(found)
        weights = list(weights.values())
    values = as_vector(weights, keys, option)[0]
    if not keys or (values <= 0).any():
        raise StatsError(f"{option} must all be above zero.", option=option)
    values /= values.max()
    return shares | dict(zip(keys, values / values.sum(), strict=True))


def accuracy(steps: Steps, from_rows: bool) -> dict[str, Any]:
    """A result's digits. A root taken from a covariance matrix loses twice those of one taken from rows.

    Means, variances and what follows from them alone lose nothing to collinearity. Box's M does.
    """
    digits = linalg.trusted_digits(linalg.condition(steps["_root"]) ** (1 if from_rows else 2))
    firm = [name for name in steps if digits < _FIRM_DIGITS and "_root" not in steps.upstream(name)]
    return {
        "digits": digits,
        "better_digits": {name: _FIRM_DIGITS for name in firm if not name.startswith(_FROM_ROOTS)},
    }


def conclusion(steps: Steps, subject: str, target: str) -> str:
    """The test's outcome in words: ``subject`` differs, or is not shown to differ, from ``target``."""
    p = f"p = {probability(steps['p_value'], steps['log10_p'])}"
    if "simulated.p_value" in steps:
        simulated = probability(steps["simulated.p_value"], steps["simulated.log10_p"], 2)
        p = f"p = {simulated} by simulation; the F approximation gives {p}"
    figures = (
        f"T² = {number(steps['t2'])} {'exceeds' if steps['reject'] else 'does not exceed'} the "
        "critical value "
        f"{number(steps['critical'])} ({p})"
    )
    level = f"at the {percent(steps['alpha'])} level"
    if steps["reject"]:
        return f"{figures}, so H₀ is rejected {level}: {subject} differs from {target}."
    return (
        f"{figures}, so H₀ is not rejected {level}: "
        f"the data do not show that {subject} differs from {target}."
    )


def _symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2
