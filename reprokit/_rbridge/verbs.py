"""Each step in R: as a verb of dplyr or tidyr, and in base R where a few plain lines do."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from .._core.text import normal_name
from .._data.steps import Derive, Filter, Join, Long, Recode, Repeat, Step, Summarise
from .._data.steps.joining import match_as_numbers
from .._data.steps.recoding import Codes, recoded, replacements
from .._data.wide import Widening
from .._spec.expressions import parse_expression
from .expressions import Writer
from .frames import RFrame
from .literals import Code, call, literal

if TYPE_CHECKING:
    from .preparation import Preparation


class Written(NamedTuple):
    """A step's statements, or its calls in a pipe, and the symbols that must be there before it."""

    code: Sequence[str]
    needs: list[Code]


@dataclass(frozen=True)
class Passage:
    """A step with the frames on its two sides. ``other`` is the data set that it joins."""

    step: Step
    before: RFrame
    after: RFrame
    widening: Widening | None = None
    other: Preparation | None = None

    @property
    def suits_base_r(self) -> bool:
        if self.widening:
            return all(self.after.table.columns[name].numbers for name in self.widening.spread)
        return isinstance(self.step, Recode | Repeat) or (
            isinstance(self.step, Derive | Filter) and not self.step.by
        )

    def write(self, wanted: Sequence[Code], data: Code | None) -> Written:
        """``wanted`` are the symbols in use later. Base R works on ``data``; None asks for a pipe."""
        step = self.step
        if isinstance(step, Filter):
            return self._filter(step, wanted, data)
        if isinstance(step, Derive | Summarise):
            return self._computing(step, wanted, data)
        if isinstance(step, Recode):
            return self._recode(step, wanted, data)
        if isinstance(step, Repeat):
            return self._repeat(step, wanted, data)
        if isinstance(step, Join):
            return self._join(step, wanted)
        if isinstance(step, Long):
            return self._long(step, wanted)
        assert self.widening
        kept = self._carried(self.widening.kept, wanted, self.widening.id)
        return self._base_wide(self.widening, kept, data) if data else self._wide(self.widening, kept)

    def _carried(self, names: Iterable[str], wanted: Collection[Code], keys: Iterable[str]) -> list[Code]:
        """The symbols that tell the groups apart, then the forms of these columns that are in use later."""
        forms = (form for name in names for form in self.before.forms(name) if form in wanted)
        return list(dict.fromkeys([*(self.before.symbol(name, text=True) for name in keys), *forms]))

    def _filter(self, step: Filter, wanted: Sequence[Code], data: Code | None) -> Written:
        code, reads = self.before.code(parse_expression(step.condition), Writer(data), test=True)
        by = self._carried((), (), step.keys(list(self.before.table.columns)))
        text = f"{data} <- subset({data}, {code})" if data else call("dplyr::filter", code, *_by(by))
        return Written([text], [*wanted, *reads, *by])

    def _computing(self, step: Derive | Summarise, wanted: Sequence[Code], data: Code | None) -> Written:
        frame, formulas, needs = self.before, {}, []
        keys, summarising = step.keys(list(frame.table.columns)), isinstance(step, Summarise)
        by = self._carried(keys if summarising else (), wanted, keys)
        for typed, expression in step.expressions:
            name = normal_name(typed)
            code, reads = frame.code(expression, Writer(data))
            needs += [symbol for symbol in reads if symbol not in formulas]
            # In dplyr's summarise a key still has a value for each row.
            per_row = summarising and not set(reads).isdisjoint(f for key in keys for f in frame.forms(key))
            formulas[frame.names[name]] = Code(f"({code})[1]") if per_row else code
            by += [symbol for symbol in reads if per_row and any(symbol in frame.forms(key) for key in keys)]
            frame = frame.making(name, self.after.table.columns[name])
        by = list(dict.fromkeys(by))
        if summarising:
            return Written([call("dplyr::summarise", *_named(formulas.items()), *_by(by))], [*by, *needs])
        needs += [*by, *(symbol for symbol in wanted if symbol not in formulas)]
        return Written(_assigning(list(formulas.items()), data, by), needs)

    def _recode(self, step: Recode, wanted: Sequence[Code], data: Code | None) -> Written:
        frame, formulas, needs = self.before, [], list(wanted)
        for name, codes in step.each(list(frame.table.columns)):
            column = recoded(name, frame.table.columns[name], codes)
            formulas.append(
                (frame.names[name], _recoding(frame, name, codes, numbers=column.kind == "number"))
            )
            needs += frame.forms(name) if name in self.before.twofold else [frame.names[name]]
            frame = frame.making(name, column)
        return Written(_assigning(formulas, data), needs)

    def _repeat(self, step: Repeat, wanted: Sequence[Code], data: Code | None) -> Written:
        count = self.before.names[step.reads(list(self.before.table.columns))[0]]
        if data:
            times = f"replace({data}${count}, is.na({data}${count}), 0)"
            code = [
                f"{data} <- {data}[rep(seq_len(nrow({data})), {times}), , drop = FALSE]",
                f"{data}${count} <- 1",
            ]
        else:
            code = [
                f"dplyr::filter(!is.na({count}))",
                f"tidyr::uncount({count})",
                f"dplyr::mutate({count} = 1)",
            ]
        return Written(code, [*wanted, count])

    def _join(self, step: Join, wanted: Sequence[Code]) -> Written:
        assert self.other
        before, after, other = self.before, self.after, self.other
        here, there = step.names(before.table, other.frame.table)
        renamed = {
            later: earlier
            for old, new in here.items()
            for later, earlier in zip(after.forms(new), before.forms(old), strict=True)
            if old != new
        }
        added = {
            after.symbol(new, text=text): other.column(old, text=text)
            for old, new in there.items()
            for text in (False, True)
            if after.symbol(new, text=text) in wanted
        }
        needs = [*(each for each in wanted if each not in added | renamed), *renamed.values()]
        pairs = step.keys(before.table, other.frame.table)
        keys, converted = {}, {}
        for position, (ours, theirs) in enumerate(pairs, 1):
            numbers = match_as_numbers(before.table.columns[ours], other.frame.table.columns[theirs])
            other.column(theirs, text=not numbers)
            key, own = before.symbol(ours, text=not numbers), _as_kind(before, ours, numbers)
            needs.append(key)
            # A key gets a column of its own if it must be converted, or if its name is a later key there.
            if own != key or any(key in other.frame.forms(later) for _, later in pairs[position:]):
                key = Code(f".key{position}")
                converted[key] = own
            keys[key] = _as_kind(other.frame, theirs, numbers)
        right = call("dplyr::transmute", other.symbol, *_named((added | keys).items()))
        code = [call("dplyr::rename", *_named(renamed.items()))] if renamed else []
        code += [call("dplyr::mutate", *_named(converted.items()))] if converted else []
        options = [("by", literal([*map(str, keys)])), ("na_matches", literal("never"))]
        return Written([*code, call("dplyr::left_join", right, *_named(options))], needs)

    def _long(self, step: Long, wanted: Sequence[Code]) -> Written:
        before, after = self.before, self.after
        layout = step.layout(list(before.table.columns))
        made = [form for name in (*step.by, *step.values) for form in after.forms(name)]
        needs = [symbol for symbol in wanted if symbol not in made]
        rows, converted = [], {}
        for name, (value, levels) in layout.items():
            numbers, text = before.names[name], before.texts[name]
            needs += before.forms(name) if value in after.twofold else [numbers]
            rows.append((numbers, after.names[value], *levels))
            if not after.table.columns[value].numbers and before.table.columns[name].numbers:
                converted[numbers] = call("as.character", numbers)
            if value in after.twofold:
                # Words among numbers stay, and the numbers are named as we name them.
                named = call("as.character", numbers)
                converted[text] = (
                    Code(f"ifelse(is.na({numbers}), {text}, {named})") if name in before.twofold else named
                )
                rows.append((text, after.texts[value], *levels))
        code = [call("dplyr::mutate", *_named(converted.items()))] if converted else []
        if len(made) == 2 and all(source == level for source, _, level in rows):
            columns, (by, value) = call("c", *(row[0] for row in rows)), map(literal, map(str, made))
            code.append(
                call("tidyr::pivot_longer", columns, Code(f"names_to = {by}"), Code(f"values_to = {value}"))
            )
        else:
            code.append(call("tidyr::pivot_longer_spec", _spec([after.names[n] for n in step.by], rows)))
        return Written(code, needs)

    def _wide(self, widening: Widening, kept: Sequence[Code]) -> Written:
        before, after = self.before, self.after
        by = [before.symbol(name, text=True) for name in widening.by]
        values = list(dict.fromkeys(before.names[value] for value, _ in widening.spread.values()))
        code = []
        if widening.summarise:
            # A sum of no values is missing, as the other summaries are.
            guard = "if (all(is.na({0}))) NA else " if widening.summarise == "sum" else ""
            formulas = [
                (each, f"{guard.format(each)}{widening.summarise}({each}, na.rm = TRUE)") for each in values
            ]
            code.append(call("dplyr::summarise", *_named(formulas), *_by([*kept, *by])))
        units = Code(f"id_cols = {_some(kept)}")
        if by and self._are_named_alike(widening):
            glue = literal(".".join(f"{{{name}}}" for name in (".value", *by)))
            named = [("names_from", _some(by)), ("values_from", _some(values)), ("names_glue", glue)]
            code.append(call("tidyr::pivot_wider", units, *_named(named)))
        elif by:
            rows = [
                (after.names[name], before.names[value], *map(before.cell, widening.by, levels))
                for name, (value, levels) in widening.spread.items()
            ]
            code.append(call("tidyr::pivot_wider_spec", _spec(by, rows), units))
        elif not code:
            code.append(call("dplyr::select", *kept, *values))
        return Written(code, [*kept, *by, *values])

    def _are_named_alike(self, widening: Widening) -> bool:
        """Whether tidyr's own names for the new columns are ours. R writes a long number with an exponent."""
        return all(
            self.after.names[name] == name
            and self.before.names[value] == value
            and not any(re.fullmatch(r"[0-9.]{6,}", level) for level in levels)
            for name, (value, levels) in widening.spread.items()
        )

    def _base_wide(self, widening: Widening, kept: Sequence[Code], data: Code) -> Written:
        before, needs = self.before, list(kept)
        ids = [Code(f"long${before.symbol(name, text=True)}") for name in widening.id]
        code = [
            f"{data} <- local({{",
            f"  long <- {data}",
            f"  unit <- {ids[0] if len(ids) == 1 else call('paste', *ids, sep=' | ')}",
            "  unit <- factor(unit, unique(unit))",
            "  spread <- function(value, here = TRUE) {",
            "    here <- here & !is.na(value)",
            f"    as.double(tapply(value[here], unit[here], {widening.summarise or 'identity'}))",
            "  }",
            f"  wide <- long[!duplicated(unit), {literal([*map(str, kept)])}, drop = FALSE]",
        ]
        by = [before.symbol(name, text=True) for name in widening.by]
        for name, (value, levels) in widening.spread.items():
            cells = map(before.cell, widening.by, levels)
            tests = " & ".join(
                f"long${symbol} == {literal(cell)}" for symbol, cell in zip(by, cells, strict=True)
            )
            arguments = ", ".join(filter(None, [f"long${before.names[value]}", tests]))
            code.append(f"  wide${self.after.names[name]} <- spread({arguments})")
            needs.append(before.names[value])
        return Written([*code, "  wide", "})"], [*needs, *by])


