"""The kind of each number in a table's cells, from the nearest words that fit the cell's shape."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

from ..reported import ReportedNumber
from ..statement import Number
from ..statistics import STATISTICS, level_of
from . import purpose
from .grid import Grid, GridRow, Label
from .shapes import ReadPart, fitted, is_count, is_percent
from .wording import (
    FIT,
    Slot,
    Template,
    bracket_contents,
    compound_templates,
    is_statistic,
    label_kind,
    templates,
)

# Whether a cell's row or its column is named for its statistics.
NamedBy: TypeAlias = Literal["row", "column", ""]

_RAISED = str.maketrans("¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈ∗", "123456789abcd*")
# As a row's label, F may be a sex, B a group and HR a heart rate. These short labels are sure.
_SURE = ("n", "N", "p", "P", "SD", "SE", "df", "R²", "R2", "CI", "%", "χ²")
_OF_WHOLE_MODEL = re.compile(r"\bΔ?R[²2]|^(?:Δ ?|Model )?(?:F|χ²)(?!\w)")
_MODELLED = ("b", "beta", "or", "hr", "rr", "difference")


class Named(NamedTuple):
    """A cell's numbers with their kinds."""

    numbers: list[ReportedNumber]
    by: NamedBy = ""


class _Source(NamedTuple):
    """The templates of the cell's ``own`` label or head, of an outer one, or of the caption or the notes."""

    templates: Sequence[Template]
    by: NamedBy = ""
    own: bool = False


class _Columns(NamedTuple):
    """What one set of heads has: the heads of one letter, in order, and whether any is a statistic."""

    letters: str
    name_statistics: bool

    @classmethod
    def of(cls, heads: Sequence[tuple[Label, ...]]) -> _Columns:
        nearest = [stack[0] for stack in heads if stack]
        letters = "".join(head.text for head in nearest if len(head.text) == 1)
        return cls(letters, any(is_statistic(head.name) for head in nearest))


