reprokit: 1
title: Air quality in New York, with missing values
source: >-
  Not the lecture's data. The methods are those of the lecture "Inference about sample mean", which describes
  them without an example.
text: |
  The lecture names two ways to estimate a normal mean and covariance matrix when cells are missing. This report
  applies both to **other data**: ozone (parts per billion), solar radiation (langleys), wind (miles per hour)
  and temperature (°F) on {em.n} days, of which {em.complete_rows} are complete. No number here is the lecture's.
  The values under audit were printed by R 4.2.2.

  Both methods take the days to be independent and normal. Ozone is skewed, so some imputed values fall below
  zero, and weather persists from day to day, so the intervals are too short. They illustrate the methods.
data:
  air:
    file: ../../../../fixtures/airquality.csv
    source: >-
      Daily readings, May to September 1973: the data set airquality of R's datasets package, from the New York
      State Department of Conservation and the National Weather Service, in Chambers, Cleveland, Kleiner and
      Tukey (1983), Graphical Methods for Data Analysis.
    variables: [Ozone, Solar.R, Wind, Temp]
analyses:
  em:
    method: em
    title: Maximum likelihood by EM
    text: |
      The mean of the observed ozone readings is {observed.mean[1]}. EM also uses what the other variables say of
      the days without one, and gives {mean[1]}.
    printed:
      - where: R, colMeans(x, na.rm = TRUE)
        observed.mean: [42.129310, 185.931507, 9.957516, 77.882353]
      - where: R's lavaan 0.6.14, lavCor(x, missing = "ml")
        mean: [41.871, 184.847, 9.958, 77.882]
        cov:
          - [1044.019, ~, ~, ~]
          - [942.530, 8090.702, ~, ~]
          - [-64.636, -17.335, 12.330, ~]
          - [209.564, 238.073, -15.172, 89.006]
  mcmc:
    method: mcmc
    title: Data augmentation
    mu0: {Ozone: 40, Solar.R: 180, Wind: 10, Temp: 78}
    seed: 1973
    text: The values of μ₀ are round numbers chosen to show the pooled test, and are no one's hypothesis.
