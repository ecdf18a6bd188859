"""The commands of Stata that change the data, and the expressions and clauses that all commands share."""

from __future__ import annotations

import re
from typing import ClassVar, NamedTuple

from .calls import Record
from .commands import Program, setting
from .expressions import (
    Translations,
    among,
    any_missing,
    comparisons,
    skipping_missing,
    throughout,
    translated,
)
from .flow import Flow
from .syntax import Node, Unreadable, call, dialect, name, number, text

_CLAUSE = re.compile(r'"[^"]*"|[()]|,|\b(?:if|in|using)\b|\[[afpi]?w(?:eights?)? ?= ?(?P<weight>[^\]]+)\]')
_BY_ROW = {"rowmean": "rowMeans", "rmean": "rowMeans", "rowtotal": "rowSums", "rsum": "rowSums"}
_OF_GROUPS: Translations = {
    "std": "scale",
    "total": "sum",
    "count": "sum(!is.na(A))",
    "p50": "median",
}


class Clauses(NamedTuple):
    """The parts of a command after its name."""

    main: str
    condition: str
    using: str
    weight: str
    options: str

    def option(self, pattern: str) -> str:
        return setting(rf"(?:{pattern}) ?\(([^()]*)\)", self.options).strip()


def clauses_of(rest: str) -> Clauses:
    parts, key, start, depth = dict.fromkeys(("", "if", "using", "weight", ","), ""), "", 0, 0
    for match in _CLAUSE.finditer(rest):
        depth += {"(": 1, ")": -1}.get(match[0], 0)
        if depth == 0 and key != "," and match[0][0] not in '")':
            parts[key], start = rest[start : match.start()].strip(), match.end()
            key = "after weight" if match["weight"] else match[0]
            parts["weight"] = match["weight"] or parts["weight"]
    parts[key] = rest[start:].strip()
    return Clauses(parts[""], parts["if"], parts["using"], parts["weight"].strip(), parts[","])


