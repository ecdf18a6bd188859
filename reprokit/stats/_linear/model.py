"""What is asked of a linear model, and the result that its parts add to."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from ..._core.steps import Steps
from .cells import Cells
from .design import Design
from .fit import Fit

APPROXIMATIONS = ("r", "sas", "exact")
TYPES = {1: "I", 2: "II", 3: "III"}

# What nobody asked for must not make a large model slow, or its JSON huge.
MAX_FOLLOW_UP = 10_000


@dataclass(frozen=True)
class Definitions:
    """The formulas on which programs differ. They are the step ``_definitions``, which a convention replaces.

    With ``table_total``, η² is a share of the sums of squares in the table, which in an unbalanced design do
    not add up to the total. ``counts_variance`` makes σ² one of the parameters in AIC and BIC. ``mauchly`` is
    the second-order term in that test's p-value. Huynh and Feldt's ε may have the correction of ``lecoutre``,
    and may be ``capped`` at 1.
    """

    table_total: bool = False
    counts_variance: bool = True
    mauchly: Literal["r", "anderson", "none"] = "r"
    lecoutre: bool = True
    capped: bool = False


@dataclass(frozen=True)
class Settings:
    """The arguments of ``manova``. ``method`` is the name under which the model was asked for.

    The last three are for other programs' tables. Type 3 tests without ``sum_to_zero`` are on treatment
    coding, and ``intercept`` tests the intercept under every type. Without ``polynomial``, the contrasts
    within the subjects are car's.
    """

    method: str = "manova"
    type: int = 2
    hypotheses: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    approximation: str = "r"
    levels: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    alpha: float = 0.05
    post_hoc: Mapping[str, str] = field(default_factory=dict)
    within: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    simple_effects: Mapping[str, Any] = field(default_factory=dict)
    trends: Sequence[str] = ()
    sum_to_zero: bool = True
    intercept: bool = False
    polynomial: bool = True

    @property
    def omits_undefined(self) -> bool:
        """Whether aliased coefficients and means that are not estimable are left out. ``manova`` has NaN."""
        return self.method != "manova"


@dataclass(frozen=True, eq=False)
class Model:
    """A fitted model, with the steps, axes and notes of its result so far."""

    cells: Cells
    fit: Fit
    settings: Settings
    steps: Steps = field(default_factory=Steps)
    axes: dict[str, Sequence[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    too_large: list[str] = field(default_factory=list)

    @property
    def design(self) -> Design:
        return self.fit.design

    @property
    def p(self) -> int:
        return len(self.design.responses)

    def affords(self, numbers: int, what: str) -> bool:
        """Whether a follow-up of this size is computed. One that is not is listed in ``too_large``."""
        if numbers > MAX_FOLLOW_UP:
            self.too_large.append(what)
        return numbers <= MAX_FOLLOW_UP
