"""Means of serially correlated series."""
