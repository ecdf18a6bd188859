"""How the search finds a generalised linear model, a survival analysis or a mixed model."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from ..._declare.search import Keys, Question, Search
from ...stats._linear.tokens import quoted
from ...stats._models.lme4 import start_r
from .._search_options import units_of, weightings, with_other_errors

_LOGISTIC = r"logistic|\blogit|binomial (?:GLM|regr|model|mixed|err|distr|fam)|log.odds"
_FAMILIES_OF_COUNTS = {"poisson": "Poisson", "negative-binomial": "negative.binomial"}
_EXPOSURE = r"exposure|person|follow|\bpop|effort|time|days|years|duration|area|offset"
_COX = r"\bCox|proportional.hazard"
_CURVES = r"Kaplan|log.?rank|median (?:\w+ )?survival"
_TIME = r"time|days|weeks|months|years|follow|surv|duration|\b(?:os|pfs|dfs|rfs|fu|tte|t)\b"
_STATUS = r"status|event|death|dead|died|cens|mortal|outcome|relapse|recur|progress|fail|surviv"
# A "mixed model" may also be an analysis of variance, which these words never are.
_RANDOM_EFFECTS = r"random[- ](?:effect|intercept|slope)|\bg?lmer|\bG?LMMs?\b|lme4"
_MIXED = rf"mixed[- ](?:effects?|model|linear|logis)|multi.?level|{_RANDOM_EFFECTS}"
_SLOPES, _BY_REFITTING = r"random.slope", r"likelihood.ratio|\bLRTs?\b|model comparison"
_RANDOM = r"random|nested (?:with)?in"
_MOST_MIXED_FITS, _MOST_SLOPES = 12, 2


def _outcomes(question: Question) -> Iterator[tuple[str, Keys]]:
    """The left sides and families of the models, other than least squares, that could give these numbers."""
    columns, stated = question.columns, question.stated
    on_the_link = question.asks("b", "beta", "z", "chi2")
    if question.asks("or") or (on_the_link and stated.says(_LOGISTIC)):
        for name in (name for name, levels in columns.groups.items() if len(levels) == 2):
            yield from ((event, {"family": "binomial"}) for event in question.lookup.events(name))
    for family, words in _FAMILIES_OF_COUNTS.items():
        if (on_the_link or question.asks("rr")) and stated.says(words):
            yield from ((quoted(name), {"family": family}) for name in columns.measures)


def _offsets(question: Question, family: Keys) -> Iterator[list[str]]:
    yield []
    if family["family"] != "binomial" and question.stated.says("offset|exposure|person.(?:year|time)"):
        named = dict.fromkeys([*question.lookup.named_with("offset")[:2], *question.lookup.called(_EXPOSURE)])
        yield from ([f"offset(log({quoted(name)}))"] for name in list(named)[:2])


def _propose_glm(question: Question) -> Iterator[Keys]:
    for weights in weightings(question) if question.terms else ():
        for left, family in _outcomes(question):
            yield from (question.model(left, *each) | family | weights for each in _offsets(question, family))


def _survivals(question: Question) -> Iterator[str]:
    """Each time with each event. Their names say what they are, since a table of ratios names neither."""
    lookup = question.lookup
    statuses = [name for name in lookup.called(_STATUS) if lookup.events(name)]
    times = [name for name in lookup.called(_TIME) if not lookup.events(name)]
    asked = [name for name in statuses if name in question.columns.groups and question.terms]
    for status in (asked or statuses or list(question.columns.groups))[:3]:
        for event in lookup.events(status):
            yield from (f"Surv({quoted(time)}, {event})" for time in times[:3])


def _propose_survival(question: Question) -> Iterator[Keys]:
    columns, stated = question.columns, question.stated
    if question.terms and (question.asks("hr") or (question.asks("b", "rr") and stated.says(_COX))):
        for weights in weightings(question):
            yield from (question.model(left) | weights for left in _survivals(question))
    elif not question.terms and question.asks("p", "chi2", "median") and stated.says(_CURVES):
        for term in [*map(columns.term, columns.groups), *(["1"] if question.asks("median") else [])]:
            yield from ({"formula": f"{left} ~ {term}"} for left in _survivals(question))


def _propose_mixed(question: Question) -> Iterator[Keys]:
    """A negative binomial fit takes too long to be guessed at."""
    columns, stated, more = question.columns, question.stated, {}
    if not question.terms and question.asks("f", "chi2") and columns.groups and stated.says(_RANDOM_EFFECTS):
        # A test in a sentence is of the factors that it names.
        question = replace(question, terms=[" * ".join(map(columns.term, list(columns.groups)[:2]))])
        more = {"likelihood_ratio": True} if question.asks("chi2") and stated.says(_BY_REFITTING) else {}
    if not (question.terms and stated.says(_MIXED)):
        return
    outcomes = [each for each in _outcomes(question) if each[1]["family"] != "negative-binomial"]
    if question.asks("b", "beta", "t", "f", "chi2"):
        measures = (name for name in columns.measures if not (outcomes and name in columns.groups))
        outcomes[:0] = [(quoted(name), {}) for name in measures]
    for left, family in outcomes[:2]:
        yield from (question.model(left, *each) | family | more for each in _random_effects(question, left))


def _random_effects(question: Question, left: str) -> Iterator[list[str]]:
    """The slopes that the document names, on the first unit; and intercepts for one unit, or for two."""
    units = [name for name in map(quoted, units_of(question, _RANDOM)) if name != left][:2]
    intercepts = [f"(1 | {name})" for name in units]
    named = map(quoted, question.lookup.named_with(_SLOPES))
    slopes = [term for name in named for term in question.terms if term in (name, f"factor({name})")]
    if units and 0 < len(slopes) <= _MOST_SLOPES:
        yield [f"(1 + {' + '.join(slopes)} | {units[0]})", *intercepts[1:]]
    yield from ([each] for each in intercepts)
    yield from [intercepts] if len(units) > 1 else []


def _with_slopes(keys: Keys, question: Question) -> Iterator[Keys]:
    if question.stated.says(f"{_SLOPES}|maximal") and "(1 +" not in keys["formula"]:
        slopes = f"(1 + {' + '.join(question.terms)} |"
        yield {**keys, "formula": keys["formula"].replace("(1 |", slopes, 1)}


def _prepare_mixed(text: str) -> None:
    if re.search(_MIXED, text, re.IGNORECASE):
        start_r()


GLM = Search(_propose_glm, vary=with_other_errors, tentative=True)
SURVIVAL = replace(GLM, propose=_propose_survival)
MIXED = Search(
    _propose_mixed, vary=_with_slopes, tentative=True, most=_MOST_MIXED_FITS, prepare=_prepare_mixed
)
