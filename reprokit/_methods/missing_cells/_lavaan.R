saturated_fit <- function(frame, tolerance, steps) {
  # lavaan 0.7 gathered the settings of its EM in one list.
  em <- if ("em.h1.args" %in% names(lavaan::lavOptions())) {
    list(em.h1.args = list(tol = tolerance, max_iter = steps))
  } else {
    list(em.h1.tol = tolerance, em.h1.iter.max = steps)
  }
  do.call(lavaan::lavCor, c(list(frame, missing = "fiml", estimator = "ML", output = "fit"), em))
}
