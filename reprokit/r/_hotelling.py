"""ICSNP's ``HotellingsT2`` and rrcov's ``T2.test``, on top of ``reprokit.stats``."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from numbers import Real
from typing import Any, Literal

import numpy as np

from .._core.arrays import Floats
from .._core.errors import StatsError
from .._core.text import find_name, unknown
from ..stats._inputs import as_sample, has_names
from ..stats._result import Result
from ..stats._t2.one_sample import one_sample
from ..stats._t2.two_sample import two_sample
from ._caller import argument_names
from ._htest import HTest
from ._printing import as_character, matrix_lines, round_decimals
from ._samples import Samples, read_samples


def HotellingsT2(
    X: Any, Y: Any = None, mu: Any = None, test: str = "f", *, data: Any = None, data_name: str | None = None
) -> HTest:
    """The test of one mean vector, or of the difference of two, as ICSNP reports it.

    Parameters
    ----------
    X
        The sample, as a DataFrame or an array; or a formula, such as ``"cbind(a, b) ~ g"``, on ``data``.
    Y
        A second sample.
    mu
        The mean vector, or the difference of the two, under the null hypothesis. It is zero by default.
    test
        With ``"f"`` the statistic that ICSNP calls ``T.2`` is F, and with ``"chi"`` it is T².
    data
        The DataFrame whose columns a formula names.
    data_name
        The text of the ``data:`` line, which otherwise repeats the arguments as they were written.

    Returns
    -------
    HTest
        The test under R's names. It prints as it does in R.

    Examples
    --------
    >>> from reprokit.r import HotellingsT2
    >>> test = HotellingsT2([[1, 2], [2, 1], [3, 5], [4, 3], [5, 7], [6, 5]])
    >>> print(f"{test.statistic['T.2']:.4f} {test.p_value:.4f}")
    8.9811 0.0332
    """
    test = _match(test, ("f", "chi"), "test")
    samples = read_samples({"X": X, "Y": Y}, data, argument_names(HotellingsT2, {"X": X, "Y": Y}))
    result = _analyse(samples, mu)
    location = "location difference" if samples.two else "location"
    return HTest(
        statistic={"T.2": result["f" if test == "f" else "t2"]},
        parameter=_degrees_of_freedom(result) if test == "f" else {"df": result["df1"]},
        p_value=result["p_value" if test == "f" else "chi2.p_value"],
        null_value=result["mu0"],
        alternative="two.sided",
        method=f"Hotelling's {'two' if samples.two else 'one'} sample T2-test",
        data_name=samples.name if data_name is None else data_name,
        result=result,
        _hypothesis=f"true {location} is not equal to c({','.join(map(as_character, result['mu0']))})",
    )


def T2_test(
    x: Any,
    y: Any = None,
    mu: Any = 0,
    conf_level: float = 0.95,
    method: str = "c",
    *,
    data: Any = None,
    data_name: str | None = None,
    seed: int = 0,
    consistency: Literal["current", "robustbase-0.95"] = "current",
) -> HTest:
    """The test of one mean vector, or of the difference of two, as rrcov reports it.

    Parameters
    ----------
    x
        The sample, as a DataFrame or an array; or a formula, such as ``"cbind(a, b) ~ g"``, on ``data``.
    y
        A second sample.
    mu
        The mean vector, or the difference of the two, under the null hypothesis. One number serves for all
        variables.
    conf_level
        The joint confidence level of the intervals in ``conf_int``.
    method
        ``"c"`` for the classical test, or ``"mcd"`` for the robust test of one sample.
    data
        The DataFrame whose columns a formula names.
    data_name
        The text of the ``data:`` line, which otherwise repeats the arguments as they were written.
    seed
        The seed of the robust test's random search.
    consistency
        Whose factor scales the robust covariance matrix: that of today's robustbase, or that of its
        releases before 0.99.

    Returns
    -------
    HTest
        The test under R's names, with the means in ``estimate``. It prints as it does in R.

    Examples
    --------
    >>> from reprokit.r import T2_test
    >>> before = [[1, 2], [2, 1], [3, 5], [4, 3], [5, 7], [6, 5]]
    >>> after = [[4, 3], [5, 6], [7, 4], [8, 9], [6, 8], [9, 7]]
    >>> test = T2_test(before, after)
    >>> print(f"{test.statistic['T2']:.4f} {test.p_value:.4f}")
    7.7188 0.0762
    """
    robust = _match(method, ("c", "mcd"), "method") == "mcd"
    if not (isinstance(conf_level, Real) and 0 < 1 - conf_level < 1):
        raise StatsError(f"conf_level is {conf_level!r}, but must lie between 0 and 1.", option="conf_level")
    samples = read_samples({"x": x, "y": y}, data, argument_names(T2_test, {"x": x, "y": y}))
    if robust and samples.two:
        raise StatsError("the robust test takes one sample. Use method='c' for two.", option="method")
    options = {"estimator": "mcd", "seed": seed, "consistency": consistency} if robust else {}
    result = _analyse(samples, _recycled(mu, samples), alpha=1 - conf_level, **options)
    if robust:
        for warning in result.warnings:
            warnings.warn(warning, stacklevel=2)
    names = result.axes["variables"]
    estimate = result["mean"][None, :] if robust else np.array([_means(t, names) for t in samples.tables])
    rows = ["MCD x-vector"] if robust else ["mean x-vector", "mean y-vector"][: len(estimate)]
    title = f"{'Two' if samples.two else 'One'}-sample Hotelling test"
    alternative = _alternative(result["mu0"].tolist(), samples.two)
    return HTest(
        statistic={"T2": result["t2"], "F": result["f"]},
        parameter=_degrees_of_freedom(result),
        p_value=result["p_value"],
        null_value=result["mu0"],
        alternative=alternative,
        method=f"{title}  (Reweighted MCD Location)" if robust else title,
        data_name=samples.name if data_name is None else data_name,
        result=result,
        estimate=estimate,
        conf_int=result["intervals.t2"],
        _hypothesis=alternative,
        _estimate_lines=tuple(matrix_lines(estimate, rows, samples.headings)),
    )


def _match(given: str, choices: Sequence[str], option: str) -> str:
    """The choice that ``given`` begins, as R accepts abbreviations."""
    for choice in choices:
        if isinstance(given, str) and given and choice.startswith(given):
            return choice
    raise StatsError(unknown(option, str(given), choices), option=option)


def _analyse(samples: Samples, mu: Any, **options: Any) -> Result:
    # R takes a matrix of one row or column, such as a test's own estimate, for a vector.
    if isinstance(mu, np.ndarray) and mu.ndim == 2 and 1 in mu.shape:
        mu = np.asarray(mu).ravel()
    try:
        if samples.two:
            return two_sample(samples.tables[0], samples.tables[1], mu, levels=samples.levels, **options)
        return one_sample(samples.tables[0], mu, **options)
    except StatsError as error:
        if error.option != "mu0":
            raise
        raise StatsError(error.message.replace("mu0", "mu", 1), option="mu") from None


def _recycled(mu: Any, samples: Samples) -> Any:
    if isinstance(mu, list | tuple | np.ndarray) and np.shape(np.asarray(mu, dtype=object)) in ((), (1,)):
        mu = np.ravel(mu)[0]
    return [mu] * samples.p if np.isscalar(mu) else mu


def _degrees_of_freedom(result: Result) -> dict[str, float]:
    # R holds the two-sample df as a double, and so prints 100000 as 1e+05.
    return {"df1": result["df1"], "df2": float(result["df2"]) if "n2" in result else result["df2"]}


def _means(table: Any, names: Sequence[str]) -> Floats:
    """Column means summed in order in extended precision, as R's are, so that the last digit prints alike."""
    sample = as_sample(table)
    sums = np.array([column.cumsum(dtype=np.longdouble)[-1] for column in sample.values.T])
    means = (sums / len(sample.values)).astype(float)
    if not has_names(table) or len(names) == 1:
        return means
    return means[[sample.names.index(find_name(name, sample.names)) for name in names]]


def _alternative(mu: Sequence[float], two_samples: bool) -> str:
    if two_samples:
        return f"true difference in mean vectors is not equal to ({','.join(map(as_character, mu))})"
    rounded = ", ".join(as_character(round_decimals(value, 3)) for value in mu)
    return f"true mean vector is not equal to ({rounded})' \n"
