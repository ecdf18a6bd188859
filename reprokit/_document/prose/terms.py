"""Each number of running text as a term, or else under the rule that sets it aside.

The text is walked once, from numeral to numeral. The first form that fits a numeral reads it, with any
numbers that the form has after it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

from ..reported import Rule
from ..text import Span
from . import labelled, pairs, unlabelled
from .numerals import NUMERAL, signed, spelled_number
from .set_aside import outright_rule, unlabelled_rule
from .term import Numeral, Source, Term

Form: TypeAlias = Callable[[Numeral], Term | Rule | None]

_FORMS: Sequence[Form] = (
    labelled.test_with_degrees,
    outright_rule,
    pairs.labelled_ends,
    pairs.after_value,
    pairs.vector,
    pairs.inequality,
    labelled.value,
    labelled.next_in_list,
    unlabelled_rule,
    unlabelled.share,
    unlabelled.count,
    unlabelled.quantity,
)
_SPELLED_FORMS: Sequence[Form] = (unlabelled.share, unlabelled.count)


def find_terms(source: Source) -> tuple[list[Term], dict[Span, Rule]]:
    """The terms in order, and the rule for the digits of each numeral that is in none."""
    terms: list[Term] = []
    rules: dict[Span, Rule] = {}
    position = 0
    while match := NUMERAL.search(source.prose, position):
        found = _read(match, position, source, terms[-1] if terms else None)
        position = found.span[1] if isinstance(found, Term) else match.end()
        if isinstance(found, Term):
            terms.append(found)
        elif found:
            rules[match.span()] = found
    return terms, rules


def _read(match: re.Match[str], position: int, source: Source, last: Term | None) -> Term | Rule | None:
    digits = match.span()
    if match["ns"]:
        return labelled.not_significant(source, digits, last)
    if match["spelled"]:
        number, forms = spelled_number(source.text, digits), _SPELLED_FORMS
    elif in_digits := source.number((signed(source.prose, digits[0], position), digits[1])):
        number, forms = in_digits, _FORMS
    else:
        return "name"
    numeral = Numeral(source, number, digits, last)
    return next(filter(None, (form(numeral) for form in forms)), None)
