# R's own reading of a data set's files, for rereading.py. It runs inside checking.R.
#
# R is told the spec's keys, each file's format, encoding, delimiter and sheet, and the names of the
# columns in use. Of a header of several rows, it is told the lines and the columns' places. It is also
# told the words of a codebook, and which levels differ only in case. Otherwise it finds those columns, the decimal mark, the missing cells and the rows by itself.
# What reprokit took for a row counts only for a line that could as well be a header, a total or a
# note. Where R cannot follow a file it stops, and the reading is reported as not checked.

MISSING <- c("", ".", "NA", "N/A", "n/a", "#N/A", "#NA", "<NA>", "NaN", "nan", "NAN", "-nan", "NULL", "null", "\\N", "#NULL!")
SUMMARY <- paste0(
  "\\b((sub)?totals?|sum(s|me)?|gesamt|means?|averages?|avg|mittelwert|median|overall|variance|",
  "std?\\.? ?(dev|err)\\w*|standard (dev|err)\\w*)\\b"
)
# These are a summary's label only where they are rare, as M is also a sex.
SHORT_SUMMARY <- "^(all|m|n|count|s\\.?[de]\\.?|var|min\\w*|max\\w*)\\W*$"

report <- function(kind, ...) {
  cat(paste(c(kind, vapply(c(...), words, "")), collapse = "\t"), "\n", sep = "", file = REPORT, append = TRUE)
}
exported <- function(package, name) {
  if (!requireNamespace(package, quietly = TRUE)) stop(sprintf('In R, run install.packages("%s").', package))
  getExportedValue(package, name)
}
matches <- function(pattern, text, ...) grepl(pattern, text, ..., perl = TRUE)
tidy <- function(text) {
  spaced <- grepl("[^!-~]", text, perl = TRUE, useBytes = TRUE)
  replace(text, spaced, trimws(gsub("[\\s\\p{Z}]+", " ", text[spaced], perl = TRUE)))
}

# Numbers ------------------------------------------------------------------------------------------

number_with <- function(text, decimal) {
  plain <- function(x) matches(sprintf("^[-+]?(\\d+[%1$s]?\\d*|[%1$s]\\d+)([eE][-+]?\\d+)?$", decimal), x)
  read <- plain(text)
  x <- gsub("[\u2212\u2013]", "-", text[!read], perl = TRUE)
  x <- gsub("^[$\u20ac\u00a3\u00a5] ?| ?[%$\u20ac\u00a3\u00a5]$", "", x, perl = TRUE)
  between <- if (decimal == ".") "[,' ]" else "[.' ]"
  grouped <- matches(sprintf("^[-+]?[1-9]\\d{0,2}(%s\\d{3})+([%s]\\d*)?$", between, decimal), x)
  x[grouped] <- gsub(between, "", x[grouped])
  text[!read] <- replace(x, !plain(x), NA)
  `dim<-`(as.numeric(if (decimal == ",") chartr(",", ".", text) else text), dim(text))
}

# The mark that some cells need, if none needs the other. A cell such as 1.547 can be read with both.
evident_mark <- function(text) {
  needs <- function(mark, other) {
    marked <- text[grepl(mark, text, fixed = TRUE) | matches("[.,]\\d{3}[.,]", text)]
    among <- function(x) any(!is.na(number_with(x, mark)) & is.na(number_with(x, other)))
    among(head(marked, 100)) || among(marked)
  }
  needed <- c(".", ",")[c(needs(".", ","), needs(",", "."))]
  if (length(needed) == 1) needed
}

# Text files and sheets, as a grid of cells ----------------------------------------------------------

lines_of <- function(file) {
  stream <- gzfile(file$path, "rb")
  on.exit(close(stream))
  bytes <- list()
  while (length(piece <- readBin(stream, "raw", 2^24))) bytes <- c(bytes, list(piece))
  text <- tryCatch(iconv(list(unlist(bytes)), file$encoding, "UTF-8", sub = "?"), error = function(e) NA)
  if (is.na(text)) stop(sprintf("R cannot read the file as text in %s.", file$encoding))
  text <- gsub("^\ufeff|\\x1a\\s*$", "", text, perl = TRUE, useBytes = TRUE)
  strsplit(gsub("\r+\n|\r", "\n", text, perl = TRUE, useBytes = TRUE), "\n", fixed = TRUE, useBytes = TRUE)[[1]]
}

