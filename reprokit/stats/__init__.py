"""Multivariate statistics as plain functions, from arrays or DataFrames to frozen results."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .._core.moments import Moments
    from ._charts.future_chart import future_chart
    from ._charts.t2_chart import t2_chart
    from ._distribution import distribution
    from ._linear.manova import manova
    from ._linear.missing_plot import missing_plot
    from ._missing_cells.em import em
    from ._missing_cells.mcmc import mcmc
    from ._normality import normality
    from ._result import Result
    from ._series.serial import serial
    from ._t2.one_sample import one_sample, paired, repeated_measures
    from ._t2.two_sample import two_sample
    from ._tables import interval_ratio, serial_coverage

# Modules are imported on first use, so that one method does not pay for the start-up of all.
_HOMES = {
    "Moments": ".._core.moments",
    "Result": "._result",
    "distribution": "._distribution",
    "em": "._missing_cells.em",
    "future_chart": "._charts.future_chart",
    "interval_ratio": "._tables",
    "manova": "._linear.manova",
    "mcmc": "._missing_cells.mcmc",
    "missing_plot": "._linear.missing_plot",
    "normality": "._normality",
    "one_sample": "._t2.one_sample",
    "paired": "._t2.one_sample",
    "repeated_measures": "._t2.one_sample",
    "serial": "._series.serial",
    "serial_coverage": "._tables",
    "t2_chart": "._charts.t2_chart",
    "two_sample": "._t2.two_sample",
}

__all__ = [
    "Moments",
    "Result",
    "distribution",
    "em",
    "future_chart",
    "interval_ratio",
    "manova",
    "mcmc",
    "missing_plot",
    "normality",
    "one_sample",
    "paired",
    "repeated_measures",
    "serial",
    "serial_coverage",
    "t2_chart",
    "two_sample",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'reprokit.stats' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
