"""A first spec for a data file: what the methods suggest for its columns, as far as that is known to run."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from .._core.errors import DataError, Place, ReprokitError
from .._core.text import counted, listed
from .._data.dataset import RowDataset, TableDataset
from .._data.deposit import DepositTable, open_deposit
from .._data.describe import Description, describe, open_file
from .._data.files import SeveralTables
from .._data.names import names_groups
from .._data.roles import LongForm
from .._declare.job import Job
from .._declare.suggestion import FURTHER, Columns, Suggestion
from .._methods._registry import find_method, method_names
from .._spec.datasets import DataSpec
from .._spec.load import load_mapping
from .._spec.steps import WideKeys
from .._spec.writing import to_yaml

_MOST_MEASURES = 50
# The analyses are tried on at most so many rows, so that a large file takes no longer than its reading.
_TRIAL_ROWS = 2_000
_AUDIT_HINT = "To audit a publication, give an analysis its numbers as printed, as in 'printed: {n: 20}'."


def draft_spec(path: Path, file: str, title: str) -> tuple[str, Sequence[str]]:
    """The spec, and the warnings on reading the data. ``file`` is how it is to name the data at ``path``.

    Where there are several tables, each becomes a data set, and the largest gets the analyses.
    """
    try:
        opened = None if path.is_dir() or path.suffix.lower() == ".zip" else open_file(path)
    except SeveralTables:
        opened = None
    if opened and not (opened.dialect and sum(block.is_table for block in opened.dialect.blocks) > 1):
        return _drafted(opened, "main", {"file": file}, [], path, title), opened.warnings
    deposit = open_deposit([path], [path.as_posix()])
    left_out = [f"{each.file}: {each.reason}" for each in deposit.entries if each.reason]
    faults = []
    for table in sorted(
        deposit.tables, key=lambda each: (bool(each.parts), -each.table.size * len(each.table.columns))
    ):
        others = [line for each in deposit.tables if each is not table for line in _offer(each, path, file)]
        try:
            text = _drafted(table.dataset, table.name, _moved(table.keys, path, file), others, path, title)
        except DataError as error:
            faults.append(error)
            continue
        return text, [*left_out, *table.dataset.warnings]
    raise (
        faults[0]
        if faults
        else DataError(" ".join(["there is no table to analyse.", *left_out[:5]]), Place(str(path)))
    )


def _moved(keys: Mapping[str, Any], path: Path, file: str) -> dict[str, Any]:
    """With the files named from the spec's folder, where ``path`` is called ``file``."""

    def moved(name: str) -> str:
        return (PurePosixPath(file) / PurePosixPath(name).relative_to(path.as_posix())).as_posix()

    named = {key: keys[key] for key in ("file", "codebook") if key in keys}
    return {
        **keys,
        **{key: moved(each) if isinstance(each, str) else [*map(moved, each)] for key, each in named.items()},
    }


def _offer(table: DepositTable, path: Path, file: str) -> Iterator[str]:
    size = f"{counted(table.table.size, 'row')} of {listed(map(to_yaml, table.table.columns), 6)}"
    yield f"  {table.name}:"
    yield f"    # {' '.join(', '.join(table.titles).split())}: {' '.join(size.split())}."
    yield from (f"    {key}: {to_yaml(value)}" for key, value in _moved(table.keys, path, file).items())


def _drafted(
    opened: RowDataset, name: str, reading: Mapping[str, Any], others: Sequence[str], path: Path, title: str
) -> str:
    """``reading`` has the keys that open the data, and ``others`` are the lines of the other data sets."""
    dataset, long = _widened(opened)
    found = describe(dataset)
    columns = _columns(dataset, found, repeated=long is not None and len(long.values) == 1)
    if not columns.measures and not columns.groups:
        dataset.source().variables()
        raise DataError(
            "no column holds numbers that vary, so there is nothing to analyse.", Place(str(path))
        )
    data: dict[str, Any] = {"variables": list(columns.measures or columns.groups)}
    if any(
        each.missing for each in found.columns if each.name in (*columns.measures, *list(columns.groups)[:2])
    ):
        data["missing"] = "drop"
    remarks = {"missing": "Incomplete rows are left out, and the report says which."}
    remarks["wide"] = "Each unit has several rows, which this makes into one."
    keys = {**reading, **({"wide": long.keys} if long else {}), **data}
    lines = [
        "# A first spec. 'reprokit methods' lists the methods, and 'reprokit methods NAME' one's options.",
        f"# {_AUDIT_HINT}",
        "reprokit: 1",
        f"title: {to_yaml(title)}",
        "",
        "data:",
        f"  {name}:",
        *(f"    # {' '.join(line.split())}" for line in _inventory(dataset, found, columns)),
        *(
            f"    {key}: {to_yaml(value)}{f'  # {remarks[key]}' if key in remarks else ''}"
            for key, value in keys.items()
        ),
        *others,
        "",
        "analyses:",
        *_analyses(columns, _Trials(dataset, data), path, {"data": name} if others else {}),
    ]
    return "\n".join(lines)


def _widened(dataset: RowDataset) -> tuple[RowDataset, LongForm | None]:
    """Rows of one unit are not independent, so long data are analysed wide."""
    long = None if dataset.streamed else dataset.roles.long_form
    if long is None:
        return dataset, None
    long = replace(long, values=long.values[:1] if len(long.values) > 3 else long.values)
    spec = DataSpec(wide=WideKeys.model_validate(long.keys))
    wide = TableDataset(dataset.name, spec, dataset.node, dataset.table, {})
    wide.dialect = dataset.dialect
    return wide, long


