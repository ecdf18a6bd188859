reprokit: 1
title: A review of the iris manuscript
document:
  file: ../../../../reports/manuscript.pdf
  known:
    - {quote: partial η² = .98, reason: This is 1 − Λ.}
    - 4.26 0.74
    - F(2, 147) = 49.61
    - p = .076
data:
  iris: {file: ../../../../fixtures/iris.csv}
analyses:
  species:
    method: manova
    formula: cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species
    text: The species differ, with Wilks' Λ = {Species.wilks}.
  nearest:
    method: t-test
    variables: [Petal.Length, Sepal.Width]
    group: Species
    levels: [virginica, versicolor]
  correlations:
    method: correlation
