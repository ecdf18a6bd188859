"""Makes the tutorial's deposit and manuscript. The study never took place.

Run it in the folder that is to get the files. The manuscript's numbers come from pandas and scipy, and not
from reprokit. Two of them are wrong on purpose.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

PARTICIPANTS, TRIALS = 32, 64
COLOUR_BLIND = ["p07", "p22"]

MANUSCRIPT = """\
# A short nap and Stroop interference

*This study is made up. Its data are simulated, for reprokit's tutorial.*

## Method

We assigned 32 students at random to a nap or to quiet rest. Two failed a test of colour vision and were
excluded, which left 30 participants (Table 1). Each then named the colours of congruent and incongruent
words. We analysed each participant's mean response time on correct trials. Interference is the response
time on incongruent trials minus that on congruent trials.

Table 1. The participants at baseline.

| | Nap (n = {n[nap]}) | Rest (n = {n[rest]}) |
| --- | --- | --- |
| Age in years, mean (SD) | {age[nap]} | {age[rest]} |
| Hours of sleep, mean (SD) | {sleep[nap]} | {sleep[rest]} |
| Female, n (%) | {female[nap]} | {female[rest]} |

## Results

Responses were slower on incongruent trials ({incongruent}) than on congruent trials
({congruent}), {stroop}.

Interference was smaller in the nap group ({interference[nap]}) than in the rest group
({interference[rest]}), {groups}.

The correlation of interference with hours of sleep was {correlation}.
"""


def simulate(random):
    people = pd.DataFrame(
        {
            "participant": [f"p{k:02}" for k in range(1, PARTICIPANTS + 1)],
            "group": random.permutation(["nap", "rest"] * (PARTICIPANTS // 2)),
            "age": 18 + random.poisson(4, PARTICIPANTS),
            "sex": random.choice(["female", "male"], PARTICIPANTS, p=[0.6, 0.4]),
            "sleep_hours": random.normal(7, 0.9, PARTICIPANTS).round(1),
        }
    )
    people["colour_vision"] = np.where(people.participant.isin(COLOUR_BLIND), "failed", "passed")
    trials = {}
    for person in people.itertuples():
        incongruent = random.permutation([False, True] * (TRIALS // 2))
        cost = random.normal(100 - 40 * (person.group == "nap") - 18 * (person.sleep_hours - 7), 20)
        usual = random.normal(620, 60) + cost * incongruent
        trials[person.participant] = pd.DataFrame(
            {
                "trial": range(1, TRIALS + 1),
                "condition": np.where(incongruent, "incongruent", "congruent"),
                "rt": (usual * random.lognormal(0, 0.15, TRIALS)).round().astype(int),
                "correct": random.binomial(1, 0.97 - 0.05 * incongruent),
            }
        )
    return people, trials


def p_value(p):
    return "*p* < .001" if p < 0.001 else f"*p* = {p:.3f}".replace("0.", ".")


def t_test(test):
    return f"*t*({test.df:.0f}) = {test.statistic:.2f}, {p_value(test.pvalue)}"


def mean_and_sd(times):
    return f"*M* = {times.mean():.1f} ms, *SD* = {times.std():.1f}"


def manuscript(people, trials):
    rows = pd.concat(trials, names=["participant", "row"]).query("correct == 1")
    everyone = people.join(rows.pivot_table("rt", "participant", "condition"), on="participant")
    everyone["interference"] = everyone.incongruent - everyone.congruent
    kept = everyone.query("colour_vision == 'passed'")
    groups = kept.groupby("group")
    baseline = groups[["age", "sleep_hours"]].agg(lambda x: f"{x.mean():.1f} ({x.std():.1f})")
    nap, rest = (groups.get_group(name).interference for name in ("nap", "rest"))

    # The first mistake: this correlation was not computed again after the exclusion.
    stale = stats.pearsonr(everyone.interference, everyone.sleep_hours)
    # The second: the two groups' ages have changed places.
    ages = {"nap": baseline.age["rest"], "rest": baseline.age["nap"]}

    r = f"{stale.statistic:.2f}".replace("0.", ".")
    return MANUSCRIPT.format(
        n=groups.size(),
        age=ages,
        sleep=baseline.sleep_hours,
        female=groups.sex.agg(lambda x: f"{(x == 'female').sum()} ({100 * (x == 'female').mean():.1f})"),
        incongruent=mean_and_sd(kept.incongruent),
        congruent=mean_and_sd(kept.congruent),
        stroop=t_test(stats.ttest_rel(kept.incongruent, kept.congruent)),
        interference=groups.interference.agg(mean_and_sd),
        groups=t_test(stats.ttest_ind(rest, nap)),
        correlation=f"*r* = {r}, {p_value(stale.pvalue)}",
    )


if __name__ == "__main__":
    # NumPy keeps RandomState's numbers the same in every release.
    people, trials = simulate(np.random.RandomState(1))
    Path("deposit/trials").mkdir(parents=True, exist_ok=True)
    people.to_csv("deposit/participants.csv", index=False)
    for name, table in trials.items():
        table.to_csv(f"deposit/trials/{name}.csv", index=False)
    Path("manuscript.md").write_text(manuscript(people, trials), encoding="utf-8")
