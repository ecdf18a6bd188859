"""Name the cells of a table of results. Nothing is recomputed."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ..._core.convert import column_keys
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import counted, listed, normal_name, row_list
from .._linear.table import level_text
from .._result import Result
from .._shared_steps import BOUNDS
from .._tails import Tail, chi2_tail, f_tail, two_sided_t_tail
from .headers import NAMING, kind_of, plain

MAX_ROWS = 2_000

Texts: TypeAlias = dict[str, list[str]]
Cells: TypeAlias = dict[str, Any]

_NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf)"
_ABSENT = {"", "na", "nan", "none", "<na>", "null", "-"}
_RESIDUAL = {"residual", "residuals", "error", "within"}
_TAILS: dict[str, Callable[[float, Cells], Tail]] = {
    "t": lambda x, row: two_sided_t_tail(x, row["df"] if "df" in row else row["df2"]),
    "z": lambda x, _: chi2_tail(x * x, 1),
    "chi2": lambda x, row: chi2_tail(x, row["df"]),
    "f": lambda x, row: f_tail(x, row["df1"] if "df1" in row else row["df"], row["df2"]),
}


def imported(data: Any, *, program: str | None = None) -> Result:
    """Give names to the cells of a table of results that another program wrote.

    Parameters
    ----------
    data : DataFrame or mapping of columns
        A row for each term, as from broom, parameters, pingouin or statsmodels. An index of names counts
        as a column.
    program : str, optional
        What wrote the table, for the report.

    Returns
    -------
    Result
        ``TERM.estimate``, ``TERM.se``, ``TERM.p_value`` and so on, for each cell that holds a number.

    Examples
    --------
    >>> from reprokit import stats
    >>> table = {"term": ["age"], "estimate": [0.42], "std.error": [0.15], "p.value": [0.005]}
    >>> stats.imported(table, program="glm")["age.se"]
    0.15
    """
    texts = _texts(data)
    kinds, labels = _classify(texts)
    terms = _terms(texts, labels)
    unread: list[str] = []
    rows = {term: _cells(texts, kinds, i, term, unread) for i, term in enumerate(terms)}
    _relate(rows)
    steps = Steps({f"{term}.{kind}": value for term, row in rows.items() for kind, value in row.items()})
    count, origin = len(list(steps)), f" from {program}" if program else ""
    if not count:
        raise StatsError("the table has no cell that holds a number.", option="data")
    warnings = [f"Not imported, as they are not exact numbers: {listed(unread, 6)}."] if unread else []
    if _rounded(rows):
        warnings.append(
            "The table's numbers seem to be rounded, so a printed number with as many digits or more may "
            "wrongly differ from them. Write the table at full precision."
        )
    return Result(
        "imported",
        steps,
        conclusion=f"Imported{origin}, not recomputed: {counted(len(rows), 'row')} of results.",
        axes={"bounds": BOUNDS},
        warnings=tuple(warnings),
        details={"rows": {term: list(row) for term, row in rows.items()}, "origin": origin},
    )


def _texts(data: Any) -> Texts:
    """Every cell as text, which is empty for a missing one."""
    keys = column_keys(data)
    if not keys:
        raise StatsError("the table must be a DataFrame, or a mapping from names to columns.", option="data")
    if len({str(key) for key in keys}) < len(keys):
        raise StatsError("two columns of the table have the same name. Rename one.", option="data")
    columns = {str(key): list(data[key]) for key in keys}
    if hasattr(data, "iloc") and data.index.dtype.kind not in "iu":
        names = [", ".join(map(str, name)) if isinstance(name, tuple) else name for name in data.index]
        columns = {"": names} | columns
    sizes = {len(column) for column in columns.values()}
    if len(sizes) > 1 or not 0 < max(sizes) <= MAX_ROWS:
        raise StatsError(
            f"a table of results has a row for each term: columns of equal length, from 1 to {MAX_ROWS:,}.",
            option="data",
        )
    return {name: [_text(cell) for cell in column] for name, column in columns.items()}


def _text(cell: Any) -> str:
    if isinstance(cell, np.ndarray | list | tuple):
        return " ".join(map(_text, cell))
    exact = isinstance(cell, float) and not cell.is_integer()
    text = repr(float(cell)) if exact else normal_name(level_text(cell))
    return "" if text.casefold() in _ABSENT and not (isinstance(cell, str) and text == "none") else text


def _number(text: str) -> float | None:
    text = text.replace("−", "-")
    return float(text) if re.fullmatch(_NUMBER, text, re.IGNORECASE) else None


def _classify(texts: Texts) -> tuple[dict[str, str], list[str]]:
    """The kind of each column of numbers, and the columns that may name the rows.

    Those are the columns of text, and those of short numbers, such as doses, that come before any result.
    """
    plains = {plain(name) for name in texts}
    pairs = {header for pair, joint in NAMING if joint and plains.issuperset(pair) for header in pair}
    kinds: dict[str, str] = {}
    labels: list[str] = []
    for name, column in texts.items():
        filled = [_number(text) is not None for text in column if text]
        kind = None if plain(name) in pairs else kind_of(name)
        if kind == "df" and not all(filled):
            kind = None if plain(name) == "parameter" else kind
        if kind and kind not in kinds.values() and (any(filled) or kind in ("interval", "p_value")):
            kinds[name] = kind
        elif (
            filled
            and all(filled)
            and (kinds or len(column) == 1 or max(map(len, column)) > 8)
            and plain(name) not in pairs
        ):
            kinds[name] = "other." + (re.sub(r"\W+", "_", name).strip("_") or "column")
        elif (
            filled and column not in ([str(i + start) for i in range(len(column))] for start in (0, 1))
        ) or plain(name) in pairs:
            labels.append(name)
    if all(kind.startswith("other.") for kind in kinds.values()):
        raise StatsError(
            f"none of the columns {listed(texts)} is known as a result. Name them as broom does: term, "
            "estimate, std.error, statistic, df, p.value, conf.low and conf.high.",
            option="data",
        )
    return kinds, labels


def _terms(texts: Texts, labels: Sequence[str]) -> list[str]:
    """Each row's name. Rows that would share one get the further labels that tell them apart."""
    size, by_plain = len(next(iter(texts.values()))), {plain(name): name for name in reversed(labels)}
    named = (
        ([by_plain[h] for h in headers], joint) for headers, joint in NAMING if by_plain.keys() >= {*headers}
    )
    leading = [name for name in labels[:1] if size > 1 or name == next(iter(texts))]
    main, joint = next(named, (leading, ""))
    # A name that starts with an underscore, as Stata's _cons does, would be taken for a working value.
    terms = [joint.join(texts[name][i] for name in main).lstrip("_") for i in range(size)]
    for name in (name for name in labels if name not in main):
        seen: dict[str, set[str]] = {}
        for term, text in zip(terms, texts[name], strict=True):
            seen.setdefault(term, set()).add(text)
        terms = [
            ", ".join(filter(None, (term, text))) if len(seen[term]) > 1 else term
            for term, text in zip(terms, texts[name], strict=True)
        ]
    terms = [term or ("model" if size == 1 else f"row {i}") for i, term in enumerate(terms, 1)]
    for term in (term for term, count in Counter(terms).items() if count > 1):
        rows = [i for i, each in enumerate(terms, 1) if each == term]
        raise StatsError(
            f"{row_list(rows)} of the table are all named '{term}'. Add a column of text that tells them "
            "apart, or choose one with 'filter'.",
            option="data",
        )
    return terms


