"""What a spec settles by hand: places to ignore, ties, and known errors.

Each names its place by quoting the document, so that it survives edits elsewhere. A quotation that
holds numbers means those numbers. One that holds none means the next statement or table.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from ..._core.errors import SpecError
from ..._core.text import shortened, unknown
from ..._document.statement import Array, Row, Statement
from ..._document.text import Document, Span
from ..._spec.documents import DocumentSpec, HandTie
from ..._spec.nodes import Node
from ..finding import Finding
from ..reference import resolve
from .candidates import Candidate
from .decide import Tying
from .evidence import compare
from .ledger import Tie

_REACH = 1_500
_ALIKE = {
    "-": "[-−–]",
    "−": "[-−–]",
    "–": "[-−–]",
    "'": "['’]",
    "’": "['’]",
    '"': '["“”]',
    "^": r"\^?",
    "_": "_?",
}


class ByHand:
    def __init__(self, document: Document, keys: DocumentSpec, node: Node) -> None:
        self.document, self.keys, self.node = document, keys, node

    def _find(self, quote: str, key: str, position: int) -> list[Span]:
        """Spaces and line breaks do not count, and "..." stands for any text."""
        parts = [re.sub(r"\s", "", part) for part in re.split(r"\.\.\.|…", quote)]
        patterns = [
            re.compile(r"[\s_^]*".join(_ALIKE.get(c, re.escape(c)) for c in part)) for part in parts if part
        ]
        spans = []
        for first in patterns[0].finditer(self.document.text) if patterns else ():
            last: re.Match[str] | None = first
            for pattern in patterns[1:]:
                last = last and pattern.search(self.document.text, last.end())
            spans += [(first.start(), last.end())] if last else []
        if not spans:
            raise SpecError(
                f"{self.document.file} does not say '{shortened(quote, 80)}'. Quote it as it now reads, or "
                "remove this entry.",
                self.node.locate(key, position),
            )
        return spans

    @staticmethod
    def _meant(spans: Sequence[Span], groups: Sequence[Sequence[Span]]) -> set[Span]:
        """The numbers that a quotation means. ``groups`` has those of each statement or table, in order."""
        meant: set[Span] = set()
        for start, end in spans:
            inside = {span for group in groups for span in group if start < span[1] and span[0] < end}
            following = (group for group in groups if group and end <= group[0][0] < end + _REACH)
            meant |= inside or set(next(following, ()))
        return meant

    def not_ignored(self, found: Sequence[Statement | Array]) -> list[Statement | Array]:
        self._groups = [[number.span for number in each.numbers] for each in found]
        spans = [span for k, quote in enumerate(self.keys.ignore) for span in self._find(quote, "ignore", k)]
        ignored = self._meant(spans, self._groups)
        for each in found if ignored else ():
            if isinstance(each, Statement):
                each.readings = [
                    [e for e in entries if e.number.span not in ignored] for entries in each.readings
                ]
                continue
            kept = [
                [k for k, number in enumerate(row.numbers) if number.span not in ignored] for row in each.rows
            ]
            each.rows = [
                Row(
                    row.labels,
                    [row.numbers[k] for k in keep],
                    [tuple(p[k] for k in keep) for p in row.places],
                )
                for row, keep in zip(each.rows, kept, strict=True)
                if keep
            ]
        return [each for each in found if each.numbers]

    def tie(self, tying: Tying) -> None:
        for position, entry in enumerate(self.keys.ties):
            meant = self._meant(self._find(entry.quote, "ties", position), self._groups)
            statements = [each for each in tying.statements if any(n.span in meant for n in each.numbers)]
            try:
                made = [candidate for each in statements if (candidate := _settled(each, entry, tying))]
                if not made:
                    raise SpecError(
                        f"nothing at '{shortened(entry.quote, 60)}' can be read as one result of "
                        f"'{entry.analysis}'. Say which with 'quantity', or type the numbers under 'printed'."
                    )
            except SpecError as error:
                raise error.at(self.node.locate("ties", position)) from None
            for candidate in made:
                tying.ledger.add(Tie.of(candidate, by_name=True))

    def with_known(self, findings: Sequence[Finding]) -> list[Finding]:
        """The numbers in a quotation that do not agree are known. If all agree, the entry is out of date."""
        marked = list(findings)
        for position, entry in enumerate(self.keys.known):
            meant = self._meant(self._find(entry.quote, "known", position), self._groups)
            inside = [k for k, finding in enumerate(marked) if finding.place.span in meant]
            if not inside:
                raise SpecError(
                    f"no number at '{shortened(entry.quote, 60)}' was checked, so none is known to be wrong. "
                    "Move the entry to 'ignore'.",
                    self.node.locate("known", position),
                )
            for k in [k for k in inside if marked[k].verdict != "agrees"] or inside[:1]:
                marked[k] = replace(marked[k], known=True, erratum=entry.reason)
        return marked


def _settled(statement: Statement, entry: HandTie, tying: Tying) -> Candidate | None:
    matcher = tying.matcher
    analyses = {analysis.name: analysis for analysis in matcher.catalogue.plain}
    if entry.analysis not in analyses:
        raise SpecError(unknown("analysis", entry.analysis, analyses))
    analysis = analyses[entry.analysis]
    if entry.quantity is None:
        ranked = matcher.candidates(statement, only=analysis)
        clear = ranked and all(
            c.identity == ranked[0].identity or c.rank < ranked[0].rank - 0.5 for c in ranked
        )
        return ranked[0] if clear else None
    version = matcher.catalogue.plain[analysis]
    reference = resolve(entry.quantity, analysis.method.view(analysis.result))
    block = version.blocks.get(reference.name)
    if block is None or len(reference.index) != block.values.ndim:
        raise SpecError(f"'{entry.quantity}' is not a single number. Name one cell of it.")
    subject = block.cell(reference.index)
    candidate = matcher.read(statement, statement.entries, subject)
    if not candidate.matches and len(statement.entries) == 1:
        candidate.matches = [compare(statement.numbers[0], subject)]
    return candidate if candidate.matches else None
