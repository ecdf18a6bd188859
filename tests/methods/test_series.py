"""The serial method through specs."""

import numpy as np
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
from tests.stats.rows import correlated


def test_an_error_points_at_the_spec(write):
    with pytest.raises(ReprokitError, match=r"spec.yaml:5: .*1 value for 2 variables"):
        analyse(write, "method: serial, mu0: [1]")


def test_too_many_variables_are_refused():
    with pytest.raises(ReprokitError, match="at most 1,000 variables"):
        stats.serial(np.eye(3, 1001))


def test_the_audit_names_the_uncorrected_test(write):
    wrong = stats.one_sample(X).intervals.t[0, 1]
    assert cause_of(write, "method: serial", "intervals.z[1, 2]", wrong) == "naive_test"


@pytest.mark.parametrize("p", [1, 7])
def test_the_section(p):
    assert_section(stats.serial(correlated(60, p), draws=20))


def test_a_short_series_is_warned_of_without_a_simulation():
    # By benchmarks.levels, 100 rows of 4 variables are rejected twice as often as α says.
    assert "short for the χ² limit" in stats.serial(correlated(100, 4), draws=0).warnings[0]
    assert not stats.serial(correlated(1000, 4), draws=0).warnings


def test_a_streamed_file_gives_the_same_result(write):
    assert_streams(write, "method: serial, draws: 20")
