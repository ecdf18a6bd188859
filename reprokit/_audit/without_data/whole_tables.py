"""A slip strikes one cell. What strikes many is the authors' practice, or our misreading of their table."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

from ..._document.reported import ReportedResult
from .ruling import Ruling

Judged: TypeAlias = tuple[Ruling, ReportedResult]

_MOST_DEPART = (
    "Most such numbers of this table do not follow from those beside them. They may be adjusted, or the "
    "table's heads may mean something else."
)
_UNCONFIRMED = (
    "It does not follow from the numbers beside it, but no label or other cell shows that it should."
)


def with_tables_in_view(judged: Iterable[Judged]) -> list[Judged]:
    """The rulings, with those on a table's cells weighed against the others of the same check and table."""
    alone: list[Judged] = []
    alike: dict[object, list[Judged]] = defaultdict(list)
    for ruling, result in judged:
        # A test that is written out in a cell does not depend on the table's heads.
        is_written_out = any(each.role == "df" and not each.label for each in result.numbers)
        if result.position and not is_written_out:
            alike[result.position.table.span, ruling.in_words].append((ruling, result))
        else:
            alone.append((ruling, result))
    return alone + [each for group in alike.values() for each in _weighed(group)]


def _weighed(group: Sequence[Judged]) -> Iterator[Judged]:
    verdicts = Counter(ruling.verdict for ruling, _ in group)
    questions = Counter(ruling.explanation for ruling, _ in group if ruling.verdict == "query")
    failed = verdicts["query"] + verdicts["differs"]
    for ruling, result in group:
        if ruling.verdict == "query" and questions[ruling.explanation] > 1:
            ruling = ruling.unchecked(ruling.explanation or "")
        elif ruling.verdict not in ("agrees", "unchecked") and failed > 1 and 2 * failed >= len(group):
            ruling = ruling.unchecked(_MOST_DEPART)
        elif ruling.verdict == "differs" and not verdicts["agrees"] and not ruling.number.label:
            ruling = ruling.unchecked(_UNCONFIRMED)
        yield ruling, result
