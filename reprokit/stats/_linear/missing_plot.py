"""The missing-plot technique in a multivariate linear model, and the adjustment of its test.

Equation numbers are those of Kshirsagar, Effect of a missing observation on Hotelling's generalized T₀².
"""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import listed, row_list, shortened
from .._criteria import CRITERION_SYMBOLS, NullDistribution, null_distribution
from .._inputs import check_alpha, check_choice, check_count, check_seed
from .._result import Result
from .._tails import define_p_value, share_error
from . import criteria, hypotheses
from . import missing_words as words
from .cells import Cells, read_cells
from .design import Design
from .fit import Fit, Linear, model_rows
from .formula import Term, parse_formula
from .levels import simulate_levels
from .table import as_table

TRACE = "hotelling_lawley"
CRITERIA = (TRACE, "wilks", "pillai")
TESTS = ("naive", "adjusted", "correct")
DRAWS = 20_000


def missing_plot(
    formula: str,
    data: Any,
    test: Any = "all",
    *,
    criterion: Literal["hotelling_lawley", "wilks", "pillai"] = "hotelling_lawley",
    alpha: float = 0.05,
    draws: int = DRAWS,
    seed: int = 0,
) -> Result:
    """Fill the rows whose responses are all missing, and test a hypothesis in three ways.

    The filled table gives the correct E and β̂, but too large an H. The ``naive`` test ignores that,
    the ``adjusted`` one allows for it by (6.3), and the ``correct`` one uses the observed rows alone.

    Parameters
    ----------
    formula
        The model in R's syntax.
    data
        A DataFrame, or a mapping from names to columns. A missing observation has its factors and covariates,
        and no responses.
    test
        A term, "all" for β = 0, or a matrix L for Lβ = 0.
    criterion
        The criterion of the three tests.
    alpha
        The nominal significance level.
    draws, seed
        The number of simulated samples that measure each test's true level, and their seed.

    Returns
    -------
    Result
        The ``filled`` values, the matrices of both tables, and each test, as in ``"correct.p_value"``.

    Examples
    --------
    >>> data = {"block": list("aaabbb"), "variety": list("uvwuvw"), "y": [10, 12, 15, 11, 15, None]}
    >>> missing_plot("y ~ block + variety", data, "variety", draws=0).filled.round(2).tolist()
    [[17.0]]
    """
    check_choice(criterion, CRITERIA, "criterion")
    draws, seed = check_count(draws, "draws", 0), check_seed(seed)
    table = as_table(data)
    cells = read_cells(parse_formula(formula, table), table, missing=True)
    design = Design.of(cells)
    observed = Fit.of(design, cells)
    absent = _missing_rows(observed, cells)
    observed.require_usable()
    filled = observed.extended(absent.weights, observed.deviations(absent))
    term, linear = _hypothesis(test, filled)

    steps = Steps({"n": observed.n, "p": len(design.responses), "alpha": check_alpha(alpha)})
    steps.give("rows", np.array(list(cells.missing)))
    _define_fill(steps, observed, filled, absent)
    _define_matrices(steps, observed, filled, linear)
    _define_adjustment(steps, observed, filled, linear)
    _define_tests(steps, criterion)
    _define_levels(steps, criterion, draws, seed)

    # (3.7) as printed, x′(X′X)⁻¹Xₑ′Yₑ, is (I − B) times the fill, where B is the missing rows' hat matrix.
    spread = filled.spread(absent)
    unscaled = steps["filled"] - spread.T @ (spread @ steps["filled"])
    misfilled = steps.replace({"filled": unscaled})
    nulls = {name: _null(steps, criterion, name) for name in TESTS}
    eigenvalues = (
        criteria.eigenvalues_digits(values, steps["df"])
        for values in (steps["weights"] - 1, steps["_eigenvalues"])
    )
    own = min(observed.digits(), *eigenvalues)
    return Result(
        "missing-plot",
        steps,
        hypothesis=f"H₀: {words.claim(test, term)}, in the model {shortened(design.formula.text, 300)}.",
        conclusion=words.conclusion(steps, simulated=not level_is_computed(steps, criterion)),
        axes={
            "responses": design.responses,
            "missing": [f"row {row}" for row in cells.missing],
            "coefficients": design.coefficients,
        },
        notes=words.notes(steps, observed, nulls, criterion),
        warnings=words.warnings(steps, observed),
        digits=min(own, *map(criteria.route_digits, nulls.values())),
        better_digits={name: own for name in steps if name.partition(".")[0] not in TESTS},
        standard_errors=_standard_errors(steps, nulls, criterion),
        details={
            "design": design,
            "criterion": criterion,
            "term": term and term.label,
            "matrix": filled.matrix(linear),
            "cells": [cell for cell, _ in cells.missing.values()],
            "unscaled_fill": unscaled,
            "unscaled_e": misfilled["e_filled"],
            "unscaled_beta": misfilled["coefficients_filled"],
        },
    )


