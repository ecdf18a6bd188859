"""Quantiles and tail areas of the distributions that the tests use."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.errors import StatsError
from .._core.steps import Steps
from .._core.text import listed, number, percent, probability
from ._criteria import CRITERIA, CRITERION_NAMES, CRITERION_SYMBOLS, SEED, null_distribution
from ._inputs import check_alpha, check_choice
from ._result import Result
from ._tables import MAX_SIZE, distinct_numbers, labels
from ._tails import (
    Tail,
    chi2_quantile,
    chi2_tail,
    f_quantile,
    f_tail,
    t_quantile,
    t_tail,
    two_sided_t_tail,
)

PARAMETERS = {
    "t": ("df",),
    "chi2": ("df",),
    "f": ("df1", "df2"),
    "t2": ("p", "df_error"),
    **dict.fromkeys(CRITERIA, ("p", "df_hypothesis", "df_error")),
}
SYMBOLS = {"t": "t", "chi2": "χ²", "f": "F", "t2": "T²", **CRITERION_SYMBOLS}

_MAY_BE_INFINITE = {("t", "df"), ("f", "df2"), ("t2", "df_error")}
_LEAST_DF = 0.1


@dataclass(frozen=True)
class Law:
    """One distribution, whatever its family."""

    tail: Callable[[float], Tail]
    critical: Callable[[float], float]
    route: str
    digits: float = 10.0
    standard_error: Callable[[float], float | None] = lambda p_value: None


def distribution(
    family: str,
    *,
    alpha: Any = 0.05,
    statistic: Any = None,
    df: float | None = None,
    df1: float | None = None,
    df2: float | None = None,
    p: int | None = None,
    df_hypothesis: float | None = None,
    df_error: float | None = None,
) -> Result:
    """The ``critical`` value at each ``alpha``, and the ``p_value`` of each ``statistic``.

    Both are of the upper tail, but for Wilks' lambda, which rejects when it is small. A number gives a
    number, and a list gives a vector.

    Parameters
    ----------
    family
        ``"t"``, ``"chi2"``, ``"f"``, ``"t2"``, or a criterion of MANOVA: ``"pillai"``, ``"wilks"``,
        ``"hotelling_lawley"`` (tr E⁻¹H) or ``"roy"`` (the largest root of E⁻¹H).
    alpha
        The tail areas whose critical values are wanted.
    statistic
        The values whose tail areas are wanted.
    df
        The degrees of freedom of t or χ².
    df1, df2
        Those of F.
    p, df_error
        The variables and error degrees of freedom of T² (n − 1 for one sample) or of a criterion.
    df_hypothesis
        A criterion's hypothesis degrees of freedom, which may be fractional.

    Returns
    -------
    Result
        With ``critical``, ``p_value``, and the ``route`` by which they were computed.

    Examples
    --------
    >>> from reprokit import stats
    >>> round(stats.distribution("t", df=19, alpha=0.025).critical, 3)
    2.093
    """
    given = {"df": df, "df1": df1, "df2": df2, "p": p, "df_hypothesis": df_hypothesis, "df_error": df_error}
    parameters = _parameters(family, given)
    levels = np.array([check_alpha(level) for level in distinct_numbers(alpha, "alpha")])
    steps = Steps({"family": family, **parameters, "alpha": levels if np.ndim(alpha) else levels[0]})
    steps.define("_law", lambda s: law(family, s))
    steps.define("route", lambda s: s["_law"].route)
    named = f"{SYMBOLS[family]}({', '.join(f'{{{name}}}' for name in parameters)}"
    steps.define("critical", lambda s: _each(s["_law"].critical, s["alpha"]), f"{named}; {{alpha}})")
    axes = {"alpha": labels("alpha", levels)}
    if statistic is not None:
        values = _statistics(family, parameters, statistic)
        axes["statistic"] = labels("statistic", values)
        steps.give("statistic", values if np.ndim(statistic) else values[0])
        formula = f"P({named}) {'<' if family == 'wilks' else '>'} {{statistic}})"
        _define_tails(steps, "", lambda s, x: s["_law"].tail(x), formula)
        if family == "t":
            _define_tails(
                steps, "two_sided.", lambda s, x: two_sided_t_tail(x, s["df"]), "P(|t({df})| > |{statistic}|)"
            )
    errors = _standard_errors(steps)
    if errors:
        steps.give("seed", SEED)
    return Result(
        "distribution",
        steps,
        conclusion=_conclusion(steps),
        axes=axes,
        notes=(f"The distribution is {steps['route']}.",),
        warnings=_warnings(steps),
        digits=steps["_law"].digits,
        standard_errors=errors,
    )


def law(family: str, values: Steps | Result) -> Law:
    """The distribution at the parameters that ``values`` holds."""
    if family in CRITERIA:
        null = null_distribution(family, values["p"], values["df_hypothesis"], values["df_error"])
        return Law(null.tail, null.critical, null.route, null.digits, null.standard_error)
    if family == "t":
        df = values["df"]
        route = "exact: the normal distribution" if math.isinf(df) else "exact: an incomplete beta function"
        return Law(lambda x: t_tail(x, df), lambda alpha: t_quantile(alpha, df), route)
    if family == "chi2":
        df = values["df"]
        route = "exact: an incomplete gamma function"
        return Law(lambda x: chi2_tail(x, df), lambda alpha: chi2_quantile(alpha, df), route, _digits(df))
    if family == "f":
        df1, df2, scale, route = values["df1"], values["df2"], 1.0, "exact: an incomplete beta function"
    else:
        df1, df2 = values["p"], values["df_error"] - values["p"] + 1
        scale = df1 if math.isinf(df2) else df1 * values["df_error"] / df2
        route = f"exact: {number(scale)} times F({number(df1)}, {number(df2)})"
    if math.isinf(df2):
        route = "exact: an incomplete gamma function"
    return Law(
        lambda x: f_tail(x / scale, df1, df2),
        lambda alpha: scale * f_quantile(alpha, df1, df2),
        route,
        _digits(df1),
    )


def _digits(df: float) -> float:
    """A tail area is the exponential of a difference of terms as large as the degrees of freedom."""
    return min(10.0, 14.5 - math.log10(df))


def title(values: Steps | Result) -> str:
    """The distribution in words, as in "F(3, 17)"."""
    family = values["family"]
    shown = [number(values[name], 7) for name in PARAMETERS[family]]
    if family in CRITERIA:
        return (
            f"{CRITERION_NAMES[family]} with p = {shown[0]}, and {shown[1]} hypothesis and {shown[2]} error "
            "degrees of freedom"
        )
    return f"{SYMBOLS[family]}({', '.join(shown)})"


def _parameters(family: str, given: Mapping[str, Any]) -> dict[str, float]:
    check_choice(family, list(PARAMETERS), "family")
    needed = PARAMETERS[family]
    for name in (name for name, value in given.items() if value is not None and name not in needed):
        raise StatsError(f"the family {family} has no {name}. It takes {listed(needed)}.", option=name)
    absent = [name for name in needed if given[name] is None]
    if absent:
        raise StatsError(f"the family {family} needs {listed(absent)}.", option="family")
    parameters = {name: _parameter(family, name, given[name]) for name in needed}
    if family == "t2" and parameters["df_error"] < parameters["p"]:
        raise StatsError(
            f"df_error is {number(parameters['df_error'])}, but T² needs at least p = {parameters['p']}.",
            option="df_error",
        )
    return parameters


def _parameter(family: str, name: str, given: Any) -> float:
    if np.ndim(given):
        raise StatsError(f"{name} must be one number.", option=name)
    value = float(distinct_numbers(given, name)[0])
    infinite = (family, name) in _MAY_BE_INFINITE
    if infinite and value == math.inf:
        return value
    least = 1 if name == "p" else _LEAST_DF
    if not least <= value <= MAX_SIZE or (name == "p" and not value.is_integer()):
        raise StatsError(
            f"{name} is {number(value, 15)}, but must be a {'whole ' * (name == 'p')}number from {least} to "
            f"{number(MAX_SIZE)}{', or inf' * infinite}.",
            option=name,
        )
    return int(value) if value.is_integer() else value


def _statistics(family: str, parameters: Mapping[str, float], statistic: Any) -> Any:
    values = distinct_numbers(statistic, "statistic")
    low, high, allowed = 0.0, math.inf, "finite and not negative"
    if family == "t":
        low, allowed = -math.inf, "finite"
    elif family == "wilks":
        low, high, allowed = math.ulp(0), 1.0, "above 0 and at most 1"
    elif family == "pillai":
        rank = min(
            parameters["p"], parameters["df_hypothesis"] if parameters["df_hypothesis"] % 1 == 0 else math.inf
        )
        high, allowed = math.nextafter(rank, 0), f"at least 0 and below {rank}, the number of roots"
    for value in values[(values < low) | (values > high) | np.isinf(values)][:1]:
        raise StatsError(
            f"statistic is {number(value, 15)}, but {SYMBOLS[family]} is {allowed}.", option="statistic"
        )
    return values


def _each(function: Callable[[float], Any], values: Any) -> Any:
    return np.array([function(float(x)) for x in values]) if np.ndim(values) else function(float(values))


def _define_tails(steps: Steps, prefix: str, tail: Callable[[Steps, float], Tail], formula: str) -> None:
    tails = f"_{prefix}tails"
    steps.define(tails, lambda s: np.array(_each(lambda x: tail(s, x), s["statistic"])).T)
    steps.define(f"{prefix}p_value", lambda s: s[tails][0], formula)
    steps.define(f"{prefix}log10_p", lambda s: s[tails][1])


def _standard_errors(steps: Steps) -> dict[str, Any]:
    """Those of a simulation. A critical value's is how far it moves when α moves by its own."""
    null: Law = steps["_law"]
    if null.standard_error(0.5) is None:
        return {}

    def moved(alpha: float) -> float:
        return null.critical(alpha + min(null.standard_error(alpha) or 0.0, (1 - alpha) / 2))

    errors = {"critical": abs(_each(moved, steps["alpha"]) - steps["critical"])}
    if "p_value" in steps:
        errors["p_value"] = _each(null.standard_error, steps["p_value"])
        errors["log10_p"] = errors["p_value"] / (steps["p_value"] * math.log(10))
    return errors


def _warnings(steps: Steps) -> tuple[str, ...]:
    size = np.abs(steps["critical"])
    beyond = np.any(size > 1e300) or (steps["family"] != "t" and np.any(size < 1e-300))
    return (
        "A critical value is beyond the range of floating-point numbers, and what is shown is only a bound.",
    ) * bool(beyond)


def _conclusion(steps: Steps) -> str:
    def first(name: str) -> float:
        return float(np.ravel(steps[name])[0])

    side, beyond = ("lower", "below") if steps["family"] == "wilks" else ("upper", "above")
    text = f"For {title(steps)}, the {side} {percent(first('alpha'))} point is {number(first('critical'))}"
    if "statistic" in steps:
        area = probability(first("p_value"), first("log10_p"))
        text += f", and the area {beyond} {number(first('statistic'), 10)} is {area}"
    return f"{text}."
