"""`reprokit check` on a simulated article and a file of 200 columns: time, memory, and chance ties.

The article's numbers come from scipy. Its words name no column, so the search has only digits to go by.
The wrong files have the same columns, design and distributions, which is the hardest case to refuse.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.measure import CACHE, measure

ROWS, COLUMNS, OUTCOMES = 300, 200, 12
FILLER = (
    "The procedure followed earlier work, and the participants completed the tasks in a quiet room. " * 40
)


def simulate(seed: int) -> pd.DataFrame:
    """Ten factors, 120 ratings in twelve scales, and 69 measurements with a few missing cells."""
    rng = np.random.default_rng(seed)
    table = {"id": np.arange(1, ROWS + 1)}
    for k in range(10):
        table[f"factor_{chr(97 + k)}"] = rng.choice(["north", "south", "east", "west"][: 2 + k % 3], ROWS)
    effect = 0.3 * (table["factor_a"] == "north")
    for scale in range(12):
        trait = rng.normal(size=ROWS) + effect
        for item in range(10):
            table[f"q{chr(97 + scale)}{item + 1}"] = np.clip(
                np.round(4 + trait + rng.normal(size=ROWS)), 1, 7
            )
    common = rng.normal(size=ROWS)
    while len(table) < COLUMNS:
        k = len(table)
        values = np.round((3 + k % 7) * (5 + effect + 0.5 * common + rng.normal(size=ROWS)), 2)
        table[f"m{k}"] = np.where(rng.random(ROWS) < 0.01 * (k % 3), np.nan, values)
    return pd.DataFrame(table)


def p_value(p: float) -> str:
    return "p < .001" if p < 0.001 else f"p = {p:.3f}".replace("0.", ".")


def article(table: pd.DataFrame) -> str:
    """About 15 pages, with a t test, an analysis of variance and a correlation for each outcome."""
    paragraphs, outcomes = [], table.columns[-OUTCOMES:]
    for name, other in zip(outcomes, np.roll(outcomes, 1), strict=True):
        a, b = (values.dropna() for _, values in table.groupby("factor_a")[name])
        t = stats.ttest_ind(a, b)
        groups = [values.dropna() for _, values in table.groupby("factor_b")[name]]
        f = stats.f_oneway(*groups)
        pairs = table[[name, other]].dropna()
        r = stats.pearsonr(pairs[name], pairs[other])
        paragraphs.append(
            f"{FILLER}\n\nThe first group (M = {a.mean():.2f}, SD = {a.std():.2f}) was compared with the "
            f"second (M = {b.mean():.2f}, SD = {b.std():.2f}), t({t.df:.0f}) = {t.statistic:.2f}, "
            f"{p_value(t.pvalue)}. We also compared the three arms, F(2, {sum(map(len, groups)) - 3}) = "
            f"{f.statistic:.2f}, {p_value(f.pvalue)}. The outcome went with the one before it, "
            f"r({len(pairs) - 2}) = {r.statistic:.2f}, {p_value(r.pvalue)}."
        )
    return "\n\n".join(paragraphs)


def tied(folder: Path, seed: int) -> tuple[int, int, int, float, float]:
    simulate(seed).to_csv(folder / "data.csv", index=False)
    # The status of a check is its verdict, and no failure of the run.
    command = f'"{sys.executable}" -m reprokit check article.md data.csv --json || [ $? != 2 ]'
    run = measure(["sh", "-c", command], cwd=folder)
    result = json.loads(run.output)
    verdicts = [each["verdict"] for each in result["audit"] if each["basis"] == "data"]
    return len(verdicts), verdicts.count("differs"), len(result["unchecked"]), run.seconds, run.megabytes


def main() -> None:
    wrong = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    folder = CACHE / "search"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "article.md").write_text(article(simulate(0)), encoding="utf-8")
    count, accused, unchecked, seconds, megabytes = tied(folder, 0)
    print(f"Its own file: {count} numbers tied, {accused} accused, {unchecked} not checked.")
    print(f"{seconds:.1f} s and {megabytes:.0f} MB.", flush=True)
    runs = [tied(folder, seed) for seed in range(1, wrong + 1)]
    if runs:
        fooled, blamed = sum(run[0] > 0 for run in runs), sum(run[1] for run in runs)
        print(f"{wrong} wrong files: {fooled} had a tie, and {blamed} numbers were accused.")
        print(f"At most {max(run[3] for run in runs):.1f} s and {max(run[4] for run in runs):.0f} MB.")


if __name__ == "__main__":
    main()
