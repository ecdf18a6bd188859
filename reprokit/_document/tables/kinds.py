"""The kind of each number in a table's cells, from the nearest words that fit the cell's shape."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from ..reported import ReportedNumber
from ..statement import Number
from ..statistics import STATISTICS, level_of
from .grid import Grid, GridRow, Label
from .values import Setting
from .wording import FIT, Slot, Template, bracket_contents, is_statistic, label_kind, subjects, templates

_CONSTANT = re.compile(r"(?i)\(?(?:constant|intercept|_cons)\)?$")
_MODELS = re.compile(r"(?i)regress|\bOLS\b|\blogit|\bprobit|dependent variable|coefficients|fixed[- ]effects")
_MODEL_HEAD = re.compile(r"(?i)\([0-9]+\)|model ?[0-9]+\b")
_ITEM_NUMBER = re.compile(r"\(?([0-9]{1,2})[.)]? ?")
_RAISED = str.maketrans("¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈ∗", "123456789abcd*")


class Printed(NamedTuple):
    """A part of a cell, with its numbers read."""

    setting: Setting
    numbers: tuple[Number, ...]
    unit: str = ""
    name: str = ""


class Named(NamedTuple):
    """A cell's numbers with their kinds. ``by`` says whether its row or its column named them, if either did."""

    numbers: list[ReportedNumber]
    by: Literal["row", "column", ""] = ""


