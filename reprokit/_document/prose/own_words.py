"""Which words of a sentence say what each of its claims is of."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from ..text import Span
from .claims import Claim

_CONTRAST = "and|but|vs|versus|than|compared|while|whereas"
_UNTIL = rf"[^,;:()\[\]]{{1,80}}?(?=\s+(?:{_CONTRAST})\b|[,;:()\[\]]|\.(?:\s|\Z)|\Z)"
# After a bracket that closes, or a value with a label, only a preposition brings words of its own.
_AFTER_LABELLED = re.compile(rf"[)\]]?\s+(?:for|in|among|on|at|when)\s{_UNTIL}")
_AFTER_BARE = re.compile(rf"[)\]]?\s+(?!(?:{_CONTRAST}|or|to)\b){_UNTIL}")
_RESPECTIVELY = re.compile(r"\brespectively\b")
_CONJUNCTION = re.compile(r",?\s+(?:and|or|than|versus|vs\.?|compared\s+(?:with|to))\s+")
_SMALL = r"(?:the|an?|in|for|of|on|at|to|with|between|both|was|were|is|are|had|did|by|respectively|and|than)"
_WORD = rf"(?!{_SMALL}\b)[^\s,;:.()]+"
_LAST_ITEM = re.compile(rf"(?:{_SMALL}\s+){{0,3}}({_WORD}(?:\s+{_WORD}){{0,3}})")
_ITEM = re.compile(rf"(?<!\S)({_WORD}(?:\s+{_WORD}){{0,3}})\Z")


def own_words(prose: str, sentence: Span, claims: Sequence[Claim]) -> list[tuple[Span, ...]]:
    """For each claim of one sentence, the stretches that lead up to it, stand within it, or trail it."""
    own: list[tuple[Span, ...]] = []
    taken = sentence[0]
    for k, claim in enumerate(claims):
        start, end = claim.span
        limit = min(
            (each.span[0] for each in claims[k + 1 : k + 9] if each.span[0] >= end), default=sentence[1]
        )
        first = claim.terms[0]
        is_bare = not first.head.label or first.span[0] == first.head.number.span[0]
        trailing = (_AFTER_BARE if is_bare else _AFTER_LABELLED).match(prose, end, max(limit, end))
        within = [(a.span[1], b.span[0]) for a, b in pairwise(claim.terms) if not _shares_span(claims, k)]
        qualifiers = [term.qualifier for term in claim.terms if term.qualifier]
        spans = [(min(taken, start), start), *qualifiers, *within, *([trailing.span()] if trailing else [])]
        own.append(tuple(span for span in spans if re.search(r"\w", prose[slice(*span)])))
        taken = max(taken, trailing.end() if trailing else end)
    for indices, items in _listed(prose, sentence, claims):
        for k, item in zip(indices, items, strict=True):
            own[k] = (item, *(term.qualifier for term in claims[k].terms if term.qualifier))
    return own


def _shares_span(claims: Sequence[Claim], k: int) -> bool:
    return sum(each.span == claims[k].span for each in claims[max(k - 1, 0) : k + 2]) > 1


def _listed(prose: str, sentence: Span, claims: Sequence[Claim]) -> Iterator[tuple[list[int], list[Span]]]:
    """Each list of like claims that "respectively" closes or one label opens, and its items."""
    said = [match.start() for match in _RESPECTIVELY.finditer(prose, *sentence)]
    floor = sentence[0]
    for indices in _series(prose, claims):
        start, end = claims[indices[0]].span[0], claims[indices[-1]].span[1]
        after = indices[-1] + 1
        limit = claims[after].span[0] if after < len(claims) else sentence[1]
        if len(indices) > 1 and (claims[indices[0]].terms[0].plural or any(at >= start for at in said)):
            places = ((end, max(limit, end)), (floor, start), (sentence[0], start))
            closed = bool(re.match(r"[\s,)]*respectively[.,;)]|\s*\)", prose[end : end + 40]))
            found = (_items(prose, span, len(indices)) for span in places[closed:])
            yield from [(indices, items) for items in filter(None, found)][:1]
        floor = end


def _series(prose: str, claims: Sequence[Claim]) -> Iterator[list[int]]:
    """The positions of neighbouring claims of one kind, with no words between them but "and"."""
    breaks = [0]
    for a, b in pairwise(claims):
        joined = re.fullmatch(r"[\s,;()]*(?:and|vs\.?|versus)?[\s(]*", prose[a.span[1] : b.span[0]])
        breaks.append(breaks[-1] + (not joined or a.terms[0].head.kind != b.terms[0].head.kind))
    for _, group in groupby(range(len(claims)), breaks.__getitem__):
        yield list(group)


def _items(prose: str, span: Span, count: int) -> list[Span] | None:
    """The last list of so many items in a stretch of words, as in "for men, women and children"."""
    for conjunction in reversed(list(_CONJUNCTION.finditer(prose, *span))):
        last = _LAST_ITEM.match(prose, conjunction.end(), span[1])
        items, end = [last.span(1)] if last else [], conjunction.start()
        while items and len(items) < count and (item := _ITEM.search(prose, max(span[0], end - 80), end)):
            items.insert(0, item.span(1))
            comma = re.compile(r",\s+(?:the\s+)?\Z").search(
                prose, max(span[0], item.start() - 12), item.start()
            )
            if not comma:
                break
            end = comma.start()
        if len(items) == count:
            return items
    return None