def naive_level(p: int, df_error: int, weights: Floats, alpha: float) -> float:
    """The true level of the naive Lawley-Hotelling test by (6.5), when H = Σ wᵢzᵢzᵢ′."""
    a1, a2 = float(weights.sum()), float(weights @ weights)
    critical = null_distribution(TRACE, p, len(weights), df_error).critical(alpha)
    return null_distribution(TRACE, p, a1**2 / a2, df_error).tail(a1 / a2 * critical).p


def _missing_rows(observed: Fit, cells: Cells) -> Linear:
    """The expected values of the missing rows, which the observed ones must determine."""
    if not cells.missing:
        raise StatsError(
            f"no observation is missing: no row is empty in all of {listed(cells.formula.responses)}. Give "
            "each missing plot a row with its factors and empty responses, or use manova for complete data.",
            option="data",
        )
    design = observed.design
    rows = np.vstack(list(model_rows(design, cells, list(cells.missing.values()))))
    x = rows[:, 1 : 1 + len(design.coefficients)]
    absent = Linear(x, np.full(len(x), float(design.leads_with_constant)))
    lost = np.array(list(cells.missing))[~observed.estimable(absent)]
    if lost.size:
        raise StatsError(
            f"the fill of {row_list(lost)} is not estimable: in the observed rows "
            f"{hypotheses.aliasing(observed)}. Simplify the model, or take these rows out of the design with "
            "the data set's 'filter'.",
            option="formula",
        )
    # The variance of a fill is b/(1 − b), so beyond this the leverage cannot be told from 1.
    remote = np.array(list(cells.missing))[np.linalg.norm(observed.spread(absent), axis=0) > 1e6]
    if remote.size:
        raise StatsError(
            f"the covariates of {row_list(remote)} are so far from the observed rows' that there is no "
            "meaningful fill. Check them for a slip.",
            option="data",
        )
    return absent


def _hypothesis(test: Any, filled: Fit) -> tuple[Term | None, Linear]:
    """A term is tested as the complete design would test it, after the terms that do not contain it."""
    design = filled.design
    if not isinstance(test, str):
        matrix = hypotheses.weight_rows(test, design.coefficients, "coefficient", "test", "test")
        return None, hypotheses.require_testable(filled, filled.linear(matrix), "test", "test")
    if test == "all":
        return None, filled.extra(design.terms, [])[1]
    term = design.find_term(test, "test")
    linear = filled.extra([term], hypotheses.adjusted_for(design, [term], 2))[1]
    if not len(linear.weights):
        raise StatsError(
            f"the effect of {term.label} is not estimable: it is confounded with the other terms. Leave out "
            "the terms that determine it.",
            option="test",
        )
    return term, linear


