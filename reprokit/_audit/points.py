"""The points of a chart as publications name them: by row or label, and not by their place in the chart."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .._core.errors import SpecError
from .._core.text import find_name, unknown
from .._declare.view import View
from .reference import NumberedLabels

_ROW = re.compile(r"[0-9]{1,15}")


class ByRow(View):
    """A view in which a whole number along a numbered axis is a point's label or row, not its position."""

    def labels(self, name: str) -> list[Sequence[str]]:
        labels = super().labels(name)
        for dimension, axis in enumerate(self.quantity(name).axes[: len(labels)]):
            if axis in self.numbering:
                names = [*map(str, self.numbering[axis]), *self.result.axes.get(axis, ())]
                size = len(labels[dimension])
                labels[dimension] = NumberedLabels(
                    labels[dimension], {n: i % size for i, n in enumerate(names)}
                )
        return labels


def read_rows(name: str, texts: Sequence[str], view: View) -> tuple[list[int], dict[int, str]]:
    """The numbers of the rows in a printed list and, if it gives labels, the label of each row.

    Labels may themselves be numbers. Then the reading that is nearer to the computed list is taken.
    """
    rows = {
        label: int(row)
        for axis, numbers in view.numbering.items()
        for label, row in zip(view.result.axes.get(axis, ()), numbers, strict=False)
    }
    found = [find_name(text, list(rows)) for text in texts]
    labelled = [rows[label] for label in found if label is not None], {r: text for text, r in rows.items()}
    if all(map(_ROW.fullmatch, texts)):
        numbers, computed = [int(text) for text in texts], set(np.ravel(view[name]).tolist())
        nearer = None not in found and len(computed ^ set(labelled[0])) < len(computed ^ set(numbers))
        return labelled if nearer else (numbers, {})
    if not rows:
        raise SpecError(f"{name} must be a list of row numbers, such as [3, 11], or [] for none.")
    if None in found:
        missing = unknown("label", texts[found.index(None)], list(rows)[:1000])
        raise SpecError(f"{name}: {missing} Row numbers will do too.")
    return labelled
