reprokit: 1
data:
  barley: {file: ../../../../fixtures/barley.csv}
analyses:
  yields:
    method: manova
    formula: cbind(Y1, Y2) ~ Loc + Var
    hypotheses:
      trebi: {terms: Var, contrasts: {T: 1, M: -1/4, P: -1/4, S: -1/4, V: -1/4}}
      everything: {terms: [Loc, Var]}
      two-coefficients: {coefficients: [VarP, VarS]}
      parallel: {terms: Var, responses: [1, -1]}      # do the varieties change alike between the years?
      flat: {terms: (Intercept), responses: [1, -1]}  # are the two years' means equal?
