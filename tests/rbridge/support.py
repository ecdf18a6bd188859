"""Analyses by every method, and ways to run specs and R scripts."""

import json
import os
import re
import subprocess
from textwrap import dedent

import numpy as np
import pandas as pd
import yaml

from reprokit._core.errors import ReprokitError
from reprokit._methods._registry import built_in_names, find_method
from reprokit._pipeline.execute import Settings, execute
from tests.methods import trials
from tests.support import FIXTURES

METHODS = [name for name in built_in_names() if find_method(name).basis == "data"]

PACKAGES = ("rrcov", "car", "lavaan", "psych", "rstatix", "emmeans", "effectsize", "mice", "vcd", "MASS")
PACKAGES += ("survival", "sandwich", "lmtest", "lmerTest", "pbkrtest", "nlme", "fixest")

# Options that a method's suggestions and example leave untried.
VARIANTS = f"""
reprokit: 1
data:
  sweat: {{file: '{FIXTURES}/sweat.dat', names: [rate, sodium, potassium]}}
  iris: {{file: '{FIXTURES}/iris.csv'}}
  cars:
    file: '{FIXTURES}/mtcars.csv'
    derive: {{size: (wt > 3) + (wt > 3.5), power: hp > 120, ratio: log(hp / wt)}}
  air: {{file: '{FIXTURES}/airquality.csv', missing: drop, variables: [Ozone, Solar.R, Wind]}}
  barley: {{file: '{FIXTURES}/barley-missing.csv', missing: drop}}
  subjects: {{file: '{FIXTURES}/obrien-kaiser.csv'}}
  relative: {{file: '{FIXTURES}/barley.csv', derive: {{one: Y1 / Y1}}}}
  lung: {{file: '{FIXTURES}/lung.csv', missing: drop}}
  s1: {{summary: {{n: 45, mean: [20.4, 55.6], cov: [[138.3, 238.4], [238.4, 731.4]]}}}}
  s2: {{summary: {{n: 55, mean: [13.0, 35.5], cov: [[86.0, 196.7], [196.7, 559.5]]}}}}
analyses:
  one:
    method: one-sample
    data: sweat
    mu0: {{sodium: 50, rate: 4, potassium: 10}}
    combinations: {{gap: {{rate: 1, potassium: -1}}}}
    bonferroni_weights: {{rate: 1, gap: 3}}
  robust: {{method: one-sample, data: sweat, mu0: [4, 50, 10], estimator: mcd}}
  paired:
    method: paired
    data: iris
    first: [Sepal.Length, Sepal.Width]
    second: [Petal.Length, Petal.Width]
  repeated: {{method: repeated-measures, data: s1, contrasts: [[1, -1/3]], mu0: 3}}
  two: {{method: two-sample, data: iris, group: Species, levels: [versicolor, setosa], mu0: [1, -0.5, 3, 1]}}
  unequal: {{method: two-sample, data: [s1, s2], covariance: unequal}}
  type1: {{method: manova, data: barley, formula: 'cbind(Y1, Y2) ~ Loc + Var', type: 1, approximation: exact}}
  type2:
    method: manova
    data: cars
    formula: cbind(mpg, hp, ratio) ~ factor(size) + factor(am)
    approximation: sas
    hypotheses:
      steps: {{terms: size, contrasts: [[1, -1, 0], [0, 1, -1], [1, 0, -1]], responses: [mpg, hp]}}
      both: {{terms: [size, am]}}
  type3:
    method: manova
    data: cars
    formula: mpg ~ factor(am):factor(power) + factor(power) + factor(am) + wt
    type: 3
    levels: {{am: [1]}}
    hypotheses: {{slope: {{coefficients: wt}}}}
  aliased: {{method: manova, data: cars, formula: 'cbind(mpg, hp) ~ factor(size) * factor(am)'}}
  plot:
    method: missing-plot
    data: barley
    formula: cbind(Y1, Y2) ~ Loc + Var
    test: Var
    criterion: wilks
  normality: {{method: normality, data: air}}
  chart: {{method: t2-chart, data: air, limits: exact}}
  subgroups: {{method: t2-chart, data: air, limits: exact, subgroup: 5}}
  months: {{method: t2-chart, data: air, subgroup: Month}}
  fixed: {{method: future-chart, data: air}}
  expanding: {{method: future-chart, data: air, window: expanding}}
  em: {{method: em, data: air}}
  step: {{method: em, data: air, steps: 1, start: diagonal}}
  mcmc: {{method: mcmc, data: air, variables: [Ozone, Wind], mu0: [40, 10], draws: 500}}
  serial: {{method: serial, data: air, mu0: [40, 180, 10]}}
  within:
    method: anova
    data: barley
    formula: cbind(Y1, Y2) ~ Var
    within: {{year: [1931, 1932]}}
    type: 3
    post_hoc: {{year: holm}}
    filter: Loc != "C"
  simple:
    method: anova
    data: cars
    formula: mpg ~ factor(size) * factor(am) + wt
    simple_effects: {{am: size, size: am}}
    trends: size
  profiles:
    method: manova
    data: subjects
    formula: cbind(pre.1, pre.2, pre.3, post.1, post.2, post.3) ~ treatment * gender
    within: {{phase: [pre, post], hour: [1, 2, 3]}}
    simple_effects: {{hour: [phase, gender], phase: 'treatment:hour', treatment: phase}}
    trends: [hour, treatment]
  weighted:
    method: regression
    data: cars
    formula: mpg ~ factor(size) + factor(am) * hp
    weights: wt
    vcov: hc3
    type: 3
    post_hoc: {{size: holm}}
    hypotheses: {{slope: {{coefficients: hp}}, both: {{terms: [size, am]}}}}
  clustered: {{method: regression, data: air, formula: Ozone ~ Wind * Temp + Day, cluster: Day}}
  absorbed:
    method: regression
    data: air
    formula: Ozone ~ Wind + Temp
    absorb: [Month, Day]
    cluster: Day
    weights: Solar.R
  collinear: {{method: regression, data: cars, formula: mpg ~ factor(size) * factor(am), weights: wt}}
  leverages: {{method: regression, data: air, formula: Ozone ~ Wind, absorb: Month, vcov: hc2, weights: Day}}
  baseline:
    method: anova
    data: relative
    formula: cbind(Y1, one, Y2) ~ Loc
    within: {{year: [a, b, c]}}
    type: 3
    post_hoc: {{year: holm}}
  pairwise: {{method: correlation, data: air, missing: pairwise, filter: Month > 5}}
  cells: {{method: describe, data: air, missing: pairwise, by: Month}}
  each: {{method: t-test, data: air, missing: pairwise, group: Month, levels: [5, 8]}}
  ranks: {{method: correlation, data: cars, variables: [mpg, hp], kind: spearman, given: wt}}
  rotated: {{method: pca, data: iris, components: 2, rotation: varimax, filter: Species != "setosa"}}
  residuals: {{method: normality, data: cars, formula: 'cbind(mpg, hp) ~ factor(am) * wt'}}
  batches: {{method: future-chart, data: air, reference: 61, subgroup: Month}}
  known: {{method: future-chart, data: air, limits: chi2}}
  occasions: {{method: repeated-measures, data: iris}}
  shifted: {{method: rank-test, data: air, group: Month, levels: [8, 5], mu0: 1, alternative: less}}
  odds: {{method: glm, data: lung, formula: 'status == 2 ~ sex * age', type: 3, weights: ph.ecog}}
  rates:
    method: glm
    data: air
    formula: Ozone ~ Wind + offset(log(Temp))
    family: negative-binomial
    cluster: Month
  hazards: {{method: survival, data: lung, formula: 'Surv(time, status) ~ age + strata(sex)', cluster: inst}}
  crossed: {{method: mixed, data: air, formula: 'Temp ~ Wind + (1 | Month) + (1 | Day)', reml: false}}
  ratios: {{method: interval-ratio, n: [3, 15, 1000000, inf]}}
  coverage: {{method: serial-coverage}}
  t: {{method: distribution, family: t, df: 7, alpha: [0.05, 0.001], statistic: [-3, 2]}}
  f: {{method: distribution, family: f, df1: 1, df2: 899900, statistic: [3, 64331]}}
  roy: {{method: distribution, family: roy, p: 3, df_hypothesis: 5, df_error: 20, statistic: 1}}
"""


