"""What Stata, SPSS and SAS share: commands that change one data set, and models of lists of names."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from .calls import Record
from .expressions import Translations, first_that_holds, throughout
from .flow import Flow, numbered
from .formulas import Model
from .syntax import NA, TRUE, Dialect, Node, Unreadable, call, chain, name, parse

MAX_NAMES = 1_000
MAX_COMMAND = 10_000


def blanked(pattern: re.Pattern[str], source: str) -> str:
    """With spaces for what the pattern's group ``blank`` matches, so that the rest keeps its place."""
    return pattern.sub(lambda match: " " * len(match[0]) if match["blank"] else match[0], source)


def setting(pattern: str, command: str) -> str:
    """The first group of a pattern that starts a word, in either case, or else nothing."""
    match = re.search(rf"(?<![\w.]){pattern}", command, re.IGNORECASE)
    return match[match.lastindex or 0] if match else ""


class Program:
    """The state of a program as its commands are read. ``at`` and ``command`` are the one in hand."""

    software: ClassVar[str]
    syntax: ClassVar[Dialect]
    functions: ClassVar[Translations]
    missing: ClassVar[str]

    def __init__(self, record: Record) -> None:
        self.record, self.flow = record, record.opened(loose=True)
        self.at, self.command = 0, ""
        # For each open IF, the conditions of its branches so far. The last is the one in force.
        self.branches: list[list[Node]] = []

    def open(self, path: str) -> None:
        self.record.flows.append(self.flow)
        self.flow = self.record.opened(path, loose=True)

    def parsed(self, code: str) -> Node:
        return throughout(self.spread(parse(code, self.syntax)), self.functions, self.missing)

    def spread(self, node: Node) -> Node:
        """With the ranges of columns among a function's arguments spelled out."""
        if node.kind != "call":
            return node
        args: list[Node] = []
        for arg in node.args:
            ends = [end.text for end in arg.args] if arg.calls(":") and len(arg.args) == 2 else None
            args += map(name, self.flow.between(*ends)) if ends else [self.spread(arg)]
        return call(node.text, *args)

    def names(self, words: str) -> list[str]:
        """A list of columns, with ranges as in ``a TO d``, ``a--d`` and ``x1-x4``, and with wildcards."""
        found: list[str] = []
        for word in (
            re.sub(r"(?i) ?(-+) ?| (TO) ", r"\1", re.sub(r"(?i) TO ", "--", " ".join(words.split())))
            .replace(",", " ")
            .split()
        ):
            first, dashes, last = (*re.split(r"(-+)", word, maxsplit=1), "", "")[:3]
            self.record.spend(1 + (len(self.flow.columns) // 50 if dashes else 0))
            if dashes:
                counted = dashes == "-" and self.software == "sas"
                found += numbered(first, last) if counted else self.flow.between(first, last)
            elif re.search(r"[*?]|:$", word):
                found += self.flow.like(word.replace(":", "*"))
            else:
                found.append(self.flow.resolve(word))
            if len(found) > MAX_NAMES:
                raise Unreadable
        return found

    def condition(self, *more: Node) -> Node | None:
        """What holds in the branch in hand, and ``more``. No branch follows a condition that is missing."""
        self.record.spend(sum(each.size for branch in self.branches for each in branch))
        parts = []
        for *earlier, current in self.branches:
            parts += [
                *(call("!", each) for each in earlier),
                *([current] if current is not TRUE else []),
            ]
        return chain("&", [*parts, *more]) if parts or more else None

    def assign(self, column: str, value: Node, *where: Node, exists: bool = False) -> None:
        """Sets a column in the branch in hand, whose conditions must go on seeing its old values."""
        condition, column = self.condition(*where), self.flow.resolve(column)

        tested = (part for branch in self.branches for each in branch for part in each.walk())
        if old := [
            part.text for part in tested if part.kind == "name" and self.flow.resolve(part.text) == column
        ]:
            copy = f"{column} before step {len(self.flow.history)}"
            self.flow = self.flow.derive(copy, name(column)).drop([copy])
            renamed = dict.fromkeys(old, name(copy))
            self.branches = [[each.replaced(renamed) for each in branch] for branch in self.branches]
        self.flow = self.flow.derive(column, value, condition, exists=exists)

    def recode(
        self, column: str, rules: Iterable[Sequence[str]], into: str, *where: Node, keep: bool
    ) -> None:
        """Each rule has old values, such as ``1 2`` or ``3 thru hi``, and a new one. The first fit counts."""
        subject, cases = name(column), []
        for old, new in rules:
            value = subject if new.strip().lower() == "copy" else self.parsed(new)
            values = re.findall(
                r"""('[^']*'|"[^"]*"|[^\s,/]+)(?:(?: thru |/)([^\s,]+))?""", old, re.IGNORECASE
            )
            cases.append((chain("|", [self._fits(subject, low, high) for low, high in values]), value))
        self.assign(into, first_that_holds(cases, subject if keep else NA), *where)

    def _fits(self, subject: Node, low: str, high: str) -> Node:
        if not high:
            if low.lower() in ("else", "*"):
                return TRUE
            if re.fullmatch(r"(?i)\.|sysmis|miss(ing)?", low):
                return call("is.na", subject)
            return (
                call("!", call("is.na", subject))
                if low.startswith("nonm")
                else call("%in%", subject, parse(low))
            )
        ends = [(sign, end) for sign, end in ((">=", low), ("<=", high)) if not end.isalpha()]
        return chain("&", [call(sign, subject, parse(end)) for sign, end in ends])

    def add(self, method: str | None, flow: Flow, repeated: Sequence[str] = (), **options: Any) -> None:
        self.record.add(self.at, self.command, method, flow, repeated, **options, software=self.software)

    def model(
        self, method: str, flow: Flow, left: Sequence[Node], right: Sequence[Node], **options: Any
    ) -> None:
        """Notes a call with a formula. Several responses make a linear model multivariate."""
        model = Model(flow)
        formula = model.formula(left, right)
        method = "manova" if left[1:] and method in ("anova", "regression") else method
        self.add(method, model.flow, formula=formula, levels=model.levels, **options)
