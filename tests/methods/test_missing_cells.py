"""The methods for missing cells through specs."""

import pandas as pd
import pytest

from reprokit import stats
from reprokit._core.errors import ReprokitError
from tests.methods.support import (
    X,
    analyse,
    assert_section,
    assert_streams,
    cause_of,
)
from tests.stats.rows import correlated, with_holes

HOLED = pd.DataFrame(with_holes(X, 0.3), columns=["a", "b"]).dropna(how="all")


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ("method: mcmc, draws: 1000000000", "draws"),
        ("method: em, steps: 0", "steps"),
    ],
)
def test_errors_point_at_the_spec(write, analysis, message):
    with pytest.raises(ReprokitError, match=rf"spec.yaml:5: .*{message}"):
        analyse(write, analysis)


@pytest.mark.parametrize(
    ("cell", "wrong", "cause"),
    [
        ("cov[1, 2]", lambda: stats.em(HOLED, steps=3).cov[0, 1], "early_stopping"),
        ("mean[2]", lambda: stats.em(HOLED, steps=4, start="diagonal").mean[1], "early_stopping"),
        ("cov[2, 2]", lambda: stats.em(HOLED).cov[1, 1] * len(HOLED) / (len(HOLED) - 1), "divisor"),
    ],
)
def test_the_audit_names_what_else_was_computed(write, cell, wrong, cause):
    assert cause_of(write, "method: em", cell, wrong(), HOLED) == cause


@pytest.mark.parametrize("p", [1, 7])
def test_the_sections(p):
    x = with_holes(correlated(60, p), 0.05)
    assert_section(stats.em(x))
    assert_section(stats.mcmc(x, draws=20, chains=5, imputations=3))


def test_a_streamed_file_gives_the_same_result(write):
    assert_streams(write, "method: em")
