"""A sample as authors deposit it."""

from __future__ import annotations

from random import Random
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from .sample import POINTS, Sample


class Habits(NamedTuple):
    """How a study's data are kept.

    The ``layout`` has a row for each participant, each participant and condition, or each trial. The
    ``scale`` is there as its score, as its items, or as items of which some are still to be reversed.
    """

    layout: Literal["wide", "long", "trials"] = "wide"
    scale: Literal["score", "items", "reversed"] = "score"
    terse: bool = False
    coded: bool = False
    exclusions: bool = False
    gaps: bool = False
    distractors: bool = False

    @classmethod
    def draw(cls, random: Random) -> Habits:
        return cls(
            random.choice(["wide", "wide", "long", "trials"]),
            random.choice(["score", "items", "reversed"]),
            *(random.random() < share for share in (0.4, 0.35, 0.35, 0.3, 0.5)),
        )


def deposited(sample: Sample, habits: Habits, random: Random) -> pd.DataFrame:
    def name(words: str, terse: str) -> str:
        return terse if habits.terse else words.replace(" ", "_")

    rng, table = np.random.default_rng(random.getrandbits(32)), sample.table
    columns = {name("participant", "ID"): table.index + 101, "age": table.age, "sex": table.sex}
    for factor in (sample.group, sample.second, sample.third):
        codes = {level: k + 1 if habits.coded else level for k, level in enumerate(factor.levels)}
        columns[name(factor.name, factor.terse)] = table[factor.name].map(codes)
    columns |= {name(each.name, each.terse): table[each.name] for each in sample.measures}
    columns |= _scale(sample, name(sample.scale.name, sample.scale.terse), habits, random)
    if habits.exclusions:
        flags = {
            "exclude": (~sample.kept).astype(int),
            "attention_check": sample.kept.map({True: "pass", False: "fail"}),
            "exclusion_reason": sample.kept.map({True: "", False: "inattentive"}),
        }
        columns |= [random.choice(list(flags.items()))]
    for k in range(random.randint(5, 25) if habits.distractors else 0):
        mean = random.choice([4, 12, 50, 300])
        columns[f"{random.choice('QVX')}{k + 1}"] = rng.normal(mean, mean / 4, len(table)).round(k % 2)
    people = pd.DataFrame(columns)

    within, time = name(sample.within.name, sample.within.terse), name("reaction time", "RT")
    times = table[list(sample.within.levels)]
    if habits.layout == "wide":
        return people.join(times.rename(columns=lambda level: f"{time}_{name(level, level[:3])}"))
    if habits.layout == "long":
        return people.join(times.melt(var_name=within, value_name=time, ignore_index=False))
    trials = sample.trials.sample(frac=1, random_state=rng).set_index("row")
    trials.insert(0, "trial", trials.groupby("row").cumcount() + 1)
    return people.join(
        trials.rename(columns={"level": within, "rt": time, "correct": name("correct", "ACC")})
    )


def _scale(sample: Sample, name: str, habits: Habits, random: Random) -> dict[str, pd.Series]:
    if habits.scale == "score":
        return {name: sample.table[sample.scale.name]}
    turned = random.sample(list(sample.items)[1:], 2 if habits.scale == "reversed" else 0)
    mark = random.choice(["", "R", "_r"])
    return {
        f"{name}{k + 1}{mark if k in turned else ''}": POINTS + 1 - item if k in turned else item
        for k, item in sample.items.items()
    }
