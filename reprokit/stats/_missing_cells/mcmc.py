"""The posterior of a normal mean and covariance matrix by data augmentation, and multiple imputation."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import counted, listed, number, percent, probability, vector
from .._inputs import as_sample, as_vector, check_alpha, check_count, check_seed
from .._result import Result
from .._shared_steps import (
    BOUNDS,
    require_comparable,
)
from .diagnostics import Diagnostics, diagnose, quantile_error
from .incomplete import Incomplete
from .iteration import Fit, fit
from .pooling import define_pooled, jackknife_errors

MAX_CHAIN_DRAWS = 200_000
MAX_CHAINS = 32
MAX_IMPUTATIONS = 1000
# Numbers held at once: draws of the parameters, imputed cells, and each chain's copy of the rows.
MAX_STORED = 10**8
# Cells filled in over all iterations of all chains, with the factorisation of Σ counted as p³/10.
MAX_WORK = 10**11

_LEAST_WARMUP = 200
_GOOD_RHAT = 1.01
_GOOD_ESS = 400
_TRACE_POINTS = 250


class ImputedResult(Result):
    """A result that also has the completed data sets."""

    def completed(self) -> Floats:
        """The data with their missing cells filled, as an array of imputations × rows × variables."""
        data = self.details["data"]
        copies = np.repeat(data[None], self["imputations"], axis=0)
        copies[:, np.isnan(data)] = self["imputed"].T
        return copies


class _Chains(NamedTuple):
    """Standardised draws as (parameters, chains, draws), Σ by its upper triangle; and for each
    imputation, its cells and its data set's standardised mean and covariance matrix."""

    mean: Floats
    cov: Floats
    imputed: list[Floats]
    means: list[Floats]
    covs: list[Floats]


