"""The label before a number in running text, and the kind of number that it names."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..spelling import LONGEST_PHRASE, Vocabulary
from ..statement import BREAK
from ..statistics import STATISTICS, kind_of
from ..text import Span

LONGEST_LABEL = 90

_WORD_START = re.compile(r"(?<![^\s(\[,;:—/“\"])[\w|]")
# "95% CI of the difference"
_OF_WHAT = re.compile(r"(?:(?<=CI)|(?<=interval))\s+(?:of|for|on|around)(?:\s+[^\W\d]+){1,5}$")
_BRACKETED = re.compile(r"\s?(?:[(\[]\s?(?:±\s?)?([^()\[\]]{1,25})[)\]]|(?:±|\+/-)\s?([^\W\d]{2,3}))$")
# A symbol with a mark that says of what: M_men, F_(age × sex), χ_gof², SD(age), Mage, n1, F change.
_QUALIFIED = re.compile(
    r"(?<![\w'’])(?:(?P<lowered>[^\W\d_]{1,4}²?)_(?P<sub>\([^()]{1,40}\)|[\w.%-]{1,30}?)(?P<square>²?)"
    r"|(?P<called>[^\W\d_]{1,4})(?:(?<=\b[pP]) )?\((?P<of>[^\W\d][^()]{0,30})\)"
    r"|(?P<joined>M|Mdn|SD|SE|N|n|F|t|p|P|[dg](?=av|rm|unb))(?:(?:[ -]value)? for |[ -])?"
    r"(?P<word>age|pre|post|total|change|int|interaction|trend|heterogeneity|paired|[Ww]elch|av|rm|unb"
    r"|(?<=S[DE])diff|(?<=M)adj)"
    r"|(?P<numbered>M|SD|N|n|F|t|b|β|p)(?P<digit>[0-9]))$"
)
# Before degrees of freedom in brackets, more spellings can only be tests.
_TESTS = re.compile(r"(?<![\w'’])(?:(?P<q>Q[- ]?[A-Za-z]{1,9})|(?P<f>F[a-z]{2,12})|(?P<t>T))$")
_PLURAL = re.compile(r"(?<![\w'’])(\|?(?:[^\W\d_]{1,3}²?|\w[- ]values?|η_?p?²)\|?)['’]?s\|?$")
_ADJUSTMENTS = re.compile(r"(?i)adj|corr|bonf|holm|tukey|fdr|fwe|scheff|sidak|\bGG\b|\bHF\b")
# Words before a known symbol that make it another statistic: Moran's I is no interval, nor Box's M a mean.
_ANOTHER = re.compile(r"(?:\b(?:log|ln)[\s(-]*|(?:Smirnov|\bK-?S)(?:\s+test)?[,:]?\s+)$")
_EPONYM = re.compile(r"\b[A-Z][\w-]+['’]s?\s+$")
_NAMED_TESTS = ("t", "f", "z", "chi2", "p", "r")
# The noun of a phrase such as "the mean latency of the first look".
_NOUN = re.compile(
    r"\b(?:mean differences?(?!\sscore)|means?|average[ds]?|medians?|correlations?"
    r"|(?:odds|hazard|risk) ratios?|standard (?:deviation|error)s?|Bayes factors?|p[- ]values?"
    r"|Cronbach['’]s (?:alpha|α)s?|(?<=the )coefficient(?= on ))\b",
    re.IGNORECASE,
)
_PHRASE_START = re.compile(rf"[,;:{BREAK}]|\.\s|\((?![^()]*\))|\b(?:was|were|is|are|than|but|whereas)\b")
_IN_LIST = re.compile(r",\s(?:(?:[\w-]+\s){0,2}[\w-]+,?\s){0,4}?(?:and|or)\s")


class Label(NamedTuple):
    """``text`` begins at ``start``. It is ``known`` if it has a kind, or is a word of some method.

    ``qualifier`` is the part that says of what, as in M_men, and a ``plural`` label is of several results.
    """

    start: int
    text: str
    kind: str | None = None
    known: bool = False
    plural: bool = False
    qualifier: Span | None = None


def label_before(prose: str, floor: int, end: int, vocabulary: Vocabulary, has_df: bool = False) -> Label:
    """The longest known label between ``floor`` and ``end`` that ends there, or else the last few words."""
    floor = max(floor, end - 4 * LONGEST_LABEL)
    text = prose[floor:end].rstrip(" \n")
    floor, text = floor + max(len(text) - LONGEST_LABEL, 0), _OF_WHAT.sub("", text[-LONGEST_LABEL:])
    text = _without_gloss(text)
    label = _known(text, vocabulary) or _variant(text, has_df) or _unknown(text)
    before = text[: label.start]
    if _ANOTHER.search(before) or (
        len(label.text) == 1 and label.kind not in _NAMED_TESTS and _EPONYM.search(before)
    ):
        start = _starts(before.rstrip(" \n(,:"))[-1:] or [0]
        label = Label(start[0], text[start[0] :])
    qualifier = label.qualifier and (floor + label.qualifier[0], floor + label.qualifier[1])
    return label._replace(start=floor + label.start, text=" ".join(label.text.split()), qualifier=qualifier)


def noun_before(
    prose: str, floor: int, end: int, reach: int = LONGEST_LABEL, *, has_list: bool = False
) -> Label | None:
    """The statistic that the phrase before a verb names, in its first ``reach`` characters from the end.

    A phrase that ``has_list`` goes on across the commas of "in the low, medium, and high groups".
    """
    start = max(floor, end - reach * (1 + has_list))
    starts = _PHRASE_START.finditer(prose, start, end)
    start = max(
        (m.end() for m in starts if not (has_list and _IN_LIST.match(prose, m.start()))), default=start
    )
    noun = _NOUN.search(prose, start, end)
    if not noun or re.search(r"(?i)\b(?:differences?|change|ratio|rank)\b", prose[start : noun.start()]):
        return None
    singular = noun[0].lower().removesuffix("s").replace("averaged", "average")
    return Label(noun.start(), " ".join(noun[0].split()), kind_of(singular), known=True)


def _without_gloss(text: str) -> str:
    """Without a label in brackets that only abbreviates it, as in "odds ratio (OR)", or says what is to
    follow the value, as in "mean ± SD" and "OR (95% CI)"."""
    match = _BRACKETED.search(text, max(len(text) - 32, 0))
    kind = kind_of(match[1] or match[2]) if match else None
    if not match or not kind or not match.start():
        return text
    stem = text[: match.start()]
    is_named = any(kind_of(stem[start:]) for start in _starts(stem)) or _NOUN.search(stem[-30:])
    follows = STATISTICS[kind].role in ("spread", "pair")
    return stem if is_named and (follows or match[2]) else text[: match.end(1)] if match[1] else text


def _starts(text: str) -> list[int]:
    """Where a label that ends with the text may start."""
    return [match.start() for match in _WORD_START.finditer(text, text.rfind(BREAK) + 1)][-LONGEST_PHRASE:]


def _known(text: str, vocabulary: Vocabulary) -> Label | None:
    if plural := _PLURAL.search(text, max(len(text) - 12, 0)):
        # Spearman's rs is one correlation, if it is not known to be several.
        kind = kind_of(plural[1].strip("|"))
        if kind and not (kind_of(plural[0]) and plural[0] != "rs"):
            return Label(plural.start(), plural[0], kind, known=True, plural=True)
    if not text[-1:].strip() or text[-1] in ",;([":
        return None
    for start in _starts(text):
        label = text[start:]
        if re.search(r"[,;:]\s|\s\((?!.*\))|^[^(]*\)|[a-z]{3}\.\s", label) and not label.startswith("Adj"):
            continue
        if kind := kind_of(label.strip("|")) or kind_of(re.sub(r"[\s-]values?$", "", label)):
            return Label(start, label, kind, known=True)
        if label in vocabulary and len(label) > 2:
            # A method's own word for a median, such as "median survival", is still a median.
            return Label(start, label, "median" if label.lower().startswith("median ") else None, known=True)
    return None


def _variant(text: str, has_df: bool) -> Label | None:
    """A known symbol under a mark of its own."""
    tail = max(len(text) - 50, 0)
    if change := re.search(r"Δ ?(F|χ²|χ2|G²)$", text[tail:]):
        return Label(tail + change.start(), change[0], kind_of(change[1]), known=True)
    if has_df and (test := _TESTS.search(text, tail)):
        return Label(test.start(), test[0], test.lastgroup, known=True)
    match = _QUALIFIED.search(text, tail)
    if not match:
        return None
    symbol, mark = (k for k, group in enumerate(match.groups(), 1) if group and k != 3)
    kind = kind_of(match[symbol] + (match["square"] or ""))
    if kind == "p" and match[mark] != "rep":
        kind = "adjusted_p" if _ADJUSTMENTS.search(match[mark]) else kind
    elif kind == "p" or (
        kind and STATISTICS[kind].role == "test" and re.match(r"(?i)crit|0?\.|0$", match[mark])
    ):
        kind = None
    return Label(match.start(), match[0], kind, kind is not None, qualifier=match.span(mark))


def _unknown(text: str) -> Label:
    starts = _starts(text)
    opening = max(text.rfind(mark) for mark in ("\n", BREAK, ", ", "; ", "("))
    after = [at for at in starts if at > opening]
    start = after[0] if 0 < len(after) < 6 and opening >= 0 else starts[-1] if starts else len(text)
    return Label(start, text[start:])
