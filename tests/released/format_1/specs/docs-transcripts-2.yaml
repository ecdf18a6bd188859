reprokit: 1
data:
  iris: {file: ../../../../fixtures/iris.csv}
analyses:
  species:
    method: manova
    formula: cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species
    hypotheses:
      sepals: {terms: Species, responses: [1, -1, 0, 0]}
    printed:
      - where: car
        transcript:
          sepals: |
            Multivariate Tests:
                             Df test stat approx F num Df den Df     Pr(>F)
            Pillai            2  0.799762  293.563      2    147 < 2.22e-16 ***
            Wilks             2  0.200238  293.563      2    147 < 2.22e-16 ***
            Hotelling-Lawley  2  3.994054  293.563      2    147 < 2.22e-16 ***
            Roy               2  3.994054  293.563      2    147 < 2.22e-16 ***
