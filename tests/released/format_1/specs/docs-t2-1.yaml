reprokit: 1
data:
  sweat: {file: ../../../../fixtures/sweat.dat}
  flowers: {file: ../../../../fixtures/iris.csv}
analyses:
  perspiration:
    method: one-sample
    data: sweat
    mu0: [4, 50, 10]
    printed: {t2: 9.74}
  species:
    method: two-sample
    data: flowers
    group: Species
    levels: [versicolor, virginica]
    covariance: unequal