class Kinds:
    """What holds for a whole table: what its caption and notes say, and whether it is one of models."""

    def __init__(self, grid: Grid) -> None:
        self._notes = f"{grid.caption}. {grid.notes}"
        self._general = [_compound(grid.corner), _compound(grid.notes), _compound(grid.caption)]
        self._corner = templates(grid.corner) if len(grid.corner) > 2 else ()
        self._brackets = bracket_contents(self._notes)
        self._subjects = subjects(grid.caption.partition(". ")[0]) or _said_of_values(self._notes)
        self._has_percent_signs = any("%)" in cell.text for row in grid.rows for cell in row.cells.values())
        self.of_models = _is_of_models(grid)
        self.variables = _correlated(grid, self._subjects)
        self._correlation = "rho" if "Spearman" in self._notes and "Pearson" not in self._notes else "r"

    def of_row(
        self, row: GridRow, cells: dict[int, list[Printed]], sizes: dict[int, float]
    ) -> dict[int, Named]:
        """``sizes`` has the n of each column that states one."""
        counts = self._are_counts(cells, sizes)
        return {j: self._of_cell(row, j, parts, counts) for j, parts in cells.items()}

    def _are_counts(self, cells: dict[int, list[Printed]], sizes: dict[int, float]) -> bool | None:
        """Whether cells such as "64 (65)" are counts with percentages, or None if nothing shows it."""
        pairs = {
            j: [*p[0].numbers, *p[1].numbers]
            for j, p in cells.items()
            if len(p) == 2 and p[1].setting in "(["
        }
        pairs = {j: pair for j, pair in pairs.items() if len(pair) == 2}
        if any(_is_percent(share) and not _is_percent(count) for count, share in pairs.values()):
            return True
        if self._has_percent_signs or any(not _is_count(c) or s.value > 100 for c, s in pairs.values()):
            return False
        # Missing values make a percentage's base smaller than its column's n.
        fits = [
            count.value <= (share.value + share.unit) * sizes[j] / 100
            and count.value >= (share.value - share.unit) * sizes[j] / 200
            for j, (count, share) in pairs.items()
            if j in sizes
        ]
        return 2 * sum(fits) > len(fits) if fits else None

    def _sources(
        self, row: GridRow, j: int
    ) -> Iterator[tuple[Sequence[Template], Literal["row", "column", ""]]]:
        """The templates that may apply to a cell, the nearest first."""
        own, *outer = row.labels or (Label(""),)
        nearest, *upper = row.heads[j] or (Label(""),)
        by_row, by_column = _of_label(own), _of_label(nearest)
        kind = label_kind(own.printed) or label_kind(own.text)
        is_fit = kind in FIT or (self.of_models and kind in ("f", "chi2"))
        if (
            kind
            and len(own.text) == 1
            and own.text not in "nNpP"
            and not is_fit
            and not self._brackets
            and not self._lists_statistics(row)
        ):
            by_row = ()
        if self.of_models and not is_statistic(nearest.text):
            by_column = ()
        if self.of_models and not is_statistic(own.text):
            by_row = tuple(
                each
                for each in by_row
                if each.slots[0].kind in FIT and each.slots[0].kind != "n" or each.slots[0].kind == "p"
            )
        names_column = is_statistic(nearest.text) or bool(label_kind(nearest.printed))
        if names_column and not (is_fit and label_kind(nearest.text) != "p"):
            yield by_column, "column"
            # A variable's own "n (%)" says nothing of the column of p beside it.
            if all(_role(each.slots[0]) not in ("estimate", "count") for each in by_column):
                return
        if by_column and _role(by_column[0].slots[0]) in ("p", "test", "df"):
            yield by_column, "column"
        yield by_row, "row" if is_statistic(own.text) or kind else ""
        yield by_column, "column"
        yield from (
            (_compound(self._footnote(label)), "") for label in (own, *outer, nearest) if label.footnote
        )
        if not self.of_models:
            yield from ((_of_label(label), "") for label in (*outer, *upper))
            yield self._corner, ""
        yield from ((each, "") for each in self._general)

    def _lists_statistics(self, row: GridRow) -> bool:
        """A row called M or F may be a sex, and one called B a group, unless its numbers are fractions."""
        return (
            all("." in cell.text and len(cell.value.parts) == 1 for cell in row.cells.values() if cell.value)
            and row.labels[0].text in "MtzFrdβ"
        )

    def _footnote(self, label: Label) -> str:
        notes, mark = self._notes.translate(_RAISED), label.footnote.translate(_RAISED)
        found = re.search(rf"(?:[.;^] ?|\^){re.escape(mark)}:? ?(?=[A-Za-z])(.{{0,200}}?)(?:\. |\^|$)", notes)
        return found[1] if found else ""

    def _of_cell(self, row: GridRow, j: int, parts: list[Printed], counts: bool | None) -> Named:
        sources = list(self._sources(row, j))
        named = self._by_template(sources, parts, counts) or self._by_parts(sources, row, j, parts, counts)
        labels = [*row.labels, *row.heads[j]]
        in_percent = any("(%)" in label.text and not _compound(label.text) for label in labels)
        level = next(filter(None, (level_of(label.text) for label in row.heads[j])), None)
        numbers = []
        for each in named.numbers:
            is_share = each.kind == "percent" or (in_percent and each.role in ("estimate", "spread", "limit"))
            unit = "%" if is_share or _is_percent(each.number) else each.unit
            own_level = each.level or (level if each.kind in ("lower", "upper") else None)
            numbers.append(ReportedNumber(each.number, each.kind, each.label, unit, level=own_level))
        return Named(numbers, named.by)

    def _by_template(
        self,
        sources: Sequence[tuple[Sequence[Template], Literal["row", "column", ""]]],
        parts: list[Printed],
        counts: bool | None,
    ) -> Named | None:
        """Where one text has several templates that fit, and nothing decides among them, none is taken."""
        for candidates, by in sources:
            fitting = [found for each in candidates if (found := _fitted(each.slots, parts))]
            if len(fitting) > 1 and counts is not None:
                fitting = [each for each in fitting if (each[0].kind == "count") == counts] or fitting
            if len({tuple(number.kind for number in each) for each in fitting}) == 1:
                return Named(fitting[0], by)
            if fitting:
                return Named([ReportedNumber(n, None) for part in parts for n in part.numbers])
            # A cell may lack what follows its first number, as a count of 0 lacks its percentage.
            firsts = [
                each.slots[:1] for each in candidates if len(each.slots) > 1 and not each.slots[0].setting
            ]
            if by and len(firsts) == 1 and (found := _fitted(firsts[0], parts)):
                is_count = candidates[0].slots[1].kind in ("percent", "total")
                return Named(
                    [ReportedNumber(found[0].number, "count", found[0].label)] if is_count else found, by
                )
        return None

    def _by_parts(
        self,
        sources: Sequence[tuple[Sequence[Template], Literal["row", "column", ""]]],
        row: GridRow,
        j: int,
        parts: list[Printed],
        counts: bool | None,
    ) -> Named:
        """The first number by a label or the caption, and each other part by its own signs or the notes."""
        lead, by = next(
            (
                (each.slots[0], by)
                for found, by in sources
                for each in found
                if _fitted(each.slots, parts[:1])
            ),
            (Slot(None), ""),
        )
        after = (
            each.slots
            for found, _ in sources
            for each in found
            if each.slots[0].setting and len(each.slots) == 1
        )
        named_after = next((slots[0] for slots in after if _role(slots[0]) in ("spread", "pair")), None)
        rest = [self._of_part(part, named_after) for part in parts[1:]]
        first = parts[0].numbers[0]
        is_whole = len(parts[0].numbers) == 1 and _is_count(first)
        if is_whole and len(parts) > 1 and parts[1].setting == "/" and _is_total(parts[1], first):
            lead, rest[0] = Slot("count"), Slot("total")
            rest[1:2] = [Slot("percent")] * (len(parts) == 3 and len(parts[2].numbers) == 1)
        elif is_whole and len(parts) == 2 and len(parts[1].numbers) == 1 and parts[1].setting in "([":
            stated = rest[0].kind == "percent" or (lead.kind == "percent" and counts is not False)
            if stated or (counts and rest[0].kind is None):
                lead, rest[0] = Slot("count"), Slot("percent", "%")
        if parts[0].setting:
            lead = (
                self._of_part(parts[0], None)
                if parts[0].name or not (lead.kind or j in self.variables)
                else lead
            )
        elif lead.kind is None or (lead.kind == "percent" and lead.setting and len(parts) > 1):
            lead = self._estimate(row, j, first, rest) or lead
        is_estimate = lead.kind in ("b", "beta", "or", "hr", "rr", "difference")
        for k, part in enumerate(parts[1:]):
            if rest[k].kind is None and is_estimate and part.setting in "([":
                rest[k] = Slot(
                    "interval" if len(part.numbers) == 2 else "se" if self.of_models and not k else None
                )
        fitted = (_fitted([slot], [part]) for slot, part in zip([lead, *rest], parts, strict=True))
        numbers = [
            number
            for found, part in zip(fitted, parts, strict=True)
            for number in found
            or [ReportedNumber(n, "percent" if _is_percent(n) else None) for n in part.numbers]
        ]
        return Named(numbers, by)

    def _of_part(self, part: Printed, named: Slot | None) -> Slot:
        """What a part in brackets or after ± is, by the cell itself, a label or the notes."""
        if part.name:
            return Slot(label_kind(part.name), part.name, level=level_of(part.name))
        said = [named, self._brackets.get(part.setting)]
        said += self._brackets.values() if len(self._brackets) == 1 and part.setting in "([" else []
        said += [
            s
            for found in self._general
            for each in found
            for s in each.slots[1:]
            if s.setting == part.setting == "±"
        ]
        for slot in filter(None, said):
            if _fitted([slot], [part]) and (
                len(part.numbers) == 2 or slot.kind != "interval" or part.setting == "±"
            ):
                return slot
        if part.setting == "±":
            return Slot("margin")
        return Slot("percent" if len(part.numbers) == 1 and _is_percent(part.numbers[0]) else None)

    def _estimate(self, row: GridRow, j: int, first: Number, rest: Sequence[Slot]) -> Slot | None:
        """What a number is that neither its row nor its column names."""
        if j in self.variables:
            return Slot(self._correlation) if abs(first.value) <= 1 else None
        if self.of_models:
            ratios = [kind for kind in subjects(self._notes) if kind in ("or", "hr", "rr", "beta")]
            is_term = bool(rest) or any(c.value and c.value.mark for c in row.cells.values())
            is_unknown = len(ratios) > 1 or (not ratios and "xponentiated" in self._notes)
            return Slot(ratios[0] if ratios else "b") if is_term and not is_unknown else None
        said = [
            kind
            for kind in self._subjects
            if kind != "r" or len(self._subjects) == 1 and abs(first.value) <= 1
        ]
        spread = rest[0].kind if rest else None
        if spread in ("sd", "iqr") and not (spread == "iqr" and "mean" in said):
            return Slot("mean" if spread == "sd" else "median")
        is_plain = not any(is_statistic(label.text) for stack in row.heads for label in stack[:1])
        if said and (rest or is_plain) and set(said[1:]) <= {"percent"}:
            return Slot(said[0])
        return None


