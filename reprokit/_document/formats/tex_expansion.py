"""The tokens that TeX would typeset: macros expanded, files included, and what is switched off left out."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from ..._core.errors import DocumentError
from . import limits
from .tex import Stream, Token, commands, spelled, tokenize
from .traced import Traced, at

Include: TypeAlias = Callable[[str], Traced | None]

# What packages define, as it comes out with all revisions accepted and no notes to co-authors.
_PACKAGES = r"""
\newcommand\added[2][]{#2}\newcommand\deleted[2][]{}\newcommand\replaced[3][]{#2}\newcommand\highlight[2][]{#2}
\newcommand\add[2][]{#2}\newcommand\remove[2][]{}\newcommand\change[3][]{#3}\newcommand\annote[3][]{#2}
\def\DIFadd#1{#1}\def\DIFaddFL#1{#1}\def\DIFdel#1{}\def\DIFdelFL#1{}
\def\DIFaddbegin{}\def\DIFaddend{}\def\DIFdelbegin{}\def\DIFdelend{}
\def\DIFaddbeginFL{}\def\DIFaddendFL{}\def\DIFdelbeginFL{}\def\DIFdelendFL{}
\def\sout#1{}\def\st#1{}\def\xout#1{}\def\cancel#1{}\def\hl#1{#1}\def\uline#1{#1}\def\uwave#1{#1}
\newcommand\todo[2][]{}\newcommand\missingfigure[2][]{}\newcommand\comment[2][]{}\newcommand\pdfcomment[2][]{}
\newcommand\fxnote[2][]{}\newcommand\fxwarning[2][]{}\newcommand\fxerror[2][]{}\newcommand\fxfatal[2][]{}
\newcommand\fixme[2][]{}\def\sym#1{^{#1}}
\newcommand\numrange[3][]{\num{#2} to \num{#3}}\newcommand\SIrange[4][]{\num{#2} to \SI{#3}{#4}}
\newcommand\qtyrange[4][]{\num{#2} to \SI{#3}{#4}}\newcommand\ang[2][]{\num{#2}°}
\def\milli{m}\def\centi{c}\def\kilo{k}\def\micro{µ}\def\second{s}\def\minute{min}\def\hour{h}\def\gram{g}
\def\kilogram{kg}\def\metre{m}\def\meter{m}\def\litre{L}\def\liter{L}\def\hertz{Hz}\def\per{/}
"""
_DEFINERS = commands(
    "newcommand renewcommand providecommand DeclareMathOperator DeclareRobustCommand newrobustcmd"
    " def gdef edef xdef"
)
_DOCUMENT_DEFINERS = commands("NewDocumentCommand RenewDocumentCommand DeclareDocumentCommand")
_INCLUDES = commands("input include subfile @@input InputIfFileExists")
_IMPORTS = commands("import subimport inputfrom subinputfrom includefrom subincludefrom")
_LISTINGS = commands("lstinputlisting verbatiminput VerbatimInput")
_PRIMITIVE_IFS = commands("if ifx ifnum ifdim ifodd ifcase ifcat ifdefined ifcsname ifmmode iftrue iffalse")
_SWITCHES = commands("newtoggle newbool newboolean providetoggle providebool provideboolean")
_SETTERS = {"toggletrue": True, "booltrue": True, "togglefalse": False, "boolfalse": False}
# Of what precedes \begin{document}, only these are ever printed.
_FRONT_MATTER = commands("title abstract authornote")
_COMPARISONS = {"<": operator.lt, "=": operator.eq, ">": operator.gt}


class Macro(NamedTuple):
    arguments: int
    default: Sequence[Token] | None
    body: Sequence[Token]


@cache
def _packages() -> dict[str, Macro]:
    expander = Expander(macros={})
    expander.expanded(list(tokenize(at(_PACKAGES))))
    return expander.macros


class Expander:
    """Keeps a document's macros from one call to the next. ``unread`` names the files that it lacked."""

    def __init__(self, include: Include = lambda name: None, macros: dict[str, Macro] | None = None) -> None:
        self.macros = dict(_packages()) if macros is None else macros
        self.unread: list[str] = []
        self._include = include
        self._switches = {"\\iftrue": True, "\\iffalse": False}
        self._hidden = {"comment"}
        self._only: list[str] | None = None
        self._spent = 0

    def expanded(self, tokens: Sequence[Token], folder: str = "", depth: int = 0) -> list[Token]:
        """``folder`` is where the names of included files start from, besides the document's own."""
        limits.check_nesting(depth)
        stream, done = Stream(tokens), []
        while stream:
            token = stream.take()
            name = token.name
            if token.kind != "command":
                done.append(token)
            elif name in ("\\begin", "\\end"):
                argument = stream.argument()
                environment = spelled(argument).strip()
                if environment == "document" and name == "\\end":
                    break
                if environment == "document":
                    done = list(_front_matter(done))
                elif not self._environment(name, environment, stream):
                    done += [token, _sign("{"), *argument, _sign("}")]
            elif name == "\\endinput":
                break
            elif name in self.macros:
                self._expand(self.macros[name], stream)
            elif name in _INCLUDES or name in _IMPORTS or name in _LISTINGS:
                done += self._included(name, stream, folder, depth)
            elif not self._defines(name, stream) and not self._decides(name, stream):
                done.append(token)
        return done

    def _expand(self, macro: Macro, stream: Stream) -> None:
        """Put a macro's body in its place. The body keeps the place of its definition."""
        arguments: list[Sequence[Token]] = []
        if macro.default is not None:
            arguments.append(stream.option() or macro.default)
        arguments += [stream.argument() for _ in range(macro.arguments - len(arguments))]
        named = {f"#{i}": argument for i, argument in enumerate(arguments, 1)}
        for token in reversed(macro.body):
            tokens = named.get(token.name, [token])
            self._spent += 1 + sum(1 + len(each.content) // 8 for each in tokens)
            if self._spent > limits.EXPANDED_TOKENS:
                raise DocumentError("its macros expand without end, or to more text than can be read.")
            stream.put_back(tokens)

    def _environment(self, command: str, name: str, stream: Stream) -> bool:
        """Expand or skip an environment that the document defines. False if it is another."""
        if command == "\\begin" and name in self._hidden:
            while stream and not (stream.take().name == "\\end" and stream.word() == name):
                pass
            return True
        macro = self.macros.get(f"{command} {name}")
        if macro:
            self._expand(macro, stream)
        return macro is not None

    def _included(self, command: str, stream: Stream, folder: str, depth: int) -> list[Token]:
        stream.accept("*")
        stream.option()
        if command in _IMPORTS:
            inner = self._name(stream, depth).rstrip("/") + "/"
            folder = folder + inner if "sub" in command else inner
        name = self._name(stream, depth)
        if command == "\\include" and self._only is not None and name not in self._only:
            return []
        names = [start + name + ending for start in dict.fromkeys([folder, ""]) for ending in (".tex", "")]
        source = next((found for each in names if (found := self._include(each)) is not None), None)
        if source is None:
            self.unread += [name[-60:]] if command != "\\InputIfFileExists" else []
            return []
        if command in _LISTINGS:
            return [Token("lines", "", source)]
        tokens = self.expanded(list(tokenize(source)), folder, depth + 1)
        return [*tokens, Token("paragraph" if command == "\\include" else "space", "", at(" "))]

    def _name(self, stream: Stream, depth: int) -> str:
        """A file's name, in braces or up to the next space."""
        stream.skip_spaces()
        tokens = stream.argument() if stream.comes("{") else stream.up_to_space()
        return spelled(self.expanded(tokens, depth=depth + 1)).strip().strip('"')

    def _defines(self, command: str, stream: Stream) -> bool:
        """Carry out a definition or a setting. False if the command is none."""
        bare = command[1:]
        if command in _DEFINERS or command in _DOCUMENT_DEFINERS:
            stream.accept("*")
            name, macro = stream.word(), _definition(command, stream)
            if bare != "providecommand" or name not in self.macros:
                self.macros[name] = macro
        elif bare in ("newenvironment", "renewenvironment", "NewEnviron", "RenewEnviron"):
            self._define_environment(stream, has_end=bare.endswith("environment"))
        elif bare == "let":
            self._let(stream)
        elif bare in ("excludecomment", "excludeversion"):
            self._hidden.add(stream.word())
        elif bare in ("includecomment", "includeversion"):
            self._hidden.discard(stream.word())
        elif bare == "includeonly":
            self._only = [name.strip() for name in stream.word().split(",")]
        elif bare == "documentclass":
            stream.option()
            # A slide's note is for the speaker.
            self.macros |= {"\\note": Macro(2, [], [])} if stream.word() == "beamer" else {}
        elif bare == "newif":
            self._switches[stream.word()] = False
        elif command in _SWITCHES or bare in _SETTERS:
            self._switches[f"\\if{stream.word()}"] = _SETTERS.get(bare, False)
        elif bare in ("setboolean", "setbool", "settoggle"):
            name = stream.word()
            self._switches[f"\\if{name}"] = stream.word() == "true"
        elif (found := re.fullmatch("(.+)(true|false)", bare)) and f"\\if{found[1]}" in self._switches:
            self._switches[f"\\if{found[1]}"] = found[2] == "true"
        else:
            return False
        return True

    def _define_environment(self, stream: Stream, has_end: bool) -> None:
        stream.accept("*")
        name, opening = stream.word(), _definition("", stream)
        closing = stream.argument() if has_end else []
        names = {token.name for token in opening.body}
        self._hidden.discard(name)
        if names & {"\\comment", "\\setbox"} or not (has_end or "\\BODY" in names):
            self._hidden.add(name)
        elif has_end:
            self.macros |= {f"\\begin {name}": opening, f"\\end {name}": Macro(0, None, closing)}

    def _let(self, stream: Stream) -> None:
        name, other = stream.word(), stream.argument()
        other = stream.argument() if spelled(other) == "=" else other
        meaning = spelled(other)
        if meaning in self._switches:
            self._switches[name] = self._switches[meaning]
        elif meaning in self.macros:
            self.macros[name] = self.macros[meaning]
        elif meaning in ("\\relax", "\\undefined"):
            self.macros.pop(name, None)
        else:
            self.macros[name] = Macro(0, None, [token._replace(kind="kept") for token in other])

    def _is_conditional(self, name: str, stream: Stream) -> bool:
        """Whether the command is closed by \\fi. Those of packages take their branches in braces."""
        if name in _PRIMITIVE_IFS or name in self._switches:
            return True
        return (
            name.startswith("\\if") and name != "\\iff" and name not in self.macros and not stream.comes("{")
        )

    def _decides(self, command: str, stream: Stream) -> bool:
        """Follow one branch of a conditional: the first, if it cannot be decided. False for any other."""
        if command in ("\\iftoggle", "\\ifbool", "\\ifthenelse"):
            test = stream.word()
            found = re.fullmatch(r"(\\not ?)?\\boolean\{(.*)\}", test)
            holds = self._switches.get(f"\\if{found[2] if found else test}", True) != bool(found and found[1])
            first, second = stream.argument(), stream.argument()
            stream.put_back(first if holds else second)
        elif self._is_conditional(command, stream):
            if not self._holds(command, stream):
                self._skip(stream, ("\\else", "\\fi"))
        elif command in ("\\else", "\\or"):
            self._skip(stream, ("\\fi",))
        elif command != "\\fi":
            return False
        return True

    def _holds(self, command: str, stream: Stream) -> bool:
        if command == "\\ifdefined":
            return stream.word() in self.macros
        if command in ("\\if", "\\ifx"):
            first, second = (self._meaning(stream.word()) for _ in range(2))
            return first == second
        if command == "\\ifnum":
            test = "".join(self._meaning(token.content.text) for token in stream.up_to_space())
            found = re.fullmatch(r"(-?[0-9]{1,9})([<=>])(-?[0-9]{1,9})(?:\\relax)?", test)
            return not found or bool(_COMPARISONS[found[2]](int(found[1]), int(found[3])))
        return self._switches.get(command, True)

    def _meaning(self, word: str) -> str:
        """A macro's body. All commands that the document has not defined are alike."""
        if word in self.macros:
            return spelled(self.macros[word].body)
        return "\\relax" if word.startswith("\\") else word

    def _skip(self, stream: Stream, ends: Sequence[str]) -> None:
        depth = 0
        while stream:
            name = stream.take().name
            if not depth and name in ends:
                return
            depth += self._is_conditional(name, stream) - (name == "\\fi")


def _sign(sign: str) -> Token:
    return Token("sign", sign, at(sign))


def _definition(command: str, stream: Stream) -> Macro:
    """What follows a macro's name: its arguments, in the form that the command takes them, and its body."""
    if command.endswith("def"):
        count = sum(token.name.startswith("#") for token in stream.until("{"))
        return Macro(min(count, 9), None, stream.until("}", "{"))
    if command in _DOCUMENT_DEFINERS:
        letters = re.sub(r"\{.*?\}|[^moO]", "", stream.word())
        return Macro(min(len(letters), 9), [] if letters[:1] in ("o", "O") else None, stream.argument())
    digits = spelled(stream.option() or [])
    default = stream.option()
    return Macro(int(digits) if re.fullmatch("[0-9]", digits) else 0, default, stream.argument())


def _front_matter(preamble: Sequence[Token]) -> Iterator[Token]:
    stream = Stream(preamble)
    while stream:
        token = stream.take()
        if token.name in _FRONT_MATTER:
            stream.option()
            yield from (token, _sign("{"), *stream.argument(), _sign("}"), Token("paragraph", "", at(" ")))
