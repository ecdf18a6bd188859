"""Hits that are too weak by themselves, and that the result beside them bears out.

Authors report related results together. So next to a result that is believed, one of the same rows, design
and variable is likelier than the screens take it to be. This finds many a result with a misprint.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence

from ..._data.steps import Filter
from ..model import PARAMETERS
from ..statements import Statement
from .preparation import Preparation
from .screening import Hit
from .selection import LIKELY_BITS, Screening, Selected, Selection

_REACH = 1_200


def relatives(selection: Selection, screenings: Iterable[Screening]) -> dict[Statement, Selected]:
    """The best such hit of each sentence's result that is not selected. A further step has its price."""
    selected = selection.selected
    in_order = sorted((each for each in selected if not each.in_table), key=lambda each: each.start)
    believed = {each.preparation.source for each in selected.values()}
    found: dict[Statement, Selected] = {}
    for screening in (each for each in screenings if each.preparation.source in believed):
        price = selection.steps_price(screening.preparation)
        for hit in screening.hits:
            statement = hit.statement
            for other in () if statement in selected or statement.in_table else _near(statement, in_order):
                known = selected[other].preparation
                # Some step gives any digits, so one is taken only for a misprinted test that has its df.
                is_further = price and statement.df and not hit.exact
                if known is screening.preparation or (
                    is_further and _are_alike(known, screening.preparation)
                ):
                    bits = hit.bits - price + _kinship(hit, selected[other].hit)
                    if bits > (found[statement].bits if statement in found else LIKELY_BITS):
                        found[statement] = Selected(screening.preparation, hit, bits)
    return found


def _are_alike(one: Preparation, other: Preparation) -> bool:
    """Whether they differ only in their rows."""
    own, others = ([s for s in each.steps if not isinstance(s, Filter)] for each in (one, other))
    return one.source is other.source and own == others


def _near(statement: Statement, in_order: Sequence[Statement]) -> list[Statement]:
    at = bisect_left(in_order, statement.start, key=lambda each: each.start)
    near = (each for each in in_order[max(at - 2, 0) : at + 2] if each.study == statement.study)
    return [each for each in near if abs(each.start - statement.start) < _REACH]


def _kinship(hit: Hit, known: Hit) -> float:
    """What a known result says for a hit, in bits, less the price of the hit's design if that is another."""
    own, others = set(hit.names), set(known.names)
    is_sibling = bool(own & others) and len(own - others) <= 1
    has_its_rows = hit.analysis[2] is not None and hit.analysis[2] == known.analysis[2]
    bits = PARAMETERS.sibling_bits * (is_sibling + has_its_rows)
    bits *= 1 if hit.statement.group == known.statement.group else 0.5
    return bits - (0 if hit.design == known.design else hit.design_cost)
