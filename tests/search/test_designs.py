"""Analyses of part of a design. The data are simulated, and the right numbers come from pandas and scipy."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from tests.search.papers import all_agree, check, p


def paired(label, first, second):
    t = stats.ttest_rel(first, second)
    return f"{label}, t({t.df}) = {t.statistic:.2f}, {p(t.pvalue)}. "


def test_trials_are_averaged_by_participant_and_by_item(study):
    """A second preparation needs several numbers, so each test has its means and SDs."""
    rng = np.random.default_rng(3)
    cases = product(range(1, 25), range(1, 17), ["related", "unrelated"])
    trials = pd.DataFrame(cases, columns=["subject", "item", "prime"])
    trials["rt"] = (rng.normal(600, 80, len(trials)) + 14 * (trials.prime == "unrelated")).round()
    trials.to_csv("trials.csv", index=False)
    text = ""
    for unit in ("subject", "item"):
        means = trials.pivot_table("rt", unit, "prime")
        slow, fast = means.unrelated, means.related
        label = (
            f"By {unit}s, RT was longer after an unrelated prime (M = {slow.mean():.1f}, "
            f"SD = {slow.std():.1f}) than after a related one (M = {fast.mean():.1f}, SD = {fast.std():.1f})"
        )
        text += paired(label, slow, fast)
    assert all_agree(check(text, "trials.csv"), 14)


def test_the_simple_effects_of_a_mixed_design_are_found(study):
    rng = np.random.default_rng(4)
    table = pd.DataFrame({"id": range(1, 47), "group": ["control"] * 22 + ["training"] * 24})
    table["score_pre"] = rng.normal(50, 9, 46).round(1)
    table["score_post"] = (table.score_pre + rng.normal(2, 6, 46) + 2 * (table.group == "training")).round(1)
    table.to_csv("mixed.csv", index=False)
    text = "".join(
        paired(
            f"In the {group} group, the score went from pre (M = {own.score_pre.mean():.2f}) "
            f"to post (M = {own.score_post.mean():.2f})",
            own.score_post,
            own.score_pre,
        )
        for group, own in table.groupby("group")
    )
    assert all_agree(check(text, "mixed.csv"), 10)
