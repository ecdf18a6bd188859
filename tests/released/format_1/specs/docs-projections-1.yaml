reprokit: 1
data:
  iris: {file: ../../../../fixtures/iris.csv}
analyses:
  components:
    method: pca
    scale: true
    printed:
      shares[1]: 0.7296
  species:
    method: discriminant
    group: Species
    printed:
      shares[1]: 0.9912
      leave_one_out.error: 0.02
