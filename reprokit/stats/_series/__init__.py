"""Inference about the mean of a serially correlated series."""
