reprokit: 1
data:
  cars: {file: ../../../../fixtures/mtcars.csv}
analyses:
  gearboxes:
    method: manova
    formula: cbind(mpg, hp) ~ factor(am) * wt
    printed:
      factor(am):wt.df: 1
      df_error: 28
  economy:
    method: anova
    formula: mpg ~ factor(am) + wt
  prediction:
    method: regression
    formula: mpg ~ wt + hp
    printed:
      r_squared: 0.8268