class Kinds:
    """``variables`` are those of the columns, if the table is a matrix of correlations."""

    def __init__(self, grid: Grid) -> None:
        self._notes = f"{grid.caption}. {grid.notes}"
        self._general = [compound_templates(text) for text in (grid.corner, grid.notes, grid.caption)]
        self._corner = templates(grid.corner) if len(grid.corner) > 2 else ()
        self._brackets = bracket_contents(self._notes)
        self._estimates = purpose.estimates(grid)
        self._of_models = purpose.is_of_models(grid)
        self._coefficient = purpose.coefficient(grid)
        self.variables = purpose.correlated(grid)
        self._has_percent_signs = any("%)" in cell.text for row in grid.rows for cell in row.cells.values())
        self._columns = {
            key: _Columns.of(heads) for key, heads in {id(r.heads): r.heads for r in grid.rows}.items()
        }
        own = (row.labels[0] for row in grid.rows if row.labels)
        self._lists_statistics = any(label.kind not in (None, "n") and _is_sure(label.name) for label in own)

    def of_row(
        self, row: GridRow, cells: dict[int, list[ReadPart]], sizes: dict[int, float]
    ) -> dict[int, Named]:
        """``sizes`` has the n of each column that states one."""
        are_counts = self._are_counts(cells, sizes)
        named = {}
        for j, parts in cells.items():
            sources = list(self._sources(row, j))
            found = _by_template(sources, parts, are_counts) or self._by_parts(
                sources, row, j, parts, are_counts
            )
            named[j] = Named(_with_units(found.numbers, [*row.labels, *row.heads[j]]), found.by)
        return named

    def _are_counts(self, cells: dict[int, list[ReadPart]], sizes: dict[int, float]) -> bool | None:
        """Whether a row's cells such as 64 (65) are counts with percentages, or None if nothing shows it."""
        pairs = {
            j: (parts[0].numbers[0], parts[1].numbers[0])
            for j, parts in cells.items()
            if len(parts) == 2 and len(parts[0].numbers) == 1 and parts[1].is_single_in_brackets
        }
        if any(is_percent(share) and not is_percent(count) for count, share in pairs.values()):
            return True
        if self._has_percent_signs or any(not is_count(c) or s.value > 100 for c, s in pairs.values()):
            return False
        fits = [_is_share_of(*pair, sizes[j]) for j, pair in pairs.items() if j in sizes]
        return 2 * sum(fits) > len(fits) if fits else None

    def _sources(self, row: GridRow, j: int) -> Iterator[_Source]:
        """The templates that may apply to a cell, the nearest first."""
        own, *outer = row.labels or (Label(""),)
        nearest, *upper = row.heads[j] or (Label(""),)
        column = _Source(self._of_head(nearest, row, j), "column", own=True)
        # "Female, n (%)" under "Mean (SD)" is an exception to its column, and so is a model's R² under "B".
        stated = next(filter(None, (compound_templates(each.text) for each in row.labels)), [])
        if any(_contradicts(each, head) for each in stated for head in column.templates):
            yield _Source(stated)
            return
        if _OF_WHOLE_MODEL.search(own.name) and any(
            each.slots[0].kind in _MODELLED for each in column.templates
        ):
            yield _Source(templates(own.name) if own.kind else (), "row", own=True)
            return
        if nearest.kind == "statistic" and own.kind and _is_sure(own.name) and len(own.name) > 1:
            yield _Source(templates(own.name), "column", own=True)
        # A column of p has p-values in all its rows, and a row of R² has R² under any head.
        roles = {each.slots[0].role for each in column.templates}
        if (is_statistic(nearest.name) and own.kind not in FIT) or roles & {"p", "test", "df"}:
            yield column
            if not roles & {"estimate", "count"}:
                return
        yield _Source(self._of_own_label(own), "row" if is_statistic(own.name) else "", own=True)
        yield column
        for label in (own, *outer, nearest):
            yield _Source(compound_templates(self._footnote(label)) if label.footnote else ())
        if not self._of_models:
            yield from (_Source([*filter(_holds_below, templates(each.name))]) for each in (*outer, *upper))
            yield _Source(self._corner)
        yield from map(_Source, self._general)

    def _of_head(self, head: Label, row: GridRow, j: int) -> Sequence[Template]:
        """A model's head names its outcome, even if that is a mean or a percentage."""
        letters = self._columns[id(row.heads)].letters
        is_coordinate = head.text in ("z", "Z") and "y" in letters.lower()
        if is_coordinate or (self._of_models and not is_statistic(head.name)):
            return ()
        # One head over two columns, as "95% CI" may be, names the two ends.
        alike = [k for k in (j - 1, j, j + 1) if 0 <= k < len(row.heads) and row.heads[k] == row.heads[j]]
        if head.kind and len(alike) == 2 and (ends := STATISTICS[head.kind].ends):
            return [Template((Slot(ends[alike.index(j)], head.text, level=level_of(head.text)),))]
        # Letters that head the columns in their order are groups, and so are M and F by themselves.
        is_group = len(head.text) == 1 and ("AB" in letters or letters in ("MF", "FM"))
        return () if is_group else templates(head.name)

    def _of_own_label(self, label: Label) -> Sequence[Template]:
        """A model's term is a variable, even if that is a mean or a percentage."""
        found = templates(label.name)
        if self._of_models and not is_statistic(label.name):
            return [each for each in found if each.slots[0].kind in ("p", "r2", "adjusted_r2")]
        return found if self._lists_statistics else [*filter(_is_sure_template, found)]

    def _footnote(self, label: Label) -> str:
        notes, mark = self._notes.translate(_RAISED), label.footnote.translate(_RAISED)
        found = re.search(rf"(?:[.;^] ?|\^){re.escape(mark)}:? ?(?=[A-Za-z])(.{{0,200}}?)(?:\. |\^|$)", notes)
        return found[1] if found else ""

    def _by_parts(
        self, sources: Sequence[_Source], row: GridRow, j: int, parts: list[ReadPart], are_counts: bool | None
    ) -> Named:
        """The first number by a label or the caption, and each other part by its own signs or the notes."""
        single = [(each.slots[0], by) for found, by, _ in sources for each in found if len(each.slots) == 1]
        # In "Age (SD)" and "Score (%)", the label names what is in the cell's brackets, if it has any.
        leading = (each for each in single if not each[0].setting or len(parts) == 1)
        lead, by = next((each for each in leading if fitted(each[:1], parts[:1])), (Slot(None), ""))
        spread = next((slot for slot, _ in single if slot.setting and slot.role in ("spread", "pair")), None)
        rest = [self._of_part(part, spread) for part in parts[1:]]
        is_share = any(slot.kind == "percent" for slot, _ in single)
        if counted := _as_count(parts, rest, are_counts or (is_share and are_counts is None)):
            lead, *rest = counted
        elif parts[0].setting and (parts[0].name or not (lead.kind or j in self.variables)):
            lead = self._of_part(parts[0], None)
        elif not lead.kind and not parts[0].setting:
            lead = Slot(
                self._estimate(row, j, parts[0].numbers[0], rest) or ("percent" if is_share else None)
            )
        for k, part in enumerate(parts[1:]):
            if lead.kind in _MODELLED and not rest[k].kind and part.setting in ("(", "["):
                # All the packages that write tables of models print the SE unless they say otherwise.
                rest[k] = Slot(
                    "interval" if len(part.numbers) == 2 else "se" if self._of_models and not k else None
                )
        numbers = []
        for slot, part in zip([lead, *rest], parts, strict=True):
            unnamed = [
                ReportedNumber(n, "percent" if is_percent(n) else None, unit=part.unit) for n in part.numbers
            ]
            numbers += fitted([slot], [part]) or unnamed
        return Named(numbers, by)

    def _of_part(self, part: ReadPart, spread: Slot | None) -> Slot:
        """What a part in brackets or after ± is, by the cell itself, a label's ``spread`` or the notes."""
        if part.name:
            return Slot(label_kind(part.name), part.name, level=level_of(part.name))
        said = [spread, self._brackets.get(part.setting)]
        if part.setting == "±":
            general = (slot for found in self._general for each in found for slot in each.slots)
            said += [slot for slot in general if slot.setting == "±"]
        elif part.setting != "/" and len(self._brackets) == 1:
            said += self._brackets.values()
        for slot in filter(None, said):
            if fitted([slot], [part]) and not (slot.kind == "interval" and part.is_single_in_brackets):
                return slot
        if part.setting == "±":
            return Slot("margin")
        return Slot("percent" if len(part.numbers) == 1 and is_percent(part.numbers[0]) else None)

    def _estimate(self, row: GridRow, j: int, first: Number, rest: Sequence[Slot]) -> str | None:
        """The kind of a number that neither its row nor its column names."""
        correlation = "rho" if "Spearman" in self._notes and "Pearson" not in self._notes else "r"
        if j in self.variables:
            return correlation if abs(first.value) <= 1 else None
        if self._of_models:
            is_term = rest or any(cell.value and cell.value.mark for cell in row.cells.values())
            return self._coefficient if is_term else None
        spread = rest[0].kind if rest else None
        if spread == "sd" or (spread == "iqr" and "mean" not in self._estimates):
            return "mean" if spread == "sd" else "median"
        # Beside columns that name their statistics, the caption need not speak of this one.
        if not rest and self._columns[id(row.heads)].name_statistics:
            return None
        if self._estimates == ["r"]:
            return correlation if abs(first.value) <= 1 else None
        return self._estimates[0] if self._estimates and set(self._estimates[1:]) <= {"percent"} else None


