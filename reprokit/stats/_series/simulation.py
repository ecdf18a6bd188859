"""Series drawn from a fitted autoregression: the coverage of its regions, and a bootstrap test."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Floats
from ..._core.steps import Steps
from .._inputs import check_count, check_seed
from .._shared_steps import around
from .._tails import Tail, define_p_value, share_error
from . import var1

# A simulation takes about draws × rows × p × max(p, 25) operations for each model.
MAX_SIMULATION_WORK = 2 * 10**10
MAX_SERIES = 1_000_000

# The values of φ for which Φ = φI is simulated beside the fitted model.
COMPARED = (-0.25, 0.0, 0.25, 0.5, 0.75)

_DEFAULT_DRAWS = 1000
_DEFAULT_WORK = 4 * 10**8
_LONGEST = 2000


class Plan(NamedTuple):
    length: int
    draws: int
    seed: int


def plan_simulation(n: int, p: int, draws: int | None, seed: int) -> Plan:
    length = min(n, max(_LONGEST, 50 * p))
    work = length * p * max(p, 25)
    if draws is None:
        draws = min(_DEFAULT_DRAWS, _DEFAULT_WORK // work // 100 * 100)
    draws = check_count(draws, "draws", 0, min(MAX_SERIES, MAX_SIMULATION_WORK // work))
    return Plan(length, draws, check_seed(seed))


def simulate(steps: Steps, plan: Plan) -> tuple[Floats, dict[str, Any]]:
    """Add the simulated quantities. Returns every model's coverage, and the standard errors."""
    p, alpha = steps["p"], steps["alpha"]
    models = [steps["_white_phi"], *(phi * np.eye(p) for phi in COMPARED)]
    simulated = var1.simulate(models, *plan)
    shares = var1.coverage(simulated, plan.length, p, alpha)
    steps.give("seed", plan.seed)
    steps.give("draws", plan.draws)
    steps.give("coverage", shares[0, 1])
    steps.give("naive.coverage", shares[0, 0])
    errors = {name: share_error(steps[name], plan.draws) for name in ("coverage", "naive.coverage")}
    if plan.length == steps["n"] and alpha * (plan.draws + 1) >= 1:
        errors |= _define_bootstrap(steps, np.sort(simulated[0, :, 1]))
    return shares, errors


def _define_bootstrap(steps: Steps, ordered: Floats) -> dict[str, Any]:
    """The corrected statistic against its simulated values, among which it counts itself."""
    draws = len(ordered)

    def point(alpha: float) -> float:
        return ordered[-min(max(math.floor(alpha * (draws + 1)), 1), draws)]

    def tail(s: Steps) -> Tail:
        share = (1 + np.count_nonzero(ordered >= s["statistic"])) / (draws + 1)
        return Tail(share, math.log10(share))

    steps.define("bootstrap.critical", lambda s: point(s["alpha"]))
    define_p_value(steps, "bootstrap.", tail)
    steps.define("bootstrap.reject", lambda s: bool(s["statistic"] > s["bootstrap.critical"]))
    steps.define(
        "intervals.bootstrap",
        lambda s: around(s["mean"], np.sqrt(s["bootstrap.critical"]) * s["se"]),
        "{mean} ± √{bootstrap.critical} × {se}",
    )
    alpha, step = steps["alpha"], share_error(steps["alpha"], draws)
    critical = (point(alpha - step) - point(alpha + step)) / 2
    ends = critical / (2 * np.sqrt(steps["bootstrap.critical"])) * steps["se"]
    p_value = share_error(steps["bootstrap.p_value"], draws)
    return {
        "bootstrap.critical": critical,
        "bootstrap.p_value": p_value,
        "bootstrap.log10_p": p_value / steps["bootstrap.p_value"] / math.log(10),
        "intervals.bootstrap": np.column_stack([ends, ends]),
    }
