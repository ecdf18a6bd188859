import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reprokit import stats
from reprokit._core.errors import StatsError
from tests.stats.linear.designs import CRITERIA, unbalanced
from tests.support import FIXTURES, A, B

Y = "cbind(y1, y2, y3)"
FORMULAS = ["a * factor(b) * c", "a * x + c", "x + z + x:z + a", "a / c", "0 + a + x", "0 + x + a * c"]

# car computes F only as it prints, so R's own functions are applied to car's matrices.
FROM_MATRICES = """
criteria <- function(h, e, q, v) {
  roots <- Re(eigen(qr.coef(qr(e), h))$values)
  t(sapply(c(stats:::Pillai, stats:::Wilks, stats:::HL, stats:::Roy), function(f) f(roots, q, v)))
}
"""


def criteria(result, name):
    return [[result[f"{name}.{key}{part}"] for part in ("", ".f", ".df1", ".df2")] for key in CRITERIA]


@pytest.mark.parametrize(("seed", "right"), list(enumerate(FORMULAS)))
def test_type_1_agrees_with_r_manova(r, seed, right):
    data = unbalanced(seed)
    result = stats.manova(f"{Y} ~ {right}", data, type=1)
    for key, test in CRITERIA.items():
        table = r(f"summary(manova({Y} ~ {right}, d), test = '{test}')$stats", d=data)
        parts = [".df", *(f".{key}{part}" for part in ("", ".f", ".df1", ".df2", ".p_value"))]
        ours = [[result[term + part] for part in parts] for term in result.details["terms"]]
        assert_allclose(ours, table[:-1], rtol=1e-9)


@pytest.mark.parametrize("sum_type", [2, 3])
@pytest.mark.parametrize(("seed", "right"), list(enumerate(FORMULAS, 10)))
def test_types_2_and_3_agree_with_car(r, seed, right, sum_type):
    r.library("car")
    data = unbalanced(seed)
    result = stats.manova(f"{Y} ~ {right}", data, type=sum_type)
    theirs = r(
        f"""{FROM_MATRICES}
        coding <- if ({sum_type} == 3) 'contr.sum' else 'contr.treatment'
        old <- options(contrasts = c(coding, 'contr.poly'))
        m <- Anova(lm({Y} ~ {right}, d), type = {sum_type})
        options(old)
        list(e = m$SSPE, h = m$SSP, tests = Map(criteria, m$SSP, list(m$SSPE), m$df, m$error.df))""",
        d=data,
    )
    assert result.details["terms"] == list(theirs["h"])
    assert_allclose(result["e"], theirs["e"], rtol=1e-9)
    for term, h in theirs["h"].items():
        assert_allclose(result[f"{term}.h"], h, rtol=1e-9)
        assert_allclose(criteria(result, term), theirs["tests"][term], rtol=1e-9)


@pytest.mark.parametrize("right", [*FORMULAS, "factor(b) + b", "b + factor(b)", "a:c"])
def test_regression_agrees_with_r_lm(r, right):
    data = unbalanced(3)
    result = stats.manova(f"y1 ~ {right}", data, type=1)
    theirs = r(
        f"""m <- lm(y1 ~ {right}, d); s <- summary(m)
        list(beta = coef(m), table = coef(s), anova = as.matrix(anova(m)),
             fit = c(s$r.squared, s$adj.r.squared, s$sigma, s$fstatistic))""",
        d=data,
    )
    assert_allclose(result["coefficients"][:, 0], theirs["beta"], rtol=1e-9)
    table = np.hstack([result[f"coefficients{part}"] for part in ("", ".se", ".t", ".p_value")])
    assert_allclose(table[np.isfinite(theirs["beta"])], theirs["table"], rtol=1e-9)
    names = ["r_squared", "adjusted_r_squared", "residual_sd", "f", "df_model", "df_error"]
    assert_allclose([result[name] for name in names], theirs["fit"], rtol=1e-9)
    tested = [term for term in result.details["terms"] if result[f"{term}.df"]]
    anova = [[result[f"{term}.{part}"] for part in ("df", "ss", "ms", "f", "p_value")] for term in tested]
    assert_allclose(anova, theirs["anova"][:-1], rtol=1e-9)


