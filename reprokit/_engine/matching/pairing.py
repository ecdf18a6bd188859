"""Given what a statement is about, the cell that each of its numbers stands for, and how well it fits.

The subject is one cell, whose names say what the statement is about. Each label picks the cells of its
kind that have those names, and a statistic's brackets pick its declared degrees of freedom.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..._declare import words
from ..._document.spelling import key as key_of
from ...stats._linear.formula import INTERCEPT
from ..labels import INTERVAL, Label, Labels
from ..model import PARAMETERS
from ..names import is_qualifier, levels_in
from ..statements import Entry, Statement
from .catalogue import ANY, Version
from .cells import Cell, is_signed_by_order
from .comparison import Comparison, compare

_DF2 = frozenset(map(key_of, words.DF2))
_UNLABELLED_BITS = 11
_UNITLESS_ROLES = ("statistic", "p_value", "count", "setting")


class Option(NamedTuple):
    """A cell that a label may pick. One that is ``firm`` has the subject's names, and no other."""

    cell: Cell
    bits: float
    firm: bool


class Pairing:
    """``usual`` has, for a label or a table's column, the quantities that it was matched to elsewhere."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels
        self.usual: dict[object, set[str]] = {}
        self._options: dict[tuple[Version, frozenset[str], Label], list[Option]] = {}

    def comparisons(
        self, statement: Statement, entries: Sequence[Entry], subject: Cell, others: Sequence[Version] = ()
    ) -> list[Comparison]:
        """A number that is not exact may follow one of the conventions in ``others``."""
        found: dict[Entry, Comparison] = {}
        # A statistic goes first, since it says which p-value and df are its own. A plain df goes last.
        labelled = sorted(
            self._labelled(entries), key=lambda pair: (not pair[0].is_test, pair[0].kind == "df")
        )
        for entry, label in labelled:
            beside = list(found.values())
            best = self._choose(statement, entry, label, subject.version, subject, beside)
            is_settled = best and best.agrees and (best.is_exact or not entry.number.is_point)
            for version in () if is_settled or not self.may_follow_convention(entry) else others:
                options = self._options_of(version, subject, label)
                cells = (each for cell, *_ in options for each in (cell, cell.mirrored))
                is_near = not entry.number.is_point or any(_is_near(entry, cell) for cell in cells)
                other = self._choose(statement, entry, label, version, subject, beside) if is_near else None
                if other and _is_better(other, best):
                    best = other._replace(same=other.same - PARAMETERS.convention_bits)
                    if best.agrees:
                        break
            if best:
                found[entry] = best
        # The numbers that agree may tell which of several cells a wrong one before them stands for.
        right = [each for each in found.values() if each.agrees]
        for entry, label in labelled if right else ():
            if (first := found.get(entry)) and not first.agrees and first.certainty < 1:
                found[entry] = self._choose(statement, entry, label, subject.version, subject, right) or first
        # A count is one number, so in "7 of 26" the 7 is not a wrong N.
        taken = {each.cell.value for each in right if each.is_count and each.family != "df"}
        found = {e: c for e, c in found.items() if c.agrees or not (c.is_count and c.cell.value in taken)}
        found |= dict(self._degrees_of_freedom(entries, found))
        return [found[entry] for entry in entries if entry in found]

    def may_follow_convention(self, entry: Entry) -> bool:
        """Among all the quantities of all conventions, some have the digits of any short number."""
        return (
            self.labels(entry).is_sure
            or entry.number.bits > _UNLABELLED_BITS
            or bool(self.usual.get(entry.heading))
        )

    def guesses(self, entry: Entry, subject: Cell) -> set[str]:
        """The symbols of the subject's quantities that have the digits of a number under an unknown label."""
        options = self._options_of(subject.version, subject, self.labels(entry))
        return {cell.quantity.label for cell, *_ in options if entry.digits.is_within_a_unit(cell.value)}

    def _labelled(self, entries: Sequence[Entry]) -> Iterator[tuple[Entry, Label]]:
        """Numbers under one word for an interval are its two ends, in turn. One alone is half its width."""
        ends = 0
        limits = [each for each in entries if self.labels(each).keys[:1] == [INTERVAL]]
        for entry in (
            each
            for each in entries
            if each.df is None and not (each.role == "df" and each.in_prose and not each.lines[0])
        ):
            label = self.labels(entry)
            if label.keys[:1] == [INTERVAL] and label.end is None:
                if len(limits) == 1 and not entry.in_prose:
                    continue
                label, ends = label._replace(end=ends % 2), ends + 1
            yield entry, label

    def _degrees_of_freedom(
        self, entries: Sequence[Entry], found: dict[Entry, Comparison]
    ) -> Iterator[tuple[Entry, Comparison]]:
        """Those in brackets, and a row's error df, which lack the name of the term that is tested."""
        tests = [each for entry, each in found.items() if each.cell.block.df and entry.has_df]
        tests.sort(key=lambda each: (not each.entry.brackets, each.cell.quantity.distribution != "f"))
        if not any(entry.has_df for entry in entries):
            tests = [
                each._replace(cell=cell) for each in found.values() if (cell := _tested(each.cell, entries))
            ]
        for entry in entries if tests else ():
            position = entry.df
            if entry.role == "df" and entry not in found and position is None:
                # Beside a test that has its own df, a plain one is something else's.
                is_spare = entry.kind == "df" and any(e.df == 0 or e.kind == "df1" for e in entries)
                position = int(entry.kind == "df2") if entry.in_prose and not is_spare else None
            if position is None and entry not in found and _DF2.intersection(self.labels(entry).keys[:1]):
                position = 1
            if position is not None and (cell := degrees_of_freedom(tests[0].cell, position)):
                yield entry, compare(entry, cell)._replace(certainty=tests[0].certainty)

    def _choose(
        self,
        statement: Statement,
        entry: Entry,
        label: Label,
        version: Version,
        subject: Cell,
        beside: Sequence[Comparison],
    ) -> Comparison | None:
        """The likeliest of the cells that the label may pick, with the evidence of them all."""
        options, usual = self._options_of(version, subject, label), self.usual.get(entry.heading, set())
        is_sure = label.is_sure

        def is_usual(cell: Cell) -> bool:
            return cell.block.declared in usual or cell.quantity.label in usual

        # A number under no known word can only be a cell that has nearly its digits.
        if not (options and (is_sure or any(is_usual(e.cell) or _is_near(entry, e.cell) for e in options))):
            return None

        related = {name for c in beside for name in (*c.cell.quantity.df, c.cell.quantity.p_value)}
        related |= {c.cell.quantity.name for c in beside if c.cell.quantity.role == "interval" and c.agrees}
        used = {c.cell[:2] for c in beside if c.entry.number.value != entry.number.value}
        # A second count is of a part, and is not the first under another name.
        counted = {c.cell.value for c in beside if c.agrees and c.entry.role == entry.role == "count"} - {
            entry.value
        }
        df = {c.cell.quantity.name for c in beside if c.cell.quantity.kind == "df"}
        weighed = []
        for cell, bits, firm in options:
            expected = (
                cell.quantity.name in related or is_usual(cell) or bool(df and {*cell.quantity.df} == df)
            )
            if cell[:2] not in used and cell.value not in counted and _could_be(entry, cell):
                bits += 2 * PARAMETERS.company_bits * expected
                weighed.append((2**bits, cell, firm or expected))
        if entry.kind == "count" and any(firm for _, _, firm in weighed):
            # Unlike an N, it counts the very cases that its words name.
            weighed = [each for each in weighed if each[2]]
        if not weighed:
            return None
        other = 0.0 if any(firm for _, _, firm in weighed) else PARAMETERS.other_quantity
        if not is_sure and not any(is_usual(cell) for _, cell, _ in weighed):
            other = PARAMETERS.unknown_label
        scale = (1 - other) / sum(weight for weight, _, _ in weighed)
        shares: dict[str, tuple[float, Comparison]] = {}
        near = [other] * len(PARAMETERS.distances)
        for weight, cell, _ in sorted(weighed, key=lambda each: -each[0]):
            if is_sure or is_usual(cell) or _is_near(entry, cell):
                compared = _in_either_order(statement, entry, label, cell, beside)
                share, first = shares.get(compared.cell.identity, (0.0, compared))
                shares[compared.cell.identity] = share + weight * scale * 2**compared.same, first
                near = [
                    mass + weight * scale * 2**bits for mass, bits in zip(near, compared.near, strict=True)
                ]
        total = other + sum(share for share, _ in shares.values())
        share, best = max(shares.values(), key=lambda each: each[0], default=(0.0, None))
        if best is None or share < other:
            return None
        alike = sum(
            part
            for part, each in shares.values()
            if each.agrees == best.agrees and (best.agrees or each.cell.topic == best.cell.topic)
        )
        return best._replace(same=math.log2(total), near=tuple(map(math.log2, near)), certainty=alike / total)

    def _options_of(self, version: Version, subject: Cell, label: Label) -> list[Option]:
        memo = version, subject.names, label
        if memo not in self._options:
            keys = [key for key, sure in label.kinds if sure] or [ANY]
            found = [option for key in keys for option in _options(version, subject, key, label)]
            self._options[memo] = list({option.cell[:2]: option for option in reversed(found)}.values())
        return self._options[memo]


