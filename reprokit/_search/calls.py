"""The models that a document's code fits, in R, Python, SAS, SPSS or Stata. It is parsed, and never run."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from .code import NAME, argument, without_owners

_MOST_CALLS = 300
_LEFT = re.compile(
    rf"(?:cbind\s*\((?P<bound>(?:[^()]|\([^()]*\))*)\)|(?P<summed>(?:{NAME}(?:\([^()]*\))?\s*\+\s*)*{NAME}(?:\([^()]*\))?))\s*$"
)
_RANDOM = re.compile(r"\+\s*(?:Error\s*\(.*|\([^()]*\|[^()]*\))|\|.*", re.DOTALL)
_SAS = re.compile(r"\bmodel\s+([^=;/~\n]{1,400})=([^;/=]{0,400})(?:/[^;]{0,200})?;", re.IGNORECASE)
_CLASS = re.compile(r"\bclass\s+([^;]{1,200});", re.IGNORECASE)
_STATA = re.compile(r"^[ \t.]{0,8}(manova|anova|mvreg|regress|reg|oneway)[ \t]+([^,\n]{1,400})", re.MULTILINE)
_SPSS = re.compile(r"\b(?:GLM|UNIANOVA|MANOVA|ONEWAY)\s+(?:VARIABLES\s*=)?([^/]{1,600}?)(?:/|\.\s*\n)")
_SPSS_REGRESSION = re.compile(
    r"/DEPENDENT[\s=]+(\S{1,80})((?>\s*/METHOD[\s=]+ENTER[^/]{1,400}?(?=/|\.\s*\n))+)"
)
_SPSS_DESIGN = re.compile(r"/DESIGN[\s=]+([^/]{1,400}?)(?:/|\.\s*\n)")


@dataclass(frozen=True)
class ModelCall:
    """``right`` is in R's syntax, with the document's names. ``type`` is the program's sums of squares."""

    at: int
    responses: tuple[str, ...]
    right: str
    type: int = 2


def calls_in(text: str) -> list[ModelCall]:
    found = (_formulas(text), _sas(text), _stata(text), _spss(text))
    return [call for calls in found for call in islice(calls, _MOST_CALLS)]


def _formulas(text: str) -> Iterator[ModelCall]:
    for tilde in islice(re.finditer(r"[~∼˜]", text), 5 * _MOST_CALLS):
        left = _LEFT.search(without_owners(text[max(tilde.start() - 300, 0) : tilde.start()]))
        right = re.split("['\"]", without_owners(argument(text, tilde.end())))[0]
        right = re.sub(
            r"\b(?:C|as\.factor|ordered)\(([^(),]*)[^()]*\)", r"factor(\1)", _RANDOM.sub("", right)
        )
        if left and right.strip():
            names = re.split(r",(?![^(]*\))", left["bound"]) if left["bound"] else left["summed"].split("+")
            yield ModelCall(tilde.start(), tuple(name.strip() for name in names), " ".join(right.split()))


def _names(text: str) -> tuple[str, ...]:
    """With SAS's numbered ranges, as in x1-x4, spelled out."""

    def spelled(match: re.Match[str]) -> str:
        return " ".join(f"{match[1]}{k}" for k in range(int(match[2]), min(int(match[3]), 200) + 1))

    return tuple(
        re.sub(r"\b([A-Za-z_]+)([0-9]{1,3})-\1([0-9]{1,3})\b", spelled, text).replace(",", " ").split()
    )


def _sum(effects: str, factors: set[str] | None) -> str:
    """Effects that stand side by side, with ``|`` or ``##`` for all crossings and ``*`` or ``#`` for one.

    Without a list of ``factors``, all are factors but those that Stata's ``c.`` marks.
    """

    def marked(match: re.Match[str]) -> str:
        prefix, name = match[1] or "", match[2]
        factor = prefix.startswith("i") or (prefix != "c." and (factors is None or name.lower() in factors))
        return f"factor({name})" if factor else name

    terms = _names(re.sub(r"\s*([|*#]+)\s*", r"\1", re.sub(r"\s*\((\w+)\)", r"*\1", effects)))
    crossed = " + ".join(re.sub(r"##|\|", " * ", re.sub(r"\*|(?<!#)#(?!#)", ":", term)) for term in terms)
    return re.sub(r"(?<![\w.])(c\.|i(?:b[0-9]+)?\.)?([^\W\d][\w.]*)", marked, crossed) or "1"


def _sas(text: str) -> Iterator[ModelCall]:
    for match in _SAS.finditer(text):
        step = re.split(r"(?i)\bproc\s", text[max(match.start() - 1_000, 0) : match.start()])[-1]
        factors = {name.lower() for names in _CLASS.findall(step) for name in _names(names)}
        yield ModelCall(match.start(), _names(match[1]), _sum(match[2], factors), 3)


def _stata(text: str) -> Iterator[ModelCall]:
    for match in _STATA.finditer(text):
        words = re.split(r"\s(?:if|in)\s", match[2])[0].replace("/", " ")
        left, _, right = words.partition("=" if "=" in words else " ")
        yield ModelCall(match.end(), _names(left), _sum(right, set() if "reg" in match[1] else None), 3)


def _spss(text: str) -> Iterator[ModelCall]:
    for match in _SPSS.finditer(text):
        lists, _, covariates = " ".join(re.sub(r"\([0-9, ]*\)", " ", match[1]).split()).partition(" WITH ")
        left, _, by = lists.partition(" BY ")
        command = re.split(r"(?<=\.)\s*\n", text[match.end() - 1 : match.end() + 1_500])[0]
        design = _SPSS_DESIGN.search(f"{command}\n")
        effects = re.sub(r"\s+BY\s+", "*", design[1]) if design else f"{covariates} {'|'.join(_names(by))}"
        yield ModelCall(match.start(), _names(left), _sum(effects, {name.lower() for name in _names(by)}), 3)
    for match in _SPSS_REGRESSION.finditer(text):
        blocks = re.split(r"/METHOD[\s=]+ENTER", match[2])[1:]
        for count in range(1, len(blocks) + 1):
            yield ModelCall(match.start(), (match[1],), _sum(" ".join(blocks[:count]), set()))