@pytest.mark.parametrize(("sum_type", "expected"), [(1, 0.0081), (2, 0.0172), (3, 0.0172)])
def test_types_on_a_small_unbalanced_design(sum_type, expected):
    # From R and car. Type III on treatment coding would give .1685.
    data = {
        "a": list("xxxxxyyyyy"),
        "b": list("uuuvvuuvvv"),
        "y1": [1, 2, 4, 3, 5, 4, 6, 9, 8, 12],
        "y2": [2, 1, 3, 5, 4, 3, 6, 7, 10, 8],
    }
    result = stats.manova("cbind(y1, y2) ~ a * b", data, type=sum_type)
    assert round(result["a.pillai.p_value"], 4) == expected
    assert f"type {'I' * sum_type}:" in result.notes[0]


@pytest.mark.parametrize("approximation", ["r", "sas", "exact"])
def test_two_groups_give_hotellings_test(approximation):
    # F(2, 9) = 3.47348 and p = 0.076215, from rrcov's T2.test.
    y = np.vstack([A, B])
    data = {"u": y[:, 0], "v": y[:, 1], "g": [True] * 6 + [False] * 6}
    result = stats.manova("cbind(u, v) ~ g", data, approximation=approximation)
    assert result.axes["coefficients"] == ("(Intercept)", "gTRUE")
    for key in CRITERIA:
        ours = [result[f"g.{key}.{part}"] for part in ("f", "df1", "df2", "p_value", "eta_squared")]
        assert_allclose(ours, [3.47348, 2, 9, 0.076215, 7.71884 / 17.71884], rtol=1e-5)


def test_r_and_sas_differ_on_the_lawley_hotelling_f():
    iris = pd.read_csv(FIXTURES / "iris.csv")
    formula = "cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species"
    # R's summary.manova, and statsmodels' MANOVA, which uses McKeon's approximation as SAS does.
    for name, expected in {"r": (580.5321, 286), "sas": (582.1970, 203.4024)}.items():
        result = stats.manova(formula, iris, approximation=name)
        ours = result["Species.hotelling_lawley.f"], result["Species.hotelling_lawley.df2"]
        assert_allclose(ours, expected, atol=5e-5)
        assert result["approximation"] == name


def test_exact_p_values_agree_with_a_simulation():
    rng = np.random.default_rng(5)
    y = rng.normal(size=(12, 3)) + np.repeat([0, 1, 0, 2], 3)[:, None]
    data = {"y1": y[:, 0], "y2": y[:, 1], "y3": y[:, 2], "g": np.repeat(list("abcd"), 3)}
    result = stats.manova(f"{Y} ~ g", data, approximation="exact")
    z = rng.normal(size=(60_000, 11, 3))
    roots = np.linalg.eigvals(np.linalg.solve(z[:, 3:].mT @ z[:, 3:], z[:, :3].mT @ z[:, :3])).real
    shares = {
        "pillai": np.mean((roots / (1 + roots)).sum(axis=1) > result["g.pillai"]),
        "wilks": np.mean(np.prod(1 / (1 + roots), axis=1) < result["g.wilks"]),
        "hotelling_lawley": np.mean(roots.sum(axis=1) > result["g.hotelling_lawley"]),
        "roy": np.mean(roots.max(axis=1) > result["g.roy"]),
    }
    for key, share in shares.items():
        assert abs(result[f"g.{key}.p_value"] - share) < 4 * np.sqrt(share * (1 - share) / len(z))
    assert "route is" in result.notes[1]


def test_no_f_approximation_at_the_fewest_error_df():
    result = stats.manova(f"{Y} ~ a", unbalanced(2).groupby("a").head(2))
    assert np.isnan(result["a.hotelling_lawley.p_value"])
    assert "approximation: exact" in result.warnings[0]


