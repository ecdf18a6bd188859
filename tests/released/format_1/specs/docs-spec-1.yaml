reprokit: 1
title: Two species of iris
author: Statistics Unit
data:
  iris:
    file: ../../../../fixtures/iris.csv
    derive: {area: Petal.Length * Petal.Width}
    filter: Species != "setosa"
analyses:
  sepals:
    method: two-sample
    group: Species
    variables: [Sepal.Length, Sepal.Width]
    text: The species differ, with T² = {t2} and p = {p_value}.
  area:
    method: one-sample
    variables: [area]
    mu0: [8.5]
