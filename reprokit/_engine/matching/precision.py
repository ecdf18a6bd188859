"""Numbers with more digits than the data file, or the program that printed them, can vouch for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from ..._audit.finding import Finding
from ..._document.statement import Number
from ..model import PARAMETERS
from .comparison import Comparison
from .judging import Judgement

_MANY_DIGITS = 10
# How far data with nine or ten digits can move a result, as a share of it or of 1.
_DATA = 2e-9
# R finds the tail areas of the studentised range to within this, however small they are.
_TUKEY, _TAIL_AREAS = "p tukey", 1e-8
_OF_DATA = "It agrees to about nine digits. The data file may hold fewer than the author had."
_OF_PROGRAM = "Programs find quantiles and tail areas, such as Tukey's, to about eight digits."


class Exactness:
    """How closely the right numbers of an analysis, or else of its file, show the data to be the same."""

    def __init__(self, judged: Iterable[Judgement], found: Mapping[Number, Finding]) -> None:
        self._found = found
        self._measured: defaultdict[object, list[Comparison]] = defaultdict(list)
        for each in (judgement.comparison for judgement in judged if not judgement.reason):
            if each.entry.number.is_point and each.entry.value and not each.is_count:
                for key in (analysis := each.cell.version.analysis, analysis.origin):
                    self._measured[key].append(each)

    def allows_other_data(self, wrong: Comparison) -> bool:
        """Whether rounded data could move this number so far, and leave the right ones as they are."""
        share = wrong.gap / abs(wrong.entry.value or 1)
        is_volatile = wrong.entry.role == "test" and share < PARAMETERS.distances[0] * PARAMETERS.volatility
        analysis = wrong.cell.version.analysis
        finer = self._finer(analysis, wrong, share)
        finer = finer if finer or wrong.is_close else self._finer(analysis.origin, wrong, share)
        return (wrong.is_close or is_volatile) and sum(finer) <= 2 * (len(finer) - sum(finer))

    def _finer(self, key: object, wrong: Comparison, share: float) -> list[bool]:
        """Whether each other number is right that has the digits to show a move by this share."""
        return [
            each.agrees or self._found[each.entry.number].verdict != "differs"
            for each in self._measured[key]
            if each.cell.identity != wrong.cell.identity
            and 2 * each.entry.step < share * abs(each.entry.value)
        ]


def excused(
    judged: Mapping[Number, Judgement], found: Mapping[Number, Finding]
) -> Iterator[tuple[Number, Finding]]:
    """New findings for numbers that differ only beyond those digits."""
    groups: defaultdict[object, list[Comparison]] = defaultdict(list)
    for number, judgement in judged.items():
        groups[judgement.statement.group] += [judgement.comparison] if number.is_point else []
    for comparisons in groups.values():
        of_data = _moved_by_data(comparisons, found)
        for each in (m for m in comparisons if found[m.entry.number].verdict == "differs"):
            finding = replace(found[each.entry.number], cause="precision", root=None, changes_decision=False)
            if each.entry.number in of_data:
                yield each.entry.number, replace(finding, verdict="rounding", explanation=_OF_DATA)
            elif _is_at_programs_limit(each):
                yield each.entry.number, replace(finding, verdict="agrees", explanation=_OF_PROGRAM)


def _moved_by_data(comparisons: Sequence[Comparison], found: Mapping[Number, Finding]) -> set[Number]:
    """Shortened data move most long numbers a little. One that is off among exact ones is a misprint."""
    long = [m for m in comparisons if sum(map(str.isdigit, m.entry.number.text)) >= _MANY_DIGITS]
    off = (each for each in long if found[each.entry.number].verdict != "agrees")
    moved = [m for m in off if m.gap < _DATA * max(abs(m.cell.value), 1)]
    many = len(moved) >= max(2, len(long) / 3)
    return {each.entry.number for each in moved if many or each.gap < 3 * each.entry.number.unit}


def _is_at_programs_limit(each: Comparison) -> bool:
    quantity, unit = each.cell.quantity, each.entry.number.unit
    if _TUKEY in quantity.words:
        return each.gap < unit / 2 + _TAIL_AREAS
    return quantity.role == "interval" and unit <= 1e-7 and each.gap < 1.5 * unit
