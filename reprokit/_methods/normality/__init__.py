"""Checks of normality."""
