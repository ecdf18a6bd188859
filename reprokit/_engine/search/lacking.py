"""The methods that a document may speak of, and that reprokit does not have."""

from __future__ import annotations

import re
from collections.abc import Iterable

_REFERENCES = re.compile(r"(?im)^\W*(?:references|bibliography|literature cited)\W*$")
_METHODS = {
    "generalised additive models": r"generali[sz]ed additive|(?-i:\bGAMM?s?\b)",
    "generalised estimating equations": r"generali[sz]ed estimating equation|(?-i:\bGEEs?\b)",
    "ordinal regression": (
        r"ordinal (?:logistic )?regression|ordered (?:logit|logistic|probit)"
        r"|proportional.odds|cumulative link"
    ),
    "multinomial regression": r"multinomial (?:logi|regr)",
    "conditional logistic regression": r"(?<!un)conditional logi(?:t|stic)",
    "probit models": r"(?<!ordered )\bprobit",
    "tobit models": r"\btobit",
    "quantile regression": r"quantile regression",
    "beta regression": r"\bbeta regression",
    "zero-inflated models": r"zero.inflated|hurdle model",
    "penalised regression": r"\blasso\b|ridge regression|elastic.net",
    "instrumental variables": (
        r"instrumental.variables? (?:estim|regr|appro|analy|strat)"
        r"|two.stage least.squares|\b2SLS\b"
    ),
    "regression discontinuity": r"regression.discontinuity",
    "matching on propensity scores": r"propensity.score.match",
    "competing risks": r"competing.risks? (?:regr|model|analy)|Fine.(?:and.)?Gray",
    "parametric survival models": r"accelerated failure|Weibull (?:regr|model)",
    "multiple imputation": r"multiple imputation|multiply imputed",
    "structural equation models": r"structural equation|confirmatory factor analys",
    "meta-analysis": r"(?:random|fixed).effects? meta.analy|meta.regression",
    "Bayesian regression": r"Bayesian (?:\w+ ){0,2}(?:regression|multilevel|mixed|hierarchical)|\bbrms\b",
    "phylogenetic regression": r"phylogenetic (?:generali[sz]ed|regr)|(?-i:\bPGLS\b)",
    "PERMANOVA": r"PERMANOVA",
    "random forests": r"random.forest",
}


def lacking_in(text: str, titles: Iterable[str]) -> list[str]:
    """Those that it names before its references, and that no method's title does, as a plugin's may."""
    body = text[: max((each.start() for each in _REFERENCES.finditer(text)), default=len(text))]
    known = "\n".join(titles)
    return [
        name
        for name, words in _METHODS.items()
        if re.search(words, body, re.IGNORECASE) and not re.search(words, known, re.IGNORECASE)
    ]
