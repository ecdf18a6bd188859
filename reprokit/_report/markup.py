"""Users' text as HTML in which it stays text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

from markupsafe import Markup, escape

from .._core.text import printable

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

LONGEST_WORD = 14

# Few fonts have these letters, so they are set as true subscripts.
_LOWERED = re.compile("[ₐₑₒₓₕₖₗₘₙₚₛₜᵢᵣᵤᵥⱼ]+")
_LONG_WORD = re.compile(rf"\S{{{LONGEST_WORD + 1},}}")
_PIECE = re.compile(rf".{{2,{LONGEST_WORD - 1}}}[_.:/\[-]|.{{1,{LONGEST_WORD}}}")
_LINK = re.compile(r"(https?://|mailto:|#)", re.IGNORECASE)


def clean(value: Any) -> Any:
    """What templates print of any value: control characters are not allowed in HTML."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def typeset(text: str) -> Markup:
    return Markup(_subscripts(str(escape(clean(text)))))


def breakable(text: str) -> Markup:
    """Text for a table, in which a long name may wrap rather than push columns off the page."""
    return Markup("<wbr>").join(map(typeset, _pieces(text)))


def _pieces(text: str) -> Iterator[str]:
    start = 0
    for word in _LONG_WORD.finditer(text):
        for piece in _PIECE.finditer(text, word.start(), word.end()):
            if piece.end() < word.end():
                yield text[start : piece.end()]
                start = piece.end()
    yield text[start:]


def markdown(text: str) -> Markup:
    """Markdown with no HTML and no images, and with links only to the web, mail or this page."""
    return Markup(_parser().render(clean(text))) if text else Markup()


def _subscripts(html: str) -> str:
    return _LOWERED.sub(lambda match: f"<sub>{unicodedata.normalize('NFKC', match[0])}</sub>", html)


@cache
def _parser() -> MarkdownIt:
    from markdown_it import MarkdownIt

    def demote(state: Any) -> None:
        for token in state.tokens:
            if token.type in ("heading_open", "heading_close"):
                token.tag = "h3" if token.tag <= "h3" else "h4"

    parser = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    parser.validateLink = lambda url: bool(_LINK.match(url))  # type: ignore[method-assign]
    parser.core.ruler.push("demote", demote)
    parser.add_render_rule("text", lambda _, tokens, i, *rest: str(typeset(tokens[i].content)))
    return parser