def _role(slot: Slot) -> str:
    return STATISTICS[slot.kind].role if slot.kind else ""


def _of_label(label: Label) -> tuple[Template, ...]:
    """The square of R² is no mark of a footnote."""
    return templates(label.printed if label_kind(label.printed) else label.text)


def _compound(text: str) -> list[Template]:
    """The templates of several statistics. Notes also name single ones, to explain abbreviations."""
    return [
        each
        for each in templates(text)
        if len(each.slots) > 1 and each.slots[1].setting and _role(each.slots[0]) in ("estimate", "count")
    ]


def _said_of_values(notes: str) -> list[str]:
    found = re.search(
        r"(?i)\b(?:values|data|entries|numbers|cells) (?:\w+ )?(?:are|show|represent|report)\b[^.;(]*", notes
    )
    return subjects(found[0]) if found else []


def _is_percent(number: Number) -> bool:
    return number.text.endswith("%")


def _is_count(number: Number) -> bool:
    return number.value >= 0 and number.value.is_integer() and not _is_percent(number)


def _is_total(part: Printed, count: Number) -> bool:
    return len(part.numbers) == 1 and _is_count(part.numbers[0]) and part.numbers[0].value >= count.value


def _fitted(slots: Sequence[Slot], parts: Sequence[Printed]) -> list[ReportedNumber] | None:
    """The numbers under these slots, if the cell has just the shape that they describe."""
    waiting = list(slots)
    numbers: list[ReportedNumber] = []
    for part in parts:
        if not waiting or waiting[0].kind is None:
            return None
        slot = waiting.pop(0)
        statistic = STATISTICS[slot.kind or ""]
        kinds: Sequence[str | None] = ["margin" if slot.kind == "interval" else slot.kind]
        if part.name and label_kind(part.name) != slot.kind:
            return None
        if len(part.numbers) == 2:
            kinds = ("df1", "df2") if slot.kind == "df" else statistic.ends
            if not kinds and waiting and (statistic.role in ("limit", "df") or not waiting[0].setting):
                kinds = slot.kind, waiting.pop(0).kind
        if len(kinds) != len(part.numbers):
            return None
        pairs = zip(part.numbers, kinds, strict=True)
        numbers += [ReportedNumber(n, kind, slot.label, part.unit, level=slot.level) for n, kind in pairs]
    return None if waiting else _as_counts(numbers)


