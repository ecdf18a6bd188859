reprokit: 1
data:
  flowers: {file: ../../../../fixtures/iris.csv}
analyses:
  rows: {method: t2-chart, limits: exact}
  fives: {method: t2-chart, subgroup: 5, limits: exact}
  new-rows: {method: future-chart, reference: 40, window: expanding}
  new-fives: {method: future-chart, reference: 40, subgroup: 5}
