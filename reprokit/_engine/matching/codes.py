"""Two groups that have changed places, where the data give them only codes.

No name says which group is coded 1. But a document that prints both groups' results more than once must call
each by the same word every time.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from ..._document.spelling import tokens
from ..model import PARAMETERS
from ..statements import Statement
from .candidates import Candidate
from .cells import Cell

_NEAREST_WORDS, _STEM, _MOST_GROUPS = 2, 5, 12
# These say where a group stands in a comparison, and not which it is.
_OF_ANY_GROUP = frozenset(
    tokens(
        "the and with for from than did was were had who that those versus compared relative whereas while "
        "but higher lower greater larger smaller more less fewer better worse faster slower longer shorter "
        "significantly group groups condition conditions participants subjects patients mean scored showed"
    )
)


class _Side(NamedTuple):
    """A group's result, and the words that tell it from the other group's, each under its stem."""

    statement: Statement
    words: Mapping[str, str]


def crossed_codes(matched: Mapping[Statement, Candidate]) -> Iterator[tuple[Statement, str]]:
    """The results whose two groups are named the other way round at least as often, each with a reason."""
    for pairs in _pairs(matched).values():
        for own in pairs:
            others = [each for each in pairs if each[0].statement.group != own[0].statement.group]
            crossed = [each for each in others if _agreement(own, each[::-1]) == 2 > _agreement(own, each)]
            alike = [each for each in others if _agreement(own, each) > _agreement(own, each[::-1])]
            if len(crossed) > len(alike):
                first, second = map(_shared, own, crossed[0][::-1])
                reason = (
                    f"The rows that are called '{first}' here are called '{second}' elsewhere, and the other "
                    "way round. The two groups may have changed places."
                )
                yield from ((side.statement, reason) for side in own)


def _agreement(one: Sequence[_Side], other: Sequence[_Side]) -> int:
    """How many of the two groups have a word in common, the first with the first."""
    return sum(map(bool, map(_shared, one, other)))


def _shared(one: _Side, other: _Side) -> str:
    return next((word for stem, word in one.words.items() if stem in other.words), "")


def _pairs(matched: Mapping[Statement, Candidate]) -> dict[object, list[tuple[_Side, _Side]]]:
    """For each two codes of a factor, their results that stand side by side, the lower code first."""
    together: defaultdict[tuple[object, str, object], dict[str, Statement]] = defaultdict(dict)
    for statement, candidate in matched.items():
        cell = candidate.lead_cell
        own_codes = [name for name in cell.names if name.isdigit()]
        if len(own_codes) == 1 and candidate.same > PARAMETERS.discovery_bits and (factor := _factor(cell)):
            about = statement.group, cell.names - {*own_codes}
            together[cell.version.analysis.origin, factor, about][own_codes[0]] = statement
    found: defaultdict[object, list[tuple[_Side, _Side]]] = defaultdict(list)
    for (origin, factor, _), own in together.items():
        for codes in combinations(sorted(own)[:_MOST_GROUPS], 2):
            a, b = (own[code] for code in codes)
            found[origin, factor, codes].append((_side(a, b), _side(b, a)))
    return found


def _factor(cell: Cell) -> str | None:
    """The one column that parts the cases, by the cell's names or else by its analysis's options."""
    analysis = cell.version.analysis
    named = {name.removeprefix("factor(").removesuffix(")") for name in cell.names}
    options = {each for each in vars(analysis.job.options).values() if isinstance(each, str)}
    others = analysis.columns - cell.version.variables
    columns = named & others or options & others
    return columns.pop() if len(columns) == 1 else None


def _side(statement: Statement, other: Statement) -> _Side:
    own, others = (
        [word for each in s.passages if each.own for word in tokens(each.text)] for s in (statement, other)
    )
    telling = [w for w in own if len(w) > 2 and w.isalpha() and w not in _OF_ANY_GROUP and w not in others]
    return _Side(statement, {word[:_STEM]: word for word in reversed(telling[-_NEAREST_WORDS:])})
