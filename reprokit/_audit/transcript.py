"""A group's ``transcript``: output that explains itself, or output under the names of what it shows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, TypeAlias

from .._core.errors import ReprokitError, SpecError
from .._core.text import counted
from .._document.pasted import PastedLine, output_lines
from .._spec.nodes import Node
from .._spec.numbers import Mark, parse_printed
from .bound import read_bound
from .claims import Claim, Group
from .computation import Computation

MAX_FAULTS = 10

# rrcov rounds μ₀ to three decimals and ICSNP not at all, so a printed 4 cannot stand for 4.4.
_DECIMALS_OF_SETTINGS = 3


class OutputReader(Protocol):
    """Says which of an analysis's quantities each number of a program's output is."""

    def is_subject(self, name: str) -> bool:
        """Whether this is the name of a term or a hypothesis."""

    def read(
        self,
        lines: Sequence[PastedLine],
        subject: str | None,
        mark: Mark,
        group: Group,
        faults: list[ReprokitError],
    ) -> list[Claim]:
        """``subject`` is what the output is about, where it does not say."""


ReaderFor: TypeAlias = Callable[[Computation], OutputReader]


def read_transcript(
    node: Node,
    group: Group,
    mark: Mark,
    plain: Computation,
    reader_for: ReaderFor,
    faults: list[ReprokitError],
) -> list[Claim]:
    """The claims in the order of their lines. What cannot be read is added to ``faults``."""
    reader = _Reader(group, mark, plain, reader_for, faults)
    claims: list[Claim] = []
    for key, text in (node.value if isinstance(node.value, dict) else {}).items() or [(None, node)]:
        try:
            if key is None or (key not in plain.result and reader.output.is_subject(key)):
                claims += reader.of_output(text, key)
            else:
                claims += reader.of_bound(text, key)
        except SpecError as error:
            faults.append(error.at(text.place))
    return sorted(claims, key=lambda claim: claim.place.line or 0)


@dataclass
class _Reader:
    group: Group
    mark: Mark
    plain: Computation
    reader_for: ReaderFor
    faults: list[ReprokitError]

    @cached_property
    def output(self) -> OutputReader:
        return self.reader_for(self.plain)

    def of_output(self, node: Node, subject: str | None) -> Iterator[Claim]:
        faults: list[ReprokitError] = []
        found = self.output.read(output_lines(node), subject, self.mark, self.group, faults)
        self.faults += faults[:MAX_FAULTS]
        if len(faults) > MAX_FAULTS:
            raise SpecError(f"this transcript has {counted(len(faults) - MAX_FAULTS, 'more fault')}.")
        if not found and not faults:
            raise SpecError("this transcript holds no numbers. Paste the output on the lines after '|'.")
        for claim in found:
            is_setting = claim.quantity.role == "setting"
            yield replace(claim, stated=claim.printed.padded(_DECIMALS_OF_SETTINGS)) if is_setting else claim

    def of_bound(self, node: Node, key: str) -> Iterator[Claim]:
        view = self.plain.view
        for reference, text, place in read_bound(key, node, view):
            quantity = view.quantity(reference.name)
            if quantity.role in ("rows", "decision", "text"):
                raise SpecError(
                    f"{quantity.name} cannot be read from a transcript. Type it in the group.", place
                )
            try:
                printed = parse_printed(text, self.mark)
                yield Claim(reference, quantity, str(reference), text, printed, place, self.group)
            except SpecError as error:
                self.faults.append(SpecError(f"{reference}: {error.message}", place))
