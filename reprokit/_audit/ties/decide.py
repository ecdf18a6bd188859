"""Decide the ties, from the surest to the least sure.

1. A statement whose digits are beyond chance is tied by itself, and so is a table whose rows are together.
2. Its neighbours in the table or the sentence need less, since it tells their analysis and lends its names.
3. Numbers that are left in tables are laid over whole arrays.
4. Last, statements whose digits fit nothing are tied by their names: see ``by_name``.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ..._document.statement import Array, Entry, Number, Statement
from .arrays import Grid, Overlay, Overlayer
from .by_name import ByName
from .candidates import Candidate, Matcher
from .cells import ANY, Analysed, Block, Catalogue, Sorted, Version
from .evidence import BEYOND_CHANCE, Match, compare
from .labels import Labels
from .ledger import Ledger, Tie
from .names import is_qualifier
from .tables import statements_of, without
from .titles import Titles

# What a statement needs when its analysis is known to be in the document, and its words name it.
_SUPPORTED = 1.5
# A number with fewer bits than this, about four digits, is never tied by its value alone.
_LONG = 10.0
_LENT = 0.9


class Tying:
    """``cautious`` ties nothing by names alone, so that a number is accused only beside others that agree."""

    def __init__(self, catalogue: Catalogue, labels: Labels, found: Sequence[Statement | Array]) -> None:
        self.labels = labels
        self.matcher, self.overlayer = Matcher(catalogue, labels), Overlayer(catalogue, labels)
        self.arrays = [each for each in found if isinstance(each, Array)]
        self.statements = [
            statement
            for each in found
            for statement in (statements_of(each, labels) if isinstance(each, Array) else [each])
        ]
        self.groups: defaultdict[object, list[Statement]] = defaultdict(list)
        for statement in self.statements:
            self.groups[statement.group].append(statement)
        self.titles = Titles(self.matcher, [*self.statements, *self.arrays])
        self.ledger = Ledger()
        self.ranked: dict[Statement, list[Candidate]] = {}
        self._tried: dict[Statement, int] = {}

    def run(self, cautious: bool = False) -> Ledger:
        self.ranked = {
            each: self.matcher.candidates(each) for each in self.statements if each not in self.ledger
        }
        for wrong_df in (False, True):
            for group in self.groups.values():
                self._by_digits([each for each in group if each not in self.ledger], wrong_df)
        for array in self.arrays:
            if array not in self.groups:
                self._lay_over(Grid.of(array, self.ledger.taken))
        self._neighbours()
        for statement in [each for each in self.statements if each in self.ledger]:
            self._rest_of(statement)
        for array in self.arrays:
            self._learn_columns(array)
            self._lay_over(Grid.of(array, self.ledger.taken) if array in self.groups else None)
            self._one_by_one(array)
        if not cautious:
            by_name = ByName(self.ledger, self.matcher, self.overlayer)
            by_name.tie([c for each, c in self.ranked.items() if each not in self.ledger], self.arrays)
            self._neighbours()
            by_name.tie_beside([c for each, c in self.ranked.items() if each not in self.ledger])
        return self.ledger

    def _by_digits(self, group: Sequence[Statement], wrong_df: bool) -> None:
        """Those with ``wrong_df`` come second, since in another study's part they are a coincidence."""
        best = [ranked[0] for each in group if (ranked := self.ranked[each]) and ranked[0].measured]
        best = [
            c
            for c in best
            if wrong_df != all(m.agrees for m in c.df) and not (wrong_df and self._is_elsewhere(c))
        ]
        sure = [candidate for candidate in best if self._stands_alone(candidate)]
        if group and group[0].in_table:
            fitting = [c for c in best if c.all_agree and c.evidence > 0 and any(m.firm for m in c.matches)]
            totals: Counter[object] = Counter()
            for candidate in {c.identity: c for c in fitting}.values():
                totals[candidate.version.analysis] += candidate.evidence  # type: ignore[assignment]
            sure += [c for c in fitting if c not in sure and totals[c.version.analysis] >= BEYOND_CHANCE + 3]
        # Rows that several analyses or conventions have alike go with the one that has most of the table.
        homes = Counter(
            version
            for c in sure
            for version in {o.version for o in self.ranked[c.statement] if o.bits > c.bits - 1}
        )
        for candidate in sure:
            alike = (other for other in self.ranked[candidate.statement] if other.bits > candidate.bits - 1)
            self._tie(max(alike, key=lambda other: other.rank + homes[other.version] / len(sure)))

    def _is_elsewhere(self, candidate: Candidate) -> bool:
        analysis = candidate.version.analysis
        return self.ledger.is_found(analysis) and not self.ledger.reports(analysis, candidate.statement.study)

    def _stands_alone(self, candidate: Candidate) -> bool:
        lone = len(candidate.matches) == 1 or not any(match.firm for match in candidate.matches)
        long = sum(match.number.bits for match in candidate.measured if match.bits > 0) >= _LONG
        return candidate.evidence >= BEYOND_CHANCE and candidate.has_digits and (long or not lone)

    def _tie(self, candidate: Candidate) -> None:
        named = self.titles.named_instead(candidate)
        self.ledger.add(Tie.of(named or candidate, by_name=named is not None))

    def _neighbours(self) -> None:
        """Twice, since a row that is tied so may lend its names to the next."""
        for group in (group for _ in range(2) for group in self.groups.values()):
            neighbours = [self.ledger[each] for each in group if each in self.ledger]
            for statement in group:
                if statement not in self.ledger and self._tried.get(statement) != (
                    state := self._state(neighbours)
                ):
                    self._tried[statement] = state
                    self._beside(statement, neighbours, len(group))
                    neighbours += [self.ledger[statement]] if statement in self.ledger else []

    def _state(self, neighbours: Sequence[Tie]) -> int:
        """What a statement's chances rest on, so that it is not tried twice in vain."""
        return len(neighbours) or -len(self.ledger.ties)

    def _beside(self, statement: Statement, neighbours: Sequence[Tie], rows: int) -> None:
        ranked = self.ranked[statement]
        if neighbours and statement.in_table:
            home = Counter(tie.subject.version for tie in neighbours).most_common(1)[0][0]
            ranked = self.matcher.candidates(statement, self._shared(neighbours), home.analysis)
            row = self._labelled_row(ranked, neighbours, home)
            if row and self._belongs(row, neighbours, rows):
                self.ledger.add(Tie.of(row, by_name=all(tie.by_name for tie in neighbours)))
                return
        elif neighbours:
            lent = {
                name: _LENT for tie in neighbours for name in tie.subject.names if self._holds_for(tie, name)
            }
            own = self.matcher.catalogue.names.mentioned(p for p in statement.passages if p.own)
            variables = {
                name for version in self.matcher.catalogue.plain.values() for name in version.variables
            }
            if lent and own.keys().isdisjoint(variables - lent.keys()):
                ranked = self.matcher.candidates(statement, lent)
        if ranked and self._is_supported(ranked[0], neighbours):
            self._tie(ranked[0])

    def _labelled_row(
        self, ranked: Sequence[Candidate], neighbours: Sequence[Tie], home: Version
    ) -> Candidate | None:
        """The one result that a row's label names, of those that no other row of the table has."""
        taken = {tie.subject.names for tie in neighbours if tie.subject.version.analysis is home.analysis}
        named = [c for c in ranked if self._is_labelled(c) and c.subject.names not in taken]
        best = max(named, key=lambda c: c.rank + (c.version is home), default=None)
        if best is None or (ranked[0].all_agree and ranked[0].bits > best.bits + 3):
            return None
        rivals = [c for c in named if c.version is best.version and c.identity != best.identity]
        return best if best.bits > 0 or all(c.naming < best.naming - 0.2 for c in rivals) else None

    def _belongs(self, row: Candidate, neighbours: Sequence[Tie], rows: int) -> bool:
        """Tables of different models share their total, and often their error.

        So one tied row proves little.
        """
        if (row.all_agree and row.bits > 0) or all(tie.by_name for tie in neighbours):
            return True
        same_sample = all(match.agrees for match in row.matches if match.is_count)
        most = len(neighbours) >= max(2, 0.6 * rows)
        fresh = self.ledger.claimed.isdisjoint(row.identity)
        return (row.has_digits and row.bits > 0) or (same_sample and (most or (fresh and bool(row.df))))

    def _shared(self, neighbours: Sequence[Tie]) -> dict[str, float]:
        """The names that a table's tied rows have in common, and that their own labels do not give."""
        shared = frozenset.intersection(*(tie.subject.names for tie in neighbours))
        names = self.matcher.catalogue.names
        own = [names.mentions(tie.passages[0].text) for tie in neighbours]
        return {name: _LENT * 0.6 if all(name in each for each in own) else _LENT for name in shared}

    @staticmethod
    def _holds_for(tie: Tie, name: str) -> bool:
        """A sentence is about one variable, but about several of its groups."""
        return name in tie.subject.version.variables or (tie.is_test and not is_qualifier(name))

    def _is_labelled(self, candidate: Candidate) -> bool:
        """Whether the row's label names the subject, and says nothing else."""
        label = candidate.statement.passages[0].text
        share = self.matcher.catalogue.names.explains(label, candidate.subject.names)
        named = any(name in self.matcher.catalogue.names.mentions(label) for name in candidate.subject.names)
        return (
            not candidate.unnamed
            and named
            and share >= 0.5
            and any(match.firm for match in candidate.matches)
        )

    def _is_supported(self, candidate: Candidate, neighbours: Sequence[Tie]) -> bool:
        known = self.ledger.reports(candidate.version.analysis, candidate.statement.study)
        named = not candidate.unnamed and candidate.rivals <= 2 and any(m.firm for m in candidate.matches)
        agreeing = sum(match.agrees for match in candidate.matches if match.number.is_point)
        if candidate.all_agree and agreeing:
            several = agreeing > 1 and bool(candidate.measured)
            beside = any(tie.subject.version.analysis is candidate.version.analysis for tie in neighbours)
            enough = (
                (named and (known or several))
                or (several and known)
                or (beside and candidate.statement.in_table)
            )
            return enough and candidate.evidence >= _SUPPORTED
        close = any(match.bits > 2 for match in candidate.measured) and not any(
            map(is_qualifier, candidate.unnamed)
        )
        few = candidate.rivals <= 4 and bool(neighbours)
        fresh = self.ledger.claimed.isdisjoint(m.cell.identity for m in candidate.measured if not m.agrees)
        alike = all(m.agrees for m in candidate.matches if m.is_count) and (fresh or candidate.has_digits)
        return (
            known
            and (named or few)
            and close
            and alike
            and candidate.evidence >= (0 if named else _SUPPORTED)
        )

    def _rest_of(self, statement: Statement) -> None:
        """Numbers that the statement's analysis lacks, such as d beside F, may be another analysis's."""
        tie = self.ledger[statement]
        rest = [entry for entry in tie.entries if entry.number not in self.ledger.taken]
        if any(self.labels(entry).is_sure for entry in rest):
            lent = {name: 1.0 for name in tie.subject.names if not is_qualifier(name)}
            for candidate in self.matcher.candidates(without(statement, rest), lent)[:1]:
                related = bool(candidate.subject.names & lent.keys()) and candidate.all_agree
                if self._stands_alone(candidate) or (related and candidate.evidence >= _SUPPORTED):
                    self.ledger.add(Tie.of(candidate))

    def _lay_over(self, grid: Grid | None, depth: int = 0) -> None:
        if grid is None or len(grid.numbers) < 2:
            return
        overlays = self.overlayer.overlays(grid)
        if not depth and not (overlays and overlays[0].share == 1):
            overlays += [
                each
                for analysis in self._nearby(grid, overlays)
                for each in self.overlayer.overlays(grid, analysis)
            ]
            overlays.sort(key=lambda overlay: -overlay.rank)
        best = overlays[0] if overlays else None
        if (
            best
            and best.evidence >= BEYOND_CHANCE + 1
            and (best.share >= 0.5 or best.bits > 6 * len(best.matches))
        ):
            named = self.titles.named_array_instead(best, overlays)
            self.ledger.add(Tie.of_array(named or best.without_strangers(), by_name=named is not None))
            return
        for parts in _divisions(grid) if not depth or len(grid.used(0)) > 1 < len(grid.used(1)) else ():
            for part in parts:
                part.numbers = {at: n for at, n in part.numbers.items() if n not in self.ledger.taken}
                self._lay_over(part, depth + 1)

    def _nearby(self, grid: Grid, overlays: Sequence[Overlay]) -> list[Analysed]:
        """The analyses whose conventions may have an array: the one that fits best, and the one tied last
        before it.
        """
        before = [tie for tie in self.ledger.ties if tie.matches[0].number.span < grid.array.span]
        last = max(before, key=lambda tie: tie.matches[0].number.span, default=None)
        subjects = [
            *(each.subject for each in overlays[:1] if each.titled or each.bits > 0),
            *([last.subject] if last else []),
        ]
        return list(dict.fromkeys(subject.version.analysis for subject in subjects))

    def _learn_columns(self, table: Array) -> None:
        """A column under an unknown heading is of the kind that most of its numbers were found to be."""
        ties = [self.ledger[each] for each in self.groups.get(table, ()) if each in self.ledger]
        kinds: defaultdict[int | None, Counter[tuple[str, tuple[int, ...]]]] = defaultdict(Counter)
        for tie in ties:
            for entry, match in _paired(tie.entries, tie.matches):
                kinds[entry.column][_kind(match)] += match.agrees
        for tie, entry in [(each, entry) for each in ties for entry in each.entries]:
            kind, count = next(iter(kinds[entry.column].most_common(1)), (None, 0))
            if entry.number not in self.ledger.taken and count >= max(2, len(ties) / 2):
                label, by_key = self.labels(entry), tie.subject.version.by_key
                blocks = {
                    b: None for key in (label.keys if label.is_sure else [ANY]) for b in by_key.get(key, ())
                }
                cells = (
                    c for b in blocks if b.names <= tie.subject.names for c in b.cells(tie.subject.names)
                )
                matches = [m for cell in cells if _kind(m := compare(entry.number, cell)) == kind]
                self.ledger.extend(tie, matches if len(matches) == 1 else [])

    def _one_by_one(self, array: Array) -> None:
        """A table of no shape that we know may still hold numbers too long to be another's."""
        grid = Grid.of(array, self.ledger.taken)
        long = [(at, number) for at, number in grid.numbers.items() if number.bits >= _LONG + 3]
        hits: Counter[Block] = Counter()
        for (_, j), number in long[:400]:
            statement = Statement([[Entry(number, "", column=j)]], grid.passages, array, array.study, True)
            for candidate in self.matcher.candidates(statement)[:1]:
                if candidate.measured and candidate.evidence >= BEYOND_CHANCE + 2:
                    self.ledger.add(Tie.of(candidate))
                    hits[candidate.measured[0].cell.block] += 1
        # Shorter numbers among them need only match the quantity that the long ones are of.
        pool = Sorted([block for block, count in hits.items() if count > 2])
        for number in (n for n in grid.numbers.values() if n.bits > 8 and n not in self.ledger.taken):
            for cell in pool.near(number.value, 40 * number.unit if number.bits > 14 else number.unit / 2, 1):
                match = compare(number, cell)
                self.ledger.add(Tie(number, array, cell, [match], grid.passages, array.study, True, False))


def _divisions(grid: Grid) -> Iterator[list[Grid]]:
    """The parts under each outer label or heading, then the columns, then the rows."""
    outer: Sequence[Mapping[int, str]] = (
        {i: " ".join(row.labels[1:]) for i, row in enumerate(grid.array.rows)},
        {j: " ".join(heading[1:]) for j, heading in enumerate(grid.array.headings)},
    )
    for side, by in ((0, outer[0]), (1, outer[1]), (1, None), (0, None)):
        parts = grid.split(side, by)
        if 1 < len(parts) <= 60 and (by is None or len(parts) < len(grid.used(side))):
            yield parts


def _paired(entries: Iterable[Entry], matches: Iterable[Match]) -> Iterator[tuple[Entry, Match]]:
    by_number: dict[Number, Match] = {match.number: match for match in matches}
    return ((entry, by_number[entry.number]) for entry in entries if entry.number in by_number)


def _kind(match: Match) -> tuple[str, tuple[int, ...]]:
    cell = match.cell
    return cell.block.declared, cell.index[-1:] if cell.quantity.role == "interval" else ()
