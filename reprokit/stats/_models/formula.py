"""The parts of a formula that a linear model does not have: its outcome, strata, offset and random effects.

They are cut out of the text, and what remains goes to the linear model's parser. Nothing is evaluated.
"""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from ..._core.errors import StatsError
from .._linear.formula import Formula, Term, parse_formula
from .._linear.tokens import MAX_FORMULA_LENGTH

Extra: TypeAlias = Literal["Surv", "cbind", "strata", "offset", "random"]

_NAME = r"(?:`[^`]+`|[\w.]+)"
_EVENT = rf"""(?P<column>{_NAME})(?:\s*==\s*(?P<value>"[^"]*"|'[^']*'|-?[0-9]+(?:\.[0-9]+)?))?"""
_OUTCOMES = {
    "": rf"(?P<factor>(?:as\.)?factor\(\s*)?{_EVENT}(?(factor)\s*\))",
    "cbind": rf"cbind\(\s*(?P<column>{_NAME})\s*,\s*(?P<other>{_NAME})(?P<total>\s*-\s*(?P=column))?\s*\)",
    "Surv": rf"Surv\(\s*(?:time\s*=\s*)?(?P<other>{_NAME})\s*,\s*(?:event\s*=\s*)?{_EVENT}\s*\)",
}
_PIECE = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'|\|\||.""", re.DOTALL)
_CALL = re.compile(r"\s*(strata|offset|cluster)?\s*\((.*)\)\s*", re.DOTALL)
_OWNERS = {"strata": "survival", "offset": "glm or mixed", "random": "mixed"}


@dataclass(frozen=True)
class Outcome:
    """The left side: a column, or the event that it ``equals`` a value.

    ``other`` is the time in Surv(). In cbind() it holds the failures, or the trials if it is their ``total``.
    """

    column: str
    equals: str | float | None = None
    as_factor: bool = False
    other: str | None = None
    total: bool = False

    @property
    def columns(self) -> list[str]:
        return [self.column] if self.other is None else [self.column, self.other]


@dataclass(frozen=True)
class Offset:
    column: str
    log: bool


@dataclass(frozen=True)
class RandomTerm:
    """Correlated ``effects`` that vary among the combinations of the ``groups`` columns."""

    effects: Formula
    groups: tuple[str, ...]

    @property
    def grouping(self) -> str:
        return ":".join(self.groups)


@dataclass(frozen=True)
class ModelFormula:
    outcome: Outcome
    fixed: Formula
    strata: tuple[str, ...] = ()
    offsets: tuple[Offset, ...] = ()
    random: tuple[RandomTerm, ...] = ()


@dataclass
class _Names:
    """The columns as the parser asks for them. Any response stands for the outcome's columns."""

    source: Any
    outcome: Sequence[str]
    hidden: set[str] = field(default_factory=set)

    def column(self, name: str, option: str) -> str:
        return self.source.column(name, option)

    def columns(self) -> list[str]:
        return [name for name in self.source.columns() if name not in self.hidden]

    def members(self, name: str) -> Sequence[str]:
        return self.outcome

    def parse(self, right: str, start: int) -> Formula:
        """Parse a right side that begins at ``start`` in the user's text, which an error then points into."""
        return parse_formula(f"{'y~':<{start}}{right if right.strip() else 1}", self)


def parse_model(
    text: str,
    source: Any,
    extras: Collection[Extra],
    *,
    offset: str | None = None,
    hidden: Sequence[str] = (),
) -> ModelFormula:
    """``extras`` are the parts that the method allows. A dot does not stand for the ``hidden`` columns."""
    if not isinstance(text, str) or len(text) > MAX_FORMULA_LENGTH:
        raise _fault(f"it must be text of at most {MAX_FORMULA_LENGTH:,} characters.")
    text = unicodedata.normalize("NFC", text)
    sides = list(_split(text, "~"))
    if len(sides) != 2 or not sides[1][1].strip():
        raise _fault("write the outcome, then one ~, then the terms, or 1 if there are none.")
    (_, left), (start, right) = sides
    outcome = _outcome(left.strip(), source, extras)
    names = _Names(source, outcome.columns, set(hidden))
    strata: list[str] = []
    offsets = [] if offset is None else [_offset(offset, source, "offset")]
    random: list[RandomTerm] = []
    rest = list(right)
    for at, term in _split(right, "+"):
        kind, inner = _special(term)
        if kind is None:
            continue
        if kind == "cluster":
            raise _fault("name the clusters' column with the option 'cluster'.")
        if kind not in extras:
            raise _fault(f"'{term.strip()[:60]}' is a term of the method {_OWNERS[kind]}.")
        if kind == "strata":
            strata += [_column(name, source) for _, name in _split(inner, ",")]
        elif kind == "offset":
            offsets.append(_offset(inner, source, "formula"))
        else:
            random += _random_terms(inner, start + at + term.index("(") + 1, names)
        # Blanks take the place of the term and its plus sign, so that every other term keeps its position.
        cut = slice(max(at - 1, 0), at + len(term))
        rest[cut] = " " * len(rest[cut])
    names.hidden |= {
        *strata,
        *(each.column for each in offsets),
        *(g for each in random for g in each.groups),
    }
    fixed = replace(names.parse("".join(rest), start), text=" ".join(text.split()))
    return ModelFormula(outcome, fixed, tuple(dict.fromkeys(strata)), tuple(offsets), tuple(random))


