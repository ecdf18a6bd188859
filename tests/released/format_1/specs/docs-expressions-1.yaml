reprokit: 1
data:
  air:
    file: ../../../../fixtures/airquality.csv
    derive:
      celsius: (Temp - 32) * 5 / 9
      warming: diff(celsius)
      root_ozone: Ozone^(1/3)
    filter: Month %in% 6:8 & !is.na(Ozone)
analyses:
  summer:
    method: normality
    variables: [warming, root_ozone]
