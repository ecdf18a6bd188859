"""Recompute published multivariate statistics, and audit each printed number.

``check`` audits a document against its data, and ``run`` runs a spec. ``reprokit.stats`` has the methods
as plain functions, ``reprokit.r`` has them as R users call them, and ``reprokit.plugin`` has what a
package needs to add one.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from ._core.errors import DataError, DocumentError, ReportError, ReprokitError, SpecError, StatsError
from ._core.version import __version__

if TYPE_CHECKING:
    from ._api import Run, check, run
    from ._audit.finding import Finding, Query

# Imported on first use, so that the command line and `reprokit.stats` start quickly.
_HOMES = {
    "Finding": "._audit.finding",
    "Query": "._audit.finding",
    "Run": "._api",
    "check": "._api",
    "run": "._api",
}

__all__ = [
    "DataError",
    "DocumentError",
    "Finding",
    "Query",
    "ReportError",
    "ReprokitError",
    "Run",
    "SpecError",
    "StatsError",
    "__version__",
    "check",
    "run",
]


def __getattr__(name: str) -> Any:
    if name in ("plugin", "r", "stats"):
        return importlib.import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module 'reprokit' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "plugin", "r", "stats"]
