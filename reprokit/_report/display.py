"""How a result shows itself in Python: as text, in a notebook, as a DataFrame and as a plot."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from .._core.errors import ReportError
from .._core.text import printable, unknown
from .._declare.blocks import Block, Figure
from .._methods._registry import find_method
from .._pipeline.outcome import Outcome
from ..stats._result import Result
from .plain import WIDTH, section_text

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd


def result_text(result: Result) -> str:
    method = find_method(result.method)
    return section_text(method.title, method.view(result), _blocks(result))


def result_html(result: Result) -> str:
    from .html import fragment_html

    return fragment_html(find_method(result.method).title, result, _blocks(result))


def outcome_text(outcome: Outcome) -> str:
    sections = [
        section_text(f"{name}: {each.title}", each.view, _blocks(each.result), each.notes)
        for name, each in outcome.analyses.items()
    ]
    data = [f"Data {name}: {' '.join(dataset.notes)}" for name, dataset in outcome.datasets.items()]
    data += [f"Warning: {text}" for text in outcome.warnings]
    head = "\n".join([outcome.title, *(textwrap.fill(line, WIDTH) for line in data)])
    return "\n\n\n".join(
        [printable(head), *sections, f"Audit: {outcome.tally}. Verdict: {outcome.status()}."]
    )


def outcome_html(outcome: Outcome) -> str:
    from html import escape

    from .html import fragment_html

    sections = [
        fragment_html(each.title, each.result, _blocks(each.result)) for each in outcome.analyses.values()
    ]
    warnings = [f"<p><b>Warning.</b> {escape(text)}</p>" for text in outcome.warnings]
    return "\n".join(
        [f"<p><b>Audit:</b> {outcome.tally}. Verdict: {outcome.status()}.</p>", *warnings, *sections]
    )


def result_frame(result: Result, quantity: str | None) -> pd.DataFrame:
    import pandas as pd

    view = find_method(result.method).view(result)
    if quantity is not None:
        values, labels = np.array(view[quantity]), view.labels(quantity)
        if values.ndim < 2:
            return pd.DataFrame({quantity: np.atleast_1d(values)}, index=list(labels[0]) if labels else None)
        rows = list(labels[0]) if values.ndim == 2 else pd.MultiIndex.from_product(labels[:-1])
        return pd.DataFrame(values.reshape(-1, values.shape[-1]), index=rows, columns=list(labels[-1]))
    records = []
    for name, value in result.values.items():
        if np.asarray(value).dtype.kind in "biuf":
            labels = view.labels(name)
            for index, cell in np.ndenumerate(value):
                place = [axis[i] for axis, i in zip(labels, index, strict=True)]
                row, column = ", ".join(place[:-1]), "".join(place[-1:])
                records.append((name, *((row, column) if row else (column, "")), float(cell)))
    return pd.DataFrame(records, columns=["quantity", "row", "column", "value"])


def result_figure(result: Result, name: str | None) -> matplotlib.figure.Figure:
    from .figures import to_matplotlib

    figures = {block.name: block for block in _blocks(result) if isinstance(block, Figure)}
    if not figures:
        raise ReportError(f"this result of {result.method} has no plot.")
    if name is not None and name not in figures:
        raise ReportError(unknown("plot", name, figures))
    return to_matplotlib(list(figures.values()) if name is None else [figures[name]])


def _blocks(result: Result) -> list[Block]:
    method = find_method(result.method)
    return list(method.section(method.view(result)))
