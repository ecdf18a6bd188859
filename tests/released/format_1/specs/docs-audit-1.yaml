reprokit: 1
data:
  sweat: {file: ../../../../fixtures/sweat.dat, names: [rate, sodium, potassium]}
analyses:
  mean-test:
    method: one-sample
    mu0: [4, 50, 10]
    printed:
      - where: worksheet
        t2: 9.738773
        p_value: < .07
        reject: false
        mean: {sodium: 45.4}                 # cells by name
        cov[1, 2]: 10.01                     # one cell, from 1; or cov[rate, sodium]
        cov: [[2.88], [10.01, 199.79], ~]    # either triangle; ~ is "not printed"
        intervals.t2[rate]: [3.398, 5.882]   # one row
      - where: R prototype
        known: Labelled Wilks's lambda, but this is the likelihood ratio.
        wilks: 0.01595342
