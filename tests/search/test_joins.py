"""Deposits with the groups in one table and the scores in another. scipy gives the printed numbers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reprokit

PEOPLE, TRIALS = 24, 20


@pytest.fixture
def people(tmp_path, monkeypatch):
    """In another order than their numbers, so that rows cannot be paired by position."""
    monkeypatch.chdir(tmp_path)
    Path("deposit/trials").mkdir(parents=True)
    rng = np.random.default_rng(4)
    table = pd.DataFrame({"subject": rng.permutation(PEOPLE) + 1, "arm": ["drug", "placebo"] * (PEOPLE // 2)})
    table["sex"] = rng.choice(["female", "male"], PEOPLE)
    table["times"] = [
        rng.normal(rng.normal(600 + 40 * (arm == "drug"), 50), 80, TRIALS).round() for arm in table.arm
    ]
    table["latency"] = table.times.map(np.mean)
    return table


def check(people, text=""):
    drug, placebo = (people.latency[people.arm == arm] for arm in ("drug", "placebo"))
    test = stats.ttest_ind(drug, placebo)
    Path("paper.md").write_text(
        f"Latency was compared between the drug arm (M = {drug.mean():.1f}, SD = {drug.std():.1f}) and the "
        f"placebo arm (M = {placebo.mean():.1f}, SD = {placebo.std():.1f}), t(22) = {test.statistic:.2f}, "
        f"p = {test.pvalue:.3f}.\n\n{text}",
        encoding="utf-8",
    )
    return reprokit.check("paper.md", "deposit")


def agreeing(run):
    return [each.printed for each in run.audit if each.verdict == "agrees" and each.basis == "data"]


def write_trials(people, file):
    for person in people.itertuples():
        trials = pd.DataFrame({"trial": range(1, TRIALS + 1), "latency": person.times})
        trials.to_csv(f"deposit/trials/{file.format(person.subject)}.csv", index=False)


@pytest.mark.parametrize(
    ("file", "key"), [("p{:02}", "p{:02}"), ("{:03}", "{}"), ("sub-{}_task", "sub-{}"), ("subj{:02}_a", "{}")]
)
def test_files_of_trials_get_their_groups_from_the_participants_sheet(people, file, key):
    write_trials(people, file)
    sheet = people[["subject", "arm", "sex"]].assign(
        subject=people.subject.map(key.format), age=20 + people.index
    )
    sheet.to_csv("deposit/people.csv", index=False)
    run = check(people)
    assert (run.verdict, len(agreeing(run))) == ("PASS", 7)
    Path("found.yaml").write_text(run.spec, encoding="utf-8")
    assert agreeing(reprokit.run("found.yaml")) == agreeing(run)


def test_people_are_not_counted_once_for_each_trial(people):
    write_trials(people, "{}")
    people[["subject", "arm", "sex"]].assign(age=20 + people.index).to_csv("deposit/people.csv", index=False)
    women = people[people.sex == "female"].arm.value_counts()
    cells = " | ".join(f"{women[arm]} ({100 * women[arm] / 12:.1f})" for arm in ("drug", "placebo"))
    table = f"Table 1.\n\n| | Drug (n = 12) | Placebo (n = 12) |\n|-|-|-|\n| Female, n (%) | {cells} |\n"
    run = check(people, table)
    assert ({each.verdict for each in run.audit}, list(run.queries)) == ({"agrees"}, [])


@pytest.mark.parametrize(
    ("scores", "sheet", "is_joined"), [("scores", "people", True), ("study1-scores", "study2-people", False)]
)
def test_two_tables_of_people_are_joined_only_within_a_study(people, scores, sheet, is_joined):
    wide = people[["subject", "latency"]].assign(slowest=people.times.map(max), fastest=people.times.map(min))
    wide.sort_values("subject").to_csv(f"deposit/{scores}.csv", index=False)
    people[["subject", "arm"]].assign(age=20 + people.index).to_csv(f"deposit/{sheet}.csv", index=False)
    run = check(people)
    assert ("join:" in run.spec, len(agreeing(run))) == (is_joined, 7 * is_joined)


def test_a_join_that_nothing_uses_is_not_written(people):
    wide = people[["subject", "arm", "latency"]].assign(slowest=people.times.map(max))
    wide.to_csv("deposit/scores.csv", index=False)
    people[["subject", "sex"]].assign(height=160 + people.index).to_csv("deposit/people.csv", index=False)
    run = check(people)
    assert ("join:" in run.spec, len(agreeing(run))) == (False, 7)
