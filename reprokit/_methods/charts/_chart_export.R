print(data.frame(point, t2, ucl, row.names = NULL)[t2 > ucl, ])
print(c(points = length(t2), signals = sum(t2 > ucl), max.t2 = max(t2), last.ucl = ucl[[length(ucl)]]))
if (interactive()) {
  plot(t2, type = "b", ylim = c(0, max(t2, ucl)))
  lines(rep_len(ucl, length(t2)), lty = 2)
}
