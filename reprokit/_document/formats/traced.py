"""Text whose every character remembers where it came from."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

ADDED = -1

_PLAIN = "0123456789+-−–"
_RAISED = str.maketrans(_PLAIN, "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")
# These stand above the line already, or mark a note, and read the same without a caret.
_MARKS = "*∗⁎†‡§′″'’°®™"


@dataclass(frozen=True, slots=True)
class Traced:
    """``origins`` has a number for each character, whose meaning is the format's, or ``ADDED``."""

    text: str = ""
    origins: Sequence[int] = ()

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, part: slice) -> Traced:
        return Traced(self.text[part], self.origins[part])

    def strip(self) -> Traced:
        end = len(self.text.rstrip())
        return self[end - len(self.text.strip()) : end]

    def split(self, separator: str) -> list[Traced]:
        pieces, start = [], 0
        for piece in self.text.split(separator):
            pieces.append(self[start : start + len(piece)])
            start += len(piece) + len(separator)
        return pieces

    def respelled(self, text: str) -> Traced:
        """Other characters in the place of these."""
        if len(text) == len(self):
            return Traced(text, self.origins)
        return at(text, self.origins[0] if self.origins else ADDED)

    def sub(self, pattern: re.Pattern[str], new: str | Callable[[re.Match[str]], str | Traced]) -> Traced:
        pieces, start = [], 0
        for found in pattern.finditer(self.text):
            text = new if isinstance(new, str) else new(found)
            old = self[found.start() : found.end()]
            pieces += [self[start : found.start()], old.respelled(text) if isinstance(text, str) else text]
            start = found.end()
        return join([*pieces, self[start:]]) if pieces else self


def at(text: str, origin: int = ADDED) -> Traced:
    """Characters that all have one origin."""
    return Traced(text, [origin] * len(text))


def counted(text: str, start: int = 0) -> Traced:
    """Characters whose origins count up from ``start``."""
    return Traced(text, range(start, start + len(text)))


def join(pieces: Iterable[Traced | str], separator: str = "") -> Traced:
    texts: list[str] = []
    origins: list[int] = []
    for piece in pieces:
        if separator and texts:
            origins += [ADDED] * len(separator)
        texts.append(piece if isinstance(piece, str) else piece.text)
        origins += [ADDED] * len(piece) if isinstance(piece, str) else piece.origins
    return Traced(separator.join(texts), origins)


def superscript(content: Traced) -> Traced:
    content = content.strip()
    if not content.text.strip(_MARKS):
        return content
    if not content.text.strip(_PLAIN + _MARKS + " "):
        content = content.sub(re.compile(" "), "")
        return content.respelled(content.text.translate(_RAISED))
    return _script("^", content)


def subscript(content: Traced) -> Traced:
    content = content.strip()
    return _script("_", content) if content else content


def _script(sign: str, content: Traced) -> Traced:
    text = content.text
    bracketed = text[0] + text[-1] in ("()", "[]") and not re.search(r"[()]", text[1:-1])
    return join([sign, content] if bracketed or not re.search(r"[,\s]", text) else [sign, "(", content, ")"])


def fraction(above: Traced, below: Traced) -> Traced:
    return join([grouped(above), "/", grouped(below)])


def grouped(term: Traced) -> Traced:
    """``term`` in brackets, unless it is a single number or symbol."""
    term = term.strip()
    return join(["(", term, ")"]) if re.search(r"(?<=.)[-−+±/×·(\s]", term.text) else term
