import numpy as np
import pytest

from reprokit import StatsError, stats
from reprokit.stats._projections.varimax import rough_varimax, varimax
from tests.stats.survey import MEASURES, aligned, assert_agrees, assert_finite, survey


@pytest.mark.parametrize("scale", [False, True])
def test_components_agree_with_prcomp(r, scale):
    rows = survey()[MEASURES]
    result = stats.pca(rows, scale=scale)
    code = f"""
    fit <- prcomp(d, scale. = {str(scale).upper()})
    list(component_sd = fit$sdev, shares = fit$sdev^2 / sum(fit$sdev^2), eigenvectors = fit$rotation,
         scores = fit$x)
    """
    expected = r(code, d=rows)
    signs = aligned(expected["eigenvectors"], result.eigenvectors)
    assert_agrees(result, expected | {name: expected[name] * signs for name in ("eigenvectors", "scores")})


@pytest.mark.parametrize("gaps", [0, 3])
def test_loadings_and_adequacy_agree_with_psych(r, gaps):
    r.library("psych")
    rows = survey(seed=4, n=90, gaps=gaps)[MEASURES]
    code = """
    R <- cor(d, use = "pairwise")
    fit <- principal(R, 2, rotate = "none")
    test <- cortest.bartlett(R, min(crossprod(!is.na(d))))
    list(eigenvalues = fit$values, loadings = unclass(fit$loadings), communalities = fit$communality,
         uniquenesses = fit$uniquenesses, kmo = KMO(R)$MSA, variables.kmo = KMO(R)$MSAi,
         bartlett.chi2 = test$chisq, bartlett.df = test$df, bartlett.p_value = test$p.value)
    """
    assert_agrees(stats.pca(rows, scale=True, components=2, missing="pairwise"), r(code, d=rows))


def test_varimax_agrees_with_r_run_to_convergence(r):
    random = np.random.default_rng(2)
    rows = random.normal(size=(80, 3)) @ random.normal(size=(3, 8)) + random.normal(size=(80, 8))
    result = stats.pca(rows, scale=True, components=3, rotation="varimax")
    code = """
    early <- varimax(x)$rotmat
    for (i in 1:500) x <- unclass(varimax(x)$loadings)
    list(early = early, loadings = x[, order(-colSums(x^2))])
    """
    expected = r(code, x=np.array(result.loadings))
    loadings = expected["loadings"] * np.sign(expected["loadings"].sum(axis=0))
    assert_agrees(result, {"rotated.loadings": loadings, "rotated.variances": (loadings**2).sum(axis=0)})
    np.testing.assert_allclose(rough_varimax(result.loadings), expected["early"], atol=1e-10)


def test_varimax_undoes_a_turn_of_simple_structure_even_from_the_worst_angle():
    simple = np.array([[0.9, 0], [0.8, 0], [0, 0.7], [0, 0.6]])
    turned = simple @ np.array([[1, 1], [-1, 1]]) / 2**0.5
    np.testing.assert_allclose(np.sort(np.abs(turned @ varimax(turned))), np.sort(simple), atol=1e-12)


def test_a_summary_gives_the_closed_form_of_equal_correlations():
    """The eigenvalues are 1 + (p − 1)ρ and 1 − ρ: Johnson and Wichern (1998), section 8.2."""
    summary = stats.Moments.from_summary(30, [0] * 4, 0.4 + 0.6 * np.eye(4))
    result = stats.pca(summary, rotation="varimax")
    assert result.eigenvalues == pytest.approx([2.2, 0.6, 0.6, 0.6])
    assert result.eigenvectors.ravel() == pytest.approx([0.5] * 4)


@pytest.mark.parametrize(
    ("rows", "rank"),
    [(survey().assign(total=lambda d: d["x"] + d["y"]), 4), (survey().assign(c=3), 4), (survey(n=3), 2)],
    ids=["collinear", "constant", "few rows"],
)
def test_a_singular_matrix_has_fewer_components_and_no_tests(rows, rank):
    result = stats.pca(rows)
    assert result.eigenvectors.shape[1] == rank
    assert result.cumulative[rank - 1] == pytest.approx(1)
    assert "the correlations are singular" in result.notes[-1]
    assert_finite(result)


def test_pairwise_correlations_that_no_data_could_have_are_flagged():
    up, down, gap = [1, 2, 3, 5], [5, 3, 2, 1.5], [None] * 4
    rows = {"a": up + up + gap, "b": up + gap + up, "c": gap + up + down}
    result = stats.pca(rows, scale=True, missing="pairwise")
    assert "negative eigenvalue" in result.warnings[0]
    assert_finite(result)


def test_a_variable_in_far_larger_units_is_flagged():
    assert "variance of z dwarfs" in stats.pca(survey().assign(z=lambda d: 1e3 * d["z"])).warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scale": True}, "'c' is constant"),
        ({"components": 5}, "from 1 to 4"),
        ({"rotation": "oblimin"}, "unknown rotation"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(StatsError, match=message):
        stats.pca(survey().assign(c=1), **options)