class StataFrames(Program):
    software = "stata"
    syntax = dialect(r"[\w.]++", {"~=": "!=", "~": "!"})
    missing = r"\.[a-z]?"
    functions: ClassVar[Translations] = {
        **comparisons(missing_is=">"),
        **dict.fromkeys(("missing", "mi"), any_missing),
        **dict.fromkeys(("float", "trim", "strtrim"), "A"),
        "lower": "tolower",
        "real": "as.numeric",
        "upper": "toupper",
        "substr": "substr(A, B, B + C - 1)",
        "ceil": "ceiling",
        "cond": "ifelse",
        "inlist": among,
        "inrange": "(A >= B & A <= C) %in% TRUE",
        "int": "sign(A) * floor(abs(A))",
        "ln": "log",
        "max": lambda node: call("pmax", *node.args) if node.args[1:] else node,
        "min": lambda node: call("pmin", *node.args) if node.args[1:] else node,
        "mod": "A %% B",
        "strmatch": "like",
    }

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self.labels: dict[str, dict[str, str]] = {}

    def names(self, words: str) -> list[str]:
        """Stata also takes the start of a name, if only one column has it."""
        found = super().names(words)
        for place, word in enumerate(found):
            if self.flow.listed and word not in self.flow.columns:
                found[place] = whole[0] if len(whole := self.flow.like(f"{word}*")) == 1 else word
        return found

    def parsed(self, code: str) -> Node:
        return super().parsed(code).replaced({"_n": call("row_number"), "_N": call("n")})

    def where(self, clauses: Clauses) -> list[Node]:
        return [self.parsed(clauses.condition)] if clauses.condition else []

    def rows(self, clauses: Clauses) -> Flow:
        flow = self.flow.grouped(())
        return flow.filter(self.parsed(clauses.condition)) if clauses.condition else flow

    def keep(self, clauses: Clauses) -> None:
        keep = self.command == "keep"
        for condition in self.where(clauses):
            self.flow = self.flow.filter(condition if keep else call("!", condition))
        if columns := self.names(clauses.main):
            self.flow = self.flow.select(columns) if keep else self.flow.drop(columns)

    def generate(self, clauses: Clauses) -> None:
        target, _, code = clauses.main.partition("=")
        if not (words := target.split()):
            raise Unreadable
        function, _, inside = code.strip().removesuffix(")").partition("(")
        if self.command != "egen":
            value = throughout(self.parsed(code), {"sum": "cumsum"})
        elif function in _BY_ROW:
            value = skipping_missing(_BY_ROW[function])(call("", *map(name, self.names(inside))))
        else:
            self.flow = self.flow.grouped(self.names(clauses.option("by")) or self.flow.groups)
            subject = self.parsed(inside)
            for condition in self.where(clauses):
                subject = call("rows", subject, condition)
            value = translated(call(function, subject), _OF_GROUPS)
        self.assign(words[-1], value, *self.where(clauses), exists=self.command == "replace")

    def recoded(self, clauses: Clauses) -> None:
        rules = re.findall(r"\(([^()=]*)=\s*([^\s()]+)[^()]*\)", clauses.main)
        columns = self.names(clauses.main.partition("(")[0])
        if not rules:
            columns, rules = columns[:1], re.findall(r"(?<!\S)([^\s=]++) ?= ?(\S+)", clauses.main)
        for column, into in zip(columns, clauses.option(r"g\w*").split() or columns, strict=False):
            self.recode(column, rules, into, *self.where(clauses), keep=True)

    def rename(self, clauses: Clauses) -> None:
        words = re.sub(r"[()]", " ", clauses.main).split()
        self.flow = self.flow.rename(zip(words[: len(words) // 2], words[len(words) // 2 :], strict=False))

    def encode(self, clauses: Clauses) -> None:
        """Numbers the texts in sorted order, after those that the label has. destring reads numbers."""
        into, value = clauses.option(r"g\w*"), name(clauses.main)
        codes = dict(self.labels.get(clauses.option(r"l\w*") or into, {}))
        for level in sorted(self.flow.levels(clauses.main)):
            codes.setdefault(level, str(max((int(code) for code in codes.values()), default=0) + 1))
        if self.command == "encode" and codes:
            value = call(
                "recode", value, *(node for old, new in codes.items() for node in (text(old), number(new)))
            )
        if into:
            self.assign(into, value if self.command == "encode" else call("as.numeric", value))

    def label(self, clauses: Clauses) -> None:
        words = clauses.main.split()
        if words[2:] and "define".startswith(words[0]):
            pairs = re.findall(r'(-?[0-9]{1,9}) ("[^"]*"|\S+)', clauses.main.split(" ", 2)[2])
            self.labels[words[1]] = {label.strip('"'): code for code, label in pairs}

    def reshape(self, clauses: Clauses) -> None:
        shape, *stubs = clauses.main.split() or [""]
        by, flow = re.split(r"[ ,]", clauses.option("j"))[0] or "_j", self.flow
        if shape == "wide":
            self.flow = flow.wide(self.names(clauses.option("i")), [by], stubs, "{value}{level}")
        elif shape == "long" and stubs:
            ends = [column[len(stubs[0]) :] for column in flow.like(f"{stubs[0]}?*")]
            ends = [
                end
                for end in ends
                if end.isdecimal() or re.search(r"\bs\w*", clauses.options.replace(by, ""))
            ]
            if not stubs[1:]:
                self.flow = flow.long([stubs[0] + end for end in ends], by, stubs, ends)
            else:
                names = {stub + end: f"{stub}.{end}" for stub in stubs for end in ends}
                self.flow = flow.rename(names.items()).long(list(names.values()), by, stubs)

    def collapse(self, clauses: Clauses) -> None:
        values, statistic = [], "mean"
        for word in re.sub(r" ?= ?", "=", clauses.main).split():
            new, _, old = word.rpartition("=")
            statistic = word.strip("()") if word[0] == "(" else statistic
            for column in self.names(old) if word[0] != "(" else ():
                values.append((new or column, translated(call(statistic, name(column)), _OF_GROUPS)))
        self.flow = self.rows(clauses).grouped(self.names(clauses.option("by"))).summarise(values)
