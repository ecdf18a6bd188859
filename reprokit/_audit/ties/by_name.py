"""Ties that rest on names alone, so that a manuscript whose data have changed does not fall silent.

These are the ties that could accuse falsely: a sentence may name our variables and be about another
study, a subgroup or another model. So the words must pick one result clearly, no other statement may
want the same result for different numbers, and something must show that the sample is ours. That is
the degrees of freedom; or several tests that all miss them by the same count; or that nothing else in
the document reports the analysis, which the spec says it does.

A test that looks like a stale one of ours, and falls short of this, is not accused. It is left
unchecked, and fails the audit until the user has looked at it.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from ..._core.text import number as shown
from ..._document.statement import Array, Statement
from .arrays import Overlayer, Patch
from .candidates import LONG, NEAR, Candidate
from .ledger import Ledger, Tie
from .matcher import Matcher
from .names import is_qualifier

_MARGIN = 0.12
_PATTERN = 3
_AMID = 2_000
_FEW_DF = 7
_SAID = 0.45
_ANOTHER_ANALYSIS = re.compile(
    r"\b(?:controll?(?:ing|ed) for|covariate|adjust(?:ing|ed) for|exclu[ds]|among|sub(?:group|sample|set)"
    r"|pooled|previous|pilot|et al|for example|e\.g\.|suppose|hypothetical|(?:study|experiment)s? [0-9])"
    r"|\((?:19|20)\d\d\)",
    re.IGNORECASE,
)


def speaks_of_another_analysis(statement: Statement) -> bool:
    sentence = " ".join(passage.text for passage in statement.passages if passage.weight > 0.5)
    return not statement.in_table and bool(_ANOTHER_ANALYSIS.search(sentence))


class ByName:
    def __init__(self, ledger: Ledger, matcher: Matcher, overlayer: Overlayer) -> None:
        self.ledger, self.matcher, self.overlayer = ledger, matcher, overlayer
        self.names = matcher.catalogue.names

    def tie(self, untied: Sequence[Sequence[Candidate]], arrays: Sequence[Array]) -> None:
        """``untied`` has the readings of each statement that has no tie yet."""
        self.matcher.studies.guess(pick for ranked in untied if (pick := self._pick(ranked)))
        patterns: Counter[tuple[str, float | None]] = Counter()
        # The results that the first round takes are no rivals in the second.
        for _ in range(2):
            self._round([each for each in untied if each and each[0].statement not in self.ledger], patterns)
        for array in arrays:
            self._array(array)

    def _round(
        self, untied: Sequence[Sequence[Candidate]], patterns: Counter[tuple[str, float | None]]
    ) -> None:
        """``patterns`` counts the tests of each study that miss our degrees of freedom by each amount."""
        taken = {
            m.cell.identity for tie in self.ledger.ties if tie.by_name for m in tie.matches if not m.is_count
        }
        left = (
            [c for c in each if self.matcher.studies.admit(c) and taken.isdisjoint(c.identity)]
            for each in untied
        )
        picks = _uncontested([pick for ranked in left if (pick := self._pick(ranked))])
        telling = [c for c in picks if c.df and self._is_like_ours(c)]
        patterns |= Counter(
            (c.statement.study, _offset(c)) for c in {c.identity: c for c in telling}.values()
        )
        for pick in picks:
            in_pattern = pick in telling and patterns[pick.statement.study, _offset(pick)] >= _PATTERN
            if self._is_ours(pick, in_pattern):
                self.ledger.add(Tie.of(pick, by_name=True))
            elif _offset(pick) and _is_named(pick):
                wrong = next(match for match in reversed(pick.df) if not match.agrees)
                reason = (
                    f"The document has {wrong.number.text} df, and the data give {shown(wrong.cell.value)} "
                    f"in '{pick.version.analysis.name}'. It may be about other rows, or another model."
                )
                self.ledger.doubt(pick.statement.numbers, reason)

    def mark_stale(self, untied: Sequence[Sequence[Candidate]]) -> None:
        """Tests that resemble one of ours, where no test of that analysis and variable has been tied."""
        found = {tie.subject.version.analysis for tie in self.ledger.ties}
        tested = [tie.subject for tie in self.ledger.ties if tie.is_test]
        right = (t for t in self.ledger.ties if t.is_test and not t.by_name)
        confirmed = {name for tie in right for name in tie.subject.version.analysis.job.data}

        def is_missing(test: Candidate, others: Sequence[Candidate]) -> bool:
            analysis = test.version.analysis
            # Once a test has shown the sample to be right, other df are those of another model.
            if _offset(test) and not confirmed.isdisjoint(analysis.job.data):
                return False
            if any(each.version.analysis is analysis and test.variables <= each.names for each in tested):
                return False
            return self.ledger.is_free(test) and _resembles(test, others, is_absent=analysis not in found)

        for ranked in untied:
            tests = (c for c in ranked if c.df and c.is_test and self.matcher.studies.admit(c))
            if test := next((c for c in tests if is_missing(c, ranked)), None):
                self.ledger.stale.update(test.statement.numbers)
                self.ledger.doubt(
                    test.statement.numbers,
                    f"It resembles a test in '{test.version.analysis.name}', which no number in the document "
                    "matches. The data may have changed. Correct it, tie it by hand, or ignore it.",
                )

    def _pick(self, ranked: Sequence[Candidate]) -> Candidate | None:
        """The one result that the words point to. Its first df must be right, if it has two."""
        usable = [
            c
            for c in ranked
            if any(m.firm and m.number.is_point for m in c.measured) and (len(c.df) < 2 or c.df[0].agrees)
        ]
        # One of many conventions is always near by chance, so it counts only where it gets more right.
        most = max((_count_right(c) for c in usable if not c.version.convention), default=-1)
        usable = [c for c in usable if not c.version.convention or _count_right(c) > most]
        best = max(usable, key=_fit, default=None)
        if best is None or any(
            c.identity != best.identity and _fit(c) > _fit(best) - _MARGIN for c in usable
        ):
            return None
        return best if _needs_no_qualifier(best, usable) and not self.ledger.is_elsewhere(best) else None

    def _is_like_ours(self, test: Candidate) -> bool:
        if _is_named(test) and _own_names(test):
            return True
        return test.is_partly_named and test.distance < NEAR / 2 and self.ledger.is_unclaimed(test)

    def _is_ours(self, pick: Candidate, in_pattern: bool) -> bool:
        statement = pick.statement
        fresh = self.ledger.claimed.isdisjoint(pick.identity)
        absent = fresh and not self.ledger.is_found(pick.version.analysis)
        if statement.in_table:
            if not fresh or self.names.explains(statement.passages[0].text, pick.subject.names) < 0.5:
                return False
        elif self._is_spoken_for(pick):
            return False
        if not (pick.df and pick.is_test):
            return fresh and self._is_our_estimate(pick, absent)
        named, plain = _is_named(pick), not speaks_of_another_analysis(statement)
        names, near = _own_names(pick), pick.distance < 2 * NEAR
        if _offset(pick):
            return (
                plain and _has_near_df(pick) and (in_pattern or (absent and named and near and bool(names)))
            )
        if not named:
            return plain and (in_pattern or (absent and near and pick.naming > 0))
        # A name that was last heard some sentences ago may no longer hold.
        said = pick.naming >= _SAID * len(names)
        if fresh:
            # A few df say nothing of the sample.
            return near or (said and (absent or pick.df[-1].cell.value >= _FEW_DF))
        # The result is printed rightly elsewhere. A program would not misprint it here, but an author might.
        typed = all(match.number.bits < LONG + 3 for match in pick.measured)
        return plain and said and near and typed and bool(names) and not pick.lacking

    def _is_our_estimate(self, pick: Candidate, absent: bool) -> bool:
        if not _is_named(pick) or speaks_of_another_analysis(pick.statement):
            return False
        if not (absent or pick.has_same_counts):
            return False
        if _own_names(pick) - pick.version.subject or len(pick.measured) > 1:
            confirmed = any(pick.variables & tie.subject.names for tie in self.ledger.ties if not tie.by_name)
            short = not pick.statement.in_table and sum(m.number.bits for m in pick.measured) < LONG
            close = pick.distance < (2 * NEAR if pick.statement.in_table else NEAR / 2 if short else NEAR)
            return close and not confirmed and (absent or bool(pick.variables))
        # A lone number of the analysis as a whole, such as T², under a word that leaves no doubt.
        is_word = any(len(key) > 3 for key in self.matcher.labels(pick.entries[0]).keys[:1])
        return pick.rivals == 1 and ((pick.is_test and absent) or (is_word and self._stands_amid(pick)))

    def _is_spoken_for(self, pick: Candidate) -> bool:
        """Whether its variables are those of another test in its sentence, and not of its own words."""
        statement = pick.statement
        own = self.names.mentioned(passage for passage in statement.passages if passage.own)
        tests = (t for t in self.ledger.ties if t.group == statement.group and t.is_test and not t.by_name)
        return pick.variables.isdisjoint(own) and any(pick.variables & tie.subject.names for tie in tests)

    def _stands_amid(self, pick: Candidate) -> bool:
        """Whether the tied numbers before and after it are of its analysis."""
        at = pick.statement.numbers[0].span[0]
        near = [tie for tie in self.ledger.around(at) if tie and abs(tie.start - at) < _AMID]
        return len(near) == 2 and all(tie.subject.version.analysis is pick.version.analysis for tie in near)

    def _array(self, array: Array) -> None:
        """A matrix whose title names one quantity of its shape, which nothing else in the document has."""
        patch = Patch.of(array, self.ledger.taken)
        if len(patch.numbers) < max(len(array.numbers), 2):
            return
        titled = [o for o in self.overlayer.overlays(patch) if o.titled and not o.subject.version.convention]
        best = max(titled, key=lambda overlay: overlay.naming, default=None)
        if best is None or best.unnamed or self.ledger.is_found(best.subject.version.analysis):
            return
        if any(
            o.subject.identity != best.subject.identity and o.naming > best.naming - _MARGIN for o in titled
        ):
            return
        fresh = self.ledger.claimed.isdisjoint(m.cell.identity for m in best.matches if not m.agrees)
        near = sum(match.distance <= 2 * NEAR for match in best.matches) * 2 > len(best.matches)
        # A few small whole numbers are near to too many things.
        near = near and sum(match.number.bits for match in best.matches) > LONG
        if fresh and (best.by_name or near):
            self.ledger.add(Tie.of_array(best, by_name=True))


def _fit(candidate: Candidate) -> float:
    """Mostly the names. The right df, and a value that is near, settle what they leave open."""
    nearness = 0 if candidate.statement.in_table else max(1 - candidate.distance / NEAR, 0)
    numbers = 0.25 * len(candidate.matches) + 0.3 * (_offset(candidate) == 0) + 0.5 * nearness
    return candidate.naming + numbers - 0.2 * bool(candidate.version.convention)


def _count_right(candidate: Candidate) -> int:
    return sum(match.agrees and (match.is_count or match.number.bits > 5) for match in candidate.matches)


def _uncontested(picks: Sequence[Candidate]) -> list[Candidate]:
    """Of statements that want one result for different numbers, only one that fits it best may have it."""
    wanting: defaultdict[tuple[str, ...], list[Candidate]] = defaultdict(list)
    for pick in picks:
        wanting[pick.identity].append(pick)

    def is_beaten(pick: Candidate, other: Candidate) -> bool:
        a, b = pick.measured[0].number.printed, other.measured[0].number.printed
        lead = _fit(pick) - _fit(other) + 2 * ((_offset(pick) == 0) - (_offset(other) == 0))
        return abs(a.value - b.value) > max(a.unit, b.unit) and lead < 0.3

    return [pick for pick in picks if not any(is_beaten(pick, other) for other in wanting[pick.identity])]


def _needs_no_qualifier(candidate: Candidate, others: Sequence[Candidate]) -> bool:
    """A qualifier may go unsaid only where it makes no difference, as among criteria that share one F."""
    unsaid = set(filter(is_qualifier, candidate.unnamed))
    return any(c.identity == candidate.identity and unsaid.isdisjoint(c.subject.names) for c in others)


def _resembles(test: Candidate, others: Sequence[Candidate], is_absent: bool) -> bool:
    """Whether it may be our test on other data. ``is_absent``: the document has nothing of its analysis."""
    near = test.distance < NEAR
    # Only a multivariate test may leave its criterion unsaid.
    is_main = _needs_no_qualifier(test, others) or (near and not test.variables)
    if not is_main or (len(test.df) > 1 and not test.df[0].agrees):
        return False
    if _offset(test) == 0:
        return is_absent or ((near or test.is_partly_named) and _fit(test) > max(map(_fit, others)) - 0.5)
    return near and _has_near_df(test) and not speaks_of_another_analysis(test.statement)


def _has_near_df(test: Candidate) -> bool:
    """Rows that were added or left out change them by a part. Another sample changes them by any amount."""
    return all(m.distance < NEAR or abs(m.number.value - m.cell.value) < 4 for m in test.df)


def _offset(candidate: Candidate) -> float | None:
    """How far the last degrees of freedom are from the computed ones, or None if there are none."""
    wrong = [match for match in candidate.df if not match.agrees]
    if wrong:
        return round(wrong[-1].number.value - wrong[-1].cell.value) or 0.5
    return 0 if candidate.df else None


def _own_names(candidate: Candidate) -> set[str]:
    return {name for name in candidate.subject.names if not is_qualifier(name)}


def _is_named(candidate: Candidate) -> bool:
    """Whether the words have all the user's names for it."""
    return all(map(is_qualifier, candidate.unnamed))