def _as_counts(numbers: list[ReportedNumber]) -> list[ReportedNumber] | None:
    """An n before a percentage or a total is a count. None if a number cannot be what its slot says."""
    kinds = [each.kind for each in numbers]
    if kinds[0] in ("n", "count") and kinds[1:2] in (["n"], ["total"]):
        kinds[:2] = "count", "total"
    kinds = ["count" if kind == "n" and "percent" in kinds else kind for kind in kinds]
    all_percent = _is_percent(numbers[0].number)
    for each, kind in zip(numbers, kinds, strict=True):
        if kind in ("n", "count", "total") and not _is_count(each.number):
            return None
        if _is_percent(each.number) and not all_percent and kind != "percent" and "percent" not in kinds:
            return None
    return [
        ReportedNumber(n.number, kind, n.label, n.unit, level=n.level)
        for n, kind in zip(numbers, kinds, strict=True)
    ]


def _is_of_models(grid: Grid) -> bool:
    """Whether each column is a model: its estimates have brackets or stars, and its foot or words say so."""
    heads = [label.text for row in grid.rows[:1] for stack in row.heads for label in stack]
    nearest = [stack[0].text for row in grid.rows[:1] for stack in row.heads[1:] if stack]
    if 2 * sum(map(is_statistic, nearest)) > len(nearest):
        return False
    own = [row.labels[0] for row in grid.rows if row.labels]
    values = [cell.value for row in grid.rows for cell in row.cells.values() if cell.value]
    has_stars = any(value.mark for value in values)
    if not has_stars and not any(value.parts and value.parts[-1].setting in ("(", "[") for value in values):
        return False
    if any(_CONSTANT.match(label.text) or label_kind(label.printed) in FIT - {"n"} for label in own):
        return True
    is_descriptive = re.search(
        r"(?i)descriptive|summary stat|balance|\bmeans\b|characteristics|correlation", grid.caption
    )
    is_numbered = any(map(_MODEL_HEAD.match, heads)) and has_stars
    return not is_descriptive and (
        is_numbered or bool(_MODELS.search(" ".join([grid.caption, grid.notes, *heads])))
    )


def _correlated(grid: Grid, said: Sequence[str]) -> dict[int, str]:
    """The columns of a matrix of correlations, each with the row's variable that its head stands for."""
    names: dict[str, str] = {}
    for label in grid.names:
        found = _ITEM_NUMBER.match(label)
        name = label[found.end() :] if found and label[found.end() :] else label
        names |= {name: name} | ({found[1]: name} if found else {})
    heads = {j: stack[0].text for row in grid.rows[:1] for j, stack in enumerate(row.heads) if stack}
    columns = {
        j: names[key]
        for j, head in heads.items()
        if (key := head if head in names else head.strip("().")) in names
    }
    values = [c.text for row in grid.rows for j, c in row.cells.items() if j in columns and c.value]
    are_small = bool(values) and all(
        re.match(r"[(\[]?[-−–]?(?:0?\.[0-9]|1(?:\.0+)?(?![.0-9]))", text) for text in values
    )
    is_triangle = any(j not in row.cells or not row.cells[j].value for row in grid.rows for j in columns)
    return columns if len(columns) > 1 and ("r" in said or (are_small and is_triangle and not said)) else {}
