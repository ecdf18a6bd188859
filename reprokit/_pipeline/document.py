"""The JSON document."""

from __future__ import annotations

import hashlib
import math
import platform
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pydantic_core

from .._audit.finding import Finding, Query, Unchecked
from .._core.errors import Place
from .._core.version import FORMAT_VERSION, __version__
from .outcome import Computed, Outcome
from .phrases import as_plain

if TYPE_CHECKING:
    from .._document.text import Document
    from .._rbridge.verify import Verification

# A value for each of millions of rows would bury the rest, and swell the PDF that carries it.
MANY_ROWS = 100_000
MAX_VALUES = 20_000
# A matrix of more than 500 variables.
MAX_CELLS = 250_000

_LIBRARIES = ("numpy", "scipy", "pandas", "polars", "matplotlib", "weasyprint")


def document(
    outcome: Outcome, verification: Verification | None = None, *, of_report: bool = False
) -> dict[str, Any]:
    """The JSON ``of_report`` leaves out very large matrices, so that a build stays small."""
    content = {
        "reprokit": FORMAT_VERSION,
        "title": outcome.title,
        "verdict": outcome.status().value,
        "analyses": {name: _analysis(each, of_report) for name, each in outcome.analyses.items()},
        "audit": [_finding(finding) for finding in outcome.findings],
        **({"queries": [_query(each) for each in outcome.queries]} if outcome.documents else {}),
        **({"unchecked": [_unchecked(each) for each in outcome.unchecked]} if outcome.documents else {}),
        **({"deposit": [asdict(each) for each in outcome.deposit]} if outcome.deposit else {}),
        **({"values": plain_values(outcome)} if outcome.values else {}),
        **({"account": outcome.account} if outcome.account else {}),
        **({"warnings": outcome.warnings} if outcome.warnings else {}),
        **({"verification": verification.to_dict()} if verification else {}),
        "provenance": provenance(outcome),
    }
    return _plain(content)


def plain_values(outcome: Outcome) -> dict[str, str]:
    return {name: as_plain(phrase) for name, phrase in outcome.values.items()}


def to_json(content: Any) -> str:
    return pydantic_core.to_json(content, indent=1).decode() + "\n"


def provenance(outcome: Outcome) -> dict[str, Any]:
    """What is needed to repeat the run. It has no clock time, user name or absolute path."""
    spec = outcome.spec
    return {
        "spec": {"file": Path(spec.file).name, "sha256": hashlib.sha256(spec.content).hexdigest()},
        "data": {name: dataset.provenance() for name, dataset in outcome.datasets.items()},
        **({"documents": [_file(each) for each in outcome.documents]} if outcome.documents else {}),
        "seeds": {
            name: each.result["seed"] for name, each in outcome.analyses.items() if "seed" in each.result
        },
        "versions": dict(library_versions()),
    }


@cache
def library_versions() -> dict[str, str]:
    from importlib.metadata import distributions

    found = {name: each.version for name in _LIBRARIES for each in list(distributions(name=name))[:1]}
    return {"reprokit": __version__, "python": platform.python_version(), **found}


def _analysis(computed: Computed, of_report: bool) -> dict[str, Any]:
    result = computed.result
    left_out = omitted(computed, of_report)
    return {
        "method": computed.method.name,
        "hypothesis": result.hypothesis,
        "conclusion": result.conclusion,
        "warnings": result.warnings,
        "notes": [*computed.notes, *result.notes],
        "digits": result.digits,
        "axes": {name: axis for name, axis in result.axes.items() if len(axis) <= MAX_VALUES},
        "values": {name: value for name, value in result.values.items() if name not in left_out},
        **({"omitted": left_out} if left_out else {}),
    }


def omitted(computed: Computed, of_report: bool = True) -> list[str]:
    """The quantities too large for the JSON. Lists of rows, such as a chart's signals, go last."""
    values, view = computed.result.values, computed.view
    if not any(np.ndim(value) and len(value) > MANY_ROWS for value in values.values()):
        return [name for name, value in values.items() if of_report and np.size(value) > MAX_CELLS]
    limits = {name: MANY_ROWS if view.quantity(name).role == "rows" else MAX_VALUES for name in values}
    return [name for name, value in values.items() if np.size(value) > limits[name]]


def _finding(finding: Finding) -> dict[str, Any]:
    keys = (
        "analysis quantity printed computed verdict cause known where explanation root "
        "changes_decision erratum"
    )
    released = {key: getattr(finding, key) for key in keys.split()}
    return released | _place(finding.place) | {"basis": finding.basis, "context": finding.context}


def _query(query: Query) -> dict[str, Any]:
    keys = "analysis quantity printed computed context reason known erratum basis"
    return {key: getattr(query, key) for key in keys.split()} | _place(query.place)


def _unchecked(each: Unchecked) -> dict[str, Any]:
    return {"printed": each.printed, **_place(each.place), "context": each.context, "reason": each.reason}


def _place(place: Place) -> dict[str, Any]:
    return {"line": place.line, "column": place.column, "page": place.page, "file": Path(place.file).name}


def _file(publication: Document) -> dict[str, str]:
    return {"file": publication.path.name, "sha256": hashlib.sha256(publication.content).hexdigest()}


def _plain(value: Any) -> Any:
    """The value in JSON's own types. JSON has no NaN or infinity, so those become null."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "fi" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int | None) else [_plain(item) for item in value]
