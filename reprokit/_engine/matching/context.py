"""What the results that are already matched say of the others: their names and their analysis."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from ..model import PARAMETERS
from ..names import is_qualifier
from ..statements import Statement
from .candidates import Candidate
from .catalogue import Analysed
from .cells import Cell
from .origins import Origins
from .pairing import Pairing

# How much a name counts that is lent by a table's row or column, by the sentence, or by the one before.
_IN_LINE, _IN_SENTENCE, _NEARBY = 0.95, 0.7, 0.55
_REACH, _MOST_MATES = 1_500, 8
# So many tests that miss an N or a df alike show that the rows have changed.
_RECURRING = 3

_Line = tuple[object, ...]
_LineOf = Callable[[Statement], _Line]


class Context:
    """The digits of the ``same`` statements have shown which result they are. The ``near`` are neighbours."""

    def __init__(
        self,
        same: Mapping[Statement, Candidate],
        near: Mapping[Statement, Candidate],
        statements: Sequence[Statement] = (),
    ) -> None:
        self._lent: dict[Statement, dict[str, float]] = {}
        self._printed_df = Counter(each.df for each in statements)
        self.matched = matched = {**same, **near}
        self._panels: defaultdict[object, dict[Statement, bool]] = defaultdict(dict)
        for cell in (each for each in statements if each.in_table):
            is_ours = (cell in same and same[cell].all_agree) or (cell in matched and matched[cell].is_slip)
            self._panels[cell.run, cell.lead.heading][cell] = is_ours
        self._in_order = sorted(matched, key=lambda each: each.start)
        self._reported = Counter(each.analysis for each in matched.values())
        self._lines: defaultdict[_Line, list[Statement]] = defaultdict(list)
        self.origins = Origins(same, matched)
        self._printed: defaultdict[str, set[Statement]] = defaultdict(set)
        self._sizes = Counter(
            (candidate.analysis.origin, each.cell.identity, each.entry.value)
            for candidate in matched.values()
            for each in candidate.comparisons
            if each.is_count
        )
        for statement in matched:
            for line in (_group(statement), _row(statement), _column(statement)):
                self._lines[line].append(statement)
        for statement, candidate in same.items():
            for each in candidate.comparisons:
                if each.agrees and not each.is_count and each.entry.role != "p":
                    self._printed[each.cell.identity].add(statement)

    def company(self, statement: Statement) -> list[Statement]:
        """The other matched statements of its sentence or table."""
        return self._others(_group(statement), statement)

    def siblings(self, statement: Statement) -> list[Cell]:
        """The results of its sentence that lead with the same kind of number, and have right digits."""
        alike = (each for each in self.company(statement) if each.lead.kind == statement.lead.kind)
        found = () if statement.in_table else (self.matched[each] for each in alike)
        return [each.lead_cell for each in found if each.is_anchored]

    def kinship(self, statement: Statement, candidate: Candidate) -> int:
        """How many of its siblings differ from the candidate in one name, if it is not one of them."""
        cell, siblings = candidate.lead_cell, self.siblings(statement)
        is_new = all(each.identity != cell.identity for each in siblings)
        return sum(map(cell.is_sibling_of, siblings)) if is_new else 0

    def surroundings(self, statement: Statement) -> object:
        """What is known round it. It need be weighed again only when this changes."""
        near = (*self.company(statement), *self.beside(statement))
        return (
            bool(self.matched),
            self.origins.of(statement),
            [(each, self.matched[each].identity) for each in near],
        )

    def implied(self, statement: Statement) -> dict[str, float]:
        """The names that it is `lent`, and in prose those of the result before it."""
        before = () if statement.in_table else self.beside(statement)[:1]
        names = {name: _NEARBY for each in before for name in self._about(each)} | self.lent(statement)
        # A test is of the means that it follows.
        means = [each for each in before if each.group == statement.group and each.start < statement.start]
        tested = [each for each in means if statement.lead.is_test and each.lead.role == "estimate"]
        return names | {name: _IN_LINE for each in tested for name in self._about(each)}

    def lent(self, statement: Statement) -> dict[str, float]:
        """The names of its sentence. A table's cell has those of its row, of its column and of all cells."""
        if statement not in self._lent:
            self._lent[statement] = self._lent_to(statement)
        return dict(self._lent[statement])

    def _lent_to(self, statement: Statement) -> dict[str, float]:
        if not statement.in_table:
            return {name: _IN_SENTENCE for each in self.company(statement) for name in self._about(each)}
        company = self.company(statement)
        names = self._common(company) if len(company) > 1 else frozenset()
        names |= self._along(statement, _row, _column) | self._along(statement, _column, _row)
        return self.in_sequence(statement) | dict.fromkeys(sorted(names), _IN_LINE)

    def in_sequence(self, statement: Statement) -> dict[str, float]:
        """The names of the cell that continues those above and below it, as rows keep a result's order.

        One that only continues them from one side may be a further row, such as a total.
        """
        if not isinstance(row := statement.row, int):
            return {}
        mates = self._others(_column(statement), statement)
        cells = {each.row: self.matched[each].lead_cell for each in mates if self.matched[each].is_anchored}
        for steps, strength in (((-1, 1), _IN_LINE), ((-2, -1), _IN_SENTENCE), ((1, 2), _IN_SENTENCE)):
            one, other = (cells.get(row + step) for step in steps)
            if one and other and (cell := one.continued(other, *steps)):
                return dict.fromkeys(sorted(cell.names), strength)
        return {}

    def _along(self, statement: Statement, own: _LineOf, across: _LineOf) -> frozenset[str]:
        """The names that most others of its row, or its column, have for standing there."""
        mates = self._others(own(statement), statement) if own(statement)[-1] is not None else []
        return _in_most([self._names(e) - self._line_names(across, e) for e in mates[:_MOST_MATES]])

    def bits(self, statement: Statement, candidates: Iterable[Candidate]) -> list[float]:
        """What the context says for each candidate."""
        near = self.company(statement) or self.beside(statement)
        analyses = Counter(analysis for each in near for analysis in self.matched[each].analyses)
        conventions = {self.matched[each].subject.version.convention for each in near} - {None}
        origins = {analysis.origin for analysis in analyses}
        weight = PARAMETERS.company_bits * (1 if self.company(statement) else 0.5)
        in_line = self._analyses_in_line(statement, analyses, len(near))
        designs = self.designs(statement)
        # A column is of one group throughout, so a finer or a coarser one will not do.
        mates = self._others(_column(statement), statement)[:_MOST_MATES] if statement.in_table else []
        of_column = self._along(statement, _column, _row) if len(mates) > 1 else frozenset()
        of_column = of_column.difference(*(self.matched[each].subject.block.factors for each in mates))
        has_siblings = bool(self.siblings(statement))
        own = self.matched[statement].analysis if statement in self.matched else None
        return [
            weight * analyses[each.analysis] / max(len(near), 1)
            + PARAMETERS.line_bits * in_line.get(each.analysis, 0)
            + PARAMETERS.sibling_bits * min(len(designs[each.analysis.design] - {each.analysis}), 2)
            + min(math.log2(1 + self._reported[each.analysis] - (own is each.analysis)), 2)
            + weight * (each.analysis.origin in origins) / 2
            + PARAMETERS.convention_bits
            * (each.same > each.near and each.subject.version.convention in conventions)
            + PARAMETERS.company_bits * self.is_other_run(each)
            + PARAMETERS.sibling_bits * (min(self.kinship(statement, each), 2) if has_siblings else 0)
            - PARAMETERS.name_bits * (not of_column <= each.subject.names)
            - PARAMETERS.taken_bits
            * (self.origins.is_elsewhere(statement, each) + self.is_taken(statement, each))
            for each in candidates
        ]

    def designs(self, statement: Statement) -> defaultdict[object, set[Analysed]]:
        """The analyses of its row by their design. Along a row of models only the outcome may change."""
        found: defaultdict[object, set[Analysed]] = defaultdict(set)
        for each in self._others(_row(statement), statement) if statement.in_table else ():
            found[self.matched[each].analysis.design].add(self.matched[each].analysis)
        return found

    def _analyses_in_line(
        self, statement: Statement, in_table: Counter[Analysed], total: int
    ) -> dict[Analysed, float]:
        """By how much more an analysis has the other results of its column, or row, than of its table."""
        found: dict[Analysed, float] = {}
        for line in (_column(statement), _row(statement)) if statement.in_table else ():
            mates = [self.matched[each] for each in self._others(line, statement) if line[-1] is not None]
            for analysis, count in Counter(
                a for each in mates if each.is_anchored for a in each.analyses
            ).items():
                excess = count / (len(mates) + 1) - in_table[analysis] / total
                found[analysis] = max(found.get(analysis, 0), excess)
        return found

    def share_right(self, statement: Statement) -> float:
        """The share of the other results in its column of its table's panel that are ours, but for a slip."""
        column = self._panels.get((statement.run, statement.lead.heading), {})
        others = [is_ours for cell, is_ours in column.items() if cell is not statement]
        return sum(others) / len(others) if len(others) > 1 else 1

    def fills_gap(self, statement: Statement, candidate: Candidate) -> bool:
        """Whether nearly all its table's column is of the candidate's quantity, but not this value."""
        mates = [self.matched[each].lead_cell for each in self._others(_column(statement), statement)]
        alike = sum(each.block is candidate.lead_cell.block for each in mates) * statement.in_table
        return (
            alike > 2
            and self.share_right(statement) > PARAMETERS.likely
            and not self.is_taken(statement, candidate)
        )

    def has_right_row(self, statement: Statement) -> bool:
        """Whether another statement of its table's row has right digits."""
        return any(self.matched[each].is_anchored for each in self._others(_row(statement), statement))

    def repeats_other_study(self, statement: Statement, candidate: Candidate) -> str | None:
        """The study that prints this result too, if it seems to be copied from there."""
        if not self.origins.is_copied(statement, candidate):
            return None
        printed = self._printed.get(candidate.lead_cell.identity, ())
        return min((each.study for each in printed if each.study not in ("", statement.study)), default=None)

    def is_taken(self, statement: Statement, candidate: Candidate) -> bool:
        """Whether another statement has the right digits of a value that this one would have wrong.

        Prose often repeats a table's numbers, so a table takes none from it. Nor is a test taken that shares
        its other error df with several, since they are then all of another run.
        """
        fits = [each.agrees for each in candidate.comparisons if each.family == "df"]
        if fits == [True, False] and self._printed_df[statement.df] >= _RECURRING:
            return False
        wrong = (c for c in candidate.comparisons if not c.agrees and not c.is_count and c.entry.role != "p")
        others = (other for each in wrong for other in self._printed.get(each.cell.identity, ()))
        return any(each is not statement and (statement.in_table or not each.in_table) for each in others)

    def is_other_model(self, candidate: Candidate) -> bool:
        """Whether it has another N or df than the document gives for its data, and few share it."""
        return any(ours and others < _RECURRING for ours, others in self._printings_of_sizes(candidate))

    def is_other_run(self, candidate: Candidate) -> bool:
        """Whether it has another N or df than ours, which several results of its data share."""
        return any(others >= _RECURRING for _, others in self._printings_of_sizes(candidate))

    def _printings_of_sizes(self, candidate: Candidate) -> Iterator[tuple[int, int]]:
        """For each N or df that it has wrong, how often the document prints ours, and how often this one."""
        for each in candidate.comparisons:
            if each.is_count and not each.agrees:
                size = candidate.analysis.origin, each.cell.identity
                yield self._sizes[*size, each.cell.value], self._sizes[*size, each.entry.value]

    def quantities(self, pairing: Pairing) -> dict[object, set[str]]:
        """For each label and each column, the quantities that most of its matched numbers are."""
        counts: defaultdict[object, Counter[str]] = defaultdict(Counter)
        totals: Counter[object] = Counter()
        for statement, candidate in self.matched.items():
            right = {each.entry: each.cell.block.declared for each in candidate.comparisons if each.agrees}
            for entry in (e for e in statement.entries if e.heading and e.number.is_point and e.df is None):
                totals[entry.heading] += 1
                if not pairing.labels(entry).is_sure:
                    counts[entry.heading].update(pairing.guesses(entry, candidate.subject))
                elif entry in right:
                    counts[entry.heading][right[entry]] += 1
        return {
            heading: {name for name, count in own.items() if count >= max(2, totals[heading] / 2)}
            for heading, own in counts.items()
        }

    def _others(self, line: _Line, statement: Statement) -> list[Statement]:
        return [each for each in self._lines.get(line, ()) if each is not statement]

    def beside(self, statement: Statement) -> list[Statement]:
        """The matched statements before and after it in its study."""
        at = bisect_left(self._in_order, statement.start, key=lambda each: each.start)
        before, after = self._in_order[max(at - 1, 0) : at], self._in_order[at : at + 2]
        return [
            each
            for each in (*before, *[each for each in after if each is not statement][:1])
            if each.study == statement.study and abs(each.start - statement.start) < _REACH
        ]

    def _names(self, statement: Statement) -> frozenset[str]:
        return self.matched[statement].subject.names

    def _about(self, statement: Statement) -> list[str]:
        """The variables and terms of a result, without its groups, which change from clause to clause."""
        subject = self.matched[statement].subject
        own = subject.names & (subject.block.names | subject.version.variables)
        return sorted(name for name in own if not is_qualifier(name))

    def _common(self, statements: Sequence[Statement]) -> frozenset[str]:
        return frozenset.intersection(*map(self._names, statements))

    def _line_names(self, line: _LineOf, statement: Statement) -> frozenset[str]:
        """The names that a statement has for standing in its row, or in its column."""
        mates = self._lines[line(statement)]
        return self._common(mates[:6]) if len(mates) > 1 and line(statement)[-1] is not None else frozenset()


def _in_most(names: Sequence[frozenset[str]]) -> frozenset[str]:
    """Those that more than two in three have, since one of several results may be matched by chance."""
    counts = Counter(name for each in names for name in each)
    return frozenset(name for name, count in counts.items() if 3 * count > 2 * len(names))


def _group(statement: Statement) -> _Line:
    return (statement.group,)


def _row(statement: Statement) -> _Line:
    return statement.group, "row", statement.row


def _column(statement: Statement) -> _Line:
    return statement.group, "column", statement.column
