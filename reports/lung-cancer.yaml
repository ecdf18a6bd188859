reprokit: 1
title: Survival in advanced lung cancer, by sex and performance status
source: Loprinzi and others (1994), Prospective evaluation of prognostic variables from patient-completed questionnaires
text: |
  The North Central Cancer Treatment Group followed {curves.n} patients with advanced lung cancer, of whom
  {curves.events} died during the study. This report describes the men and the women at entry, compares their
  survival, and asks whether the difference remains when age and the physician's ECOG score are allowed for. That
  score runs from 0, for a patient with no symptoms, to 4, for one who cannot leave bed.

  These analyses are not those of the paper. The values audited below were computed separately with R 4.4 and its
  package survival.

data:
  lung:
    file: ../fixtures/lung.csv
    source: North Central Cancer Treatment Group, as in R's survival::lung
  early:
    file: ../fixtures/lung.csv
    derive: {died: time <= 180}
    filter: status == 2 | time > 180

analyses:
  baseline:
    method: describe
    data: lung
    title: The patients at entry
    text: Age is in years, and the weight lost in the last six months is in pounds.
    variables: [age, ph.ecog, wt.loss]
    by: sex
    missing: pairwise
    printed:
      where: computed in R
      "by.sex.mean[male, age]": 63.34
      "by.sex.mean[female, age]": 61.08
      "by.sex.median[male, wt.loss]": 8
      "by.sex.median[female, wt.loss]": 4

  balance:
    method: rank-test
    data: lung
    title: Did the men and the women differ at entry?
    variables: [age, ph.ecog, wt.loss]
    group: sex
    levels: [male, female]
    missing: pairwise
    printed:
      where: computed in R
      w[age]: 7136.5
      p_value[age]: 0.0570
      p_value[wt.loss]: 0.0289

  curves:
    method: survival
    data: lung
    title: Survival of men and women
    text: |
      Time is in days. Half of the men had died by day {groups.median[male]}, and half of the women by day
      {groups.median[female]}.
    formula: Surv(time, status) ~ sex
    levels: {sex: [male]}
    times: [180, 365, 730]
    printed:
      where: computed in R
      groups.median: [270, 426]
      groups.median.interval: [[212, 310], [348, 550]]
      "groups.survival[male, '365']": 0.3361
      "groups.survival[female, '365']": 0.5265
      logrank.chi2: 10.327

  cox:
    method: survival
    data: lung
    title: Cox's model of the hazard of death
    text: |
      Allowing for age and the ECOG score leaves the women's hazard ratio at {hazard_ratios[sexfemale]:.2f}. The
      data show no departure from proportional hazards (p = {proportional.p_value:.2f}).
    formula: Surv(time, status) ~ sex + age + ph.ecog
    levels: {sex: [male]}
    missing: drop
    printed:
      where: computed in R
      hazard_ratios: [0.575, 1.011, 1.590]
      hazard_ratios.interval: [[0.414, 0.799], [0.993, 1.030], [1.273, 1.986]]
      concordance: 0.637
      proportional.chi2: 4.464

  early:
    method: glm
    title: A logistic model of death within 180 days
    text: |
      Six patients were censored by day 180, and are left out because their outcome is not known. Among the
      others, the same two predictors matter as in Cox's model.
    data: early
    formula: died ~ sex + age + ph.ecog
    levels: {sex: [male]}
    missing: drop
    printed:
      where: computed in R
      n: 221
      odds_ratios: [0.0957, 0.3547, 1.0141, 2.2971]
      odds_ratios.profile[sexfemale]: [0.171, 0.699]
      aic: 245.02
