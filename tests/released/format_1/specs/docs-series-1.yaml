reprokit: 1
data:
  air: {file: ../../../../fixtures/airquality.csv}
analyses:
  weather:
    method: serial
    variables: [Wind, Temp]
    mu0: [10, 80]
