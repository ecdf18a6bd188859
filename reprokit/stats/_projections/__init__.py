"""Linear combinations that keep the most of the variance, or of the differences between groups."""
