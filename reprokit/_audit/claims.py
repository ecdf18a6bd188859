"""What a spec says is printed: one claim for each cell under ``printed``."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias

from .._core.errors import Place, ReprokitError, SpecError, raise_together
from .._core.text import counted, unknown
from .._declare.quantity import Quantity
from .._declare.view import View
from .._spec.nodes import Node
from .._spec.numbers import Mark, Printed, parse_printed
from .reference import Reference, position, resolve_spelled, spell

GROUP_KEYS = ("where", "known", "decimal", "transcript")

Stated: TypeAlias = Printed | bool | frozenset[int] | str

_MARKS: dict[str, Mark] = {"point": "point", ".": "point", "comma": "comma", ",": "comma"}
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}


@dataclass(frozen=True)
class Group:
    """Numbers printed in one place. ``number`` tells apart groups that read alike.

    ``software`` is the program that printed them, in place of the analysis's own ``software``.
    """

    number: int
    where: str | None = None
    known: str | None = None
    decimal: Mark | None = None
    software: str | None = None


@dataclass(frozen=True, eq=False)
class Claim:
    """One printed cell. ``label`` is its name as findings spell it, and ``text`` is as printed.

    ``context`` quotes the document round the number.
    """

    cell: Reference
    quantity: Quantity
    label: str
    text: str
    stated: Stated
    place: Place
    group: Group
    context: str | None = None

    @property
    def printed(self) -> Printed:
        assert isinstance(self.stated, Printed)
        return self.stated


def read_claims(printed: Node | None, view: View, decimal: Mark | None) -> list[Claim]:
    """The claims in the order of the spec. All faults are raised together."""
    if printed is None or printed.value is None:
        return []
    reader = _Reader(view)
    for number, node in enumerate(printed.value if isinstance(printed.value, list) else [printed]):
        with reader.noting(node.place):
            reader.read_group(node, number, decimal)
    raise_together(reader.faults)
    return reader.claims


class _Reader:
    def __init__(self, view: View) -> None:
        self.view = view
        self.claims: list[Claim] = []
        self.faults: list[ReprokitError] = []
        self.group = Group(0)
        self._declared: dict[str, tuple[Quantity, list[Sequence[str]]]] = {}

    @contextmanager
    def noting(self, place: Place) -> Iterator[None]:
        try:
            yield
        except SpecError as error:
            self.faults.append(error.at(place))

    def declared(self, name: str) -> tuple[Quantity, list[Sequence[str]]]:
        if name not in self._declared:
            self._declared[name] = self.view.quantity(name), self.view.labels(name)
        return self._declared[name]

    def read_group(self, node: Node, number: int, decimal: Mark | None) -> None:
        if not isinstance(node.value, dict):
            raise SpecError(
                "printed takes quantities with their values, such as 't2: 9.74', or a list of such groups."
            )
        where, known, mark = (self.setting(node, key) for key in ("where", "known", "decimal"))
        if mark is not None and mark not in _MARKS:
            raise SpecError(
                f"decimal is '{mark[:60]}', but must be 'point' or 'comma'.", node.locate("decimal")
            )
        self.group = Group(number, where, known, _MARKS[mark] if mark else decimal)
        before = len(self.claims), len(self.faults)
        for key, value in node.value.items():
            with self.noting(value.place):
                if key == "transcript":
                    self.read_transcript(value, _MARKS[mark] if mark else "point")
                elif key not in GROUP_KEYS:
                    self.read_entry(key, value)
        if known and before == (len(self.claims), len(self.faults)):
            raise SpecError("known marks the numbers of its own group, which has none. Move them into it.")

    def setting(self, group: Node, key: str) -> str | None:
        node = group.child(key)
        if node is None or (node.value is None and key != "known"):
            return None
        text = node.value.strip() if isinstance(node.value, str) else ""
        if key == "known" and text.lower() in ("false", "no"):
            return None
        if not text:
            remedy = " that says what is wrong with the printed numbers" if key == "known" else ""
            self.faults.append(SpecError(f"{key} must be text{remedy}.", node.place))
        return text or None

    def read_transcript(self, node: Node, mark: Mark) -> None:
        """R prints a decimal point even in a book of commas, so only the group's own mark counts."""
        from .transcript.reader import read_transcript

        for cell in read_transcript(node, self.view, self.faults):
            with self.noting(cell.place):
                quantity, label = self.declared(cell.reference.name)[0], str(cell.reference)
                if quantity.role in ("rows", "decision", "text"):
                    raise SpecError(
                        f"{quantity.name} cannot be read from a transcript. Type it in the group."
                    )
                printed = _number(label, cell.text, mark)
                if cell.decimals is not None:
                    printed = printed.padded(cell.decimals)
                self.claims.append(
                    Claim(cell.reference, quantity, label, cell.text, printed, cell.place, self.group)
                )

    def read_entry(self, key: str, node: Node) -> None:
        values = self.view.result.values
        if (
            isinstance(node.value, dict)
            and key not in values
            and any(n.startswith(f"{key}.") for n in values)
        ):
            for inner, value in node.value.items():
                with self.noting(value.place):
                    self.read_entry(f"{key}.{inner}", value)
            return
        try:
            cell, spelled = resolve_spelled(key, self.view)
        except SpecError as error:
            if error.message.startswith("unknown quantity") and "[" not in key:
                raise SpecError(unknown("quantity", key, [*values, *GROUP_KEYS])) from None
            raise
        self.read_cells(cell, spelled, node)

    def read_cells(
        self, cell: Reference, spelled: Sequence[str], node: Node, columns: range | None = None
    ) -> None:
        """``columns`` are those that this row of a triangle holds."""
        quantity, labels = self.declared(cell.name)
        label, depth = spell(cell.name, spelled), len(cell.index)
        if node.value is None:
            return
        if quantity.role == "rows" and not depth:
            rows = _rows(label, node)
            text = ", ".join(map(str, rows)) or "none"
            self.claims.append(Claim(cell, quantity, label, text, frozenset(rows), node.place, self.group))
        elif depth == len(labels):
            self.add(cell, label, _single(label, node), node.place)
        else:
            triangle = _triangle(node) if quantity.symmetric and not depth else {}
            for index, name, child in self.children(cell, label, node, columns):
                with self.noting(child.place):
                    self.read_cells(
                        Reference(cell.name, (*cell.index, index)),
                        [*spelled, name],
                        child,
                        triangle.get(index),
                    )

    def children(
        self, cell: Reference, label: str, node: Node, columns: range | None
    ) -> Iterator[tuple[int, str, Node]]:
        """Each item of a list or a mapping, with its position and the way to spell that."""
        labels = self.declared(cell.name)[1]
        depth = len(cell.index)
        names = labels[depth]
        if isinstance(node.value, dict):
            for key, child in node.value.items():
                with self.noting(child.place):
                    yield position(key, names, cell.name), key, child
            return
        items = node.value if isinstance(node.value, list) else [node]
        if len(names) == 1 < len(items) and depth + 1 < len(labels):
            items = [node]
        columns = columns or range(len(names))
        if len(items) != len(columns):
            noun = "row" if depth + 1 < len(labels) else "value"
            raise SpecError(
                f"{label} has {counted(len(columns), noun)}, and {len(items)} "
                f"{'is' if len(items) == 1 else 'are'} given. Write ~ for each that is not printed, "
                f"or name one cell, as in {spell(cell.name, ['1'] * len(labels))}."
            )
        for index, child in zip(columns, items, strict=True):
            yield index, str(index + 1), child

    def add(self, cell: Reference, label: str, text: str, place: Place) -> None:
        quantity = self.declared(cell.name)[0]
        stated: Stated = text
        if quantity.role == "decision":
            if text.lower() not in _TRUTH:
                raise SpecError(f"{label} is '{text[:60]}', but must be true or false.")
            stated = _TRUTH[text.lower()]
        elif quantity.role != "text":
            stated = _number(label, text, self.group.decimal)
        self.claims.append(Claim(cell, quantity, label, text, stated, place, self.group))


