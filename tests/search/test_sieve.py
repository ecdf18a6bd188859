"""The sieve's rough arithmetic, against statsmodels and scipy, and its measure of chance."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats.anova import anova_lm

from reprokit._data.deposit import open_deposit
from reprokit._search.data import open_all
from reprokit._search.models import RightSide, RoughFit
from reprokit._search.sieve import is_beyond_chance
from reprokit._search.simple import Measures, pairs_of_columns


@pytest.fixture
def sheet(study, tmp_path):
    study.loc[[3, 8], "mood"] = np.nan
    study.to_csv("data.csv", index=False)
    return Measures(open_all(open_deposit([tmp_path / "data.csv"], ["data.csv"]))[0], list(study))


def f_values(sheet, model, responses):
    design = RoughFit(sheet, sheet.subsets[0], model)
    batches = design.tests(np.array([[sheet.measures.index(name) for name in responses]]))
    return np.array([batch.values[0] for batch in batches if batch.kind == "F"])


@pytest.mark.parametrize("type", [1, 2, 3])
def test_each_type_of_sums_of_squares(study, sheet, type):
    fit = smf.ols("mood ~ C(arm, Sum) * C(site, Sum)", study).fit()
    ours = f_values(sheet, RightSide(("arm", "site"), crossed=True), ["mood"])
    for f in anova_lm(fit, typ=type).F.drop(["Intercept", "Residual"], errors="ignore"):
        assert np.isclose(ours, f, rtol=1e-6).any()


def test_wilks_and_pillai(study, sheet):
    table = MANOVA.from_formula("sleep + mood + pulse ~ site", study).mv_test()["site"]["stat"]
    ours = f_values(sheet, RightSide(("site",)), ["sleep", "mood", "pulse"])
    assert ours == pytest.approx(table["F Value"].to_numpy(float)[:2], rel=1e-6)


def test_pairs_use_the_rows_that_have_both(study, sheet):
    r, _, paired = pairs_of_columns(sheet, sheet.subsets[0], ranks=False)
    both = study.dropna()
    assert r.values[0] == pytest.approx(stats.pearsonr(both.sleep, both.mood).statistic)
    assert paired.values[0] == pytest.approx(stats.ttest_rel(both.sleep, both.mood).statistic)


@pytest.mark.parametrize("statements", [1, 10, 200])
def test_chance_is_rarely_beyond_chance(statements):
    """By Markov's inequality, chance leaves b bits with a probability of at most 2⁻ᵇ."""
    margins = np.random.default_rng(0).exponential(1 / np.log(2), (4_000, statements))
    assert np.mean([is_beyond_chance(list(row[row > 4]), statements) for row in margins]) < 0.01
    assert is_beyond_chance([17.0], statements)
