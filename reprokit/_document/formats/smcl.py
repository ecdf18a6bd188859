"""Stata's logs in SMCL, laid out as its viewer shows them."""

from __future__ import annotations

import re

from . import limits
from .flow import Flow
from .traced import Traced, join

_PART = re.compile(r'\{([^\s{}:]{1,20}) ?((?:"[^"\n]{0,300}"|[^{}:"\n]){0,300})([:}])|\}|[^{}]+|\{')
_CHARACTERS = {"|": "|", "-": "-", "+": "+", "-(": "{", ")-": "}", "S|": "$", "'g": "`", "TT": "-", "BT": "-"}
_CHARACTERS |= dict.fromkeys(("TLC", "TRC", "BLC", "BRC"), "+") | {"LT": "|", "RT": "|"}
_WIDTH = 79


def read_smcl(source: Traced, flow: Flow) -> None:
    lines: list[Traced] = []
    continued: list[Traced] = []
    length = 0
    for line in source.sub(re.compile("\r"), "").split("\n"):
        continued.append(line[:-5] if line.text.endswith("{...}") else line)
        if not line.text.endswith("{...}"):
            lines.append(_laid_out(join(continued)))
            continued = []
            length += len(lines[-1])
            limits.check_characters(length)
    flow.lines(join([*lines, _laid_out(join(continued))], "\n"))


def _laid_out(line: Traced) -> Traced:
    pieces: list[Traced | str] = []
    width = 0
    # For each directive whose text is still open: its name and number, and where its text starts.
    opened: list[tuple[str, int, int, int]] = []
    for found in _PART.finditer(line.text):
        name, argument = found[1], (found[2] or "").strip()
        number = int(argument) if re.fullmatch("[0-9]{1,3}", argument) else 0
        piece: Traced | str = ""
        if found[3] == ":":
            opened.append((name, number, len(pieces), width))
            limits.check_nesting(len(opened))
        elif name:
            piece = _directive(name, argument, number, width)
        elif found[0] == "}" and opened:
            name, number, first, start = opened.pop()
            spare = max(0, (number or _WIDTH) - (width - start))
            before = {"ralign": spare, "right": spare, "center": spare // 2, "rcenter": spare // 2}.get(
                name, 0
            )
            pieces[first] = " " * before
            width += before
            piece = " " * (spare - before) if number and name in ("lalign", "center", "rcenter") else ""
            if name == "dup" and width - start == 1:
                piece = join(pieces[first:]).text * (number - 1)
        else:
            piece = line[found.start() : found.end()]
        pieces.append(piece)
        width += len(piece)
        limits.check_characters(width)
    return join(pieces)


def _directive(name: str, argument: str, number: int, width: int) -> str:
    if name in ("c", "char"):
        return _CHARACTERS.get(argument, chr(number) if number >= 32 else " ")
    if name in ("hline", ".-"):
        return "-" * (number or max(0, _WIDTH - width))
    if name == "col":
        return " " * (number - 1 - width)
    return " " * number if name == "space" else ""
