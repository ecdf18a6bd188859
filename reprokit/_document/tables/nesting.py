"""Under which variable and which panel each row of a table stands."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from .grid import GridCell, Label
from .wording import FIT, is_statistic, label_kind, templates

# Labels that are meant to line up may be a character apart.
_LEAST_INDENT = 2
_SHARE = re.compile(r"[0-9,]+(?:\.0+)? ?[(\[] ?<?([0-9]*\.?[0-9]+) ?%?[)\]]")
_MISSING = re.compile(r"(?i)\(?(?:unknown|missing|not (?:known|reported|recorded|stated)|N/?A|no data)\b")


@dataclass
class StubRow:
    """A row's own ``labels`` by column, its other ``cells``, and the ``indent`` of its first label."""

    labels: dict[int, Label]
    cells: dict[int, GridCell]
    indent: int = 0
    is_panel: bool = False

    @property
    def values(self) -> list[GridCell]:
        return [cell for cell in self.cells.values() if cell.value]


@dataclass
class _Group:
    """A row whose label holds for the ``members`` below it, because they are indented or it is a title."""

    row: StubRow
    is_title: bool
    members: list[StubRow] = field(default_factory=list)


def nested_labels(rows: Sequence[StubRow]) -> Iterator[tuple[Label, ...]]:
    """Each row's labels, from its own outward. A row without one has those of the row above."""
    widest = max((len(row.values) for row in rows), default=0)
    indents = {row.indent for row in rows if 0 in row.labels and not row.is_panel}
    is_indented = 1 < len(indents) < 7 and not _is_ragged(rows)
    panel: list[Label] = []
    groups: list[_Group] = []
    inner: dict[int, Label] = {}
    for row, following in zip(rows, [*rows[1:], None], strict=False):
        if 0 in row.labels:
            is_title = _is_title(row, widest)
            over_title = is_title and following and _is_title(following, widest) and 0 in following.labels
            is_flush = following is not None and (
                not is_indented or following.indent - row.indent < _LEAST_INDENT
            )
            if row.is_panel or (over_title and is_flush and not row.cells):
                panel, groups = [row.labels[0]], []
            else:
                while groups and not _holds_for(groups[-1], row, is_title, is_indented):
                    groups.pop()
                if _is_of_all_panels(row, rows):
                    panel = []
                if groups:
                    groups[-1].members.append(row)
                groups.append(_Group(row, is_title))
        if row.labels:
            inner = {j: label for j, label in inner.items() if j < min(row.labels)} | row.labels
        further = (label for j, label in sorted(inner.items(), reverse=True) if j)
        yield (*further, *(group.row.labels[0] for group in reversed(groups)), *panel)


def _is_ragged(rows: Sequence[StubRow]) -> bool:
    """Whether the labels are centred or flush right, so that where they start only tells their length."""
    labels = [(row.indent, len(row.labels[0].printed)) for row in rows if 0 in row.labels and row.values]
    if len({indent for indent, _ in labels}) < 3:
        return False
    ends = ([indent + share * length for indent, length in labels] for share in (0.5, 1))
    spread = max(labels)[0] - min(labels)[0]
    return any(max(each) - min(each) < max(spread / 2, 3) for each in ends)


def _is_title(row: StubRow, widest: int) -> bool:
    """Whether it has no values, or only a test where other rows have a value for each group."""
    if len(row.labels) > 1 or len(row.cells) > len(row.values) + 1 and not row.values:
        return False
    if not row.values:
        return not row.cells
    return (
        2 * len(row.values) <= widest + 1
        and len(row.values) < widest
        and min(row.cells) > widest - len(row.values)
        and not any(cell.value and len(cell.value.parts) > 1 for cell in row.values)
        and _is_p(row.values[-1].text)
    )


def _is_p(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)[<>]? ?(?:0?\.[0-9]+|1(?:\.0+)?|n\.?s\.?)\D{0,4}", text))


def _holds_for(group: _Group, row: StubRow, is_title: bool, is_indented: bool) -> bool:
    """Whether the row belongs to the group. Without indents, its shape and its words must tell."""
    further_in = row.indent - group.row.indent if is_indented else 0
    if abs(further_in) >= _LEAST_INDENT:
        return further_in > 0
    first = group.members[0] if group.members else None
    if (
        not group.is_title
        or is_title
        or (first and is_indented and first.indent - group.row.indent >= _LEAST_INDENT)
    ):
        return False
    label = row.labels[0].text
    if group.row.cells and not (_shares(row) or is_statistic(label) or _MISSING.match(label) or first):
        return (
            len(row.values) < len(group.row.values) + 2
            or min(row.cells) < min(group.row.cells)
            and max(row.cells) < max(group.row.cells)
        )
    if first is None or _MISSING.match(label):
        return True
    if is_statistic(first.labels[0].text):
        return is_statistic(label)
    if label_kind(label) in FIT:
        return False
    if not _shares(first):
        return not group.row.cells or max(row.cells, default=0) < max(group.row.cells)
    # The levels of a variable end where their percentages are complete, or another variable starts.
    shares = [_shares(member) for member in group.members]
    column = min(shares[0])
    is_complete = (
        len(shares) > 1 and abs(sum(each.get(column, 0) for each in shares) - 100) <= len(shares) / 2
    )
    has_own_test = bool(group.row.cells) and max(group.row.cells) in row.cells
    is_variable = any(len(each.slots) > 1 for each in templates(label)) and not any(
        templates(member.labels[0].text) for member in group.members
    )
    return bool(_shares(row)) and not (
        is_complete and any(_shares(row).values()) or has_own_test or is_variable
    )


def _shares(row: StubRow) -> dict[int, float]:
    """The percentages of a row whose cells may be counts with percentages."""
    found = {j: _SHARE.fullmatch(cell.text) for j, cell in row.cells.items()}
    return {j: float(each[1]) for j, each in found.items() if each}


def _is_of_all_panels(row: StubRow, rows: Sequence[StubRow]) -> bool:
    """Whether it is a row such as "Observations" that the last of several panels alone has."""
    label = row.labels[0].text
    if label_kind(label) not in FIT:
        return False
    panels = [k for k, each in enumerate(rows) if each.is_panel]
    same = [k for k, each in enumerate(rows) if 0 in each.labels and each.labels[0].text == label]
    return len(panels) > 1 and len(same) == 1 and same[0] > panels[-1]
