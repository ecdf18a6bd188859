"""Hotelling's T² tests, classical and robust."""
