"""Tests whose degrees of freedom show that the authors analysed other rows than the file has."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._core.text import counted
from .clues import Clue
from .data import Data
from .models import RightSide, RoughFit, multivariate_df
from .priors import Priors
from .simple import Measures
from .trials import Trial

# Further apart than this, the two are more likely of different designs.
_MOST_APART = 0.2


@dataclass(frozen=True)
class Shortfall:
    """Each row of the file adds ``step`` to the ``computed`` degrees of freedom."""

    printed: int
    computed: int
    step: float
    file: str

    @property
    def reason(self) -> str:
        gap = counted(max(round(abs(self.printed - self.computed) / self.step), 1), "row")
        counts = f"the paper has {self.printed} df, the file gives {self.computed}"
        if self.printed > self.computed:
            return f"{self.file} may lack {gap}: {counts}. Ask the authors for all their data."
        return (
            f"The authors may have left out {gap} of {self.file}, and nothing shows which: {counts}. "
            "A 'filter' in the spec would settle it."
        )


class Shortfalls:
    def __init__(self, priors: Priors, adopted: Sequence[Trial]) -> None:
        self.priors = priors
        results = (each.analysed.method.view(each.analysed.result) for each in adopted)
        self._known = {
            df
            for view in results
            for name, value in view.result.values.items()
            if view.quantity(name).kind == "df"
            for df in np.ravel(value).tolist()
        }
        self._sheets: dict[Data, Measures] = {}

    def of(self, clue: Clue) -> Shortfall | None:
        """None if any likely analysis has the printed df, or if nothing shows which file the test is of."""
        last = clue.last_df
        if clue.kind == "χ²" or last is None or not last.is_whole or last.value in self._known:
            return None
        options = [
            Shortfall(int(last.value), round(df), step, data.shown)
            for data in self._tables(clue)
            for df, step in self._df(data, clue)
        ]
        if any(each.computed == each.printed for each in options):
            return None
        near = (o for o in options if abs(o.computed - o.printed) <= _MOST_APART * max(o.computed, o.printed))
        return next(near, None)

    def _tables(self, clue: Clue) -> list[Data]:
        """Those that the same study is known to use, or else the only one, or those that the words name."""
        priors = self.priors
        held = [data for data in priors.tables if not data.dataset.streamed]
        seen = [data for data in held if any(each.study == clue.study for each in priors.sightings[data])]
        if seen or any(priors.sightings.values()):
            return seen
        files = [data for data in held if not data.cost]
        return [data for data in files if len(files) == 1 or priors.reading.mentions(data).of(clue.passages)]

    def _df(self, data: Data, clue: Clue) -> Iterator[tuple[float, float]]:
        """What the likeliest analyses of the likeliest columns give, in that order, and what a row adds."""
        ranked = self.priors.ranked(data, [clue])
        if data not in self._sheets:
            self._sheets[data] = Measures(data, ranked)
        sheet = self._sheets[data]
        measures = [sheet.measures.index(n) for n in ranked if n in sheet.measures and n not in data.groups][
            :3
        ]
        designs = [RoughFit(sheet, sheet.subsets[0], model) for model in self._models(data, clue, ranked)]
        first = int(clue.df[0].value) if clue.kind == "F" and clue.df[0] else 1
        for measure in measures:
            errors = [(design, int(design.error_df[measure])) for design in designs]
            for design, error in errors:
                for q in (q for q in dict.fromkeys(design.df) if q and first % q == 0):
                    if 0 < first // q <= len(data.measures):
                        df, with_one_more = multivariate_df(first // q, q, np.array([error, error + 1]))[0]
                        yield df, with_one_more - df
            n = int(sheet.present[:, measure].sum())
            # Last come a correlation, and the tests within the rows: paired, or of repeated measures.
            within = [n - 2] if clue.kind == "r" else [n - 1, *(error for _, error in errors)]
            yield from ((first * error, first or 1) for error in within)

    def _models(self, data: Data, clue: Clue, ranked: Sequence[str]) -> list[RightSide]:
        groups = [name for name in ranked if name in data.groups and clue.kind != "r"][:3]
        single = [RightSide((name,)) for name in groups]
        sizes = [k for k in (2, 3) if clue.kind == "F" and len(groups) >= k]
        crossed = [RightSide(tuple(groups[:k]), crossed=True) for k in sizes]
        factorial = len(data.groups) < 4 and self.priors.reading.says("interaction")
        return [*crossed, *single] if factorial else [*single, *crossed]