def _is_better(by_convention: Comparison, plain: Comparison | None) -> bool:
    """Whether the value by a convention explains a number better than the plain value does.

    A number that all but follows a convention is not held against a far other value.
    """
    if plain is None or by_convention.agrees:
        return by_convention.agrees and (plain is None or by_convention.same > plain.same)
    is_likelier = by_convention.same - PARAMETERS.convention_bits > plain.same
    return by_convention.is_close and not plain.agrees and is_likelier


def _options(version: Version, subject: Cell, key: str, label: Label) -> list[Option]:
    """The cells of a kind that have no name but the subject's and the label's, and any qualifier."""
    wanted = subject.names | label.names
    qualifiers = frozenset(filter(is_qualifier, subject.names))
    own = subject.names - qualifiers
    found, allowed = [], wanted.union(filter(is_qualifier, label.said))
    blocks = version.under(key)
    # A word such as RSS says that it is of the error, and so of the whole model.
    is_of_model = len(blocks) == 1 and not blocks[0].users_names - version.subject
    implied = set(filter(is_qualifier, blocks[0].names)) if is_of_model else set()
    for block in (each for each in blocks if each.users_names <= wanted):
        extra = block.names - allowed - implied
        if (block.quantity.role == "setting" and key == ANY) or (extra and not qualifiers <= block.names):
            continue
        # A count that is alike for every variable need name none.
        needed = own - version.variables if block.quantity.role == "count" else own
        needed &= version.variables if implied else needed
        for cell in block.cells(wanted):
            if label.end is None or block.quantity.role != "interval" or cell.index[-1:] == (label.end,):
                named = len(cell.names & wanted) + len(cell.names & label.names)
                bits = PARAMETERS.name_bits * named - 2 * PARAMETERS.unnamed_bits * len(extra)
                found.append(Option(cell, bits + (key in block.keys), needed <= cell.names and not extra))
    # The p-value of a correlation is no test of all the variables together.
    if len(pair := own & version.variables) == 2:
        found = [each for each in found if each.cell.quantity.role != "p_value" or pair <= _parts(each.cell)]
    # A cell that lacks one of the subject's names will do only if it is a count, or if none has them all.
    if key != ANY and any(own <= option.cell.names for option in found):
        return [each for each in found if own <= each.cell.names or each.cell.quantity.role == "count"]
    return found


