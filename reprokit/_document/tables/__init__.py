"""Tables of every format as one grid of cells, and the results that such a grid reports."""
