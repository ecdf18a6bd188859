"""Rows handed to R in binary files, so that no digit is lost and no name has to be read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._core.arrays import Floats
from .._core.errors import ReprokitError
from .._core.rows import Factor, Frame, Numeric
from .._data.dataset import Dataset
from .._declare.job import Job
from ..stats._linear.formula import Variable
from .literals import Code, call
from .templates import DataView

MAX_VERIFY_CELLS = 30_000_000


@dataclass
class Transfer:
    folder: Path
    files: int = 0

    def view(self, dataset: Dataset, job: Job[Any]) -> DataView:
        return _Files(dataset, job, self)

    def write(self, chunks: Iterator[Floats]) -> str:
        self.files += 1
        name, cells = f"{self.files}.bin", 0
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

    def __init__(self, dataset: Dataset, job: Job[Any], transfer: Transfer) -> None:
        super().__init__(dataset, job)
        self._handover = transfer
        self._symbols: dict[str, Code] = {}

    def symbol(self, name: str, *, text: bool = False) -> Code:
        return self._symbols.setdefault(self.columns([name])[0], Code(f"v{len(self._symbols) + 1}"))

    def variable(self, variable: Variable, levels: Sequence[str] | None) -> Code:
        """One column may be both a covariate and a factor, so the factor's name differs."""
        return Code(f"{'f' if levels else ''}{self.symbol(variable.column)}")

    def numbers(self, values: Floats) -> Code:
        """A matrix of ours, such as the imputations, for R to work on from."""
        return call("read_block", self._handover.write(iter([values])), values.shape[1])

    def matrix(
        self, names: Sequence[str], *, group: str | None = None, level: str = "", incomplete: bool = False
    ) -> Code:
        names = self.columns(names)
        if self.summary:
            moments = self.source.moments(names)
            block = np.column_stack([moments.mean, moments.mean_low, moments.cov])
            return call("read_summary", self._handover.write(iter([block])), len(names), moments.n)
        groups = self.columns([group] if group else [])

        def chunks() -> Iterator[Floats]:
            wanted = list(dict.fromkeys([*names, *groups]))
            for frame in self.source.frames(wanted, factors=groups, incomplete=wanted):
                block = _block(frame, names, {})
                factor = frame.columns[groups[0]] if groups else None
                if isinstance(factor, Factor):
                    block = block[np.array([*(each == level for each in factor.levels), False])[factor.codes]]
                yield block

        return call("read_sample", self._handover.write(chunks()), len(names), incomplete)

    def frame(
        self, names: Sequence[str], *, factors: Sequence[str] = (), incomplete: Sequence[str] = ()
    ) -> Code:
        names, optional = list(dict.fromkeys(self.columns([*names, *factors]))), self.columns(incomplete)
        seen: dict[str, dict[str, int]] = {}
        frames = self.source.frames(names, factors=self.columns(factors), incomplete=names)
        file = self._handover.write(_block(frame, names, seen) for frame in frames)
        levels = {self.symbol(name): list(codes) for name, codes in seen.items()}
        required = [name not in optional for name in names]
        return call(
            "read_frame", file, [str(self.symbol(n)) for n in names], call("list", **levels), required
        )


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
