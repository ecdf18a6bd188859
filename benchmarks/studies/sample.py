"""The participants of one experiment, as its authors analysed them."""

from __future__ import annotations

from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np
import pandas as pd


class Measure(NamedTuple):
    """The paper calls it ``name``, and a deposit may call it ``terse``."""

    name: str
    terse: str
    mean: float
    sd: float
    decimals: int


class Factor(NamedTuple):
    name: str
    terse: str
    levels: tuple[str, ...]


MEASURES = (
    Measure("working memory", "WM", 42, 9, 0),
    Measure("sleep quality", "slpq", 6.1, 1.4, 1),
    Measure("heart rate", "HR", 74, 11, 0),
    Measure("vocabulary", "vocab", 31, 6, 0),
    Measure("grip strength", "grip", 35, 8, 1),
    Measure("persistence", "pers_t", 310, 85, 0),
    Measure("donation", "DV1", 4.2, 1.3, 2),
    Measure("cortisol", "cort", 13, 3.5, 2),
    Measure("confidence", "conf", 62, 14, 0),
    Measure("creativity", "AUT", 11, 3, 1),
    Measure("recall", "rec_tot", 18, 4.5, 0),
    Measure("walking speed", "wspd", 1.3, 0.2, 2),
)
SCALES = (("anxiety", "anx"), ("loneliness", "UCLA"), ("gratitude", "GQ"), ("optimism", "LOT"))
TWO_LEVELS = (
    Factor("treatment", "cond", ("placebo", "caffeine")),
    Factor("prime", "prm", ("money", "nature")),
    Factor("feedback", "fb", ("praise", "criticism")),
    Factor("frame", "frm", ("gain", "loss")),
    Factor("setting", "IV2", ("private", "public")),
)
THREE_LEVELS = (
    Factor("school", "sch", ("urban", "suburban", "rural")),
    Factor("diet", "grp3", ("vegan", "vegetarian", "omnivore")),
    Factor("instruction", "instr", ("suppress", "reappraise", "observe")),
)
WITHIN = (
    Factor("congruency", "cong", ("congruent", "incongruent", "neutral")),
    Factor("expression", "expr", ("happy", "angry", "fearful")),
    Factor("modality", "mod", ("visual", "auditory", "tactile")),
)
POINTS = 7
_TRIALS_IN_CELL = 12


@dataclass(frozen=True)
class Sample:
    """``table`` has a row for each participant, and columns under the paper's names.

    It has the ``measures``, the mean of the ``items`` of a ``scale``, and for each level of ``within`` the
    mean reaction time in the correct ones of the ``trials``. The rows that are not ``kept`` were excluded.
    """

    table: pd.DataFrame
    kept: pd.Series
    measures: tuple[Measure, ...]
    scale: Measure
    items: pd.DataFrame
    trials: pd.DataFrame
    group: Factor
    second: Factor
    third: Factor
    within: Factor

    @property
    def outcomes(self) -> list[str]:
        return [each.name for each in (*self.measures, self.scale)]

    @property
    def analysed(self) -> pd.DataFrame:
        return self.table[self.kept]


def draw_sample(random: Random, *, exclusions: bool, gaps: bool) -> Sample:
    rng = np.random.default_rng(random.getrandbits(32))
    size = random.randint(*random.choice([(28, 60), (60, 180)]))
    (group, second), third = random.sample(TWO_LEVELS, 2), random.choice(THREE_LEVELS)
    within = random.choice(WITHIN)
    within = within._replace(levels=within.levels[: random.choice([2, 3])])
    table = pd.DataFrame({"age": rng.integers(18, 66, size), "sex": rng.choice(["female", "male"], size)})
    # The two factors are crossed, in cells of unequal size.
    cells = rng.permutation(np.resize([0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2], size))
    codes = {group: cells // 2, second: cells % 2, third: rng.permutation(np.arange(size) % 3)}
    for factor, own in codes.items():
        table[factor.name] = np.array(factor.levels)[own]
    trait = rng.normal(size=size)

    def latent() -> np.ndarray:
        effects = sum(rng.normal(0, 0.35, 3)[own] for own in codes.values())
        return effects + rng.uniform(-0.3, 0.7) * trait + rng.normal(size=size) * (0.7 + 0.3 * codes[group])

    measures = tuple(random.sample(MEASURES, 4))
    for each in measures:
        table[each.name] = np.round(each.mean + each.sd * latent(), each.decimals)
    if gaps:
        table.loc[random.sample(range(size), random.randint(1, 4)), measures[0].name] = np.nan
    scale = Measure(*random.choice(SCALES), 4, 1, 4)
    answers = 4 + latent()[:, None] + rng.normal(0, 0.9, (size, random.randint(4, 8)))
    items = pd.DataFrame(answers.round().clip(1, POINTS).astype(int))
    table[scale.name] = items.mean(axis=1)
    trials = _trials(rng, 600 + 60 * latent(), codes[group], within)
    table = table.join(trials[trials.correct == 1].pivot_table("rt", "row", "level"))
    kept = pd.Series(True, table.index)
    kept[random.sample(range(size), random.randint(2, size // 8) if exclusions else 0)] = False
    return Sample(table, kept, measures, scale, items, trials, group, second, third, within)


def _trials(rng: np.random.Generator, speeds: np.ndarray, groups: np.ndarray, within: Factor) -> pd.DataFrame:
    rows, levels, _ = np.indices((len(speeds), len(within.levels), _TRIALS_IN_CELL)).reshape(3, -1)
    effects = rng.normal(0, 14, (2, 3))[groups[rows], levels] + 15 * levels
    return pd.DataFrame(
        {
            "row": rows,
            "level": np.array(within.levels)[levels],
            "correct": (rng.random(len(rows)) < 0.92).astype(int),
            "rt": np.round((speeds[rows] + effects) * rng.lognormal(0, 0.18, len(rows))).astype(int),
        }
    )
