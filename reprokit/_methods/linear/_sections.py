"""The report sections of ``manova``, ``anova`` and ``regression``. Each leads with what its name promises."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..._declare.blocks import Block, Heading
from ..._declare.view import View
from . import _estimate_tables as estimates
from . import _plots as plots
from . import _test_tables as tests

_MOST_MATRICES = 8
_WIDEST_MATRIX = 12


def manova_section(view: View) -> Iterator[Block]:
    if view["p"] == 1:
        yield from anova_section(view)
        return
    names = _tests(view)
    joint = [name for name in names if f"{name}.pillai" in view.result]
    if joint:
        yield tests.criteria(view, joint)
    if view.result.details["within"]:
        yield from plots.means_plots(view, 2)
        yield from _under("The univariate approach", tests.repeated_measures(view, names, "averaged"))
    else:
        he_plot = list(plots.he_plot(view, names))
        yield from [*he_plot, *plots.means_plots(view, 4 - len(he_plot))]
        if names:
            yield from _under("Each response", [tests.each_response(view, names)])
    yield from _under("Canonical analysis", tests.canonical(view, joint))
    yield from _means_and_checks(view)
    if view.result.details["within"]:
        return
    yield from _under("The fitted model", [estimates.coefficients(view), estimates.fit(view)])
    if view["p"] <= _WIDEST_MATRIX:
        matrices = [
            name for name in ("e", *(f"{test}.{x}" for test in joint for x in "eh")) if name in view.result
        ]
        yield from _under("Sums of squares and products", map(view.matrix, matrices[:_MOST_MATRICES]))


def anova_section(view: View) -> Iterator[Block]:
    names = _tests(view)
    if view.result.details["within"]:
        yield from tests.repeated_measures(view, names, "tests")
    else:
        yield tests.analysis_of_variance(view, names)
    yield from [*plots.means_plots(view, 2), *plots.pairs_plots(view)]
    yield from _means_and_checks(view)
    if not view.result.details["within"]:
        yield from _under("The fitted model", [estimates.coefficients(view), estimates.fit(view)])
    elif joint := [name for name in names if f"{name}.pillai" in view.result]:
        yield from _under("The multivariate approach", [tests.criteria(view, joint, "multivariate")])


def regression_section(view: View) -> Iterator[Block]:
    yield estimates.coefficients(view)
    yield estimates.fit(view)
    yield from [*plots.coefficients_plots(view), *plots.means_plots(view, 1)]
    table = tests.wald_tests if "errors" in view.result.details else tests.analysis_of_variance
    yield from _under("The terms", [table(view, _tests(view))])
    yield from _means_and_checks(view)


def _tests(view: View) -> list[str]:
    details = view.result.details
    return [name for name in (*details["terms"], *details["hypotheses"]) if view[f"{name}.df"]]


def _means_and_checks(view: View) -> Iterator[Block]:
    yield from _under("Comparisons", [*estimates.contrasts(view), *estimates.pairs(view)])
    yield from _under("Means", estimates.means(view))
    yield from _under("Equal variances", tests.variances(view))


def _under(heading: str, blocks: Iterable[Block]) -> Iterator[Block]:
    if kept := list(blocks):
        yield Heading(heading)
        yield from kept
