import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from benchmarks.adjusted_level import design
from reprokit import stats
from reprokit._core.errors import StatsError
from tests.stats.linear.designs import Chunks, unbalanced
from tests.support import FIXTURES

MODEL = "cbind(Y1, Y2) ~ Loc + Var"

# Computed with R 4.2.2 and car 3.1-1, and again with numpy.
BARLEY = {
    "Var": {
        "h": [[2731.61526667, 2473.4154], [2473.4154, 2879.35976667]],
        "h_biased": [[2773.31798667, 2451.49548], [2451.49548, 2890.88138667]],
        "t0_squared": 1.3250485914,
        "t0_squared_biased": 1.3447686519,
        "a1": 4.2,
        "a2": 4.44,
        "naive.critical": 1.07858182,
        "adjusted.critical": 1.13422761,
    },
    "all": {"a1": 10.5, "a2": 11.25, "naive.critical": 2.28042886, "adjusted.critical": 2.40143936},
}


@pytest.fixture(scope="module")
def barley():
    return pd.read_csv(FIXTURES / "barley-missing.csv")


def without(data, rows, columns=("Y1", "Y2")):
    data = data.copy()
    data.loc[list(rows), list(columns)] = np.nan
    return data


@pytest.mark.parametrize(("test", "f", "level"), [("Var", 3.972973, 0.0604846), ("all", 9.8, 0.0638130)])
def test_barley(barley, test, f, level):
    result = stats.missing_plot(MODEL, barley, test, draws=0)
    e = [[3256.30273333, 833.7216], [833.7216, 3899.08773333]]
    shared = {"filled": [[149.23, 121.72]], "leverage": [1 / 3], "df_error": 19, "rows": [8], "e": e}
    for name, value in (shared | BARLEY[test]).items():
        assert_allclose(result[name], value, rtol=0, atol=5e-9, err_msg=name)
    assert result["df_adjusted"] == pytest.approx(f, abs=5e-7)
    assert result["naive.level"] == pytest.approx(level, abs=5e-8)


def test_equation_3_7_needs_its_factor(barley):
    x = np.column_stack([pd.get_dummies(barley["Loc"]), pd.get_dummies(barley["Var"], drop_first=True)]) * 1.0
    y = barley[["Y1", "Y2"]].fillna(0).to_numpy()
    as_printed = x[7] @ np.linalg.solve(x.T @ x, x.T @ y)
    result = stats.missing_plot(MODEL, barley, draws=0)
    assert_allclose(result.details["unscaled_fill"], [as_printed])
    assert_allclose(result["filled"], [as_printed / (1 - 1 / 3)])
    assert np.trace(result.details["unscaled_e"]) > 1.3 * np.trace(result["e"])


@settings(max_examples=25)
@given(st.integers(0, 1000), st.sets(st.integers(0, 63), min_size=1, max_size=6))
def test_the_filled_table_gives_the_error_matrix_of_the_observed_rows(seed, rows):
    rows, responses = sorted(rows), ["y1", "y2"]
    data = without(unbalanced(seed), rows, responses)
    result = stats.missing_plot("cbind(y1, y2) ~ a + c * x", data, "a", draws=0)
    v = data["c"] == "v"
    x = np.column_stack([np.ones(64), data["a"] == "lo", data["a"] == "mid", v, data["x"], v * data["x"]])
    y = data[responses].to_numpy(copy=True)
    y[rows] = result["filled"]
    for keep in (slice(None), data["y1"].notna()):
        beta = np.linalg.lstsq(x[keep], y[keep])[0]
        residuals = y[keep] - x[keep] @ beta
        for suffix in ("", "_filled"):
            assert_allclose(result[f"e{suffix}"], residuals.T @ residuals, rtol=1e-10)
            assert_allclose(result[f"coefficients{suffix}"], beta, rtol=1e-9, atol=1e-12)
    assert np.linalg.eigvalsh(result["bias"]).min() > -1e-9


def test_one_response_gives_yates_formulas(barley):
    # Yates (1933), for r blocks and t treatments with totals B, T and G of the observed plots.
    r, t = 6, 5
    block, treatment = barley.query("Loc == 'W'")["Y1"].sum(), barley.query("Var == 'V'")["Y1"].sum()
    fill = (r * block + t * treatment - barley["Y1"].sum()) / ((r - 1) * (t - 1))
    result = stats.missing_plot("Y1 ~ Loc + Var", barley, "Var", draws=0)
    assert result["filled"][0, 0] == pytest.approx(fill, rel=1e-13)
    assert result["bias"][0, 0] == pytest.approx((block - (t - 1) * fill) ** 2 / (t * (t - 1)), rel=1e-11)
    table = barley.fillna(fill)
    assert result["Loc.h_filled"][0, 0] == pytest.approx(
        t * r * table.groupby("Loc")["Y1"].mean().var(ddof=0)
    )
    assert result["total_filled"][0, 0] == pytest.approx(29 * table["Y1"].var())
    assert result["df_total"] == 28


