"""Tables of counts from rows, their margins and shares, and the warning of sparse cells."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import product

import numpy as np

from ..._core.arrays import Floats, Ints
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import counted, number, row_list
from .._sources import LevelOrder, Source, notes_of, read_rows, split_rows

MAX_LEVELS = 500
MAX_COUNT = 10**15


def require_counts(values: Floats, rows: Ints, what: str, option: str | None) -> None:
    wrong = ((values < 0) | (values % 1 > 0)).any(axis=1)
    if np.any(wrong):
        raise StatsError(
            f"{what} must hold whole numbers from 0 up, and does not in {row_list(rows[wrong])}.",
            option=option,
        )
    if np.nansum(values) > MAX_COUNT:
        raise StatsError(f"{what} counts more than 10¹⁵ cases, which is the limit.", option=option)


def count_cases(
    source: Source, factors: Sequence[str], counts: str | None
) -> tuple[Ints, list[Sequence[str]], list[str]]:
    """The table of one factor or two, the levels along each of its axes, and notes."""
    if len({*factors, counts}) <= len(factors):
        raise StatsError("rows, columns and counts must be different columns.", option="columns")
    cells: Counter[tuple[str, ...]] = Counter()
    orders, seen, left_out = [LevelOrder() for _ in factors], [set[str]() for _ in factors], 0
    for sample, columns in read_rows(source, [counts] if counts else [], factors):
        require_counts(sample.values, sample.rows, f"column '{counts}'", "counts")
        weights = sample.values[:, 0] if counts else np.ones(len(sample.rows))
        left_out += int((np.isnan(weights) | np.any([column.codes < 0 for column in columns], axis=0)).sum())
        for order, column in zip(orders, columns, strict=True):
            order.add(column)
        for levels, which in split_rows(columns):
            cells[levels] += int(np.nansum(weights[which]))
            for known, level, name, option in zip(seen, levels, factors, ("rows", "columns"), strict=False):
                known.add(level)
                if len(known) > MAX_LEVELS:
                    raise StatsError(
                        f"column '{name}' has more than {MAX_LEVELS} levels. Choose a column of categories.",
                        option=option,
                    )
    labels: list[Sequence[str]] = [order.sorted(known) for order, known in zip(orders, seen, strict=True)]
    table = np.array([cells[levels] for levels in product(*labels)], dtype=np.int64)
    notes = notes_of(source) + ([f"Left out {counted(left_out, 'incomplete row')}."] if left_out else [])
    return table.reshape([len(each) for each in labels]), labels, notes


def define_table(steps: Steps, table: Ints) -> None:
    steps.give("counts", table)
    steps.define("n", lambda s: s["counts"].sum())
    steps.define("totals.rows", lambda s: s["counts"].sum(axis=1))
    steps.define("totals.columns", lambda s: s["counts"].sum(axis=0))
    steps.define("shares.cells", lambda s: s["counts"] / s["n"], "{counts} / {n}")
    steps.define("shares.rows", lambda s: s["totals.rows"] / s["n"], "{totals.rows} / {n}")
    steps.define("shares.columns", lambda s: s["totals.columns"] / s["n"], "{totals.columns} / {n}")
    if table.any(axis=1).all():
        steps.define("shares.within_rows", lambda s: s["counts"] / s["totals.rows"][:, None])
    if table.any(axis=0).all():
        steps.define("shares.within_columns", lambda s: s["counts"] / s["totals.columns"])


def sparse_warnings(expected: Floats, exact_test: str) -> tuple[str, ...]:
    """Cochran's (1954) rule. ``exact_test`` names the test to prefer, if there is one."""
    small = int((expected < 5).sum())
    if small <= expected.size / 5 and expected.min() >= 1:
        return ()
    remedy = f"Prefer {exact_test}" if exact_test else "Merge the rare levels"
    return (
        f"The expected count is below 5 in {small:,} of the {expected.size:,} cells, and the least is "
        f"{number(expected.min(), 3)}, so the p-value of χ² is rough. {remedy}.",
    )
