"""The fourth stage: each printed number gets a verdict."""