def _is_sure(label: str) -> bool:
    return len(label) > 2 or label in _SURE


def _is_sure_template(template: Template) -> bool:
    return len(template.slots) > 1 or _is_sure(template.slots[0].label)


def _holds_below(template: Template) -> bool:
    """Whether an outer label's template is one for the cells under it. "Factor (eigenvalue)" has none."""
    first = template.slots[0]
    is_aside = (
        first.setting and len(template.slots) == 1 and first.role == "estimate" and first.kind != "percent"
    )
    return _is_sure_template(template) and not (is_aside and first.kind not in ("mean", "median"))


def _contradicts(row: Template, column: Template) -> bool:
    """Whether one speaks of counts with percentages and the other of averages."""
    kinds = [{slot.kind for slot in each.slots} for each in (row, column)]
    counts, averages = (
        [bool(each & named) for each in kinds] for named in ({"percent"}, {"mean", "median", "sd"})
    )
    return (counts[0] and averages[1] and not counts[1]) or (averages[0] and counts[1] and not averages[1])


def _is_share_of(count: Number, share: Number, size: float) -> bool:
    """Missing values may make a percentage's base smaller than its column's n, down to half of it."""
    return (share.value - share.unit) * size / 2 <= 100 * count.value <= (share.value + share.unit) * size


