"""Estimates and tests from rows with missing cells."""
