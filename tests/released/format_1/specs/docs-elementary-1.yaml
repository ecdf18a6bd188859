reprokit: 1
data:
  cars:
    file: ../../../../fixtures/mtcars.csv
    variables: [mpg, hp, wt]
    derive: {heavy: wt > 3}
analyses:
  summary:
    method: describe
    by: am
    printed:
      mean[mpg]: 20.09
      by.am.sd['1', mpg]: 6.17
  gears:
    method: t-test
    group: am
    printed:
      t[mpg]: -3.77
      df[mpg]: 18.33
  together:
    method: correlation
    printed:
      r[mpg, wt]: -.868
  counts:
    method: cross-table
    rows: am
    columns: heavy
