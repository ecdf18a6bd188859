"""Where such a table starts and ends in the pages of a plain text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from ...prose.set_aside import TICK
from ...tables.captions import FIGURE, NOTE, legend, split_caption
from ...tables.wording import bracket_contents, compound_templates
from ..aligned.rows import UNFINISHED
from ..columns import CELL_GAP, is_prose
from ..flow import CellGrid, Part, Passage
from ..traced import Traced, join
from .heads import Head
from .lines import Stack, is_cell, one_line, row_of, stacks_of, text_of
from .rebuild import rebuild

_LEAST_CELLS = 4
_MOST_LINES = 3000
_MOST_CAPTION_LINES = _LINES_AT_BREAK = 8
# A line of this many characters may be one of a paragraph, and one of that many is.
_LONG, _VERY_LONG = 45, 75
_PLAIN_NUMBER = re.compile(r"[-−]?[0-9]{0,9}\.?[0-9]{1,9}")


def with_tables_whole(pages: Sequence[Traced]) -> list[Traced]:
    """Two pages are one where lone cells end the first and start the second."""
    whole = list(pages[:1])
    for above, below in pairwise(pages):
        is_cut = _are_cells(above.text.split("\n")[::-1]) and _are_cells(below.text.split("\n"))
        whole.append(join([whole.pop(), below], "\n\n") if is_cut else below)
    return whole


def _are_cells(lines: Sequence[str]) -> bool:
    """Whether the first lines are labels and cells."""
    first = list(islice(filter(None, lines), _LINES_AT_BREAK))
    if any(is_prose(each) or split_caption(each) or CELL_GAP.search(each) for each in first):
        return False
    return sum(map(_is_value, first)) > 1


def _is_value(text: str) -> bool:
    """Whether it is a cell that no axis of a figure would have."""
    return is_cell(text) and not TICK.fullmatch(text.lstrip("-−"))


def with_rebuilt_tables(page: Traced) -> Iterator[Part]:
    """The page as lines, but for its tables that come a cell to a line."""
    lines, done, at = page.split("\n"), 0, 0
    while at < len(lines):
        start = _caption_end(lines, at)
        if start == at and not _starts_heads(lines, at):
            at += 1
            continue
        end = _end(lines, start)
        parts = _table(lines[at:start], lines[start:end], lines[end : _notes_end(lines, end)])
        if parts:
            yield from _as_lines(lines[done:at])
            yield from parts
            done = end = _notes_end(lines, end)
        at = max(end, at + 1)
    yield from _as_lines(lines[done:]) if done else [Passage("lines", page)]


def _as_lines(lines: Sequence[Traced]) -> list[Passage]:
    return [Passage("lines", join(lines, "\n"))] if any(line.text for line in lines) else []


def _line(lines: Sequence[Traced], at: int) -> Traced:
    return lines[at] if 0 <= at < len(lines) else Traced()


def _text(lines: Sequence[Traced], at: int) -> str:
    return _line(lines, at).text.replace("\xad", "").strip()


def _caption_end(lines: Sequence[Traced], start: int) -> int:
    """The first words of the table may follow its caption without an empty line."""
    caption = split_caption(lines[start].text)
    if not caption:
        return start
    end = start + 1
    if not caption[1]:
        end += not _text(lines, end)
        end += not is_cell(_text(lines, end))
    while end - start < _MOST_CAPTION_LINES and (below := _text(lines, end)):
        above = _text(lines, end - 1)
        runs_on = below[0].islower() and len(below) > 5 and not above.endswith(".")
        is_words = is_prose(below) or below.endswith(".") or runs_on
        # Where each row is a line, so are the heads.
        is_heads = len(row_of(_line(lines, end + 1))) > 2 or below.split()[-1] in ("p", "P")
        is_words = is_words and (below.endswith(".") or not is_heads)
        if not (UNFINISHED.search(above) or (len(above) >= _LONG - 10 and is_words)):
            break
        end += 1
    return end


def _starts_heads(lines: Sequence[Traced], at: int) -> bool:
    """Whether a table without a caption starts here, with lone lines of which several name statistics."""
    if _text(lines, at - 1)[-1:] not in ("", ".") or any(_text(lines, at + k) for k in (1, 3, 5)):
        return False
    first = [_line(lines, at + k) for k in (0, 2, 4)]
    if is_prose(first[0].text) or any(is_cell(each.text) for each in first):
        return False
    return sum(len(each) < 20 and Head([each]).is_evident for each in first) > 1


def _end(lines: Sequence[Traced], start: int) -> int:
    """At its notes, at another caption or at a paragraph, with the headings of that paragraph."""
    last = start
    for at in range(start, min(len(lines), start + _MOST_LINES)):
        text = _text(lines, at)
        if not text or is_cell(text):
            last = at + 1
        elif FIGURE.match(text):
            return _before_axes(lines, start, at)
        elif split_caption(text) or (NOTE.match(text) and len(text) > 6):
            return at
        elif _is_paragraph(lines, at):
            # Where the table has no empty line, the paragraph starts after its last row.
            return last if at - last < 4 and last > start else at
    return min(len(lines), start + _MOST_LINES)


def _is_paragraph(lines: Sequence[Traced], at: int) -> bool:
    """A long line that cells follow is only heads, a panel's title or a long label."""
    text, below, *following = (_text(lines, k) for k in range(at, at + 7))
    if len(text) < _LONG or not is_prose(text):
        return False
    if len(row_of(_line(lines, at))) > 2 or len(row_of(_line(lines, at + 1))) > 2:
        return False
    if not is_prose(below) and sum(_is_value(each) for each in [below, *following] if each) > 1:
        return False
    return len(text) >= _VERY_LONG or text.endswith(".") or (below[:1].islower() and is_prose(below))


