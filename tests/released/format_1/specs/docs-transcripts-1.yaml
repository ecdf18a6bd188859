reprokit: 1
data:
  sweat: {file: ../../../../fixtures/sweat.dat}
analyses:
  mean-test:
    method: one-sample
    mu0: [4, 50, 10]
    printed:
      - where: ICSNP
        transcript: |
          > HotellingsT2(X, mu = c(4, 50, 10))
          Hotelling's one sample T2-test
          data:  X
          T.2 = 2.9045, df1 = 3, df2 = 17, p-value = 0.06493
          alternative hypothesis: true location is not equal to c(4,50,10)
      - where: console
        transcript:
          cov: |
            > cov(X)
                      V1       V2        V3
            V1  2.879368  10.0100 -1.809053
            V2 10.010000 199.7884 -5.640000
            V3 -1.809053  -5.6400  3.627658
          t2, p_value: |
            [1] 9.73877286 0.06492834
