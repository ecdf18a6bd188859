"""Tables that have lost their alignment and come a cell to a line, as text taken out of a PDF has them."""
