"""Terms that belong together, such as a test with its p-value, or a mean with its SD."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, takewhile

from ..reported import ReportedNumber
from ..spelling import tokens
from ..statement import BREAK
from ..text import Span
from .term import Term

_REACH = 360
_JOINING = frozenset(
    "and with a an the or on percent confidence interval 95 90 99 two one tailed sided exact "
    "adjusted corrected uncorrected all both each paired Welch Pearson Spearman bias bootstrap "
    "bootstrapped BCa BC percentile".lower().split()
)
# A unit that is not listed, as in "M = 8.8 words, SD = 4.8"
_UNIT = re.compile(r"\s?[^\s,;()]{1,12}(?:\s[^\s,;()]{1,12}){0,2}(?=[,;]|\s\()")
_FOOTNOTE = re.compile(r"[⁰¹²³⁴-⁹ᵃᵇᶜᵈ]|\^[a-z]\b")
_WORDS_THEN_BRACKET = re.compile(rf"(?:(?!\band\s)[^.;,{BREAK}()\[])*[(\[](.*)", re.DOTALL)
_LISTING = re.compile(r"[\s,]*(?:and|or|vs\.?|versus)?[\s$€£]*")
# A word after a percentage that names a part of the count before it, as in "63% female".
_PART = re.compile(r"\s+(?!(?:of|in|for|vs|versus|and|overall)\b)[^\W\d]")
# What describes one group, and so neither follows a test nor takes one.
_OF_A_GROUP = ("mean", "median", "count", "percent", "quantity")
_QUALIFIERS = ("spread", "limit", "pair")


@dataclass(frozen=True)
class Claim:
    """``terms`` are in order. A claim that is one of a list, as with "respectively", shares its ``span``."""

    terms: tuple[Term, ...]
    span: Span

    @property
    def numbers(self) -> tuple[ReportedNumber, ...]:
        """Each with the kind of the number that it qualifies."""
        numbers = _with_centre([each for term in self.terms for each in term.numbers])
        if {"x", "y"} <= {each.label for each in numbers}:
            numbers = [replace(each, kind=None) if each.label == "z" else each for each in numbers]
        return tuple(_qualifying(numbers, k) for k in range(len(numbers)))


def find_claims(prose: str, terms: Sequence[Term]) -> Iterator[Claim]:
    for run in _runs(prose, terms):
        yield from _unzipped(prose, run)


def _runs(prose: str, terms: Sequence[Term]) -> Iterator[list[Term]]:
    """Terms that follow each other with no words between, within one pair of brackets."""
    run: list[Term] = []
    depth = 0
    for term in terms:
        between = prose[run[-1].span[1] : term.span[0]] if run else ""
        if run and len(between) <= _REACH:
            passed = prose[run[-1].span[0] : term.span[0]]
            depth += passed.count("(") - passed.count(")")
        is_outside = depth < 0 and not _is_round_mean(run, term)
        if run and (len(between) > _REACH or is_outside or not _adjoins(run[-1], term, between)):
            yield run
            run, depth = [], 0
        run.append(term)
    yield from [run] if run else []


def _is_round_mean(run: Sequence[Term], term: Term) -> bool:
    """Whether an interval has the last mean at its centre, as in "(M = 4.3, SD = 1.4), 95% CI [4.1, 4.5]"."""
    means = [each.head for each in run if each.head.kind == "mean"]
    ends = [each.value for each in term.numbers if each.kind in ("lower", "upper")]
    return (
        bool(means) and len(ends) == 2 and abs(sum(ends) / 2 - means[-1].value) <= 1.5 * means[-1].number.unit
    )


def _adjoins(last: Term, term: Term, between: str) -> bool:
    """Whether only punctuation, a unit or joining words stand between two terms."""
    before, head, between = last.head, term.head, _FOOTNOTE.sub("", between)
    if term.vector or last.vector or (between.startswith(".") and head.kind != "p"):
        return False
    has_unit = before.role in ("estimate", "spread", None) and head.role != "test"
    unit = _UNIT.match(between) if has_unit else None
    words = set(tokens(between[unit.end() if unit else 0 :])) - _JOINING
    if not words or (last.plural and term.plural and words <= {"vs", "versus"}):
        return True
    # A few words may part a value from what qualifies it in brackets: "8.8 words a line (SD = 4.8)".
    is_share = {before.kind, head.kind} in ({"count", "percent"}, {"percent", "n"})
    most = 8 if head.role in _QUALIFIERS else 3 if is_share else 0
    bracket = _WORDS_THEN_BRACKET.fullmatch(between)
    if not bracket or len(words) > most or before.role not in ("estimate", "count", None):
        return False
    return _JOINING.issuperset(tokens(bracket[1]))


def _unzipped(prose: str, run: Sequence[Term]) -> Iterator[Claim]:
    """Lists of equal length are paired up: "t = 2.3 and t = 0.7, p = .03 and p = .48" is two claims."""
    lists = _lists(prose, run)
    plain: list[Term] = []
    for length, group in groupby(lists, len):
        columns = list(group)
        if length == 1 or len(columns) == 1:
            plain += [term for column in columns for term in column]
            continue
        yield from _chained(prose, plain)
        plain = []
        span = columns[0][0].span[0], columns[-1][-1].span[1]
        for chain in zip(*columns, strict=True):
            yield from (Claim(claim.terms, span) for claim in _chained(prose, chain))
    yield from _chained(prose, plain)


def _lists(prose: str, run: Sequence[Term]) -> list[list[Term]]:
    """The run, with neighbouring terms of one kind put together."""
    lists: list[list[Term]] = []
    for term in run:
        last = lists[-1][-1] if lists else None
        alike = last and term.head.kind and term.head.kind == last.head.kind
        if last and alike and _LISTING.fullmatch(prose, last.span[1], term.span[0]):
            lists[-1].append(term)
        else:
            lists.append([term])
    return lists


def _chained(prose: str, terms: Sequence[Term]) -> Iterator[Claim]:
    chain: list[Term] = []
    for k, term in enumerate(terms):
        if chain and _starts_again(prose, chain, term, terms[k + 1 : k + 6]):
            yield Claim(tuple(chain), (chain[0].span[0], chain[-1].span[1]))
            chain = []
        chain.append(term)
    yield from [Claim(tuple(chain), (chain[0].span[0], chain[-1].span[1]))] if chain else []


def _starts_again(prose: str, chain: Sequence[Term], term: Term, following: Sequence[Term]) -> bool:
    """Whether the term opens a claim of its own."""
    head, heads = term.head, [each.head for each in chain]
    kinds = {each.kind for each in heads}
    between = prose[chain[-1].span[1] : term.span[0]]
    if head.role in _QUALIFIERS or (head.of and not head.kind):
        return _is_of_another(head, heads)
    if head.kind is None:
        is_new = head.label and head.label not in {each.label for each in heads}
        return not is_new or heads[0].kind in _OF_A_GROUP or ("(" in between and "p" in kinds)
    if head.kind in kinds:
        # A rank test has the n of each group: U = 8, n1 = 8, n2 = 9, p = .01.
        return not (head.kind == "n" and heads[0].role == "test" and "p" not in kinds)
    if head.kind in _OF_A_GROUP:
        is_share = kinds <= {"n", "count", "percent"} and head.kind in ("count", "percent")
        # In "153 adults (63% female)" the percentage is of the count, and the count is not the percentage.
        is_share &= not (head.kind == "percent" and _PART.match(prose, term.span[1]))
        return not (kinds == {"n"} or (is_share and re.search(r"[(\[,;=]", between) and "and" not in between))
    if head.role == "p":
        return {"mean", "sd"} <= kinds
    if head.role == "estimate" and heads[0].kind in (None, "minimum", *_OF_A_GROUP):
        return True
    # The mean before a test is that of one group, and the test is of several.
    if head.role == "test" and (
        kinds & set(_OF_A_GROUP) or (_is_full_test(head) and any(map(_is_full_test, heads)))
    ):
        return True
    # After a p-value, a statistic goes on only as its effect size, or as the test that the p-value led.
    if head.role in ("test", "estimate") and any(each.role == "p" for each in heads):
        has_df = len(term.numbers) > 1 and any(map(_is_full_test, heads))
        return has_df or ";" in between or _has_own_p(prose, term, following)
    return False


def _is_of_another(qualifier: ReportedNumber, heads: Sequence[ReportedNumber]) -> bool:
    """Whether a spread or an interval is not of the claim's last estimate, which has one of each at most."""
    if qualifier.of == "difference" and all(each.kind in (None, "sd", "se", *_OF_A_GROUP) for each in heads):
        return True
    estimate = max((k for k, each in enumerate(heads) if each.role in ("estimate", "effect")), default=0)
    return qualifier.kind is not None and any(each.kind == qualifier.kind for each in heads[estimate:])


