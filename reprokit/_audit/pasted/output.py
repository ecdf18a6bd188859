"""Output that explains itself, read as a document is but strictly.

The analysis is known and every number must be one of its own. So names decide wherever they can, even
if no digit agrees, and a line with a number that cannot be tied is an error.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate

from ..._core.errors import ReprokitError
from ..._declare import words
from ..._document.lines import Line
from ..._document.pasted import PastedLine
from ..._document.scan import scan
from ..._document.spelling import key
from ..._document.statement import Array, Statement
from ..._document.text import Block
from ..._spec.numbers import Mark
from ..ties.arrays import Overlay, Overlayer, Patch
from ..ties.candidates import Candidate
from ..ties.cells import Analysed, Catalogue
from ..ties.evidence import BEYOND_CHANCE, Match
from ..ties.labels import Labels, vocabulary_with
from ..ties.matcher import Matcher
from ..ties.names import is_qualifier
from ..ties.tables import statements_of

_INPUTS = frozenset(map(key, words.INPUTS))
_ECHOES = frozenset(map(key, words.ECHOES))
_REMEDY = (
    "No result of this analysis fits it. Put the output under the name of its term or hypothesis, as in "
    "'NAME: |' under 'transcript:'; or bind a vector or matrix to its quantity, as in 'cov: |'; or type its "
    "numbers under their quantities; or delete it."
)


class OutputReader:
    def __init__(self, analysis: Analysed) -> None:
        self.analysis = analysis
        self.catalogue = Catalogue([analysis])
        self.labels = Labels(vocabulary_with(self.catalogue.words), self.catalogue.names)
        self.matcher = Matcher(self.catalogue, self.labels)
        self.overlayer = Overlayer(self.catalogue, self.labels)

    def is_subject(self, name: str) -> bool:
        """Whether this is the name of a term or a hypothesis."""
        blocks = self.catalogue.plain[self.analysis].blocks.values()
        return name not in self.analysis.result and any(name in block.names for block in blocks)

    def read(
        self, lines: Sequence[PastedLine], subject: str | None, mark: Mark, faults: list[ReprokitError]
    ) -> list[tuple[Match, PastedLine]]:
        """Each number's match and line. ``subject`` is what the output is about, where it does not say."""
        text = "\n".join(line.text for line in lines)
        starts = [0, *accumulate(len(line.text) + 1 for line in lines)]
        implied = {subject: 1.0} if subject else {}
        matches: list[Match] = []
        passed: list[tuple[int, int]] = []
        for each in scan(text, [Block("lines", (0, len(text)))], self.labels.vocabulary, mark):
            if isinstance(each, Statement):
                matches += self._statement(each, implied)
            elif any(key(passage.text) in _INPUTS for passage in each.passages[:2] if passage.own):
                passed.append((starts[max(bisect_right(starts, each.span[0]) - 2, 0)], each.span[1]))
            else:
                found = self._table(each, implied)
                matches += found
                passed += _label_spans(each, starts, text) if found else []
        covered = {
            at for start, end in [*passed, *(m.number.span for m in matches)] for at in range(start, end)
        }
        for line, start in zip(lines, starts, strict=False):
            if any(start + at not in covered for at in line.figures) and not _is_aside(line):
                faults.append(line.not_understood(_REMEDY))
        matches.sort(key=lambda match: match.number.span)
        return [(match, lines[bisect_right(starts, match.number.span[1] - 1) - 1]) for match in matches]

    def _statement(self, statement: Statement, implied: Mapping[str, float]) -> list[Match]:
        """The named result as the spec has it; failing that, any result that has all the digits."""
        ranked = self.matcher.candidates(statement, implied, self.analysis)
        whole = [c for c in ranked if len(c.matches) == len(c.entries)]
        named = [c for c in whole if self._is_named(c) and not c.version.convention]
        best = max(named, key=lambda c: (round(c.naming, 1), c.bits), default=None)
        if best and not best.all_agree and any(_rivals(other, best) for other in named):
            best = None
        exact = (c for c in whole if c.all_agree and (c.evidence >= BEYOND_CHANCE or self._is_named(c)))
        if best is None or not all(match.agrees for match in best.df):
            best = next(exact, best)
        return best.matches if best else []

    def _is_named(self, candidate: Candidate) -> bool:
        """All of a row's label must be in the name, or it may be a term that the analysis lacks."""
        statement = candidate.statement
        label = statement.passages[0].text if statement.in_table else ""
        explained = self.catalogue.names.explains(label, candidate.subject.names) == 1
        return explained and all(map(is_qualifier, candidate.unnamed - candidate.version.subject))

    def _table(self, table: Array, implied: Mapping[str, float]) -> list[Match]:
        by_rows = [
            match for each in statements_of(table, self.labels) for match in self._statement(each, implied)
        ]
        if len(by_rows) == len(table.numbers):
            return by_rows
        patch = Patch.of(table, set())
        whole = self._overlay(patch, implied)
        parts = [whole] if whole else [self._overlay(part, implied) for part in patch.split(0)]
        laid = [match for part in parts if part for match in part.matches]
        whole_and_likely = len(laid) == len(table.numbers) and (not by_rows or any(m.agrees for m in laid))
        return laid if whole_and_likely else by_rows

    def _overlay(self, patch: Patch, implied: Mapping[str, float]) -> Overlay | None:
        """An array must have a title that names its quantity."""
        for changed_in in (None, self.analysis):
            titled = [each for each in self.overlayer.overlays(patch, changed_in, implied) if each.titled]
            named = [each for each in titled if all(map(is_qualifier, each.unnamed))]
            best = max(named, key=lambda each: (round(each.naming, 1), each.bits), default=None)
            exact = next(
                (each for each in titled if each.share == 1 and each.evidence >= BEYOND_CHANCE), None
            )
            if exact and (best is None or not exact.unnamed or all(map(is_qualifier, best.subject.names))):
                return exact
            if best:
                return best
        return None


def _rivals(other: Candidate, best: Candidate) -> bool:
    """Whether the words and the digits fit another result as well."""
    return other.identity != best.identity and other.naming > best.naming - 0.1 and other.bits >= best.bits


def _is_aside(line: PastedLine) -> bool:
    title, colon, _ = line.text.partition(":")
    return (bool(colon) and key(title).rstrip("0123456789") in _ECHOES) or Line(line.text, 0).is_aside


def _label_spans(table: Array, starts: Sequence[int], text: str) -> Iterator[tuple[int, int]]:
    """A table's labels and its header may have numbers of their own, as in [1,] and 2.5 %."""
    first = bisect_right(starts, table.span[0]) - 1
    yield starts[max(first - 1, 0)], starts[first]
    for row in table.rows:
        start = row.numbers[0].span[0] if row.numbers else 0
        yield text.rfind("\n", 0, start) + 1, start
