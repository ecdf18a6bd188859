"""What a search has to tell of each study: what it established, and the one thing that would help most."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath

from ..._audit.finding import Unchecked
from ..._audit.locator import Locator
from ..._core.text import counted, listed
from ..._data.steps import Filter
from ..._document.statistics import kind_among
from ..names import NAMED, SURELY_NAMED
from ..statements import Statement
from .find import Found
from .preparation import Preparation
from .selection import section_of
from .stated import printed_df, sample_sizes

_MOST_FAULTS, _MOST_TERMS = 3, 16
_IMPORT = "Their results can be held against the authors' own output with the method 'imported'."


@dataclass(frozen=True)
class Study:
    """``matched`` counts the numbers that each preparation explains, and ``left`` has the other results.

    It ``is_near`` its ``likeliest`` table if its digits come closer to that table's than chance would
    bring them.
    """

    name: str
    matched: Counter[Preparation]
    left: Sequence[Statement]
    likeliest: Preparation | None
    is_near: bool

    @property
    def title(self) -> str:
        return f"Study {self.name}" if self.name else "the document"

    @cached_property
    def is_named(self) -> bool:
        """Whether its words, or the table's title, show that the likeliest table is its own."""
        if self.matched or self.is_near or self.likeliest is None:
            return bool(self.matched) or self.is_near
        source = self.likeliest.source
        if self.name and source.studies:
            return source.is_of_study(self.name)
        tests = (source.named_in([each.words]) for each in self.left if each.lead.is_test)
        columns = source.offer.table.columns
        return source.is_named or any(
            sum(named.get(name, 0) > SURELY_NAMED for name in columns) > 1 for named in tests
        )

    @cached_property
    def surplus(self) -> int:
        """How many more rows its table has than the degrees of freedom of its unmatched tests allow for."""
        tests = [each for each in self.left if printed_df(each)]
        sizes = sample_sizes(tests)
        if not (self.is_named and self.likeliest and sizes):
            return 0
        rows = self.likeliest.table.size
        # If its other numbers follow from all the rows, an F with a few df less is that of a larger model.
        if self.matched and all(e.lead.kind == "f" and 0 < rows - e.df[1] <= _MOST_TERMS for e in tests):
            return 0
        best = max(
            sizes, key=lambda size: (sizes[size] * (abs(rows - size) <= max(2, rows / 3)), -abs(rows - size))
        )
        return rows - best if abs(rows - best) <= max(2, rows / 3) else 0

    @property
    def shortfall(self) -> str:
        """Why its other results were not checked."""
        if self.likeliest is None or not self.is_named:
            return f"No table of the deposit seems to hold the data of {self.title}."
        table, rows = shown(self.likeliest), self.likeliest.table.size
        if self.surplus:
            gap = counted(abs(self.surplus), "row")
            cause = (
                f"{gap} of {table} {'seems' if self.surplus == 1 else 'seem'} to have been left out, "
                "and nothing shows which"
                if self.surplus > 0
                else f"{table} seems to lack {gap}"
            )
            return (
                f"In {self.title}, {cause}: its degrees of freedom imply {rows - self.surplus:,} cases, "
                f"and the table has {rows:,}."
            )
        return (
            f"The search found no analysis of {table} that gives it. "
            "Add that analysis to the spec, which --spec writes."
        )


def shown(preparation: Preparation) -> str:
    offer = preparation.source.offer
    files = [PurePosixPath(file).name for file in offer.files]
    parts = [offer.keys[key] for key in ("sheet", "object", "range") if isinstance(offer.keys.get(key), str)]
    named = " + ".join(files) if len(files) <= 3 else counted(len(files), "file")
    return f"{named} ({', '.join(parts)})" if parts else named


