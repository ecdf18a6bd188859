"""A document to its reading: every number is part of a reported result, or is set aside under a rule."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import groupby

from .._spec.numbers import Mark
from .layout import lay_out
from .normalised import normalised
from .outline import Outline
from .prose.claims import Claim, find_claims
from .prose.customs import Customs
from .prose.own_words import own_words
from .prose.set_aside import is_design, is_threshold
from .prose.term import Source
from .prose.terms import find_terms
from .remainder import set_aside, stray_results
from .reported import Reading, ReportedResult, Rule, TablePosition
from .spelling import Vocabulary
from .statement import Passage, read_number
from .statistics import STATISTICS
from .text import Block, Document, Span


@cache
def _usual_vocabulary() -> Vocabulary:
    words = [word for each in STATISTICS.values() if each.name != "interval" for word in each.words]
    return Vocabulary(words, pairs=STATISTICS["interval"].words)


def read_results(
    document: Document, mark: Mark | None = None, vocabulary: Vocabulary | None = None
) -> Reading:
    """All that a document reports. ``mark`` is the decimal mark, which is found if it is not given.

    A ``vocabulary`` with the methods' own words helps to find where a label or a table's head begins.
    """
    return read_blocks(document.text, document.blocks, mark, vocabulary)


def read_blocks(
    text: str, blocks: Sequence[Block], mark: Mark | None = None, vocabulary: Vocabulary | None = None
) -> Reading:
    vocabulary, plain = vocabulary or _usual_vocabulary(), normalised(text, mark)
    layout = lay_out(plain, blocks, vocabulary, partial(read_number, plain, original=text))
    outline = Outline(plain, layout)
    terms, rules = find_terms(Source(text, layout.prose, outline, vocabulary, Customs(layout.prose)))
    # No claim runs on from one cell of a table into the next.
    borders = sorted(at for span in layout.cells for at in span)
    stretches = groupby(terms, lambda term: bisect_right(borders, term.span[0]))
    claims = [claim for _, stretch in stretches for claim in find_claims(layout.prose, list(stretch))]
    results = list(_prose_results(layout.prose, outline, claims, rules))
    for table in layout.tables:
        table.study = outline.study(table.span[0])
        table.passages += [Passage(each, 0.35) for each in outline.headings(table.span[0])[:1]]
    results = [*_in_cells(results, layout.cells), *layout.results]
    results += list(stray_results(text, plain, blocks, layout, results))
    results = [
        replace(each, study=outline.study(each.span[0]), headings=outline.headings(each.span[0]))
        for each in sorted(results, key=lambda each: each.span)
    ]
    vectors = [term.vector for term in terms if term.vector]
    arrays = sorted([*layout.tables, *vectors], key=lambda each: each.span)
    rest = list(set_aside(text, plain, blocks, layout, outline, results, rules))
    return Reading(text, layout.prose, results, outline.sentences, rest, arrays)


def _prose_results(
    prose: str, outline: Outline, claims: Sequence[Claim], rules: dict[Span, Rule]
) -> Iterator[ReportedResult]:
    """The claims that are results. The others are entered in ``rules``."""
    for sentence, group in groupby(claims, lambda claim: outline.sentence((claim.span[0],) * 2)):
        together, part = list(group), outline.part(sentence[0])
        numbers = [claim.numbers for claim in together]
        of_design = all(is_design(prose, each, sentence, part) for each in numbers)
        for claim, each, own in zip(together, numbers, own_words(prose, sentence, together), strict=True):
            if of_design or is_threshold(prose, each, claim.span[0], sentence):
                rules |= dict.fromkeys((n.number.span for n in each), "design" if of_design else "threshold")
            else:
                within = outline.sentence(claim.span), outline.paragraph(claim.span)
                yield ReportedResult(each, *within, own, qualifier=claim.terms[0].qualifier)


def _in_cells(
    results: Sequence[ReportedResult], cells: dict[Span, TablePosition]
) -> Iterator[ReportedResult]:
    """The results of the prose, with its position for each that stands in a table's cell."""
    spans = sorted(cells)
    for result in results:
        k = bisect_right(spans, result.span[0], key=lambda span: span[0]) - 1
        position = cells[spans[k]] if k >= 0 and result.span[0] < spans[k][1] else None
        yield replace(result, position=position, paragraph=position.table.span) if position else result
