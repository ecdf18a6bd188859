"""The further rows of a header: units, and what survey tools write below the names."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .body import Body
from .cells import UNIT, clean, shape
from .records import Record

_BRACKETED = re.compile(r"[(\[][^0-9].*[)\]]")


def survey_rows(lines: Sequence[Record]) -> int:
    """How many rows the header has if these are the first lines of a survey tool's export, and otherwise 0.

    Qualtrics ends its header with a row of tags. SurveyMonkey's second row starts blank, and has 'Response'
    below some questions.
    """
    for count, line in enumerate(lines[1:3], 2):
        if line.cells[0].startswith('{"ImportId"'):
            return count
    tagged = [
        not line.cells[0] and {"Response", "Open-Ended Response"} & {*line.cells} for line in lines[1:3]
    ]
    return 2 if tagged and tagged[0] and not any(tagged[1:]) else 0


def is_subhead(line: Record, body: Body) -> bool:
    """Whether a line with no number has units above the columns of numbers, or questions."""
    cells = [cell for cell in body.over_numbers(line.cells) if cell.strip("-–—")]
    if not cells or "number" in map(shape, cells) or body.has_level(line):
        return False
    if all(UNIT.fullmatch(cell) or _BRACKETED.fullmatch(cell) for cell in cells):
        return not body.has_only_marks(line)
    asks = any(cell.endswith("?") or len(cell.split()) > 3 for cell in cells)
    return asks and len(set(cells)) > 1 and all(map(clean, line.cells[: body.filled]))
