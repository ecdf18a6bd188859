"""The conventions and the mistakes that the models share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._core.steps import Steps
from ..._declare.job import Job
from ..._declare.method import Alternative
from ...stats._models.inference import exponential
from ...stats._result import Result


def replacing(
    result: Result, cause: str, name: str, values: Callable[[], dict[str, Any]], *programs: str
) -> Alternative:
    """The result with other values in some steps' places, which are computed only if they are needed."""
    return Alternative(cause, name, lambda: result.steps.replace(values()), programs)


def of_coefficients(
    job: Job[Any], result: Result, compute: Callable[[Job[Any]], Result]
) -> Iterator[Alternative]:
    if ratios := result.details["ratios"]:
        yield from _of_ratios(result, ratios)
    design = result.details["design"]
    factors = [variable for variable in design.variables if variable.label in design.levels]
    if factors:
        last = {variable.column: [design.levels[variable.label][-1]] for variable in factors}
        name = "each factor's last level as its baseline"
        yield Alternative(
            "baseline", name, lambda: compute(job.with_options(levels=last)), ("sas", "spss", "papers")
        )
        yield from _as_ordered(
            result, [each.label for each in factors if len(design.levels[each.label]) == 2]
        )
    if "terms.df" in result and any(len(term.variables) > 1 for term in design.terms):
        yield from _of_types(result)


def _as_ordered(result: Result, factors: list[str]) -> Iterator[Alternative]:
    """R codes an ordered factor of two levels as ±1/√2, which scales its coefficient if uncrossed."""
    names = result.axes["coefficients"]
    alone = tuple(each for each in factors if not any(":" in name and each in name for name in names))
    scale = np.array([0.5**0.5 if name.startswith(alone) else 1 for name in names])

    def values() -> dict[str, Any]:
        return {name: result[name] * scale for name in ("coefficients", "coefficients.se")}

    if alone and len(scale) == len(result["coefficients"]):
        yield replacing(
            result, "baseline", "the linear contrast of an ordered factor of two levels", values, "r"
        )


def _of_ratios(result: Result, ratios: str) -> Iterator[Alternative]:
    beta, interval = result["coefficients"], result["coefficients.interval"]
    logs = {ratios: beta, f"{ratios}.interval": interval, f"{ratios}.se": result["coefficients.se"]}
    yield replacing(result, "not_exponentiated", "the coefficient in place of its exponential", lambda: logs)
    raised = {"coefficients": result[ratios], "coefficients.interval": result[f"{ratios}.interval"]}
    yield replacing(
        result, "exponentiated", "the ratio in place of its logarithm, the coefficient", lambda: raised
    )
    name = "the inverted ratio, as from the other reference level or the other outcome"
    yield replacing(result, "inverted", name, partial(inverted, result))
    yield replacing(
        result,
        "standard_error",
        "the exponential of the coefficient's standard error",
        lambda: {f"{ratios}.se": exponential(result["coefficients.se"])},
    )


def inverted(result: Result) -> dict[str, Any]:
    return {"coefficients": -result["coefficients"]}


def _of_types(result: Result) -> Iterator[Alternative]:
    tests = result.steps["_tests"]

    def testing(**changes: Any) -> Steps:
        return result.steps.replace({"_tests": replace(tests, **changes)})

    for other in {1, 2, 3} - {tests.type}:
        programs = ("sas", "spss", "stata") if other == 3 else ()
        yield Alternative(
            "type", f"tests of type {other}", partial(testing, type=other), (*programs, "papers")
        )
    name = "tests of type 3 on treatment coding, which test each term at the other factors' baselines"
    yield Alternative("type", name, partial(testing, type=3, sum_to_zero=False), ("papers",))


def of_covariance(result: Result, unscaled: tuple[str, ...] = ()) -> Iterator[Alternative]:
    """``unscaled`` lists the programs whose clustered errors lack the factor G/(G − 1)."""
    kind, clusters, covariances = (result.details[key] for key in ("vcov", "clusters", "covariances"))
    n, k = result["n"], len(result["coefficients"])

    def using(name: str, cov: Callable[[], np.ndarray], *programs: str) -> Alternative:
        return replacing(result, "standard_error", name, lambda: {"_cov": cov()}, *programs)

    def scaled(factor: float) -> Callable[[], np.ndarray]:
        return lambda: factor * covariances.robust("hc0", clusters)

    if kind is None:
        yield using("robust standard errors", scaled(1))
        return
    yield using("plain standard errors, which are not robust", lambda: covariances.plain)
    if clusters is None:
        yield using("robust errors with the factor n/(n − 1)", scaled(n / (n - 1)), "stata", "papers")
        for other in ("hc0", "hc1", "hc2", "hc3"):
            if other != kind:
                yield using(
                    f"robust errors of the kind {other.upper()}", partial(covariances.robust, other), "papers"
                )
        return
    yield using("robust errors that ignore the clusters", partial(covariances.robust, kind))
    count = result["clusters"]
    yield using("clustered errors with no factor G/(G − 1)", scaled((count - 1) / count), *unscaled, "papers")
    if kind == "hc0":
        name = "clustered errors with fixest's further factor (n − 1)/(n − k)"
        yield using(name, scaled((n - 1) / (n - k)), "r", "statsmodels", "papers")
    else:
        yield using("clustered errors with only the factor G/(G − 1)", scaled(1), "stata", "papers")
