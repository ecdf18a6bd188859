"""The lines of a transcript, and the cells that are read from them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..._core.errors import Place, SpecError
from ..._spec.nodes import Node
from ..reference import Reference

MAX_LINE = 10_000

_KNITTED = re.compile(r"^\s*(##|#>) ?")
_PROMPT = re.compile(r"R?>(\s|$|[A-Za-z])")
_PRINTED_TEXT = re.compile(r'\[1\]\s+(".*")')
# A digit that is not part of a name such as V1, T.2 or T^2.
_FIGURE = re.compile(r"(?<![\w.^])\.?[0-9]")
_NUMBER = re.compile(r"[-+−<>]?[.,]?[0-9][0-9.,]*([eE][-+−]?[0-9]+)?")
_NOT_PRINTED = ("NA", "<NA>", "NaN", "~")


@dataclass(frozen=True)
class Line:
    text: str
    place: Place

    @property
    def words(self) -> list[str]:
        """R puts a space in ``< 2.2e-16``, which is one cell."""
        return re.sub(r"(?<!\S)([<>])\s+(?=[0-9.])", r"\1", self.text).split()

    @property
    def has_numbers(self) -> bool:
        return bool(_FIGURE.search(self.text))

    def not_understood(self, remedy: str) -> SpecError:
        shown = " ".join(self.text.split())[:80]
        return SpecError(f"this line of the transcript was not understood: '{shown}'. {remedy}", self.place)


@dataclass(frozen=True)
class Cell:
    """``decimals`` is how many the number is good to, where R is known to drop trailing zeros."""

    reference: Reference
    text: str
    place: Place
    decimals: int | None = None


def output_lines(node: Node) -> list[Line]:
    """The lines that R printed: no prompts, no blank lines, and none of knitr's comment marks."""
    if not isinstance(node.value, str):
        raise SpecError("a transcript is text. Paste it on the lines after '|'.", node.place)
    lines, typing = [], False
    for offset, raw in enumerate(node.value.split("\n"), 1):
        place = node.place
        if node.block and place.line is not None:
            place = Place(place.file, place.line + offset)
        if len(raw) > MAX_LINE:
            raise SpecError(f"a line of a transcript may have at most {MAX_LINE:,} characters.", place)
        text = _KNITTED.sub("", raw).strip()
        typing = bool(_PROMPT.match(text)) or (typing and text.startswith("+"))
        quoted = _PRINTED_TEXT.fullmatch(text)
        if text and not typing and not (quoted and not _FIGURE.search(quoted[1])):
            lines.append(Line(text, place))
    return lines


def is_cell(word: str) -> bool:
    return word in _NOT_PRINTED or bool(_NUMBER.fullmatch(word))


def is_printed(word: str) -> bool:
    return word not in _NOT_PRINTED


def trailing_cells(words: list[str]) -> int:
    """How many words at the end of a line are numbers."""
    return next((count for count, word in enumerate(reversed(words)) if not is_cell(word)), len(words))
