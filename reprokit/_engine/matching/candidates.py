"""The computed results that a statement may stand for: those with its digits, and those that it names."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from ..._document.statement import Number
from ..labels import Labels
from ..model import ANCHOR_BITS, ENDING_UNITS, PARAMETERS, bits_of_lost_sign, probability_of, together
from ..names import NAMED, SURELY_NAMED, is_qualifier
from ..statements import Entry, Statement
from .catalogue import ANY, Analysed, Catalogue, Version
from .cells import Cell
from .comparison import Comparison, compare
from .naming import naming
from .pairing import Pairing
from .pool import Pool

_MOST_BY_DIGITS, _MOST_BY_NAME, _MOST_BLOCKS = 8, 5, 10
_MOST_NAMED_OTHERWISE, _MOST_RANKED = 3, 64
# A labelled number that an analysis lacks is this likely, in bits, if the statement is that analysis's.
_LACKING = -1.5


@dataclass(eq=False)
class Candidate:
    """One computed result, whose ``subject`` is a cell that has its names, beside a statement's numbers.

    ``price`` is what it costs in bits to read the statement so, before its words and digits are seen.
    ``titled`` is what an array's title and the labels of its sides say for it. ``twins`` are the other
    analyses that give each number the same value, as a model does that is fitted again for a further test.
    """

    subject: Cell
    comparisons: Sequence[Comparison]
    price: float = 0.0
    titled: float = 0.0
    twins: Sequence[Analysed] = ()

    def __post_init__(self) -> None:
        self.analysis = self.subject.version.analysis

    @property
    def analyses(self) -> Collection[Analysed]:
        return dict.fromkeys([self.analysis, *self.twins])

    def is_named(self, mentioned: Mapping[str, float]) -> bool:
        """Whether the words give each of the user's names that tell it from the analysis's other results."""
        needed = self.subject.names - self.subject.block.optional - self.subject.version.subject
        return all(is_qualifier(name) or mentioned.get(name, 0) >= NAMED for name in needed)

    def is_spelled(self, mentioned: Mapping[str, float]) -> bool:
        """Whether the words leave no doubt of its names, its variable among them, nor its df of its rows."""
        needed = [n for n in self.subject.names - self.subject.block.optional if not is_qualifier(n)]
        return self.has_its_df and bool(needed) and all(mentioned.get(n, 0) >= SURELY_NAMED for n in needed)

    @cached_property
    def has_its_df(self) -> bool:
        return all(each.agrees for each in self.comparisons if each.family == "df")

    @cached_property
    def same(self) -> float:
        """The evidence in bits that the statement is this result, with or without slips."""
        return max(self._as_printed, self._with_other_sign) - self.price

    @cached_property
    def _as_printed(self) -> float:
        return sum(together([each.same for each in family]) for family in self._families)

    @cached_property
    def _with_other_sign(self) -> float:
        """An estimate and its interval that all have the other sign are one slip."""
        wrong = [each for each in self.comparisons if not each.agrees]
        if len(wrong) < 2 or not any(each.entry.digits.agrees(-each.cell.value) for each in wrong):
            return -math.inf
        turned = {c.entry: compare(c.entry, c.cell.mirrored, c.scale, turned=True) for c in wrong}
        families = ([turned.get(each.entry, each).same for each in family] for family in self._families)
        return sum(map(together, families)) + bits_of_lost_sign()

    @cached_property
    def near(self) -> float:
        """The evidence that it is a neighbour of this result, whose numbers all move by a like share."""
        return _moved_alike([min(family, key=_precedence) for family in self._families]) - self.price

    @cached_property
    def chance_of_slips(self) -> float:
        """The probability that several wrong numbers are all slips, and not another variable's or model's."""
        wrong = [each for each in self.comparisons if not each.agrees]
        if len(wrong) < 2 or self._with_other_sign > self._as_printed:
            return 1
        further = (len(wrong) - 1) * math.log2(PARAMETERS.further_slip / PARAMETERS.slip)
        other = math.log2(PARAMETERS.neighbour) + max(_moved_alike(wrong), 0)
        return probability_of(sum(each.same for each in wrong) - (other - further))

    @cached_property
    def _families(self) -> list[list[Comparison]]:
        families: defaultdict[str, list[Comparison]] = defaultdict(list)
        for each in self.comparisons:
            families[each.family].append(each)
        return list(families.values())

    @cached_property
    def numbers(self) -> set[Number]:
        return {each.entry.number for each in self.comparisons}

    @cached_property
    def _leading(self) -> Comparison:
        return min(self.comparisons, key=lambda each: (each.family == "df", *_precedence(each)))

    @cached_property
    def lead(self) -> tuple[Number, str]:
        """The number that says most about the result, and its value here."""
        return self._leading.entry.number, self._leading.cell.identity

    @property
    def lead_cell(self) -> Cell:
        return self._leading.cell

    @cached_property
    def is_anchored(self) -> bool:
        """Whether it has right numbers that chance seldom gives. Weak ones add up if its size is right."""
        bits = [each.same for each in self.comparisons if each.agrees]
        fits = all(each.agrees for each in self.comparisons if each.is_count)
        return (sum(bits) if fits else max(bits, default=0)) > ANCHOR_BITS

    @property
    def right(self) -> float:
        """The evidence in bits of its numbers that agree."""
        return sum(each.same for each in self.comparisons if each.agrees)

    @property
    def is_slip(self) -> bool:
        """Whether it has one wrong number among right ones."""
        return self.is_anchored and sum(not each.agrees for each in self.comparisons) == 1

    @cached_property
    def all_agree(self) -> bool:
        return all(each.agrees for each in self.comparisons)

    @cached_property
    def identity(self) -> tuple[tuple[int, str], ...]:
        """Candidates that give each number the same value are one to a reader."""
        return tuple((each.entry.number.span[0], each.cell.identity) for each in self.comparisons)


def _moved_alike(comparisons: Sequence[Comparison]) -> float:
    """The evidence in bits that these numbers all lie at one of a neighbour's distances."""
    by_distance = [sum(bits) for bits in zip(*(each.near for each in comparisons), strict=True)]
    most = max(by_distance)
    return most + math.log2(sum(2 ** (each - most) for each in by_distance) / len(by_distance))


