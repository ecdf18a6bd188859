reprokit: 1
title: Monthly log returns of four Midwest companies
source: The lecture "Inference about sample mean", sections 1, 3 and 4.
text: |
  The lecture tests whether the monthly log returns of Boeing, Abbott Laboratories, Motorola and General
  Motors, in percent, had mean zero from 1998 to 2007. Its data file, `m-ba4c9807.txt`, is not to be had. This
  report therefore starts from the n, mean vector and S that the lecture prints. Those are its inputs, so
  their own rows in the audit show only that they were typed alike twice.

  **The columns stay V1 to V4.** The lecture's output does not name them, and they are not in the order of its
  prose. General Motors comes last there, yet its returns for those years in R. S. Tsay's file
  `m-gm3dx7508.txt`, taken as 100 log(1 + r), have mean −0.26294605 and variance 127.011719, which are those of
  V1. The other three are not identified.

  **Three figures need the raw rows** and cannot be redrawn: the χ² QQ plot, the T² chart (the lecture's Figure 1)
  and the chart for future observations (its Figure 2). A reader who has the file can put it beside the spec,
  replace the `summary` by `file: m-ba4c9807.txt`, and add these analyses:

  ```yaml
  qq-plot: {method: normality}
  figure-1: {method: t2-chart}
  figure-2: {method: future-chart, reference: 40}
  ```

data:
  returns:
    source: The summary statistics as the lecture prints them.
    summary:
      n: 120
      names: [V1, V2, V3, V4]
      mean: [-0.26294605, 0.61075048, 0.67154781, 0.02679363]
      cov:
        - [127.011719, 28.776911, 8.046536, 50.919252]
        - [28.776911, 80.328617, 8.385634, 13.216236]
        - [8.046536, 8.385634, 40.750353, -8.710395]
        - [50.919252, 13.216236, -8.710395, 122.712745]

analyses:
  mean-test:
    method: one-sample
    title: Are the mean returns zero?
    mu0: [0, 0, 0, 0]
    combinations:
      V1-V2: [1, -1, 0, 0]
      V1-V3: [1, 0, -1, 0]
      V1-V4: [1, 0, 0, -1]
      V2-V3: [0, 1, -1, 0]
      V2-V4: [0, 1, 0, -1]
      V3-V4: [0, 0, 1, -1]
    text: |
      The lecture gives the formula for differences of means but prints none; all six are below. Two of its
      formulas for this example have slips, which its numbers do not share. S has (xᵢ − μ₀)′ where (xᵢ − x̄)′ is
      meant, and the T² intervals of components and differences have p(n − 1)/(p(n − p)) for p(n − 1)/(n − p).
    printed:
      - where: section 1, hotelling()
        transcript:
          t2, p_value: |
            > hotelling(x,rep(0,4))
                  [,1]
            Hotelling-T2 2.1074254
            p.value      0.7258692
      - where: section 1, more details
        n: 120
        transcript:
          t2: |
            > Tsq
                  [,1]
            [1,] 2.107425
          mean: |
            > xb
                  V1      V2      V3      V4
            -0.26294605  0.61075048  0.67154781  0.02679363
          cov: |
            > S
                  V1      V2      V3      V4
            V1 127.011719 28.776911  8.046536  50.919252
            V2 28.776911  80.328617  8.385634  13.216236
            V3  8.046536  8.385634  40.750353  -8.710395
            V4 50.919252 13.216236 -8.710395 122.712745
      - where: section 4, confreg()
        transcript:
          intervals.t2: |2
                  [,1]      [,2]
            [1,] -3.524903  2.999011
            [2,] -1.983378  3.204879
            [3,] -1.176112  2.519207
            [4,] -3.179484  3.233071
          intervals.t: |2
                  [,1]      [,2]
            [1,] -2.3000743  1.774182
            [2,] -1.0093115  2.230812
            [3,] -0.4823362  1.825432
            [4,] -1.9755624  2.029150
          intervals.bonferroni: |2
                  [,1]      [,2]
            [1,] -2.8722323  2.346340
            [2,] -1.4643301  2.685831
            [3,] -0.8064218  2.149517
            [4,] -2.5379541  2.591541
          intervals.chi2: |2
                  [,1]      [,2]
            [1,] -3.431874  2.905982
            [2,] -1.909395  3.130896
            [3,] -1.123418  2.466514
            [4,] -3.088044  3.141631
