"""Tests whose degrees of freedom show that the authors analysed other rows than the file has."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._core.text import counted
from .clues import Clue
from .data import Data
from .models import Design, Model, multivariate_df
from .priors import Priors
from .simple import Sheet
from .trials import Trial

# Further apart than this, the two are more likely of different designs.
_MOST_APART = 0.2


@dataclass(frozen=True)
class Shortfall:
    clue: Clue
    printed: int
    computed: int
    file: str

    @property
    def reason(self) -> str:
        gap = counted(abs(self.printed - self.computed), "row")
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
        self._sheets: dict[Data, Sheet] = {}

    def of(self, clue: Clue) -> Shortfall | None:
        """None if any likely analysis has the printed df, or if nothing shows which file the test is of."""
        last = clue.last_df
        if clue.kind == "χ²" or last is None or not last.is_whole or last.value in self._known:
            return None
        options = [(df, data) for data in self._tables(clue) for df in self._df(data, clue)]
        near = [
            (df, data) for df, data in options if abs(df - last.value) <= _MOST_APART * max(df, last.value)
        ]
        if not near or any(df == last.value for df, _ in options):
            return None
        df, data = near[0]
        return Shortfall(clue, int(last.value), df, data.shown)

    def _tables(self, clue: Clue) -> list[Data]:
        """Those that the same study is known to use, or else the only one, or those that the words name."""
        priors = self.priors
        held = [data for data in priors.tables if not data.dataset.streamed]
        seen = [data for data in held if any(each.study == clue.study for each in priors.sightings[data])]
        if seen or any(priors.sightings.values()):
            return seen
        files = [data for data in held if not data.cost]
        return [data for data in files if len(files) == 1 or priors.reading.mentions(data).of(clue.passages)]

    def _df(self, data: Data, clue: Clue) -> Iterator[int]:
        """What the likeliest analyses of the likeliest columns give, in that order."""
        ranked = self.priors.ranked(data, [clue])
        if data not in self._sheets:
            self._sheets[data] = Sheet(data, ranked)
        sheet = self._sheets[data]
        groups = [name for name in ranked if name in data.groups][:3]
        measures = [
            sheet.measures.index(name)
            for name in ranked
            if name in sheet.measures and name not in data.groups
        ][:3]
        models = [Model((name,)) for name in groups]
        crossed = [
            Model(tuple(groups[:k]), crossed=True) for k in (2, 3) if clue.kind == "F" and len(groups) >= k
        ]
        models = (
            [*crossed, *models]
            if self.priors.reading.says(r"interaction") and len(data.groups) < 4
            else [*models, *crossed]
        )
        first = clue.df[0] if clue.kind == "F" else None
        for measure in measures:
            for design in (Design(sheet, sheet.subsets[0], model) for model in models if clue.kind != "r"):
                error, wanted = int(design.error_df[measure]), int(first.value) if first else 1
                for q in (
                    q
                    for q in dict.fromkeys(design.df)
                    if q and wanted % q == 0 and wanted // q <= len(data.measures)
                ):
                    yield round(multivariate_df(wanted // q, q, error)[0])
            n = int(sheet.present[:, measure].sum())
            yield from [n - 2] if clue.kind == "r" else [n - 1] if clue.kind == "t" else []
