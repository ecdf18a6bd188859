"""The functions of R and pandas that make one data frame from another."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from .expressions import globs
from .flow import Flow
from .r_values import columns_in, formula_in, is_constant, word
from .syntax import (
    COMPARISONS,
    EMPTY,
    NA,
    PYTHON,
    Node,
    Unreadable,
    call,
    chain,
    leniently,
    name,
    parse,
    text,
)

if TYPE_CHECKING:
    from .r import Reader

_WILDCARDS = {"starts_with": "{}*", "ends_with": "*{}", "contains": "*{}*"}
_CONDITIONS = (*COMPARISONS, "&", "|", "||", "!", "%in%", "is.na", "complete.cases", "like")


def frame(flow: Flow) -> Node:
    return Node("frame", flow=flow)


def is_condition(node: Node) -> bool:
    """Whether it chooses rows. ``names(d) %in% c(...)`` chooses columns."""
    if node.calls("!", "%in%") and node.args and node.args[0].calls("c", "%in%"):
        return is_condition(node.args[0])
    return node.calls(*_CONDITIONS)


def selected(flow: Flow, choices: Sequence[Node]) -> list[str]:
    """The columns that names, places and dplyr's helpers choose. A choice that is negative comes out."""
    found: dict[str, None] = {}
    for place, choice in enumerate(item for each in choices for item in each.items):
        if not _is_negative(choice):
            found |= dict.fromkeys(_chosen(flow, choice))
            continue
        if not place and not flow.listed:
            raise Unreadable
        gone = set(selected(flow, choice.args or [choice._replace(text=choice.text[1:])]))
        found = {column: None for column in (found if place else flow.columns) if column not in gone}
    return list(found)


def _is_negative(choice: Node) -> bool:
    return choice.calls("-", "!") or (choice.kind == "literal" and choice.text[0] == "-")


def _chosen(flow: Flow, choice: Node) -> list[str]:
    if choice.kind in ("name", "text"):
        return [flow.resolve(choice.text)]
    if choice.calls(":") and len(choice.args) == 2:
        return flow.between(*(end.text for end in choice.args))
    if not flow.listed:
        raise Unreadable
    if choice.kind == "literal":
        return list(flow.columns)[choice.whole - 1 : choice.whole]
    if choice.text in _WILDCARDS and choice.args:
        return flow.like(*(_WILDCARDS[choice.text].format(each.text) for each in choice.args[0].items))
    if choice.calls("matches") and choice.args:
        return flow.like(*globs(choice.args[0].text))
    if choice.calls("%in%") and len(choice.args) == 2 and is_constant(choice.args[1]):
        return [column for column in selected(flow, choice.args[1:]) if column in flow.columns]
    if choice.calls("where") and choice.args and choice.args[0].text == "is.numeric":
        return [column for column in flow.columns if not flow.is_text(column)]
    if choice.calls("everything"):
        return list(flow.columns)
    raise Unreadable


def with_rows(flow: Flow, rows: Node) -> Flow:
    """The rows that a condition or a vector of places chooses."""
    places = rows.args[0] if rows.calls("-") and rows.args else rows
    if not (is_constant(places) and places.items):
        return flow.filter(rows) if is_condition(rows) or rows.kind == "name" else flow
    listed = call(
        "%in%", call("row_number"), call("c", *(p._replace(text=p.text.lstrip("-")) for p in places.items))
    )
    return flow.filter(call("!", listed) if _is_negative(rows.items[0]) else listed)


def _names(reader: Reader, flow: Flow, *choices: Node | None) -> list[str]:
    return selected(flow, [reader.value(choice, flow) for choice in choices if choice])


def _arguments(node: Node) -> Iterator[tuple[str, Node]]:
    """Those after the frame, without dplyr's own settings."""
    pairs = zip(node.labels[1:], node.args[1:], strict=True)
    return ((label, arg) for label, arg in pairs if not label.startswith("."))


def _grouped(reader: Reader, flow: Flow, node: Node) -> Flow:
    by = node.bound("").get(".by")
    return flow.grouped(_names(reader, flow, by)) if by else flow


