"""Decide the ties, from the surest to the least sure.

1. A statement whose digits are beyond chance is tied by itself, and so is a table whose rows are together.
2. Its neighbours in the table or the sentence need less: see ``neighbours`` and ``sentences``.
3. Numbers that are left in tables are laid over whole arrays: see ``leftovers``.
4. Tables that turn out to be other runs of an analysis lose their ties: see ``reruns``.
5. Last, statements whose digits fit nothing are tied by their names: see ``by_name``.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from ..._document.statement import Array, Statement
from .arrays import Overlayer
from .by_name import ByName
from .candidates import Candidate
from .cells import Analysed, Catalogue
from .evidence import BEYOND_CHANCE
from .homes import Homes
from .labels import Labels
from .ledger import Ledger
from .leftovers import Leftovers
from .listings import Listings
from .matcher import Matcher
from .neighbours import Neighbours
from .positions import tie_by_position
from .reruns import withdraw_reruns
from .sentences import Sentences
from .stale_tables import tie_stale_table
from .studies import StudyOfRows
from .tables import statements_of
from .titles import Titles


class Tying:
    """``groups`` has the statements of each sentence and of each table."""

    def __init__(self, catalogue: Catalogue, labels: Labels, found: Sequence[Statement | Array]) -> None:
        self.labels = labels
        self.matcher, self.overlayer = Matcher(catalogue, labels), Overlayer(catalogue, labels)
        listings = Listings(each.job.datasets[name] for each in catalogue.plain for name in each.job.data)
        found = [each for each in found if not (isinstance(each, Array) and each in listings)]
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

    def run(self, cautious: bool = False) -> Ledger:
        """``cautious`` ties nothing by names alone, so a number is accused only beside others that agree."""
        ledger = self.ledger
        self.ranked = {each: self.matcher.candidates(each) for each in self.statements if each not in ledger}
        studies = self.matcher.studies = StudyOfRows(ranked[0] for ranked in self.ranked.values() if ranked)
        self.ranked = {each: [*filter(studies.admit, ranked)] for each, ranked in self.ranked.items()}
        for wrong_df in (False, True):
            for group in self.groups.values():
                self._by_digits([each for each in group if each not in ledger], wrong_df)
        homes = Homes(ledger, self.matcher, self.titles)
        for rows in (self.groups[array] for array in self.arrays if array in self.groups):
            homes.retry(rows)
        leftovers = Leftovers(ledger, self.matcher, self.overlayer, self.titles)
        neighbours = Neighbours(ledger, self.matcher, self.titles, self.ranked)
        sentences = Sentences(ledger, self.matcher, self.ranked)
        tables = [group for group in self.groups.values() if group[0].in_table]
        for array in (array for array in self.arrays if array not in self.groups):
            leftovers.lay_over(array)
        neighbours.tie(tables)
        for table in tables:
            tie_by_position(table, ledger, self.matcher)
        sentences.tie()
        neighbours.tie_the_rest(self.statements)
        for array in self.arrays:
            if array in self.groups:
                leftovers.learn_columns(self.groups[array])
                leftovers.lay_over(array)
            leftovers.one_by_one(array)
        withdraw_reruns(ledger)
        sentences.uncross()
        if not cautious:
            by_name = ByName(ledger, self.matcher, self.overlayer)
            by_name.tie(self._untied(), self.arrays)
            for table in tables:
                tie_stale_table(table, self.ranked, self.labels.names, ledger)
            neighbours.tie(tables)
            sentences.tie(without_digits=True)
            by_name.mark_stale(self._untied())
        return ledger

    def _untied(self) -> list[list[Candidate]]:
        return [ranked for statement, ranked in self.ranked.items() if statement not in self.ledger]

    def _by_digits(self, group: Sequence[Statement], wrong_df: bool) -> None:
        """Those with ``wrong_df`` come second, since in another study's part they are a coincidence."""
        best = [ranked[0] for each in group if (ranked := self.ranked[each]) and ranked[0].measured]
        best = [c for c in best if wrong_df != all(match.agrees for match in c.df)]
        best = [c for c in best if not (wrong_df and self.ledger.is_elsewhere(c))]
        sure = [candidate for candidate in best if candidate.stands_alone]
        if group and group[0].in_table:
            sure += [candidate for candidate in _sure_together(best) if candidate not in sure]
        # Rows that several analyses or conventions have alike go with the one that has most of the table.
        alike = {
            c: [o for o in self.ranked[c.statement] if o.bits > c.bits - 1 and o.naming > c.naming - 0.3]
            for c in sure
        }
        homes = Counter(version for others in alike.values() for version in {o.version for o in others})
        for others in alike.values():
            chosen = max(others, key=lambda other: other.rank + homes[other.version] / len(sure))
            self.ledger.add(self.titles.tie_of(chosen))


def _sure_together(rows: Sequence[Candidate]) -> list[Candidate]:
    """The rows of a table that are each too short, where those of one analysis together are beyond chance."""
    fitting = [c for c in rows if c.all_agree and c.evidence > 0 and any(m.firm for m in c.matches)]
    totals: defaultdict[Analysed, float] = defaultdict(float)
    for candidate in {c.identity: c for c in fitting}.values():
        totals[candidate.version.analysis] += candidate.evidence
    return [c for c in fitting if totals[c.version.analysis] >= BEYOND_CHANCE + 3]
