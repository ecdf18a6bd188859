"""SAS's data steps and procedures."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, ClassVar

from .calls import Record, within_factors
from .commands import MAX_COMMAND, Program, blanked, setting
from .expressions import (
    Translations,
    any_missing,
    comparisons,
    constant,
    quoted,
    skipping_missing,
    value_of,
    values_in,
)
from .flow import Flow
from .syntax import EMPTY, TRUE, Node, call, chain, dialect, leniently, name, number, text

_COMMENT = re.compile(r"""'[^'\n]*+'|"[^"\n]*+"|(?P<blank>/\*(?:[^*]|\*(?!/))*+(?:\*/)?)""")
_STATEMENT = re.compile(r"""\*[^;]*+|(?:'[^'\n]*+'|"[^"\n]*+"|[^;\s])(?:'[^'\n]*+'|"[^"\n]*+"|[^;])*+""")
_AFTER_PROSE = re.compile(
    r"^[ \t]*+(?:[0-9]++[ \t]++)?(?=(?:proc|data|model) \w)", re.MULTILINE | re.IGNORECASE
)
_METHODS = {"glm": "anova", "anova": "anova", "reg": "regression", "logistic": "glm", "genmod": "glm"}
_METHODS |= {"phreg": "survival", "mixed": "mixed"}
_FAMILIES = {"b": "binomial", "p": "poisson", "n": "negative-binomial"}
_LACKING = """glimmix nlmixed nlin calis factor lifereg probit quantreg robustreg surveyreg surveylogistic
syslin gam""".split()  # noqa: SIM905


def read_sas(source: str, record: Record, *, in_prose: bool = False) -> None:
    program = Sas(record)
    try:
        program.run(source, in_prose)
    finally:
        record.flows += program.sets.values()


