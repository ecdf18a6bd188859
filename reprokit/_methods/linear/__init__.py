"""Linear models from a formula."""
