reprokit: 1
data:
  flowers: {file: ../../../../fixtures/iris.csv}
analyses:
  setosa:
    method: normality
    filter: Species == "setosa"
    printed: {skewness.b: 3.0797, kurtosis.b: 26.538}
  within-species: {method: normality, group: Species}
  model: {method: normality, formula: "cbind(Sepal.Length, Sepal.Width) ~ Species + Petal.Length"}
