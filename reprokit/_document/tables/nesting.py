"""Under which variable and which panel each row of a table stands."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from .grid import UNKNOWN, GridCell, Label
from .wording import FIT, compound_templates, is_statistic

# Labels that are meant to line up may be a character apart.
_LEAST_INDENT = 2
_MOST_INDENTS = 6
_SHARE = re.compile(r"[0-9,]+(?:\.0+)? ?[(\[] ?<?(?P<share>[0-9]*\.?[0-9]+) ?%?[)\]]")
# A numbered variable of a matrix, whose row may be empty.
ITEM = re.compile(r"[0-9]{1,2}\. ")
_MISSING = re.compile(r"(?i)\(?(?:unknown|missing|not (?:known|reported|recorded|stated)|N/?A|no data)\b")


@dataclass(eq=False)
class StubRow:
    """A row's own ``labels`` by column, its other ``cells``, and the ``indent`` of its first label.

    ``tests`` are the columns that compare the groups, such as one of p.
    """

    labels: dict[int, Label]
    cells: dict[int, GridCell]
    tests: frozenset[int] = frozenset()
    indent: int = 0
    is_panel: bool = False

    @property
    def is_title(self) -> bool:
        """Whether it names a variable or a group of rows, and has nothing else but perhaps a test."""
        return list(self.labels) == [0] and self.tests.issuperset(self.cells)

    @cached_property
    def shares(self) -> dict[int, str]:
        """Its percentages, if its cells may be counts with percentages."""
        cells = {j: cell for j, cell in self.cells.items() if cell.value and len(cell.value.parts) > 1}
        found = {j: _SHARE.fullmatch(cell.text) for j, cell in cells.items()}
        none = {j: "0" for j, cell in self.cells.items() if cell.text == "0"}
        return none | {j: each["share"] for j, each in found.items() if each} if all(found.values()) else {}


@dataclass
class _Group:
    """A row whose label may hold for those below it. Its ``members`` are those directly under it so far."""

    row: StubRow
    members: list[StubRow] = field(default_factory=list)


def nested_labels(rows: Sequence[StubRow]) -> Iterator[tuple[Label, ...]]:
    """Each row's labels, from its own outward. A row without one has those of the row above."""
    if not _are_indented(rows):
        for row in rows:
            row.indent = 0
    of_all_panels = _of_all_panels(rows)
    panel: list[Label] = []
    groups: list[_Group] = []
    inner: dict[int, Label] = {}
    for row, following in zip(rows, [*rows[1:], None], strict=False):
        if 0 in row.labels and (row.is_panel or _is_over_titles(row, following)):
            panel, groups = [row.labels[0]], []
        elif 0 in row.labels:
            if row.labels[0].printed == UNKNOWN:
                panel, groups = [], []
            while groups and not _holds_for(groups[-1], row):
                groups.pop()
            if groups:
                groups[-1].members.append(row)
            groups.append(_Group(row))
            panel = [] if row in of_all_panels else panel
        if row.labels:
            inner = {j: label for j, label in inner.items() if j < min(row.labels)} | row.labels
        further = (label for j, label in sorted(inner.items(), reverse=True) if j)
        yield (*further, *(group.row.labels[0] for group in reversed(groups)), *panel)


def _are_indented(rows: Sequence[StubRow]) -> bool:
    """Where labels are centred or flush right, their indents only tell their lengths."""
    labels = [
        (row.indent, len(row.labels[0].printed)) for row in rows if 0 in row.labels and not row.is_panel
    ]
    indents = {indent for indent, _ in labels}
    if not 2 < len(indents) <= _MOST_INDENTS:
        return len(indents) == 2
    edges = ([indent + share * length for indent, length in labels] for share in (0.5, 1))
    return not any(max(each) - min(each) < max((max(indents) - min(indents)) / 2, 3) for each in edges)


def _is_over_titles(row: StubRow, following: StubRow | None) -> bool:
    """Whether it is a title straight above another that is not set in from it, and so names a panel."""
    if row.cells or not (row.is_title and following and following.is_title):
        return False
    return following.indent - row.indent < _LEAST_INDENT


def _of_all_panels(rows: Sequence[StubRow]) -> set[StubRow]:
    """The rows such as "Observations" that the last of several panels alone has."""
    panels = [k for k, row in enumerate(rows) if row.is_panel]
    counts = Counter(row.labels[0].text for row in rows if 0 in row.labels)
    last = (row for row in rows[panels[-1] :] if 0 in row.labels) if len(panels) > 1 else ()
    return {row for row in last if row.labels[0].kind in FIT and counts[row.labels[0].text] == 1}


def _holds_for(group: _Group, row: StubRow) -> bool:
    """Whether the row belongs to the group. Without indents, its shape and its words must tell."""
    title, label = group.row, row.labels[0]
    if abs(row.indent - title.indent) >= _LEAST_INDENT:
        return row.indent > title.indent
    first = group.members[0] if group.members else None
    if not title.is_title or row.is_title or (first and first.indent - title.indent >= _LEAST_INDENT):
        return False
    if ITEM.match(title.labels[0].text) and ITEM.match(label.text):
        return False
    if title.cells and not row.tests.isdisjoint(row.cells):
        return False
    if first is None or _MISSING.match(label.text):
        return True
    if is_statistic(first.labels[0].name):
        return is_statistic(label.name)
    if label.kind in FIT:
        return False
    if not first.shares:
        return True
    # A row that names its own statistics, where the levels so far did not, is another variable.
    is_variable = compound_templates(label.text) and not compound_templates(first.labels[0].text)
    is_empty = not any(map(float, row.shares.values()))
    return bool(row.shares) and not is_variable and (is_empty or not _is_complete(group.members))


def _is_complete(levels: Sequence[StubRow]) -> bool:
    """Whether the percentages of these levels add up to 100 in every column, but for their rounding."""
    for j in levels[0].shares:
        shares = [level.shares.get(j, "0") for level in levels]
        slack = sum(10.0 ** -len(share.partition(".")[2]) / 2 for share in shares if float(share))
        if abs(sum(map(float, shares)) - 100) > slack + 1e-9:
            return False
    return True