def test_hypotheses_agree_with_car(r):
    r.library("car")
    data = unbalanced(4)
    differences = [[1, -1, 0], [0, 1, -1]]
    hypotheses = {
        "named": {"coefficients": ["alo", "cv"]},
        "joint": {"terms": ["a", "c", "a:c"]},
        "weighted": {"coefficients": {"alo": 2, "x": -1, "(Intercept)": 1}, "responses": differences},
        "cells": {"terms": "a:c", "contrasts": {"lo:v": 1, "hi:u": -1}},
        # Averaged over c, lo − hi is alo + alo:cv / 2. The second row repeats the first.
        "margin": {"terms": "a", "contrasts": [[-1, 1, 0], [2, -2, 0]], "responses": ["y1", "y3"]},
    }
    calls = {
        "named": "c('alo', 'cv')",
        "joint": "c('alo', 'amid', 'cv', 'alo:cv', 'amid:cv')",
        "weighted": "'2 * alo - x + (Intercept)', P = t(m)",
        "cells": "'alo + cv + alo:cv'",
        "margin": "'alo + 0.5 * alo:cv', P = diag(3)[, -2]",
    }
    result = stats.manova(f"{Y} ~ a * c + x", data, hypotheses=hypotheses)
    for name, call in calls.items():
        theirs = r(
            f"""{FROM_MATRICES}
            t <- linearHypothesis(lm({Y} ~ a * c + x, d), {call})
            list(h = t$SSPH, tests = criteria(t$SSPH, t$SSPE, t$df, t$df.residual))""",
            d=data,
            m=differences,
        )
        assert_allclose(result[f"{name}.h"], theirs["h"], rtol=1e-9)
        assert_allclose(criteria(result, name), theirs["tests"], rtol=1e-9)


def test_contrasts_are_among_group_means():
    data = unbalanced(6)
    hypotheses = {"one": {"terms": "b", "contrasts": [1, -1 / 3, -1 / 3, -1 / 3]}}
    result = stats.manova(f"{Y} ~ factor(b)", data, hypotheses=hypotheses)
    groups = data.groupby("b")[["y1", "y2", "y3"]]
    weights = np.array(hypotheses["one"]["contrasts"])
    assert result.axes["factor(b).groups"] == ["2", "5", "10", "20"]
    assert_allclose(result["factor(b).means"], groups.mean())
    assert_allclose(result["one.estimate"][0], weights @ groups.mean())
    assert_allclose(result["one.se"][0], result["residual_sd"] * np.sqrt(weights**2 @ (1 / groups.size())))


def test_pandas_weights_are_matched_by_name():
    data, weights = unbalanced(6), pd.Series({"lo": 1, "mid": -1, "hi": 0})
    means = data.groupby("a")["y1"].mean()
    for given in (weights, [weights], weights.to_frame().T):
        result = stats.manova("y1 ~ a", data, hypotheses={"h": {"terms": "a", "contrasts": given}})
        assert result["h.estimate"][0, 0] == pytest.approx(means["lo"] - means["mid"])


def test_a_fit_that_is_exact_but_for_rounding_is_warned_of():
    data = unbalanced(1)
    assert "can be trusted" in stats.manova("y1 ~ x", data.assign(y1=data["x"] * 0.3 + 1e5)).warnings[0]


def test_least_squares_means_agree_with_r_predict(r):
    data = unbalanced(7)
    theirs = r(
        f"""m <- lm({Y} ~ a * c + a * x, d)
        at <- function(level) predict(m, data.frame(a = levels(d$a), c = level, x = mean(d$x)))
        (at('u') + at('v')) / 2""",
        d=data,
    )
    assert_allclose(stats.manova(f"{Y} ~ a * c + a * x", data)["a.means"], theirs, rtol=1e-9)


