import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special
from scipy.stats import studentized_range

from reprokit import StatsError, stats
from reprokit.stats._linear.studentised_range import tukey_point, tukey_tail
from tests.stats.linear.designs import unbalanced


@pytest.mark.parametrize("adjustment", ["tukey", "holm", "bonferroni", "scheffe", "none"])
@pytest.mark.parametrize(("term", "spec"), [("factor(b)", "b"), ("a:c", "a * c")])
def test_pairs_agree_with_emmeans(r, adjustment, term, spec):
    r.library("emmeans")
    data = unbalanced(2)
    right = "a * c + factor(b) + x"
    result = stats.manova(f"cbind(y1, y2) ~ {right}", data, post_hoc={term: adjustment}, alpha=0.1)
    table = r(
        f"""means <- emmeans(lm(y2 ~ {right}, d), ~ {spec}, data = d)
        found <- summary(pairs(means), infer = TRUE, level = 0.9, adjust = '{adjustment}')
        with(found, cbind(-estimate, SE, -t.ratio, p.value, -upper.CL, -lower.CL))""",
        d=data,
    )
    ours = {
        key: result[f"{term}.pairs.{key}"][:, 1] for key in ("difference", "se", "t", "p_value", "interval")
    }
    assert_allclose(np.column_stack([ours["difference"], ours["se"], ours["t"]]), table[:, :3], rtol=1e-8)
    # R's ptukey has about eight decimals, and its qtukey four.
    rough = adjustment == "tukey"
    assert_allclose(ours["p_value"], table[:, 3], rtol=1e-5 if rough else 1e-8, atol=1e-9 if rough else 0)
    assert_allclose(ours["interval"], table[:, 4:], atol=1e-4 if rough else 1e-9, rtol=1e-8)


def test_means_have_the_intervals_of_emmeans(r):
    r.library("emmeans")
    data = unbalanced(3)
    result = stats.anova("y1 ~ a * c + x", data)
    table = r("as.matrix(confint(emmeans(lm(y1 ~ a * c + x, d), ~ a, data = d))[c(2, 3, 5, 6)])", d=data)
    ours = np.column_stack([result["a.means"], result["a.means_se"], result["a.means.interval"][:, 0]])
    assert_allclose(ours, table, rtol=1e-8)


@pytest.mark.parametrize(
    ("t", "k", "df"), [(0.3, 3, 1), (9, 5, 2), (2.5, 4, 12), (4, 40, 7), (3.6, 100, 900)]
)
def test_the_studentised_range_agrees_with_scipy(t, k, df):
    p = studentized_range.sf(math.sqrt(2) * t, k, df)
    assert_allclose(tukey_tail(t, k, df).p, p, rtol=1e-8)
    assert_allclose(tukey_point(p, k, df), t, rtol=1e-7)


@pytest.mark.parametrize(("t", "df"), [(30, 10), (14, 147), (1e4, 3), (7, 1e6)])
def test_the_far_tail_agrees_with_the_closed_form_for_three_means(t, df):
    # Three means lie in a plane, where the range passes a point outside a regular hexagon. The radius has
    # the tail (1 + r²/ν)^(−ν/2), and at an angle θ from a side's normal that side is at t / cos θ.
    def outside(angle):
        return special.exp10(-df / 2 * math.log1p((t / math.cos(angle)) ** 2 / df) / math.log(10))

    expected = 6 / math.pi * integrate.quad(outside, 0, math.pi / 6, epsabs=0, epsrel=1e-12)[0]
    assert_allclose(tukey_tail(t, 3, df).p, expected, rtol=1e-9)


def test_a_tail_beyond_the_range_of_doubles_keeps_its_logarithm():
    # So far out, no two pairs pass the point together, and Bonferroni's bound is exact.
    tukey = tukey_tail(60, 4, 1e5)
    assert tukey.p == 0
    assert_allclose(tukey.log10, tukey_tail(60, 2, 1e5).log10 + math.log10(6), atol=1e-9, rtol=0)


def test_pairs_are_named_later_minus_earlier_and_reach_the_conclusion():
    result = stats.anova(
        "y ~ g", {"g": list("aaabbbccc"), "y": [1, 2, 3, 2, 3, 4, 6, 7, 8]}, post_hoc={"g": "tukey"}
    )
    assert result.axes["g.pairs"] == ["b − a", "c − a", "c − b"]
    assert_allclose(result["g.pairs.d"][:, 0], [1, 5, 4])
    assert result.conclusion.endswith("differ in 2 of 3 pairs: c − a and c − b.")


def test_an_empty_cell_is_left_out_of_the_pairs():
    data = unbalanced(1).query("not (a == 'hi' and c == 'u')")
    result = stats.anova("y1 ~ a * c", data, post_hoc={"c:a": "bonferroni"})
    assert len(result.axes["a:c.pairs"]) == 10
    assert np.isfinite(result["a:c.pairs.p_value"]).all()
    with pytest.raises(StatsError, match="fewer than two means of c are estimable"):
        stats.anova("y1 ~ a * c", data, post_hoc={"c": "none"})


@pytest.mark.parametrize(
    ("post_hoc", "message"),
    [
        ({"x": "tukey"}, "x has no means to compare"),
        ({"aa": "tukey"}, "Did you mean 'a'"),
        ({"a": "sidak"}, "must be tukey, holm"),
        ({"b": "holm", "factor(b)": "none"}, "listed twice"),
        ("tukey", "must map terms"),
    ],
)
def test_refusals(post_hoc, message):
    with pytest.raises(StatsError, match=message) as caught:
        stats.anova("y1 ~ a + factor(b) + x", unbalanced(1), post_hoc=post_hoc)
    assert caught.value.option == "post_hoc"


def test_too_many_pairs_are_refused():
    data = {"g": [f"g{i}" for i in range(101)] * 2, "y": np.random.default_rng(1).normal(size=202)}
    with pytest.raises(StatsError, match="5,050 comparisons"):
        stats.anova("y ~ g", data, post_hoc={"g": "holm"})
