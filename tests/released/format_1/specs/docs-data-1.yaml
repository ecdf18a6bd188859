reprokit: 1
data:
  air:
    file: ../../../../fixtures/airquality.csv
    derive: {log_ozone: log(Ozone)}
    filter: Month >= 7
    variables: [log_ozone, Temp]
    missing: drop
analyses:
  summer:
    method: one-sample
    mu0: [3.5, 80]
  august:
    method: one-sample
    mu0: [3.5, 80]
    filter: Month == 8