class Sas(Program):
    software = "sas"
    syntax = dialect(
        r"[\w.]++",
        {
            "=": "==",
            "^=": "!=",
            "~=": "!=",
            "^": "!",
            "~": "!",
            "and": "&",
            "or": "|",
            "not": "!",
            "in": "%in%",
        }
        | {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="},
    )
    missing = r"\.[a-z]?"
    functions: ClassVar[Translations] = {
        **comparisons(missing_is="<"),
        **dict.fromkeys(("trim", "strip"), "A"),
        "input": "as.numeric(A)",
        "arsin": "asin",
        "ceil": "ceiling",
        "int": "sign(A) * floor(abs(A))",
        "max": "pmax",
        "mean": skipping_missing("rowMeans"),
        "min": "pmin",
        "missing": any_missing,
        "mod": "A %% B",
        "sum": skipping_missing("rowSums"),
    }

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self.sets: dict[str, Flow] = {}
        self.macros: dict[str, str] = {}
        self.step: list[tuple[int, str, str]] = []

    def run(self, source: str, in_prose: bool = False) -> None:
        for match in _STATEMENT.finditer(blanked(_COMMENT, source)):
            starts = [each.end() for each in _AFTER_PROSE.finditer(match[0])] if in_prose else []
            start = starts[-1] if starts else 0
            if len(match[0]) - start > MAX_COMMAND or match.end() == len(source):
                continue
            self.record.spend(5 + (len(match[0]) - start) // 4)
            statement = " ".join(re.sub(r"&(\w+)\.?", self.macro, match[0][start:]).split())[:MAX_COMMAND]
            word, _, rest = re.sub(r"^(%?\w+) ?", r"\1 ", statement).partition(" ")
            word = word.lower() if not rest.startswith("=") else ""
            if word == "%let":
                self.macros[rest.partition("=")[0].strip().lower()] = rest.partition("=")[2].strip()
            elif word == "%include":
                with leniently(), self.record.included(rest, match.start()) as included:
                    self.run(included)
            elif word in ("data", "proc", "run", "quit"):
                self.finish()
            if self.step or word in ("data", "proc", "model"):
                self.step.append((match.start() + start, word, rest if word else statement))
        self.finish()

    def macro(self, match: re.Match[str]) -> str:
        value = self.macros.get(match[1].lower(), match[0])
        self.record.spend(len(value) // 10)
        return value

    def finish(self) -> None:
        """Reads the step that has just ended. A MODEL statement with no step is taken for GLM's."""
        step, self.step, self.branches = self.step, [], []
        with leniently():
            if step and step[0][1] == "data":
                self.data_step(step)
            elif step:
                self.procedure(step if step[0][1] == "proc" else [(step[0][0], "proc", "glm"), *step])

    def parsed(self, code: str) -> Node:
        code = re.sub(
            r"(?i)\( ?of ([^()]*)\)", lambda m: f"({', '.join(map(quoted, self.names(m[1])))})", code
        )
        code = re.sub(r"(?i)\b(\w+) not ?in ?(\([^()]*\))", r"not (\1 in \2)", code)
        code = re.sub(r"(?i)\b(\w+) is (not )?(?:missing|null)", r"\2 missing(\1)", code)
        code = re.sub(r"(?i)\b(\w+) between (\S+) and ([^\s)]+)", r"(\2 <= \1 <= \3)", code)
        code = re.sub(r"(?i)(?<=[\w.)]) ?(<=?|l[te]\b) ?([a-z_]\w*) ?(?=<|l[te]\b)", r" \1 \2 and \2 ", code)
        return super().parsed(re.sub(r"""(?<=[0-9'"]) (?=[0-9'"][^()]*\))""", ",", code))

    def data_set(self, words: str) -> Flow:
        """A data set with its option ``where``. One that no step has made is a file of that name."""
        key = setting(r"^([\w.]+)", words).lower()
        flow = self.sets.get(key) or self.record.opened(
            words if words[:1] in "'\"" else key.split(".")[-1], loose=True
        )
        where = setting(r"where ?= ?(\(.*\)) ?\)", words)
        return flow.filter(self.parsed(where)) if where else flow

    def data_step(self, step: Sequence[tuple[int, str, str]]) -> None:
        self.flow = self.record.opened(loose=True)
        blocks: list[int] = []  # For each open DO, how many IFs were open inside it at its start
        by = next((rest for _, word, rest in step if word == "by"), "")
        for _, word, rest in step[1:]:
            if word != "else":
                del self.branches[blocks[-1] if blocks else 0 :]
            if word == "end" and blocks:
                del self.branches[blocks.pop() :]
                continue
            word, rest = self.branch(word, rest)
            if word == "do":
                blocks.append(len(self.branches))
            with leniently():
                self.statement(word, rest, by)
        self.sets[setting(r"^([\w.]+)", step[0][2]).lower()] = self.flow

    def branch(self, word: str, rest: str) -> tuple[str, str]:
        """Opens the branches that IF and ELSE start, and gives the statement inside them."""
        while word == "else" or (word == "if" and re.search(r"(?i)\bthen\b", rest)):
            self.record.spend(len(rest))
            again = word == "else" and bool(self.branches)
            if word == "else" and not re.match(r"(?i)if\b.*\bthen\b", rest):
                condition = TRUE
            else:
                code, rest = re.split(r"(?i)\bthen\b", re.sub(r"(?i)^if\b", "", rest), maxsplit=1)
                condition = EMPTY
                with leniently():
                    condition = self.parsed(code)
            self.branches += [] if again else [[]]
            self.branches[-1].append(condition)
            word, _, after = rest.strip().partition(" ")
            word, rest = ("", rest) if re.match(r" ?\w+ ?=", rest) else (word.lower(), after)
        return word, rest

    def statement(self, word: str, rest: str, by: str) -> None:
        if word in ("set", "merge"):
            first, *others = [
                self.data_set(each)
                for each in re.findall(r"""(?:'[^']*'|"[^"]*"|[\w.]+)(?: ?\(.*?\)(?!\)))?""", rest)[:20]
                or [""]
            ]
            self.flow = first.stacked(others) if word == "set" and others else first
            for other in others if word == "merge" else ():
                self.flow = self.flow.join(other, self.names(by))
        elif word == "infile":
            self.flow = self.record.opened(setting(r"""^('[^']*'|"[^"]*")""", rest), loose=True)
        elif word in ("if", "where"):
            self.flow = self.flow.filter(self.parsed(rest))
        elif word == "delete" and (condition := self.condition()):
            self.flow = self.flow.filter(call("!", condition))
        elif word == "rename":
            self.flow = self.flow.rename(re.findall(r"\b(\w+) ?= ?(\w+)", rest))
        elif not word and (match := re.fullmatch(r" ?(\w+) ?=(.*)", rest)):
            self.assign(match[1], self.parsed(match[2]))

    def procedure(self, step: Sequence[tuple[int, str, str]]) -> None:
        (self.at, _, head), given = step[0], {word: rest for _, word, rest in step}
        kind, data = head.partition(" ")[0].lower(), setting(r"data ?= ?(.*)", head)
        self.command, self.flow = f"PROC {kind.upper()}", self.data_set(data) if data else self.flow
        if kind == "import":
            self.flow = self.record.opened(setting(r"""datafile ?= ?('[^']*'|"[^"]*")""", head), loose=True)
        flow = self.flow.filter(self.parsed(given["where"])) if "where" in given else self.flow
        variables = self.names(given.get("var", "") + " " + given.get("with", ""))
        classes = self.names(re.sub(r"\([^()]*\)|/.*", " ", given.get("class", "")))
        if kind in ("standard", "stdize") and value_of(setting(r"std ?= ?(\S+)", head) or "1") == 1:
            for column in variables:
                flow = flow.derive(column, call("scale", name(column)))
        if out := setting(r"out ?= ?([\w.]+)", head):
            self.flow = self.sets[out.lower()] = flow
        if kind in _LACKING:
            self.add(None, flow)
        elif kind in _METHODS:
            for self.at, _, rest in (each for each in step if each[1] == "model"):
                self.estimate(kind, flow, rest, given, classes)
        elif kind == "freq":
            for rows, columns in re.findall(
                r"\b(\w+) ?\* ?(\w+)", given.get("tables", given.get("table", ""))
            ):
                self.add(
                    "cross-table", flow, rows=flow.resolve(rows), columns=flow.resolve(columns), correct=False
                )
        elif kind == "ttest" and (pairs := re.findall(r"\b(\w+) ?\* ?(\w+)", given.get("paired", ""))):
            first, second = (self.names(" ".join(side)) for side in zip(*pairs, strict=True))
            self.add("t-test", flow, first=first, second=second)
        elif variables:
            self.describe(kind, flow, head, variables, classes)

    def describe(self, kind: str, flow: Flow, head: str, variables: list[str], classes: list[str]) -> None:
        group = "".join(classes[:1])
        if kind == "ttest":
            for variance in ("pooled", "unequal") if group else ("",):
                null = values_in(setting(r"h0 ?= ?(\S+)", head))
                self.add("t-test", flow, variables=variables, group=group, variance=variance, mu0=null)
        elif kind == "corr":
            self.add("correlation", flow, variables=variables, kind=setting(r"spearman", head).lower())
        elif kind == "princomp":
            self.add("pca", flow, variables=variables, scale=not setting(r"cov\w*", head))
        elif kind in ("npar1way", "discrim", "candisc"):
            self.add(
                "rank-test" if kind == "npar1way" else "discriminant", flow, variables=variables, group=group
            )
        elif kind in ("means", "summary", "univariate"):
            self.add("describe", flow, variables=variables, by=classes)

    def effects(self, words: str, classes: Sequence[str]) -> list[Node]:
        """Effects that stand side by side, with a bar for all crossings and a star for one."""
        found = []
        for term in re.sub(r" ?([|*]) ?", r"\1", re.sub(r" ?\((\w+)\)", r"*\1", words)).split():
            parts = [
                [
                    call("factor", name(c)) if c in classes else name(c)
                    for c in self.names(part.replace("*", " "))
                ]
                for part in term.split("|")
            ]
            found += (
                parts[0]
                if "*" not in term and not parts[1:]
                else [chain("*", [chain(":", p) for p in parts])]
            )
        return found

    def estimate(
        self, kind: str, flow: Flow, model: str, given: dict[str, str], classes: Sequence[str]
    ) -> None:
        equation, _, asked = model.partition("/")
        left, right = (*re.split(r"=(?![^(]*\))", equation, maxsplit=1), "")[:2]
        method, terms = _METHODS[kind], self.effects(right, classes)
        columns = self.names(re.sub(r"\([^()]*\)|\*", " ", left))
        responses = [name(column) for column in columns]
        options: dict[str, Any] = {"weights": flow.resolve(given.get("weight", ""))}
        for column, level in re.findall(
            r"""(?i)\b(\w+) ?\([^()]*ref ?= ?['"]([^'"]*)""", given.get("class", "")
        ):
            flow = flow.derive(column, call("factor", name(column), text(level)))
        if method == "anova":
            sizes = re.findall(r"\b([^\W\d]\w*) ([0-9]{1,2})\b", given.get("repeated", "").partition("/")[0])
            options = {"type": 3, "within": within_factors({k: int(size) for k, size in sizes}, columns)}
        elif method == "glm":
            family = setting(r"d(?:ist\w*)? ?= ?(b|p|n(?=b|eg))", asked).lower() if kind == "genmod" else "b"
            options["family"], method = _FAMILIES.get(family), method if family else "regression"
        elif method == "survival" and len(responses) == 2:
            censored = [constant(each) for each in re.findall(r"[\w.]+", left.partition("(")[2])]
            responses = [
                call("Surv", responses[0], call("!", call("%in%", responses[1], call("c", *censored))))
            ]
            options["ties"] = "efron" if setting(r"efron", asked) else "breslow"
            terms += [call("strata", name(column)) for column in self.names(given.get("strata", ""))]
        elif method == "mixed":
            if "repeated" in given or "random" not in given:
                return self.add(None, flow)
            effects, _, asked = given["random"].partition("/")
            random = self.effects(re.sub(r"(?i)\bint(ercept)?\b", "", effects), classes)
            if unit := setting(r"sub\w* ?= ?(\w+)", asked):
                terms.append(call("|", chain("+", [number(1), *random]), name(unit)))
            else:
                terms += [call("|", number(1), effect) for effect in random]
            options = {"reml": not setting(r"method ?= ?ml", given["proc"])}
        return self.model(method, flow, responses, terms, **options)
