"""Reads the authors' code for the rows, columns and models that it proposes. Nothing in it is ever run."""
