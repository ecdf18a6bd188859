"""Models fitted by likelihood: generalised linear, survival and mixed."""
