"""Rows handed to R in binary files, so that no digit is lost and no name has to be read."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._core.arrays import Floats
from .._core.errors import ReprokitError
from .._core.rows import Factor, Frame, Numeric
from .._data.dataset import Dataset, RowDataset
from .._declare.job import Job
from ..stats._linear.formula import Variable
from .literals import Code, call, literal
from .templates import DataView

MAX_VERIFY_CELLS = 30_000_000


class Use(NamedTuple):
    """A column that an analysis takes, as numbers or as ``text``, from the rows that meet its filter."""

    analysis: str
    condition: str | None
    column: str
    text: bool


@dataclass
class Transfer:
    folder: Path
    files: int = 0
    uses: dict[Dataset, list[Use]] = field(default_factory=dict)

    def view(self, analysis: str, dataset: Dataset, job: Job[Any]) -> DataView:
        return _Files(analysis, dataset, job, self)

    def new_file(self) -> str:
        self.files += 1
        return f"{self.files}.bin"

    def frame(self, frames: Iterable[Frame], symbols: Mapping[str, str], required: Collection[str]) -> Code:
        """The call for these columns under their ``symbols``, in the rows that have those ``required``."""
        seen: dict[str, dict[str, int]] = {}
        file = self.write(_block(frame, list(symbols), seen) for frame in frames)
        levels = (Code(f"{symbols[name]} = {literal(list(codes))}") for name, codes in seen.items())
        names = [str(symbol) for symbol in symbols.values()]
        return call("read_frame", file, names, call("list", *levels), [name in required for name in symbols])

    def write(self, chunks: Iterator[Floats]) -> str:
        name, cells = self.new_file(), 0
        try:
            with (self.folder / name).open("wb") as stream:
                for chunk in chunks:
                    cells += chunk.size // 2
                    if cells > MAX_VERIFY_CELLS:
                        raise ReprokitError(f"R is given at most {MAX_VERIFY_CELLS:,} cells of data.")
                    stream.write(chunk.astype("<f8").tobytes())
        except OSError as error:
            raise ReprokitError(f"The data could not be written for R: {error.strerror}.") from None
        return name


class _Files(DataView):
    """The calls are those of ``checking.R``. Incomplete rows go too, and are R's to drop."""

    def __init__(self, analysis: str, dataset: Dataset, job: Job[Any], transfer: Transfer) -> None:
        super().__init__(dataset, job)
        self._transfer = transfer
        self._analysis = analysis
        self._condition = job.filter_of(dataset.name)
        self._symbols: dict[str, Code] = {}

    def symbol(self, name: str, *, text: bool = False) -> Code:
        return self._symbols.setdefault(self.columns([name])[0], Code(f"v{len(self._symbols) + 1}"))

    def variable(self, variable: Variable, levels: Sequence[str] | None) -> Code:
        """One column may be both a covariate and a factor, so the factor's name differs."""
        return Code(f"{'f' if levels else ''}{self.symbol(variable.column)}")

    def numbers(self, values: Floats) -> Code:
        """A matrix of ours, such as the imputations, for R to work on from."""
        return call("read_block", self._transfer.write(iter([values])), values.shape[1])

    def matrix(
        self, names: Sequence[str], *, group: str | None = None, level: str = "", incomplete: bool = False
    ) -> Code:
        names = self.columns(names)
        if self.summary:
            moments = self.source.moments(names)
            block = np.column_stack([moments.mean, moments.mean_low, moments.cov])
            return call("read_summary", self._transfer.write(iter([block])), len(names), moments.n)
        groups = self.columns([group] if group else [])

        def chunks() -> Iterator[Floats]:
            for frame in self._frames([*names, *groups], groups):
                block = _block(frame, names, {})
                factor = frame.columns[groups[0]] if groups else None
                if isinstance(factor, Factor):
                    block = block[np.array([*(each == level for each in factor.levels), False])[factor.codes]]
                yield block

        return call("read_sample", self._transfer.write(chunks()), len(names), incomplete)

    def frame(
        self, names: Sequence[str], *, factors: Sequence[str] = (), incomplete: Sequence[str] = ()
    ) -> Code:
        names, optional = list(dict.fromkeys(self.columns([*names, *factors]))), self.columns(incomplete)
        symbols = {name: self.symbol(name) for name in names}
        frames = self._frames(names, self.columns(factors))
        return self._transfer.frame(frames, symbols, required=set(names) - set(optional))

    def _frames(self, names: Sequence[str], factors: Sequence[str]) -> Iterator[Frame]:
        if not isinstance(self.dataset, RowDataset):
            raise self._no_rows()
        names, columns = list(dict.fromkeys(names)), self.dataset.table.columns
        numbers = [name for name in names if name not in factors and columns[name].numbers]
        uses = (Use(self._analysis, self._condition, name, name not in numbers) for name in names)
        self._transfer.uses.setdefault(self.dataset, []).extend(uses)
        return self.source.frames(names, factors=factors, incomplete=names, numbers=numbers)


def _block(frame: Frame, names: Sequence[str], seen: dict[str, dict[str, int]]) -> Floats:
    """Each row's number, its values, then their low parts. ``seen`` gives a level one code in all chunks."""
    block = np.zeros((len(frame.rows), 1 + 2 * len(names)))
    block[:, 0] = frame.rows
    for j, name in enumerate(names, 1):
        column = frame.columns[name]
        if isinstance(column, Numeric):
            block[:, j] = column.values
            block[:, j + len(names)] = 0 if column.low is None else column.low
        else:
            known = seen.setdefault(name, {})
            codes = [known.setdefault(level, len(known) + 1) for level in column.levels]
            block[:, j] = np.array([*codes, np.nan])[column.codes]
    return block
