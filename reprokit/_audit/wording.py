"""A cell's name for a reader: "sodium, T² interval, lower" for ``intervals.t2[2, 1]``."""

from __future__ import annotations

import re

from .._declare.quantity import declaration_of, filled
from .._declare.view import View
from .reference import Reference

BOUNDS = "bounds"

_PEOPLE = (
    "Bartlett|Bonferroni|Box|Fisher|Greenhouse|Holm|Hotelling|Huynh|Kaiser|Lawley|Levene|Mahalanobis|"
    "Mardia|Pearson|Pillai|Shapiro|Spearman|Tukey|Wald|Welch|Wilks"
)
_COMMON_WORD = re.compile(rf"(?!(?:{_PEOPLE})\b)[A-Z][a-z][a-z0-9-]*(?![\w'’-]| and [A-Z])")
# What follows a comma or a colon is an aside, unless the description opens with its condition.
_ASIDE = re.compile(r"^With [^,:]*[,:] |[,:;] (?![^()]*\)).*")
# The first noun phrase, which ends at a preposition, a conjunction or a symbol.
_HEAD = re.compile(r"(.*?[a-z]+)(?= (?:of|for|in|on|at|from|with|to|by|between|within|that|behind)\b|$)")
_PLURAL = re.compile(r"(?<=[a-z][a-z][^suia])(?<!ie)s$")
# A description speaks of every group, and a cell is of the one that its names give.
_EVERY = re.compile(r"\b(?:each|the( group| pair)s)\b")


def lower_first(text: str) -> str:
    """A description as it stands within a sentence. A symbol or a person's name keeps its capital."""
    return text[0].lower() + text[1:] if _COMMON_WORD.match(text) else text


def in_words(cell: Reference, view: View) -> str:
    """The user's names for the cell come first, then what it is, and last its number or its bound."""
    declared, placeholders = declaration_of(cell.name, view.quantities)
    axes = view.quantity(cell.name).axes
    names: list[str] = []
    last: list[str] = []
    for dimension, index in enumerate(cell.index):
        axis = axes[dimension] if dimension < len(axes) else ""
        labels = view.result.axes.get(axis, ())
        if index < len(labels) and (labels[0], labels[-1]) != ("1", str(len(labels))):
            (last if axis == BOUNDS else names).append(labels[index])
        else:
            numbers = view.numbering.get(axis, ())
            last.append(f"no. {numbers[index] if index < len(numbers) else index + 1}")
    what = lower_first(_ASIDE.sub("", declared.description)) or declared.label
    if declared.kind != "df" and declared.role == "count":
        what = _counted(what)
    elif declared.kind != "df" and cell.index:
        what = _singular(what)
    if cell.index:
        what = _EVERY.sub(r"that\1", what)
    if "that group" in what and len(last) == 1 and last[0].startswith("no. "):
        what = what.replace("that group", f"group {last.pop().removeprefix('no. ')}")
    if names and len(set(axes)) == 1:
        names = [" and ".join(dict.fromkeys(names))]
    return ", ".join([*names, filled(what, placeholders), *last])


def _counted(description: str) -> str:
    """A count that is described by what it counts, such as "rows at risk", is their number."""
    head = _HEAD.match(description)
    is_bare = head and _PLURAL.search(head[1]) and not head[1].endswith("counts")
    return f"number of {description}" if is_bare else description


def _singular(description: str) -> str:
    """What one cell of "T² intervals" or of "covariance matrix" is."""
    head = _HEAD.match(description)
    if head is None or " and " in head[1]:
        return description
    rest = description[head.end() :]
    if not rest and (shorter := re.sub(r" (matrix|vector)$", "", head[1])) != head[1]:
        return shorter
    return _PLURAL.sub("", re.sub(r"(?<=[lt])ies$", "y", head[1])) + rest
