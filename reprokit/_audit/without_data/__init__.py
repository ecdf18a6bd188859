"""Reported results against each other: all that can be checked with no data."""
