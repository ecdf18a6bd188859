"""The analysis as other programs define it: those of a method's alternatives that are no mistakes."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from .._core.errors import ReprokitError
from .._declare.job import Job
from .._declare.method import Alternative, Method
from ..stats._result import Result

MAX_ALTERNATIVES = 200
PROGRAMS = {
    "r": "R",
    "sas": "SAS",
    "spss": "SPSS",
    "stata": "Stata",
    "statsmodels": "statsmodels",
    "jasp": "JASP",
}

# How math, int() and scipy.linalg refuse a number that is out of their domain.
_NOT_A_NUMBER = re.compile(r"math domain error|expected a .*(input|number)|NaN")

T = TypeVar("T")


def attempt(compute: Callable[[], T]) -> T | None:
    """Wrong numbers lead to singular matrices, roots of negatives and the like, which explain nothing.

    Any other error is a bug, and is not caught.
    """
    try:
        return compute()
    except (ReprokitError, ArithmeticError, np.linalg.LinAlgError):
        return None
    except ValueError as error:
        if _NOT_A_NUMBER.search(str(error)):
            return None
        raise


def quietly(compute: Callable[[], T]) -> T | None:
    """An attempt whose overflows and other warnings concern nobody."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return attempt(compute)


@dataclass(frozen=True, eq=False)
class Convention:
    """One program's or custom's way with the analysis, whose own result is ``plain``."""

    alternative: Alternative
    plain: Result

    @property
    def name(self) -> str:
        return self.alternative.description

    @property
    def programs(self) -> tuple[str, ...]:
        return self.alternative.convention_of

    @cached_property
    def result(self) -> Result | None:
        """Computed when first read. It is None if these data do not allow it."""
        return quietly(self._compute)

    def _compute(self) -> Result:
        computed = self.alternative.compute()
        return computed if isinstance(computed, Result) else replace(self.plain, steps=computed)


def alternatives(method: Method[Any], job: Job[Any], result: Result) -> list[Alternative]:
    offer = method.alternatives
    return (offer and attempt(lambda: list(islice(offer(job, result), MAX_ALTERNATIVES)))) or []


def conventions(method: Method[Any], job: Job[Any], result: Result) -> list[Convention]:
    return [Convention(each, result) for each in alternatives(method, job, result) if each.convention_of]
