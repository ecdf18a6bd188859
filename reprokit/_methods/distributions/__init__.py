"""Distributions and textbook tables, which need no data."""
