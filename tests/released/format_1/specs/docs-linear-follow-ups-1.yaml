reprokit: 1
data:
  iris: {file: ../../../../fixtures/iris.csv}
analyses:
  species:
    method: manova
    formula: cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species
    post_hoc: {Species: tukey}
    printed:
      where: computed in R
      "Species.univariate.f[Sepal.Width]": 49.16
      Species.canonical.share: [0.9912, 0.0088]
      "Species.observed.mean[setosa, Petal.Length]": 1.462
      "Species.pairs.p_value[3, Sepal.Width]": 0.0087802
      box_m.chi2: 140.94
