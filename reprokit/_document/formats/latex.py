"""LaTeX, and the LaTeX mathematics of other formats. Nothing is run."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from pathlib import PurePath
from typing import Any

from ..._core.text import listed
from . import limits
from .flow import Cell, CellGrid, Flow, Passage
from .latex_tables import TexCell, cut_rows
from .plain import write_output
from .tex import Stream, Token, commands, spelled, tokenize
from .tex_expansion import Expander, Include
from .traced import Traced, at, fraction, grouped, join

_SIGNS = {
    "≤": "le leq leqslant", "≥": "ge geq geqslant", "<": "lt textless", ">": "gt textgreater", "≠": "ne neq",
    "≈": "approx", "×": "times", "·": "cdot", "±": "pm", "′": "prime", "*": "ast star", "‖": "|", "T": "top",
    "|": "mid vert lvert rvert textbar", "~": "sim textasciitilde", "−": "textminus", "%": "% percent",
    "&": "&", "$": "$", "#": "#", "_": "_ textunderscore", "{": "{", "}": "}", "[": "lbrack", "]": "rbrack",
    "\\": "textbackslash", "^": "textasciicircum", "…": "dots ldots cdots", "ε": "epsilon varepsilon",
}  # fmt: skip
_SYMBOLS = {command: sign for sign, names in _SIGNS.items() for command in commands(names)}
_SPACES = commands(", ; : > quad qquad enspace thinspace hfill space") | {"\\ ", "\\\n", "\\\r"}
# At the start of a cell, these indent it.
_WIDE_SPACES = {"~": "\xa0", "\\ ": "\xa0", "\\enspace": "\xa0", "\\quad": "\u2003", "\\qquad": "\u2003" * 2}
_SILENT = commands(
    "! - / @ big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr displaystyle textstyle limits nolimits hline"
    " toprule midrule bottomrule hdashline nonumber notag centering noindent protect relax rm bf it sf tt em"
    " mathbf mathrm mathit mathsf mathtt mathcal mathbb boldsymbol bm pmb operatorname ensuremath underline"
    " emph textbf textit textsl textsc texttt textsf textup boxed xspace small footnotesize scriptsize"
    " endhead endfirsthead endfoot endlastfoot strut raggedright raggedleft arraybackslash"
    " unskip ignorespaces"
)
_TEXT = commands("text textrm textnormal mbox hbox")
_BREAKS = commands("par item newpage clearpage bigskip medskip maketitle")
_HEADINGS = commands("title part chapter section subsection subsubsection paragraph frametitle")
_ACCENTS = {"bar": "\u0304", "overline": "\u0304", "hat": "\u0302", "widehat": "\u0302", "tilde": "\u0303"}
_ACCENTS |= {"widetilde": "\u0303", "'": "\u0301", "`": "\u0300", '"': "\u0308", "^": "\u0302", "~": "\u0303"}
# How many arguments of a command are not text.
_SETTINGS = {
    command: count
    for count, names in {
        1: "label ref eqref autoref cref Cref pageref cite citep citet citeauthor citeyear parencite textcite"
        " nocite usepackage documentclass hspace vspace phantom hphantom vphantom color textcolor cellcolor"
        " rowcolor colorbox cline cmidrule href url"
        " bibliography bibliographystyle pagestyle thispagestyle tag"
        " index hypersetup geometry sisetup lstset captionsetup"
        " graphicspath scalebox rotatebox raisebox parbox"
        " noalign hypertarget hyperlink usetheme linespread Sexpr SetRow refstepcounter",
        2: "setlength addtolength setcounter resizebox rule fontsize newtheorem",
        3: "definecolor specialrule",
    }.items()
    for command in commands(names)
}
_MATH = re.compile(
    r"(equation|align|alignat|flalign|aligned|gather|multline|eqnarray|displaymath|math|split)\*?"
)
_MATRIX = re.compile(r"[pbBvV]?((small)?matrix\*?|array|Nice(Array|Matrix))")
_TABLE = re.compile(r"tabular[*xy]?|longtable|supertabular|NiceTabular|tabu|(long|tall)?tblr")
_FLOAT = re.compile(r"(sideways|wrap)?table\*?")
_LEADING_ARGUMENTS = {"tabular*": 2, "tabularx": 2, "tabulary": 2, "minipage": 1, "multicols": 1, "column": 1}
_LEADING_ARGUMENTS |= {
    "wraptable": 2,
    "wrapfigure": 2,
    "adjustbox": 1,
    "alignat": 1,
    "alignat*": 1,
    "spacing": 1,
}
_NUMBERS = ("num", "SI", "qty", "tablenum", "numprint", "numlist", "SIlist", "qtylist")
_SIUNITX_SIGNS = {";": ", ", "+-": " ± "}
_SIUNITX = re.compile(r";|\+-")
_UNCERTAINTY = re.compile(r"(?<=[0-9]\.)([0-9]{1,9})\(([0-9]{1,9})\)")
_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”"}
_LIGATURE = re.compile("|".join(_LIGATURES))
_SIGN = re.compile(r"(^|[=<>≤≥(\[,]) *-$")
_RELATION = re.compile("[=<>≤≥≈]")


def read_latex(source: Traced, flow: Flow, include: Include) -> None:
    """``include`` gives the text of another file, or None if that cannot be read."""
    reader = LatexReader(include)
    reader.write(reader.expander.expanded(list(tokenize(source))), flow, math=False)
    flow.extend(reader.notes)
    flow.pictures += reader.pictures
    if unread := list(dict.fromkeys(reader.expander.unread)):
        names = listed([PurePath(name).name for name in unread], 5)
        flow.warnings.append(
            f"Some files that it includes were not read ({names}): they are missing, or outside its folder."
        )


class LatexReader:
    """Keeps a document's macros from one formula to the next."""

    def __init__(self, include: Include = lambda name: None) -> None:
        self.notes = Flow()
        self.pictures = 0
        self.expander = Expander(include)
        self._depth = 0
        self._tables = 0
        self._in_float = False

    def formula(self, source: Traced, flow: Flow, math: bool = True) -> None:
        """LaTeX within another format, whose authors mean a per cent sign when they write one."""
        self.write(self.expander.expanded(list(tokenize(source, comments=False))), flow, math)

    def write(self, tokens: Sequence[Token], flow: Flow, math: bool) -> None:
        self._depth += 1
        limits.check_nesting(self._depth)
        stream, opening = Stream(tokens), ""
        while stream:
            token = stream.take()
            if token.kind == "text":
                flow.write(
                    token.content if math else token.content.sub(_LIGATURE, lambda m: _LIGATURES[m[0]])
                )
                if math and token.content.text.endswith("-") and _SIGN.search(flow.ending(4)):
                    stream.skip_spaces()
                    stream.accept("\\,") or stream.accept("\\;") or stream.accept("~")
            elif token.kind == "literal" or token.name in ("[", "]", "*"):
                flow.write(token.content)
            elif token.kind == "space" or token.name in ("~", "&"):
                flow.write(_WIDE_SPACES.get(token.name, " "))
            elif token.kind == "paragraph":
                flow.close()
                math = math and self._depth > 1
            elif token.kind == "lines":
                write_output(token.content, flow)
            elif token.kind == "code":
                flow.lines(token.content, "code")
            elif token.name == "$$" and opening == "$":
                flow.write(" ")
            elif token.name in ("$", "$$", "\\(", "\\)", "\\[", "\\]"):
                math = not math if token.kind == "sign" else token.name in ("\\(", "\\[")
                opening = token.name if math else ""
                flow.write(" " if token.name in ("$$", "\\[", "\\]") else "")
            elif token.name in ("^", "_") and (math or stream.comes("{")):
                flow.script(self._flat(self._operand(stream), math), token.name == "^")
            elif token.name in ("^", "_"):
                flow.write(token.content)
            elif token.kind in ("command", "kept"):
                self._command(token, stream, flow, math)
        self._depth -= 1

    def _flat(self, tokens: Sequence[Token], math: bool) -> Traced:
        inner = Flow()
        self.write(tokens, inner, math)
        return inner.flat()

    def _operand(self, stream: Stream) -> list[Token]:
        """An argument, with that of a font command which stands in its place, as in x_\\text{max}."""
        tokens = stream.argument()
        if len(tokens) == 1 and (tokens[0].name in _TEXT or tokens[0].name.startswith("\\math")):
            return stream.argument()
        return tokens

    def _command(self, token: Token, stream: Stream, flow: Flow, math: bool) -> None:
        name, bare = token.name, token.name[1:]
        if name in _SILENT:
            return
        if name in _SYMBOLS:
            flow.write(token.content.respelled(_SYMBOLS[name]))
        elif name in _SPACES:
            flow.write(_WIDE_SPACES.get(name, "\u2009" if name == "\\," else " "))
        elif name in _BREAKS or (bare == "\\" and math):
            stream.skip_length()
            flow.close()
            if bare == "item" and self._in_float:
                flow.script(self._flat(stream.option() or [], False), True)
        elif bare in ("\\", "newline", "addlinespace"):
            stream.skip_length()
            flow.write(" ")
        elif bare == "begin":
            self._environment(stream.word(), stream, flow)
        elif bare == "end":
            stream.argument()
            flow.close()
        elif name in _SETTINGS or bare == "includegraphics":
            self._setting(name, stream, flow)
        elif name in _HEADINGS:
            stream.accept("*")
            stream.option()
            flow.close()
            self.write(stream.argument(), flow, False)
            flow.close("heading")
        elif bare in ("caption", "captionof"):
            of_table = stream.word() == "table" if bare == "captionof" else self._in_float
            is_numbered = not stream.accept("*")
            stream.option()
            self._caption(stream.argument(), flow, of_table and is_numbered)
        elif bare in ("footnote", "footnotetext", "thanks"):
            stream.option()
            self.write(stream.argument(), self.notes, False)
            self.notes.close()
        elif name in _TEXT or bare in ("makebox", "makecell", "shortstack", "thead"):
            stream.skip_options()
            self.write(stream.argument(), flow, False)
        elif bare in ("textsuperscript", "textsubscript", "tnote"):
            flow.script(self._flat(stream.argument(), math), bare != "textsubscript")
        elif bare in _NUMBERS:
            stream.option()
            number = self._flat(stream.argument(), True).sub(_SIUNITX, lambda found: _SIUNITX_SIGNS[found[0]])
            flow.write(number.sub(_UNCERTAINTY, _with_uncertainty))
            flow.write(" " if bare.startswith(("SI", "qty")) else "")
        else:
            self._mathematics(token, stream, flow, math)

    def _caption(self, tokens: Sequence[Token], flow: Flow, of_table: bool) -> None:
        """A table's caption gets the number that LaTeX would give it."""
        self._tables += of_table
        text = join([f"Table {self._tables}: " if of_table else "", self._flat(tokens, False)])
        flow.close()
        flow.parts += [Passage("paragraph", text, "caption" if of_table else "")] if text else []

    def _float(self, body: Sequence[Token], flow: Flow) -> None:
        """A table's caption comes first, wherever it was typed, and all text after its cells is notes."""
        inner, outer, self._in_float = Flow(), self._in_float, True
        self.write(body, inner, False)
        inner.close()
        self._in_float = outer
        captions = [part for part in inner.parts if isinstance(part, Passage) and part.role == "caption"]
        if len(captions) == 1:
            inner.parts.sort(key=lambda part: part is not captions[0])
        last = max((k for k, part in enumerate(inner.parts) if isinstance(part, CellGrid)), default=None)
        if last is not None:
            inner.give_role("note", last + 1)
        flow.extend(inner)

    def _mathematics(self, token: Token, stream: Stream, flow: Flow, math: bool) -> None:
        bare = token.name[1:]
        if bare in ("frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac"):
            above, below = self._flat(stream.argument(), math), self._flat(stream.argument(), math)
            flow.term(fraction(above, below))
        elif bare == "sqrt":
            stream.option()
            flow.write(join(["√", grouped(self._flat(stream.argument(), math))]))
        elif bare in _ACCENTS:
            base = self._flat(self._operand(stream), math)
            accented = base[:1].respelled(base.text[:1] + _ACCENTS[bare])
            if not bare.isalpha():
                accented = accented.respelled(unicodedata.normalize("NFC", accented.text))
            flow.write(join([accented, base[1:]]) if base.text[:1].isalpha() else base)
        elif bare in ("left", "right"):
            delimiter = stream.argument()
            stream.put_back([] if spelled(delimiter) == "." else delimiter)
        elif bare in ("CodeAfter", "tikz"):
            stream.until("\\end")
        else:
            # An unknown command must not join the digits on either side of it.
            flow.write(token.content.respelled(_symbol(bare) or " "))

    def _setting(self, name: str, stream: Stream, flow: Flow) -> None:
        stream.accept("*")
        arguments = []
        for _ in range(_SETTINGS.get(name, 1)):
            stream.skip_options()
            arguments.append(stream.word())
        if name == "\\cmidrule" and arguments == ["("]:
            stream.until("}")
        elif name == "\\includegraphics":
            self.pictures += 1
        elif name == "\\hspace":
            ems = re.fullmatch(r"([1-9])(?:\.0)?em", arguments[0])
            flow.write(" " if arguments[0].startswith(("-", "0pt")) else "\u2003" * int(ems[1] if ems else 1))

    def _environment(self, name: str, stream: Stream, flow: Flow) -> None:
        is_matrix, is_table = _MATRIX.fullmatch(name), _TABLE.fullmatch(name)
        has_columns = is_table or (name.lower().endswith("array") and not name.startswith("eqn"))
        takes_options = has_columns or not is_matrix or name.endswith("*")
        options = stream.option() if takes_options and not _MATH.fullmatch(name) else None
        arguments = [stream.argument() for _ in range(_LEADING_ARGUMENTS.get(name, 1 if has_columns else 0))]
        if "Nice" in name:
            stream.option()
        if not (is_matrix or is_table or _MATH.fullmatch(name) or _FLOAT.fullmatch(name)):
            flow.close()
            return
        body = stream.until("\\end", "\\begin")
        stream.argument()
        if _FLOAT.fullmatch(name):
            self._float(body, flow)
        elif name.endswith("tblr"):
            self._keyed_table(options or [], body, flow)
        elif is_matrix or is_table:
            self._grid(body, arguments[-1] if arguments else [], flow, math=bool(is_matrix))
        else:
            flow.write(" ")
            self.write(body, flow, True)
            flow.write(" ")

    def _keyed_table(self, options: Sequence[Token], body: Sequence[Token], flow: Flow) -> None:
        """A table of tabularray, which has its caption and notes among its options."""
        stream, notes = Stream(options), Flow()
        while stream:
            key = spelled(stream.until("{")).rpartition(",")[2].strip()
            value = stream.until("}", "{")
            if key.startswith("caption"):
                self._caption(value, flow, True)
            elif key == "=":
                self.write(value, notes, False)
                notes.close()
        self._grid(body, [], flow, math=False)
        notes.give_role("note")
        flow.extend(notes)

    def _grid(self, body: Sequence[Token], columns: Sequence[Token], flow: Flow, math: bool) -> None:
        rows: list[list[Cell]] = []
        contents: list[list[Flow]] = []
        reaching: dict[int, int] = {}
        for cut in cut_rows(body, columns):
            if any(token.name == "\\caption" for token in cut.cells[0].tokens):
                self._float(cut.cells[0].tokens, flow)
                continue
            if cut.under_rule and len(rows) <= 4 and not any(cell.header for row in rows for cell in row):
                for cell in (cell for row in rows for cell in row):
                    cell.header = True
            row, inners, column = [], [], 0
            for each in cut.cells:
                cell, inner = self._cell(each, math)
                # LaTeX wants an empty cell where one from above reaches down, and HTML wants none.
                if cell.content or reaching.get(column, 0) <= len(rows):
                    row.append(cell)
                    inners.append(inner)
                    reaching[column] = len(rows) + cell.rows if cell.rows > 1 else 0
                column += cell.columns
            if len(cut.cells) > 1 or any(cell.content for cell in row):
                rows.append(row)
                contents.append(inners)
        nested = any(inner.is_layout() for inners in contents for inner in inners)
        if nested or (math and any(_RELATION.search(cell.content.text) for row in rows for cell in row)):
            # An array of equations is a way to align them, and no matrix.
            for inners in contents:
                flow.close()
                for inner in inners:
                    if nested:
                        flow.extend(inner)
                    else:
                        flow.write(join([inner.flat(), " "]))
            flow.close()
        else:
            flow.table(rows, "matrix" if math else "table")

    def _cell(self, cell: TexCell, math: bool) -> tuple[Cell, Flow]:
        inner = Flow()
        self.write(cell.tokens, inner, math)
        return inner.as_cell(cell.columns, cell.rows), inner


def _with_uncertainty(found: re.Match[str]) -> Traced:
    """siunitx's 1.23(4) is 1.23 ± 0.04."""
    digits = found[2].zfill(len(found[1]) + 1)
    return at(f"{found[1]} ± {digits[: -len(found[1])]}.{digits[-len(found[1]) :]}")


@cache
def _symbols() -> Any:
    from pylatexenc.latex2text import get_default_latex_context_db

    return get_default_latex_context_db()


def _symbol(name: str) -> str:
    spec = _symbols().get_macro_spec(name)
    text = getattr(spec, "simplify_repl", None)
    return text if isinstance(text, str) and "%" not in text else ""
