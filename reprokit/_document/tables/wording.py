"""What a table's labels, caption and notes say that its numbers are: "mean (SD)", "SEs in parentheses"."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ..spelling import key
from ..statistics import STATISTICS, Role, kind_of, level_of
from .values import Setting

# What the foot of a table of models says of each model as a whole.
FIT = frozenset(["n", "r2", "adjusted_r2", "aic", "bic", "log_likelihood"])

_SPELLED = {
    word.lower().replace("_", "").removesuffix("s") for each in STATISTICS.values() for word in each.words
}
_PIECE = re.compile(r"(?P<before>[()\[\]±/,;:.\s]*)(?P<words>(?:[^()\[\]±/,;:.]|\.(?=\S)|(?<=\b[Nn]o)\.)+)")
_PLUS_MINUS = re.compile(r"\+/[-−]|\+-")
_FILLER = re.compile(
    r"(?i)^(?:and|with|plus|the|1|effect size|unstandardi[sz]ed) |[ -](?:statistics?|values?|tests?|scores?)$"
)
_NUMBER_OF = re.compile(r"(?i)(?:^|(?<= ))(?:no\.?|numbers?|counts?|frequenc(?:y|ies))(?: of \w+(?: \w+)?)?$")
_SAMPLE = re.compile(r"(?i)(?:total )?(?:no\.?|number|#) of (?:patients|participants|subjects|respondents)")
_ALTERNATIVES = re.compile(r" (?:or|and) (?=\S+(?: \S+){0,2} ?[(\[±])")
# These name a statistic even among other words, as in "Recall SD" and "Median age".
_LEADING = frozenset(["mean", "median", "percent", "sd", "p", "or", "hr", "rr", "r"])
_AMONG_WORDS = (_LEADING - {"r"}) | {"se", "n", "adjusted_p", "interval", "lower", "upper", "range", "iqr"}
_AMONG_WORDS |= {"minimum", "maximum", "chi2", "df", "r2", "adjusted_r2"}
# Among other words, these are units or ordinary words.
_ORDINARY = ("s", "m", "min", "P", "or", "hr", "cases", "Cases", "interval", "Interval", "significance")
# These say from which model an estimate is, and not of what.
_OF_MODEL = re.compile(r"(?i)(?:uni|multi)-?varia(?:ble|te)|crude|(?:un|fully |age[- ])?adjusted|model ?\d")
_MOST_WORDS = 4
_LONGEST_NOTES = 4000
_BRACKETS = re.compile(
    r"(?i)(?P<within>\b(?:in|within|between) (?:the )?)?"
    r"(?:(?P<round>parenthes[ei]s|round brackets)|(?:square )?brackets)"
    r"(?P<verb> (?:\w+ ){0,3}?(?:are|is|show|give|contain|represent|indicate|denote|report))?"
)
_PAIRED = re.compile(r"(?i)\bmeans?\b.*? (?:and|with) (.*)")
_IN_BRACKETS = frozenset(
    ["se", "sd", "t", "z", "p", "adjusted_p", "interval", "range", "iqr", "percent", "n", "df"]
)


class Slot(NamedTuple):
    """One statistic of a template. A part of a cell that nothing names has a slot with no ``kind``."""

    kind: str | None
    label: str = ""
    setting: Setting = ""
    level: float | None = None

    @property
    def role(self) -> Role | None:
        return STATISTICS[self.kind].role if self.kind else None


class Template(NamedTuple):
    """The statistics that a label names, in order, and the ``rest`` of it, which says of what they are."""

    slots: tuple[Slot, ...]
    rest: str = ""


@lru_cache(maxsize=20_000)
def label_kind(label: str) -> str | None:
    """The kind that a whole label names, though it be in the plural or have a word such as "statistic"."""
    if _SAMPLE.fullmatch(label):
        return "n"
    # Signs do not count in looking a label up, but "P (ES)" is not "pes", and the electrode Pz not "P>|z|".
    is_short = len(key(label)) < 4
    if is_short and (" (" in label or (label.isalpha() and label.lower().removesuffix("s") not in _SPELLED)):
        return None
    bare = _FILLER.sub("", label.strip())
    singular = re.sub(r"(?<=[A-Za-z]{2})s$|(?<=[A-Z])s$", "", bare)
    return kind_of(label) or kind_of(bare) or kind_of(singular) if key(label) else None


def is_statistic(label: str) -> bool:
    """Whether a label names statistics and nothing else, as "Median [Min, Max]" and "Crude OR" do."""
    return any(not each.rest or _OF_MODEL.fullmatch(each.rest) for each in templates(label))


@lru_cache(maxsize=20_000)
def templates(text: str) -> tuple[Template, ...]:
    """Each run of statistics that a text names, such as "mean (SD)" and "n (%)"."""
    if kind := label_kind(text):
        return (Template((Slot(kind, text, "", level_of(text)),)),)
    text = _ALTERNATIVES.sub("; ", _PLUS_MINUS.sub("±", text[:_LONGEST_NOTES]))
    runs: list[list[tuple[Slot, int, int]]] = []
    for slot, start, end, follows in _slots(text):
        last = runs[-1][-1][0] if runs else None
        if last and follows and _goes_on(last, slot):
            runs[-1].append((slot, start, end))
        elif slot.setting != "/":
            runs.append([(slot, start, end)])
    found = []
    for run in runs:
        rest = text
        for _, start, end in reversed(run):
            rest = rest[:start] + rest[end:]
        found.append(Template(tuple(slot for slot, _, _ in run), _tidied(rest)))
    return tuple(found)


def compound_templates(text: str) -> list[Template]:
    """Those of an estimate with more in its cell. Notes also name single statistics, to spell them out."""
    found = (each for each in templates(text) if len(each.slots) > 1 and each.slots[1].setting)
    return [each for each in found if each.slots[0].role in ("estimate", "count")]


def _slots(text: str) -> Iterator[tuple[Slot, int, int, bool]]:
    """Each statistic with its place, and whether only signs or a unit part it from the one before."""
    brackets: list[Setting] = []
    follows = False
    for piece in _PIECE.finditer(text):
        before, words = piece["before"], piece["words"].rstrip()
        for sign in re.findall(r"[()\[\]]", before):
            brackets = brackets[:-1] if sign in ")]" else [*brackets, "(" if sign == "(" else "["]
        setting: Setting = "±" if "±" in before else "/" if "/" in before else ["", *brackets][-1]
        follows = follows and (bool(brackets) or not re.search(r"[;:.]", before))
        # A single small letter after a variable's name is its unit, as in "Time (s)".
        is_unit = (setting or "," in before) and re.fullmatch("[a-moq-su-y]", words)
        if not is_unit and (found := _named(words, setting, text[piece.end() : piece.end() + 14])):
            kind, start, end = found
            label, at = words[start:end], piece.start("words")
            yield Slot(kind, label, setting, level_of(label)), at + start, at + end, follows and not start
            follows = True
        elif len(words.split()) > 2:
            follows = False


def _named(words: str, setting: Setting, after: str) -> tuple[str, int, int] | None:
    """The statistic that these words name, wholly or at either end, and where."""
    if (number := _NUMBER_OF.search(words)) and re.match(r"(?i)[(\[/] ?(?:and )?(?:%|percent|total)", after):
        return "count", number.start(), len(words)
    if setting == "/" and re.fullmatch(r"(?i)total(?: no\.?| n)?", words):
        return "total", 0, len(words)
    if kind := label_kind(words):
        return kind, 0, len(words)
    starts = [found.start() for found in re.finditer(r"(?<=\s)\S", words)]
    for start in starts[-_MOST_WORDS:]:
        kind, label = label_kind(words[start:]), words[start:]
        is_object = re.search(r"\b(?:an?|of|per|one) $", words[:start])
        if kind in _AMONG_WORDS and label not in _ORDINARY and not is_object:
            return kind, start, len(words)
    for start in reversed(starts[:_MOST_WORDS]):
        kind, label = label_kind(words[: start - 1]), words[: start - 1]
        if kind in _LEADING and label not in _ORDINARY and label not in ("M", "R", "r"):
            return kind, 0, len(label)
    return ("percent", 0, 1) if words.startswith("%") else None


def _goes_on(last: Slot, slot: Slot) -> bool:
    """Whether a statistic belongs in one cell with the one before it."""
    if slot.setting in ("±", "/"):
        return slot.setting == "±" or slot.role != "test"
    if last.kind == "percent" and last.setting:
        return False
    qualifies = slot.role in ("spread", "pair", "limit", "p", "df", "test")
    return qualifies or (bool(slot.setting) and slot.kind in ("percent", "n", "count", "median"))


def _tidied(rest: str) -> str:
    """A label from which words were cut, without the signs that are left over."""
    for _ in range(2):
        rest = re.sub(r"[(\[][\s,;±/–-]*[)\]]", " ", rest)
    return re.sub(r"\s+(?=[,)])|(?<=\s)\s+", "", rest).strip(" ,;:±/—–-")


def bracket_contents(text: str) -> dict[Setting, Slot]:
    """What a caption or notes say is in round and in square brackets."""
    said: dict[Setting, Slot] = {}
    for sentence in re.split(r"(?<=[a-z)]{2})[.;] ", text[:_LONGEST_NOTES]):
        done = 0
        for found in _BRACKETS.finditer(sentence):
            before, after = _within(sentence[done : found.start()]), _within(sentence[found.end() :])
            # "Values in brackets are SEs", or else "SEs in brackets".
            slots = after if after and (found["verb"] or not before) else before[::-1]
            if slots and (found["verb"] or found["within"]):
                said.setdefault("(" if found["round"] else "[", slots[0])
            done = found.end()
    # "Means and standard deviations" leaves no doubt which is in brackets.
    paired = _PAIRED.search(text[:_LONGEST_NOTES].partition(". ")[0])
    named = [each for each in _within(paired[1]) if each.role in ("spread", "pair")] if paired else []
    return said or ({"(": named[0]} if len(named) == 1 else {})


def _within(text: str) -> list[Slot]:
    """The statistics that a stretch of prose names, of those that are printed in brackets."""
    words = re.findall(r"[^\s,;:()]+", text)[-40:]
    slots, at = [], 0
    while at < len(words):
        phrases = (" ".join(words[at : at + count]).rstrip(".") for count in range(_MOST_WORDS, 0, -1))
        label = next((each for each in phrases if label_kind(each) in _IN_BRACKETS), "")
        if label and label not in (*_ORDINARY, "observations"):
            slots.append(Slot(label_kind(label), label, "(", level_of(label)))
        at += max(len(label.split()), 1)
    return slots
