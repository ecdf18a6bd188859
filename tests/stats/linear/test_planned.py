"""Simple effects, trends, tests of one degree of freedom and intervals of η², against R."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import reprokit
from reprokit import StatsError, stats
from tests.stats.linear.designs import unbalanced
from tests.stats.survey import assert_agrees

FORMULA = "y1 ~ a * factor(b) * c + x"
FIT = "d$b <- factor(d$b); d$y1[1:3] <- NA; fit <- lm(y1 ~ a * b * c + x, d)"
REPEATED = {"formula": "cbind(y1, y2, y3) ~ c", "within": {"time": [1, 2, 3]}}


def analysed(rows, **options):
    rows = rows.assign(y1=rows["y1"].mask(rows.index < 3))
    keys = {"method": "anova", "formula": FORMULA, "missing": "drop", **options}
    return reprokit.run({"data": {"d": rows}, "analyses": {"a": keys}})["a"]


def test_simple_effects_agree_with_emmeans(r):
    r.library("emmeans", "car")
    rows = unbalanced(2, extra=90)
    expected = r(
        f"""{FIT}
        f <- function(grid) sapply(split(seq_len(nrow(grid@grid)), grid@grid$c), function(i) {{
          linearHypothesis(fit, grid@linfct[i, , drop = FALSE])$F[2] }})
        list(a = f(contrast(emmeans(fit, ~ a | c), "consec")),
             c = summary(contrast(emmeans(fit, ~ c | a), "consec"))[-(1:2)])""",
        d=rows,
    )
    result = analysed(rows, simple_effects={"a": "c", "c": "a"})
    assert_allclose([result[f"a at c = {level}.f"] for level in "uv"], expected["a"], rtol=1e-8)
    for ours, theirs in {
        "estimate": "estimate",
        "se": "SE",
        "estimate.t": "t.ratio",
        "p_value": "p.value",
    }.items():
        found = [np.ravel(result[f"c at a = {level}.{ours}"])[0] for level in ("hi", "lo", "mid")]
        assert_allclose(found, expected["c"][theirs], rtol=1e-8)


def test_trends_are_the_coefficients_of_polynomial_contrasts(r):
    r.library("car")
    rows = unbalanced(3, extra=90)
    expected = r(
        f"""{FIT}
        fit <- update(fit, contrasts = list(a = contr.sum, b = contr.poly, c = contr.sum))
        list(table = coef(summary(fit))[c("b.L", "b.Q", "b.C"), ],
             by_a = linearHypothesis(fit, c("a1:b.Q", "a2:b.Q"))$F[2])""",
        d=rows,
    )
    result = analysed(rows, trends="b")
    for order, row in zip(("linear", "quadratic", "cubic"), expected["table"], strict=True):
        names = [f"factor(b) {order}.{key}" for key in ("estimate", "se", "estimate.t", "p_value")]
        assert_agrees(result, dict(zip(names, row, strict=True)))
        assert result[f"factor(b) {order}.t"] == pytest.approx(abs(row[2]))
    assert_agrees(result, {"a:factor(b) quadratic.f": expected["by_a"]})


def test_simple_effects_across_the_subjects_agree_with_r(r):
    rows = unbalanced(4)
    expected = r(
        """w <- as.matrix(d[c("y1", "y2", "y3")]) %*% contr.poly(3); u <- as.numeric(d$c == "u")
        row <- anova(lm(w ~ 0 + u), lm(w ~ 0 + c, d), test = "Spherical")[2, ]
        list(`time at c = v.averaged.f` = row$F, `time at c = v.greenhouse_geisser.p_value` = row$`G-G Pr`,
             `c at time = 2.estimate` = coef(lm(y2 ~ c, d))[2],
             `c at time = 2.ss` = anova(lm(y2 ~ c, d))[1, 2],
             `c:time linear.f` = anova(lm(w[, 1] ~ c, d))$F[1])""",
        d=rows,
    )
    result = stats.anova(data=rows, **REPEATED, simple_effects={"time": "c", "c": "time"}, trends="time")
    assert_agrees(result, expected)


def test_an_effect_that_needs_an_empty_cell_is_left_out_with_a_note():
    rows = unbalanced(1).query("not (a == 'lo' and c == 'u')")
    result = stats.anova("y1 ~ a * c", rows, simple_effects={"c": "a"})
    assert ("c at a = hi.f" in result, "c at a = lo.f" in result) == (True, False)
    assert "Empty cells leave no test of c at a = lo." in result.notes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"simple_effects": {"a": "b"}}, "no interaction of a with factor"),
        ({"simple_effects": {"a": "a:c"}}, "share a factor"),
        ({"simple_effects": ["a"]}, "must map terms"),
        ({"trends": "x"}, "unknown term 'x'"),
        ({"trends": "a:c"}, "is an interaction"),
    ],
)
def test_what_cannot_be_tested_is_refused(options, message):
    with pytest.raises(StatsError, match=message):
        stats.anova("y1 ~ a * c + factor(b) + x", unbalanced(1), **options)


def test_intervals_of_eta_squared_agree_with_r(r):
    rows = unbalanced(5)
    result = stats.anova("y1 ~ a + c + x", rows)
    for term in ("a", "c", "x"):
        expected = r(
            """sapply(c(0.975, 0.025), function(area) if (pf(f, q, v) < area) 0 else {
              ncp <- uniroot(function(ncp) pf(f, q, v, ncp) - area, c(0, 1000), tol = 1e-9)$root
              ncp / (ncp + v) })""",
            f=result[f"{term}.f"],
            q=result[f"{term}.df"],
            v=result.df_error,
        )
        assert_allclose(result[f"{term}.eta_squared.interval"], expected, atol=1e-6)


def test_effectsizes_ninety_percent_interval_is_a_convention(r):
    r.library("effectsize")
    rows = unbalanced(5)
    upper = r('round(eta_squared(aov(y1 ~ c + a, d), ci = 0.9, alternative = "two")$CI_high[2], 3)', d=rows)
    keys = {"method": "anova", "formula": "y1 ~ c + a", "software": "r"}
    keys["printed"] = {"a.eta_squared.interval[upper]": f"{upper[0]:.3f}"}
    (finding,) = reprokit.run({"data": {"d": rows}, "analyses": {"a": keys}}).audit
    assert (finding.verdict, finding.cause) == ("agrees", "convention")


def test_a_pairs_d_from_its_own_groups_is_named():
    # The groups a and b have variances of 1 and means 2 apart.
    rows = pd.DataFrame({"g": list("aaabbbccc"), "y": [1, 2, 3, 3, 4, 5, 0, 10, 20]})
    keys = {"method": "anova", "formula": "y ~ g", "post_hoc": {"g": "none"}}
    run = reprokit.run(
        {"data": {"d": rows}, "analyses": {"a": keys | {"printed": {"g.pairs.d[1, 1]": "2.000"}}}}
    )
    assert "of the pair's two groups" in run.audit[0].explanation
    assert run["a"]["g.pairs.f"][0, 0] == pytest.approx(4 / (34 * 2 / 3))


def test_jasps_eta_squared_leaves_the_subjects_out(r):
    rows = pd.DataFrame(np.random.default_rng(1).normal([0, 1, 1, 3], size=(9, 4)), columns=list("pqrs"))
    (share,) = r(
        """long <- data.frame(y = unlist(d), a = gl(2, 18), b = gl(2, 9, 36), id = gl(9, 1, 36))
        ss <- anova(lm(y ~ id + a * b, long))$`Sum Sq`; ss[2] / sum(ss[-1])""",
        d=rows,
    )
    keys = {"method": "anova", "formula": "cbind(p, q, r, s) ~ 1", "within": {"a": [1, 2], "b": [1, 2]}}
    keys |= {"software": "jasp", "printed": {"a.averaged.total_eta_squared": f"{share:.4f}"}}
    assert reprokit.run({"data": {"d": rows}, "analyses": {"a": keys}}).audit[0].verdict == "agrees"
