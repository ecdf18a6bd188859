"""A column of flags that leaves the document's number of participants. scipy gives the printed numbers."""

from pathlib import Path

import pytest
from scipy import stats

import reprokit

METHOD = "Six participants failed the attention check and were excluded, which left 54 participants."


def compared(rows, name):
    drug, placebo = (rows[name][rows.arm == arm] for arm in ("drug", "placebo"))
    test = stats.ttest_ind(drug, placebo)
    return (
        f"The drug arm's {name} (M = {drug.mean():.2f}, SD = {drug.std():.2f}) was compared with that of the "
        f"placebo arm (M = {placebo.mean():.2f}, SD = {placebo.std():.2f}), t({test.df:.0f}) = "
        f"{test.statistic:.2f}."
    )


@pytest.mark.parametrize(
    ("is_stale", "opening", "is_measured", "is_queried"),
    [
        (False, "The", True, False),
        (True, "The", True, True),
        (True, "With all participants included, the", True, False),
        (True, "The", False, False),
    ],
)
def test_a_test_from_before_the_exclusion_is_queried(study, is_stale, opening, is_measured, is_queried):
    study["attention"] = ["failed" if k % 10 == 3 else "passed" for k in range(len(study))]
    study["pulse"] = study.pulse.where(is_measured | (study.attention == "passed"))
    study.to_csv("data.csv", index=False)
    kept = study[study.attention == "passed"]
    rows = study.dropna() if is_stale else kept
    r = f"{stats.pearsonr(rows.pulse, rows.weight).statistic:.3f}"
    tests = [compared(kept, name) for name in ("sleep", "mood", "recall")]
    last = f"{opening} correlation of pulse and weight was r = {r}."
    Path("paper.md").write_text("\n\n".join([METHOD, *tests, last]), encoding="utf-8")

    run = reprokit.check("paper.md", "data.csv")
    assert '- filter: attention == "passed"' in run.spec
    assert {each.verdict for each in run.audit} == {"agrees"}
    assert (r in [each.printed for each in run.audit]) != is_queried
    assert [each.printed for each in run.queries if "before that exclusion" in each.reason] == [
        r
    ] * is_queried
