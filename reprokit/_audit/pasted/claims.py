"""A group's ``transcript``: output that explains itself, or output under the names of what it shows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from ..._core.errors import ReprokitError, SpecError
from ..._core.text import counted
from ..._document.pasted import output_lines
from ..._spec.nodes import Node
from ..._spec.numbers import Mark, parse_printed
from ..claims import Claim, Group
from ..computation import Computation
from .bound import read_bound

if TYPE_CHECKING:
    from .output import OutputReader

MAX_FAULTS = 10

# rrcov rounds μ₀ to three decimals and ICSNP not at all, so a printed 4 cannot stand for 4.4.
_DECIMALS_OF_SETTINGS = 3


def read_transcript(
    node: Node, group: Group, mark: Mark, plain: Computation, faults: list[ReprokitError]
) -> list[Claim]:
    """The claims in the order of their lines. What cannot be read is added to ``faults``."""
    reader = _Reader(group, mark, plain, faults)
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


class _Reader:
    def __init__(self, group: Group, mark: Mark, plain: Computation, faults: list[ReprokitError]) -> None:
        self.group, self.mark, self.plain, self.faults = group, mark, plain, faults

    @cached_property
    def output(self) -> OutputReader:
        from ..ties.cells import Analysed
        from .output import OutputReader

        return OutputReader(Analysed("", self.plain.method, self.plain.job, self.plain.result))

    def of_output(self, node: Node, subject: str | None) -> Iterator[Claim]:
        from ..ties.verdicts import claim_of, convention_of

        faults: list[ReprokitError] = []
        found = self.output.read(output_lines(node), subject, self.mark, faults)
        self.faults += faults[:MAX_FAULTS]
        if len(faults) > MAX_FAULTS:
            raise SpecError(f"this transcript has {counted(len(faults) - MAX_FAULTS, 'more fault')}.")
        if not found and not faults:
            raise SpecError("this transcript holds no numbers. Paste the output on the lines after '|'.")
        for match, line in found:
            convention = convention_of(match)
            claim = claim_of(
                match, replace(self.group, convention=convention) if convention else self.group, line.place
            )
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
