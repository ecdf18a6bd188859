"""Follows R code, and the pandas code that is like it, from the files that it reads to its models.

A value is a tree in which the variables have been replaced by what they stand for. Only constants are worked
out. Both branches of an ``if`` are followed, and a loop over anything but a known vector is followed once.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from .._spec.functions import FUNCTIONS as SPEC_FUNCTIONS
from .calls import Record
from .expressions import first_that_holds, translated
from .flow import Flow
from .r_frames import VERBS, aggregate, frame, is_condition, selected, with_rows
from .r_models import STATISTICS
from .r_values import FUNCTIONS, columns_in, flow_of, is_constant, vector, word
from .syntax import (
    BINARY,
    EMPTY,
    NA,
    TRUE,
    Dialect,
    Node,
    Parser,
    R,
    Unreadable,
    call,
    leniently,
    name,
    number,
    text,
)

MAX_INLINED = 4


_CHUNK = re.compile(
    r"^[ \t]*+(?:```+ *\{r\b|<<[^\n]*>>=)[^\n]*+\n((?:(?![ \t]*+(?:```|@\s))[^\n]*+\n)*+)|`r ([^`]{1,999})`",
    re.MULTILINE | re.IGNORECASE,
)
_PROMPTED = re.compile(r"^[ \t]*+R?>.*+(?:\n[ \t]*+\+.*+)*+", re.MULTILINE)
_CODE = re.compile(r"<-|%>%|\|>|\w\(|\] ?=|= ?\w+\[")
_READS = re.compile(r"read[._]\w[\w.]*|readRDS|read(?:xl)?|fread|import|vroom|spss\.get")
_WRITES = re.compile(r"write[._]\w[\w.]*|saveRDS|fwrite|export|to_csv")
_CONSTANTS = {"T": TRUE, "F": number("FALSE"), "pi": number("3.141592653589793"), ".N": call("n")}
_CONSTANTS |= dict.fromkeys(("NA_real_", "NA_character_", "NA_integer_", "NaN"), NA)
_MAPS = ("lapply", "sapply", "map", "map_df", "map_dfr", "map_dbl", "walk")
_KEPT = {
    *BINARY,
    *SPEC_FUNCTIONS,
    "!",
    "c",
    "cbind",
    "table",
    "Surv",
    "function",
    "vcovHC",
    "vcovCL",
}
_KEPT |= {"factor", "recode", "rows", "like", "codes"}


def chunks(source: str) -> list[tuple[int, int]]:
    """Where the code is in R Markdown, Quarto or Sweave."""
    return [match.span(match.lastindex or 0) for match in _CHUNK.finditer(source)]


def read_r(source: str, record: Record, *, in_prose: bool = False, syntax: Dialect = R) -> None:
    reader = Reader(record)
    if in_prose:
        source = _PROMPTED.sub(
            lambda m: re.sub(r"(?m)^[ \t]*(R?>+|\+)", lambda p: " " * len(p[0]), m[0]), source
        )
    try:
        for span in (not in_prose and chunks(source)) or [(0, len(source))]:
            reader.read(source, span, syntax, in_prose)
    finally:
        record.flows += [
            value.flow for value in reader.variables.values() if value.kind == "frame" and value.flow
        ]


class Reader:
    def __init__(self, record: Record) -> None:
        self.record: Record = record
        self.variables: dict[str, Node] = {}
        self.attached: Flow | None = None
        self.loaded = ""
        self.inlined = 0

    def read(self, source: str, span: tuple[int, int], syntax: Dialect = R, in_prose: bool = False) -> None:
        """Each statement. After one that cannot be parsed, the reading goes on at the next line."""
        at, end = span
        while at < end:
            after = source.find("\n", at, end) + 1 or end
            if not in_prose or _CODE.search(source, at, after):
                parser = None
                with leniently():
                    parser = Parser(source, syntax, at, end)
                    if parser.symbol != "\n":
                        statement = parser.statement()
                        after = max(parser.end, at + 1)
                        self.value(statement)
                self.record.spend(1 + ((parser.end if parser else after) - at) // 2)
            at = after

    def frame(self, node: Node) -> Flow:
        """The data frame that code gives. A name that was never set is one from an unknown file."""
        value = self.value(node)
        if value.kind == "name":
            flow = self.record.opened(self.loaded or value.text.replace(".", "_"))
            value = self.variables[value.text] = frame(flow)
        if value.kind != "frame" or not value.flow:
            raise Unreadable
        return value.flow

    def source(self, *values: Node) -> Flow:
        return flow_of(*values) or self.attached or self.record.opened()

    def value(self, node: Node, mask: Flow | None = None) -> Node:
        """What code stands for, where the columns of ``mask`` hide the variables."""
        self.record.spend(1)
        if node.kind == "name" and not node.flow:
            return self._named(node, mask or self.attached)
        if node.kind != "call" or node.text == "function" or (node.text == "~" and not mask):
            return node
        function, args = node.text, node.args
        if special := _SPECIAL.get((function, len(args))) or _SPECIAL.get((function, None)):
            return special(self, node, mask)
        if self.variables.get(function, NA).calls("function"):
            return self.applied(
                self.variables[function], [self.value(arg, mask) for arg in args], mask, node.labels
            )
        if function in VERBS and args:
            flow = self.frame(args[0])

            with leniently():
                flow = VERBS[function](self, flow, node)
            return frame(flow)
        return self._called(node.over([self._lenient(arg, mask) for arg in args]), mask)

    def _lenient(self, node: Node, mask: Flow | None) -> Node:
        try:
            return self.value(node, mask)
        except Unreadable:
            return EMPTY

    def _named(self, node: Node, mask: Flow | None) -> Node:
        known = self.variables.get(node.text) or _CONSTANTS.get(node.text)
        if known and mask and not mask.listed and node.text != ".":
            # Where the columns are unknown, a name that means a whole frame or a model must be one of them.
            matrix = known.flow and known.flow.listed
            known = None if known.kind == "fit" or (known.kind == "frame" and not matrix) else known
        return known if known and not (mask and mask.has(node.text)) else node._replace(flow=mask)

    def _called(self, node: Node, mask: Flow | None) -> Node:
        """A call whose arguments are values."""
        function, first = node.text, node.args[0] if node.args else EMPTY
        if function in FUNCTIONS:
            value = translated(node, FUNCTIONS)
            self.record.spend(value.size)
            return value
        if function in STATISTICS:
            self.record.spend(
                sum(len(part.flow.columns) if part.flow else 1 for part in node.args) // 5 + node.size
            )
            with leniently():
                return STATISTICS[function](self, node) or node._replace(kind="fit")
        if (
            _WRITES.fullmatch(function)
            and first.flow
            and (paths := [a for a in node.args if a.kind == "text"])
        ):
            self.record.save(paths[0].text, first.flow)
        if _READS.fullmatch(function):
            path = node.bound("file").get("file", first)
            return frame(self.record.opened(path.text if path.kind == "text" else ""))
        if function in ("data.frame", "tibble", "cbind") and any(node.labels) and flow_of(node):
            flow = self.source(node)
            for label, arg in zip(node.labels, node.args, strict=True):
                flow = flow.derive(label, arg) if label and flow_of(arg) else flow
            return frame(flow) if function != "cbind" or first.kind == "frame" else node
        if function in ("data.frame", "tibble") and first.flow and first.kind == "name":
            return frame(first.flow.select(column.text for column in columns_in(*node.args)))
        for arg in node.args:
            if arg.calls("function"):
                self.applied(arg, [], mask)
        if first.kind == "frame" and function not in _KEPT:
            return first
        return first if first.kind == "fit" and function == "summary" else node

    def applied(
        self, function: Node, args: Sequence[Node], mask: Flow | None, labels: Sequence[str] = ()
    ) -> Node:
        """The value of a function, given by its name, its definition or purrr's formula."""
        if function.kind in ("name", "text"):
            return self.value(call(function.text, *args), mask)
        if function.calls("~") and function.args:
            return self.value(function.args[-1].replaced(dict.fromkeys((".", ".x"), (*args, NA)[0])), mask)
        if not function.calls("function") or len(function.args) != 2 or self.inlined >= MAX_INLINED:
            raise Unreadable
        head, body = function.args
        parameters = [label or arg.text for label, arg in zip(head.labels, head.args, strict=True)]
        given = head.bound("") | call("", *args, labels=labels).bound(" ".join(parameters))
        outer = self.variables
        self.record.spend(len(outer) // 20)
        self.variables = {key: value for key, value in outer.items() if key not in parameters} | given
        self.inlined += 1
        try:
            return self.value(body, mask)
        finally:
            self.variables, self.inlined = outer, self.inlined - 1

    def changed(self, flow: Flow, place: Node, value: Node) -> Flow:
        """The frame after an assignment to a column, to some of its rows, or to several columns."""
        if place.kind == "frame":
            targets = columns_in(place)
            for k, target in enumerate(targets):
                each = value.items[k] if len(value.items) == len(targets) else _for_column(value, k)
                flow = flow.derive(target.text, each)
            return flow
        column, where = place.args if place.calls("rows") else (place, None)
        if column.kind not in ("name", "text"):
            raise Unreadable
        return (
            flow.drop([column.text])
            if value.text == "NULL"
            else flow.derive(column.text, value, where, exists=True)
        )

    def assignment(self, node: Node, mask: Flow | None) -> Node:
        target, value = node.args[0], self._lenient(node.args[1], mask)
        if target.kind in ("name", "text"):
            if value.kind in ("call", "empty") and value.text not in _KEPT:
                self.variables.pop(target.text, None)
            else:
                self.variables[target.text] = value
            return value
        root = _root(target)
        if root in self.variables and self.variables[root].kind != "frame":
            place = self.value(target)
            if place.calls("rows"):
                self.variables[root] = first_that_holds([(place.args[1], value)], place.args[0])
            return value
        flow, inner = self.frame(name(root)), target.args[0] if target.calls("[") and target.args else target
        if inner.calls("names", "colnames") and not is_constant(value):
            flow = flow.select(flow.columns, listed=False)
        elif inner.calls("names", "colnames"):
            flow = flow.rename(
                zip(self._renamed(flow, target), (new.text for new in value.items), strict=False)
            )
        elif target.calls("levels") and target.args:
            column = self.value(target.args[0])
            flow = self.changed(
                flow, column, self.value(call("factor", column, value, labels=["", "labels"]))
            )
        elif target.calls("$", "["):
            flow = self.changed(flow, self.value(target), value)
        self.variables[root] = frame(flow)
        return value

    def _renamed(self, flow: Flow, target: Node) -> list[str]:
        """The columns that ``names(d)``, ``names(d)[3]`` or ``names(d)[names(d) == "a"]`` stands for."""
        choice = target.args[-1] if target.calls("[") else call("everything")
        return selected(flow, [self.value(choice.args[-1] if choice.calls("==", "%in%") else choice)])

    def member(self, node: Node, mask: Flow | None) -> Node:
        owner, key = node.args[0], self.value(node.args[1])
        if owner.calls("[") and len(owner.args) == 3 and owner.args[2].kind == "empty":
            return self.value(call("[", *owner.args[:2], key), mask)
        value = self.value(owner)
        if value.calls("c"):
            return value.bound("").get(key.text) or _elements(value, key)
        if key.text in ("loc", "iloc", "values"):
            return value
        flow = self.frame(value)
        return name(
            word((*map(text, selected(flow, [key])), EMPTY)[0]) if key.kind == "literal" else key.text, flow
        )

    def index(self, node: Node, mask: Flow | None) -> Node:
        """R's, data.table's and pandas's square brackets."""
        given = node.bound("x i j by")
        owner, rows, columns = self.value(given.get("x", EMPTY), mask), given.get("i", EMPTY), given.get("j")
        if owner.kind != "frame" and (columns or (owner.kind == "name" and not owner.flow)):
            owner = frame(self.frame(given.get("x", EMPTY)))
        if owner.kind != "frame" or not (flow := owner.flow):
            rows = self.value(rows, mask)
            if owner.calls("c") and is_constant(rows):
                return _elements(owner, rows)
            return call("rows", owner, rows) if is_condition(rows) else EMPTY
        rows = self._lenient(rows, flow)
        if columns is None and not is_condition(rows):
            rows, columns = EMPTY, NA if rows is EMPTY else rows
        if columns and columns.calls(":=", ".", "list"):
            return self._data_table(node, flow, rows, columns)
        if not columns or columns.kind == "empty":
            return frame(with_rows(flow, rows))
        choice = self._lenient(columns, flow)
        if choice.kind == "text" and is_condition(rows):
            return call("rows", name(choice.text, flow), rows)
        flow = with_rows(flow, rows)
        with leniently():
            chosen = [choice.text] if choice.kind == "text" else selected(flow, [choice])
            return name(chosen[0], flow) if len(chosen) == 1 else frame(flow.select(chosen))
        return frame(flow.select(flow.columns, listed=False))

    def _data_table(self, node: Node, flow: Flow, rows: Node, work: Node) -> Node:
        given = node.bound("x i j by")
        by = self.value(given.get("by", given.get("keyby", call("c"))), flow)
        flow = flow.grouped(selected(flow, [by]))
        if not work.calls(":="):
            summary = call("summarise", NA, *work.args, labels=["", *work.labels], at=node.at)
            return frame(VERBS["summarise"](self, with_rows(flow, rows), summary).grouped(()))
        pairs = work.bound("") or {work.args[0].text: work.args[-1]} if work.args else {}
        for column, value in pairs.items():
            flow = flow.derive(column, self._lenient(value, flow), rows if is_condition(rows) else None)
        if node.args[0].kind == "name":
            self.variables[node.args[0].text] = frame(flow.grouped(()))
        return frame(flow.grouped(()))

    def pipe(self, node: Node, mask: Flow | None) -> Node:
        left, right = self.value(node.args[0], mask), node.args[1]
        if left.kind == "name" and not left.flow:
            left = frame(self.frame(left))
        if right.kind == "name":
            right = call(right.text, at=right.at)
        if node.text == "%$%":
            return self.value(right, left.flow)
        placed = [left if arg.kind == "name" and arg.text in (".", "_") else arg for arg in right.args]
        if not any(arg is left for arg in placed) and not right.calls("{"):
            right = call(right.text, left, *placed, labels=["", *right.labels], at=right.at)
        else:
            right = right.over(placed)
        self.variables["."] = left
        value = self.value(right, mask)
        self.variables.pop(".", None)
        if node.text == "%<>%":
            self.variables[_root(node.args[0])] = value
        return value

    def block(self, node: Node, mask: Flow | None) -> Node:
        values = [self._lenient(statement, mask) for statement in node.args]
        return values[-1] if values else EMPTY

    def loop(self, node: Node, mask: Flow | None) -> Node:
        head, body = node.args
        variable = word(head.args[0] if head.args else None)
        for item in self._rounds(head.args[-1] if head.args else EMPTY, mask):
            self.variables[variable] = item
            self._lenient(body, mask)
        return EMPTY

    def _rounds(self, node: Node, mask: Flow | None) -> Iterator[Node]:
        if node.calls("seq_along", "seq_len") and node.args:
            node = call(
                ":", number(1), call("length", *node.args) if node.text == "seq_along" else node.args[0]
            )
        over = self._lenient(node, mask)
        if over.kind == "frame" and over.flow and over.flow.listed:
            over = call("c", *columns_in(over))
        return self.record.budget.rounds(over.items if over.calls("c") or is_constant(over) else [EMPTY])

    def mapped(self, node: Node, mask: Flow | None) -> Node:
        function = self.value(node.args[1])
        return vector([self.applied(function, [item], mask) for item in self._rounds(node.args[0], mask)])

    def across(self, node: Node, mask: Flow | None) -> Node:
        flow = mask or Flow()
        return call("c", *(name(column, flow) for column in selected(flow, [self.value(node.args[0], flow)])))

    def by_row(self, node: Node, mask: Flow | None) -> Node:
        given = node.bound("X MARGIN FUN")
        if word(given.get("MARGIN")) != "1" or word(given.get("FUN")) not in ("mean", "sum"):
            raise Unreadable
        row = call("c", *columns_in(self.value(given.get("X", EMPTY), mask)))
        return self.value(call(given["FUN"].text, row, given.get("na.rm", NA), labels=["", "na.rm"]))

    def session(self, node: Node, mask: Flow | None) -> Node:
        """The calls that change where names are looked for."""
        first = node.args[0] if node.args else EMPTY
        if node.text == "attach":
            self.attached = self.frame(first)
        elif node.text == "load":
            self.loaded = self.value(first).text
        else:
            with self.record.included(self.value(first).text, node.at) as source:
                self.read(source, (0, len(source)))
        return EMPTY


def _root(target: Node) -> str:
    while target.args:
        target = target.args[0]
    return target.text


def _elements(values: Node, places: Node) -> Node:
    return vector([item for place in places.items for item in values.args[place.whole - 1 : place.whole]])


def _for_column(value: Node, place: int) -> Node:
    """Arithmetic on whole frames, for one of their columns."""
    if value.kind == "frame" and value.flow:
        return next((name(c) for c in islice(value.flow.columns, place, None)), EMPTY)
    return value.over([_for_column(arg, place) for arg in value.args]) if value.kind == "call" else value


# The calls whose arguments are not simply evaluated, each with the number that it must have.
_SPECIAL: dict[tuple[str, int | None], Callable[[Reader, Node, Flow | None], Node]] = {
    **{(arrow, 2): Reader.assignment for arrow in ("<-", "=")},
    **{(pipe, 2): Reader.pipe for pipe in ("%>%", "%<>%", "%$%")},
    **{(function, 2): Reader.mapped for function in _MAPS},
    **{(keyword, None): Reader.block for keyword in ("{", "if", "while")},
    **{(function, None): Reader.session for function in ("attach", "load", "source")},
    **{(function, 1): Reader.across for function in ("across", "c_across", "pick")},
    ("$", 2): Reader.member,
    ("[", None): Reader.index,
    ("for", 2): Reader.loop,
    ("apply", None): Reader.by_row,
    ("with", 2): lambda reader, node, mask: reader.value(node.args[1], reader.frame(node.args[0])),
    ("pull", 2): lambda reader, node, mask: reader.value(node.args[1], reader.frame(node.args[0])),
    ("aggregate", None): lambda reader, node, mask: aggregate(
        reader, node.over([*map(reader.value, node.args)])
    ),
}
