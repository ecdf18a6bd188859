"""A short text with its symbols marked, and the same as Markdown and as LaTeX, in which text stays text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

from .._core.text import printable


class Stretch(NamedTuple):
    text: str
    italic: bool = False


Phrase: TypeAlias = tuple[Stretch, ...]

# What pandoc could take for markup: anywhere, and at the start of a paragraph. A < before a space is safe.
_MARKDOWN = re.compile(r"[\\`*_{}\[\]#$&~^@|]|<(?! )|(?<=-)-|(?<=\.)\.|:(?=\S)")
_OPENS_BLOCK = re.compile(r"^(\(?\w+(?=[.)](?: |$))|(?=[-+:>%]))")
_SCRIPTS = {"<super>": "textsuperscript", "<sub>": "textsubscript"}
_LATEX = {
    **{sign: f"\\{sign}" for sign in "{}$&#_%"},
    **{sign: f"\\ensuremath{{{sign}}}" for sign in "<>|"},
    "\\": r"\ensuremath{\backslash}",
    "−": r"\ensuremath{-}",
    "×": r"\ensuremath{\times}",
    "`": r"\textasciigrave{}",
    '"': "''",
}


def joined(stretches: Iterable[Stretch]) -> Phrase:
    """One line, with neighbours of one style as one stretch."""
    runs = groupby((each for each in stretches if each.text), key=lambda each: each.italic)
    merged = [Stretch("".join(each.text for each in run), italic) for italic, run in runs]
    return tuple(Stretch(re.sub(r"[ \n]+", " ", printable(text)), italic) for text, italic in merged)


def as_plain(phrase: Iterable[Stretch]) -> str:
    return "".join(each.text for each in phrase)


def as_markdown(phrase: Phrase) -> str:
    escaped = ((_MARKDOWN.sub(r"\\\g<0>", text), italic) for text, italic in phrase)
    return _OPENS_BLOCK.sub(r"\1\\", "".join(f"*{text}*" if italic else text for text, italic in escaped))


def as_latex(phrase: Phrase) -> str:
    """It needs no package, and works in text and in mathematics."""
    return "".join(f"\\textit{{{_latex(text)}}}" if italic else _latex(text) for text, italic in phrase)


def in_each_format(values: Mapping[str, Phrase]) -> dict[str, dict[str, str]]:
    formats = {"latex": as_latex, "markdown": as_markdown}
    return {format: {name: write(each) for name, each in values.items()} for format, write in formats.items()}


def _latex(text: str) -> str:
    parts = []
    for script, characters in groupby(unicodedata.normalize("NFC", text), key=_script_of):
        run = "".join(characters)
        parts.append(
            f"\\{script}{{{_latex(unicodedata.normalize('NFKC', run))}}}" if script else _encoded(run)
        )
    return "".join(parts)


def _script_of(character: str) -> str | None:
    return _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0])


def _encoded(text: str) -> str:
    def encode(match: re.Match[str]) -> str:
        letter = _LATEX.get(match[1]) or _encoder().unicode_to_latex(match[1])
        accent = {"\u0302": "^", "\u0304": "="}.get(match[2])
        return f"\\{accent}{{{letter}}}" if accent else letter

    # Two hyphens would become a dash.
    return re.sub("-(?=-)", "-{}", re.sub("(.)([\u0302\u0304]?)", encode, text))


@cache
def _encoder() -> Any:
    from pylatexenc.latexencode import UnicodeToLatexEncoder

    return UnicodeToLatexEncoder(unknown_char_policy="keep", unknown_char_warning=False)
