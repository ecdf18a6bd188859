reprokit: 1
title: Daily returns of four European stock indices
source: >-
  Not the lecture's data. The methods are those of the lecture "Inference about sample mean", whose four
  companies' monthly returns are not published.
text: |
  The lecture draws a χ² QQ plot and two control charts from data of which it prints only the mean and the
  covariance matrix. This report applies the same methods, and the lecture's correction for serial correlation,
  to **other data**: {normality.n} daily log returns, in per cent, of the German DAX, the Swiss SMI, the French
  CAC and the British FTSE. No number here is the lecture's. The values under audit were printed by R 4.2.2.

  Rows are business days, numbered from the first return, which is on the second day of prices.
data:
  returns:
    file: ../../../../fixtures/eustockmarkets.csv
    source: >-
      Daily closing prices, 1991-1998: the data set EuStockMarkets of R's datasets package, provided by
      Erste Bank AG, Vienna.
    derive:
      dax: 100 * diff(log(DAX))
      smi: 100 * diff(log(SMI))
      cac: 100 * diff(log(CAC))
      ftse: 100 * diff(log(FTSE))
    variables: [dax, smi, cac, ftse]
analyses:
  normality:
    method: normality
    title: Are the returns normal?
    text: |
      They are not. Mardia's kurtosis is {kurtosis.b}, where four normal variables give 24. The limits of the
      charts below assume normality, so these heavy tails give more signals than their α promises.
    printed:
      where: R, colMeans(x) and mahalanobis(x, colMeans(x), cov(x))[35]
      mean: [0.06520417, 0.08178997, 0.04370540, 0.04319851]
      distances[35]: 114.7303
  chart:
    method: t2-chart
    title: Unusual days
    text: Each day is judged against the mean and covariance matrix of all days, with the 95% and 99% limits of χ².
    printed:
      where: R, qchisq(c(0.95, 0.99), 4)
      ucl_95: 9.487729
      ucl: 13.276704
  future:
    method: future-chart
    title: New days against the first 40
    reference: 40
    text: |
      As in the lecture, the reference is the first 40 observations. They include the DAX's largest fall of the whole
      series, in row 35, which stretches the prediction ellipsoid in the direction in which all four markets move.
    printed:
      where: R, mahalanobis and qf
      t2[1]: 2.6336481
      t2[2]: 0.5425562
      t2[3]: 1.1665250
      ucl: 16.858
  expanding:
    method: future-chart
    title: New days against all earlier days
    reference: 40
    window: expanding
    printed:
      where: R, mahalanobis against all earlier rows
      t2[2]: 0.5565108
      t2[3]: 1.2269175
  serial:
    method: serial
    title: The mean return, corrected for serial correlation
    text: |
      Successive returns are only weakly correlated: no eigenvalue of Φ exceeds {spectral_radius} in modulus. The
      correction is therefore small here, and the simulation shows what it would be worth with stronger correlation.
    printed:
      where: R, ar(x, aic = FALSE, order.max = 1)
      phi:
        - [0.004624097, -0.095761830, 0.039941132, 0.04856582]
        - [-0.009305165, -0.007171969, 0.037810552, 0.06825775]
        - [-0.026523347, -0.113658360, 0.063755104, 0.09155063]
        - [-0.010295903, -0.089245118, -0.003196931, 0.16408991]
