"""Python values as R source, in ASCII so that every locale reads them alike."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

_RESERVED = {"if", "else", "repeat", "while", "function", "for", "in", "next", "break", "TRUE", "FALSE"}
_RESERVED |= {"NULL", "Inf", "NaN", "NA", "NA_integer_", "NA_real_", "NA_character_", "NA_complex_"}
_WIDTH = 88


class Code(str):
    """R source that we wrote. Any other text that reaches a script is quoted."""


def literal(value: Any) -> Code:
    """A list is ``c(...)``, a list of lists a matrix, and a mapping a named vector or named rows."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Code):
        return value
    if isinstance(value, str):
        return Code(f'"{"".join(map(_escaped, value))}"')
    if value is None or isinstance(value, bool):
        return Code({None: "NULL", True: "TRUE", False: "FALSE"}[value])
    if isinstance(value, int | float | Decimal):
        return Code(_number(value))
    if not isinstance(value, Mapping | Sequence):
        raise TypeError(f"{value!r} has no R literal")
    items = list(value.values() if isinstance(value, Mapping) else value)
    rows = bool(items) and isinstance(items[0], list | tuple | np.ndarray)
    parts = [literal(item) for item in items]
    if not isinstance(value, Mapping) or not items:
        return parts[0] if len(parts) == 1 and not rows else call("rbind" if rows else "c", *parts)
    if all(map(is_syntactic, value)) and not {"recursive", "use.names", "deparse.level"} & set(value):
        return call(
            "rbind" if rows else "c", *(Code(f"{k} = {v}") for k, v in zip(value, parts, strict=True))
        )
    # As arguments' names, texts would be converted to the locale's encoding.
    return call("`rownames<-`" if rows else "setNames", items, list(value))


def call(function: str, *arguments: Any, **named: Any) -> Code:
    """A call, on several lines if it is long. An underscore in an argument's name stands for a dot."""
    parts = [*map(literal, arguments), *(f"{k.replace('_', '.')} = {literal(v)}" for k, v in named.items())]
    if len(whole := f"{function}({', '.join(parts)})") <= _WIDTH and "\n" not in whole:
        return Code(whole)
    lines: list[str] = []
    for part in parts:
        if lines and len(lines[-1]) + len(part) < _WIDTH and "(" not in lines[-1] + part:
            lines[-1] += f", {part}"
        else:
            lines.append(part)
    body = ",\n".join(lines).replace("\n", "\n  ")
    return Code(f"{function}(\n  {body}\n)")


def comment(text: str) -> Code:
    """Text for one line of a comment."""
    return Code("".join(c if " " <= c <= "~" else _escaped(c) for c in " ".join(_unaccented(text).split())))


def is_syntactic(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z][A-Za-z0-9._]{0,200}", name)) and name not in _RESERVED


def symbols(names: Iterable[str], taken: Iterable[str] = ()) -> dict[str, Code]:
    """A distinct name that needs no quoting for each, much as R's ``make.names`` gives."""
    names, used = list(names), set(taken)
    found = {name: name for name in names if is_syntactic(name) and name not in used}
    used |= set(found)
    for name in (name for name in names if name not in found):
        stem = re.sub(r"[^A-Za-z0-9_]+", ".", _unaccented(name)).strip(".")[:60]
        candidate = stem = stem if is_syntactic(stem) else f"X{stem}"
        count = 0
        while candidate in used:
            count += 1
            candidate = f"{stem}.{count}"
        found[name] = candidate
        used.add(candidate)
    return {name: Code(found[name]) for name in names}


def _unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.replace("ß", "ss"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _number(value: float | Decimal) -> str:
    if isinstance(value, Decimal):
        return str(value).replace("E", "e").replace("Infinity", "Inf")
    if not math.isfinite(value):
        return "NA" if math.isnan(value) else "Inf" if value > 0 else "-Inf"
    return repr(value).removesuffix(".0")


def _escaped(character: str) -> str:
    point = ord(character)
    if character in '"\\':
        return f"\\{character}"
    if 32 <= point < 127:
        return character
    # R's strings can hold neither a null nor half of a surrogate pair.
    if point == 0 or 0xD800 <= point <= 0xDFFF:
        return "\\ufffd"
    return f"\\u{point:04x}" if point <= 0xFFFF else f"\\U{point:08x}"
