import mpmath
import numpy as np
import pytest

from reprokit import StatsError, stats
from reprokit.stats._elementary.student import noncentrality_interval
from tests.stats.survey import MEASURES, assert_agrees, assert_finite, survey
from tests.support import A, B

FIELDS = """
field <- function(name, i = 1) sapply(tests, function(test) test[[name]][[i]])
list(t = field("statistic"), df = field("parameter"), p_value = field("p.value"), se = field("stderr"),
     interval = cbind(field("conf.int"), field("conf.int", 2)))
"""


@pytest.mark.parametrize("gaps", [0, 5])
@pytest.mark.parametrize("variance", ["unequal", "pooled"])
def test_two_groups_agree_with_r(r, variance, gaps):
    rows = survey(gaps=gaps)
    result = stats.t_test(rows, group="g", variance=variance, mu0=0.3, alpha=0.1, missing="pairwise")
    call = f"t.test(x ~ d$g, var.equal = {str(variance == 'pooled').upper()}, mu = 0.3, conf.level = 0.9)"
    assert_agrees(result, r(f"tests <- lapply(d[1:4], function(x) {call})" + FIELDS, d=rows))


@pytest.mark.parametrize("alternative", ["less", "greater"])
def test_one_sided_tests_of_one_mean_agree_with_r(r, alternative):
    rows = survey()
    result = stats.t_test(rows, mu0={"x": 1, "y": 10, "z": 0, "u": 0}, alternative=alternative)
    call = f"function(x, mu) t.test(x, mu = mu, alternative = '{alternative}')"
    expected = r(f"tests <- Map({call}, d[1:4], c(1, 10, 0, 0))" + FIELDS, d=rows)
    expected["one_sided.bound"] = expected.pop("interval")[:, int(alternative == "less")]
    assert_agrees(result, expected)
    assert "interval" not in result


def test_each_pair_has_its_own_complete_rows(r):
    rows = survey(gaps=5)
    result = stats.t_test(rows, first=["x", "x"], second=["y", "z"], missing="pairwise")
    assert_agrees(
        result, r("tests <- lapply(d[2:3], function(y) t.test(d$x, y, paired = TRUE))" + FIELDS, d=rows)
    )
    both = rows[["x", "y"]].dropna()
    assert result.axes["variables"] == ("x − y", "x − z")
    assert result["columns.sd"][:2] == pytest.approx(both.std().to_numpy())
    assert result["r"][0] == pytest.approx(both.corr().iloc[0, 1])


def test_groups_effect_sizes_and_levene_agree_with_r(r):
    r.library("car", "effectsize")
    rows = survey(gaps=4)
    code = """
    x <- split(d$x[!is.na(d$x)], d$g[!is.na(d$x)])
    levene <- leveneTest(d$x, factor(d$g), center = mean)
    list(groups.n = lengths(x), groups.mean = sapply(x, mean), groups.sd = sapply(x, sd),
         groups.interval = t(sapply(x, function(x) t.test(x)$conf.int)),
         d = cohens_d(x$a, x$b)[[1]], g = hedges_g(x$a, x$b)[[1]],
         levene.f = levene$F[1], levene.df2 = levene$Df[2], levene.p_value = levene$Pr[1])
    """
    assert_agrees(stats.t_test(rows, group="g", variables="x", missing="pairwise"), r(code, d=rows))


@pytest.mark.parametrize(("t", "df"), [(0, 1), (2.5, 3), (-7, 40), (60, 2), (45, 5000)])
def test_the_limits_of_d_leave_half_of_alpha_in_each_tail(t, df):
    """mpmath integrates P(T ≤ t) = E Φ(t s − δ) over the distribution of s = √(χ²/df)."""

    def below(delta):
        scale = 2 * (mpmath.mpf(df) / 2) ** (df / 2) / mpmath.gamma(df / 2)
        points = np.linspace(max(0, 1 - 7 / df**0.5), 1 + 7 / df**0.5, 30).tolist()
        return mpmath.quad(
            lambda s: mpmath.ncdf(t * s - delta) * scale * s ** (df - 1) * mpmath.exp(-df * s * s / 2),
            points,
            method="gauss-legendre",
        )

    limits = noncentrality_interval(np.array([float(t)]), [df], 0.05)[0]
    assert [float(below(delta)) for delta in limits] == pytest.approx([0.975, 0.025], abs=1e-9)


