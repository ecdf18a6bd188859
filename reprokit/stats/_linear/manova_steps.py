"""The steps of one test in a multivariate analysis of variance."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from .._criteria import CRITERIA, MAX_EXACT_EIGENVALUES, NullDistribution, null_distribution
from .._tails import Tail, define_p_value, f_tail
from . import criteria
from .f_tests import define_f_test, define_ratio
from .model import Model
from .model_steps import each


@dataclass(frozen=True, eq=False)
class Test:
    """``effects`` is Z with Z′Z = H of all the responses.

    ``responses`` has a row for each combination of them that is tested, which ``columns`` names.
    """

    name: str
    effects: Floats
    columns: tuple[str, ...]
    responses: Floats | None = None

    @property
    def p(self) -> int:
        return len(self.columns)

    @property
    def df(self) -> int:
        return len(self.effects)

    @property
    def roots(self) -> int:
        """How many eigenvalues are not zero."""
        return min(self.p, self.df)

    @property
    def univariate(self) -> str:
        """The start of the names of each response's own test."""
        return f"{self.name}." if self.p == 1 else f"{self.name}.univariate."

    def factors(self, error_root: Floats) -> tuple[Floats, Floats]:
        """Z and R, with Z′Z = H and R′R = E of the combinations."""
        if self.responses is None:
            return self.effects, error_root
        return self.effects @ self.responses.T, linalg.qr_root(error_root @ self.responses.T)

    def null(self, s: Steps, criterion: str) -> NullDistribution:
        try:
            return null_distribution(criterion, self.p, s[f"{self.name}.df"], s["df_error"])
        except StatsError as error:
            raise StatsError(f"{self.name}: {error.message}", option="approximation") from None


def define_matrices(model: Model, test: Test) -> None:
    """H, and E where the test has its own."""
    steps, name = model.steps, test.name
    effects, root = test.factors(model.fit.error_root)
    if (m := test.responses) is not None:
        steps.define(f"{name}.e", lambda s: m @ s["e"] @ m.T if s.changed("e") else root.T @ root, "M {e} M′")
    steps.give(f"{name}.h", effects.T @ effects)


def define_criteria(model: Model, test: Test) -> None:
    """The eigenvalues of E⁻¹H, the four criteria, and the parameters of their distributions."""
    steps, name = model.steps, test.name
    effects, root = test.factors(model.fit.error_root)
    e = "e" if test.responses is None else f"{name}.e"
    steps.define(
        f"{name}.eigenvalues",
        criteria.eigenvalues_rule(e, f"{name}.h", root, effects),
        f"eigenvalues of {{{e}}}⁻¹ {{{name}.h}}",
    )
    model.axes[f"{name}.eigenvalues"] = [str(root + 1) for root in range(test.p)]
    for criterion in CRITERIA:
        _define_criterion(steps, test, criterion, model.settings.approximation)
    if test.p > 1:
        steps.give(f"{name}.s", test.roots)
        steps.give(f"{name}.m", (abs(test.p - test.df) - 1) / 2)
        steps.give(f"{name}.n", (model.fit.df_error - test.p - 1) / 2)


def define_univariate(steps: Steps, test: Test) -> None:
    """The F test of each response or combination by itself."""
    name, prefix = test.name, test.univariate
    steps.define(f"{prefix}ss", lambda s: each(np.diag(s[f"{name}.h"])), f"diag({{{name}.h}})")
    if test.responses is not None:
        steps.define(f"{prefix}ss_error", lambda s: each(np.diag(s[f"{name}.e"])), f"diag({{{name}.e}})")
        define_ratio(steps, f"{prefix}ms_error", f"{prefix}ss_error", "df_error")
    define_f_test(steps, prefix, f"{name}.df", "" if test.responses is None else prefix)
    if test.p == 1:
        steps.define(f"{name}.reject", lambda s: bool(s[f"{name}.p_value"] < s["alpha"]))


def _define_criterion(steps: Steps, test: Test, criterion: str, approximation: str) -> None:
    name, eigenvalues, df = f"{test.name}.{criterion}", f"{test.name}.eigenvalues", f"{test.name}.df"
    # With one eigenvalue, F is exact.
    exact = approximation == "exact" and test.roots > 1

    def form(s: Steps) -> tuple[float, float, float]:
        sas = criterion == "hotelling_lawley" and s["approximation"] == "sas"
        return criteria.f_form(criterion, test.p, s[df], s["df_error"], sas=sas)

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
    if criterion == "roy" and test.roots > 1 and not exact:
        _define_exact_roy(steps, test)
    elif not math.isnan(steps[f"{name}.p_value"]):
        steps.define(f"{name}.reject", lambda s: bool(s[f"{name}.p_value"] < s["alpha"]))
    steps.define(f"{name}.eta_squared", lambda s: _eta_squared(criterion, s[name], min(test.p, s[df])))


def _define_exact_roy(steps: Steps, test: Test) -> None:
    """Roy's F gives only a lower bound of p, so the root's own distribution decides, if it can be had."""
    name = f"{test.name}.roy"
    if test.roots <= MAX_EXACT_EIGENVALUES:
        formula = f"the exact tail area at {{{name}}}"
        define_p_value(steps, f"{name}.exact.", lambda s: test.null(s, "roy").tail(s[name]), formula)
        steps.define(f"{name}.reject", lambda s: bool(s[f"{name}.exact.p_value"] < s["alpha"]))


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
