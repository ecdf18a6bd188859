"""Descriptive statistics, t tests, correlations and cross-tables."""
