"""The named hypotheses of a multivariate analysis of variance: LβM′ = 0."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.text import counted, listed, unknown, weighted_sum
from .._criteria import CRITERIA
from .cells import Cells
from .fit import Fit, Linear, independent_columns
from .formula import Term
from .hypotheses import MAX_GROUPS, group_means, has_means, require_testable, weight_rows

MAX_HYPOTHESES = 200

OPTION = "hypotheses"
_KEYS = ("terms", "contrasts", "coefficients", "responses")
_PARTS = (*CRITERIA, "univariate", "canonical", "averaged")


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """Either ``terms`` are tested together, or ``matrix`` is L, on the coefficients.

    ``contrasts`` are the weights on group means from which L came, and ``rows`` spells each row of L.
    ``responses`` is M, with a row for each combination of the responses, which ``columns`` spells.
    A simple effect or a trend has its claim ``in_words``, and its estimates are of ``scale`` × M.
    """

    terms: tuple[str, ...]
    matrix: Floats | None
    contrasts: Floats | None
    responses: Floats | None
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    in_words: str = ""
    scale: float = 1.0

    @property
    def claim(self) -> str:
        if self.in_words:
            return self.in_words
        if self.matrix is None:
            claim = f"{listed(self.terms)} {'has' if len(self.terms) == 1 else 'have'} no effect"
        else:
            among = f"among the means of {self.terms[0]}, " if self.terms else ""
            claim = among + listed([f"{row} = 0" for row in self.rows], 4)
        return claim if self.responses is None else f"{claim}, for {listed(self.columns, 4)}"


def check_names(terms: Sequence[Term], hypotheses: Any) -> None:
    """Refuse names that would give two quantities the same name."""
    if not isinstance(hypotheses, Mapping):
        raise StatsError("hypotheses must map names to hypotheses.", option=OPTION)
    if len(hypotheses) > MAX_HYPOTHESES:
        raise StatsError(f"there may be at most {MAX_HYPOTHESES} hypotheses.", option=OPTION)
    labels = [term.label for term in terms]
    taken = {"coefficients", *(f"{name}.{part}" for name in [*labels, *hypotheses] for part in _PARTS)}
    for label in taken.intersection(labels):
        raise StatsError(
            f"the term {label} would share its name with a result. Copy the column under another name with "
            "the data set's 'derive'.",
            option="formula",
        )
    taken |= {*labels, "responses"}
    for name in hypotheses:
        if not isinstance(name, str) or name in taken or name[:1] in "_" or set(name) & set("[]{}"):
            raise StatsError(
                f"a hypothesis cannot be named '{name}', which is a term or a reserved name. Choose another.",
                option=OPTION,
            )


def read_hypothesis(name: str, given: Any, fit: Fit, cells: Cells) -> tuple[Hypothesis, Linear | None]:
    """The hypothesis, and its rows of L unless it is about whole terms."""
    what, design = f"hypothesis '{name}'", fit.design
    given = _keys(what, given)
    terms = list(dict.fromkeys(design.find_term(str(each), OPTION) for each in given["terms"]))
    linear, contrasts, rows = None, None, []
    if "contrasts" in given:
        if len(terms) != 1 or not has_means(design, terms[0]):
            raise StatsError(
                f"{what}: contrasts compare the group means of one term, made of factors alone and with at "
                f"most {MAX_GROUPS:,} groups. Name it under 'terms', with factor() around a column of "
                "numbers.",
                option=OPTION,
            )
        groups = design.groups(terms[0])
        contrasts = weight_rows(given["contrasts"], groups, "group", f"{what}, contrasts", OPTION)
        linear = group_means(fit, cells, terms[0]).combine(contrasts)
        rows = [_spell(row, [f"μ({group})" for group in groups]) for row in contrasts]
    elif "coefficients" in given:
        names = design.coefficients
        weights = weight_rows(given["coefficients"], names, "coefficient", f"{what}, coefficients", OPTION)
        linear, rows = fit.linear(weights), [_spell(row, names) for row in weights]
    if linear is not None:
        require_testable(fit, linear, what, OPTION)
    responses = None if "responses" not in given else _responses(what, given["responses"], design.responses)
    hypothesis = Hypothesis(
        tuple(term.label for term in terms),
        None if linear is None else fit.matrix(linear),
        contrasts,
        responses,
        tuple(rows),
        design.responses if responses is None else tuple(_spell(row, design.responses) for row in responses),
    )
    return hypothesis, linear


def _keys(what: str, given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise StatsError(f"{what} must be a mapping, with keys from {listed(_KEYS)}.", option=OPTION)
    for key in (key for key in given if key not in _KEYS):
        raise StatsError(f"{what}: {unknown('key', str(key), _KEYS)}", option=OPTION)
    kept = {key: value for key, value in given.items() if value is not None}
    terms = kept.get("terms", [])
    kept["terms"] = terms if isinstance(terms, list | tuple) else [terms]
    if bool(kept["terms"]) == ("coefficients" in kept):
        raise StatsError(
            f"{what} needs either 'terms' or 'coefficients', to say what is tested. For the overall mean, "
            "write 'terms: (Intercept)'.",
            option=OPTION,
        )
    return kept


def _responses(what: str, given: Any, names: Sequence[str]) -> Floats:
    matrix = weight_rows(given, names, "response", f"{what}, responses", OPTION)
    rank = len(independent_columns(matrix.T))
    if rank < len(matrix):
        raise StatsError(
            f"{what}: the combinations of responses are linearly dependent. Leave out "
            f"{counted(len(matrix) - rank, 'redundant row')}.",
            option=OPTION,
        )
    return matrix


def _spell(weights: Floats, names: Sequence[str]) -> str:
    return weighted_sum(zip(weights, names, strict=True), most=10)