def _columns(dataset: RowDataset, found: Description, *, repeated: bool) -> Columns:
    """The measures that a first look can take together, and the groups with the likeliest first."""
    roles, about = dataset.roles, {column.name: column for column in found.columns}
    measures = [name for name in roles.measures if not roles.widening or name in roles.widening.spread]
    filled = [name for name in measures if 2 * about[name].missing < found.rows]
    measures = (filled or measures)[:_MOST_MEASURES]
    if measures:
        # This raises the error for a bad cell or a total, which no spec should hide.
        for _ in dataset.source(measures).frames(measures, incomplete=measures):
            pass
    measures = _independent(dataset, measures)
    groups = [name for name in roles.groups if name not in measures and about[name].levels]
    groups.sort(key=lambda name: (10 * about[name].missing > found.rows, not names_groups(name)))
    return Columns(
        found.rows,
        measures,
        {name: about[name].levels for name in groups},
        coded=[name for name in groups if about[name].kind == "number"],
        dates=[column.name for column in found.columns if column.kind == "date"],
        incomplete=[name for name in measures if about[name].missing],
        repeated=repeated,
    )


def _independent(dataset: RowDataset, names: Sequence[str]) -> list[str]:
    """Without the columns that earlier ones determine, as its parts do a total, if the rows can show that."""
    numbers = [dataset.table.columns[name].numbers for name in names]
    if not numbers:
        return []
    values = np.column_stack([each.values[_trial_rows(dataset.table.size)] for each in numbers if each])
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) <= len(names) + 1:
        return list(names)
    basis, kept = np.zeros((len(values), 0)), []
    for name, column in zip(names, (values - values.mean(axis=0)).T, strict=True):
        rest = column - basis @ (basis.T @ column)
        if np.linalg.norm(rest) > 1e-6 * np.linalg.norm(column):
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
            kept.append(name)
    return kept or list(names)


def _trial_rows(size: int) -> np.ndarray:
    """A mask of the same rows each time. They are drawn at random, since files are often sorted."""
    return np.random.default_rng(0).random(size) * size < _TRIAL_ROWS


class _Trials:
    def __init__(self, dataset: RowDataset, data: Mapping[str, Any]) -> None:
        rows = dataset.table.take(_trial_rows(dataset.table.size))
        self.datasets = {"main": TableDataset("main", DataSpec(**data), dataset.node, rows, {})}

    def fault(self, keys: Mapping[str, Any]) -> str | None:
        try:
            spec = load_mapping(
                {"reprokit": 1, "data": {"main": {"file": "-"}}, "analyses": {"a": keys}}, find_method
            )
            analysis = spec.analyses["a"]
            job = Job(analysis.options, analysis.data, analysis.common, self.datasets)
            find_method(analysis.common.method).compute(job)
        except (ReprokitError, np.linalg.LinAlgError, ArithmeticError) as error:
            return " ".join(str(getattr(error, "message", error)).split())
        return None


def _analyses(columns: Columns, trials: _Trials, path: Path, data: Mapping[str, str]) -> Iterator[str]:
    """Of the suggestions of one name, those with no rank are tried last. If none runs, the first stays as a
    comment, with the reason."""
    rivals: dict[str, list[Suggestion]] = {}
    for suggestion in sorted(_suggestions(columns), key=lambda each: (each.rank is None, each.rank or 0)):
        if suggestion.rank is not None or suggestion.name in rivals:
            rivals.setdefault(suggestion.name, []).append(suggestion)
    faults: list[str | None] = []
    for first, *others in rivals.values():
        chosen, comment = None, [first.question]
        if not first.needs_input and (first.rank or 0) < FURTHER:
            fault = trials.fault(first.keys)
            runs = (each for each in others if not each.needs_input and not trials.fault(each.keys))
            chosen = next(runs, None) if fault else first
            comment.append(f"Not run: {fault}")
            faults.append(None if chosen else fault)
        if not chosen and not columns.measures:
            continue
        shown = chosen or first
        keys = [
            f"{shown.name}:",
            *(f"  {key}: {to_yaml(value)}" for key, value in {**shown.keys, **data}.items()),
        ]
        yield from (f"  # {' '.join(line.split())}" for line in ([shown.question] if chosen else comment))
        yield from (f"  {line}" if chosen else f"  # {line}" for line in keys)
        yield ""
    if all(faults):
        raise DataError(next(iter(faults), None) or "no method suits these columns.", Place(str(path)))


def _suggestions(columns: Columns) -> Iterator[Suggestion]:
    for name in method_names():
        suggest = find_method(name).suggest
        for each in suggest(columns) if suggest else ():
            yield replace(each, keys={"method": name, **each.keys})


def _inventory(dataset: RowDataset, found: Description, columns: Columns) -> Iterator[str]:
    yield f"{counted(found.rows, 'row')} and {counted(len(found.columns), 'column')}."
    identifiers = dataset.roles.identifiers
    used = {*columns.measures, *columns.groups, *columns.dates, *identifiers}
    parts = {
        "Groups": [f"{to_yaml(name)} ({len(levels)} levels)" for name, levels in columns.groups.items()],
        "Dates": list(map(to_yaml, columns.dates)),
        "Identifiers": list(map(to_yaml, identifiers)),
        "Missing cells": [f"{to_yaml(each.name)} ({each.missing})" for each in found.columns if each.missing],
        "Other columns, which 'variables' leaves out": [
            to_yaml(each.name) for each in found.columns if each.name not in used and each.kind != "row names"
        ],
    }
    yield from (f"{heading}: {listed(names, 30)}." for heading, names in parts.items() if names)
