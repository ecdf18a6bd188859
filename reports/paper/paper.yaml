reprokit: 1
title: Audit of the paper on plant growth
document: [paper.tex, summary.md]

data:
  plants:
    file: plants.csv
    source: R's PlantGrowth, from Dobson (1983), An Introduction to Statistical Modelling

analyses:
  growth: {method: anova, formula: weight ~ group}
  treatments: {method: t-test, group: group, levels: [trt2, trt1], variables: weight}

values:
  n: "{growth.n}"
  main: "{growth.group.f:apa}"
  effect: "{growth.group.eta_squared:apa}"
