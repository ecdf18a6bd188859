"""SPSS's syntax, in a file or as its output repeats it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import product
from typing import ClassVar

from .calls import Record, within_factors
from .commands import MAX_COMMAND, Program, blanked, setting
from .expressions import Translations, among, any_missing, constant, skipping_missing, value_of, values_in
from .flow import Flow
from .formulas import factorial
from .syntax import EMPTY, NA, TRUE, Node, Unreadable, call, chain, dialect, leniently, name, number, text

_COMMENT = re.compile(r"""'[^'\n]*+'|"[^"\n]*+"|(?P<blank>/\*(?:[^*\n]|\*(?!/))*+(?:\*/)?)""")
_END = re.compile(r"\.[ \t\r]*+(?:\n|\Z)|\n[ \t\r]*+\n|\Z")
_PART = re.compile(r"""(?:'[^']*'|"[^"]*"|[^/])+""")
_LACKING = ("RELIABILITY", "PROCESS", "GENLINMIXED", "GENLIN", "NOMREG", "PLUM", "PROBIT")


def _scale(function: str, least: int) -> Callable[[Node], Node]:
    """MEAN.3 and its like, which need so many items."""

    def scored(node: Node) -> Node:
        present = call("rowSums", *(call("!", call("is.na", arg)) for arg in node.args))
        return call("ifelse", call(">=", present, number(least)), skipping_missing(function)(node), NA)

    return scored


def _commands(source: str, in_prose: bool) -> Iterator[tuple[int, str, str]]:
    """Each command's place, name and the rest. Among prose, a name must be in capitals."""
    at, start = 0, re.compile(_START, re.MULTILINE | (0 if in_prose else re.IGNORECASE))
    while match := start.search(source, at):
        end = _END.search(source, match.end(), match.end() + MAX_COMMAND)
        at = end.end() if end else len(source)
        if match[1]:
            rest = " ".join(source[match.end() : end.start() if end else at].split())
            # Output cuts a long command short with "...", in the middle of a subcommand.
            rest = rest.rpartition("/")[0] if rest.endswith("..") else rest
            yield match.start(1), " ".join(match[1].upper().split()), rest


def read_spss(source: str, record: Record, *, in_prose: bool = False) -> None:
    program = Spss(record)
    try:
        program.run(source, in_prose)
    finally:
        record.flows.append(program.rows())


