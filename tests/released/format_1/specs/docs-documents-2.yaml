reprokit: 1
document:
  file: ../../../../reports/manuscript.pdf
  known:
    - {quote: "F(2, 147) = 49.61", reason: The digits of 49.16 were swapped.}
  ignore:
    - partial η² = .98
    - Table 1. Means and standard deviations ... 2.03 0.27
    - Sepal length and sepal width were not
  ties:
    - {quote: petal length and petal width were strongly, analysis: petals, quantity: "r[1]"}
data:
  iris: {file: ../../../../fixtures/iris.csv}
analyses:
  species:
    method: manova
    formula: cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species
  petals: {method: correlation, variables: [Petal.Length, Petal.Width]}
