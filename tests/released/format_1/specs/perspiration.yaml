reprokit: 1
title: Perspiration of 20 healthy women
source: >-
  The worksheet "Hotelling's T² Test for a Single Population", on an example of Johnson and Wichern,
  Applied Multivariate Statistical Analysis, 4th ed. (1998).
text: |
  The worksheet tests whether sweat rate, sodium and potassium have the means (4, 50, 10). It does so once
  by formula, once with an R function of its own, and once each with the R packages ICSNP and rrcov. All
  four reach the right decision: T² = {mean-test.t2} and p = {mean-test.p_value}. Two of its numbers stand
  under the wrong name, and the audit lists them as known errata.

data:
  sweat:
    file: ../../../../fixtures/sweat.dat
    names: [rate, sodium, potassium]
    source: Johnson and Wichern (1998), Table 5.1, as the worksheet prints it.

analyses:
  mean-test:
    method: one-sample
    title: Is the mean vector (4, 50, 10)?
    mu0: [4, 50, 10]
    text: |
      ICSNP prints `T.2 = 2.9045`, and the rrcov of the day `T^2 = 2.9045`. Both are F = {f}, as the worksheet
      notes, and they are audited as F. Today's rrcov prints both statistics.
    printed:
      - where: summary statistics and test
        n: 20
        mu0: [4, 50, 10]
        mean: [4.64, 45.4, 9.965]
        cov:
          - [2.87937, 10.01, -1.80905]
          - [10.01, 199.78842, -5.64]
          - [-1.80905, -5.64, 3.62766]
        t2: 9.738773
        alpha: 0.05
        critical: 10.719
        p_value: 0.06492834
      - where: likelihood ratio
        det_sigma: 1.014 × 10^3
        likelihood_ratio: 0.01595342
        wilks: 0.661128
      - where: likelihood ratio
        known: >-
          The worksheet leaves the divisor n out of Σ̂₀, though its Σ̂ has it. Its Λ is right all the same,
          because it multiplies Σ̂ by n there.
        det_sigma0: 1.226 × 10^7
      - where: conversion to T²
        wilks: 0.661128
        t2: 9.739
      - where: decision rule
        t2: 9.739
        critical: 10.7186
        reject: false
      - where: confidence ellipsoid
        eigenvalues: [200.46246, 4.53159, 1.30139]
        eigenvectors:
          - [0.05084, -0.5737, 0.81748]
          - [0.99828, 0.05302, -0.02488]
          - [-0.02907, 0.81735, 0.57541]
        radius: 0.7320726
        half_lengths: [10.36503, 1.5584, 0.83514]
      - where: confidence intervals
        intervals.t2: [[3.39777, 5.88223], [35.05241, 55.74759], [8.57066, 11.35934]]
        multiplier.t: 2.093024
        intervals.t: [[3.84584, 5.43416], [38.78478, 52.01522], [9.0736, 10.8564]]
        multiplier.bonferroni: 2.625106
        intervals.bonferroni: [[3.643952, 5.636048], [37.103078, 53.696922], [8.846992, 11.083008]]
      - where: R prototype
        mu0: [4, 50, 10]
        half_lengths: [10.36503, 1.558402, 0.835138]
        t2: 9.738773
        f: 2.904546
        df1: 3
        df2: 17
        alpha: 0.05
        critical: 10.7186
        p_value: 0.06492834
        mean: [4.640, 45.400, 9.965]
        intervals.t2: [[3.397768, 5.882232], [35.052408, 55.747592], [8.570664, 11.359336]]
        intervals.bonferroni: [[3.643952, 5.636048], [37.103078, 53.696922], [8.846992, 11.083008]]
        intervals.t: [[3.845840, 5.43416], [38.784779, 52.01522], [9.073601, 10.85640]]
      - where: R prototype
        known: Labelled Wilks's lambda, but this is the likelihood ratio Λ. Wilks' lambda is Λ to the power 2/n.
        wilks: 0.01595342
      - where: ICSNP
        transcript: |
          > HotellingsT2(X,mu=c(4,50,10))
          Hotelling's one sample T2-test
          data: X
          T.2 = 2.9045, df1 = 3, df2 = 17, p-value = 0.06493
          alternative hypothesis: true location is not equal to c(4,50,10)
      - where: rrcov
        transcript: |
          > T2.test(X,mu=c(4,50,10),method="c")
          One-sample Hotelling test
          data: X
          T^2 = 2.9045, df1 = 3, df2 = 17, p-value = 0.06493
          alternative hypothesis: true mean vector is not equal to (4, 50, 10)'
          sample estimates:
                v1  v2  v3
          mean x-vector 4.64 45.4 9.965

  normality:
    method: normality
    title: Are the data normal?
    text: The test assumes normal data. The worksheet does not check this, and prints nothing here.