def _define_fill(steps: Steps, observed: Fit, filled: Fit, absent: Linear) -> None:
    """The fill that minimises tr E, which is the fitted value from the observed rows, and its table."""

    def refit(s: Steps) -> Fit:
        if s.changed("filled"):
            return observed.extended(absent.weights, s["filled"] - observed.origin)
        return filled

    steps.give("leverage", np.sum(filled.spread(absent) ** 2, axis=0))
    steps.give("filled", observed.estimate(absent))
    steps.define("_filled", refit)
    steps.give("coefficients", observed.coefficients()[0])
    steps.define("coefficients_filled", lambda s: s["_filled"].coefficients()[0])
    steps.define("e_filled", lambda s: _square(s["_filled"].error_root))
    steps.define("total_filled", lambda s: s["_filled"].total())
    steps.give("df_total", observed.n - observed.design.intercept)
    for term in observed.design.terms[observed.design.intercept :]:
        _define_table_row(steps, observed.design, term)


def _define_table_row(steps: Steps, design: Design, term: Term) -> None:
    given = hypotheses.adjusted_for(design, [term], 2)
    steps.define(f"_{term.label}.effects", lambda s: s["_filled"].extra([term], given)[0])
    steps.define(f"{term.label}.df", lambda s: len(s[f"_{term.label}.effects"]))
    steps.define(f"{term.label}.h_filled", lambda s: _square(s[f"_{term.label}.effects"]))


def _define_matrices(steps: Steps, observed: Fit, filled: Fit, linear: Linear) -> None:
    """E (3.4), the correct H (4.2), the biased H (3.9), and Hotelling's statistic of each."""
    error = _square(observed.error_root)
    effects = observed.effects(linear)
    steps.define("e", lambda s: s["e_filled"] if s.changed("filled") else error)
    steps.give("df_error", observed.df_error)
    steps.give("df", len(effects))
    steps.give("h", _square(effects))
    steps.define("h_biased", lambda s: _square(s["_filled"].effects(linear)))
    steps.define("bias", lambda s: s["h_biased"] - s["h"], "{h_biased} − {h}")
    steps.define("_eigenvalues", criteria.eigenvalues_rule("e", "h", observed.error_root, effects))
    steps.define(
        "_eigenvalues_biased",
        criteria.eigenvalues_rule("e", "h_biased", observed.error_root, filled.effects(linear)),
    )
    steps.define("t0_squared", lambda s: s["_eigenvalues"].sum(), "tr({e}⁻¹ {h})")
    steps.define("t0_squared_biased", lambda s: s["_eigenvalues_biased"].sum(), "tr({e}⁻¹ {h_biased})")


def _define_adjustment(steps: Steps, observed: Fit, filled: Fit, linear: Linear) -> None:
    """The biased H is Σ wᵢzᵢzᵢ′, with w the eigenvalues of [L(X′X)⁻L′]⁻¹L(Xₑ′Xₑ)⁻L′; then (5.2) to (5.5)."""
    ratio = linalg.whiten(linalg.qr_root(filled.spread(linear)), observed.spread(linear).T)
    weights = np.linalg.svd(ratio, compute_uv=False) ** 2
    steps.give("weights", np.where(weights < 1 + 10.0 ** (2 - observed.digits()), 1.0, weights))
    steps.define("a1", lambda s: s["weights"].sum(), "Σ {weights}")
    steps.define("a2", lambda s: s["weights"] @ s["weights"], "Σ {weights}²")
    steps.define("df_adjusted", lambda s: s["a1"] ** 2 / s["a2"], "{a1}² / {a2}")


def _null(s: Steps, criterion: str, test: str) -> NullDistribution:
    df = max(1.0, s["df_adjusted"]) if test == "adjusted" else s["df"]
    return null_distribution(criterion, s["p"], df, s["df_error"])


def _define_tests(steps: Steps, criterion: str) -> None:
    """The biased H is about (a2/a1) times a Wishart matrix on f degrees of freedom (5.6).

    The trace takes that factor into its critical value (6.3). The other criteria are not
    proportional to H, so their adjusted statistic is that of (a1/a2)H.
    """
    if criterion == TRACE:
        for test, source in zip(TESTS, ["t0_squared_biased", "t0_squared_biased", "t0_squared"], strict=True):
            steps.define(f"{test}.statistic", lambda s, source=source: s[source], f"{{{source}}}")  # type: ignore[misc]
    else:
        of = criteria.criterion_of
        steps.define("naive.statistic", lambda s: of(criterion, s["_eigenvalues_biased"]))
        steps.define(
            "adjusted.statistic", lambda s: of(criterion, s["a1"] / s["a2"] * s["_eigenvalues_biased"])
        )
        steps.define("correct.statistic", lambda s: of(criterion, s["_eigenvalues"]))
    for test in TESTS:
        _define_test(steps, criterion, test)


