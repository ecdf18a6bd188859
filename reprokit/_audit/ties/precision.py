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
_OF_DATA = "It agrees to about nine digits. The data file may hold fewer than the author had."
_OF_PROGRAM = "Programs find quantiles and tail areas, such as Tukey's, to about eight digits."


def excused(ties: Sequence[Tie], found: Mapping[Number, Finding]) -> Iterator[tuple[Number, Finding]]:
    """New findings for numbers that differ only beyond those digits."""
    groups: defaultdict[object, list[Match]] = defaultdict(list)
    for tie in ties:
        groups[tie.group] += [m for m in tie.matches if m.number in found and m.number.is_point]
    for matches in groups.values():
        of_data = _moved_by_data(matches)
        for match in (m for m in matches if found[m.number].verdict == "differs"):
            if match.number in of_data or _is_at_programs_limit(match):
                verdict, why = ("rounding", _OF_DATA) if match.number in of_data else ("agrees", _OF_PROGRAM)
                finding = replace(found[match.number], cause="precision", explanation=why, root=None)
                yield match.number, replace(finding, verdict=verdict, changes_decision=False)


def _moved_by_data(matches: Sequence[Match]) -> set[Number]:
    """Shortened data move most long numbers a little. One that is off among exact ones is a misprint."""
    long = [m for m in matches if sum(map(str.isdigit, m.number.text)) >= _MANY_DIGITS]
    moved = {m.number for m in long if not m.agrees and _gap(m) < _DATA * max(abs(m.cell.value), 1)}
    return moved if 3 * len(moved) >= len(long) else set()


def _is_at_programs_limit(match: Match) -> bool:
    number = match.number
    long = number.unit <= 1e-7 and abs(number.value) > 1e-3
    return match.cell.quantity.role in ("interval", "p_value") and long and _gap(match) < 1.5 * number.unit


def _gap(match: Match) -> float:
    return abs(abs(match.number.value) - abs(match.cell.value * match.scale))
