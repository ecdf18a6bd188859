reprokit: 1
data:
  iris: {file: ../../../../fixtures/iris.csv}
analyses:
  species:
    method: manova
    formula: cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species
    printed: {Species.wilks: 0.023439, Species.wilks.f: 199.15}
