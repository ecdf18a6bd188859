reprokit: 1
data:
  days:
    file: ../../../../fixtures/airquality.csv
    filter: Day <= 30
    wide:
      id: Day
      by: Month
      values: [Temp]
      derive: {warming: Temp.8 - Temp.5}
analyses:
  months:
    method: repeated-measures
  warming:
    method: one-sample
    variables: [warming]
