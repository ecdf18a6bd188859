"""What the readers of all languages find, and the record that they keep of it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice, product
from pathlib import PureWindowsPath
from typing import Any

from .expressions import quoted
from .flow import MAX_COLUMNS, Budget, Flow, Step, squashed
from .formulas import weights
from .syntax import Node, Unreadable, plain_marks

MAX_INCLUDES = 5

_NAME = re.compile(r"`([^`]+)`|([\w.]+)")


@dataclass(frozen=True)
class Call:
    """A statistical call at offset ``at``, which the author wrote as ``name``.

    ``method`` and ``options`` are a spec's, and ``method`` is None for a model that reprokit cannot compute.
    If the call takes repeated measures from long data, ``within`` has the columns that vary within each
    ``unit``, and ``widened`` gives the call that a spec can make.
    """

    at: int
    name: str
    method: str | None
    options: Mapping[str, Any]
    flow: Flow
    unit: str = ""
    within: tuple[str, ...] = ()

    @property
    def files(self) -> tuple[str, ...]:
        return self.flow.files

    @property
    def steps(self) -> list[Mapping[str, Any]]:
        return self.flow.steps

    def widened(self, levels: Mapping[str, Sequence[str]]) -> Call:
        """With one row for each unit, given the levels that each of ``within`` has after the steps."""
        options, by = dict(self.options), {factor: list(levels[factor]) for factor in self.within}
        response = options.pop("variables")[0]
        cells = [".".join((response, *cell)) for cell in product(*by.values())]
        if "formula" in options:
            right = options["formula"].partition(" ~ ")[2]
            options |= {"formula": f"cbind({', '.join(map(quoted, cells))}) ~ {right}", "within": by}
        else:
            options |= {"first": cells[:1], "second": cells[1:]} if len(cells) == 2 else {"variables": cells}
        wide = {"id": [self.unit], "by": list(by), "values": [response], "summarise": "mean"}
        flow = replace(self.flow, history=(*self.flow.history, Step({"wide": wide}, ())))
        return Call(self.at, self.name, self.method, options, flow)


@dataclass(frozen=True)
class Code:
    """The calls in order, and each data frame as it ended. ``whole`` is false if a limit cut the reading."""

    calls: tuple[Call, ...] = ()
    flows: tuple[Flow, ...] = ()
    whole: bool = True


@dataclass
class Record:
    """What one reading has found. ``scripts`` and ``tables`` are those of ``read_code``.

    ``saved`` has the frames that code wrote to files, and ``absent`` the stems of files that it read in vain.
    """

    scripts: Mapping[str, str]
    tables: Mapping[str, Mapping[str, Sequence[str]]]
    calls: dict[str, Call] = field(default_factory=dict)
    flows: list[Flow] = field(default_factory=list)
    saved: dict[str, Flow] = field(default_factory=dict)
    absent: set[str] = field(default_factory=set)
    last: Call | None = None
    budget: Budget = field(default_factory=Budget)
    _including: list[tuple[str, int]] = field(default_factory=list)

    def spend(self, work: int) -> None:
        self.budget.spend(work)

    def opened(self, path: str = "", *, loose: bool = False) -> Flow:
        """A file as it is read: the table with its stem, or what code saved there, or the only table."""
        file, stem = PureWindowsPath(path.strip("\"' ")), _stem(path)
        self.spend(len(self.tables))
        same = [key for key in self.tables if _stem(key) == stem]
        same.sort(key=lambda key: PureWindowsPath(key).name != file.name)
        if not same and stem in self.saved:
            return replace(self.saved[stem], loose=loose or self.saved[stem].loose)
        if file.suffix and not same:
            self.absent.add(file.stem)
        table = next((self.tables[key] for key in same or self.tables if same or len(self.tables) == 1), {})
        columns = dict(islice(table.items(), MAX_COLUMNS))
        files = (PureWindowsPath(same[0]).name,) if same else (file.name,) if file.suffix else ()
        return Flow(files, loose=loose, columns=columns, listed=bool(columns), budget=self.budget)

    def save(self, path: str, flow: Flow) -> None:
        if stem := _stem(path):
            self.saved[stem] = flow.grouped(())

    @contextmanager
    def included(self, path: str, at: int) -> Iterator[str]:
        """The text of a script that another runs at ``at``, which is where its calls are placed."""
        wanted = PureWindowsPath(path.strip("\"' "))
        same = [key for key in self.scripts if PureWindowsPath(key).stem.lower() == wanted.stem.lower()]
        key = max(same, key=lambda key: PureWindowsPath(key).parts[-2:] == wanted.parts[-2:], default="")
        if not key or key in dict(self._including) or len(self._including) >= MAX_INCLUDES:
            raise Unreadable
        self.spend(len(self.scripts[key]) // 10)
        self._including.append((key, at))
        try:
            yield plain_marks(self.scripts[key])
        finally:
            self._including.pop()

    def add(
        self, at: int, name: str, method: str | None, flow: Flow, repeated: Sequence[str] = (), **options: Any
    ) -> None:
        """Notes a call, without its empty options. ``repeated`` is its ``unit``, and then its ``within``."""
        options = {key: value for key, value in options.items() if value not in (None, "", [], {}, ())}
        flow = flow.needed_for([*repeated, *_names(options.values())]) if method else Flow(flow.files)
        at = self._including[0][1] if self._including else at
        unit, *within = repeated or [""]
        found = Call(at, name, method, options if method else {}, flow, unit, tuple(within))
        key = repr((at, name, method, found.options, flow.files, flow.steps, repeated))
        self.spend(100 + len(key) // 50)
        self.last = self.calls.setdefault(key, found)

    def test_last(self, at: int, name: str, restrictions: Sequence[Node]) -> None:
        """Notes a test of some linear restrictions on the coefficients of the last regression."""
        if (last := self.last) and last.method == "regression":
            rows = [weights(last.options["formula"], each, last.flow) for each in restrictions]
            self.add(
                at,
                name,
                "regression",
                last.flow,
                **{**last.options, "hypotheses": {name: {"coefficients": rows}}},
            )


@lru_cache(maxsize=1_000)
def _stem(path: str) -> str:
    return squashed(PureWindowsPath(path.strip("\"' ")).stem)


def _names(values: Iterable[Any]) -> Iterator[str]:
    """Whatever may be the name of a column in some options."""
    for value in values:
        if isinstance(value, str):
            yield from (value, *(a or b for a, b in _NAME.findall(value)))
        elif isinstance(value, list):
            yield from _names(value)


def within_factors(sizes: Mapping[str, int], responses: Sequence[str]) -> dict[str, list[str]]:
    """The option ``within``, for factors with these numbers of levels that lie over the responses."""
    if math.prod(sizes.values()) != len(responses):
        return {}
    if len(sizes) == 1:
        return dict.fromkeys(sizes, list(responses))  # noqa: RUF024 (there is one key)
    return {factor: [str(k + 1) for k in range(size)] for factor, size in sizes.items()}
