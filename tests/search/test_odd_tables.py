"""The search ends with a verdict on any table that can be read, and accuses nothing on tables of noise."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reprokit

PAPER = """# Study 1

We tested {n} participants ({k} female; mean age = 21.4 years, SD = 3.2, range 18-31). Two were excluded
because they failed the attention check. Trials faster than 200 ms, or more than 2.5 SD from the mean,
were removed, and we took the median rt of correct trials. Scores were log transformed, and we computed
their ratio. Age was a covariate, with the Greenhouse-Geisser correction (α = .81).

The score was higher in the first group (M = 4.31, SD = 1.27, 95% CI [3.91, 4.71]) than in the second
(Mdn = 3.5), t({df}) = 2.41, d = 0.62, and above the midpoint, t({one}) = 3.17, p < .05; Welch's t(11.3)
= 1.94. Condition mattered, F(1, {df}) = 6.73, and so did time, F(1.7, 30.2) = 4.19, with a linear
trend, F(1, {one}) = 8.11. Errors (12.5%) were related to rt, r({df}) = .37, Spearman's rho = .41, and
to sex, χ²(1, N = {n}) = 4.27. Age predicted the score, b = 0.213, SE = 0.081, and a logistic regression
gave OR = 2.31, 95% CI 1.42 to 3.76 (Mann-Whitney U = 61.5; HR 1.73).

| | First (n = {k}) | Second (n = {rest}) | p |
| --- | --- | --- | --- |
| Age, mean (SD) | 21.9 (3.1) | 20.8 (3.4) | 0.41 |
| Score, median (IQR) | 4.2 (3.1-5.3) | 3.5 (2.6-4.4) | 0.08 |
| Female, n (%) | 3 | 2 | 0.73 |
"""
NAMES = [
    *(
        "subject",
        "id",
        "item",
        "trial",
        "group",
        "condition",
        "sex",
        "age",
        "score",
        "rt",
        "correct",
        "exclude",
    ),
    *(
        "q1",
        "q2",
        "q3_r",
        "pre_a",
        "pre_b",
        "post_a",
        "post_b",
        "time",
        "weight",
        "a b",
        "x`y",
        "1",
        "é",
        "if",
    ),
    *("mean", "NA", "p-value", "T"),
]


def column(rng, rows):
    cycle = np.arange(rows)
    kinds = [
        lambda: rng.normal(5, 2, rows).round(2),
        lambda: rng.lognormal(6, 1, rows).round(),
        lambda: rng.integers(1, 8, rows),
        lambda: rng.integers(0, 2, rows),
        lambda: rng.random(rows) > 0.1,
        lambda: cycle % rng.integers(1, 5),
        lambda: cycle // rng.integers(1, 13),
        lambda: np.where(cycle == 0, 1, 0),
        lambda: rng.normal(0, 1, rows) * 10.0 ** rng.choice([-200, 15, 200]),
        lambda: rng.choice([1.5, 2, np.inf], rows),
        lambda: rng.choice(["yes", "no"], rows),
        lambda: rng.choice(["young, high", "young, low", "old, high", 'old, "low"'], rows),
        lambda: rng.choice(["Agree", "Disagree", "Strongly agree", "Neutral", "Strongly disagree"], rows),
        lambda: rng.choice(["1", "2", "3.5", "absent"], rows),
        lambda: [f"p{k // 4}" for k in cycle],
        lambda: pd.date_range("2020-01-01", periods=rows),
    ]
    return pd.Series(kinds[rng.integers(len(kinds))]()).mask(
        rng.random(rows) < rng.choice([0, 0, 0, 0.1, 0.8, 1])
    )


def checked(seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.choice([1, 2, 3, 5, 12, 24, 96]))
    Path("deposit").mkdir()
    for file in ("study1.csv", "people.csv")[: rng.integers(1, 3)]:
        names = rng.choice(NAMES, rng.integers(1, 14), replace=False)
        pd.DataFrame({name: column(rng, rows) for name in names}).to_csv(Path("deposit", file), index=False)
    n = max(int(rng.choice([rows, rows - 1, rows // 4])), 6)
    Path("paper.md").write_text(PAPER.format(n=n, k=n // 2, rest=n - n // 2, df=n - 2, one=n - 1), "utf-8")
    return reprokit.check("paper.md", "deposit").to_dict()


@pytest.mark.parametrize("seed", [*range(6), 62, 137])
def test_an_odd_table_gets_a_verdict_and_no_accusation(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    findings = checked(seed)["audit"]
    assert not [each for each in findings if each["basis"] == "data" and each["verdict"] == "differs"]
