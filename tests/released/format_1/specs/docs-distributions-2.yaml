reprokit: 1
analyses:
  lengths:
    method: interval-ratio
    n: [15, 25, 50, 100, inf]
    p: [2, 4, 10]
    printed:
      ratio[n=15]: [.88, .69, .29]
      multiplier.t2[n=inf, p=4]: 3.08
  coverage:
    method: serial-coverage
    phi: [-0.25, 0, 0.25, 0.5]
    p: [1, 2, 5, 10, 15]