def _parts(cell: Cell) -> set[str]:
    return {part for name in cell.names for part in levels_in(name)}


def _could_be(entry: Entry, cell: Cell) -> bool:
    quantity, number = cell.quantity, entry.number
    if quantity.role == "count" and quantity.kind != "df":
        return number.is_point and entry.value.is_integer() and entry.unit != "%"
    # A total's share is 100%, a correlation on the diagonal 1, and the place of the intercept's β has 0.
    is_total = (entry.unit == "%" and entry.value == 100) or (entry.kind == "r" and cell.value == 1)
    is_blank = entry.kind == "beta" and entry.value == 0 and INTERCEPT in cell.names
    if (is_total or is_blank) and not _is_near(entry, cell):
        return False
    # Half an interval's width is neither of its ends.
    if entry.kind == "margin" and quantity.role == "interval" and not _is_near(entry, cell):
        return False
    # A sentence's α may be Cronbach's, so it is never a wrong level of significance.
    if entry.in_prose and quantity.role == "setting" and not _is_near(entry, cell):
        return False
    if entry.role == "test" and quantity.role != "statistic" and not _is_near(entry, cell):
        return False
    return not entry.brackets or len(quantity.df) in (0, entry.brackets)


def _is_near(entry: Entry, cell: Cell) -> bool:
    """A cell that the label does not name is worth comparing only if it has nearly the number's digits."""
    size, value = abs(entry.value), abs(cell.value)
    gap = min(
        abs(size - value), abs(size - 100 * value), abs(size - 1000 * value) if entry.unit else math.inf
    )
    return gap < max(entry.step, size / 100)


