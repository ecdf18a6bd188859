"""Repeated measures, against car."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reprokit import StatsError, stats
from tests.stats.linear.designs import CRITERIA, unbalanced
from tests.support import FIXTURES

PHASES = {"phase": ["pre", "post", "fup"], "hour": [1, 2, 3, 4, 5]}
SIX = "cbind(y1, y2, y3, y4, y5, y6)"
TWO_BY_THREE = {"phase": ["pre", "post"], "hour": [1, 2, 3]}

CAR = """
by_car <- function(fit, sizes, type) {
  idata <- expand.grid(hour = gl(sizes[2], 1), phase = gl(sizes[1], 1))
  m <- Anova(fit, idata = idata, idesign = ~ phase * hour, type = type)
  found <- suppressWarnings(summary(m, multivariate = FALSE))
  criteria <- function(h, e, q) {
    roots <- Re(eigen(qr.coef(qr(e), h))$values)
    sapply(c(stats:::Pillai, stats:::Wilks, stats:::HL, stats:::Roy), function(f) f(roots, q, m$error.df)[2])
  }
  list(
    terms = m$terms, f = t(mapply(criteria, m$SSP, m$SSPE, m$df)), averaged = unclass(found$univariate.tests),
    corrected = rownames(found$sphericity.tests), mauchly = unclass(found$sphericity.tests)[, ],
    corrections = found$pval.adjustments[, ]
  )
}
options(contrasts = c('contr.sum', 'contr.poly'))
"""


@pytest.fixture(scope="module")
def obrien_kaiser():
    return pd.read_csv(FIXTURES / "obrien-kaiser.csv")


def repeated(seed):
    data, rng = unbalanced(seed), np.random.default_rng(seed)
    return data.assign(**{f"y{j}": data.y1 / 2 + rng.normal(size=len(data)) * j / 3 for j in (4, 5, 6)})


def table(result, terms, keys):
    return [[result[f"{term}.{key}"] for key in keys] for term in terms]


def compare_with_car(r, data, formula, within, sum_type):
    r.library("car")
    result = stats.manova(formula, data, within=within, type=sum_type)
    sizes = ", ".join(str(len(levels)) for levels in within.values())
    call = f"found <- by_car(lm({formula}, d), c({sizes}), {sum_type})"
    theirs = r(f"{CAR}{call}\noptions(contrasts = c('contr.treatment', 'contr.poly'))\nfound", d=data)
    terms, corrected = list(theirs["terms"]), list(theirs["corrected"])
    assert result.details["terms"] == terms
    assert_allclose(table(result, terms, [f"{key}.f" for key in CRITERIA]), theirs["f"], rtol=1e-8)
    averaged = [f"averaged.{key}" for key in ("ss", "df1", "ss_error", "df2", "f", "p_value")]
    assert_allclose(table(result, terms, averaged), theirs["averaged"], rtol=1e-8)
    assert_allclose(table(result, corrected, ["mauchly", "mauchly.p_value"]), theirs["mauchly"], rtol=1e-8)
    corrections = [key + part for key in ("greenhouse_geisser", "huynh_feldt") for part in ("", ".p_value")]
    assert_allclose(table(result, corrected, corrections), theirs["corrections"], rtol=1e-8)


@pytest.mark.parametrize("sum_type", [2, 3])
def test_obrien_and_kaisers_data_agree_with_car(r, obrien_kaiser, sum_type):
    formula = f"cbind({', '.join(obrien_kaiser.columns[2:])}) ~ treatment * gender"
    compare_with_car(r, obrien_kaiser, formula, PHASES, sum_type)


@pytest.mark.parametrize(("right", "sum_type"), [("a * c", 2), ("a + x", 2), ("a + x", 3), ("1", 3)])
def test_random_unbalanced_data_agree_with_car(r, right, sum_type):
    compare_with_car(r, repeated(sum_type), f"{SIX} ~ {right}", TWO_BY_THREE, sum_type)


def test_one_factor_is_the_two_way_analysis_of_subjects_and_occasions():
    data = unbalanced(1)
    wide = stats.anova("cbind(y1, y2, y3) ~ 1", data, within={"time": [1, 2, 3]})
    rows = data[["y1", "y2", "y3"]].reset_index().melt("index", var_name="time")
    long = stats.anova("value ~ factor(index) + time", rows)
    for key in ("ss", "f", "p_value", "eta_squared", "total_eta_squared"):
        assert_allclose(wide[f"time.averaged.{key}"], long[f"time.{key}"], rtol=1e-9)
    # Generalised η² counts the subjects' sum of squares as error, and the lower bound leaves 1 and n − 1 df.
    assert_allclose(wide["time.averaged.generalised_eta_squared"], long["time.total_eta_squared"], rtol=1e-9)
    assert (wide["time.lower_bound.df1"], wide["time.lower_bound.df2"]) == (1, len(data) - 1)
    # The linear trend over three occasions is the paired t test of the first and the last.
    change = data.y3 - data.y1
    assert wide.axes["time.responses"] == ("linear", "quadratic")
    assert_allclose(wide["time.univariate.f"][0], (change.mean() / change.sem()) ** 2, rtol=1e-10)
    assert "Greenhouse and Geisser's correction" in wide.conclusion


@pytest.mark.parametrize(("term", "spec"), [("hour", "hour"), ("c:phase", "c * phase")])
def test_means_and_pairs_within_subjects_agree_with_emmeans(r, term, spec):
    r.library("emmeans")
    data = repeated(4)
    result = stats.anova(f"{SIX} ~ a + c", data, within=TWO_BY_THREE, post_hoc={term: "holm"})
    theirs = r(
        f"""fit <- lm({SIX} ~ a + c, d)
        means <- emmeans(fit, ~ {spec}, data = d, mult.levs = list(hour = 1:3, phase = 1:2))
        found <- summary(pairs(means), adjust = 'holm')
        list(
          means = with(summary(means), cbind(emmean, SE)), pairs = with(found, cbind(-estimate, SE, p.value))
        )""",
        d=data,
    )
    assert_allclose(
        np.hstack([result[f"{term}.means"], result[f"{term}.means_se"]]), theirs["means"], rtol=1e-8
    )
    pairs = np.hstack([result[f"{term}.pairs.{key}"] for key in ("difference", "se", "p_value")])
    assert_allclose(pairs, theirs["pairs"], rtol=1e-8)


def test_observed_means_average_each_subject_over_the_other_factor():
    data = repeated(5)
    result = stats.anova(f"{SIX} ~ c", data, within=TWO_BY_THREE)
    post = data[data.c == "u"][["y4", "y5", "y6"]].mean(axis=1)
    i = result.axes["c:phase.cells"].index("u, post")
    assert result["c:phase.observed.n"][i] == len(post)
    assert_allclose(
        [result[f"c:phase.observed.{key}"][i, 0] for key in ("mean", "sd")], [post.mean(), post.std()]
    )


def test_few_subjects_keep_the_univariate_tests():
    data = repeated(1).head(4)
    result = stats.manova(f"{SIX} ~ 1", data, within={"time": range(6)})
    long = stats.anova("value ~ factor(index) + variable", data.filter(like="y").reset_index().melt("index"))
    assert_allclose(result["time.averaged.f"], long["variable.f"], rtol=1e-9)
    assert "time.pillai" not in result
    assert "time.greenhouse_geisser.p_value" in result
    assert "error matrix is singular" in " ".join(result.warnings)


def test_ranks_have_no_test_between_the_subjects():
    data = unbalanced(1)
    data[["y1", "y2", "y3"]] = data[["y1", "y2", "y3"]].rank(axis=1)
    result = stats.manova("cbind(y1, y2, y3) ~ c", data, within={"item": list("pqr")})
    assert "There is no test of (Intercept) and c" in " ".join(result.warnings)
    assert "c:item.pillai" in result
    assert all(np.isfinite(value).all() for name, value in result.values.items() if name != "approximation")


@pytest.mark.parametrize(
    ("right", "within", "message"),
    [
        ("a", {"t": [1, 2]}, "within has 2 levels, but the formula has 3 responses"),
        ("a", {"a": [1, 2, 3]}, "is in the formula"),
        ("a", {"t": [1, 2, 2]}, "repeated"),
        ("a", {"t": 3}, "at least two levels"),
        ("a", ["t"], "must map"),
        ("0 + a", {"t": [1, 2, 3]}, "needs its intercept"),
    ],
)
def test_refusals(right, within, message):
    with pytest.raises(StatsError, match=message):
        stats.manova(f"cbind(y1, y2, y3) ~ {right}", unbalanced(1), within=within)


def test_a_constant_baseline_is_no_error(r):
    rng = np.random.default_rng(5)
    d = pd.DataFrame({"low": rng.normal(0.8, 0.2, 12), "mid": 1.0, "high": rng.normal(1.1, 0.2, 12)})
    f = r(
        """long <- data.frame(y = unlist(d), dose = gl(3, 12), id = gl(12, 1, 36))
        anova(lm(y ~ id + dose, long))["dose", "F value"]""",
        d=d,
    )
    result = stats.anova("cbind(low, mid, high) ~ 1", d, within={"dose": list(d)}, post_hoc={"dose": "holm"})
    assert result["dose.averaged.f"] == pytest.approx(f[0], rel=1e-10)
    assert all(np.isfinite(value).all() for value in result.values.values() if not isinstance(value, str))