# read.table opens a quotation at any quotation mark, as in 5'10", and then runs lines together.
quote_for <- function(lines, sep) {
  text <- paste(lines, collapse = "\n")
  if (!grepl('"', text, fixed = TRUE, useBytes = TRUE)) return("")
  edge <- if (sep == "") "\\s" else sprintf("\\x%02x\\n", utf8ToInt(sep))
  rest <- gsub(sprintf('(?<![^%1$s]) *"[^"]*+(?:""[^"]*+)*+" *?(?![^%1$s])', edge), "", text, perl = TRUE, useBytes = TRUE)
  if (!grepl('"', rest, fixed = TRUE, useBytes = TRUE)) return('"')
  if (nchar(rest, "bytes") < nchar(text, "bytes")) stop("The file has quotation marks within cells, which read.table cannot follow.")
  ""
}

# Whether lines are below the skipped ones and within the range, whose cells are its top, left, bottom and right.
in_reach <- function(lines, file, keys) lines > max(keys$skip, file$cells[1] - 1, 0) & lines <= min(file$cells[3], Inf)
in_range <- function(cells, file) {
  if (is.null(file$cells)) cells else cells[, file$cells[2]:min(file$cells[4], ncol(cells)), drop = FALSE]
}

text_grid <- function(file, keys) {
  lines <- lines_of(file)
  comment <- matches("^\\s*#", lines, useBytes = TRUE) & !matches('"', lines, useBytes = TRUE) & !seq_along(lines) %in% file$rows
  at <- which(matches("\\S", lines, useBytes = TRUE) & !comment & in_reach(seq_along(lines), file, keys))
  copy <- tempfile()
  on.exit(unlink(copy))
  writeLines(lines[at], copy, useBytes = TRUE)
  sep <- if (file$delimiter == " ") "" else file$delimiter
  quote <- quote_for(lines[at], sep)
  count <- function(sep) count.fields(copy, sep, quote, blank.lines.skip = FALSE, comment.char = "")
  fields <- count(sep)
  if (is.null(keys$delimiter) && length(at) < 1e5) {
    evenness <- function(fields) max(tabulate(fields)[-1], 0)
    for (other in setdiff(c(",", ";", "\t", "|"), sep)) {
      if (evenness(count(other)) > max(evenness(fields), sum(fields == 1, na.rm = TRUE))) {
        stop(sprintf("The lines split more evenly at %s than at reprokit's delimiter.", deparse(other)))
      }
    }
  }
  # count.fields gives NA for a line whose last cell goes on in the next.
  starts <- at[c(TRUE, !is.na(fields[-length(fields)]))]
  fields <- fields[!is.na(fields)]
  cells <- as.matrix(read.table(
    copy, sep = sep, quote = quote, colClasses = "character", col.names = seq_len(max(fields)), fill = TRUE,
    na.strings = character(), comment.char = "", blank.lines.skip = FALSE, strip.white = TRUE, encoding = "UTF-8"
  ))
  if (nrow(cells) != length(starts) || !all(file$rows %in% at)) stop("read.table finds other lines in the file.")
  if (sep == "" && any(fields[starts %in% file$rows] != keys$width)) stop("read.table cannot follow the aligned columns.")
  if (length(file$cells)) fields <- pmin(fields, file$cells[4]) - file$cells[2] + 1
  list(
    cells = tidy(in_range(unname(cells), file)), line = starts, fields = fields, aligned = sep == "",
    quoted = matches('"[-+.0-9]+"', lines[starts], useBytes = TRUE)
  )
}

as_text <- function(x) {
  if (!inherits(x, c("Date", "POSIXt"))) return(as.character(x))
  sub("( 00:00:00)?\\.000000$", "", format(as.POSIXlt(x, tz = "UTC"), "%Y-%m-%d %H:%M:%OS6"))
}

sheet_grid <- function(file, keys) {
  sheet <- exported("readxl", paste0("read_", file$format))(
    file$path, file$sheet, readxl::cell_limits(c(1, 1), c(NA, NA)),
    col_names = FALSE, col_types = "list", .name_repair = "minimal"
  )
  each <- unlist(sheet, recursive = FALSE, use.names = FALSE)
  is_number <- vapply(each, is.numeric, TRUE)
  stored <- matrix(NA_real_, nrow(sheet), ncol(sheet))
  stored[is_number] <- unlist(each[is_number])
  cells <- `dim<-`(as.character(stored), dim(stored))
  cells[!is_number] <- vapply(each[!is_number], as_text, "")
  cells[is.na(cells)] <- ""
  at <- which(in_reach(seq_len(nrow(cells)), file, keys))
  cells <- tidy(in_range(cells[at, , drop = FALSE], file))
  stored <- in_range(stored[at, , drop = FALSE], file)
  if (!all(file$rows %in% at)) stop("readxl finds other rows in the sheet.")
  quoted <- rowSums(is.na(stored) & !is.na(number_with(cells, "."))) > 0
  list(cells = cells, stored = stored, line = at, fields = rep(ncol(cells), length(at)), quoted = quoted)
}