@pytest.mark.parametrize("test", ["Var", [{"VarP": 1, "VarS": -1}, "VarT"]])
def test_several_rows_agree_with_car(r, barley, test):
    r.library("car")
    data = without(barley, [0, 13, 14])
    theirs = r(
        f"""m <- lm({MODEL}, d); gone <- is.na(d$Y1); x <- model.matrix(~ Loc + Var, d)
        d[gone, 3:4] <- predict(m, d[gone, ])
        t <- linearHypothesis(m, wanted); l <- makeHypothesis(colnames(x), wanted)[, 1:10]
        v <- function(x) l %*% solve(crossprod(x), t(l))
        list(filled = as.matrix(d[gone, 3:4]), h = t$SSPH, e = t$SSPE, df_error = t$df.residual,
             h_biased = linearHypothesis(lm({MODEL}, d), wanted)$SSPH, leverage = hat(x)[gone],
             weights = Re(eigen(solve(v(x), v(x[!gone, ])))$values))""",
        d=data,
        wanted=["VarP", "VarS", "VarT", "VarV"] if test == "Var" else ["VarP - VarS", "VarT"],
    )
    result = stats.missing_plot(MODEL, data, test, draws=0)
    for name, value in theirs.items():
        assert_allclose(result[name], value, rtol=1e-10, err_msg=name)


@pytest.mark.parametrize("criterion", ["hotelling_lawley", "wilks", "pillai"])
def test_levels_agree_with_filling_and_testing_simulated_tables(criterion):
    draws, lost = 40_000, [0, 1, 5]
    block, treatment = np.divmod(np.arange(16), 4)
    rng = np.random.default_rng(3)
    data = without(
        pd.DataFrame({"b": block, "t": treatment, "Y1": rng.normal(size=16), "Y2": rng.normal(size=16)}), lost
    )
    result = stats.missing_plot(
        "cbind(Y1, Y2) ~ factor(b) + factor(t)", data, "t", criterion=criterion, draws=draws
    )

    blocks = np.eye(4)[block]
    x, kept = np.hstack([blocks, np.eye(4)[treatment][:, 1:]]), np.setdiff1d(np.arange(16), lost)
    y = rng.normal(size=(draws, 16, 2))
    y[:, lost] = x[lost] @ np.linalg.pinv(x[kept]) @ y[:, kept]

    def error(columns, rows=slice(None)):
        residuals = y[:, rows] - columns[rows] @ np.linalg.pinv(columns[rows]) @ y[:, rows]
        return residuals.mT @ residuals

    e = error(x)
    biased, factor = error(blocks) - e, 1 if criterion == "hotelling_lawley" else result["a1"] / result["a2"]
    for test, h in {"naive": biased, "adjusted": factor * biased, "correct": error(blocks, kept) - e}.items():
        if criterion == "wilks":
            level = np.mean(np.linalg.det(e) / np.linalg.det(e + h) < result[f"{test}.critical"])
        else:
            trace = np.einsum("ijj->i", np.linalg.solve(e + h if criterion == "pillai" else e, h))
            level = np.mean(trace > result[f"{test}.critical"])
        name = f"{test}.simulated_level"
        assert abs(result[name] - level) < 4 * np.sqrt(2) * result.standard_errors[name]
        assert level == pytest.approx(result["naive.level"] if test == "naive" else 0.05, abs=0.007)
    assert result["naive.level"] > 0.08


# Simulated separately with 400,000 draws, testing β = 0; the adjusted test there used McKeon's F.
@pytest.mark.parametrize(
    ("n", "m", "p", "b", "naive", "adjusted"),
    [
        (20, 1, 3, 0.05, 0.058, 0.050),
        (20, 8, 2, 0.4, 0.068, 0.048),
        (30, 3, 3, 0.5, 0.152, 0.050),
        (20, 4, 2, 0.8, 0.310, 0.048),
    ],
)
def test_levels_against_leverage(n, m, p, b, naive, adjusted):
    result = stats.missing_plot(*design(p, m, 1, n - 1 - m, b), draws=100_000)
    assert result["leverage"] == pytest.approx([b])
    assert result["naive.simulated_level"] == pytest.approx(naive, abs=0.005)
    assert result["adjusted.simulated_level"] == pytest.approx(adjusted, abs=0.004)
    assert not result.warnings