def run_spec(folder, text, **in_memory):
    path = folder / "spec.yaml"
    path.write_text(dedent(text), encoding="utf-8")
    return execute(path, Settings(allow_outside=True, in_memory=in_memory))


def run_every_method(folder):
    """The variants, each method's suggestions on the trial tables, and its example on data that fit it."""
    spec = yaml.load(VARIANTS, yaml.BaseLoader)
    names = ["x", "y", "z"]
    for name, text in trials.tables(names).items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
        spec["data"][name] = {"file": f"{name}.csv"}
    for method in map(find_method, METHODS):
        if method.name in trials.DATA_METHODS:
            distinct = {}
            for keys in trials.suggestions(method.name, names):
                distinct.setdefault(json.dumps(keys | {"data": None}), keys)
            for i, keys in enumerate(distinct.values(), 1):
                spec["analyses"][f"{method.name} suggestion {i}"] = keys
        spec["analyses"][f"{method.name} example"] = _example(folder, method, spec["data"])
    return run_spec(folder, json.dumps(spec))


def _example(folder, method, data_sets):
    """The example on the first data set that it fits, or else on random columns named by its words."""
    keys = {"method": method.name, **(yaml.load(method.example, yaml.BaseLoader) or {})}
    if method.name not in trials.DATA_METHODS:
        return keys
    words = list(dict.fromkeys(re.findall(r"[A-Za-z][\w.]*", json.dumps([*keys.values()]))))
    rows = pd.DataFrame(np.random.default_rng(1).normal(size=(30, len(words))), columns=words)
    rows.to_csv(folder / f"{method.name}.csv", index=False)
    own = {"file": f"{method.name}.csv"}
    for data in (*(data_sets[name] for name in ("sweat", "iris", "barley", "cars", "air", "lung")), own):
        try:
            run_spec(folder, json.dumps({"reprokit": 1, "data": {"d": data}, "analyses": {"a": keys}}))
        except ReprokitError:
            continue
        data_sets[method.name] = data
        return keys | {"data": method.name}
    raise AssertionError(f"no data set fits the example of {method.name}")


def run_r(folder, script, locale="C"):
    """What a script prints. It must end well."""
    (folder / "script.R").write_text(script, encoding="ascii")
    done = subprocess.run(
        ["Rscript", "--vanilla", "script.R"],
        cwd=folder,
        env={**os.environ, "LC_ALL": locale},
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


def sections(output):
    """The numbers that an exported script printed for each analysis."""
    parts = re.split(r"^== (.*) ==$", output, flags=re.MULTILINE)
    number = r"(?<![\w.])-?\d+\.?\d*(?:e[-+]\d+)?"
    return {
        name: np.array(re.findall(number, text), dtype=float)
        for name, text in zip(parts[1::2], parts[2::2], strict=True)
    }


def is_printed(value, numbers, rtol=1e-6):
    cells = np.ravel(value)
    return all(np.isclose(numbers, cell, rtol=rtol, atol=0).any() for cell in cells[~np.isnan(cells)])
