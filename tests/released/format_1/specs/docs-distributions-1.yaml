reprokit: 1
analyses:
  student:
    method: distribution
    family: t
    df: 19
    alpha: [0.05, 0.025]
    printed:
      critical: [1.729, 2.093]
  trace:
    method: distribution
    family: hotelling_lawley
    p: 3
    df_hypothesis: 4
    df_error: 20
    statistic: 1.9
