"""A reading as statements and arrays, each with the weighted words round it."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from .._spec.numbers import Mark
from .layout import LONGEST_PASSAGE
from .reading import read_blocks
from .reported import Reading, ReportedNumber, ReportedResult
from .spelling import Vocabulary
from .statement import Array, Entry, Passage, Statement
from .statistics import kind_of
from .text import Block


def scan(
    text: str, blocks: Sequence[Block], vocabulary: Vocabulary, mark: Mark | None = None
) -> list[Statement | Array]:
    """``mark`` is the decimal mark. Without it, the one that most of the numbers have is taken."""
    return statements_in(read_blocks(text, blocks, mark, vocabulary))


def statements_in(reading: Reading) -> list[Statement | Array]:
    """The arrays, and a statement for each result in the prose that has digits to compare."""
    arrays = {number: array for array in reading.arrays for number in array.numbers}
    found: list[Statement | Array] = list(reading.arrays)
    for result in (each for each in reading.results if each.position is None or reading.words(each.span)):
        if vector := arrays.get(result.numbers[0].number):
            vector.passages = [Passage(vector.corner, 1.0, True), *_passages(reading, result)]
            vector.study = result.study
        elif entries := list(_entries(result)):
            found.append(Statement([entries], _passages(reading, result), result.sentence, result.study))
    return sorted(found, key=lambda each: each.numbers[0].span)


def _entries(result: ReportedResult) -> Iterator[Entry]:
    for each in result.numbers:
        if (
            each.kind in ("count", "total")
            or each.is_mark
            or (each.kind == "quantity" and each.number.is_whole)
        ):
            continue
        tested = result.first(each.of) if each.of else next((n for n in result.numbers if n.label), None)
        if each.role == "df" and not each.label:
            yield Entry(each.number, _label(tested) if tested else "", df=int(each.kind == "df2"))
        else:
            yield Entry(each.number, _label(each))


def _label(number: ReportedNumber) -> str:
    """Its own label, unless that is only a variant of its statistic's."""
    statistic = number.statistic
    if number.kind in ("percent", "quantity", "margin") and not kind_of(number.label):
        return ""
    return number.label if not statistic or kind_of(number.label) else statistic.words[0]


def _passages(reading: Reading, result: ReportedResult) -> list[Passage]:
    (opening, closing), (start, end) = result.sentence, result.span
    own_start = min([start, *(span[0] for span in result.own)])
    own_end = max([end, *(span[1] for span in result.own)])
    index = bisect_left(reading.sentences, (opening, opening))
    spans = [
        *((span, 1.0) for span in result.own),
        ((opening, own_start), 0.75),
        ((own_end, closing), 0.6),
        *zip(reversed(reading.sentences[max(index - 3, 0) : index]), (0.45, 0.33, 0.25), strict=False),
    ]
    passages = [
        Passage(reading.words(span)[-LONGEST_PASSAGE:], weight, weight == 1) for span, weight in spans
    ]
    return [each for each in passages if each.text] + [Passage(each, 0.35) for each in result.headings[:1]]
