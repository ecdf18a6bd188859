# Runs the verify block of each analysis, and writes R's answers for rscript.py. Base R only.

# The user's own .Rprofile has run, for its library paths. Nothing else that it set may count, so
# names are looked up from the stats package down, past the workspace and any attached package.
library(stats)
local(envir = new.env(parent = as.environment("package:stats")), {
  setwd(Sys.getenv("REPROKIT_FOLDER"))
  options(
    contrasts = c("contr.treatment", "contr.poly"), na.action = "na.omit", OutDec = ".", warn = -1,
    scipen = 0, error = NULL
  )

  # Answers ----------------------------------------------------------------------------------------

  hex <- function(bytes) paste(bytes, collapse = "")
  words <- function(text) hex(charToRaw(enc2utf8(as.character(text))))
  numbers <- function(x) hex(writeBin(as.double(x), raw(), endian = "little"))
  send <- function(...) cat(paste(c(...), collapse = "\t"), "\n", sep = "", file = "answers.txt", append = TRUE)
  failure <- function(error) paste("R stopped:", gsub("\\s+", " ", conditionMessage(error)))

  current <- new.env()
  answer <- function(quantity, note, ..., kind = "answer") {
    send(kind, vapply(c(quantity, current$source, note), words, ""), ...)
  }

  not_checked <- function(quantities, note) for (quantity in quantities) answer(quantity, note)

  # R's value must be ours to `digits` digits of `scale`. That is the value itself, but no less than
  # `floor` for one that may be zero by cancellation. A simulated value is given a `margin`.
  same <- function(quantity, value, floor = 0, scale = pmax(abs(value), floor), digits = current$digits,
                   margin = 0, note = current$note, kind = "answer") {
    cells <- function(x) numbers(rep_len(x, length(value)))
    answer(quantity, note, numbers(value), cells(scale), cells(pmin(digits, 9)), cells(margin), kind = kind)
  }

  # A package's own value, unaltered, where the package defines the quantity otherwise than we do.
  # It is shown beside ours with the reason, and counts neither as agreeing nor as differing.
  known_difference <- function(quantity, value, reason) {
    stopifnot(nzchar(reason))
    same(quantity, value, note = reason, kind = "known")
  }

  # A p-value from its natural logarithm, which does not underflow.
  same_p <- function(prefix, log_p, ...) {
    same(paste0(prefix, "p_value"), exp(log_p), ...)
    same(paste0(prefix, "log10_p"), log_p / log(10), floor = 1, ...)
  }

  # The digits that R can be relied on for, when its rounding errors grow by this factor.
  digits_after <- function(growth) 14 - log10(pmax(growth, 1))
  expect_digits <- function(digits) current$digits <- digits

  # Answers from someone else's implementation. A missing package or an error leaves `quantities`
  # not checked, and the script goes on. Says whether the code ran to its end.
  using <- function(package, fun, quantities, code, note = "", independent = TRUE) {
    version <- tryCatch(utils::packageDescription(package, fields = "Version"), error = function(e) NA)
    current$source <- c(fun, package, if (is.na(version)) "" else version, independent)
    current$note <- note
    if (is.na(version)) {
      not_checked(quantities, sprintf('In R, run install.packages("%s").', package))
      return(FALSE)
    }
    tryCatch({
      loadNamespace(package)
      code
      TRUE
    }, error = function(e) {
      not_checked(quantities, failure(e))
      FALSE
    })
  }

  # Answers from a formula of ours, in which R does only the arithmetic. An error ends the script.
  by_formula <- function(fun, code, note = "") {
    current$source <- c(fun, "base", as.character(getRversion()), FALSE)
    current$note <- note
    code
  }

  # The same for a test that no package offers, which `what` names. Every other test needs `using`.
  no_package <- function(what, fun, code, note = "") {
    by_formula(fun, code, trimws(paste(sprintf("No R package is known to compute %s.", what), note)))
  }

  # Data -------------------------------------------------------------------------------------------

  read_block <- function(file, width) {
    matrix(readBin(file, "double", file.size(file) / 8, endian = "little"), ncol = width, byrow = TRUE)
  }

  # A sample is `origin` + `x`, so that R loses no digits to an offset that the rows share.
  # The origin has two columns, which sum to it.
  shifted <- function(values, low, rows) {
    origin <- apply(values, 2, function(column) c(column[!is.na(column)], 0)[1])
    list(x = sweep(values, 2, origin) + low, origin = cbind(origin, 0), rows = rows, n = nrow(values))
  }

  read_sample <- function(file, p, incomplete) {
    block <- read_block(file, 1 + 2 * p)
    block <- block[incomplete | complete.cases(block[, 1 + 1:p]), , drop = FALSE]
    block[is.na(block)] <- NA
    shifted(block[, 1 + 1:p, drop = FALSE], block[, 1 + p + 1:p, drop = FALSE], block[, 1])
  }

  # R's tests want rows, so a summary becomes rows with just its mean and covariance. Beyond a
  # million cells there are p + 1 rows with the sums of squares and products of all n.
  read_summary <- function(file, p, n) {
    block <- read_block(file, 2 + p)
    size <- if (n * p <= 1e6) max(n, p + 1) else p + 1
    basis <- qr.Q(qr(cbind(1, diag(1, size, p))))[, -1, drop = FALSE]
    list(x = basis %*% chol(block[, -(1:2)]) * sqrt(n - 1), origin = block[, 1:2, drop = FALSE], n = n)
  }

  # Levels come as text. The attributes `low` and `rows` hold what doubles lose of the values, and the row numbers.
  read_frame <- function(file, names, levels, required) {
    p <- length(names)
    block <- read_block(file, 1 + 2 * p)
    block <- block[rowSums(is.na(block[, 1 + which(required), drop = FALSE])) == 0, , drop = FALSE]
    block[is.na(block)] <- NA
    frame <- setNames(as.data.frame(block[, 1 + 1:p, drop = FALSE]), names)
    for (name in names(levels)) frame[[name]] <- levels[[name]][frame[[name]]]
    structure(frame, low = `colnames<-`(block[, 1 + p + 1:p, drop = FALSE], names), rows = block[, 1])
  }

  frame_sample <- function(frame, names) {
    shifted(as.matrix(frame[names]), attr(frame, "low")[, names, drop = FALSE], attr(frame, "rows"))
  }

  # Arithmetic that several methods share ----------------------------------------------------------

  # Row sums in which large terms cancel without loss (Neumaier 1974).
  careful_sums <- function(terms) {
    total <- lost <- 0
    for (j in seq_len(ncol(terms))) {
      term <- terms[, j]
      after <- total + term
      lost <- lost + ifelse(abs(total) >= abs(term), (total - after) + term, (term - after) + total)
      total <- after
    }
    total + lost
  }

  centred <- function(x) sweep(x, 2, colMeans(x))
  lengths_of <- function(x) sqrt(colSums(x^2))

  # The triangular R with R'R = x'x, in the columns' own order.
  root_of <- function(x) qr.R(qr(x, tol = 0))

  condition_of <- function(root) {
    singular <- svd(sweep(root, 2, lengths_of(root), "/"), 0, 0)$d
    singular[1] / singular[length(singular)]
  }

  # Rows in units in which R'R is the identity. Invariant statistics do not change, and packages
  # that invert a covariance matrix no longer refuse badly scaled columns.
  whitened <- function(x, root) t(backsolve(root, t(x), transpose = TRUE))

  # A cell of a covariance matrix is judged against its two variances, and at least against `floor`.
  same_matrix <- function(quantity, value, floor = 0, ...) {
    same(quantity, value, scale = tcrossprod(sqrt(pmax(diag(value), floor))), ...)
  }

  # The axes of the ellipsoid x'(R'R)^-1 x = radius^2. An axis close in length to another has no
  # sure direction.
  same_axes <- function(root, radius) {
    axes <- svd(root)
    p <- ncol(root)
    digits <- pmin(current$digits, digits_after(axes$d[1] / axes$d))
    gaps <- pmin(-diff(c(Inf, axes$d)), -diff(c(axes$d, -Inf)))
    turning <- pmin(digits, current$digits - log10(pmax(axes$d / gaps, 1)), digits_after(axes$d[1] / gaps))
    same("eigenvalues", axes$d^2, digits = digits)
    same("eigenvectors", axes$v, scale = 1, digits = rep(turning, each = p))
    same("radius", radius)
    same("half_lengths", axes$d * radius, digits = digits)
    same("axis_ratio", axes$d[1] / axes$d[p], digits = digits[p])
  }

  # Above 400,000 degrees of freedom qf returns a chi-squared approximation, and it loses the digits
  # of a small point. There pf is solved instead.
  upper_f <- function(alpha, df1, df2) {
    guess <- qf(alpha, df1, df2, lower.tail = FALSE)
    if (is.infinite(df2) || is.infinite(guess) || max(df1, df2) <= 4e5 && guess * df1 / df2 > 1e-5) return(guess)
    gap <- function(u) log_upper_f(exp(u), df1, df2) - log(alpha)
    exp(uniroot(gap, log(max(guess, 1e-20)) + c(-0.01, 0.01), extendInt = "downX", tol = 1e-14)$root)
  }

  log_upper_f <- function(f, df1, df2) pf(f, df1, df2, lower.tail = FALSE, log.p = TRUE)
  log_upper_chi2 <- function(x, df) pchisq(x, df, lower.tail = FALSE, log.p = TRUE)

  # The scripts ------------------------------------------------------------------------------------

  send("version", as.character(getRversion()))
  for (script in readLines("scripts.txt")) {
    send("start", script)
    expect_digits(9)
    set.seed(1, "default", "default", "default")
    tryCatch(sys.source(script, new.env()), error = function(e) send("error", words(failure(e))))
    send("end")
  }
})
