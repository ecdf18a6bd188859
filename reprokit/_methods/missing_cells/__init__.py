"""Estimates from rows with missing cells."""
