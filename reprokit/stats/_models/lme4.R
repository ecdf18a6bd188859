# Fits the mixed models of lme4.py, in each folder that it names on the input. Every name is one that it made.

library(stats)
answer <- function() {
  options(contrasts = c("contr.treatment", "contr.poly"), OutDec = ".", warn = -1, error = NULL)
  send <- function(name, values) cat(name, if (is.character(values)) values else sprintf("%.17g", values), "\n", file = "answers.txt", append = TRUE)
  if (!requireNamespace("lmerTest", quietly = TRUE)) {
    return(send("absent", 1))
  }
  send("versions", c(format(packageVersion("lme4")), format(packageVersion("lmerTest"))))

  task <- as.list(read.dcf("task.txt")[1, ])
  columns <- strsplit(task$columns, " ")[[1]]
  cells <- readBin("data.bin", "double", file.size("data.bin") / 8, endian = "little")
  d <- setNames(as.data.frame(matrix(cells, ncol = length(columns))), columns)
  for (name in grep("^[fg]", columns, value = TRUE)) d[[name]] <- factor(d[[name]])
  gaussian <- task$family == "gaussian"

  fit_with <- function(model, ...) {
    if (gaussian) {
      lme4::lmer(model, d, REML = task$reml == "True", control = lme4::lmerControl(...))
    } else if (task$family == "negative-binomial") {
      do.call(lme4::glmer.nb, list(model, data = quote(d), control = lme4::glmerControl(...)))
    } else {
      lme4::glmer(model, d, task$family, weights = trials, control = lme4::glmerControl(...))
    }
  }
  converged <- function(fit) {
    found <- fit@optinfo$conv
    found$opt == 0 && !any(grepl("failed to converge|unable to evaluate|singular: parameters", found$lme4$messages))
  }
  # lme4's own defaults come first, since they made the digits that authors print.
  fit_model <- function(text) {
    model <- as.formula(text)
    fit <- tryCatch(fit_with(model), error = function(e) NULL)
    if (!is.null(fit) && converged(fit)) return(fit)
    send("restarted", 1)
    fit <- fit_with(model, optimizer = "bobyqa", optCtrl = list(maxfun = 1e5))
    if (!converged(fit)) {
      send("unconverged", 1)
      stop("no convergence")
    }
    fit
  }

  describe <- function(fit) {
    if (gaussian) {
      model <- formula(fit)
      fit@call <- bquote(lme4::lmer(.(model), d, REML = .(task$reml == "True")))
      fit <- lmerTest::as_lmerModLmerTest(fit)
      send("df", coef(summary(fit))[, "df"])
      if (task$type != "0") {
        tests <- anova(fit, type = as.integer(task$type))
        send("f", tests[["F value"]])
        send("df2", tests[["DenDF"]])
      }
    }
    send("beta", lme4::fixef(fit))
    send("cov", as.matrix(vcov(fit)))
    send("sigma", sigma(fit))
    send("singular", lme4::isSingular(fit))
    send("parameters", attr(logLik(fit), "df"))
    if (task$family == "negative-binomial") send("theta", lme4::getME(fit, "glmer.nb.theta"))
    covariances <- lme4::VarCorr(fit)
    for (name in names(covariances)) send(name, covariances[[name]])
  }

  tryCatch({
    fits <- lapply(readLines("formulas.txt"), fit_model)
    if (task$describe == "True") describe(fits[[1]])
    send("loglik", vapply(fits, function(fit) as.double(logLik(fit)), 0))
  }, error = function(e) send("error", gsub("\\s+", " ", conditionMessage(e))))
}
environment(answer) <- new.env(parent = as.environment("package:stats"))

invisible(requireNamespace("lmerTest", quietly = TRUE))
input <- file("stdin", "r")
while (length(folder <- readLines(input, 1))) {
  home <- setwd(folder)
  answer()
  setwd(home)
  cat("\ndone\n")
  flush(stdout())
}
