"""The results that a paper reports of a sample, from scipy, statsmodels and closed forms."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import NamedTuple

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import linalg, stats

from .sample import Factor, Sample

Values = dict[str, float]


class Result(NamedTuple):
    """A sentence or a table, whose ``wording`` has a ``<key>`` for each value that ``compute`` gives.

    A key starts with its kind, as in ``sd_0``. The result is of one ``measure``, and compares the levels of
    one ``group``, if those are given.
    """

    design: str
    wording: str
    compute: Callable[[pd.DataFrame], Values]
    measure: str | None = None
    group: Factor | None = None

    @property
    def is_table(self) -> bool:
        return self.wording.startswith("Table")


def _by_level(table: pd.DataFrame, measure: str, factor: Factor) -> list[pd.Series]:
    return [table.loc[table[factor.name] == level, measure].dropna() for level in factor.levels]


def _described(samples: Sequence[pd.Series], row: str = "") -> Values:
    return {
        f"{kind}_{row}{k}": value
        for k, each in enumerate(samples)
        for kind, value in {"m": each.mean(), "sd": each.std(), "se": each.sem()}.items()
    }


def _f_test(effect: float, df1: float, error: float, df2: float, term: str = "") -> Values:
    f = effect / df1 / (error / df2)
    values = {"f": f, "df1": df1, "df": df2, "p": stats.f.sf(f, df1, df2), "eta": effect / (effect + error)}
    return {f"{kind}_{term}": value for kind, value in values.items()}


def _f_clause(term: str, sized: bool) -> str:
    return f"*F*(<df1_{term}>, <df_{term}>) = <f_{term}>, *p* <p_{term}>" + (
        f", ηp² = <eta_{term}>" if sized else ""
    )


def _means(random: Random) -> list[str]:
    form = random.choice(["(*M* = <m_#>, *SD* = <sd_#>)"] * 3 + ["(*M* = <m_#>, *SE* = <se_#>)"])
    return [form.replace("#", str(k)) for k in range(3)]


def _sum_coded(table: pd.DataFrame, factor: Factor) -> pd.Series:
    return (table[factor.name] == factor.levels[0]) * 2.0 - 1


def _two_groups(sample: Sample, measure: str, random: Random, welch: bool) -> Result:
    group = random.choice([sample.group, sample.group, sample.second])

    def compute(table: pd.DataFrame) -> Values:
        x, y = _by_level(table, measure, group)
        test, student = stats.ttest_ind(x, y, equal_var=not welch), stats.ttest_ind(x, y)
        d = abs(student.statistic) * np.sqrt(1 / len(x) + 1 / len(y))
        tested = {"t": abs(test.statistic), "df": test.df, "p": test.pvalue, "d": d}
        return _described([x, y]) | tested | {"student": abs(student.statistic), "pooled": student.df}

    (a, b), (first, second, _) = group.levels, _means(random)
    test = "*t*(<df>) = <t>, *p* <p>" + random.choice(["", ", *d* = <d>"])
    wordings = [
        f"We compared {measure} in the {a} group {first} and the {b} group {second}, {test}.",
        f"Participants in the {a} condition {first} were compared on {measure} with those in the {b} "
        f"condition {second}, {test}.",
        f"For {measure}, the {a} group {first} was tested against the {b} group {second}, {test}.",
    ]
    return Result("welch" if welch else "student", random.choice(wordings), compute, measure, group)


def student(sample: Sample, measure: str, random: Random) -> Result:
    return _two_groups(sample, measure, random, welch=False)


def welch(sample: Sample, measure: str, random: Random) -> Result:
    return _two_groups(sample, measure, random, welch=True)


def paired(sample: Sample, _: str, random: Random) -> Result:
    (a, b), (first, second, _) = sample.within.levels[:2], _means(random)

    def compute(table: pd.DataFrame) -> Values:
        test = stats.ttest_rel(table[a], table[b])
        return _described([table[a], table[b]]) | {"t": abs(test.statistic), "df": test.df, "p": test.pvalue}

    wordings = [
        f"Reaction times on {a} trials {first} were compared with those on {b} trials {second}",
        f"A paired test compared the reaction times of {a} and {b} trials",
    ]
    return Result("paired", f"{random.choice(wordings)}, *t*(<df>) = <t>, *p* <p>.", compute)


def one_way(sample: Sample, measure: str, random: Random) -> Result:
    factor = sample.third

    def compute(table: pd.DataFrame) -> Values:
        groups = _by_level(table, measure, factor)
        df = sum(map(len, groups)) - 3
        return _described(groups) | _f_test(2 * stats.f_oneway(*groups).statistic, 2, df, df)

    a, b, c = (f"{level} {mean}" for level, mean in zip(factor.levels, _means(random), strict=True))
    wording = f"We tested the effect of {factor.name} on {measure}, {_f_clause('', random.random() < 0.5)}."
    wording += random.choice(["", f" We measured {measure} in three groups: {a}, {b} and {c}."])
    return Result("one-way", wording, compute, measure)


def factorial(sample: Sample, measure: str, random: Random) -> Result:
    """Type III sums of squares: each term's F is the square of its t under sum contrasts."""

    def compute(table: pd.DataFrame) -> Values:
        a, b = _sum_coded(table, sample.group), _sum_coded(table, sample.second)
        x = sm.add_constant(pd.DataFrame({"a": a, "b": b, "ab": a * b}))
        fit = sm.OLS(table[measure], x, missing="drop").fit()
        tests = (_f_test(fit.tvalues[t] ** 2, 1, fit.df_resid, fit.df_resid, t) for t in ("a", "b", "ab"))
        return {key: value for each in tests for key, value in each.items()}

    a, b, sized = sample.group.name, sample.second.name, random.random() < 0.6
    wording = (
        f"A 2 × 2 ANOVA of {measure} tested the main effect of {a}, {_f_clause('a', sized)}, and the main "
        f"effect of {b}, {_f_clause('b', sized)}. It also tested the {a} × {b} interaction, "
        f"{_f_clause('ab', sized)}."
    )
    return Result("factorial", wording, compute, measure)


