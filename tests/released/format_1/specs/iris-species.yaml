reprokit: 1
title: Three species of iris, from the multivariate test to its follow-ups
source: Fisher (1936), The use of multiple measurements in taxonomic problems
text: |
  The lengths and widths of the sepals and petals were measured, in centimetres, on 50 flowers of each of three
  species. One analysis asks whether the species differ, in which measurements and combinations of them, which
  pairs of species differ, and whether the assumptions hold.

  Fisher's paper does not print this analysis. The values audited below were computed separately with R 4.2.2 and
  its packages car, MASS and rstatix.

data:
  iris:
    file: ../../../../fixtures/iris.csv
    source: Anderson (1935), The irises of the Gaspé Peninsula, and Fisher (1936), as in R's iris

analyses:
  species:
    method: manova
    title: Do the species differ, and how?
    text: |
      Pillai's trace is {Species.pillai}, of a possible 2. Every measurement differs by itself, the petals' length
      most of all. The three means lie nearly on a line: the first canonical variate, which sets the petals against
      the sepals, has a share of {Species.canonical.share[1]} of the separation. The named hypothesis `nearest`
      compares the two species that are most alike.

      The species do not share a covariance matrix, as setosa's petals vary far less than the others'. With groups
      of equal size and differences as large as these, no conclusion turns on that, and Welch's tests agree.
    formula: cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species
    hypotheses:
      nearest: {terms: Species, contrasts: {virginica: 1, versicolor: -1}}
    post_hoc: {Species: tukey}
    printed:
      where: computed in R
      Species.pillai: 1.1919
      Species.pillai.f: 53.466
      Species.wilks: 0.023439
      Species.wilks.f: 199.15
      Species.univariate.f: [119.26450, 49.16004, 1180.16118, 960.00715]
      Species.canonical.share: [0.9912, 0.0088]
      Species.canonical.raw:
        - [0.8293776, -0.02410215]
        - [1.5344731, -2.16452123]
        - [-2.2012117, 0.93192121]
        - [-2.8104603, -2.83918785]
      nearest.wilks: 0.2547543
      nearest.wilks.f: 105.3127
      "Species.pairs.difference[3, Sepal.Width]": 0.204
      "Species.pairs.p_value[3, Sepal.Width]": 0.0087802
      box_m.chi2: 140.943
      "welch.f[Sepal.Width]": 45.012
