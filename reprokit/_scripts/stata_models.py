"""The commands of Stata that fit a model, make a test or describe the data."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import product
from typing import Any

from .calls import Record
from .commands import setting
from .expressions import (
    among,
    value_of,
    values_in,
)
from .flow import Flow
from .formulas import factorial
from .stata_frames import Clauses, StataFrames, clauses_of
from .syntax import NA, Node, Unreadable, call, chain, name, number, parse, text

MAX_TERMS = 300

METHODS = {
    **dict.fromkeys(("regress", "areg", "reghdfe", "xtreg", "mvreg"), "regression"),
    **dict.fromkeys(("anova", "manova", "oneway"), "anova"),
    **dict.fromkeys(("logit", "logistic", "poisson", "nbreg", "glm"), "glm"),
    **dict.fromkeys(("mixed", "xtmixed", "melogit", "xtmelogit", "mepoisson"), "mixed"),
    "stcox": "survival",
}
_FAMILIES = {"logi": "binomial", "bin": "binomial", "poi": "poisson", "nb": "negative-binomial"}


class StataModels(StataFrames):
    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self.bases: dict[str, str] = {}
        self.panel, self.survival = "", NA

    def settings(self, clauses: Clauses) -> None:
        words = clauses.main.split()
        if self.command == "fvset" and words[2:] and words[0] == "base":
            self.bases |= dict.fromkeys(self.names(" ".join(words[2:])), words[1])
        elif self.command == "xtset" and words:
            self.panel = self.flow.resolve(words[0])
        elif self.command == "stset" and words:
            column, _, values = clauses.option(r"f\w*").partition("==")
            event = (
                among(call("", name(column.strip()), *map(parse, values.split()))) if values else name(column)
            )
            self.survival = call("Surv", name(words[0]), *([event] if column else []))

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
        clauses, command = clauses_of(fixed), self.command
        clauses = clauses._replace(options=clauses_of(rest).options)
        method, flow, asked = METHODS[command], self.rows(clauses), clauses.options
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
            group, _, slopes = clauses_of(part).main.partition(":")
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