def _by_template(sources: Sequence[_Source], parts: list[ReadPart], are_counts: bool | None) -> Named | None:
    """Where one text has several templates that fit, and nothing decides among them, none is taken."""
    for candidates, by, own in sources:
        fitting = [found for each in candidates if (found := fitted(each.slots, parts))]
        if len(fitting) > 1 and are_counts is not None:
            fitting = [each for each in fitting if (each[0].kind == "count") == are_counts] or fitting
        # That the notes speak of counts does not make them of a row in which none fits its percentage.
        if are_counts is False and not own:
            fitting = [each for each in fitting if [n.kind for n in each] != ["count", "percent"]]
        if len({tuple(number.kind for number in each) for each in fitting}) == 1:
            return Named(fitting[0], by)
        if fitting:
            return Named([ReportedNumber(number, None) for part in parts for number in part.numbers])
        # A cell may lack what follows its first number, as a count of 0 lacks its percentage.
        if own and len(candidates) == 1 and _may_be_short(slots := candidates[0].slots):
            first = slots[0]._replace(kind="count") if slots[0].kind == "n" else slots[0]
            if found := fitted([first], parts):
                return Named(found, by)
    return None


def _may_be_short(slots: Sequence[Slot]) -> bool:
    """Whether its first statistic is what a cell with one number holds. "M / n" says that it is either."""
    return len(slots) > 1 and not slots[0].setting and slots[1].setting != "/"


def _as_count(parts: Sequence[ReadPart], rest: Sequence[Slot], is_share: bool) -> list[Slot] | None:
    """The slots of 12/40 (30) or of 12 (30%). ``is_share`` says that the brackets hold a percentage."""
    first = parts[0].numbers[0]
    if (
        len(parts) < 2
        or parts[0].setting
        or len(parts[0].numbers) + len(parts[1].numbers) > 2
        or not is_count(first)
    ):
        return None
    second = parts[1].numbers[0]
    if parts[1].setting == "/" and is_count(second) and second.value >= first.value:
        has_share = len(parts) > 2 and parts[2].is_single_in_brackets
        # By itself, 12/15 may as well be two counts, such as those of men and of women.
        return [Slot("count"), Slot("total"), Slot("percent"), *rest[2:]] if has_share else None
    if parts[1].is_single_in_brackets and (rest[0].kind == "percent" or (is_share and not rest[0].kind)):
        return [Slot("count"), Slot("percent"), *rest[1:]]
    return None


def _with_units(numbers: Sequence[ReportedNumber], labels: Sequence[Label]) -> list[ReportedNumber]:
    """With the per cent sign that a label has for them, and an interval's level from an upper head."""
    in_percent = any("(%)" in label.text and not compound_templates(label.text) for label in labels)
    level = next(filter(None, (level_of(label.text) for label in labels if label.kind == "interval")), None)
    done = []
    for each in numbers:
        is_share = each.kind == "percent" or (in_percent and each.role in ("estimate", "spread", "limit"))
        unit = "%" if is_share or is_percent(each.number) else each.unit
        done.append(replace(each, unit=unit, level=each.level or (level if each.role == "limit" else None)))
    return done
