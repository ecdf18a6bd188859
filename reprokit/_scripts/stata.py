"""Stata's do-files and logs: their lines, macros, loops and files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PureWindowsPath

from .calls import Record
from .commands import MAX_COMMAND, blanked
from .stata_frames import Clauses, clauses_of
from .stata_models import METHODS, StataModels
from .syntax import leniently

_COMMENT = re.compile(
    r'"[^"\n]*+"|(?P<blank>/\*(?:[^*]|\*(?!/))*+(?:\*/)?|///.*+\n?|(?<!\S)//.*+|^[ \t]*+\*.*+)', re.MULTILINE
)
_DELIMIT = re.compile(r"^[ \t]*+#d[a-z]*+[ \t]*+(;?).*+", re.MULTILINE)
_PROMPTED = re.compile(r"^[ \t]*+(?:[0-9]++)?\. (.*+(?:\n[ \t]*+> .*+)*+)", re.MULTILINE)
_LOADS = re.compile(r'(?m)^ *(?:(?:sys|web)?use|import delimited) (?:"[^"\n]*"|[^\s,]+) *(?:, ?clear|$)')
_MODELS = re.compile(r"^[ \t]*+((?:manova|anova|mvreg|regress|reg|oneway) [^;\n]*+$)", re.MULTILINE)
_MACRO = re.compile(r"`([^`'\"]{0,200})'|\$\{(\w+)\}|\$(\w+)")
_PREFIX = re.compile(
    r"(?:(?:qui(?:etly)?|noi(?:sily)?|cap(?:ture)?|else)\b ?:?|(?:eststo|xi|svy)\b[^:,]{0,80}:|estpost"
    r"|by(?:s|sort)? (?P<by>[^:(,]*)[^:]*:) *"
)
# Each command's name, with a bar after its shortest abbreviation.
_NAMES = """g|enerate ren|ame u|se loc|al gl|obal forv|alues reg|ress su|mmarize ta|bulate cor|relate an|ova
on|eway la|bel en|code logi|t mer|ge ap|pend ru|n"""
_FULL = {
    whole[:k]: whole
    for short, rest in (each.split("|") for each in _NAMES.split())
    for whole in [short + rest]
    for k in range(len(short), len(whole))
}
_LACKING = """
probit dprobit oprobit ologit mlogit clogit tobit heckman ivregress ivreg ivreg2 ivreghdfe xtivreg xtlogit
xtprobit xtpoisson xtgee xtabond xtabond2 ppmlhdfe qreg sem gsem streg stcrreg rdrobust teffects psmatch2
meologit zinb zip factor
""".split()  # noqa: SIM905


def _lines(source: str) -> Iterator[tuple[int, str]]:
    """Each command with its place, without comments and continuations."""
    source, start, end = blanked(_COMMENT, source), 0, "\n"
    for change in (*_DELIMIT.finditer(source), None):
        for match in re.compile(rf"[^\s{end}][^{end}]*").finditer(
            source, start, change.start() if change else len(source)
        ):
            yield match.start(), " ".join(match[0].split())
        start, end = (change.end(), change[1] or "\n") if change else (start, end)


def read_stata(source: str, record: Record, *, in_prose: bool = False) -> None:
    """Among prose, a line with no prompt counts only if it fits a linear model, or some line loads data."""
    program = Stata(record)
    if in_prose and not _LOADS.search(source):
        found = sorted(
            (*_PROMPTED.finditer(source), *_MODELS.finditer(source)), key=lambda match: match.start()
        )
        lines = [
            (match.start(1), line)
            for match in found
            for _, line in _lines(re.sub(r"(?:///)?\n[ \t]*> ", "", match[1]))
        ]
    else:
        lines = [(at, line.removeprefix(". ")) for at, line in _lines(source)]
    try:
        program.run(lines, in_prose)
    finally:
        record.flows.append(program.flow)


class Stata(StataModels):
    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self.locals: dict[str, str] = {}
        self.globals: dict[str, str] = {}

    def expanded(self, line: str) -> str:
        """With its macros replaced, the innermost first."""

        def value(match: re.Match[str]) -> str:
            found = (
                self.globals.get(match[2] or match[3], "")
                if match[1] is None
                else self.locals.get(match[1], "")
            )
            self.record.spend(1 + len(found) // 10)
            return found

        for _ in range(4):
            line = _MACRO.sub(value, line.replace('`"', '"').replace("\"'", '"'))[:MAX_COMMAND]
        return line

    def run(self, lines: Sequence[tuple[int, str]], in_prose: bool = False) -> None:
        place = 0
        while place < len(lines):
            (self.at, line), place = lines[place], place + 1
            line = self.expanded(line[:MAX_COMMAND])
            self.record.spend(5 + len(line) // 10)
            by = ""
            while prefix := _PREFIX.match(line):
                line, by = line[prefix.end() :], prefix["by"] or by
            word, rest = re.split(r"\b(?!\w)|$", line, maxsplit=1)
            self.command, rest = _FULL.get(word, word), rest.strip()
            with leniently():
                if self.command in ("foreach", "forvalues"):
                    start, depth = place, 1
                    while depth and place < len(lines):
                        inner, place = lines[place][1], place + 1
                        depth += inner.endswith("{") - inner.startswith("}")
                    self.record.spend(place - start)
                    self.loop(rest.rstrip("{ "), lines[start:place])
                elif self.command in ("local", "global", "tempvar", "tempfile"):
                    self.define(rest)
                elif self.command in _LACKING and not (in_prose and re.search(r"\. |\.$|\bthe\b", rest)):
                    self.add(None, self.flow)
                elif self.command in METHODS:
                    self.estimate(rest)
                elif handler := _HANDLERS.get(self.command):
                    self.flow = self.flow.grouped(self.names(by))
                    handler(self, clauses_of(rest))

    def loop(self, head: str, body: Sequence[tuple[int, str]]) -> None:
        variable, kind, words = (*re.split(r" ?(=|\bin\b|\bof \w+) ?", head, maxsplit=1), "", "")[:3]
        if kind.startswith(("of loc", "of glo")):
            words = (self.locals if "loc" in kind else self.globals).get(words, "")
        if span := re.fullmatch(r"(-?[0-9]{1,9}) ?(?:/|\(([1-9][0-9]{0,8})\)) ?(-?[0-9]{1,9})", words):
            items: Iterable[str] = map(str, range(int(span[1]), int(span[3]) + 1, int(span[2] or 1)))
        else:
            items = (
                self.names(words)
                if "var" in kind
                else [w.strip('"') for w in re.findall(r'"[^"]*"|\S+', words)]
            )
        for item in self.record.budget.rounds(items):
            self.locals[variable] = item
            self.record.spend(1)
            self.run(body)

    def define(self, rest: str) -> None:
        if self.command.startswith("temp"):
            self.locals |= {each: f"temporary_{each}" for each in rest.split()}
        elif match := re.fullmatch(r'(\w+) ?=? ?(?:"([^"]*)"|(.*))', rest):
            (self.locals if self.command == "local" else self.globals)[match[1]] = match[2] or match[3] or ""

    def files(self, clauses: Clauses) -> None:
        path = re.sub(r"^(?:delim\w*|excel|spss|sas) ", "", clauses.using or clauses.main).strip('"')
        path = path or "preserved in memory"
        file = path if PureWindowsPath(path).suffix else f"{path}.dta"
        if self.command in ("save", "saveold", "export", "preserve"):
            self.record.save(file, self.flow)
        elif self.command in ("do", "run", "include"):
            with self.record.included(path, self.at) as source:
                self.run(list(_lines(source)))
        elif self.command == "merge":
            self.flow = self.flow.join(
                self.record.opened(file, loose=True), self.names(re.sub(r"^[1m]:[1m]", "", clauses.main))
            )
        elif self.command == "append":
            self.flow = self.flow.stacked([self.record.opened(file, loose=True)])
        else:
            self.open(file)
            self.flow = self.rows(clauses)


_HANDLERS = {
    **dict.fromkeys(
        ("use", "sysuse", "webuse", "import", "insheet", "save", "preserve", "restore"), Stata.files
    ),
    **dict.fromkeys(("do", "run", "include", "merge", "append", "saveold", "export"), Stata.files),
    **dict.fromkeys(("keep", "drop"), Stata.keep),
    **dict.fromkeys(("generate", "replace", "egen", "clonevar"), Stata.generate),
    **dict.fromkeys(("encode", "destring"), Stata.encode),
    **dict.fromkeys(("fvset", "xtset", "stset"), Stata.settings),
    **dict.fromkeys(("ttest", "ranksum", "signrank", "kwallis", "hotelling"), Stata.compare),
    **dict.fromkeys(("summarize", "tabstat", "tabulate", "correlate", "pwcorr", "spearman"), Stata.describe),
    **dict.fromkeys(("pca", "sts"), Stata.describe),
    **dict.fromkeys(("test", "testparm", "lincom"), Stata.test),
    "collapse": Stata.collapse,
    "label": Stata.label,
    "recode": Stata.recoded,
    "rename": Stata.rename,
    "reshape": Stata.reshape,
}
