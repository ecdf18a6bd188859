"""Papers about the simulated study, with their numbers from pandas and scipy."""

from pathlib import Path

from scipy import stats

import reprokit


def p(value):
    return "p < .001" if value < 0.001 else f"p = {value:.3f}"


def comparison(table, name, equal_var=True):
    """A sentence that names no column."""
    a, b = (values for _, values in table.groupby("arm")[name])
    t = stats.ttest_ind(a, b, equal_var=equal_var)
    return (
        f"One group (M = {a.mean():.2f}, SD = {a.std():.2f}) differed from the other (M = {b.mean():.2f}, "
        f"SD = {b.std():.2f}), t({round(t.df, 2):g}) = {t.statistic:.2f}, {p(t.pvalue)}.\n\n"
    )


def check(text, *files, name="paper.md"):
    Path(name).write_text(text, encoding="utf-8")
    return reprokit.check(name, *(files or ["data.csv"]))


def from_data(run):
    return [finding for finding in run.audit if finding.basis == "data"]


def all_agree(run, count):
    return [finding.verdict for finding in from_data(run)] == ["agrees"] * count


def doubted(run):
    """The numbers that differ or are queried."""
    return [each.printed for each in (*(f for f in run.audit if f.verdict == "differs"), *run.queries)]