def test_the_intercept_alone_is_the_one_sample_test():
    # F(2, 4) = 8.98113, from ICSNP's HotellingsT2.
    assert stats.manova("cbind(V1, V2) ~ 1", A)["(Intercept).wilks.f"] == pytest.approx(8.98113, abs=5e-6)


def test_levels_set_the_baseline():
    data = unbalanced(1)
    means = data.groupby("a")["y1"].mean()
    by_option = stats.manova("y1 ~ a", data, levels={"a": ["mid"]})
    by_type = stats.manova("y1 ~ a", data.assign(a=pd.Categorical(data["a"], ["mid", "none", "hi", "lo"])))
    for result in (by_option, by_type):
        assert result.axes["coefficients"] == ("(Intercept)", "ahi", "alo")
        assert_allclose(result["coefficients"][:2, 0], [means["mid"], means["hi"] - means["mid"]])


@pytest.fixture
def gappy():
    return unbalanced(8).query("not (a == 'hi' and c == 'u')")


def test_an_empty_cell_costs_a_degree_of_freedom(r, gappy):
    contrast = {"within": {"terms": "a:c", "contrasts": {"lo:v": 1, "lo:u": -1}}}
    result = stats.manova(f"{Y} ~ a * c", gappy, hypotheses=contrast)
    theirs = r(
        f"""e <- function(f) crossprod(resid(lm(update({Y} ~ 1, f), d)))
        list(a = e(~c) - e(~a + c), ac = e(~a + c) - e(~a * c), beta = coef(lm({Y} ~ a * c, d)))""",
        d=gappy,
    )
    assert result["a:c.df"] == 1
    assert_allclose(result["a.h"], theirs["a"], rtol=1e-9)
    assert_allclose(result["a:c.h"], theirs["ac"], rtol=1e-9)
    assert_allclose(result["coefficients"], theirs["beta"], rtol=1e-9)
    means = gappy.groupby(["a", "c"])["y1"].mean()
    assert result["within.estimate"][0, 0] == pytest.approx(means["lo", "v"] - means["lo", "u"])
    assert np.isnan(result["a.means"][:, 0]).tolist() == [True, False, False]
    assert "amid:cv is aliased" in result.warnings[0]


def test_what_an_empty_cell_leaves_undefined_is_refused(gappy):
    with pytest.raises(StatsError, match="type 3 tests are not defined"):
        stats.manova(f"{Y} ~ a * c", gappy, type=3)
    with pytest.raises(StatsError, match="row 2 of the weights is not estimable"):
        stats.manova(
            f"{Y} ~ a * c", gappy, hypotheses={"h": {"terms": "a", "contrasts": [[0, 1, -1], [1, -1, 0]]}}
        )


