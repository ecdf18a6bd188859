"""The analyses that were found, as a spec that a person might have written."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

from .._core.text import listed, printable
from .._core.version import FORMAT_VERSION
from .._methods._registry import find_method
from .._spec.expressions import parse_expression
from .._spec.writing import to_yaml
from .data import Data, unused
from .plan import SEPARATE, Plan
from .trials import Trial

_ORIGINS = {"call": "a call in the document", "names": "the names in the document", "numbers": "its numbers"}
_OPTIONS = {
    ("variance", "pooled"): "Student's t test",
    ("kind", "spearman"): "Spearman's correlations",
}


@dataclass(frozen=True)
class SpecEntry:
    """An analysis under its name in the spec."""

    name: str
    plan: Plan

    @property
    def in_words(self) -> str:
        plan, options = self.plan, self.plan.options
        title = next((words for (key, value), words in _OPTIONS.items() if options.get(key) == value), None)
        welch = "Welch's t test" if plan.method == "t-test" and plan.groups else None
        parts = [title or welch or find_method(plan.method).title]
        if "first" in options:
            parts = ["Paired t test" if plan.method == "t-test" else parts[0]]
            parts.append(f"of {listed(options['first'], 6)} against {listed(options['second'], 6)}")
        elif plan.measures:
            parts.append(f"of {listed(plan.measures, 6)}")
        if plan.groups:
            parts.append(f"{'by' if plan.measures else 'of'} {listed(plan.groups)}")
        parts += [f"({' against '.join(options['levels'])})"] if "levels" in options else []
        parts += (
            [f"{'with' if plan.groups else 'on'} {listed(plan.covariates, 6)}"] if plan.covariates else []
        )
        parts += [f"against {to_yaml(options['mu0'])}"] if "mu0" in options else []
        clauses = [" ".join(parts)]
        clauses += [f"repeated over {listed(options['within'])}"] if "within" in options else []
        clauses += ["with pairwise comparisons"] if "post_hoc" in options else []
        clauses += (
            [f"with the tests {listed(map(repr, options['hypotheses']), 4)}"]
            if "hypotheses" in options
            else []
        )
        clauses += [f"where {plan.filter}"] if plan.filter else []
        return ", ".join(clauses)


def entries(adopted: Sequence[Trial]) -> list[SpecEntry]:
    """Analyses that differ only in their variables, or in what they add to a model, become one."""
    plans: list[Plan] = []
    for plan in map(_trimmed, adopted):
        merged = ((k, both) for k, earlier in enumerate(plans) if (both := _merged(earlier, plan)))
        k, plan = next(merged, (len(plans), plan))
        plans[k : k + 1] = [plan]
    found: list[SpecEntry] = []
    for plan in plans:
        subject = (
            plan.measures[0] if len(plan.measures) == 1 else f"by {plan.groups[0]}" if plan.groups else ""
        )
        name = re.sub(r"[\W_]+", "-", f"{plan.method} {subject[:30]}").strip("-").lower()
        found.append(SpecEntry(unused(name, [each.name for each in found]), plan))
    return found


def _trimmed(trial: Trial) -> Plan:
    """Without the variables, hypotheses and comparisons that the document does not print."""
    plan, options = trial.plan, dict(trial.plan.options)
    names = {part for cell in trial.cells for name in cell.names for part in (name, *name.split(", "))}
    for key in ("hypotheses", "post_hoc"):
        options[key] = {name: value for name, value in options.get(key, {}).items() if name in names}
    if options.get("variance") == "unequal":
        del options["variance"]
    if "levels" in options and len(plan.data.factors[options["group"]].levels) == 2:
        del options["levels"]
    named = [name for name in plan.measures if name in names]
    each_apart = (
        plan.method in SEPARATE and "variables" in options and (plan.groups or plan.method != "describe")
    )
    if each_apart and trial.saw_all and len(named) > (plan.method == "correlation"):
        plan, options["variables"] = replace(plan, measures=tuple(named)), named
    return replace(plan, options={key: value for key, value in options.items() if value != {}})


def _merged(a: Plan, b: Plan) -> Plan | None:
    if (a.data, a.method, a.filter) != (b.data, b.method, b.filter):
        return None
    differing = {key for key in {*a.options, *b.options} if a.options.get(key) != b.options.get(key)}
    measures = tuple(dict.fromkeys([*a.measures, *b.measures]))
    # Several variables that are described with no groups may be a scale, whose α depends on them all.
    scale = a.method == "describe" and not a.groups and any(_is_scale(each) for each in (a, b))
    if a.method in SEPARATE and differing == {"variables"} and not scale:
        return replace(a, options={**a.options, "variables": list(measures)}, measures=measures)
    if (
        a.method == "t-test"
        and differing <= {"first", "second"}
        and "first" in a.options.keys() & b.options.keys()
    ):
        return replace(
            a,
            options={key: [*a.options[key], *b.options[key]] for key in ("first", "second")},
            measures=measures,
        )
    if (
        "formula" in a.options
        and differing.isdisjoint(a.options.keys() & b.options.keys())
        and differing <= {"post_hoc", "hypotheses", "alpha"}
    ):
        return replace(a, options={**a.options, **b.options})
    return None


def _is_scale(plan: Plan) -> bool:
    return any(plan.measures == family.columns for family in plan.data.families)


def spec_text(
    document: str, found: Sequence[SpecEntry], tables: Sequence[Data], remarks: Sequence[str]
) -> str:
    """``tables`` are named if no analysis was found, so that the spec is still a start."""
    used = list(dict.fromkeys(each.plan.data for each in found)) or tables
    lines = [*(line for remark in remarks for line in _comment(remark, "")), f"reprokit: {FORMAT_VERSION}"]
    lines.append(f"title: {to_yaml(f'Audit of {PurePosixPath(document).name}')}")
    lines += ["", "document:", f"  file: {to_yaml(document)}"]
    lines += _comment(
        "Accuses a number only beside others that agree. Remove it once the analyses are confirmed.",
        "  ",
    )
    lines += ["  cautious: true", "", "data:"]
    for data in used:
        lines += [f"  {data.name}:", *_keys(_data_keys(data, [each.plan for each in found]), "    ")]
    lines += ["", "analyses:"] if found else []
    for each in found:
        keys = {key: value for key, value in each.plan.keys.items() if key != "data" or len(used) > 1}
        lines += _comment(f"{each.in_words}. Found from {_ORIGINS[each.plan.origin]}.", "  ")
        lines += [f"  {to_yaml(each.name)}:", *_keys(keys, "    "), ""]
    return "\n".join(lines).rstrip() + "\n"


def _data_keys(data: Data, plans: Sequence[Plan]) -> dict[str, Any]:
    """With only the derived columns that an analysis needs."""
    keys, derived = dict(data.keys), data.keys.get("derive", {})
    needed = {name for plan in plans if plan.data is data for name in (*plan.measures, *plan.design)}
    for name in reversed(derived):
        needed.update(parse_expression(derived[name]).columns if name in needed else ())
    keys.pop("derive", None)
    derive = (
        {"derive": kept} if (kept := {name: text for name, text in derived.items() if name in needed}) else {}
    )
    return keys | ({"wide": keys["wide"] | derive} if "wide" in keys else derive)


def _keys(keys: Mapping[str, Any], indent: str) -> Iterator[str]:
    for key, value in keys.items():
        line = f"{indent}{to_yaml(key)}: {_value(value)}"
        if isinstance(value, Mapping) and (len(line) > 100 or key == "derive"):
            yield from (f"{indent}{to_yaml(key)}:", *_keys(value, f"{indent}  "))
        else:
            yield line


def _value(value: Any) -> str:
    """A formula or a condition needs no quotes on a line of its own."""
    plain = isinstance(value, str) and re.fullmatch(
        r'[^\W\d][\w.()]*(?:,? [\w.()~*+=!<>&|"/^-]+|:[\w.()]+)+', value
    )
    return value if plain else to_yaml(value)


def _comment(text: str, indent: str) -> list[str]:
    words = printable(" ".join(text.split()))
    return textwrap.wrap(words, 100, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")