def _define_test(steps: Steps, criterion: str, test: str) -> None:
    scaled = criterion == TRACE and test == "adjusted"
    statistic, critical = f"{test}.statistic", f"{test}.critical"
    symbol = CRITERION_SYMBOLS[criterion]
    law = f"{symbol}({{df_error}}, {{{'df_adjusted' if test == 'adjusted' else 'df'}}}, {{p}}"
    law = f"{{a2}} / {{a1}} × {law}" if scaled else law

    def factor(s: Steps) -> float:
        return s["a2"] / s["a1"] if scaled else 1.0

    def reject(s: Steps) -> bool:
        return bool(s[statistic] < s[critical] if criterion == "wilks" else s[statistic] > s[critical])

    steps.define(
        critical, lambda s: factor(s) * _null(s, criterion, test).critical(s["alpha"]), f"{law}; {{alpha}})"
    )
    define_p_value(
        steps,
        f"{test}.",
        lambda s: _null(s, criterion, test).tail(s[statistic] / factor(s)),
        f"P({law}) {'<' if criterion == 'wilks' else '>'} {{{statistic}}})",
    )
    steps.define(f"{test}.reject", reject)


def level_is_computed(steps: Steps, criterion: str) -> bool:
    """(6.5) serves every criterion if there is one eigenvalue, or if the fill does not bias H."""
    return criterion == TRACE or min(steps["p"], steps["df"]) == 1 or bool((steps["weights"] == 1).all())


def _define_levels(steps: Steps, criterion: str, draws: int, seed: int) -> None:
    def simulate(s: Steps) -> list[float]:
        w, factor = s["weights"], 1.0 if criterion == TRACE else s["a1"] / s["a2"]
        tests = [
            (1.0, w, s["naive.critical"]),
            (factor, w, s["adjusted.critical"]),
            (1.0, np.ones_like(w), s["correct.critical"]),
        ]
        return simulate_levels(criterion, s["p"], s["df_error"], tests, draws, seed)

    if level_is_computed(steps, criterion):
        steps.define("naive.level", lambda s: naive_level(s["p"], s["df_error"], s["weights"], s["alpha"]))
    elif draws:
        steps.define("naive.level", lambda s: s["naive.simulated_level"])
    if draws:
        steps.give("draws", draws)
        steps.give("seed", seed)
        steps.define("_simulated", simulate)
        for i, test in enumerate(TESTS):
            steps.define(f"{test}.simulated_level", lambda s, i=i: s["_simulated"][i])  # type: ignore[misc]


def _standard_errors(steps: Steps, nulls: dict[str, NullDistribution], criterion: str) -> dict[str, float]:
    errors: dict[str, float] = {}
    for test, null in nulls.items():
        found = criteria.simulation_errors(null, steps[f"{test}.p_value"], steps["alpha"])
        if found and (criterion, test) == (TRACE, "adjusted"):
            found["critical"] *= steps["a2"] / steps["a1"]
        errors |= {f"{test}.{name}": error for name, error in found.items()}
        if "draws" in steps:
            level = steps[f"{test}.simulated_level"]
            errors[f"{test}.simulated_level"] = share_error(level, steps["draws"])
    if level_is_computed(steps, criterion):
        error = _null(steps, TRACE, "adjusted").standard_error(steps["naive.level"])
    else:
        error = errors.get("naive.simulated_level")
    return errors if error is None else {**errors, "naive.level": error}


def _square(root: Floats) -> Floats:
    return root.T @ root
