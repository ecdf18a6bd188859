"""What a table as a whole holds: a model in each column, a matrix of correlations, means, or data."""

from __future__ import annotations

import re

from .grid import Grid
from .wording import FIT, is_statistic, templates

_ESTIMATES = {
    "mean": r"\bmeans\b|\b(?:mean|average)\b(?! (?:differences?|squares?|marginal|treatment))",
    "median": r"\bmedians?\b",
    "percent": r"\bpercent(?:ages?)?\b(?! level| points?)",
    "r": r"\b(?:inter)?correlations?\b",
    "or": r"\bodds ratios?\b",
    "hr": r"\bhazard ratios?\b",
    "rr": r"\b(?:risk|rate) ratios?\b|\brelative risks?\b",
    "beta": r"\bstandardi[sz]ed (?:beta |regression )?(?:coefficients|estimates|betas)",
}
_LEAST_DATA_ROWS = 4
_OF_RESULTS = {"test", "p", "df", "spread", "effect", "pair"}
_OF_VALUES = re.compile(
    r"(?i)\b(?:values|data|entries|numbers|cells) (?:\w+ )?(?:are|show|represent|report)\b[^.;(]*"
)
_CONSTANT = re.compile(r"(?i)\(?(?:constant|intercept|_cons)\)?$")
_MODELS = re.compile(r"(?i)regress|\bOLS\b|\blogit|\bprobit|dependent variable|coefficients|fixed[- ]effects")
_DESCRIPTIVE = re.compile(r"(?i)descriptive|summary stat|balance|\bmeans\b|correlation|baseline char")
_MODEL_HEAD = re.compile(r"(?i)\([0-9]+\)|model ?[0-9]+\b")
_ITEM = re.compile(r"\(?(?P<number>[0-9]{1,2})(?:[.)] ?| )(?P<name>\D.*)")
_UP_TO_ONE = re.compile(r"[(\[]?[-−–]?(?:0?\.[0-9]|1(?:\.0+)?(?![.0-9]))")


def _named_in(text: str) -> list[str]:
    found = ((re.search(pattern, text, re.IGNORECASE), kind) for kind, pattern in _ESTIMATES.items())
    return [kind for _, kind in sorted((match.start(), kind) for match, kind in found if match)]


def estimates(grid: Grid) -> list[str]:
    """The kinds of estimate that its caption or notes say that it holds, in the order that they name them."""
    said = _OF_VALUES.search(f"{grid.caption}. {grid.notes}")
    return (_named_in(said[0]) if said else []) or _named_in(grid.caption.partition(". ")[0])


def coefficient(grid: Grid) -> str | None:
    """The kind of the estimates in a table of models, or None if its words name several."""
    text = f"{grid.caption}. {grid.notes}"
    kinds = [kind for kind in _named_in(text) if kind in ("or", "hr", "rr", "beta")]
    if kinds:
        return kinds[0] if len(kinds) == 1 else None
    return None if "xponentiated" in text else "b"


def is_of_models(grid: Grid) -> bool:
    """Whether each column is a model: its estimates have brackets or stars, and its foot or words say so."""
    stacks = [stack for row in grid.rows[:1] for stack in row.heads[1:] if stack]
    if 2 * sum(is_statistic(stack[0].name) for stack in stacks) > len(stacks):
        return False
    values = [cell.value for row in grid.rows for cell in row.cells.values() if cell.value]
    has_stars = any(value.mark for value in values)
    if not has_stars and not any(part.setting in ("(", "[") for value in values for part in value.parts):
        return False
    own = [row.labels[0] for row in grid.rows if row.labels]
    if any(_CONSTANT.match(label.text) or label.kind in FIT - {"n"} for label in own):
        return True
    heads = [label.text for stack in stacks for label in stack]
    has_errors = bool(re.search("(?i)standard errors", grid.notes))
    is_numbered = (has_stars or has_errors) and any(map(_MODEL_HEAD.match, heads))
    is_said = bool(_MODELS.search(" ".join([grid.caption, grid.notes, *heads])))
    return (is_numbered or is_said) and not _DESCRIPTIVE.search(grid.caption)


def lists_data(grid: Grid) -> bool:
    """Whether it only shows rows of the data: they are unlabelled or numbered, under names of variables."""
    if grid.label or len(grid.rows) < _LEAST_DATA_ROWS or grid.corner.lower() not in ("", "obs", "id"):
        return False
    numbers = [" ".join(label.text for label in row.labels) for row in grid.rows]
    is_numbered = any(numbers == [str(k + start) for k in range(len(numbers))] for start in (0, 1))
    heads = [stack[0].name for stack in grid.rows[0].heads if stack]
    roles = {slot.role for head in heads for each in templates(head) for slot in each.slots}
    are_names = len(heads) > 1 and all(head[:1].isalpha() for head in heads) and not roles & _OF_RESULTS
    # skimr's summaries call their quantiles p25 and p100.
    are_names = are_names and not {"p0", "p25", "p75", "p100"}.intersection(heads)
    return are_names and (is_numbered or not any(numbers)) and sum(map(is_statistic, heads)) < len(heads)


def item_name(label: str) -> str:
    """A variable's name without its number in a matrix, as in "2. Liking"."""
    found = _ITEM.fullmatch(label)
    return found["name"] if found else label


def correlated(grid: Grid) -> dict[int, str]:
    """The columns of a matrix of correlations, each with the variable for which its head stands."""
    names = {item_name(label): item_name(label) for label in grid.names}
    names |= {found["number"]: found["name"] for label in grid.names if (found := _ITEM.fullmatch(label))}
    heads = {j: stack[0].text for row in grid.rows[:1] for j, stack in enumerate(row.heads) if stack}
    keys = {
        j: item_name(head) if item_name(head) in names else head.strip("().") for j, head in heads.items()
    }
    columns = {j: names[key] for j, key in keys.items() if key in names}
    said = estimates(grid)
    if len(columns) < 2 or "r" in said:
        return columns if len(columns) > 1 else {}
    cells = [row.cells.get(j) for row in grid.rows for j in columns]
    values = [cell.text for cell in cells if cell and cell.value]
    is_triangle = 0 < len(values) < len(cells) and all(map(_UP_TO_ONE.match, values))
    return (
        columns if is_triangle and not re.search(r"(?i)covarian|p[- ]values|distance", grid.caption) else {}
    )
