# The methods and keys of format 1 that the frozen reports do not use.
reprokit: 1
title: Every key
author: [The authors]
date: 2026
paper: letter
decimal: point
data:
  iris:
    file: ../../../../fixtures/iris.csv
    delimiter: comma
    decimal: point
    encoding: utf-8
    header: true
    skip: 0
    footer: 0
    row_names: false
    na: ["-999"]
    names: [a, b, c, d, species]
    derive: {ratio: log(a / b)}
    filter: species != "setosa"
    variables: [a, b, c]
  cars: {file: ../../../../fixtures/mtcars.csv, missing: drop, derive: {heavy: wt > 3}}
  book:
    summary: {n: 42, names: [closed, open], mean: [.564, .603], cov: [[.0144, .0117], [.0117, .0146]]}
analyses:
  groups: {method: two-sample, data: iris, group: species, levels: [virginica, versicolor], alpha: 0.01}
  pairs: {method: paired, data: iris, first: [a, c], second: [b, d], mu0: [3, 3]}
  profile: {method: repeated-measures, data: iris, variables: [a, b, ratio]}
  summary:
    method: one-sample
    data: book
    mu0: [.562, .589]
    combinations: {gap: [1, -1]}
    bonferroni_weights: [1/3, 2/3]
    printed: {where: Johnson and Wichern's example 5.3, t2: 1.30}
  model:
    method: manova
    data: cars
    formula: cbind(mpg, hp) ~ factor(am) * wt
    type: 3
    approximation: sas
    hypotheses:
      trend: {terms: factor(am), contrasts: [[1, -1]]}
      slope: {coefficients: wt, responses: mpg}
  line: {method: manova, data: cars, formula: mpg ~ wt + hp + heavy, type: 1}
  point: {method: distribution, family: f, df1: 3, df2: 17, alpha: [0.05, 0.01], statistic: 2.9}
  ratio: {method: interval-ratio}
  coverage: {method: serial-coverage}
