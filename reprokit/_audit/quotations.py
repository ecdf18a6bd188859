"""What a spec settles by quoting its document: places to ignore, and known errors.

A quotation survives edits elsewhere. One that holds numbers means those numbers. One that holds none
means the next result or table.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from .._core.errors import SpecError
from .._core.text import shortened
from .._document.reported import Reading
from .._document.statement import Array
from .._document.text import Document, Span
from .._spec.documents import DocumentSpec
from .._spec.nodes import Node
from .finding import Finding, Query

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


class Quotations:
    """``keys`` are the spec's for this document, and ``node`` their place in it."""

    def __init__(self, document: Document, reading: Reading, keys: DocumentSpec, node: Node) -> None:
        self.document, self.reading, self.keys, self.node = document, reading, keys, node
        groups: dict[object, list[Span]] = defaultdict(list)
        for result in reading.results:
            groups[result.position.table.span if result.position else result] += [
                each.number.span for each in result.numbers
            ]
        self._groups = list(groups.values())

    def meant(self, quote: str, key: str, position: int) -> set[Span]:
        """The numbers that a quotation means. It is the entry at ``position`` under the spec's ``key``."""
        meant: set[Span] = set()
        for start, end in self._find(quote, key, position):
            inside = {span for group in self._groups for span in group if start < span[1] and span[0] < end}
            following = (group for group in self._groups if end <= group[0][0] < end + _REACH)
            meant |= inside or set(next(following, ()))
        return meant

    def not_ignored(self) -> Reading:
        """The reading without the numbers under ``ignore``."""
        ignored = {
            span for k, quote in enumerate(self.keys.ignore) for span in self.meant(quote, "ignore", k)
        }
        if not ignored:
            return self.reading
        results = [
            replace(result, numbers=kept)
            for result in self.reading.results
            if (kept := tuple(each for each in result.numbers if each.number.span not in ignored))
        ]
        arrays = [rest for array in self.reading.arrays if (rest := _without(array, ignored)).rows]
        return replace(self.reading, results=results, arrays=arrays)

    def with_known(
        self, findings: Sequence[Finding], queries: Sequence[Query]
    ) -> tuple[list[Finding], list[Query]]:
        """The numbers of a ``known`` entry that are queried or do not agree are settled.

        If all agree the entry is out of date, and the first is marked so that the audit fails.
        """
        findings, queries = list(findings), list(queries)
        for position, entry in enumerate(self.keys.known):
            meant = self.meant(entry.quote, "known", position)
            inside = [k for k, finding in enumerate(findings) if finding.place.span in meant]
            asked = [k for k, query in enumerate(queries) if query.place.span in meant]
            if not inside and not asked:
                raise SpecError(
                    f"no number at '{shortened(entry.quote, 60)}' was checked, so none is known to be wrong. "
                    "Move the entry to 'ignore'.",
                    self.node.locate("known", position),
                )
            wrong = [k for k in inside if findings[k].verdict != "agrees"]
            for k in wrong if wrong or asked else inside[:1]:
                findings[k] = replace(findings[k], known=True, erratum=entry.reason)
            for k in asked:
                queries[k] = replace(queries[k], known=True, erratum=entry.reason)
        return findings, queries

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


def _without(array: Array, ignored: set[Span]) -> Array:
    rows = []
    for row in array.rows:
        if kept := [k for k, number in enumerate(row.numbers) if number.span not in ignored]:
            places = [tuple(each[k] for k in kept) for each in row.places]
            rows.append(replace(row, numbers=[row.numbers[k] for k in kept], places=places))
    return replace(array, rows=rows)
