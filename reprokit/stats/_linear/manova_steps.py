"""The steps of one test in a multivariate analysis of variance, and of the model as a whole."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from .._criteria import CRITERIA, NullDistribution, null_distribution
from .._tails import Tail, define_p_value, f_tail, two_sided_t_tail
from . import criteria
from .fit import Fit


@dataclass(frozen=True, eq=False)
class Test:
    """``effects`` is Z with Z′Z = H. ``responses`` has a row for each combination of responses tested."""

    name: str
    effects: Floats
    responses: Floats | None = None

    @property
    def p(self) -> int:
        return self.effects.shape[1] if self.responses is None else len(self.responses)

    def null(self, s: Steps, criterion: str) -> NullDistribution:
        try:
            return null_distribution(criterion, self.p, s[f"{self.name}.df"], s["df_error"])
        except StatsError as error:
            raise StatsError(f"{self.name}: {error.message}", option="approximation") from None


def define_model(steps: Steps, fit: Fit) -> None:
    """E, the coefficients with their t tests, and how much of each response the model explains."""
    one = len(fit.design.responses) == 1
    beta, spread = fit.coefficients()
    total = fit.total()
    intercept = list(fit.design.terms[: fit.design.intercept])
    explained = np.sum(fit.extra(fit.design.terms[len(intercept) :], intercept)[0] ** 2, axis=0)

    def each(values: Floats) -> Floats | float:
        return float(values[0]) if one else values

    steps.give("df_error", fit.df_error)
    steps.give("df_model", fit.rank - fit.design.intercept)
    steps.give("df_total", fit.n - fit.design.intercept)
    steps.give("e", fit.error_root.T @ fit.error_root)
    steps.give("total", total)
    steps.give("ss_model", each(explained))
    steps.define("ss_error", lambda s: each(np.diag(s["e"])), "diag({e})")
    steps.define("ss_total", lambda s: each(np.diag(s["total"])), "diag({total})")
    steps.define("ms_error", lambda s: s["ss_error"] / s["df_error"], "{ss_error} / {df_error}")
    steps.define("cov", lambda s: s["e"] / s["df_error"], "{e} / {df_error}")
    steps.define("residual_sd", lambda s: np.sqrt(s["ms_error"]), "√{ms_error}")
    steps.define("r_squared", lambda s: s["ss_model"] / s["ss_total"], "{ss_model} / {ss_total}")
    steps.define(
        "adjusted_r_squared",
        lambda s: 1 - (1 - s["r_squared"]) * s["df_total"] / s["df_error"],
        "1 − (1 − {r_squared}) × {df_total} / {df_error}",
    )
    if one and steps["df_model"]:
        steps.define("ms_model", lambda s: s["ss_model"] / s["df_model"], "{ss_model} / {df_model}")
        _define_f_test(steps, "", "ms_model", "ms_error", "df_model")
    steps.give("coefficients", beta)
    steps.define("coefficients.se", lambda s: np.outer(spread, s["residual_sd"]))
    steps.define(
        "coefficients.t",
        lambda s: s["coefficients"] / s["coefficients.se"],
        "{coefficients} / {coefficients.se}",
    )
    steps.define("_t_tails", lambda s: _t_tails(s["coefficients.t"], s["df_error"]))
    steps.define(
        "coefficients.p_value", lambda s: s["_t_tails"][..., 0], "P(|t({df_error})| > |{coefficients.t}|)"
    )
    steps.define("coefficients.log10_p", lambda s: s["_t_tails"][..., 1])


def define_test(steps: Steps, fit: Fit, test: Test, approximation: str) -> None:
    """H, the eigenvalues of E⁻¹H and the four criteria. A test of one response also has its F test."""
    name, effects, root, e = test.name, test.effects, fit.error_root, "e"
    steps.give(f"{name}.df", len(effects))
    if not len(effects):
        return
    if (m := test.responses) is not None:
        effects, root, e = effects @ m.T, linalg.qr_root(root @ m.T), f"{name}.e"
        steps.define(e, lambda s: m @ s["e"] @ m.T if s.changed("e") else root.T @ root, "M {e} M′")
    steps.give(f"{name}.h", effects.T @ effects)
    steps.define(
        f"{name}.eigenvalues",
        criteria.eigenvalues_rule(e, f"{name}.h", root, effects),
        f"eigenvalues of {{{e}}}⁻¹ {{{name}.h}}",
    )
    if test.p == 1:
        _define_anova(steps, name, e)
    for criterion in CRITERIA:
        _define_criterion(steps, test, criterion, approximation)


def _define_anova(steps: Steps, name: str, e: str) -> None:
    ss, ms, error = f"{name}.ss", f"{name}.ms", "ms_error" if e == "e" else f"_{name}.ms_error"
    steps.define(ss, lambda s: s[f"{name}.h"][0, 0], f"{{{name}.h}}")
    steps.define(ms, lambda s: s[ss] / s[f"{name}.df"], f"{{{ss}}} / {{{name}.df}}")
    if e != "e":
        steps.define(error, lambda s: s[e][0, 0] / s["df_error"])
    _define_f_test(steps, f"{name}.", ms, error, f"{name}.df")
    steps.define(f"{name}.eta_squared", lambda s: s[ss] / (s[ss] + s[error] * s["df_error"]))


def _define_f_test(steps: Steps, prefix: str, ms: str, error: str, df: str) -> None:
    f = f"{prefix}f"
    steps.define(f, lambda s: s[ms] / s[error], "" if error.startswith("_") else f"{{{ms}}} / {{{error}}}")
    define_p_value(
        steps, prefix, lambda s: f_tail(s[f], s[df], s["df_error"]), f"P(F({{{df}}}, {{df_error}}) > {{{f}}})"
    )
    steps.define(f"{prefix}reject", lambda s: bool(s[f"{prefix}p_value"] < s["alpha"]))


def _define_criterion(steps: Steps, test: Test, criterion: str, approximation: str) -> None:
    name, eigenvalues, df = f"{test.name}.{criterion}", f"{test.name}.eigenvalues", f"{test.name}.df"
    # With one eigenvalue, F is exact.
    exact = approximation == "exact" and min(test.p, len(test.effects)) > 1

    def form(s: Steps) -> tuple[float, float, float]:
        return criteria.f_form(criterion, test.p, s[df], s["df_error"], sas=approximation == "sas")

    def f(s: Steps) -> float:
        if s.changed(name):
            return form(s)[2] * criteria.odds_of_value(criterion, s[name], test.p, s[df])
        return form(s)[2] * criteria.odds_of(criterion, s[eigenvalues], int(s[df]))

    def tail(s: Steps) -> Tail:
        if exact:
            return test.null(s, criterion).tail(s[name])
        if math.isnan(s[f"{name}.f"]):
            return Tail(math.nan, math.nan)
        return f_tail(s[f"{name}.f"], s[f"{name}.df1"], s[f"{name}.df2"])

    steps.define(
        name,
        lambda s: criteria.criterion_of(criterion, s[eigenvalues]),
        criteria.FORMULAS[criterion].format(f"{{{eigenvalues}}}"),
    )
    steps.define(f"{name}.f", f, f"the F approximation to {{{name}}}")
    steps.define(f"{name}.df1", lambda s: form(s)[0])
    steps.define(f"{name}.df2", lambda s: form(s)[1])
    formula = f"P(F({{{name}.df1}}, {{{name}.df2}}) > {{{name}.f}})"
    define_p_value(steps, f"{name}.", tail, f"the exact tail area at {{{name}}}" if exact else formula)
    if not math.isnan(steps[f"{name}.p_value"]):
        steps.define(f"{name}.reject", lambda s: bool(s[f"{name}.p_value"] < s["alpha"]))
    steps.define(f"{name}.eta_squared", lambda s: _eta_squared(criterion, s[name], min(test.p, s[df])))


def _eta_squared(criterion: str, value: float, s: int) -> float:
    """Partial η² from each criterion, on s eigenvalues. With one, all are SS/(SS + SS of error)."""
    match criterion:
        case "pillai":
            return value / s
        case "wilks":
            return 1 - max(value, 0.0) ** (1 / s)
        case "hotelling_lawley":
            return value / (s + value)
    return value / (1 + value)


def _t_tails(t: Floats, df: float) -> Floats:
    tails = [(math.nan, math.nan) if math.isnan(x) else two_sided_t_tail(x, df) for x in t.ravel().tolist()]
    return np.reshape(tails, (*t.shape, 2))