def _within_tests(table: pd.DataFrame, within: Factor, between: Mapping[str, pd.Series]) -> Values:
    """Sums of squares add up over orthonormal contrasts of the occasions."""
    scores = table[list(within.levels)].to_numpy() @ linalg.helmert(len(within.levels)).T
    x = pd.DataFrame({"w": 1.0, **between}, index=table.index)
    fits = [sm.OLS(each, x).fit() for each in scores.T]
    error, df = sum(each.ssr for each in fits), sum(each.df_resid for each in fits)
    effects = {term: sum(each.tvalues[term] ** 2 * each.scale for each in fits) for term in x}
    return {k: v for term, ss in effects.items() for k, v in _f_test(ss, len(fits), error, df, term).items()}


def repeated(sample: Sample, _: str, random: Random) -> Result:
    wording = (
        f"A repeated-measures ANOVA of the reaction times tested the effect of {sample.within.name}, "
        f"{_f_clause('w', random.random() < 0.6)}."
    )
    return Result("repeated", wording, lambda table: _within_tests(table, sample.within, {}))


def mixed(sample: Sample, _: str, random: Random) -> Result:
    group, within, sized = sample.group, sample.within, random.random() < 0.6

    def compute(table: pd.DataFrame) -> Values:
        means = table.assign(mean=table[list(within.levels)].mean(axis=1))
        f, df = stats.f_oneway(*_by_level(means, "mean", group)).statistic, len(table) - 2
        return _within_tests(table, within, {"wg": _sum_coded(table, group)}) | _f_test(f, 1, df, df, "g")

    wording = (
        f"A mixed ANOVA of the reaction times tested the main effect of {within.name}, "
        f"{_f_clause('w', sized)}, the main effect of {group.name}, {_f_clause('g', sized)}, and the "
        f"{within.name} × {group.name} interaction, {_f_clause('wg', sized)}."
    )
    return Result("mixed", wording, compute)


def correlation(sample: Sample, measure: str, random: Random) -> Result:
    other = random.choice([name for name in (*sample.outcomes, "age") if name != measure])

    def compute(table: pd.DataFrame) -> Values:
        both = table[[measure, other]].dropna()
        r, p = stats.pearsonr(both[measure], both[other])
        return {"r": r, "p": p, "df": len(both) - 2, "n": len(both)}

    test = random.choice(["*r*(<df>) = <r>, *p* <p>", "*r* = <r>, *p* <p>", "*r* = <r>, *N* = <n>, *p* <p>"])
    return Result("correlation", f"We correlated {measure} with {other}, {test}.", compute, measure)


