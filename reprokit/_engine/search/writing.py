"""The analyses that were found, as a spec that a person might have written."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import PurePosixPath
from typing import Any

from ..._core.text import printable
from ..._core.version import FORMAT_VERSION
from ..._data.deposit import DepositTable
from ..._data.steps import Derive, Join, Recode, Step, load_steps
from ..._spec.datasets import DataSpec
from ..._spec.expressions import parse_expression
from ..._spec.writing import to_yaml
from ..matching.judging import Judgement
from .belief import names_of
from .find import Found
from .hypothesis import Hypothesis, merged
from .joins import JoinedTable
from .preparation import Preparation

_ORIGINS = {"code": "the authors' code", "names": "the names in the document", "numbers": "its numbers"}
_MOST_UNUSED = 12


class Draft:
    """``datasets``, the ``sheets`` that they join, and ``analyses`` have their names in the spec."""

    def __init__(self, found: Found) -> None:
        self.analyses: dict[str, Hypothesis] = {}
        for each in merged(_trimmed(hypothesis, own) for hypothesis, own in found.reported.items()):
            subject = each.columns[0][:30] if each.columns else ""
            self.analyses[_unused(re.sub(r"[\W_]+", "-", f"{each.method.name} {subject}"), self.analyses)] = (
                each
            )
        used = [each.preparation for each in self.analyses.values()]
        # With no analysis, the likeliest tables are still a start.
        likely = [each for own in found.likeliest.values() for each in own][:_MOST_UNUSED]
        self.datasets: dict[str, Preparation] = {}
        for preparation in dict.fromkeys(used or likely):
            self.datasets[_unused(preparation.source.offer.name, self.datasets)] = preparation
        self.sheets: dict[DepositTable, str] = {}
        self._written = {each: self._steps(each) for each in self.datasets.values()}

    def text(self, document: str, advice: Mapping[Preparation, str]) -> str:
        """``advice`` says of some data sets which step they seem to lack."""
        lines = _comment(
            "Written by 'reprokit check'. Correct it, and run 'reprokit audit' or 'reprokit build'.", ""
        )
        lines += [
            f"reprokit: {FORMAT_VERSION}",
            f"title: {to_yaml(f'Audit of {PurePosixPath(document).name}')}",
        ]
        lines += ["", "document:", f"  file: {to_yaml(document)}"]
        if not self.datasets:
            return "\n".join([*lines, ""])
        lines += _comment("Nobody has confirmed these analyses yet. Remove this line once you have.", "  ")
        lines += ["  cautious: true", "", "data:"]
        for sheet, name in self.sheets.items():
            lines += [f"  {name}:", *_keys(sheet.keys, "    ")]
        for name, preparation in self.datasets.items():
            lines += [f"  {name}:", *_keys(preparation.source.offer.keys, "    ")]
            steps = [
                f"      - {line}" if k == 0 else f"        {line}"
                for step in self._written[preparation]
                for k, line in enumerate(_keys(step.mapping(), ""))
            ]
            lines += ["    steps:", *steps] if steps else []
            if preparation in advice:
                lines += [
                    *_comment(advice[preparation], "    "),
                    *([] if steps else ["    # steps:"]),
                    "    #   - filter: ...",
                ]
        lines += ["", "analyses:"] if self.analyses else []
        names = {preparation: name for name, preparation in self.datasets.items()}
        for name, each in self.analyses.items():
            data = {"data": names[each.preparation]} if len(names) > 1 else {}
            lines += [f"  # Found from {_ORIGINS[each.origin]}.", f"  {to_yaml(name)}:"]
            lines += [*_keys({"method": each.method.name} | data | each.keys, "    "), ""]
        return "\n".join(lines).rstrip() + "\n"

    def _name_of(self, sheet: DepositTable) -> str:
        """A sheet that is also analysed as it stands is written once."""
        for name, each in self.datasets.items():
            if each.source.offer is sheet and not self._steps(each):
                return name
        name = f"all-{sheet.name}" if sheet.name in self.datasets else sheet.name
        return self.sheets.setdefault(sheet, _unused(name, [*self.datasets, *self.sheets.values()]))

    def _steps(self, preparation: Preparation) -> list[Step]:
        """A step that only adds or numbers columns keeps those that an analysis or a later step uses."""
        own = [each for each in self.analyses.values() if each.preparation is preparation]
        needed = {name for each in own for name in each.columns}
        needed |= {name for each in own if each.filter for name in parse_expression(each.filter).columns}
        offer, scores = preparation.source.offer, preparation.with_scores(n for e in own for n in e.columns)
        joining = offer.steps if isinstance(offer, JoinedTable) else ()
        kept: list[Step] = []
        for step in reversed([*joining, *preparation.steps, *scores]):
            later = to_yaml([each.mapping() for each in kept])
            if isinstance(step, Join) and isinstance(offer, JoinedTable):
                if not own or any(name in needed or name in later for name in offer.added):
                    kept.insert(0, Join(self._name_of(offer.sheet), dict(step.by)))
            elif isinstance(step, Derive | Recode):
                formulas, used = step.mapping()[step.verb], dict[str, Any]()
                for name in reversed(formulas):
                    if name in needed or name in later or any(name in str(each) for each in used.values()):
                        used[name] = formulas[name]
                keys = {**step.mapping(), step.verb: dict(reversed(used.items()))}
                kept[:0] = load_steps(DataSpec.model_validate({"steps": [keys]})) if used else ()
            else:
                kept.insert(0, step)
        return kept


def _trimmed(hypothesis: Hypothesis, judged: Sequence[Judgement]) -> Hypothesis:
    """Without the variables and the named tests that the document does not print."""
    names = names_of(judged)
    options = dict((hypothesis if hypothesis.origin == "numbers" else hypothesis.about(names)).options)
    if tests := options.pop("hypotheses", None):
        options |= (
            {"hypotheses": kept} if (kept := {name: tests[name] for name in tests if name in names}) else {}
        )
    return replace(hypothesis, options=options)


def _unused(name: str, taken: Collection[str]) -> str:
    name = name.strip("-").lower()
    return next(each for k in count(1) if (each := f"{name}-{k}" if k > 1 else name) not in taken)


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
