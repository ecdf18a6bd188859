"""The numbers of a table that no statement has taken: as arrays, by their columns, or one by one."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ..._document.statement import Array, Entry, Statement
from .arrays import Grid, Overlay, Overlayer
from .candidates import LONG, Matcher
from .cells import ANY, Analysed, Block, Sorted
from .evidence import BEYOND_CHANCE, Match, compare
from .ledger import Ledger, Tie
from .names import is_qualifier
from .titles import Titles

_MOST_PARTS = 60
_MOST_SINGLES = 400

_Kind = tuple[str, tuple[int, ...]]


class Leftovers:
    def __init__(self, ledger: Ledger, matcher: Matcher, overlayer: Overlayer, titles: Titles) -> None:
        self.ledger, self.matcher, self.overlayer, self.titles = ledger, matcher, overlayer, titles

    def lay_over(self, array: Array) -> None:
        self._lay(Grid.of(array, self.ledger.taken), whole=True)

    def _lay(self, grid: Grid, whole: bool) -> None:
        if len(grid.numbers) < 2:
            return
        overlays = self.overlayer.overlays(grid)
        if whole and not (overlays and overlays[0].share == 1):
            overlays += [
                o
                for analysis in self._nearby(grid, overlays)
                for o in self.overlayer.overlays(grid, analysis)
            ]
        best = max(overlays, key=lambda overlay: overlay.rank, default=None)
        if (
            best
            and best.evidence >= BEYOND_CHANCE + 1
            and (best.share >= 0.5 or best.bits > 6 * len(best.matches))
        ):
            self.ledger.add(self.titles.tie_of_array(best, overlays))
        elif whole or min(len(grid.used(0)), len(grid.used(1))) > 1:
            for part in _parts(grid):
                part.numbers = {at: n for at, n in part.numbers.items() if n not in self.ledger.taken}
                self._lay(part, whole=False)

    def _nearby(self, grid: Grid, overlays: Sequence[Overlay]) -> list[Analysed]:
        """The analyses whose conventions may have an array: the one that fits best, and the
        last before it.
        """
        subjects = [each.subject for each in overlays[:1] if each.titled or each.bits > 0]
        subjects += [tie.subject for tie in self.ledger.around(grid.array.span[0])[:1] if tie]
        return list(dict.fromkeys(subject.version.analysis for subject in subjects))

    def learn_columns(self, rows: Sequence[Statement]) -> None:
        """A column under an unclear heading is of the kind that most of its numbers were found to be."""
        ties = [self.ledger[each] for each in rows if each in self.ledger]
        kinds: defaultdict[int | None, Counter[_Kind]] = defaultdict(Counter)
        for tie in ties:
            columns = {entry.number: entry.column for entry in tie.entries}
            for match in tie.matches:
                kinds[columns[match.number]][_kind(match)] += match.agrees
        for tie in ties:
            sure = {match.number for match in tie.matches if not match.is_tentative}
            for entry in (
                e
                for e in tie.entries
                if e.number not in sure and (e.number not in self.ledger.taken or tie.has(e.number))
            ):
                for kind, count in kinds[entry.column].most_common(1):
                    matches = [match for match in self._matches(entry, tie) if _kind(match) == kind]
                    if count >= max(2, len(ties) / 2) and len(matches) == 1:
                        self.ledger.settle(tie, matches[0])

    def _matches(self, entry: Entry, tie: Tie) -> Iterator[Match]:
        label, (version, names) = self.matcher.labels(entry), (tie.subject.version, tie.subject.names)
        blocks = (
            block for key in (label.keys if label.is_sure else [ANY]) for block in version.by_key.get(key, ())
        )
        for block in dict.fromkeys(blocks):
            if all(name in names or is_qualifier(name) for name in block.names):
                yield from (compare(entry.number, cell, percent=label.percent) for cell in block.cells(names))

    def one_by_one(self, array: Array) -> None:
        """A table of no shape that we know may still hold numbers too long to be another's."""
        numbers = [number for number in array.numbers if number not in self.ledger.taken]
        hits: Counter[Block] = Counter()
        for number in [number for number in numbers if number.bits >= LONG + 3][:_MOST_SINGLES]:
            statement = Statement([[Entry(number, "")]], array.passages, array, array.study, True)
            for candidate in self.matcher.candidates(statement)[:1]:
                if candidate.has_digits and candidate.evidence >= BEYOND_CHANCE + 2:
                    self.ledger.add(Tie.of(candidate))
                    hits[candidate.measured[0].cell.block] += 1
        # Shorter numbers among them need only match the quantity that the long ones are of.
        pool = Sorted([block for block, count in hits.items() if count > 2])
        for number in (number for number in numbers if number.bits > 8 and number not in self.ledger.taken):
            for cell in pool.near(number.value, number.unit * (40 if number.bits > 14 else 0.5), 1):
                match = compare(number, cell)
                self.ledger.add(Tie(number, array, cell, [match], array.passages, array.study, True, False))


def _parts(grid: Grid) -> Iterator[Grid]:
    """The parts under each outer label or heading, then the columns, then the rows."""
    outer: Sequence[Mapping[int, str]] = (
        {i: " ".join(row.labels[1:]) for i, row in enumerate(grid.array.rows)},
        {j: " ".join(heading[1:]) for j, heading in enumerate(grid.array.headings)},
    )
    for side, by in ((0, outer[0]), (1, outer[1]), (1, None), (0, None)):
        parts = grid.split(side, by)
        if 1 < len(parts) <= _MOST_PARTS and (by is None or len(parts) < len(grid.used(side))):
            yield from parts


def _kind(match: Match) -> _Kind:
    cell = match.cell
    return cell.block.declared, cell.index[-1:] if cell.quantity.role == "interval" else ()
