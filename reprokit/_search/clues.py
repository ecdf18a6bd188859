"""The document as the search sees it: its numbers by kind, and the columns that the words round them name."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from .._audit.ties.labels import Labels, vocabulary_with
from .._audit.ties.names import Names
from .._audit.ties.tables import statements_of
from .._declare import words as w
from .._document.scan import scan
from .._document.spelling import key
from .._document.statement import Array, Number, Passage, Statement
from .._document.text import Document
from .._methods._registry import find_method, method_names
from .data import Data

_WORDS = {
    "df": w.DF, "df1": w.DF1, "df2": w.DF2, "n": w.N, "sd": w.SD, "se": w.SE, "mean": w.MEAN,
    "t": w.T, "F": w.F, "χ²": (*w.CHI2, "X²"), "r": (*w.CORRELATION, "rho", "r s"),
    "criterion": (*w.WILKS[:-1], *w.PILLAI[:-1], *w.STATISTIC), "difference": w.DIFFERENCE,
    "estimate": w.ESTIMATE,
}  # fmt: skip
_KINDS = {key(word): kind for kind, words in _WORDS.items() for word in words}
TESTS = ("F", "t", "χ²", "r")

_ERROR_ROW = re.compile(r"\b(?:error|residuals?|within)\b", re.IGNORECASE)
# A number under no known word is a clue only if it has about four digits.
_UNLABELLED_BITS = 10
_MOST_CLUES = 1_500


@dataclass(frozen=True, eq=False)
class Clue:
    """A mean, a difference or a test statistic. A degree of freedom that is not printed is None.

    ``beside`` has the numbers that go with it, by kind, and ``group`` is its sentence or its table. It
    may be ``of_model`` if it is an F, a difference, or a t in a table or beside a coefficient.
    """

    kind: str
    number: Number
    passages: Sequence[Passage]
    group: object
    study: str
    df: tuple[Number | None, ...] = ()
    beside: Mapping[str, Number] = field(default_factory=dict)
    of_model: bool = False

    @property
    def at(self) -> int:
        return self.number.span[0]

    @property
    def last_df(self) -> Number | None:
        return self.df[-1] if self.df else None


class Scanned:
    """The document is scanned once, with the words of every method."""

    def __init__(self, document: Document) -> None:
        self.text = document.text
        quantities = (quantity for name in method_names() for quantity in find_method(name).quantities)
        self.vocabulary = vocabulary_with(word for quantity in quantities for word in quantity.words)
        self.labels = Labels(self.vocabulary, Names({}))
        self.found = scan(document.text, document.blocks, self.vocabulary)
        self.arrays = [each for each in self.found if isinstance(each, Array)]
        self.rows = {each: statements_of(each, self.labels) for each in self.arrays}
        self.statements = [
            s for each in self.found for s in (self.rows[each] if isinstance(each, Array) else [each])
        ]
        self._mentions: dict[Data, Mentions] = {}
        self._said: dict[str, bool] = {}

    def says(self, pattern: str) -> bool:
        if pattern not in self._said:
            self._said[pattern] = re.search(pattern, self.text, re.IGNORECASE) is not None
        return self._said[pattern]

    def mentions(self, data: Data) -> Mentions:
        if data not in self._mentions:
            self._mentions[data] = Mentions(data)
        return self._mentions[data]

    @cached_property
    def clues(self) -> list[Clue]:
        labelled = [clue for statement in self.statements for clue in self._clues(statement)]
        bare = [
            Clue("mean", number, [Passage(" ".join(row.labels), 1.0), *array.passages], array, array.study)
            for array in self.arrays
            if not self.rows[array] and len(array.numbers) <= 60
            for row in array.rows
            for number in row.numbers
            if number.bits >= _UNLABELLED_BITS and not number.is_whole
        ]
        return [*labelled, *bare][:_MOST_CLUES]

    def _kinds(self, statement: Statement) -> dict[str, Number]:
        kinds: dict[str, Number] = {}
        for entry in (entry for entry in statement.entries if entry.df is None and entry.number.is_point):
            if kind := next((_KINDS[each] for each in self.labels(entry).keys if each in _KINDS), None):
                kinds.setdefault(kind, entry.number)
        # A column headed "Value" leaves the kind to the row's label.
        if statement.in_table and "criterion" in kinds and kinds.keys().isdisjoint(TESTS):
            named = (_KINDS.get(each) for each in self.labels.read((statement.passages[0].text,)).keys)
            kinds |= {kind: kinds["criterion"] for kind in named if kind in TESTS}
        return kinds

    def _clues(self, statement: Statement) -> Iterator[Clue]:
        kinds = self._kinds(statement)
        around = statement.passages, statement.group, statement.study
        others = [e.number for e in statement.entries if e.df is None and e.number not in kinds.values()]
        # In "averaged 8.8 (SD = 4.8)" the mean has no symbol.
        mean = kinds.get("mean") or (
            others[0] if others and "sd" in kinds and not statement.in_table else None
        )
        if mean:
            yield Clue("mean", mean, *around, beside={k: kinds[k] for k in ("sd", "se", "n") if k in kinds})
        if "difference" in kinds:
            yield Clue("difference", kinds["difference"], *around, of_model=True)
        for kind in (kind for kind in TESTS if kind in kinds):
            label = next(entry.label for entry in statement.entries if entry.number is kinds[kind])
            brackets = tuple(e.number for e in statement.entries if e.df is not None and e.label == label)
            df: tuple[Number | None, ...] = brackets[-1:] or (kinds.get("df"),)
            if kind == "F":
                df = brackets if len(brackets) == 2 else self._df_of_row(statement, kinds)
            elif kind == "t" and statement.in_table and df[0] and df[0].value == 1:
                # SAS gives each coefficient its one degree of freedom.
                df = (None,)
            elif kind == "χ²" and brackets:
                df = brackets[:1]
            wanted = {"F": ["criterion"], "t": ["estimate", "se"] if "estimate" in kinds else []}.get(
                kind, []
            )
            beside = {name: kinds[name] for name in wanted if name in kinds}
            of_model = kind == "F" or (kind == "t" and (statement.in_table or "estimate" in kinds))
            yield Clue(kind, kinds[kind], *around, df, beside, of_model)

    def _df_of_row(self, row: Statement, kinds: Mapping[str, Number]) -> tuple[Number | None, ...]:
        """A table of variance gives the second in the next row for the error."""
        if "df2" in kinds or not isinstance(row.group, Array):
            return kinds.get("df1") or kinds.get("df"), kinds.get("df2")
        later = (each for each in self.rows[row.group] if each.numbers[0].span > row.numbers[0].span)
        error = next((each for each in later if _ERROR_ROW.search(each.passages[0].text)), None)
        return kinds.get("df1") or kinds.get("df"), self._kinds(error).get("df") if error else None


class Mentions:
    """A column is mentioned by its name, by its label, or by one of its levels."""

    def __init__(self, data: Data) -> None:
        self.names = Names(data.dataset.labels)
        self._columns: dict[str, dict[str, float]] = {name: {name: 1.0} for name in data.table.columns}
        for name in data.groups:
            for level in (level for level in data.factors[name].levels if any(map(str.isalpha, level))):
                self._columns.setdefault(level, {}).setdefault(name, 0.8)
        for name in self._columns:
            self.names.add(name)

    def of(self, passages: Iterable[Passage]) -> dict[str, float]:
        found: dict[str, float] = {}
        for name, strength in self.names.mentioned(passages).items():
            for column, share in self._columns.get(name, {}).items():
                found[column] = max(found.get(column, 0), strength * share)
        return found

    def surely_in(self, text: str) -> list[str]:
        """The columns that a label names: the best for each of its words, in their order."""
        best: dict[int, str] = {}
        ranked = sorted(self.names.mentions(text).items(), key=lambda pair: (-pair[1].strength, pair[0]))
        taken: set[int] = set()
        for name, (strength, places) in ranked:
            if strength > 0.6 and name in self._columns.get(name, ()) and taken.isdisjoint(places):
                best[min(places)] = name
                taken |= places
        return [best[at] for at in sorted(best)]
