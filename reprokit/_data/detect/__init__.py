"""How the lines of a text file or the rows of a sheet become a table."""
