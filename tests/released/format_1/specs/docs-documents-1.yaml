reprokit: 1
document: ../../../../reports/manuscript.pdf
data:
  iris: {file: ../../../../fixtures/iris.csv}
analyses:
  species:
    method: manova
    formula: cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species
  nearest:
    method: t-test
    group: Species
    levels: [virginica, versicolor]
    variables: [Petal.Length, Sepal.Width]
