"""Whether a cell has the shape that a template describes, as 44 (10) has that of "mean (SD)"."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..reported import ReportedNumber
from ..statement import Number, Read
from ..statistics import STATISTICS
from .values import Setting, Value
from .wording import Slot, label_kind


class ReadPart(NamedTuple):
    """A `Part` of a cell, with its numbers read."""

    setting: Setting
    numbers: tuple[Number, ...]
    unit: str = ""
    name: str = ""

    @property
    def is_single_in_brackets(self) -> bool:
        return self.setting in ("(", "[") and len(self.numbers) == 1


def read_parts(value: Value, read: Read) -> list[ReadPart]:
    """None at all if a number cannot be read, since the others would then take its place."""
    parts = []
    for part in value.parts:
        numbers = tuple(filter(None, map(read, part.numbers)))
        if len(numbers) < len(part.numbers):
            return []
        parts.append(ReadPart(part.setting, numbers, part.unit, part.name))
    return parts


def is_percent(number: Number) -> bool:
    return number.text.endswith("%")


def is_count(number: Number) -> bool:
    return number.value >= 0 and number.value.is_integer() and not is_percent(number)


def fitted(slots: Sequence[Slot], parts: Sequence[ReadPart]) -> list[ReportedNumber] | None:
    """The numbers with the kinds of these slots, or None if the cell has another shape."""
    waiting = list(slots)
    numbers: list[ReportedNumber] = []
    for part in parts:
        slot = waiting.pop(0) if waiting else Slot(None)
        if slot.kind is None or (part.name and label_kind(part.name) != slot.kind):
            return None
        if numbers and (part.setting == "/") != (slot.setting == "/"):
            return None
        statistic = STATISTICS[slot.kind]
        kinds: Sequence[str | None] = ["margin" if slot.kind == "interval" else slot.kind]
        if len(part.numbers) == 2:
            kinds = ("df1", "df2") if slot.kind == "df" else statistic.ends
            if not kinds and waiting and (statistic.role in ("limit", "df") or not waiting[0].setting):
                kinds = slot.kind, waiting.pop(0).kind
        if len(kinds) != len(part.numbers):
            return None
        pairs = zip(part.numbers, kinds, strict=True)
        numbers += [ReportedNumber(n, kind, slot.label, part.unit, level=slot.level) for n, kind in pairs]
    numbers = _as_counts(numbers)
    return numbers if not waiting and _are_possible(numbers) else None


def _as_counts(numbers: Sequence[ReportedNumber]) -> list[ReportedNumber]:
    """An n beside a percentage or before another n is a count."""
    kinds = [each.kind for each in numbers]
    if kinds[0] in ("n", "count") and kinds[1:2] in (["n"], ["total"]):
        kinds[:2] = "count", "total"
    kinds = ["count" if kind == "n" and "percent" in kinds else kind for kind in kinds]
    return [replace(each, kind=kind) for each, kind in zip(numbers, kinds, strict=True)]


def _are_possible(numbers: Sequence[ReportedNumber]) -> bool:
    """Counts are whole, and a number after the first has a per cent sign of its own only as a percentage."""
    if any(each.kind in ("n", "count", "total") and not is_count(each.number) for each in numbers):
        return False
    has_sign = any(is_percent(each.number) for each in numbers) and not is_percent(numbers[0].number)
    return not has_sign or any(each.kind == "percent" for each in numbers) or len(numbers) > 2
