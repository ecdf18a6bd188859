"""The rows below a table that are no cases, as their shape shows.

A margin is a few rows, such as a lone mean, that lack the cell which every case starts with. It follows a
blank row, or else it lacks most of the cases' cells. Columns of unequal length are no margin.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from .outline import Row
from .statistics import names_statistic

_MOST_ROWS = 15
_FEWEST_CASES = 3


def runs_of_cases(body: Sequence[Row]) -> Iterator[tuple[Sequence[Row], Row]]:
    """The cases between one margin and the next, each run with the last row of its margin."""
    uses: Counter[int] = Counter()
    patterns = Counter(row.filled for row in body if row.numbers)
    for filled, count in patterns.items():
        uses.update(dict.fromkeys(filled, count))
    usual = {j for j, count in uses.items() if 2 * count > patterns.total()}
    if not usual:
        yield body, body[-1]
        return
    label = min(usual)
    cases = _Cases(label, frozenset(j for j in usual if uses[j] >= uses[label]))
    gaps = (i for i in range(1, len(body)) if body[i].slot > body[i - 1].slot + 1)
    start, end = 0, None
    for a, b in pairwise([*gaps, len(body)]):
        if end is None and cases.has_margin(
            body[max(start, a - _MOST_ROWS) : a], body[a:b], final=b == len(body)
        ):
            end = a
        elif end is not None and sum(map(cases.is_case, body[a:b])) > 1:
            yield cases.trimmed(body[start:end]), body[a - 1]
            start, end = a, None
    yield cases.trimmed(body[start:end]), body[-1]


@dataclass(frozen=True)
class _Cases:
    """Most cases start at the position ``label``, and fill the ``fullest`` ones as often."""

    label: int
    fullest: frozenset[int]

    def is_case(self, row: Row, *, alone: bool = False) -> bool:
        """A row that stands ``alone`` may be a case called Max or N."""
        labelled = self.label in row.filled and not names_statistic(row.text(self.label), plainly=alone)
        return labelled and bool(row.numbers)

    def has_margin(self, above: Sequence[Row], rows: Sequence[Row], *, final: bool) -> bool:
        """Whether these rows, which follow a blank one, are a margin of the cases above them."""
        count, alone = (
            sum(bool(row.numbers) for row in rows),
            len({row.text(self.label) for row in rows}) == 1,
        )
        if not (count or final) or len(above) < max(count + 1, _FEWEST_CASES):
            return False
        return not any(self.is_case(row, alone=alone) for row in rows) and self._are_labelled(above)

    def trimmed(self, rows: Sequence[Row]) -> Sequence[Row]:
        """Without a margin that no blank row sets apart."""
        end = self._before_sparse(rows)
        ragged = self.label not in rows[0].words and all(row.filled & self.fullest for row in rows[end:])
        few = end > _FEWEST_CASES + 1 and len(rows) - end < min(end, _MOST_ROWS)
        return rows[:end] if few and not ragged and self._are_labelled(rows[:end][-_MOST_ROWS:]) else rows

    def _before_sparse(self, rows: Sequence[Row]) -> int:
        """How many rows there are above the last ones that lack the label and most other cells."""
        end = len(rows)
        while (
            end
            and self.label not in rows[end - 1].filled
            and 2 * len(rows[end - 1].filled & self.fullest) < len(self.fullest)
        ):
            end -= 1
        return end

    def _are_labelled(self, rows: Sequence[Row]) -> bool:
        full = rows[: self._before_sparse(rows)]
        return bool(full) and all(self.label in row.filled for row in full[1:] if row.numbers)
