"""From the languages' functions to those of a spec, and from trees to a spec's expressions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

from .syntax import BINARY, COMPARISONS, NA, TRUE, UNARY, Node, Unreadable, call, chain, number, parse, text

if TYPE_CHECKING:
    from .flow import Flow

# What a function becomes: R code in which A, B and C are its arguments, or what a Python function returns.
Translations: TypeAlias = Mapping[str, str | Callable[[Node], Node]]

_PLAIN = re.compile(r"(?!(?:TRUE|FALSE|NA|and|or|not|in|if|for)$)[^\W\d_][\w.]*")
_ARGUMENTS = "ABC"
_template = cache(parse)


def quoted(column: str) -> str:
    return column if _PLAIN.fullmatch(column) else f"`{column}`"


def translated(node: Node, functions: Translations) -> Node:
    """One call, whose arguments are already translated."""
    rule = functions.get(node.text) if node.kind == "call" else None
    if rule is None or callable(rule):
        return rule(node) if rule else node
    template = _template(rule)
    if template.kind == "name" and rule not in _ARGUMENTS:
        return node._replace(text=rule)
    if any(each in rule for each in _ARGUMENTS[len(node.args) :] if re.search(rf"\b{each}\b", rule)):
        raise Unreadable
    return template.replaced(dict(zip(_ARGUMENTS, node.args, strict=False)))


def throughout(node: Node, functions: Translations, missing: str = "") -> Node:
    """A whole tree of a language that ignores case. Names that match ``missing`` are missing values."""
    if node.kind != "call":
        return NA if node.kind == "name" and re.fullmatch(missing, node.text, re.IGNORECASE) else node
    args = (throughout(arg, functions, missing) for arg in node.args)
    return translated(call(node.text.lower(), *args), functions)


def skipping_missing(function: str) -> Callable[[Node], Node]:
    return lambda node: call(function, *node.args, TRUE, labels=[""] * len(node.args) + ["na.rm"])


def any_missing(node: Node) -> Node:
    return chain("|", [call("is.na", arg) for arg in node.args])


def among(node: Node) -> Node:
    """Whether the first argument is one of the others."""
    return call("%in%", *node.args[:1], call("c", *node.args[1:]))


def surely(condition: Node) -> Node:
    """The condition, with false where it is missing."""
    return condition if _never_missing(condition) else call("%in%", condition, TRUE)


def _never_missing(node: Node) -> bool:
    if node.calls("&", "|", "!"):
        return all(map(_never_missing, node.args))
    return node.calls("%in%", "is.na", "complete.cases", "like") or node.text == "TRUE"


def first_that_holds(cases: Sequence[tuple[Node, Node]], otherwise: Node) -> Node:
    for condition, value in reversed(cases):
        always = condition.text == "TRUE"
        otherwise = value if always else call("ifelse", surely(condition), value, otherwise)
    return otherwise


def comparisons(missing_is: str) -> Translations:
    """Comparisons that always have an answer, since a missing value is ``>`` or ``<`` every number."""

    def compared(node: Node) -> Node:
        if len(node.args) != 2:
            raise Unreadable
        operator, (a, b) = node.text, node.args
        if a.kind in ("literal", "text"):
            operator, a, b = operator.translate({60: ">", 62: "<"}), b, a
        if operator == "!=":
            return call("!", compared(call("==", a, b)))
        absent, beyond = call("is.na", a), operator[0] == missing_is
        if b.text in ("NA", "") or (b.kind == "text" and b.text in (".", " ")):
            if operator == "==" or (beyond and "=" in operator):
                return absent
            return (
                call("!", absent)
                if not beyond and "=" not in operator
                else call("!", TRUE)
                if beyond
                else TRUE
            )
        if b.kind in ("literal", "text") and operator == "==":
            return call("%in%", a, b)
        plain = surely(call(operator, a, b))
        if b.kind in ("literal", "text"):
            return call("|", absent, plain) if beyond else plain
        pair = [absent, call("is.na", b)]
        return call("|", plain, chain("&", pair) if operator == "==" else pair[0 if beyond else 1])

    return dict.fromkeys(COMPARISONS, compared)


def globs(pattern: str) -> list[str]:
    """The wildcards that mean what a regular expression means, if it only lists words and anchors them."""
    group = re.fullmatch(r"(\^?)\(([^()]*)\)(\$?)", pattern)
    choices = [group[1] + each + group[3] for each in group[2].split("|")] if group else pattern.split("|")
    found = [f"*{each}*".removeprefix("*^").removesuffix("$*") for each in choices]
    found = [each.replace(".*", "*").replace("\\.", ".") for each in found]
    if any(re.search(r"[][\\(){}+?^$]", each) for each in found):
        raise Unreadable
    return found


def matching(names: Iterable[str], patterns: Sequence[str]) -> list[str]:
    return [each for each in names if any(fnmatchcase(each, pattern[:200]) for pattern in patterns)]


def plain(node: Node, flow: Flow) -> Node:
    """Without the calls that only the readers know.

    These are ``factor(x, levels...)``, ``rows(x, condition)``, ``like(x, wildcards...)``, and
    ``codes(x)``, which is R's number of a factor's level.
    """
    if node.kind == "text" and node.text in ("TRUE", "FALSE"):
        return number(node.text)  # Stata and SAS read a file's truth values as words, and reprokit does not.
    if node.kind != "call" or not node.args:
        return node
    first, *others = (plain(arg, flow) for arg in node.args)
    if node.text == "like":
        return chain("|", [_like(first, pattern.text) for pattern in others])
    if node.text == "codes":
        given = [level.text for level in node.args[0].args[1:]] if node.args[0].calls("factor") else None
        order = flow.order(first.text, given) if first.kind == "name" else []
        cases = [(call("%in%", first, constant(level)), number(k + 1)) for k, level in enumerate(order)]
        return first_that_holds(cases, NA) if cases else call("as.numeric", first)
    if node.text == "rows":
        return call("ifelse", *others, first, NA)
    return first if node.text == "factor" else node.over([first, *others])


def _like(subject: Node, wildcard: str) -> Node:
    if re.search(r"[*?]", inside := wildcard.strip("*")):
        raise Unreadable
    if wildcard.startswith("*") and wildcard.endswith("*"):
        return call("grepl", text(inside), subject, TRUE, labels=["", "", "fixed"])
    test = "endsWith" if wildcard.startswith("*") else "startsWith" if wildcard.endswith("*") else "%in%"
    return call(test, subject, text(inside))


def constant(level: str) -> Node:
    return number(level) if value_of(level) is not None else text(level)


def value_of(digits: str | None) -> float | None:
    """The number, if it is one, and without a point if it is whole."""
    if not digits or not re.fullmatch(r"-?(?:[0-9]{1,15}\.?[0-9]*|\.[0-9]+)", digits := digits.strip()):
        return None
    return int(value) if (value := float(digits)).is_integer() else value


def values_in(words: str) -> list[float]:
    """The numbers among some words."""
    return [value for value in map(value_of, words.split()) if value is not None]


def words_from(node: Node) -> list[str]:
    """The texts that a chain of ifelse can give."""
    if node.calls("ifelse"):
        return [each for branch in node.args[1:] for each in words_from(branch)]
    return [node.text] if node.kind == "text" else []


def written(node: Node, flow: Flow, power: int = 0) -> str:
    """The tree in a spec's syntax, in brackets if it binds less tightly than ``power``."""
    args = node.args
    if node.kind == "name":
        return quoted(flow.resolve(node.text))
    if node.kind == "text":
        return '"' + re.sub(r'(["\\])', r"\\\1", node.text) + '"'
    if node.kind == "literal":
        return f"({node.text})" if node.text[0] == "-" and power > UNARY["-"] else node.text
    if node.kind != "call":
        raise Unreadable
    if len(args) == 2 and node.text in BINARY:
        binds, space = BINARY[node.text], "" if node.text in ("^", ":") else " "
        left = written(args[0], flow, binds + 1 if node.text in ("^", *COMPARISONS) else binds)
        code = f"{left}{space}{node.text}{space}{written(args[1], flow, binds + 1)}"
    elif len(args) == 1 and node.text in UNARY:
        binds, code = UNARY[node.text], node.text + written(args[0], flow, UNARY["-"])
    else:
        labels = (f"{label} = " if label else "" for label in node.labels)
        return f"{node.text}({', '.join(a + written(b, flow) for a, b in zip(labels, args, strict=True))})"
    return f"({code})" if binds < power else code
