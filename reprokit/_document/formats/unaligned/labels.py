"""Which lines of words are the labels of a number of rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...tables.wording import FIT, compound_templates, label_kind
from ..aligned.rows import UNFINISHED
from ..traced import Traced
from .heads import CORNER, one_line
from .stacks import Stack

_CONSTANT = re.compile(r"\(?(?:Intercept|Constant)\)?")
_CLAUSE = re.compile(r"= ?[-−–]?[0-9]*\.[0-9]")
_TITLE = re.compile(r"(?i:panel) [A-Z0-9]\b.*|.*:")


class RowLabel(NamedTuple):
    """A row's own ``lines``, and the lines of each title that stands straight above it."""

    lines: Stack
    titles: Sequence[Stack] = ()


def indent_of(line: Traced) -> int:
    return len(line) - len(line.text.lstrip())


def unwrapped(lines: Stack) -> list[Stack]:
    """The lines of each label. Among capitalised labels, a small letter or a bracket goes on from above."""
    labels: list[Stack] = []
    for line in lines:
        above, text = one_line(labels[-1]).text if labels else "", line.text.strip()
        goes_on = text[0].islower() and above[:1].isupper() and not re.match(r"[a-z](?:\b|[A-Z])", text)
        is_bracket = text[0] == "(" and not re.match(r"\((?:\w\)|Intercept|Constant)", text)
        if above and (goes_on or is_bracket or UNFINISHED.search(above)):
            labels[-1].append(line)
        else:
            labels.append([line])
    return labels


def find_labels(
    stacks: Sequence[Stack], count: int, may_have_corner: bool = False, gaps: Sequence[int] = ()
) -> list[RowLabel]:
    """A label for each of ``count`` rows, or none at all if the lines do not come to that in one way.

    ``gaps`` are the rows before which the columns break off, as they do beside a title.
    """
    lines = [line for stack in stacks for line in stack]
    if any(_CLAUSE.search(line.text) for line in lines):
        return []
    corner = next((k + 1 for k, line in enumerate(lines[:3]) if CORNER.fullmatch(line.text)), 0)
    if may_have_corner and corner and len(lines) - corner >= count:
        lines, may_have_corner = lines[corner:], False
    for labels in (unwrapped(lines), [[line] for line in lines]):
        texts, spare = [one_line(each).text for each in labels], len(labels) - count
        said = [each for each in _titles(labels, texts) if len(each) == spare]
        if said and len(labels) - 1 not in said[0]:
            return _under_titles(labels, said[0])
        ways = [{row + k for k, row in enumerate(rows)} for rows in (gaps, [0, *gaps]) if gaps]
        ways += [each | {0} for each in _titles(labels, texts)[:1]] if may_have_corner else []
        ways = [each for each in ways if len(each) == spare and not any(_is_row(texts[k]) for k in each)]
        if len(ways) == 1:
            # A first line that is to spare may as well be a head.
            skip = int(may_have_corner and 0 in ways[0] and not _TITLE.fullmatch(texts[0]))
            return _under_titles(labels[skip:], {k - skip for k in ways[0]})
    return []


def _titles(labels: Sequence[Stack], texts: Sequence[str]) -> list[set[int]]:
    """The sets of labels whose words or indents say that they have no row of cells, the likeliest first."""
    indents = [indent_of(each[0]) for each in labels]
    said = {k for k, text in enumerate(texts) if _TITLE.fullmatch(text)}
    outer = {k for k in range(len(labels) - 1) if indents[k + 1] > indents[k]}
    counted = {0 for text in texts[:1] for each in compound_templates(text) if each.slots[0].role == "count"}
    over_constant = {0 for text in texts[1:2] if _CONSTANT.fullmatch(text) and len(texts) == 2}
    return [said, said | outer, said | counted, said | over_constant]


def _is_row(label: str) -> bool:
    """Whether it surely has cells: it is a model's constant or its fit, or a numbered variable."""
    return bool(_CONSTANT.fullmatch(label) or label_kind(label) in FIT or re.match(r"[0-9]+\. ", label))


def _under_titles(labels: Sequence[Stack], titles: set[int]) -> list[RowLabel]:
    found: list[RowLabel] = []
    above: list[Stack] = []
    for k, label in enumerate(labels):
        if k in titles:
            above.append(label)
        else:
            found.append(RowLabel(label, above))
            above = []
    return found
