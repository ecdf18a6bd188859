"""A first spec for a data file, with the analyses that suit its columns and are known to run."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._core.errors import DataError, Place, ReprokitError
from .._core.text import counted, listed
from .._data.describe import ColumnDescription, Description, describe_file
from .execute import Settings, execute

_MOST_GROUPS = 12
_MOST_CODES = 5
_IDENTIFIER = re.compile(r"(.*[ _.])?(id|obs|index|row|case|subject)", re.IGNORECASE)
_GROUP_NAME = re.compile(r"(sub)?group|grp|treatment|block|batch|class", re.IGNORECASE)
_PLAIN = re.compile(r"[^\W\d][\w.()-]*( [\w.()-]+)*")


@dataclass(frozen=True)
class _Proposal:
    name: str
    comment: str
    keys: Mapping[str, Any]
    hints: Sequence[str] = ()


def draft_spec(path: Path, file: str, title: str) -> str:
    """``file`` is how the spec is to name the data, which are now at ``path``."""
    found = describe_file(path)
    groups = _groups(found)
    numeric = [column for column in found.columns if _is_measure(column, found)]
    numeric = [column for column in numeric if column not in groups] or numeric
    groups = [column for column in groups if column not in numeric]
    if not numeric:
        faults = _fault(path, {}, {"method": "one-sample"})
        raise DataError(
            faults or "no column holds numbers that vary, so there is nothing to analyse.", Place(str(path))
        )
    incomplete = any(column.missing for column in [*numeric, *groups[:1]])
    data: dict[str, Any] = {"missing": "drop"} if incomplete else {}
    data = {"variables": _usable(path, data, [column.name for column in numeric]), **data}
    lines = [
        "# A first spec. 'reprokit methods' lists the methods, and 'reprokit methods NAME' one's options.",
        "reprokit: 1",
        f"title: {_yaml(title)}",
        "",
        "data:",
        "  main:",
        *(f"    # {' '.join(line.split())}" for line in _inventory(found, data["variables"], groups)),
        f"    file: {_yaml(file)}",
        f"    variables: {_yaml(data['variables'])}",
        *(["    missing: drop  # Incomplete rows are left out, and the report says which."] * incomplete),
        "",
        "analyses:",
    ]
    for proposal in _proposals(found, data["variables"], groups):
        lines += _written(proposal, _fault(path, data, proposal.keys))
    return "\n".join(lines)


def _groups(found: Description) -> list[ColumnDescription]:
    """Text with a few levels, and whole-number codes that recur. Many such columns are ratings."""
    recurring = [
        column for column in found.columns if column.usable and 2 <= column.distinct <= found.rows // 2
    ]
    few = [column for column in recurring if column.distinct <= _MOST_GROUPS]
    named = [column for column in recurring if column.kind == "number" and _GROUP_NAME.fullmatch(column.name)]
    codes = [column for column in few if column.kind == "number" and _are_codes(column, found.rows)]
    chosen = [
        *(column for column in few if column.kind == "text"),
        *named,
        *(codes if len(codes) <= 2 else ()),
    ]
    return [column for column in found.columns if column in chosen]


def _are_codes(column: ColumnDescription, rows: int) -> bool:
    """A handful of whole numbers, or up to a dozen that count from 0 or 1."""
    if rows < 4 * column.distinct or not all(level.isdecimal() for level in column.levels):
        return False
    return column.distinct <= _MOST_CODES or max(map(int, column.levels)) <= column.distinct


def _is_measure(column: ColumnDescription, found: Description) -> bool:
    identifier = _IDENTIFIER.fullmatch(column.name) and column.distinct == found.rows
    return column.kind == "number" and column.distinct > 1 and not identifier


def _usable(path: Path, data: Mapping[str, Any], names: list[str]) -> list[str]:
    """As many of the columns as can be analysed together: a total beside its parts cannot."""
    test = {"method": "one-sample"}
    try:
        _try(path, {**data, "variables": names}, test)
    except DataError:
        raise
    except ReprokitError as error:
        kept: list[str] = []
        for name in names:
            kept += [] if _fault(path, {**data, "variables": [*kept, name]}, test) else [name]
        if not kept:
            raise DataError(error.message, Place(str(path))) from None
        return kept
    return names


def _proposals(
    found: Description, variables: list[str], groups: Sequence[ColumnDescription]
) -> Iterator[_Proposal]:
    example = ["To audit a publication, type its numbers as they are printed:", "printed:", "  t2: 9.74"]
    zero = {"method": "one-sample", "mu0": [0] * len(variables)}
    yield _Proposal("mean", "Is the mean vector mu0? Put in the values that you want to test.", zero, example)
    yield _Proposal("normality", "Do the rows look normal, and which are outliers?", {"method": "normality"})
    for group in groups[:1]:
        keys: dict[str, Any] = {"method": "two-sample", "group": group.name, "levels": list(group.levels)}
        if group.distinct > 2:
            term = f"factor({_r_name(group.name)})" if group.kind == "number" else _r_name(group.name)
            keys = {"method": "manova", "formula": f"cbind({', '.join(map(_r_name, variables))}) ~ {term}"}
        yield _Proposal("groups", "Do the groups have the same means?", keys)
    if any(column.kind == "date" for column in found.columns):
        yield _Proposal("chart", "Which dates are unusual?", {"method": "t2-chart"})
    if any(column.missing for column in found.columns if column.name in variables):
        yield _Proposal(
            "incomplete", "The mean and covariance from all rows, the incomplete too.", {"method": "em"}
        )


def _try(path: Path, data: Mapping[str, Any], analysis: Mapping[str, Any]) -> None:
    spec = {"reprokit": 1, "data": {"main": {"file": str(path), **data}}, "analyses": {"trial": analysis}}
    execute(spec, Settings(allow_outside=True))


def _fault(path: Path, data: Mapping[str, Any], analysis: Mapping[str, Any]) -> str | None:
    try:
        _try(path, data, analysis)
    except ReprokitError as error:
        return " ".join(error.message.split())
    return None


def _written(proposal: _Proposal, fault: str | None) -> list[str]:
    """An analysis that the data do not allow stays as a comment, with the reason."""
    keys = [f"{proposal.name}:", *(f"  {key}: {_yaml(value)}" for key, value in proposal.keys.items())]
    if fault:
        return [f"  # {line}" for line in (proposal.comment, f"Not run: {fault}", *keys)] + [""]
    return [
        f"  # {proposal.comment}",
        *(f"  {line}" for line in keys),
        *(f"    # {hint}" for hint in proposal.hints),
        "",
    ]


def _inventory(
    found: Description, variables: Sequence[str], groups: Sequence[ColumnDescription]
) -> Iterator[str]:
    yield f"{counted(found.rows, 'row')} and {counted(len(found.columns), 'column')}."
    dates = [column for column in found.columns if column.kind == "date"]
    used = {*variables, *(column.name for column in [*groups, *dates])}
    parts = {
        "Groups": [f"{_yaml(column.name)} ({column.distinct} levels)" for column in groups],
        "Dates": [_yaml(column.name) for column in dates],
        "Missing cells": [f"{_yaml(each.name)} ({each.missing})" for each in found.columns if each.missing],
        "Left out, as labels or as constant or dependent columns": [
            _yaml(column.name)
            for column in found.columns
            if column.name not in used and column.kind != "row names"
        ],
    }
    yield from (f"{heading}: {listed(names, 30)}." for heading, names in parts.items() if names)


def _yaml(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_yaml, value))}]"
    text = str(value)
    plain = _PLAIN.fullmatch(text) or re.fullmatch(r"[0-9]+|[\w./-]+\.\w+", text)
    return text if plain and text.lower() != "null" else json.dumps(text, ensure_ascii=not text.isprintable())


def _r_name(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z][A-Za-z0-9._]*", name) else f"`{name}`"
