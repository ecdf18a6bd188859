"""Inference about a mean vector when successive rows are correlated."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.steps import Steps
from ..._core.text import counted, number, percent, probability, vector
from .._distances import Chunks, cov_root, pieces
from .._inputs import as_sample, as_vector, check_alpha, require_usable
from .._result import Result
from .._shared_steps import (
    BOUNDS,
    around,
    define_departure,
    define_root,
    define_sd,
)
from .._tails import LIBERAL, chi2_quantile, chi2_tail, define_p_value, f_tail, t2_point, t_quantile
from . import var1
from .simulation import plan_simulation, simulate

KINDS = ("chi2", "bonferroni", "z")
# The fit works on a row beside the one before it, so its matrices are four times the usual size.
MAX_SERIAL_VARIABLES = 1_000

# The 5% point of n(1 − ρ̂) for a random walk fitted with an intercept (Dickey and Fuller 1979).
_UNIT_ROOT = 14.1
# An eigenvalue that this test cannot tell from 1 is refused from the first of these values, and
# warned of from the second. Below that, only a very short series fails the test.
_PERSISTENT = 0.95
_DOUBTFUL = 0.5
# With fewer simulated series, a failing level can go unseen.
_FEWEST_DRAWS = 500


def serial(
    data: Any, mu0: Any = None, *, alpha: float = 0.05, draws: int | None = None, seed: int = 0
) -> Result:
    """Test a mean vector when the rows, in time order, follow xₜ − μ = Φ(xₜ₋₁ − μ) + aₜ.

    n(x̄ − μ₀)′Ω⁻¹(x̄ − μ₀) is χ²(p) in large samples, where Ω = (I − Φ)⁻¹Γ₀ + Γ₀(I − Φ′)⁻¹ − Γ₀:
    Johnson and Wichern (1998), section 5.8. Γ₀ is estimated by S, and Φ by the Yule-Walker equations.

    Parameters
    ----------
    data
        A DataFrame, a mapping of columns or an array, with the rows in time order.
    mu0
        The mean under H₀, in order or by name; zero by default.
    alpha
        The level of the test, and one less the confidence of the intervals.
    draws
        The series simulated from the fitted model, to measure coverage and for a bootstrap test: 1000
        by default, or fewer with many variables. 0 skips that.
    seed
        The seed of that simulation.

    Returns
    -------
    Result
        With the corrected ``statistic`` and ``p_value``, the fitted ``phi``, and the uncorrected test
        under ``naive``.

    Examples
    --------
    >>> import numpy as np
    >>> from reprokit import stats
    >>> noise = np.random.default_rng(1).normal(size=(501, 2))
    >>> result = stats.serial(noise[1:] + noise[:-1], draws=0)
    >>> bool((result.se > result.naive.se).all())
    True
    """
    sample = as_sample(data)
    return serial_in_chunks(Moments.of(sample), lambda: [sample], mu0, alpha=alpha, draws=draws, seed=seed)


def serial_in_chunks(
    moments: Moments, chunks: Chunks, mu0: Any, *, alpha: float, draws: int | None, seed: int
) -> Result:
    n, p = moments.n, moments.p
    if p > MAX_SERIAL_VARIABLES:
        raise StatsError(
            f"serial takes at most {MAX_SERIAL_VARIABLES:,} variables, and these data have {p:,}. "
            "Analyse fewer.",
            option="variables",
        )
    target, low = as_vector(mu0, moments.names, "mu0")
    steps = Steps({"n": n, "p": p, "alpha": check_alpha(alpha), "mu0": target})
    plan = plan_simulation(n, p, draws, seed)
    lagged = var1.lag(moments, pieces(chunks()))
    doubts = _require_stationary(moments, lagged)
    steps.give("mean", moments.mean)
    steps.give("cov", moments.cov)
    define_root(steps, cov_root(moments))
    define_departure(steps, moments.minus(target, low))
    _define_model(steps, lagged.root / np.sqrt(n - 1))
    _define_tests(steps)
    _define_intervals(steps)
    shares, errors = simulate(steps, plan) if plan.draws else (None, {})
    condition = linalg.condition(lagged.root) / (1 - steps["spectral_radius"]) ** 0.5
    return Result(
        "serial",
        steps,
        hypothesis=f"H₀: the mean vector is μ₀ = {vector(target)}.",
        conclusion=_conclusion(steps),
        axes={"variables": moments.names, "bounds": BOUNDS},
        warnings=(*doubts, *_warnings(steps, lagged.gaps, plan.length)),
        digits=linalg.trusted_digits(condition),
        standard_errors=errors,
        details={"length": plan.length, "coverage": shares},
    )


def _require_stationary(moments: Moments, lagged: var1.Lagged) -> list[str]:
    """Refuse what has no mean to test, and return any doubt that remains.

    The Yule-Walker estimate is stationary whatever the data, so least squares is the judge.
    """
    p, pairs = moments.p, lagged.pairs
    if pairs is None or pairs.n < 2 * p + 2:
        raise StatsError(
            f"too few rows: {counted(pairs.n if pairs else 0, 'pair')} of consecutive rows with p = "
            f"{counted(p, 'variable')}. At least {2 * p + 3} rows in a run are needed; add rows or analyse "
            "fewer variables."
        )
    require_usable(moments)
    linalg.require_independent(pairs.root[:p, :p], moments.names, " but for the last row")
    roots = np.linalg.eigvals(var1.whitened_regression(pairs.root))
    radius, near_one = np.abs(roots).max(), roots[pairs.n * np.abs(1 - roots) < _UNIT_ROOT]
    doubt = "" if radius >= 1 else f", which {pairs.n + 1:,} rows cannot tell from 1"
    finding = f"by least squares, Φ has an eigenvalue of modulus {radius:.4f}{doubt}"
    if radius > 1 + 1 / pairs.n or (near_one.real >= _PERSISTENT).any():
        raise StatsError(
            f"the series is not stationary, so it has no mean to test: {finding}. Analyse its changes, such "
            "as diff(log(x)) for a price x, or remove its trend."
        )
    before = [f"{name} in the row before" for name in moments.names]
    linalg.require_independent(lagged.root, [*before, *moments.names])
    if radius >= 1 or (near_one.real > _DOUBTFUL).any():
        return [f"The series may not be stationary, and the correction may fail: {finding}."]
    return []


def _define_model(steps: Steps, root: Floats) -> None:
    """``root`` is that of the covariance matrix of (xₜ₋₁, xₜ), whose last block is that of aₜ."""
    p = steps["p"]
    before, shocks = root[:p, :p], root[p:, p:]
    define_sd(steps)
    steps.give("lag_cov", root[:, p:].T @ root[:, :p])
    steps.define(
        "autocorrelation",
        lambda s: np.diag(s["lag_cov"]) / np.diag(s["cov"]),
        "diag({lag_cov}) / diag({cov})",
    )

    def phi(s: Steps) -> Floats:
        if s.changed("lag_cov") | s.changed("cov"):
            return linalg.solve(s["_root"], s["lag_cov"].T).T
        return var1.regression(root)

    def sigma(s: Steps) -> Floats:
        if s.changed("phi") | s.changed("cov"):
            return s["cov"] - s["phi"] @ s["cov"] @ s["phi"].T
        return shocks.T @ shocks

    def omega_root(s: Steps) -> Floats:
        # Ω is also (I − Φ)⁻¹Σ(I − Φ′)⁻¹, a form in which nothing cancels.
        own = linalg.cholesky_root(s["sigma"], "Σ") if s.changed("sigma") else shocks
        return (
            linalg.qr_root(np.linalg.solve(np.eye(p) - s["_white_phi"], linalg.whiten(before, own.T)).T)
            @ before
        )

    def white_phi(s: Steps) -> Floats:
        return (
            linalg.whiten(before, s["phi"] @ before.T) if s.changed("phi") else var1.whitened_regression(root)
        )

    steps.define("phi", phi, "{lag_cov} {cov}⁻¹")
    steps.define("_white_phi", white_phi)
    steps.define("spectral_radius", lambda s: np.abs(np.linalg.eigvals(s["_white_phi"])).max())
    steps.define("sigma", sigma, "{cov} − {phi} {cov} {phi}′")
    steps.define("_long_run", omega_root)
    steps.define("omega", lambda s: s["_long_run"].T @ s["_long_run"], "(I − {phi})⁻¹ {sigma} (I − {phi}′)⁻¹")
    steps.define(
        "_omega_root",
        lambda s: linalg.cholesky_root(s["omega"], "Ω") if s.changed("omega") else s["_long_run"],
    )
    steps.define(
        "effective_n",
        lambda s: s["n"] * np.diag(s["cov"]) / np.diag(s["omega"]),
        "{n} × diag({cov}) / diag({omega})",
    )


def _define_tests(steps: Steps) -> None:
    def form(s: Steps, root: str) -> float:
        return s["n"] * np.sum(linalg.whiten(s[root], s["_departure"]) ** 2)

    steps.define(
        "statistic", lambda s: form(s, "_omega_root"), "{n} × ({mean} − {mu0})′ {omega}⁻¹ ({mean} − {mu0})"
    )
    steps.define("df", lambda s: s["p"])
    define_p_value(steps, "", lambda s: chi2_tail(s["statistic"], s["df"]), "P(χ²({df}) > {statistic})")
    steps.define("critical", lambda s: chi2_quantile(s["alpha"], s["df"]), "χ²({df}; {alpha})")
    steps.define("reject", lambda s: bool(s["statistic"] > s["critical"]))
    steps.define(
        "naive.statistic", lambda s: form(s, "_root"), "{n} × ({mean} − {mu0})′ {cov}⁻¹ ({mean} − {mu0})"
    )
    steps.define(
        "naive.f",
        lambda s: s["naive.statistic"] * (s["n"] - s["p"]) / ((s["n"] - 1) * s["p"]),
        "{naive.statistic} × ({n} − {p}) / (({n} − 1) × {p})",
    )
    define_p_value(
        steps,
        "naive.",
        lambda s: f_tail(s["naive.f"], s["p"], s["n"] - s["p"]),
        "P(F({p}, {n} − {p}) > {naive.f})",
    )
    steps.define("naive.critical", lambda s: t2_point(s["alpha"], s["p"], s["n"] - 1))
    steps.define("naive.reject", lambda s: bool(s["naive.statistic"] > s["naive.critical"]))


def _define_intervals(steps: Steps) -> None:
    steps.define("se", lambda s: np.sqrt(np.diag(s["omega"]) / s["n"]), "√(diag({omega}) / {n})")
    steps.define("naive.se", lambda s: s["sd"] / np.sqrt(s["n"]), "{sd} / √{n}")
    steps.define("multiplier.chi2", lambda s: np.sqrt(s["critical"]), "√{critical}")
    steps.define(
        "multiplier.bonferroni",
        lambda s: t_quantile(s["alpha"] / (2 * s["p"]), np.inf),
        "z({alpha} / (2 × {p}))",
    )
    steps.define("multiplier.z", lambda s: t_quantile(s["alpha"] / 2, np.inf), "z({alpha} / 2)")
    for prefix in ("", "naive."):
        for kind in KINDS:
            _define_interval(steps, prefix, kind)


def _define_interval(steps: Steps, prefix: str, kind: str) -> None:
    steps.define(
        f"{prefix}intervals.{kind}",
        lambda s: around(s["mean"], s[f"multiplier.{kind}"] * s[f"{prefix}se"]),
        f"{{mean}} ± {{multiplier.{kind}}} × {{{prefix}se}}",
    )


def _conclusion(steps: Steps) -> str:
    reject = steps["reject"]
    figures = (
        f"Corrected for serial correlation, the statistic {number(steps['statistic'])} "
        f"{'exceeds' if reject else 'does not exceed'} the critical value {number(steps['critical'])} "
        f"(p = {probability(steps['p_value'], steps['log10_p'])}), so H₀ is "
        f"{'' if reject else 'not '}rejected at the {percent(steps['alpha'])} level."
    )
    naive = f"The uncorrected T² = {number(steps['naive.statistic'])}"
    p_value = probability(steps["naive.p_value"], steps["naive.log10_p"])
    outcome = "the same" if steps["naive.reject"] == reject else "the opposite"
    return f"{figures} {naive} (p = {p_value}) leads to {outcome} decision."


def _rows_needed(steps: Steps) -> int:
    """The length from which the χ² test keeps near its level, by a rule fitted to simulations."""
    persistence = max(0.0, np.trace(steps["phi"]) / steps["p"])
    return round(25 * max(steps["p"], 2) ** 1.5 * (1 + persistence) / (1 - persistence))


def _warnings(steps: Steps, gaps: int, length: int) -> list[str]:
    warnings = []
    simulated = "coverage" in steps and length == steps["n"] and steps["draws"] >= _FEWEST_DRAWS
    if gaps:
        warnings.append(
            f"Dropped rows leave {counted(gaps, 'gap')} in the series. Rows on either side of one are not "
            "paired, which shrinks Φ and the correction toward zero."
        )
    if not simulated and steps["n"] < (least := _rows_needed(steps)):
        warnings.append(
            "The series is short for the χ² limit, so the test rejects more often than α says: it takes "
            f"about {least:,} rows with this many variables and this much correlation. Raise 'draws' to "
            "simulate the real level."
        )
    if simulated:
        alpha, missed = steps["alpha"], 1 - steps["coverage"]
        if missed > LIBERAL * alpha + np.sqrt(alpha / steps["draws"]):
            remedy = " Prefer the bootstrap test and intervals." if "bootstrap.critical" in steps else ""
            warnings.append(
                "The series is short for the χ² limit: under the fitted model, the corrected "
                f"{percent(1 - alpha)} region covers the mean in only {100 * steps['coverage']:.1f}% of "
                f"simulated series.{remedy}"
            )
    return warnings
