"""The ``manova`` method."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ..._core.steps import Steps
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.suggestion import Columns, Suggestion
from ..._spec.fields import Alpha, Names, Options
from ...stats._linear.cells import read_cells
from ...stats._linear.manova import APPROXIMATIONS, TYPES, Habits, analyse, manova
from ...stats._result import Result
from ._manova_section import section
from ._options import Formula, Weights, formula_of
from ._quantities import QUANTITIES


def _type(value: Any) -> Any:
    spellings = {text: n for n, roman in TYPES.items() for text in (str(n), roman)}
    return spellings.get(value.upper(), value) if isinstance(value, str) else value


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


class HypothesisOptions(Options):
    terms: Annotated[Names | None, Field(description="A term, or several to test together.")] = None
    contrasts: Annotated[
        Weights | None, Field(description="Rows of weights on the group means of the one term.")
    ] = None
    coefficients: Annotated[
        Weights | None,
        Field(description="In place of terms: names of coefficients, or rows of weights on them."),
    ] = None
    responses: Annotated[
        Weights | None, Field(description="Names of responses, or rows of weights on them; all by default.")
    ] = None


class ManovaOptions(Options):
    formula: Formula
    type: Annotated[
        Literal[1, 2, 3], BeforeValidator(_type), Field(description="The type of the sums of squares.")
    ] = 2
    hypotheses: Annotated[
        dict[str, HypothesisOptions],
        Field(description="Named tests, each of terms, contrasts among group means or coefficients."),
    ] = Field(default={})
    approximation: Annotated[
        Literal["r", "sas", "exact"],
        BeforeValidator(_lower),
        Field(description="Whose F approximations give the p-values, or the exact distributions."),
    ] = "r"
    levels: Annotated[
        dict[str, Names], Field(description="The order of a factor's levels, the baseline first.")
    ] = Field(default={})
    alpha: Alpha = 0.05


def compute(job: Job[ManovaOptions]) -> Result:
    return manova(formula_of(job), job.source, **_arguments(job.options))


def _arguments(options: ManovaOptions) -> dict[str, Any]:
    arguments = {name: getattr(options, name) for name in ("type", "approximation", "levels", "alpha")}
    return {**arguments, "hypotheses": {name: dict(each) for name, each in options.hypotheses.items()}}


_SAS = {"approximation": "sas"}
_CONVENTIONS: list[tuple[tuple[str, ...], str, dict[str, Any], Habits]] = [
    (
        ("r", "jasp", "statsmodels", "papers"),
        "sequential (type I) sums of squares",
        {"type": 1},
        Habits(intercept=True),
    ),
    (
        ("r", "rstatix", "statsmodels", "papers"),
        "type II sums of squares",
        {"type": 2},
        Habits(intercept=True),
    ),
    (("r", "rstatix", "stata", "jasp", "papers"), "type III sums of squares", {"type": 3}, Habits()),
    (
        ("spss",),
        "SPSS GLM's type III, with the last level as the baseline",
        {"type": 3},
        Habits(coding="last"),
    ),
    (("spss",), "SPSS MANOVA's unique sums of squares", {"type": 3}, Habits(coding="sum")),
    (("sas",), "SAS's type III, with McKeon's F", {"type": 3, **_SAS}, Habits(coding="last")),
    (("sas",), "SAS's type I, with McKeon's F", {"type": 1, **_SAS}, Habits(coding="last")),
    (
        ("statsmodels",),
        "statsmodels' type III on treatment coding, with McKeon's F",
        {"type": 3, **_SAS},
        Habits(sum_to_zero=False),
    ),
]


def alternatives(job: Job[ManovaOptions], result: Result) -> Iterator[Alternative]:
    options, design = job.options, result.details["design"]
    # One more pass over the rows serves all the alternatives.
    cells = cache(partial(read_cells, design.formula, job.with_options().source))

    def changed(cause: str, description: str, **changes: Any) -> Alternative:
        arguments = _arguments(options.model_copy(update=changes))
        return Alternative(cause, description, lambda: analyse(cells(), **arguments))

    on_coefficients = {
        name: HypothesisOptions(coefficients=weights.tolist(), responses=options.hypotheses[name].responses)
        for name, hypothesis in result.details["hypotheses"].items()
        if (weights := hypothesis.contrasts) is not None and weights.shape[1] == len(design.coefficients)
    }
    if on_coefficients:
        yield changed(
            "hypothesis",
            "the contrasts applied to the treatment-coded coefficients rather than to the group means",
            hypotheses=options.hypotheses | on_coefficients,
        )
    if len(design.terms) > 2:
        for other in (other for other in TYPES if other != options.type):
            yield changed("sum_of_squares", f"sums of squares of type {TYPES[other]}", type=other)
    if design.levels and (options.type == 3 or any(len(term.variables) > 1 for term in design.terms)):
        yield Alternative(
            "sum_of_squares",
            "sums of squares of type III on treatment coding, not on contrasts that sum to zero",
            lambda: analyse(
                cells(),
                **_arguments(options.model_copy(update={"type": 3})),
                habits=Habits(sum_to_zero=False),
            ),
        )
    if result["p"] > 1:
        sources = {
            "r": "R's F approximation",
            "sas": "SAS's F approximation",
            "exact": "the exact distribution",
        }
        for name in (name for name in APPROXIMATIONS if name != options.approximation):
            yield changed("approximation", sources[name], approximation=name)
        yield Alternative("wrong_label", "Roy's root on the scale λ/(1 + λ)", partial(_roy_as_share, result))
    for label in list(design.levels)[:4]:
        reordered = {**design.levels, label: design.levels[label][-1:]}
        yield changed("hypothesis", f"the last level of {label} as its baseline", levels=reordered)
    for programs, name, changes, habits in _CONVENTIONS:
        arguments = _arguments(options.model_copy(update=changes)) | {"habits": habits}
        compute = cache(lambda arguments=arguments: analyse(cells(), **arguments))
        yield Alternative("sum_of_squares", name, compute, programs)
        if habits.coding == "sum":
            name = "SPSS MANOVA's Roy's root, λ/(1 + λ)"
            yield Alternative("wrong_label", name, lambda f=compute: _roy_as_share(f()), programs)  # type: ignore[misc]


def _roy_as_share(result: Result) -> Steps:
    """Rencher's θ. What follows from the root is pinned, so that only the root is explained by it."""
    largest = [name for name in result.values if name.endswith(".roy") and f"{name}.df1" in result]
    pinned = {name: value for name, value in result.values.items() if name.rpartition(".")[0] in largest}
    return result.steps.replace(pinned | {name: result[name] / (1 + result[name]) for name in largest})


def suggest(columns: Columns) -> Iterator[Suggestion]:
    for group in list(columns.groups)[:1]:
        yield Suggestion(
            "groups", "Do the groups have the same means?", {"formula": columns.formula(group)}, rank=23
        )


METHOD = Method(
    name="manova",
    title="Multivariate analysis of variance",
    summary="A linear model for one or more responses, from a formula in R's syntax. Each term and each "
    "named hypothesis is tested by four criteria, or with one response by the ordinary F test.",
    example="formula: cbind(Y1, Y2) ~ Loc + Var",
    options=ManovaOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
)