def test_an_adjustment_that_fails_is_warned_of():
    result = stats.missing_plot(*design(5, 4, 1, 7, 0.8), criterion="pillai")
    assert result["adjusted.simulated_level"] > 0.1
    assert "Use the correct test" in result.warnings[0]


@pytest.mark.parametrize("criterion", ["hotelling_lawley", "wilks", "pillai"])
def test_with_one_degree_of_freedom_the_adjusted_test_is_the_correct_one(barley, criterion):
    result = stats.missing_plot(MODEL, barley, ["VarV"], criterion=criterion, draws=0)
    expected = stats.manova(MODEL, barley.dropna(), hypotheses={"v": {"coefficients": "VarV"}})[
        "v.roy.p_value"
    ]
    assert_allclose([result["adjusted.p_value"], result["correct.p_value"]], expected, rtol=1e-10)
    assert result["naive.p_value"] < expected


def test_a_model_of_less_than_full_rank_gives_the_same_tests(barley):
    data = barley.assign(early=barley["Loc"].isin(["W", "M"]))
    formula = "cbind(Y1, Y2) ~ early + Loc + Var"
    for test, expected in BARLEY.items():
        result = stats.missing_plot(formula, data, test, draws=0)
        for name, value in expected.items():
            assert_allclose(result[name], value, rtol=0, atol=5e-9, err_msg=name)
    assert "X has rank 10" in result.notes[-1]
    with pytest.raises(StatsError, match="early is not estimable"):
        stats.missing_plot(formula, data, "early")
    with pytest.raises(StatsError, match="row 1 of the weights is not estimable"):
        stats.missing_plot(formula, data, {"earlyTRUE": 1})


def test_a_missing_row_far_from_the_rest_is_refused():
    data = without(unbalanced(1), [3], ["y1"])
    data.loc[3, "x"] = 1e12
    with pytest.raises(StatsError, match="covariates of row 4 are so far"):
        stats.missing_plot("y1 ~ x", data)


def test_a_stream_and_a_pickle_give_the_same_result(barley):
    data = without(barley, [20])
    whole = stats.missing_plot(MODEL, data, "Var", draws=1000, seed=4)
    chunked = pickle.loads(
        pickle.dumps(stats.missing_plot(MODEL, Chunks(data, [7, 8, 19]), "Var", draws=1000, seed=4))
    )
    for name, value in whole.values.items():
        assert_allclose(chunked[name], value, rtol=1e-9, err_msg=name)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda d: without(d, [2], ["Y2"]), {}, "only some responses are missing in row 3.* em"),
        (lambda d: without(d, range(5, 10)), {}, "fill of rows 6, 7, 8, 9 and 10 is not estimable"),
        (lambda d: without(d, range(15, 20)), {}, "fill of rows 16, 17, 18, 19 and 20 is not estimable"),
        (lambda d: without(d, range(30)), {}, "no rows with responses"),
        (lambda d: d.dropna(), {}, "no observation is missing"),
        (lambda d: d.assign(Loc=d["Loc"].where(d.index != 7)), {}, "'Loc' has no value in row 8"),
        (lambda d: d, {"test": "Variety"}, "unknown term 'Variety'"),
        (lambda d: d, {"test": [[1, 0]]}, "2 weights for 10 coefficients"),
        (lambda d: d, {"criterion": "roy"}, "unknown criterion"),
        (lambda d: d, {"draws": 10**9}, "draws may be at most"),
        (lambda d: d, {"seed": -1}, "whole number"),
    ],
)
def test_refusals(barley, change, options, message):
    with pytest.raises(StatsError, match=message):
        stats.missing_plot(MODEL, change(barley), **options)


def test_a_covariates_offset_does_not_cost_the_hypothesis_a_degree_of_freedom():
    # The column space of X, and so H for β = 0, is the same with and without the offset.
    barley = pd.read_csv(FIXTURES / "barley-missing.csv").assign(w=np.arange(30.0) ** 2 % 7)
    plain, shifted = (
        stats.missing_plot(f"{MODEL} + w", barley.assign(w=barley.w + by), draws=0) for by in (0, 1e11)
    )
    assert shifted.df == plain.df == 11
    assert_allclose(shifted.h, plain.h, rtol=1e-9)


def test_a_simulated_level_is_called_so_and_an_unbiased_test_has_the_nominal_one(barley):
    formula = "cbind(Y1, Y2) ~ Loc + Var"
    assert stats.missing_plot(formula, barley, "Var", criterion="wilks").conclusion.endswith("by simulation.")
    # The missing plot is of variety V, so it has no part in these contrasts.
    others = stats.missing_plot(formula, barley, ["VarP", "VarS"], criterion="wilks")
    assert others["naive.level"] == pytest.approx(0.05, rel=1e-9)
