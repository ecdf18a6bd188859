"""Numbers with more digits than the data file, or the program that printed them, can vouch for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..._document.statement import Number
from ..finding import Finding
from .evidence import Match
from .ledger import Tie

_MANY_DIGITS = 10
# How far data with nine or ten digits can move a result, as a share of it or of 1.
_DATA = 2e-9
# R finds the tail areas of the studentised range to within this, however small they are.
_TUKEY, _TAIL_AREAS = "p tukey", 1e-8
_OF_DATA = "It agrees to about nine digits. The data file may hold fewer than the author had."
_OF_PROGRAM = "Programs find quantiles and tail areas, such as Tukey's, to about eight digits."


def excused(ties: Sequence[Tie], found: Mapping[Number, Finding]) -> Iterator[tuple[Number, Finding]]:
    """New findings for numbers that differ only beyond those digits."""
    groups: defaultdict[object, list[Match]] = defaultdict(list)
    for tie in ties:
        groups[tie.group] += [m for m in tie.matches if m.number in found and m.number.is_point]
    for matches in groups.values():
        of_data = _moved_by_data(matches, found)
        for match in (m for m in matches if found[m.number].verdict == "differs"):
            finding = replace(found[match.number], cause="precision", root=None, changes_decision=False)
            if match.number in of_data:
                yield match.number, replace(finding, verdict="rounding", explanation=_OF_DATA)
            elif _is_at_programs_limit(match):
                yield match.number, replace(finding, verdict="agrees", explanation=_OF_PROGRAM)


def _moved_by_data(matches: Sequence[Match], found: Mapping[Number, Finding]) -> set[Number]:
    """Shortened data move most long numbers a little. One that is off among exact ones is a misprint."""
    long = [m for m in matches if sum(map(str.isdigit, m.number.text)) >= _MANY_DIGITS]
    off = (match for match in long if found[match.number].verdict != "agrees")
    moved = [m for m in off if _gap(m) < _DATA * max(abs(m.cell.value), 1)]
    many = len(moved) >= max(2, len(long) / 3)
    return {match.number for match in moved if many or _gap(match) < 3 * match.number.unit}


def _is_at_programs_limit(match: Match) -> bool:
    quantity, unit = match.cell.quantity, match.number.unit
    if _TUKEY in quantity.words:
        return _gap(match) < unit / 2 + _TAIL_AREAS
    return quantity.role == "interval" and unit <= 1e-7 and _gap(match) < 1.5 * unit


def _gap(match: Match) -> float:
    return abs(abs(match.number.value) - abs(match.cell.value * match.scale))
