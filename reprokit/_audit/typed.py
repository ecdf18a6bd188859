"""What a spec says is printed: one claim for each cell under ``printed``."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace

from .._core.errors import Place, ReprokitError, SpecError, raise_together
from .._core.text import counted, unknown
from .._declare.quantity import Quantity
from .._declare.view import View
from .._spec.nodes import Node
from .._spec.numbers import Mark, Printed, parse_printed
from .check import check_claims
from .claims import Claim, Group, Stated
from .conventions import PROGRAMS
from .points import ByRow, read_rows
from .reference import Reference, position, resolve_spelled, spell
from .software import Definitions
from .transcript import ReaderFor, read_transcript

GROUP_KEYS = ("where", "known", "decimal", "software", "transcript")

_MARKS: dict[str, Mark] = {"point": "point", ".": "point", "comma": "comma", ",": "comma"}
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}


def read_claims(
    printed: Node | None, definitions: Definitions, decimal: Mark | None, reader_for: ReaderFor
) -> list[Claim]:
    """The claims in the order of the spec. All faults are raised together."""
    if printed is None or printed.value is None:
        return []
    claims: list[Claim] = []
    faults: list[ReprokitError] = []
    for number, node in enumerate(printed.value if isinstance(printed.value, list) else [printed]):
        with _noting(faults, node.place):
            group = _group(node, number, faults)
            readers = _read_group(
                node, replace(group, decimal=group.decimal or decimal), group.decimal, definitions, reader_for
            )
            claims += (claim for reader in readers for claim in reader.claims)
            faults += (fault for reader in readers for fault in reader.faults)
            if group.known and not any(reader.claims or reader.faults for reader in readers):
                raise SpecError(
                    "known marks the numbers of its own group, which has none. Move them into it."
                )
    raise_together(faults)
    return claims


@contextmanager
def _noting(faults: list[ReprokitError], place: Place) -> Iterator[None]:
    try:
        yield
    except SpecError as error:
        faults.append(error.at(place))


def _group(node: Node, number: int, faults: list[ReprokitError]) -> Group:
    if not isinstance(node.value, dict):
        raise SpecError(
            "printed takes quantities with their values, such as 't2: 9.74', or a list of such groups."
        )
    where, known, mark, software = (_setting(node, key, faults) for key in GROUP_KEYS[:4])
    if mark is not None and mark not in _MARKS:
        raise SpecError(f"decimal is '{mark[:60]}', but must be 'point' or 'comma'.", node.locate("decimal"))
    if software is not None and software.lower() not in PROGRAMS:
        raise SpecError(unknown("software", software, PROGRAMS), node.locate("software"))
    return Group(number, where, known, _MARKS[mark] if mark else None, software and software.lower())


def _setting(group: Node, key: str, faults: list[ReprokitError]) -> str | None:
    node = group.child(key)
    if node is None or (node.value is None and key != "known"):
        return None
    text = node.value.strip() if isinstance(node.value, str) else ""
    if key == "known" and text.lower() in ("false", "no"):
        return None
    if not text:
        remedy = " that says what is wrong with the printed numbers" if key == "known" else ""
        faults.append(SpecError(f"{key} must be text{remedy}.", node.place))
    return text or None


def _read_group(
    node: Node, group: Group, own_mark: Mark | None, definitions: Definitions, reader_for: ReaderFor
) -> list[_Reader]:
    """A chart's points are named by position, unless their rows fit the group's numbers better."""
    assert isinstance(node.value, dict)
    plain = definitions.plain.view
    typed = {key: value for key, value in node.value.items() if key not in GROUP_KEYS}
    readers = {
        key: _read_entry(key, value, group, (each.view for each in definitions.of(group)))
        for key, value in typed.items()
    }
    if plain.numbering and any(misfit := _misfit(readers.values())):
        view = ByRow(plain.result, plain.quantities)
        by_row = {key: _read_entry(key, value, group, [view]) for key, value in typed.items()}
        readers = by_row if _misfit(by_row.values()) < misfit else readers
    if (transcript := node.value.get("transcript")) is not None:
        readers["transcript"] = reader = _Reader(plain, group)
        # R prints a decimal point even in a book of commas, so only the group's own mark counts.
        reader.claims = read_transcript(
            transcript, group, own_mark or "point", definitions.plain, reader_for, reader.faults
        )
    return [readers[key] for key in node.value if key in readers]


def _read_entry(key: str, node: Node, group: Group, views: Iterable[View]) -> _Reader:
    """The entry as read against the first result that has its names, or else with the first one's faults."""
    readers = []
    for view in views:
        readers.append(reader := _Reader(view, group))
        with reader.noting(node.place):
            reader.read_entry(key, node)
        if not reader.faults:
            return reader
    return readers[0]


def _misfit(readers: Collection[_Reader]) -> tuple[int, int]:
    checks = (check for reader in readers for check in check_claims(reader.claims, reader.view.result))
    return sum(len(reader.faults) for reader in readers), sum(check.ruling is None for check in checks)


class _Reader:
    """One entry of a group, read against one result."""

    def __init__(self, view: View, group: Group) -> None:
        self.view = view
        self.group = group
        self.claims: list[Claim] = []
        self.faults: list[ReprokitError] = []
        self._declared: dict[str, tuple[Quantity, list[Sequence[str]]]] = {}

    def noting(self, place: Place) -> AbstractContextManager[None]:
        return _noting(self.faults, place)

    def declared(self, name: str) -> tuple[Quantity, list[Sequence[str]]]:
        if name not in self._declared:
            self._declared[name] = self.view.quantity(name), self.view.labels(name)
        return self._declared[name]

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
            self.add_rows(cell, _listed(label, node), node.place)
        elif depth == len(labels):
            self.add(cell, spelled, _single(label, node), node.place)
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

    def add_rows(self, cell: Reference, texts: Sequence[str], place: Place) -> None:
        rows, labels = read_rows(cell.name, texts, self.view)
        quantity, text = self.declared(cell.name)[0], ", ".join(texts) or "none"
        self.claims.append(
            Claim(cell, quantity, cell.name, text, frozenset(rows), place, self.group, row_labels=labels)
        )

    def add(self, cell: Reference, spelled: Sequence[str], text: str, place: Place) -> None:
        quantity, labels = self.declared(cell.name)
        label = spell(cell.name, spelled)
        named = {d: labels[d][i] for d, i in enumerate(cell.index) if spelled[d] != str(i + 1)}
        stated: Stated = text
        if quantity.role == "decision":
            if text.lower() not in _TRUTH:
                raise SpecError(f"{label} is '{text[:60]}', but must be true or false.")
            stated = _TRUTH[text.lower()]
        elif quantity.role != "text":
            stated = _number(label, text, self.group.decimal)
        self.claims.append(Claim(cell, quantity, label, text, stated, place, self.group, named=named))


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


def _listed(label: str, node: Node) -> list[str]:
    if isinstance(node.value, str) and node.value.lower() == "none":
        return []
    texts = [item.value for item in (node.value if isinstance(node.value, list) else [node])]
    if not all(isinstance(text, str) for text in texts):
        raise SpecError(f"{label} must be a list of row numbers, such as [3, 11], or [] for none.")
    return [str(text).strip() for text in texts]