# Columns and rows -----------------------------------------------------------------------------------

# Where each wanted column is: under its name or, failing that, in its place among as many columns.
locate <- function(wanted, header, places, keys, file = NULL) {
  vapply(wanted, function(column) {
    if (column$name %in% file$placed) return(as.integer(file$places[match(column$name, file$placed)]))
    named <- which(header == column$name)
    if (!length(named)) named <- which(tolower(header) == tolower(column$name))
    if (length(named) == 1) return(named)
    if (keys$stacked && any(header %in% keys$names)) return(NA_integer_)
    for (each in places) if (length(each) == keys$width) return(each[column$place])
    stop(sprintf("R finds no column '%s'.", column$name))
  }, 0L)
}

has_label <- function(cells, pattern) {
  short <- which(matches("^(?=.*[a-z]).{1,40}$", cells, TRUE))
  seq_len(nrow(cells)) %in% row(cells)[short[matches(pattern, cells[short], TRUE)]]
}

# Whether a line's numbers run one way, as years or doses do in a header.
is_scale <- function(cells) {
  steps <- diff(na.omit(number_with(cells, ".")))
  length(steps) > 0 && (all(steps > 0) || all(steps < 0))
}

# Rows of reprokit's that R would not take for rows without asking.
query_rows <- function(grid, ours, keys, file) {
  cells <- grid$cells[ours, , drop = FALSE]
  lines <- grid$line[ours]
  labelled <- has_label(cells, SUMMARY)
  if (mean(labelled) < 0.4 && !identical(keys$footer, 0)) for (line in head(lines[labelled], 10)) report("total", file$name, line)
  if (ours[1] && is.null(keys$header) && !keys$stacked && length(lines) > 3) {
    whole <- apply(head(cells, 30), 1, function(row) is_scale(row) && !any(grepl("\\d[.,]\\d", row)))
    even <- whole & apply(head(cells, 30), 1, function(row) identical(unique(diff(diff(na.omit(number_with(row, "."))))), 0))
    if (identical(which(whole), 1L) || identical(which(even), 1L)) report("header", file$name, lines[1])
  }
}

# Which records are rows. A line that reprokit left out is one all the same, if it has the table's width
# and its numbers, and nothing marks it as anything else. `numbers` has those of the columns in use, and
# `words` counts the other texts in those columns.
rows_of <- function(grid, ours, header, numbers, words, keys, file) {
  index <- seq_along(ours)
  above <- index < min(which(ours))
  below <- index > max(which(ours))
  blank <- rowSums(grid$cells != "") == 0
  left <- !ours & !blank & !grid$line %in% file$header_lines
  if (length(keys$header_rows) && length(header)) left[header - 1 + seq_len(keys$header_rows)] <- FALSE
  left[tail(which(left & below), max(keys$footer, 0))] <- FALSE
  count <- rowSums(!is.na(numbers))
  left[header] <- left[header] & !isTRUE(keys$header) & count[header] > 0 & !grid$quoted[header]
  if (!any(left)) return(ours)

  cells <- grid$cells[left, , drop = FALSE]
  common <- grid$cells[ours, ][duplicated(c(grid$cells[ours, ]))]
  labelled <- which(left)[has_label(cells, SUMMARY) | has_label(replace(cells, cells %in% common, ""), SHORT_SUMMARY)]
  run <- cumsum(c(TRUE, diff(left) != 0))
  after_gap <- cumsum(below & (blank | c(0, diff(grid$line)) > 1)) > 0
  title <- index < max(header, which(above & words > 0), 0)
  scale <- index %in% Filter(function(i) is_scale(grid$cells[i, ]), which(above & left & index <= min(header, Inf)))
  like_a_row <- count > ncol(numbers) / 2 & words == 0 & grid$fields >= min(grid$fields[ours])
  lost <- left & like_a_row & !run %in% run[labelled] & !after_gap & !title & !scale
  narrow <- rowSums(grid$cells != "") < max(2, median(rowSums(grid$cells[ours, , drop = FALSE] != "")))
  names_line <- !length(header) & index == max(which(above & !blank), 0) & count == 0
  harmless <- (index < max(header, 0) & narrow) | (count == 0 & (below | (above & narrow & !length(header)))) | names_line
  sums_up <- function(i) {
    kept <- numbers[ours, , drop = FALSE]
    targets <- rbind(colSums(kept, na.rm = TRUE), colMeans(kept, na.rm = TRUE))
    any(rowSums(abs(sweep(targets, 2, numbers[i, ])) <= 0.005 * abs(targets), na.rm = TRUE) > count[i] / 2)
  }
  harmless <- harmless | (left & run %in% run[Filter(sums_up, head(union(labelled, which(left & after_gap)), 20))])
  for (i in head(which(lost), 10)) report("lost", file$name, grid$line[i])
  for (i in head(which(left & !lost & !harmless), 10)) report("unsure", file$name, grid$line[i])
  ours | lost
}