class Account:
    def __init__(self, found: Found) -> None:
        self.found = found
        matched: defaultdict[str, Counter[Preparation]] = defaultdict(Counter)
        judged = set()
        for hypothesis, own in found.reported.items():
            for each in own:
                matched[each.statement.study][hypothesis.preparation] += each.explanation == "right"
                judged.add(each.comparison.entry.number)
        self.studies = {}
        for name in dict.fromkeys(each.study for each in found.statements):
            left = [e for e in found.statements if e.study == name and judged.isdisjoint(e.numbers)]
            near = [
                *(each for each, _ in matched[name].most_common(1)),
                *(p for e in left for p in found.likeliest[section_of(e)]),
            ]
            self.studies[name] = Study(
                name, +matched[name], left, next(iter(near), None), name in found.established
            )

    @cached_property
    def inferred(self) -> dict[Preparation, str]:
        """The exclusions that nothing states, each in a sentence."""
        found = {}
        for preparation in dict.fromkeys(each.preparation for each in self.found.reported):
            for k, choice in enumerate(preparation.choices):
                before = (
                    Preparation.of(preparation.source, preparation.choices[:k]) if choice.inferred else None
                )
                if before and isinstance(choice.step, Filter):
                    rows = (~choice.step.kept(before.table)).nonzero()[0] + 1
                    which = f"{'row' if len(rows) == 1 else 'rows'} {listed(map(str, rows), 8)}"
                    found[preparation] = (
                        f"The numbers agree only without {which} of {shown(preparation)}, "
                        "and neither the document, a script nor a column of flags says that "
                        f"{'it was' if len(rows) == 1 else 'they were'} left out."
                    )
        return found

    @cached_property
    def unavailable(self) -> dict[Statement, str]:
        """The unmatched estimates and tests that name a column of an analysis that could not run, and why."""
        found: dict[Statement, str] = {}
        left = [each for study in self.studies.values() for each in study.left]
        for hypothesis, reason in self.found.unavailable.items():
            source, method = hypothesis.preparation.source, hypothesis.method
            kinds = {kind_among(each.words) for each in method.quantities if each.role != "p_value"}
            own = [e for e in left if e.lead.kind in kinds and e.lead.role in ("test", "estimate")]
            named = {
                each.group
                for each in own
                if any(source.mentioned(each).get(name, 0) > NAMED for name in hypothesis.columns)
            }
            sentence = (
                f"Some results seem to be of the method '{method.name}', which could not be run: {reason}"
            )
            found |= {each: sentence for each in own if each.group in named}
        return found

    def with_unavailable(self, unchecked: Sequence[Unchecked], locator: Locator) -> list[Unchecked]:
        """Those that a missing program kept from being checked say so."""
        reasons = {
            (locator.document.place(number.span), number.text): reason
            for statement, reason in self.unavailable.items()
            for number in statement.numbers
        }
        return [replace(e, reason=reasons.get((e.place, e.printed), e.reason)) for e in unchecked]

    @property
    def advice(self) -> dict[Preparation, str]:
        """For the data sets that seem to lack a filter, what says so."""
        return {
            each.likeliest: each.shortfall
            for each in self.studies.values()
            if each.likeliest and each.surplus > 0
        }

    def sentences(self) -> Iterator[str]:
        yield from self.inferred.values()
        numbered = len(self.studies.keys() - {""})
        for study in self.studies.values():
            has_tests = any(each.lead.is_test or each.in_table for each in study.left)
            if study.matched and (study.name or not numbered):
                tables = listed(dict.fromkeys(map(shown, study.matched)))
                yield (
                    f"{study.title[0].upper()}{study.title[1:]} rests on {tables}, "
                    f"from which {counted(study.matched.total(), 'number follows', 'numbers follow')}."
                )
            if (study.name or not numbered) and (
                study.surplus or (not study.matched and (has_tests or not numbered))
            ):
                is_plain = study.likeliest and study.is_named and not study.surplus
                yield (
                    f"The names show that {shown(study.likeliest)} holds the data of {study.title}, "
                    "but no analysis that was tried gives its numbers."
                    if is_plain and study.likeliest
                    else study.shortfall
                )
        yield from dict.fromkeys(self.unavailable.values())
        if calls := self.found.lacking_calls:
            yield f"The authors' code calls {listed(calls, 5)}, which reprokit cannot compute. {_IMPORT}"
        if (methods := self.found.lacking_methods) and any(each.left for each in self.studies.values()):
            yield f"The document speaks of {listed(methods, 5)}, which reprokit cannot compute. {_IMPORT}"
        for source in self.found.sources:
            offer = source.offer
            faulty = [
                name for name, column in offer.table.columns.items() if column.unreadable or column.doubt
            ]
            table = shown(source.unprepared)
            if faulty and any(
                each.likeliest and each.likeliest.source is source for each in self.studies.values()
            ):
                yield (
                    f"In {table}, {listed(map(repr, faulty), _MOST_FAULTS)} could not be searched, "
                    "since not every cell is clearly a number."
                )
            if offer.dataset.streamed:
                yield f"Only the document's calls and names were tried on {table}, for its size."
