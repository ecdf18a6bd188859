"""Where one table of a sheet ends and another begins: downwards into bands, and across a band."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from ..names import names_units
from .cells import is_mark
from .outline import Row

# Cells beside a table are no part of it if they end within this share of its rows.
SHORT = 0.75

_SAMPLE = 100


def bands(rows: Sequence[Row]) -> Iterator[Sequence[Row]]:
    """Each band starts with the rows that head a table."""
    start, previous = 0, None
    for i in (i for i, row in enumerate(rows) if row.numbers):
        if previous is not None and rows[i].slot > rows[previous].slot + 1:
            cut = _heading_start(_ends(rows, start, previous + 1), rows[previous + 1 : i + 1])
            if cut is not None:
                yield rows[start : previous + 1 + cut]
                start = previous + 1 + cut
        previous = i
    yield rows[start:]


def _ends(rows: Sequence[Row], start: int, stop: int) -> Sequence[Row]:
    """A band's heading and its last cases, which show enough of it."""
    first = next(i for i in range(start, stop) if rows[i].numbers)
    return [*rows[start : first + 1], *rows[max(first + 1, stop - _SAMPLE) : stop]]


def _heading_start(above: Sequence[Row], rows: Sequence[Row]) -> int | None:
    """Where a new table starts among ``rows``, of which only the last has numbers, if one does."""
    last, (*between, following) = above[-1], rows
    heading = above[: next(i for i, row in enumerate(above) if row.numbers)]
    gaps = [i for i, (a, b) in enumerate(pairwise([last, *rows])) if b.slot > a.slot + 1]
    for i, row in enumerate(between):
        apart = bool(gaps) and gaps[0] <= i
        if _is_header(row, last, following, heading, apart or i > 0) or _is_title(row, above, heading, apart):
            return gaps[0] if apart else next(k for k in range(i + 1) if k == i or len(rows[k].filled) == 1)
    # A header may be doses or years, under a name for the cases.
    corner = following.text(min(following.filled))
    return len(between) if len(between) in gaps and names_units(corner) and len(last.numbers) > 1 else None


def _is_header(row: Row, last: Row, following: Row, heading: Sequence[Row], apart: bool) -> bool:
    """Whether a row has names over the numbers that follow, and is no case with words in their place."""
    names = {row.text(j) for j in row.words & following.numbers if not is_mark(row.text(j))}
    if not names or any(row.text(j) == each.text(j) for j in row.words for each in (last, following)):
        return False
    if any(set(row.texts()) == set(each.texts()) for each in heading):
        return True
    numbered = min(row.filled) in last.words and row.text(min(row.filled))[-1:].isdigit()
    if apart:
        return not numbered and (len(names) > 1 or len(row.words & following.numbers) == 1)
    return len(names) == len(following.numbers) > 2 and not numbered


def _is_title(row: Row, above: Sequence[Row], heading: Sequence[Row], apart: bool) -> bool:
    """Whether a lone text is a title, and not the label of a case whose numbers are all missing."""
    if len(row.filled) > 1 or not row.words or len(above[-1].filled) < 2:
        return False
    (position,), text = row.words, row.texts()[0]
    if is_mark(text) or any(each.text(position) == text for each in above):
        return False
    earlier = [each.texts()[0] for each in heading if len(each.filled) == len(each.words) == 1]
    if any(
        set(re.findall(r"[^\W\d]{3,}", text.casefold())) & set(each.casefold().split()) for each in earlier
    ):
        return True
    if position == min(above[-1].filled) and all(position in each.numbers for each in above[-3:]):
        return " " in text or not any(map(str.isdigit, text)) or apart
    unlike = position not in above[-1].words or len(text.split()) > len(above[-1].text(position).split())
    return apart and (unlike or bool(earlier))


def spans(band: Sequence[Row], first: int) -> list[frozenset[int]]:
    """The columns of each table of a band. A table's span takes in the blank columns to its right."""
    used = sorted(frozenset().union(*(row.filled for row in band[max(first - 1, 0) :])))
    runs = [frozenset(j for _, j in run) for _, run in groupby(enumerate(used), lambda at: at[1] - at[0])]
    tables = runs[:1]
    for run in runs[1:]:
        if _goes_on(tables[-1], run, band, first):
            tables[-1] |= run
        else:
            tables.append(run)
    edges = [0, *map(min, tables[1:]), max(len(row.cells) for row in band)]
    return [frozenset(range(a, b)) for a, b in pairwise(edges)]


def _goes_on(left: frozenset[int], right: frozenset[int], band: Sequence[Row], first: int) -> bool:
    """Whether the columns beyond a blank one say more of the cases to their left."""
    body = band[first:]
    ours, theirs = ([i for i, row in enumerate(body) if row.filled & span] for span in (left, right))
    if not (ours and theirs) or theirs[-1] + 1 <= SHORT * (ours[-1] + 1):
        return False
    if len(set(theirs) & set(ours)) <= SHORT * len(theirs):
        return False
    piece = [row.within(right) for row in band if row.filled & right]
    headed_lower = piece[0].line > body[0].line and len(piece[0].words) > 1 and not piece[0].numbers
    if (headed_lower and any(row.numbers for row in piece)) or len(list(bands(piece))) > 1:
        return False
    a, b = min(left), min(right)
    if not first or all(body[i].text(a) == body[i].text(b) for i in theirs[: len(theirs) // 2 + 1]):
        return True
    name, own = band[first - 1].text(a), band[first - 1].text(b)
    repeated = bool(own) and name == own and (ours != theirs or b in body[theirs[0]].words)
    labels = [body[i].text(b) for i in theirs]
    return not (repeated or (names_units(own) and len(set(labels)) > SHORT * len(labels)))
