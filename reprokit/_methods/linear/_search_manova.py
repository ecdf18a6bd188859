"""How the search finds a multivariate analysis of variance."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

from ..._declare.search import Keys, Question, Search
from ._follow_up_search import follow_up as follow_up_terms

# Medical papers also call a model with several predictors multivariate.
_MULTIVARIATE = (
    r"MANOVA|MANCOVA|Wilks|Pillai|Hotelling"
    r"|multivariate\s+(?:analys[ie]s\s+of\s+(?:co)?var|tests?\b|(?:main\s+)?effect|ANOVA|F\b|linear|GLM)"
)
_REPEATED = r"idata|WSFACTOR|repeated|within.subj|Mauchly|spheric|profile"
_MOST_SUBSETS, _MOST_RESPONSES = 20, 12


def propose(question: Question) -> Iterator[Keys]:
    columns, stated = question.columns, question.stated
    measures, groups = list(columns.measures), list(columns.groups)
    if not (question.asks("f", "wilks", "pillai", "t2", "") and stated.says(_MULTIVARIATE)):
        return
    if not question.asks(""):
        # The order of the responses matters only to a printed matrix.
        order = {name: k for k, name in enumerate(question.lookup.called(""))}
        measures.sort(key=lambda name: order.get(name, len(order)))
    terms = [columns.term(name) for name in groups]
    rights = [*terms, *(f"{a} {sign} {b}" for a, b in combinations(terms, 2) for sign in "*+")]
    for right in rights if 1 < len(measures) <= _MOST_RESPONSES else ():
        yield {"formula": f"{columns.left_side(measures)} ~ {right}"}
    # The numerator's degrees of freedom are the number of responses times the factor's own.
    numerators = {int(df[0]) for kind in ("f", "wilks", "pillai") for df in stated.df.get(kind, ()) if df}
    for name in groups:
        counts = {df / (len(columns.groups[name]) - 1) for df in numerators}
        for count in sorted(int(each) for each in counts if each % 1 == 0 and 1 < each < len(measures)):
            subsets = (
                combinations(measures, count) if math.comb(len(measures), count) <= _MOST_SUBSETS else ()
            )
            yield from ({"formula": columns.formula(name, responses=some)} for some in subsets)


def follow_up(keys: Keys, question: Question) -> Iterator[Keys]:
    yield from follow_up_terms(keys, question)
    if "within" not in keys and question.stated.says(_REPEATED):
        name = "time" if question.stated.says(r"\btimes?\b") else "occasion"
        yield {**keys, "within": {name: list(question.columns.measures)}}


SEARCH = Search(propose, follow_up=follow_up)
