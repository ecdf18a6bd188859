reprokit: 1
data:
  iris: {file: ../../../../fixtures/iris.csv}
analyses:
  species:
    method: manova
    formula: cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species
    software: spss
    printed:
      Species.roy: .96987    # SPSS's MANOVA prints λ/(1 + λ), where R prints λ = 32.192
