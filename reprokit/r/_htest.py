"""The counterpart of R's class ``htest``."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from .._core.arrays import Floats
from ..stats._result import Result
from ._printing import DIGITS, format_numbers, format_p_value, wrap


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HTest:
    """A test with the fields of R's ``htest``. ``print`` writes what R's ``print`` does.

    ``statistic`` and ``parameter`` map R's names to numbers. ``estimate`` has a row of means for each
    sample, and ``conf_int`` a simultaneous [lower, upper] for each variable; ICSNP has neither.
    ``result`` is the whole analysis, with ``t2``, ``f``, ``log10_p`` and any ``warnings``.
    """

    statistic: Mapping[str, float]
    parameter: Mapping[str, float]
    p_value: float
    null_value: Floats
    alternative: str
    method: str
    data_name: str
    result: Result
    estimate: Floats | None = None
    conf_int: Floats | None = None
    _hypothesis: str
    _estimate_lines: tuple[str, ...] = ()

    def __repr__(self) -> str:
        figures = [
            f"{name} = {text}"
            for named in (self.statistic, self.parameter)
            for name, text in zip(named, format_numbers(list(named.values()), DIGITS - 2), strict=True)
        ]
        lines = [
            "",
            *(f"\t{line}" for line in wrap(self.method)),
            "",
            f"data:  {self.data_name}",
            *wrap(", ".join([*figures, f"p-value {format_p_value(self.p_value)}"])),
            f"alternative hypothesis: {self._hypothesis}",
            *(("sample estimates:", *self._estimate_lines) if self._estimate_lines else ()),
            "",
        ]
        return "\n".join(lines)
