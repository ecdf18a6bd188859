"""The audit works from what a method declares, and the built-in methods declare all that it needs."""

import pickle
import re

import numpy as np
import pytest
from scipy import stats

from reprokit._methods._registry import built_in_names, find_method
from reprokit.plugin import Method, Options, Quantity, Result, Steps

EVERY = pytest.mark.parametrize("name", built_in_names())
POINTS_AT = {
    "df": {"count", "setting", "estimate"},
    "p_value": {"p_value"},
    "critical": {"critical", "quantile"},
    "decision": {"decision", "rows"},
    "logarithm": {"estimate"},
}


def related(quantity, relation):
    names = getattr(quantity, relation)
    return names if isinstance(names, tuple) else [names] if names else []


@EVERY
def test_relations_point_at_declared_quantities_of_the_right_role(name):
    quantities = find_method(name).quantities
    declared = {quantity.name: quantity for quantity in quantities}
    faults = [
        f"{quantity.name}: {relation} = {other}"
        for quantity in quantities
        for relation, roles in POINTS_AT.items()
        for other in related(quantity, relation)
        if other not in declared
        or declared[other].role not in roles
        or (relation == "df" and declared[other].role == "estimate" and declared[other].kind != "df")
    ]
    assert not faults


@EVERY
def test_each_test_is_declared_whole(name):
    quantities = find_method(name).quantities
    sizes = {"t": 1, "chi2": 1, "f": 2}
    faults = [
        f"{q.name} lacks its df"
        for q in quantities
        if q.p_value and q.distribution in sizes and len(q.df) < sizes[q.distribution]
    ]
    faults += [f"{q.name} lacks its distribution" for q in quantities if q.p_value and not q.distribution]
    faults += [
        f"{q.name} lacks its p-value"
        for q in quantities
        if q.role == "statistic" and q.distribution and not (q.p_value or q.critical)
    ]
    assert not faults


@EVERY
def test_what_publications_print_has_words(name):
    quantities = find_method(name).quantities
    printed = [q for q in quantities if q.role in ("statistic", "p_value", "interval") or q.kind == "df"]
    assert not [q.name for q in printed if not q.words]
    assert all(word.strip() for q in quantities for words in (q.words, *q.under) for word in words)
    assert all(isinstance(words, tuple) for q in quantities for words in (q.words, *q.under))


USUAL = {"n": "n", "alpha": "alpha", "df": "df", "p": "p_value", "log": "log10_p", "over": "signals"}
ODD = {"n": "size", "alpha": "level", "df": "dof", "p": "sig", "log": "exponent", "over": "flagged"}


def t_test(names, formula):
    """The t test of the first variable against 4, under any names."""
    n, alpha, df, p, log, over = names.values()

    def compute(job):
        x = job.source.sample(job.source.variables()).values[:, 0]
        steps = Steps({n: len(x), alpha: 0.05, df: len(x) - 1, "t": float(stats.ttest_1samp(x, 4).statistic)})
        steps.define("point", lambda s: stats.t.isf(s[alpha] / 2, s[df]), formula)
        steps.define("reject", lambda s: bool(s["t"] > s["point"]))
        steps.give(p, 0.0)
        steps.give(log, -400.0)
        steps.give(over, np.array([3]))
        return Result("trial", steps)

    quantities = [
        Quantity(n, "n", "Rows", "count", kind="sample_size"),
        Quantity(alpha, "α", "Level", "setting", kind="alpha"),
        Quantity(df, "df", "Degrees of freedom", "count", kind="df"),
        Quantity("t", "t", "Statistic", "statistic", df=(df,), critical="point", decision="reject"),
        Quantity("point", "t", "Two-sided point", "quantile", df=(df,), tails=2),
        Quantity("reject", "reject", "Decision", "decision"),
        Quantity(p, "p", "p-value", "p_value", logarithm=log),
        Quantity(log, "log p", "Its logarithm"),
        Quantity(over, "signals", "Signals", "rows", kind="signals"),
    ]
    return Method("trial", "Trial", "A trial.", Options, quantities, compute)


@pytest.mark.parametrize(
    ("names", "formula"),
    [
        (USUAL, "t({df}; {alpha} / 2)"),
        (ODD, "t({dof}; {level}/2)"),
    ],
    ids=["usual names", "other names"],
)
def test_renaming_loses_no_diagnosis(audit, monkeypatch, names, formula):
    method = t_test(names, formula)
    monkeypatch.setattr("reprokit._pipeline.execute.find_method", lambda _: method)
    # R's qt(.95, 19), qt(.975, 18), qt(.975, Inf) and qt(.995, 19). The statistic is 1.687.
    printed = [{"point": text} for text in ("1.72913", "2.10092", "1.95996", "2.86093")]
    printed += [{"t": "2.5"}, {names["p"]: "1.0e-400"}, {names["over"]: [4]}]
    findings = audit(printed, method="trial")
    assert [f.cause for f in findings] == ["one_tail", "df", "df", "alpha", None, None, None]
    assert [f.changes_decision for f in findings] == [False] * 4 + [True, False, True]
    assert findings[5].verdict == "agrees"


def test_a_p_value_is_shown_from_its_declared_logarithm():
    view = t_test(ODD, "").view(Result("trial", Steps({"sig": 0.0, "exponent": -400.0})))
    assert re.search(r"-400", repr(view.cell("sig")))


def test_a_view_that_was_read_can_be_pickled():
    view = t_test(ODD, "").view(Result("trial", Steps({"dof": 19})))
    assert view.quantity("dof") == pickle.loads(pickle.dumps(view)).quantity("dof")