def _values(reader: Reader, flow: Flow, label: str, arg: Node) -> list[tuple[str, Node]]:
    """The columns that one argument of mutate or summarise makes."""
    if not arg.calls("across"):
        return [(label, reader.value(arg, flow))] if label else []
    given = arg.bound(".cols .fns")
    pattern = (word(given.get(".names")) or "{.col}").replace("{col}", "{.col}")
    return [
        (pattern.replace("{.col}", column), reader.applied(given.get(".fns", NA), [name(column, flow)], flow))
        for column in _names(reader, flow, given.get(".cols"))
    ]


def _mutate(reader: Reader, flow: Flow, node: Node) -> Flow:
    groups, flow = flow.groups, _grouped(reader, flow, node)
    for label, arg in _arguments(node):
        with leniently():
            for column, value in _values(reader, flow, label, arg):
                flow = flow.derive(column, value)
    return flow.grouped(groups)


def _scoped(reader: Reader, flow: Flow, node: Node) -> Flow:
    """mutate_at and summarise_at."""
    verb = node.text.removesuffix("_at")
    return VERBS[verb](reader, flow, call(verb, node.args[0], call("across", *node.unnamed[1:3]), at=node.at))


def _within(reader: Reader, flow: Flow, node: Node) -> Flow:
    for statement in (part for arg in node.args[1:] for part in (arg.args if arg.calls("{") else [arg])):
        if statement.calls("<-", "=") and len(statement.args) == 2:
            with leniently():
                target, value = statement.args
                place = reader.value(target, flow) if target.kind == "call" else target
                flow = reader.changed(flow, place, reader.value(value, flow))
    return flow


def _summarise(reader: Reader, flow: Flow, node: Node) -> Flow:
    flow, values = _grouped(reader, flow, node), []
    for label, arg in _arguments(node):
        with leniently():
            values += _values(reader, flow, label, arg)
    read = [part.text for _, value in values for part in value.walk() if part.kind == "name"]
    if variables := [*dict.fromkeys(map(flow.resolve, read))]:
        reader.record.add(node.at, node.text, "describe", flow, variables=variables, by=list(flow.groups))
    return flow.summarise(values)


def aggregate(reader: Reader, node: Node) -> Node:
    given, formula = node.bound("x by FUN"), next(filter(None, map(formula_in, node.args)), None)
    source = next((arg for arg in node.args if arg.kind == "frame"), given.get("data", given.get("by")))
    if formula and len(formula.args) == 2 and source:
        flow = reader.frame(source)
        columns, by = (columns_in(reader.value(side, flow)) for side in formula.args)
        flow = flow.filter(flow.complete([column.text for column in columns]))
    else:
        columns, by = columns_in(given.get("x", NA)), [given.get("by", NA)]
        flow = reader.source(*columns)
    flow = flow.grouped(part.text for each in by for part in each.walk() if part.kind == "name")
    values = [(column.text, reader.applied(given.get("FUN", NA), [column], flow)) for column in columns]
    return frame(flow.summarise(values).grouped(()))


def _filter(reader: Reader, flow: Flow, node: Node) -> Flow:
    conditions = [parse(arg.text, PYTHON) if arg.kind == "text" else arg for _, arg in _arguments(node)]
    kept = _grouped(reader, flow, node).filter(reader.value(chain("&", conditions), flow))
    return kept.grouped(flow.groups)


def _subset(reader: Reader, flow: Flow, node: Node) -> Flow:
    given = node.bound("x subset select")
    flow = flow.filter(reader.value(given.get("subset", EMPTY), flow))
    return _select(reader, flow, call("select", NA, given["select"])) if "select" in given else flow


def _complete(reader: Reader, flow: Flow, node: Node) -> Flow:
    return flow.filter(flow.complete(_names(reader, flow, *node.args[1:])))