def _named(pairs: Iterable[tuple[str, str]]) -> Iterator[Code]:
    return (Code(name if name == code else f"{name} = {code}") for name, code in pairs)


def _some(symbols: Sequence[Code]) -> Code:
    return literal(list(symbols))


def _by(symbols: Sequence[Code]) -> list[Code]:
    return [Code(f".by = {_some(symbols)}")] if symbols else []


def _assigning(
    formulas: Sequence[tuple[Code, Code]], data: Code | None, by: Sequence[Code] = ()
) -> list[str]:
    if data:
        return [f"{data}${symbol} <- with({data}, {code})" for symbol, code in formulas]
    return [call("dplyr::mutate", *_named(formulas), *_by(by))]


def _as_kind(frame: RFrame, name: str, numbers: bool) -> Code:
    """A column as numbers, or else as text."""
    if not numbers:
        return Writer().code(frame.text(name))
    return (
        frame.names[name] if frame.table.columns[name].numbers else Code(f"as.numeric({frame.names[name]})")
    )


def _spec(by: Sequence[Code], rows: Sequence[Sequence[str | Decimal]]) -> Code:
    """tidyr's table of the wide columns: the name of each, its long column, and its levels."""
    cells = ([cell if isinstance(cell, Decimal) else str(cell) for cell in row] for row in rows)
    lines = [", ".join(f"~{name}" for name in (".name", ".value", *by))]
    lines += [", ".join(map(literal, row)) for row in cells]
    return Code("tidyr::tribble(\n  " + ",\n  ".join(lines) + "\n)")


def _recoding(frame: RFrame, name: str, codes: Codes, *, numbers: bool) -> Code:
    column = frame.table.columns[name]
    changes = replacements(column, codes)
    subject = frame.symbol(name, text=True)
    others = _as_kind(frame, name, numbers)
    if not changes:
        return others
    old = literal([frame.cell(name, level) for level in changes])
    new = [Code("NA") if each is None else Decimal(each) if numbers else each for each in changes.values()]
    found = f"{literal(new)}[match({subject}, {old})]"
    if len(changes) == len(column.factor().levels) and frame.is_text(name):
        return Code(found)
    return call("ifelse", Code(f"{subject} %in% {old}"), Code(found), others)