def _is_full_test(number: ReportedNumber) -> bool:
    """A t or an F gives a p-value. A Λ or a U gives it through another statistic beside it."""
    return number.role == "test" and bool(number.statistic and number.statistic.distribution)


def _has_own_p(prose: str, term: Term, following: Sequence[Term]) -> bool:
    """Whether a p-value follows the term, before any semicolon and any other estimate."""
    ahead = takewhile(lambda each: each.head.role != "estimate", following)
    p = next((each for each in ahead if each.head.role == "p"), None)
    return p is not None and ";" not in prose[term.span[1] : p.span[0]]


def _with_centre(numbers: list[ReportedNumber]) -> list[ReportedNumber]:
    """A value without a label is a mean before an SD, or after "mean ± SE", and a median before quartiles."""
    if len(numbers) < 2 or numbers[0].label or numbers[0].kind not in (None, "quantity", "percent"):
        return numbers
    second = numbers[1]
    centres = {"sd": "mean", "q1": "median", "iqr": "median"}
    if second.label in ("", "±"):
        centres |= {"se": "mean", "minimum": "median"}
    return [replace(numbers[0], kind=centres.get(second.kind or "", numbers[0].kind)), *numbers[1:]]


def _qualifying(numbers: Sequence[ReportedNumber], index: int) -> ReportedNumber:
    """The number with its ``of``: the nearest fitting number before it, or else after it."""
    number = numbers[index]
    others = [*reversed(numbers[:index]), *numbers[index + 1 :]]
    if number.role in ("p", "df") and not number.of:
        tests = sorted(
            (each for each in others if each.role == "test"), key=lambda each: not _is_full_test(each)
        )
        fitting = tests + [each for each in others if each.kind in ("r", "rho")]
    elif (number.role in _QUALIFIERS and number.of != "difference") or (number.of and not number.kind):
        fitting = [each for each in reversed(numbers[:index]) if each.role in ("estimate", "effect", None)]
    else:
        return number
    if not fitting:
        return replace(number, of=None)
    # A spread or an interval is in its estimate's unit, which is seldom printed again.
    unit = number.unit or (fitting[0].unit if number.role in _QUALIFIERS else "")
    return replace(number, of=fitting[0].kind, unit=unit)