def _fault(message: str, option: str = "formula") -> StatsError:
    return StatsError(f"{option}: {message}", option=option)


def _split(text: str, *marks: str) -> Iterator[tuple[int, str]]:
    """The pieces between the marks that are outside brackets and quotes, each with its position."""
    depth = start = 0
    for piece in _PIECE.finditer(text):
        depth += (piece[0] == "(") - (piece[0] == ")")
        if piece[0] in marks and not depth:
            yield start, text[start : piece.start()]
            start = piece.end()
    yield start, text[start:]


def _column(text: str, source: Any, option: str = "formula") -> str:
    if not re.fullmatch(_NAME, text.strip()):
        raise _fault(
            f"'{text.strip()[:60]}' must be the name of a column. Compute a new one under the data set's "
            "'derive'.",
            option,
        )
    return source.column(text.strip().strip("`"), option)


def _outcome(left: str, source: Any, extras: Collection[Extra]) -> Outcome:
    forms = ["Surv"] if "Surv" in extras else ["", "cbind"] if "cbind" in extras else [""]
    match = next(filter(None, (re.fullmatch(_OUTCOMES[form], left) for form in forms)), None)
    if match is None and "Surv" in extras:
        raise _fault(
            "the left side must be Surv(time, status), or name the event as in Surv(time, status == 2). "
            "Delayed entry and interval censoring are not supported."
        )
    if match is None:
        raise _fault(
            "the left side must be a column, an event such as y == 'yes', or cbind(successes, failures). "
            "Compute any other outcome under the data set's 'derive'."
        )
    found = match.groupdict()
    value = found.get("value")
    outcome = Outcome(
        _column(found["column"], source),
        None if value is None else value[1:-1] if value[0] in "\"'" else float(value),
        bool(found.get("factor")),
        _column(found["other"], source) if found.get("other") else None,
        bool(found.get("total")),
    )
    if outcome.other == outcome.column:
        raise _fault(f"the left side has '{outcome.column}' twice.")
    return outcome


def _special(term: str) -> tuple[str | None, str]:
    """The kind of a term that is not the linear model's, and the text in its brackets."""
    match = _CALL.fullmatch(term)
    if not match:
        return None, ""
    depths = itertools.accumulate((piece == "(") - (piece == ")") for piece in _PIECE.findall(match[2]))
    if min(depths, default=0) < 0:
        return None, ""
    return match[1] or ("random" if len(list(_split(match[2], "|", "||"))) == 2 else None), match[2]


def _offset(text: str, source: Any, option: str) -> Offset:
    logged = re.fullmatch(r"\s*log\((.*)\)\s*", str(text))
    name = logged[1] if logged else str(text)
    column = _column(name, source) if option == "formula" else source.column(name.strip("` "), option)
    return Offset(column, bool(logged))


def _random_terms(inner: str, start: int, names: _Names) -> Iterator[RandomTerm]:
    """As in lme4, (x || g) is (1 | g) + (0 + x | g), and (1 | a/b) is (1 | a:b) + (1 | a)."""
    (_, left), (at, right) = _split(inner, "|", "||")
    effects, groupings = names.parse(left, start), names.parse(right, start + at)
    if not left.strip() or not groupings.variables or effects.dotted or groupings.dotted:
        raise _fault(f"'({inner[:60]})' must name its effects and its groups, as in (1 + x | subject).")
    blocks = [effects] if at == len(left) + 1 else [_alone(effects, term) for term in effects.terms]
    for grouping in reversed(groupings.terms[groupings.intercept :]):
        yield from (RandomTerm(block, tuple(v.column for v in grouping.variables)) for block in blocks)


def _alone(formula: Formula, term: Term) -> Formula:
    return replace(formula, variables=term.variables, terms=(term,))
