"""Place computed values in a spec's titles, Markdown and values."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._audit.reference import Reference, resolve
from .._core.errors import ReprokitError, SpecError
from .._core.text import listed, number, probability, unknown
from .._declare.blocks import PValue
from .._declare.view import View
from .._spec.model import Spec
from .._spec.nodes import Node
from .phrases import Phrase, Stretch, joined

MAX_PLACED = 400

_TOKEN = re.compile(
    r"""(?P<code>```.*?(?:```|\Z)|`[^`\n]*`)
    |(?P<doubled>\{\{|\}\})
    |\{(?P<name>[^{}\s][^{}\n]{0,200}?)(?::\.(?P<digits>[0-9]{1,2})(?P<style>[fg])|(?P<apa>:apa))?\}""",
    re.VERBOSE | re.DOTALL,
)


def place_values(
    node: Node | None,
    views: Mapping[str, View],
    own: str | None,
    faults: list[ReprokitError],
    *,
    is_markdown: bool = False,
) -> str:
    """The text with each ``{quantity}`` filled in. Code is left alone, and ``{{`` is a brace.

    ``own`` is the analysis whose quantities need no prefix.
    """
    stretches = _filled(node, views, own, faults)
    return "".join(f"*{text}*" if italic and is_markdown else text for text, italic in stretches).strip()


def named_values(spec: Spec, views: Mapping[str, View], faults: list[ReprokitError]) -> dict[str, Phrase]:
    """The spec's ``values``, filled in."""
    listed_values = spec.node.child("values") or spec.node
    nodes = {name: listed_values.child(name) for name in spec.front.values}
    return {name: joined(_filled(node, views, None, faults)) for name, node in nodes.items()}


def _filled(
    node: Node | None, views: Mapping[str, View], own: str | None, faults: list[ReprokitError]
) -> Iterator[Stretch]:
    if node is None or not isinstance(node.value, str):
        return
    text, end = node.value.rstrip(), 0
    for match in _TOKEN.finditer(text):
        yield Stretch(text[end : match.start()])
        end = match.end()
        if match["name"] is None:
            yield Stretch(match["code"] or match["doubled"][0])
            continue
        try:
            reference, view = _find(match["name"], views, own)
            if match["apa"]:
                from .apa import apa

                yield from apa(reference, view)
            else:
                yield Stretch(_value(match, reference, view))
        except SpecError as error:
            line = node.place.line
            if line and node.block:
                line += 1 + text.count("\n", 0, match.start())
            message = f"in {match[0]}: {error.message} For a brace itself, write two."
            faults.append(SpecError(message, replace(node.place, line=line)))
    yield Stretch(text[end:])


def _find(text: str, views: Mapping[str, View], own: str | None) -> tuple[Reference, View]:
    own = own or (next(iter(views)) if len(views) == 1 else None)
    prefixed = [name for name in views if text.startswith(f"{name}.")]
    if prefixed and not (own and text.partition("[")[0] in views[own].result):
        own = max(prefixed, key=len)
        text = text.removeprefix(f"{own}.")
    if own is None:
        raise SpecError(f"{unknown('analysis', text.partition('.')[0], views)} Write {{ANALYSIS.QUANTITY}}.")
    return resolve(text, views[own]), views[own]


def _value(match: re.Match[str], reference: Reference, view: View) -> str:
    value = reference.value(view)
    if np.size(value) > MAX_PLACED:
        raise SpecError(f"this has {np.size(value):,} values, too many for a sentence. Choose a cell.")
    role = view.quantity(reference.name).role
    if role == "rows" and np.ndim(value):
        return listed(value, MAX_PLACED) or "none"
    cell = view.cell(reference.name)
    if isinstance(cell, PValue) and np.ndim(cell.p) == 0 and match["style"] != "f":
        return probability(cell.p, cell.log10, int(match["digits"] or 4) or 1)
    return _written(value, match["style"], int(match["digits"] or 5))


def _written(value: Any, style: str | None, digits: int) -> str:
    if np.ndim(value):
        return f"({', '.join(_written(item, style, digits) for item in value)})"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str | None):
        return value or ""
    return f"{value:z.{digits}f}".replace("-", "−") if style == "f" else number(value, max(digits, 1))
