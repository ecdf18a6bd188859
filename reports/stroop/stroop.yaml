reprokit: 1
title: Audit of the manuscript on naps and Stroop interference
document: manuscript.md

data:
  people: {file: deposit/participants.csv}
  scores:
    file: deposit/trials/*.csv
    file_column: participant
    steps:
      - filter: correct == 1
      - wide: {id: participant, by: condition, values: rt, summarise: mean}
      - derive: {interference: rt.incongruent - rt.congruent}
      - {join: people, by: participant}
      - filter: colour_vision == "passed"

analyses:
  baseline: {method: describe, variables: [age, sleep_hours], categories: sex, by: group}
  stroop: {method: t-test, first: rt.incongruent, second: rt.congruent}
  groups: {method: t-test, variables: interference, group: group, variance: pooled}
  sleep: {method: correlation, variables: [interference, sleep_hours]}
