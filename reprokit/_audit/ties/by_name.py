"""Ties that rest on names alone, so that a manuscript whose data have changed does not fall silent.

These are the ties that could accuse falsely: a sentence may name our variables and be about another
study, a subgroup or another model. So the words must pick one result clearly, no other statement may
want the same result for different numbers, and something must show that the sample is ours. That is
the degrees of freedom; or several tests that all miss them by the same count; or that nothing else in
the document reports the analysis, which the spec says it does.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from ..._core.text import number as shown
from ..._document.statement import Array
from .arrays import Overlayer, Patch
from .candidates import Candidate, Matcher
from .evidence import Match
from .ledger import Ledger, Tie
from .names import is_qualifier

_MARGIN = 0.12
_PATTERN = 3
_ANOTHER_ANALYSIS = re.compile(
    r"\b(?:controll?(?:ing|ed) for|covariate|adjust(?:ing|ed) for|exclu[ds]|among|sub(?:group"
    r"|sample|set)|pooled"
    r"|previous|pilot|et al|for example|e\.g\.|suppose|hypothetical|(?:study|experiment)s? [0-9])"
    r"|\((?:19|20)\d\d\)",
    re.IGNORECASE,
)


class ByName:
    def __init__(self, ledger: Ledger, matcher: Matcher, overlayer: Overlayer) -> None:
        self.ledger, self.matcher, self.overlayer = ledger, matcher, overlayer

    def tie(self, untied: Sequence[Sequence[Candidate]], arrays: Sequence[Array]) -> None:
        picks = self._uncontested([pick for ranked in untied if (pick := self._pick(ranked))])
        offsets = Counter((c.statement.study, _offset(c)) for c in picks if not _unnamed(c) and _names(c))
        for pick in picks:
            if self._is_ours(pick, offsets[pick.statement.study, _offset(pick)] >= _PATTERN):
                self.ledger.add(Tie.of(pick, by_name=True))
            elif _offset(pick) and not _unnamed(pick):
                wrong = next(match for match in reversed(pick.df) if not match.agrees)
                self.ledger.doubt(
                    pick.statement.numbers,
                    f"The document has {wrong.number.text} df, and the data give "
                    f"{shown(wrong.cell.value)} in "
                    f"'{pick.version.analysis.name}'. It may be about other rows, or another model.",
                )
        for array in arrays:
            self._array(array)
        reported = {tie.subject.version.analysis for tie in self.ledger.ties}
        for ranked in untied:
            fits = [
                c
                for c in ranked
                if c.df and _offset(c) == 0 and c.version.analysis not in reported and c.is_test
            ]
            if fits and fits[0].statement not in self.ledger:
                self.ledger.stale.update(fits[0].statement.numbers)
                self.ledger.doubt(
                    fits[0].statement.numbers,
                    f"It has the degrees of freedom of '{fits[0].version.analysis.name}', which no "
                    "number in the "
                    "document matches. The data may have changed. Correct it, tie it by hand, or ignore it.",
                )

    def tie_beside(self, untied: Sequence[Sequence[Candidate]]) -> None:
        """The means that a sentence gives beside a test that was tied by name, or in the next sentence."""
        stale = [tie for tie in self.ledger.ties if tie.by_name and not tie.in_table]
        for pick in self._uncontested([pick for ranked in untied if (pick := self._pick(ranked))]):
            at = pick.statement.numbers[0].span[0]
            near = [tie for tie in stale if abs(tie.start - at) < 300]
            variables = pick.subject.names & pick.version.variables
            if not pick.df and not _unnamed(pick) and any(variables & tie.subject.names for tie in near):
                self.ledger.add(Tie.of(pick, by_name=True))

    def _pick(self, ranked: Sequence[Candidate]) -> Candidate | None:
        """The one result that the words point to. Its first df must be right, if it has two."""

        def fit(c: Candidate) -> float:
            return (
                c.naming + 0.25 * len(c.matches) + 0.3 * (_offset(c) == 0) - 0.2 * bool(c.version.convention)
            )

        usable = [
            c
            for c in ranked
            if any(m.firm and m.number.is_point for m in c.measured) and (len(c.df) < 2 or c.df[0].agrees)
        ]
        best = max(usable, key=fit, default=None)
        if best is None or any(c.identity != best.identity and fit(c) > fit(best) - _MARGIN for c in usable):
            return None
        # A qualifier may go unsaid only where it makes no difference, as among criteria that share one F.
        unsaid = set(filter(is_qualifier, best.unnamed))
        if unsaid and not any(
            c.identity == best.identity and unsaid.isdisjoint(c.subject.names) for c in usable
        ):
            return None
        return None if self.ledger.is_elsewhere(best) else best

    @staticmethod
    def _uncontested(picks: Sequence[Candidate]) -> list[Candidate]:
        """Of statements that want one result for different numbers, only one that names it
        best may have it.
        """
        wanting: defaultdict[tuple[str, ...], list[Candidate]] = defaultdict(list)
        for pick in picks:
            wanting[pick.identity].append(pick)

        def beaten(pick: Candidate, other: Candidate) -> bool:
            a, b = pick.measured[0].number, other.measured[0].number
            same = abs(a.printed.value - b.printed.value) <= max(a.printed.unit, b.printed.unit)
            lead = pick.naming - other.naming + 2 * ((_offset(pick) == 0) - (_offset(other) == 0))
            return not same and lead < 0.3

        return [pick for pick in picks if not any(beaten(pick, other) for other in wanting[pick.identity])]

    def _is_ours(self, pick: Candidate, in_pattern: bool) -> bool:
        statement, analysis = pick.statement, pick.version.analysis
        fresh = self.ledger.claimed.isdisjoint(pick.identity)
        absent = fresh and not self.ledger.is_found(analysis)
        named = not _unnamed(pick)
        sentence = (
            "" if statement.in_table else " ".join(p.text for p in statement.passages if p.weight > 0.5)
        )
        plain = not _ANOTHER_ANALYSIS.search(sentence)
        if self._is_spoken_for(pick):
            return False
        if statement.in_table:
            label = statement.passages[0].text
            if not fresh or self.matcher.catalogue.names.explains(label, pick.subject.names) < 0.5:
                return False
        if pick.df and pick.is_test:
            if _offset(pick) == 0:
                return (named and (fresh or (plain and bool(_names(pick))))) or (
                    absent and plain and pick.naming > 0
                )
            return named and plain and (in_pattern or (absent and bool(_names(pick))))
        if (
            not named
            or not fresh
            or not plain
            or (not absent and not all(m.agrees for m in pick.matches if m.is_count))
        ):
            return False
        if _names(pick) - pick.version.subject or len(pick.measured) > 1:
            variables = pick.subject.names & pick.version.variables
            confirmed = any(variables & tie.subject.names for tie in self.ledger.ties if not tie.by_name)
            return not confirmed and (absent or bool(variables)) and all(map(_is_close, pick.measured))
        # A lone number of the analysis as a whole, such as T², under a word that leaves no doubt.
        word = (
            len(self.matcher.labels(pick.entries[0]).keys[0]) > 3
            if self.matcher.labels(pick.entries[0]).keys
            else False
        )
        return pick.rivals == 1 and ((pick.is_test and absent) or (word and self._stands_amid(pick)))

    def _is_spoken_for(self, pick: Candidate) -> bool:
        """Whether its names belong to another test in its sentence, so that this one is about
        something else.
        """
        statement = pick.statement
        own = self.matcher.catalogue.names.mentioned(p for p in statement.passages if p.own)
        others = (t for t in self.ledger.ties if t.group == statement.group and t.is_test and not t.by_name)
        variables = pick.subject.names & pick.version.variables
        return (
            not statement.in_table
            and not variables & own.keys()
            and any(variables & t.subject.names for t in others)
        )

    def _stands_amid(self, pick: Candidate) -> bool:
        """Whether the tied numbers before and after it are of its analysis."""
        at = pick.statement.numbers[0].span[0]
        near = [tie for tie in self.ledger.around(at) if tie and abs(tie.start - at) < 2_000]
        return len(near) == 2 and all(tie.subject.version.analysis is pick.version.analysis for tie in near)

    def _array(self, array: Array) -> None:
        """A matrix whose title names one quantity of its shape, which nothing else in the
        document matches.
        """
        patch = Patch.of(array, self.ledger.taken)
        if len(patch.numbers) < max(len(array.numbers), 2):
            return
        titled = [o for o in self.overlayer.overlays(patch) if o.titled and not o.subject.version.convention]
        titled.sort(key=lambda overlay: -overlay.naming)
        if not titled or any(
            o.subject.identity != titled[0].subject.identity and o.naming > titled[0].naming - _MARGIN
            for o in titled
        ):
            return
        best = titled[0]
        analysis = best.subject.version.analysis
        fresh = self.ledger.claimed.isdisjoint(m.cell.identity for m in best.matches if not m.agrees)
        near = sum(map(_is_close, best.matches)) * 2 > len(best.matches)
        if fresh and not best.unnamed and not self.ledger.is_found(analysis) and (best.by_name or near):
            self.ledger.add(Tie.of_array(best, by_name=True))


def _offset(candidate: Candidate) -> float | None:
    """How far the last degrees of freedom are from the computed ones, or None if there are none."""
    wrong = [match for match in candidate.df if not match.agrees]
    return (
        round(wrong[-1].number.value - wrong[-1].cell.value) or 0.5 if wrong else 0 if candidate.df else None
    )


def _names(candidate: Candidate) -> set[str]:
    return {name for name in candidate.subject.names if not is_qualifier(name)}


def _unnamed(candidate: Candidate) -> bool:
    """Whether one of the user's names is missing from the words."""
    return not all(map(is_qualifier, candidate.unnamed))


def _is_close(match: Match) -> bool:
    stated, value = abs(match.number.value), abs(match.cell.value)
    return value / 2 <= stated <= value * 2
