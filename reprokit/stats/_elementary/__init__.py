"""Descriptive statistics, and tests of one variable or one pair of variables at a time."""