def test_a_constant_covariate_is_aliased():
    data = unbalanced(1).assign(k=0.1)
    result = stats.manova(f"{Y} ~ k + a", data)
    assert result["k.df"] == 0
    assert "k.pillai" not in result
    assert_allclose(result["a.means"], data.groupby("a")[["y1", "y2", "y3"]].mean())


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("a ~ x", {}, "response 'a' must hold numbers"),
        ("y1 ~ same", {}, "has the one level 's'"),
        ("y1 ~ factor(x)", {}, "At least 65 rows"),
        ("y1 ~ factor(x) * factor(z)", {}, "4,096 columns"),
        ("cbind(y1, y2, sum) ~ a", {}, "'sum' is a linear function of 'y1' and 'y2'"),
        ("cbind(y1, b) ~ factor(copy)", {}, "no residual variation in 'b'"),
        ("y1 ~ gap", {}, "'gap' has no value in row 3"),
        ("y1 ~ huge", {}, "infinite or too large"),
        ("y1 ~ tiny", {}, "too small to square"),
        ("y1 ~ typo", {}, "mixes numbers with other values, such as '1..5'"),
        ("y1 ~ a:x + a:c", {"type": 3}, "changes with the coding"),
        ("y1 ~ a", {"type": 4}, "must be 1, 2 or 3"),
        ("y1 ~ a", {"approximation": "spss"}, "unknown approximation"),
        ("y1 ~ a", {"levels": {"a": ["low"]}}, "Did you mean 'lo'"),
        ("y1 ~ a", {"levels": {"x": ["1"]}}, "unknown factor 'x'"),
        ("y1 ~ a", {"hypotheses": {"a": {"terms": "a"}}}, "cannot be named 'a'"),
        ("y1 ~ a", {"hypotheses": {"a.roy": {"terms": "a"}}}, "cannot be named"),
        ("y1 ~ a", {"hypotheses": {"h": {"term": "a"}}}, "Did you mean 'terms'"),
        ("y1 ~ a", {"hypotheses": {"h": {"contrasts": [1, -1, 0]}}}, "needs either 'terms'"),
        ("y1 ~ a", {"hypotheses": {"h": {"terms": "c"}}}, "unknown term 'c'"),
        ("y1 ~ b", {"hypotheses": {"h": {"terms": "b", "contrasts": [1, -1]}}}, r"factor\(\) around"),
        ("y1 ~ a", {"hypotheses": {"h": {"terms": "a", "contrasts": [1, -1]}}}, "2 weights for 3 groups"),
        ("y1 ~ a", {"hypotheses": {"h": {"terms": "a", "contrasts": [0, 0, 0]}}}, "only zero weights"),
        ("y1 ~ a", {"hypotheses": {"h": {"coefficients": "a_lo"}}}, "Did you mean 'alo'"),
        ("y1 ~ a", {"hypotheses": {"h": {"coefficients": "alo", "contrasts": [1]}}}, "one term"),
        (f"{Y} ~ a", {"hypotheses": {"h": {"terms": "a", "responses": ["y1", "y1"]}}}, "dependent"),
    ],
)
def test_refusals(formula, options, message):
    data = unbalanced(1)
    data = data.assign(
        same="s",
        sum=data["y1"] + data["y2"],
        copy=data["b"],
        gap=data["x"].where(data.index != 2),
        huge=data["x"] * 1e200,
        tiny=data["x"] * 1e-200,
        typo=["1..5", *data["x"][1:]],
    )
    with pytest.raises(StatsError, match=message):
        stats.manova(formula, data, **options)


def test_printed_matrices_can_take_the_place_of_the_computed():
    result = stats.manova(f"{Y} ~ c", unbalanced(1))
    e, h = result["e"].round(), result["c.h"].round()
    steps = result.steps.replace({"e": e, "c.h": h})
    wilks = np.linalg.det(e) / np.linalg.det(e + h)
    assert steps["c.wilks"] == pytest.approx(wilks, rel=1e-12)
    assert steps["c.wilks.f"] == pytest.approx((1 - wilks) / wilks * (result["df_error"] - 2) / 3, rel=1e-10)


def test_a_result_can_be_pickled():
    result = stats.manova(f"{Y} ~ a * c", unbalanced(1), hypotheses={"h": {"coefficients": "cv"}})
    copy = pickle.loads(pickle.dumps(result))
    assert copy["h.roy"] == result["h.roy"]
    assert copy.details["design"].coefficients == result.axes["coefficients"]


def test_roy_s_decision_holds_the_level_and_his_f_keeps_its_bound():
    # Of 300 true hypotheses, a test at 5% rejects 15, with a standard error of 3.8.
    rng, groups = np.random.default_rng(0), list("abcde") * 6
    tables = ({"g": groups, **dict(zip("xyz", rng.normal(size=(3, 30)), strict=True))} for _ in range(300))
    results = [stats.manova("cbind(x, y, z) ~ g", table) for table in tables]
    assert sum(result["g.roy.p_value"] < 0.05 for result in results) > 75
    assert 4 < sum(result["g.roy.reject"] for result in results) < 26
    assert "≥ 0." in repr(results[0])
