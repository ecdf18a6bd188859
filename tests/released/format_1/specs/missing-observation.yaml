reprokit: 1
title: A missing observation and Hotelling's generalised T₀²
source: Kshirsagar, Effect of a missing observation on Hotelling's generalized T₀²
text: |
  When one observation vector of a designed experiment is lost, it can be filled in and the table analysed as
  if it were complete. Kshirsagar shows that this gives the correct error matrix and estimates but too large a
  hypothesis matrix, and adjusts the test for it.

  **The paper prints no numbers.** Its method is applied here to a barley trial of five varieties at six
  locations, with the yields of 1931 (Y1) and 1932 (Y2). One plot, variety V at location W, is withheld; it really
  yielded 150.7 and 112.2. The values audited below are not the paper's: they are reference values computed
  separately with R 4.2.2.

  **A correction.** Equation (3.7) gives the fill as x′(X′X)⁻¹Xₑ′Yₑ. The fill that minimises tr E is that divided
  by 1 − b, where b = x′(X′X)⁻¹x is the leverage of the missing plot, here one third. Each analysis fits the
  table with both fills, and only the corrected one gives the correct E and β̂.

data:
  barley:
    file: ../../../../fixtures/barley-missing.csv
    source: Immer, Hayes and Powers (1934), Statistical determination of barley varietal adaptation, as in R's MASS::immer

analyses:
  all-coefficients:
    method: missing-plot
    title: The paper's hypothesis, β = 0
    text: |
      With all {df} coefficients under test, a₁ = m − 1 + 1/(1 − b) and a₂ = m − 1 + 1/(1 − b)², as in (5.2) and
      (5.4). Nobody expects yields of zero, so every test rejects; what matters is that the naive test's true level
      is {naive.level} and not 0.05.
    formula: cbind(Y1, Y2) ~ Loc + Var
    test: all
    draws: 400000
    printed:
      where: computed in R
      filled: [[149.23, 121.72]]
      leverage: [0.3333333]
      df_error: 19
      e: [[3256.30273333, 833.7216], [833.7216, 3899.08773333]]
      a1: 10.5
      a2: 11.25
      df_adjusted: 9.8
      naive.critical: 2.28042886
      adjusted.critical: 2.40143936
      naive.level: 0.0638130

  varieties:
    method: missing-plot
    title: Do the varieties differ?
    text: |
      The filled table raises T₀² from {t0_squared} to {t0_squared_biased}. Only part of the missing plot's
      leverage bears on the varieties, so the adjustment is smaller than for β = 0.
    formula: cbind(Y1, Y2) ~ Loc + Var
    test: Var
    draws: 400000
    printed:
      where: computed in R
      h: [[2731.61526667, 2473.4154], [2473.4154, 2879.35976667]]
      h_biased: [[2773.31798667, 2451.49548], [2451.49548, 2890.88138667]]
      t0_squared: 1.3250485914
      t0_squared_biased: 1.3447686519
      a1: 4.2
      a2: 4.44
      df_adjusted: 3.972973
      naive.critical: 1.07858182
      adjusted.critical: 1.13422761
      naive.level: 0.0604846
