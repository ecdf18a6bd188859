reprokit: 1
data:
  subjects: {file: ../../../../fixtures/obrien-kaiser.csv}
analyses:
  course:
    method: anova
    formula: >
      cbind(pre.1, pre.2, pre.3, pre.4, pre.5, post.1, post.2, post.3, post.4, post.5,
            fup.1, fup.2, fup.3, fup.4, fup.5) ~ treatment * gender
    within: {phase: [pre, post, fup], hour: [1, 2, 3, 4, 5]}
    type: 3
    post_hoc: {phase: holm}
    printed:
      where: computed with car
      treatment:phase.pillai: 0.69621
      phase.averaged.f: 16.1329
      hour.mauchly: 0.06607
      hour.greenhouse_geisser: 0.46028