grid_columns <- function(grid, file, wanted, keys) {
  cells <- grid$cells
  ours <- grid$line %in% file$rows
  if (!any(ours)) return(lapply(wanted, function(column) character()))
  above <- seq_len(min(which(ours)) - 1)
  named <- vapply(above, function(i) sum(cells[i, ] %in% keys$names), 0)
  header <- if (any(named > 0)) which.max(named)
  filled <- which(colSums(cells[ours | seq_along(ours) %in% header, , drop = FALSE] != "") > 0)
  names <- cells[header, ]
  # As in read.table, a header that is one name short stands over row names.
  if (length(header) && max(filled) == grid$fields[header] + 1 && !isFALSE(keys$row_names)) names <- c("", names)
  # Between blanks, a name of two words would move all that follow it.
  if (isTRUE(grid$aligned) && any(grid$fields[header] > keys$width)) names <- character()
  places <- locate(wanted, names, list(filled, seq_len(max(grid$fields[ours]))), keys, file)

  written <- if (is.null(grid$stored)) cells else replace(cells, !is.na(grid$stored), "")
  numeric <- which(vapply(wanted, function(column) column$form == "number", TRUE) & !is.na(places))
  delayedAssign("tables_mark", evident_mark(written[ours, ]))
  numbers <- matrix(vapply(places[numeric], function(j) {
    mark <- keys$decimal
    if (is.null(mark)) mark <- evident_mark(written[ours, j])
    if (is.null(mark) && any(matches("[.,]", written[, j]))) mark <- tables_mark
    values <- number_with(written[, j], c(mark, file$decimal)[1])
    if (is.null(grid$stored)) values else ifelse(is.na(values), grid$stored[, j], values)
  }, numeric(nrow(cells))), nrow(cells))
  words <- rowSums(is.na(numbers) & !cells[, places[numeric]] %in% c(MISSING, keys$na))
  query_rows(grid, ours, keys, file)
  rows <- rows_of(grid, ours, header, numbers, words, keys, file)
  lapply(seq_along(wanted), function(k) {
    text <- if (is.na(places[k])) rep(NA_character_, sum(rows)) else cells[rows, places[k]]
    structure(text, numbers = if (k %in% numeric) numbers[rows, match(k, numeric)], absent = is.na(places[k]))
  })
}

# Files that hold a data frame -----------------------------------------------------------------------

read_frame_file <- function(file) {
  from_haven <- c(spss = "read_sav", por = "read_por", stata = "read_dta", sas = "read_sas", xport = "read_xpt")
  if (file$format %in% names(from_haven)) return(exported("haven", from_haven[[file$format]])(file$path))
  if (file$format == "parquet") return(exported("arrow", "read_parquet")(file$path))
  found <- if (file$format == "rds") readRDS(file$path) else local({
    load(file$path)
    as.list(environment(), all.names = TRUE)
  })
  if (length(file$object) && nzchar(file$object)) found <- found[[file$object]]
  if (is.null(found)) stop("R finds no such object in the file.")
  if (is.data.frame(found)) found else if (is.matrix(found)) as.data.frame(unclass(found)) else data.frame(V1 = as.vector(unclass(found)))
}

