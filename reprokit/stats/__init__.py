"""Multivariate statistics as plain functions, from arrays or DataFrames to frozen results."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .._core.moments import Moments
    from ._manova import manova
    from ._missing_plot import missing_plot
    from ._one_sample import one_sample, paired, repeated_measures
    from ._result import Result
    from ._two_sample import two_sample

# Modules are imported on first use, so that one method does not pay for the start-up of all.
_HOMES = {
    "Moments": ".._core.moments",
    "Result": "._result",
    "manova": "._manova",
    "missing_plot": "._missing_plot",
    "one_sample": "._one_sample",
    "paired": "._one_sample",
    "repeated_measures": "._one_sample",
    "two_sample": "._two_sample",
}

__all__ = ["Moments", "Result", "manova", "missing_plot", "one_sample", "paired", "repeated_measures", "two_sample"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'reprokit.stats' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
