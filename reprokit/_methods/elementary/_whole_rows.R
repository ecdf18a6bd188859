# A summary with a very large or very small n becomes fewer or more rows than n.
with_all_rows <- function(sample) {
  if (nrow(sample$x) != sample$n) stop("R's functions need rows, and none can be made for this summary's n.")
  sample
}
