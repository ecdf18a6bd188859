"""From a file's bytes to a table."""

from __future__ import annotations

import csv

import numpy as np

from .._core.moments import default_names
from .._spec.datasets import DataSpec
from .dialect import Dialect
from .supplied import column_of
from .table import Table


def read_table(content: bytes, file: str, spec: DataSpec) -> tuple[Table, Dialect]:
    from decimal import Decimal, InvalidOperation

    def cell(text: str) -> Decimal | str | None:
        try:
            return None if text in ("", "NA") else Decimal(text)
        except InvalidOperation:
            return text

    lines = content.decode().splitlines()
    delimiter = "," if "," in lines[0] else " "
    rows = list(csv.reader(lines)) if delimiter == "," else [line.split() for line in lines if line.strip()]
    header = all(isinstance(cell(text), str) for text in rows[0])
    names = rows.pop(0) if header else default_names(len(rows[0]))
    columns = {name: column_of([cell(row[j]) for row in rows], name) for j, name in enumerate(names)}
    table = Table(columns, len(rows), (file,), np.arange(len(rows)) + 1 + header)
    return table, Dialect(delimiter=delimiter, header=header, na=("", "NA"))
