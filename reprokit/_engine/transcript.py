"""Output that explains itself, read as a document is but strictly.

The analysis is known and every number must be one of its own. So names decide wherever they can, even
if no digit agrees, and a line with a number that cannot be matched is an error.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate

from .._audit.claims import Claim, Group
from .._audit.computation import Computation
from .._core.errors import ReprokitError
from .._declare import words
from .._document.lines import Line
from .._document.pasted import PastedLine
from .._document.reading import read_blocks
from .._document.spelling import key
from .._document.statement import Array
from .._document.text import Block
from .._spec.numbers import Mark
from .labels import Labels, vocabulary_with
from .matching.arrays import Overlays, Patch
from .matching.candidates import Candidate
from .matching.catalogue import ANY, Analysed, Catalogue
from .matching.comparison import Comparison
from .matching.naming import naming
from .matching.verdicts import claim_of, convention_of
from .matching.weighing import Weigher
from .model import PARAMETERS
from .names import is_qualifier
from .statements import Statement
from .tables import statements_in

_INPUTS = frozenset(map(key, words.INPUTS))
_ECHOES = frozenset(map(key, words.ECHOES))
_REMEDY = (
    "No result of this analysis fits it. Put the output under the name of its term or hypothesis, as in "
    "'NAME: |' under 'transcript:'; or bind a vector or matrix to its quantity, as in 'cov: |'; or type its "
    "numbers under their quantities; or delete it."
)


class TranscriptReader:
    def __init__(self, computation: Computation) -> None:
        self.analysis = Analysed("", computation.method, computation.job, computation.result)
        self.catalogue = Catalogue([self.analysis])
        self.labels = Labels(vocabulary_with(self.catalogue.words), self.catalogue.names)
        self.weigher = Weigher(self.catalogue, self.labels, confirmed=True)

    def is_subject(self, name: str) -> bool:
        blocks = self.catalogue.plain[self.analysis].under(ANY)
        return name not in self.analysis.result and any(name in block.names for block in blocks)

    def read(
        self,
        lines: Sequence[PastedLine],
        subject: str | None,
        mark: Mark,
        group: Group,
        faults: list[ReprokitError],
    ) -> list[Claim]:
        text = "\n".join(line.text for line in lines)
        starts = [0, *accumulate(len(line.text) + 1 for line in lines)]
        implied = {subject: 1.0} if subject else {}
        reading = read_blocks(text, [Block("lines", (0, len(text)))], mark, self.labels.vocabulary)
        statements = (s for s in statements_in(reading, self.labels) if self.labels(s.lead).is_sure)
        found = {c.entry.number: c for each in statements for c in self._statement(each, implied)}
        passed: list[tuple[int, int]] = []
        for array in reading.arrays:
            if any(key(passage.text) in _INPUTS for passage in array.passages[:2] if passage.own):
                passed.append((starts[max(bisect_right(starts, array.span[0]) - 2, 0)], array.span[1]))
                found = {number: each for number, each in found.items() if number not in array.numbers}
                continue
            if not (by_rows := found.keys() & array.numbers).issuperset(array.numbers):
                laid = self._array(array, implied)
                if len(laid) == len(array.numbers) and (not by_rows or any(each.agrees for each in laid)):
                    found |= {each.entry.number: each for each in laid}
            if found.keys() & array.numbers:
                passed += _label_spans(array, starts, text)
        covered = {at for start, end in [*passed, *(n.span for n in found)] for at in range(start, end)}
        for line, start in zip(lines, starts, strict=False):
            if any(start + at not in covered for at in line.figures) and not _is_aside(line):
                faults.append(line.not_understood(_REMEDY))
        return [
            claim_of(
                found[number],
                replace(group, convention=convention)
                if (convention := convention_of(found[number]))
                else group,
                lines[bisect_right(starts, number.span[1] - 1) - 1].place,
            )
            for number in sorted(found, key=lambda each: each.span)
        ]

    def _statement(self, statement: Statement, implied: Mapping[str, float]) -> Sequence[Comparison]:
        """The named result as the spec has it; failing that, any result that has all the digits."""
        candidates, mentioned = (
            self.weigher.candidates,
            self.weigher.wording.mentioned(statement) | dict(implied),
        )
        found = candidates.of(statement, mentioned)
        if not any(each.all_agree and len(each.comparisons) == len(statement.entries) for each in found):
            found += candidates.by_convention(statement, mentioned, self.analysis, found[:3])
        sizes = {len(own) for own in statement.readings}
        whole = [each for each in found if sum(map(self._is_meant, each.comparisons)) in sizes]

        def is_named(candidate: Candidate) -> bool:
            """All of a row's label must be in the name, or it may be a term that the analysis lacks."""
            explained = self.catalogue.names.explains(statement.row_label, candidate.subject.names) == 1
            return explained and candidate.is_named(mentioned)

        plain = (each for each in whole if not any(c.cell.version.convention for c in each.comparisons))
        named = list(filter(is_named, plain))
        best = _best_named(named, mentioned)
        exact = (c for c in whole if c.all_agree and (c.same > PARAMETERS.discovery_bits or is_named(c)))
        if best is None or not all(each.agrees for each in best.comparisons if each.family == "df"):
            best = max(exact, key=lambda each: each.same, default=best)
        return best.comparisons if best else []

    def _is_meant(self, comparison: Comparison) -> bool:
        """A number under an unknown label must have digits that leave no doubt."""
        return self.labels(comparison.entry).is_sure or comparison.certainty > PARAMETERS.sure

    def _array(self, array: Array, implied: Mapping[str, float]) -> list[Comparison]:
        patch = Patch.of(array)
        whole = self._overlay(patch, implied)
        parts = [whole] if whole else [self._overlay(part, implied) for part in patch.split(0)]
        return [each for part in parts if part for each in part.comparisons]

    def _overlay(self, patch: Patch, implied: Mapping[str, float]) -> Candidate | None:
        """An array must have a title that names its quantity."""
        mentioned = self.weigher.wording.mentioned(patch.statement) | dict(implied)
        for changed_in in (None, self.analysis):
            titled = list(Overlays(self.weigher).titled(patch, changed_in))
            best = _best_named([each for each in titled if each.is_named(mentioned)], mentioned)
            exact = next((c for c in titled if c.all_agree and c.same > PARAMETERS.discovery_bits), None)
            if exact and (
                best is None or exact.is_named(mentioned) or all(map(is_qualifier, best.subject.names))
            ):
                return exact
            if best:
                return best
        return None


def _best_named(named: Sequence[Candidate], mentioned: Mapping[str, float]) -> Candidate | None:
    """None if its digits are wrong, and the words and the digits fit another result as well."""
    merits = {c: (round(naming(c.subject.names, c.subject.block.optional, mentioned)), c.same) for c in named}
    best = max(named, key=merits.__getitem__, default=None)
    rivals = (c for c in named if best and c.identity != best.identity and merits[c] >= merits[best])
    return None if best and not best.all_agree and any(rivals) else best


def _is_aside(line: PastedLine) -> bool:
    title, colon, _ = line.text.partition(":")
    return (bool(colon) and key(title).rstrip("0123456789") in _ECHOES) or Line(line.text, 0).is_aside


def _label_spans(table: Array, starts: Sequence[int], text: str) -> Iterator[tuple[int, int]]:
    """A table's labels and its header may have numbers of their own, as in [1,] and 2.5 %."""
    first = bisect_right(starts, table.span[0]) - 1
    if any(heading[0] for heading in table.headings):
        yield starts[max(first - 1, 0)], starts[first]
    for row in table.rows:
        start = row.numbers[0].span[0] if row.numbers else 0
        yield text.rfind("\n", 0, start) + 1, start
