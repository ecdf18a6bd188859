reprokit: 1
data:
  air: {file: ../../../../fixtures/airquality.csv}
analyses:
  estimates:
    method: em
    printed: {mcar.chi2: 35.1, mcar.df: 14}
