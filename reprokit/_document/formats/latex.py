"""LaTeX, and the LaTeX mathematics of other formats. Nothing is run, and no other file is opened."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any

from . import limits
from .flow import Cell, Flow
from .plain import write_output
from .tex import Definitions, Stream, Token, spelled, tokenize
from .traced import Traced, fraction, grouped, join


def _commands(names: str) -> set[str]:
    return {"\\" + name for name in names.split()}


_SIGNS = {
    "≤": "le leq leqslant", "≥": "ge geq geqslant", "<": "lt textless", ">": "gt textgreater", "≠": "ne neq",
    "≈": "approx", "×": "times", "·": "cdot", "±": "pm", "′": "prime", "*": "ast star", "‖": "|", "T": "top",
    "|": "mid vert lvert rvert textbar", "~": "sim textasciitilde", "−": "textminus", "%": "% percent",
    "&": "&", "$": "$", "#": "#", "_": "_ textunderscore", "{": "{", "}": "}", "[": "lbrack", "]": "rbrack",
    "\\": "textbackslash", "^": "textasciicircum", "…": "dots ldots cdots", "ε": "epsilon varepsilon",
}  # fmt: skip
_SYMBOLS = {command: sign for sign, names in _SIGNS.items() for command in _commands(names)}
_SPACES = _commands(", ; : > quad qquad enspace thinspace hfill space") | {"\\ ", "\\\n", "\\\r"}
_SILENT = _commands(
    "! - / @ big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr displaystyle textstyle limits nolimits hline"
    " toprule midrule bottomrule hdashline nonumber notag centering noindent protect relax rm bf it sf tt em"
    " mathbf mathrm mathit mathsf mathtt mathcal mathbb boldsymbol bm pmb operatorname ensuremath underline"
    " emph textbf textit textsl textsc texttt textsf textup boxed xspace small footnotesize scriptsize"
    " endhead endfirsthead endfoot endlastfoot strut raggedright raggedleft arraybackslash"
)
_TEXT = _commands("text textrm textnormal mbox hbox")
_BREAKS = _commands("par item newpage clearpage bigskip medskip maketitle")
_HEADINGS = _commands("title part chapter section subsection subsubsection paragraph frametitle")
_DEFINERS = _commands(
    "newcommand renewcommand providecommand DeclareMathOperator DeclareRobustCommand def gdef"
)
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
        " noalign hypertarget hyperlink usetheme linespread Sexpr",
        2: "setlength addtolength setcounter resizebox rule fontsize newtheorem let",
        3: "definecolor newenvironment renewenvironment specialrule",
    }.items()
    for command in _commands(names)
}
_INCLUDES = _commands("input include subfile lstinputlisting verbatiminput VerbatimInput")
_MATH = re.compile(
    r"(equation|align|alignat|flalign|aligned|gather|multline|eqnarray|displaymath|math|split)\*?"
)
_MATRIX = re.compile(r"[pbBvV]?((small)?matrix\*?|array|Nice(Array|Matrix))")
_TABLE = re.compile(r"tabular[*xy]?|longtable|supertabular|NiceTabular|tabu|(long)?tblr")
_LEADING_ARGUMENTS = {"tabular*": 2, "tabularx": 2, "tabulary": 2, "minipage": 1, "multicols": 1, "column": 1}
_LEADING_ARGUMENTS |= {
    "wraptable": 2,
    "wrapfigure": 2,
    "adjustbox": 1,
    "alignat": 1,
    "alignat*": 1,
    "spacing": 1,
}
_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”"}
_LIGATURE = re.compile("|".join(_LIGATURES))
_SIGN = re.compile(r"(^|[=<>≤≥(\[,]) *-$")
_RELATION = re.compile("[=<>≤≥≈]")


def read_latex(source: Traced, flow: Flow) -> None:
    reader = LatexReader()
    reader.write(list(tokenize(source)), flow, math=False)
    flow.extend(reader.notes)
    flow.pictures += reader.pictures
    if reader.included:
        names = ", ".join(reader.included[:5]) + (", ..." if len(reader.included) > 5 else "")
        flow.warnings.append(
            f"The files that it includes were not read ({names}). List them as documents too."
        )


class LatexReader:
    """Keeps a document's macros from one formula to the next."""

    def __init__(self) -> None:
        self.notes = Flow()
        self.pictures = 0
        self.included: list[str] = []
        self._definitions = Definitions()
        self._depth = 0

    def formula(self, source: Traced, flow: Flow, math: bool = True) -> None:
        """LaTeX within another format, whose authors mean a per cent sign when they write one."""
        self.write(list(tokenize(source, comments=False)), flow, math)

    def write(self, tokens: Sequence[Token], flow: Flow, math: bool) -> None:
        self._depth += 1
        limits.check_nesting(self._depth)
        stream, opening = Stream(tokens, self._definitions), ""
        while stream:
            token = stream.take()
            if token.kind == "text":
                flow.write(
                    token.content if math else token.content.sub(_LIGATURE, lambda m: _LIGATURES[m[0]])
                )
                if math and token.content.text.endswith("-") and _SIGN.search(flow.ending(4)):
                    stream.skip_spaces()
            elif token.kind == "literal" or token.name in ("[", "]", "*"):
                flow.write(token.content)
            elif token.kind == "space" or token.name in ("~", "&"):
                flow.write(" ")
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
            elif token.name in ("^", "_") and math:
                flow.script(self._flat(self._operand(stream), math), token.name == "^")
            elif token.name in ("^", "_"):
                flow.write(token.content)
            elif token.kind == "command" and not stream.expand(token):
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
            flow.write(" ")
        elif name in _BREAKS or (bare == "\\" and math):
            stream.skip_length()
            flow.close()
        elif bare in ("\\", "newline", "addlinespace"):
            stream.skip_length()
            flow.write(" ")
        elif bare == "begin":
            self._environment(stream.word(), stream, flow)
        elif bare == "end":
            stream.argument()
            flow.close()
        elif name in _DEFINERS:
            stream.define(name)
        elif name in _SETTINGS or name in _INCLUDES or bare == "includegraphics":
            self._setting(name, stream, flow)
        elif name in _HEADINGS or bare == "caption":
            stream.accept("*")
            stream.option()
            flow.close()
            self.write(stream.argument(), flow, False)
            flow.close("paragraph" if bare == "caption" else "heading")
        elif bare in ("footnote", "footnotetext", "thanks"):
            stream.option()
            self.write(stream.argument(), self.notes, False)
            self.notes.close()
        elif name in _TEXT or bare in ("makebox", "makecell", "shortstack", "thead"):
            stream.skip_options()
            self.write(stream.argument(), flow, False)
        elif bare in ("textsuperscript", "textsubscript", "tnote"):
            flow.script(self._flat(stream.argument(), math), bare != "textsubscript")
        elif bare in ("num", "SI", "qty", "tablenum", "numprint"):
            stream.option()
            flow.write(self._flat(stream.argument(), True))
            flow.write(" " if bare in ("SI", "qty") else "")
        else:
            self._mathematics(token, stream, flow, math)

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
        elif name in _INCLUDES:
            self.included.append(arguments[0][:60])
        elif name == "\\includegraphics":
            self.pictures += 1
        elif name == "\\hspace":
            flow.write(" ")

    def _environment(self, name: str, stream: Stream, flow: Flow) -> None:
        is_matrix, is_table = _MATRIX.fullmatch(name), _TABLE.fullmatch(name)
        has_columns = is_table or (name.lower().endswith("array") and not name.startswith("eqn"))
        if not _MATH.fullmatch(name) and (has_columns or not is_matrix or name.endswith("*")):
            stream.option()
        for _ in range(_LEADING_ARGUMENTS.get(name, 1 if has_columns else 0)):
            stream.argument()
        if "Nice" in name:
            stream.option()
        if not (is_matrix or is_table or _MATH.fullmatch(name)):
            flow.close()
            return
        body = stream.until("\\end", "\\begin")
        stream.argument()
        if is_matrix or is_table:
            self._grid(body, flow, math=bool(is_matrix))
        else:
            flow.write(" ")
            self.write(body, flow, True)
            flow.write(" ")

    def _grid(self, body: Sequence[Token], flow: Flow, math: bool) -> None:
        rows: list[list[Cell]] = []
        contents: list[list[Flow]] = []
        reaching: dict[int, int] = {}
        for tokens, ends_head in _cut(body, self._definitions):
            if any(token.name == "\\caption" for token in tokens[0]):
                self.write(tokens[0], flow, False)
                continue
            if ends_head and len(rows) <= 4 and not any(cell.header for row in rows for cell in row):
                for cell in (cell for row in rows for cell in row):
                    cell.header = True
            row, inners, column = [], [], 0
            for each in tokens:
                cell, inner = self._cell(each, math)
                # LaTeX wants an empty cell where one from above reaches down, and HTML wants none.
                if cell.content or reaching.get(column, 0) <= len(rows):
                    row.append(cell)
                    inners.append(inner)
                    reaching[column] = len(rows) + cell.rows
                column += cell.columns
            if len(tokens) > 1 or any(cell.content for cell in row):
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

    def _cell(self, tokens: list[Token], math: bool) -> tuple[Cell, Flow]:
        reach = {"\\multicolumn": 1, "\\multirow": 1}
        for command in reach:
            start = next((i for i, token in enumerate(tokens) if token.name == command), None)
            if start is not None:
                stream = Stream(tokens[start + 1 :], self._definitions)
                stream.option()
                count = stream.word()
                reach[command] = int(count) if re.fullmatch("[0-9]{1,3}", count) else 1
                stream.argument()
                stream.option()
                tokens = stream.argument()
        inner = Flow()
        self.write(tokens, inner, math)
        return Cell(inner.flat(), reach["\\multicolumn"], reach["\\multirow"]), inner


def _cut(body: Sequence[Token], definitions: Definitions) -> list[tuple[list[list[Token]], bool]]:
    """The rows as the tokens of their cells, each with whether the rule under a header precedes it."""
    rows: list[list[list[Token]]] = [[[]]]
    stream, depth = Stream(body, definitions), 0
    while stream:
        token = stream.take()
        depth += (token.name in ("{", "\\begin")) - (token.name in ("}", "\\end"))
        if depth <= 0 and token.name in ("\\\\", "\\tabularnewline", "\\cr"):
            stream.skip_length()
            rows.append([[]])
        elif depth <= 0 and token.name == "&":
            rows[-1].append([])
        elif depth <= 0 and token.name == "\\CodeAfter":
            break
        else:
            rows[-1][-1].append(token)
    return [(row, any(token.name == "\\midrule" for token in row[0])) for row in rows]


@cache
def _symbols() -> Any:
    from pylatexenc.latex2text import get_default_latex_context_db

    return get_default_latex_context_db()


def _symbol(name: str) -> str:
    spec = _symbols().get_macro_spec(name)
    text = getattr(spec, "simplify_repl", None)
    return text if isinstance(text, str) and "%" not in text else ""