def _triangle(node: Node) -> dict[int, range]:
    """The columns of each row, if the rows of a symmetric matrix are given as one of its triangles."""
    rows = node.value if isinstance(node.value, list) else []
    lengths = {i: len(row.value) for i, row in enumerate(rows) if isinstance(row.value, list)}
    lower, upper = {i: range(i + 1) for i in lengths}, {i: range(i, len(rows)) for i in lengths}
    whole = {i: range(len(rows)) for i in lengths}
    return max((whole, lower, upper), key=lambda form: sum(len(form[i]) == lengths[i] for i in lengths))


def _number(label: str, text: str, mark: Mark | None) -> Printed:
    try:
        return parse_printed(text, mark)
    except SpecError as error:
        raise SpecError(f"{label}: {error.message}") from None


def _single(label: str, node: Node) -> str:
    if isinstance(node.value, list) and len(node.value) == 1:
        return _single(label, node.value[0])
    if not isinstance(node.value, str):
        raise SpecError(f"{label} is a single value. To give it as printed in two places, use two groups.")
    return node.value.strip()


def _rows(label: str, node: Node) -> list[int]:
    if isinstance(node.value, str) and node.value.lower() == "none":
        return []
    texts = [item.value for item in (node.value if isinstance(node.value, list) else [node])]
    if not all(isinstance(text, str) and re.fullmatch(r"[0-9]{1,15}", text) for text in texts):
        raise SpecError(f"{label} must be a list of row numbers, such as [3, 11], or [] for none.")
    return [int(str(text)) for text in texts]