def _cells(texts: Texts, kinds: Mapping[str, str], row: int, term: str, unread: list[str]) -> Cells:
    cells: Cells = {}
    for name, kind in kinds.items():
        text = texts[name][row]
        if kind == "interval":
            limits = [float(each) for each in re.findall(_NUMBER, text, re.IGNORECASE)]
            values = dict(zip(("lower", "upper"), limits, strict=True)) if len(limits) == 2 else {}
        else:
            value = _number(text)
            if kind.endswith("p_value") and value is not None and not 0 <= value <= 1:
                raise StatsError(
                    f"column '{name}' is taken for p-values, but has {text} in row {row + 1}. Rename it.",
                    option="data",
                )
            # A p-value of 0 stands for one below some limit that the table does not give.
            values = {} if value is None or (value == 0 and kind.endswith("p_value")) else {kind: value}
        if text and not values:
            unread.append(f"'{text[:40]}' ({name} of {term})")
        cells |= {key: value for key, value in values.items() if math.isfinite(value)}
    if "lower" in cells and "upper" in cells:
        cells["interval"] = np.array([cells.pop("lower"), cells.pop("upper")])
    return {k: int(v) if k in ("n", "df", "df1", "df2") and v.is_integer() else v for k, v in cells.items()}


def _relate(rows: Mapping[str, Cells]) -> None:
    """Say what kind each ``statistic`` is and what its degrees of freedom are, where its p-value shows it."""
    errors = [row["df"] for term, row in rows.items() if plain(term) in _RESIDUAL and "df" in row]
    for row in rows.values():
        if "df2" not in row and "p_value" in row:
            statistic = row.get("f", row.get("statistic"))
            row |= next(({"df2": df} for df in errors if _fits("f", statistic, row | {"df2": df})), {})
    tests = [row for row in rows.values() if "statistic" in row and "p_value" in row]
    for kind in _TAILS:
        if tests and all(kind not in row and _fits(kind, row["statistic"], row) for row in tests):
            for row in tests:
                row[kind] = row["statistic"]
            break
    for row in rows.values():
        if "f" in row and "df" in row and "df1" not in row:
            row["df1"] = row.pop("df")
        if "t" in row and "df2" in row and "df" not in row:
            row["df"] = row.pop("df2")


def _fits(kind: str, statistic: float | None, row: Cells) -> bool:
    if statistic is None or any(row.get(df, 1) <= 0 for df in ("df", "df1", "df2")):
        return False
    try:
        return math.isclose(_TAILS[kind](statistic, row).p, row["p_value"], rel_tol=1e-6)
    except KeyError:
        return False


def _rounded(rows: Mapping[str, Cells]) -> bool:
    """Whether several numbers have decimals, and all end within four decimals or four significant digits."""
    values = [float(x) for row in rows.values() for value in row.values() for x in np.ravel(value) if x % 1]
    return len(values) > 2 and all(round(x, 4) == x or float(f"{x:.4g}") == x for x in values)