def _precedence(comparison: Comparison) -> tuple[bool, bool, bool]:
    entry = comparison.entry
    return not entry.number.is_point, entry.role == "p", not entry.is_test


def _with_sources(entries: Sequence[Entry], found: Sequence[Comparison]) -> Iterator[Comparison]:
    """What follows an estimate that we lack may be that estimate's, and so cannot be called wrong.

    Nor can a p-value beside a mean with no test, which is of a comparison that the numbers do not show.
    A right test keeps its p-value across numbers below 1, which are effect sizes or other probabilities.
    """
    paired, lacking, awaited = {each.entry: each for each in found}, False, False
    untested = entries[0].kind in ("mean", "median") and not any(each.has_df for each in entries)
    for entry in entries:
        if each := paired.get(entry):
            follows = entry.role in ("spread", "limit", "p") or each.family == "interval"
            is_others = (lacking and follows) or (untested and entry.role == "p")
            is_others &= not (awaited and entry.role == "p")
            awaited = each.agrees if entry.is_test else awaited and entry.role != "p"
            yield each._replace(certainty=0) if is_others and not each.agrees else each
        else:
            lacking |= entry.role in ("estimate", None) and not entry.number.is_whole
            awaited &= abs(entry.value) < 1


class Candidates:
    def __init__(self, catalogue: Catalogue, labels: Labels) -> None:
        self.catalogue, self.labels, self.pairing = catalogue, labels, Pairing(labels)
        self._read: dict[tuple[int, Version, frozenset[str], bool], Candidate | None] = {}

    def of(
        self, statement: Statement, mentioned: Mapping[str, float], siblings: Sequence[Cell] = ()
    ) -> list[Candidate]:
        """Those of the analyses as they stand, and the cells beside those of its sentence's ``siblings``."""
        subjects = [*self._by_digits(statement, None), *self._by_name(statement, mentioned, None)]
        if (lead := statement.lead).brackets:
            # It may be the df that is wrong, or stale.
            pools = [self.catalogue.under(key) for key in self._keys(lead)]
            subjects += [cell for pool in pools for cell in pool.near(lead.value, lead.step, _MOST_BY_DIGITS)]
            subjects += _best_named(pools, mentioned)[:_MOST_NAMED_OTHERWISE]
        for sibling in siblings[:2]:
            alike = (each for each in self.all_of(statement, sibling.version) if each.is_sibling_of(sibling))
            subjects += sorted(alike, key=lambda e: abs(abs(e.value) - abs(statement.lead.value)))[
                :_MOST_BY_NAME
            ]
        return self.read_all(statement, subjects)

    def of_designs(
        self, statement: Statement, mentioned: Mapping[str, float], designs: Collection[object]
    ) -> list[Candidate]:
        """The best named of those that are near its leading number, and whose analyses have these designs."""
        lead, pools = statement.lead, self._pools(statement, statement.lead, None)
        cells = [each for pool in pools for each in pool.near(lead.value, lead.digits.size / 4, _MOST_RANKED)]
        alike = (each for each in cells if each.version.analysis.design in designs)
        return self.read_all(statement, _by_naming(alike, mentioned)[:_MOST_BY_NAME])

    def by_convention(
        self,
        statement: Statement,
        mentioned: Mapping[str, float],
        analysis: Analysed,
        plain: Iterable[Candidate],
    ) -> list[Candidate]:
        """Those of an analysis's conventions, which may also change only some numbers of a ``plain`` one."""
        own = [each for each in plain if each.analysis is analysis]
        if not (own or any(map(self.catalogue.plain[analysis].has, self._keys(statement.lead)))):
            return []
        subjects = [each.subject for each in own]
        exact = (e for e in own if all(c.is_exact or not c.entry.number.is_point for c in e.comparisons))
        if not any(c.entry is statement.lead and not c.is_count for e in exact for c in e.comparisons):
            subjects += self._by_digits(statement, analysis)
            subjects += self._by_name(statement, mentioned, analysis)[:_MOST_NAMED_OTHERWISE]
        return self.read_all(statement, subjects, conventions=True)

    def resembling(self, statement: Statement) -> list[Candidate]:
        """Those with its df and a value within a third of its leading number, whatever their names."""
        lead = statement.lead
        pools = (self.catalogue.under(key) for key in self._keys(lead))
        cells = (
            cell for pool in pools for cell in pool.near(lead.value, abs(lead.value) / 3, _MOST_BY_DIGITS)
        )
        found = self.read_all(statement, cells)
        return [each for each in found if {c.agrees for c in each.comparisons if c.family == "df"} == {True}]

    def all_of(self, statement: Statement, version: Version) -> Iterator[Cell]:
        """One analysis's cells of the kind of its leading number."""
        blocks = [block for key in self._keys(statement.lead) for block in version.under(key)]
        return islice((cell for block in blocks for cell in block.cells(version.scope)), 2_000)

    def rivals(self, statement: Statement) -> float:
        """How many computed values have the kind, the df and about the size of its leading number."""
        value, _, size, _ = statement.lead.digits
        scales = (1, 0.01) if statement.lead.unit == "%" else (1,)
        pools = self._pools(statement, statement.lead, None)
        return sum(pool.rivals(value * s, size * s) for pool in pools for s in scales)

    def read_all(
        self, statement: Statement, subjects: Iterable[Cell], *, conventions: bool = False
    ) -> list[Candidate]:
        found = []
        for subject in {(each.version, each.names): each for each in reversed(list(subjects))}.values():
            for k, entries in enumerate(statement.readings):
                memo = id(entries), subject.version, subject.names, conventions
                if memo not in self._read:
                    self._read[memo] = self._candidate(statement, entries, subject, conventions, k > 0)
                found.append(self._read[memo])
        return [each for each in reversed(found) if each]

    def forget(self, statements: Iterable[Statement]) -> None:
        """Their numbers are paired anew, once more is known of their labels."""
        stale = {id(entries) for statement in statements for entries in statement.readings}
        self._read = {memo: each for memo, each in self._read.items() if memo[0] not in stale}

    def _candidate(
        self, statement: Statement, entries: Sequence[Entry], subject: Cell, conventions: bool, price: float
    ) -> Candidate | None:
        others = self.catalogue.conventions(subject.version.analysis) if conventions else ()
        found = self.pairing.comparisons(statement, entries, subject, others)
        paired = {each.entry.number for each in found}
        lacking = [e for e in entries if e.number not in paired and self.labels(e).is_sure and e.df is None]
        named = {name for each in found for name in each.cell.names}
        if not found or not all(name in named or is_qualifier(name) for name in subject.names):
            return None
        if any(entry.is_test and entry.number.is_point for entry in lacking):
            return None
        # A standard error or an interval is that of its estimate, and of no other result that has its digits.
        is_led = any(each.entry.role in ("estimate", "test", "effect") for each in found)
        if statement.lead in lacking and statement.lead.role == "estimate" and not is_led:
            return None
        if statement.in_table and len(found) == 1:
            # One number of a row may be anything's, whether or not the others have known labels.
            lacking = [
                e for e in entries if e.number not in paired and (e in lacking or not e.number.is_whole)
            ]
        found = list(_with_sources(entries, found))
        # A correlation that has no degrees of freedom is a poor stand-in for one that is printed with them.
        if statement.df and statement.lead.role == "estimate" and all(e.family != "df" for e in found):
            price += PARAMETERS.convention_bits
        price += PARAMETERS.convention_bits * bool(subject.version.convention) - _LACKING * len(lacking)
        leads = (
            each.cell.block.kind
            for each in found
            if each.entry is statement.lead and each.entry.role == "estimate"
        )
        price += PARAMETERS.convention_bits * any(
            kind and kind not in statement.lead.kinds[:2] for kind in leads
        )
        return Candidate(subject, found, price)

    def _keys(self, entry: Entry) -> list[str]:
        return [key for key, sure in self.labels(entry).kinds if sure] or [ANY]

    def _pools(self, statement: Statement, entry: Entry, changed_in: Analysed | None) -> list[Pool]:
        """The cells that its label may stand for. Of tests, those with the printed df, if there are any."""
        keys = self._keys(entry)
        if entry.brackets and not changed_in:
            fitting = [self.catalogue.with_df(key, statement.df[: entry.brackets]) for key in keys]
            if any(pool.blocks for pool in fitting):
                return fitting
        return [self.catalogue.under(key, changed_in) for key in keys]

    def _by_digits(self, statement: Statement, changed_in: Analysed | None) -> Iterator[Cell]:
        """The cells nearest to its leading number, and those that have the digits of two others."""
        points = [e for e in statement.entries if e.number.is_point and e.role != "df" and e.value]
        longest = sorted(points, key=lambda e: (not self.labels(e).is_sure, -e.digits.odds))[:2]
        for entry in dict.fromkeys([statement.lead, *longest]) if points else ():
            if changed_in and not self.pairing.may_follow_convention(entry):
                continue
            leads = entry is statement.lead and self.labels(entry).is_sure and not changed_in
            # A long number with a misprint in its last digits is still nearer to its value than to any other.
            within = entry.digits.size / 8 if leads else entry.step * (ENDING_UNITS if entry.is_long else 1)
            # Some count is near any other, so one that is not equal must be found by its names.
            within = 0.5 if entry.role == "count" else within
            for pool in self._pools(statement, entry, changed_in):
                for scale in (1, 100, *([1000] if entry.unit == "ms" else ())):
                    if scale == 1 or entry.has_unit or self.labels(entry).percent:
                        yield from pool.near(entry.value / scale, within / scale, _MOST_BY_DIGITS)

    def _by_name(
        self, statement: Statement, mentioned: Mapping[str, float], changed_in: Analysed | None
    ) -> list[Cell]:
        label = self.labels(statement.lead)
        if not label.is_sure and not (
            statement.in_table and (not changed_in or self.pairing.may_follow_convention(statement.lead))
        ):
            return []
        names = {**dict.fromkeys(label.names, 1.0), **mentioned}
        return _best_named(self._pools(statement, statement.lead, changed_in), names)


def _by_naming(cells: Iterable[Cell], mentioned: Mapping[str, float]) -> list[Cell]:
    return sorted(cells, key=lambda cell: -naming(cell.names, cell.block.optional, mentioned))


def _best_named(pools: Iterable[Pool], mentioned: Mapping[str, float]) -> list[Cell]:
    named = {name for name, strength in mentioned.items() if strength > NAMED}
    blocks = [block for pool in pools for block in pool.best_named(mentioned, _MOST_BLOCKS)]
    cells = (cell for block in blocks for cell in islice(block.cells(named), 50))
    ranked = _by_naming(cells, mentioned)
    best = list(dict.fromkeys(cell.identity for cell in ranked))[:_MOST_BY_NAME]
    return [cell for cell in ranked if cell.identity in best][: 2 * _MOST_BY_NAME]
