reprokit: 1
data:
  sweat:
    summary:
      n: 20
      names: [rate, sodium]
      mean: [4.6, 45.4]
      sd: [1.70, 14.13]
      cor: [[1], [.42, 1]]
analyses:
  mean:
    method: one-sample
    mu0: [4, 50]
