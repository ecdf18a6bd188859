"""The rows below a header's names: units, descriptions, doses, and what survey tools write there."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .body import Body
from .cells import UNIT, clean, is_mark, rough_value, shape
from .first_line import is_scale
from .records import Record

# So many questions over numbers are no case's answers.
_MANY = 5
_BRACKETED = re.compile(r"[(\[][^0-9].*[)\]]")
_TAG = re.compile(r"\{.ImportId.:")
_RESPONDENT = re.compile("respondent[ _]?id", re.IGNORECASE)


def survey_rows(lines: Sequence[Record]) -> int:
    """How many rows the header has if these are the first lines of a survey tool's export, and otherwise 0.

    Qualtrics repeats some names beside the questions in a second row, and may add a row of tags.
    SurveyMonkey's second row starts blank, and has the options of a question, or 'Response'.
    """
    if len(lines) < 3:
        return 0
    names, second, third = ([clean(cell) for cell in line.cells] for line in lines[:3])
    if _TAG.match(second[0]) or _TAG.match(third[0]):
        return 2 if _TAG.match(second[0]) else 3
    responses = {"Response", "Open-Ended Response"}.intersection(second)
    if (
        not second[0]
        and third[0]
        and (responses or (_RESPONDENT.fullmatch(names[0]) and not lines[1].numbers()))
    ):
        return 2
    spelled = ([cell.replace(" ", "") for cell in row] for row in (names, second))
    repeats = any(name == cell for name, cell in zip(*spelled, strict=False))
    worded = len(set(names)) == len(second) > 1 and {*map(shape, names + second)} == {"text"}
    return 2 if repeats and worded and lines[2].numbers() else 0


def is_unit(cell: str) -> bool:
    return bool(re.fullmatch(UNIT, cell) or _BRACKETED.fullmatch(cell))


def is_subhead(line: Record, body: Body) -> bool:
    """Whether a line has units, questions, further names or doses above the columns of numbers."""
    cells = [cell for cell in body.over_numbers(line.cells) if cell.strip("-–—")]
    if not cells or body.has_level(line):
        return False
    if "number" in map(shape, cells):
        doses = [value for cell in cells if (value := rough_value(cell)) is not None]
        return len(doses) > 2 and doses == sorted(set(doses)) and is_scale(doses) and _lacks_label(line, body)
    if all(map(is_unit, cells)):
        return not body.has_only_marks(line)
    marked = any(is_mark(cell) or shape(cell) == "missing" for cell in cells)
    if not marked and _lacks_label(line, body) and (not line.cells[0].strip() or line.filled == 1):
        return True
    asks = len(set(cells)) > 1 and any(cell.endswith("?") or len(cell.split()) > 3 for cell in cells)
    texts = [clean(cell) for cell in line.cells[: body.filled]]
    if asks and len(set(cells)) > max(_MANY, len(body.numeric) / 2):
        return True
    phrases = sum(" " in text for text in texts)
    describes = len(set(texts)) == len(texts) > 1 and 2 * phrases > len(texts) and not line.numbers()
    return all(texts) and (asks or (describes and not marked and texts[0][-1].isalpha()))


def _lacks_label(line: Record, body: Body) -> bool:
    """Whether a line starts with a blank where rows have a label, or with a word where they have a number."""
    firsts = {shape(row.cells[0]) for row in body.rows if row.line > line.line}
    own = shape(line.cells[0])
    return (own == "blank" and "blank" not in firsts) or (
        own == "text" and firsts == {"number"} and body.length > 1
    )
