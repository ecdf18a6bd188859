"""Stata's do-files and logs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import PureWindowsPath
from typing import Any, ClassVar, NamedTuple

from .calls import Record
from .commands import MAX_COMMAND, Program, blanked, setting
from .expressions import (
    Translations,
    among,
    any_missing,
    comparisons,
    skipping_missing,
    throughout,
    translated,
    value_of,
    values_in,
)
from .flow import Flow
from .formulas import factorial
from .syntax import NA, Node, Unreadable, call, chain, dialect, leniently, name, number, parse, text

MAX_TERMS = 300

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
_CLAUSE = re.compile(r'"[^"]*"|[()]|,|\b(?:if|in|using)\b|\[[afpi]?w(?:eights?)? ?= ?(?P<weight>[^\]]+)\]')
# Each command's name, with a bar after its shortest abbreviation.
_NAMES = """g|enerate ren|ame u|se loc|al gl|obal forv|alues reg|ress su|mmarize ta|bulate cor|relate an|ova
on|eway la|bel en|code logi|t mer|ge ap|pend ru|n"""
_FULL = {
    whole[:k]: whole
    for short, rest in (each.split("|") for each in _NAMES.split())
    for whole in [short + rest]
    for k in range(len(short), len(whole))
}
_METHODS = {
    **dict.fromkeys(("regress", "areg", "reghdfe", "xtreg", "mvreg"), "regression"),
    **dict.fromkeys(("anova", "manova", "oneway"), "anova"),
    **dict.fromkeys(("logit", "logistic", "poisson", "nbreg", "glm"), "glm"),
    **dict.fromkeys(("mixed", "xtmixed", "melogit", "xtmelogit", "mepoisson"), "mixed"),
    "stcox": "survival",
}
_FAMILIES = {"logi": "binomial", "bin": "binomial", "poi": "poisson", "nb": "negative-binomial"}
_LACKING = """
probit dprobit oprobit ologit mlogit clogit tobit heckman ivregress ivreg ivreg2 ivreghdfe xtivreg xtlogit
xtprobit xtpoisson xtgee xtabond xtabond2 ppmlhdfe qreg sem gsem streg stcrreg rdrobust teffects psmatch2
meologit zinb zip factor
""".split()  # noqa: SIM905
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


def _clauses(rest: str) -> Clauses:
    parts, key, start, depth = dict.fromkeys(("", "if", "using", "weight", ","), ""), "", 0, 0
    for match in _CLAUSE.finditer(rest):
        depth += {"(": 1, ")": -1}.get(match[0], 0)
        if depth == 0 and key != "," and match[0][0] not in '")':
            parts[key], start = rest[start : match.start()].strip(), match.end()
            key = "after weight" if match["weight"] else match[0]
            parts["weight"] = match["weight"] or parts["weight"]
    parts[key] = rest[start:].strip()
    return Clauses(parts[""], parts["if"], parts["using"], parts["weight"].strip(), parts[","])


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


class Stata(Program):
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
        self.locals: dict[str, str] = {}
        self.globals: dict[str, str] = {}
        self.labels: dict[str, dict[str, str]] = {}
        self.bases: dict[str, str] = {}
        self.panel, self.survival = "", NA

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
                elif self.command in _METHODS:
                    self.estimate(rest)
                elif handler := _HANDLERS.get(self.command):
                    self.flow = self.flow.grouped(self.names(by))
                    handler(self, _clauses(rest))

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

    def settings(self, clauses: Clauses) -> None:
        words = clauses.main.split()
        if self.command == "label" and words[2:] and "define".startswith(words[0]):
            pairs = re.findall(r'(-?[0-9]{1,9}) ("[^"]*"|\S+)', clauses.main.split(" ", 2)[2])
            self.labels[words[1]] = {label.strip('"'): code for code, label in pairs}
        elif self.command == "fvset" and words[2:] and words[0] == "base":
            self.bases |= dict.fromkeys(self.names(" ".join(words[2:])), words[1])
        elif self.command == "xtset" and words:
            self.panel = self.flow.resolve(words[0])
        elif self.command == "stset" and words:
            column, _, values = clauses.option(r"f\w*").partition("==")
            event = (
                among(call("", name(column.strip()), *map(parse, values.split()))) if values else name(column)
            )
            self.survival = call("Surv", name(words[0]), *([event] if column else []))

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

    def effects(self, words: str, factors: bool) -> list[Node]:
        """The terms of a list in factor notation. With ``factors``, a name is a factor unless c. marks it."""
        found: dict[str, Node] = {}
        words = re.sub(r" ?(#+) ?", r"\1", words.replace("*", "#") if factors else words)
        for term in re.findall(r"(?:[^\s(]|\([^()]*\))+", words):
            parts = re.split(r"#+(?![^(]*\))", term)
            choices = [self.variables(part, factors or bool(parts[1:])) for part in parts]
            for crossed in product(*choices):
                self.record.spend(len(crossed))
                squared = len(crossed) == 2 and crossed[0] == crossed[1] and crossed[0].kind == "name"
                added = (
                    [*crossed[: "##" in term], call("I", call("^", crossed[0], number(2)))] if squared else []
                )
                for node in added or [chain("*" if "##" in term else ":", crossed)]:
                    found[repr(node)] = node
                if len(found) > MAX_TERMS:
                    raise Unreadable
        # Stata omits a covariate that is also there as a factor.
        declared = {
            part.args[0].text for node in found.values() for part in node.walk() if part.calls("factor")
        }
        return [node for node in found.values() if node.kind != "name" or node.text not in declared]

    def variables(self, part: str, factor: bool) -> list[Node]:
        prefix, _, inside = part.partition(".") if re.match(r"\w+\.", part) else ("", "", part)
        if "." in inside and inside[0] == "(":
            return [node for word in inside.strip("()").split() for node in self.variables(word, factor)]
        if not re.fullmatch(r"c|i?(?:b[0-9]+|bn)?", prefix):
            raise Unreadable
        columns = self.names(inside.strip("()"))
        if prefix == "c" or not (prefix or factor):
            return [name(column) for column in columns]
        bases = [prefix.strip("ibn") or self.bases.get(column) for column in columns]
        return [
            call("factor", name(c), *([text(b)] if b else [])) for c, b in zip(columns, bases, strict=True)
        ]

    def estimate(self, rest: str) -> None:
        fixed, *random = rest.split("||")
        clauses, command = _clauses(fixed), self.command
        clauses = clauses._replace(options=_clauses(rest).options)
        method, flow, asked = _METHODS[command], self.rows(clauses), clauses.options
        left, _, right = clauses.main.replace("/", " ").partition("=" if "=" in clauses.main else " ")
        responses = [self.survival] if command == "stcox" else [name(column) for column in self.names(left)]
        terms = self.effects(clauses.main if command == "stcox" else right, method == "anova")
        if within := self.names(clauses.option(r"rep\w*")):
            self.repeated(flow, left, right, within)
            # Stata's table and margins are those of the model as written, with the units as a factor.
            if "|" in right:
                return None
        cluster = self.names(clauses.option(r"cl\w*") or setting(r"vce ?\( ?cl\w* ([^()]*)", asked))
        robust = bool(setting(r"(r|ro|rob|robust)\b", asked) or "[p" in rest)
        absorb = self.names(re.sub(r"\bi\.", "", clauses.option(r"a|ab\w*")))
        if command == "xtreg" and not setting(r"fe\b", asked):
            self.command = "xtreg, re"
            return self.add(None, flow)
        if command == "xtreg":
            absorb = self.names(clauses.option("i")) or [self.panel]
            cluster = cluster or (absorb if robust else [])
        family = (
            clauses.option(r"f\w*") if command == "glm" else command.removeprefix("xt").removeprefix("me")
        )
        options: dict[str, Any] = {
            "family": next((v for k, v in _FAMILIES.items() if family.startswith(k)), None)
        }
        if method == "glm" and not options["family"]:
            return self.add(None, flow)
        for part in random:
            group, _, slopes = _clauses(part).main.partition(":")
            terms.append(
                call("|", chain("+", [number(1), *self.effects(slopes, False)]), name(group.strip()))
            )
        if method == "mixed":
            options["reml"] = None if options["family"] else bool(setting(r"reml\b", asked))
        elif method == "anova":
            options["type"] = 1 if setting(r"seq\w*", asked) else 3
        else:
            kind = setting(r"(hc[23])\b", asked) or (
                ("hc1" if method == "regression" else "hc0") if robust else ""
            )
            options |= {"cluster": "".join(cluster[:1]), "vcov": "" if cluster else kind, "absorb": absorb}
            options["weights"] = flow.resolve(clauses.weight)
        if exposure := clauses.option(r"e|exp\w*"):
            options["offset"] = f"log({flow.resolve(exposure)})"
        if method == "survival":
            options["ties"] = "efron" if setting(r"efr\w*", asked) else "breslow"
            terms += [call("strata", name(column)) for column in self.names(clauses.option(r"str\w*"))]
        return self.model(method, flow, responses, terms, **options)

    def repeated(self, flow: Flow, response: str, effects: str, within: Sequence[str]) -> None:
        """The unit is the factor that is nested in others, as in id|group, or else the first."""
        others = [
            each for each in dict.fromkeys(self.names(re.sub(r"\W", " ", effects))) if each not in within
        ]
        unit = self.flow.resolve(setting(r"(\w+)\|", effects)) or "".join(others[:1])
        variables, between = self.names(response), factorial(each for each in others if each != unit)
        self.model(
            "anova",
            flow,
            [*map(name, variables)],
            between,
            repeated=[unit, *within],
            variables=variables,
            type=3,
        )

    def compare(self, clauses: Clauses) -> None:
        method = "t-test" if self.command == "ttest" else "rank-test"
        first, _, second = (side.strip() for side in clauses.main.replace("==", "=").partition("="))
        options: dict[str, Any] = {"variables": self.names(first), "mu0": values_in(second)}
        if group := "".join(self.names(clauses.option("by"))[:1]):
            options["group"] = group
            if method == "t-test":
                options["variance"] = "unequal" if setting(r"une\w*|w\w*$", clauses.options) else "pooled"
        elif second and not options["mu0"]:
            options = {"first": self.names(first), "second": self.names(second)}
        if self.command == "hotelling":
            method = "two-sample" if group else "one-sample"
        self.add(method, self.rows(clauses), **options)

    def test(self, clauses: Clauses) -> None:
        words = re.findall(r"\(([^()]*)\)", clauses.main) or (
            [clauses.main] if re.search(r"[=+]", clauses.main) else self.names(clauses.main)
        )
        self.record.test_last(self.at, self.command, [parse(each) for each in words])

    def describe(self, clauses: Clauses) -> None:
        flow, command = self.rows(clauses), self.command
        columns = self.names(clauses.main.removeprefix("test ") if command == "sts" else clauses.main)
        if not columns:
            raise Unreadable
        if command == "sts":
            self.model("survival", flow, [self.survival], factorial(columns))
        elif command == "tabulate" and columns[1:]:
            self.add("cross-table", flow, rows=columns[0], columns=columns[1], correct=False)
        elif command in ("correlate", "pwcorr", "spearman"):
            self.add("correlation", flow, variables=columns, kind="spearman" if command == "spearman" else "")
        elif command == "pca":
            count = value_of(clauses.option(r"com\w*"))
            self.add(
                "pca",
                flow,
                variables=columns,
                scale=not setting(r"cov\w*", clauses.options),
                components=count,
            )
        else:
            self.add(
                "describe",
                flow,
                variables=columns,
                by=self.names(clauses.option("by")) or [*self.flow.groups],
            )


_HANDLERS = {
    **dict.fromkeys(
        ("use", "sysuse", "webuse", "import", "insheet", "save", "preserve", "restore"), Stata.files
    ),
    **dict.fromkeys(("do", "run", "include", "merge", "append", "saveold", "export"), Stata.files),
    **dict.fromkeys(("keep", "drop"), Stata.keep),
    **dict.fromkeys(("generate", "replace", "egen", "clonevar"), Stata.generate),
    **dict.fromkeys(("encode", "destring"), Stata.encode),
    **dict.fromkeys(("label", "fvset", "xtset", "stset"), Stata.settings),
    **dict.fromkeys(("ttest", "ranksum", "signrank", "kwallis", "hotelling"), Stata.compare),
    **dict.fromkeys(("summarize", "tabstat", "tabulate", "correlate", "pwcorr", "spearman"), Stata.describe),
    **dict.fromkeys(("pca", "sts"), Stata.describe),
    **dict.fromkeys(("test", "testparm", "lincom"), Stata.test),
    "collapse": Stata.collapse,
    "recode": Stata.recoded,
    "rename": Stata.rename,
    "reshape": Stata.reshape,
}