def mcmc(
    data: Any,
    mu0: Any = None,
    *,
    alpha: float = 0.05,
    seed: int = 0,
    draws: int = 2000,
    chains: int = 4,
    imputations: int = 20,
) -> ImputedResult:
    """Draw μ, Σ and the missing cells in turn (Tanner and Wong 1987), and test the mean against ``mu0``.

    The prior is |Σ|^(−(p + 1)/2), as in Schafer (1997), Analysis of Incomplete Multivariate Data, chapter 5.

    Parameters
    ----------
    data
        A DataFrame or an array. NaN marks a missing cell, which must be missing at random.
    mu0
        The mean under H₀, in order or by name; zero by default.
    alpha
        The level of the pooled test, and one less the confidence of the intervals.
    seed
        The seed of the random numbers.
    draws, chains
        Each of the chains keeps this many draws after a warm-up.
    imputations
        The number of completed data sets, over which the test is pooled.

    Returns
    -------
    Result
        With the posterior ``mean`` and ``cov``, and the pooled test's ``p_value``. Its method
        ``completed()`` gives the completed data sets.

    Examples
    --------
    >>> import numpy as np
    >>> from reprokit import stats
    >>> rows = np.random.default_rng(1).normal(size=(30, 2))
    >>> rows[:5, 1] = np.nan
    >>> stats.mcmc(rows, draws=100, imputations=5).completed().shape
    (5, 30, 2)
    """
    steps = Steps({"alpha": check_alpha(alpha), "seed": check_seed(seed)})
    steps.give("draws", check_count(draws, "draws", 20, MAX_CHAIN_DRAWS))
    steps.give("chains", check_count(chains, "chains", 1, MAX_CHAINS))
    steps.give(
        "imputations", check_count(imputations, "imputations", 3, min(MAX_IMPUTATIONS, draws * chains))
    )
    rows = Incomplete(as_sample(data, incomplete=True))
    target, low = as_vector(mu0, rows.sample.names, "mu0")
    departure = (rows.centre - target) + (rows.centre_low - low)
    require_comparable(departure, rows.scale)
    _require_posterior(rows)
    _require_affordable(rows, steps, _LEAST_WARMUP)
    start = fit(rows, "filled", 1e-6, 2000)
    # The chains forget their start at the rate at which EM converges.
    steps.give("warmup", max(_LEAST_WARMUP, 2 * len(start.changes)))
    _require_affordable(rows, steps, steps["warmup"])
    steps.give("mu0", target)
    run = _run(rows, start, steps, np.random.default_rng(seed))
    errors = _define_posterior(steps, rows, run)
    shifts, covs = np.array(run.means) * rows.scale, rows.cov_to_units(np.array(run.covs))
    define_pooled(steps, rows.centre, departure, shifts, covs)
    stride = -(-draws // _TRACE_POINTS)
    return ImputedResult(
        "mcmc",
        steps,
        hypothesis=f"H₀: the mean vector is μ₀ = {vector(target)}.",
        conclusion=_conclusion(steps),
        axes={"variables": rows.sample.names, "bounds": BOUNDS, "place": ("row", "variable")},
        notes=rows.notes(),
        warnings=_warnings(steps, start),
        digits=linalg.trusted_digits(100 * start.last.condition),
        standard_errors=errors | jackknife_errors(steps),
        details={
            "data": rows.sample.values.copy(),
            "patterns": rows.commonest_patterns(),
            "trace": rows.to_units(run.mean[:, :, ::stride].T).T,
            "stride": stride,
        },
    )


def _require_posterior(rows: Incomplete) -> None:
    if pairs := rows.unpaired():
        raise StatsError(
            f"no row has both of {listed(pairs, 5, 'or of')}, so the data cannot determine their covariance. "
            "Leave out one variable of each such pair.",
            option="variables",
        )
    if rows.counts.min() < rows.p + 3:
        name = rows.sample.names[rows.counts.argmin()]
        raise StatsError(
            f"too few values: '{name}' has {rows.counts.min()}, and with {counted(rows.p, 'variable')} each "
            f"needs at least {rows.p + 3} for Σ to have a posterior mean. Add rows or analyse fewer "
            "variables."
        )


def _require_affordable(rows: Incomplete, steps: Steps, warmup: int) -> None:
    draws, chains, imputations = steps["draws"], steps["chains"], steps["imputations"]
    p, cells = rows.p, (rows.n - rows.complete) * rows.p
    sizes = [
        ("draws", chains * draws * p * (p + 3) // 2, MAX_STORED, "keep"),
        ("imputations", imputations * (int(rows.missing.sum()) + p * p), MAX_STORED, "keep"),
        ("chains", chains * cells, MAX_STORED, "keep"),
        ("draws", chains * (draws + warmup) * (cells + p**3 // 10), MAX_WORK, "compute"),
    ]
    for option, size, most, verb in sizes:
        if size > most:
            raise StatsError(
                f"the chains would {verb} {size:,} numbers, and the limit is {most:,}. Lower {option}, or "
                "use em.",
                option=option,
            )


def _run(rows: Incomplete, start: Fit, steps: Steps, rng: np.random.Generator) -> _Chains:
    chains, draws, upper = steps["chains"], steps["draws"], np.triu_indices(rows.p)
    run = _Chains(np.empty((rows.p, chains, draws)), np.empty((len(upper[0]), chains, draws)), [], [], [])
    wanted = _imputation_times(chains, draws, steps["imputations"])
    mean, precision = _dispersed(rows, start, chains, rng)
    for t in range(-steps["warmup"], draws):
        try:
            filled = rows.draw(mean, precision, rng)
            sums, products = rows.statistics(mean, filled)
            centre, products = mean + sums / rows.n, products - sums[:, :, None] * sums[:, None, :] / rows.n
            for chain in wanted.get(t, ()):
                run.imputed.append(rows.cells(mean[chain], filled[chain]))
                run.means.append(centre[chain])
                run.covs.append(products[chain] / (rows.n - 1))
            mean, cov, precision = _draw_parameters(centre, products, rows.n, rng)
        except np.linalg.LinAlgError:
            raise StatsError(
                "a chain drifted to a singular covariance matrix, so the data are too sparse to give a "
                "proper posterior. Add rows, or leave out the variables with the most missing cells."
            ) from None
        if t >= 0:
            run.mean[:, :, t], run.cov[:, :, t] = mean.T, cov[:, upper[0], upper[1]].T
    return run


def _imputation_times(chains: int, draws: int, count: int) -> dict[int, list[int]]:
    """The chains that give an imputation at each iteration: as far apart as can be, ending at the last."""
    times: dict[int, list[int]] = {}
    each = -(-count // chains)
    for k in range(count):
        times.setdefault(draws - 1 - (k // chains) * (draws // each), []).append(k % chains)
    return times


def _dispersed(rows: Incomplete, start: Fit, chains: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Starts around EM's estimate, wider than the posterior so that R̂ can tell if they fail to mix."""
    mean = start.last.mean + 3 * rng.standard_normal((chains, rows.p)) / np.sqrt(rows.counts)
    white = linalg.whiten(linalg.cholesky_root(start.last.cov), np.eye(rows.p))
    return mean, white.T @ white * rng.uniform(0.5, 2, (chains, 1, 1))


def _draw_parameters(
    centre: Floats, products: Floats, n: int, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """Σ from the inverse Wishart by Bartlett's decomposition, μ from N(x̄, Σ/n), and Σ⁻¹."""
    chains, p = centre.shape
    bartlett = np.tril(rng.standard_normal((chains, p, p)), -1)
    bartlett[:, np.arange(p), np.arange(p)] = np.sqrt(rng.chisquare(n - 1 - np.arange(p), (chains, p)))
    upper = np.linalg.cholesky(products).mT
    root, white = np.linalg.solve(bartlett, upper), np.linalg.solve(upper, bartlett)
    mean = centre + np.einsum("cij,ci->cj", root, rng.standard_normal((chains, p))) / np.sqrt(n)
    return mean, root.mT @ root, white @ white.mT


def _define_posterior(steps: Steps, rows: Incomplete, run: _Chains) -> dict[str, Floats]:
    """Add what the draws say, and return its Monte Carlo standard errors."""
    of_mean, of_cov = diagnose(run.mean), Diagnostics(*(_square(v, rows.p) for v in diagnose(run.cov)))
    tails = (steps["alpha"] / 2, 1 - steps["alpha"] / 2)
    spread = run.mean.std(axis=(1, 2), ddof=1) * rows.scale
    given = {
        "n": rows.n,
        "p": rows.p,
        "complete_rows": rows.complete,
        "patterns": rows.patterns,
        "missing_cells": int(rows.missing.sum()),
        "mean": rows.to_units(run.mean.mean(axis=(1, 2))),
        "cov": rows.cov_to_units(_square(run.cov.mean(axis=(1, 2)), rows.p)),
        "se": spread,
        "intervals.credible": rows.to_units(np.quantile(run.mean, tails, axis=(1, 2))).T,
        "rhat": of_mean.rhat,
        "ess": of_mean.bulk,
        "ess_tail": of_mean.tail,
        "cov_rhat": of_cov.rhat,
        "cov_ess": of_cov.bulk,
        "max_rhat": max(of_mean.rhat.max(), of_cov.rhat.max()),
        "min_ess": min(size.min() for size in (of_mean.bulk, of_mean.tail, of_cov.bulk, of_cov.tail)),
        "cells": rows.places(),
        "imputed": np.array(run.imputed).T,
    }
    for name, value in given.items():
        steps.give(name, value)
    return {
        "mean": of_mean.error * rows.scale,
        "cov": rows.cov_to_units(of_cov.error),
        "se": spread / np.sqrt(2 * np.minimum(of_mean.bulk, of_mean.tail)),
        "intervals.credible": (np.array([quantile_error(run.mean, tail) for tail in tails]) * rows.scale).T,
    }


def _square(upper: Floats, p: int) -> Floats:
    matrix = np.empty((p, p))
    matrix[np.triu_indices(p)] = matrix.T[np.triu_indices(p)] = upper
    return matrix


def _conclusion(steps: Steps) -> str:
    figures = (
        f"Pooled over {steps['imputations']} imputations, F = {number(steps['f'])} on {steps['df1']} and "
        f"{number(steps['df2'], 4)} degrees of freedom (p = "
        f"{probability(steps['p_value'], steps['log10_p'])})"
    )
    level = f"at the {percent(steps['alpha'])} level"
    if steps["reject"]:
        return f"{figures}, so H₀ is rejected {level}: the mean vector differs from μ₀."
    return f"{figures}, so H₀ is not rejected {level}: the data do not show that the mean differs from μ₀."


def _warnings(steps: Steps, start: Fit) -> tuple[str, ...]:
    warnings = []
    if steps["max_rhat"] > _GOOD_RHAT or steps["min_ess"] < _GOOD_ESS:
        warnings.append(
            f"The chains may not have converged: the largest R̂ is {steps['max_rhat']:.3f} and the least "
            f"effective sample size is {steps['min_ess']:,.0f}, where at most {_GOOD_RHAT} and at least "
            f"{_GOOD_ESS} are wanted. Raise draws."
        )
    if steps["min_ess"] < 2 * steps["imputations"]:
        warnings.append(
            "The imputations are too close together in the chains to be independent, so the pooled test and "
            "intervals may be too sure. Raise draws."
        )
    if not start.converged:
        warnings.append(
            f"EM had not converged in {len(start.changes):,} iterations, so nearly all information on some "
            "parameter is missing, and the posterior may be improper."
        )
    return tuple(warnings)