def chi_square(sample: Sample, _: str, random: Random) -> Result:
    factor = random.choice([sample.group, sample.third])

    def compute(table: pd.DataFrame) -> Values:
        test = stats.chi2_contingency(pd.crosstab(table.sex, table[factor.name]), correction=False)
        return {"chi2": test.statistic, "df": test.dof, "p": test.pvalue, "n": len(table)}

    test = random.choice(["χ²(<df>, *N* = <n>)", "χ²(<df>)"])
    wording = f"We tested whether sex was associated with {factor.name}, {test} = <chi2>, *p* <p>."
    return Result("chi-square", wording, compute)


def _table(caption: str, head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (head, ["---"] * len(head), *rows)]
    return "\n".join([f"Table #. {caption}", "", *lines])


def baseline_table(sample: Sample, measure: str, random: Random) -> Result:
    group, names = sample.group, ["age", *dict.fromkeys([measure, *random.sample(sample.outcomes, 2)])]

    def compute(table: pd.DataFrame) -> Values:
        values: Values = {}
        for row, name in enumerate(names):
            groups = _by_level(table, name, group)
            values |= _described(groups, str(row)) | {f"pcell_{row}": stats.ttest_ind(*groups).pvalue}
        for k, sex in enumerate(_by_level(table, "sex", group)):
            women = sex == "female"
            values |= {f"n_{k}": len(sex), f"count_{k}": women.sum(), f"percent_{k}": 100 * women.mean()}
        return values

    cell, legend = random.choice([("<m_#> (<sd_#>)", "mean (SD)"), ("<m_#> ± <sd_#>", "mean ± SD")])
    rows = [
        [
            f"{name.capitalize()}, {legend}",
            *(cell.replace("#", f"{row}{k}") for k in (0, 1)),
            f"<pcell_{row}>",
        ]
        for row, name in enumerate(names)
    ]
    rows.append(["Female, n (%)", *(f"<count_{k}> (<percent_{k}>)" for k in (0, 1)), ""])
    head = ["", *(f"{level.capitalize()} (n = <n_{k}>)" for k, level in enumerate(group.levels)), "p"]
    width = random.choice([3, 4])
    wording = _table(f"The participants, by {group.name}", head[:width], [row[:width] for row in rows])
    return Result("baseline table", wording, compute, measure, group)


def regression_table(sample: Sample, measure: str, random: Random) -> Result:
    others = [name for name in (*sample.outcomes, "age") if name != measure]
    terms = ["intercept", *random.sample(others, random.randint(2, 4))]

    def compute(table: pd.DataFrame) -> Values:
        fit = sm.OLS(table[measure], table.assign(intercept=1.0)[terms], missing="drop").fit()
        columns = {"b": fit.params, "seb": fit.bse, "tb": fit.tvalues, "pcell": fit.pvalues}
        return {f"{kind}_{k}": own[term] for kind, own in columns.items() for k, term in enumerate(terms)}

    columns = {"b": "B", "seb": "SE", **random.choice([{}, {"tb": "t"}]), "pcell": "p"}
    rows = [[term.capitalize(), *(f"<{kind}_{k}>" for kind in columns)] for k, term in enumerate(terms)]
    wording = _table(f"Linear regression predicting {measure}", ["Predictor", *columns.values()], rows)
    return Result("regression table", wording, compute, measure)


def sample_size(sample: Sample) -> Result:
    rule = "" if sample.kept.all() else "We excluded those who failed an attention check. "
    age = "(*M* = <m_0>, *SD* = <sd_0>)"
    wording = f"{rule}We analysed the participants (*N* = <n>), and recorded their age {age}."
    return Result("sample", wording, lambda table: {"n": len(table)} | _described([table.age]))


Design = Callable[[Sample, str, Random], Result]
DESIGNS: tuple[Design, ...] = (
    student,
    welch,
    paired,
    one_way,
    factorial,
    repeated,
    mixed,
    correlation,
    chi_square,
    baseline_table,
    regression_table,
)