def _rename(reader: Reader, flow: Flow, node: Node) -> Flow:
    pairs = [
        (old, new)
        for new, arg in _arguments(node)
        if new not in ("", "columns", "inplace")
        for old in _names(reader, flow, arg)
    ]
    entries = node.bound("").get("columns", NA).args  # pandas's {old: new}
    return flow.rename([(e.args[0].text, e.args[-1].text) for e in entries if e.calls(":")] or pairs)


def _select(reader: Reader, flow: Flow, node: Node) -> Flow:
    flow = _rename(reader, flow, node)
    choices = [text(label) if label else arg for label, arg in _arguments(node)]
    with leniently():
        return flow.select([*flow.groups, *_names(reader, flow, *choices)])
    return replace(flow, listed=False)


def _longer(reader: Reader, flow: Flow, node: Node) -> Flow:
    if node.text == "gather":
        given = node.bound("data key value")
        by, value = word(given.get("key")) or "key", word(given.get("value")) or "value"
        choices = [arg for arg in node.unnamed[1:] if not any(arg is each for each in given.values())]
        return flow.long(_names(reader, flow, *choices), by, [value])
    given = node.bound("data cols")
    if given.get("names_to", NA).calls("c"):
        raise Unreadable
    columns, prefix = _names(reader, flow, given.get("cols")), word(given.get("names_prefix"))
    levels = [column.removeprefix(prefix) for column in columns] if prefix else []
    return flow.long(
        columns, word(given.get("names_to")) or "name", [word(given.get("values_to")) or "value"], levels
    )


def _wider(reader: Reader, flow: Flow, node: Node) -> Flow:
    given = node.bound("data key value" if node.text == "spread" else "data id_cols")
    by = _names(reader, flow, given.get("names_from", given.get("key")))
    values = _names(reader, flow, given.get("values_from", given.get("value")))
    rest = [column for column in flow.columns if flow.listed and column not in (*by, *values)]
    pattern = "{value}_{level}" if values[1:] else word(given.get("names_prefix")) + "{level}"
    return flow.wide(_names(reader, flow, given.get("id_cols")) or rest, by, values, pattern)


def _join(reader: Reader, flow: Flow, node: Node) -> Flow:
    given = node.bound("x y by")
    by = reader.value(given.get("by", given.get("on", call("c"))), flow)
    keys = by.args if by.kind == "call" else [by]
    return flow.join(reader.frame(given.get("y", NA)), [key.text for key in keys])


def _stacked(reader: Reader, flow: Flow, node: Node) -> Flow:
    others = [reader.frame(arg) for arg in node.unnamed[1:]]
    if any(other.files == flow.files for other in others):
        raise Unreadable
    return flow.stacked(others)


VERBS: dict[str, Callable[[Reader, Flow, Node], Flow]] = {
    **dict.fromkeys(("mutate", "transmute", "transform", "assign"), _mutate),
    **dict.fromkeys(("mutate_at", "summarise_at", "summarize_at"), _scoped),
    **dict.fromkeys(("summarise", "summarize"), _summarise),
    **dict.fromkeys(("filter", "query"), _filter),
    **dict.fromkeys(("na.omit", "drop_na", "dropna"), _complete),
    **dict.fromkeys(("pivot_longer", "gather"), _longer),
    **dict.fromkeys(("pivot_wider", "spread"), _wider),
    **dict.fromkeys(("merge", "left_join", "inner_join", "full_join"), _join),
    **dict.fromkeys(("rbind", "bind_rows"), _stacked),
    "clean_names": lambda reader, flow, node: replace(flow, loose=True),
    "group_by": lambda reader, flow, node: flow.grouped(_names(reader, flow, *node.unnamed[1:])),
    "rename": _rename,
    "select": _select,
    "select_if": lambda reader, flow, node: _select(
        reader, flow, call("", NA, call("where", *node.args[1:]))
    ),
    "slice": lambda reader, flow, node: with_rows(flow, reader.value(call("c", *node.args[1:]))),
    "subset": _subset,
    "ungroup": lambda reader, flow, node: flow.grouped(()),
    "within": _within,
}