frame_columns <- function(frame, wanted, keys) {
  flat <- if (keys$names[1] == "row.names") list(row.names = rownames(frame))
  for (j in seq_along(frame)) {
    x <- frame[[j]]
    parts <- if (is.null(dim(x))) list(x) else as.list(as.data.frame(unclass(x)))
    own <- if (!is.null(dim(x))) paste0(".", if (is.null(colnames(x))) seq_along(parts) else colnames(x))
    flat <- c(flat, setNames(parts, paste0(names(frame)[j], own)))
  }
  lapply(seq_along(wanted), function(k) {
    place <- locate(wanted[k], tidy(enc2utf8(names(flat))), list(seq_along(flat)), keys)
    if (is.na(place)) return(structure(rep(NA_character_, nrow(frame)), absent = TRUE))
    x <- flat[[place]]
    if (is.factor(x)) return(structure(tidy(enc2utf8(as.character(x))), marks = character()))
    if (inherits(x, c("Date", "POSIXt", "difftime", "integer64"))) return(tidy(enc2utf8(as_text(x))))
    codes <- as.vector(unclass(x))
    range <- c(attr(x, "na_range"), Inf, -Inf)
    codes[codes %in% attr(x, "na_values") | (is.numeric(codes) & codes >= range[1] & codes <= range[2])] <- NA
    labels <- attr(x, "labels", exact = TRUE)
    shared <- names(labels) %in% names(labels)[duplicated(names(labels))]
    label <- paste0(names(labels), ifelse(shared, sprintf(" (%s)", labels), ""))[match(codes, labels, incomparables = NA)]
    text <- ifelse(is.na(label), as.character(codes), label)
    structure(tidy(enc2utf8(text)), numbers = if (!is.character(codes)) as.double(codes), marks = "")
  })
}

# The data set ---------------------------------------------------------------------------------------

# A column in the form that is wanted. A cell that R may take otherwise than reprokit is reported as odd.
finished <- function(cells, column, keys) {
  text <- as.vector(cells)
  numbers <- attr(cells, "numbers")
  marks <- c(keys$na, column$na)
  marked <- text %in% marks
  if (length(numbers)) marked <- marked | numbers %in% na.omit(number_with(as.character(marks), "."))
  if (column$form == "number") {
    if (is.null(numbers)) numbers <- number_with(text, ".")
    numbers[is.na(numbers)] <- match(toupper(text[is.na(numbers)]), c("FALSE", "TRUE")) - 1
    value <- replace(numbers, marked, NA)
    odd <- is.na(value) & !is.na(text) & !marked & !text %in% MISSING
  } else {
    # A data frame says itself which cells are missing, so there NA may be a name.
    usual <- attr(cells, "marks")
    if (is.null(usual)) usual <- if (is.null(keys$na)) MISSING else ""
    value <- replace(text, marked | text %in% usual, NA)
    respelled <- value %in% column$written
    value[respelled] <- as.character(column$meant)[match(value[respelled], column$written)]
    # reprokit joins accents to their letters, and drops invisible characters.
    odd <- matches("[\\p{M}\\p{C}]", value)
    report("spellings", column$symbol, head(unique(value[!is.na(value)]), 1000))
  }
  if (any(odd)) report("odd", column$symbol, text[odd][1])
  if (isTRUE(attr(cells, "absent"))) report("odd", column$symbol, "")
  value
}

read_files <- function(files, wanted, keys) {
  parts <- lapply(files, function(file) {
    labels <- file$labels[match(vapply(wanted, `[[`, "", "name"), file$labelled)]
    own <- if (is.null(labels)) rep(TRUE, length(wanted)) else is.na(labels)
    # The first column shows how many rows there are, if only a label is in use.
    asked <- if (any(own)) wanted[own] else list(list(name = keys$names[1], place = 1, form = "text"))
    read <- switch(file$format,
      text = grid_columns(text_grid(file, keys), file, asked, keys),
      xlsx = , xls = grid_columns(sheet_grid(file, keys), file, asked, keys),
      frame_columns(read_frame_file(file), asked, keys)
    )
    columns <- vector("list", length(wanted))
    columns[own] <- read[seq_len(sum(own))]
    columns[!own] <- lapply(labels[!own], function(label) structure(rep(label, length(read[[1]])), marks = character()))
    Map(finished, columns, wanted, list(keys))
  })
  columns <- lapply(seq_along(wanted), function(k) unlist(lapply(parts, `[[`, k)))
  data.frame(setNames(columns, vapply(wanted, `[[`, "", "symbol")), stringsAsFactors = FALSE)
}

# R's own reading or, where it stops, the columns as reprokit read them, so that the steps are still repeated.
own_or_handed <- function(own, handed) tryCatch(own, error = function(e) {
  report("unread", gsub("\\s+", " ", conditionMessage(e)))
  if (is.null(handed)) stop(e)
  handed
})

# Text goes as codes, with its levels in the report.
send_table <- function(frame, symbols, file) {
  stream <- file(file, "wb")
  on.exit(close(stream))
  for (symbol in symbols) {
    x <- frame[[symbol]]
    if (is.character(x)) {
      levels <- unique(x[!is.na(x)])
      report("levels", file, symbol, levels)
      x <- match(x, levels)
    }
    writeBin(as.double(x), stream, endian = "little")
  }
}