def _before_axes(lines: Sequence[Traced], start: int, end: int) -> int:
    """A figure's caption follows its axes, whose ticks are evenly spaced."""
    filled = [at for at in range(start, end) if lines[at].text]
    for k, at in enumerate(filled[:-2]):
        texts = [lines[each].text for each in filled[k : k + 3]]
        if all(map(_PLAIN_NUMBER.fullmatch, texts)):
            steps = {round(b - a, 9) for a, b in pairwise(float(each.replace("−", "-")) for each in texts)}
            if len(steps) == 1 and steps != {0}:
                return at
    return end


def _notes_end(lines: Sequence[Traced], start: int) -> int:
    limit = min(len(lines), start + 2 * _MOST_CAPTION_LINES)
    end = next(
        (at for at in range(start, limit) if not lines[at].text or split_caption(lines[at].text)), limit
    )
    text = text_of(list(lines[start:end]))
    is_note = NOTE.match(text) or legend(text) or bracket_contents(text)
    return end if is_note and not FIGURE.match(text) else start


def _table(caption: Stack, body: Sequence[Traced], notes: Stack) -> list[Part]:
    """No parts, unless the lines have lost their alignment, and most that hold numbers are cells."""
    if any(CELL_GAP.search(line.text) for line in body):
        return []
    stacks = stacks_of(body)
    numbered = [line for stack in stacks for line in stack if any(map(str.isdigit, line.text))]
    if sum(is_cell(row_of(line)[-1].text) for line in numbered) < max(_LEAST_CELLS, len(numbered) / 2):
        return []
    sections = rebuild(stacks)
    # Without a caption, only a column of p-values shows that it is no figure and that its heads are whole.
    kinds = [each.kind for section in sections[:1] for each in section.heads.lowest if each]
    if not sections or not (caption or "p" in kinds):
        return []
    within: list[Stack] = []
    beyond: list[Stack] = []
    for section in sections:
        used = {*map(id, section.lines), *(id(line) for each in section.astray for line in each.lines)}
        for words in section.body.words:
            if rest := [line for line in words.lines if id(line) not in used]:
                (within if words.at < len(section.body.blocks) else beyond).append(rest)
    # Words that found no place may still say what the cells are. Those after it may be the next heading.
    within += [each for each in beyond if compound_templates(text_of(each))]
    beyond = [each for each in beyond if not compound_templates(text_of(each))]
    remarks = [one_line([each for each in notes if each.text]), join(map(one_line, within), "; ")]
    title = one_line([each for each in caption if each.text])
    return [
        *([Passage("paragraph", title, "caption")] if title else []),
        CellGrid("table", [row for section in sections for row in section.cells()]),
        *(Passage("paragraph", each, "note") for each in remarks if each),
        *_as_lines([line for stack in beyond for line in (*stack, Traced())]),
    ]
