"""Checks of multivariate normality."""
