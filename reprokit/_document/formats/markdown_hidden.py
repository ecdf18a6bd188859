"""What the readers of Markdown do not see: comments, deletions, hidden blocks and silent chunks."""

from __future__ import annotations

import re

from .tex import NOT_ECHOED
from .traced import Traced, join

_SPECIAL = re.compile(
    r"(?P<fence>^[ >]{0,12}(?P<ticks>`{3,}|~{3,})(?P<info>[^`\n]*)$)|(?P<code>`[^`\n]{1,500}`|\\[<~{])"
    # A link's definition is never shown, so people write comments as such: [//]: # (comment)
    r"|(?P<definition>^ {0,3}\[(?!\^)[^\]\n]{1,300}\]: *"
    r"(?:(?:#|<>)(?:[ \n](?:\((?:[^()\n]|\n(?!\n)|\([^()\n]*\)){0,5000}+\)|[^\n]*))?"
    r"|\S+(?: +[\"'(][^\n]*[\"')])?) *$)"
    r"|(?P<division>^:{3,} *(?:\{[^}\n]*\.(?:hidden|notes|comment)\b[^}\n]*\}|\{\.content-hidden\}"
    r"|hidden|notes|comment) *$)"
    r"|(?P<span>\[[^\[\]\n]{0,2000}\]\{\.(?:hidden|content-hidden|(?:deletion|comment-start)[^}\n]*)\})"
    r"|(?P<opening><!--|\{--|\{>>|\{~~|\\iffalse\b)|(?P<sign>\{\+\+|\+\+\}|\{==|==\}|~~\})"
    r"|(?P<struck>(?<!~)~~(?=[^\s~])(?:[^~\n]|~(?!~)|\n(?!\n)){1,2000}+(?<!\s)~~)",
    re.MULTILINE,
)
# CriticMarkup's {--deleted--}, {>>comment<<} and {~~old~>new~~} count as accepted.
_CLOSINGS = {"<!--": "-->", "{--": "--}", "{>>": "<<}", "{~~": "~>", "\\iffalse": "\\fi"}
_NO_ECHO_AT_ALL = re.compile(r"opts_chunk\$set\([^)]{0,300}\becho ?= ?F")
_ECHO = re.compile(r"\becho ?[=:] ?(?:T|true)")
_DIVISION = re.compile(r"^:{3,}(?P<opens> *[^:\s])?", re.MULTILINE)


def without_hidden(source: Traced) -> Traced:
    text, kept, start, position = source.text, [], 0, 0
    is_silent = bool(_NO_ECHO_AT_ALL.search(text))
    absent: set[str] = set()
    while found := _SPECIAL.search(text, position):
        position = found.end()
        if found["fence"]:
            end = text.find(found["ticks"], position)
            position = len(text) if end < 0 else end + len(found["ticks"])
            options = "".join([found["info"], *re.findall(r"(?m)^#\|.*", text[found.end() : position])])
            is_chunk = re.match(r" ?\{[a-z]", found["info"])
            if not is_chunk or not (NOT_ECHOED.search(options) or (is_silent and not _ECHO.search(options))):
                continue
        elif found["opening"]:
            closing = _CLOSINGS[found["opening"]]
            end = -1 if closing in absent else text.find(closing, position)
            if end < 0:
                absent.add(closing)
                continue
            position = end + len(closing)
        elif found["division"]:
            position = _end_of_division(text, position)
        elif found["code"]:
            continue
        kept.append(source[start : found.start()])
        start = position
    return join([*kept, source[start:]]) if kept else source


def _end_of_division(text: str, start: int) -> int:
    depth = 1
    for fence in _DIVISION.finditer(text, start):
        depth += 1 if fence["opens"] else -1
        if not depth:
            return fence.end()
    return len(text)
