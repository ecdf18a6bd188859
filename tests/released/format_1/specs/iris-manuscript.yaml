# manuscript.pdf is made from manuscript.md by this command, in which sed keeps each number on one line:
#   pandoc -s manuscript.md | sed -E 's|\B\.[0-9]+|<nobr>&</nobr>|g' | python -m weasyprint - manuscript.pdf
reprokit: 1
title: A manuscript on three species of iris, with four deliberate mistakes
text: |
  No number is typed in this spec. reprokit reads the manuscript, ties each result in it to one of the analyses
  below, and hands it back marked. We wrote the manuscript as an example. Its numbers were computed with R 4.2.2,
  and then four of them were spoiled on purpose. They are listed under `known`, so that the audit passes.

document:
  file: ../../../../reports/manuscript.pdf
  known:
    - quote: partial η² = .98
      reason: A deliberate mistake. This is 1 − Λ, which overstates the effect of a factor with three levels.
    - quote: 4.26 0.74
      reason: A deliberate mistake. The digits of 0.47 were swapped.
    - quote: F(2, 147) = 49.61
      reason: A deliberate mistake. The digits of 49.16 were swapped.
    - quote: p = .076
      reason: A deliberate mistake. This is the p-value for one tail.

data:
  iris:
    file: ../../../../fixtures/iris.csv
    source: Anderson (1935), The irises of the Gaspé Peninsula, and Fisher (1936), as in R's iris

analyses:
  species:
    method: manova
    title: Do the species differ?
    formula: cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species
  nearest:
    method: t-test
    title: Virginica against versicolor
    group: Species
    levels: [virginica, versicolor]
    variables: [Petal.Length, Sepal.Width]
  correlations:
    method: correlation
    title: Correlations over all flowers
    variables: [Sepal.Length, Sepal.Width, Petal.Length, Petal.Width]