class Spss(Program):
    software = "spss"
    syntax = dialect(
        r"[\w$#@][\w.$#@]*+",
        {"=": "==", "~=": "!=", "<>": "!=", "~": "!", "and": "&", "or": "|", "not": "!", "to": ":"}
        | {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="},
    )
    missing = r"\$?sysmis"
    functions: ClassVar[Translations] = {
        **dict.fromkeys(("missing", "sysmis"), any_missing),
        **{f"mean.{least}": _scale("rowMeans", least) for least in range(1, 100)},
        **{f"sum.{least}": _scale("rowSums", least) for least in range(1, 100)},
        "any": among,
        "arsin": "asin",
        "lg10": "log10",
        "ln": "log",
        "max": "pmax",
        "mean": skipping_missing("rowMeans"),
        "min": "pmin",
        "mod": "A %% B",
        "range": "A >= B & A <= C",
        "rnd": "sign(A) * floor(abs(A) + 0.5)",
        "sum": _scale("rowSums", 1),
        "trunc": "sign(A) * floor(abs(A))",
    }

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self.filter = ""
        self.split: list[str] = []
        self.permanent: tuple[Flow, str] | None = None

    def run(self, source: str, in_prose: bool = False) -> None:
        for self.at, self.command, rest in _commands(blanked(_COMMENT, source), in_prose):
            self.record.spend(5 + len(rest) // 4)
            with leniently():
                if self.command in _CHANGES:
                    _CHANGES[self.command](self, rest)
                elif not in_prose or re.search(r"/[A-Z]{3}| BY |^[A-Z]+ ?=", rest):
                    self.procedure(rest)

    def procedure(self, rest: str) -> None:
        """Runs over each group of SPLIT FILE too, and ends what TEMPORARY began."""
        flow = self.rows()
        self.flow, self.filter = self.permanent or (self.flow, self.filter)
        self.permanent = None
        levels = flow.levels(self.split[0])[:12] if len(self.split) == 1 else ()
        for each in [flow.filter(call("==", name(self.split[0]), constant(k))) for k in levels] or [flow]:
            if self.command in _LACKING:
                self.add(None, each)
            else:
                _PROCEDURES[self.command](self, each, [part.strip() for part in _PART.findall(rest)] or [""])

    def rows(self) -> Flow:
        return self.flow.filter(call("!=", name(self.filter), number(0))) if self.filter else self.flow

    def files(self, rest: str) -> None:
        path = setting(r"""FILE ?= ?('[^']*'|"[^"]*")""", rest)
        if self.command == "GET" and path:
            self.open(path)
            self.filter, self.split = "", []
        elif self.command == "SAVE":
            self.record.save(setting(r"""OUTFILE ?= ?('[^']*'|"[^"]*")""", rest), self.flow)
        elif path:
            with self.record.included(path, self.at) as source:
                self.run(source)

    def compute(self, rest: str) -> None:
        """COMPUTE, and IF, whose condition ends where the last assignment starts."""
        if not (
            match := re.fullmatch(
                r"(.*[ )])?([\w$#@.]+) ?=([^=]*)" if self.command == "IF" else r"()([\w$#@.]+) ?=(.*)", rest
            )
        ):
            raise Unreadable
        self.assign(match[2], self.parsed(match[3]), *([self.parsed(match[1])] if match[1] else []))

    def branch(self, rest: str) -> None:
        if self.command == "DO IF":
            self.branches.append([])
        if self.branches and self.command == "END IF":
            self.branches.pop()
        elif self.branches:
            self.branches[-1].append(TRUE if self.command == "ELSE" else EMPTY)
            self.branches[-1][-1] = self.parsed(rest)

    def recoded(self, rest: str) -> None:
        for part in _PART.findall(rest):
            columns = self.names(part.partition("(")[0])
            into = self.names(setting(r"INTO ([^()]*)$", part))
            for column, target in zip(columns, into or columns, strict=False):
                self.recode(column, re.findall(r"\(([^()=]*)=([^()]*)\)", part), target, keep=not into)

    def missing_values(self, rest: str) -> None:
        for words, values in re.findall(r"(?<![^()/])([^()/]++)\(([^()]++)\)", rest):
            for column in self.names(words):
                self.recode(column, [(values, "sysmis")], column, keep=True)

    def choose(self, rest: str) -> None:
        by = self.names(setting(r"BY (.*)", rest))
        if self.command == "SELECT IF":
            self.flow = self.flow.filter(self.parsed(rest))
        elif self.command == "TEMPORARY":
            self.permanent = self.flow, self.filter
        elif self.command == "SPLIT FILE":
            self.split = by
        else:
            self.filter = "".join(by[:1])

    def rename(self, rest: str) -> None:
        for old, new in re.findall(r"(?<![^()=])([^()=]++)=([^()=]++)", rest):
            self.flow = self.flow.rename(zip(self.names(old), new.split(), strict=False))

    def lists(self, part: str) -> tuple[list[str], list[str], list[str]]:
        """The names before BY, after it and after WITH."""
        words = re.sub(r"(?i)^(?:VAR\w*|TABLES?|GROUPS?)(?: ?=| )|\([^()]*\)", " ", part)
        rest, covariates = (*re.split(r"(?i)\bWITH\b", words, maxsplit=1), "")[:2]
        first, *by = re.split(r"(?i)\bBY\b", rest)
        return self.names(first), self.names(" ".join(by)), self.names(covariates)

    def effects(self, words: str, factors: list[str]) -> list[Node]:
        found = []
        for term in re.sub(r"(?i) TO ", "--", re.sub(r"(?i) BY | ?\* ?", "*", words)).split():
            columns = self.names(re.sub(r"[*()]", " ", term))
            nodes = [call("factor", name(c)) if c in factors else name(c) for c in columns]
            found += nodes if "--" in term else [chain(":", nodes)]
        return found

    def linear(self, flow: Flow, parts: list[str]) -> None:
        responses, factors, covariates = self.lists(parts[0])
        design = _subcommand(parts, "DESIGN" if self.command != "MIXED" else "FIXED").partition("|")[0]
        terms = self.effects(design, factors) or factorial(factors, covariates)
        if self.command == "MIXED":
            for part in (part for part in parts if part.upper().startswith("RANDOM")):
                slopes = re.sub(r"(?i)^RANDOM ?=?|INTERCEPT|\|.*", " ", part)
                inside = chain("+", [number(1), *self.effects(slopes, factors)])
                terms.append(call("|", inside, name(setting(r"SUBJECT ?\((\w+)", part))))
            if not any(term.calls("|") for term in terms):
                return self.add(None, flow)
            reml = _subcommand(parts, "METHOD").upper() != "ML"
            return self.model("mixed", flow, [*map(name, responses)], terms, reml=reml)
        sizes = re.findall(r"\b([^\W\d]\w*)[ (]+([0-9]{1,2})\b", _subcommand(parts, "WSFACTOR"))
        within = within_factors({factor: int(size) for factor, size in sizes}, responses)
        kind = int(setting(r"SSTYPE ?\(([123])", " ".join(parts)) or 3)
        return self.model("anova", flow, [*map(name, responses)], terms, type=kind, within=within)

    def regression(self, flow: Flow, parts: list[str]) -> None:
        """A model for each block of predictors, with those before it."""
        first, by, listed = self.lists(_subcommand(parts, "VAR") or parts[0])
        blocks = [
            block
            for part in parts
            if (block := setting(r"(?:ENTER|STEPWISE|[FB]STEP\S*|FORWARD|BACKWARD) (.*)", part))
        ]
        factors = by + self.names(" ".join(setting(r"CONTRAST ?\(([^()]*)", part) for part in parts))
        factors += self.names(_subcommand(parts, "CATEGORICAL"))
        options: dict[str, str] = {}
        left = [name(column) for column in self.names(_subcommand(parts, "DEP")) or first[:1]]
        if self.command == "COXREG":
            status = _subcommand(parts, "STATUS")
            event = call(
                "%in%",
                name(status.partition("(")[0].strip()),
                constant(setting(r"\(([^()]*)", status.replace("(", " (")) or "1"),
            )
            method, left, options = "survival", [call("Surv", *left, event)], {"ties": "breslow"}
        else:
            method, options = (
                ("regression", {}) if self.command == "REGRESSION" else ("glm", {"family": "binomial"})
            )
        for factor in factors if not setting(r"(Indicator ?\(1)", " ".join(parts)) else ():
            flow = flow.derive(factor, call("factor", name(factor), *map(text, flow.order(factor, ())[-1:])))
        for count in range(1, min(len(blocks), 20) + 1) or [0]:
            if terms := self.effects(" ".join(blocks[:count] or listed), factors):
                self.model(method, flow, left, terms, **options)

    def t_test(self, flow: Flow, parts: list[str]) -> None:
        variables, groups = self.names(_subcommand(parts, "VAR")), _subcommand(parts, "GROUP")
        if pairs := _subcommand(parts, "PAIRS"):
            first, _, second = self.lists(pairs)
            first, second = (first, second) if second else (first[:1], first[1:2])
            return self.add("t-test", flow, first=first, second=second)
        if not groups:
            return self.add("t-test", flow, variables=variables, mu0=values_in(_subcommand(parts, "TESTVAL")))
        group, _, inside = groups.partition("(")
        levels = [level.strip("'\"") for level in re.findall(r"""'[^']*'|"[^"]*"|[^\s,)]+""", inside)]
        group, levels = flow.resolve(group.strip()), levels if levels[1:] else []
        for variance in ("pooled", "unequal"):
            self.add("t-test", flow, variables=variables, group=group, levels=levels, variance=variance)
        return None

    def ranks(self, flow: Flow, parts: list[str]) -> None:
        for words in (_subcommand(parts, test) for test in ("M-W", "K-W", "WILCOXON")):
            first, by, second = self.lists(words)
            if by or second:
                self.add(
                    "rank-test",
                    flow,
                    **{"variables": first, "group": by[0]} if by else {"first": first, "second": second},
                )

    def describe(self, flow: Flow, parts: list[str]) -> None:
        columns, by, more = self.lists(_subcommand(parts, "VAR") or _subcommand(parts, "TABLE") or parts[0])
        if not columns:
            raise Unreadable
        if self.command == "CROSSTABS":
            for rows, across in product(columns[:20], by[:20]):
                self.add("cross-table", flow, rows=rows, columns=across, correct=False)
        elif "CORR" in self.command:
            kind = "spearman" if self.command == "NONPAR CORR" else ""
            self.add("correlation", flow, variables=columns + more, kind=kind, given=by)
        elif self.command == "DISCRIMINANT":
            group = "".join(self.lists(_subcommand(parts, "GROUP"))[0][:1])
            self.add("discriminant", flow, variables=columns, group=group, prior="equal")
        elif self.command == "FACTOR":
            count = value_of(setting(r"FACTORS ?\(([0-9]+)", " ".join(parts)))
            rotation = "varimax" if _subcommand(parts, "ROTATION").upper() == "VARIMAX" else ""
            method = "pca" if _subcommand(parts, "EXTRACTION").upper() in ("", "PC", "PA1") else None
            scale = not _subcommand(parts, "METHOD").upper().startswith("COV")
            self.add(method, flow, variables=columns, scale=scale, components=count, rotation=rotation)
        else:
            self.add("describe", flow, variables=columns, by=by)


def _subcommand(parts: list[str], start: str) -> str:
    """What follows the first subcommand whose name starts so."""
    return next((found for part in parts if (found := setting(rf"^{start}[A-Z]*(?: ?= ?| )(.*)", part))), "")


_CHANGES = {
    **dict.fromkeys(("GET", "SAVE", "INSERT", "INCLUDE"), Spss.files),
    **dict.fromkeys(("COMPUTE", "IF"), Spss.compute),
    **dict.fromkeys(("DO IF", "ELSE IF", "ELSE", "END IF"), Spss.branch),
    **dict.fromkeys(("SELECT IF", "FILTER", "USE ALL", "TEMPORARY", "SPLIT FILE"), Spss.choose),
    "MISSING VALUES": Spss.missing_values,
    "RECODE": Spss.recoded,
    "RENAME VARIABLES": Spss.rename,
}
_PROCEDURES = {
    **dict.fromkeys(("GLM", "UNIANOVA", "MANOVA", "ONEWAY", "MIXED"), Spss.linear),
    **dict.fromkeys(("REGRESSION", "LOGISTIC REGRESSION", "COXREG"), Spss.regression),
    **dict.fromkeys(("CORRELATIONS", "NONPAR CORR", "PARTIAL CORR", "CROSSTABS", "FACTOR"), Spss.describe),
    **dict.fromkeys(("DESCRIPTIVES", "FREQUENCIES", "MEANS", "EXAMINE", "DISCRIMINANT"), Spss.describe),
    "NPAR TESTS": Spss.ranks,
    "T-TEST": Spss.t_test,
}
# A comment is matched as well, so that the search goes on after its end.
_START = rf"^[ \t]*+(?:Syntax[ \t]++)?(?:({'|'.join([*_CHANGES, *_PROCEDURES, *_LACKING])})\b|\*|COMMENT\b)"
