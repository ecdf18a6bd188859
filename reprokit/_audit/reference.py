"""From the name of a quantity or of a cell, as a spec writes it, to its place in a result."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.errors import SpecError
from .._core.text import find_name, listed, unknown
from .._declare.view import View

_POSITION = re.compile(r"[-+]?[0-9]{1,15}")


@dataclass(frozen=True, order=True)
class Reference:
    """A quantity, and 0-based positions along as many of its dimensions as were given."""

    name: str
    index: tuple[int, ...] = ()

    def __str__(self) -> str:
        return spell(self.name, [str(position + 1) for position in self.index])

    def value(self, values: Any) -> Any:
        """What this refers to in a view, a result or its steps."""
        value = values[self.name]
        if self.index:
            value = np.asarray(value)[self.index]
        return value.item() if isinstance(value, np.generic) else value


class NumberedLabels(list[str]):
    """The labels of an axis on which some whole numbers stand for other ``positions`` than their own."""

    def __init__(self, labels: Sequence[str], positions: Mapping[str, int]) -> None:
        super().__init__(labels)
        self.positions = positions


def spell(name: str, positions: Sequence[str]) -> str:
    return f"{name}[{', '.join(positions)}]" if positions else name


def resolve(text: str, view: View) -> Reference:
    """Read ``t2``, ``cov[1, 2]``, ``cov[rate, sodium]`` or ``intervals.t2[rate]``."""
    return resolve_spelled(text, view)[0]


def resolve_spelled(text: str, view: View) -> tuple[Reference, list[str]]:
    """The reference, and each of its positions as it was written."""
    name, inside = _split(text.strip(), view)
    if inside is None:
        return Reference(name), []
    labels = view.labels(name)
    if not labels:
        raise SpecError(f"{name} is a single value, and has no cells. Write {name}.")
    parts = _positions(inside, labels)
    if len(parts) > len(labels):
        example = spell(name, ["1"] * len(labels))
        raise SpecError(f"'{text[:200]}' has too many positions. Write a cell of {name} as {example}.")
    index = tuple(position(part, names, name) for part, names in zip(parts, labels, strict=False))
    return Reference(name, index), parts


def position(text: str, labels: Sequence[str], quantity: str) -> int:
    """A whole number counts from 1. A name that is a number is quoted where it could be taken for one."""
    if isinstance(labels, NumberedLabels) and text in labels.positions:
        return labels.positions[text]
    if _POSITION.fullmatch(text):
        if 1 <= int(text) <= len(labels):
            return int(text) - 1
        if text not in labels:
            raise SpecError(f"{quantity} has no position {text} here: they run from 1 to {len(labels)}.")
        if any(str(i) in labels for i in range(1, min(len(labels), 100) + 1)):
            raise SpecError(
                f"{quantity} has no position {text} here. For the name, write '{text}' in quotes."
            )
    name = _unquoted(text)
    found = find_name(name, labels) or find_name(name.replace(" - ", " − "), labels)
    if found is None:
        raise SpecError(unknown(f"position in {quantity}:", name, labels[:1000]))
    return list(labels).index(found)


def _split(text: str, view: View) -> tuple[str, str | None]:
    """The quantity and what stands in its brackets. A user's names may hold brackets of their own."""
    values = view.result.values
    if text in values:
        return text, None
    names = list(values)
    if name := find_name(text, names):
        return name, None
    for bracket in re.finditer(r"\[", text[:500]) if text.endswith("]") else ():
        if name := find_name(text[: bracket.start()].rstrip(), names):
            return name, text[bracket.end() : -1]
    head = text.partition("[")[0].rstrip()
    if head in values:
        raise SpecError(
            f"'{text[:200]}' lacks its closing bracket. Inside braces, quote the key, as in '{head}[1, 2]'."
        )
    longer = [name for name in names if name.startswith(f"{head}.")]
    if longer:
        raise SpecError(f"'{head}' is not a whole name. Did you mean {listed(longer, 8, last='or')}?")
    raise SpecError(unknown("quantity", head, names))


def _positions(inside: str, labels: Sequence[Sequence[str]]) -> list[str]:
    """Split at commas and at ``][``, but not within a name that holds one."""
    parts: list[str] = []
    rest = inside
    while True:
        names = labels[len(parts)] if len(parts) < len(labels) else ()
        cuts = [match.span() for match in re.finditer(r",|\]\s*\[", rest[:500])] + [(len(rest), len(rest))]
        named = [cut for cut in cuts[1:] if _unquoted(rest[: cut[0]].strip()) in names]
        start, end = named[-1] if named else cuts[0]
        parts.append(rest[:start].strip())
        if start == len(rest) or len(parts) > len(labels):
            return parts
        rest = rest[end:]


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"`" else text
