"""The numbers of a table that no statement has settled: as arrays, by their columns, or one by one."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import itemgetter

from ..._document.statement import Array, Entry, Number, Statement
from .arrays import COLUMNS, ROWS, Overlay, Overlayer, Patch
from .candidates import LONG
from .cells import ANY, Analysed, Block, Cell, Sorted
from .evidence import BEYOND_CHANCE, Match, compare
from .layouts import Place
from .ledger import Ledger, Tie
from .matcher import Matcher
from .names import is_qualifier
from .titles import Titles

_MOST_PARTS = 60
_MOST_SINGLES = 400
# A misprint in the last two digits moves a number by up to about this many units.
_SLIP = 40
_CHANCE = 0.001
_INNER, _OUTER = itemgetter(slice(1)), itemgetter(slice(1, None))

_Kind = tuple[str, tuple[int, ...]]


class Leftovers:
    def __init__(self, ledger: Ledger, matcher: Matcher, overlayer: Overlayer, titles: Titles) -> None:
        self.ledger, self.matcher, self.overlayer, self.titles = ledger, matcher, overlayer, titles
        self._tried: set[frozenset[Place]] = set()

    def lay_over(self, array: Array) -> None:
        """What does not fit as a whole is tried in parts. Numbers that are tied already lend evidence."""
        ties = self.ledger.inside(array.span)
        unsettled = {m.number: m for tie in ties if not tie.by_name for m in tie.matches if not m.agrees}
        self._tried.clear()
        self._lay(Patch.of(array), unsettled, whole=True)

    def _lay(self, patch: Patch, unsettled: dict[Number, Match], whole: bool) -> None:
        def is_open(number: Number) -> bool:
            return number in unsettled or number not in self.ledger.taken

        if len(patch.numbers) < 2 or not any(map(is_open, patch.numbers.values())):
            return
        # Splitting by rows and then by columns leads to the same parts as the reverse.
        if (places := frozenset(patch.numbers)) in self._tried:
            return
        self._tried.add(places)
        overlays = self._overlays(patch, whole)
        best = max(overlays, key=lambda overlay: overlay.rank, default=None)
        if best and _is_sure(best):
            self._add(self.titles.tie_of_array(best, overlays), unsettled)
            laid = {match.number for match in best.matches}
            patch = replace(patch, numbers={at: n for at, n in patch.numbers.items() if n not in laid})
            whole = True
        if patch.numbers and (whole or min(map(len, patch.sides)) > 1):
            for part in _parts(patch):
                self._lay(part, unsettled, whole=False)

    def _overlays(self, patch: Patch, whole: bool) -> list[Overlay]:
        """Conventions are tried for a whole that does not fit, and for a part that has their digits."""
        overlays = self.overlayer.overlays(patch)
        if overlays and overlays[0].share == 1:
            return overlays
        longest = max(patch.numbers.values(), key=lambda number: number.bits)
        for analysis in self._nearby(patch, overlays):
            changed = self.matcher.catalogue.under(ANY, analysis)
            has_digits = longest.bits > LONG and changed.near(longest.value, longest.unit / 2, 1)
            if whole or has_digits or (overlays and _is_sure(overlays[0])):
                overlays = overlays + self.overlayer.overlays(patch, analysis)
        return overlays

    def _add(self, tie: Tie, unsettled: dict[Number, Match]) -> None:
        """The array takes from a row the numbers that it has right, and those that the row is unsure of."""
        held = [(match, unsettled[match.number]) for match in tie.matches if match.number in unsettled]
        better = [new.number for new, old in held if new.agrees or old.is_tentative]
        self.ledger.release(better)
        for number in better:
            del unsettled[number]
        self.ledger.add(tie)

    def _nearby(self, patch: Patch, overlays: Sequence[Overlay]) -> list[Analysed]:
        """The analysis that fits the array best, and the last one before it."""
        subjects = [each.subject for each in overlays[:1] if each.titled or each.bits > 0]
        subjects += [tie.subject for tie in self.ledger.around(patch.array.span[0])[:1] if tie]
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
            for entry in self._unsure(tie):
                for kind, count in kinds[entry.column].most_common(1):
                    matches = [match for match in self._matches(entry, tie) if _kind(match) == kind]
                    likely = [m for m in matches if m.agrees or m.is_near or not _is_derived(m)]
                    if count >= max(2, len(ties) / 2) and len(matches) == len(likely) == 1:
                        self.ledger.settle(tie, matches[0])

    def _unsure(self, tie: Tie) -> list[Entry]:
        tentative = {match.number for match in tie.matches if match.is_tentative}
        return [e for e in tie.entries if e.number in tentative or e.number not in self.ledger.taken]

    def _matches(self, entry: Entry, tie: Tie) -> Iterator[Match]:
        label, version, names = self.matcher.labels(entry), tie.subject.version, tie.subject.names
        keys = label.keys if label.is_sure else [ANY]
        for block in dict.fromkeys(block for key in keys for block in version.by_key.get(key, ())):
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
            if number not in self.ledger.taken and (cell := self._misprinted(number)):
                self._tie_alone(compare(number, cell), array)
        # Shorter numbers among them need only match the quantity that the long ones are of.
        pool = Sorted([block for block, count in hits.items() if count > 2])
        for number in (number for number in numbers if number.bits > 8 and number not in self.ledger.taken):
            for cell in pool.near(number.value, number.unit * (_SLIP if number.bits > 14 else 0.5), 1):
                self._tie_alone(compare(number, cell), array)

    def _misprinted(self, number: Number) -> Cell | None:
        """The value that it misses only in its last two digits, where chance would seldom come so near."""
        pool, size, reach = self.matcher.catalogue.under(ANY), abs(number.value), _SLIP * number.unit
        if 2 * reach * pool.count(size / 2, size * 2) > _CHANCE * 1.5 * size:
            return None
        found = (cell for cell in pool.near(size, reach, 1) if cell.identity not in self.ledger.claimed)
        return next((cell for cell in found if cell.value * number.value > 0), None)

    def _tie_alone(self, match: Match, array: Array) -> None:
        self.ledger.add(
            Tie(match.number, array, match.cell, [match], array.passages, array.study, True, False)
        )


def _is_sure(overlay: Overlay) -> bool:
    """Beyond chance, and either mostly right or, as after rounded inputs, very near throughout."""
    close = overlay.share >= 0.5 or overlay.bits > 6 * len(overlay.matches)
    return overlay.evidence >= BEYOND_CHANCE + 1 and close and len(overlay.matches) > 1


def _parts(patch: Patch) -> Iterator[Patch]:
    """The parts with one outer label, one inner label or one layer; then the columns and the rows."""
    rows, columns = map(len, patch.sides)
    for parts, most in (
        (patch.split(ROWS, _OUTER), rows - 1),
        (patch.split(COLUMNS, _OUTER), columns - 1),
        (patch.split(ROWS, _INNER), rows - 1),
        (patch.layers(), rows - 1),
        (patch.split(COLUMNS), columns),
        (patch.split(ROWS), rows),
    ):
        if 1 < len(parts) <= min(most, _MOST_PARTS):
            yield from parts


def _is_derived(match: Match) -> bool:
    """A p-value or an interval that is far off may belong to another number of its row."""
    return match.cell.quantity.role in ("p_value", "interval")


def _kind(match: Match) -> _Kind:
    cell = match.cell
    return cell.block.declared, cell.index[-1:] if cell.quantity.role == "interval" else ()