def _in_either_order(
    statement: Statement, entry: Entry, label: Label, cell: Cell, beside: Sequence[Comparison]
) -> Comparison:
    """Either of two groups may be first. Only a table's row must keep to one order."""
    scales = _scales(statement, entry, label, cell)
    ways = [compare(entry, cell, scale, price) for scale, price in scales]
    if is_signed_by_order(cell.quantity) and (cell.quantity.directed or not statement.in_table):
        ways += [compare(entry, cell.mirrored, scale, price, turned=True) for scale, price in scales]
        orders = {
            each.turned for each in beside if each.agrees and each.cell.quantity.directed and each.cell.value
        }
        if statement.in_table and len(orders) == 1:
            ways = [each for each in ways if each.turned in orders]
    return max(ways, key=lambda each: each.same)


def _scales(statement: Statement, entry: Entry, label: Label, cell: Cell) -> list[tuple[int, float]]:
    """What the cell may have to be multiplied by, as a share is to be in percent, and the price in bits."""
    if cell.quantity.role in _UNITLESS_ROLES or not cell.value:
        return [(1, 0)]
    units = {each.unit for each in statement.entries} if entry.has_unit else {entry.unit}
    ratio = abs(entry.value / cell.value)
    if "%" in units or label.percent:
        return [(100, 0)] if ratio > 10 and abs(cell.value) <= 1 else [(1, 0), (100, 0)]
    if "ms" in units and ratio > 100:
        return [(1000, 0)]
    unmarked = [scale for scale in (100, 1000) if entry.has_unit and 0.8 < ratio / scale < 1.25]
    return [(1, 0), *((scale, PARAMETERS.convention_bits) for scale in unmarked)]


def _tested(p_value: Cell, entries: Sequence[Entry]) -> Cell | None:
    """The statistic of a p-value that is printed with degrees of freedom, but without that statistic."""
    count = sum(entry.role == "df" for entry in entries)
    tests = p_value.version.under(key_of(words.STATISTIC[0])) if count else ()
    own = (each for each in tests if each.quantity.p_value == p_value.quantity.name and len(each.df) == count)
    return next((cell for block in own for cell in block.cells(p_value.names)), None)


def degrees_of_freedom(statistic: Cell, position: int) -> Cell | None:
    declared = statistic.block.df
    block = statistic.version.block(declared[position]) if position < len(declared) else None
    cells = block.cells(statistic.names) if block else ()
    return max(cells, key=lambda cell: len(cell.names), default=None)
