"""Moderated regressions in prose: two predictors and their product, as they are, centred or standardised.

The interaction's test is the same under every coding, but the other coefficients are not, and authors seldom
say which they used. So the digits choose.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import Any

from ..._data.steps import Derive
from ..._declare.method import Method
from ...stats._linear.tokens import quoted
from ..matching.catalogue import Analysed
from ..names import NAMED
from ..statements import Statement
from .fitting import Fitter
from .hypothesis import Hypothesis
from .preparation import Choice, Preparation
from .questions import answers, question_of
from .support import AMPLE, SOME, Witnesses

_MODERATED = re.compile("interact|moderat", re.IGNORECASE)
_MOST_NAMES = 4


def moderations(
    statements: Sequence[Statement], preparation: Preparation, methods: Sequence[Method[Any]], fitter: Fitter
) -> dict[Analysed, Hypothesis]:
    """The one that has most of the digits of a sentence's coefficients, if words near it speak of such."""
    first = statements[0]
    if first.in_table or not any(_MODERATED.search(each.text) for each in first.passages):
        return {}
    quick = [each for each in methods if not (each.search and each.search.most)]
    witnesses, found, best = Witnesses(statements), dict[Analysed, Hypothesis](), SOME
    for outcome, pair in _designs(first, preparation):
        before = best
        for k, coded in enumerate(_codings(pair, preparation)):
            derived = {name: text for name, text in coded.items() if text}
            own = preparation.then(Choice(Derive(derived), 0)) if derived else preparation
            terms = [*map(quoted, coded), ":".join(map(quoted, coded))]
            question = own and replace(question_of(own, ["b", "beta"], [outcome], []), terms=terms)
            for hypothesis in answers(question, own, quick) if question and own else ():
                if analysed := fitter.one(hypothesis):
                    # The plainest coding that has the digits stands.
                    bits = float(witnesses.evidence(analysed).sum()) - 0.01 * k
                    if bits > best:
                        found, best = {analysed: replace(hypothesis, is_guess=True)}, bits
        if best > max(before, 2 * AMPLE):
            break
    return found


def _designs(statement: Statement, preparation: Preparation) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each outcome with each two predictors, among the columns that its own and earlier sentences name."""
    parts, mentioned = preparation.parts, preparation.source.mentioned(statement)
    binary = [name for name, each in parts.categories.items() if len(each.levels) == 2]
    named = (name for name in dict.fromkeys([*parts.numbers, *binary]) if mentioned.get(name, 0) > NAMED)
    names = sorted(named, key=lambda name: -mentioned[name])[:_MOST_NAMES]
    for three in combinations(names, 3):
        for outcome in (name for name in three if name not in binary):
            yield outcome, tuple(name for name in three if name != outcome)


def _codings(pair: Sequence[str], preparation: Preparation) -> Iterator[dict[str, str]]:
    """The two terms' names, each with the expression that derives it, or none for a column as it is."""
    parts = preparation.parts

    def ways(name: str, standardised: bool) -> Iterator[tuple[str, str]]:
        x, size = quoted(name), 1 if standardised else 0.5
        if name in parts.categories and len(levels := parts.categories[name].levels) == 2:
            for level in levels:
                yield f"{name}_{level}_coded", f"ifelse({parts.condition(name, level)}, {size}, -{size})"
        elif standardised:
            yield f"{name}_standardised", f"({x} - mean({x}, na.rm = TRUE)) / sd({x}, na.rm = TRUE)"
        else:
            yield f"{name}_centred", f"{x} - mean({x}, na.rm = TRUE)"

    yield dict.fromkeys(pair, "")
    for standardised in (False, True):
        yield from map(dict, product(*(ways(name, standardised) for name in pair)))