def test_t_squared_is_hotellings_statistic_of_one_variable():
    result = stats.t_test(A[:, 0], B[:, 0], variance="pooled")
    assert result.t[0] ** 2 == pytest.approx(stats.two_sample(A[:, 0], B[:, 0]).t2)


def test_summaries_give_what_their_rows_give_and_match_by_name():
    rows = survey()
    a, b = (rows.loc[rows["g"] == level, MEASURES] for level in "ab")
    summaries = [stats.Moments.from_summary(len(x), x.mean(), x.cov()) for x in (a, b[MEASURES[::-1]])]
    result = stats.t_test(*summaries)
    assert_agrees(stats.t_test(rows, group="g"), result.values)


def test_a_p_value_below_the_range_of_doubles_keeps_its_logarithm():
    """F(1, 89990) = 64331 has log10 p = −10541.6, by mpmath."""
    summary = stats.Moments.from_summary(89991, [(64331 / 89991) ** 0.5], [[1]])
    assert stats.t_test(summary).log10_p[0] == pytest.approx(-10541.6, abs=0.05)


def test_a_constant_variable_is_left_out_with_a_warning():
    result = stats.t_test(survey().assign(c=0.1), group="g", mu0=[1, 2, 3, 4, 5])
    assert result.axes["variables"] == tuple(MEASURES)
    assert result.mu0.tolist() == [1, 2, 3, 4]
    assert result.warnings == ("Not tested: 'c' is constant within both groups.",)


def test_a_group_of_one_has_a_pooled_test_alone():
    """With s = 1 from the other group, t = (7 − 2)/√(1 + 1/3)."""
    result = stats.t_test([7], [1, 2, 3], variance="pooled")
    assert result.t[0] == pytest.approx(5 / (4 / 3) ** 0.5)
    assert "groups.sd" not in result
    assert_finite(result)
    with pytest.raises(StatsError, match="has 1 value in group 'a', and needs at least 2"):
        stats.t_test([7], [1, 2, 3])


def test_what_cannot_be_given_is_explained():
    assert "Hedges' g is not given" in " ".join(stats.t_test([1, 2]).notes)
    assert "intervals of d and g are not given" in " ".join(stats.t_test([1e6, 1e6 + 1, 1e6 + 3]).notes)
    rows = {"x": [1, 2, 4, 7], "g": list("aabb")}
    assert "Levene's test is not given" in " ".join(stats.t_test(rows, group="g").notes)


@pytest.mark.parametrize(
    ("options", "option", "message"),
    [
        ({"group": "h"}, "group", "has 3 levels"),
        ({"group": "h", "levels": ["hi", "low"]}, "levels", "Did you mean 'lo'"),
        ({"group": "h", "levels": ["hi"]}, "levels", "two groups, not 1"),
        ({"levels": ["a", "b"]}, "levels", "needs group"),
        ({"first": "x"}, "first", "both first and second"),
        ({"first": ["x", "y"], "second": "z"}, "second", "first has 2 columns"),
        ({"first": "x", "second": "y", "group": "g"}, "group", "only one of these"),
        ({"first": "x", "second": "x"}, None, "'x − x' is constant"),
        ({"variables": "g"}, "variables", "only numbers"),
        ({"mu0": [1, 2]}, "mu0", "2 values for 4 variables"),
        ({"alternative": "both"}, "alternative", "unknown alternative"),
    ],
)
def test_bad_options_are_named(options, option, message):
    with pytest.raises(StatsError, match=message) as caught:
        stats.t_test(survey(), **options)
    assert caught.value.option == option


def test_missing_cells_are_refused_or_dropped_with_a_note():
    rows = survey(gaps=2)
    with pytest.raises(StatsError, match="cells are missing in rows"):
        stats.t_test(rows)
    result = stats.t_test(rows, missing="drop")
    assert set(result.n) == {len(rows.dropna())}
    assert f"Dropped {47 - len(rows.dropna())} of 47 rows" in " ".join(result.notes)
