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

    Attributes
    ----------
    statistic, parameter
        The statistics and the degrees of freedom, under R's names.
    p_value, null_value, alternative, method, data_name
        As in R.
    estimate, conf_int
        A row of means for each sample, and a simultaneous [lower, upper] for each variable, from rrcov only.
    result
        The whole analysis, with ``t2``, ``f``, ``log10_p`` and any ``warnings``.

    Examples
    --------
    >>> from reprokit.r import T2_test
    >>> test = T2_test([[1, 2], [2, 1], [3, 5], [4, 3], [5, 7], [6, 5]])
    >>> print(test.conf_int[0].round(3))
    [0.318 6.682]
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
