"""The ways in which a table's words may be parted into the heads of columns and the labels of rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from ...tables.wording import FIT
from .bands import WIDEST, bands_of
from .blocks import Body, Words
from .heads import Head, Heads, find_heads
from .labels import CONSTANT
from .lines import text_of

_TALLEST_HEAD = 5
_MOST_TRIED = 8


def readings(body: Body) -> Iterator[tuple[Heads, list[Words]]]:
    """Each way's heads, and the words that it leaves for labels. The last ways have only a width, or none."""
    ways = (frozenset(late | first) for late, first in product(_later_heads(body), _opening_heads(body)))
    splits = [
        ([each for each in body.words if each in over], [each for each in body.words if each not in over])
        for over in dict.fromkeys(ways)
    ]
    for words, stub in splits:
        found = list(find_heads(words))
        yield from ((heads, stub) for heads in found if len(heads.lowest) < WIDEST)
        yield from _with_heads_above_labels(words, stub, any(each.upper for each in found))
    lengths = {len(band) for band in bands_of(body.blocks, {each.at for each in body.words})}
    for width in sorted(lengths - {1} | {0}, reverse=True):
        yield from ((Heads([None] * width), stub) for _, stub in splits if width < WIDEST)


def _with_heads_above_labels(
    words: list[Words], stub: list[Words], is_spanned: bool
) -> Iterator[tuple[Heads, list[Words]]]:
    """The first spanning head, and those under it, may share their stack with the labels.

    Where each run of heads ``is_spanned`` without them, they must end with a head that shows it is one.
    """
    first = stub[0].labels if stub and not stub[0].at else []
    for count in range(1, min(len(first) - 1, _TALLEST_HEAD)):
        if is_spanned and not Head(first[count - 1]).is_lowest:
            continue
        lines = [line for label in first[:count] for line in label]
        rest = [replace(stub[0], lines=stub[0].lines[len(lines) :]), *stub[1:]]
        for heads in find_heads([Words(lines, 0), *words]):
            starts = {id(each.lines[0]) for each in (*heads.upper, *heads.lowest) if each}
            if heads.upper and starts.issuperset(id(label[0]) for label in first[:count]):
                yield heads, rest


def _opening_heads(body: Body) -> Iterator[set[Words]]:
    """The sets of words before the first cell that may be heads, where the others are labels."""
    opening = [each for each in body.words if not each.at]
    tall = [each for each in opening if len(each.labels) > 1]
    stubs = [
        [each for each in tall if not _is_head(each)],
        opening[-1:],
        [],
        *([each] for each in tall[:_MOST_TRIED]),
    ]
    # The title of the first rows may follow heads that are evidently whole.
    if len(opening) > 2 and _is_head(opening[-3]) and not _is_head(opening[-2]):
        stubs.append(opening[-2:])
    counts = Counter(text_of(each.lines) for each in opening)
    heads = {each for each in opening if counts[text_of(each.lines)] > 1 or Head(each.lines).number}
    # A group's n shows a head, unless the rows have theirs too.
    if not any(Head(each.labels[-1]).has_size for each in body.words if each.at or each in tall):
        heads |= {each for each in opening if Head(each.lines).has_size and each not in tall}
    for stub in stubs:
        yield heads | {each for each in opening if each not in stub and not _is_of_rows(each)}


def _later_heads(body: Body) -> Iterator[set[Words]]:
    """The sets of words among the cells that may head further columns."""
    opening = (each for each in body.words if not each.at and len(each.labels) < 4)
    names = {text_of(label) for each in opening for label in each.labels}
    later = [each for each in body.words if 0 < each.at < len(body.blocks) and not _is_of_rows(each)]
    evident = {each for each in later if _is_head(each) or text_of(each.labels[-1]) in names}
    places = {each.at for each in evident}
    beside = {each for each in later if each.at in places and len(each.labels) == 1}
    yield evident
    yield evident | beside | {each for each in later if each.on_top and len(body.blocks[each.at].lines) > 1}
    yield {each for each in later if Head(each.lines).number}


def _is_of_rows(words: Words) -> bool:
    return len(words.labels) > _TALLEST_HEAD or bool(CONSTANT.fullmatch(text_of(words.labels[-1])))


def _is_head(words: Words) -> bool:
    last = Head(words.labels[-1])
    return last.is_evident and (last.kind not in FIT or len(last.name) == 1)
