# Nothing here is an analysis of the spec, though much comes near to one.
d <- read.csv("diets.csv", stringsAsFactors = TRUE)
for (rows in list(d$age > 25, -3)) {
  some <- d[rows, ]
  print(cov(some[c("weight", "glucose", "pulse", "sleep")]))
  print(summary(aov(weight ~ diet, some)))
  print(TukeyHSD(aov(weight ~ diet, some)))
  print(summary(lm(weight ~ age + glucose, some)))
}
summary(aov(weight ~ diet + age, d))
summary(aov(log(weight) ~ diet, d))
summary(lm(weight ~ age + glucose + pulse, d))
summary(manova(cbind(weight, glucose, pulse) ~ diet + sex, d), test = "Wilks")
summary(manova(cbind(weight, glucose, sleep) ~ diet * sex, d), test = "Wilks")
t.test(weight ~ sex, d[d$age > 30, ])
