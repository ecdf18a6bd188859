"""TeX's tokens, and the arguments of its commands."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from . import limits
from .traced import Traced, join

OUTPUT = {
    "verbatim",
    "verbatim*",
    "Verbatim",
    "BVerbatim",
    "lstlisting",
    "minted",
    "Soutput",
    "stlog",
    "alltt",
}
INPUT = {"Sinput", "Highlighting", "Scode"}
_UNREAD = {
    "comment",
    "CCSXML",
    "tikzpicture",
    "pspicture",
    "picture",
    "filecontents",
    "filecontents*",
    "thebibliography",
}
# The options of a chunk of knitr whose code is not printed.
NOT_ECHOED = re.compile(r"\b(?:echo|include) ?[=:] ?(?:F|FALSE|false)\b")
_TOKEN = re.compile(
    r"""(?P<verbatim>\\begin\{(?P<environment>[A-Za-z*]{1,20})\})
    |(?P<chunk>^<<[^\n]{0,300}>>=)
    |\\(?:verb\*?|lstinline)(?P<bar>[^A-Za-z\s{\[])(?P<literal>[^\n]{0,300}?)(?P=bar)
    |(?P<command>\\(?:[A-Za-z@]+|[\s\S]))
    |(?P<comment>%[^\n]*(?:\n[ \t]*(?![\r\n \t]))?)
    |(?P<space>\s+)
    |(?P<sign>\$\$|\#\d|[{}$&^_~\[\]*])
    |(?P<text>[^\\%\s{}$&^_~\[\]*\#]+|[\s\S])""",
    re.VERBOSE | re.MULTILINE,
)

Kind = Literal["command", "kept", "sign", "text", "literal", "space", "paragraph", "lines", "code"]


class Token(NamedTuple):
    """``name`` is a command with its backslash, or a sign, and is empty for any other token.

    A command that is ``kept`` has its usual meaning, even where the document defines one of that name.
    """

    kind: Kind
    name: str
    content: Traced


def commands(names: str) -> set[str]:
    return {"\\" + name for name in names.split()}


def tokenize(source: Traced, comments: bool = True) -> Iterator[Token]:
    text, position = source.text, 0
    while found := _TOKEN.match(text, position):
        kind, content, position = found.lastgroup, source[found.start() : found.end()], found.end()
        name = found["environment"]
        if kind == "chunk" or name in OUTPUT or name in INPUT or name in _UNREAD:
            closing = "\n@" if kind == "chunk" else f"\\end{{{name}}}"
            end = text.find(closing, position)
            end = len(text) if end < 0 else end
            if name not in _UNREAD and not (kind == "chunk" and NOT_ECHOED.search(found[0])):
                options = re.match(r"(\[[^\]]{0,300}\])?(\{\w{1,20}\})?", text[position : position + 330])
                body = source[position + (options.end() if options else 0) : end]
                yield Token("lines" if name in OUTPUT else "code", "", body)
            position = end + len(closing)
        elif kind == "verbatim":
            position = found.start() + len("\\begin")
            yield Token("command", "\\begin", content)
        elif kind == "literal":
            yield Token("literal", "", source[found.start(kind) : found.end(kind)])
        elif kind == "command" or kind == "sign":
            yield Token("command" if kind == "command" else "sign", found[0], content)
        elif kind == "space":
            yield Token("paragraph" if found[0].count("\n") > 1 else "space", "", content[:1])
        elif kind == "text":
            yield Token("text", "", content)
        elif not comments:
            position = found.start() + 1
            yield Token("text", "", content[:1])


class Stream:
    """Tokens that are still to be read."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self._rest = list(reversed(tokens))

    def __bool__(self) -> bool:
        return bool(self._rest)

    def take(self) -> Token:
        return self._rest.pop()

    def put_back(self, tokens: Sequence[Token]) -> None:
        self._rest += reversed(tokens)

    def skip_spaces(self) -> None:
        while self._rest and self._rest[-1].kind == "space":
            self._rest.pop()

    def comes(self, name: str) -> bool:
        """Whether the next token that is not a space is this one."""
        return next((t.name for t in self._rest[:-3:-1] if t.kind != "space"), "") == name

    def accept(self, name: str) -> bool:
        if not self.comes(name):
            return False
        self.skip_spaces()
        self._rest.pop()
        return True

    def until(self, closing: str, opening: str | None = None) -> list[Token]:
        """The tokens before ``closing``, which is taken too. Without one, all that are left."""
        tokens: list[Token] = []
        depth = 0
        while self._rest:
            token = self._rest.pop()
            if closing and token.name == closing:
                if not depth:
                    break
                depth -= 1
            elif token.name == opening:
                depth += 1
                limits.check_nesting(depth)
            tokens.append(token)
        return tokens

    def argument(self) -> list[Token]:
        self.skip_spaces()
        if self.accept("{"):
            return self.until("}", "{")
        if not self._rest or self._rest[-1].name in ("}", "&", "$"):
            return []
        token = self._rest.pop()
        if token.kind == "text" and len(token.content) > 1:
            self._rest.append(token._replace(content=token.content[1:]))
            return [token._replace(content=token.content[:1])]
        return [token]

    def option(self) -> list[Token] | None:
        """An argument in square brackets. A bracket that does not close soon is only text."""
        closes = self.comes("[") and any(token.name == "]" for token in self._rest[:-200:-1])
        return self.until("]", "[") if closes and self.accept("[") else None

    def skip_options(self) -> None:
        while self.option() is not None:
            pass

    def skip_length(self) -> None:
        """Drop the [2pt] after a line break, but not an interval that starts the next line."""
        if self.comes("["):
            self.skip_spaces()
        if re.fullmatch(r"\[-?[\d.]+[a-z]{2}\]", spelled(self._rest[:-4:-1])):
            del self._rest[-3:]

    def word(self) -> str:
        return spelled(self.argument()).strip()

    def up_to_space(self) -> list[Token]:
        self.skip_spaces()
        tokens = []
        while self._rest and self._rest[-1].kind not in ("space", "paragraph") and self._rest[-1].name != "}":
            tokens.append(self._rest.pop())
        return tokens


def spelled(tokens: Sequence[Token]) -> str:
    return join(token.content for token in tokens).text
